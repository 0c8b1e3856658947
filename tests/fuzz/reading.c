/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reading.h"

#include "playback/stream/muxer.h"
#include "playback/stream/timeline.h"

static void
repack (CxTimeline *timeline, CxMuxer *muxer)
{
  for (CxFrame *frame; (frame = cx_timeline_pop_frame (timeline)) != NULL; cx_frame_free (frame)) {
    if (frame->dropped)
      continue;
    g_assert_nonnull (frame->sequence);
    g_assert_cmpint (frame->duration, >, 0);
    cx_muxer_write (muxer, CX_PACKET_VIDEO, frame->data->data, frame->data->len,
        cx_pts_from_ns (frame->time), CX_PTS_NONE);
  }
  for (CxSidePacket *side; (side = cx_timeline_pop_side_packet (timeline)) != NULL; g_free (side))
    cx_muxer_write (muxer, side->kind, side->payload, side->size, side->pts, CX_PTS_NONE);
}

/* The chip gets nothing but whole packets. */
static void
check_output (const GByteArray *out)
{
  CxPsUnit unit;

  for (gsize at = 0; at < out->len; at += unit.size)
    g_assert_cmpint (cx_ps_parse (out->data + at, out->len - at, &unit), ==, CX_PARSE_OK);
}

static void
take_packets (CxDemux *demux, CxTimeline *timeline, CxMuxer *muxer, gsize length)
{
  CxPacket packet;

  while (cx_demux_next (demux, &packet)) {
    g_assert_cmpuint (packet.offset, <=, length);
    fuzz_touch (packet.payload, packet.size);
    fuzz_touch (packet.original, packet.original_size);
    cx_timeline_take (timeline, &packet);
    repack (timeline, muxer);
  }
}

void
fuzz_read_stream (FuzzInput input)
{
  const gsize length = input.size;
  const gboolean labelled = fuzz_choose (&input, 4) == 1;
  CxDemux *demux = cx_demux_new (fuzz_choose (&input, 6) / 2 % 2 * 2);
  CxTimeline *timeline = cx_timeline_new (NULL);
  CxMuxer muxer = { .out = g_byte_array_new () };
  gsize size;

  for (guint8 *piece; (piece = fuzz_take_piece (&input, &size)) != NULL; g_free (piece)) {
    cx_demux_push (demux, piece, size, labelled ? fuzz_choose (&input, G_MAXINT) : CX_NO_TIME);
    take_packets (demux, timeline, &muxer, length);
  }
  cx_demux_finish (demux);
  take_packets (demux, timeline, &muxer, length);
  cx_timeline_finish (timeline);
  repack (timeline, &muxer);
  check_output (muxer.out);

  g_byte_array_unref (muxer.out);
  cx_timeline_free (timeline);
  cx_demux_free (demux);
}
