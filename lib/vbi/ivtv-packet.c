/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/ivtv-packet.h"

#include "mpeg/ps.h"

#include <string.h>

#define MAGIC_SIZE 4
#define MASK_SIZE 8
#define RECORD_SIZE (1 + CX2341X_VBI_LINE_SIZE)
#define FIRST_LINE 6
#define FIELD_LINES (CX2341X_VBI_MAX_LINES / 2)
#define ALL_LINES ((G_GUINT64_CONSTANT (1) << CX2341X_VBI_MAX_LINES) - 1)
/* After each header, so that the payload starts on a word. */
#define STUFFING 2

static const guint8 magic_with_mask[MAGIC_SIZE] = { 'i', 't', 'v', '0' };
static const guint8 magic_all_lines[MAGIC_SIZE] = { 'I', 'T', 'V', '0' };

gboolean
cx_vbi_is_payload (const guint8 *data, gsize size)
{
  return (size >= MAGIC_SIZE && memcmp (data, magic_all_lines, MAGIC_SIZE) == 0) ||
      (size >= MAGIC_SIZE + MASK_SIZE && memcmp (data, magic_with_mask, MAGIC_SIZE) == 0);
}

static gboolean
is_service (guint type)
{
  return type == CX2341X_VBI_TELETEXT || type == CX2341X_VBI_CAPTION || type == CX2341X_VBI_WSS ||
      type == CX2341X_VBI_VPS;
}

guint
cx_vbi_unpack (const guint8 *data, gsize size, Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES])
{
  guint64 mask = ALL_LINES;
  gsize at = MAGIC_SIZE;
  guint count = 0;

  if (!cx_vbi_is_payload (data, size))
    return 0;
  if (data[0] == magic_with_mask[0]) {
    memcpy (&mask, data + at, MASK_SIZE);
    mask = GUINT64_FROM_LE (mask);
    at += MASK_SIZE;
  }
  for (guint bit = 0; bit < CX2341X_VBI_MAX_LINES && size - at >= RECORD_SIZE; bit++) {
    if (!(mask >> bit & 1))
      continue;
    if (is_service (data[at] & 0x0F)) {
      Cx2341xVbiLine *line = &lines[count++];

      line->service = data[at] & 0x0F;
      line->field = bit / FIELD_LINES;
      line->line = FIRST_LINE + bit % FIELD_LINES;
      memcpy (line->data, data + at + 1, CX2341X_VBI_LINE_SIZE);
    }
    at += RECORD_SIZE;
  }
  return count;
}

gsize
cx_vbi_pack (const Cx2341xVbiLine *lines, guint count, guint8 out[CX_VBI_MAX_PAYLOAD_SIZE])
{
  const Cx2341xVbiLine *by_bit[CX2341X_VBI_MAX_LINES] = { NULL };
  guint64 mask = 0;
  gsize at = MAGIC_SIZE;

  for (guint i = 0; i < count; i++) {
    if (lines[i].field > 1 || lines[i].line < FIRST_LINE ||
        lines[i].line >= FIRST_LINE + FIELD_LINES)
      continue;
    const guint bit = lines[i].field * FIELD_LINES + lines[i].line - FIRST_LINE;
    by_bit[bit] = &lines[i];
    mask |= G_GUINT64_CONSTANT (1) << bit;
  }

  memcpy (out, mask == ALL_LINES ? magic_all_lines : magic_with_mask, MAGIC_SIZE);
  if (mask != ALL_LINES) {
    mask = GUINT64_TO_LE (mask);
    memcpy (out + at, &mask, MASK_SIZE);
    at += MASK_SIZE;
  }
  for (guint bit = 0; bit < CX2341X_VBI_MAX_LINES; bit++) {
    if (!by_bit[bit])
      continue;
    out[at] = by_bit[bit]->service;
    memcpy (out + at + 1, by_bit[bit]->data, CX2341X_VBI_LINE_SIZE);
    at += RECORD_SIZE;
  }
  while (at % 4 != 0)
    out[at++] = 0;
  return at;
}

gsize
cx_vbi_write_pack (const Cx2341xVbiLine *lines, guint count, gint64 scr, guint32 mux_rate,
    gint64 pts, guint8 out[CX_VBI_MAX_PACK_SIZE])
{
  const gsize payload_at = CX_VBI_MAX_PACK_SIZE - CX_VBI_MAX_PAYLOAD_SIZE;
  const gsize size = cx_vbi_pack (lines, count, out + payload_at);
  guint8 *pes = out + CX_PACK_HEADER_SIZE + STUFFING;

  memset (out, 0xFF, payload_at);
  cx_ps_write_pack_header (out, scr, mux_rate);
  out[CX_PACK_HEADER_SIZE - 1] |= STUFFING;
  cx_pes_write_header (pes, CX_CODE_PRIVATE_1, STUFFING + size, cx_pts_wrap (pts), CX_PTS_NONE);
  pes[6] |= 0x04; /* data alignment */
  pes[8] += STUFFING;
  return payload_at + size;
}
