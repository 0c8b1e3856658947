/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Wolfson WM8775 audio switch and ADC (docs/hardware/boards.md, section 9). It is write-only. */
#include "direct/boards/chip.h"

enum {
  REG_LEFT_GAIN = 14,
  REG_RIGHT_GAIN = 15,
  REG_INPUTS = 21,
  REG_RESET = 23,
};

enum {
  GAIN_0_DB_AT_ZERO_CROSSING = 0x1CF,
  INPUTS_MUTED = 0x0C0,
};

static void
set (const CxChip *chip, guint8 reg, guint16 value)
{
  cx_i2c_set (&chip->client, reg << 1 | value >> 8, value & 0xFF);
}

static gboolean
start (CxChip *chip, G_GNUC_UNUSED GError **error)
{
  set (chip, REG_RESET, 0);
  set (chip, 7, 0x000);  /* no time-out on the wait for a zero crossing */
  set (chip, 11, 0x021); /* 24 bits, left-justified */
  set (chip, 12, 0x102); /* master, at 256 times the sample rate */
  set (chip, 13, 0x000); /* powered up */
  set (chip, 16, 0x1BF); /* level control: target and greatest gain, */
  set (chip, 17, 0x185); /* hold time, */
  set (chip, 18, 0x0A2); /* attack and decay */
  set (chip, 19, 0x005); /* noise gate */
  set (chip, 20, 0x07A); /* limiter */
  return TRUE;
}

static void
update (CxChip *chip, CxChanges changes)
{
  const guint8 inputs = chip->state->audio->switch_route;

  if (changes & CX_CHANGE_AUDIO_INPUT) {
    set (chip, REG_INPUTS, INPUTS_MUTED | inputs);
    set (chip, REG_LEFT_GAIN, GAIN_0_DB_AT_ZERO_CROSSING);
    set (chip, REG_RIGHT_GAIN, GAIN_0_DB_AT_ZERO_CROSSING);
    set (chip, REG_INPUTS, inputs);
  }
}

const CxChipDriver cx_wm8775_driver = {
  .name = "WM8775 audio converter",
  .address = 0x1B,
  .start = start,
  .update = update,
};
