/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One MPEG capture, from digitised frames to chunks and index entries. Needs no lock. */
#pragma once

#include "virtual/encoder/chunks.h"
#include "virtual/encoder/input.h"
#include "virtual/encoder/video-coder.h"

typedef struct {
  guint64 offset;
  guint32 size;
  VcPictureType type;
  gint64 pts;
} VcIndexEntry;

typedef struct VcMpeg VcMpeg;

/* `params` must outlive it. Chunks are appended to `chunks`, and VcIndexEntry to `index`. */
VcMpeg *vc_mpeg_new (const VcParams *params, GQueue *chunks, GArray *index);
void vc_mpeg_free (VcMpeg *self);

/* Changes the frame's pixels. */
void vc_mpeg_add (VcMpeg *self, const VcInputFrame *frame, gint64 pts);
gboolean vc_mpeg_is_at_gop_end (const VcMpeg *self);
/* Puts out all that is still held. */
void vc_mpeg_finish (VcMpeg *self);
