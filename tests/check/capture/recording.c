/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341xenc's main job: a signal goes in, and a stream that other software accepts comes out. */
#include "capture/take.h"

#include <math.h>
#include <string.h>

typedef struct {
  const gchar *norm;
  gint height;
  const gchar *rate;
  const gchar *caps;
  const gchar *path;
} Case;

static void
test_faithful (gconstpointer data)
{
  const Case *c = data;

  test_make_clip (720, c->height, c->rate, 66, "-c:v ffvhuff -c:a pcm_s16le clip.mkv");
  take_record (c->path, 1.5, CARD ",input=clip.mkv,stats=stats norm=%s ! %s", c->norm, c->caps);
  test_assert_decodes_cleanly (c->path);
  g_assert_cmpuint (judge_count_holes (c->path), ==, 0);
  g_assert_cmpint (test_read_stat ("stats", "violations"), ==, 0);

  const gdouble psnr = test_measure_psnr (c->path, "clip.mkv");
  const gdouble offset = test_measure_av_offset (c->path);
  g_test_message ("%.1f dB, sound %.1f ms late", psnr, offset * 1000);
  g_assert_cmpfloat (psnr, >=, 32);
  g_assert_cmpfloat (fabs (offset), <, 1 / 30.0);

  g_autofree gchar *video = g_strdup_printf ("mpeg2video 720 %d 4:3 tt", c->height);
  judge_assert_probe (
      c->path, "v", "stream=codec_name,width,height,display_aspect_ratio,field_order", video);
  judge_assert_probe (
      c->path, "a", "stream=codec_name,sample_rate,channels,bit_rate", "mp2 48000 2 224000");
  if (g_str_has_suffix (c->path, ".ts")) {
    const JudgeTs ts = judge_ts (c->path, JUDGE_USUAL_PIDS);

    g_assert_cmpuint (ts.access_points, ==, (judge_count_frames (c->path) + 14) / 15);
    g_assert_cmpuint (ts.clock_jumps, ==, 0);
  }
}

/* Linked directly, so the demultiplexer's caps choose the container. */
static void
test_demuxer (gconstpointer demuxer)
{
  test_launch ("cx2341xenc " CARD " " SMALL " max-duration=1500000000 ! tee name=t "
               "! queue ! filesink location=whole t. ! queue ! %s name=d "
               "d. ! video/mpeg ! queue ! mpegvideoparse ! avdec_mpeg2video "
               "! filesink location=video async=false "
               "d. ! audio/mpeg ! queue ! filesink location=audio async=false",
      (const gchar *) demuxer);

  g_autoptr (GBytes) video = test_read_file ("video");
  g_autoptr (GBytes) audio = test_read_file ("audio");
  g_autoptr (GBytes) all_audio = judge_extract ("whole", "a");
  g_assert_cmpuint (g_bytes_get_size (video), ==, judge_count_frames ("whole") * 176 * 128 * 3 / 2);
  g_assert_cmpuint (g_bytes_get_size (audio), >, 40000);
  g_assert_true (g_bytes_equal (audio, all_audio));
}

static void
test_replay (void)
{
  judge_make_stream (100, "", "in.mpg");
  test_launch ("cx2341xenc " CARD ",replay=in.mpg ! filesink location=out.mpg");
  judge_assert_same_file ("in.mpg", "out.mpg");
  test_launch ("cx2341xenc " CARD ",replay=in.mpg,board=pvr150 ! filesink location=out.mpg");
  judge_assert_same_file ("in.mpg", "out.mpg");
}

/* Each picture's PTS and DTS, counted from the first PTS. */
static gchar *
read_picture_times (const gchar *path)
{
  return test_output ("ffprobe -v error -fflags +nofillin -select_streams v -show_entries "
                      "packet=pts,dts -of csv=p=0 %s | "
                      "awk -F, 'NR == 1 { t = $1 } NF > 1 { print $1 - t, $2 - t }'",
      path);
}

/* From the card to a transport stream, and back to the program stream that the decoder is sent. */
static void
test_times_survive (void)
{
  take_record ("a.mpg", 1.5, CARD " " SMALL);
  test_launch ("cx2341xenc " CARD ",replay=a.mpg ! video/mpegts ! filesink location=a.ts");
  test_launch ("filesrc location=a.ts ! cx2341xdec " CARD ",received=back.mpg");

  g_autofree gchar *before = read_picture_times ("a.mpg");
  g_autofree gchar *after = read_picture_times ("back.mpg");
  g_assert_true (g_str_has_prefix (before, "0 -3600\n10800 0\n3600 3600\n"));
  g_assert_cmpstr (before, ==, after);
}

static void
test_replay_samples (void)
{
  static const gchar *const names[] = { "vcd-pal.mpg", "mpeg1-ps-160x120-mono.mpg",
    "mpeg2-ps-640x426-mp2.mpg", "mpeg2-ps-720p.mpg", "mpeg2-ps-ac3-only.mpg" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree gchar *path = g_build_filename (test_samples_dir (), names[i], NULL);

    test_launch ("cx2341xenc " CARD ",replay=%s ! filesink location=out.mpg", path);
    judge_assert_same_file (path, "out.mpg");
  }
}

static void
check_buffer (GstBuffer *buffer, gboolean is_ts, guint64 offset)
{
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  g_autoptr (GBytes) bytes = g_bytes_new_static (map.data, map.size);
  if (is_ts) {
    g_assert_cmpuint (map.size % TS_SIZE, ==, 0);
    g_assert_cmphex (map.data[0], ==, 0x47);
  } else {
    g_assert_cmpuint (judge_packs (map.data, map.size), >, 0);
  }
  g_assert_cmpuint (judge_count_bytes (bytes, "\0\0\1\xB3", 4), ==, IS_KEY (buffer));
  g_assert_cmpuint (GST_BUFFER_OFFSET (buffer), ==, offset);
  g_assert_true (GST_BUFFER_DURATION_IS_VALID (buffer));
  gst_buffer_unmap (buffer, &map);
}

static void
test_buffers (gconstpointer type)
{
  const gboolean is_ts = strcmp (type, "ts") == 0;
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual " SMALL
                                    " stream-type=%s gop-size=6 max-duration=1000000000",
      (const gchar *) type);
  GstClockTime last_key = GST_CLOCK_TIME_NONE;
  guint64 offset = 0;

  take_pull_all (take);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  g_assert_true (
      gst_structure_has_name (take_get_caps (take, 0), is_ts ? "video/mpegts" : "video/mpeg"));
  g_assert_true (IS_KEY (take_get (take, 0)));
  /* At the card's own speed, data goes on as it comes. */
  g_assert_cmpuint (take->samples->len, >=, 15);
  for (guint i = 0; i < take->samples->len; i++) {
    GstBuffer *buffer = take_get (take, i);

    check_buffer (buffer, is_ts, offset);
    offset += gst_buffer_get_size (buffer);
    if (IS_KEY (buffer)) {
      g_assert_true (i == 0 || GST_BUFFER_PTS (buffer) > last_key);
      last_key = GST_BUFFER_PTS (buffer);
    }
  }
  take_assert_no_warning (take);
}

static GstClockTime
query_latency (const Take *take, GstClockTime *most)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least = 0;
  gboolean live = FALSE;

  g_assert_true (gst_element_query (take->source, query));
  gst_query_parse_latency (query, &live, &least, most);
  g_assert_true (live);
  return least;
}

static GstPadProbeReturn
note_least_delay (GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstClockTimeDiff *least = user_data;
  const GstClockTime now = gst_element_get_current_running_time (GST_PAD_PARENT (pad));

  if (GST_BUFFER_DURATION (info->data) > 0)
    *least = MIN (*least, GST_CLOCK_DIFF (GST_BUFFER_PTS (info->data), now));
  return GST_PAD_PROBE_OK;
}

/* A busy machine can only make buffers later, so the promptest one is judged. */
static void
test_latency (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual " SMALL);
  GstClockTimeDiff least_delay = G_MAXINT64;
  GstClockTime most = 0;

  g_assert_cmpint (gst_element_set_state (take->pipeline->pipeline, GST_STATE_PAUSED), ==,
      GST_STATE_CHANGE_NO_PREROLL);
  const GstClockTime stated = query_latency (take, &most);
  g_assert_cmpuint (stated, >=, SECONDS (0.3));
  g_assert_cmpuint (stated, <=, SECONDS (0.4));
  g_assert_cmpuint (most, >, SECONDS (10));

  gst_pad_add_probe (
      take->source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, note_least_delay, &least_delay, NULL);
  take_pull_for (take, 2);
  g_assert_cmpint (least_delay, <=, query_latency (take, NULL));
  g_object_set (take->source, "bframes", 14, NULL);
  take_pull_for (take, 1);
  take_finish (take, NULL);
  g_test_message ("stated %d ms, least %d ms", (gint) (stated / GST_MSECOND),
      (gint) (least_delay / (gint64) GST_MSECOND));
  g_assert_cmpint (least_delay, >, 0);
  g_assert_cmpuint (query_latency (take, NULL), >=, SECONDS (15 / 25.0));
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_LATENCY), >, 0);
}

/* Returns the number of frames. */
static guint
assert_ends_well (const gchar *path, guint gop_size)
{
  g_autoptr (GBytes) video = judge_extract (path, "v");
  g_autoptr (GBytes) sound = test_decode_audio (path);
  g_autofree gchar *types = judge_picture_types (path);
  const guint8 *end = (const guint8 *) g_bytes_get_data (video, NULL) + g_bytes_get_size (video);
  const guint frames = strlen (types);

  test_assert_decodes_cleanly (path);
  g_assert_cmpmem (end - 4, 4, "\0\0\1\xB7", 4);
  g_assert_cmpuint (frames, ==, gop_size * judge_count_bytes (video, "\0\0\1\xB8", 4));
  g_assert_cmpfloat_with_epsilon (g_bytes_get_size (sound) / (4 * 48000.0), frames / 25.0, 0.05);
  return frames;
}

static void
test_max_duration (void)
{
  take_record ("a.mpg", 2, CARD " " SMALL);
  g_assert_cmpuint (assert_ends_well ("a.mpg", 15), ==, 60);
  take_record ("a.ts", 1.2, CARD " " SMALL " stream-type=ts");
  g_assert_cmpuint (assert_ends_well ("a.ts", 15), ==, 30);
  take_record ("a.mpg", 0.001, CARD " " SMALL);
  g_assert_cmpuint (assert_ends_well ("a.mpg", 15), ==, 15);
}

static void
test_eos (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);
  GstEvent *eos = gst_event_new_eos ();
  const guint32 seqnum = gst_event_get_seqnum (eos);

  take_pull_for (take, 1);
  gst_element_send_event (take->pipeline->pipeline, eos);
  take_pull_all (take);
  take_save (take, 0, take->samples->len, "a.mpg");
  g_assert_cmpuint (assert_ends_well ("a.mpg", 15), ==, take_get_stat (take, "frames"));

  g_assert_cmpuint (gst_message_get_seqnum (take_await (take, GST_MESSAGE_EOS)), ==, seqnum);
}

static void
test_eos_at_once (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual " SMALL);

  test_pipeline_set_state (take->pipeline, GST_STATE_PAUSED);
  take_finish (take, NULL);
  g_assert_cmpuint (take->samples->len, ==, 0);
}

static void
test_num_buffers (void)
{
  test_launch ("cx2341xenc device=virtual " SMALL " num-buffers=3 ! filesink location=a.mpg");
  assert_ends_well ("a.mpg", 15);
}

/* As tvheadend runs it, and as a user stops it. */
static void
test_interrupt (void)
{
  g_auto (TestRun) run =
      test_try (": >a.ts; gst-launch-1.0 -q -e cx2341xenc device=virtual " SMALL
                " ! video/mpegts ! fdsink >a.ts & "
                "while kill -0 $! && [ $(stat -c %%s a.ts) -lt 30000 ]; do sleep 0.1; done; "
                "kill -INT $!; wait $!");

  g_assert_cmpstr (run.err, ==, "");
  g_assert_cmpint (run.status, ==, 0);
  judge_ts ("a.ts", JUDGE_USUAL_PIDS);
  assert_ends_well ("a.ts", 15);
}

static void
test_reuse (void)
{
  static const GstState lowest[] = { GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY };
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);

  for (guint i = 0; i < G_N_ELEMENTS (lowest); i++) {
    take_pull_for (take, 0.5);
    /* With the streaming thread blocked, and the card waiting for it. */
    test_pipeline_set_state (take->pipeline, lowest[i]);
    take_forget (take);
  }
  take_pull_for (take, 0.5);
  take_finish (take, "a.mpg");

  g_autofree gchar *name = NULL;
  g_object_get (take->source, "device-name", &name, NULL);
  test_assert_contains (name, "PVR-350");
  g_assert_cmpuint (GST_BUFFER_OFFSET (take_get (take, 0)), ==, 0);
  g_assert_cmpuint (assert_ends_well ("a.mpg", 15), ==, take_get_stat (take, "frames"));
  take_assert_no_warning (take);
}

static void
test_flush (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);

  take_pull_for (take, 0.5);
  g_assert_true (gst_element_send_event (take->source, gst_event_new_flush_start ()));
  g_assert_true (gst_element_send_event (take->source, gst_event_new_flush_stop (FALSE)));
  take_pull_for (take, 1);
  take_finish (take, NULL);
  take_count_breaks (take);
  take_assert_no_warning (take);
}

static void
test_errors (void)
{
  g_setenv ("CX2341X_SYSROOT", ".", TRUE);
  take_assert_refused ("cx2341xenc", GST_RESOURCE_ERROR_NOT_FOUND, "device=virtual");
  g_unsetenv ("CX2341X_SYSROOT");
  take_assert_refused ("cx2341xenc device=nonsense", GST_RESOURCE_ERROR_SETTINGS, "nonsense");
  take_assert_refused ("cx2341xenc " CARD ",colour=red", GST_RESOURCE_ERROR_SETTINGS, "colour");
  take_assert_refused (
      "cx2341xenc " CARD ",input=missing.mp4", GST_RESOURCE_ERROR_NOT_FOUND, "missing.mp4");
  take_assert_refused ("cx2341xenc " CARD " input=hdmi", GST_RESOURCE_ERROR_SETTINGS, "svideo1");
  take_assert_refused (
      "cx2341xenc " CARD " ! fakesink cx2341xenc " CARD, GST_RESOURCE_ERROR_BUSY, "encoder");
  take_assert_refused ("cx2341xenc " CARD " stream-type=ts ! video/mpeg",
      GST_RESOURCE_ERROR_SETTINGS, "stream-type=auto");
  take_assert_refused ("cx2341xenc " CARD " bitrate=9000 peak-bitrate=4000",
      GST_RESOURCE_ERROR_SETTINGS, "must not be below bitrate=9000");
}

static void
test_inspect (void)
{
  g_autofree gchar *text = test_output ("gst-inspect-1.0 --no-colors cx2341xenc");

  test_assert_contains (text, "Average video bit rate in kbit/s");
  test_assert_contains (text, "GstPreset");
  test_assert_contains (text, "none (0)");
}

int
main (int argc, char **argv)
{
  static const Case pal = { "pal", 576, "25", "video/mpeg", "a.mpg" };
  static const Case ntsc = { "ntsc", 480, "30000/1001", "video/mpegts", "a.ts" };

  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/faithful/pal-ps", &pal, test_faithful);
  g_test_add_data_func ("/faithful/ntsc-ts", &ntsc, test_faithful);
  g_test_add_data_func ("/demuxer/ps", "mpegpsdemux", test_demuxer);
  g_test_add_data_func ("/demuxer/ts", "tsdemux", test_demuxer);
  g_test_add_func ("/replay/made", test_replay);
  g_test_add_func ("/replay/times-survive", test_times_survive);
  if (test_samples_dir ())
    g_test_add_func ("/replay/samples", test_replay_samples);
  g_test_add_data_func ("/buffers/ps", "ps", test_buffers);
  g_test_add_data_func ("/buffers/ts", "ts", test_buffers);
  g_test_add_func ("/latency", test_latency);
  g_test_add_func ("/end/max-duration", test_max_duration);
  g_test_add_func ("/end/eos", test_eos);
  g_test_add_func ("/end/at-once", test_eos_at_once);
  g_test_add_func ("/end/num-buffers", test_num_buffers);
  g_test_add_func ("/end/interrupt", test_interrupt);
  g_test_add_func ("/reuse", test_reuse);
  g_test_add_func ("/flush", test_flush);
  g_test_add_func ("/errors", test_errors);
  g_test_add_func ("/inspect", test_inspect);
  return test_gst_run ();
}
