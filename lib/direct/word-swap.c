/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/word-swap.h"

#include <string.h>

void
cx_swap_words_portable (guint8 *data, gsize size)
{
  for (gsize i = 0; i < size; i += sizeof (guint32)) {
    guint32 word;

    memcpy (&word, data + i, sizeof word);
    word = GUINT32_SWAP_LE_BE (word);
    memcpy (data + i, &word, sizeof word);
  }
}

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>

/* Returns how many bytes it did. */
__attribute__ ((target ("ssse3"))) static gsize
swap_vectors (guint8 *data, gsize size)
{
  const __m128i order = _mm_setr_epi8 (3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
  const gsize count = size / sizeof order;
  __m128i_u *vectors = (__m128i_u *) data;

#pragma GCC unroll 4
  for (gsize i = 0; i < count; i++)
    _mm_storeu_si128 (vectors + i, _mm_shuffle_epi8 (_mm_loadu_si128 (vectors + i), order));
  return count * sizeof order;
}
#endif

void
cx_swap_words (guint8 *data, gsize size)
{
  gsize done = 0;

#if defined(__x86_64__) || defined(__i386__)
  if (__builtin_cpu_supports ("ssse3"))
    done = swap_vectors (data, size);
#endif
  cx_swap_words_portable (data + done, size - done);
}
