/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The text of the x86 kernels. kernels-x86.c includes it once for each instruction set, with:
 *   ISA        the set's name        OP         an intrinsic on elements
 *   Vector     its integer type      WHOLE      an intrinsic on the whole vector
 *   EACH_LANE  four words, repeated in every 128-bit lane */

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

/* The lower colour's weight, in both halves of each element. A float holds the quotient closely
 * enough to truncate as an integer division does; 0 / 0 gives 0x80000000, whose low half is 0. */
static inline TARGET Vector
NAME (weigh) (Vector share, Vector alpha)
{
  const Vector scaled = OP (madd_epi16) (share, OP (set1_epi32) (CX_FULL_WEIGHT));
  const Vector weight =
      OP (cvttps_epi32) (OP (div_ps) (OP (cvtepi32_ps) (scaled), OP (cvtepi32_ps) (alpha)));

  return OP (shuffle_epi8) (weight, EACH_LANE (0x01000100, 0x05040504, 0x09080908, 0x0D0C0D0C));
}

/* On 16-bit elements. */
static inline TARGET Vector
NAME (mix) (Vector below, Vector above, Vector weight)
{
  return OP (add_epi16) (above, OP (mulhrs_epi16) (OP (sub_epi16) (below, above), weight));
}

static TARGET void
NAME (over) (
    guint32 *out, const guint32 *below, const guint32 *above, gint count, const guint32 *upcoming)
{
  const Vector even = OP (set1_epi16) (0x00FF);
  const Vector low_byte_to_green = EACH_LANE (~0xFF00, ~0xFB00, ~0xF700, ~0xF300);
  gint i = 0;

  for (; i + PIXELS <= count; i += PIXELS) {
    const Vector b = LOAD (below + i);
    const Vector a = LOAD (above + i);
    const Vector lower = OP (srli_epi32) (b, 24);
    const Vector upper = OP (srli_epi32) (a, 24);
    const Vector share = OP (sub_epi32) (lower, NAME (multiply) (upper, lower));
    const Vector alpha = OP (add_epi32) (upper, share);
    const Vector weight = NAME (weigh) (share, alpha);
    const Vector red_blue = NAME (mix) (WHOLE (and) (b, even), WHOLE (and) (a, even), weight);
    const Vector green = NAME (mix) (OP (srli_epi16) (b, 8), OP (srli_epi16) (a, 8), weight);
    const Vector colour = WHOLE (or) (red_blue, OP (shuffle_epi8) (green, low_byte_to_green));

    __builtin_prefetch (upcoming + i);
    STORE (out + i, WHOLE (or) (colour, OP (slli_epi32) (alpha, 24)));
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
  const gint first = (gint) cx_colour (order.alpha, order.red, order.green, order.blue);
  const Vector picks =
      EACH_LANE (first, first + 0x04040404, first + 0x08080808, first + 0x0C0C0C0C);
  const Vector bits = OP (set1_epi32) ((gint) set);
  gint i = 0;

  for (; i + PIXELS <= count; i += PIXELS)
    STORE (out + i, WHOLE (or) (OP (shuffle_epi8) (LOAD (in + 4 * i), picks), bits));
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
