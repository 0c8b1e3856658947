/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The firmware's end of the mailboxes (docs/hardware/core-and-encoder.md, section 5). */
#include "virtual/parts.h"

#define ENCODER_VERSION 0x02060039
#define DECODER_VERSION 0x02020023
#define UNKNOWN_COMMAND G_MAXUINT32
#define SLOTS_SIZE (CX_MAILBOX_SLOTS * CX_MAILBOX_SLOT_SIZE)

static guint32
get_signature_address (VcProcessor processor)
{
  return processor == VC_ENCODER ? VC_ENCODER_MAILBOXES : VC_DECODER_MAILBOXES;
}

static guint32
get_slot_address (VcProcessor processor, guint slot)
{
  return get_signature_address (processor) + CX_MAILBOX_FIRST_SLOT + slot * CX_MAILBOX_SLOT_SIZE;
}

static guint
count_command_slots (VcProcessor processor)
{
  return processor == VC_ENCODER ? 3 : 2;
}

void
vc_mailbox_boot (VcCard *card, VcProcessor processor)
{
  static const guint32 signature[] = CX_MAILBOX_SIGNATURE;

  memset (vc_memory (card, get_slot_address (processor, 0), SLOTS_SIZE), 0, SLOTS_SIZE);
  for (guint i = 0; i < G_N_ELEMENTS (signature); i++)
    vc_memory_set (card, get_signature_address (processor) + 4 * i, signature[i]);
  card->parts->unseen_results[processor] = 0;
}

void
vc_mailbox_post (VcCard *card, VcProcessor processor, guint slot, const guint32 *words, guint count)
{
  g_return_if_fail (slot < CX_MAILBOX_SLOTS && count <= CX_MAILBOX_WORDS);

  for (guint i = 0; i < count; i++)
    vc_memory_set (card, get_slot_address (processor, slot) + CX_SLOT_DATA + 4 * i, words[i]);
}

static gboolean
execute (VcCard *card, VcProcessor processor, CxCommand *command)
{
  if ((command->code >= CX_ENC_PING_FW) != (processor == VC_ENCODER))
    return FALSE;
  switch (command->code) {
    case CX_ENC_PING_FW:
    case CX_DEC_PING_FW:
      return TRUE;
    case CX_ENC_HALT_FW:
    case CX_DEC_HALT_FW:
      vc_firmware_halt (card, processor);
      return TRUE;
    case CX_ENC_GET_VERSION:
    case CX_DEC_GET_VERSION:
      command->data[0] = processor == VC_ENCODER ? ENCODER_VERSION : DECODER_VERSION;
      return TRUE;
    default:
      return vc_unit_of (card, processor)->command (card, command);
  }
}

static void
serve_slot (VcCard *card, VcProcessor processor, guint slot)
{
  guint32 address = get_slot_address (processor, slot);
  CxCommand given = { .code = vc_memory_get (card, address + CX_SLOT_COMMAND) };
  CxCommand command;
  gboolean known;

  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    given.data[i] = vc_memory_get (card, address + CX_SLOT_DATA + 4 * i);
  vc_clock_update (card);
  vc_trace_command (card, &given, (gint) slot);
  if (!vc_firmware_takes_command (card, processor))
    return;

  ++*card->parts->count.commands;
  command = given;
  known = execute (card, processor, &command);
  if (!known)
    vc_violation (card, "the %s has no command 0x%02x", vc_processor_name (processor), given.code);
  if (memcmp (command.data, given.data, sizeof given.data) != 0)
    vc_trace_command (card, &command, -1);
  vc_mailbox_post (card, processor, slot, command.data, CX_MAILBOX_WORDS);
  vc_memory_set (card, address + CX_SLOT_RETURN_CODE, known ? 0 : UNKNOWN_COMMAND);
  vc_memory_set (card, address + CX_SLOT_FLAGS, CX_SLOT_TAKEN | CX_SLOT_READY | CX_SLOT_DONE);
  card->parts->unseen_results[processor] |= 1U << slot;
}

static void
write_flags (VcCard *card, VcProcessor processor, guint slot, guint32 flags, guint32 previous)
{
  gboolean unseen = (card->parts->unseen_results[processor] & 1U << slot) != 0;
  gboolean was_free = previous == 0 || ((previous & CX_SLOT_DONE) && !unseen);

  card->parts->unseen_results[processor] &= ~(1U << slot);
  if (flags == CX_SLOT_TAKEN && !was_free)
    vc_violation (
        card, "%s mailbox %u was taken before it was free", vc_processor_name (processor), slot);
  if (flags != (CX_SLOT_TAKEN | CX_SLOT_READY))
    return;
  if (slot < count_command_slots (processor))
    serve_slot (card, processor, slot);
  else
    vc_violation (
        card, "%s mailbox %u does not take commands", vc_processor_name (processor), slot);
}

gboolean
vc_mailbox_write (VcCard *card, guint32 address, guint32 value, guint size)
{
  VcProcessor processor = vc_processor_at (address);
  guint32 offset = address - get_slot_address (processor, 0);
  guint32 previous;

  if (offset >= SLOTS_SIZE || !card->parts->firmware.loaded)
    return FALSE;
  if (size != 4 || address % 4 != 0) {
    vc_violation (card, "a mailbox was written %u bytes wide at 0x%08x", size, address);
    return TRUE;
  }
  previous = vc_memory_get (card, address);
  vc_memory_set (card, address, value);
  if (offset % CX_MAILBOX_SLOT_SIZE == CX_SLOT_FLAGS)
    write_flags (card, processor, offset / CX_MAILBOX_SLOT_SIZE, value, previous);
  return TRUE;
}

void
vc_mailbox_read (VcCard *card, guint32 address)
{
  VcProcessor processor = vc_processor_at (address);
  guint32 offset = address - get_slot_address (processor, 0);
  guint32 *unseen = &card->parts->unseen_results[processor];
  guint slot = offset / CX_MAILBOX_SLOT_SIZE;

  if (offset >= SLOTS_SIZE || !(*unseen & 1U << slot))
    return;
  *unseen &= ~(1U << slot);
  if (offset % CX_MAILBOX_SLOT_SIZE != CX_SLOT_FLAGS)
    vc_violation (card, "the results in %s mailbox %u were read before its flags said done",
        vc_processor_name (processor), slot);
}
