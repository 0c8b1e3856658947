/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <cx2341x/norm.h>

const gchar *const *
cx2341x_norm_get_names (void)
{
  static const gchar *const names[] = { "ntsc", "ntsc-jp", "ntsc-kr", "ntsc-443", "pal", "pal-i",
    "pal-dk", "pal-m", "pal-n", "pal-nc", "pal-60", "secam", "secam-lc", "secam-bg", "secam-dk",
    NULL };
  G_STATIC_ASSERT (G_N_ELEMENTS (names) == CX2341X_NORM_SECAM_DK + 2);

  return names;
}

gboolean
cx2341x_norm_is_50hz (Cx2341xNorm norm)
{
  return norm >= CX2341X_NORM_PAL && norm != CX2341X_NORM_PAL_M && norm != CX2341X_NORM_PAL_60;
}

gint
cx2341x_norm_get_height (Cx2341xNorm norm)
{
  return cx2341x_norm_is_50hz (norm) ? 576 : 480;
}

void
cx2341x_norm_get_frame_rate (Cx2341xNorm norm, gint *numerator, gint *denominator)
{
  const gboolean is_50hz = cx2341x_norm_is_50hz (norm);

  *numerator = is_50hz ? 25 : 30000;
  *denominator = is_50hz ? 1 : 1001;
}
