/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picture buffers of the encoder. */
#pragma once

#include "virtual/core.h"

#define VC_BLACK 0x108080 /* 0xYYUUVV */

/* One plane. Rows may be read and written up to the next multiple of VC_ROW_BLOCK. */
typedef struct {
  guint8 *data;
  gint stride;
  gint width;
  gint height;
} VcPlane;

#define VC_ROW_BLOCK 32

/* Room for the largest picture, and a line more in each plane; set `width` and `height` at will. */
void vc_picture_init (VcBoardPicture *self);
void vc_picture_clear (VcBoardPicture *self);

VcPlane vc_picture_get_plane (const VcBoardPicture *self, guint index);
void vc_picture_fill (const VcBoardPicture *self, guint32 colour);
/* Copies as much as both have, from the top left. */
void vc_picture_copy (const VcBoardPicture *to, const VcBoardPicture *from);

static inline guint8 *
vc_plane_row (const VcPlane *plane, gint y)
{
  return plane->data + (gssize) y * plane->stride;
}
