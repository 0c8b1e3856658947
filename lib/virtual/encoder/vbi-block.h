/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A frame's VBI lines as the digitiser sends them and the encoder collects them
 * (docs/hardware/core-and-encoder.md, section 10). */
#pragma once

#include "virtual/encoder/chunks.h"

/* Starts out as zeros. */
typedef struct {
  guint32 lines[2];    /* by field, a bit for each TV line */
  guint32 start_codes; /* four of them */
  guint32 block_size;  /* 0 until it has been configured */
} VcVbiConfig;

/* SET_VBI_LINE and SET_VBI_CONFIG. Needs the lock. */
void vc_vbi_select_line (VcVbiConfig *self, VcCard *card, const CxCommand *command);
void vc_vbi_configure (VcVbiConfig *self, VcCard *card, CxCommand *command);

VcChunk *vc_vbi_make_block (const VcVbiConfig *self, VcDigitiser digitiser,
    const VcVideoInput *video, const VcVbi *vbi, gint64 pts);
