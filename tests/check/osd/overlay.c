/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341xosdoverlay as an element: its plane properties, its life cycle and its errors. */
#include "chip/commands.h"
#include "stage.h"
#include "support/media.h"

static guint
get_uint (gpointer element, const gchar *name)
{
  guint value;

  g_object_get (element, name, &value, NULL);
  return value;
}

static void
test_alphas (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("xpos=-7 ypos=40");

  overlay_show (overlay, sample_new ("RGBA", 150, 100, 3));

  g_autofree guint32 *plane = overlays_compose (&overlay, 1);

  for (gint alpha = 255; alpha >= 0; alpha -= 85) {
    g_object_set (overlay->element, "global-alpha", alpha, NULL);
    tv_expect (tv, plane, &(TvMix){ .global_clearness = 255 - alpha });
    g_assert_cmpint (tv_get_parameter (CX_OSD_SET_GLOBAL_ALPHA, 1), ==, alpha);
  }

  /* The picture turns into a solid rectangle, and the video stays around it. */
  g_object_set (overlay->element, "global-alpha", 200, "local-alpha", FALSE, NULL);
  gst_sample_unref (overlay->sample);
  overlay->sample = sample_new ("RGBx", 150, 100, 3);
  overlays_expect (tv, &overlay, 1, &(TvMix){ .global_clearness = 55 });
  g_assert_cmpint (tv_get_parameter (CX_OSD_SET_GLOBAL_ALPHA, 2), ==, 1);
  g_object_set (overlay->element, "local-alpha", TRUE, NULL);
  tv_expect (tv, plane, &(TvMix){ .global_clearness = 55 });
}

static void
test_key_and_filter (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("chroma-key=0x00FF00");
  g_autoptr (Picture) picture = picture_new_solid (0xFF00FF00, 60, 60);

  for (gint y = 10; y < 50; y += 5)
    picture_fill (picture, 10, y, 40, 1, 0xFFFFFFFF);
  overlay_show (overlay, sample_from_picture (picture));
  tv_expect_pictures (tv, &picture, 1, 0);

  g_autofree guint32 *keyed = pictures_compose (&picture, 1);

  for (gint i = 0; i < SCREEN_PIXELS; i++)
    keyed[i] = keyed[i] == 0xFF00FF00 ? 0 : keyed[i];
  g_object_set (overlay->element, "chroma-key-enabled", TRUE, NULL);
  tv_expect (tv, keyed, &(TvMix){ 0 });
  g_assert_cmpint (tv_get_parameter (CX_OSD_SET_CHROMA_KEY, 0), ==, 1);
  g_assert_cmphex (tv_get_parameter (CX_OSD_SET_CHROMA_KEY, 1) & 0xFFFFFF, ==, 0x00FF00);

  g_object_set (overlay->element, "flicker-filter", TRUE, NULL);
  tv_expect (tv, keyed, &(TvMix){ .flicker_filter = TRUE });
  g_assert_cmpint (tv_get_parameter (CX_OSD_SET_FLICKER_STATE, 0), ==, 1);

  g_object_set (overlay->element, "flicker-filter", FALSE, "chroma-key", 0x00FF01, NULL);
  tv_expect_pictures (tv, &picture, 1, 0);
  g_clear_pointer (&overlay, overlay_free);
  g_clear_pointer (&tv, tv_free);
  /* The card did it all: the plane was sent once. */
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-bytes"), ==, 720 * 480 * 4);
}

static void
count (G_GNUC_UNUSED GObject *object, G_GNUC_UNUSED GParamSpec *spec, gpointer counter)
{
  g_atomic_int_inc ((gint *) counter);
}

static void
test_plane_is_shared (void)
{
  G_GNUC_UNUSED g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Overlay) first = overlay_new ("global-alpha=100 chroma-key=5");
  g_autoptr (Overlay) second = overlay_new ("chroma-key=6");
  g_autoptr (Overlay) elsewhere = overlay_new ("device=virtual:id=1");
  gint notified[2] = { 0 };

  g_assert_cmpuint (get_uint (second->element, "global-alpha"), ==, 100);
  g_assert_cmpuint (get_uint (first->element, "chroma-key"), ==, 6);

  g_signal_connect (first->element, "notify::global-alpha", G_CALLBACK (count), &notified[0]);
  g_signal_connect (second->element, "notify::global-alpha", G_CALLBACK (count), &notified[1]);
  g_object_set (second->element, "global-alpha", 255, NULL);
  g_assert_cmpuint (get_uint (first->element, "global-alpha"), ==, 255);
  g_assert_cmpint (notified[0], ==, 1);
  g_assert_cmpint (notified[1], ==, 1);
  g_assert_cmpuint (get_uint (elsewhere->element, "chroma-key"), ==, 0);
}

/* A bin starts its elements in an order of its own. */
static void
test_last_value_wins (void)
{
  for (gint last = 0; last < 2; last++) {
    g_autoptr (TestPipeline) pipeline =
        test_pipeline_new ("cx2341xosdoverlay name=a cx2341xosdoverlay name=b");
    GstElement *both[] = { test_pipeline_get (pipeline, "a"), test_pipeline_get (pipeline, "b") };

    g_object_set (both[!last], "global-alpha", 1, NULL);
    g_object_set (both[last], "global-alpha", 2, NULL);
    test_pipeline_set_state (pipeline, GST_STATE_READY);
    g_assert_cmpuint (get_uint (both[0], "global-alpha"), ==, 2);
    g_assert_cmpuint (get_uint (both[1], "global-alpha"), ==, 2);
  }
}

static void
test_render_rectangle (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("render-rectangle=\"<30,20,200,90>\"");
  GstVideoOverlay *interface = GST_VIDEO_OVERLAY (overlay->element);

  overlay_show (overlay, sample_new ("BGRA", 64, 64, 3));
  g_assert_cmpuint (get_uint (overlay->element, "width"), ==, 200);
  overlays_expect (tv, &overlay, 1, &(TvMix){ .tolerance = 1 });

  g_assert_true (gst_video_overlay_set_render_rectangle (interface, -10, 400, 50, 120));
  gst_video_overlay_expose (interface);
  g_assert_cmpuint (get_uint (overlay->element, "ypos"), ==, 400);
  overlays_expect (tv, &overlay, 1, &(TvMix){ .tolerance = 1 });

  g_assert_true (gst_video_overlay_set_render_rectangle (interface, 0, 0, -1, -1));

  g_autofree guint32 *plain = sample_to_plane (gst_sample_ref (overlay->sample));

  tv_expect (tv, plain, &(TvMix){ 0 });
}

static void
test_scaled_hotspot_and_pan (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Overlay) overlay =
      overlay_new ("width=80 height=30 xpos=100 ypos=100 hotspot-x=5 hotspot-y=2 pan-x=4 pan-y=1");
  g_autoptr (Picture) picture = picture_new_solid (0xFFC02040, 20, 10);
  g_autoptr (Picture) expected = picture_new_solid (0xFFC02040, 80 - 16, 30 - 3);

  overlay_show (overlay, sample_from_picture (picture));
  expected->layout.x = 100 - 20;
  expected->layout.y = 100 - 6;
  tv_expect_pictures (tv, &expected, 1, 1);
}

static void
change_palette (Tv *tv, gint steps, G_GNUC_UNUSED gconstpointer data)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Picture) picture = picture_new (random, CX2341X_PIXELS_INDEXED8, 100, 100);
  g_autoptr (Overlay) overlay = overlay_new ("");

  for (gint i = 0; i <= steps; i++) {
    for (guint colour = 0; colour < 256; colour++)
      picture->palette[colour] = g_rand_int (random);
    overlay_show (overlay, sample_from_picture (picture));
    tv_expect_pictures (tv, &picture, 1, 0);
  }
}

static void
test_new_palette_sends_no_pixels (void)
{
  g_assert_cmpint (tv_count_bytes (change_palette, 3, NULL), ==, 0);
}

static void
repeat_converted (G_GNUC_UNUSED Tv *tv, gint steps, G_GNUC_UNUSED gconstpointer data)
{
  test_launch ("videotestsrc pattern=colors num-buffers=%d ! video/x-raw,format=YUY2 ! "
               "cx2341xosdoverlay sync=false width=720 height=480",
      1 + steps);
}

static void
test_same_picture_sends_nothing (void)
{
  g_assert_cmpint (tv_count_bytes (repeat_converted, 5, NULL), ==, 0);
}

static void
test_stays_until_stopped (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) picture = picture_new_solid (0xFFFF0000, 32, 16);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "videotestsrc pattern=red num-buffers=1 ! video/x-raw,format=RGBx,width=32,height=16 ! "
      "cx2341xosdoverlay");

  for (gint round = 0; round < 3; round++) {
    test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
    tv_expect_pictures (tv, &picture, 1, 0);
    test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
    test_pipeline_wait (pipeline, GST_MESSAGE_EOS);
    tv_expect_pictures (tv, &picture, 1, 0);
    g_assert_true (
        gst_element_seek_simple (pipeline->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
    tv_expect_pictures (tv, &picture, 1, 0);
    test_pipeline_set_state (pipeline, round == 0 ? GST_STATE_READY : GST_STATE_NULL);
    test_pipeline_poll (pipeline);
    tv_expect_pictures (tv, NULL, 0, 0);
  }
}

static void
test_gives_buffers_back (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("");
  g_autoptr (Picture) picture = picture_new_solid (0xFF2080C0, 32, 32);
  g_autoptr (GstQuery) drain = gst_query_new_drain ();

  overlay_show (overlay, sample_from_picture (picture));

  GstBuffer *buffer = gst_sample_get_buffer (overlay->sample);

  g_assert_false (gst_buffer_is_writable (buffer));
  g_assert_true (gst_pad_peer_query (overlay->harness->srcpad, drain));
  g_assert_true (gst_buffer_is_writable (buffer));
  gst_buffer_memset (buffer, 0, 0x55, gst_buffer_get_size (buffer));
  g_object_set (overlay->element, "xpos", picture->layout.x = 9, NULL);
  tv_expect_pictures (tv, &picture, 1, 0);
}

/* One sheet of sprites, of which a video meta picks each in turn. */
static void
test_same_memory_new_offset (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("");
  g_autoptr (Picture) sheet = picture_new_solid (0xFF2080C0, 16, 32);
  g_autoptr (GstCaps) caps =
      gst_caps_from_string ("video/x-raw,format=BGRA,width=16,height=16,framerate=0/1");

  picture_fill (sheet, 0, 16, 16, 16, 0xFFC08020);

  g_autoptr (GstSample) whole = sample_from_picture (sheet);

  for (gint top = 0; top <= 16; top += 16) {
    g_autoptr (GstBuffer) buffer = gst_buffer_copy (gst_sample_get_buffer (whole));

    gst_buffer_get_video_meta (buffer)->offset[0] = top * sheet->image.stride;
    gst_buffer_get_video_meta (buffer)->height = sheet->layout.height = 16;
    overlay_show (overlay, gst_sample_new (buffer, caps, NULL, NULL));
    sheet->layout.pan_y = top;
    tv_expect_pictures (tv, &sheet, 1, 0);
  }
}

static void
test_follows_the_decoder_to_pal (void)
{
  g_autoptr (TestPipeline) logo = test_pipeline_new (
      "videotestsrc pattern=white num-buffers=1 ! video/x-raw,format=BGRx,width=64,height=100 ! "
      "cx2341xosdoverlay name=osd device=virtual:speed=max,output=tv.y4m xpos=64 ypos=460");
  GstElement *overlay = test_pipeline_get (logo, "osd");
  gint notified = 0;

  test_make_clip (720, 576, "25", 8, "-c:v mpeg2video -c:a mp2 -aspect 4:3 -f vob pal.mpg");
  g_assert_cmpuint (get_uint (overlay, "display-height"), ==, 0);
  test_pipeline_set_state (logo, GST_STATE_PAUSED);
  g_assert_cmpuint (get_uint (overlay, "display-width"), ==, 720);
  g_assert_cmpuint (get_uint (overlay, "display-height"), ==, 480);
  g_signal_connect (overlay, "notify::display-height", G_CALLBACK (count), &notified);

  test_launch ("filesrc location=pal.mpg ! cx2341xdec");
  g_assert_cmpuint (get_uint (overlay, "display-height"), ==, 576);
  g_assert_cmpint (notified, ==, 1);
  test_pipeline_set_state (logo, GST_STATE_NULL);

  /* The part that NTSC had no room for is there in every frame of the film. */
  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.y4m", NULL);
  g_autoptr (GBytes) part = test_decode_video ("tv.y4m", "crop=64:80:64:480", "gray");
  const guint8 *pixels = g_bytes_get_data (part, NULL);
  guint pictures = 0;

  for (guint frame = 0; frame < numbers->len; frame++) {
    if (g_array_index (numbers, gint, frame) < 0)
      continue;
    pictures++;
    for (gint i = 0; i < 64 * 80; i++)
      g_assert_cmpuint (pixels[frame * 64 * 80 + i], ==, 255);
  }
  g_assert_cmpuint (pictures, >=, 8);
}

static void
test_extreme_scaling (void)
{
  static const gint sizes[][4] = { { 1, 1, 3, 7 }, { 33, 5, 40, 1 }, { 2, 4, 9, 5 }, { 7, 9, 2, 4 },
    { 400, 2, 40, 8192 } };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (Tv) tv = tv_new (TV_QUICK);
    g_autoptr (Picture) white = picture_new_solid (G_MAXUINT32, sizes[i][2], sizes[i][3]);
    g_autoptr (Overlay) overlay = overlay_new ("");

    g_object_set (overlay->element, "width", sizes[i][2], "height", sizes[i][3], NULL);
    overlay_show (overlay,
        sample_launch ("videotestsrc pattern=white ! video/x-raw,format=Y444,"
                       "interlace-mode=interleaved,width=%d,height=%d",
            sizes[i][0], sizes[i][1]));
    /* GStreamer's 8-bit scaler loses a few levels at such ratios. */
    tv_expect_pictures (tv, &white, 1, 10);
  }
}

static void
test_no_caps (void)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("fakesrc num-buffers=1 sizetype=fixed sizemax=10 ! cx2341xosdoverlay");
  const GError *error = test_pipeline_expect_error (pipeline);

  g_assert_error (error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION);
  test_assert_contains (error->message, "pngdec");
}

typedef struct {
  const gchar *name;
  const gchar *line;
  gboolean is_about_stream;
  gint code;
  const gchar *complaint;
} Failure;

#define SOURCE "videotestsrc num-buffers=2 ! "

static const Failure failures[] = {
  { "no-osd", SOURCE "cx2341xosdoverlay device=virtual:board=pvr150", FALSE,
      GST_RESOURCE_ERROR_SETTINGS, "PVR-350" },
  { "bad-option", SOURCE "cx2341xosdoverlay device=virtual:colour=red", FALSE,
      GST_RESOURCE_ERROR_SETTINGS, "colour" },
  { "too-large", SOURCE "video/x-raw,format=GRAY8,width=8200,height=2 ! cx2341xosdoverlay", TRUE,
      GST_STREAM_ERROR_FORMAT, "at most 8192" },
  { "short-buffer",
      "fakesrc num-buffers=2 sizetype=fixed sizemax=100 ! "
      "video/x-raw,format=BGRA,width=64,height=64,framerate=1/1 ! cx2341xosdoverlay",
      TRUE, GST_STREAM_ERROR_FORMAT, "100 bytes" },
};

static void
test_failure (gconstpointer data)
{
  const Failure *failure = data;
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s", failure->line);
  const GError *error = test_pipeline_expect_error (pipeline);

  g_assert_error (
      error, (failure->is_about_stream ? GST_STREAM_ERROR : GST_RESOURCE_ERROR), failure->code);
  test_assert_contains (error->message, failure->complaint);
}

int
main (int argc, char **argv)
{
  stage_init (&argc, &argv);
  g_test_add_func ("/overlay/alphas", test_alphas);
  g_test_add_func ("/overlay/key-and-filter", test_key_and_filter);
  g_test_add_func ("/overlay/plane-is-shared", test_plane_is_shared);
  g_test_add_func ("/overlay/last-value-wins", test_last_value_wins);
  g_test_add_func ("/overlay/render-rectangle", test_render_rectangle);
  g_test_add_func ("/overlay/scaled-hotspot-and-pan", test_scaled_hotspot_and_pan);
  g_test_add_func ("/overlay/new-palette-sends-no-pixels", test_new_palette_sends_no_pixels);
  g_test_add_func ("/overlay/same-picture-sends-nothing", test_same_picture_sends_nothing);
  g_test_add_func ("/overlay/stays-until-stopped", test_stays_until_stopped);
  g_test_add_func ("/overlay/gives-buffers-back", test_gives_buffers_back);
  g_test_add_func ("/overlay/same-memory-new-offset", test_same_memory_new_offset);
  g_test_add_func ("/overlay/follows-the-decoder-to-pal", test_follows_the_decoder_to_pal);
  g_test_add_func ("/overlay/extreme-scaling", test_extreme_scaling);
  g_test_add_func ("/overlay/error/no-caps", test_no_caps);
  for (guint i = 0; i < G_N_ELEMENTS (failures); i++) {
    g_autofree gchar *path = g_strconcat ("/overlay/error/", failures[i].name, NULL);

    g_test_add_data_func (path, &failures[i], test_failure);
  }
  return test_gst_run ();
}
