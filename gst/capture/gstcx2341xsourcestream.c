/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xsource-private.h"

/* The packet is not for downstream. */
#define FLOW_SKIP GST_FLOW_CUSTOM_SUCCESS

/* Data that comes later than the latency allows raises it, up to a point beyond which it is a stall
 * that has passed. */
#define LATENCY_MARGIN (20 * GST_MSECOND)
#define LONGEST_SURPRISE GST_SECOND
/* After a flush, a step back by more than this is a new running time. */
#define LEAST_REWIND (200 * GST_MSECOND)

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

/* Losses *****************************************************************************************/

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

/* Caps *******************************************************************************************/

static gboolean
configure (GstCx2341xSource *self, GError **error)
{
  GstElement *element = self->card.element;

  if (self->ops->wish)
    return gst_cx2341x_peer_configure (element, self->capture, self->ops->wish, error);
  return !self->ops->configure || self->ops->configure (element, self->capture, error);
}

static GstFlowReturn
fail_to_negotiate (GstBaseSrc *src)
{
  return GST_PAD_IS_FLUSHING (src->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

/* Downstream does not take this packet, but may take what the card can make instead. */
static GstFlowReturn
follow_downstream (GstCx2341xSource *self, const Cx2341xPacket *packet)
{
  GstBaseSrc *src = GST_BASE_SRC (self->card.element);
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xSettings) coming = NULL;

  if (!self->ops->wish || GST_PAD_IS_FLUSHING (src->srcpad))
    return fail_to_negotiate (src);
  if (configure (self, &error))
    coming = cx2341x_capture_get_settings (self->capture, NULL, &error);
  if (!coming)
    return gst_cx2341x_card_fail (&self->card, error);

  Cx2341xPacket later = *packet;
  later.settings = coming;
  g_autoptr (GstCaps) caps = self->ops->make_caps (self->card.element, &later);
  return caps ? FLOW_SKIP : fail_to_negotiate (src);
}

static GstFlowReturn
update_caps (GstCx2341xSource *self, const Cx2341xPacket *packet)
{
  GstBaseSrc *src = GST_BASE_SRC (self->card.element);

  /* Downstream may have changed its mind while we waited for the packet. */
  if (!packet->changed && !self->caps_stale && !gst_pad_needs_reconfigure (src->srcpad))
    return GST_FLOW_OK;

  g_autoptr (GstCaps) caps = self->ops->make_caps (self->card.element, packet);

  /* If a flush gets in the way, the next packet tries again. */
  self->caps_stale = TRUE;
  if (!caps)
    return follow_downstream (self, packet);
  if (!self->caps || !gst_caps_is_equal (caps, self->caps)) {
    GST_DEBUG_OBJECT (src, "capturing %" GST_PTR_FORMAT, caps);
    gst_caps_replace (&self->caps, caps);
    if (!gst_base_src_negotiate (src))
      return fail_to_negotiate (src);
  }
  self->caps_stale = FALSE;
  return GST_FLOW_OK;
}

/* Reading ****************************************************************************************/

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

  const GstFlowReturn flow = update_caps (self, next);
  if (flow != GST_FLOW_OK)
    return flow;
  /* After a flush, downstream has nothing to decode the rest of a GOP with. */
  if (self->flushed && !next->key)
    return FLOW_SKIP;
  *packet = g_steal_pointer (&next);
  return GST_FLOW_OK;
}

GstFlowReturn
gst_cx2341x_source_read (GstCx2341xSource *self, Cx2341xPacket **packet)
{
  GstFlowReturn flow;

  do
    flow = read_packet (self, packet);
  while (flow == FLOW_SKIP);
  return flow;
}

void
gst_cx2341x_source_prepare_stream (GstCx2341xSource *self)
{
  self->started = self->timebase.known = self->flushed = self->may_rewind = FALSE;
  self->last_timestamp = 0;
  self->losses = self->overflows = 0;
  GST_OBJECT_LOCK (self->card.element);
  self->latency = 0;
  GST_OBJECT_UNLOCK (self->card.element);

  /* Settings that cannot work yet are judged at the start, when the other elements have spoken. */
  configure (self, NULL);
  g_autoptr (Cx2341xSettings) settings = cx2341x_capture_get_settings (self->capture, NULL, NULL);
  if (settings)
    raise_latency (self, estimate_latency (self, settings));
}
