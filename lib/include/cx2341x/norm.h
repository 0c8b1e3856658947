/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Analogue television standards. */
#pragma once

#include <cx2341x/error.h>

G_BEGIN_DECLS

typedef enum {
  CX2341X_NORM_NTSC, /* NTSC-M */
  CX2341X_NORM_NTSC_JP,
  CX2341X_NORM_NTSC_KR,
  CX2341X_NORM_NTSC_443,
  CX2341X_NORM_PAL, /* PAL-B/G/H */
  CX2341X_NORM_PAL_I,
  CX2341X_NORM_PAL_DK,
  CX2341X_NORM_PAL_M,
  CX2341X_NORM_PAL_N,
  CX2341X_NORM_PAL_NC,
  CX2341X_NORM_PAL_60,
  CX2341X_NORM_SECAM, /* SECAM-L */
  CX2341X_NORM_SECAM_LC,
  CX2341X_NORM_SECAM_BG,
  CX2341X_NORM_SECAM_DK,
} Cx2341xNorm;

/* Pixels in a line of the full picture, on every norm. */
#define CX2341X_PICTURE_WIDTH 720

/* The norms' names, indexed by Cx2341xNorm and ended by NULL. */
CX2341X_API const gchar *const *cx2341x_norm_get_names (void);

/* TRUE for 625 lines at 25 frames a second, FALSE for 525 lines at 30000/1001. */
CX2341X_API gboolean cx2341x_norm_is_50hz (Cx2341xNorm norm);

/* Lines of the full picture: 576 or 480. */
CX2341X_API gint cx2341x_norm_get_height (Cx2341xNorm norm);

CX2341X_API void cx2341x_norm_get_frame_rate (Cx2341xNorm norm, gint *numerator, gint *denominator);

G_END_DECLS
