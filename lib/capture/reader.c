/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reader's end of a capture's queue. Its thread also watches for the end of the recording. */
#include "capture/capture-private.h"

#include <cx2341x/signal.h>

#define SIGNAL_CHECK_INTERVAL (CX_SECOND / 5)
#define DROP_OUT_CHECK_INTERVAL CX_SECOND
#define POLL_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

gboolean
cx_capture_has_signal (const Cx2341xCapture *self)
{
  gboolean present;

  return !cx2341x_signal_check (self->hub->device, &present, NULL) || present;
}

static void
watch_signal (Cx2341xCapture *self)
{
  g_mutex_lock (&self->hub->lock);
  const gboolean active = cx_capture_is_active (self) && !self->finishing;
  const gint64 timeout = self->signal_timeout;
  const gint64 now = self->hub->clock.free_running ? self->last_time : cx_capture_now (self);
  g_mutex_unlock (&self->hub->lock);

  /* A card that waits for the reader can race through a drop-out while the watcher sleeps. */
  if (!active || (timeout == 0 && !self->hub->clock.free_running) || now < self->next_signal_check)
    return;
  self->next_signal_check = now + (timeout > 0 ? SIGNAL_CHECK_INTERVAL : DROP_OUT_CHECK_INTERVAL);
  if (cx_capture_has_signal (self)) {
    self->signal_seen = TRUE;
    self->signal_lost_at = CX_NEVER;
  } else if (self->signal_seen) {
    if (self->signal_lost_at == CX_NEVER)
      self->signal_lost_at = now;
    if (timeout > 0 && now - self->signal_lost_at >= timeout)
      cx2341x_capture_finish (self);
  }
}

/* A GOP that does not end must not keep the reader waiting for ever. */
static void
watch_finish (Cx2341xCapture *self)
{
  CxHub *hub = self->hub;

  g_mutex_lock (&hub->lock);
  const gboolean waiting = self->finishing && !self->ended;
  const gboolean paused = self->paused_at != 0;
  const gboolean starved = self->packets.length == 0;
  g_mutex_unlock (&hub->lock);

  if (!waiting)
    return;
  if (paused)
    cx2341x_capture_set_paused (self, FALSE, NULL);

  const gint64 now = hub->backend->ops->now (hub->backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&hub->lock);
  /* A card that waits for the reader is not to blame for the time. */
  if (self->finish_deadline == CX_NEVER || (hub->clock.free_running && !starved))
    self->finish_deadline = now + cx_capture_gop_patience (self);
  if (now > self->finish_deadline && !self->ended) {
    cx_recorder_break (self->recorder, FALSE);
    cx_capture_end (self, NULL);
  }
}

static void
wake_reader (G_GNUC_UNUSED GCancellable *cancellable, gpointer user_data)
{
  Cx2341xCapture *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  g_cond_broadcast (&self->changed);
}

static void
wait_for_change (Cx2341xCapture *self, GCancellable *cancellable)
{
  const gulong handler =
      cancellable ? g_cancellable_connect (cancellable, G_CALLBACK (wake_reader), self, NULL) : 0;

  g_mutex_lock (&self->hub->lock);
  if (self->packets.length == 0 && !self->ended && !g_cancellable_is_cancelled (cancellable)) {
    if (self->finishing || self->signal_timeout > 0 || self->hub->clock.free_running)
      g_cond_wait_until (&self->changed, &self->hub->lock, g_get_monotonic_time () + POLL_INTERVAL);
    else
      g_cond_wait (&self->changed, &self->hub->lock);
  }
  g_mutex_unlock (&self->hub->lock);
  g_cancellable_disconnect (cancellable, handler);
}

static Cx2341xPacket *
pop_packet (Cx2341xCapture *self, gboolean *ended)
{
  CxHub *hub = self->hub;

  g_mutex_lock (&hub->lock);
  CxPacket *packet = g_queue_pop_head (&self->packets);
  if (packet)
    self->stats[CX2341X_STAT_WAITING_BYTES] -= packet->public.size + sizeof *packet;
  self->starved = packet == NULL;
  const gboolean has_room = cx_hub_end_stalls (hub);
  *ended = self->ended;
  g_mutex_unlock (&hub->lock);

  if (has_room)
    hub->backend->ops->capture.resume_flow (hub->backend);
  return packet ? &packet->public : NULL;
}

Cx2341xPacket *
cx2341x_capture_read (Cx2341xCapture *self, GCancellable *cancellable, GError **error)
{
  while (!g_cancellable_is_cancelled (cancellable)) {
    gboolean ended;

    watch_signal (self);
    watch_finish (self);
    Cx2341xPacket *packet = pop_packet (self, &ended);
    /* The card need not wait until the queue has been read. */
    if (ended && !self->stopped) {
      self->stopped = TRUE;
      cx_hub_request_settling (self->hub, NULL);
    }
    if (!packet && ended && self->error)
      g_propagate_error (error, g_error_copy (self->error));
    if (packet || ended)
      return packet;
    wait_for_change (self, cancellable);
  }
  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The wait was cancelled.");
  return NULL;
}
