/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/standards.h"

static const v4l2_std_id standards[] = {
  [CX2341X_NORM_NTSC] = V4L2_STD_NTSC_M,
  [CX2341X_NORM_NTSC_JP] = V4L2_STD_NTSC_M_JP,
  [CX2341X_NORM_NTSC_KR] = V4L2_STD_NTSC_M_KR,
  [CX2341X_NORM_NTSC_443] = V4L2_STD_NTSC_443,
  [CX2341X_NORM_PAL] = V4L2_STD_PAL_BG | V4L2_STD_PAL_H,
  [CX2341X_NORM_PAL_I] = V4L2_STD_PAL_I,
  [CX2341X_NORM_PAL_DK] = V4L2_STD_PAL_DK,
  [CX2341X_NORM_PAL_M] = V4L2_STD_PAL_M,
  [CX2341X_NORM_PAL_N] = V4L2_STD_PAL_N,
  [CX2341X_NORM_PAL_NC] = V4L2_STD_PAL_Nc,
  [CX2341X_NORM_PAL_60] = V4L2_STD_PAL_60,
  [CX2341X_NORM_SECAM] = V4L2_STD_SECAM_L,
  [CX2341X_NORM_SECAM_LC] = V4L2_STD_SECAM_LC,
  [CX2341X_NORM_SECAM_BG] = V4L2_STD_SECAM_B | V4L2_STD_SECAM_G | V4L2_STD_SECAM_H,
  [CX2341X_NORM_SECAM_DK] = V4L2_STD_SECAM_DK,
};

v4l2_std_id
cx_norm_to_std (Cx2341xNorm norm)
{
  return standards[norm];
}

Cx2341xNorm
cx_norm_from_std (v4l2_std_id std)
{
  /* The drivers take a set with both rates for 60 Hz. */
  if (std & V4L2_STD_525_60)
    std &= V4L2_STD_525_60;
  for (guint i = 0; i < G_N_ELEMENTS (standards); i++) {
    if (std & standards[i])
      return i;
  }
  return CX2341X_NORM_NTSC;
}
