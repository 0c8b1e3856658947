/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/tv-lines.h"

struct VcTvLines {
  VcCard *card;
  VcTvOutput sent;
  guint64 *captions;
  guint64 *wss_changes;
};

VcTvLines *
vc_tv_lines_new (VcCard *card)
{
  VcTvLines *self = g_new0 (VcTvLines, 1);

  self->card = card;
  self->captions = vc_stat (card, "tv-captions");
  self->wss_changes = vc_stat (card, "tv-wss");
  return self;
}

static void
send_caption (VcTvLines *self, const VcLineData *lines, gint parity)
{
  const guint8 *pair = lines->caption[parity];

  /* Zeroes, with or without parity bits, are filler. */
  if (!lines->has_caption[parity] || ((pair[0] | pair[1]) & 0x7F) == 0)
    return;
  (*self->captions)++;
  vc_trace (self->card, "tv-caption", "%d 0x%02x 0x%02x", parity, pair[0], pair[1]);
}

static void
send_wss (VcTvLines *self, const VcLineData *lines)
{
  const VcLineData *before = &self->sent.lines;

  if (lines->has_wss && (!before->has_wss || lines->wss != before->wss)) {
    (*self->wss_changes)++;
    vc_trace (self->card, "tv-wss", "0x%04x", lines->wss);
  } else if (!lines->has_wss && before->has_wss) {
    vc_trace (self->card, "tv-wss", "off");
  }
}

static void
send_vps (VcTvLines *self, const VcTvOutput *tv)
{
  const guint8 *vps = tv->vps;

  if (tv->has_vps && (!self->sent.has_vps || memcmp (vps, self->sent.vps, sizeof tv->vps) != 0))
    vc_trace (self->card, "tv-vps", "0x%02x 0x%02x 0x%02x 0x%02x 0x%02x", vps[0], vps[1], vps[2],
        vps[3], vps[4]);
  else if (!tv->has_vps && self->sent.has_vps)
    vc_trace (self->card, "tv-vps", "off");
}

void
vc_tv_lines_send_field (VcTvLines *self, gint parity)
{
  const VcTvOutput *tv = &vc_board_get_state (self->card->board)->tv;

  if (!tv->enabled)
    return;
  send_caption (self, &tv->lines, parity);
  send_wss (self, &tv->lines);
  send_vps (self, tv);
  self->sent = *tv;
}
