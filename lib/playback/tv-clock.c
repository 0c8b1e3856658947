/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/tv-clock.h"

void
cx_tv_clock_init (CxTvClock *self, CxBackend *backend)
{
  *self = (CxTvClock){ .backend = backend, .field.card_time = backend->ops->now (backend) };
  g_mutex_init (&self->lock);
}

void
cx_tv_clock_clear (CxTvClock *self)
{
  g_mutex_clear (&self->lock);
}

void
cx_tv_clock_count (CxTvClock *self, const CxField *field, gint64 period)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 counted = (gint64) (field->count - self->field.count) * period;
  const gint64 passed = field->card_time - self->field.card_time;

  /* The count stands still while the firmware is reloaded. */
  self->field_time += self->period == period && passed < counted + 4 * period ? counted : passed;
  self->field = *field;
  self->period = period;
}

void
cx_tv_clock_interrupt (CxTvClock *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->period = 0;
}

gint64
cx_tv_clock_read (CxTvClock *self)
{
  const gint64 now = self->backend->ops->now (self->backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->latest = MAX (self->latest, self->field_time + now - self->field.card_time);
  return self->latest;
}

gint64
cx_tv_clock_read_field (CxTvClock *self)
{
  const gint64 now = self->backend->ops->now (self->backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 passed = MAX (now - self->field.card_time, 0);

  return self->field_time + passed - (self->period > 0 ? passed % self->period : 0);
}
