/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/herald.h"

#define PATIENCE G_TIME_SPAN_SECOND

struct CxHerald {
  CxEventSink events;
  GThreadPool *pool;

  GMutex lock;
  GCond delivered;
  GQueue messages; /* each stays until it has been heard */
};

typedef struct {
  Cx2341xEventType type;
  GError *news;
} Message;

static void
deliver_next (gpointer data, G_GNUC_UNUSED gpointer user_data)
{
  CxHerald *self = data;

  g_mutex_lock (&self->lock);
  g_autofree Message *message = g_queue_peek_head (&self->messages);
  g_mutex_unlock (&self->lock);

  const Cx2341xEvent event = { .type = message->type, .error = message->news };
  self->events.func (&event, self->events.user_data);
  g_error_free (message->news);

  g_mutex_lock (&self->lock);
  g_queue_pop_head (&self->messages);
  g_cond_broadcast (&self->delivered);
  g_mutex_unlock (&self->lock);
}

CxHerald *
cx_herald_new (CxEventSink events)
{
  CxHerald *self = g_new0 (CxHerald, 1);

  self->events = events;
  g_mutex_init (&self->lock);
  g_cond_init (&self->delivered);
  self->pool = g_thread_pool_new (deliver_next, NULL, 1, FALSE, NULL);
  return self;
}

void
cx_herald_free (CxHerald *self)
{
  g_thread_pool_free (self->pool, FALSE, TRUE);
  g_cond_clear (&self->delivered);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
cx_herald_post (CxHerald *self, Cx2341xEventType type, GError *news)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_queue_push_tail (&self->messages, g_memdup2 (&(Message){ type, news }, sizeof (Message)));
  g_thread_pool_push (self->pool, self, NULL);
}

void
cx_herald_await (CxHerald *self)
{
  const gint64 deadline = g_get_monotonic_time () + PATIENCE;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (self->messages.length > 0 && g_cond_wait_until (&self->delivered, &self->lock, deadline))
    ;
}
