/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xsource.h"

GST_DEBUG_CATEGORY_STATIC (source_debug);
#define GST_CAT_DEFAULT source_debug

#define MIN_BUFFER_SIZE (64 << 10)
#define MAX_BUFFER_SIZE (1 << 30)

/* Data that comes later than the latency allows raises it, up to a point beyond which it is a stall
 * that has passed. */
#define LATENCY_MARGIN (20 * GST_MSECOND)
#define LONGEST_SURPRISE GST_SECOND
/* After a flush, a step back by more than this is a new running time. */
#define LEAST_REWIND (200 * GST_MSECOND)

static const gchar *const stat_names[] = {
  [CX2341X_STAT_BYTES] = "bytes",
  [CX2341X_STAT_FRAMES] = "frames",
  [CX2341X_STAT_LOSSES] = "losses",
  [CX2341X_STAT_OVERFLOWS] = "overflows",
  [CX2341X_STAT_LOST_TIME] = "lost-time",
  [CX2341X_STAT_RESTARTS] = "restarts",
  [CX2341X_STAT_WAITING_BYTES] = "waiting-bytes",
};

#define SOURCE_KEY "gst-cx2341x-source"

static GstCx2341xSource *
get_source (gpointer element)
{
  return g_object_get_data (element, SOURCE_KEY);
}

static gpointer
get_parent_class (gpointer element)
{
  return g_type_class_peek_parent (G_OBJECT_GET_CLASS (element));
}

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

/* Latency ****************************************************************************************/

/* TRUE if it has risen. */
static gboolean
raise_latency (GstCx2341xSource *self, GstClockTime latency)
{
  GST_OBJECT_LOCK (self->card.element);
  const gboolean risen = latency > self->latency;
  self->latency = MAX (self->latency, latency);
  GST_OBJECT_UNLOCK (self->card.element);
  return risen;
}

static GstClockTime
estimate_latency (GstCx2341xSource *self, const Cx2341xSettings *settings)
{
  GstClockTime delay;
  guint byte_rate;

  self->ops->estimate (settings, &delay, &byte_rate);
  GST_OBJECT_LOCK (self->card.element);
  self->byte_rate = byte_rate;
  GST_OBJECT_UNLOCK (self->card.element);
  return delay;
}

static void
update_latency (GstCx2341xSource *self, const Cx2341xPacket *packet)
{
  GstElement *element = self->card.element;
  const gint64 delay = packet->arrival - packet->time;
  gboolean risen =
      packet->changed && raise_latency (self, estimate_latency (self, packet->settings));

  if (packet->arrival >= 0 && delay > 0 && delay < (gint64) LONGEST_SURPRISE &&
      raise_latency (self, delay)) {
    raise_latency (self, delay + LATENCY_MARGIN);
    risen = TRUE;
  }
  if (risen)
    gst_element_post_message (element, gst_message_new_latency (GST_OBJECT (element)));
}

static gboolean
query (GstBaseSrc *src, GstQuery *query)
{
  GstCx2341xSource *self = get_source (src);

  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (get_parent_class (src))->query (src, query);

  GST_OBJECT_LOCK (src);
  gst_query_set_latency (query, TRUE, self->latency,
      self->latency +
          gst_util_uint64_scale (self->buffer_size, GST_SECOND, MAX (self->byte_rate, 1)));
  GST_OBJECT_UNLOCK (src);
  return TRUE;
}

/* Time *******************************************************************************************/

static gboolean
is_paused (GstCx2341xSource *self)
{
  GST_OBJECT_LOCK (self->card.element);
  const gboolean paused = self->paused;
  GST_OBJECT_UNLOCK (self->card.element);
  return paused;
}

void
gst_cx2341x_source_stamp (GstCx2341xSource *self, const Cx2341xPacket *packet, GstBuffer *buffer)
{
  const GstClockTime time = gst_cx2341x_timebase_convert (&self->timebase, packet->time);
  const gboolean rewound = self->may_rewind && time + LEAST_REWIND < self->last_timestamp;

  self->last_timestamp = rewound ? time : MAX (self->last_timestamp, time);
  GST_BUFFER_PTS (buffer) = self->last_timestamp;
  GST_BUFFER_DURATION (buffer) = packet->duration;
  if (packet->gap != CX2341X_GAP_NONE || self->flushed || rewound)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  self->flushed = FALSE;
  self->may_rewind &= !rewound;
}

/* Streaming **************************************************************************************/

static void
warn_of_loss (GstCx2341xSource *self, Cx2341xGap gap, const gchar *what)
{
  if (gap == CX2341X_GAP_OVERFLOW) {
    GST_ELEMENT_WARNING (self->card.element, RESOURCE, READ,
        ("Downstream was too slow and the capture buffer filled up, so %s lost. Raise buffer-size, "
         "or write to something faster.",
            what),
        (NULL));
  } else if (gap == CX2341X_GAP_LOSS) {
    GST_ELEMENT_WARNING (self->card.element, RESOURCE, READ,
        ("The card or its driver lost data, so %s missing. Lighten the load on the machine, or try "
         "another PCI slot.",
            what),
        (NULL));
  }
}

/* No packet has followed to tell of it. */
static void
report_last_loss (GstCx2341xSource *self)
{
  if (cx2341x_capture_get_stat (self->capture, CX2341X_STAT_OVERFLOWS) > self->overflows)
    warn_of_loss (self, CX2341X_GAP_OVERFLOW, "the end of the recording was");
  else if (cx2341x_capture_get_stat (self->capture, CX2341X_STAT_LOSSES) > self->losses)
    warn_of_loss (self, CX2341X_GAP_LOSS, "a part near the end is");
}

static void
report_loss (GstCx2341xSource *self, const Cx2341xPacket *packet)
{
  GstElement *element = self->card.element;
  g_autofree gchar *what = g_strdup_printf ("%.2f seconds %s", (gdouble) packet->lost / GST_SECOND,
      packet->gap == CX2341X_GAP_OVERFLOW ? "were" : "are");
  const GstClockTime time =
      gst_cx2341x_timebase_convert (&self->timebase, packet->time - packet->lost);
  const guint64 dropped = cx2341x_capture_get_stat (self->capture, CX2341X_STAT_LOST_TIME);

  self->losses++;
  self->overflows += packet->gap == CX2341X_GAP_OVERFLOW;
  warn_of_loss (self, packet->gap, what);

  GstMessage *qos =
      gst_message_new_qos (GST_OBJECT (element), TRUE, time, time, time, packet->lost);
  gst_message_set_qos_stats (
      qos, GST_FORMAT_TIME, time - MIN (time, dropped - packet->lost), dropped);
  gst_element_post_message (element, qos);
}

/* The format is settled only once every element on the card has had its say, so until the first
 * packet there is nothing to negotiate. */
static gboolean
negotiate (GstBaseSrc *src)
{
  GstCx2341xSource *self = get_source (src);

  self->caps_stale = TRUE;
  return !self->caps || gst_base_src_set_caps (src, self->caps);
}

/* The base class asks for an allocation after that all the same, and some sinks need caps in it. */
static GstPadProbeReturn
drop_early_allocation (
    G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, G_GNUC_UNUSED gpointer user_data)
{
  GstCaps *caps = NULL;

  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_parse_allocation (info->data, &caps, NULL);
  return caps ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

static GstFlowReturn
update_caps (GstCx2341xSource *self, const Cx2341xPacket *packet)
{
  GstBaseSrc *src = GST_BASE_SRC (self->card.element);
  g_autoptr (GstCaps) caps = self->ops->make_caps (self->card.element, packet);

  /* If a flush gets in the way, the next packet tries again. */
  self->caps_stale = TRUE;
  if (!caps)
    return GST_PAD_IS_FLUSHING (src->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  if (!self->caps || !gst_caps_is_equal (caps, self->caps)) {
    GST_DEBUG_OBJECT (src, "capturing %" GST_PTR_FORMAT, caps);
    gst_caps_replace (&self->caps, caps);
    if (!gst_base_src_negotiate (src))
      return GST_PAD_IS_FLUSHING (src->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }
  self->caps_stale = FALSE;
  return GST_FLOW_OK;
}

static gboolean
configure (GstCx2341xSource *self, GError **error)
{
  return !self->ops->configure || self->ops->configure (self->card.element, self->capture, error);
}

static gboolean
start_capture (GstCx2341xSource *self, GError **error)
{
  self->started = self->ops->start
      ? self->ops->start (self->card.element, self->capture, error)
      : configure (self, error) && cx2341x_capture_start (self->capture, error);
  return self->started;
}

static GstFlowReturn
read_packet (GstCx2341xSource *self, Cx2341xPacket **packet)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xPacket) next = NULL;

  if (self->started || start_capture (self, &error))
    next = cx2341x_capture_read (self->capture, self->cancellable, &error);
  if (!next && !g_error_matches (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED))
    report_last_loss (self);
  if (!next)
    return error ? gst_cx2341x_card_fail (&self->card, error) : GST_FLOW_EOS;

  /* The times of a card that waits for us run free of any clock. */
  if (!self->timebase.known || (next->arrival >= 0 && !is_paused (self)))
    gst_cx2341x_timebase_follow (&self->timebase, self->card.element, self->capture, next->time);
  update_latency (self, next);
  if (next->gap >= CX2341X_GAP_LOSS)
    report_loss (self, next);
  gst_object_sync_values (
      GST_OBJECT (self->card.element), gst_cx2341x_timebase_convert (&self->timebase, next->time));

  const GstFlowReturn flow =
      next->changed || self->caps_stale ? update_caps (self, next) : GST_FLOW_OK;
  if (flow == GST_FLOW_OK)
    *packet = g_steal_pointer (&next);
  return flow;
}

GstFlowReturn
gst_cx2341x_source_read (GstCx2341xSource *self, Cx2341xPacket **packet)
{
  for (;;) {
    g_autoptr (Cx2341xPacket) next = NULL;
    const GstFlowReturn flow = read_packet (self, &next);

    /* After a flush, downstream has nothing to decode the rest of a GOP with. */
    if (!next || next->key || !self->flushed) {
      *packet = g_steal_pointer (&next);
      return flow;
    }
  }
}

static gboolean
unlock (GstBaseSrc *src)
{
  g_cancellable_cancel (get_source (src)->cancellable);
  return TRUE;
}

/* This ends every flush, with the stream lock held. The base class discards the buffer that was
 * under way, and marks nothing. */
static gboolean
unlock_stop (GstBaseSrc *src)
{
  GstCx2341xSource *self = get_source (src);

  g_cancellable_reset (self->cancellable);
  self->flushed = self->may_rewind = self->started;
  return TRUE;
}

/* The base class pauses the thread when downstream refuses a buffer, and then no EOS would come. */
static void
resume_streaming (GstPad *pad)
{
  GST_OBJECT_LOCK (pad);
  if (GST_PAD_TASK (pad))
    gst_task_resume (GST_PAD_TASK (pad));
  GST_OBJECT_UNLOCK (pad);
}

/* At EOS, the base class would end the stream on the spot, and discard what has been captured. At a
 * seek it would flush downstream, without asking whether we can seek. */
static gboolean
send_event (GstElement *element, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    gst_event_unref (event);
    return FALSE;
  }

  GstCx2341xSource *self = get_source (element);
  Cx2341xCapture *capture = gst_cx2341x_source_lock_capture (self);
  const gboolean finish = capture && GST_EVENT_TYPE (event) == GST_EVENT_EOS;

  if (finish) {
    GST_OBJECT_LOCK (element);
    self->eos_seqnum = gst_event_get_seqnum (event);
    GST_OBJECT_UNLOCK (element);
    cx2341x_capture_finish (capture);
    resume_streaming (GST_BASE_SRC_PAD (element));
    gst_event_unref (event);
  }
  gst_cx2341x_source_unlock_capture (self);
  return finish || GST_ELEMENT_CLASS (get_parent_class (element))->send_event (element, event);
}

static GstPadProbeReturn
number_eos (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstCx2341xSource *self = user_data;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_OK;
  GST_OBJECT_LOCK (self->card.element);
  if (self->eos_seqnum != GST_SEQNUM_INVALID) {
    info->data = gst_event_make_writable (info->data);
    gst_event_set_seqnum (info->data, self->eos_seqnum);
  }
  GST_OBJECT_UNLOCK (self->card.element);
  return GST_PAD_PROBE_OK;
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

  self->started = self->timebase.known = self->flushed = self->may_rewind = FALSE;
  self->last_timestamp = 0;
  self->losses = self->overflows = 0;
  GST_OBJECT_LOCK (element);
  self->latency = 0;
  self->eos_seqnum = GST_SEQNUM_INVALID;
  GST_OBJECT_UNLOCK (element);

  /* Settings that cannot work yet are judged at the start, when the other elements have spoken. */
  configure (self, NULL);
  g_autoptr (Cx2341xSettings) settings = cx2341x_capture_get_settings (capture, NULL, NULL);
  if (settings)
    raise_latency (self, estimate_latency (self, settings));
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
  gst_pad_add_probe (element->srcpad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, number_eos, self, NULL);
  gst_pad_add_probe (element->srcpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      drop_early_allocation, NULL, NULL);
}

void
gst_cx2341x_source_class_init (GstBaseSrcClass *klass, gboolean with_radio)
{
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (source_debug, "cx2341xsource", 0, "CX2341x capture elements");
  object_class->set_property = gst_cx2341x_source_set_property;
  object_class->get_property = gst_cx2341x_source_get_property;
  object_class->finalize = gst_cx2341x_source_finalize;
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  GST_ELEMENT_CLASS (klass)->send_event = send_event;
  klass->unlock = unlock;
  klass->unlock_stop = unlock_stop;
  klass->negotiate = negotiate;
  klass->query = query;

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
