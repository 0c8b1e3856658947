/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuner can's frequency synthesiser (docs/hardware/boards.md, section 10). */
#include "virtual/board/chips.h"

/* The chip has no register numbers; these are for the dump. */
enum {
  REG_DIVIDER,
  REG_CONTROL,
  REG_BAND,
  REG_AUXILIARY,
};

enum {
  CONTROL_FOLLOWS = 1 << 7,
  CONTROL_TEST_MASK = 0x38,
  CONTROL_TEST_AUXILIARY = 0x18,
  STATUS_LOCKED = 1 << 6,
  FM_IF_KHZ = 10700,
};

static gboolean
tuner_write (VcChip *chip, const guint8 *data, gsize size)
{
  for (gsize i = 0; i + 1 < size; i += 2) {
    if (!(data[i] & CONTROL_FOLLOWS)) {
      vc_chip_store (chip, REG_DIVIDER, data[i] << 8 | data[i + 1]);
    } else {
      gboolean auxiliary = (data[i] & CONTROL_TEST_MASK) == CONTROL_TEST_AUXILIARY;

      vc_chip_store (chip, REG_CONTROL, data[i]);
      vc_chip_store (chip, auxiliary ? REG_AUXILIARY : REG_BAND, data[i + 1]);
    }
  }
  return size % 2 == 0;
}

static guint8
tuner_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  const VcTunerType *type = chip->variant;
  /* Third-generation cans report stereo in the bits where older ones have the level. */
  guint8 stereo = type->fm_band == 0x19 ? 0x04 : 0x17;

  return (chip->written[REG_DIVIDER] ? STATUS_LOCKED : 0) |
      (chip->reception->fm_station ? stereo : 0);
}

const VcChipClass vc_tuner_class = { "tuner", NULL, tuner_write, tuner_read };

static gint
get_oscillator_khz (const VcChip *chip)
{
  static const gdouble steps[4] = { 50, 31.25, 50, 62.5 };

  return (gint) (chip->registers[REG_DIVIDER] * steps[chip->registers[REG_CONTROL] >> 1 & 3]);
}

gint
vc_tuner_get_tv_khz (const VcChip *chip, gint if_khz)
{
  const VcTunerType *type = chip->variant;
  gint khz = get_oscillator_khz (chip) - if_khz;
  guint band = (khz > type->band_tops_khz[0]) + (khz > type->band_tops_khz[1]);

  return chip->registers[REG_BAND] == type->bands[band] ? khz : 0;
}

gint
vc_tuner_get_fm_khz (const VcChip *chip)
{
  const VcTunerType *type = chip->variant;

  if (type->fm_band == 0 || chip->registers[REG_BAND] != type->fm_band)
    return 0;
  return get_oscillator_khz (chip) - FM_IF_KHZ;
}
