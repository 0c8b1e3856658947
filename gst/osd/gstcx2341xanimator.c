/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/gstcx2341xanimator.h"

/* A step for every field, and none while buffers come at a video's rate. */
#define STEP (16 * G_TIME_SPAN_MILLISECOND)
#define PAUSE_AFTER_BUFFER (60 * G_TIME_SPAN_MILLISECOND)
/* Nothing announces a new control binding. */
#define LOOK_FOR_BINDINGS (100 * G_TIME_SPAN_MILLISECOND)

void
gst_cx2341x_animator_init (GstCx2341xAnimator *self, GstBaseSink *sink)
{
  self->sink = sink;
  g_mutex_init (&self->lock);
  g_cond_init (&self->wake);
}

void
gst_cx2341x_animator_finalize (GstCx2341xAnimator *self)
{
  g_cond_clear (&self->wake);
  g_mutex_clear (&self->lock);
}

/* The stream time that a buffer rendered now would have. It runs on past the segment's end, and
 * waits for the clock if the buffers have been ahead of it. */
static GstClockTime
get_stream_time (const GstCx2341xAnimator *self)
{
  GstBaseSink *sink = self->sink;
  const GstClockTimeDiff earliest = GST_CLOCK_TIME_IS_VALID (self->reached) ? self->reached : 0;
  const GstClockTime now = gst_element_get_current_running_time (GST_ELEMENT (sink));
  const GstClockTimeDiff ahead =
      GST_CLOCK_DIFF (gst_base_sink_get_latency (sink), gst_base_sink_get_render_delay (sink)) -
      gst_base_sink_get_ts_offset (sink);
  guint64 position, time;

  if (!GST_CLOCK_TIME_IS_VALID (now))
    return GST_CLOCK_TIME_NONE;

  GST_OBJECT_LOCK (sink);
  const GstSegment segment = sink->segment;
  GST_OBJECT_UNLOCK (sink);

  if (segment.format != GST_FORMAT_TIME)
    return now;
  if (gst_segment_position_from_running_time_full (&segment, GST_FORMAT_TIME,
          MAX ((GstClockTimeDiff) now + ahead, earliest), &position) <= 0 ||
      gst_segment_to_stream_time_full (&segment, GST_FORMAT_TIME, position, &time) <= 0)
    return GST_CLOCK_TIME_NONE;
  return time;
}

static void
sync_values (GstCx2341xAnimator *self, GstClockTime time)
{
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_object_sync_values (GST_OBJECT (self->sink), time);
}

/* A stream that is not synchronised has a time of its own, which only its buffers tell. */
static gboolean
follows_clock (const GstCx2341xAnimator *self)
{
  return gst_object_has_active_control_bindings (GST_OBJECT (self->sink)) &&
      (!self->streaming || gst_base_sink_get_sync (self->sink));
}

static gpointer
run (gpointer data)
{
  GstCx2341xAnimator *self = data;

  g_mutex_lock (&self->lock);
  while (self->running) {
    const gint64 now = g_get_monotonic_time ();

    if (now < self->due) {
      g_cond_wait_until (&self->wake, &self->lock, self->due);
    } else if (follows_clock (self)) {
      sync_values (self, get_stream_time (self));
      self->due = g_get_monotonic_time () + STEP;
    } else {
      self->due = now + LOOK_FOR_BINDINGS;
    }
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

void
gst_cx2341x_animator_start (GstCx2341xAnimator *self)
{
  if (self->thread != NULL)
    return;
  self->running = TRUE;
  self->thread = g_thread_new ("cx2341x-animate", run, self);
}

void
gst_cx2341x_animator_stop (GstCx2341xAnimator *self)
{
  if (self->thread == NULL)
    return;
  g_mutex_lock (&self->lock);
  self->running = FALSE;
  g_cond_signal (&self->wake);
  g_mutex_unlock (&self->lock);
  g_thread_join (g_steal_pointer (&self->thread));
}

/* The lock also keeps the two threads out of the bindings, which have none of their own. */
void
gst_cx2341x_animator_sync (GstCx2341xAnimator *self, GstBuffer *buffer)
{
  const GstSegment *segment = &self->sink->segment;

  if (segment->format != GST_FORMAT_TIME)
    return;

  const GstClockTime start =
      GST_BUFFER_PTS_IS_VALID (buffer) ? GST_BUFFER_PTS (buffer) : segment->position;

  g_mutex_lock (&self->lock);
  self->reached = gst_segment_to_running_time (segment, GST_FORMAT_TIME, start);
  sync_values (self, gst_segment_to_stream_time (segment, GST_FORMAT_TIME, start));
  self->due = g_get_monotonic_time () + PAUSE_AFTER_BUFFER;
  self->streaming = TRUE;
  g_mutex_unlock (&self->lock);
}

void
gst_cx2341x_animator_end_stream (GstCx2341xAnimator *self)
{
  g_mutex_lock (&self->lock);
  self->streaming = FALSE;
  g_mutex_unlock (&self->lock);
}
