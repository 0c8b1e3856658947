/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/vbi-block.h"

#include "virtual/encoder/vbi-wave.h"

#define SECOND_FIELD (1U << 31)
#define EVERY_LINE 0xFFFF
#define CODE_SIZE 4
#define VPS_BYTES 13
#define SAA7115_NO_SIGNAL 0xA0

typedef struct {
  guint pitch[2]; /* at 60 and 50 Hz */
  guint8 codes[2];
} Format;

/* By digitiser, raw and sliced. */
static const Format formats[][2] = {
  [VC_DIGITISER_SAA7115] = { { { 1443, 1443 }, { 0x25, 0x62 } }, { { 51, 51 }, { 0xAB, 0xEC } } },
  [VC_DIGITISER_CX2584X] = { { { 1444, 1444 }, { 0x20, 0x60 } }, { { 272, 284 }, { 0xB0, 0xF0 } } },
};

typedef struct {
  Cx2341xVbiService service;
  guint8 saa7115_id;
  guint8 cx2584x_id;
} Slicer;

static const Slicer slicers[] = {
  [VC_VBI_TELETEXT] = { CX2341X_VBI_TELETEXT, 1, 1 },
  [VC_VBI_CAPTION] = { CX2341X_VBI_CAPTION, 4, 6 },
  [VC_VBI_WSS] = { CX2341X_VBI_WSS, 5, 4 },
  [VC_VBI_VPS] = { CX2341X_VBI_VPS, 7, 9 },
};

/* One line of the picture's blanking interval. */
typedef struct {
  guint field;
  guint number;
  gboolean is_50hz;
  VcVbiMode mode;
  const Cx2341xVbiLine *content; /* NULL if there is nothing that `mode` takes */
} Line;

void
vc_vbi_select_line (VcVbiConfig *self, VcCard *card, const CxCommand *command)
{
  guint32 index = command->data[0] & ~SECOND_FIELD;
  guint32 *lines = &self->lines[command->data[0] >> 31];

  if ((index & EVERY_LINE) == EVERY_LINE)
    self->lines[0] = self->lines[1] = command->data[1] ? G_MAXUINT32 : 0;
  else if (index > 31)
    vc_violation (card, "there is no VBI line 0x%08x", command->data[0]);
  else if (command->data[1])
    *lines |= 2U << index;
  else
    *lines &= ~(2U << index);
}

void
vc_vbi_configure (VcVbiConfig *self, VcCard *card, CxCommand *command)
{
  guint64 size = (guint64) command->data[5] * command->data[6];

  if (size > VC_MAX_VBI_CHUNK || size % 4 != 0) {
    vc_violation (card, "the encoder cannot hold VBI blocks of %u lines of %u bytes",
        command->data[5], command->data[6]);
    size = 0;
  }
  self->start_codes = command->data[3];
  self->block_size = size;
  vc_memory_set (card, VC_VBI_RING - 4, 0);
  command->data[0] = 1;
  command->data[1] = VC_VBI_RING_BLOCKS;
  command->data[2] = VC_VBI_RING;
}

static void
write_payload (const Cx2341xVbiLine *content, guint8 *to)
{
  if (content->service != CX2341X_VBI_VPS) {
    memcpy (to, content->data, CX2341X_VBI_LINE_SIZE);
    return;
  }
  memset (to, 0, 2 * VPS_BYTES);
  for (guint bit = 0; bit < 8 * VPS_BYTES; bit++)
    to[bit / 4] |= (content->data[bit / 8] << bit % 8 & 0x80 ? 1 : 2) << bit % 4 * 2;
}

static void
slice_saa7115 (const Line *line, guint8 *to)
{
  gboolean field_bit = line->field == (guint) line->is_50hz;

  to[2] = field_bit << 6 | line->number >> 3;
  to[3] = (line->number & 7) << 4 | slicers[line->mode].saa7115_id;
  if (!line->content) {
    memset (to + 4, SAA7115_NO_SIGNAL, CX2341X_VBI_LINE_SIZE);
  } else if (line->mode == VC_VBI_WSS) {
    for (guint bit = 0; bit < 16; bit++)
      to[4 + bit] = line->content->data[bit / 8] >> bit % 8 & 1 ? 0x38 : 0x07;
  } else {
    write_payload (line->content, to + 4);
  }
}

static void
slice_cx2584x (const Line *line, guint8 *to)
{
  if (!line->content)
    return;
  to[1] = to[2] = 0xFF;
  to[3] = line->field == 0 ? 0x91 : 0x55;
  to[4] = slicers[line->mode].cx2584x_id;
  to[6] = line->number - (line->is_50hz ? 5 : 8);
  write_payload (line->content, to + 8);
}

static const Cx2341xVbiLine *
find_content (const VcVbi *vbi, const Line *line, gboolean sliced)
{
  /* The raw lines of the second field at 50 Hz begin with 318, which is its fifth. */
  guint number = line->number - (!sliced && line->is_50hz && line->field == 1);

  if (line->mode == VC_VBI_OFF || (line->mode == VC_VBI_RAW) == sliced)
    return NULL;
  for (const Cx2341xVbiLine *content = vbi->lines; content < vbi->lines + vbi->count; content++) {
    if (content->field == line->field && content->line == number)
      return !sliced || content->service == slicers[line->mode].service ? content : NULL;
  }
  return NULL;
}

static gboolean
has_start_code (const VcVbiConfig *self, guint8 code)
{
  return memchr (&self->start_codes, code, sizeof self->start_codes) != NULL;
}

VcChunk *
vc_vbi_make_block (const VcVbiConfig *self, VcDigitiser digitiser, const VcVideoInput *video,
    const VcVbi *vbi, gint64 pts)
{
  gboolean sliced = video->vbi_sliced != 0;
  gboolean is_50hz = video->is_50hz != 0;
  const Format *format = &formats[digitiser][sliced];
  guint pitch = format->pitch[is_50hz];
  guint half = self->block_size / 2;
  VcChunk *chunk = vc_chunk_new (VC_STREAM_VBI, self->block_size, pts);

  memset (chunk->data, 0, chunk->size);
  for (guint field = 0; field < 2; field++) {
    guint used = 0;

    if (!has_start_code (self, format->codes[field]))
      continue;
    for (guint number = 1; number < VC_VBI_LINES && used + pitch <= half; number++) {
      Line line = { field, number, is_50hz, video->vbi[field][number], NULL };
      guint8 *to = chunk->data + field * half + used;

      if (!(self->lines[field] >> number & 1))
        continue;
      line.content = find_content (vbi, &line, sliced);
      to[0] = 0xFF;
      to[3] = format->codes[field];
      if (!sliced)
        vc_vbi_draw_wave (line.content, to + CODE_SIZE, pitch - CODE_SIZE);
      else if (digitiser == VC_DIGITISER_SAA7115)
        slice_saa7115 (&line, to + CODE_SIZE);
      else
        slice_cx2584x (&line, to + CODE_SIZE);
      used += pitch;
    }
  }
  return chunk;
}
