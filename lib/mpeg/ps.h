/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Start codes, pack headers and PES packets of MPEG-1 and MPEG-2 (ISO 11172-1 and 13818-1). */
#pragma once

#include "mpeg/timestamp.h"

/* The byte after 00 00 01. */
enum {
  CX_CODE_PICTURE = 0x00,
  CX_CODE_SEQUENCE = 0xB3,
  CX_CODE_EXTENSION = 0xB5,
  CX_CODE_SEQUENCE_END = 0xB7,
  CX_CODE_GOP = 0xB8,
  CX_CODE_PROGRAM_END = 0xB9,
  CX_CODE_PACK = 0xBA,
  CX_CODE_SYSTEM_HEADER = 0xBB,
  CX_CODE_PRIVATE_1 = 0xBD,
  CX_CODE_PADDING = 0xBE,
  CX_CODE_PRIVATE_2 = 0xBF,
  CX_CODE_AUDIO = 0xC0, /* the first of 32 */
  CX_CODE_VIDEO = 0xE0, /* the first of 16 */
};

#define CX_START_CODE_SIZE 4
#define CX_PACK_HEADER_SIZE 14    /* MPEG-2, without stuffing */
#define CX_PES_PREFIX_SIZE 6      /* start code and length */
#define CX_PES_MAX_HEADER_SIZE 19 /* as cx_pes_write_header() makes it */
#define CX_PES_MAX_SIZE (CX_PES_PREFIX_SIZE + 65535)

static inline gboolean
cx_code_is_video (guint8 code)
{
  return (code & 0xF0) == CX_CODE_VIDEO;
}

static inline gboolean
cx_code_is_audio (guint8 code)
{
  return (code & 0xE0) == CX_CODE_AUDIO;
}

/* The first start code that lies whole, all four bytes, in [data, end); or NULL. */
const guint8 *cx_find_start_code (const guint8 *data, const guint8 *end);
/* The same without instructions that only some processors have. */
const guint8 *cx_find_start_code_portable (const guint8 *data, const guint8 *end);

typedef enum {
  CX_PARSE_OK,
  CX_PARSE_SHORT,   /* good so far, but more bytes are needed */
  CX_PARSE_INVALID, /* not this kind of thing, or damaged */
} CxParseResult;

/* One piece of a program stream: a pack header, a PES packet, a system header or the end code. */
typedef struct {
  guint8 code;
  gboolean mpeg1;    /* its syntax; packs, and PES packets with a header, tell */
  gsize size;        /* all of it */
  gsize header_size; /* where the payload starts */
  gint64 scr;        /* packs: 27 MHz */
  guint32 mux_rate;  /* packs: 50 bytes a second */
  gint64 pts;        /* or CX_PTS_NONE */
  gint64 dts;        /* or CX_PTS_NONE */
} CxPsUnit;

/* Parses the unit that starts at `data`. OK means that all of it is there. */
CxParseResult cx_ps_parse (const guint8 *data, gsize size, CxPsUnit *unit);

/* Parses a PES header whose payload may be elsewhere, as in a transport stream. A packet of
 * unbounded length gets `size` 0. */
CxParseResult cx_pes_parse_header (const guint8 *data, gsize size, CxPsUnit *unit);

/* The writers wrap the times that they are given, and return the bytes written. */
gsize cx_ps_write_pack_header (guint8 *out, gint64 scr, guint32 mux_rate);
/* An MPEG-2 header for a payload of that size; if the length does not fit, it is unbounded, which
 * only video in a transport stream may be. `dts`, or both times, may be CX_PTS_NONE. */
gsize cx_pes_write_header (guint8 *out, guint8 code, gsize payload_size, gint64 pts, gint64 dts);
/* The same two for MPEG-1; the packet has no times, and its length must fit. */
gsize cx_ps_write_mpeg1_pack_header (guint8 *out, gint64 scr, guint32 mux_rate);
gsize cx_pes_write_mpeg1_header (guint8 *out, guint8 code, gsize payload_size);
/* A padding packet of `size` bytes in all, from CX_PES_PREFIX_SIZE to CX_PES_MAX_SIZE. */
gsize cx_ps_write_padding (guint8 *out, gsize size);

/* Adds `ticks` of 90 kHz to every time in a parsed unit, in the bytes and in `unit`. */
void cx_ps_shift_times (guint8 *data, CxPsUnit *unit, gint64 ticks);

/* Keeps only bytes `from` to `to` of a parsed PES packet's payload, under new times, which must be
 * no more in number than it had. Padding takes up the rest, so a pack keeps its size. */
void cx_pes_trim (guint8 *data, CxPsUnit *unit, gsize from, gsize to, gint64 pts, gint64 dts);
