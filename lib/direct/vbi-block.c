/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/vbi-block.h"

#include <string.h>

enum {
  CODE_SIZE = 4,
  BLANK_LEVEL = 16,
  SECOND_FIELD_PLAY = 32, /* it may begin this much before its half */
  FIRST_LINE = 6,
  LAST_LINE = 23,
  VPS_SIZE = 13,
  WSS_BITS = 14,
};

CxVbiLayout
cx_vbi_get_layout (const CxVbiFormat *format)
{
  const gboolean is_50hz = format->is_50hz;

  if (format->digitiser == CX_DIGITISER_CX2584X) {
    if (!format->sliced)
      return (CxVbiLayout){ 0x20602060, 0x30703070, is_50hz ? 36 : 24, 1456, 1444, { 0x20, 0x60 } };
    return (CxVbiLayout){ 0xB0F0B0F0, 0xA0E0A0E0, is_50hz ? 38 : 26, 288, is_50hz ? 284 : 272,
      { 0xB0, 0xF0 } };
  }
  if (!format->sliced)
    return (CxVbiLayout){ 0x25256262, 0x387F7F7F, is_50hz ? 36 : 24, 1456, 1443, { 0x25, 0x62 } };
  return (CxVbiLayout){ 0xABABECEC, 0xB6F1F1F1, is_50hz ? 38 : 24, 64, 51, { 0xAB, 0xEC } };
}

static gboolean
begins_line (const guint8 *data, guint8 field_code)
{
  return data[0] == 0xFF && data[1] == 0 && data[2] == 0 && data[3] == field_code;
}

gsize
cx_vbi_extract_raw (const CxVbiFormat *format, guint8 *block)
{
  const CxVbiLayout layout = cx_vbi_get_layout (format);
  const guint per_field = layout.lines / 2;
  const gsize samples = layout.pitch - CODE_SIZE;

  for (guint i = 0; i < layout.lines; i++) {
    const guint field = i / per_field;
    const guint8 *line =
        block + field * per_field * layout.line_size + i % per_field * layout.pitch;

    if (begins_line (line, layout.field_codes[field]))
      memmove (block + i * samples, line + CODE_SIZE, samples);
    else
      memset (block + i * samples, BLANK_LEVEL, samples);
  }
  return layout.lines * samples;
}

/* Each bit is sent followed by its inverse. */
static gboolean
decode_vps (const guint8 *biphase, guint8 *data)
{
  for (guint bit = 0; bit < VPS_SIZE * 8; bit++) {
    const guint pair = biphase[bit / 4] >> (bit % 4 * 2) & 3;

    if (pair == 0 || pair == 3)
      return FALSE;
    data[bit / 8] |= (pair & 1) << (7 - bit % 8);
  }
  return TRUE;
}

static gboolean
majority (guint three_bits)
{
  return __builtin_popcount (three_bits & 7) >= 2;
}

/* The SAA7115 gives a byte for each bit: three samples of it, then three of its inverse. */
static gboolean
decode_wss_samples (const guint8 *samples, guint8 *data)
{
  for (guint bit = 0; bit < WSS_BITS; bit++) {
    const gboolean value = majority (samples[bit] >> 3);

    if (value == majority (samples[bit]))
      return FALSE;
    data[bit / 8] |= value << bit % 8;
  }
  return __builtin_parity (data[0] & 0xF);
}

static gboolean
decode_payload (const CxVbiFormat *format, const guint8 *payload, Cx2341xVbiLine *line)
{
  switch (line->service) {
    case CX2341X_VBI_TELETEXT:
      memcpy (line->data, payload, CX2341X_VBI_LINE_SIZE);
      return TRUE;
    case CX2341X_VBI_CAPTION:
      memcpy (line->data, payload, 2);
      return __builtin_parity (payload[0]) && __builtin_parity (payload[1]);
    case CX2341X_VBI_WSS:
      if (format->digitiser != CX_DIGITISER_CX2584X)
        return decode_wss_samples (payload, line->data);
      memcpy (line->data, payload, 2);
      return TRUE;
    case CX2341X_VBI_VPS:
      return decode_vps (payload, line->data);
    default:
      return FALSE;
  }
}

static gboolean
read_cx2584x_line (const CxVbiFormat *format, const guint8 *data, Cx2341xVbiLine *line)
{
  static const Cx2341xVbiService services[16] = { [1] = CX2341X_VBI_TELETEXT,
    [4] = CX2341X_VBI_WSS,
    [6] = CX2341X_VBI_CAPTION,
    [9] = CX2341X_VBI_VPS };

  if (data[4] != 0 || data[5] != 0xFF || data[6] != 0xFF || (data[7] != 0x91 && data[7] != 0x55))
    return FALSE;
  line->field = data[7] == 0x55;
  line->line = (data[10] & 0x3F) + (format->is_50hz ? 5 : 8);
  line->service = services[data[8] & 0xF];
  return decode_payload (format, data + 12, line);
}

static gboolean
read_saa7115_line (const CxVbiFormat *format, const guint8 *data, Cx2341xVbiLine *line)
{
  static const guint8 no_signal[] = { 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0, 0xA0 };
  const guint number = (data[6] & 0x3F) * 8 + (data[7] >> 4 & 7);

  if (memcmp (data + 8, no_signal, sizeof no_signal) == 0)
    return FALSE;
  line->field = (data[6] >> 6 & 1) ^ !format->is_50hz;
  line->line = MIN (number, G_MAXUINT8);
  line->service = data[7] & 0xF;
  return decode_payload (format, data + 8, line);
}

guint
cx_vbi_extract_sliced (
    const CxVbiFormat *format, const guint8 *block, Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES])
{
  const CxVbiLayout layout = cx_vbi_get_layout (format);
  const gsize half = layout.lines * layout.line_size / 2;
  guint32 seen[2] = { 0, 0 };
  guint count = 0;

  for (guint field = 0; field < 2; field++) {
    const guint8 *last = block + (field + 1) * half - layout.pitch;
    const guint8 *data = field == 0 ? block : block + half - SECOND_FIELD_PLAY;

    while (data <= last && !begins_line (data, layout.field_codes[field]))
      data++;
    for (; data <= last && begins_line (data, layout.field_codes[field]); data += layout.pitch) {
      Cx2341xVbiLine line = { 0 };
      const gboolean good = format->digitiser == CX_DIGITISER_CX2584X
          ? read_cx2584x_line (format, data, &line)
          : read_saa7115_line (format, data, &line);

      if (good && line.line >= FIRST_LINE && line.line <= LAST_LINE &&
          !(seen[line.field] & 1U << line.line)) {
        seen[line.field] |= 1U << line.line;
        lines[count++] = line;
      }
    }
  }
  return count;
}
