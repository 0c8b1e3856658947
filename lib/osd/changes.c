/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/changes.h"

#include <string.h>

/* A stretch ends at an equal block of this many bytes. Shorter gaps cost less to send than to skip.
 */
#define BLOCK 128
#define WORD 8

static inline gboolean
same_word (const guint8 *a, const guint8 *b)
{
  return memcmp (a, b, WORD) == 0;
}

/* There must be one. */
static gint
find_difference (const guint8 *a, const guint8 *b, gint start, gint size)
{
  while (start + WORD <= size && same_word (a + start, b + start))
    start += WORD;
  while (a[start] == b[start])
    start++;
  return start;
}

static gint
find_stretch_end (const guint8 *a, const guint8 *b, gint start, gint size)
{
  gint end = start;

  while (end + BLOCK <= size &&
      (!same_word (a + end, b + end) || memcmp (a + end, b + end, BLOCK) != 0))
    end += BLOCK;
  if (end + BLOCK > size)
    end = size;

  while (end - WORD > start && same_word (a + end - WORD, b + end - WORD))
    end -= WORD;
  while (a[end - 1] == b[end - 1])
    end--;
  return end;
}

gboolean
cx_copy_next_change (guint8 *to, const guint8 *from, gint size, CxRange *range)
{
  if (memcmp (to + range->end, from + range->end, size - range->end) == 0)
    return FALSE;

  range->start = find_difference (to, from, range->end, size);
  range->end = find_stretch_end (to, from, range->start, size);
  memcpy (to + range->start, from + range->start, range->end - range->start);
  return TRUE;
}

void
cx_spans_copy (GArray *spans, guint8 *memory, guint32 offset, const guint8 *from, gint size)
{
  CxRange range = { 0, 0 };

  while (cx_copy_next_change (memory + offset, from, size, &range)) {
    const gint start = range.start & ~3;

    cx_spans_add (spans, offset + start, ((range.end + 3) & ~3) - start);
  }
}

static gboolean
join (CxOsdSpan *first, const CxOsdSpan *next)
{
  if (next->offset < first->offset || next->offset > first->offset + first->size)
    return FALSE;
  first->size = MAX (first->size, next->offset + next->size - first->offset);
  return TRUE;
}

void
cx_spans_add (GArray *spans, guint32 offset, guint32 size)
{
  const CxOsdSpan span = { offset, size };

  if (spans->len == 0 || !join (&g_array_index (spans, CxOsdSpan, spans->len - 1), &span))
    g_array_append_val (spans, span);
}

static gint
compare_offsets (gconstpointer a, gconstpointer b)
{
  return (gint) ((const CxOsdSpan *) a)->offset - (gint) ((const CxOsdSpan *) b)->offset;
}

void
cx_spans_merge (GArray *spans)
{
  guint kept = 0;

  g_array_sort (spans, compare_offsets);
  for (guint i = 0; i < spans->len; i++) {
    const CxOsdSpan span = g_array_index (spans, CxOsdSpan, i);

    if (kept == 0 || !join (&g_array_index (spans, CxOsdSpan, kept - 1), &span))
      g_array_index (spans, CxOsdSpan, kept++) = span;
  }
  g_array_set_size (spans, kept);
}
