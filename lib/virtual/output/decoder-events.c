/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/decoder-events.h"

enum {
  VBI_TABLE = 0x160000,
  VBI_HEADER_SIZE = 16,
  VBI_SLOT_SIZE = 2304, /* Linux reads this much, whatever the length */
  VBI_SLOTS = 8,
  VBI_FROM_PRIVATE_PACKETS = 1,
};

#define NO_SLOT G_MAXUINT32

void
vc_events_subscribe (VcDecoderEvents *self, VcCard *card, const guint32 *data)
{
  if (data[1] && data[3] != NO_SLOT && (data[3] < 2 || data[3] >= CX_MAILBOX_SLOTS)) {
    vc_violation (card, "Decoder events cannot go to mailbox slot %u", data[3]);
  } else if (data[0] < VC_EVENTS) {
    self->notices[data[0]].interrupt = data[1] ? data[2] : 0;
    self->notices[data[0]].slot = data[3];
  }
}

void
vc_events_notify (const VcDecoderEvents *self, VcCard *card, VcEvent event, guint32 value)
{
  if (!self->notices[event].interrupt)
    return;
  if (self->notices[event].slot != NO_SLOT)
    vc_mailbox_post (card, VC_DECODER, self->notices[event].slot, &value, 1);
  vc_irq_raise (card, self->notices[event].interrupt);
}

void
vc_events_set_up_vbi (VcDecoderEvents *self, guint32 *data)
{
  /* Nothing is known about VBI in user data, so that setting finds none. */
  self->extracts_vbi = data[0] == VBI_FROM_PRIVATE_PACKETS;
  data[0] = VBI_TABLE;
  data[1] = VBI_HEADER_SIZE + VBI_SLOTS * VBI_SLOT_SIZE;
}

void
vc_events_deliver_vbi (VcDecoderEvents *self, VcCard *card, GBytes *payload)
{
  guint32 table = CX_DECODER_MEMORY + VBI_TABLE;
  guint32 offset = VBI_HEADER_SIZE + self->vbi_slot * VBI_SLOT_SIZE;
  guint8 padded[VBI_SLOT_SIZE] = { 0 };
  gsize size = g_bytes_get_size (payload);

  if (!self->extracts_vbi)
    return;
  memcpy (padded, g_bytes_get_data (payload, NULL), size);
  vc_copy_swapped (vc_memory (card, table + offset, sizeof padded), padded, sizeof padded);
  vc_memory_set (card, table, vc_fault_spoil (card, VC_FAULT_BAD_VBI_OFFSET, offset));
  vc_memory_set (card, table + 4, vc_fault_spoil (card, VC_FAULT_BAD_VBI_SIZE, (size + 3) / 4 * 4));
  self->vbi_slot = (self->vbi_slot + 1) % VBI_SLOTS;
  vc_irq_raise (card, CX_IRQ_DECODER_VBI);
}
