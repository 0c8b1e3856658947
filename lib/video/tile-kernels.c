/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "video/tile-kernels.h"

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>

#define SSE2 __attribute__ ((target ("sse2")))
#define AVX2 __attribute__ ((target ("avx2")))
#define HALF_TILE (CX_TILE_SIDE / 2)
#define CACHE_LINE_SIZE 64

#define LOAD_8(address) _mm_loadl_epi64 ((const __m128i *) (address))
#define LOAD_16(address) _mm_loadu_si128 ((const __m128i *) (address))
#define STORE_16(address, value) _mm_storeu_si128 ((__m128i *) (address), value)
#define STORE_32(address, value) _mm256_storeu_si256 ((__m256i *) (address), value)

/* Every loop writes its destination in address order, which is what the caches like best. */

SSE2 static gint
tile_one_plane_sse2 (CxBand band, gint count)
{
  for (gint tile = 0; tile < count; tile++) {
    const guint8 *from = band.first + tile * CX_TILE_SIDE;
    guint8 *to = band.tiles + tile * CX_TILE_SIZE;

#pragma GCC unroll 16
    for (gint row = 0; row < CX_TILE_SIDE; row++)
      STORE_16 (to + row * CX_TILE_SIDE, LOAD_16 (from + row * band.first_stride));
  }
  return count;
}

SSE2 static gint
tile_two_planes_sse2 (CxBand band, gint count)
{
  for (gint tile = 0; tile < count; tile++) {
    const guint8 *cb = band.first + tile * HALF_TILE;
    const guint8 *cr = band.second + tile * HALF_TILE;
    guint8 *to = band.tiles + tile * CX_TILE_SIZE;

#pragma GCC unroll 4
    for (gint row = 0; row < CX_TILE_SIDE; row++) {
      STORE_16 (to + row * CX_TILE_SIDE, _mm_unpacklo_epi8 (LOAD_8 (cb), LOAD_8 (cr)));
      cb += band.first_stride;
      cr += band.second_stride;
    }
  }
  return count;
}

SSE2 static gint
untile_one_plane_sse2 (CxBand band, gint count)
{
  for (gint row = 0; row < CX_TILE_SIDE; row++) {
    const guint8 *from = band.tiles + row * CX_TILE_SIDE;
    guint8 *to = band.first + row * band.first_stride;

#pragma GCC unroll 5
    for (gint tile = 0; tile < count; tile++)
      STORE_16 (to + tile * CX_TILE_SIDE, LOAD_16 (from + tile * CX_TILE_SIZE));
  }
  return count;
}

SSE2 static gint
untile_two_planes_sse2 (CxBand band, gint count)
{
  const __m128i low_bytes = _mm_set1_epi16 (0xFF);

  count &= ~1;
  for (gint row = 0; row < CX_TILE_SIDE; row++) {
    const guint8 *from = band.tiles + row * CX_TILE_SIDE;
    guint8 *cb = band.first + row * band.first_stride;
    guint8 *cr = band.second + row * band.second_stride;

    for (gint tile = 0; tile < count; tile += 2) {
      const __m128i left = LOAD_16 (from + tile * CX_TILE_SIZE);
      const __m128i right = LOAD_16 (from + (tile + 1) * CX_TILE_SIZE);

      STORE_16 (cb + tile * HALF_TILE,
          _mm_packus_epi16 (_mm_and_si128 (left, low_bytes), _mm_and_si128 (right, low_bytes)));
      STORE_16 (cr + tile * HALF_TILE,
          _mm_packus_epi16 (_mm_srli_epi16 (left, 8), _mm_srli_epi16 (right, 8)));
    }
  }
  return count;
}

AVX2 static inline __m256i
load_halves (const guint8 *low, const guint8 *high)
{
  return _mm256_inserti128_si256 (_mm256_castsi128_si256 (LOAD_16 (low)), LOAD_16 (high), 1);
}

AVX2 static gint
tile_one_plane_avx2 (CxBand band, gint count)
{
  for (gint tile = 0; tile < count; tile++) {
    const guint8 *from = band.first + tile * CX_TILE_SIDE;
    guint8 *to = band.tiles + tile * CX_TILE_SIZE;

#pragma GCC unroll 8
    for (gint row = 0; row < CX_TILE_SIDE; row += 2) {
      STORE_32 (to + row * CX_TILE_SIDE, load_halves (from, from + band.first_stride));
      from += 2 * band.first_stride;
    }
  }
  return count;
}

/* Rows are gathered from all over a band, which the processor cannot foresee, so each asks for its
 * share of the next band. A prefetch beyond the plane is harmless. */
AVX2 static inline void
prefetch_next_band (const guint8 *tiles, gint row)
{
  const gsize share = GPOINTER_TO_SIZE (tiles) + (CX_TILE_SIDE + row) * CX_TILED_STRIDE;

  for (gsize at = 0; at < CX_TILED_STRIDE; at += CACHE_LINE_SIZE)
    __builtin_prefetch (GSIZE_TO_POINTER (share + at));
}

AVX2 static gint
untile_one_plane_avx2 (CxBand band, gint count)
{
  for (gint row = 0; row < CX_TILE_SIDE && count > 0; row++) {
    const guint8 *from = band.tiles + row * CX_TILE_SIDE;
    guint8 *to = band.first + row * band.first_stride;
    /* At a stride of 720, every other row would have its stores straddle cache lines. */
    gint tile = (GPOINTER_TO_SIZE (to) & CX_TILE_SIDE) != 0;

    prefetch_next_band (band.tiles, row);
    if (tile > 0)
      STORE_16 (to, LOAD_16 (from));
#pragma GCC unroll 2
    for (; tile + 1 < count; tile += 2) {
      const guint8 *left = from + tile * CX_TILE_SIZE;

      STORE_32 (to + tile * CX_TILE_SIDE, load_halves (left, left + CX_TILE_SIZE));
    }
    if (tile < count)
      STORE_16 (to + tile * CX_TILE_SIDE, LOAD_16 (from + tile * CX_TILE_SIZE));
  }
  return count;
}

/* The first or second bytes of the pairs in one row of four tiles. */
AVX2 static inline __m256i
pick_bytes (const guint8 *from, gboolean second)
{
  const __m256i low_bytes = _mm256_set1_epi16 (0xFF);
  const __m256i even = load_halves (from, from + 2 * CX_TILE_SIZE);
  const __m256i odd = load_halves (from + CX_TILE_SIZE, from + 3 * CX_TILE_SIZE);

  if (second)
    return _mm256_packus_epi16 (_mm256_srli_epi16 (even, 8), _mm256_srli_epi16 (odd, 8));
  return _mm256_packus_epi16 (
      _mm256_and_si256 (even, low_bytes), _mm256_and_si256 (odd, low_bytes));
}

AVX2 static inline void
pick_plane (const guint8 *tiles, gint count, guint8 *plane, gssize stride, gboolean second)
{
  const gint last = count - 4;

  for (gint row = 0; row < CX_TILE_SIDE; row++) {
    const guint8 *from = tiles + row * CX_TILE_SIDE;
    guint8 *to = plane + row * stride;
    /* The ends overlap the rest, so that all stores between them are aligned. */
    gint tile = 4 - (gint) (GPOINTER_TO_SIZE (to) / HALF_TILE % 4);

    if (second)
      prefetch_next_band (tiles, row);
    STORE_32 (to, pick_bytes (from, second));
    for (; tile < last; tile += 4)
      STORE_32 (to + tile * HALF_TILE, pick_bytes (from + tile * CX_TILE_SIZE, second));
    STORE_32 (to + last * HALF_TILE, pick_bytes (from + last * CX_TILE_SIZE, second));
  }
}

/* Reading the tiles twice costs less than writing to two planes in turns. */
AVX2 static gint
untile_two_planes_avx2 (CxBand band, gint count)
{
  if (count < 4)
    return 0;
  pick_plane (band.tiles, count, band.first, band.first_stride, FALSE);
  pick_plane (band.tiles, count, band.second, band.second_stride, TRUE);
  return count;
}

const CxTileKernels *
cx_tile_kernels_find (gboolean to_tiles)
{
  static const CxTileKernels sse2[] = {
    { untile_one_plane_sse2, untile_two_planes_sse2 },
    { tile_one_plane_sse2, tile_two_planes_sse2 },
  };
  static const CxTileKernels avx2[] = {
    { untile_one_plane_avx2, untile_two_planes_avx2 },
    { tile_one_plane_avx2, tile_two_planes_sse2 },
  };

  if (__builtin_cpu_supports ("avx2"))
    return &avx2[to_tiles];
  return __builtin_cpu_supports ("sse2") ? &sse2[to_tiles] : NULL;
}

#else

const CxTileKernels *
cx_tile_kernels_find (G_GNUC_UNUSED gboolean to_tiles)
{
  return NULL;
}

#endif
