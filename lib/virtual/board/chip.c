/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/board/chip.h"

#include <math.h>

void
vc_chip_store (VcChip *chip, guint index, guint16 value)
{
  chip->registers[index] = value;
  chip->written[index] = TRUE;
}

guint32
vc_chip_get_number (const VcChip *chip, guint first, guint count)
{
  guint32 number = 0;

  while (count-- > 0)
    number = number << 8 | chip->registers[first + count];
  return number;
}

gboolean
vc_chip_has_written (const VcChip *chip, const guint16 *indices, gsize count)
{
  for (gsize i = 0; i < count; i++)
    if (!chip->written[indices[i]])
      return FALSE;
  return TRUE;
}

void
vc_chip_dump (const VcChip *chip, GString *text)
{
  for (guint i = 0; i < VC_CHIP_REGISTERS; i++)
    if (chip->written[i])
      g_string_append_printf (text, "%s 0x%04x 0x%02x\n", chip->class->name, i, chip->registers[i]);
}

guint
vc_chip_next_byte (VcChip *chip)
{
  return chip->pointer++ & 0xFF;
}

gboolean
vc_chip_write_bytes (
    VcChip *chip, const guint8 *data, gsize size, void (*store) (VcChip *, guint, guint16))
{
  chip->pointer = data[0];
  for (gsize i = 1; i < size; i++)
    store (chip, vc_chip_next_byte (chip), data[i]);
  return TRUE;
}

gboolean
vc_chip_is_near (gdouble value, gdouble target, gdouble fraction)
{
  return fabs (value - target) <= target * fraction;
}

gint
vc_chip_round_rate (gdouble rate)
{
  static const gint standard[] = { 32000, 44100, 48000 };

  for (gsize i = 0; i < G_N_ELEMENTS (standard); i++)
    if (vc_chip_is_near (rate, standard[i], 0.0005))
      return standard[i];
  return rate >= 8000 && rate <= 96000 ? (gint) lrint (rate) : 0;
}

gdouble
vc_chip_gain_from_db (gdouble db)
{
  return pow (10, db / 20);
}
