/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interleaves pictures and sound. Each GOP begins a pack, and no two pictures begin in the same
 * one, so that each has its timestamp. Needs no lock. */
#pragma once

#include "virtual/encoder/video-coder.h"

/* The clock reference runs less than this far behind the first picture's timestamp. */
#define VC_MUX_DELAY (VC_PTS_HZ * 2 / 5)

typedef struct VcMux VcMux;

/* `params` must outlive it. */
VcMux *vc_mux_new (const VcParams *params);
void vc_mux_free (VcMux *self);

/* Returns the offset of the pack in which the picture begins. */
guint64 vc_mux_add_picture (VcMux *self, const VcCodedPicture *picture);
void vc_mux_add_audio (VcMux *self, const guint8 *data, gsize size, gint64 pts);
/* Ends the sequence and the stream. */
void vc_mux_finish (VcMux *self);
/* What has been written, always a multiple of 4 bytes. Remove what you use. */
GByteArray *vc_mux_get_output (VcMux *self);
