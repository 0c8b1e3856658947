/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/held-packs.h"

#include <string.h>

/* The arrays move as they grow, so the pack points into them only while it is handed out. */
typedef struct {
  CxPack pack;
  guint8 *copy;
  guint first_part;
  guint first_mark;
} Held;

static Held *
get_held (const CxHeldPacks *self, guint index)
{
  return &g_array_index (self->packs, Held, index);
}

static CxPackPart *
get_part (const CxHeldPacks *self, const Held *held, guint index)
{
  return &g_array_index (self->parts, CxPackPart, held->first_part + index);
}

void
cx_held_packs_add (CxHeldPacks *self, const CxPack *pack)
{
  const Held held = { *pack, self->bytes + self->size, self->parts->len, self->marks->len };
  const guint mark_count = cx_pack_count_marks (pack);

  g_array_append_val (self->packs, held);
  g_array_append_vals (self->parts, pack->parts, pack->part_count);
  if (mark_count > 0)
    g_array_append_vals (self->marks, pack->marks, mark_count);
  self->size += pack->size;
}

void
cx_held_packs_own (CxHeldPacks *self)
{
  for (; self->owned < self->packs->len; self->owned++) {
    Held *held = get_held (self, self->owned);

    memcpy (held->copy, held->pack.data, held->pack.size);
    for (guint i = 0; i < held->pack.part_count; i++) {
      CxPackPart *part = get_part (self, held, i);

      part->payload = held->copy + (part->payload - held->pack.data);
    }
    held->pack.data = held->copy;
  }
}

static guint8 *
edit_packet (const Held *held, const CxPackPart *part)
{
  return held->copy + (part->payload - held->copy) - part->header_size;
}

static void
end_video_at (const Held *held, CxPackPart *part, const CxVideoMark *mark)
{
  guint8 *packet = edit_packet (held, part);
  CxPsUnit unit;

  if (cx_ps_parse (packet, part->header_size + part->size, &unit) != CX_PARSE_OK)
    return;
  if (mark->pts != CX_PTS_NONE || mark->at < 0)
    part->pts = part->dts = CX_PTS_NONE;
  part->size = mark->at + CX_START_CODE_SIZE;
  packet[part->header_size + part->size - 1] = CX_CODE_SEQUENCE_END;
  cx_pes_trim (packet, &unit, 0, part->size, part->pts, part->dts);
  part->header_size = unit.header_size;
  part->payload = packet + unit.header_size;
}

/* Turns the video into padding, from that part on. */
static void
blank_video (const CxHeldPacks *self, Held *held, guint from, guint marks_left)
{
  guint kept = from;

  for (guint i = from; i < held->pack.part_count; i++) {
    CxPackPart *part = get_part (self, held, i);

    part->first_mark = marks_left;
    if (cx_code_is_video (part->code))
      cx_ps_write_padding (edit_packet (held, part), part->header_size + part->size);
    else
      *get_part (self, held, kept++) = *part;
  }
  held->pack.part_count = kept;
}

void
cx_held_packs_drop_picture (CxHeldPacks *self)
{
  if (self->packs->len == 0)
    return;
  cx_held_packs_own (self);

  Held *first = get_held (self, 0);
  guint after = self->packs->len > 1 ? get_held (self, 1)->first_mark : self->marks->len;
  while (after > 0 && !g_array_index (self->marks, CxVideoMark, after - 1).starts)
    after--;
  if (after == 0)
    return;

  const guint number = after - 1;
  const CxVideoMark *mark = &g_array_index (self->marks, CxVideoMark, number);
  guint index = 0;
  CxPackPart *part = get_part (self, first, index);
  while (part->first_mark + part->mark_count <= number)
    part = get_part (self, first, ++index);
  end_video_at (first, part, mark);
  part->mark_count = number - part->first_mark;
  blank_video (self, first, index + 1, number);
  for (guint i = 1; i < self->packs->len; i++)
    blank_video (self, get_held (self, i), 0, 0);
}

void
cx_held_packs_release (CxHeldPacks *self, const CxSplicerClient *client, gpointer user_data)
{
  if (self->packs->len == 0)
    return;
  for (guint i = 0; i < self->packs->len; i++) {
    Held *held = get_held (self, i);

    held->pack.parts = held->pack.part_count > 0 ? get_part (self, held, 0) : NULL;
    held->pack.marks = held->first_mark < self->marks->len
        ? &g_array_index (self->marks, CxVideoMark, held->first_mark)
        : NULL;
    client->pack (user_data, &held->pack);
  }
  g_array_set_size (self->packs, 0);
  g_array_set_size (self->parts, 0);
  g_array_set_size (self->marks, 0);
  self->size = self->owned = 0;
}

void
cx_held_packs_init (CxHeldPacks *self)
{
  *self = (CxHeldPacks){
    .bytes = g_malloc (CX_MAX_HELD_SIZE + CX_MAX_LEAD_SIZE + CX_MAX_PACK_SIZE),
    .packs = g_array_new (FALSE, FALSE, sizeof (Held)),
    .parts = g_array_new (FALSE, FALSE, sizeof (CxPackPart)),
    .marks = g_array_new (FALSE, FALSE, sizeof (CxVideoMark)),
  };
}

void
cx_held_packs_clear (CxHeldPacks *self)
{
  g_free (self->bytes);
  g_array_unref (self->packs);
  g_array_unref (self->parts);
  g_array_unref (self->marks);
}
