/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which chips each board has. */
#pragma once

#include "virtual/board/chips.h"

typedef enum {
  VC_ROLE_DIGITISER,
  VC_ROLE_EEPROM,
  VC_ROLE_SOUND, /* the MSP44xx, or the WM8775 ahead of a CX2584x */
  VC_ROLE_TV_ENCODER,
  VC_ROLE_DEMODULATOR,
  VC_ROLE_FM_TUNER,
  VC_ROLE_TUNER,
  VC_ROLES,
} VcRole;

typedef struct {
  const VcChipClass *class; /* NULL: not fitted */
  guint8 address;
  gconstpointer variant;
} VcPart;

/* VC_ROLES parts, for an identity from vc_board_find(). */
const VcPart *vc_catalogue_get_parts (const VcBoardIdentity *identity);
