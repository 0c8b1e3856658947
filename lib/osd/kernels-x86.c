/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels for x86, made from one text for four instruction sets. */
#include "osd/kernels.h"

#ifdef CX_OSD_X86
#include <immintrin.h>

#define CACHE_LINE_PIXELS 16
/* The processor's own prefetch stops at each page. Reaching beyond an image is harmless. */
#define PREFETCH_PIXELS 256

#define ISA sse2
#define Vector __m128i
#define OP(name) _mm_##name
#define WHOLE(name) _mm_##name##_si128
#include "osd/kernels-vector.h"

#define ISA ssse3
#define Vector __m128i
#define OP(name) _mm_##name
#define WHOLE(name) _mm_##name##_si128
#define EACH_LANE(...) _mm_setr_epi32 (__VA_ARGS__)
#include "osd/kernels-vector.h" // NOLINT(readability-duplicate-include)

#define ISA avx2
#define Vector __m256i
#define OP(name) _mm256_##name
#define WHOLE(name) _mm256_##name##_si256
#define EACH_LANE(...) _mm256_setr_epi32 (__VA_ARGS__, __VA_ARGS__)
#include "osd/kernels-vector.h" // NOLINT(readability-duplicate-include)

#define ISA avx512bw
#define Vector __m512i
#define OP(name) _mm512_##name
#define WHOLE(name) _mm512_##name##_si512
#define EACH_LANE(...) _mm512_broadcast_i32x4 (_mm_setr_epi32 (__VA_ARGS__))
#include "osd/kernels-vector.h" // NOLINT(readability-duplicate-include)
#endif
