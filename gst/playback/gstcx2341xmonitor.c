/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xmonitor
 *
 * The picture that a TV would show of a virtual card's output, with video and overlays mixed.
 *
 * |[
 * CX2341X_DEVICE=virtual gst-launch-1.0 filesrc location=tape.mpg ! cx2341xdec \
 *     cx2341xmonitor ! videoconvert ! autovideosink
 * ]|
 */
#include "common/gstcx2341xcard.h"

#include <cx2341x/monitor.h>
#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC (gst_cx2341x_monitor_debug);
#define GST_CAT_DEFAULT gst_cx2341x_monitor_debug

#define MAX_QUEUED_FRAMES 4
#define LONGEST_FRAME (GST_SECOND / 25)
#define PAL_HEIGHT 576

#define GST_TYPE_CX2341X_MONITOR (gst_cx2341x_monitor_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xMonitor, gst_cx2341x_monitor, GST, CX2341X_MONITOR, GstPushSrc)

typedef struct {
  GstBuffer *buffer;
  gint height;
  gboolean widescreen;
} Frame;

struct _GstCx2341xMonitor {
  GstPushSrc parent;

  GstCx2341xCard card;
  gboolean watching;
  Frame format; /* that the caps describe, without a buffer */

  GMutex lock;
  GCond arrived;
  GQueue frames;
  gboolean playing;
  gboolean flushing;
};

G_DEFINE_TYPE (GstCx2341xMonitor, gst_cx2341x_monitor, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DECLARE (cx2341xmonitor);
GST_ELEMENT_REGISTER_DEFINE (
    cx2341xmonitor, "cx2341xmonitor", GST_RANK_NONE, GST_TYPE_CX2341X_MONITOR);

static void
frame_free (Frame *frame)
{
  gst_buffer_unref (frame->buffer);
  g_free (frame);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Frame, frame_free)

/* The card's thread cannot read the pipeline's clock, which may be the card's own, so frames are
 * stamped when they leave the queue. */
static void
on_frame (const Cx2341xTvFrame *tv, gpointer user_data)
{
  GstCx2341xMonitor *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gsize plane_size = (gsize) tv->width * tv->height;

  if (!self->playing)
    return;

  Frame *frame = g_new (Frame, 1);

  *frame =
      (Frame){ gst_buffer_new_allocate (NULL, 3 * plane_size, NULL), tv->height, tv->widescreen };
  for (gsize plane = 0; plane < 3; plane++)
    gst_buffer_fill (frame->buffer, plane * plane_size, tv->planes[plane], plane_size);
  g_queue_push_tail (&self->frames, frame);
  if (self->frames.length > MAX_QUEUED_FRAMES) {
    frame_free (g_queue_pop_head (&self->frames));
    GST_BUFFER_FLAG_SET (
        ((Frame *) g_queue_peek_head (&self->frames))->buffer, GST_BUFFER_FLAG_DISCONT);
  }
  g_cond_signal (&self->arrived);
}

static Frame *
wait_for_frame (GstCx2341xMonitor *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (!self->flushing && self->frames.length == 0)
    g_cond_wait (&self->arrived, &self->lock);
  return self->flushing ? NULL : g_queue_pop_head (&self->frames);
}

static GstVideoInfo
describe (const Frame *frame)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_Y444, CX2341X_PICTURE_WIDTH, frame->height);
  gst_video_colorimetry_from_string (&info.colorimetry, GST_VIDEO_COLORIMETRY_BT601);
  cx2341x_norm_get_frame_rate (
      frame->height == PAL_HEIGHT ? CX2341X_NORM_PAL : CX2341X_NORM_NTSC, &info.fps_n, &info.fps_d);
  gst_util_fraction_multiply (frame->widescreen ? 16 : 4, frame->widescreen ? 9 : 3, frame->height,
      CX2341X_PICTURE_WIDTH, &info.par_n, &info.par_d);
  return info;
}

static GstFlowReturn
create (GstPushSrc *source, GstBuffer **buffer)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (source);
  g_autoptr (Frame) frame = wait_for_frame (self);

  if (!frame)
    return GST_FLOW_FLUSHING;

  const GstVideoInfo info = describe (frame);

  if (frame->height != self->format.height || frame->widescreen != self->format.widescreen) {
    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);

    GST_DEBUG_OBJECT (self, "the TV shows %" GST_PTR_FORMAT, caps);
    if (!gst_base_src_set_caps (GST_BASE_SRC (self), caps))
      return GST_PAD_IS_FLUSHING (GST_BASE_SRC_PAD (self)) ? GST_FLOW_FLUSHING
                                                           : GST_FLOW_NOT_NEGOTIATED;
    self->format = (Frame){ NULL, frame->height, frame->widescreen };
  }
  GST_BUFFER_PTS (frame->buffer) = gst_element_get_current_running_time (GST_ELEMENT (self));
  GST_BUFFER_DURATION (frame->buffer) =
      gst_util_uint64_scale_int (GST_SECOND, info.fps_d, info.fps_n);
  *buffer = gst_buffer_ref (frame->buffer);
  return GST_FLOW_OK;
}

/* The TV decides the caps, frame by frame. */
static gboolean
negotiate (G_GNUC_UNUSED GstBaseSrc *source)
{
  return TRUE;
}

static gboolean
query (GstBaseSrc *source, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (gst_cx2341x_monitor_parent_class)->query (source, query);
  gst_query_set_latency (query, TRUE, LONGEST_FRAME, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static gboolean
set_flushing (GstBaseSrc *source, gboolean flushing)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (source);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->flushing = flushing;
  g_cond_signal (&self->arrived);
  return TRUE;
}

static gboolean
unlock (GstBaseSrc *source)
{
  return set_flushing (source, TRUE);
}

static gboolean
unlock_stop (GstBaseSrc *source)
{
  return set_flushing (source, FALSE);
}

static gboolean
start (GstBaseSrc *source)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (source);
  g_autoptr (GError) error = NULL;

  self->format = (Frame){ 0 };
  self->watching = cx2341x_device_watch_tv (self->card.device, on_frame, self, &error);
  if (!self->watching)
    gst_cx2341x_card_fail (&self->card, error);
  return self->watching;
}

static gboolean
stop (GstBaseSrc *source)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (source);

  if (self->watching)
    cx2341x_device_unwatch_tv (self->card.device);
  self->watching = FALSE;
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (element);

  g_mutex_lock (&self->lock);
  self->playing = GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING;
  if (!self->playing)
    g_queue_clear_full (&self->frames, (GDestroyNotify) frame_free);
  g_mutex_unlock (&self->lock);
  return gst_cx2341x_card_change_state (&self->card, gst_cx2341x_monitor_parent_class, transition);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  if (!gst_cx2341x_card_set_property (&GST_CX2341X_MONITOR (object)->card, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (!gst_cx2341x_card_get_property (&GST_CX2341X_MONITOR (object)->card, id, value))
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
}

static void
finalize (GObject *object)
{
  GstCx2341xMonitor *self = GST_CX2341X_MONITOR (object);

  g_cond_clear (&self->arrived);
  g_mutex_clear (&self->lock);
  gst_cx2341x_card_finalize (&self->card);
  G_OBJECT_CLASS (gst_cx2341x_monitor_parent_class)->finalize (object);
}

static void
gst_cx2341x_monitor_init (GstCx2341xMonitor *self)
{
  gst_cx2341x_card_init (&self->card, GST_ELEMENT (self), CX2341X_CAN_MONITOR);
  g_mutex_init (&self->lock);
  g_cond_init (&self->arrived);
  gst_base_src_set_live (GST_BASE_SRC (self), TRUE);
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

static void
gst_cx2341x_monitor_class_init (GstCx2341xMonitorClass *klass)
{
  static GstStaticPadTemplate template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
      GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("video/x-raw, format = (string) Y444, width = (int) 720, "
                       "height = (int) { 480, 576 }, framerate = (fraction) { 30000/1001, 25/1 }"));
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_cx2341x_monitor_debug, "cx2341xmonitor", 0, "Virtual card's TV");
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  gst_cx2341x_card_install_properties (object_class);

  gst_element_class_set_static_metadata (element_class, "CX2341x TV monitor", "Source/Video",
      "The picture on a virtual card's TV output", "The gst-cx2341x authors");
  gst_element_class_add_static_pad_template (element_class, &template);
  element_class->change_state = change_state;

  source_class->start = start;
  source_class->stop = stop;
  source_class->negotiate = negotiate;
  source_class->query = query;
  source_class->unlock = unlock;
  source_class->unlock_stop = unlock_stop;
  GST_PUSH_SRC_CLASS (klass)->create = create;
}
