/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the kind of program stream that the chip's own encoder makes: packs of at most 2048 bytes,
 * video in stream 0xE0 and sound in 0xC0. Timestamps are at 90 kHz, and are wrapped here. */
#pragma once

#include "playback/stream/demux.h"

typedef struct {
  GByteArray *out;
  guint64 total; /* bytes ever added to it */
  gint64 scr;    /* 27 MHz */
} CxMuxer;

/* `pts` and `dts` may be CX_PTS_NONE. */
void cx_muxer_write (
    CxMuxer *self, CxPacketKind kind, const guint8 *data, gsize size, gint64 pts, gint64 dts);
/* Adds packs made elsewhere, whose video reaches up to `pts`. */
void cx_muxer_copy (CxMuxer *self, const guint8 *data, gsize size, gint64 pts);
/* Writes packs of padding, at least one, until `total` is `rest` more than a multiple of `block`.
 */
void cx_muxer_pad_to (CxMuxer *self, gsize block, gsize rest);
