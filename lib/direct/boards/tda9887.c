/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/boards/tda9887.h"

typedef struct {
  guint8 switching; /* modulation and sound path */
  guint8 adjust;    /* de-emphasis, gain and the neutral take-over point */
  guint8 data;      /* sound carrier and picture IF */
} Mode;

static const Mode fm_stereo = { 0x0C, 0x90, 0x3D };

/* NTSC 4.43 and PAL-60 are never broadcast; they come from a VCR's B/G modulator. */
static const Mode tv_modes[] = {
  [CX2341X_NORM_NTSC] = { 0x14, 0x30, 0x44 },
  [CX2341X_NORM_NTSC_JP] = { 0x14, 0x70, 0x40 },
  [CX2341X_NORM_NTSC_KR] = { 0x14, 0x30, 0x44 },
  [CX2341X_NORM_NTSC_443] = { 0x14, 0x70, 0x49 },
  [CX2341X_NORM_PAL] = { 0x14, 0x70, 0x49 },
  [CX2341X_NORM_PAL_I] = { 0x14, 0x70, 0x4A },
  [CX2341X_NORM_PAL_DK] = { 0x14, 0x70, 0x4B },
  [CX2341X_NORM_PAL_M] = { 0x14, 0x30, 0x44 },
  [CX2341X_NORM_PAL_N] = { 0x14, 0x70, 0x49 },
  [CX2341X_NORM_PAL_NC] = { 0x14, 0x30, 0x44 },
  [CX2341X_NORM_PAL_60] = { 0x14, 0x70, 0x49 },
  [CX2341X_NORM_SECAM] = { 0x04, 0x10, 0x4B },
  [CX2341X_NORM_SECAM_LC] = { 0x04, 0x10, 0x53 },
  [CX2341X_NORM_SECAM_BG] = { 0x14, 0x10, 0x09 },
  [CX2341X_NORM_SECAM_DK] = { 0x14, 0x70, 0x4B },
};

void
cx_tda9887_set (
    const CxI2cClient *client, const CxBoardState *state, CxTda9887Ports active, gint takeover)
{
  const Mode *mode = state->radio ? &fm_stereo : &tv_modes[state->norm];
  const guint8 inactive = (CX_TDA9887_PORT_1 | CX_TDA9887_PORT_2) & ~active;

  cx_i2c_write (
      client, CX_BYTES (0x00, mode->switching | inactive, mode->adjust + takeover, mode->data));
}
