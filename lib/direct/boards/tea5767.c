/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Philips TEA5767 FM receiver, which only the first unit of a PVR-500 has. */
#include "direct/boards/chip.h"

enum {
  OSCILLATOR_OFFSET = 925000, /* about four times the IF of 225 kHz */
  REFERENCE_HZ = 32768,
  PORT1_HIGH = 0x01,
  HIGH_SIDE_OSCILLATOR = 0x10,
  /* Port 2 high, wide band limits, high cut, stereo noise cancelling */
  RECEPTION = 0xA6,
  CRYSTAL_32768 = 0x10,
  STANDBY = 0x40,
  STANDBY_DIVIDER = 0x1B6B,
};

static gboolean
probe (CxChip *chip, G_GNUC_UNUSED GError **error)
{
  chip->capabilities = CX2341X_CAN_RADIO;
  return TRUE;
}

static void
set (const CxChip *chip, gint divider, guint8 tuning, guint8 reception)
{
  cx_i2c_write (
      &chip->client, CX_BYTES (divider >> 8 & 0x3F, divider & 0xFF, tuning, reception, 0));
}

static void
update (CxChip *chip, CxChanges changes)
{
  const CxBoardState *state = chip->state;
  const gint divider =
      (4 * state->fm_frequency + OSCILLATOR_OFFSET + REFERENCE_HZ / 2) / REFERENCE_HZ;

  if (state->radio && changes & (CX_CHANGE_RADIO | CX_CHANGE_FREQUENCY))
    set (chip, divider, PORT1_HIGH | HIGH_SIDE_OSCILLATOR, RECEPTION | CRYSTAL_32768);
  else if (changes & CX_CHANGE_RADIO)
    set (chip, STANDBY_DIVIDER, PORT1_HIGH, RECEPTION | STANDBY);
}

const CxChipDriver cx_tea5767_driver = {
  .name = "TEA5767 FM receiver",
  .address = 0x60,
  .optional = TRUE,
  .probe = probe,
  .update = update,
};
