/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstVideoOverlayComposition on the OSD, against the same elements blending into the picture. */
#include "stage.h"

#include <gst/app/app.h>
#include <string.h>

#define SCREEN_CAPS "width=720,height=480,framerate=30000/1001,pixel-aspect-ratio=8/9"
#define GREY "videotestsrc num-buffers=2 pattern=solid-color foreground-color=0xFF406080 ! "
#define TEXT "textoverlay text=\"Subtitles on the OSD\" font-desc=\"Sans 20\" color=0xFFFFE040"

/* In their own flat colour, so that all but the subtitles is known. */
static const gchar *const text_line = GREY "video/x-raw,format=%s," SCREEN_CAPS " ! " TEXT;
static const gchar *const dvb_line =
    "appsrc name=pages format=time caps=subpicture/x-dvb ! dvb.text_sink "
    "videotestsrc pattern=solid-color foreground-color=0xFF406080 is-live=true ! "
    "video/x-raw,format=%s," SCREEN_CAPS " ! dvbsuboverlay name=dvb";

/* By ETSI EN 300 743: a yellow region of 200x40 pixels, which stays for 255 seconds. */
static void
send_dvb_page (GstElement *source)
{
  static const guint8 page[] = { 0x20, 0x00,
    /* page: region 0 at (100, 400) */
    0x0F, 0x10, 0, 1, 0, 8, 255, 0x08, 0, 0, 0, 100, 0x01, 0x90,
    /* region: filled with entry 1 of table 0 */
    0x0F, 0x11, 0, 1, 0, 10, 0, 0x08, 0, 200, 0, 40, 0x48, 0, 0, 0x10,
    /* colour table */
    0x0F, 0x12, 0, 1, 0, 8, 0, 0, 1, 0x41, 210, 146, 16, 0,
    /* end of the set */
    0x0F, 0x80, 0, 1, 0, 0, 0xFF };
  GstBuffer *buffer = gst_buffer_new_memdup (page, sizeof page);

  GST_BUFFER_PTS (buffer) = 0;
  gst_app_src_push_buffer (GST_APP_SRC (source), buffer);
}

/* Keeps the buffers that come with a composition. */
static GstPadProbeReturn
catch_composition (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer queue)
{
  if (gst_buffer_get_video_overlay_composition_meta (info->data) == NULL)
    return GST_PAD_PROBE_OK;
  g_async_queue_push (queue, gst_buffer_ref (info->data));
  return GST_PAD_PROBE_OK;
}

/* What GStreamer's own blending makes of a composition, on a clear screen. */
static guint32 *
blend (GstVideoOverlayComposition *composition)
{
  guint32 *plane = g_new0 (guint32, SCREEN_PIXELS);
  g_autoptr (GstBuffer) buffer =
      gst_buffer_new_wrapped_full (0, plane, 4 * SCREEN_PIXELS, 0, 4 * SCREEN_PIXELS, NULL, NULL);
  GstVideoFrame frame;
  GstVideoInfo info;

  gst_video_info_set_format (&info, GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, SCREEN_WIDTH, 480);
  g_assert_true (gst_video_frame_map (&frame, &info, buffer, GST_MAP_READWRITE));
  g_assert_true (gst_video_overlay_composition_blend (composition, &frame));
  gst_video_frame_unmap (&frame);
  return plane;
}

static void
assert_is_flat (GstBuffer *buffer, gsize size, gsize period)
{
  GstMapInfo map;

  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  g_assert_cmpmem (map.data, size - period, map.data + period, size - period);
  gst_buffer_unmap (buffer, &map);
}

typedef struct {
  const gchar *name;
  gboolean is_dvb;
  gboolean on_decoder;
} Route;

static const Route routes[] = {
  { "textoverlay/overlay", FALSE, FALSE },
  { "textoverlay/decoder", FALSE, TRUE },
  { "dvbsuboverlay/overlay", TRUE, FALSE },
  { "dvbsuboverlay/decoder", TRUE, TRUE },
};

static void
test_route (gconstpointer data)
{
  const Route *route = data;
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (GAsyncQueue) caught = g_async_queue_new_full ((GDestroyNotify) gst_mini_object_unref);
  g_autofree gchar *source =
      g_strdup_printf (route->is_dvb ? dvb_line : text_line, route->on_decoder ? "I420" : "BGRx");
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s ! %s name=sink", source,
      route->on_decoder ? "cx2341xdec force-aspect-ratio=false provide-clock=false"
                        : "cx2341xosdoverlay");
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "sink"), "sink");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, catch_composition, caught, NULL);
  if (route->is_dvb)
    send_dvb_page (test_pipeline_get (pipeline, "pages"));
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstBuffer) buffer =
      g_async_queue_timeout_pop (caught, TEST_DEADLINE_SECONDS * G_USEC_PER_SEC);

  g_assert_nonnull (buffer);
  gst_element_send_event (pipeline->pipeline, gst_event_new_eos ());
  test_pipeline_wait (pipeline, GST_MESSAGE_EOS);
  assert_is_flat (buffer, SCREEN_WIDTH * 480, 4);

  g_autofree guint32 *plane =
      blend (gst_buffer_get_video_overlay_composition_meta (buffer)->overlay);
  guint solid = 0;

  for (gint i = 0; i < SCREEN_PIXELS; i++)
    solid += plane[i] >> 24 == 255;
  g_assert_cmpuint (solid, >, 500);

  tv_look (tv);
  for (guint i = 0; i < 3; i++)
    memset (tv->video.planes[i], tv->seen.planes[i][10 * SCREEN_WIDTH + 10], SCREEN_PIXELS);
  g_assert_cmpuint (tv->video.planes[0][0], >, 80);
  tv_expect (tv, plane, &(TvMix){ .tolerance = 3 });
}

static GstVideoOverlayRectangle *
new_rectangle (guint32 colour, gint x, gint y, gint width, gint height)
{
  g_autoptr (Picture) picture = picture_new_solid (colour, 10, 10);
  g_autoptr (GstSample) sample = sample_from_picture (picture);

  return gst_video_overlay_rectangle_new_raw (gst_sample_get_buffer (sample), x, y, width, height,
      GST_VIDEO_OVERLAY_FORMAT_FLAG_GLOBAL_ALPHA);
}

/* A clear 100x100 picture with those rectangles, if any. */
static void
show_rectangles (Overlay *overlay, GstVideoOverlayRectangle **rectangles, guint count)
{
  g_autoptr (Picture) picture = picture_new_solid (0, 100, 100);
  g_autoptr (GstVideoOverlayComposition) composition = gst_video_overlay_composition_new (NULL);
  GstSample *sample = sample_from_picture (picture);

  for (guint i = 0; i < count; i++)
    gst_video_overlay_composition_add_rectangle (composition, rectangles[i]);
  if (count > 0)
    gst_buffer_add_video_overlay_composition_meta (gst_sample_get_buffer (sample), composition);
  overlay_show (overlay, sample);
}

static void
test_rectangles_follow_region (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("xpos=200 ypos=100 width=200");
  g_autoptr (GstVideoOverlayRectangle) red = new_rectangle (0xFFFF0000, 10, 20, 30, 40);
  g_autoptr (GstVideoOverlayRectangle) blue = new_rectangle (0xFF0000FF, -5, 50, 200, 20);
  g_autoptr (Picture) first = picture_new_solid (0xFFFF0000, 60, 40);
  g_autoptr (Picture) second = picture_new_solid (0x800000FF, 200, 20);

  gst_video_overlay_rectangle_set_global_alpha (blue, 0.5f);
  show_rectangles (overlay, (GstVideoOverlayRectangle *[]){ red, blue }, 2);
  for (gint x = 200; x <= 300; x += 100) {
    g_object_set (overlay->element, "xpos", x, NULL);
    first->layout = (Cx2341xLayout){ x + 20, 120, .alpha = 255 };
    second->layout = (Cx2341xLayout){ x, 150, .alpha = 255 };
    tv_expect_pictures (tv, (Picture *[]){ first, second }, 2, 1);
  }

  show_rectangles (overlay, &blue, 1);
  tv_expect_pictures (tv, &second, 1, 1);
  show_rectangles (overlay, NULL, 0);
  tv_expect_pictures (tv, NULL, 0, 0);
}

/* As from two textoverlays in a row, of which the second repeats the first. */
static void
test_several_metas (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("");
  g_autoptr (Picture) clear = picture_new_solid (0, 100, 100);
  g_autoptr (Picture) first = picture_new_solid (0x80FF0000, 10, 10);
  g_autoptr (Picture) second = picture_new_solid (0x800000FF, 10, 10);
  g_autoptr (GstVideoOverlayRectangle) red = new_rectangle (0x80FF0000, 0, 0, 10, 10);
  g_autoptr (GstVideoOverlayRectangle) blue = new_rectangle (0x800000FF, 5, 0, 10, 10);
  g_autoptr (GstVideoOverlayComposition) one = gst_video_overlay_composition_new (red);
  g_autoptr (GstVideoOverlayComposition) both = gst_video_overlay_composition_copy (one);
  GstSample *sample = sample_from_picture (clear);

  gst_video_overlay_composition_add_rectangle (both, blue);
  gst_buffer_add_video_overlay_composition_meta (gst_sample_get_buffer (sample), one);
  gst_buffer_add_video_overlay_composition_meta (gst_sample_get_buffer (sample), both);
  overlay_show (overlay, sample);
  second->layout.x = 5;
  tv_expect_pictures (tv, (Picture *[]){ first, second }, 2, 1);
}

static void
hold_subtitle (G_GNUC_UNUSED Tv *tv, gint steps, G_GNUC_UNUSED gconstpointer data)
{
  test_launch ("videotestsrc num-buffers=%d pattern=ball ! video/x-raw,format=I420," SCREEN_CAPS
               " ! " TEXT " ! cx2341xdec sync=false",
      5 + steps);
}

static void
test_same_subtitle_sends_nothing (void)
{
  g_assert_cmpint (tv_count_bytes (hold_subtitle, 10, NULL), ==, 0);
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-bytes"), >, 0);
}

int
main (int argc, char **argv)
{
  stage_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (routes); i++) {
    g_autofree gchar *path = g_strconcat ("/subtitles/", routes[i].name, NULL);

    g_test_add_data_func (path, &routes[i], test_route);
  }
  g_test_add_func ("/subtitles/rectangles-follow-region", test_rectangles_follow_region);
  g_test_add_func ("/subtitles/several-metas", test_several_metas);
  g_test_add_func ("/subtitles/same-subtitle-sends-nothing", test_same_subtitle_sends_nothing);
  return test_gst_run ();
}
