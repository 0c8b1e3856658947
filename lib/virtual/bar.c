/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* BAR0: takes each access to the memory or register that it names. */
#include "virtual/parts.h"

static gboolean
is_register (guint32 offset)
{
  return offset - CX_REGISTERS < CX_REGISTERS_SIZE;
}

static gboolean
is_output_register (const VcCard *card, guint32 address)
{
  return card->output &&
      ((address >= CX_REG (0x0800) && address <= CX_REG (0x08F4)) ||
          (address >= CX_REG (0x2800) && address <= CX_REG (0x2FFF)));
}

static gboolean
is_i2c_register (guint32 address)
{
  return address >= CX_REG_I2C_DRIVE_SCL && address <= CX_REG_I2C_SENSE_SDA;
}

static gboolean
check_access (VcCard *card, guint32 offset, guint size)
{
  if (card->parts->unplugged)
    return FALSE;
  if (!vc_pci_decodes_memory (card))
    vc_violation (card, "BAR0 was accessed while configuration space has it switched off");
  else if (is_register (offset) && (size != 4 || offset % 4 != 0))
    vc_violation (card, "a register was accessed %u bytes wide at 0x%08x", size, offset);
  else if (!is_register (offset) && !vc_memory (card, offset, size))
    vc_violation (card, "there is nothing at 0x%08x in BAR0", offset);
  else
    return TRUE;
  return FALSE;
}

static guint32
read_register (VcCard *card, guint32 address)
{
  const VcUnit *output = vc_unit_of (card, VC_DECODER);

  if (vc_board_has_register (address))
    return vc_board_read (card->board, address);
  vc_clock_update (card);
  if (is_output_register (card, address) && output->read_register)
    return output->read_register (card, address, vc_register (card, address));
  if (address == CX_REG_DMA_STATUS)
    vc_dma_acknowledge (card);
  return vc_register (card, address);
}

/* FALSE if the core has no such register. */
static gboolean
write_core_register (VcCard *card, guint32 address, guint32 value, guint32 previous)
{
  switch (address) {
    case CX_REG_DMA_START:
    case CX_REG_DMA_STATUS:
    case CX_REG_DMA_LIST_TO_CARD:
    case CX_REG_DMA_LIST_TO_HOST:
    case CX_REG_DMA_ENABLE:
      vc_dma_write_register (card, address, value, previous);
      return TRUE;
    case CX_REG_IRQ_STATUS:
    case CX_REG_IRQ_SET:
    case CX_REG_IRQ_MASK:
      vc_irq_write_register (card, address, value, previous);
      return TRUE;
    case CX_REG_DISPLAY_ENABLE:
    case CX_REG_AUDIO_OUTPUT:
    case CX_REG_APU_COMMAND:
    case CX_REG_VPU_CONTROL:
    case CX_REG_BLOCK_RESET:
    case CX_REG_SPU_CONTROL:
    case CX_REG_ENCODER_SDRAM_PRECHARGE:
    case CX_REG_ENCODER_SDRAM_REFRESH:
    case CX_REG_DECODER_SDRAM_PRECHARGE:
    case CX_REG_DECODER_SDRAM_REFRESH:
      vc_firmware_write_register (card, address, value, previous);
      return TRUE;
    default:
      return FALSE;
  }
}

static void
write_register (VcCard *card, guint32 address, guint32 value)
{
  const VcUnit *output = vc_unit_of (card, VC_DECODER);
  guint32 previous = vc_register (card, address);
  gboolean known;

  vc_clock_update (card);
  if (!is_i2c_register (address))
    vc_trace (card, "reg-write", "0x%04x 0x%08x", address - CX_REGISTERS, value);
  if (vc_board_has_register (address)) {
    vc_board_write (card->board, address, value);
    vc_encoder_board_written (card);
    return;
  }
  vc_register_set (card, address, value);
  known = write_core_register (card, address, value, previous);
  if (is_output_register (card, address)) {
    if (output->write_register)
      output->write_register (card, address, value, previous);
  } else if (!known) {
    vc_violation (card, "register 0x%04x is not the host's to write", address - CX_REGISTERS);
  }
}

static guint64
read_memory (VcCard *card, guint32 address, guint size)
{
  guint64 value = 0;

  vc_mailbox_read (card, address);
  memcpy (&value, vc_memory (card, address, size), size);
  vc_encoder_memory_read (card, address);
  return GUINT64_FROM_LE (value);
}

static void
write_memory (VcCard *card, guint32 address, guint64 value, guint size)
{
  const VcUnit *unit = vc_unit_of (card, vc_processor_at (address));
  guint64 bytes = GUINT64_TO_LE (value);

  if (vc_mailbox_write (card, address, (guint32) value, size))
    return;
  memcpy (vc_memory (card, address, size), &bytes, size);
  vc_firmware_memory_written (card, address, size);
  if (unit->memory_written)
    unit->memory_written (card, address, size);
}

/* These leave the clock alone until it matters: an upload makes 160,000 accesses. */
guint64
vc_card_read (VcCard *card, guint32 offset, guint size)
{
  guint64 value;

  g_return_val_if_fail (size >= 1 && size <= sizeof value, G_MAXUINT64);

  g_mutex_lock (&card->lock);
  ++*(is_register (offset) ? card->parts->count.register_reads : card->parts->count.memory_reads);
  if (!check_access (card, offset, size))
    value = G_MAXUINT64 >> (64 - 8 * size);
  else if (is_register (offset))
    value = read_register (card, offset);
  else
    value = read_memory (card, offset, size);
  vc_unlock (card);
  return value;
}

static void
write_bar (VcCard *card, guint32 offset, guint64 value, guint size)
{
  ++*(is_register (offset) ? card->parts->count.register_writes : card->parts->count.memory_writes);
  if (!check_access (card, offset, size))
    return;
  if (is_register (offset))
    write_register (card, offset, (guint32) value);
  else
    write_memory (card, offset, value, size);
}

void
vc_card_write (VcCard *card, guint32 offset, guint64 value, guint size)
{
  g_return_if_fail (size >= 1 && size <= sizeof value);

  g_mutex_lock (&card->lock);
  write_bar (card, offset, value, size);
  vc_unlock (card);
}

void
vc_card_write_words (VcCard *card, guint32 offset, const guint8 *data, gsize size)
{
  g_mutex_lock (&card->lock);
  for (gsize i = 0; i < size; i += sizeof (guint32)) {
    guint32 word;

    memcpy (&word, data + i, sizeof word);
    write_bar (card, offset + i, GUINT32_FROM_LE (word), sizeof word);
  }
  vc_unlock (card);
}
