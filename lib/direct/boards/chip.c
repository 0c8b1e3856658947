/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/boards/chip.h"

gboolean
cx_chip_refuse (const CxChip *chip, const gchar *found, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
      "This board (Hauppauge model %u) has %s where the direct backend expects the %s. %s",
      chip->eeprom->model, found, chip->driver->name, CX_KERNEL_BACKEND_ADVICE);
  return FALSE;
}

Cx2341xVbiService
cx_chip_get_sliced_service (const CxChip *chip, gint field, gint line)
{
  if (!cx2341x_norm_is_50hz (chip->state->norm))
    return line >= 10 && line <= 21 ? CX2341X_VBI_CAPTION : 0;
  if (field == 0 && line == 16)
    return CX2341X_VBI_VPS;
  if (field == 0 && line == 23)
    return CX2341X_VBI_WSS;
  return line >= 6 && line <= 22 ? CX2341X_VBI_TELETEXT : 0;
}

gboolean
cx_norm_is_system_mn (Cx2341xNorm norm)
{
  return norm <= CX2341X_NORM_NTSC_KR || norm == CX2341X_NORM_PAL_M || norm == CX2341X_NORM_PAL_N ||
      norm == CX2341X_NORM_PAL_NC;
}
