/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Timings and levels are those of EN 300 706, CEA-608, EN 300 231 and EN 300 294. */
#include "virtual/encoder/vbi-wave.h"

#include <math.h>

#define SAMPLES_PER_US 27.0
#define FIRST_SAMPLE 248
#define BLANK 16
#define WHITE 235

#define TELETEXT_RATE 6.9375 /* elements per microsecond, as are the next */
#define CAPTION_RATE (2 * 0.503496)
#define BIPHASE_RATE 5.0

#define VPS_BYTES 13
#define WSS_BITS 14

/* A run of equally long elements, each high or low. */
typedef struct {
  gdouble start; /* microseconds after the sync edge */
  gdouble rate;
  gdouble level; /* of white */
  guint count;
  guint8 elements[8 * (3 + CX2341X_VBI_LINE_SIZE)];
} Wave;

/* Highest bit first. */
static void
add_pattern (Wave *wave, guint32 pattern, guint length)
{
  while (length-- > 0)
    wave->elements[wave->count++] = pattern >> length & 1;
}

/* Lowest bit first; a one is `length` elements of `one`, and a zero their opposite. */
static void
add_bits (Wave *wave, const guint8 *data, guint bits, guint32 one, guint length)
{
  for (guint i = 0; i < bits; i++)
    add_pattern (wave, data[i / 8] >> i % 8 & 1 ? one : ~one, length);
}

static void
build_wave (Wave *wave, const Cx2341xVbiLine *line)
{
  switch (line->service) {
    case CX2341X_VBI_TELETEXT:
      *wave = (Wave){ .start = 12.0 - 12.5 / TELETEXT_RATE, .rate = TELETEXT_RATE, .level = 0.66 };
      add_pattern (wave, 0xAAAAE4, 24);
      add_bits (wave, line->data, 8 * CX2341X_VBI_LINE_SIZE, 1, 1);
      break;
    case CX2341X_VBI_CAPTION:
      *wave = (Wave){ .start = 10.5, .rate = CAPTION_RATE, .level = 0.5 };
      add_pattern (wave, 0x1555, 13);
      add_pattern (wave, 0x03, 6);
      add_bits (wave, line->data, 16, 3, 2);
      break;
    case CX2341X_VBI_VPS:
      *wave = (Wave){ .start = 12.5, .rate = BIPHASE_RATE, .level = 0.71 };
      add_pattern (wave, 0xAAAA8A99, 32);
      for (guint i = 0; i < 8 * VPS_BYTES; i++)
        add_pattern (wave, line->data[i / 8] << i % 8 & 0x80 ? 2 : 1, 2);
      break;
    default:
      *wave = (Wave){ .start = 11.0, .rate = BIPHASE_RATE, .level = 0.71 };
      add_pattern (wave, 0x1F1C71C7, 29);
      add_pattern (wave, 0x1E3C1F, 24);
      add_bits (wave, line->data, WSS_BITS, 0x38, 6);
      break;
  }
}

static gdouble
get_element (const Wave *wave, gint index)
{
  return index >= 0 && index < (gint) wave->count ? wave->elements[index] : 0;
}

void
vc_vbi_draw_wave (const Cx2341xVbiLine *line, guint8 *samples, guint count)
{
  Wave wave;

  memset (samples, BLANK, count);
  if (!line)
    return;
  build_wave (&wave, line);
  for (guint i = 0; i < count; i++) {
    /* The level moves smoothly from the middle of one element to the middle of the next. */
    gdouble position = ((FIRST_SAMPLE + i) / SAMPLES_PER_US - wave.start) * wave.rate - 0.5;
    gint index = (gint) floor (position);
    gdouble part = position - index;
    gdouble from = get_element (&wave, index);
    gdouble value = from + (get_element (&wave, index + 1) - from) * part * part * (3 - 2 * part);

    samples[i] = BLANK + lrint (value * wave.level * (WHITE - BLANK));
  }
}
