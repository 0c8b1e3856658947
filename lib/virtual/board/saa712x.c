/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SAA7127 and SAA7129 TV encoders (docs/hardware/boards.md, section 9). */
#include "virtual/board/chips.h"

enum {
  REG_STATUS = 0x00,
  REG_WSS = 0x26,
  REG_BURST_END = 0x29,
  REG_OUTPUTS = 0x2D,
  REG_INPUT = 0x3A,
  REG_FADE_KEY = 0x4F, /* SAA7129 only */
  REG_VPS_ENABLE = 0x54,
  REG_VPS = 0x55,
  REG_STANDARD = 0x61,
  REG_SUBCARRIER = 0x63,
  REG_CAPTION = 0x67,
  REG_CAPTION_ENABLE = 0x6F,
};

enum {
  STANDARD_60HZ = 1 << 0,
  STANDARD_PAL = 1 << 1,
  STANDARD_SECAM = 1 << 3,
  STANDARD_POWER_DOWN = 0xC0,
};

static gboolean
is_saa7129 (const VcChip *chip)
{
  return chip->class == &vc_saa7129_class;
}

static void
saa712x_power_on (VcChip *chip)
{
  chip->registers[REG_BURST_END] = 0x1D;
}

static gboolean
saa712x_write (VcChip *chip, const guint8 *data, gsize size)
{
  return vc_chip_write_bytes (chip, data, size, vc_chip_store);
}

static guint8
saa712x_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  guint reg = vc_chip_next_byte (chip);

  if (reg == REG_STATUS || (reg == REG_FADE_KEY && !is_saa7129 (chip)))
    return 0;
  return chip->registers[reg];
}

const VcChipClass vc_saa7127_class = { "saa7127", saa712x_power_on, saa712x_write, saa712x_read };
const VcChipClass vc_saa7129_class = { "saa7129", saa712x_power_on, saa712x_write, saa712x_read };

static gboolean
subcarrier_suits (const VcChip *chip)
{
  guint32 subcarrier = vc_chip_get_number (chip, REG_SUBCARRIER, 4);

  switch (chip->registers[REG_STANDARD] & (STANDARD_60HZ | STANDARD_PAL | STANDARD_SECAM)) {
    case STANDARD_60HZ:
      return subcarrier == 0x21F07C1F;
    case STANDARD_PAL:
      return subcarrier == 0x2A098ACB;
    case STANDARD_SECAM:
      return subcarrier == 0x28A33BB2 && is_saa7129 (chip);
    default:
      return FALSE;
  }
}

void
vc_saa712x_get_output (const VcChip *chip, VcTvOutput *output)
{
  static const guint16 needed[] = { REG_INPUT, REG_STANDARD };
  const guint16 *reg = chip->registers;
  guint converters = is_saa7129 (chip) ? 0x3F : 0x0F;

  *output = (VcTvOutput){
    .enabled = vc_chip_has_written (chip, needed, G_N_ELEMENTS (needed)) &&
        !(reg[REG_STANDARD] & STANDARD_POWER_DOWN) && reg[REG_OUTPUTS] & converters,
    .is_50hz = !(reg[REG_STANDARD] & STANDARD_60HZ),
    .colour = subcarrier_suits (chip),
    .colour_bars = reg[REG_INPUT] >> 7,
    .lines.has_wss = reg[REG_WSS + 1] >> 7,
    .lines.wss = vc_chip_get_number (chip, REG_WSS, 2) & 0x3FFF,
    .has_vps = reg[REG_VPS_ENABLE] >> 7,
  };
  for (guint field = 0; field < 2; field++) {
    output->lines.has_caption[field] = reg[REG_CAPTION_ENABLE] >> (6 + field) & 1;
    output->lines.caption[field][0] = reg[REG_CAPTION + 2 * field];
    output->lines.caption[field][1] = reg[REG_CAPTION + 2 * field + 1];
  }
  for (guint i = 0; i < sizeof output->vps; i++)
    output->vps[i] = reg[REG_VPS + i];
}
