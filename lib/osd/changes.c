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

/* These two need there to be a difference. */
static gint
skip_equal (const guint8 *a, const guint8 *b, gint start, gint size)
{
  while (start + WORD <= size && same_word (a + start, b + start))
    start += WORD;
  while (a[start] == b[start])
    start++;
  return start;
}

static gint
skip_equal_backwards (const guint8 *a, const guint8 *b, gint end)
{
  while (end >= WORD && same_word (a + end - WORD, b + end - WORD))
    end -= WORD;
  while (a[end - 1] == b[end - 1])
    end--;
  return end;
}

gboolean
cx_find_changes (const guint8 *a, const guint8 *b, gint size, CxRange *range)
{
  if (memcmp (a, b, size) == 0)
    return FALSE;
  *range = (CxRange){ skip_equal (a, b, 0, size), skip_equal_backwards (a, b, size) };
  return TRUE;
}

static gint
find_stretch_end (const guint8 *a, const guint8 *b, gint start, gint size)
{
  gint end = start;

  while (end + BLOCK <= size &&
      (!same_word (a + end, b + end) || memcmp (a + end, b + end, BLOCK) != 0))
    end += BLOCK;
  return skip_equal_backwards (a, b, end + BLOCK > size ? size : end);
}

static gboolean
join (CxOsdSpan *first, const CxOsdSpan *next)
{
  if (next->offset < first->offset || next->offset > first->offset + first->size)
    return FALSE;
  first->size = MAX (first->size, next->offset + next->size - first->offset);
  return TRUE;
}

/* Appends one, joining it to the last where they touch. */
static void
add_span (GArray *spans, guint32 offset, guint32 size)
{
  const CxOsdSpan span = { offset, size };

  if (spans->len == 0 || !join (&g_array_index (spans, CxOsdSpan, spans->len - 1), &span))
    g_array_append_val (spans, span);
}

void
cx_spans_copy (GArray *spans, guint8 *memory, guint32 offset, const guint8 *from, gint size)
{
  guint8 *to = memory + offset;

  for (gint end = 0; memcmp (to + end, from + end, size - end) != 0;) {
    const gint start = skip_equal (to, from, end, size) & ~3;

    end = (find_stretch_end (to, from, start, size) + 3) & ~3;
    memcpy (to + start, from + start, end - start);
    add_span (spans, offset + start, end - start);
  }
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
