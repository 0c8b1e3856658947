/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card that misbehaves while it records. */
#include "capture/take.h"

#include <math.h>
#include <string.h>

#define RAW_VIDEO "norm=pal max-duration=1600000000 ! video/x-raw,width=176,height=128"

static void
record_with (const gchar *source, const gchar *options, const gchar *rest, const gchar *path)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "%s " CARD ",stats=stats%s %s ! filesink location=%s", source, options, rest, path);

  test_pipeline_play (pipeline);
  g_assert_cmpuint (pipeline->warnings->len, ==, 0);
}

static void
assert_unharmed (const gchar *source, const gchar *rest)
{
  static const struct {
    const gchar *option;
    gint count;
  } faults[] = {
    { ",fault=dma-error@0.5", 1 },
    { ",fault=dma-error-irq@0.5", 1 },
    { ",fault=dma-offset@0.5", 1 },
    { ",fault=lost-irq@0.5", 1 },
    { ",fault=lost-dma-irq@0.5", 1 },
    { ",fault=dma-error@0.5+dma-offset@0.5+lost-irq@0.5+lost-dma-irq@0.5+dma-error-irq@0.5", 5 },
  };

  record_with (source, "", rest, "good");
  for (guint i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_test_message ("%s", faults[i].option + 1);
    record_with (source, faults[i].option, rest, "tried");
    g_assert_cmpint (test_read_stat ("stats", "faults"), ==, faults[i].count);
    judge_assert_same_file ("good", "tried");
  }
}

static void
test_transfers_mpeg (void)
{
  assert_unharmed ("cx2341xenc", SMALL " max-duration=1500000000");
}

static void
test_transfers_video (void)
{
  assert_unharmed ("cx2341xvideosrc", RAW_VIDEO);
}

static void
test_transfers_audio (void)
{
  assert_unharmed ("cx2341xaudiosrc", "max-duration=1500000000");
}

static void
test_transfers_vbi (void)
{
  assert_unharmed ("cx2341xvbisrc", "norm=pal max-duration=1500000000");
}

/* Finishes a take that has one break coming, and returns the number of the buffer after it. */
static guint
finish_after_break (Take *take, const gchar *path)
{
  const guint first = take_finish_after_break (take, 1.5, path);

  g_assert_cmpuint (take_get_stat (take, "losses"), ==, 1);
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_QOS), ==, 1);
  return first;
}

static void
assert_plays_across (const Take *take, const gchar *path)
{
  test_assert_decodes_cleanly (path);
  g_assert_cmpuint (judge_count_frames (path), ==, take_get_stat (take, "frames"));
  judge_longest_step (path, "v");
  judge_longest_step (path, "a");
  if (g_str_has_suffix (path, ".ts"))
    judge_ts (path, JUDGE_USUAL_PIDS);
}

typedef struct {
  const gchar *speed;
  const gchar *path;
} Hang;

static void
test_hang (gconstpointer data)
{
  const Hang *hang = data;
  const gboolean is_ts = g_str_has_suffix (hang->path, ".ts");
  g_autoptr (Take) take =
      take_new ("cx2341xenc device=virtual:speed=%s,fault=firmware-hang@1,trace=trace " SMALL
                " input=svideo1 aspect=16:9 audio-bitrate=256 stream-type=%s",
          hang->speed, is_ts ? "ts" : "ps");
  const guint first = finish_after_break (take, hang->path);

  take_assert_warning (take, "firmware");
  g_assert_cmpuint (take_get_stat (take, "restarts"), ==, 1);
  assert_plays_across (take, hang->path);

  const gchar *after = is_ts ? "after.ts" : "after.mpg";
  take_save (take, first, take->samples->len, after);
  test_assert_decodes_cleanly (after);
  judge_assert_probe (after, "v", "stream=width,height,display_aspect_ratio", "176 128 16:9");
  judge_assert_probe (after, "a", "stream=bit_rate", "256000");
  g_assert_cmpuint (judge_read_source (after), !=, 0);

  /* The reload begins by halting the decoder. */
  test_pipeline_set_state (take->pipeline, GST_STATE_NULL);
  g_autofree gchar *noticed = test_output ("LC_ALL=C awk '$2 == \"fault\" { at = $1 } "
                                           "at && /command 0x0e/ { print $1 - at; exit }' trace");
  g_assert_cmpfloat (g_ascii_strtod (noticed, NULL), >, 0);
  g_assert_cmpfloat (g_ascii_strtod (noticed, NULL), <, 2);

  /* In real time, the file has the gap that the buffers have. */
  if (g_str_equal (hang->speed, "1")) {
    g_assert_cmpfloat (take_get_gap (take, first), >, 0.1);
    g_assert_cmpfloat_with_epsilon (
        judge_longest_step (hang->path, "v"), take_get_gap (take, first), 0.25);
  }
}

/* A VCD's pictures and sound frames run across its packs, so the last ones are not all there. */
static void
test_hang_within_picture (void)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD ",fault=firmware-hang@0.61 norm=pal stream-type=vcd");

  finish_after_break (take, "a.mpg");
  assert_plays_across (take, "a.mpg");
}

static void
test_hang_keeps_sync (void)
{
  judge_make_clip (500);
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD ",input=clip.mkv,fault=firmware-hang@1.3 " SMALL);

  finish_after_break (take, "a.mpg");
  /* Laid out by its timestamps, as a player shows it. */
  test_run (
      "ffmpeg -nostdin -y -v quiet -i a.mpg -vf fps=25 -af aresample=async=1:min_hard_comp=0.01 "
      "-c:v ffvhuff -c:a pcm_s16le played.mkv");
  g_assert_cmpfloat (fabs (test_measure_av_offset ("played.mkv")), <, 0.04);
}

static void
test_hang_raw (gconstpointer source)
{
  g_autoptr (Take) take = take_new ("%s " CARD ",fault=firmware-hang@0.5", (const gchar *) source);

  finish_after_break (take, NULL);
  take_assert_warning (take, "firmware");
}

static void
assert_failed_after_data (Take *take, const gchar *cause)
{
  take_pull_all (take);
  test_pipeline_poll (take->pipeline);
  g_assert_cmpuint (take->pipeline->errors->len, ==, 1);
  test_assert_contains (((const GError *) take->pipeline->errors->pdata[0])->message, cause);

  g_autoptr (GBytes) all = take_join (take, 0, take->samples->len);
  g_assert_cmpuint (g_bytes_get_size (all), ==, take_get_stat (take, "bytes"));
  judge_save (all, "a.mpg");
}

static void
test_repeated_hangs (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD ",fault=firmware-hang@1+firmware-hang@3+"
                                    "firmware-hang@5+firmware-hang@7+firmware-hang@9+"
                                    "firmware-hang@11 " SMALL " max-duration=30000000000");

  assert_failed_after_data (take, "firmware");
  g_assert_cmpuint (take_count_breaks (take), >, 0);
  g_assert_cmpuint (take_count_breaks (take), ==, take_count_messages (take, GST_MESSAGE_WARNING));
}

static void
test_no_signal (void)
{
  judge_make_clip (200);
  g_autoptr (Take) take = take_new (
      "cx2341xenc " CARD ",input=clip.mkv,fault=no-signal@1:3 " SMALL " max-duration=6000000000");

  take_pull_all (take);
  take_assert_warning (take, "signal was lost");
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  take_save (take, 0, take->samples->len, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");

  g_autoptr (GArray) numbers = test_read_frame_numbers ("a.mpg", NULL);
  g_assert_cmpuint (numbers->len, ==, 150);
  g_assert_cmpint (g_array_index (numbers, gint, 60), ==, -1);
  g_assert_cmpint (g_array_index (numbers, gint, 149), ==, 149);
}

/* The card goes while two seconds wait for a blocked downstream. */
static void
test_unplug (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual:speed=4,fault=unplug@2.5 " SMALL);

  take_wait_for_stat (take, "frames", 50);
  g_usleep (G_USEC_PER_SEC);
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_ERROR), ==, 0);
  assert_failed_after_data (take, "card");
  take_assert_no_warning (take);
  g_assert_cmpuint (judge_count_frames ("a.mpg"), >=, 50);
}

/* A loop that polled the missing card would read millions of times in that second. */
static gint64
count_reads_until_closed (gulong microseconds)
{
  Take *take = take_new ("cx2341xenc " CARD ",fault=unplug@1,stats=stats " SMALL);

  assert_failed_after_data (take, "card");
  g_usleep (microseconds);
  take_free (take);
  return test_read_stat ("stats", "register-reads");
}

static void
test_rest_after_unplug (void)
{
  g_assert_cmpint (count_reads_until_closed (G_USEC_PER_SEC), <, 2 * count_reads_until_closed (0));
}

static void
test_nonsense (gconstpointer kind)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD ",fault=%s@1 " SMALL, (const gchar *) kind);

  finish_after_break (take, "a.mpg");
  take_assert_warning (take, "missing");
  assert_plays_across (take, "a.mpg");
}

/* No GOP begins between the two, so no buffer can tell of the loss. */
static void
test_loss_before_unplug (void)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD ",fault=bad-size@1.6+unplug@2.2 " SMALL " gop-size=30");

  assert_failed_after_data (take, "card");
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  take_assert_warning (take, "a part near the end is missing");
}

/* The timestamps show that the nonsense came between the frames, and not in place of one. */
static void
test_nonsense_raw (void)
{
  record_with ("cx2341xvideosrc", "", RAW_VIDEO, "good");
  record_with ("cx2341xvideosrc", ",fault=bad-size@0.3+bad-offset@0.8", RAW_VIDEO, "tried");
  g_assert_cmpint (test_read_stat ("stats", "faults"), ==, 2);
  judge_assert_same_file ("good", "tried");
}

/* Whichever picture of the GOP it is, the first and the last included. */
static void
test_lost_picture (void)
{
  for (guint frame = 15; frame < 30; frame++) {
    g_autoptr (Take) take = take_new ("cx2341xenc " CARD ",fault=lost-chunk@%u.%02u " SMALL
                                      " bitrate-mode=cbr bitrate=1000 max-duration=2900000000",
        frame * 4 / 100, frame * 4 % 100);

    take_pull_all (take);
    take_assert_warning (take, "0.04 seconds are missing");
    g_assert_cmpuint (take_count_breaks (take), ==, 1);
    g_assert_cmpuint (take_get_stat (take, "frames"), ==, 74);
  }
}

/* 12 pictures last as long as 15 frames, just like a GOP of 15 that has lost three. */
static void
test_pulldown (void)
{
  gsize size = 0;
  guint pictures = 0;

  test_make_clip (160, 128, "24000/1001", 60,
      "-c:v mpeg2video -g 12 -sc_threshold 1000000000 -c:a mp2 -f vob film.mpg");
  guint8 *data = g_bytes_unref_to_data (test_read_file ("film.mpg"), &size);
  g_autoptr (GBytes) film = g_bytes_new_take (data, size);
  for (guint8 *p = data; (p = memmem (p, data + size - 8 - p, "\0\0\1", 3)) != NULL; p++) {
    if (p[3] == 0xB3)
      p[7] = (p[7] & 0xF0) | 4; /* 30000/1001 */
    if (p[3] == 0xB5 && p[4] >> 4 == 8 && pictures++ % 2 == 0)
      p[7] |= 0x02; /* repeat_first_field */
  }
  judge_save (film, "film.mpg");

  g_autoptr (Take) take = take_new ("cx2341xenc " CARD ",replay=film.mpg gop-size=15");
  take_pull_all (take);
  take_assert_no_warning (take);
  g_assert_cmpuint (take_get_stat (take, "frames"), ==, 60);
}

static void
test_lost_raw (gconstpointer source)
{
  g_autoptr (Take) take =
      take_new ("%s " CARD ",fault=lost-chunk@0.5 norm=pal", (const gchar *) source);

  finish_after_break (take, NULL);
  take_assert_warning (take, g_str_equal (source, "cx2341xaudiosrc") ? "0.02 sec" : "0.04 sec");
}

static void
test_stall (void)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc device=virtual:speed=5,fault=encoder-stall@1 " SMALL);

  finish_after_break (take, "a.mpg");
  take_assert_warning (take, "reloaded");
  assert_plays_across (take, "a.mpg");
}

int
main (int argc, char **argv)
{
  static const Hang real_time = { "1", "a.ts" };
  static const Hang full_speed = { "max", "a.mpg" };

  test_gst_init (&argc, &argv);
  g_test_add_func ("/transfers/mpeg", test_transfers_mpeg);
  g_test_add_func ("/transfers/video", test_transfers_video);
  g_test_add_func ("/transfers/audio", test_transfers_audio);
  g_test_add_func ("/transfers/vbi", test_transfers_vbi);
  g_test_add_data_func ("/hang/real-time", &real_time, test_hang);
  g_test_add_data_func ("/hang/full-speed", &full_speed, test_hang);
  g_test_add_func ("/hang/within-picture", test_hang_within_picture);
  g_test_add_func ("/hang/keeps-sync", test_hang_keeps_sync);
  g_test_add_data_func ("/hang/video", "cx2341xvideosrc", test_hang_raw);
  g_test_add_data_func ("/hang/audio", "cx2341xaudiosrc", test_hang_raw);
  g_test_add_data_func ("/hang/vbi", "cx2341xvbisrc", test_hang_raw);
  g_test_add_func ("/hang/repeated", test_repeated_hangs);
  g_test_add_func ("/no-signal", test_no_signal);
  g_test_add_func ("/unplug", test_unplug);
  g_test_add_func ("/rest-after-unplug", test_rest_after_unplug);
  g_test_add_data_func ("/nonsense/offset", "bad-offset", test_nonsense);
  g_test_add_data_func ("/nonsense/size", "bad-size", test_nonsense);
  g_test_add_func ("/nonsense/before-unplug", test_loss_before_unplug);
  g_test_add_func ("/nonsense/raw", test_nonsense_raw);
  g_test_add_func ("/silent/picture", test_lost_picture);
  g_test_add_func ("/silent/not-pulldown", test_pulldown);
  g_test_add_data_func ("/silent/video", "cx2341xvideosrc", test_lost_raw);
  g_test_add_data_func ("/silent/audio", "cx2341xaudiosrc", test_lost_raw);
  g_test_add_func ("/silent/stall", test_stall);
  return test_gst_run ();
}
