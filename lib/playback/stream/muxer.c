/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/muxer.h"

#include <string.h>

#define PACK_SIZE 2048
#define MAX_PAYLOAD_SIZE (PACK_SIZE - CX_PACK_HEADER_SIZE - CX_PES_MAX_HEADER_SIZE)
#define MIN_PADDING (CX_PACK_HEADER_SIZE + CX_PES_PREFIX_SIZE)
#define MUX_RATE 50000 /* 20 Mbit/s */
#define SCR_PER_PACK ((gint64) CX_SCR_HZ * PACK_SIZE / (MUX_RATE * 50))
/* How long before it is decoded a frame is said to arrive. */
#define DELIVERY_LEAD (CX_PTS_HZ * 3 / 10)

/* Makes room for a pack, writes its header, and returns where the rest goes. */
static guint8 *
begin_pack (CxMuxer *self, gsize max_size)
{
  const gsize start = self->out->len;

  g_byte_array_set_size (self->out, start + max_size);
  self->scr += SCR_PER_PACK;
  return self->out->data + start +
      cx_ps_write_pack_header (self->out->data + start, self->scr, MUX_RATE);
}

static void
follow_decode_time (CxMuxer *self, gint64 dts)
{
  const gint64 latest = (dts - DELIVERY_LEAD / 2) * CX_SCR_PER_PTS;

  self->scr = CLAMP (self->scr, (dts - DELIVERY_LEAD) * CX_SCR_PER_PTS, latest);
}

void
cx_muxer_write (
    CxMuxer *self, CxPacketKind kind, const guint8 *data, gsize size, gint64 pts, gint64 dts)
{
  static const guint8 codes[] = {
    [CX_PACKET_VIDEO] = CX_CODE_VIDEO,
    [CX_PACKET_AUDIO] = CX_CODE_AUDIO,
    [CX_PACKET_VBI] = CX_CODE_PRIVATE_1,
  };

  if (kind == CX_PACKET_VIDEO && pts != CX_PTS_NONE)
    follow_decode_time (self, dts != CX_PTS_NONE ? dts : pts);
  while (size > 0) {
    const gsize piece = MIN (size, MAX_PAYLOAD_SIZE);
    const gsize start = self->out->len;
    guint8 *at = begin_pack (self, PACK_SIZE);

    at += cx_pes_write_header (at, codes[kind], piece, pts, dts);
    memcpy (at, data, piece);
    g_byte_array_set_size (self->out, at + piece - self->out->data);
    self->total += self->out->len - start;
    data += piece;
    size -= piece;
    pts = dts = CX_PTS_NONE;
  }
}

void
cx_muxer_copy (CxMuxer *self, const guint8 *data, gsize size, gint64 pts)
{
  g_byte_array_append (self->out, data, size);
  self->total += size;
  self->scr = (pts - DELIVERY_LEAD * 3 / 2) * CX_SCR_PER_PTS;
}

void
cx_muxer_pad_to (CxMuxer *self, gsize block, gsize rest)
{
  gsize size = (block + rest - self->total % block) % block;

  if (size < MIN_PADDING)
    size += block;
  self->total += size;
  while (size > 0) {
    gsize piece = MIN (size, PACK_SIZE);

    if (size > piece && size - piece < MIN_PADDING)
      piece -= MIN_PADDING;
    cx_ps_write_padding (begin_pack (self, piece), piece - CX_PACK_HEADER_SIZE);
    size -= piece;
  }
}
