/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* WM8775 audio switch and converter (docs/hardware/boards.md, section 9). */
#include "virtual/board/chips.h"

#include <string.h>

enum {
  REG_INTERFACE = 11,
  REG_MASTER_MODE = 12,
  REG_POWER = 13,
  REG_LEFT_GAIN = 14,
  REG_LEVEL_CONTROL = 17,
  REG_INPUTS = 21,
  REG_RESET = 23,
};

enum {
  POWER_DOWN = 0x003,
  LEVEL_CONTROL_ON = 1 << 8,
  MUTE_LEFT = 1 << 7,
  UNITY_GAIN = 0xCF,
};

static gboolean
wm8775_write (VcChip *chip, const guint8 *data, gsize size)
{
  guint reg = data[0] >> 1;

  if (size != 2 || reg > REG_RESET)
    return FALSE;
  if (reg == REG_RESET) {
    memset (chip->registers, 0, sizeof chip->registers);
    memset (chip->written, 0, sizeof chip->written);
  }
  vc_chip_store (chip, reg, (data[0] & 1) << 8 | data[1]);
  return TRUE;
}

const VcChipClass vc_wm8775_class = { "wm8775", NULL, wm8775_write, NULL };

void
vc_wm8775_get_audio (const VcChip *chip, VcAudioSetup *setup)
{
  static const VcAudioConnector connectors[16] = {
    [0x2] = VC_AUDIO_LINE1, [0x4] = VC_AUDIO_LINE2, [0x8] = VC_AUDIO_RADIO
  };
  const guint16 *reg = chip->registers;

  *setup = (VcAudioSetup){ 0 };
  if (reg[REG_POWER] & POWER_DOWN)
    return;
  setup->connector = connectors[reg[REG_INPUTS] & 0xF];
  /* The word format and clock ratio that the CX2584x listens for. */
  setup->garbled = reg[REG_INTERFACE] != 0x021 || reg[REG_MASTER_MODE] != 0x102;

  for (guint side = 0; side < 2; side++) {
    gint gain = reg[REG_LEFT_GAIN + side] & 0xFF;

    /* Level control overrides the gain. It is taken to leave the level as it is. */
    if (reg[REG_LEVEL_CONTROL] & LEVEL_CONTROL_ON)
      gain = UNITY_GAIN;
    if (gain != 0 && !(reg[REG_INPUTS] & MUTE_LEFT >> side))
      setup->gain[side] = vc_chip_gain_from_db ((gain - UNITY_GAIN) / 2.0);
  }
}
