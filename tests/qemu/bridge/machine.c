/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "machine.h"

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#define IOAPIC_INPUTS 24
#define IOMMU_ROOT_TABLE_REGISTER "0xfed90020"

struct Machine {
  int socket;
  gboolean has_iommu;
  GThread *reader;
  GThread *writer;

  GMutex lock;
  GCond has_backlog;
  GString *backlog; /* commands that the socket had no room for */
  gboolean closed;
  guint raised[IOAPIC_INPUTS];
  guint64 root_table;
};

static gboolean
flush_backlog (Machine *self)
{
  gssize sent =
      send (self->socket, self->backlog->str, self->backlog->len, MSG_DONTWAIT | MSG_NOSIGNAL);

  if (sent > 0)
    g_string_erase (self->backlog, 0, sent);
  return self->backlog->len == 0;
}

/* As a rule the command is on its way before the access that caused it is answered. So no timer of
 * the guest can overtake an interrupt, however busy the host is: QEMU's main loop serves both. */
static void
send_command (Machine *self, const gchar *command)
{
  if (self->closed)
    return;
  g_string_append (self->backlog, command);
  if (!flush_backlog (self))
    g_cond_signal (&self->has_backlog);
}

static gpointer
write_backlog (gpointer data)
{
  Machine *self = data;

  g_mutex_lock (&self->lock);
  while (!self->closed) {
    GPollFD room = { self->socket, G_IO_OUT, 0 };

    if (self->backlog->len == 0 || flush_backlog (self)) {
      g_cond_wait (&self->has_backlog, &self->lock);
      continue;
    }
    g_mutex_unlock (&self->lock);
    g_poll (&room, 1, -1);
    g_mutex_lock (&self->lock);
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

static gpointer
read_replies (gpointer data)
{
  Machine *self = data;
  FILE *replies = fdopen (dup (self->socket), "r");
  gchar line[256];

  g_assert_nonnull (replies);
  while (fgets (line, sizeof line, replies) != NULL) {
    if (!g_str_has_prefix (line, "OK"))
      g_error ("QEMU refused a qtest command: %s", line);
    if (g_str_has_prefix (line, "OK 0x")) {
      g_mutex_lock (&self->lock);
      self->root_table = g_ascii_strtoull (line + 3, NULL, 16);
      g_mutex_unlock (&self->lock);
    }
  }
  fclose (replies);

  g_mutex_lock (&self->lock);
  self->closed = TRUE;
  g_cond_signal (&self->has_backlog);
  g_mutex_unlock (&self->lock);
  return NULL;
}

Machine *
machine_new (int qtest_socket, gboolean has_iommu)
{
  Machine *self = g_new0 (Machine, 1);

  self->socket = qtest_socket;
  self->has_iommu = has_iommu;
  self->backlog = g_string_new (NULL);
  g_mutex_init (&self->lock);
  g_cond_init (&self->has_backlog);
  self->reader = g_thread_new ("qtest-reader", read_replies, self);
  self->writer = g_thread_new ("qtest-writer", write_backlog, self);
  return self;
}

void
machine_free (Machine *self)
{
  g_thread_join (self->reader);
  g_thread_join (self->writer);
  close (self->socket);
  g_string_free (self->backlog, TRUE);
  g_cond_clear (&self->has_backlog);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
machine_move_interrupt (Machine *self, guint input, gboolean raised)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  gchar command[80];

  g_assert_cmpuint (input, <, IOAPIC_INPUTS);
  if (raised ? self->raised[input]++ > 0 : --self->raised[input] > 0)
    return;
  g_snprintf (command, sizeof command, "set_irq_in /machine/q35/ioapic unnamed-gpio-in %u %d\n",
      input, raised ? 1 : 0);
  send_command (self, command);
}

void
machine_look_for_iommu (Machine *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->has_iommu && self->root_table == 0)
    send_command (self, "readq " IOMMU_ROOT_TABLE_REGISTER "\n");
}

guint64
machine_get_root_table (Machine *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->root_table;
}
