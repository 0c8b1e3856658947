/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/raw.h"

#define TILE 16
#define TILE_ROW_SIZE (VC_PICTURE_WIDTH * TILE)
#define PCM_PAIRS 1152
#define PAIR_SIZE 4

static void
tile_row (guint8 *plane, gint y, const guint8 *row)
{
  guint8 *to = plane + y / TILE * TILE_ROW_SIZE + y % TILE * TILE;

  for (gint x = 0; x < VC_PICTURE_WIDTH; x += TILE)
    memcpy (to + x * TILE, row + x, TILE);
}

static void
interleave (guint8 *restrict to, const guint8 *restrict blue, const guint8 *restrict red)
{
  for (gint x = 0; x < VC_PICTURE_WIDTH / 2; x++) {
    to[2 * x] = blue[x];
    to[2 * x + 1] = red[x];
  }
}

/* Columns past the picture's width get whatever the buffer holds, as on the chip. */
VcChunk *
vc_raw_tile (const VcBoardPicture *picture, gint64 pts)
{
  gint height = picture->height / (2 * TILE) * (2 * TILE);
  gsize luma_size = (gsize) VC_PICTURE_WIDTH * height;
  VcPlane luma = vc_picture_get_plane (picture, 0);
  VcPlane blue = vc_picture_get_plane (picture, 1);
  VcPlane red = vc_picture_get_plane (picture, 2);
  VcChunk *chunk;

  if (height == 0)
    return NULL;
  chunk = vc_chunk_new (VC_STREAM_YUV, luma_size * 3 / 2, pts);
  for (gint y = 0; y < height; y++)
    tile_row (chunk->data, y, vc_plane_row (&luma, y));
  for (gint y = 0; y < height / 2; y++) {
    guint8 pairs[VC_PICTURE_WIDTH];

    interleave (pairs, vc_plane_row (&blue, y), vc_plane_row (&red, y));
    tile_row (chunk->data + luma_size, y, pairs);
  }
  return chunk;
}

void
vc_pcm_add (VcPcm *self, const VcInputFrame *frame, gint64 pts, GQueue *output)
{
  for (guint i = 0; i < frame->pairs; i++) {
    const gint16 pair[] = { GINT16_TO_LE (frame->sound[2 * i]),
      GINT16_TO_LE (frame->sound[2 * i + 1]) };

    if (!self->chunk)
      self->chunk =
          vc_chunk_new (VC_STREAM_PCM, PCM_PAIRS * PAIR_SIZE, pts + i * VC_PTS_HZ / frame->rate);
    memcpy (self->chunk->data + self->pairs * PAIR_SIZE, pair, PAIR_SIZE);
    if (++self->pairs == PCM_PAIRS) {
      g_queue_push_tail (output, g_steal_pointer (&self->chunk));
      self->pairs = 0;
    }
  }
}

void
vc_pcm_clear (VcPcm *self)
{
  g_clear_pointer (&self->chunk, g_free);
  self->pairs = 0;
}
