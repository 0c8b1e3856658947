/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/ts-writer.h"

#include <string.h>

/* DVB asks for 40 and 100 ms at most. */
#define PCR_INTERVAL (CX_SCR_HZ / 1000 * 30)
#define TABLES_INTERVAL (2 * PCR_INTERVAL)
/* A longer step in the clock is flagged, not filled in. */
#define LONGEST_GAP (G_GINT64_CONSTANT (10) * CX_SCR_HZ)

#define TRANSPORT_STREAM_ID 1
#define PCR_SIZE 6
#define VERSIONS 32
#define NO_PCR (-1)

/* The output has left the cache by the time that its memory is used again. */
#define CACHE_LINE 64
#define PREFETCH_DISTANCE 2048

typedef struct {
  guint pid;
  guint counter; /* of the next packet with a payload */

  /* The next packet, so far. */
  gboolean unit_start;
  guint8 flags; /* of its adaptation field */
  gsize held;
  guint8 payload[CX_TS_PAYLOAD_SIZE];
} Track;

struct CxTsWriter {
  const CxTsOutput *output;
  gpointer user_data;
  CxTsProgram program;
  guint version;
  guint8 tables[CX_TS_TABLES_SIZE];
  guint tables_counter;
  Track video;
  Track audio;
  Track clock; /* where the PCR has a PID to itself */
  gboolean in_video_packet;
  gint64 pcr; /* the last one written */
  gint64 tables_pcr;
  gboolean clock_jumped;
};

static guint8 *
put_16 (guint8 *p, guint value)
{
  p[0] = value >> 8;
  p[1] = value;
  return p + 2;
}

static guint8 *
put_pid (guint8 *p, guint pid)
{
  return put_16 (p, 0xE000 | pid);
}

static void
put_header (guint8 *packet, guint pid, gboolean unit_start, guint control)
{
  packet[0] = CX_TS_SYNC;
  put_16 (packet + 1, (unit_start ? CX_TS_UNIT_START << 8 : 0) | pid);
  packet[3] = control;
}

static void
put_table (guint8 *packet, guint pid, guint table, guint id, guint version, const guint8 *body,
    const guint8 *body_end)
{
  guint8 *section = packet + CX_TS_HEADER_SIZE + 1;
  const gsize size = 8 + (body_end - body);

  memset (packet, 0xFF, CX_TS_PACKET_SIZE);
  put_header (packet, pid, TRUE, CX_TS_HAS_PAYLOAD);
  section[-1] = 0; /* the pointer field */
  section[0] = table;
  put_16 (section + 1, 0xB000 | (size - 3 + CX_TS_CRC_SIZE));
  put_16 (section + 3, id);
  section[5] = 0xC1 | version << 1;
  put_16 (section + 6, 0); /* the only section */
  memcpy (section + 8, body, body_end - body);

  const guint32 crc = cx_ts_crc (section, size);
  put_16 (put_16 (section + size, crc >> 16), crc & 0xFFFF);
}

static guint8 *
put_stream (guint8 *p, guint type, guint pid)
{
  *p++ = type;
  return put_16 (put_pid (p, pid), 0xF000); /* no descriptors */
}

static void
adopt_program (CxTsWriter *self, const CxTsProgram *program)
{
  guint8 body[16];
  guint8 *end = put_pid (put_16 (body, program->program_number), program->pmt_pid);

  put_table (
      self->tables, CX_TS_PAT_PID, CX_TS_TABLE_PAT, TRANSPORT_STREAM_ID, self->version, body, end);
  end = put_16 (put_pid (body, program->pcr_pid), 0xF000);
  end = put_stream (end, CX_TS_MPEG2_VIDEO, program->video_pid);
  end = put_stream (end, CX_TS_MPEG1_AUDIO, program->audio_pid);
  put_table (self->tables + CX_TS_PACKET_SIZE, program->pmt_pid, CX_TS_TABLE_PMT,
      program->program_number, self->version, body, end);

  self->program = *program;
  self->video.pid = program->video_pid;
  self->audio.pid = program->audio_pid;
  self->clock.pid = program->pcr_pid;
}

static void
write_tables (CxTsWriter *self)
{
  guint8 *out = self->output->append (self->user_data, CX_TS_TABLES_SIZE);

  memcpy (out, self->tables, CX_TS_TABLES_SIZE);
  out[3] |= self->tables_counter;
  out[CX_TS_PACKET_SIZE + 3] |= self->tables_counter;
  self->tables_counter = (self->tables_counter + 1) & CX_TS_COUNTER;
  self->tables_pcr = self->pcr;
}

/* `size` counts the field's own length byte. */
static void
put_adaptation (CxTsWriter *self, guint8 *field, gsize size, guint8 flags)
{
  memset (field, 0xFF, size);
  field[0] = size - 1;
  if (flags & CX_TS_HAS_PCR) {
    const guint64 base = self->pcr / CX_SCR_PER_PTS;

    put_16 (put_16 (field + 2, base >> 17), base >> 1 & 0xFFFF);
    put_16 (field + 6, (base & 1) << 15 | 0x7E00 | self->pcr % CX_SCR_PER_PTS);
    if (self->clock_jumped)
      flags |= CX_TS_DISCONTINUITY;
    self->clock_jumped = FALSE;
  }
  if (size > 1)
    field[1] = flags;
}

static void
write_pcr (CxTsWriter *self)
{
  const Track *track = &self->clock;
  guint8 *out = self->output->append (self->user_data, CX_TS_PACKET_SIZE);

  if (track->pid == self->video.pid)
    track = &self->video;
  else if (track->pid == self->audio.pid)
    track = &self->audio;
  /* A packet without a payload repeats the counter. */
  put_header (
      out, track->pid, FALSE, CX_TS_HAS_ADAPTATION | ((track->counter - 1) & CX_TS_COUNTER));
  put_adaptation (self, out + CX_TS_HEADER_SIZE, CX_TS_PAYLOAD_SIZE, CX_TS_HAS_PCR);
}

static void
advance_clock (CxTsWriter *self, gint64 scr)
{
  gint64 step = cx_scr_diff (scr, self->pcr);

  if (self->pcr == NO_PCR || step < -PCR_INTERVAL || step > LONGEST_GAP) {
    self->clock_jumped = self->pcr != NO_PCR;
    self->pcr = scr;
    write_tables (self);
    write_pcr (self);
    return;
  }
  for (; step > PCR_INTERVAL; step -= PCR_INTERVAL) {
    self->pcr = cx_scr_wrap (self->pcr + PCR_INTERVAL);
    if (cx_scr_diff (self->pcr, self->tables_pcr) >= TABLES_INTERVAL)
      write_tables (self);
    write_pcr (self);
  }
}

static gsize
capacity (const Track *track)
{
  if (track->flags == 0)
    return CX_TS_PAYLOAD_SIZE;
  return CX_TS_PAYLOAD_SIZE - 2 - (track->flags & CX_TS_HAS_PCR ? PCR_SIZE : 0);
}

static guint
count_packet (Track *track)
{
  return CX_TS_HAS_PAYLOAD | (track->counter++ & CX_TS_COUNTER);
}

static void
flush_track (CxTsWriter *self, Track *track)
{
  if (track->held == 0)
    return;

  const gsize field = CX_TS_PAYLOAD_SIZE - track->held;
  guint8 *out = self->output->append (self->user_data, CX_TS_PACKET_SIZE);

  put_header (out, track->pid, track->unit_start,
      count_packet (track) | (field ? CX_TS_HAS_ADAPTATION : 0));
  if (field > 0)
    put_adaptation (self, out + CX_TS_HEADER_SIZE, field, track->flags);
  memcpy (out + CX_TS_HEADER_SIZE + field, track->payload, track->held);
  track->unit_start = FALSE;
  track->flags = 0;
  track->held = 0;
}

/* Where compilers know that a copy is at most of this size, they choose a string instruction that
 * is slow to start. These two keep them from it. */
static inline void
copy_payload (guint8 *to, const guint8 *from)
{
  memcpy (to, from, 64);
  memcpy (to + 64, from + 64, 64);
  memcpy (to + 128, from + 128, CX_TS_PAYLOAD_SIZE - 128);
}

static void
hold (Track *track, const guint8 *data, gsize size)
{
  memmove (track->payload + track->held, data, size);
  track->held += size;
}

static void
write_payload (CxTsWriter *self, Track *track, const guint8 *data, gsize size)
{
  if (track->held > 0) {
    const gsize taken = MIN (size, capacity (track) - track->held);

    hold (track, data, taken);
    if (track->held < capacity (track))
      return;
    flush_track (self, track);
    data += taken;
    size -= taken;
  }
  if (size >= CX_TS_PAYLOAD_SIZE) {
    guint8 *out =
        self->output->append (self->user_data, size / CX_TS_PAYLOAD_SIZE * CX_TS_PACKET_SIZE);

    for (; size >= CX_TS_PAYLOAD_SIZE; size -= CX_TS_PAYLOAD_SIZE) {
      for (guint line = 0; line < CX_TS_PACKET_SIZE; line += CACHE_LINE)
        __builtin_prefetch (out + PREFETCH_DISTANCE + line, 1);
      put_header (out, track->pid, FALSE, count_packet (track));
      copy_payload (out + CX_TS_HEADER_SIZE, data);
      out += CX_TS_PACKET_SIZE;
      data += CX_TS_PAYLOAD_SIZE;
    }
  }
  hold (track, data, size);
}

static void
begin_pes (Track *track, const CxPackPart *part, gsize size, gboolean timed)
{
  track->held = cx_pes_write_header (track->payload, part->code, size,
      timed ? part->pts : CX_PTS_NONE, timed ? part->dts : CX_PTS_NONE);
  track->payload[CX_PES_PREFIX_SIZE] |= part->rights;
  track->unit_start = TRUE;
}

static void
write_audio (CxTsWriter *self, const CxPackPart *part)
{
  /* MPEG-1 headers are shorter than ours, so the largest packets take two. */
  const gsize first = MIN (part->size, CX_PES_MAX_SIZE - CX_PES_MAX_HEADER_SIZE);

  begin_pes (&self->audio, part, first, TRUE);
  write_payload (self, &self->audio, part->payload, first);
  flush_track (self, &self->audio);
  if (first < part->size) {
    begin_pes (&self->audio, part, part->size - first, FALSE);
    write_payload (self, &self->audio, part->payload + first, part->size - first);
    flush_track (self, &self->audio);
  }
}

static void
begin_video_pes (CxTsWriter *self, const CxPackPart *part, gboolean timed)
{
  begin_pes (&self->video, part, G_MAXSIZE, timed);
  self->in_video_packet = TRUE;
}

/* A reader who starts here gets the tables and the clock before the picture. */
static void
begin_access_point (CxTsWriter *self, gint64 scr)
{
  self->pcr = cx_scr_diff (scr, self->pcr) > 0 ? scr : cx_scr_wrap (self->pcr + 1);
  write_tables (self);
  self->video.flags = CX_TS_RANDOM_ACCESS;
  if (self->clock.pid == self->video.pid)
    self->video.flags |= CX_TS_HAS_PCR;
  else
    write_pcr (self);
}

static void
continue_video (CxTsWriter *self, const CxPackPart *part, gsize from, gsize to)
{
  if (from == to)
    return;
  if (!self->in_video_packet)
    begin_video_pes (self, part, FALSE);
  write_payload (self, &self->video, part->payload + from, to - from);
}

static void
write_video (CxTsWriter *self, const CxPack *pack, const CxPackPart *part)
{
  const CxVideoMark *marks = part->mark_count > 0 ? pack->marks + part->first_mark : NULL;
  gboolean times_due = part->pts != CX_PTS_NONE;
  gsize done = 0;

  /* The times belong to a picture whose header is cut by the end of this packet. */
  if (times_due && (part->mark_count == 0 || marks[part->mark_count - 1].at < 0)) {
    flush_track (self, &self->video);
    begin_video_pes (self, part, TRUE);
    times_due = FALSE;
  }
  for (guint i = 0; i < part->mark_count; i++) {
    const CxVideoMark *mark = &marks[i];
    const gboolean timed = times_due && mark->at >= 0;
    const gboolean key = cx_mark_is_key (mark);

    if (timed || key) {
      continue_video (self, part, done, mark->at);
      flush_track (self, &self->video);
      done = mark->at;
    }
    self->output->mark (self->user_data, mark);
    if (key)
      begin_access_point (self, pack->scr);
    if (timed || key)
      begin_video_pes (self, part, timed);
    times_due &= !timed;
  }
  continue_video (self, part, done, part->size);
  /* A PCR must not wait behind later ones. */
  if (self->video.flags & CX_TS_HAS_PCR)
    flush_track (self, &self->video);
}

void
cx_ts_writer_write (CxTsWriter *self, const CxPack *pack)
{
  /* The clock references of ivtv's VBI packs are made up. */
  if (pack->part_count > 0)
    advance_clock (self, pack->scr);
  for (guint i = 0; i < pack->part_count; i++) {
    if (cx_code_is_video (pack->parts[i].code))
      write_video (self, pack, &pack->parts[i]);
    else
      write_audio (self, &pack->parts[i]);
  }
}

void
cx_ts_writer_flush (CxTsWriter *self)
{
  flush_track (self, &self->video);
  self->in_video_packet = FALSE;
}

void
cx_ts_writer_set_program (CxTsWriter *self, const CxTsProgram *program)
{
  if (memcmp (program, &self->program, sizeof *program) == 0)
    return;
  cx_ts_writer_flush (self);
  self->version = (self->version + 1) % VERSIONS;
  adopt_program (self, program);
}

GBytes *
cx_ts_writer_get_tables (const CxTsWriter *self)
{
  return g_bytes_new (self->tables, sizeof self->tables);
}

CxTsWriter *
cx_ts_writer_new (const CxTsProgram *program, const CxTsOutput *output, gpointer user_data)
{
  CxTsWriter *self = g_new0 (CxTsWriter, 1);

  self->output = output;
  self->user_data = user_data;
  self->pcr = NO_PCR;
  adopt_program (self, program);
  return self;
}

void
cx_ts_writer_free (CxTsWriter *self)
{
  g_free (self);
}
