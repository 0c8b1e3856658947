/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two memories of the card. */
#include "virtual/parts.h"

#include <errno.h>
#include <sys/mman.h>

/* Copies to and from it are faster for being aligned, and a page costs nothing until it is used. */
guint8 *
vc_memory_new (void)
{
  void *memory =
      mmap (NULL, CX_MEMORY_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (memory == MAP_FAILED)
    g_error ("cannot allocate the virtual card's memory: %s", g_strerror (errno));
  return memory;
}

void
vc_memory_free (guint8 *memory)
{
  munmap (memory, CX_MEMORY_SIZE);
}

guint8 *
vc_memory (VcCard *card, guint32 address, gsize size)
{
  VcProcessor processor = vc_processor_at (address);
  guint32 offset = address - vc_memory_base (processor);

  if (!card->memory[processor] || offset > CX_MEMORY_SIZE || size > CX_MEMORY_SIZE - offset)
    return NULL;
  return card->memory[processor] + offset;
}

guint32
vc_memory_get (VcCard *card, guint32 address)
{
  const guint8 *at = vc_memory (card, address, sizeof (guint32));
  guint32 word;

  g_assert (at);
  memcpy (&word, at, sizeof word);
  return GUINT32_FROM_LE (word);
}

void
vc_memory_set (VcCard *card, guint32 address, guint32 value)
{
  guint8 *at = vc_memory (card, address, sizeof (guint32));
  guint32 word = GUINT32_TO_LE (value);

  g_assert (at);
  memcpy (at, &word, sizeof word);
}

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>

/* Returns how many bytes it has done. */
__attribute__ ((target ("avx2"))) static gsize
copy_swapped_avx2 (guint8 *to, const guint8 *from, gsize size)
{
  const __m256i order = _mm256_broadcastsi128_si256 (
      _mm_setr_epi8 (3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
  gsize done = 0;

  for (; size - done >= sizeof order; done += sizeof order) {
    __m256i words = _mm256_loadu_si256 ((const void *) (from + done));

    _mm256_storeu_si256 ((void *) (to + done), _mm256_shuffle_epi8 (words, order));
  }
  return done;
}
#endif

void
vc_copy_swapped (guint8 *to, const guint8 *from, gsize size)
{
  gsize done = 0;

#if defined(__x86_64__) || defined(__i386__)
  if (__builtin_cpu_supports ("avx2"))
    done = copy_swapped_avx2 (to, from, size);
#endif
  for (; done < size; done += sizeof (guint32)) {
    guint32 word;

    memcpy (&word, from + done, sizeof word);
    word = GUINT32_SWAP_LE_BE (word);
    memcpy (to + done, &word, sizeof word);
  }
}
