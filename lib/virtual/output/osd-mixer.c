/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loops run over whole screen lines, since compilers vectorise those of fixed length. */
#include "virtual/output/osd-mixer.h"

#define WIDTH VC_PICTURE_WIDTH
#define SOLID 0xFF000000u
#define COLOUR_MASK 0x00FFFFFFu

typedef struct {
  gboolean visible; /* if not, the rest is undefined */
  guint8 alpha[WIDTH];
  guint8 planes[3][WIDTH];
} Row;

/* Rounds to nearest. For at most 255 x 255. */
static inline guint8
divide_by_255 (guint16 value)
{
  guint16 rounded = value + 128;

  return (guint16) (rounded + (rounded >> 8)) >> 8;
}

/* Takes `bits` bits from `shift` upwards and repeats them to fill a byte. */
static inline guint32
widen (guint32 pixel, guint shift, guint bits)
{
  guint32 top = (pixel >> shift << (8 - bits)) & 0xFF;

  return top | top >> bits;
}

static inline guint32
expand (guint32 pixel, guint red_and_blue_bits, guint green_bits)
{
  return widen (pixel, red_and_blue_bits + green_bits, red_and_blue_bits) << 16 |
      widen (pixel, red_and_blue_bits, green_bits) << 8 | widen (pixel, 0, red_and_blue_bits);
}

static void
load (const VcOsdView *view, const guint8 *restrict from, guint32 *restrict values)
{
  gint width = view->window.width;

  if (view->pixel_size == 1) {
    for (gint x = 0; x < width; x++)
      values[x] = from[x];
  } else if (view->pixel_size == 2 && view->format != VC_OSD_ARGB8888) {
    for (gint x = 0; x < width; x++)
      values[x] = from[2 * x] | from[2 * x + 1] << 8;
  } else {
    if (view->pixel_size == 4) {
      memcpy (values, from, width * sizeof *values);
    } else {
      for (gint x = 0; x < width; x++)
        memcpy (values + x, from + x / 2 * sizeof *values, sizeof *values);
    }
    for (gint x = 0; x < width; x++)
      values[x] = GUINT32_FROM_LE (values[x]);
  }
}

/* To 0xAARRGGBB. Returns the bits that the key is compared with. */
static guint32
decode (const VcOsdView *view, const guint32 *restrict values, guint32 *restrict colours)
{
  switch (view->format) {
    case VC_OSD_INDEXED:
      for (gint x = 0; x < WIDTH; x++)
        colours[x] = view->palette[values[x] & 0xFF];
      return 0xFF;
    case VC_OSD_RGB565:
      for (gint x = 0; x < WIDTH; x++)
        colours[x] = SOLID | expand (values[x], 5, 6);
      return 0xFFFF;
    case VC_OSD_ARGB1555:
      for (gint x = 0; x < WIDTH; x++)
        colours[x] = (values[x] & 1 << 15 ? 0 : SOLID) | expand (values[x], 5, 5);
      return 0xFFFF;
    case VC_OSD_ARGB1444:
      for (gint x = 0; x < WIDTH; x++)
        colours[x] = (values[x] & 1 << 12 ? 0 : SOLID) | expand (values[x], 4, 4);
      return 0xFFFF;
    default:
      memcpy (colours, values, WIDTH * sizeof *colours);
      return COLOUR_MASK;
  }
}

static gboolean
find_alpha (const VcOsdView *view, const guint32 *restrict values, const guint32 *restrict colours,
    guint32 key_mask, guint8 *restrict alpha)
{
  guint32 key = view->has_key ? view->key & key_mask : G_MAXUINT32;
  guint8 least = view->local_alpha ? 0 : 255;
  guint8 global = view->global_alpha;
  gint right = view->window.x + view->window.width;
  guint8 any = 0;

  for (gint x = 0; x < WIDTH; x++) {
    guint8 keep = (values[x] & key_mask) == key ? 0 : 255;

    alpha[x] = divide_by_255 ((guint8) (colours[x] >> 24 | least) * global) & keep;
  }
  memset (alpha, 0, view->window.x);
  memset (alpha + right, 0, WIDTH - right);
  for (gint x = 0; x < WIDTH; x++)
    any |= alpha[x];
  return any != 0;
}

static void
split (const guint32 *restrict colours, guint8 *restrict first, guint8 *restrict second,
    guint8 *restrict third)
{
  for (gint x = 0; x < WIDTH; x++) {
    first[x] = colours[x] >> 16;
    second[x] = colours[x] >> 8;
    third[x] = colours[x];
  }
}

static void
convert_to_ycbcr (guint8 *restrict first, guint8 *restrict second, guint8 *restrict third)
{
  enum {
    SHIFT = 15,
    HALF = 1 << (SHIFT - 1)
  };

  for (gint x = 0; x < WIDTH; x++) {
    gint16 r = first[x];
    gint16 g = second[x];
    gint16 b = third[x];

    first[x] = (8414 * r + 16519 * g + 3208 * b + (16 << SHIFT) + HALF) >> SHIFT;
    second[x] = (-4857 * r - 9535 * g + 14392 * b + (128 << SHIFT) + HALF) >> SHIFT;
    third[x] = (14392 * r - 12052 * g - 2340 * b + (128 << SHIFT) + HALF) >> SHIFT;
  }
}

static void
fetch_row (const VcOsdView *view, const guint8 *pixels, gint y, Row *row)
{
  guint32 values[WIDTH] = { 0 };
  guint32 colours[WIDTH];
  guint32 key_mask;

  y -= view->window.y;
  row->visible = y >= 0 && y < view->window.height;
  if (!row->visible)
    return;
  load (view, pixels + (gsize) y * view->stride, values + view->window.x);
  key_mask = decode (view, values, colours);
  row->visible = find_alpha (view, values, colours, key_mask, row->alpha);
  if (!row->visible)
    return;
  split (colours, row->planes[0], row->planes[1], row->planes[2]);
  if (!view->is_yuv)
    convert_to_ycbcr (row->planes[0], row->planes[1], row->planes[2]);
}

static void
blend (guint8 *restrict video, const guint8 *restrict colour, const guint8 *restrict alpha)
{
  for (gint x = 0; x < WIDTH; x++)
    video[x] = divide_by_255 (colour[x] * alpha[x] + video[x] * (guint8) ~alpha[x]);
}

static void
blend_row (guint8 *video, const Row *row, gint plane)
{
  if (row->visible)
    blend (video, row->planes[plane], row->alpha);
}

/* Weights a line's neighbours by a quarter each. */
static void
blend_filtered (
    guint8 *restrict video, const Row *above, const Row *row, const Row *below, gint plane)
{
  guint8 upper[WIDTH];
  guint8 lower[WIDTH];

  memcpy (upper, video, WIDTH);
  memcpy (lower, video, WIDTH);
  blend_row (upper, above, plane);
  blend_row (video, row, plane);
  blend_row (lower, below, plane);
  for (gint x = 0; x < WIDTH; x++)
    video[x] = (upper[x] + 2 * video[x] + lower[x] + 2) >> 2;
}

gboolean
vc_osd_mix (const VcOsdView *view, const guint8 *pixels, const VcLine *top, gint parity)
{
  gint first = view->window.y + ((view->window.y ^ parity) & 1);
  gboolean visible = FALSE;
  Row neighbours[2];
  Row row;

  fetch_row (view, pixels, view->flicker_filter ? first - 1 : -1, &neighbours[0]);
  neighbours[1].visible = FALSE;
  for (gint y = first, upper = 0; y < view->window.y + view->window.height; y += 2, upper ^= 1) {
    const Row *above = &neighbours[upper];
    Row *below = &neighbours[!upper];

    fetch_row (view, pixels, y, &row);
    if (view->flicker_filter)
      fetch_row (view, pixels, y + 1, below);
    if (!above->visible && !row.visible && !below->visible)
      continue;
    visible = TRUE;
    for (gint plane = 0; plane < 3; plane++) {
      guint8 *video = top->planes[plane] + (gsize) y * WIDTH;

      if (view->flicker_filter)
        blend_filtered (video, above, &row, below, plane);
      else
        blend_row (video, &row, plane);
    }
  }
  return visible;
}
