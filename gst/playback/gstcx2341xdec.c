/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cx2341xdec
 *
 * Plays MPEG-1 and MPEG-2 streams, or raw video, on the TV output of a PVR-350.
 *
 * |[
 * gst-launch-1.0 filesrc location=tape.mpg ! cx2341xdec
 * gst-launch-1.0 playbin uri=file:///home/me/film.mkv video-sink=cx2341xdec
 * ]|
 */
#include "playback/gstcx2341xdecsettings.h"
#include "playback/gstcx2341xinput.h"
#include "playback/gstcx2341xrawvideo.h"

#include <gst/video/gstvideosink.h>

GST_DEBUG_CATEGORY (gst_cx2341x_dec_debug);

#define MPEG_CAPS \
  "video/mpeg, mpegversion = (int) [ 1, 2 ], systemstream = (boolean) false; " \
  "video/mpeg, systemstream = (boolean) true; video/mpegts; video/x-cdxa"

#define GST_TYPE_CX2341X_DEC (gst_cx2341x_dec_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xDec, gst_cx2341x_dec, GST, CX2341X_DEC, GstVideoSink)

struct _GstCx2341xDec {
  GstVideoSink parent;

  GstCx2341xCard card;
  GstCx2341xClock *clock;
  GstCx2341xInput *input;

  /* Guards the settings, and `playback` against all but the streaming threads. Recursive, since a
   * setting may bring a message whose handler reads properties. */
  GRecMutex lock;
  GstCx2341xDecSettings settings;
  Cx2341xPlayback *playback; /* from PAUSED up */
  gboolean passthrough;
  gboolean standalone; /* passthrough with no input, so that there is no preroll and no EOS */
  gboolean was_async;

  /* Raw video. */
  GstVideoInfo info;
  GstCx2341xComposition *overlays;
  GstBuffer *prerolled;
};

G_DEFINE_TYPE (GstCx2341xDec, gst_cx2341x_dec, GST_TYPE_VIDEO_SINK)
GST_ELEMENT_REGISTER_DECLARE (cx2341xdec);
GST_ELEMENT_REGISTER_DEFINE (cx2341xdec, "cx2341xdec", GST_RANK_NONE, GST_TYPE_CX2341X_DEC);

#define PARENT_ELEMENT_CLASS GST_ELEMENT_CLASS (gst_cx2341x_dec_parent_class)
#define PARENT_SINK_CLASS GST_BASE_SINK_CLASS (gst_cx2341x_dec_parent_class)

static void
set_flag (GstCx2341xDec *self, GstElementFlags flag, gboolean on)
{
  GST_OBJECT_LOCK (self);
  GST_OBJECT_FLAGS (self) = (GST_OBJECT_FLAGS (self) & ~flag) | (on ? flag : 0);
  GST_OBJECT_UNLOCK (self);
}

static gboolean
change_setting (
    GstCx2341xDec *self, guint id, const GValue *value, const GParamSpec *spec, GError **error)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->lock);
  GValue *setting = &self->settings.values[id];
  g_auto (GValue) before = G_VALUE_INIT;

  if (self->playback && !(spec->flags & GST_PARAM_MUTABLE_PLAYING)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The property %s cannot change now. Set the element to READY first.", spec->name);
    return gst_value_compare (setting, value) == GST_VALUE_EQUAL;
  }
  g_value_copy (setting, g_value_init (&before, spec->value_type));
  g_value_copy (value, setting);
  if (id == GST_CX2341X_DEC_PROP_PROVIDE_CLOCK)
    set_flag (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK, g_value_get_boolean (value));
  if (!self->playback ||
      gst_cx2341x_dec_settings_apply (
          &self->settings, id, self->card.device, self->playback, error))
    return TRUE;
  g_value_copy (&before, setting);
  return FALSE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (object);
  g_autoptr (GError) error = NULL;

  if (!gst_cx2341x_card_set_property (&self->card, id, value) &&
      !change_setting (self, id, value, spec, &error))
    gst_cx2341x_card_warn (&self->card, error);
}

static void
get_property (GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (object);

  if (!gst_cx2341x_card_get_property (&self->card, id, value)) {
    g_rec_mutex_lock (&self->lock);
    g_value_copy (&self->settings.values[id], value);
    g_rec_mutex_unlock (&self->lock);
  }
}

static void
on_progress (gpointer user_data)
{
  GstCx2341xDec *self = user_data;

  gst_cx2341x_input_update (self->input);
  gst_cx2341x_clock_tick (self->clock);
}

static void
on_warning (const GError *error, gpointer user_data)
{
  GstCx2341xDec *self = user_data;

  gst_cx2341x_card_warn (&self->card, error);
}

static void
close_playback (GstCx2341xDec *self)
{
  gst_cx2341x_input_stop (self->input);
  gst_cx2341x_clock_follow (self->clock, NULL);
  gst_clear_buffer (&self->prerolled);
  g_clear_pointer (&self->overlays, gst_cx2341x_composition_free);

  g_rec_mutex_lock (&self->lock);
  Cx2341xPlayback *playback = g_steal_pointer (&self->playback);
  const gint stop_picture =
      g_value_get_enum (&self->settings.values[GST_CX2341X_DEC_PROP_STOP_PICTURE]);
  g_rec_mutex_unlock (&self->lock);

  if (playback)
    cx2341x_playback_close (playback, stop_picture == GST_CX2341X_STOP_BLACK);
  if (self->standalone) {
    set_flag (self, GST_ELEMENT_FLAG_SINK, TRUE);
    gst_base_sink_set_async_enabled (GST_BASE_SINK (self), self->was_async);
  }
  self->standalone = FALSE;
}

static gboolean
open_playback (GstCx2341xDec *self, GError **error)
{
  static const Cx2341xPlaybackCallbacks callbacks = { on_progress, on_warning };
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->lock);
  const GValue *values = self->settings.values;
  GstBaseSink *sink = GST_BASE_SINK (self);

  /* Each attempt to start may post an error. */
  g_atomic_int_set (&self->card.failed, FALSE);
  self->playback = cx2341x_playback_open (self->card.device, &callbacks, self, error);
  if (!self->playback ||
      !gst_cx2341x_dec_settings_apply_all (
          &self->settings, self->card.device, self->playback, error))
    return FALSE;
  gst_cx2341x_clock_follow (self->clock, self->playback);
  self->overlays = gst_cx2341x_composition_new (self->card.device);
  self->passthrough = g_value_get_boolean (&values[GST_CX2341X_DEC_PROP_PASSTHROUGH]);
  gst_cx2341x_input_start (self->input, self->playback,
      g_value_get_uint (&values[GST_CX2341X_DEC_PROP_PROGRAM_NUMBER]), self->passthrough);

  self->standalone = self->passthrough && !gst_pad_is_linked (sink->sinkpad);
  if (self->standalone) {
    self->was_async = gst_base_sink_is_async_enabled (sink);
    gst_base_sink_set_async_enabled (sink, FALSE);
    set_flag (self, GST_ELEMENT_FLAG_SINK, FALSE);
  }
  return TRUE;
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (element);
  g_autoptr (GError) error = NULL;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    /* A failed preroll leaves the element in READY without its having been told. */
    gst_pad_set_active (GST_BASE_SINK_PAD (self), FALSE);
    close_playback (self);
    if (!open_playback (self, &error))
      close_playback (self);
  }
  /* Not before this, since a source that shares the card sets its norm on the way to PAUSED. */
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING && self->passthrough) {
    /* The base class makes this transition from the streaming thread too. */
    g_rec_mutex_lock (&self->lock);
    cx2341x_playback_pass_through (self->playback, &error);
    g_rec_mutex_unlock (&self->lock);
  }
  if (error) {
    gst_cx2341x_card_fail (&self->card, error);
    return GST_STATE_CHANGE_FAILURE;
  }

  const GstStateChangeReturn result =
      gst_cx2341x_card_change_state (&self->card, PARENT_ELEMENT_CLASS, transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    gst_cx2341x_input_pause (self->input);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE))
    close_playback (self);
  return result;
}

static GstClock *
provide_clock (GstElement *element)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (element);

  GST_OBJECT_LOCK (self);
  const gboolean offered = GST_OBJECT_FLAG_IS_SET (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
  GST_OBJECT_UNLOCK (self);
  return offered ? gst_object_ref (GST_CLOCK (self->clock)) : NULL;
}

static gboolean
query_element (GstElement *element, GstQuery *query)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (element);
  gboolean result = FALSE;

  if (gst_cx2341x_input_query (self->input, query, &result))
    return result;
  result = PARENT_ELEMENT_CLASS->query (element, query);
  if (result && GST_QUERY_TYPE (query) == GST_QUERY_LATENCY)
    gst_cx2341x_input_add_latency (self->input, query);
  return result;
}

static gboolean
send_event (GstElement *element, GstEvent *event)
{
  gboolean result = FALSE;

  if (!gst_cx2341x_input_send_event (GST_CX2341X_DEC (element)->input, event, &result))
    return PARENT_ELEMENT_CLASS->send_event (element, event);
  gst_event_unref (event);
  return result;
}

/* playbin first asks its sink in READY, outside the pipeline, and then puts it into a playsink. */
static gboolean
serves_playbin (GstBaseSink *sink)
{
  g_autoptr (GstObject) object = gst_object_ref (GST_OBJECT (sink));

  while (object && !GST_IS_PIPELINE (object)) {
    if (g_str_equal (G_OBJECT_TYPE_NAME (object), "GstPlaySink"))
      return TRUE;

    g_autoptr (GstObject) child = object;

    object = gst_object_get_parent (child);
  }
  GST_OBJECT_LOCK (sink);
  const gboolean is_ready =
      GST_STATE (sink) == GST_STATE_READY && GST_STATE_NEXT (sink) == GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK (sink);
  return !object && is_ready;
}

/* playbin leaves undecoded whatever its sink might take, before anyone knows whether it is HD or
 * has sound that the chip cannot play. So it is offered raw video alone. */
static GstCaps *
get_caps (GstBaseSink *sink, GstCaps *filter)
{
  g_autoptr (GstCaps) caps = gst_caps_merge (gst_cx2341x_raw_video_get_native_caps (),
      serves_playbin (sink) ? gst_caps_from_string (GST_CX2341X_RAW_CAPS)
                            : gst_pad_get_pad_template_caps (sink->sinkpad));

  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (caps);
}

static gboolean
query_pad (GstBaseSink *sink, GstQuery *query)
{
  GstCaps *caps = NULL;

  if (GST_QUERY_TYPE (query) == GST_QUERY_POSITION)
    return query_element (GST_ELEMENT (sink), query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_ACCEPT_CAPS)
    return PARENT_SINK_CLASS->query (sink, query);
  /* The base class wants every field of ours to be stated, though the content tells what it is. */
  gst_query_parse_accept_caps (query, &caps);

  g_autoptr (GstCaps) common = get_caps (sink, caps);

  gst_query_set_accept_caps_result (query, !gst_caps_is_empty (common));
  return TRUE;
}

static gboolean
set_caps (GstBaseSink *sink, GstCaps *caps)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (sink);

  if (!gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw"))
    return gst_cx2341x_composition_show (self->overlays, NULL, NULL, NULL);
  return gst_video_info_from_caps (&self->info, caps) && PARENT_SINK_CLASS->set_caps (sink, caps);
}

static gboolean
propose_allocation (G_GNUC_UNUSED GstBaseSink *sink, GstQuery *query)
{
  gst_cx2341x_raw_video_propose_allocation (query);
  return TRUE;
}

static GstFlowReturn
show_frame (GstVideoSink *sink, GstBuffer *buffer)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (sink);
  g_autoptr (GError) error = NULL;

  if (self->passthrough ||
      gst_cx2341x_raw_video_show (self->playback, self->overlays, &self->info, buffer, &error))
    return GST_FLOW_OK;
  return gst_cx2341x_card_fail (&self->card, error);
}

static GstFlowReturn
preroll (GstBaseSink *sink, GstBuffer *buffer)
{
  gboolean shows = FALSE;

  g_object_get (sink, "show-preroll-frame", &shows, NULL);
  gst_buffer_replace (&GST_CX2341X_DEC (sink)->prerolled, shows ? buffer : NULL);
  return PARENT_SINK_CLASS->preroll (sink, buffer);
}

/* The preroll buffer comes again, and is on the TV already. */
static GstFlowReturn
render (GstBaseSink *sink, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) prerolled = g_steal_pointer (&GST_CX2341X_DEC (sink)->prerolled);

  return buffer == prerolled ? GST_FLOW_OK : PARENT_SINK_CLASS->render (sink, buffer);
}

static GstFlowReturn
wait_event (GstBaseSink *sink, GstEvent *event)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (sink);
  g_autoptr (GError) error = NULL;
  const GstFlowReturn flow = PARENT_SINK_CLASS->wait_event (sink, event);

  if (flow != GST_FLOW_OK || GST_EVENT_TYPE (event) != GST_EVENT_EOS ||
      cx2341x_playback_drain_frames (self->playback, &error))
    return flow;
  return gst_cx2341x_card_fail (&self->card, error);
}

static void
finalize (GObject *object)
{
  GstCx2341xDec *self = GST_CX2341X_DEC (object);

  gst_cx2341x_input_free (self->input);
  gst_object_unref (self->clock);
  gst_cx2341x_dec_settings_clear (&self->settings);
  g_rec_mutex_clear (&self->lock);
  gst_cx2341x_card_finalize (&self->card);
  G_OBJECT_CLASS (gst_cx2341x_dec_parent_class)->finalize (object);
}

static void
gst_cx2341x_dec_init (GstCx2341xDec *self)
{
  gst_cx2341x_card_init (&self->card, GST_ELEMENT (self), CX2341X_CAN_DECODE);
  g_rec_mutex_init (&self->lock);
  gst_cx2341x_dec_settings_init (&self->settings);
  self->clock = gst_cx2341x_clock_new ();
  self->input = gst_cx2341x_input_new (GST_BASE_SINK (self), &self->card, self->clock);
  set_flag (self, GST_ELEMENT_FLAG_PROVIDE_CLOCK, TRUE);
}

static void
gst_cx2341x_dec_class_init (GstCx2341xDecClass *klass)
{
  static GstStaticPadTemplate template = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_CX2341X_RAW_CAPS "; " MPEG_CAPS));
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseSinkClass *sink_class = GST_BASE_SINK_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_cx2341x_dec_debug, "cx2341xdec", 0, "CX23415 decoder");
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  gst_cx2341x_card_install_properties (object_class);
  gst_cx2341x_dec_settings_install (object_class);

  gst_element_class_set_static_metadata (element_class, "CX23415 decoder", "Sink/Video/Hardware",
      "Plays MPEG-1, MPEG-2 or raw video on the TV output of a PVR-350", "The gst-cx2341x authors");
  gst_element_class_add_static_pad_template (element_class, &template);
  element_class->change_state = change_state;
  element_class->provide_clock = provide_clock;
  element_class->query = query_element;
  element_class->send_event = send_event;

  sink_class->get_caps = get_caps;
  sink_class->set_caps = set_caps;
  sink_class->query = query_pad;
  sink_class->propose_allocation = propose_allocation;
  sink_class->preroll = preroll;
  sink_class->render = render;
  sink_class->wait_event = wait_event;
  GST_VIDEO_SINK_CLASS (klass)->show_frame = show_frame;
}
