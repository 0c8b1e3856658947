/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Constants of the transport stream (ISO 13818-1). */
#pragma once

#include <glib.h>

#define CX_TS_PACKET_SIZE 188
#define CX_TS_HEADER_SIZE 4
#define CX_TS_PAYLOAD_SIZE (CX_TS_PACKET_SIZE - CX_TS_HEADER_SIZE)
#define CX_TS_SYNC 0x47
#define CX_TS_PAT_PID 0x0000
#define CX_TS_CRC_SIZE 4

/* Bits of a packet's second and fourth bytes, and of its adaptation field's flags. */
#define CX_TS_ERROR 0x80
#define CX_TS_UNIT_START 0x40
#define CX_TS_SCRAMBLED 0xC0
#define CX_TS_HAS_ADAPTATION 0x20
#define CX_TS_HAS_PAYLOAD 0x10
#define CX_TS_COUNTER 0x0F
#define CX_TS_DISCONTINUITY 0x80
#define CX_TS_RANDOM_ACCESS 0x40
#define CX_TS_HAS_PCR 0x10

enum {
  CX_TS_TABLE_PAT = 0,
  CX_TS_TABLE_PMT = 2,
};

enum {
  CX_TS_MPEG1_VIDEO = 1,
  CX_TS_MPEG2_VIDEO = 2,
  CX_TS_MPEG1_AUDIO = 3,
  CX_TS_MPEG2_AUDIO = 4,
};

static inline guint
cx_ts_get_pid (const guint8 *packet)
{
  return (packet[1] & 0x1F) << 8 | packet[2];
}

/* Stored big-endian after a section. Over a good section and its CRC, the result is 0. */
guint32 cx_ts_crc (const guint8 *data, gsize size);
