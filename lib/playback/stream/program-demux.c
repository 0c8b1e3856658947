/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Program streams. A Video CD's sectors hold whole packs, so their wrapping is just junk here. */
#include "playback/stream/demux-private.h"

#include "playback/stream/sequence.h"
#include "vbi/ivtv-packet.h"

#include <string.h>

/* Another stream takes over from one that has been missing for so many bytes. */
#define ABSENCE_LIMIT (4 << 20)

enum {
  VIDEO,
  AUDIO,
};

CxParseResult
cx_program_check (const CxInput *input)
{
  CxPsUnit unit;
  CxPsUnit next;
  const CxParseResult result = cx_ps_parse (input->data, input->size, &unit);

  if (result != CX_PARSE_OK)
    return result;
  if (unit.code != CX_CODE_PACK && !cx_code_is_video (unit.code) && !cx_code_is_audio (unit.code))
    return CX_PARSE_INVALID;
  return cx_ps_parse (input->data + unit.size, input->size - unit.size, &next);
}

/* Where a pack begins inside a packet, as it does after a cut; else `size`. */
static gsize
find_cut (const guint8 *data, gsize size, gsize available)
{
  const guint8 *end = data + MIN (size + CX_START_CODE_SIZE - 1, available);
  CxPsUnit unit;

  for (const guint8 *at = data + 1; (at = cx_find_start_code (at, end)); at++) {
    if (at[3] == CX_CODE_PACK && cx_ps_parse (at, data + available - at, &unit) == CX_PARSE_OK)
      return at - data;
  }
  return size;
}

static const gchar *
name_private_audio (guint8 substream)
{
  switch (substream & 0xF8) {
    case 0x80:
    case 0x08: /* the start of a bare frame, as VDR stores them */
      return "AC-3";
    case 0x88:
      return "DTS";
    case 0xA0:
      return "LPCM";
    default:
      return NULL;
  }
}

static gboolean
choose_stream (CxProgramDemux *self, gint kind, guint *chosen, guint8 code, guint64 offset)
{
  if (self->last_seen[kind] == 0)
    self->last_seen[kind] = offset;
  if (code != *chosen && *chosen != 0 && !self->loose[kind] &&
      offset - self->last_seen[kind] < ABSENCE_LIMIT)
    return FALSE;
  *chosen = code;
  self->loose[kind] = FALSE;
  self->last_seen[kind] = offset;
  return TRUE;
}

static void
check_video_codec (CxProgramDemux *self, const CxPacket *packet, CxDemuxReport *report)
{
  const guint8 *end = packet->payload + packet->size;

  for (const guint8 *at = packet->payload; (at = cx_find_start_code (at, end)); at++)
    self->video_known |= cx_sequence_starts_at (at, end - at);

  const gchar *codec = cx_name_foreign_video (packet->payload, packet->size);

  if (codec && !self->video_known)
    cx_report_foreign_video (report, FALSE, codec);
}

/* Sets the packet's kind, and returns whether the chip can take the unit as it is. */
static gboolean
classify (CxProgramDemux *self, const CxPsUnit *unit, CxDemuxReport *report, CxPacket *packet)
{
  if (unit->code == CX_CODE_PACK) {
    if (self->has_pack && ABS (cx_scr_diff (unit->scr, self->scr)) > CX_SCR_HZ)
      self->loose[VIDEO] = self->loose[AUDIO] = TRUE;
    self->has_pack = TRUE;
    self->scr = unit->scr;
  } else if (unit->code == CX_CODE_PROGRAM_END) {
    self->loose[VIDEO] = self->loose[AUDIO] = TRUE;
  } else if (cx_code_is_video (unit->code)) {
    if (!choose_stream (self, VIDEO, &report->choice.video, unit->code, packet->offset))
      return FALSE;
    if (!self->video_known)
      check_video_codec (self, packet, report);
    packet->kind = CX_PACKET_VIDEO;
    return unit->code == CX_CODE_VIDEO;
  } else if (cx_code_is_audio (unit->code)) {
    if (!choose_stream (self, AUDIO, &report->choice.audio, unit->code, packet->offset))
      return FALSE;
    packet->kind = CX_PACKET_AUDIO;
    return unit->code == CX_CODE_AUDIO;
  } else if (unit->code == CX_CODE_PRIVATE_1) {
    if (!cx_vbi_is_payload (packet->payload, packet->size)) {
      if (packet->size > 0 && name_private_audio (packet->payload[0]))
        report->foreign_audio = name_private_audio (packet->payload[0]);
      return FALSE;
    }
    packet->kind = CX_PACKET_VBI;
  }
  return TRUE;
}

/* Skips to the next start code. Zeros between packs, as on a Video CD, are no damage. */
static gboolean
skip_junk (CxProgramDemux *self, CxInput *input, CxPacket *packet)
{
  const guint8 *next = cx_find_start_code (input->data + 1, input->data + input->size);
  const gsize undecided = input->finished ? 0 : MIN (input->size - 1, CX_START_CODE_SIZE - 1);
  const gsize size = next ? (gsize) (next - input->data) : input->size - undecided;

  if (input->data[0] == 0 && memcmp (input->data, input->data + 1, size - 1) == 0) {
    packet->original = input->data;
    packet->original_size = size;
  } else {
    self->lost = TRUE;
  }
  cx_input_skip (input, size);
  return TRUE;
}

gboolean
cx_program_next (CxProgramDemux *self, CxInput *input, CxDemuxReport *report, CxPacket *packet)
{
  CxPsUnit unit;

  if (input->size == 0)
    return FALSE;

  CxParseResult result = self->lost ? cx_program_check (input) : CX_PARSE_OK;

  if (result == CX_PARSE_OK)
    result = cx_ps_parse (input->data, input->size, &unit);
  if (result == CX_PARSE_SHORT && !input->finished)
    return FALSE;
  if (result == CX_PARSE_SHORT && !self->lost)
    result = cx_pes_parse_header (input->data, input->size, &unit);
  if (result != CX_PARSE_OK)
    return skip_junk (self, input, packet);

  const gsize size = find_cut (input->data, MIN (unit.size, input->size), input->size);

  if (size < unit.header_size)
    return skip_junk (self, input, packet);
  self->lost = FALSE;
  packet->payload = input->data + unit.header_size;
  packet->size = size - unit.header_size;
  packet->pts = unit.pts;
  packet->offset = input->offset;
  if (classify (self, &unit, report, packet) && self->has_pack && size == unit.size) {
    packet->original = input->data;
    packet->original_size = size;
  }
  cx_input_skip (input, size);
  return TRUE;
}
