/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/blitter.h"

typedef enum {
  RASTER_OP,
  ALPHA_MODE,
  BLEND_MODE,
  WIDTH,
  HEIGHT,
  MASK,
  DESTINATION,
  DESTINATION_STRIDE,
  SOURCE_STRIDE,
  SOURCE,
  TEXT_COLOUR,
  FILL_COLOUR = SOURCE_STRIDE,
} Parameter;

/* Whose alpha is written, or weights the blend. */
typedef enum {
  BY_NEITHER,
  BY_SOURCE,
  BY_DESTINATION,
  BY_BOTH,
} Mode;

enum {
  FIRMWARE_END = 0x29000,
  PIXEL_SIZE = 4,
  LARGEST_SIDE = 4096,
};

/* Each bit of the result is bit (2 D + S) of `op`. */
static guint32
apply_raster_op (guint32 op, guint32 s, guint32 d)
{
  return (op & 1 ? ~d & ~s : 0) | (op & 2 ? ~d & s : 0) | (op & 4 ? d & ~s : 0) |
      (op & 8 ? d & s : 0);
}

static guint32
weight (guint32 alpha)
{
  return alpha ? alpha + 1 : 0;
}

static guint32
blend_channel (Mode mode, guint32 s, guint32 d, guint32 source_alpha, guint32 destination_alpha)
{
  switch (mode) {
    case BY_SOURCE:
      return (weight (source_alpha) * s + (256 - weight (source_alpha)) * d) / 256;
    case BY_DESTINATION:
      return ((256 - weight (destination_alpha)) * s + weight (destination_alpha) * d) / 256;
    case BY_BOTH:
      return MIN ((weight (source_alpha) * s + weight (destination_alpha) * d) / 256, 255);
    default:
      return s;
  }
}

/* The raster operation comes first, and leaves the alphas alone. */
static guint32
combine (const guint32 *data, guint32 s, guint32 d)
{
  guint32 source_alpha = s >> 24;
  guint32 destination_alpha = d >> 24;
  guint32 colour = apply_raster_op (data[RASTER_OP], s, d);
  guint32 result = data[ALPHA_MODE] == BY_SOURCE ? source_alpha
      : data[ALPHA_MODE] == BY_DESTINATION       ? destination_alpha
                                                 : source_alpha * (destination_alpha + 1) / 256;

  for (gint shift = 16; shift >= 0; shift -= 8)
    result = result << 8 |
        blend_channel (data[BLEND_MODE], colour >> shift & 0xFF, d >> shift & 0xFF, source_alpha,
            destination_alpha);
  return (result & data[MASK]) | (d & ~data[MASK]);
}

/* The rectangle's offset into BAR0, or 0 after a violation. */
static guint32
find_rectangle (
    VcCard *card, const guint32 *data, guint32 address, guint32 stride, guint pixel_size)
{
  guint32 offset = address >= CX_DECODER_MEMORY ? address - CX_DECODER_MEMORY : address;
  guint64 size = (guint64) (data[HEIGHT] - 1) * stride * 4 + (guint64) data[WIDTH] * pixel_size;

  if (offset >= FIRMWARE_END && offset + size <= CX_MEMORY_SIZE && offset % pixel_size == 0)
    return CX_DECODER_MEMORY + offset;
  vc_violation (card, "Blit of %ux%u at 0x%08x is misaligned or outside picture memory",
      data[WIDTH], data[HEIGHT], address);
  return 0;
}

static guint32
get_source (VcCard *card, const CxCommand *command, guint32 row, guint32 x)
{
  switch (command->code) {
    case CX_OSD_BLT_COPY:
      return vc_memory_get (card, row + x * PIXEL_SIZE);
    case CX_OSD_BLT_TEXT:
      return (guint32) *vc_memory (card, row + x, 1) << 24 |
          (command->data[TEXT_COLOUR] & 0xFFFFFF);
    default:
      return command->data[FILL_COLOUR];
  }
}

static void
blit (VcCard *card, const CxCommand *command)
{
  const guint32 *data = command->data;
  guint32 destination =
      find_rectangle (card, data, data[DESTINATION], data[DESTINATION_STRIDE], PIXEL_SIZE);
  guint32 source = command->code == CX_OSD_BLT_FILL
      ? destination
      : find_rectangle (card, data, data[SOURCE], data[SOURCE_STRIDE],
            command->code == CX_OSD_BLT_TEXT ? 1 : PIXEL_SIZE);

  if (!destination || !source)
    return;
  for (guint32 y = 0; y < data[HEIGHT]; y++) {
    for (guint32 x = 0; x < data[WIDTH]; x++) {
      guint32 at = destination + (y * data[DESTINATION_STRIDE] + x) * PIXEL_SIZE;
      guint32 pixel = get_source (card, command, source + y * data[SOURCE_STRIDE] * 4, x);

      vc_memory_set (card, at, combine (data, pixel, vc_memory_get (card, at)));
    }
  }
}

gboolean
vc_blitter_command (VcCard *card, const CxCommand *command)
{
  const guint32 *data = command->data;

  if (command->code != CX_OSD_BLT_COPY && command->code != CX_OSD_BLT_FILL &&
      command->code != CX_OSD_BLT_TEXT)
    return FALSE;
  if (data[RASTER_OP] > 15 || data[ALPHA_MODE] == BY_NEITHER || data[ALPHA_MODE] > BY_BOTH ||
      data[BLEND_MODE] > BY_BOTH)
    vc_violation (card, "Blit with raster op %u, alpha mode %u and blend mode %u is not defined",
        data[RASTER_OP], data[ALPHA_MODE], data[BLEND_MODE]);
  else if (data[WIDTH] > LARGEST_SIDE || data[HEIGHT] > LARGEST_SIDE)
    vc_violation (card, "Blit of %ux%u is larger than any OSD", data[WIDTH], data[HEIGHT]);
  else if (data[WIDTH] > 0 && data[HEIGHT] > 0)
    blit (card, command);
  return TRUE;
}
