/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chip's raw picture layout (HM12): a luma and a CbCr plane, each in tiles of 16 bytes by 16
 * rows, 45 tiles across whatever the picture's width. */
#pragma once

#include <cx2341x/picture.h>

#define CX_TILE_SIDE 16
#define CX_TILE_SIZE (CX_TILE_SIDE * CX_TILE_SIDE)
#define CX_TILED_STRIDE 720

/* Bytes of the tiled planes of a picture `height` lines high. */
gsize cx_tiled_luma_size (gint height);
gsize cx_tiled_chroma_size (gint height);

/* The picture is at most CX_TILED_STRIDE wide. Only bytes of the picture itself are read or
 * written, on either side, and nothing need be aligned. Thread-safe. */
void cx_tile (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma);
void cx_untile (const guint8 *luma, const guint8 *chroma, const Cx2341xPicture *picture);

/* The same without vector instructions, for comparison. */
void cx_tile_portable (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma);
void cx_untile_portable (const guint8 *luma, const guint8 *chroma, const Cx2341xPicture *picture);
