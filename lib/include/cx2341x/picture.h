/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Uncompressed 4:2:0 pictures in the caller's memory. */
#pragma once

#include <cx2341x/error.h>

G_BEGIN_DECLS

typedef enum {
  CX2341X_PICTURE_PLANAR,      /* planes Y, Cb, Cr: I420 and YV12, which differ only in address */
  CX2341X_PICTURE_SEMI_PLANAR, /* planes Y and CbCr pairs: NV12 */
} Cx2341xPictureLayout;

/* Chroma has half the width and height, rounded up. Strides are in bytes, and may be negative. */
typedef struct {
  Cx2341xPictureLayout layout;
  gint width;
  gint height;
  guint8 *planes[3];
  gint strides[3];
} Cx2341xPicture;

/* A rectangle, in pixels. */
typedef struct {
  gint x;
  gint y;
  gint width;
  gint height;
} Cx2341xArea;

G_END_DECLS
