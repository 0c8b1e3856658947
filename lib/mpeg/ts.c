/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/ts.h"

#define CRC_POLYNOMIAL 0x04C11DB7u

guint32
cx_ts_crc (const guint8 *data, gsize size)
{
  guint32 crc = G_MAXUINT32;

  for (gsize i = 0; i < size; i++) {
    crc ^= (guint32) data[i] << 24;
    for (guint bit = 0; bit < 8; bit++)
      crc = crc << 1 ^ (crc >> 31 ? CRC_POLYNOMIAL : 0);
  }
  return crc;
}
