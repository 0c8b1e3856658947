/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xtimemap.h"

/* Segments whose pictures may still be on the card. */
#define MAX_SEGMENTS 64

void
gst_cx2341x_time_map_init (GstCx2341xTimeMap *self)
{
  GstSegment segment;

  *self = (GstCx2341xTimeMap){ 0 };
  g_mutex_init (&self->lock);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_cx2341x_time_map_reset (self, &segment, FALSE);
}

void
gst_cx2341x_time_map_clear (GstCx2341xTimeMap *self)
{
  g_queue_clear_full (&self->segments, (GDestroyNotify) gst_segment_free);
  g_mutex_clear (&self->lock);
}

void
gst_cx2341x_time_map_reset (GstCx2341xTimeMap *self, const GstSegment *segment, gboolean labelled)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_queue_clear_full (&self->segments, (GDestroyNotify) gst_segment_free);
  g_queue_push_tail (&self->segments, gst_segment_copy (segment));
  self->labelled = labelled;
  self->skipped = 0;
}

void
gst_cx2341x_time_map_append (GstCx2341xTimeMap *self, const GstSegment *segment)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_queue_push_tail (&self->segments, gst_segment_copy (segment));
  if (self->segments.length > MAX_SEGMENTS)
    gst_segment_free (g_queue_pop_head (&self->segments));
}

gboolean
gst_cx2341x_time_map_get_segment (GstCx2341xTimeMap *self, GstSegment *segment)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  gst_segment_copy_into (g_queue_peek_tail (&self->segments), segment);
  return self->labelled;
}

static GstClockTimeDiff
to_running_time (const GstSegment *segment, GstClockTime position)
{
  guint64 time = 0;
  const gint sign = gst_segment_to_running_time_full (segment, GST_FORMAT_TIME, position, &time);

  return sign * (GstClockTimeDiff) time;
}

gint64
gst_cx2341x_time_map_label (GstCx2341xTimeMap *self, GstClockTime timestamp)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstSegment *segment = g_queue_peek_tail (&self->segments);

  if (!self->labelled || !GST_CLOCK_TIME_IS_VALID (timestamp))
    return CX2341X_NO_TIME;
  return (gint64) ((gdouble) to_running_time (segment, timestamp) * ABS (segment->rate));
}

static GstClockTimeDiff
map (GstCx2341xTimeMap *self, gint64 time)
{
  const GstSegment *segment = g_queue_peek_tail (&self->segments);

  if (self->labelled)
    return (GstClockTimeDiff) ((gdouble) time / ABS (segment->rate));
  return to_running_time (segment, MAX (time, 0));
}

GstClockTimeDiff
gst_cx2341x_time_map_to_running_time (GstCx2341xTimeMap *self, gint64 time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return map (self, time) - self->skipped;
}

GstClockTime
gst_cx2341x_time_map_to_stream_time (GstCx2341xTimeMap *self, gint64 time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GList *link = self->segments.tail;

  if (!self->labelled && time != CX2341X_NO_TIME)
    return MAX (time, 0);

  const guint64 running_time = time != CX2341X_NO_TIME ? MAX (map (self, time), 0) : 0;

  while (link->prev && ((const GstSegment *) link->data)->base > running_time)
    link = link->prev;

  const GstSegment *segment = link->data;
  guint64 position = 0;

  if (gst_segment_position_from_running_time_full (
          segment, GST_FORMAT_TIME, MAX (running_time, segment->base), &position) <= 0)
    position = 0;
  return gst_segment_to_stream_time (
      segment, GST_FORMAT_TIME, CLAMP (position, segment->start, segment->stop));
}

void
gst_cx2341x_time_map_skip (GstCx2341xTimeMap *self, gint64 from, gint64 to)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->skipped += map (self, to) - map (self, from);
}
