/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video scaler: what its registers mean, and the lines that it makes of a tiled frame
 * (docs/hardware/decoder-and-osd.md, sections 8.1 and 8.4). It interpolates linearly, since the
 * format of the real filter coefficients is unknown. */
#pragma once

#include "virtual/output/display-registers.h"

enum {
  VC_TILE_SIZE = 16,
  VC_TILE_ROW_BYTES = VC_PICTURE_WIDTH * VC_TILE_SIZE,
};

typedef struct {
  VcRect source; /* y counts stored luma lines */
  VcRect window;
  gint first_chroma_row;
  gboolean luma_interlaced;
  gboolean chroma_interlaced;
  gint source_parity[2]; /* the source field that each TV field shows, if interlaced */
} VcGeometry;

void vc_geometry_read (const VcCard *card, VcGeometry *geometry);
/* As the firmware does it for pictures of its own. */
void vc_geometry_write (VcCard *card, const VcGeometry *geometry);

/* The offset of a row's first byte in a tiled plane. Its next 16 bytes are one tile further on. */
static inline gsize
vc_tiled_row (gint row)
{
  return (gsize) (row / VC_TILE_SIZE) * VC_TILE_ROW_BYTES + row % VC_TILE_SIZE * VC_TILE_SIZE;
}

/* Draws one field. Lives on the stack while the card stays locked. */
typedef struct {
  VcGeometry geometry;
  const guint8 *luma;
  const guint8 *chroma;
  gboolean swap_chroma;
  gint source_parity;
  gint width;                         /* of the window's part on screen */
  guint16 columns[VC_PICTURE_WIDTH];  /* the left one of two source columns ... */
  guint8 fractions[VC_PICTURE_WIDTH]; /* ... and the weight of the right one, in 256ths */
} VcScaler;

/* FALSE if the registers describe nothing that can be drawn. */
gboolean vc_scaler_init (VcScaler *self, VcCard *card, const VcGeometry *geometry, gint parity);
/* Draws the window's part of screen line `y`, which must cross it. */
void vc_scaler_draw (const VcScaler *self, gint y, const VcLine *line);
