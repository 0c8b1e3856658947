/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pause, EOS, position, and the clock: ours, another's, and with a live source. */
#include "show.h"

#include <gst/app/gstappsrc.h>
#include <gst/audio/gstaudioclock.h>
#include <gst/base/gstbasesink.h>

#define FRAMES 75
#define ALL "0-74"
#define WHITE_FROM 200

static const gchar *
clip (void)
{
  return pal_clip ("clip.mpg", FRAMES, MPEG2_PS);
}

static void
test_pause (gconstpointer between)
{
  g_autoptr (Show) show =
      show_new (REAL_TIME, "filesrc location=%s %s ! cx2341xdec", clip (), (const gchar *) between);

  for (gint round = 1; round <= 3; round++) {
    show_set_state (show, GST_STATE_PLAYING);
    show_wait_number (show, 10 * round);
    show_set_state (show, GST_STATE_PAUSED);

    const gint held = show_read_number (show);

    g_assert_cmpint (show_read_number (show), ==, held);
    g_assert_cmpint (show_get_position (show), ==, held * PAL_FRAME);
  }
  show_play (show);
  show_assert_saw (show, ALL);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-shown"), ==, FRAMES);
}

static void
test_preroll (void)
{
  g_autoptr (Show) show =
      show_new (REAL_TIME, "filesrc location=%s ! cx2341xdec name=dec", clip ());

  g_assert_cmpint (
      gst_element_set_state (show->pipeline, GST_STATE_PAUSED), !=, GST_STATE_CHANGE_FAILURE);
  show_wait_number (show, 0);
  g_assert_cmpint (show_read_number (show), ==, 0);
  g_assert_cmpint (show_get_position (show), ==, 0);

  show_set_state (show, GST_STATE_READY);
  g_object_set (show->dec, "show-preroll-frame", FALSE, NULL);
  show_set_state (show, GST_STATE_PAUSED);
  show_wait_frames (show, 12);
  g_assert_cmpint (show_read_number (show), ==, NO_NUMBER);
}

static GstBusSyncReply
count_at_eos (G_GNUC_UNUSED GstBus *bus, GstMessage *message, gpointer user_data)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    g_assert_cmpuint (show_count_frames (user_data, 19, 19), >, 0);
  return GST_BUS_PASS;
}

static void
test_eos_after_last_picture (void)
{
  static const gchar *const ways[] = { "", "! queue",
    "! mpegpsdemux ! mpegvideoparse ! avdec_mpeg2video" };

  for (gsize i = 0; i < G_N_ELEMENTS (ways); i++) {
    g_autoptr (Show) show =
        show_new (REAL_TIME, "filesrc location=%s %s ! cx2341xdec max-lateness=-1 qos=false",
            pal_clip ("short.mpg", 20, MPEG2_PS), ways[i]);

    gst_bus_set_sync_handler (GST_ELEMENT_BUS (show->pipeline), count_at_eos, show, NULL);
    show_play (show);
  }
}

static void
test_restarts (void)
{
  g_autoptr (Show) show = show_new (
      FAST, "filesrc location=%s ! cx2341xdec name=dec", pal_clip ("short.mpg", 20, MPEG2_PS));
  g_autoptr (GstClock) clock = gst_element_provide_clock (show->dec);
  GstClockTime before = 0;

  for (gint round = 0; round < 3; round++) {
    show_set_state (show, GST_STATE_PLAYING);

    g_autoptr (GstClock) used = gst_element_get_clock (show->pipeline);

    g_assert_true (used == clock);
    show_wait_eos (show);
    g_assert_cmpuint (gst_clock_get_time (clock), >, before + 10 * PAL_FRAME);
    before = gst_clock_get_time (clock);
    show_set_state (show, round == 0 ? GST_STATE_READY : GST_STATE_NULL);
    g_assert_cmpuint (gst_clock_get_time (clock), >=, before);
  }
  show_assert_saw (show, "0-19 0-19 0-19");

  /* It outlives its element, and runs on. */
  g_clear_pointer (&show, show_free);

  GstClockID id = gst_clock_new_single_shot_id (clock, gst_clock_get_time (clock) + GST_MSECOND);

  g_assert_cmpint (gst_clock_id_wait (id, NULL), <=, GST_CLOCK_EARLY);
  gst_clock_id_unref (id);
}

/* The card's speed, not the wall's, and also while there is nothing to play. */
static void
test_clock_follows_card (void)
{
  g_autoptr (Show) show = show_new ("speed=0.5", "appsrc name=source ! cx2341xdec name=dec");
  g_autoptr (GstClock) clock = gst_element_provide_clock (show->dec);
  g_autoptr (GBytes) bytes = test_read_file (pal_clip ("short.mpg", 20, MPEG2_PS));

  gst_app_src_push_buffer (
      GST_APP_SRC (test_pipeline_get (show->run, "source")), gst_buffer_new_wrapped_bytes (bytes));
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 3);
  show_wait_frames (show, 20);
  g_assert_cmpint (show_read_number (show), <, 19);

  const guint frames_before = show_count_frames (show, 0, 19);
  const GstClockTime start = gst_clock_get_time (clock);
  const guint frames_at_start = show_count_frames (show, 0, 19);
  GstClockID id = gst_clock_new_single_shot_id (clock, start + 15 * PAL_FRAME);

  gst_clock_id_wait (id, NULL);
  gst_clock_id_unref (id);

  const guint frames_at_end = show_count_frames (show, 0, 19);
  const GstClockTime end = gst_clock_get_time (clock);
  const guint frames_after = show_count_frames (show, 0, 19);

  g_assert_cmpuint ((end - start) / PAL_FRAME, >=, 15);
  g_assert_cmpuint ((end - start) / PAL_FRAME, <=, frames_after - frames_before + 1);
  g_assert_cmpuint ((end - start) / PAL_FRAME + 2, >=, frames_at_end - frames_at_start);
}

/* The number of the first frame under an overlay that is meant for `frame` and after. */
static gint
find_overlay (const gchar *source, gint seek_to, gint frame)
{
  g_autoptr (Show) show = show_new ("speed=0.5",
      "%s videotestsrc pattern=white num-buffers=1 timestamp-offset=%" G_GUINT64_FORMAT
      " ! video/x-raw,format=BGRA,width=32,height=32 ! cx2341xosdoverlay name=osd xpos=688 "
      "ypos=544 "
      "show-preroll-frame=false max-lateness=-1",
      source, (frame - seek_to) * PAL_FRAME);

  show_set_state (show, GST_STATE_PAUSED);
  if (seek_to > 0) {
    g_assert_true (gst_element_seek_simple (
        show->dec, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, seek_to * PAL_FRAME));
    show_set_state (show, GST_STATE_PAUSED);
  }
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, frame + 3);
  show_close (show);
  for (guint i = 0; i < show->sights->len; i++) {
    const Sight *sight = &g_array_index (show->sights, Sight, i);

    if (sight->corner > WHITE_FROM)
      return sight->numbers[0];
  }
  return NO_NUMBER;
}

/* A busy host can only delay an overlay, so the earliest of a few tries counts. */
static void
assert_overlay_on_time (const gchar *source, gint seek_to, gint frame)
{
  gint found = NO_NUMBER;

  for (gint attempt = 0; attempt < 4 && (found == NO_NUMBER || found > frame + 1); attempt++) {
    found = find_overlay (source, seek_to, frame);
    g_test_message ("the overlay for frame %d came with frame %d", frame, found);
  }
  g_assert_cmpint (ABS (found - frame), <=, 1);
}

static void
test_overlay_on_time (void)
{
  pal_clip ("overlaid.mpg", 50, MPEG2_PS);
  assert_overlay_on_time (
      "filesrc location=overlaid.mpg ! cx2341xdec name=dec height=500 force-aspect-ratio=false", 0,
      15);
  assert_overlay_on_time (
      "filesrc location=overlaid.mpg ! cx2341xdec name=dec height=500 force-aspect-ratio=false", 21,
      36);
}

/* A clock that keeps the time of another, at a different rate. */
static GstClock *drift_source;
static gdouble drift;

static GstClockTime
read_drifting (G_GNUC_UNUSED GstClock *clock, G_GNUC_UNUSED gpointer user_data)
{
  return (GstClockTime) ((gdouble) gst_clock_get_time (drift_source) * drift);
}

static void
test_foreign_clock (gconstpointer percent)
{
  g_autoptr (Show) show = show_new (
      REAL_TIME, "filesrc location=%s ! cx2341xdec name=dec", pal_clip ("long.mpg", 150, MPEG2_PS));
  g_autoptr (GstClock) card_clock = gst_element_provide_clock (show->dec);
  g_autoptr (GstClock) clock = gst_audio_clock_new ("drifting", read_drifting, NULL, NULL);
  gint64 least_error = G_MAXINT64;

  drift_source = card_clock;
  drift = GPOINTER_TO_INT (percent) / 100.0;
  gst_pipeline_use_clock (GST_PIPELINE (show->pipeline), clock);
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 90);
  for (gint i = 0; i < 20; i++) {
    const gint64 error =
        (gint64) gst_element_get_current_running_time (show->pipeline) - show_get_position (show);

    least_error = MIN (least_error, ABS (error));
    show_wait_frames (show, 1);
  }
  /* Left alone, the card would be nine frames out by now. */
  g_assert_cmpint (least_error, <=, 3 * PAL_FRAME);
  show_close (show);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-skipped") > 0, ==, drift > 1);
}

static void
test_no_clock_offered (void)
{
  g_autoptr (Show) show =
      show_new (REAL_TIME, "filesrc location=%s ! cx2341xdec name=dec provide-clock=false",
          pal_clip ("short.mpg", 20, MPEG2_PS));

  show_set_state (show, GST_STATE_PLAYING);

  g_autoptr (GstClock) used = gst_element_get_clock (show->pipeline);
  g_autoptr (GstClock) system = gst_system_clock_obtain ();

  g_assert_true (used == system);
  g_assert_cmpuint (gst_base_sink_get_latency (GST_BASE_SINK (show->dec)), ==, 0);
  show_wait_eos (show);
  show_assert_saw (show, "0*19");
}

static void
test_ts_offset (void)
{
  g_autoptr (Show) show =
      show_new (REAL_TIME, "filesrc location=%s ! cx2341xdec ts-offset=1000000000",
          pal_clip ("short.mpg", 20, MPEG2_PS));

  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 1);
  g_assert_cmpuint (gst_element_get_current_running_time (show->pipeline), >=, GST_SECOND);
}

/* At this bit rate, a block takes seconds to fill. */
static void
test_live (gconstpointer caps)
{
  pal_clip ("tape.mkv", 100, "-c:v ffv1 -c:a pcm_s16le");

  g_autoptr (Show) show = show_new (REAL_TIME ",input=tape.mkv",
      "cx2341xenc norm=pal width=352 height=288 bitrate=300 ! %s ! cx2341xdec name=dec",
      (const gchar *) caps);
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency = 0;
  gboolean live = FALSE;
  gint64 least_error = G_MAXINT64;

  gst_element_set_state (show->pipeline, GST_STATE_PLAYING);
  show_wait_number (show, 40);
  g_assert_true (gst_element_query (show->pipeline, query));
  gst_query_parse_latency (query, &live, &latency, NULL);
  g_assert_true (live);
  g_assert_cmpuint (latency, >=, 700 * GST_MSECOND);
  /* A busy host throws it off for a while. */
  for (gint i = 0; i < 250 && least_error > 3 * (gint64) PAL_FRAME; i++) {
    const gint64 position = show_get_position (show);
    const gint64 delay = (gint64) gst_element_get_current_running_time (show->pipeline) - position;

    least_error = MIN (
        least_error, ABS (delay - (gint64) gst_base_sink_get_latency (GST_BASE_SINK (show->dec))));
    show_wait_frames (show, 1);
  }
  g_assert_cmpint (least_error, <=, 3 * PAL_FRAME);
  gst_element_send_event (show->pipeline, gst_event_new_eos ());
  show_wait_eos (show);
  show_assert_saw (show, "0*");
}

/* Stopping and flushing must wake a write to a full card. */
static void
test_blocked (void)
{
  g_autoptr (Show) show = show_new (REAL_TIME,
      "multifilesrc location=%s loop=true ! queue name=queue max-size-buffers=1 ! cx2341xdec "
      "name=dec",
      clip ());
  g_autoptr (GstPad) pad = gst_element_get_static_pad (show->dec, "sink");

  gst_element_set_state (show->pipeline, GST_STATE_PAUSED);
  show_wait_number (show, 0);
  show_set_state (show, GST_STATE_READY);
  gst_element_set_state (show->pipeline, GST_STATE_PLAYING);
  show_wait_number (show, 5);
  g_assert_true (gst_pad_send_event (pad, gst_event_new_flush_start ()));
  g_assert_true (gst_pad_send_event (pad, gst_event_new_flush_stop (TRUE)));

  const gint held = show_read_number (show);

  g_assert_cmpint (show_read_number (show), ==, held);
}

static void
test_gap (void)
{
  g_autoptr (Show) show = show_new (REAL_TIME,
      "appsrc name=source format=time "
      "caps=video/mpeg,mpegversion=2,systemstream=false ! cx2341xdec");
  GstElement *source = test_pipeline_get (show->run, "source");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");
  g_autoptr (GBytes) bytes = test_read_file (pal_clip ("short.m2v", 20, "-an " MPEG2));
  GstBuffer *buffer = gst_buffer_new_wrapped_bytes (bytes);

  gst_element_set_state (show->pipeline, GST_STATE_PLAYING);
  gst_app_src_push_buffer (GST_APP_SRC (source), gst_buffer_new ());
  while (!gst_pad_has_current_caps (pad) || !show_count_frames (show, NO_NUMBER, NO_NUMBER))
    show_wait_frames (show, 1);
  show_wait_frames (show, 2);
  g_assert_true (gst_pad_push_event (pad, gst_event_new_gap (0, GST_SECOND)));
  show_set_state (show, GST_STATE_PLAYING);

  GST_BUFFER_PTS (buffer) = GST_SECOND;
  gst_app_src_push_buffer (GST_APP_SRC (source), buffer);
  gst_app_src_end_of_stream (GST_APP_SRC (source));
  show_wait_number (show, 0);
  g_assert_cmpuint (gst_element_get_current_running_time (show->pipeline), >=, GST_SECOND);
  show_wait_eos (show);
  g_assert_cmpint (show_get_position (show), ==, GST_SECOND + 20 * PAL_FRAME);
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/timing/pause/pulled", "", test_pause);
  g_test_add_data_func ("/timing/pause/pushed", "! queue", test_pause);
  g_test_add_func ("/timing/preroll", test_preroll);
  g_test_add_func ("/timing/eos-after-last-picture", test_eos_after_last_picture);
  g_test_add_func ("/timing/restarts", test_restarts);
  g_test_add_func ("/timing/blocked", test_blocked);
  g_test_add_func ("/timing/clock/follows-card", test_clock_follows_card);
  g_test_add_func ("/timing/clock/overlay-on-time", test_overlay_on_time);
  g_test_add_data_func ("/timing/clock/foreign-fast", GINT_TO_POINTER (110), test_foreign_clock);
  g_test_add_data_func ("/timing/clock/foreign-slow", GINT_TO_POINTER (90), test_foreign_clock);
  g_test_add_func ("/timing/clock/not-offered", test_no_clock_offered);
  g_test_add_func ("/timing/ts-offset", test_ts_offset);
  g_test_add_data_func ("/timing/live/ps", "video/mpeg", test_live);
  g_test_add_data_func ("/timing/live/ts", "video/mpegts", test_live);
  g_test_add_func ("/timing/gap", test_gap);
  return test_gst_run ();
}
