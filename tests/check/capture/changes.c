/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Changing cx2341xenc while it records: settings, input, pause, presets, and the end of a tape. */
#include "capture/take.h"

#include <gst/controller/controller.h>
#include <math.h>
#include <string.h>

static void
test_live (void)
{
  judge_make_clip (300);
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD ",input=clip.mkv " SMALL);

  take_pull_for (take, 1);
  g_object_set (take->source, "gop-size", 4, "bframes", 0, "audio-mute", TRUE, NULL);
  take_pull_for (take, 3);
  /* FFmpeg loses a picture where the aspect changes, so it judges what came before on its own. */
  take_save (take, 0, take->samples->len, "a.mpg");
  gst_util_set_object_arg (G_OBJECT (take->source), "aspect", "16:9");
  take_pull_for (take, 3);
  take_finish (take, NULL);
  take_assert_no_warning (take);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  g_assert_cmpuint (take_get_stat (take, "restarts"), ==, 0);
  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpuint (judge_count_holes ("a.mpg"), ==, 0);
  g_assert_cmpfloat_with_epsilon (judge_longest_step ("a.mpg", "v"), 0.04, 0.001);

  g_autofree gchar *types = judge_picture_types ("a.mpg");
  g_assert_true (g_str_has_suffix (types, "IPPPIPPP"));
  g_assert_nonnull (strchr (types, 'B'));

  take_save (take, take->samples->len - 3, take->samples->len, "end.mpg");
  g_autoptr (GBytes) sound = test_decode_audio ("end.mpg");
  g_assert_cmpfloat (test_tone_level (sound, 0, 440), <, 0.001);
  judge_assert_probe ("end.mpg", "v", "stream=display_aspect_ratio", "16:9");
}

/* Sets what has been asked for, and saves the whole, and the parts before and after the restart. */
static void
finish_after_restart (Take *take, const gchar *path)
{
  const guint first = take_finish_after_break (take, 1, path);

  take_assert_no_warning (take);
  g_assert_cmpuint (take_get_stat (take, "restarts"), ==, 1);
  g_assert_cmpuint (take_get_stat (take, "losses"), ==, 0);

  take_save (take, 0, first, "before");
  take_save (take, first, take->samples->len, "after");
  test_assert_decodes_cleanly ("before");
  test_assert_decodes_cleanly ("after");
  g_assert_cmpuint (judge_count_frames ("before") % 15, ==, 0);
  /* These assert that the times in the stream run forwards. */
  judge_longest_step (path, "v");
  judge_longest_step (path, "a");
  if (g_str_has_suffix (path, ".ts"))
    judge_ts (path, JUDGE_USUAL_PIDS);
}

static void
test_restart (gconstpointer path)
{
  g_autoptr (Take) take = take_new (
      "cx2341xenc " CARD " " SMALL " stream-type=%s", g_str_has_suffix (path, ".ts") ? "ts" : "ps");

  take_pull_for (take, 1);
  g_object_set (take->source, "bitrate", 9000, "peak-bitrate", 9500, "width", 352, NULL);
  finish_after_restart (take, path);
  g_assert_cmpfloat (judge_longest_step (path, "v"), <, 0.5);

  g_autofree gchar *before = test_probe ("before", "v", "stream=width");
  g_autofree gchar *after = test_probe ("after", "v", "stream=width");
  g_assert_true (g_str_has_prefix (before, "176"));
  g_assert_true (g_str_has_prefix (after, "352"));
}

static void
test_refusal (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);

  take_pull_for (take, 0.5);
  g_object_set (take->source, "peak-bitrate", 200, "gop-size", 3, NULL);
  take_assert_warning (take, "peak-bitrate=200 must not be below bitrate=500");
  g_assert_cmpint (take_get_int (take, "peak-bitrate"), ==, 8000);
  g_assert_cmpint (take_get_int (take, "gop-size"), ==, 15);
  take_pull_for (take, 3);
  take_finish (take, "a.mpg");
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  g_assert_cmpuint (judge_count_frames ("a.mpg") % 15, ==, 0);
}

typedef struct {
  const gchar *options;
  const gchar *property;
  const gchar *value;
  const gchar *path;
  gdouble old_tone; /* Hz that the virtual card adds to each source's sound */
  gdouble new_tone;
} Switch;

static void
test_switch (gconstpointer data)
{
  const Switch *change = data;
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual:%s " SMALL
                                    " channel-list=europe-west channel=E5 stream-type=%s",
      change->options, g_str_has_suffix (change->path, ".ts") ? "ts" : "ps");

  take_pull_for (take, 0.7);
  g_object_set (take->source, change->property, change->value, NULL);
  finish_after_restart (take, change->path);
  g_assert_cmpuint (judge_read_source ("before"), ==, 11);
  g_assert_cmpuint (judge_read_source ("after"), !=, 11);
  g_assert_cmpuint (judge_read_source ("after"), !=, 0);

  g_autoptr (GBytes) before = test_decode_audio ("before");
  g_autoptr (GBytes) after = test_decode_audio ("after");
  g_autoptr (GBytes) start = g_bytes_new_from_bytes (after, 0, 48000 * 4 / 10);
  g_assert_cmpfloat (test_tone_level (before, 0, change->old_tone), >, 0.01);
  g_assert_cmpfloat (test_tone_level (after, 0, change->new_tone), >, 0.01);
  g_assert_cmpfloat (test_tone_level (start, 0, change->old_tone), <, 0.001);
}

static void
test_norm (void)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD " input=svideo1 norm=pal width=176 bitrate=1000");

  take_pull (take);
  g_object_set (take->source, "norm", "ntsc", NULL);
  take_pull_to_discont (take);
  g_assert_cmpint (take_get_int (take, "height"), ==, 480);
  take_finish (take, NULL);
  take_count_breaks (take);
}

static void
test_unsuitable_norm (void)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD " input=svideo1 norm=pal width=176 height=512 bitrate=1000");
  g_autofree gchar *norm = NULL;

  take_pull (take);
  g_object_set (take->source, "norm", "ntsc", NULL);
  take_assert_warning (take, "height=512 is impossible");
  g_object_get (take->source, "norm", &norm, NULL);
  g_assert_cmpstr (norm, ==, "pal");
  take_pull_to_discont (take);
  take_finish (take, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");
}

static void
test_pause (gconstpointer speed)
{
  judge_make_clip (400);
  g_autoptr (Take) take =
      take_new ("cx2341xenc device=virtual:speed=%s,input=clip.mkv,trace=trace " SMALL,
          (const gchar *) speed);

  take_pull_for (take, 0.7);
  test_pipeline_set_state (take->pipeline, GST_STATE_PAUSED);
  g_usleep (G_USEC_PER_SEC / 2);
  const guint64 frames = take_get_stat (take, "frames");
  g_usleep (G_USEC_PER_SEC);
  /* A busy machine may only now deliver what the encoder had in hand. */
  g_assert_cmpuint (take_get_stat (take, "frames"), <=, frames + 6);
  take_pull_for (take, 1.5);
  take_finish (take, "a.mpg");
  take_assert_no_warning (take);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  g_assert_cmpuint (take_get_stat (take, "restarts"), ==, 0);
  test_pipeline_set_state (take->pipeline, GST_STATE_NULL);
  test_run ("test $(grep -ci ' command 0xD2 ' trace) = 2");

  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpuint (judge_count_holes ("a.mpg"), <=, 1);
  g_assert_cmpfloat_with_epsilon (judge_longest_step ("a.mpg", "v"), 0.04, 0.001);
  g_assert_cmpfloat_with_epsilon (judge_longest_step ("a.mpg", "a"), 0.024, 0.001);
}

/* The encoder has to run on for the other, so whole GOPs are left out. */
static void
test_pause_beside_another (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual " SMALL " gop-size=6");
  g_autoptr (Take) other = take_new ("cx2341xaudiosrc device=virtual");

  take_pull_for (take, 0.5);
  take_pull (other);
  test_pipeline_set_state (take->pipeline, GST_STATE_PAUSED);
  take_wait_for_stat (other, "frames", take_get_stat (other, "frames") + 2 * 48000);
  take_pull_for (take, 1.5);
  take_finish (take, "a.mpg");
  take_finish (other, NULL);
  take_assert_no_warning (take);
  take_assert_no_warning (other);
  g_assert_cmpuint (take_get_stat (other, "losses"), ==, 0);
  take_count_breaks (take);

  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpuint (judge_count_frames ("a.mpg") % 6, ==, 0);
  g_assert_cmpfloat (judge_longest_step ("a.mpg", "v"), <, 1);
  g_assert_cmpuint (take_get_stat (take, "frames") + 25, <, take_get_stat (other, "frames") / 1920);
}

static void
test_signal_timeout (void)
{
  judge_make_clip (50);
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD ",input=clip.mkv,loop=0 " SMALL " signal-timeout=3000000000");

  take_pull_all (take);
  g_assert_cmpuint (take->pipeline->errors->len, ==, 0);
  take_assert_warning (take, "signal was lost");
  take_save (take, 0, take->samples->len, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");

  g_autoptr (GArray) numbers = test_read_frame_numbers ("a.mpg", NULL);
  g_test_message ("%u frames", numbers->len);
  g_assert_cmpuint (numbers->len, >=, 50 + 75);
  g_assert_cmpuint (numbers->len, <=, 50 + 75 + 60);
  g_assert_cmpint (g_array_index (numbers, gint, 49), ==, 49);
}

/* Neither a tape that has not started yet nor a short drop-out ends the recording. */
static void
test_signal_patience (void)
{
  static const gchar *const setups[] = { " frequency=600000000", ",fault=no-signal@1:0.7" };

  for (guint i = 0; i < G_N_ELEMENTS (setups); i++) {
    g_autoptr (Take) take = take_new ("cx2341xenc " CARD "%s " SMALL
                                      " signal-timeout=2000000000 max-duration=6000000000",
        setups[i]);

    take_pull_all (take);
    g_assert_cmpuint (take_get_stat (take, "frames"), ==, 150);
  }
}

static void
test_presets (void)
{
  static const struct {
    const gchar *name;
    gint bitrate;
    const gchar *media_type;
  } presets[] = {
    { "archive", 12000, "video/mpeg" },
    { "dvd", 6000, "video/mpeg" },
    { "streaming", 4000, "video/mpegts" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (presets); i++) {
    g_autoptr (Take) take =
        take_new ("cx2341xenc " CARD " @preset=%s max-duration=1 width=352", presets[i].name);

    take_pull (take);
    g_assert_cmpint (take_get_int (take, "bitrate"), ==, presets[i].bitrate);
    take_finish (take, "out");
    take_assert_no_warning (take);
    g_assert_true (gst_structure_has_name (take_get_caps (take, 0), presets[i].media_type));
    test_assert_decodes_cleanly ("out");
  }
}

static void
test_own_preset (void)
{
  g_autoptr (Take) first =
      take_new ("cx2341xenc " CARD " input=svideo1 stream-type=vcd gop-size=6");
  g_autoptr (Take) second = take_new ("cx2341xenc device=virtual:id=1,speed=max");
  g_autofree gchar *device = NULL;
  g_autofree gchar *input = NULL;

  g_assert_true (gst_preset_save_preset (GST_PRESET (first->source), "mine"));
  g_assert_true (gst_preset_load_preset (GST_PRESET (second->source), "mine"));
  g_object_get (second->source, "device", &device, "input", &input, NULL);
  g_assert_cmpstr (device, ==, "virtual:id=1,speed=max");
  g_assert_null (input);
  take_pull (second);
  g_assert_cmpint (take_get_int (second, "gop-size"), ==, 6);
  g_assert_cmpint (take_get_int (second, "bitrate"), ==, 1150);
}

static void
test_controller (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);
  g_autoptr (GstControlSource) ramp = gst_interpolation_control_source_new ();

  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (ramp), 0, 0);
  gst_object_add_control_binding (GST_OBJECT (take->source),
      gst_direct_control_binding_new (GST_OBJECT (take->source), "saturation", ramp));
  take_pull_for (take, 0.5);
  g_assert_cmpint (take_get_int (take, "saturation"), ==, 0);
}

static void
change_bitrate (GstElement *source)
{
  g_object_set (source, "bitrate", 700, NULL);
}

/* The restart must not wait for the very thread that asks for it. */
static void
test_from_streaming_thread (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("cx2341xenc name=source " CARD " " SMALL " max-duration=4000000000 "
                         "! identity name=tap ! filesink location=a.mpg");
  g_autoptr (GstStructure) stats = NULL;
  guint64 restarts = 0;

  g_signal_connect_swapped (test_pipeline_get (pipeline, "tap"), "handoff",
      G_CALLBACK (change_bitrate), test_pipeline_get (pipeline, "source"));
  test_pipeline_play (pipeline);
  g_object_get (test_pipeline_get (pipeline, "source"), "stats", &stats, NULL);
  gst_structure_get_uint64 (stats, "restarts", &restarts);
  g_assert_cmpuint (restarts, ==, 1);
  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpuint (judge_count_frames ("a.mpg"), ==, 105);
}

int
main (int argc, char **argv)
{
  static const Switch channel = { "speed=max", "channel", "E10", "a.ts", 3500, 4500 };
  static const Switch input = { "board=pvr150", "input", "svideo1", "a.mpg", 3500, 1500 };

  /* Presets that a test saves stay in its scratch folder. */
  g_setenv ("XDG_DATA_HOME", "data", TRUE);
  test_gst_init (&argc, &argv);
  g_test_add_func ("/settings/live", test_live);
  g_test_add_data_func ("/settings/restart/ps", "a.mpg", test_restart);
  g_test_add_data_func ("/settings/restart/ts", "a.ts", test_restart);
  g_test_add_func ("/settings/refusal", test_refusal);
  g_test_add_func ("/settings/from-streaming-thread", test_from_streaming_thread);
  g_test_add_func ("/settings/controller", test_controller);
  g_test_add_data_func ("/switch/channel", &channel, test_switch);
  g_test_add_data_func ("/switch/input", &input, test_switch);
  g_test_add_func ("/switch/norm", test_norm);
  g_test_add_func ("/switch/unsuitable-norm", test_unsuitable_norm);
  g_test_add_data_func ("/pause/real-time", "1", test_pause);
  g_test_add_data_func ("/pause/full-speed", "max", test_pause);
  g_test_add_func ("/pause/beside-another", test_pause_beside_another);
  g_test_add_func ("/signal/timeout", test_signal_timeout);
  g_test_add_func ("/signal/patience", test_signal_patience);
  g_test_add_func ("/presets/shipped", test_presets);
  g_test_add_func ("/presets/own", test_own_preset);
  return test_gst_run ();
}
