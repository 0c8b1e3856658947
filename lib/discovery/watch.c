/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hot-plug, by watching /dev: a card is of use only once its nodes are there, and this needs no
 * udev, so it also works in a container. */
#include "system/system.h"

#include <cx2341x/discovery.h>
#include <errno.h>
#include <gio/gio.h>
#include <sys/inotify.h>
#include <unistd.h>

#define CHANGES (IN_CREATE | IN_DELETE | IN_MOVED_FROM | IN_MOVED_TO)

/* A driver makes its nodes one by one, and sysfs lags behind /dev. So the function runs once /dev
 * has been quiet for a moment, and again later for the second chip of a VFIO group, which gets no
 * node of its own. */
static const gint looks_ms[] = { 250, 3000 };

struct Cx2341xCardWatch {
  Cx2341xCardWatchFunc func;
  gpointer user_data;
  int fd;
  GCancellable *stop;
  GThread *thread;
};

/* FALSE if /dev cannot be watched. /dev/vfio comes and goes with its module. */
static gboolean
watch_folders (int fd)
{
  g_autofree gchar *nodes = cx_system_path ("/dev");
  g_autofree gchar *groups = cx_system_path ("/dev/vfio");

  inotify_add_watch (fd, groups, CHANGES);
  return inotify_add_watch (fd, nodes, CHANGES) >= 0;
}

static void
discard_events (int fd)
{
  guint8 events[4096];

  while (read (fd, events, sizeof events) > 0)
    ;
}

static gpointer
run (gpointer data)
{
  Cx2341xCardWatch *self = data;
  GPollFD fds[2] = { { self->fd, G_IO_IN, 0 } };
  guint look = G_N_ELEMENTS (looks_ms);

  g_cancellable_make_pollfd (self->stop, &fds[1]);
  while (!g_cancellable_is_cancelled (self->stop)) {
    const gint ready = g_poll (fds, 2, look < G_N_ELEMENTS (looks_ms) ? looks_ms[look] : -1);

    if (ready > 0) {
      discard_events (self->fd);
      watch_folders (self->fd);
      look = 0;
    } else if (ready == 0) {
      self->func (self->user_data);
      look++;
    }
  }
  g_cancellable_release_fd (self->stop);
  return NULL;
}

Cx2341xCardWatch *
cx2341x_card_watch_new (Cx2341xCardWatchFunc func, gpointer user_data, GError **error)
{
  const int fd = inotify_init1 (IN_NONBLOCK | IN_CLOEXEC);
  Cx2341xCardWatch *self;

  if (fd < 0 || !watch_folders (fd)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_IO,
        "Cannot watch /dev for cards: %s. See the limits in /proc/sys/fs/inotify.",
        g_strerror (errno));
    if (fd >= 0)
      close (fd);
    return NULL;
  }
  self = g_new (Cx2341xCardWatch, 1);
  *self = (Cx2341xCardWatch){ func, user_data, fd, g_cancellable_new (), NULL };
  self->thread = g_thread_new ("cx2341x-hotplug", run, self);
  return self;
}

void
cx2341x_card_watch_free (Cx2341xCardWatch *self)
{
  g_cancellable_cancel (self->stop);
  g_thread_join (self->thread);
  g_object_unref (self->stop);
  close (self->fd);
  g_free (self);
}
