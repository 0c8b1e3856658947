/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Duration, seeks, rates and steps, with just a file in front of cx2341xdec. */
#include "show.h"

#include <string.h>

#define SEQUENCE_HEADER_SIZE 12
#define FRAMES 200
#define GOP 12

static const gchar *
long_clip (const gchar *options)
{
  static gchar path[32];

  g_snprintf (path, sizeof path, "long-%08x", g_str_hash (options));
  return pal_clip (path, FRAMES, options);
}

static Show *
open_paused (const gchar *card, const gchar *path, const gchar *between)
{
  Show *show = show_new (card, "filesrc location=%s %s ! cx2341xdec name=dec", path, between);

  show_set_state (show, GST_STATE_PAUSED);
  return show;
}

static void
assert_at (Show *show, gint frame)
{
  g_assert_cmpint (show_read_number (show), ==, frame);
  g_assert_cmpint (ABS (show_get_position (show) - frame * (gint64) PAL_FRAME), <, GST_MSECOND);
}

static void
test_seeks (gconstpointer options)
{
  static const gint targets[] = { 101, 30, 199, 0, 144, 5 };
  g_autoptr (Show) show = open_paused (FAST, long_clip (options), "");
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean seekable = FALSE;

  g_assert_cmpint (show_get_duration (show), ==, FRAMES * PAL_FRAME);
  g_assert_true (gst_element_query (show->pipeline, query));
  gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  g_assert_true (seekable);
  for (gsize i = 0; i < G_N_ELEMENTS (targets); i++) {
    show_seek (show, 1, 0, targets[i], -1);
    assert_at (show, targets[i] / GOP * GOP);
  }
  show_seek (show, 1, GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_AFTER, 50, -1);
  assert_at (show, 60);
  show_seek (show, 1, GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_NEAREST, 74, -1);
  assert_at (show, 72);
  show_seek (show, 1, GST_SEEK_FLAG_ACCURATE, 175, -1);
  assert_at (show, 175);
  show_forget (show);
  show_play (show);
  show_assert_saw (show, "175-199");
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
}

/* The card is full of the old position when the seek comes. */
static void
test_nothing_stale (void)
{
  g_autoptr (Show) show = open_paused (REAL_TIME, long_clip (MPEG2_PS), "");

  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 5);
  show_seek (show, 1, 0, 180, -1);
  show_wait_eos (show);
  g_assert_cmpint (show_get_position (show), ==, FRAMES * PAL_FRAME);

  g_autofree gchar *seen = show_describe (show);

  g_assert_true (g_regex_match_simple ("^0-\\d+ 180-199$", seen, 0, 0));

  /* Also after the end. */
  show_forget (show);
  show_seek (show, 1, 0, 24, 36);
  show_wait_eos (show);
  show_assert_saw (show, "*24-35");
  show_seek (show, 1, 0, 10 * FRAMES, -1);
  show_wait_eos (show);
}

static void
test_joined (void)
{
  test_run ("cat %s %s > joined", long_clip (MPEG2_PS), pal_clip ("short.mpg", 48, MPEG2_PS));

  g_autoptr (Show) show = open_paused (FAST, "joined", "");

  g_assert_cmpint (show_get_duration (show), ==, (FRAMES + 48) * PAL_FRAME);
  show_seek (show, 1, 0, FRAMES + 25, -1);
  g_assert_cmpint (show_read_number (show), ==, 24);
  g_assert_cmpint (show_get_position (show), ==, (FRAMES + 24) * PAL_FRAME);
}

/* MPEG-1 often has just one, which every start in mid-stream needs. */
static void
test_single_sequence_header (void)
{
  g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (
      test_read_file (pal_clip ("mpeg1.m1v", 60, "-an -c:v mpeg1video -g 12 -q:v 6")));
  guint removed = 0;

  for (guint at = 1; at + SEQUENCE_HEADER_SIZE < bytes->len; at++) {
    if (memcmp (bytes->data + at, "\0\0\1\xB3", 4) == 0) {
      g_byte_array_remove_range (bytes, at, SEQUENCE_HEADER_SIZE);
      removed++;
    }
  }
  g_assert_cmpuint (removed, ==, 4);
  write_bytes ("mpeg1.m1v", bytes->data, bytes->len);

  g_autoptr (Show) show = open_paused (FAST, "mpeg1.m1v", "");

  show_seek (show, 1, 0, 40, -1);
  assert_at (show, 36);
  show_seek (show, -8, 0, 0, 60);
  show_play (show);
  show_assert_saw (show, "*36 48 24 0");
}

typedef struct {
  const gchar *name;
  gdouble rate;
  gint start;
  gint stop;
  const gchar *command; /* SET_PLAYBACK_SPEED, as the trace has it */
  gint largest_step;
} Rate;

static void
test_rate (gconstpointer data)
{
  const Rate *row = data;
  g_autoptr (Show) show = open_paused (REAL_TIME, long_clip (MPEG2_PS), "");

  show_seek (show, row->rate, 0, row->start, row->stop);
  show_read_number (show);
  show_forget (show);
  show_play (show);

  g_autofree gchar *seen = show_describe (show);
  g_autofree gchar *trace = test_read_text ("trace.txt");
  g_autoptr (GArray) numbers = show_list_numbers (show);
  const gint *number = (const gint *) numbers->data;
  const gint direction = row->rate > 0 ? 1 : -1;
  const gint first = number[0];
  const gint last = number[numbers->len - 1];

  g_assert_cmpuint (numbers->len, >=, 4);
  g_assert_cmpint (ABS (first - (row->rate > 0 ? row->start : row->stop)), <=, GOP);
  g_assert_cmpint (
      ABS (last - (row->rate > 0 ? row->stop : row->start)), <=, MAX (row->largest_step, 3));
  for (guint i = 1; i < numbers->len; i++) {
    g_assert_cmpint (direction * (number[i] - number[i - 1]), >, 0);
    g_assert_cmpint (direction * (number[i] - number[i - 1]), <=, row->largest_step);
  }

  /* From the second picture, which is the first that was not held for preroll, to the last. */
  const gint inner_end = last - direction;
  const guint frames =
      show_count_frames (show, MIN (number[1], inner_end), MAX (number[1], inner_end));

  g_assert_cmpfloat_with_epsilon (frames, (last - number[1]) / row->rate, 2.5);
  test_assert_contains (trace, row->command);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
}

static void
test_rate_change_in_place (void)
{
  g_autoptr (Show) show = open_paused (FAST, long_clip (MPEG2_TS), "");

  show_seek (show, 1, 0, 96, -1);
  for (gint rate = 2; rate >= -1; rate -= 3) {
    g_assert_true (gst_element_seek (show->pipeline, rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
        GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0));
    show_set_state (show, GST_STATE_PAUSED);
    g_assert_cmpint (ABS (show_read_number (show) - 96), <=, 3);
  }
  g_assert_false (gst_element_seek (show->pipeline, 0.001, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, 0));
  g_assert_false (
      gst_element_seek_simple (show->pipeline, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 0));
}

/* Returns whether it reached the end. */
static gboolean
step (Show *show, GstFormat format, guint64 amount)
{
  gboolean eos = FALSE;

  g_assert_true (
      gst_element_send_event (show->pipeline, gst_event_new_step (format, amount, 1, TRUE, FALSE)));
  gst_message_parse_step_done (test_pipeline_wait (show->run, GST_MESSAGE_STEP_DONE), NULL, NULL,
      NULL, NULL, NULL, NULL, &eos);
  return eos;
}

static void
test_steps (gconstpointer between)
{
  g_autoptr (Show) show = open_paused (REAL_TIME, pal_clip ("short.mpg", 48, MPEG2_PS), between);

  g_assert_false (step (show, GST_FORMAT_BUFFERS, 1));
  g_assert_cmpint (show_read_number (show), ==, 1);

  const gint64 position = show_get_position (show);

  g_assert_false (step (show, GST_FORMAT_BUFFERS, 13));
  g_assert_cmpint (show_read_number (show), ==, 14);
  g_assert_false (step (show, GST_FORMAT_TIME, 4 * PAL_FRAME));
  g_assert_cmpint (show_read_number (show), ==, 18);
  g_assert_cmpint (show_get_position (show) - position, ==, 17 * PAL_FRAME);
  show_assert_saw (show, "0-18");

  /* Playing goes on at once, not when the clock has reached the stepped time. */
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 22);

  const gint64 running_time = (gint64) gst_element_get_current_running_time (show->pipeline);

  g_assert_cmpint (show_get_position (show) - position - running_time, >, 3 * PAL_FRAME);
  show_wait_eos (show);
  show_assert_saw (show, "0-*47");
}

static void
test_steps_at_the_ends (void)
{
  g_autoptr (Show) show = open_paused (FAST, long_clip (MPEG2_PS), "");

  show_seek (show, -1, 0, 0, 52);
  assert_at (show, 51);
  g_assert_false (step (show, GST_FORMAT_BUFFERS, 2));
  assert_at (show, 45);
  show_seek (show, 1, 0, 192, -1);
  g_assert_true (step (show, GST_FORMAT_BUFFERS, 100));
  g_assert_cmpint (show_read_number (show), ==, FRAMES - 1);
  show_play (show);
}

/* More than the card and the driver hold. */
static void
test_steps_refill (void)
{
  test_make_clip (720, 576, "25", 50,
      "-aspect 4:3 -an -vsync 0 -c:v mpeg2video -g 1 -b:v 15M "
      "-minrate 15M -maxrate 15M -bufsize 1835k -f vob big.mpg");

  g_autoptr (Show) show = open_paused (FAST, "big.mpg", "! queue max-size-buffers=1");

  g_assert_false (step (show, GST_FORMAT_BUFFERS, 45));
  assert_at (show, 45);
}

static void
test_segment_loop (void)
{
  g_autoptr (Show) show = open_paused (FAST, long_clip (MPEG2_PS), "");

  show_seek (show, 1, GST_SEEK_FLAG_SEGMENT, 24, 49);
  show_read_number (show);
  show_forget (show);
  show_set_state (show, GST_STATE_PLAYING);
  test_pipeline_wait (show->run, GST_MESSAGE_SEGMENT_DONE);
  g_assert_true (gst_element_seek (show->pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_NONE,
      GST_SEEK_TYPE_SET, 12 * PAL_FRAME, GST_SEEK_TYPE_SET, 25 * PAL_FRAME));
  show_wait_eos (show);
  show_assert_saw (show, "2?-48 12-24");
}

static void
test_upstream_seeks (void)
{
  g_autoptr (Show) show = open_paused (
      REAL_TIME, pal_clip ("long.mkv", FRAMES, MPEG2 " -an"), "! matroskademux ! mpegvideoparse");

  show_seek (show, 1, GST_SEEK_FLAG_ACCURATE, 103, -1);
  assert_at (show, 103);
  show_seek (show, 8, GST_SEEK_FLAG_KEY_UNIT, 96, -1);
  show_read_number (show);
  show_forget (show);
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_eos (show);
  show_assert_saw (show, "*120 144 168 192");
  show_seek (show, -4, 0, 0, 62);
  show_wait_eos (show);
  show_assert_saw (show, "*48 36 24 12 0");
}

int
main (int argc, char **argv)
{
  static const Rate rates[] = {
    { "quarter", 0.25, 24, 34, "0x03 1 0x00000004 0x00000000", 1 },
    { "half", 0.5, 24, 43, "0x03 1 0x00000002 0x00000000", 1 },
    { "three-quarters", 0.75, 24, 52, "0x03 1 0x00000000 0x00000000", 1 },
    { "one-and-a-half", 1.5, 24, 85, "0x03 1 0xc0000001 0x00000000", 2 },
    { "double", 2, 24, 97, "0x03 1 0xc0000002 0x00000000", 2 },
    { "three", 3, 24, 121, "0x03 1 0x00000000 0x00000000", GOP },
    { "eight", 8, 0, FRAMES, "0x03 1 0x00000000 0x00000000", 2 * GOP },
    { "reverse", -1, 24, 64, "0x03 1 0x00000000 0x00000001", 3 },
    { "reverse-half", -0.5, 0, 22, "0x03 1 0x00000002 0x00000001", 3 },
    { "reverse-double", -2, 24, 100, "0x03 1 0xc0000002 0x00000001", 3 },
    { "reverse-eight", -8, 0, FRAMES, "0x03 1 0x00000000 0x00000000", 2 * GOP },
  };

  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/seeking/seeks/ps", MPEG2_PS, test_seeks);
  g_test_add_data_func ("/seeking/seeks/ts", MPEG2_TS, test_seeks);
  g_test_add_data_func ("/seeking/seeks/elementary", "-an " MPEG2 " -f mpeg2video", test_seeks);
  g_test_add_func ("/seeking/nothing-stale", test_nothing_stale);
  g_test_add_func ("/seeking/joined", test_joined);
  g_test_add_func ("/seeking/single-sequence-header", test_single_sequence_header);
  for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autofree gchar *path = g_strconcat ("/seeking/rate/", rates[i].name, NULL);

    g_test_add_data_func (path, &rates[i], test_rate);
  }
  g_test_add_func ("/seeking/rate/in-place", test_rate_change_in_place);
  g_test_add_data_func ("/seeking/steps/pulled", "", test_steps);
  g_test_add_data_func ("/seeking/steps/demuxed", "! mpegpsdemux", test_steps);
  g_test_add_func ("/seeking/steps/at-the-ends", test_steps_at_the_ends);
  g_test_add_func ("/seeking/steps/refill", test_steps_refill);
  g_test_add_func ("/seeking/segment-loop", test_segment_loop);
  g_test_add_func ("/seeking/upstream", test_upstream_seeks);
  return test_gst_run ();
}
