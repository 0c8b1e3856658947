/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/vbi-content.h"

#define CAPTION_LINE 21
#define CAPTION_PERIOD 30 /* frames */
#define FIRST_TELETEXT_LINE 7
#define TELETEXT_COLUMNS 40
#define HEADER_BYTES 8
#define VPS_LINE 16
#define WSS_LINE 23
#define WSS_4_3_FULL 0x0008

static guint8
with_odd_parity (guint8 byte)
{
  return __builtin_parity (byte) ? byte : byte | 0x80;
}

static guint8 *
add_line (VcVbi *vbi, Cx2341xVbiService service, guint field, guint line)
{
  vbi->lines[vbi->count] = (Cx2341xVbiLine){ .service = service, .field = field, .line = line };
  return vbi->lines[vbi->count++].data;
}

/* A pop-on caption of CEA-608: resume loading, erase the hidden memory, go to row 15; the text;
 * show it. Only the first field repeats its control codes, as only there do all decoders expect it.
 */
static void
add_caption (VcVbi *vbi, guint field, guint64 frame)
{
  static const gchar scripts[2][2 * CAPTION_PERIOD] = {
    "\x14\x20\x14\x20\x14\x2E\x14\x2E\x14\x70\x14\x70"
    "HELLO FROM CX2341X"
    "\x14\x2F\x14\x2F",
    "\x15\x20\x15\x2E\x14\x70"
    "SECOND FIELD"
    "\x15\x2F",
  };
  guint8 *data = add_line (vbi, CX2341X_VBI_CAPTION, field, CAPTION_LINE);

  for (guint i = 0; i < 2; i++)
    data[i] = with_odd_parity (scripts[field][frame % CAPTION_PERIOD * 2 + i]);
}

static guint8
protect_nibble (guint nibble)
{
  static const guint8 hamming[16] = { 0x15, 0x02, 0x49, 0x5E, 0x64, 0x73, 0x38, 0x2F, 0xD0, 0xC7,
    0x8C, 0x9B, 0xA1, 0xB6, 0xFD, 0xEA };

  return hamming[nibble & 15];
}

/* A row of magazine 1, on the line that has its number. Returns its 40 bytes. */
static guint8 *
add_row (VcVbi *vbi, guint field, guint row, const gchar *text)
{
  guint8 *data = add_line (vbi, CX2341X_VBI_TELETEXT, field, FIRST_TELETEXT_LINE + row);
  gsize length = strlen (text);

  data[0] = protect_nibble (1 | row << 3);
  data[1] = protect_nibble (row >> 1);
  for (gsize i = 0; i < TELETEXT_COLUMNS; i++)
    data[2 + i] = with_odd_parity (i < length ? text[i] : ' ');
  return data + 2;
}

/* The first field has all of page 100 and the second all of page 101, so each ends the other. */
static void
add_page (VcVbi *vbi, guint field, const gchar *text, guint64 frame)
{
  gchar line[TELETEXT_COLUMNS + 1];
  guint8 *header;

  g_snprintf (line, sizeof line, "%*sCX2341X 10%u", HEADER_BYTES, "", field);
  header = add_row (vbi, field, 0, line);
  for (guint i = 0; i < HEADER_BYTES; i++)
    header[i] = protect_nibble (i == 0 ? field : 0);
  add_row (vbi, field, 1, text);
  g_snprintf (line, sizeof line, "FRAME %" G_GUINT64_FORMAT, frame);
  add_row (vbi, field, 2, line);
}

void
vc_vbi_compose (VcVbi *vbi, gboolean is_50hz, guint64 frame)
{
  /* Network 0xDC1, a programme that starts on 24 December at 20:15. */
  static const guint8 vps[] = { 0, 0, 0x80, 0, 0, 0, 0, 0, 0xF1, 0x94, 0x3F, 0x41, 0 };

  vbi->count = 0;
  if (!is_50hz) {
    add_caption (vbi, 0, frame);
    add_caption (vbi, 1, frame);
    return;
  }
  add_page (vbi, 0, "HELLO FROM CX2341X", frame);
  memcpy (add_line (vbi, CX2341X_VBI_VPS, 0, VPS_LINE), vps, sizeof vps);
  add_line (vbi, CX2341X_VBI_WSS, 0, WSS_LINE)[0] = WSS_4_3_FULL;
  add_page (vbi, 1, "SECOND FIELD", frame);
}

VcLineData
vc_vbi_get_line_data (const VcVbi *vbi)
{
  VcLineData data = { 0 };

  for (const Cx2341xVbiLine *line = vbi->lines; line < vbi->lines + vbi->count; line++) {
    if (line->service == CX2341X_VBI_CAPTION) {
      data.has_caption[line->field] = TRUE;
      memcpy (data.caption[line->field], line->data, 2);
    } else if (line->service == CX2341X_VBI_WSS) {
      data.has_wss = TRUE;
      data.wss = line->data[0] | line->data[1] << 8;
    }
  }
  return data;
}
