/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A region's image, copied or on loan. It stays in the caller's format, so that telling what a new
 * image changes is one comparison of bytes; rows become colours only when they are composed. */
#pragma once

#include "osd/kernels.h"

#include <cx2341x/osd.h>

/* How to give back pixels that belong to the caller. */
typedef struct {
  GDestroyNotify release;
  gpointer user_data;
} CxLoan;

typedef struct {
  Cx2341xPixelFormat format;
  gint width; /* 0 until there is an image */
  gint height;
  gboolean premultiplied;
  gint stride;
  const guint8 *pixels;
  guint8 *copy; /* the same as `pixels`, unless those are on loan */
  CxLoan loan;
  guint32 palette[CX_PALETTE_SIZE];
  guint8 alphas[2]; /* for CX2341X_PIXELS_ARGB1555 */
} CxImage;

gboolean cx_image_check (const Cx2341xImage *image, GError **error);
gint cx_pixel_format_get_bits (Cx2341xPixelFormat format);
/* Bytes of a row, without padding. */
gint cx_image_get_row_size (const Cx2341xImage *image);

/* Whether the two differ in their pixels at most. */
gboolean cx_image_is_like (const CxImage *self, const Cx2341xImage *image);
/* Whether the pixels are aligned for use where they lie. */
gboolean cx_image_can_borrow (const Cx2341xImage *image);

/* These two take on the image's format, size and pixels. On failure, nothing changes. */
gboolean cx_image_copy (CxImage *self, const Cx2341xImage *image, GError **error);
void cx_image_borrow (CxImage *self, const Cx2341xImage *image, const CxLoan *loan);
void cx_image_clear (CxImage *self);

static inline gboolean
cx_image_is_indexed (const CxImage *self)
{
  return self->format >= CX2341X_PIXELS_INDEXED8;
}

/* These two give part of a row, either in `buffer` or in the image itself. */
const guint32 *cx_image_get_colours (
    const CxImage *self, const CxOsdKernels *kernels, gint x, gint y, gint count, guint32 *buffer);
const guint8 *cx_image_get_indices (
    const CxImage *self, gint x, gint y, gint count, guint8 *buffer);

guint32 cx_image_get_palette_colour (const CxImage *self, guint8 index);
