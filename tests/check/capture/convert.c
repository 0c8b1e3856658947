/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/convert.h"

#include <string.h>

typedef struct {
  CxSplicer *splicer;
  CxTsWriter *ts;
  GByteArray *out;
  const gchar *pattern;
  guint gop;
  GString *types; /* may be NULL */
} Run;

static guint8 *
append (gpointer user_data, gsize size)
{
  GByteArray *out = ((Run *) user_data)->out;

  g_byte_array_set_size (out, out->len + size);
  return out->data + out->len - size;
}

static void
ignore_mark (G_GNUC_UNUSED gpointer user_data, G_GNUC_UNUSED const CxVideoMark *mark)
{
}

static void
ignore_picture (
    G_GNUC_UNUSED gpointer user_data, G_GNUC_UNUSED gint64 dts, G_GNUC_UNUSED gint64 pts)
{
}

static gboolean
keep_gop (gpointer user_data)
{
  Run *run = user_data;
  const gchar letter = run->pattern[run->gop];

  run->gop += run->pattern[run->gop + 1] != '\0';
  if (letter == 'j')
    cx_splicer_join (run->splicer, 0);
  return letter != 'd';
}

static void
write_pack (gpointer user_data, const CxPack *pack)
{
  Run *run = user_data;

  for (guint i = 0; run->types && i < cx_pack_count_marks (pack); i++) {
    if (pack->marks[i].code == CX_CODE_PICTURE)
      g_string_append_c (run->types, pack->marks[i].type);
  }
  if (run->ts)
    cx_ts_writer_write (run->ts, pack);
  else
    memcpy (append (run, pack->size), pack->data, pack->size);
}

static GBytes *
run_splicer (GBytes *input, Run run, const CxTsProgram *program, gint piece, gsize period)
{
  static const CxSplicerClient client = { ignore_picture, keep_gop, write_pack };
  static const CxTsOutput output = { append, ignore_mark };
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (input, &size);

  run.out = g_byte_array_new ();
  run.splicer = cx_splicer_new (&client, &run);
  run.ts = program ? cx_ts_writer_new (program, &output, &run) : NULL;
  for (gsize at = 0, step = 0; at < size; at += step) {
    step = g_test_rand_int_range (1, piece + 1);
    step = MIN (MIN (step, size - at), period - at % period);
    g_autofree guint8 *copy = g_memdup2 (data + at, step);
    cx_splicer_feed (run.splicer, copy, step);
    if ((at + step) % period == 0)
      cx_splicer_break (run.splicer);
  }
  cx_splicer_end (run.splicer);
  if (run.ts) {
    cx_ts_writer_flush (run.ts);
    cx_ts_writer_free (run.ts);
  }
  cx_splicer_free (run.splicer);
  return g_byte_array_free_to_bytes (run.out);
}

GBytes *
convert (GBytes *input, const gchar *pattern, const CxTsProgram *program, gint piece)
{
  return run_splicer (input, (Run){ .pattern = pattern }, program, piece, G_MAXSIZE);
}

GBytes *
convert_with_breaks (GBytes *input, const CxTsProgram *program, gsize period)
{
  return run_splicer (input, (Run){ .pattern = "k" }, program, 9000, period);
}

gchar *
convert_to_picture_types (GBytes *input)
{
  GString *types = g_string_new (NULL);

  g_bytes_unref (
      run_splicer (input, (Run){ .pattern = "k", .types = types }, NULL, 9000, G_MAXSIZE));
  return g_string_free (types, FALSE);
}
