/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/image.h"

#include <string.h>

#define NATIVE_FORMAT (G_BYTE_ORDER == G_LITTLE_ENDIAN ? CX2341X_PIXELS_BGRA : CX2341X_PIXELS_ARGB)

typedef struct {
  gint bits;
  CxByteOrder order; /* with 24 and 32 bits */
  gboolean solid;    /* it has no alpha */
} FormatInfo;

static const FormatInfo formats[] = {
  [CX2341X_PIXELS_BGRA] = { 32, { 2, 1, 0, 3 }, FALSE },
  [CX2341X_PIXELS_RGBA] = { 32, { 0, 1, 2, 3 }, FALSE },
  [CX2341X_PIXELS_ARGB] = { 32, { 1, 2, 3, 0 }, FALSE },
  [CX2341X_PIXELS_ABGR] = { 32, { 3, 2, 1, 0 }, FALSE },
  [CX2341X_PIXELS_BGRX] = { 32, { 2, 1, 0, 3 }, TRUE },
  [CX2341X_PIXELS_RGBX] = { 32, { 0, 1, 2, 3 }, TRUE },
  [CX2341X_PIXELS_XRGB] = { 32, { 1, 2, 3, 0 }, TRUE },
  [CX2341X_PIXELS_XBGR] = { 32, { 3, 2, 1, 0 }, TRUE },
  [CX2341X_PIXELS_RGB] = { 24, { 0, 1, 2, 0 }, TRUE },
  [CX2341X_PIXELS_BGR] = { 24, { 2, 1, 0, 0 }, TRUE },
  [CX2341X_PIXELS_RGB565] = { .bits = 16, .solid = TRUE },
  [CX2341X_PIXELS_XRGB1555] = { .bits = 16, .solid = TRUE },
  [CX2341X_PIXELS_ARGB1555] = { .bits = 16 },
  [CX2341X_PIXELS_INDEXED8] = { .bits = 8 },
  [CX2341X_PIXELS_INDEXED4] = { .bits = 4 },
  [CX2341X_PIXELS_INDEXED2] = { .bits = 2 },
};

gint
cx_pixel_format_get_bits (Cx2341xPixelFormat format)
{
  return formats[format].bits;
}

gint
cx_image_get_row_size (const Cx2341xImage *image)
{
  return (image->width * formats[image->format].bits + 7) / 8;
}

gboolean
cx_image_check (const Cx2341xImage *image, GError **error)
{
  if ((guint) image->format >= G_N_ELEMENTS (formats)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "There is no pixel format %d. Use a Cx2341xPixelFormat.", (gint) image->format);
    return FALSE;
  }
  if (MIN (image->width, image->height) < 1 ||
      MAX (image->width, image->height) > CX2341X_MAX_REGION_SIZE) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "A region cannot be %dx%d pixels. Scale the picture to between 1 and %d each way.",
        image->width, image->height, CX2341X_MAX_REGION_SIZE);
    return FALSE;
  }
  if (image->pixels == NULL || image->stride < cx_image_get_row_size (image)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "The image's rows are missing or overlap. Give its pixels, with a stride of at least %d.",
        cx_image_get_row_size (image));
    return FALSE;
  }
  return TRUE;
}

gboolean
cx_image_is_like (const CxImage *self, const Cx2341xImage *image)
{
  return image->format == self->format && image->width == self->width &&
      image->height == self->height && !image->premultiplied == !self->premultiplied;
}

gboolean
cx_image_can_borrow (const Cx2341xImage *image)
{
  const gint bits = formats[image->format].bits;

  return (bits != 16 && bits != 32) || ((guintptr) image->pixels | image->stride) % (bits / 8) == 0;
}

static void
adopt (CxImage *self, const Cx2341xImage *image, const guint8 *pixels, gint stride)
{
  cx_image_clear (self);
  self->format = image->format;
  self->width = image->width;
  self->height = image->height;
  self->premultiplied = image->premultiplied != FALSE;
  self->pixels = pixels;
  self->stride = stride;
}

void
cx_image_borrow (CxImage *self, const Cx2341xImage *image, const CxLoan *loan)
{
  adopt (self, image, image->pixels, image->stride);
  self->loan = *loan;
}

gboolean
cx_image_copy (CxImage *self, const Cx2341xImage *image, GError **error)
{
  const gint size = cx_image_get_row_size (image);
  guint8 *pixels = g_try_malloc_n (image->height, size);

  if (pixels == NULL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
        "There is not enough memory for a region of %dx%d pixels. Use a smaller picture.",
        image->width, image->height);
    return FALSE;
  }
  for (gint y = 0; y < image->height; y++)
    memcpy (pixels + (gsize) y * size, image->pixels + (gsize) y * image->stride, size);

  adopt (self, image, pixels, size);
  self->copy = pixels;
  return TRUE;
}

void
cx_image_clear (CxImage *self)
{
  if (self->loan.release != NULL)
    self->loan.release (self->loan.user_data);
  self->loan.release = NULL;
  g_clear_pointer (&self->copy, g_free);
}

static guint32
unpremultiply (guint32 colour)
{
  const guint32 alpha = colour >> 24;

  if (alpha == 0 || alpha == 255)
    return colour;

  const guint32 scale = (255u << 16) / alpha;
  guint32 result = colour & CX_ALPHA_MASK;

  for (guint shift = 0; shift < 24; shift += 8)
    result |= (MIN (colour >> shift & 255, alpha) * scale + 32768) >> 16 << shift;
  return result;
}

guint32
cx_image_get_palette_colour (const CxImage *self, guint8 index)
{
  return self->premultiplied ? unpremultiply (self->palette[index]) : self->palette[index];
}

static inline guint8
index_at (const guint8 *row, gint bits, gint x)
{
  return row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1 << bits) - 1);
}

const guint8 *
cx_image_get_indices (const CxImage *self, gint x, gint y, gint count, guint8 *buffer)
{
  const guint8 *row = self->pixels + (gsize) y * self->stride;
  const gint bits = formats[self->format].bits;

  if (bits == 8)
    return row + x;
  for (gint i = 0; i < count; i++)
    buffer[i] = index_at (row, bits, x + i);
  return buffer;
}

static void
unpack_24 (guint32 *out, const guint8 *in, CxByteOrder order, gint count)
{
  for (gint i = 0; i < count; i++, in += 3)
    out[i] = cx_colour (255, in[order.red], in[order.green], in[order.blue]);
}

static void
unpack_16 (const CxImage *self, guint32 *out, const guint16 *in, gint count)
{
  const guint green_bits = self->format == CX2341X_PIXELS_RGB565 ? 6 : 5;
  const gboolean solid = formats[self->format].solid;

  for (gint i = 0; i < count; i++) {
    out[i] =
        cx_colour (solid ? 255 : self->alphas[in[i] >> 15], cx_widen (in[i] >> (5 + green_bits), 5),
            cx_widen (in[i] >> 5, green_bits), cx_widen (in[i], 5));
  }
}

const guint32 *
cx_image_get_colours (
    const CxImage *self, const CxOsdKernels *kernels, gint x, gint y, gint count, guint32 *buffer)
{
  const FormatInfo *info = &formats[self->format];
  const guint8 *row = self->pixels + (gsize) y * self->stride;
  const guint32 *colours = buffer;

  if (self->format == NATIVE_FORMAT) {
    colours = (const guint32 *) row + x;
  } else if (info->bits == 32) {
    kernels->reorder (buffer, row + 4 * x, info->order, info->solid ? CX_ALPHA_MASK : 0, count);
  } else if (info->bits == 24) {
    unpack_24 (buffer, row + 3 * x, info->order, count);
  } else if (info->bits == 16) {
    unpack_16 (self, buffer, (const guint16 *) row + x, count);
  } else {
    for (gint i = 0; i < count; i++)
      buffer[i] = self->palette[index_at (row, info->bits, x + i)];
  }

  if (!self->premultiplied || info->solid)
    return colours;
  for (gint i = 0; i < count; i++)
    buffer[i] = unpremultiply (colours[i]);
  return buffer;
}
