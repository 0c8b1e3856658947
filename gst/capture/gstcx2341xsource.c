/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xsource-private.h"

GST_DEBUG_CATEGORY (gst_cx2341x_source_debug);

#define MIN_BUFFER_SIZE (64 << 10)
#define MAX_BUFFER_SIZE (1 << 30)

static const gchar *const stat_names[] = {
  [CX2341X_STAT_BYTES] = "bytes",
  [CX2341X_STAT_FRAMES] = "frames",
  [CX2341X_STAT_LOSSES] = "losses",
  [CX2341X_STAT_OVERFLOWS] = "overflows",
  [CX2341X_STAT_LOST_TIME] = "lost-time",
  [CX2341X_STAT_RESTARTS] = "restarts",
  [CX2341X_STAT_WAITING_BYTES] = "waiting-bytes",
};

Cx2341xCapture *
gst_cx2341x_source_lock_capture (GstCx2341xSource *self)
{
  g_rw_lock_reader_lock (&self->capture_lock);
  return self->capture;
}

void
gst_cx2341x_source_unlock_capture (GstCx2341xSource *self)
{
  g_rw_lock_reader_unlock (&self->capture_lock);
}

/* Properties *************************************************************************************/

static GstStructure *
make_stats (Cx2341xCapture *capture)
{
  GstStructure *stats = gst_structure_new_empty ("application/x-cx2341x-stats");

  for (guint i = 0; i < G_N_ELEMENTS (stat_names); i++) {
    const guint64 value = capture ? cx2341x_capture_get_stat (capture, i) : 0;

    gst_structure_set (stats, stat_names[i], G_TYPE_UINT64, value, NULL);
  }
  return stats;
}

static GstStructure *
get_stats (GstCx2341xSource *self)
{
  Cx2341xCapture *capture = gst_cx2341x_source_lock_capture (self);
  GstStructure *stats =
      capture || !self->final_stats ? make_stats (capture) : gst_structure_copy (self->final_stats);

  gst_cx2341x_source_unlock_capture (self);
  return stats;
}

static void
apply_limits (GstCx2341xSource *self)
{
  Cx2341xCapture *capture = gst_cx2341x_source_lock_capture (self);

  GST_OBJECT_LOCK (self->card.element);
  if (capture) {
    cx2341x_capture_set_max_duration (capture, MIN (self->max_duration, G_MAXINT64));
    cx2341x_capture_set_signal_timeout (capture, MIN (self->signal_timeout, G_MAXINT64));
    cx2341x_capture_set_buffer_size (capture, self->buffer_size);
  }
  GST_OBJECT_UNLOCK (self->card.element);
  gst_cx2341x_source_unlock_capture (self);
}

void
gst_cx2341x_source_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstCx2341xSource *self = get_source (object);

  if (gst_cx2341x_card_set_property (&self->card, id, value) ||
      gst_cx2341x_signal_set_property (self->signal, id, value))
    return;

  GST_OBJECT_LOCK (object);
  if (id == GST_CX2341X_SOURCE_PROP_MAX_DURATION)
    self->max_duration = g_value_get_uint64 (value);
  else if (id == GST_CX2341X_SOURCE_PROP_SIGNAL_TIMEOUT)
    self->signal_timeout = g_value_get_uint64 (value);
  else if (id == GST_CX2341X_SOURCE_PROP_BUFFER_SIZE)
    self->buffer_size = g_value_get_uint (value);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
  apply_limits (self);
}

void
gst_cx2341x_source_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstCx2341xSource *self = get_source (object);

  if (gst_cx2341x_card_get_property (&self->card, id, value) ||
      gst_cx2341x_signal_get_property (self->signal, id, value))
    return;
  if (id == GST_CX2341X_SOURCE_PROP_STATS) {
    g_value_take_boxed (value, get_stats (self));
    return;
  }

  GST_OBJECT_LOCK (object);
  if (id == GST_CX2341X_SOURCE_PROP_MAX_DURATION)
    g_value_set_uint64 (value, self->max_duration);
  else if (id == GST_CX2341X_SOURCE_PROP_SIGNAL_TIMEOUT)
    g_value_set_uint64 (value, self->signal_timeout);
  else if (id == GST_CX2341X_SOURCE_PROP_BUFFER_SIZE)
    g_value_set_uint (value, self->buffer_size);
  else
    G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  GST_OBJECT_UNLOCK (object);
}

/* States *****************************************************************************************/

static void
close_capture (GstCx2341xSource *self)
{
  /* While the aborted capture is there, a switch of input that is under way is hurried. */
  gst_cx2341x_signal_stop (self->signal);

  g_rw_lock_writer_lock (&self->capture_lock);
  Cx2341xCapture *capture = g_steal_pointer (&self->capture);
  if (capture) {
    gst_clear_structure (&self->final_stats);
    self->final_stats = make_stats (capture);
  }
  g_rw_lock_writer_unlock (&self->capture_lock);

  if (capture)
    cx2341x_capture_free (capture);
  gst_clear_caps (&self->caps);
}

static gboolean
open_capture (GstCx2341xSource *self, GError **error)
{
  GstElement *element = self->card.element;
  /* The claim comes first: an element that finds the card busy must not retune it. */
  Cx2341xCapture *capture = self->ops->open (element, self->card.device, error);

  g_rw_lock_writer_lock (&self->capture_lock);
  self->capture = capture;
  g_rw_lock_writer_unlock (&self->capture_lock);
  if (!capture || !gst_cx2341x_signal_start (self->signal, error))
    return FALSE;
  apply_limits (self);

  GST_OBJECT_LOCK (element);
  self->eos_seqnum = GST_SEQNUM_INVALID;
  GST_OBJECT_UNLOCK (element);
  gst_cx2341x_source_prepare_stream (self);
  return TRUE;
}

static void
set_paused (GstCx2341xSource *self, gboolean paused)
{
  g_autoptr (GError) error = NULL;

  /* The flag covers all the time in which the capture's clock and the pipeline's disagree. */
  GST_OBJECT_LOCK (self->card.element);
  self->paused = TRUE;
  GST_OBJECT_UNLOCK (self->card.element);
  /* A card that has failed says so to the reader, after the data that it did deliver. */
  if (!cx2341x_capture_set_paused (self->capture, paused, &error))
    GST_WARNING_OBJECT (self->card.element, "%s", error->message);
  GST_OBJECT_LOCK (self->card.element);
  self->paused = paused;
  GST_OBJECT_UNLOCK (self->card.element);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstCx2341xSource *self = get_source (element);
  g_autoptr (GError) error = NULL;

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !open_capture (self, &error)) {
    close_capture (self);
    gst_cx2341x_card_fail (&self->card, error);
    return GST_STATE_CHANGE_FAILURE;
  }
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    set_paused (self, FALSE);
  /* The streaming thread, or one that sets a property, may be waiting to restart the encoder. */
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY && self->capture)
    cx2341x_capture_abort (self->capture);

  const GstStateChangeReturn result =
      gst_cx2341x_card_change_state (&self->card, get_parent_class (element), transition);

  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    set_paused (self, TRUE);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE))
    close_capture (self);
  return result;
}

void
gst_cx2341x_source_finalize (GObject *object)
{
  GstCx2341xSource *self = get_source (object);

  gst_cx2341x_signal_free (self->signal);
  gst_cx2341x_card_finalize (&self->card);
  gst_clear_structure (&self->final_stats);
  g_object_unref (self->cancellable);
  g_rw_lock_clear (&self->capture_lock);
  G_OBJECT_CLASS (get_parent_class (object))->finalize (object);
}

void
gst_cx2341x_source_init (
    GstCx2341xSource *self, GstBaseSrc *element, const GstCx2341xSourceOps *ops)
{
  g_object_set_data (G_OBJECT (element), SOURCE_KEY, self);
  gst_cx2341x_card_init (&self->card, GST_ELEMENT (element), ops->needed);
  self->signal = gst_cx2341x_signal_new (&self->card);
  self->ops = ops;
  self->cancellable = g_cancellable_new ();
  self->buffer_size = CX2341X_DEFAULT_BUFFER_SIZE;
  g_rw_lock_init (&self->capture_lock);

  gst_base_src_set_live (element, TRUE);
  gst_base_src_set_format (element, GST_FORMAT_TIME);
  gst_cx2341x_source_watch_pad (self);
}

void
gst_cx2341x_source_class_init (GstBaseSrcClass *klass, gboolean with_radio)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      gst_cx2341x_source_debug, "cx2341xsource", 0, "CX2341x capture elements");
  object_class->set_property = gst_cx2341x_source_set_property;
  object_class->get_property = gst_cx2341x_source_get_property;
  object_class->finalize = gst_cx2341x_source_finalize;
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  gst_cx2341x_source_handle_events (klass);

  gst_cx2341x_card_install_properties (object_class);
  gst_cx2341x_signal_install_properties (object_class, with_radio);
  g_object_class_install_property (object_class, GST_CX2341X_SOURCE_PROP_MAX_DURATION,
      g_param_spec_uint64 ("max-duration", "Maximum duration",
          "End the stream once this much has been recorded, in ns; MPEG ends with that GOP "
          "(0 = never)",
          0, G_MAXUINT64, 0, flags));
  g_object_class_install_property (object_class, GST_CX2341X_SOURCE_PROP_SIGNAL_TIMEOUT,
      g_param_spec_uint64 ("signal-timeout", "Signal timeout",
          "End the stream once a signal that was there has been gone this long, in ns (0 = never)",
          0, G_MAXUINT64, 0, flags));
  g_object_class_install_property (object_class, GST_CX2341X_SOURCE_PROP_BUFFER_SIZE,
      g_param_spec_uint ("buffer-size", "Buffer size",
          "Bytes that may wait for a slow downstream before whole GOPs or frames are dropped",
          MIN_BUFFER_SIZE, MAX_BUFFER_SIZE, CX2341X_DEFAULT_BUFFER_SIZE, flags));
  g_object_class_install_property (object_class, GST_CX2341X_SOURCE_PROP_STATS,
      g_param_spec_boxed ("stats", "Statistics",
          "Counts of the current or last recording: bytes, frames, losses, overflows, lost-time "
          "(ns), restarts and waiting-bytes",
          GST_TYPE_STRUCTURE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}
