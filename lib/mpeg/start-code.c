/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every byte of a recording passes through this search. */
#include "mpeg/ps.h"

/* The compiler turns these into the machine's vectors, or into plain words where it has none. */
typedef guint8 Bytes __attribute__ ((vector_size (16), aligned (1), may_alias));
typedef guint64 Words __attribute__ ((vector_size (16)));

#define STEP (2 * sizeof (Bytes))

/* Whether 00 00 01 starts in the STEP bytes at `p`; reads two more. */
static inline gboolean
step_has_prefix (const guint8 *p)
{
  const Bytes *first = (const Bytes *) p;
  const Bytes *second = (const Bytes *) (p + 1);
  const Bytes *third = (const Bytes *) (p + 2);
  const Words hits = (Words) (((first[0] | second[0] | (third[0] ^ 1)) == 0) |
      ((first[1] | second[1] | (third[1] ^ 1)) == 0));

  return (hits[0] | hits[1]) != 0;
}

const guint8 *
cx_find_start_code_portable (const guint8 *data, const guint8 *end)
{
  while (end - data >= (gssize) STEP + 2 && !step_has_prefix (data))
    data += STEP;
  for (; end - data >= CX_START_CODE_SIZE; data++) {
    if (data[2] > 1)
      data += 2;
    else if (data[2] == 1 && data[1] == 0 && data[0] == 0)
      return data;
  }
  return NULL;
}

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>

#define WIDE_STEP ((gssize) (2 * sizeof (__m256i)))
#define WIDE_SPAN (WIDE_STEP + CX_START_CODE_SIZE - 1)

/* A bit for each of 32 places at which 00 00 01 starts. */
__attribute__ ((target ("avx2"))) static inline guint64
find_prefixes (const guint8 *p)
{
  const __m256i differences = *(const __m256i_u *) p | *(const __m256i_u *) (p + 1) |
      (*(const __m256i_u *) (p + 2) ^ _mm256_set1_epi8 (1));

  return (guint32) _mm256_movemask_epi8 (_mm256_cmpeq_epi8 (differences, _mm256_setzero_si256 ()));
}

/* Coded pictures seldom have two zeroes in a row, except in a start code. */
__attribute__ ((target ("avx2"))) static inline gboolean
has_two_zeroes (const guint8 *p)
{
  const __m256i_u *first = (const __m256i_u *) p;
  const __m256i_u *second = (const __m256i_u *) (p + 1);
  const __m256i least = _mm256_min_epu8 (first[0] | second[0], first[1] | second[1]);

  return _mm256_movemask_epi8 (_mm256_cmpeq_epi8 (least, _mm256_setzero_si256 ())) != 0;
}

/* Needs at least WIDE_SPAN bytes. The last step overlaps the one before. */
__attribute__ ((target ("avx2"))) static const guint8 *
find_with_avx2 (const guint8 *data, const guint8 *end)
{
  for (const guint8 *last = end - WIDE_SPAN;; data += WIDE_STEP) {
    while (data < last && !has_two_zeroes (data))
      data += WIDE_STEP;
    data = MIN (data, last);

    const guint64 hits = find_prefixes (data) | find_prefixes (data + sizeof (__m256i)) << 32;

    if (hits != 0)
      return data + __builtin_ctzll (hits);
    if (data == last)
      return NULL;
  }
}
#endif

const guint8 *
cx_find_start_code (const guint8 *data, const guint8 *end)
{
#if defined(__x86_64__) || defined(__i386__)
  if (end - data >= WIDE_SPAN && __builtin_cpu_supports ("avx2"))
    return find_with_avx2 (data, end);
#endif
  return cx_find_start_code_portable (data, end);
}
