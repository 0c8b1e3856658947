/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xosdoverlay
 *
 * Shows pictures on the on-screen display of a CX23415, which the card mixes over whatever its
 * decoder shows. Each instance is one region; any number share the plane. A region stays up after
 * EOS, until its element stops.
 *
 * |[
 * gst-launch-1.0 filesrc location=tape.mpg ! cx2341xdec \
 *     filesrc location=logo.png ! pngdec ! cx2341xosdoverlay xpos=40 ypos=40 global-alpha=200
 * ]|
 */
#include "osd/gstcx2341xanimator.h"
#include "osd/gstcx2341xlayer.h"
#include "osd/gstcx2341xplaneprops.h"
#include "osd/gstcx2341xregionprops.h"

#include <string.h>

GST_DEBUG_CATEGORY_STATIC (overlay_debug);
#define GST_CAT_DEFAULT overlay_debug

/* A change shows from the next frame that begins, so half a frame early is closest on average. */
#define RENDER_DELAY (18 * GST_MSECOND)

/* Up to RGB8P the library takes them as they are. */
#define FORMATS \
  "{ BGRA, RGBA, ARGB, ABGR, BGRx, RGBx, xRGB, xBGR, RGB, BGR, RGB16, RGB15, RGB8P, " \
  "AYUV, YUY2, UYVY, YVYU, VYUY, A420, Y444, Y42B, I420, YV12, NV12, " \
  "ARGB64, RGBA64_BE, GRAY8, GRAY16_BE, GRAY16_LE }"
#define WITH_SUBTITLES GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION
#define CAPS_WITH(features) GST_VIDEO_CAPS_MAKE_WITH_FEATURES (features, FORMATS) ";"

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (CAPS_WITH (GST_CAPS_FEATURE_MEMORY_SYSTEM_MEMORY) CAPS_WITH (
            GST_CAPS_FEATURE_MEMORY_SYSTEM_MEMORY ", " WITH_SUBTITLES) CAPS_WITH (WITH_SUBTITLES)));

enum {
  PROP_REGION = GST_CX2341X_PROP_FIRST_FREE,
  PROP_PLANE = PROP_REGION + GST_CX2341X_REGION_PROP_COUNT,
  PROP_OVERLAY_INTERFACE = PROP_PLANE + GST_CX2341X_PLANE_PROP_COUNT,
};

#define GST_TYPE_CX2341X_OSD_OVERLAY (gst_cx2341x_osd_overlay_get_type ())
G_DECLARE_FINAL_TYPE (
    GstCx2341xOsdOverlay, gst_cx2341x_osd_overlay, GST, CX2341X_OSD_OVERLAY, GstVideoSink)

struct _GstCx2341xOsdOverlay {
  GstVideoSink parent;

  GstCx2341xCard card;
  GstCx2341xRegionProps region; /* under the object lock */
  GstCx2341xPlaneProps plane;
  GstCx2341xAnimator animator;
  GCancellable *cancellable;
  GstVideoInfo negotiated; /* for the streaming thread */

  /* Taken before the object lock. The layer and the subtitles are there from PAUSED up. */
  GMutex draw_lock;
  GstCx2341xLayer *layer;
  GstCx2341xComposition *subtitles;
  GstBuffer *buffer; /* kept to be scaled again */
  GstVideoInfo info;
  gboolean buffer_is_new;
};

static void video_overlay_init (GstVideoOverlayInterface *iface);

G_DEFINE_TYPE_WITH_CODE (GstCx2341xOsdOverlay, gst_cx2341x_osd_overlay, GST_TYPE_VIDEO_SINK,
    G_IMPLEMENT_INTERFACE (GST_TYPE_VIDEO_OVERLAY, video_overlay_init))
GST_ELEMENT_REGISTER_DECLARE (cx2341xosdoverlay);
GST_ELEMENT_REGISTER_DEFINE (
    cx2341xosdoverlay, "cx2341xosdoverlay", GST_RANK_NONE, GST_TYPE_CX2341X_OSD_OVERLAY);

#define parent_class gst_cx2341x_osd_overlay_parent_class

/* Brings the region and its subtitles up to date with the buffer and the properties. */
static gboolean
draw (GstCx2341xOsdOverlay *self, GError **error)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->draw_lock);

  if (self->buffer == NULL)
    return TRUE;

  GST_OBJECT_LOCK (self);
  const GstCx2341xRegionProps props = self->region;
  GST_OBJECT_UNLOCK (self);

  const GstCx2341xRegionPlace place = gst_cx2341x_region_props_place (&props, &self->info);
  const GstCx2341xLayerPicture picture = { self->buffer, &self->info, props.premultiplied,
    place.width, place.height };
  const gboolean is_new = self->buffer_is_new;

  self->buffer_is_new = FALSE;
  return gst_cx2341x_layer_show (self->layer, &picture, is_new, &place.layout, error) &&
      gst_cx2341x_composition_show (self->subtitles, self->buffer, &place.subtitles, error);
}

/* A wait that is cancelled loses nothing: the picture is on its way. */
static GstFlowReturn
flush (GstCx2341xOsdOverlay *self)
{
  g_autoptr (GError) error = NULL;

  if (cx2341x_osd_flush (self->card.device, self->cancellable, &error) ||
      g_error_matches (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED))
    return GST_FLOW_OK;
  return gst_cx2341x_card_fail (&self->card, error);
}

static gboolean
have_same_layout (GstBuffer *a, GstBuffer *b)
{
  const GstVideoMeta *first = gst_buffer_get_video_meta (a);
  const GstVideoMeta *second = gst_buffer_get_video_meta (b);

  if (first == NULL || second == NULL)
    return first == second;
  return memcmp (first->offset, second->offset, first->n_planes * sizeof (gsize)) == 0 &&
      memcmp (first->stride, second->stride, first->n_planes * sizeof (gint)) == 0;
}

/* As from imagefreeze. Nobody can write to memory that the kept buffer shares. */
static gboolean
repeats_picture (const GstCx2341xOsdOverlay *self, GstBuffer *buffer)
{
  const guint count = gst_buffer_n_memory (buffer);

  if (self->buffer == NULL || gst_buffer_n_memory (self->buffer) != count)
    return FALSE;
  for (guint i = 0; i < count; i++) {
    if (gst_buffer_peek_memory (buffer, i) != gst_buffer_peek_memory (self->buffer, i))
      return FALSE;
  }
  return have_same_layout (buffer, self->buffer) &&
      gst_video_info_is_equal (&self->info, &self->negotiated);
}

static GstFlowReturn
show_frame (GstVideoSink *sink, GstBuffer *buffer)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (sink);
  g_autoptr (GError) error = NULL;

  if (!gst_pad_has_current_caps (GST_BASE_SINK_PAD (sink))) {
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION,
        ("The overlay was sent data with no caps. Put a decoder such as pngdec, or rawvideoparse, "
         "before it."),
        (NULL));
    return GST_FLOW_ERROR;
  }

  g_mutex_lock (&self->draw_lock);
  self->buffer_is_new |= !repeats_picture (self, buffer);
  gst_buffer_replace (&self->buffer, buffer);
  self->info = self->negotiated;
  g_mutex_unlock (&self->draw_lock);

  gst_cx2341x_animator_sync (&self->animator, buffer);
  if (!draw (self, &error))
    return gst_cx2341x_card_fail (&self->card, error);

  /* On a clock, the newest picture at each frame wins. Without one, the TV sets the pace. */
  return gst_base_sink_get_sync (GST_BASE_SINK (sink)) ? GST_FLOW_OK : flush (self);
}

/* Prerolled means on screen, so that the video's first frame has its overlay. */
static GstFlowReturn
preroll (GstBaseSink *sink, GstBuffer *buffer)
{
  const GstFlowReturn result = GST_BASE_SINK_CLASS (parent_class)->preroll (sink, buffer);

  return result == GST_FLOW_OK ? flush (GST_CX2341X_OSD_OVERLAY (sink)) : result;
}

/* EOS waits until the last picture has been on the TV for a frame. */
static GstFlowReturn
wait_event (GstBaseSink *sink, GstEvent *event)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (sink);
  g_autoptr (GError) error = NULL;

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    gst_cx2341x_animator_end_stream (&self->animator);
    if (flush (self) != GST_FLOW_OK)
      return GST_FLOW_ERROR;
    if (!cx2341x_osd_wait_frame (self->card.device, &error))
      return gst_cx2341x_card_fail (&self->card, error);
  }
  return GST_BASE_SINK_CLASS (parent_class)->wait_event (sink, event);
}

static gboolean
set_info (GstVideoSink *sink, GstCaps *caps, const GstVideoInfo *info)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (sink);

  GST_DEBUG_OBJECT (self, "pictures are %" GST_PTR_FORMAT, caps);
  self->negotiated = *info;
  GST_VIDEO_SINK_WIDTH (sink) = info->width;
  GST_VIDEO_SINK_HEIGHT (sink) = info->height;
  return TRUE;
}

static gboolean
propose_allocation (G_GNUC_UNUSED GstBaseSink *sink, GstQuery *query)
{
  GstCaps *caps;
  GstVideoInfo info;

  gst_query_parse_allocation (query, &caps, NULL);
  /* One buffer stays here, so a pool needs a second. */
  if (caps != NULL && gst_video_info_from_caps (&info, caps))
    gst_query_add_allocation_pool (query, NULL, info.size, 2, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  gst_query_add_allocation_meta (query, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, NULL);
  return TRUE;
}

/* Upstream wants all the buffers of its pool back, so the region goes on with a copy. */
static void
give_buffer_back (GstCx2341xOsdOverlay *self)
{
  g_autoptr (GError) error = NULL;

  g_mutex_lock (&self->draw_lock);
  if (self->buffer != NULL) {
    g_autoptr (GstBuffer) copy = gst_buffer_copy_deep (self->buffer);

    gst_buffer_replace (&self->buffer, copy);
    self->buffer_is_new = TRUE;
  }
  g_mutex_unlock (&self->draw_lock);
  if (!draw (self, &error))
    gst_cx2341x_card_fail (&self->card, error);
}

static gboolean
answer_query (GstBaseSink *sink, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_DRAIN || GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    give_buffer_back (GST_CX2341X_OSD_OVERLAY (sink));
  return GST_BASE_SINK_CLASS (parent_class)->query (sink, query);
}

static gboolean
unlock (GstBaseSink *sink)
{
  g_cancellable_cancel (GST_CX2341X_OSD_OVERLAY (sink)->cancellable);
  return TRUE;
}

static gboolean
unlock_stop (GstBaseSink *sink)
{
  g_cancellable_reset (GST_CX2341X_OSD_OVERLAY (sink)->cancellable);
  return TRUE;
}

/* Opening and closing the plane waits for listeners, which may set properties and so draw. These
 * two therefore do it without the draw lock. */
static gboolean
add_region (GstCx2341xOsdOverlay *self)
{
  g_autoptr (GError) error = NULL;

  self->layer = gst_cx2341x_layer_new (self->card.device, &error);
  if (self->layer == NULL) {
    gst_cx2341x_card_fail (&self->card, error);
    return FALSE;
  }
  self->subtitles = gst_cx2341x_composition_new (self->card.device);
  gst_cx2341x_plane_props_set_started (&self->plane, TRUE);
  return TRUE;
}

static void
remove_region (GstCx2341xOsdOverlay *self)
{
  g_mutex_lock (&self->draw_lock);
  gst_clear_buffer (&self->buffer);
  g_mutex_unlock (&self->draw_lock);

  gst_cx2341x_plane_props_set_started (&self->plane, FALSE);
  g_clear_pointer (&self->subtitles, gst_cx2341x_composition_free);
  g_clear_pointer (&self->layer, gst_cx2341x_layer_free);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (element);

  /* A failed preroll makes GstBaseSink abort the change to PAUSED, and nothing then undoes it. */
  if (GST_STATE_TRANSITION_CURRENT (transition) == GST_STATE_READY && self->layer != NULL)
    change_state (element, GST_STATE_CHANGE_PAUSED_TO_READY);
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !add_region (self))
    return GST_STATE_CHANGE_FAILURE;
  if (GST_STATE_TRANSITION_NEXT (transition) < GST_STATE_PLAYING)
    gst_cx2341x_animator_stop (&self->animator);
  if (transition == GST_STATE_CHANGE_READY_TO_NULL)
    gst_cx2341x_plane_props_detach (&self->plane);

  const GstStateChangeReturn result =
      gst_cx2341x_card_change_state (&self->card, parent_class, transition);
  const gboolean failed = result == GST_STATE_CHANGE_FAILURE;

  if (transition == GST_STATE_CHANGE_NULL_TO_READY && !failed)
    gst_cx2341x_plane_props_attach (&self->plane);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING && !failed)
    gst_cx2341x_animator_start (&self->animator);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED && failed))
    remove_region (self);
  return result;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (object);

  if (id >= PROP_REGION && id < PROP_PLANE) {
    GST_OBJECT_LOCK (self);
    gst_cx2341x_region_props_set (&self->region, id - PROP_REGION, value);
    GST_OBJECT_UNLOCK (self);
  } else if (id >= PROP_PLANE && id < PROP_OVERLAY_INTERFACE) {
    gst_cx2341x_plane_props_set (&self->plane, id - PROP_PLANE, value);
  } else if (!gst_cx2341x_card_set_property (&self->card, id, value) &&
      !gst_video_overlay_set_property (object, PROP_OVERLAY_INTERFACE, id, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (object);

  if (id >= PROP_REGION && id < PROP_PLANE) {
    GST_OBJECT_LOCK (self);
    gst_cx2341x_region_props_get (&self->region, id - PROP_REGION, value);
    GST_OBJECT_UNLOCK (self);
  } else if (id >= PROP_PLANE && id < PROP_OVERLAY_INTERFACE) {
    gst_cx2341x_plane_props_get (&self->plane, id - PROP_PLANE, value);
  } else if (!gst_cx2341x_card_get_property (&self->card, id, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, spec);
  }
}

/* Drawing here, once for all that one call has set, moves a cursor in x and y together. */
static void
dispatch_properties_changed (GObject *object, guint count, GParamSpec **specs)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (object);
  g_autoptr (GError) error = NULL;
  gboolean moved = FALSE;

  for (guint i = 0; i < count; i++)
    moved |= gst_cx2341x_region_props_has (specs[i]);
  if (moved && !draw (self, &error))
    gst_cx2341x_card_fail (&self->card, error);
  G_OBJECT_CLASS (parent_class)->dispatch_properties_changed (object, count, specs);
}

static void
set_render_rectangle (GstVideoOverlay *overlay, gint x, gint y, gint width, gint height)
{
  const gboolean unset = width < 0;

  g_object_set (overlay, "xpos", unset ? 0 : x, "ypos", unset ? 0 : y, "width",
      CLAMP (width, 0, CX2341X_MAX_REGION_SIZE), "height",
      CLAMP (height, 0, CX2341X_MAX_REGION_SIZE), NULL);
}

/* There is no window to take, and the card keeps its picture without being exposed. */
static void
video_overlay_init (GstVideoOverlayInterface *iface)
{
  iface->set_render_rectangle = set_render_rectangle;
}

static void
finalize (GObject *object)
{
  GstCx2341xOsdOverlay *self = GST_CX2341X_OSD_OVERLAY (object);

  g_mutex_clear (&self->draw_lock);
  g_object_unref (self->cancellable);
  gst_cx2341x_animator_finalize (&self->animator);
  gst_cx2341x_card_finalize (&self->card);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_cx2341x_osd_overlay_init (GstCx2341xOsdOverlay *self)
{
  GstBaseSink *sink = GST_BASE_SINK (self);

  gst_cx2341x_card_init (&self->card, GST_ELEMENT (self), CX2341X_CAN_OSD);
  gst_cx2341x_region_props_init (&self->region);
  gst_cx2341x_plane_props_init (&self->plane, &self->card);
  gst_cx2341x_animator_init (&self->animator, sink);
  self->cancellable = g_cancellable_new ();
  g_mutex_init (&self->draw_lock);

  gst_base_sink_set_render_delay (sink, RENDER_DELAY);
  /* A late picture may be the last, which stays up; and showing one never holds up the next. */
  gst_base_sink_set_max_lateness (sink, -1);
}

static void
gst_cx2341x_osd_overlay_class_init (GstCx2341xOsdOverlayClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *base_sink_class = GST_BASE_SINK_CLASS (klass);
  GstVideoSinkClass *video_sink_class = GST_VIDEO_SINK_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (overlay_debug, "cx2341xosdoverlay", 0, "CX23415 on-screen display");

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispatch_properties_changed = dispatch_properties_changed;
  object_class->finalize = finalize;
  gst_cx2341x_card_install_properties (object_class);
  gst_cx2341x_region_props_install (object_class, PROP_REGION);
  gst_cx2341x_plane_props_install (object_class, PROP_PLANE);
  gst_video_overlay_install_properties (object_class, PROP_OVERLAY_INTERFACE);

  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_set_static_metadata (element_class, "CX23415 OSD overlay",
      "Sink/Video/Hardware", "Shows pictures over the video on a PVR-350's TV output",
      "The gst-cx2341x project");

  base_sink_class->preroll = preroll;
  base_sink_class->wait_event = wait_event;
  base_sink_class->propose_allocation = propose_allocation;
  base_sink_class->query = answer_query;
  base_sink_class->unlock = unlock;
  base_sink_class->unlock_stop = unlock_stop;
  video_sink_class->set_info = set_info;
  video_sink_class->show_frame = show_frame;
}
