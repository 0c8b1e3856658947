/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Most of these registers have no known name, so they go by their numbers in the fact sheet. */
#include "direct/scaler.h"

#include "chip/registers.h"

#define VIDEO_ON 0x00108080u
#define VIDEO_OFF (1u << 24)

typedef struct {
  guint16 number;
  guint32 value;
} Write;

typedef struct {
  guint32 table;
  guint row_words; /* in the table; the last is unused */
  guint16 registers[2];
} Filter;

static const Filter horizontal_filter = { 0x25D8, 6, { 0x2804, 0x281C } };
static const Filter luma_vertical_filter = { 0x3358, 3, { 0x2900 } };
static const Filter chroma_vertical_filter = { 0x3358, 3, { 0x290C } };

static const struct {
  guint16 first;
  guint16 last;
} saved_ranges[] = { { 0x2834, 0x2848 }, { 0x2854, 0x2854 }, { 0x285C, 0x285C }, { 0x2864, 0x2864 },
  { 0x2870, 0x2874 }, { 0x2890, 0x2890 }, { 0x2898, 0x289C }, { 0x2918, 0x2970 } };

static guint32
halves (guint32 high, guint32 low)
{
  return (high << 16) + low;
}

static void
write_all (CxBus *bus, const Write *writes, gsize count)
{
  for (gsize i = 0; i < count; i++)
    cx_bus_write (bus, CX_REG (writes[i].number), writes[i].value);
}

static void
load_filter (CxBus *bus, const Filter *filter, guint set)
{
  const guint banks = filter->registers[1] != 0 ? 2 : 1;

  for (guint row = 16 * set; row < 16 * (set + 1); row++) {
    for (guint word = 0; word < filter->row_words; word++) {
      const guint32 address =
          CX_DECODER_MEMORY + filter->table + 4 * (row * filter->row_words + word);
      /* The last write is the strobe. */
      const guint32 value = word + 1 < filter->row_words ? cx_bus_read (bus, address) : 0;

      for (guint bank = 0; bank < banks; bank++)
        cx_bus_write (bus, CX_REG (filter->registers[bank] + 4 * word), value);
    }
  }
}

static guint
choose_filter_set (guint source, guint window)
{
  return source == window ? 0 : CLAMP ((2 * source / MAX (window, 1) + 1) / 2, 1, 4);
}

static void
load_filters (CxBus *bus, guint horizontal_set, guint vertical_set)
{
  load_filter (bus, &horizontal_filter, horizontal_set);
  load_filter (bus, &luma_vertical_filter, vertical_set);
  load_filter (bus, &chroma_vertical_filter, MAX (vertical_set, 1));
}

gboolean
cx_scaler_needs_blank_row (const CxYuvGeometry *geometry)
{
  return geometry->height + geometry->source.x < 496;
}

/* Register 0x2870. `divider` is the power of two by which the source is first reduced. */
static guint32
get_left_shift (const CxYuvGeometry *geometry, guint divider)
{
  const guint32 sw = geometry->source.width;
  const guint32 dw = geometry->window.width;
  const guint32 q = (guint32) ((guint64) geometry->source.x * ((dw << 21) / sw) >> 19);
  /* A picture that nearly fills the screen would otherwise lose its left edge. */
  const guint32 n = geometry->window.x <= 40 && dw >= 680 ? 10 - geometry->window.x / 4 : 0;

  if (divider == 0) {
    const guint32 b = 4 * (dw - sw) / sw;

    return halves (18 - n + q / 4 + 2 * b, 14 - n + q / 4 + b);
  }

  const guint32 base = halves (13 - n / 2, 14 - n / 2 * 2);

  return divider == 1 ? base + halves (q / 4 + 5 - (3 * sw - 1) / dw, q / 2)
                      : base + halves (q / 2 + 5 - (sw + sw / 2 - 1) / dw, q);
}

static void
program_horizontal (CxBus *bus, const CxYuvGeometry *geometry)
{
  static const guint32 divider_codes[] = { 0x00, 0x01, 0x12 };
  const guint32 sw = geometry->source.width;
  const guint32 dw = geometry->window.width;
  const guint divider = dw >= sw ? 0 : dw >= sw / 2 ? 1 : 2;
  const guint32 step = ((sw << (21 - divider)) + dw - 1) / dw;
  const guint32 widths = halves (dw, geometry->source.x + sw);
  const Write writes[] = { { 0x2834, widths }, { 0x2838, widths }, { 0x283C, step / 4 },
    { 0x2844, step / (divider == 0 ? 4 : 2) }, { 0x2840, 0x00080514 }, { 0x2848, 0x00100514 },
    { 0x2854, step }, { 0x285C, step / 2 }, { 0x2864, step / 2 },
    { 0x2874, divider_codes[divider] }, { 0x2870, get_left_shift (geometry, divider) },
    { 0x2890, geometry->window.x } };

  write_all (bus, writes, G_N_ELEMENTS (writes));
}

/* One row of the fact sheet's table of vertical cases. */
typedef struct {
  guint step_bits;
  guint chroma_step_shift;
  guint line_step_shift;
  guint32 dividers;
  guint luma_shift;
  guint chroma_shift;
} VerticalCase;

static VerticalCase
choose_vertical_case (guint32 sh, guint32 dh, gboolean iy, gboolean ic)
{
  if (dh >= 2 * sh && !iy)
    return (VerticalCase){ 22, 3, 1, 0, 3, 3 };
  if (dh >= sh)
    return (VerticalCase){ 21, 2 + ic, 1, !iy, 2 + iy, 3 };
  if (dh >= sh / 2)
    return (VerticalCase){ 20, 2 + ic, 0, 0x101 + !iy, 1 + iy, 2 };
  return (VerticalCase){ 19, 2, 0, 0x102, 1, 2 };
}

static void
program_vertical (CxBus *bus, const CxYuvGeometry *geometry, gboolean is_50hz)
{
  const guint32 sy = geometry->source.y;
  const guint32 sh = geometry->source.height;
  const guint32 dh = geometry->window.height;
  const gboolean interlaced = geometry->fields != CX_FIELDS_PROGRESSIVE;
  /* Whether luma and chroma are scaled field by field, which the scaler needs for tall sources. */
  const gboolean iy = interlaced || geometry->height >= 512 || sh >= 2 * dh;
  const gboolean ic = interlaced || dh < sh / 2;
  const VerticalCase row = choose_vertical_case (sh, dh, iy, ic);
  const guint32 step = (guint32) ((((guint64) sh << row.step_bits) + dh / 2) / dh);
  const guint32 o = cx_scaler_needs_blank_row (geometry) ? CX_BLANK_ROW_LINES : 0;
  const guint32 m = MIN (sy, 8);
  const guint32 z = (dh << 16) / sh;
  const guint32 t = sh == dh ? 1 : (3 + 2 * dh / sh) / 2;
  const guint32 luma_up = iy + ((m + o) * z >> (14 + row.luma_shift));
  const guint32 chroma_up = ic + (m * z >> (14 + row.chroma_shift));
  const guint32 luma_start = halves (1 + iy, sy - m);
  const guint32 chroma_start = halves (1 + ic, (sy - m) / 2);
  const guint32 top = geometry->window.y / 2;
  const gboolean same = sh == dh;
  const Write writes[] = { { 0x2934, same ? 0x20000 : 0xFF0 }, { 0x293C, same ? 0x100000 : 0xFF0 },
    { 0x2944, same ? 0x40000 : 0xFF0 }, { 0x294C, same ? 0xB0000 : 0xFF0 }, { 0x2938, step },
    { 0x2930, step }, { 0x2928, step >> row.chroma_step_shift },
    { 0x292C, (step >> row.chroma_step_shift) + 0x514 }, { 0x2920, step >> 2 },
    { 0x2924, (step >> 2) + 0x514 }, { 0x2918, halves (dh, (sh + m + o) << !iy) },
    { 0x291C, halves (dh, (sh + m) >> ic) }, { 0x296C, row.dividers },
    { 0x2948, step >> row.line_step_shift }, { 0x2940, step >> row.line_step_shift },
    { 0x2950, luma_start }, { 0x2954, luma_start + 1 }, { 0x2958, chroma_start },
    { 0x295C, chroma_start + 1 }, { 0x2960, halves ((sy + sh - 1) / 2, sy + sh + o - 1) },
    { 0x2964, halves (luma_up, luma_up + (dh > 2 * sh ? 46 * t / 94 : 0)) },
    { 0x2968, halves (chroma_up, chroma_up + t / 2) },
    { 0x289C, (is_50hz ? 0x01500017 : 0x011E0017) + halves (top, top) } };

  write_all (bus, writes, G_N_ELEMENTS (writes));
}

void
cx_scaler_program (CxBus *bus, const CxYuvGeometry *geometry, gboolean is_50hz)
{
  cx_bus_write (bus, CX_REG_VIDEO_BLANK, VIDEO_ON);
  program_horizontal (bus, geometry);
  program_vertical (bus, geometry, is_50hz);
  load_filters (bus, choose_filter_set (geometry->source.width, geometry->window.width),
      choose_filter_set (geometry->source.height, geometry->window.height));
}

void
cx_scaler_save (CxBus *bus, CxScalerState *state)
{
  guint32 *value = state->values;

  for (gsize i = 0; i < G_N_ELEMENTS (saved_ranges); i++) {
    for (guint number = saved_ranges[i].first; number <= saved_ranges[i].last; number += 4)
      *value++ = cx_bus_read (bus, CX_REG (number));
  }
}

void
cx_scaler_restore (CxBus *bus, const CxScalerState *state)
{
  static const Write cleared[] = { { 0x2814, 0 }, { 0x282C, 0 }, { 0x2904, 0 }, { 0x2910, 0 } };
  const guint32 *value = state->values;
  guint32 heights = 0;

  cx_bus_write (bus, CX_REG_VIDEO_BLANK, VIDEO_ON | VIDEO_OFF);
  for (gsize i = 0; i < G_N_ELEMENTS (saved_ranges); i++) {
    for (guint number = saved_ranges[i].first; number <= saved_ranges[i].last;
         number += 4, value++) {
      cx_bus_write (
          bus, CX_REG (number), *value | (CX_REG (number) == CX_REG_VIDEO_BLANK ? VIDEO_OFF : 0));
      if (number == 0x2918)
        heights = *value;
    }
  }
  load_filters (bus, choose_filter_set (state->values[0] & 0xFFFF, state->values[0] >> 16),
      choose_filter_set (heights & 0xFFFF, heights >> 16));
  write_all (bus, cleared, G_N_ELEMENTS (cleared));
}
