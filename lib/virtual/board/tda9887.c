/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* TDA9887 IF demodulator (docs/hardware/boards.md, section 10). */
#include "virtual/board/chips.h"

enum {
  REG_B,
  REG_C,
  REG_E,
};

enum {
  B_FM = 1 << 3,
  B_MUTE = 1 << 5,
  STATUS_FM_LEVEL = 1 << 5,
  STATUS_IN_WINDOW = 1 << 6,
  STATUS_VIDEO_LEVEL = 1 << 7,
};

static gboolean
tda9887_write (VcChip *chip, const guint8 *data, gsize size)
{
  return vc_chip_write_bytes (chip, data, size, vc_chip_store);
}

static guint8
tda9887_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  if (chip->reception->tv_station)
    return STATUS_VIDEO_LEVEL | STATUS_IN_WINDOW | STATUS_FM_LEVEL;
  return chip->reception->fm_station ? STATUS_IN_WINDOW | STATUS_FM_LEVEL : 0;
}

const VcChipClass vc_tda9887_class = { "tda9887", NULL, tda9887_write, tda9887_read };

void
vc_tda9887_get_setup (const VcChip *chip, VcDemodulatorSetup *setup)
{
  static const guint16 needed[] = { REG_B, REG_C, REG_E };
  static const gint ifs[8] = { VC_IF_JAPAN_KHZ, VC_IF_M_KHZ, VC_IF_EUROPE_KHZ, 38000,
    VC_IF_SECAM_LC_KHZ, 33400, VC_IF_M_KHZ, VC_IF_EUROPE_KHZ };
  static const gint sound_carriers[4] = { 4500, 5500, 6000, 6500 };
  gboolean configured = vc_chip_has_written (chip, needed, G_N_ELEMENTS (needed));
  const guint16 *reg = chip->registers;

  *setup = (VcDemodulatorSetup){
    .tv = configured && !(reg[REG_B] & B_FM),
    .fm = configured && reg[REG_B] & B_FM,
    .muted = (reg[REG_B] & B_MUTE) != 0,
    .if_khz = ifs[reg[REG_E] >> 2 & 7],
    .sound_carrier_khz = sound_carriers[reg[REG_E] & 3],
  };
}
