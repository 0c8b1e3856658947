/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "video/tiles.h"
#include "video/tile-kernels.h"

#include <string.h>

#define BAND_SIZE (CX_TILED_STRIDE * CX_TILE_SIDE)

static gsize
plane_size (gint rows)
{
  return (gsize) (rows + CX_TILE_SIDE - 1) / CX_TILE_SIDE * BAND_SIZE;
}

gsize
cx_tiled_luma_size (gint height)
{
  return plane_size (height);
}

gsize
cx_tiled_chroma_size (gint height)
{
  return plane_size ((height + 1) / 2);
}

/* Converts `bytes` of one row of one tile. */
static inline void
convert_piece (const CxBand *band, gint row, gint tile, gint bytes, gboolean to_tiles)
{
  guint8 *tiled = band->tiles + tile * CX_TILE_SIZE + row * CX_TILE_SIDE;
  guint8 *first = band->first + row * band->first_stride;

  if (!band->second) {
    first += tile * CX_TILE_SIDE;
    memcpy (to_tiles ? tiled : first, to_tiles ? first : tiled, bytes);
    return;
  }

  guint8 *cb = first + tile * CX_TILE_SIDE / 2;
  guint8 *cr = band->second + row * band->second_stride + tile * CX_TILE_SIDE / 2;

  for (gint pair = 0; pair < bytes / 2; pair++) {
    if (to_tiles) {
      tiled[2 * pair] = cb[pair];
      tiled[2 * pair + 1] = cr[pair];
    } else {
      cb[pair] = tiled[2 * pair];
      cr[pair] = tiled[2 * pair + 1];
    }
  }
}

static void
convert_rest (const CxBand *band, gint rows, gint first_tile, gint width, gboolean to_tiles)
{
  const gint whole_tiles = width / CX_TILE_SIDE;

  for (gint row = 0; row < rows; row++) {
    for (gint tile = first_tile; tile < whole_tiles; tile++)
      convert_piece (band, row, tile, CX_TILE_SIDE, to_tiles);
    if (width % CX_TILE_SIDE != 0)
      convert_piece (band, row, whole_tiles, width % CX_TILE_SIDE, to_tiles);
  }
}

/* `width` is in bytes of the tiled plane. */
static void
convert_plane (CxBand plane, gint width, gint rows, gboolean to_tiles, const CxTileKernels *kernels)
{
  for (gint top = 0; top < rows; top += CX_TILE_SIDE) {
    CxBand band = plane;
    gint done = 0;

    band.tiles += top * CX_TILED_STRIDE;
    band.first += top * band.first_stride;
    if (band.second)
      band.second += top * band.second_stride;
    if (kernels && rows - top >= CX_TILE_SIDE)
      done = (band.second ? kernels->two_planes : kernels->one_plane) (band, width / CX_TILE_SIDE);
    if (done * CX_TILE_SIDE < width)
      convert_rest (&band, MIN (rows - top, CX_TILE_SIDE), done, width, to_tiles);
  }
}

static void
convert (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma, gboolean to_tiles,
    const CxTileKernels *kernels)
{
  const gboolean planar = picture->layout == CX2341X_PICTURE_PLANAR;
  const CxBand luma_plane = { luma, picture->planes[0], NULL, picture->strides[0], 0 };
  const CxBand chroma_plane = { chroma, picture->planes[1], planar ? picture->planes[2] : NULL,
    picture->strides[1], planar ? picture->strides[2] : 0 };

  g_return_if_fail (picture->width <= CX_TILED_STRIDE);
  convert_plane (luma_plane, picture->width, picture->height, to_tiles, kernels);
  convert_plane (
      chroma_plane, (picture->width + 1) & ~1, (picture->height + 1) / 2, to_tiles, kernels);
}

void
cx_tile (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma)
{
  convert (picture, luma, chroma, TRUE, cx_tile_kernels_find (TRUE));
}

void
cx_untile (const guint8 *luma, const guint8 *chroma, const Cx2341xPicture *picture)
{
  convert (picture, (guint8 *) luma, (guint8 *) chroma, FALSE, cx_tile_kernels_find (FALSE));
}

void
cx_tile_portable (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma)
{
  convert (picture, luma, chroma, TRUE, NULL);
}

void
cx_untile_portable (const guint8 *luma, const guint8 *chroma, const Cx2341xPicture *picture)
{
  convert (picture, (guint8 *) luma, (guint8 *) chroma, FALSE, NULL);
}
