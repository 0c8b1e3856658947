/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Overlays that move: control sources, and an animation over playing video. */
#include "stage.h"
#include "support/media.h"

#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>

/* From one value at time 0 to another at `end`, where it stays. */
static void
control (GstElement *element, const gchar *property, gdouble from, gdouble to, GstClockTime end)
{
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();

  g_object_set (source, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), 0, from);
  gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), end, to);
  g_assert_true (gst_object_add_control_binding (GST_OBJECT (element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (element), property, source)));
}

static void
test_values_follow_buffers (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("");
  g_autoptr (Picture) picture = picture_new_solid (0xFFF0E020, 50, 50);

  control (overlay->element, "xpos", -20, 380, 4 * GST_SECOND);
  control (overlay->element, "ypos", 400, 0, 4 * GST_SECOND);
  control (overlay->element, "alpha", 0.2, 1, 4 * GST_SECOND);
  control (overlay->element, "global-alpha", 255, 55, 4 * GST_SECOND);
  for (gint second = 0; second <= 4; second++) {
    GstSample *sample = sample_from_picture (picture);

    GST_BUFFER_PTS (gst_sample_get_buffer (sample)) = second * GST_SECOND;
    overlay_show (overlay, sample);
    picture->layout =
        (Cx2341xLayout){ -20 + 100 * second, 400 - 100 * second, .alpha = 51 + 51 * second };

    g_autofree guint32 *plane = pictures_compose (&picture, 1);

    tv_expect (tv, plane, &(TvMix){ .global_clearness = 50 * second });
  }
}

static void
announce (GObject *element, G_GNUC_UNUSED GParamSpec *spec, gpointer queue)
{
  gint xpos;

  g_object_get (element, "xpos", &xpos, NULL);
  g_async_queue_push (queue, GINT_TO_POINTER (xpos + 1));
}

/* One buffer and its EOS, as from pngdec. The test moves the clock. */
static void
test_still_keeps_moving (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (GAsyncQueue) positions = g_async_queue_new ();
  g_autoptr (Overlay) overlay = overlay_new ("");
  g_autoptr (Picture) picture = picture_new_solid (0xFFF0E020, 50, 50);

  gst_base_sink_set_render_delay (GST_BASE_SINK (overlay->element), 0);
  control (overlay->element, "xpos", 0, 300, 3 * GST_SECOND);
  g_signal_connect (overlay->element, "notify::xpos", G_CALLBACK (announce), positions);
  overlay_show (overlay, sample_from_picture (picture));
  g_assert_true (gst_harness_push_event (overlay->harness, gst_event_new_eos ()));

  for (gint second = 1; second <= 3; second++) {
    gpointer position;

    g_assert_true (gst_harness_set_time (overlay->harness, second * GST_SECOND));
    do {
      position = g_async_queue_timeout_pop (positions, TEST_DEADLINE_SECONDS * G_USEC_PER_SEC);
      g_assert_nonnull (position);
    } while (GPOINTER_TO_INT (position) - 1 != 100 * second);
    picture->layout.x = 100 * second;
    tv_expect_pictures (tv, &picture, 1, 0);
  }
}

/* The animation changes every pixel of every frame, and is clear enough to read the film through.
 */
static void
test_video_does_not_stutter (void)
{
  enum {
    FRAMES = 60
  };

  test_make_clip (
      720, 576, "25", FRAMES, "-c:v mpeg2video -b:v 8M -c:a mp2 -aspect 4:3 -f vob film.mpg");
  g_autoptr (TestPipeline) animation = test_pipeline_new (
      "videotestsrc pattern=snow ! video/x-raw,format=BGRA,width=720,height=576,framerate=25/1 ! "
      "cx2341xosdoverlay sync=false global-alpha=20 "
      "device=virtual:output=tv.y4m,stats=" TV_STATS);

  test_pipeline_set_state (animation, GST_STATE_PLAYING);
  test_launch ("filesrc location=film.mpg ! cx2341xdec");
  test_pipeline_set_state (animation, GST_STATE_NULL);

  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.y4m", NULL);
  guint at = 0;

  /* The first picture is held while the pipeline prerolls. */
  while (at < numbers->len && g_array_index (numbers, gint, at) != 1)
    at++;
  g_assert_cmpuint (at + FRAMES - 1, <=, numbers->len);
  for (gint frame = 1; frame < FRAMES; frame++)
    g_assert_cmpint (g_array_index (numbers, gint, at++), ==, frame);
  g_assert_cmpint (test_read_stat (TV_STATS, "decoder-underruns"), ==, 0);
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-bytes"), >, FRAMES / 4 * 4 * SCREEN_PIXELS);
}

int
main (int argc, char **argv)
{
  stage_init (&argc, &argv);
  g_test_add_func ("/motion/values-follow-buffers", test_values_follow_buffers);
  g_test_add_func ("/motion/still-keeps-moving", test_still_keeps_moving);
  g_test_add_func ("/motion/video-does-not-stutter", test_video_does_not_stutter);
  return test_gst_run ();
}
