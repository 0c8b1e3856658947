/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Arithmetic on one colour: 0xAARRGGBB in the host's byte order, with straight alpha. */
#pragma once

#include <glib.h>

#define CX_ALPHA_MASK 0xFF000000u
#define CX_RGB_MASK 0x00FFFFFFu
#define CX_PALETTE_SIZE 256

/* After the point, in the weights that mix two colours: the most that vector units multiply by. */
#define CX_WEIGHT_BITS 15

static inline guint32
cx_colour (guint32 alpha, guint32 red, guint32 green, guint32 blue)
{
  return alpha << 24 | red << 16 | green << 8 | blue;
}

/* a * b / 255, rounded. */
static inline guint32
cx_multiply (guint32 a, guint32 b)
{
  return (a * b + 128) * 257 >> 16;
}

/* Widens a channel of 4 to 8 bits as the card does, by repeating its top bits. */
static inline guint32
cx_widen (guint32 value, guint bits)
{
  value &= (1u << bits) - 1;
  return value << (8 - bits) | value >> (2 * bits - 8);
}

static inline guint32
cx_colour_fade (guint32 colour, guint8 alpha)
{
  return cx_multiply (colour >> 24, alpha) << 24 | (colour & CX_RGB_MASK);
}

/* Over a clear colour, the result is exactly `above`. */
static inline guint32
cx_colour_over (guint32 below, guint32 above)
{
  const guint32 upper = above >> 24;
  const guint32 lower = below >> 24;

  if (upper == 255 || lower == 0)
    return above;
  if (upper == 0)
    return below;

  const guint32 share = lower - cx_multiply (upper, lower);
  const guint32 alpha = upper + share;
  const guint32 weight = (share << CX_WEIGHT_BITS) / alpha;
  guint32 result = alpha << 24;

#pragma GCC unroll 3
  for (guint shift = 0; shift < 24; shift += 8) {
    const guint32 top = above >> shift & 255;
    const guint32 sum = (top << CX_WEIGHT_BITS) + ((below >> shift & 255) - top) * weight;

    result |= (sum + (1U << (CX_WEIGHT_BITS - 1))) >> CX_WEIGHT_BITS << shift;
  }
  return result;
}
