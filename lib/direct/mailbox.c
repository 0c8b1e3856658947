/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The host's end of the mailboxes (docs/hardware/core-and-encoder.md, section 5). */
#include "direct/direct-private.h"

enum {
  POSTING_SLOT = 0,
  CALLING_SLOT = 1,
  SLOT_TIMEOUT = 0x02000000,
  QUICK_LOOKS = 100, /* a call takes about 75 us */
};

#define POST_TIMEOUT (100 * CX_MSEC)

static CxProcessor
processor_of (const CxCommand *command)
{
  return command->code >= CX_ENC_PING_FW ? CX_ENCODER : CX_DECODER;
}

static void
set_slots (CxMailbox *mailbox, guint32 slots)
{
  g_mutex_lock (&mailbox->lock);
  mailbox->slots = slots;
  g_mutex_unlock (&mailbox->lock);
}

gboolean
cx_mailbox_find (CxDirect *self, CxProcessor processor)
{
  static const guint32 signature[] = CX_MAILBOX_SIGNATURE;
  const guint32 memory = processor == CX_ENCODER ? CX_ENCODER_MEMORY : CX_DECODER_MEMORY;
  const guint32 size = CX_MAILBOX_FIRST_SLOT + CX_MAILBOX_SLOTS * CX_MAILBOX_SLOT_SIZE;

  for (guint32 offset = 0; cx_memory_has (offset, size); offset += CX_MAILBOX_SEARCH_STEP) {
    guint matched = 0;

    while (matched < G_N_ELEMENTS (signature) &&
        cx_bus_read (self->bus, memory + offset + 4 * matched) == signature[matched])
      matched++;
    if (matched == G_N_ELEMENTS (signature)) {
      set_slots (&self->mailboxes[processor], memory + offset + CX_MAILBOX_FIRST_SLOT);
      return TRUE;
    }
  }
  return FALSE;
}

void
cx_mailbox_forget (CxDirect *self)
{
  for (CxProcessor processor = 0; processor < CX_PROCESSOR_COUNT; processor++)
    set_slots (&self->mailboxes[processor], 0);
}

guint32
cx_mailbox_word (const CxDirect *self, CxProcessor processor, guint slot, guint word)
{
  return self->mailboxes[processor].slots + slot * CX_MAILBOX_SLOT_SIZE + CX_SLOT_DATA + 4 * word;
}

/* Until the firmware has finished with the slot, or with `or_empty` until it holds no command. */
static gboolean
await_slot (const CxDirect *self, guint32 slot, gboolean or_empty, gint64 timeout)
{
  gint64 deadline = G_MAXINT64;

  for (guint looks = 0;; looks++) {
    /* The time is taken first, so that a host that was descheduled gets one more look. */
    const gint64 now = looks < QUICK_LOOKS ? 0 : cx_bus_now (self->bus);
    const guint32 flags = cx_bus_read (self->bus, slot + CX_SLOT_FLAGS);

    if (flags == G_MAXUINT32)
      return FALSE;
    if ((flags & CX_SLOT_DONE) || (or_empty && flags == 0))
      return TRUE;
    if (now >= deadline)
      return FALSE;
    if (looks == QUICK_LOOKS)
      deadline = now + timeout;
    if (looks >= QUICK_LOOKS)
      cx_bus_delay (self->bus, CX_MSEC);
  }
}

static gboolean
submit (const CxDirect *self, guint32 slot, const CxCommand *command, gint64 timeout)
{
  if (!await_slot (self, slot, TRUE, timeout))
    return FALSE;
  cx_direct_write_through (self, slot + CX_SLOT_FLAGS, CX_SLOT_TAKEN);
  cx_direct_write_through (self, slot + CX_SLOT_COMMAND, command->code);
  cx_direct_write_through (self, slot + CX_SLOT_TIMEOUT, SLOT_TIMEOUT);
  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    cx_direct_write_through (self, slot + CX_SLOT_DATA + 4 * i, command->data[i]);
  cx_direct_write_through (self, slot + CX_SLOT_FLAGS, CX_SLOT_TAKEN | CX_SLOT_READY);
  return TRUE;
}

gboolean
cx_mailbox_call (CxDirect *self, CxCommand *command, gint64 timeout)
{
  CxMailbox *mailbox = &self->mailboxes[processor_of (command)];
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&mailbox->lock);
  const guint32 slot = mailbox->slots + CALLING_SLOT * CX_MAILBOX_SLOT_SIZE;

  /* After a timeout the slot stays taken, or a late answer would pass for that of the next call. */
  if (mailbox->slots == 0 || !submit (self, slot, command, timeout) ||
      !await_slot (self, slot, FALSE, timeout))
    return FALSE;
  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    command->data[i] = cx_bus_read (self->bus, slot + CX_SLOT_DATA + 4 * i);
  cx_direct_write_through (self, slot + CX_SLOT_FLAGS, 0);
  return TRUE;
}

void
cx_mailbox_post (CxDirect *self, const CxCommand *command)
{
  const guint32 slots = self->mailboxes[processor_of (command)].slots;

  if (slots != 0 &&
      !submit (self, slots + POSTING_SLOT * CX_MAILBOX_SLOT_SIZE, command, POST_TIMEOUT))
    cx_supervisor_request_check (self);
}
