/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/transport-tables.h"

#include "mpeg/ts.h"

#include <string.h>

#define MAX_PROGRAMS 256
#define SECTION_PREFIX_SIZE 3
#define SECTION_HEADER_SIZE 8
#define PAT_ENTRY_SIZE 4
#define PMT_FIXED_SIZE 4
#define PMT_ENTRY_SIZE 5
#define STUFFING 0xFF
#define TYPE_PRIVATE 0x06

enum {
  TAG_REGISTRATION = 0x05,
  TAG_VBI = 0x45,
  TAG_TELETEXT = 0x56,
  TAG_SUBTITLES = 0x59,
};

typedef struct {
  guint number;
  guint pid;
  gboolean useless;           /* its PMT lists no MPEG video */
  const gchar *foreign_video; /* but this */
} Program;

struct CxTransportTables {
  guint wanted;
  GArray *programs;
  guint32 pat_crc;      /* of the first section of the PAT that `programs` came from */
  GHashTable *sections; /* PID to the GByteArray of an unfinished section */
};

/* One PMT's offer. */
typedef struct {
  guint video;
  guint audio;
  guint unnamed; /* a private stream, which may turn out to be MPEG audio */
  const gchar *foreign_video;
  const gchar *foreign_audio;
} Streams;

typedef struct {
  guint8 code;
  const gchar *name;
} Codec;

static const Codec video_types[] = { { 0x10, "MPEG-4" }, { 0x1B, "H.264" }, { 0x24, "H.265" },
  { 0x33, "H.266" }, { 0x42, "AVS" }, { 0xD1, "Dirac" }, { 0xEA, "VC-1" }, { 0 } };
static const Codec audio_types[] = { { 0x0F, "AAC" }, { 0x11, "AAC" }, { 0x1C, "AAC" },
  { 0x80, "LPCM" }, { 0x81, "AC-3" }, { 0x82, "DTS" }, { 0x83, "TrueHD" }, { 0x84, "E-AC-3" },
  { 0x85, "DTS" }, { 0x87, "E-AC-3" }, { 0 } };
static const Codec audio_tags[] = { { 0x6A, "AC-3" }, { 0x7A, "E-AC-3" }, { 0x7B, "DTS" },
  { 0x7C, "AAC" }, { 0 } };

CxTransportTables *
cx_transport_tables_new (guint program)
{
  CxTransportTables *self = g_new0 (CxTransportTables, 1);

  self->wanted = program;
  self->programs = g_array_new (FALSE, FALSE, sizeof (Program));
  self->sections = g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_byte_array_unref);
  return self;
}

void
cx_transport_tables_free (CxTransportTables *self)
{
  g_array_unref (self->programs);
  g_hash_table_unref (self->sections);
  g_free (self);
}

static guint
read_bits (const guint8 *data, guint bits)
{
  return (data[0] << 8 | data[1]) & ((1u << bits) - 1);
}

static const gchar *
find_codec (const Codec *codecs, guint8 code)
{
  while (codecs->name && codecs->code != code)
    codecs++;
  return codecs->name;
}

static Program *
find_program (const CxTransportTables *self, guint number)
{
  for (guint i = 0; i < self->programs->len; i++) {
    if (g_array_index (self->programs, Program, i).number == number)
      return &g_array_index (self->programs, Program, i);
  }
  return NULL;
}

static void
refuse_missing_program (const CxTransportTables *self, CxDemuxReport *report)
{
  g_autoptr (GString) numbers = g_string_new (NULL);

  for (guint i = 0; i < self->programs->len; i++) {
    g_string_append_printf (
        numbers, "%s%u", i > 0 ? ", " : "", g_array_index (self->programs, Program, i).number);
  }
  cx_report_refusal (report, TRUE,
      "The transport stream has no program %u. Set program-number to one of: %s.", self->wanted,
      numbers->str);
}

static void
read_pat (CxTransportTables *self, const guint8 *section, gsize size, CxDemuxReport *report)
{
  const guint8 *end = section + size - CX_TS_CRC_SIZE;
  const guint32 crc = read_bits (end, 16) << 16 | read_bits (end + 2, 16);
  const gboolean is_last = section[6] == section[7];

  if (section[6] == 0 && crc != self->pat_crc) {
    self->pat_crc = crc;
    g_array_set_size (self->programs, 0);
  }
  for (const guint8 *at = section + SECTION_HEADER_SIZE; end - at >= PAT_ENTRY_SIZE;
       at += PAT_ENTRY_SIZE) {
    const Program program = { .number = read_bits (at, 16), .pid = read_bits (at + 2, 13) };

    if (program.number != 0 && !find_program (self, program.number) &&
        self->programs->len < MAX_PROGRAMS)
      g_array_append_val (self->programs, program);
  }
  if (!is_last || self->pat_crc == 0 || self->programs->len == 0)
    return;
  if (self->wanted == 0 && !find_program (self, report->choice.program))
    report->choice.program = 0;
  if (self->wanted != 0 && report->choice.program == 0 && !find_program (self, self->wanted))
    refuse_missing_program (self, report);
}

static void
read_private_stream (guint pid, const guint8 *at, const guint8 *end, Streams *streams)
{
  static const gchar *const registered[][2] = { { "AC-3", "AC-3" }, { "EAC3", "E-AC-3" },
    { "BSSD", "LPCM" }, { "Opus", "Opus" } };
  const gchar *codec = NULL;

  for (; end - at >= 2 && end - at >= 2 + at[1]; at += 2 + at[1]) {
    if (at[0] == TAG_VBI || at[0] == TAG_TELETEXT || at[0] == TAG_SUBTITLES)
      return;
    if (!codec)
      codec = find_codec (audio_tags, at[0]);
    for (gsize i = 0; i < G_N_ELEMENTS (registered); i++) {
      if (at[0] == TAG_REGISTRATION && at[1] >= 4 && memcmp (at + 2, registered[i][0], 4) == 0)
        codec = registered[i][1];
    }
  }
  if (codec)
    streams->foreign_audio = codec;
  else if (streams->unnamed == 0)
    streams->unnamed = pid;
}

static Streams
read_streams (const guint8 *section, gsize size)
{
  const gsize end = size - CX_TS_CRC_SIZE;
  gsize at = SECTION_HEADER_SIZE + PMT_FIXED_SIZE + read_bits (section + 10, 12);
  Streams streams = { 0 };

  while (at + PMT_ENTRY_SIZE <= end) {
    const guint8 type = section[at];
    const guint pid = read_bits (section + at + 1, 13);
    const gsize next = MIN (at + PMT_ENTRY_SIZE + read_bits (section + at + 3, 12), end);

    if ((type == CX_TS_MPEG1_VIDEO || type == CX_TS_MPEG2_VIDEO) && streams.video == 0)
      streams.video = pid;
    else if ((type == CX_TS_MPEG1_AUDIO || type == CX_TS_MPEG2_AUDIO) && streams.audio == 0)
      streams.audio = pid;
    else if (type == TYPE_PRIVATE)
      read_private_stream (pid, section + at + PMT_ENTRY_SIZE, section + next, &streams);
    else if (find_codec (video_types, type))
      streams.foreign_video = find_codec (video_types, type);
    else if (find_codec (audio_types, type))
      streams.foreign_audio = find_codec (audio_types, type);
    at = next;
  }
  return streams;
}

static void
refuse_useless_programs (const CxTransportTables *self, CxDemuxReport *report)
{
  const gchar *codec = NULL;
  gboolean hopeless = TRUE;

  for (guint i = 0; i < self->programs->len; i++) {
    const Program *program = &g_array_index (self->programs, Program, i);

    if (self->wanted != 0 && program->number != self->wanted)
      continue;
    hopeless &= program->useless;
    if (!codec)
      codec = program->foreign_video;
  }
  if (codec) {
    cx_report_foreign_video (report, hopeless, codec);
  } else if (report->choice.video == 0) {
    /* A broadcast that drops its picture for a while may bring it back. */
    cx_report_refusal (report, hopeless,
        "The transport stream's program has no video, and the card cannot play sound alone. "
        "Choose another program, or use an audio sink.");
  }
}

static void
read_pmt (CxTransportTables *self, const guint8 *section, gsize size, CxDemuxReport *report)
{
  Program *program = find_program (self, read_bits (section + 3, 16));
  const guint chosen = self->wanted != 0 ? self->wanted : report->choice.program;

  if (!program || (chosen != 0 && program->number != chosen))
    return;

  const Streams streams = read_streams (section, size);

  program->useless = streams.video == 0;
  program->foreign_video = streams.foreign_video;
  if (program->useless) {
    refuse_useless_programs (self, report);
    return;
  }
  if (report->choice.program == 0 && !report->hopeless)
    g_clear_pointer (&report->refusal, g_free);
  report->choice.program = program->number;
  report->choice.video = streams.video;
  report->choice.audio = streams.audio != 0 ? streams.audio : streams.unnamed;
  report->foreign_audio = streams.audio != 0 ? NULL : streams.foreign_audio;
}

/* Reads the whole sections at the start of `pending`, and leaves the rest there. */
static void
read_sections (CxTransportTables *self, guint pid, GByteArray *pending, CxDemuxReport *report)
{
  while (pending->len >= SECTION_PREFIX_SIZE && pending->data[0] != STUFFING) {
    const guint8 *section = pending->data;
    const gsize size = SECTION_PREFIX_SIZE + read_bits (section + 1, 12);

    if (pending->len < size)
      return;
    if (size >= SECTION_HEADER_SIZE + CX_TS_CRC_SIZE && (section[5] & 1) /* current, not next */ &&
        cx_ts_crc (section, size) == 0) {
      if (pid == CX_TS_PAT_PID && section[0] == CX_TS_TABLE_PAT)
        read_pat (self, section, size, report);
      else if (section[0] == CX_TS_TABLE_PMT)
        read_pmt (self, section, size, report);
    }
    g_byte_array_remove_range (pending, 0, size);
  }
  if (pending->len > 0 && pending->data[0] == STUFFING)
    g_byte_array_set_size (pending, 0);
}

static gboolean
carries_tables (const CxTransportTables *self, guint pid)
{
  for (guint i = 0; i < self->programs->len; i++) {
    if (g_array_index (self->programs, Program, i).pid == pid)
      return TRUE;
  }
  return pid == CX_TS_PAT_PID;
}

void
cx_transport_tables_take (CxTransportTables *self, guint pid, gboolean unit_start,
    const guint8 *payload, gsize size, CxDemuxReport *report)
{
  if (!carries_tables (self, pid) || (unit_start && payload[0] >= size))
    return;

  GByteArray *pending = g_hash_table_lookup (self->sections, GUINT_TO_POINTER (pid));

  if (!pending) {
    pending = g_byte_array_new ();
    g_hash_table_insert (self->sections, GUINT_TO_POINTER (pid), pending);
  }

  /* With a unit start, the first byte says how much still belongs to the section before. */
  const gsize old_size = unit_start ? payload[0] : size;

  if (pending->len > 0)
    read_sections (
        self, pid, g_byte_array_append (pending, payload + unit_start, old_size), report);
  if (unit_start) {
    g_byte_array_set_size (pending, 0);
    g_byte_array_append (pending, payload + 1 + old_size, size - 1 - old_size);
    read_sections (self, pid, pending, report);
  }
}
