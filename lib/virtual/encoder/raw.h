/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Uncompressed capture (docs/hardware/core-and-encoder.md, sections 8.1 and 9). Needs no lock. */
#pragma once

#include "virtual/encoder/chunks.h"
#include "virtual/encoder/input.h"

/* The picture in the chip's tiles; NULL if it is lower than one row of chroma tiles. */
VcChunk *vc_raw_tile (const VcBoardPicture *picture, gint64 pts);

/* The PCM chunk that is being filled. Starts out as zeros. */
typedef struct {
  VcChunk *chunk;
  guint pairs;
} VcPcm;

/* Appends the chunks that the frame's sound completes to `output`. */
void vc_pcm_add (VcPcm *self, const VcInputFrame *frame, gint64 pts, GQueue *output);
void vc_pcm_clear (VcPcm *self);
