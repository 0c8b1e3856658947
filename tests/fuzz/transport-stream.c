/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Transport streams on their way to the decoder. */
#include "mpeg/ts.h"
#include "reading.h"

enum {
  SECTION_AT = CX_TS_HEADER_SIZE + 1,
  SECTION_HEADER_SIZE = 3,
};

/* Without this, no changed table would get past its checksum. */
static void
repair_section (guint8 *packet)
{
  guint8 *section = packet + SECTION_AT;
  const gsize size = SECTION_HEADER_SIZE + ((section[1] & 0x0F) << 8 | section[2]);

  if (packet[0] != CX_TS_SYNC || !(packet[1] & CX_TS_UNIT_START) || !(section[1] & 0x80) ||
      size < SECTION_HEADER_SIZE + CX_TS_CRC_SIZE || size > CX_TS_PACKET_SIZE - SECTION_AT ||
      packet[3] & CX_TS_HAS_ADAPTATION)
    return;

  const guint32 crc = cx_ts_crc (section, size - CX_TS_CRC_SIZE);

  for (gsize i = 1; i <= CX_TS_CRC_SIZE; i++)
    section[size - i] = crc >> 8 * (i - 1);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  g_autofree guint8 *copy = fuzz_take (&(FuzzInput){ data, size, 0 }, size);

  for (gsize at = FUZZ_STEERING_SIZE; at + CX_TS_PACKET_SIZE <= size; at += CX_TS_PACKET_SIZE)
    repair_section (copy + at);
  fuzz_read_stream (fuzz_input (copy, size));
  return 0;
}

void
fuzz_make_seeds (void)
{
  fuzz_add_clip_seed ("-f mpegts");
  fuzz_add_clip_seed ("-f mpegts -mpegts_m2ts_mode 1");
  fuzz_add_clip_seed ("-f mpegts -c:a ac3 -mpegts_flags system_b -output_ts_offset 95442.1");
  fuzz_add_clip_seed ("-f mpegts -c:v mpeg4 -c:a aac");
  fuzz_add_clip_seed ("-f mpegts -t 0.2 -map 0 -map 1 -map 0 -program program_num=1:st=0"
                      " -program program_num=2:st=1:st=2");
}
