/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/turnstile.h"

#define RESERVATION (50 * G_TIME_SPAN_MILLISECOND)
/* After this, a slow user takes the first chance. */
#define SLOW_PATIENCE (2 * G_TIME_SPAN_SECOND)

void
cx_turnstile_init (CxTurnstile *self)
{
  *self = (CxTurnstile){ 0 };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
}

void
cx_turnstile_clear (CxTurnstile *self)
{
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
}

static void
wait_briefly (CxTurnstile *self)
{
  const gboolean held_up = self->taken || g_get_monotonic_time () < self->reserved_until;

  self->hurried++;
  while (self->taken)
    g_cond_wait (&self->changed, &self->lock);
  self->hurried--;
  self->held_up = held_up;
}

static void
wait_slowly (CxTurnstile *self)
{
  const gint64 deadline = g_get_monotonic_time () + SLOW_PATIENCE;

  for (;;) {
    const gint64 free_at = MIN (self->reserved_until, deadline);

    if (self->taken || self->hurried > 0)
      g_cond_wait (&self->changed, &self->lock);
    else if (g_get_monotonic_time () < free_at)
      g_cond_wait_until (&self->changed, &self->lock, free_at);
    else
      break;
  }
  self->held_up = FALSE;
}

CxTurn *
cx_turn_take (CxTurnstile *self, CxTurnKind kind)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (kind == CX_TURN_BRIEF)
    wait_briefly (self);
  else
    wait_slowly (self);
  self->taken = TRUE;
  return self;
}

void
cx_turn_end (CxTurn *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->taken = FALSE;
  if (self->held_up)
    self->reserved_until = g_get_monotonic_time () + RESERVATION;
  g_cond_broadcast (&self->changed);
}

gboolean
cx_turnstile_is_pressed (CxTurnstile *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->hurried > 0;
}
