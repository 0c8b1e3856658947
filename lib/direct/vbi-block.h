/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VBI lines as the digitiser leaves them in card memory (docs/hardware/core-and-encoder.md, 10). */
#pragma once

#include "direct/boards/board.h"

typedef struct {
  CxDigitiser digitiser;
  gboolean is_50hz;
  gboolean sliced;
} CxVbiFormat;

typedef struct {
  guint32 start_codes;
  guint32 stop_codes;
  guint lines;     /* of both fields, as the firmware counts them */
  guint line_size; /* as the firmware counts it */
  guint pitch;     /* as it is */
  guint8 field_codes[2];
} CxVbiLayout;

CxVbiLayout cx_vbi_get_layout (const CxVbiFormat *format);

/* Both take one frame's block of `lines` times `line_size` bytes, in natural byte order. */

/* Packs the samples at the start of the block and returns their size. Missing lines are blank. */
gsize cx_vbi_extract_raw (const CxVbiFormat *format, guint8 *block);
/* Returns the number of lines, less those that fail their checks. */
guint cx_vbi_extract_sliced (
    const CxVbiFormat *format, const guint8 *block, Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES]);
