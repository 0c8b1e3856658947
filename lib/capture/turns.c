/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One thread at a time operates the backend. A restart of the encoder can take seconds, so whoever
 * only pauses or leaves never waits for one: the thread that has the turn sees to it afterwards. */
#include "capture/capture-private.h"

/* With `lock`. */
static void
begin_turn (CxHub *self, CxTurnKind kind, const Cx2341xCapture *requester)
{
  self->turn = kind;
  self->turn_number++;
  self->requester = requester;
  g_cond_broadcast (&self->changed);
}

static gboolean
settle_and_leave (CxHub *self, GError **error)
{
  g_mutex_lock (&self->lock);
  const gboolean unsettled = self->unsettled;
  self->unsettled = FALSE;
  self->switches -= self->turn == CX_TURN_SWITCH;
  self->turn = CX_TURN_SETTLE;
  self->requester = NULL;
  g_mutex_unlock (&self->lock);

  const gboolean done = !unsettled || cx_hub_settle (self, error);

  g_mutex_lock (&self->lock);
  self->turn = CX_TURN_NONE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  return done;
}

CxTurn *
cx_turn_take (Cx2341xCapture *requester)
{
  CxHub *self = requester->hub;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  /* Switches go first, since a state change may be making one. */
  while (!requester->ended && (self->turn != CX_TURN_NONE || self->switches > 0))
    g_cond_wait (&self->changed, &self->lock);
  if (requester->ended)
    return NULL;
  begin_turn (self, CX_TURN_UPDATE, requester);
  return self;
}

CxTurn *
cx_turn_take_for_switch (CxHub *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->switches++;
  while (self->turn != CX_TURN_NONE)
    g_cond_wait (&self->changed, &self->lock);
  begin_turn (self, CX_TURN_SWITCH, NULL);
  return self;
}

void
cx_turn_end (CxTurn *self)
{
  /* A failure shows when the card is next needed. */
  settle_and_leave (self, NULL);
}

gboolean
cx_hub_request_settling (CxHub *self, GError **error)
{
  g_mutex_lock (&self->lock);
  const guint number = self->turn_number;

  self->unsettled = TRUE;
  /* This one has begun too early to see the change. Any later turn will. */
  while (self->turn == CX_TURN_SETTLE && self->turn_number == number)
    g_cond_wait (&self->changed, &self->lock);

  const gboolean is_free = self->turn == CX_TURN_NONE;
  if (is_free)
    begin_turn (self, CX_TURN_SETTLE, NULL);
  g_mutex_unlock (&self->lock);
  return !is_free || settle_and_leave (self, error);
}
