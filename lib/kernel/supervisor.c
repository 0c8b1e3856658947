/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/supervisor.h"

#include "kernel/capture.h"
#include "kernel/controls.h"
#include "kernel/decoder.h"
#include "kernel/display.h"
#include "kernel/encoder.h"
#include "kernel/node.h"
#include "kernel/osd.h"

#define FAULTS_SURVIVED 3
#define FORGIVE_AFTER (60 * CX_SECOND)
/* The driver waits only 100 ms for an answer, so one miss proves nothing. */
#define PINGS_MISSED 2
#define PING_PAUSE (300 * G_TIME_SPAN_MILLISECOND)
#define RELOAD_ATTEMPTS 4

struct CxSupervisor {
  GThread *thread;
  CxFaultStreak hangs;

  GMutex lock;
  GCond changed;
  gboolean closing;
  gboolean hung;   /* from the report until the reload is over */
  GError *failure; /* until a unit starts afresh */
};

gboolean
cx_fault_streak_add (CxFaultStreak *streak)
{
  const gint64 now = cx_kernel_now ();

  if (now - streak->latest > FORGIVE_AFTER)
    streak->count = 0;
  streak->latest = now;
  return streak->count++ < FAULTS_SURVIVED;
}

/* Every open of an ivtv node pings the firmware. */
static gboolean
knock (CxKernel *self, GError **error)
{
  int fd = cx_node_open (self, CX_NODE_MPEG, error);
  const gboolean opened = fd >= 0;

  cx_node_close (&fd);
  return opened;
}

gboolean
cx_supervisor_ping (CxKernel *self, GError **error)
{
  if (!cx_kernel_is_ivtv (self))
    return cx_node_check_presence (self, error);
  for (guint missed = 1;; missed++) {
    g_autoptr (GError) problem = NULL;

    if (knock (self, &problem))
      return TRUE;
    if (problem->code != CX2341X_ERROR_FIRMWARE && problem->code != CX2341X_ERROR_GONE)
      return TRUE;
    if (missed == PINGS_MISSED) {
      g_propagate_error (error, g_steal_pointer (&problem));
      return FALSE;
    }
    g_usleep (PING_PAUSE);
  }
}

void
cx_supervisor_report_hang (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->supervisor->lock);

  self->supervisor->hung = TRUE;
  g_cond_broadcast (&self->supervisor->changed);
}

void
cx_supervisor_forgive (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->supervisor->lock);

  g_clear_error (&self->supervisor->failure);
}

gboolean
cx_supervisor_await (CxKernel *self, GError **error)
{
  CxSupervisor *supervisor = self->supervisor;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&supervisor->lock);

  /* Each step of a reload ends by a timeout of the driver's. */
  while (supervisor->hung)
    g_cond_wait (&supervisor->changed, &supervisor->lock);
  if (supervisor->failure)
    g_propagate_error (error, g_error_copy (supervisor->failure));
  return !supervisor->failure;
}

/* With no stream running, a ping reloads the firmware and does not say so. */
static gboolean
is_overlay_hung (CxKernel *self)
{
  if (!cx_kernel_display_is_sluggish (self))
    return FALSE;
  if (g_atomic_int_get (&self->encoder_users) == 0 && !cx_kernel_encoder_is_held (self) &&
      cx_kernel_is_idle_encoder_dead (self))
    return TRUE;
  if (!cx_supervisor_ping (self, NULL))
    return TRUE;

  /* If the decoder alone was dead, that has happened. */
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);
  cx_kernel_osd_restore (self, NULL);
  return FALSE;
}

/* Captures are watched by their readers. */
static gboolean
is_output_hung (CxKernel *self)
{
  return cx_kernel_decoder_is_running (self) ? !cx_supervisor_ping (self, NULL)
                                             : is_overlay_hung (self);
}

static void
announce_hang (CxKernel *self)
{
  cx_herald_post (self->herald, CX2341X_EVENT_WARNING,
      g_error_new (CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
          "The firmware of %s has stopped answering, and is being reloaded. The card goes on, with "
          "a gap of a few seconds.",
          self->card->id));
}

/* Other processes are given time to notice too, and to stop their streams. */
static gboolean
reload (CxKernel *self, GError **error)
{
  for (guint attempt = 1; attempt < RELOAD_ATTEMPTS; attempt++) {
    if (knock (self, NULL))
      return TRUE;
    if (!cx_node_check_presence (self, error))
      return FALSE;
    g_usleep (G_USEC_PER_SEC);
  }
  return knock (self, error);
}

static gboolean
restart_card (CxKernel *self, GError **error)
{
  cx_kernel_capture_suspend (self);
  cx_kernel_decoder_suspend (self);
  /* Captures before the decoder, since passthrough locks their size. */
  return reload (self, error) && cx_kernel_restore_radio (self, error) &&
      cx_kernel_osd_restore (self, error) && cx_kernel_capture_restore (self, error) &&
      cx_kernel_decoder_restore (self, error);
}

static gboolean
is_worth_reloading (CxKernel *self, GError **error)
{
  if (!cx_node_check_presence (self, error))
    return FALSE;
  if (cx_fault_streak_add (&self->supervisor->hangs))
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
      "The firmware of %s keeps hanging. Check the card's cooling and power, or try another PCI "
      "slot.",
      self->card->id);
  return FALSE;
}

static void
recover (CxKernel *self)
{
  CxSupervisor *supervisor = self->supervisor;
  g_autoptr (GError) failure = NULL;

  g_mutex_lock (&self->capture_lock);
  g_mutex_lock (&self->decoder_lock);
  g_mutex_lock (&self->osd_lock);
  g_mutex_lock (&supervisor->lock);
  failure = g_steal_pointer (&supervisor->failure);
  g_mutex_unlock (&supervisor->lock);
  if (!failure && is_worth_reloading (self, &failure)) {
    /* Now, since the driver takes seconds to stop. */
    announce_hang (self);
    restart_card (self, &failure);
  }

  g_mutex_lock (&supervisor->lock);
  supervisor->failure = failure ? g_error_copy (failure) : NULL;
  supervisor->hung = FALSE;
  g_cond_broadcast (&supervisor->changed);
  g_mutex_unlock (&supervisor->lock);

  g_mutex_unlock (&self->osd_lock);
  g_mutex_unlock (&self->decoder_lock);
  g_mutex_unlock (&self->capture_lock);
  cx_herald_await (self->herald);
  cx_kernel_capture_proceed (self, failure);
}

static gpointer
run (gpointer data)
{
  CxKernel *self = data;
  CxSupervisor *supervisor = self->supervisor;

  for (;;) {
    const gint64 deadline = g_get_monotonic_time () + CX_PING_INTERVAL_MS * G_TIME_SPAN_MILLISECOND;

    g_mutex_lock (&supervisor->lock);
    while (!supervisor->closing && !supervisor->hung &&
        g_cond_wait_until (&supervisor->changed, &supervisor->lock, deadline))
      ;
    const gboolean closing = supervisor->closing;
    const gboolean hung = supervisor->hung;
    const gboolean failed = supervisor->failure != NULL;
    g_mutex_unlock (&supervisor->lock);

    if (closing)
      return NULL;
    if (hung)
      recover (self);
    else if (!failed && is_output_hung (self))
      cx_supervisor_report_hang (self);
  }
}

void
cx_supervisor_start (CxKernel *self)
{
  self->supervisor = g_new0 (CxSupervisor, 1);
  g_mutex_init (&self->supervisor->lock);
  g_cond_init (&self->supervisor->changed);
  self->supervisor->thread = g_thread_new ("cx2341x-watch", run, self);
}

void
cx_supervisor_free (CxKernel *self)
{
  CxSupervisor *supervisor = self->supervisor;

  g_mutex_lock (&supervisor->lock);
  supervisor->closing = TRUE;
  g_cond_broadcast (&supervisor->changed);
  g_mutex_unlock (&supervisor->lock);
  g_thread_join (supervisor->thread);
  g_clear_error (&supervisor->failure);
  g_cond_clear (&supervisor->changed);
  g_mutex_clear (&supervisor->lock);
  g_clear_pointer (&self->supervisor, g_free);
}
