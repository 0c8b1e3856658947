/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding and listing the bytes that differ between two copies of a picture. */
#pragma once

#include "device/backend-osd.h"

/* From `start` up to, but without, `end`. */
typedef struct {
  gint start;
  gint end;
} CxRange;

/* The bytes from the first that differs to the last; FALSE if none does. */
gboolean cx_find_changes (const guint8 *a, const guint8 *b, gint size, CxRange *range);

/* Makes `size` bytes at `offset` of `memory` equal to `from`, and appends the words that this
 * changed to `spans`, an array of CxOsdSpan. `offset` and `size` are multiples of 4. Short gaps
 * are bridged. */
void cx_spans_copy (GArray *spans, guint8 *memory, guint32 offset, const guint8 *from, gint size);

/* Sorts them, and joins those that touch or overlap. */
void cx_spans_merge (GArray *spans);
