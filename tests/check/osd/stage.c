/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stage.h"

#include <gst/app/app.h>
#include <string.h>

#define DEADLINE (TEST_DEADLINE_SECONDS * GST_SECOND)
#define PLANE_FORMAT (G_BYTE_ORDER == G_LITTLE_ENDIAN ? "BGRA" : "ARGB")

void
stage_init (int *argc, char ***argv)
{
  g_setenv ("CX2341X_DEVICE", "virtual", TRUE);
  test_gst_init (argc, argv);
}

static void
feed (TestPipeline *pipeline, const gchar *name, GstSample *sample)
{
  GstAppSrc *source = GST_APP_SRC (test_pipeline_get (pipeline, name));

  gst_app_src_push_sample (source, sample);
  gst_app_src_end_of_stream (source);
}

static GstSample *
pull (TestPipeline *pipeline)
{
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);

  GstSample *sample =
      gst_app_sink_try_pull_preroll (GST_APP_SINK (test_pipeline_get (pipeline, "out")), DEADLINE);

  g_assert_nonnull (sample);
  return sample;
}

GstSample *
sample_launch (const gchar *format, ...)
{
  TEST_FORMAT (description, format);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s ! appsink name=out", description);

  return pull (pipeline);
}

GstSample *
sample_from_picture (const Picture *picture)
{
  const Cx2341xImage *image = &picture->image;
  const gsize size = (gsize) image->height * image->stride;
  const GstVideoFormat format = image->format == CX2341X_PIXELS_BGRA ? GST_VIDEO_FORMAT_BGRA
      : image->format == CX2341X_PIXELS_RGB565                       ? GST_VIDEO_FORMAT_RGB16
                                                                     : GST_VIDEO_FORMAT_RGB8P;
  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (NULL, size + 1024, NULL);
  GstVideoInfo info;

  gst_buffer_fill (buffer, 0, image->pixels, size);
  gst_buffer_fill (buffer, size, picture->palette, 1024);
  gst_video_info_set_format (&info, format, image->width, image->height);
  gst_buffer_add_video_meta_full (buffer, 0, format, image->width, image->height,
      GST_VIDEO_INFO_N_PLANES (&info), (gsize[4]){ 0, size }, (gint[4]){ image->stride, 4 });
  GST_BUFFER_PTS (buffer) = 0;
  info.fps_n = 25;

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);

  return gst_sample_new (buffer, caps, NULL, NULL);
}

static GstSample *
convert (GstSample *sample, const gchar *format)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("appsrc name=in format=time ! videoconvert dither=none ! "
                         "video/x-raw,format=%s ! appsink name=out",
          format);

  feed (pipeline, "in", sample);
  return pull (pipeline);
}

GstSample *
sample_new (const gchar *format, gint width, gint height, guint32 seed)
{
  g_autoptr (Picture) picture = picture_new_solid (0, width, height);

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++) {
      const guint32 alpha = CLAMP (400 * (x + y) / (width + height) - 50, 0, 255);
      const guint32 colour =
          alpha << 24 | 255 * x / width << 16 | 255 * y / height << 8 | (seed & 255);

      picture_fill (
          picture, x, y, 1, 1, colour ^ (seed & 256 ? 0xFF0000 : 0) ^ (seed & 512 ? 0xFF00 : 0));
    }
  }

  g_autoptr (GstSample) sample = sample_from_picture (picture);

  return convert (sample, format);
}

Overlay *
overlay_new (const gchar *properties)
{
  g_autofree gchar *description =
      g_strconcat ("cx2341xosdoverlay sync=false async=false ", properties, NULL);
  g_autoptr (GError) error = NULL;
  Overlay *self = g_new0 (Overlay, 1);

  self->element = gst_object_ref_sink (gst_parse_launch (description, &error));
  g_assert_no_error (error);
  self->bus = gst_bus_new ();
  gst_element_set_bus (self->element, self->bus);
  self->harness = gst_harness_new_with_element (self->element, "sink", NULL);
  gst_harness_play (self->harness);
  return self;
}

GError *
overlay_pop_problem (Overlay *self, GstMessageType type)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (self->bus, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
  GError *error = NULL;

  if (message == NULL)
    return NULL;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else
    gst_message_parse_warning (message, &error, NULL);
  if (GST_MESSAGE_TYPE (message) != type)
    g_assert_no_error (error);
  return error;
}

void
overlay_free (Overlay *self)
{
  gst_harness_teardown (self->harness);
  g_assert_null (overlay_pop_problem (self, GST_MESSAGE_UNKNOWN));
  gst_object_unref (self->element);
  gst_object_unref (self->bus);
  g_clear_pointer (&self->sample, gst_sample_unref);
  g_free (self);
}

GstFlowReturn
overlay_push (Overlay *self, GstSample *sample)
{
  GstCaps *caps = gst_sample_get_caps (sample);

  if (self->sample == NULL || !gst_caps_is_equal (caps, gst_sample_get_caps (self->sample)))
    gst_harness_set_src_caps (self->harness, gst_caps_ref (caps));
  g_clear_pointer (&self->sample, gst_sample_unref);
  self->sample = sample;
  return gst_harness_push (self->harness, gst_buffer_ref (gst_sample_get_buffer (sample)));
}

void
overlay_show (Overlay *self, GstSample *sample)
{
  const GstFlowReturn result = overlay_push (self, sample);

  if (result != GST_FLOW_OK)
    g_assert_null (overlay_pop_problem (self, GST_MESSAGE_UNKNOWN));
  g_assert_cmpint (result, ==, GST_FLOW_OK);
}

guint32 *
sample_to_plane (GstSample *sample)
{
  g_autoptr (GstSample) converted = convert (sample, PLANE_FORMAT);
  guint32 *plane = g_new0 (guint32, SCREEN_PIXELS);
  GstVideoFrame frame;
  GstVideoInfo info;

  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (converted)) &&
      gst_video_frame_map (&frame, &info, gst_sample_get_buffer (converted), GST_MAP_READ));
  for (gint y = 0; y < info.height; y++) {
    memcpy (plane + y * SCREEN_WIDTH, (guint8 *) frame.data[0] + y * frame.info.stride[0],
        info.width * sizeof *plane);
  }
  gst_video_frame_unmap (&frame);
  gst_sample_unref (sample);
  return plane;
}

static gint
get_int (const Overlay *overlay, const gchar *name)
{
  gint value;

  g_object_get (overlay->element, name, &value, NULL);
  return value;
}

/* sample_new() leaves junk in it, which videoconvert may take for alpha. */
static gboolean
has_unused_byte (GstSample *sample)
{
  const GstStructure *caps = gst_caps_get_structure (gst_sample_get_caps (sample), 0);

  return strchr (gst_structure_get_string (caps, "format"), 'x') != NULL;
}

/* The compositor has no pan and no hotspot; with either, the overlay must not be scaled. */
static void
describe (GString *mixer, GString *sources, Overlay *const *overlays, guint count, guint i)
{
  const Overlay *overlay = overlays[i];
  gchar number[G_ASCII_DTOSTR_BUF_SIZE];
  gdouble alpha;
  guint rank = 0;

  g_object_get (overlay->element, "alpha", &alpha, NULL);
  for (guint other = 0; other < count; other++)
    rank += get_int (overlays[other], "zorder") < get_int (overlay, "zorder") + (other < i);
  g_string_append_printf (mixer,
      " sink_%u::xpos=%d sink_%u::ypos=%d sink_%u::width=%d sink_%u::height=%d "
      "sink_%u::zorder=%u sink_%u::alpha=%s",
      i, get_int (overlay, "xpos") - get_int (overlay, "hotspot-x"), i,
      get_int (overlay, "ypos") - get_int (overlay, "hotspot-y"), i, get_int (overlay, "width"), i,
      get_int (overlay, "height"), i, rank, i,
      g_ascii_dtostr (number, sizeof number, alpha * get_int (overlay, "visible")));
  g_string_append_printf (sources,
      " appsrc name=in%u format=time ! %s videoconvert dither=none ! video/x-raw,format=BGRA ! "
      "videocrop left=%d top=%d ! mix.sink_%u",
      i, has_unused_byte (overlay->sample) ? "videoconvert ! video/x-raw,format=RGB !" : "",
      get_int (overlay, "pan-x"), get_int (overlay, "pan-y"), i);
}

guint32 *
overlays_compose (Overlay *const *overlays, guint count)
{
  g_autoptr (GString) mixer = g_string_new ("compositor name=mix background=transparent");
  g_autoptr (GString) sources = g_string_new (NULL);

  for (guint i = 0; i < count; i++)
    describe (mixer, sources, overlays, count, i);

  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("%s ! video/x-raw,format=BGRA,width=720,height=480,pixel-aspect-ratio=1/1 "
                         "! appsink name=out %s",
          mixer->str, sources->str);

  for (guint i = 0; i < count; i++) {
    g_autofree gchar *name = g_strdup_printf ("in%u", i);

    feed (pipeline, name, overlays[i]->sample);
  }
  return sample_to_plane (pull (pipeline));
}

void
overlays_expect (Tv *tv, Overlay *const *overlays, guint count, const TvMix *mix)
{
  g_autofree guint32 *plane = overlays_compose (overlays, count);

  tv_expect (tv, plane, mix);
}
