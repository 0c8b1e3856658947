/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "differential/allowances.h"

#include "support/support.h"

#include <string.h>

/* The table's columns. A cell before the reason has alternative patterns, each in back quotes. */
enum {
  COLUMN_KEY,
  COLUMN_MOMENT,
  COLUMN_THEIRS,
  COLUMN_OURS,
  COLUMN_REASON,
};

typedef struct {
  gchar *text;
  GRegex *regex;
  gboolean used;
} Pattern;

typedef struct {
  GArray *cells[COLUMN_REASON]; /* of Pattern; an empty cell matches anything */
} Row;

struct Allowances {
  GArray *rows;
};

static void
clear_pattern (gpointer data)
{
  g_free (((Pattern *) data)->text);
  g_regex_unref (((Pattern *) data)->regex);
}

static void
clear_row (gpointer data)
{
  for (gint column = 0; column < COLUMN_REASON; column++)
    g_array_unref (((Row *) data)->cells[column]);
}

static GArray *
parse_cell (const gchar *cell)
{
  GArray *patterns = g_array_new (FALSE, FALSE, sizeof (Pattern));
  g_auto (GStrv) parts = g_strsplit (cell, "`", -1);

  g_array_set_clear_func (patterns, clear_pattern);
  for (guint i = 1; i < g_strv_length (parts); i += 2) {
    g_autofree gchar *whole = g_strconcat ("^", parts[i], "$", NULL);
    const Pattern pattern = { g_strdup (parts[i]), g_regex_new (whole, 0, 0, NULL), FALSE };

    g_assert_nonnull (pattern.regex);
    g_array_append_val (patterns, pattern);
  }
  return patterns;
}

Allowances *
allowances_load (void)
{
  Allowances *self = g_new (Allowances, 1);
  g_autofree gchar *path = g_build_filename (
      g_getenv ("CX2341X_TEST_SOURCE_DIR"), "docs", "differences-from-linux.md", NULL);
  g_autofree gchar *text = test_read_text (path);
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);

  self->rows = g_array_new (FALSE, FALSE, sizeof (Row));
  g_array_set_clear_func (self->rows, clear_row);
  for (gchar **line = lines; *line != NULL; line++) {
    if (!g_str_has_prefix (*line, "| `"))
      continue;

    g_auto (GStrv) cells = g_strsplit (*line + 1, "|", -1);
    Row row;

    g_assert_cmpuint (g_strv_length (cells), ==, COLUMN_REASON + 2);
    g_assert_cmpstr (g_strstrip (cells[COLUMN_REASON]), !=, "");
    for (gint column = 0; column < COLUMN_REASON; column++)
      row.cells[column] = parse_cell (cells[column]);
    g_array_append_val (self->rows, row);
  }
  return self;
}

void
allowances_free (Allowances *self)
{
  g_array_unref (self->rows);
  g_free (self);
}

static Pattern *
find_pattern (GArray *cell, const gchar *text)
{
  for (guint i = 0; i < cell->len; i++) {
    if (g_regex_match (g_array_index (cell, Pattern, i).regex, text, 0, NULL))
      return &g_array_index (cell, Pattern, i);
  }
  return NULL;
}

static gboolean
row_covers (const Row *row, const gchar *const *texts)
{
  Pattern *found[COLUMN_REASON];

  for (gint column = 0; column < COLUMN_REASON; column++) {
    found[column] = find_pattern (row->cells[column], texts[column]);
    if (found[column] == NULL && row->cells[column]->len > 0)
      return FALSE;
  }
  for (gint column = 0; column < COLUMN_REASON; column++) {
    if (found[column] != NULL)
      found[column]->used = TRUE;
  }
  return TRUE;
}

gboolean
allowances_cover (
    Allowances *self, const gchar *moment, const gchar *key, const gchar *theirs, const gchar *ours)
{
  const gchar *const texts[] = { key, moment, theirs, ours };

  for (guint i = 0; i < self->rows->len; i++) {
    if (row_covers (&g_array_index (self->rows, Row, i), texts))
      return TRUE;
  }
  return FALSE;
}

gchar *
allowances_list_unused (const Allowances *self)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < self->rows->len * COLUMN_REASON; i++) {
    const GArray *cell =
        g_array_index (self->rows, Row, i / COLUMN_REASON).cells[i % COLUMN_REASON];

    for (guint k = 0; k < cell->len; k++) {
      const Pattern *pattern = &g_array_index (cell, Pattern, k);

      if (!pattern->used)
        g_string_append_printf (text, "row %u: %s\n", i / COLUMN_REASON + 1, pattern->text);
    }
  }
  return g_string_free (text, FALSE);
}
