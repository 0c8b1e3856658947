/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops of tiling, in vector instructions. */
#pragma once

#include "video/tiles.h"

/* The same 16 rows of a plane in both layouts. `second` is the Cr plane beside a Cb plane. */
typedef struct {
  guint8 *tiles;
  guint8 *first;
  guint8 *second;
  gssize first_stride;
  gssize second_stride;
} CxBand;

/* Converts as many of the leftmost `count` tiles as suits it, and returns how many. */
typedef gint (*CxBandKernel) (CxBand band, gint count);

typedef struct {
  CxBandKernel one_plane;
  CxBandKernel two_planes;
} CxTileKernels;

/* NULL if this processor has nothing better than the portable loops. */
const CxTileKernels *cx_tile_kernels_find (gboolean to_tiles);
