/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Transport streams, in packets of 188, 192 or 204 bytes. */
#include "playback/stream/transport-tables.h"

#include "mpeg/ts.h"

#include <string.h>

#define PACKETS_TO_DETECT 6
#define PACKETS_TO_LOCK 3
#define LONGEST_STRIDE 204
#define PIECE_SIZE 1800 /* payload worth handing on; with one packet more, it still fits a pack */

typedef enum {
  PES_OUTSIDE,
  PES_HEADER,
  PES_PAYLOAD,
} PesState;

/* The PES packets of one PID. */
typedef struct {
  CxPacketKind kind;
  guint pid;
  PesState state;
  GByteArray *data;
  gboolean lent; /* `data` has been handed on */
  gboolean continues;
  gsize remaining; /* of the payload, counting `data`; G_MAXSIZE if unbounded */
  gint64 pts;
  guint64 offset;
  guint8 last[CX_TS_PACKET_SIZE];
} Stream;

struct CxTransportDemux {
  CxTransportTables *tables;
  gsize stride; /* 0 while out of step */
  Stream streams[2];
};

static const gsize strides[] = { CX_TS_PACKET_SIZE, 192, LONGEST_STRIDE };

CxTransportDemux *
cx_transport_new (guint program)
{
  CxTransportDemux *self = g_new0 (CxTransportDemux, 1);

  self->tables = cx_transport_tables_new (program);
  self->streams[0] = (Stream){ .kind = CX_PACKET_VIDEO, .data = g_byte_array_new () };
  self->streams[1] = (Stream){ .kind = CX_PACKET_AUDIO, .data = g_byte_array_new () };
  return self;
}

void
cx_transport_free (CxTransportDemux *self)
{
  cx_transport_tables_free (self->tables);
  g_byte_array_unref (self->streams[0].data);
  g_byte_array_unref (self->streams[1].data);
  g_free (self);
}

/* The stride at which `count` sync bytes follow each other, as far as there is data; or 0. */
static gsize
find_stride (const guint8 *data, gsize size, guint count)
{
  for (gsize i = 0; i < G_N_ELEMENTS (strides); i++) {
    guint found = 0;

    while (found < count && (found * strides[i] >= size || data[found * strides[i]] == CX_TS_SYNC))
      found++;
    if (found == count)
      return strides[i];
  }
  return 0;
}

CxParseResult
cx_transport_check (const CxInput *input)
{
  const gsize stride = find_stride (input->data, input->size, PACKETS_TO_DETECT);

  if (stride == 0)
    return CX_PARSE_INVALID;
  if (input->size < (PACKETS_TO_DETECT - 1) * stride + CX_TS_HEADER_SIZE)
    return CX_PARSE_SHORT;

  /* Flat pictures code as repeating bytes, so sync bytes alone prove little: a counter must count.
   * Until one does, tables may be passing by, so a PAT will do as well. */
  for (guint i = 0; i + 1 < PACKETS_TO_DETECT; i++) {
    const guint8 *one = input->data + i * stride;
    const guint8 *next = one + stride;

    if (cx_ts_get_pid (one) == CX_TS_PAT_PID && (one[1] & CX_TS_UNIT_START))
      return CX_PARSE_OK;
    if (cx_ts_get_pid (one) == cx_ts_get_pid (next) && ((next[3] - one[3]) & CX_TS_COUNTER) == 1)
      return CX_PARSE_OK;
  }
  return CX_PARSE_INVALID;
}

/* Whether the packet at the start of `input` is cut short by the start of others. */
static gboolean
is_cut (const CxInput *input)
{
  for (gsize at = 1; at < CX_TS_PACKET_SIZE && at + 2 * CX_TS_PACKET_SIZE < input->size; at++) {
    if (find_stride (input->data + at, input->size - at, PACKETS_TO_LOCK) != 0)
      return TRUE;
  }
  return FALSE;
}

/* Skips to a whole packet, and returns how far the next is from it; 0 if more input is needed. */
static gsize
find_packet (CxTransportDemux *self, CxInput *input)
{
  for (; input->size >= CX_TS_PACKET_SIZE; cx_input_skip (input, 1)) {
    const gboolean in_step = self->stride != 0 && input->data[0] == CX_TS_SYNC;

    if (in_step && input->size > self->stride && input->data[self->stride] == CX_TS_SYNC)
      return self->stride;
    if (input->size <= (PACKETS_TO_LOCK + 1) * LONGEST_STRIDE && !input->finished)
      return 0;
    self->stride = find_stride (input->data, input->size, PACKETS_TO_LOCK);
    if (self->stride != 0)
      return MIN (self->stride, input->size);
    if (in_step && !is_cut (input))
      return CX_TS_PACKET_SIZE;
  }
  return 0;
}

static gboolean
hand_on (Stream *stream, CxPacket *packet)
{
  if (stream->state != PES_PAYLOAD || stream->data->len == 0)
    return FALSE;
  packet->kind = stream->kind;
  packet->payload = stream->data->data;
  packet->size = MIN (stream->data->len, stream->remaining);
  packet->continues = stream->continues;
  packet->pts = stream->continues ? CX_PTS_NONE : stream->pts;
  packet->offset = stream->offset;
  stream->lent = stream->continues = TRUE;
  if (stream->remaining != G_MAXSIZE)
    stream->remaining -= packet->size;
  if (stream->remaining == 0)
    stream->state = PES_OUTSIDE;
  return TRUE;
}

static void
read_pes_header (Stream *stream)
{
  CxPsUnit unit;
  const CxParseResult result = cx_pes_parse_header (stream->data->data, stream->data->len, &unit);

  if (result == CX_PARSE_SHORT)
    return;
  if (result == CX_PARSE_INVALID || (unit.size != 0 && unit.size <= unit.header_size) ||
      (stream->kind == CX_PACKET_AUDIO && !cx_code_is_audio (unit.code))) {
    stream->state = PES_OUTSIDE;
    return;
  }
  g_byte_array_remove_range (stream->data, 0, unit.header_size);
  stream->state = PES_PAYLOAD;
  stream->continues = FALSE;
  stream->pts = unit.pts;
  /* Some multiplexers let a large picture's length overflow. */
  stream->remaining =
      unit.size == 0 || stream->kind == CX_PACKET_VIDEO ? G_MAXSIZE : unit.size - unit.header_size;
}

static void
take_payload (Stream *stream, const CxInput *input, gsize start)
{
  if (input->data[1] & CX_TS_UNIT_START) {
    g_byte_array_set_size (stream->data, 0);
    stream->state = PES_HEADER;
    stream->offset = input->offset;
  }
  if (stream->state != PES_OUTSIDE)
    g_byte_array_append (stream->data, input->data + start, CX_TS_PACKET_SIZE - start);
  if (stream->state == PES_HEADER)
    read_pes_header (stream);
  memcpy (stream->last, input->data, CX_TS_PACKET_SIZE);
}

/* Where a packet's payload starts, or CX_TS_PACKET_SIZE if it has none worth reading. */
static gsize
find_payload (const guint8 *data)
{
  if ((data[1] & CX_TS_ERROR) || !(data[3] & CX_TS_HAS_PAYLOAD))
    return CX_TS_PACKET_SIZE;
  if (!(data[3] & CX_TS_HAS_ADAPTATION))
    return CX_TS_HEADER_SIZE;
  return MIN (CX_TS_HEADER_SIZE + 1 + data[4], CX_TS_PACKET_SIZE);
}

/* A packet may be sent twice, with only its clock reference changed. */
static gboolean
is_duplicate (const Stream *stream, const guint8 *data, gsize start)
{
  return memcmp (stream->last, data, CX_TS_HEADER_SIZE) == 0 &&
      memcmp (stream->last + start, data + start, CX_TS_PACKET_SIZE - start) == 0;
}

/* Hands on what is left of streams that the tables no longer name. */
static gboolean
follow_choice (CxTransportDemux *self, const CxStreamChoice *choice, CxPacket *packet)
{
  for (gsize i = 0; i < G_N_ELEMENTS (self->streams); i++) {
    Stream *stream = &self->streams[i];
    const guint pid = stream->kind == CX_PACKET_VIDEO ? choice->video : choice->audio;

    if (stream->lent)
      g_byte_array_set_size (stream->data, 0);
    stream->lent = FALSE;
    if (stream->pid == pid)
      continue;
    if (hand_on (stream, packet))
      return TRUE;
    stream->pid = pid;
    stream->state = PES_OUTSIDE;
  }
  return FALSE;
}

gboolean
cx_transport_next (CxTransportDemux *self, CxInput *input, CxDemuxReport *report, CxPacket *packet)
{
  while (!follow_choice (self, &report->choice, packet)) {
    const gsize step = find_packet (self, input);

    if (step == 0) {
      return input->finished &&
          (hand_on (&self->streams[0], packet) || hand_on (&self->streams[1], packet));
    }

    const guint8 *data = input->data;
    const guint pid = cx_ts_get_pid (data);
    const gsize start = find_payload (data);
    const gboolean unit_start = (data[1] & CX_TS_UNIT_START) != 0;
    Stream *stream = &self->streams[pid == self->streams[1].pid];

    if (start == CX_TS_PACKET_SIZE) {
      stream = NULL;
    } else if (pid != stream->pid || pid == CX_TS_PAT_PID) {
      cx_transport_tables_take (
          self->tables, pid, unit_start, data + start, CX_TS_PACKET_SIZE - start, report);
      stream = NULL;
    } else if (data[3] & CX_TS_SCRAMBLED) {
      cx_report_refusal (report, FALSE, "The transport stream is scrambled. Descramble it first.");
    } else if (!is_duplicate (stream, data, start)) {
      if (unit_start && hand_on (stream, packet))
        return TRUE;
      take_payload (stream, input, start);
    }
    cx_input_skip (input, step);
    if (stream && stream->data->len >= MIN (PIECE_SIZE, stream->remaining) &&
        hand_on (stream, packet))
      return TRUE;
  }
  return TRUE;
}
