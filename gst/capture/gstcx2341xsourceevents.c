/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xsource-private.h"

static gboolean
query (GstBaseSrc *src, GstQuery *query)
{
  GstCx2341xSource *self = get_source (src);

  /* GstAudioBaseSrc would offer pull mode, in which it cannot start. */
  if (GST_QUERY_TYPE (query) == GST_QUERY_SCHEDULING)
    return GST_BASE_SRC_CLASS (g_type_class_peek (GST_TYPE_PUSH_SRC))->query (src, query);
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return GST_BASE_SRC_CLASS (get_parent_class (src))->query (src, query);

  GST_OBJECT_LOCK (src);
  gst_query_set_latency (query, TRUE, self->latency,
      self->latency +
          gst_util_uint64_scale (self->buffer_size, GST_SECOND, MAX (self->byte_rate, 1)));
  GST_OBJECT_UNLOCK (src);
  return TRUE;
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
 * seek it would flush downstream, without asking whether we can seek. A request for a key unit it
 * would drop. */
static gboolean
send_event (GstElement *element, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK) {
    gst_event_unref (event);
    return FALSE;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_CUSTOM_UPSTREAM)
    return gst_pad_send_event (GST_BASE_SRC_PAD (element), event);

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

void
gst_cx2341x_source_watch_pad (GstCx2341xSource *self)
{
  GstPad *pad = GST_BASE_SRC_PAD (self->card.element);

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, number_eos, self, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
      drop_early_allocation, NULL, NULL);
}

void
gst_cx2341x_source_handle_events (GstBaseSrcClass *klass)
{
  GST_ELEMENT_CLASS (klass)->send_event = send_event;
  klass->unlock = unlock;
  klass->unlock_stop = unlock_stop;
  klass->negotiate = negotiate;
  klass->query = query;
}
