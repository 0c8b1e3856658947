/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/ps.h"

#include <string.h>

#define MPEG1_PACK_HEADER_SIZE 12
#define MPEG1_MAX_STUFFING 16
#define MPEG1_NO_TIMES 0x0F
#define MPEG2_PES_FIXED_SIZE 9
#define TIMESTAMP_SIZE 5

/* The four bits in front of a timestamp. */
enum {
  PREFIX_DTS = 1,
  PREFIX_PTS_ALONE = 2,
  PREFIX_PTS_BEFORE_DTS = 3,
};

static gint64
read_timestamp (const guint8 *p)
{
  return (gint64) (p[0] & 0x0E) << 29 | p[1] << 22 | (p[2] & 0xFE) << 14 | p[3] << 7 | p[4] >> 1;
}

static void
write_timestamp (guint8 *p, guint prefix, gint64 time)
{
  const guint64 t = cx_pts_wrap (time);

  p[0] = prefix << 4 | (t >> 29 & 0x0E) | 1;
  p[1] = t >> 22;
  p[2] = t >> 14 | 1;
  p[3] = t >> 7;
  p[4] = t << 1 | 1;
}

static void
write_scr (guint8 *p, gint64 scr)
{
  const guint64 base = cx_scr_wrap (scr) / CX_SCR_PER_PTS;
  const guint extension = cx_scr_wrap (scr) % CX_SCR_PER_PTS;

  p[0] = 0x44 | (base >> 27 & 0x38) | (base >> 28 & 0x03);
  p[1] = base >> 20;
  p[2] = (base >> 12 & 0xF8) | 0x04 | (base >> 13 & 0x03);
  p[3] = base >> 5;
  p[4] = base << 3 | 0x04 | extension >> 7;
  p[5] = extension << 1 | 1;
}

static void
write_start_code (guint8 *out, guint8 code)
{
  out[0] = 0;
  out[1] = 0;
  out[2] = 1;
  out[3] = code;
}

static void
write_pes_prefix (guint8 *out, guint8 code, gsize length)
{
  write_start_code (out, code);
  out[4] = length >> 8;
  out[5] = length;
}

static CxParseResult
parse_start_code (const guint8 *data, gsize size, CxPsUnit *unit)
{
  if (size < CX_START_CODE_SIZE)
    return size == 0 || memcmp (data, "\0\0\1", size) == 0 ? CX_PARSE_SHORT : CX_PARSE_INVALID;
  if (data[0] != 0 || data[1] != 0 || data[2] != 1 || data[3] < CX_CODE_PROGRAM_END)
    return CX_PARSE_INVALID;
  *unit = (CxPsUnit){ .code = data[3], .pts = CX_PTS_NONE, .dts = CX_PTS_NONE };
  return CX_PARSE_OK;
}

static CxParseResult
parse_pack_header (const guint8 *data, gsize size, CxPsUnit *unit)
{
  const guint8 *p = data + CX_START_CODE_SIZE;

  if (size < MPEG1_PACK_HEADER_SIZE)
    return CX_PARSE_SHORT;
  if ((p[0] & 0xF1) == 0x21 && (p[2] & p[4] & 1)) {
    unit->mpeg1 = TRUE;
    unit->size = MPEG1_PACK_HEADER_SIZE;
    unit->scr = read_timestamp (p) * CX_SCR_PER_PTS;
    unit->mux_rate = (p[5] & 0x7F) << 15 | p[6] << 7 | p[7] >> 1;
  } else if ((p[0] & 0xC4) == 0x44 && (p[2] & p[4] & 0x04)) {
    if (size < CX_PACK_HEADER_SIZE)
      return CX_PARSE_SHORT;
    const gint64 base = (gint64) (p[0] & 0x38) << 27 | (p[0] & 0x03) << 28 | p[1] << 20 |
        (p[2] & 0xF8) << 12 | (p[2] & 0x03) << 13 | p[3] << 5 | p[4] >> 3;
    unit->size = CX_PACK_HEADER_SIZE + (p[9] & 0x07);
    unit->scr = base * CX_SCR_PER_PTS + ((p[4] & 0x03) << 7 | p[5] >> 1);
    unit->mux_rate = p[6] << 14 | p[7] << 6 | p[8] >> 2;
  } else {
    return CX_PARSE_INVALID;
  }
  unit->header_size = unit->size;
  return CX_PARSE_OK;
}

static gsize
timestamps_size (guint prefix)
{
  if (prefix == PREFIX_PTS_BEFORE_DTS)
    return 2 * TIMESTAMP_SIZE;
  return prefix == PREFIX_PTS_ALONE ? TIMESTAMP_SIZE : 0;
}

static void
read_timestamps (const guint8 *p, gsize size, CxPsUnit *unit)
{
  if (size > 0)
    unit->pts = read_timestamp (p);
  if (size > TIMESTAMP_SIZE)
    unit->dts = read_timestamp (p + TIMESTAMP_SIZE);
}

static CxParseResult
parse_mpeg2_fields (const guint8 *data, gsize size, CxPsUnit *unit)
{
  if (size < MPEG2_PES_FIXED_SIZE)
    return CX_PARSE_SHORT;

  const gsize times = timestamps_size (data[7] >> 6);
  unit->header_size = MPEG2_PES_FIXED_SIZE + data[8];
  if (times > data[8])
    return CX_PARSE_INVALID;
  if (size < unit->header_size)
    return CX_PARSE_SHORT;
  read_timestamps (data + MPEG2_PES_FIXED_SIZE, times, unit);
  return CX_PARSE_OK;
}

static CxParseResult
parse_mpeg1_fields (const guint8 *data, gsize size, CxPsUnit *unit)
{
  gsize at = CX_PES_PREFIX_SIZE;

  while (at < size && at < CX_PES_PREFIX_SIZE + MPEG1_MAX_STUFFING && data[at] == 0xFF)
    at++;
  if (at < size && (data[at] & 0xC0) == 0x40) /* the buffer size */
    at += 2;
  if (at >= size)
    return CX_PARSE_SHORT;

  const gsize times = timestamps_size (data[at] >> 4);
  if (times == 0 && data[at] != MPEG1_NO_TIMES)
    return CX_PARSE_INVALID;
  unit->mpeg1 = TRUE;
  unit->header_size = at + MAX (times, 1);
  if (size < unit->header_size)
    return CX_PARSE_SHORT;
  read_timestamps (data + at, times, unit);
  return CX_PARSE_OK;
}

static CxParseResult
parse_packet_header (const guint8 *data, gsize size, CxPsUnit *unit)
{
  if (size < CX_PES_PREFIX_SIZE)
    return CX_PARSE_SHORT;

  const gsize length = data[4] << 8 | data[5];
  unit->size = length > 0 ? CX_PES_PREFIX_SIZE + length : 0;
  unit->header_size = CX_PES_PREFIX_SIZE;
  if (!cx_code_is_video (unit->code) && !cx_code_is_audio (unit->code) &&
      unit->code != CX_CODE_PRIVATE_1) {
    unit->size = CX_PES_PREFIX_SIZE + length;
    return CX_PARSE_OK;
  }
  if (size == CX_PES_PREFIX_SIZE)
    return CX_PARSE_SHORT;

  const gboolean whole = length > 0 && size >= unit->size;
  const gsize available = whole ? unit->size : size;
  const CxParseResult result = (data[CX_PES_PREFIX_SIZE] & 0xC0) == 0x80
      ? parse_mpeg2_fields (data, available, unit)
      : parse_mpeg1_fields (data, available, unit);
  return whole && result == CX_PARSE_SHORT ? CX_PARSE_INVALID : result;
}

CxParseResult
cx_pes_parse_header (const guint8 *data, gsize size, CxPsUnit *unit)
{
  const CxParseResult result = parse_start_code (data, size, unit);

  if (result != CX_PARSE_OK)
    return result;
  return unit->code > CX_CODE_PACK ? parse_packet_header (data, size, unit) : CX_PARSE_INVALID;
}

CxParseResult
cx_ps_parse (const guint8 *data, gsize size, CxPsUnit *unit)
{
  CxParseResult result = parse_start_code (data, size, unit);

  if (result != CX_PARSE_OK)
    return result;
  if (unit->code == CX_CODE_PROGRAM_END)
    unit->size = unit->header_size = CX_START_CODE_SIZE;
  else if (unit->code == CX_CODE_PACK)
    result = parse_pack_header (data, size, unit);
  else
    result = parse_packet_header (data, size, unit);

  if (result != CX_PARSE_OK)
    return result;
  if (unit->size == 0)
    return CX_PARSE_INVALID;
  return unit->size <= size ? CX_PARSE_OK : CX_PARSE_SHORT;
}

gsize
cx_ps_write_pack_header (guint8 *out, gint64 scr, guint32 mux_rate)
{
  write_start_code (out, CX_CODE_PACK);
  write_scr (out + CX_START_CODE_SIZE, scr);
  out[10] = mux_rate >> 14;
  out[11] = mux_rate >> 6;
  out[12] = mux_rate << 2 | 0x03;
  out[13] = 0xF8;
  return CX_PACK_HEADER_SIZE;
}

static void
write_timestamps (guint8 *p, guint prefix, gint64 pts, gint64 dts)
{
  if (prefix != 0)
    write_timestamp (p, prefix, pts);
  if (prefix == PREFIX_PTS_BEFORE_DTS)
    write_timestamp (p + TIMESTAMP_SIZE, PREFIX_DTS, dts);
}

static guint
choose_prefix (gint64 pts, gint64 dts)
{
  if (pts == CX_PTS_NONE)
    return 0;
  return dts == CX_PTS_NONE ? PREFIX_PTS_ALONE : PREFIX_PTS_BEFORE_DTS;
}

gsize
cx_pes_write_header (guint8 *out, guint8 code, gsize payload_size, gint64 pts, gint64 dts)
{
  const guint prefix = choose_prefix (pts, dts);
  const gsize header_size = MPEG2_PES_FIXED_SIZE + timestamps_size (prefix);
  const gboolean fits = payload_size <= CX_PES_MAX_SIZE - header_size;

  write_pes_prefix (out, code, fits ? header_size + payload_size - CX_PES_PREFIX_SIZE : 0);
  out[6] = 0x80;
  out[7] = prefix << 6;
  out[8] = header_size - MPEG2_PES_FIXED_SIZE;
  write_timestamps (out + MPEG2_PES_FIXED_SIZE, prefix, pts, dts);
  return header_size;
}

gsize
cx_ps_write_mpeg1_pack_header (guint8 *out, gint64 scr, guint32 mux_rate)
{
  write_start_code (out, CX_CODE_PACK);
  write_timestamp (out + CX_START_CODE_SIZE, PREFIX_PTS_ALONE, cx_scr_wrap (scr) / CX_SCR_PER_PTS);
  out[9] = 0x80 | mux_rate >> 15;
  out[10] = mux_rate >> 7;
  out[11] = mux_rate << 1 | 1;
  return MPEG1_PACK_HEADER_SIZE;
}

gsize
cx_pes_write_mpeg1_header (guint8 *out, guint8 code, gsize payload_size)
{
  write_pes_prefix (out, code, 1 + payload_size);
  out[CX_PES_PREFIX_SIZE] = MPEG1_NO_TIMES;
  return CX_PES_PREFIX_SIZE + 1;
}

gsize
cx_ps_write_padding (guint8 *out, gsize size)
{
  write_pes_prefix (out, CX_CODE_PADDING, size - CX_PES_PREFIX_SIZE);
  memset (out + CX_PES_PREFIX_SIZE, 0xFF, size - CX_PES_PREFIX_SIZE);
  return size;
}

void
cx_ps_shift_times (guint8 *data, CxPsUnit *unit, gint64 ticks)
{
  if (unit->code == CX_CODE_PACK) {
    unit->scr = cx_scr_wrap (unit->scr + cx_pts_wrap (ticks) * CX_SCR_PER_PTS);
    if (unit->mpeg1)
      write_timestamp (data + CX_START_CODE_SIZE, PREFIX_PTS_ALONE, unit->scr / CX_SCR_PER_PTS);
    else
      write_scr (data + CX_START_CODE_SIZE, unit->scr);
  } else if (unit->pts != CX_PTS_NONE) {
    const guint prefix = choose_prefix (unit->pts, unit->dts);
    const gsize at =
        unit->mpeg1 ? unit->header_size - timestamps_size (prefix) : MPEG2_PES_FIXED_SIZE;

    unit->pts = cx_pts_wrap (unit->pts + ticks);
    if (unit->dts != CX_PTS_NONE)
      unit->dts = cx_pts_wrap (unit->dts + ticks);
    write_timestamps (data + at, prefix, unit->pts, unit->dts);
  }
}

void
cx_pes_trim (guint8 *data, CxPsUnit *unit, gsize from, gsize to, gint64 pts, gint64 dts)
{
  const guint prefix = choose_prefix (pts, dts);
  const gsize times = timestamps_size (prefix);
  const gsize bare =
      unit->mpeg1 ? CX_PES_PREFIX_SIZE + MAX (times, 1) : MPEG2_PES_FIXED_SIZE + times;
  const gsize spare = unit->size - bare - (to - from);
  const gsize stuffing = spare < CX_PES_PREFIX_SIZE ? spare : 0;
  guint8 *fields = data + CX_PES_PREFIX_SIZE;

  memmove (data + bare + stuffing, data + unit->header_size + from, to - from);
  unit->header_size = bare + stuffing;
  unit->size = unit->header_size + to - from;
  unit->pts = pts;
  unit->dts = dts;
  write_pes_prefix (data, unit->code, unit->size - CX_PES_PREFIX_SIZE);
  if (unit->mpeg1) {
    memset (fields, 0xFF, stuffing);
    fields[stuffing] = MPEG1_NO_TIMES;
    write_timestamps (fields + stuffing, prefix, pts, dts);
  } else {
    fields[1] = prefix << 6;
    fields[2] = times + stuffing;
    write_timestamps (data + MPEG2_PES_FIXED_SIZE, prefix, pts, dts);
    memset (data + bare, 0xFF, stuffing);
  }
  if (spare > stuffing)
    cx_ps_write_padding (data + unit->size, spare);
}
