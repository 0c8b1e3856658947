/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/scaler.h"

enum {
  HORIZONTAL_UNIT_SHIFT = 21,
  VERTICAL_UNIT_SHIFT = 22,
  LARGEST_SOURCE_HEIGHT = 2048,
  ADDRESS_UNIT = 16,
};

/* A whole stored line at 4:4:4, with room to interpolate towards one more column. */
typedef struct {
  guint8 planes[3][VC_PICTURE_WIDTH + VC_TILE_SIZE];
} SourceLine;

static gint
unscale (guint64 product, guint shift)
{
  return (gint) MIN ((product + (1u << (shift - 1))) >> shift, G_MAXUINT16);
}

void
vc_geometry_read (const VcCard *card, VcGeometry *geometry)
{
  guint32 widths = vc_register (card, VC_REG_LUMA_WIDTH);
  guint32 last_line = vc_register (card, VC_REG_LAST_LINE);
  guint32 luma_lines = vc_register (card, VC_REG_LUMA_LINES);
  guint64 across = (guint64) vc_register (card, VC_REG_HORIZONTAL_STEP)
      << (vc_register (card, VC_REG_HORIZONTAL_DIVIDER) & 3);
  guint64 down = (guint64) vc_register (card, VC_REG_VERTICAL_STEP)
      << (vc_register (card, VC_REG_VERTICAL_DIVIDER) & 3);
  VcRect *window = &geometry->window;
  VcRect *source = &geometry->source;

  window->x = (gint) (vc_register (card, VC_REG_VIDEO_LEFT) & 0xFFF);
  window->y = 2 * (vc_low (vc_register (card, VC_REG_VIDEO_TOP)) - VC_FIRST_PICTURE_LINE);
  window->width = vc_high (widths);
  window->height = vc_high (vc_register (card, VC_REG_LUMA_HEIGHT));

  geometry->luma_interlaced = vc_high (luma_lines) > 1;
  geometry->chroma_interlaced = vc_high (vc_register (card, VC_REG_CHROMA_LINES)) > 1;
  geometry->source_parity[0] = (gint) (luma_lines & 1);
  geometry->source_parity[1] = (gint) (vc_register (card, VC_REG_LUMA_LINES + 4) & 1);

  source->width = unscale (across * window->width, HORIZONTAL_UNIT_SHIFT);
  source->height =
      unscale (down * window->height << geometry->luma_interlaced, VERTICAL_UNIT_SHIFT);
  source->x = vc_low (widths) - source->width;
  source->y = vc_low (last_line) + 1 - source->height;
  geometry->first_chroma_row = vc_high (last_line) + 1 - source->height / 2;
}

void
vc_geometry_write (VcCard *card, const VcGeometry *geometry)
{
  const VcRect *source = &geometry->source;
  const VcRect *window = &geometry->window;
  guint32 widths = vc_halves (window->width, source->x + source->width);
  guint64 across = ((guint64) source->width << HORIZONTAL_UNIT_SHIFT) / window->width;
  guint64 down = ((guint64) source->height << VERTICAL_UNIT_SHIFT) / window->height;

  vc_register_set (card, VC_REG_LUMA_WIDTH, widths);
  vc_register_set (card, VC_REG_CHROMA_WIDTH, widths);
  vc_register_set (card, VC_REG_HORIZONTAL_STEP, across);
  vc_register_set (card, VC_REG_HORIZONTAL_DIVIDER, 0);
  vc_register_set (card, VC_REG_VIDEO_LEFT, window->x);

  vc_register_set (card, VC_REG_LUMA_HEIGHT,
      vc_halves (window->height, source->height << !geometry->luma_interlaced));
  vc_register_set (card, VC_REG_CHROMA_HEIGHT,
      vc_halves (window->height, source->height >> geometry->chroma_interlaced));
  vc_register_set (card, VC_REG_VERTICAL_STEP, down >> geometry->luma_interlaced);
  vc_register_set (card, VC_REG_VERTICAL_DIVIDER, 0);
  for (guint32 field = 0; field < 2; field++) {
    vc_register_set (card, VC_REG_LUMA_LINES + 4 * field,
        vc_halves (1 + geometry->luma_interlaced, geometry->source_parity[field]));
    vc_register_set (card, VC_REG_CHROMA_LINES + 4 * field,
        vc_halves (1 + geometry->chroma_interlaced, geometry->source_parity[field]));
  }
  vc_register_set (card, VC_REG_LAST_LINE,
      vc_halves (
          geometry->first_chroma_row + source->height / 2 - 1, source->y + source->height - 1));
  vc_register_set (card, VC_REG_VIDEO_TOP,
      vc_top_lines (vc_output_is_50hz (card)) + vc_halves (window->y / 2, window->y / 2));
}

static const guint8 *
find_plane (VcCard *card, guint32 address_register, gint rows)
{
  guint64 offset = (guint64) vc_register (card, address_register) * ADDRESS_UNIT;

  if (offset >= CX_MEMORY_SIZE)
    return NULL;
  return vc_memory (
      card, CX_DECODER_MEMORY + offset, (rows / VC_TILE_SIZE + 1) * VC_TILE_ROW_BYTES);
}

/* Where the middle of item `index` of `count` lies among `source_count` items, in 256ths. */
static gint
locate (gint index, gint count, gint source_count)
{
  return (gint) ((2 * (gint64) index + 1) * source_count * 128 / count) - 128;
}

gboolean
vc_scaler_init (VcScaler *self, VcCard *card, const VcGeometry *geometry, gint parity)
{
  guint32 control = vc_register (card, CX_REG_VIDEO_BLANK);
  gboolean swap_planes = (control & VC_VIDEO_SWAP_PLANES) != 0;
  guint32 addresses[2] = { parity ? CX_REG_FIELD2_LUMA : CX_REG_FIELD1_LUMA,
    parity ? CX_REG_FIELD2_CHROMA : CX_REG_FIELD1_CHROMA };
  const VcRect *source = &geometry->source;
  const VcRect *window = &geometry->window;

  if (source->x < 0 || source->y < 0 || geometry->first_chroma_row < 0 || source->width < 2 ||
      source->height < 2 || source->x + source->width > VC_PICTURE_WIDTH ||
      source->y + source->height > LARGEST_SOURCE_HEIGHT || window->x >= VC_PICTURE_WIDTH)
    return FALSE;

  self->geometry = *geometry;
  self->luma = find_plane (card, addresses[swap_planes], source->y + source->height - 1);
  self->chroma = find_plane (
      card, addresses[!swap_planes], geometry->first_chroma_row + (source->height - 1) / 2);
  self->swap_chroma = (control & VC_VIDEO_SWAP_CHROMA) != 0;
  self->source_parity = geometry->source_parity[parity];
  self->width = MIN (window->width, VC_PICTURE_WIDTH - window->x);
  for (gint x = 0; x < self->width; x++) {
    gint at = CLAMP (locate (x, window->width, source->width), 0, (source->width - 1) * 256);

    self->columns[x] = source->x + at / 256;
    self->fractions[x] = at % 256;
  }
  return self->luma && self->chroma;
}

/* For loops over one line, whose bounds are fixed or checked above. Instrumented, they would be
 * nine tenths of a sanitized test's time. */
#define PIXEL_LOOP __attribute__ ((no_sanitize ("address", "thread", "undefined")))

static void
untile_row (guint8 *restrict to, const guint8 *restrict plane, gint row)
{
  const guint8 *from = plane + vc_tiled_row (row);

  for (gint x = 0; x < VC_PICTURE_WIDTH; x += VC_TILE_SIZE)
    memcpy (to + x, from + x * VC_TILE_SIZE, VC_TILE_SIZE);
}

PIXEL_LOOP static void
spread_chroma (guint16 *restrict first, guint16 *restrict second, const guint16 *restrict pairs)
{
  for (gint x = 0; x < VC_PICTURE_WIDTH / 2; x++) {
    guint16 pair = GUINT16_FROM_LE (pairs[x]);

    first[x] = (pair & 0xFF) * 0x101;
    second[x] = (pair >> 8) * 0x101;
  }
}

/* `index` counts from the top of the source rectangle. Chroma is repeated, not interpolated. */
static void
fetch_line (const VcScaler *self, gint index, SourceLine *line)
{
  const VcGeometry *geometry = &self->geometry;
  gint frame_line = 2 * geometry->first_chroma_row + index;
  gint last_row = geometry->first_chroma_row + (geometry->source.height - 1) / 2;
  gint row = geometry->chroma_interlaced ? frame_line / 4 * 2 + frame_line % 2 : frame_line / 2;
  guint16 pairs[VC_PICTURE_WIDTH / 2];
  guint16 spread[2][VC_PICTURE_WIDTH / 2];

  untile_row (line->planes[0], self->luma, geometry->source.y + index);
  untile_row ((guint8 *) pairs, self->chroma, MIN (row, last_row));
  spread_chroma (spread[0], spread[1], pairs);
  memcpy (line->planes[1], spread[self->swap_chroma], VC_PICTURE_WIDTH);
  memcpy (line->planes[2], spread[!self->swap_chroma], VC_PICTURE_WIDTH);
  for (gint plane = 0; plane < 3; plane++)
    line->planes[plane][VC_PICTURE_WIDTH] = 0;
}

PIXEL_LOOP static void
interpolate (guint8 *restrict upper, const guint8 *restrict lower, guint8 fraction)
{
  for (gint x = 0; x < VC_PICTURE_WIDTH; x++)
    upper[x] = (guint16) (upper[x] * (256 - fraction) + lower[x] * fraction + 128) >> 8;
}

static void
scale_vertically (const VcScaler *self, gint y, SourceLine *line)
{
  const VcGeometry *geometry = &self->geometry;
  gint step = geometry->luma_interlaced ? 2 : 1;
  gint first = geometry->luma_interlaced ? self->source_parity : 0;
  gint count = (geometry->source.height - first + step - 1) / step;
  gint at = locate (y - geometry->window.y, geometry->window.height, geometry->source.height);
  SourceLine lower;

  at = CLAMP ((at - first * 256) / step, 0, (count - 1) * 256);
  fetch_line (self, first + at / 256 * step, line);
  if (at % 256 == 0)
    return;
  fetch_line (self, first + (at / 256 + 1) * step, &lower);
  for (gint plane = 0; plane < 3; plane++)
    interpolate (line->planes[plane], lower.planes[plane], at % 256);
}

PIXEL_LOOP static void
stretch (const VcScaler *self, guint8 *restrict to, const guint8 *restrict from)
{
  for (gint x = 0; x < self->width; x++) {
    const guint8 *pair = from + self->columns[x];

    to[x] = (pair[0] * (256 - self->fractions[x]) + pair[1] * self->fractions[x] + 128) >> 8;
  }
}

void
vc_scaler_draw (const VcScaler *self, gint y, const VcLine *line)
{
  const VcGeometry *geometry = &self->geometry;
  SourceLine source;

  scale_vertically (self, y, &source);
  for (gint plane = 0; plane < 3; plane++) {
    const guint8 *from = source.planes[plane];
    guint8 *to = line->planes[plane] + geometry->window.x;

    if (geometry->source.width == geometry->window.width)
      memcpy (to, from + geometry->source.x, self->width);
    else
      stretch (self, to, from);
  }
}
