/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* TEA5767 FM tuner, with a 32768 Hz crystal (docs/hardware/boards.md, section 10). */
#include "virtual/board/chips.h"

/* Registers are the positions of the bytes in a message. */
enum {
  MESSAGE_SIZE = 5,
  MUTE = 1 << 7,           /* byte 0 */
  HIGH_INJECTION = 1 << 4, /* byte 2 */
  CRYSTAL_32768 = 1 << 4,  /* byte 3 */
  STANDBY = 1 << 6,        /* byte 3 */
  IF_KHZ = 225,
};

static gboolean
tea5767_write (VcChip *chip, const guint8 *data, gsize size)
{
  for (guint i = 0; i < MIN (size, MESSAGE_SIZE); i++)
    vc_chip_store (chip, i, data[i]);
  return size <= MESSAGE_SIZE;
}

static guint8
tea5767_read (VcChip *chip, guint index)
{
  gboolean station = chip->reception->fm_station;

  switch (index) {
    case 0: /* ready, and the divider */
      return 0x80 | (chip->registers[0] & 0x3F);
    case 1:
      return chip->registers[1];
    case 2: /* stereo, and the IF count */
      return station ? 0x80 | 0x37 : 0x10;
    case 3: /* level */
      return station ? 0xF0 : 0x10;
    default:
      return 0;
  }
}

const VcChipClass vc_tea5767_class = { "tea5767", NULL, tea5767_write, tea5767_read };

gint
vc_tea5767_get_fm_khz (const VcChip *chip)
{
  const guint16 *reg = chip->registers;
  gint oscillator = ((reg[0] & 0x3F) << 8 | reg[1]) * 8192 / 1000;

  if (reg[0] & MUTE || reg[3] & STANDBY || !(reg[3] & CRYSTAL_32768))
    return 0;
  return reg[2] & HIGH_INJECTION ? oscillator - IF_KHZ : oscillator + IF_KHZ;
}
