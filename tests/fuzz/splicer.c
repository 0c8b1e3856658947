/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The recording path: a program stream from a card, cut at GOPs and repacked as transport stream.
 */
#include "fuzz.h"
#include "mpeg/ts-writer.h"

typedef struct {
  FuzzInput input;
  gboolean cuts;
  CxSplicer *splicer;
  CxTsWriter *writer;
  GByteArray *program;
  guint8 *packets; /* the room last handed out */
  gsize packets_size;
} Run;

static void
check_packets (Run *run)
{
  for (gsize at = 0; at < run->packets_size; at += CX_TS_PACKET_SIZE) {
    const guint8 *packet = run->packets + at;

    g_assert_cmphex (packet[0], ==, CX_TS_SYNC);
    if (packet[3] & CX_TS_HAS_ADAPTATION)
      g_assert_cmpuint (packet[CX_TS_HEADER_SIZE], <, CX_TS_PAYLOAD_SIZE);
  }
  g_clear_pointer (&run->packets, g_free);
}

static guint8 *
append (gpointer user_data, gsize size)
{
  Run *run = user_data;

  check_packets (run);
  g_assert_cmpuint (size % CX_TS_PACKET_SIZE, ==, 0);
  run->packets_size = size;
  return run->packets = g_malloc0 (size);
}

static void
take_mark (G_GNUC_UNUSED gpointer user_data, const CxVideoMark *mark)
{
  g_assert_true (
      mark->code == CX_CODE_PICTURE || mark->code == CX_CODE_SEQUENCE || mark->code == CX_CODE_GOP);
}

static void
take_picture (G_GNUC_UNUSED gpointer user_data, gint64 dts, gint64 pts)
{
  g_assert_cmpint (dts, ==, cx_pts_wrap (dts));
  g_assert_cmpint (pts, ==, cx_pts_wrap (pts));
}

static gboolean
keep_gop (gpointer user_data)
{
  Run *run = user_data;

  if (run->cuts && fuzz_choose (&run->input, 3) == 1)
    return FALSE;
  if (!cx_splicer_is_keeping (run->splicer) && fuzz_choose (&run->input, 2))
    cx_splicer_join (run->splicer, fuzz_choose (&run->input, CX_PTS_HZ));
  return TRUE;
}

static void
take_pack (gpointer user_data, const CxPack *pack)
{
  Run *run = user_data;

  g_assert_cmpuint (pack->headers_size, <=, pack->size);
  for (guint i = 0; i < pack->part_count; i++) {
    g_assert_cmpuint (pack->parts[i].size, <=, pack->size);
    fuzz_touch (pack->parts[i].payload, pack->parts[i].size);
  }
  g_byte_array_append (run->program, pack->data, pack->size);
  cx_ts_writer_write (run->writer, pack);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  static const CxSplicerClient client = { take_picture, keep_gop, take_pack };
  static const CxTsOutput output = { append, take_mark };
  Run run = { .input = fuzz_input (data, size), .program = g_byte_array_new () };
  const FuzzInput whole = run.input;
  const CxTsProgram program = { 0x100, 0x101, 0x100 + fuzz_choose (&run.input, 3), 0x20, 1 };

  run.cuts = fuzz_choose (&run.input, 4) > 0;
  run.splicer = cx_splicer_new (&client, &run);
  run.writer = cx_ts_writer_new (&program, &output, &run);
  for (guint8 *piece; (piece = fuzz_take_piece (&run.input, &size)) != NULL; g_free (piece)) {
    cx_splicer_feed (run.splicer, piece, size);
    if (run.cuts && fuzz_choose (&run.input, 40) == 1)
      cx_splicer_break (run.splicer);
  }
  cx_splicer_end (run.splicer);
  cx_ts_writer_flush (run.writer);
  check_packets (&run);
  if (!run.cuts)
    g_assert_cmpmem (run.program->data, run.program->len, whole.data, whole.size);

  cx_ts_writer_free (run.writer);
  cx_splicer_free (run.splicer);
  g_byte_array_unref (run.program);
  return 0;
}

void
fuzz_make_seeds (void)
{
  fuzz_add_program_seeds ();
}
