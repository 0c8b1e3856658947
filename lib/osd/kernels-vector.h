/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of the x86 kernels. kernels-x86.c includes it once for each instruction set, with:
 *   ISA        the set's name        OP         an intrinsic on elements
 *   Vector     its integer type      WHOLE      an intrinsic on the whole vector
 *   EACH_LANE  four words, repeated in every 128-bit lane; undefined for SSE2, which lacks the
 *              byte shuffle and the rounding multiplication */

#define NAME(name) G_PASTE (name##_, ISA)
#define TARGET __attribute__ ((target (G_STRINGIFY (ISA))))
#define PIXELS ((gint) sizeof (Vector) / 4)
#define LOAD(pointer) WHOLE (loadu) ((const Vector *) (pointer))
#define STORE(pointer, value) WHOLE (storeu) ((Vector *) (pointer), value)

/* cx_multiply() on 32-bit elements. */
static inline TARGET Vector
NAME (multiply) (Vector a, Vector b)
{
  const Vector product = OP (add_epi16) (OP (mullo_epi16) (a, b), OP (set1_epi32) (128));

  return OP (mulhi_epu16) (product, OP (set1_epi32) (257));
}

/* value * weight / 32768, rounded, on 16-bit elements. Values have 9 bits. */
static inline TARGET Vector
NAME (scale) (Vector value, Vector weight)
{
#ifdef EACH_LANE
  return OP (mulhrs_epi16) (value, weight);
#else
  const Vector twice = OP (mulhi_epi16) (OP (slli_epi16) (value, 2), weight);

  return OP (srai_epi16) (OP (add_epi16) (twice, OP (set1_epi16) (1)), 1);
#endif
}

/* Copies the lower half of each 32-bit element to its upper half. */
static inline TARGET Vector
NAME (spread) (Vector halves)
{
#ifdef EACH_LANE
  return OP (shuffle_epi8) (halves, EACH_LANE (0x01000100, 0x05040504, 0x09080908, 0x0D0C0D0C));
#else
  return OP (shufflehi_epi16) (OP (shufflelo_epi16) (halves, 0xA0), 0xA0);
#endif
}

/* cx_colour_over(), on halves of pixels: blue and red in one vector, green and alpha in another. */
static inline TARGET Vector
NAME (blend) (Vector below, Vector above)
{
  const Vector low_bytes = OP (set1_epi16) (0x00FF);
  const Vector lower = OP (srli_epi16) (below, 8);
  const Vector upper = OP (srli_epi16) (above, 8);
  /* cx_multiply() in alpha's half, and 0 in green's. */
  const Vector share =
      OP (mulhi_epu16) (OP (add_epi16) (OP (mullo_epi16) (WHOLE (xor) (upper, low_bytes), lower),
                            OP (set1_epi16) (128)),
          OP (set1_epi32) (257 << 16));
  const Vector green_alpha = OP (add_epi16) (upper, share);
  /* The weight is negated, for the full one to fit in 16 bits. A float holds it closely enough to
   * truncate as an integer division does. Its upper half, and all that 0 / 0 gives, scale to 0. */
  const Vector divisor = OP (madd_epi16) (green_alpha, OP (set1_epi32) (-2 * 65536));
  const Vector weight =
      OP (cvttps_epi32) (OP (div_ps) (OP (cvtepi32_ps) (share), OP (cvtepi32_ps) (divisor)));
  const Vector blue_red = WHOLE (and) (above, low_bytes);
  const Vector blue_red_step = NAME (scale) (
      OP (sub_epi16) (blue_red, WHOLE (and) (below, low_bytes)), NAME (spread) (weight));
  const Vector green_step = NAME (scale) (OP (sub_epi16) (upper, lower), weight);

  return WHOLE (or) (OP (add_epi16) (blue_red, blue_red_step),
      OP (slli_epi16) (OP (add_epi16) (green_alpha, green_step), 8));
}

static TARGET void
NAME (over) (
    guint32 *out, const guint32 *below, const guint32 *above, gint count, const guint32 *upcoming)
{
  gint i = 0;

  for (; i + CACHE_LINE_PIXELS <= count; i += CACHE_LINE_PIXELS) {
    __builtin_prefetch (below + i + PREFETCH_PIXELS);
    __builtin_prefetch (above + i + PREFETCH_PIXELS);
    __builtin_prefetch (upcoming + i);
#pragma GCC unroll 4
    for (gint j = 0; j < CACHE_LINE_PIXELS; j += PIXELS)
      STORE (out + i + j, NAME (blend) (LOAD (below + i + j), LOAD (above + i + j)));
  }
  cx_osd_kernels_portable.over (out + i, below + i, above + i, count - i, upcoming + i);
}

static TARGET void
NAME (fade) (guint32 *out, const guint32 *in, guint8 alpha, gint count)
{
  gint i = 0;

  for (; i + PIXELS <= count; i += PIXELS) {
    const Vector pixels = LOAD (in + i);
    const Vector faded = NAME (multiply) (OP (srli_epi32) (pixels, 24), OP (set1_epi32) (alpha));
    const Vector colour = WHOLE (and) (pixels, OP (set1_epi32) (CX_RGB_MASK));

    STORE (out + i, WHOLE (or) (colour, OP (slli_epi32) (faded, 24)));
  }
  cx_osd_kernels_portable.fade (out + i, in + i, alpha, count - i);
}

static TARGET void
NAME (reorder) (guint32 *out, const guint8 *in, CxByteOrder order, guint32 set, gint count)
{
  gint i = 0;

#ifdef EACH_LANE
  const gint first = (gint) cx_colour (order.alpha, order.red, order.green, order.blue);
  const Vector picks =
      EACH_LANE (first, first + 0x04040404, first + 0x08080808, first + 0x0C0C0C0C);
  const Vector bits = OP (set1_epi32) ((gint) set);

  for (; i + PIXELS <= count; i += PIXELS)
    STORE (out + i, WHOLE (or) (OP (shuffle_epi8) (LOAD (in + 4 * i), picks), bits));
#endif
  cx_osd_kernels_portable.reorder (out + i, in + 4 * i, order, set, count - i);
}

const CxOsdKernels NAME (
    cx_osd_kernels) = { G_STRINGIFY (ISA), NAME (over), NAME (fade), NAME (reorder) };

#undef NAME
#undef TARGET
#undef PIXELS
#undef LOAD
#undef STORE
#undef ISA
#undef Vector
#undef OP
#undef WHOLE
#undef EACH_LANE
