/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/gstcx2341xlayer.h"

#include <math.h>
#include <string.h>

#define PALETTE_SIZE 256

struct GstCx2341xLayer {
  Cx2341xDevice *device; /* kept alive by the region */
  Cx2341xRegion *region;

  /* Of the region's image. */
  gint width;
  gint height;
  gboolean premultiplied;

  GstVideoConverter *converter;
  GstVideoInfo from;
  GstVideoInfo to;
  GstBuffer *converted[2];
};

static const struct {
  GstVideoFormat video;
  Cx2341xPixelFormat pixels;
} direct_formats[] = {
  { GST_VIDEO_FORMAT_BGRA, CX2341X_PIXELS_BGRA },
  { GST_VIDEO_FORMAT_RGBA, CX2341X_PIXELS_RGBA },
  { GST_VIDEO_FORMAT_ARGB, CX2341X_PIXELS_ARGB },
  { GST_VIDEO_FORMAT_ABGR, CX2341X_PIXELS_ABGR },
  { GST_VIDEO_FORMAT_BGRx, CX2341X_PIXELS_BGRX },
  { GST_VIDEO_FORMAT_RGBx, CX2341X_PIXELS_RGBX },
  { GST_VIDEO_FORMAT_xRGB, CX2341X_PIXELS_XRGB },
  { GST_VIDEO_FORMAT_xBGR, CX2341X_PIXELS_XBGR },
  { GST_VIDEO_FORMAT_RGB, CX2341X_PIXELS_RGB },
  { GST_VIDEO_FORMAT_BGR, CX2341X_PIXELS_BGR },
  { GST_VIDEO_FORMAT_RGB16, CX2341X_PIXELS_RGB565 },
  { GST_VIDEO_FORMAT_RGB15, CX2341X_PIXELS_XRGB1555 },
  { GST_VIDEO_FORMAT_RGB8P, CX2341X_PIXELS_INDEXED8 },
};

gint
gst_cx2341x_scale (gint64 value, gint to, gint from)
{
  const gdouble scaled = (gdouble) value * to / from;

  return lround (CLAMP (scaled, G_MININT / 4, G_MAXINT / 4));
}

GstCx2341xLayer *
gst_cx2341x_layer_new (Cx2341xDevice *device, GError **error)
{
  Cx2341xRegion *region = cx2341x_region_new (device, error);

  if (region == NULL)
    return NULL;

  GstCx2341xLayer *self = g_new0 (GstCx2341xLayer, 1);

  self->device = device;
  self->region = region;
  return self;
}

static void
drop_converter (GstCx2341xLayer *self)
{
  g_clear_pointer (&self->converter, gst_video_converter_free);
  gst_clear_buffer (&self->converted[0]);
  gst_clear_buffer (&self->converted[1]);
}

void
gst_cx2341x_layer_free (GstCx2341xLayer *self)
{
  cx2341x_region_free (self->region);
  drop_converter (self);
  g_free (self);
}

static gboolean
check_size (gint width, gint height, GError **error)
{
  if (MAX (width, height) <= CX2341X_MAX_REGION_SIZE)
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
      "An overlay of %dx%d pixels is too large. "
      "Scale it to at most %d each way, for instance with videoscale.",
      width, height, CX2341X_MAX_REGION_SIZE);
  return FALSE;
}

static gboolean
find_direct_format (const GstVideoInfo *info, Cx2341xPixelFormat *format)
{
  for (guint i = 0; i < G_N_ELEMENTS (direct_formats); i++) {
    if (direct_formats[i].video == GST_VIDEO_INFO_FORMAT (info)) {
      *format = direct_formats[i].pixels;
      return TRUE;
    }
  }
  return FALSE;
}

static void
refuse_conversion (const GstCx2341xLayer *self, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
      "The overlay cannot be converted to %dx%d RGB. Use a smaller size.", self->to.width,
      self->to.height);
}

static gboolean
prepare_converter (
    GstCx2341xLayer *self, const GstVideoInfo *from, gint width, gint height, GError **error)
{
  if (self->converter != NULL && gst_video_info_is_equal (from, &self->from) &&
      self->to.width == width && self->to.height == height)
    return TRUE;

  drop_converter (self);
  self->from = *from;
  gst_video_info_set_interlaced_format (
      &self->to, GST_VIDEO_FORMAT_BGRA, from->interlace_mode, width, height);
  self->to.fps_n = from->fps_n;
  self->to.fps_d = from->fps_d;
  self->converter = gst_video_converter_new (&self->from, &self->to,
      gst_structure_new ("config", GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
          GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, NULL));
  if (self->converter == NULL)
    refuse_conversion (self, error);
  return self->converter != NULL;
}

static GstVideoFrame *
map (const GstVideoInfo *info, GstBuffer *buffer, GstMapFlags flags, GError **error)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const gboolean agrees = meta == NULL ||
      (meta->format == GST_VIDEO_INFO_FORMAT (info) && meta->width >= (guint) info->width &&
          meta->height >= (guint) info->height);
  g_autofree GstVideoFrame *frame = g_new (GstVideoFrame, 1);

  if (agrees && gst_video_frame_map (frame, info, buffer, flags)) {
    /* A video meta may describe a larger picture than the caps. */
    frame->info.width = info->width;
    frame->info.height = info->height;
    return g_steal_pointer (&frame);
  }
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
      "A buffer of %" G_GSIZE_FORMAT " bytes does not hold a %dx%d %s picture. "
      "Make the caps agree with the data.",
      gst_buffer_get_size (buffer), info->width, info->height, GST_VIDEO_INFO_NAME (info));
  return NULL;
}

static void
unmap (gpointer frame)
{
  gst_video_frame_unmap (frame);
  g_free (frame);
}

/* The region takes the frame, and reads it where it lies until it has another. */
static gboolean
lend_frame (GstCx2341xLayer *self, GstVideoFrame *frame, Cx2341xPixelFormat format,
    const Cx2341xLayout *layout, GError **error)
{
  const Cx2341xImage image = {
    .format = format,
    .width = GST_VIDEO_FRAME_WIDTH (frame),
    .height = GST_VIDEO_FRAME_HEIGHT (frame),
    .pixels = GST_VIDEO_FRAME_PLANE_DATA (frame, 0),
    .stride = GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0),
    .premultiplied = self->premultiplied,
  };

  cx2341x_osd_begin (self->device);
  if (format == CX2341X_PIXELS_INDEXED8) {
    guint32 palette[PALETTE_SIZE];

    memcpy (palette, GST_VIDEO_FRAME_PLANE_DATA (frame, 1), sizeof palette);
    cx2341x_region_set_palette (self->region, palette, PALETTE_SIZE);
  }
  cx2341x_region_set_layout (self->region, layout);

  const gboolean taken = cx2341x_region_lend_image (self->region, &image, unmap, frame, error);

  cx2341x_osd_end (self->device);
  return taken;
}

/* The one that the region is not reading, since each mapped frame holds a reference. */
static GstBuffer *
get_spare_buffer (GstCx2341xLayer *self, GError **error)
{
  const gboolean first_is_lent =
      self->converted[0] != NULL && !gst_buffer_is_writable (self->converted[0]);
  GstBuffer **spare = &self->converted[first_is_lent];
  gpointer memory = *spare == NULL ? g_try_malloc (self->to.size) : NULL;

  if (memory != NULL)
    *spare = gst_buffer_new_wrapped (memory, self->to.size);
  if (*spare == NULL)
    refuse_conversion (self, error);
  return *spare;
}

static GstVideoFrame *
convert (GstCx2341xLayer *self, const GstVideoFrame *frame, const GstVideoInfo *info,
    const GstCx2341xLayerPicture *picture, GError **error)
{
  if (!prepare_converter (self, info, picture->width, picture->height, error))
    return NULL;

  GstBuffer *buffer = get_spare_buffer (self, error);
  GstVideoFrame *converted = buffer ? map (&self->to, buffer, GST_MAP_READWRITE, error) : NULL;

  if (converted != NULL)
    gst_video_converter_frame (self->converter, frame, converted);
  return converted;
}

/* The converter aborts when it scales fields of unequal height, and that includes their chroma. */
static GstVideoInfo
describe_source (const GstCx2341xLayerPicture *picture)
{
  GstVideoInfo info = *picture->info;

  if ((info.height | picture->height) % 4 != 0)
    info.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
  return info;
}

gboolean
gst_cx2341x_layer_show (GstCx2341xLayer *self, const GstCx2341xLayerPicture *picture,
    gboolean is_new, const Cx2341xLayout *layout, GError **error)
{
  const GstVideoInfo source = describe_source (picture);
  const GstVideoInfo *info = &source;
  /* The converter may take the unused byte of BGRx and its kin for alpha. */
  Cx2341xPixelFormat format =
      GST_VIDEO_INFO_HAS_ALPHA (info) ? CX2341X_PIXELS_BGRA : CX2341X_PIXELS_BGRX;

  if (!is_new && picture->width == self->width && picture->height == self->height &&
      picture->premultiplied == self->premultiplied) {
    cx2341x_region_set_layout (self->region, layout);
    return TRUE;
  }

  self->width = 0;
  self->premultiplied = picture->premultiplied;
  if (!check_size (info->width, info->height, error) ||
      !check_size (picture->width, picture->height, error))
    return FALSE;

  const gboolean direct = picture->width == info->width && picture->height == info->height &&
      find_direct_format (info, &format);
  GstVideoFrame *frame = map (info, picture->buffer, GST_MAP_READ, error);

  if (frame != NULL && !direct) {
    GstVideoFrame *original = frame;

    frame = convert (self, original, info, picture, error);
    unmap (original);
  }
  if (frame == NULL || !lend_frame (self, frame, format, layout, error))
    return FALSE;
  self->width = picture->width;
  self->height = picture->height;
  return TRUE;
}

void
gst_cx2341x_layer_hide (GstCx2341xLayer *self)
{
  cx2341x_region_set_layout (self->region, &(Cx2341xLayout){ .alpha = 0 });
}
