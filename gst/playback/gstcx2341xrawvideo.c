/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xrawvideo.h"

#define CAPTION_LINE 21
#define MAX_CAPTIONS 8

GstCaps *
gst_cx2341x_raw_video_get_native_caps (void)
{
  g_autoptr (GstCaps) all = gst_caps_from_string (GST_CX2341X_RAW_CAPS);
  g_autoptr (GstCaps) native =
      gst_caps_from_string ("video/x-raw, width = 720, height = 480, framerate = 30000/1001, "
                            "pixel-aspect-ratio = (fraction) { 8/9, 32/27 }; "
                            "video/x-raw, width = 720, height = 576, framerate = 25/1, "
                            "pixel-aspect-ratio = (fraction) { 16/15, 64/45 }");

  return gst_caps_intersect_full (native, all, GST_CAPS_INTERSECT_FIRST);
}

void
gst_cx2341x_raw_video_propose_allocation (GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  gst_query_add_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, NULL);
  gst_query_add_allocation_meta (query, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, NULL);
}

static Cx2341xPicture
describe_picture (const GstVideoFrame *frame)
{
  Cx2341xPicture picture = {
    .layout = GST_VIDEO_FRAME_N_PLANES (frame) == 2 ? CX2341X_PICTURE_SEMI_PLANAR
                                                    : CX2341X_PICTURE_PLANAR,
    .width = GST_VIDEO_FRAME_WIDTH (frame),
    .height = GST_VIDEO_FRAME_HEIGHT (frame),
  };

  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (frame); i++) {
    picture.planes[i] = GST_VIDEO_FRAME_COMP_DATA (frame, i);
    picture.strides[i] = GST_VIDEO_FRAME_COMP_STRIDE (frame, i);
  }
  return picture;
}

static Cx2341xScan
find_scan (const GstVideoFrame *frame)
{
  if (!GST_VIDEO_FRAME_IS_INTERLACED (frame))
    return CX2341X_SCAN_PROGRESSIVE;
  return GST_VIDEO_FRAME_IS_TFF (frame) ? CX2341X_SCAN_TOP_FIRST : CX2341X_SCAN_BOTTOM_FIRST;
}

/* Moves the picture's origin to the crop's, since a decoder's padded frame may not fit the card. */
static Cx2341xArea
apply_crop (Cx2341xPicture *picture, GstBuffer *buffer)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);

  if (!crop || crop->width == 0 || crop->height == 0)
    return (Cx2341xArea){ 0, 0, picture->width, picture->height };

  const gint x = (gint) MIN (crop->x, (guint) picture->width - 1) & ~1;
  const gint y = (gint) MIN (crop->y, (guint) picture->height - 1) & ~1;
  const gboolean planar = picture->layout == CX2341X_PICTURE_PLANAR;

  picture->width = (gint) MIN (crop->width, (guint) (picture->width - x));
  picture->height = (gint) MIN (crop->height, (guint) (picture->height - y));
  picture->planes[0] += y * picture->strides[0] + x;
  for (gint i = 1; i < (planar ? 3 : 2); i++)
    picture->planes[i] += y / 2 * picture->strides[i] + (planar ? x / 2 : x);
  return (Cx2341xArea){ x, y, picture->width, picture->height };
}

static guint
collect_captions (GstBuffer *buffer, Cx2341xVbiLine lines[MAX_CAPTIONS])
{
  gpointer state = NULL;
  const GstMeta *meta;
  guint count = 0;

  while (
      (meta = gst_buffer_iterate_meta_filtered (buffer, &state, GST_VIDEO_CAPTION_META_API_TYPE))) {
    const GstVideoCaptionMeta *caption = (const GstVideoCaptionMeta *) meta;
    const gboolean has_field = caption->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A;
    const gsize stride = has_field ? 3 : 2;

    if (!has_field && caption->caption_type != GST_VIDEO_CAPTION_TYPE_CEA608_RAW)
      continue;
    for (gsize at = 0; at + stride <= caption->size && count < MAX_CAPTIONS; at += stride) {
      const guint8 *pair = caption->data + at + stride - 2;

      lines[count++] = (Cx2341xVbiLine){ CX2341X_VBI_CAPTION,
        has_field && !(caption->data[at] & 0x80), CAPTION_LINE, { pair[0], pair[1] } };
    }
  }
  return count;
}

static gboolean
show_overlays (GstCx2341xComposition *overlays, GstBuffer *buffer, const Cx2341xArea *crop,
    const Cx2341xArea *window, GError **error)
{
  const GstCx2341xPlacement placement = {
    .source = { crop->x, crop->y, crop->width, crop->height },
    .window = { window->x, window->y, window->width, window->height },
    .zorder = GST_CX2341X_ZORDER_VIDEO,
    .alpha = G_MAXUINT8,
  };

  return gst_cx2341x_composition_show (overlays, buffer, &placement, error);
}

gboolean
gst_cx2341x_raw_video_show (Cx2341xPlayback *playback, GstCx2341xComposition *overlays,
    const GstVideoInfo *info, GstBuffer *buffer, GError **error)
{
  GstVideoFrame mapped;
  Cx2341xVbiLine lines[MAX_CAPTIONS];
  Cx2341xArea window;

  if (!gst_video_frame_map (&mapped, info, buffer, GST_MAP_READ)) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "A buffer does not hold a whole frame of the format in its caps. Put rawvideoparse between "
        "a file of raw video and the sink.");
    return FALSE;
  }

  Cx2341xFrame frame = {
    .picture = describe_picture (&mapped),
    .pixel_aspect = (gdouble) info->par_n / info->par_d,
    .rate = (gdouble) info->fps_n / info->fps_d,
    .scan = find_scan (&mapped),
    .lines = lines,
    .line_count = collect_captions (buffer, lines),
  };
  const Cx2341xArea crop = apply_crop (&frame.picture, buffer);
  const gboolean shown = cx2341x_playback_show_frame (playback, &frame, &window, error);

  gst_video_frame_unmap (&mapped);
  return shown && show_overlays (overlays, buffer, &crop, &window, error);
}
