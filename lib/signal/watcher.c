/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One record per card of whether it has a picture, and the thread that keeps it fresh. */
#include "bus/bus.h"
#include "device/device-private.h"

#include <cx2341x/signal.h>

/* Card time */
#define INTERVAL (500 * CX_MSEC)
#define SETTLING_TIME CX_SECOND
/* Host time, in microseconds */
#define SHORTEST_SLEEP (2 * G_TIME_SPAN_MILLISECOND)
#define LONGEST_SLEEP (INTERVAL / CX_USEC)

typedef enum {
  UNKNOWN = -1,
  ABSENT,
  PRESENT,
} Presence;

typedef struct {
  Cx2341xDevice *device;

  GMutex check_lock; /* also keeps the events in order */
  Presence presence;
  gint64 next_check;
  gint64 settled_at;
  gint disturbed; /* atomic: the picture's source has changed since the last check */

  GMutex users_lock; /* held while the thread starts or ends */
  guint users;
  GThread *thread;

  GMutex sleep_lock;
  GCond wake;
  gboolean stopping;
} Watcher;

static gpointer
watcher_new (Cx2341xDevice *device)
{
  Watcher *self = g_new0 (Watcher, 1);

  self->device = device;
  self->presence = UNKNOWN;
  g_mutex_init (&self->check_lock);
  g_mutex_init (&self->users_lock);
  g_mutex_init (&self->sleep_lock);
  g_cond_init (&self->wake);
  return self;
}

static void
watcher_free (gpointer data)
{
  Watcher *self = data;

  g_warn_if_fail (self->users == 0);
  g_cond_clear (&self->wake);
  g_mutex_clear (&self->sleep_lock);
  g_mutex_clear (&self->users_lock);
  g_mutex_clear (&self->check_lock);
  g_free (self);
}

static Watcher *
get_watcher (Cx2341xDevice *device)
{
  static const CxSharedType type = { watcher_new, watcher_free };

  return cx_device_get_shared (device, &type);
}

static gboolean
refresh (Watcher *self, gint64 now, GError **error)
{
  gint present = FALSE;

  if (g_atomic_int_compare_and_exchange (&self->disturbed, TRUE, FALSE))
    self->settled_at = now + SETTLING_TIME;
  else if (now < self->next_check)
    return TRUE;

  if (!cx2341x_device_get_control (self->device, CX2341X_CONTROL_SIGNAL, &present, error))
    return FALSE;
  self->next_check = now + INTERVAL;
  if (present != self->presence && (present || now >= self->settled_at)) {
    self->presence = present;
    cx_device_emit (self->device,
        &(Cx2341xEvent){ CX2341X_EVENT_CONTROL, CX2341X_CONTROL_SIGNAL, present, NULL });
  }
  return TRUE;
}

gboolean
cx2341x_signal_check (Cx2341xDevice *device, gboolean *present, GError **error)
{
  CxBackend *backend = cx_device_get_backend (device, error);

  if (backend == NULL)
    return FALSE;

  Watcher *self = get_watcher (device);

  g_mutex_lock (&self->check_lock);
  const gboolean done = refresh (self, backend->ops->now (backend), error);
  *present = self->presence == PRESENT;
  g_mutex_unlock (&self->check_lock);
  return done;
}

/* FALSE if the thread is to end. */
static gboolean
sleep_for (Watcher *self, gint64 duration)
{
  const gint64 end = g_get_monotonic_time () + duration;

  g_mutex_lock (&self->sleep_lock);
  while (!self->stopping && g_cond_wait_until (&self->wake, &self->sleep_lock, end))
    continue;
  const gboolean goes_on = !self->stopping;
  g_mutex_unlock (&self->sleep_lock);
  return goes_on;
}

/* A virtual card's clock may race, so each sleep is sized by how far it got during the last. A
 * failing card is for its streams to report. */
static gpointer
watch (gpointer data)
{
  Watcher *self = data;
  CxBackend *backend = cx_device_get_backend (self->device, NULL);
  gint64 duration = SHORTEST_SLEEP;
  gboolean present = FALSE;

  while (backend != NULL) {
    cx2341x_signal_check (self->device, &present, NULL);

    const gint64 before = backend->ops->now (backend);

    if (!sleep_for (self, duration))
      break;

    const gint64 passed = MAX (backend->ops->now (backend) - before, 1);

    /* Near real time, a sleep that fell just short of the interval would halve the rate. */
    duration = CLAMP (
        duration * INTERVAL / passed * 9 / 8, SHORTEST_SLEEP, MIN (4 * duration, LONGEST_SLEEP));
  }
  return NULL;
}

static void
on_event (const Cx2341xEvent *event, gpointer user_data)
{
  Watcher *self = user_data;

  if (event->type == CX2341X_EVENT_CONTROL && event->control <= CX2341X_CONTROL_RADIO &&
      event->control != CX2341X_CONTROL_AUDIO_INPUT)
    g_atomic_int_set (&self->disturbed, TRUE);
}

void
cx2341x_signal_watch (Cx2341xDevice *device)
{
  Watcher *self = get_watcher (device);

  g_mutex_lock (&self->users_lock);
  if (self->users++ == 0) {
    /* What was known before may be of another input. */
    g_mutex_lock (&self->check_lock);
    self->presence = UNKNOWN;
    g_atomic_int_set (&self->disturbed, TRUE);
    g_mutex_unlock (&self->check_lock);

    self->stopping = FALSE;
    cx2341x_device_add_listener (device, on_event, self);
    self->thread = g_thread_new ("cx2341x-signal", watch, self);
  }
  g_mutex_unlock (&self->users_lock);
}

void
cx2341x_signal_unwatch (Cx2341xDevice *device)
{
  Watcher *self = get_watcher (device);

  g_mutex_lock (&self->users_lock);
  if (self->users > 0 && --self->users == 0) {
    g_mutex_lock (&self->sleep_lock);
    self->stopping = TRUE;
    g_cond_signal (&self->wake);
    g_mutex_unlock (&self->sleep_lock);
    g_thread_join (g_steal_pointer (&self->thread));
    cx2341x_device_remove_listener (device, on_event, self);
  }
  g_mutex_unlock (&self->users_lock);
}
