/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xvideosrc
 *
 * Captures uncompressed video from a CX23415 or CX23416 card. Downstream's caps choose the size,
 * unless a cx2341xenc on the same card does.
 *
 * |[
 * gst-launch-1.0 cx2341xvideosrc input=svideo1 ! deinterlace ! videoconvert ! autovideosink
 * ]|
 */
#include "capture/gstcx2341xsource.h"

#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (video_debug);
#define GST_CAT_DEFAULT video_debug

#define GST_TYPE_CX2341X_VIDEO_SRC (gst_cx2341x_video_src_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xVideoSrc, gst_cx2341x_video_src, GST, CX2341X_VIDEO_SRC, GstPushSrc)

struct _GstCx2341xVideoSrc {
  GstPushSrc parent;
  GstCx2341xSource source;
  GstVideoInfo info;
};

G_DEFINE_TYPE_WITH_CODE (GstCx2341xVideoSrc, gst_cx2341x_video_src, GST_TYPE_PUSH_SRC,
    { gst_cx2341x_signal_add_interfaces (g_define_type_id); })
GST_ELEMENT_REGISTER_DECLARE (cx2341xvideosrc);
GST_ELEMENT_REGISTER_DEFINE (
    cx2341xvideosrc, "cx2341xvideosrc", GST_RANK_NONE, GST_TYPE_CX2341X_VIDEO_SRC);

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS ("video/x-raw, format = (string) { NV12, I420 }, "
                         "width = (int) [ 48, 720, 16 ], height = (int) [ 96, 576, 32 ], "
                         "framerate = (fraction) { 30000/1001, 25/1 }, "
                         "interlace-mode = (string) interleaved, "
                         "field-order = (string) top-field-first"));

static Cx2341xCapture *
open_capture (G_GNUC_UNUSED GstElement *element, Cx2341xDevice *device, GError **error)
{
  return cx2341x_capture_new (device, CX2341X_CAPTURE_VIDEO, error);
}

static void
make_wish (Cx2341xSettings *wish, const GstCaps *caps, const Cx2341xSettings *planned)
{
  gst_cx2341x_peer_wish_for (
      wish, CX2341X_SETTING_WIDTH, caps, "width", planned, CX2341X_PICTURE_WIDTH);
  gst_cx2341x_peer_wish_for (wish, CX2341X_SETTING_HEIGHT, caps, "height", planned,
      cx2341x_norm_get_height (cx2341x_settings_get_norm (planned)));
}

/* BT.601: the picture's shape is that of the middle 704 of the 720 pixels. */
static void
set_pixel_aspect (GstVideoInfo *info, const Cx2341xSettings *settings)
{
  static const gint shapes[][2] = {
    [CX2341X_ASPECT_4_3] = { 4, 3 },
    [CX2341X_ASPECT_16_9] = { 16, 9 },
    [CX2341X_ASPECT_221_100] = { 221, 100 },
  };
  const gint aspect = cx2341x_settings_get (settings, CX2341X_SETTING_ASPECT);

  if (aspect != CX2341X_ASPECT_1_1) {
    gst_util_fraction_multiply (shapes[aspect][0], shapes[aspect][1],
        info->height * CX2341X_PICTURE_WIDTH, info->width * 704, &info->par_n, &info->par_d);
  }
}

static GstCaps *
describe (const Cx2341xSettings *settings, GstVideoFormat format)
{
  const gboolean is_50hz = cx2341x_norm_is_50hz (cx2341x_settings_get_norm (settings));
  GstVideoInfo info;

  gst_video_info_set_interlaced_format (&info, format, GST_VIDEO_INTERLACE_MODE_INTERLEAVED,
      cx2341x_settings_get (settings, CX2341X_SETTING_WIDTH),
      cx2341x_settings_get (settings, CX2341X_SETTING_HEIGHT));
  GST_VIDEO_INFO_FIELD_ORDER (&info) = GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
  gst_cx2341x_get_frame_rate (settings, &info.fps_n, &info.fps_d);
  set_pixel_aspect (&info, settings);
  info.chroma_site = GST_VIDEO_CHROMA_SITE_MPEG2;
  info.colorimetry = (GstVideoColorimetry){ GST_VIDEO_COLOR_RANGE_16_235,
    GST_VIDEO_COLOR_MATRIX_BT601, GST_VIDEO_TRANSFER_BT601,
    is_50hz ? GST_VIDEO_COLOR_PRIMARIES_BT470BG : GST_VIDEO_COLOR_PRIMARIES_SMPTE170M };
  return gst_video_info_to_caps (&info);
}

static GstCaps *
make_caps (GstElement *element, const Cx2341xPacket *packet)
{
  GstCaps *offer = describe (packet->settings, GST_VIDEO_FORMAT_NV12);

  gst_caps_append (offer, describe (packet->settings, GST_VIDEO_FORMAT_I420));
  GST_DEBUG_OBJECT (element, "offering %" GST_PTR_FORMAT, offer);

  g_autoptr (GstCaps) common = gst_cx2341x_peer_filter (element, offer);
  if (gst_caps_is_empty (common))
    return NULL;
  return describe (packet->settings,
      gst_video_format_from_string (
          gst_structure_get_string (gst_caps_get_structure (common, 0), "format")));
}

static void
estimate (const Cx2341xSettings *settings, GstClockTime *delay, guint *byte_rate)
{
  const GstClockTime frame = gst_cx2341x_get_frame_rate (settings, NULL, NULL);

  /* One frame to scan it, and one to fetch it. */
  *delay = 2 * frame;
  *byte_rate = gst_util_uint64_scale (
      CX2341X_PICTURE_WIDTH * 3 / 2 * cx2341x_settings_get (settings, CX2341X_SETTING_HEIGHT),
      GST_SECOND, frame);
}

static const GstCx2341xSourceOps ops = {
  .needed = CX2341X_CAN_CAPTURE_YUV,
  .open = open_capture,
  .wish = make_wish,
  .make_caps = make_caps,
  .estimate = estimate,
};

static gboolean
set_caps (GstBaseSrc *src, GstCaps *caps)
{
  return gst_video_info_from_caps (&GST_CX2341X_VIDEO_SRC (src)->info, caps);
}

static gboolean
decide_allocation (GstBaseSrc *src, GstQuery *query)
{
  const guint frame_size = GST_CX2341X_VIDEO_SRC (src)->info.size;
  g_autoptr (GstBufferPool) pool = NULL;
  guint size = 0;
  guint min = 0;
  guint max = 0;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps)
    return TRUE;
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  if (!pool)
    pool = gst_video_buffer_pool_new ();
  gst_query_set_nth_allocation_pool (query, 0, pool, MAX (size, frame_size), min, max);

  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL)) {
    GstStructure *config = gst_buffer_pool_get_config (pool);

    gst_buffer_pool_config_set_params (config, caps, MAX (size, frame_size), min, max);
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config (pool, config);
  }
  return GST_BASE_SRC_CLASS (gst_cx2341x_video_src_parent_class)->decide_allocation (src, query);
}

static gboolean
draw (GstCx2341xVideoSrc *self, const Cx2341xPacket *packet, GstBuffer *buffer)
{
  GstVideoFrame frame;

  if (!gst_video_frame_map (&frame, &self->info, buffer, GST_MAP_WRITE))
    return FALSE;

  Cx2341xPicture picture = {
    .layout = GST_VIDEO_FRAME_FORMAT (&frame) == GST_VIDEO_FORMAT_NV12 ? CX2341X_PICTURE_SEMI_PLANAR
                                                                       : CX2341X_PICTURE_PLANAR,
    .width = self->info.width,
    .height = self->info.height,
  };
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES (&frame); i++) {
    picture.planes[i] = GST_VIDEO_FRAME_PLANE_DATA (&frame, i);
    picture.strides[i] = GST_VIDEO_FRAME_PLANE_STRIDE (&frame, i);
  }
  cx2341x_packet_read_picture (packet, &picture);
  gst_video_frame_unmap (&frame);
  return TRUE;
}

static GstFlowReturn
create (GstPushSrc *src, GstBuffer **buffer)
{
  GstCx2341xVideoSrc *self = GST_CX2341X_VIDEO_SRC (src);
  g_autoptr (Cx2341xPacket) packet = NULL;
  g_autoptr (GstBuffer) frame = NULL;
  GstFlowReturn flow = gst_cx2341x_source_read (&self->source, &packet);

  if (flow == GST_FLOW_OK)
    flow = GST_BASE_SRC_GET_CLASS (src)->alloc (GST_BASE_SRC (src), 0, self->info.size, &frame);
  if (flow != GST_FLOW_OK)
    return flow;
  if (!draw (self, packet, frame)) {
    GST_ELEMENT_ERROR (self, RESOURCE, WRITE,
        ("A buffer from downstream cannot be written to. Put a videoconvert in between."), (NULL));
    return GST_FLOW_ERROR;
  }
  gst_cx2341x_source_stamp (&self->source, packet, frame);
  GST_BUFFER_FLAG_SET (frame, GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF);
  *buffer = g_steal_pointer (&frame);
  return GST_FLOW_OK;
}

static void
gst_cx2341x_video_src_init (GstCx2341xVideoSrc *self)
{
  gst_cx2341x_source_init (&self->source, GST_BASE_SRC (self), &ops);
}

static void
gst_cx2341x_video_src_class_init (GstCx2341xVideoSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (video_debug, "cx2341xvideosrc", 0, "CX2341x raw video");
  gst_cx2341x_source_class_init (base_class, FALSE);
  base_class->set_caps = set_caps;
  base_class->decide_allocation = decide_allocation;
  GST_PUSH_SRC_CLASS (klass)->create = create;

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "CX2341x raw video source",
      "Source/Video/Hardware", "Captures uncompressed video from a CX23415 or CX23416 card",
      "The gst-cx2341x authors");
}
