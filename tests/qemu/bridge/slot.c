/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "slot.h"

#include "chip/registers.h"
#include "device/device-string.h"
#include "latency.h"
#include "memory.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* QEMU's multi-process protocol. It is private to QEMU, and in host byte order. */
typedef enum {
  COMMAND_MEMORY,
  COMMAND_REPLY,
  COMMAND_CONFIG_WRITE,
  COMMAND_CONFIG_READ,
  COMMAND_BAR_WRITE,
  COMMAND_BAR_READ,
  COMMAND_INTERRUPT_FDS,
  COMMAND_RESET,
} Command;

typedef struct {
  gint32 command;
  guint32 padding;
  guint64 size;
  union {
    guint64 reply;
    struct {
      guint32 offset;
      guint32 value;
      guint32 size;
    } config;
    struct {
      guint64 address;
      guint64 value;
      guint32 size;
    } bar;
    struct {
      guint64 addresses[MEMORY_MAX_REGIONS];
      guint64 sizes[MEMORY_MAX_REGIONS];
      guint64 offsets[MEMORY_MAX_REGIONS];
    } memory;
  };
} Message;

#define HEADER_SIZE offsetof (Message, reply)

struct Slot {
  Machine *machine;
  SlotPlace place;
  GThread *thread;
  gint64 past_violations;
  gboolean interrupt;
  Latency latency;

  GMutex lock; /* over these two; the main thread alone changes `card` */
  VcCard *card;
  Memory memory;

  /* What has been received and not yet served. */
  union {
    Message message;
    guint8 bytes[sizeof (Message)];
  } inbox;
  gsize received;
  GArray *fds;
};

static Requester
get_requester (Slot *self)
{
  return (Requester){ machine_get_root_table (self->machine), self->place.bus,
    self->place.device << 3 };
}

static gboolean
host_read (gpointer user_data, guint32 address, void *data, gsize size)
{
  Slot *self = user_data;
  Requester requester = get_requester (self);

  return memory_read (&self->memory, &requester, address, data, size);
}

static gboolean
host_write (gpointer user_data, guint32 address, const void *data, gsize size)
{
  Slot *self = user_data;
  Requester requester = get_requester (self);

  return memory_write (&self->memory, &requester, address, data, size);
}

static void
host_set_interrupt (gpointer user_data, gboolean level)
{
  Slot *self = user_data;

  if (!level != !self->interrupt)
    machine_move_interrupt (self->machine, self->place.interrupt_input, level);
  self->interrupt = level;
}

/* A guest that was descheduled catches up on its timer ticks at once, which ends sleeps early. */
static const VcHost host = { host_read, host_write, host_set_interrupt, 250 * CX_MSEC };

/* As a rule one system call brings a whole message: a firmware upload takes 160,000 of them. */
static gboolean
receive_more (Slot *self)
{
  union {
    struct cmsghdr header;
    guint8 bytes[CMSG_SPACE (MEMORY_MAX_REGIONS * sizeof (int))];
  } control;
  struct iovec room = { self->inbox.bytes + self->received, sizeof self->inbox - self->received };
  struct msghdr header = {
    .msg_iov = &room, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control
  };
  gssize size = recvmsg (self->place.socket, &header, 0);

  if (size <= 0)
    return size < 0 && errno == EINTR;
  self->received += size;
  if (CMSG_FIRSTHDR (&header) != NULL)
    g_array_append_vals (self->fds, CMSG_DATA (&control.header),
        (control.header.cmsg_len - CMSG_LEN (0)) / sizeof (int));
  return TRUE;
}

static gboolean
receive_message (Slot *self, Message *message)
{
  gsize size;

  while (self->received < HEADER_SIZE || self->received - HEADER_SIZE < self->inbox.message.size) {
    if (self->received == sizeof self->inbox)
      g_error ("this QEMU speaks another protocol: a message is too long");
    if (!receive_more (self))
      return FALSE;
  }
  size = HEADER_SIZE + self->inbox.message.size;
  memcpy (message, &self->inbox, size);
  self->received -= size;
  memmove (self->inbox.bytes, self->inbox.bytes + size, self->received);
  return TRUE;
}

/* A read ends with the first message that brings descriptors, so they are all this one's. */
static void
close_fds (Slot *self)
{
  for (guint i = 0; i < self->fds->len; i++)
    close (g_array_index (self->fds, int, i));
  g_array_set_size (self->fds, 0);
}

static void
map_memory (Slot *self, const Message *message)
{
  memory_clear (&self->memory);
  for (guint i = 0; i < self->fds->len; i++)
    memory_add_region (&self->memory, message->memory.addresses[i], message->memory.sizes[i],
        g_array_index (self->fds, int, i), message->memory.offsets[i]);
}

static guint64
access_card (Slot *self, const Message *message)
{
  VcCard *card = self->card;

  /* A BAR is aligned to its size, and QEMU sends only what falls into it. */
  switch (message->command) {
    case COMMAND_BAR_READ:
      return latency_read (
          &self->latency, card, message->bar.address % CX_BAR_SIZE, message->bar.size);
    case COMMAND_BAR_WRITE:
      vc_card_write (
          card, message->bar.address % CX_BAR_SIZE, message->bar.value, message->bar.size);
      return 0;
    case COMMAND_CONFIG_READ:
      if (message->config.offset >= VC_CONFIG_SIZE)
        return G_MAXUINT32;
      return vc_card_config_read (card, message->config.offset, message->config.size);
    case COMMAND_CONFIG_WRITE:
      machine_look_for_iommu (self->machine);
      if (message->config.offset < VC_CONFIG_SIZE)
        vc_card_config_write (
            card, message->config.offset, message->config.value, message->config.size);
      return 0;
    case COMMAND_RESET:
      vc_card_reset (card);
      return 0;
    default:
      g_error ("this QEMU speaks another protocol: command %d is unknown", message->command);
  }
}

/* Returns whether the message takes a reply. */
static gboolean
serve_message (Slot *self, const Message *message, guint64 *reply)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (message->command == COMMAND_MEMORY)
    map_memory (self, message);
  if (message->command == COMMAND_MEMORY || message->command == COMMAND_INTERRUPT_FDS) {
    close_fds (self);
    return FALSE;
  }
  /* QEMU takes 64 ones for a failure of the bridge. */
  *reply = self->card != NULL ? access_card (self, message) : G_MAXUINT32;
  return TRUE;
}

static gpointer
serve (gpointer data)
{
  Slot *self = data;
  Message reply = { .command = COMMAND_REPLY, .size = sizeof reply.reply };
  Message message;

  while (receive_message (self, &message))
    if (serve_message (self, &message, &reply.reply) &&
        send (self->place.socket, &reply, HEADER_SIZE + reply.size, MSG_NOSIGNAL) < 0)
      break;
  return NULL;
}

static GHashTable *
parse_options (const gchar *text, GError **error)
{
  g_autofree gchar *name = g_strconcat ("virtual", *text != '\0' ? ":" : "", text, NULL);
  guint id;

  return cx_device_string_parse (name, &id, error);
}

static void
set_card (Slot *self, VcCard *card)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->card = card;
}

gboolean
slot_plug (Slot *self, const gchar *options, GError **error)
{
  g_autoptr (GHashTable) table = parse_options (options, error);

  if (table == NULL)
    return FALSE;
  slot_unplug (self);
  set_card (self, vc_card_new (table, &host, self, error));
  return self->card != NULL;
}

void
slot_unplug (Slot *self)
{
  VcCard *card = self->card;

  if (card == NULL)
    return;
  self->past_violations = slot_count_violations (self);
  set_card (self, NULL);
  vc_card_free (card);
  host_set_interrupt (self, FALSE);
}

gboolean
slot_add_options (Slot *self, const gchar *options, GError **error)
{
  g_autoptr (GHashTable) table = parse_options (options, error);

  return table != NULL && vc_card_add_options (self->card, table, error);
}

VcCard *
slot_get_card (const Slot *self)
{
  return self->card;
}

gint64
slot_count_violations (const Slot *self)
{
  return self->past_violations + (self->card ? vc_card_get_stat (self->card, "violations") : 0);
}

Slot *
slot_new (Machine *machine, const SlotPlace *place, const gchar *options, GError **error)
{
  Slot *self = g_new0 (Slot, 1);

  self->machine = machine;
  self->place = *place;
  self->fds = g_array_new (FALSE, FALSE, sizeof (int));
  g_mutex_init (&self->lock);
  if (!slot_plug (self, options, error)) {
    slot_free (self);
    return NULL;
  }
  self->thread = g_thread_new ("slot", serve, self);
  return self;
}

gint64
slot_free (Slot *self)
{
  gint64 violations;

  if (self->thread != NULL)
    g_thread_join (self->thread);
  slot_unplug (self);
  violations = self->past_violations;
  close_fds (self);
  close (self->place.socket);
  memory_clear (&self->memory);
  g_array_unref (self->fds);
  g_mutex_clear (&self->lock);
  g_free (self);
  return violations;
}
