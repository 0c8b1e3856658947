/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows ThreadSanitizer the synchronisation inside GLib and GStreamer. Their locks are bare
 * futexes and their reference counts are not instrumented, so without this it would report every
 * access that they guard. Linked into the tests of a thread-sanitized build, these wrappers take
 * the place of the real functions for the whole process. */
#include <dlfcn.h>
#include <gst/gst.h>

/* As in <sanitizer/tsan_interface.h>, which not every compiler installs. */
void __tsan_acquire (void *address);
void __tsan_release (void *address);

/* The function that this one hides. */
#define REAL(function) \
  ({ \
    static __typeof__ (&function) real; \
    __typeof__ (&function) found = __atomic_load_n (&real, __ATOMIC_RELAXED); \
    if (found == NULL) \
      __atomic_store_n (&real, found = dlsym (RTLD_NEXT, #function), __ATOMIC_RELAXED); \
    found; \
  })

void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

gboolean
g_mutex_trylock (GMutex *mutex)
{
  const gboolean locked = REAL (g_mutex_trylock) (mutex);

  if (locked)
    __tsan_acquire (mutex);
  return locked;
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  __tsan_release (mutex);

  const gboolean signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);

  __tsan_acquire (mutex);
  return signalled;
}

gboolean (g_once_init_enter) (volatile void *location)
{
  const gboolean first = REAL (g_once_init_enter) (location);

  __tsan_acquire ((void *) location);
  return first;
}

void (g_once_init_leave) (volatile void *location, gsize result)
{
  __tsan_release ((void *) location);
  REAL (g_once_init_leave) (location, result);
}

/* The last reference's owner may free what the others have used. */
static void
pass_on (gpointer counted)
{
  __tsan_release (counted);
  __tsan_acquire (counted);
}

void
g_object_unref (gpointer object)
{
  pass_on (object);
  REAL (g_object_unref) (object);
}

void
gst_mini_object_unref (GstMiniObject *mini_object)
{
  pass_on (mini_object);
  REAL (gst_mini_object_unref) (mini_object);
}

void
g_atomic_rc_box_release_full (gpointer mem_block, GDestroyNotify clear_func)
{
  pass_on (mem_block);
  REAL (g_atomic_rc_box_release_full) (mem_block, clear_func);
}

void
g_async_queue_push (GAsyncQueue *queue, gpointer data)
{
  __tsan_release (queue);
  REAL (g_async_queue_push) (queue, data);
}

gpointer
g_async_queue_pop (GAsyncQueue *queue)
{
  gpointer data = REAL (g_async_queue_pop) (queue);

  __tsan_acquire (queue);
  return data;
}
