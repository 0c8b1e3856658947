/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reading.h"

#include "mpeg/pack-reader.h"
#include "playback/stream/packer.h"

#define BLOCK_SIZE 4096

typedef struct {
  CxDemux *demux;
  CxTimeline *timeline;
  CxPacker *packer;
} Chain;

static void
pack (const Chain *chain)
{
  CxFrame *frame;
  CxSidePacket *side;

  while ((frame = cx_timeline_pop_frame (chain->timeline)) != NULL) {
    if (frame->dropped) {
      cx_frame_free (frame);
    } else {
      g_assert_cmpint (frame->duration, >, 0);
      cx_packer_add_frame (chain->packer, frame);
    }
  }
  while ((side = cx_timeline_pop_side_packet (chain->timeline)) != NULL)
    cx_packer_add_side_packet (chain->packer, side);
  cx_packer_settle (chain->packer, chain->timeline);
}

static void
take_packets (const Chain *chain, gsize length)
{
  CxPacket packet;

  while (cx_demux_next (chain->demux, &packet)) {
    g_assert_cmpuint (packet.offset, <=, length);
    fuzz_touch (packet.payload, packet.size);
    fuzz_touch (packet.original, packet.original_size);
    cx_packer_offer (chain->packer, &packet);
    cx_timeline_take (chain->timeline, &packet);
    pack (chain);
  }
}

/* The chip gets whole blocks of whole packets, and only pictures that it can decode. */
static void
check_output (const CxPacked *output)
{
  const GByteArray *bytes = output->bytes;
  CxPsUnit unit;

  g_assert_cmpuint (bytes->len % BLOCK_SIZE, ==, 0);
  for (gsize at = 0; at < bytes->len; at += unit.size)
    g_assert_true (cx_ps_next_unit (bytes->data, bytes->len, &at, &unit));
  for (guint i = 0; i < output->cues->len; i++) {
    const CxCue *cue = &g_array_index (output->cues, CxCue, i);

    g_assert_cmpint (cue->shape.width, <=, 720);
    g_assert_cmpint (cue->shape.height, <=, 576);
    g_assert_cmpuint (cue->end, <=, bytes->len);
  }
}

static void
play (FuzzInput input, const Cx2341xRun *run)
{
  const gsize length = input.size;
  const gboolean labelled = fuzz_choose (&input, 4) == 1;
  const Chain chain = { cx_demux_new (run->program), cx_timeline_new (NULL), cx_packer_new (run) };
  gsize size;

  for (guint8 *piece; (piece = fuzz_take_piece (&input, &size)) != NULL; g_free (piece)) {
    cx_demux_push (
        chain.demux, piece, size, labelled ? fuzz_choose (&input, G_MAXINT) : CX_NO_TIME);
    take_packets (&chain, length);
  }
  cx_demux_finish (chain.demux);
  take_packets (&chain, length);
  cx_timeline_finish (chain.timeline);
  pack (&chain);
  if (cx_packer_get_output (chain.packer)->sequence != NULL) {
    cx_packer_end_sequence (chain.packer);
    cx_packer_pad (chain.packer, BLOCK_SIZE);
    check_output (cx_packer_get_output (chain.packer));
  }

  cx_packer_free (chain.packer);
  cx_timeline_free (chain.timeline);
  cx_demux_free (chain.demux);
}

static GBytes *
read_input (guint64 offset, gsize size, gpointer user_data, G_GNUC_UNUSED GError **error)
{
  const FuzzInput *input = user_data;

  g_assert_cmpuint (offset, <=, input->size);
  return g_bytes_new (input->data + offset, MIN (size, input->size - offset));
}

static void
seek (FuzzInput input, guint program)
{
  Cx2341xFile *file = cx2341x_file_new (input.size, program, read_input, &input);
  gint64 duration = 0;
  gint64 before = 0;
  gint64 after = 0;

  if (cx2341x_file_get_duration (file, &duration, NULL)) {
    g_assert_cmpint (duration, >=, 0);
    if (cx2341x_file_find_keys (
            file, duration / 8 * fuzz_choose (&input, 10), &before, &after, NULL))
      g_assert_true (after == CX2341X_NO_TIME || after > before);
  }
  cx2341x_file_free (file);
}

void
fuzz_read_stream (FuzzInput input)
{
  static const gdouble rates[] = { 1, 1, 1, 1, 0.3, 1.5, 2, 8 };
  Cx2341xRun run = { .rate = rates[fuzz_choose (&input, G_N_ELEMENTS (rates))] };

  run.program = fuzz_choose (&input, 5) == 1 ? 2 : 0;
  run.from = fuzz_choose (&input, 5) == 1 ? 100000000 : CX2341X_NO_TIME;
  play (input, &run);
  if (fuzz_choose (&input, 3) == 0)
    seek (input, run.program);
}
