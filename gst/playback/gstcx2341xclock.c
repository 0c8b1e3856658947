/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xclock.h"

struct _GstCx2341xClock {
  GstSystemClock parent;

  GMutex lock;
  GCond ticked;
  Cx2341xPlayback *playback;
  gint64 offset;
  gint64 latest;
};

G_DEFINE_TYPE (GstCx2341xClock, gst_cx2341x_clock, GST_TYPE_SYSTEM_CLOCK)

static gint64
read_source (const GstCx2341xClock *self)
{
  return self->playback ? cx2341x_playback_get_clock (self->playback)
                        : g_get_monotonic_time () * (gint64) GST_USECOND;
}

static gint64
read_time (GstCx2341xClock *self)
{
  const gint64 time = read_source (self) + self->offset;

  self->latest = MAX (self->latest, time);
  return self->latest;
}

static GstClockTime
get_internal_time (GstClock *clock)
{
  GstCx2341xClock *self = GST_CX2341X_CLOCK (clock);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return read_time (self);
}

static gboolean
is_unscheduled (GstClockEntry *entry)
{
  return g_atomic_int_get ((gint *) &entry->status) == GST_CLOCK_UNSCHEDULED;
}

static GstClockReturn
wait (GstClock *clock, GstClockEntry *entry, GstClockTimeDiff *jitter)
{
  GstCx2341xClock *self = GST_CX2341X_CLOCK (clock);
  GstClockTimeDiff late = GST_CLOCK_DIFF (entry->time, gst_clock_get_time (clock));
  const GstClockReturn result = late > 0 ? GST_CLOCK_EARLY : GST_CLOCK_OK;

  if (jitter)
    *jitter = late;
  for (; late < 0; late = GST_CLOCK_DIFF (entry->time, gst_clock_get_time (clock))) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

    if (is_unscheduled (entry))
      break;
    /* Not in vain for ever shorter times, while the clock stands just short of the entry's. */
    g_cond_wait_until (&self->ticked, &self->lock,
        g_get_monotonic_time () + MAX (GST_TIME_AS_USECONDS (-late), G_TIME_SPAN_MILLISECOND / 2));
  }
  return is_unscheduled (entry) ? GST_CLOCK_UNSCHEDULED : result;
}

static void
unschedule (GstClock *clock, GstClockEntry *entry)
{
  GST_CLOCK_CLASS (gst_cx2341x_clock_parent_class)->unschedule (clock, entry);
  gst_cx2341x_clock_tick (GST_CX2341X_CLOCK (clock));
}

static void
finalize (GObject *object)
{
  GstCx2341xClock *self = GST_CX2341X_CLOCK (object);

  g_cond_clear (&self->ticked);
  g_mutex_clear (&self->lock);
  G_OBJECT_CLASS (gst_cx2341x_clock_parent_class)->finalize (object);
}

static void
gst_cx2341x_clock_class_init (GstCx2341xClockClass *klass)
{
  GstClockClass *clock_class = GST_CLOCK_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  clock_class->get_internal_time = get_internal_time;
  clock_class->wait = wait;
  clock_class->unschedule = unschedule;
}

static void
gst_cx2341x_clock_init (GstCx2341xClock *self)
{
  g_mutex_init (&self->lock);
  g_cond_init (&self->ticked);
}

GstCx2341xClock *
gst_cx2341x_clock_new (void)
{
  return gst_object_ref_sink (g_object_new (
      GST_TYPE_CX2341X_CLOCK, "name", "GstCx2341xClock", "clock-type", GST_CLOCK_TYPE_OTHER, NULL));
}

void
gst_cx2341x_clock_follow (GstCx2341xClock *self, Cx2341xPlayback *playback)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 now = read_time (self);

  self->playback = playback;
  self->offset = now - read_source (self);
}

void
gst_cx2341x_clock_tick (GstCx2341xClock *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_cond_broadcast (&self->ticked);
}

void
gst_cx2341x_clock_shift (GstCx2341xClock *self, GstClockTimeDiff time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  read_time (self);
  self->offset += time;
  g_cond_broadcast (&self->ticked);
}

void
gst_cx2341x_clock_release (GstCx2341xClock *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 offset = self->latest - read_source (self);

  self->offset = MAX (self->offset, offset);
}

GstClockTimeDiff
gst_cx2341x_clock_convert (GstCx2341xClock *self, gint64 card_time)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return card_time + self->offset;
}
