/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/video-parser.h"

#include "virtual/analogue.h"
#include "virtual/output/splitter.h"

#include <string.h>

enum {
  PICTURE_START = 0x00,
  SEQUENCE_HEADER = 0xB3,
  EXTENSION_START = 0xB5,
  SEQUENCE_END = 0xB7,
  GROUP_START = 0xB8,
  START_CODE_SIZE = 4,
  LONGEST_HEADER = 8, /* as far as it is read here */

  SEQUENCE_EXTENSION = 1,
  PICTURE_CODING_EXTENSION = 8,
  CHROMA_420 = 1,
  TOP_FIELD = 1,
  BOTTOM_FIELD = 2,
  UNSTATED_BIT_RATE = 0x3FFFF,
  ASPECT_AT = 7, /* from a sequence header's start code */
  SQUARE_PIXELS = 1,

  LARGEST_PICTURE = 1 << 20, /* four times main level's buffer */
};

typedef struct {
  guint width;
  guint height;
  guint chroma_format;
  guint bit_rate;
  gint64 frame_ticks;
  gboolean progressive;
} Sequence;

/* What the headers in front of one picture say. */
typedef struct {
  gboolean has_sequence;
  gsize sequence_at;
  Sequence sequence;
  VcPictureInfo info;
  gboolean is_field;
  guint fields;
} Headers;

struct VcVideoParser {
  VcSplitter input;
  gsize scanned;
  gboolean has_picture; /* `input` begins with a picture, whose stamp is `stamp` */
  VcStamp stamp;

  Sequence sequence;
  gboolean in_sequence;
  gboolean has_intra;
  gboolean awaits_field;
  gboolean refusing;
  gchar *refusal;

  GQueue pictures;
  gsize queued;
};

void
vc_coded_picture_free (VcCodedPicture *picture)
{
  av_packet_free (&picture->packet);
  g_free (picture);
}

VcVideoParser *
vc_video_parser_new (void)
{
  VcVideoParser *self = g_new0 (VcVideoParser, 1);

  vc_splitter_init (&self->input);
  return self;
}

void
vc_video_parser_free (VcVideoParser *self)
{
  g_queue_clear_full (&self->pictures, (GDestroyNotify) vc_coded_picture_free);
  vc_splitter_clear (&self->input);
  g_free (self->refusal);
  g_free (self);
}

/* The offset of the first whole start code at or after `from`, or `size`. */
static gsize
find_start_code (const guint8 *data, gsize size, gsize from)
{
  while (from + START_CODE_SIZE <= size) {
    const guint8 *one = memchr (data + from + 2, 1, size - from - 3);

    if (!one)
      break;
    from = one - data - 2;
    if (one[-1] == 0 && one[-2] == 0)
      return from;
    from++;
  }
  return size;
}

static guint
get_bits (const guint8 *at, guint first, guint count)
{
  guint value = 0;

  for (guint bit = first; bit < first + count; bit++)
    value = value << 1 | (at[bit / 8] >> (7 - bit % 8) & 1);
  return value;
}

static void
read_sequence_header (const guint8 *at, Headers *headers)
{
  static const gint64 frame_ticks[16] = { 0, 1126125, 1125000, 1080000, 900900, 900000, 540000,
    450450, 450000 };
  guint rate = get_bits (at, 32, 18);
  gboolean marker = get_bits (at, 50, 1);

  headers->has_sequence = TRUE;
  headers->sequence = (Sequence){
    .width = get_bits (at, 0, 12),
    .height = get_bits (at, 12, 12),
    .chroma_format = CHROMA_420,
    .bit_rate = rate == UNSTATED_BIT_RATE ? 0 : rate * 400,
    .frame_ticks = marker ? frame_ticks[get_bits (at, 28, 4)] : 0,
    .progressive = TRUE,
  };
}

static void
read_sequence_extension (const guint8 *at, Sequence *sequence)
{
  sequence->progressive = get_bits (at, 12, 1);
  sequence->chroma_format = get_bits (at, 13, 2);
  sequence->width |= get_bits (at, 15, 2) << 12;
  sequence->height |= get_bits (at, 17, 2) << 12;
  sequence->frame_ticks =
      sequence->frame_ticks * (get_bits (at, 43, 5) + 1) / (get_bits (at, 41, 2) + 1);
}

static void
read_picture_extension (const guint8 *at, Headers *headers)
{
  guint structure = get_bits (at, 22, 2);
  gboolean top_first = get_bits (at, 24, 1);
  gboolean repeat = get_bits (at, 30, 1);

  if (headers->sequence.progressive) {
    headers->fields = !repeat ? 2 : top_first ? 6 : 4;
    return;
  }
  headers->is_field = structure == TOP_FIELD || structure == BOTTOM_FIELD;
  headers->info.first_field = headers->is_field ? structure == BOTTOM_FIELD : !top_first;
  headers->info.interlaced = !get_bits (at, 32, 1);
  headers->fields = repeat ? 3 : 2;
}

static void
read_headers (const guint8 *data, gsize size, Headers *headers)
{
  static const VcPictureType types[8] = { 0, VC_I_PICTURE, VC_P_PICTURE, VC_B_PICTURE };

  for (gsize at = find_start_code (data, size, 0); at < size;
       at = find_start_code (data, size, at + START_CODE_SIZE)) {
    guint8 code = data[at + 3];
    guint8 body[LONGEST_HEADER] = { 0 };

    memcpy (body, data + at + START_CODE_SIZE, MIN (sizeof body, size - at - START_CODE_SIZE));
    if (code == SEQUENCE_HEADER) {
      headers->sequence_at = at;
      read_sequence_header (body, headers);
    } else if (code == PICTURE_START) {
      headers->info.type = types[get_bits (body, 10, 3)];
    } else if (code == EXTENSION_START && body[0] >> 4 == SEQUENCE_EXTENSION) {
      read_sequence_extension (body, &headers->sequence);
    } else if (code == EXTENSION_START && body[0] >> 4 == PICTURE_CODING_EXTENSION) {
      read_picture_extension (body, headers);
    }
  }
}

static void
end_sequence (VcVideoParser *self)
{
  if (self->has_intra)
    g_queue_push_tail (&self->pictures, g_new0 (VcCodedPicture, 1));
  self->in_sequence = self->has_intra = self->awaits_field = FALSE;
}

/* Interlaced pictures have an even number of macroblock rows. */
static guint
count_rows (const Sequence *sequence)
{
  return sequence->progressive ? (sequence->height + 15) / 16 : (sequence->height + 31) / 32 * 2;
}

/* Whether libavcodec can go from one to the other without being drained. */
static gboolean
are_alike (const Sequence *a, const Sequence *b)
{
  return a->width == b->width && a->height == b->height && count_rows (a) == count_rows (b);
}

static void
begin_sequence (VcVideoParser *self, const Sequence *sequence)
{
  static const gchar *const chroma_names[] = { "", "4:2:0", "4:2:2", "4:4:4" };
  gboolean too_much = sequence->width > VC_PICTURE_WIDTH ||
      sequence->height > VC_PICTURE_MAX_HEIGHT || sequence->chroma_format != CHROMA_420;

  if (too_much || !are_alike (sequence, &self->sequence))
    end_sequence (self);
  if (too_much && !self->refusing && !self->refusal)
    self->refusal = g_strdup_printf (
        "%ux%u %s", sequence->width, sequence->height, chroma_names[sequence->chroma_format]);
  self->refusing = too_much;
  self->in_sequence = !too_much;
  self->sequence = *sequence;
}

static gboolean
is_damaged (const Sequence *sequence)
{
  return sequence->width < 2 || sequence->height < 2 || !sequence->frame_ticks ||
      !sequence->chroma_format;
}

/* The chip ignores the aspect ratio, whereas libavcodec drops a picture when that changes. */
static void
hide_aspect (guint8 *sequence_header)
{
  sequence_header[ASPECT_AT] = SQUARE_PIXELS << 4 | (sequence_header[ASPECT_AT] & 0x0F);
}

static void
finish_picture (VcVideoParser *self, const guint8 *data, gsize size)
{
  Headers headers = {
    .sequence = self->sequence,
    .info = { .stamp = self->stamp, .first_field = VC_ANY_FIELD },
    .fields = 2,
  };
  VcCodedPicture *picture;

  read_headers (data, size, &headers);
  if (is_damaged (&headers.sequence))
    return;
  if (headers.has_sequence)
    begin_sequence (self, &headers.sequence);
  self->has_intra |= self->in_sequence && headers.info.type == VC_I_PICTURE;
  if (!self->has_intra || !headers.info.type)
    return;

  picture = g_new (VcCodedPicture, 1);
  picture->packet = vc_ffmpeg_new_packet (data, size);
  if (headers.has_sequence)
    hide_aspect (picture->packet->data + headers.sequence_at);
  picture->info = headers.info;
  picture->info.duration = self->sequence.frame_ticks * headers.fields / 2;
  picture->second_field = headers.is_field && self->awaits_field;
  self->awaits_field = headers.is_field && !self->awaits_field;
  g_queue_push_tail (&self->pictures, picture);
  self->queued += size;
}

void
vc_video_parser_push (VcVideoParser *self, const VcPacket *packet)
{
  const GByteArray *bytes = self->input.bytes;
  gsize begin = 0;
  gsize at;

  vc_splitter_append (&self->input, packet);
  while ((at = find_start_code (bytes->data, bytes->len, self->scanned)) < bytes->len) {
    guint8 code = bytes->data[at + 3];

    self->scanned = at + START_CODE_SIZE;
    if (code != PICTURE_START && code != SEQUENCE_HEADER && code != GROUP_START &&
        code != SEQUENCE_END)
      continue;
    if (self->has_picture)
      finish_picture (self, bytes->data + begin, at - begin);
    if (self->has_picture || code == SEQUENCE_HEADER)
      begin = at;
    self->has_picture = code == PICTURE_START;
    if (self->has_picture)
      self->stamp = vc_splitter_take_stamp (&self->input, at);
    if (code == SEQUENCE_END) {
      end_sequence (self);
      begin = self->scanned;
    }
  }

  /* The last three bytes may be the beginning of a start code. */
  if (bytes->len >= self->scanned + START_CODE_SIZE)
    self->scanned = bytes->len - (START_CODE_SIZE - 1);
  if (self->scanned - begin > LARGEST_PICTURE) {
    begin = self->scanned;
    self->has_picture = FALSE;
  }
  vc_splitter_drop (&self->input, begin);
  self->scanned -= begin;
}

VcCodedPicture *
vc_video_parser_pop (VcVideoParser *self)
{
  VcCodedPicture *picture = g_queue_pop_head (&self->pictures);

  if (picture && picture->packet)
    self->queued -= picture->packet->size;
  return picture;
}

gsize
vc_video_parser_get_queued (const VcVideoParser *self)
{
  return self->queued;
}

gboolean
vc_video_parser_in_sequence (const VcVideoParser *self)
{
  return self->in_sequence || (self->has_picture && !self->refusing);
}

guint
vc_video_parser_get_bit_rate (const VcVideoParser *self)
{
  return self->sequence.bit_rate;
}

gchar *
vc_video_parser_take_refusal (VcVideoParser *self)
{
  return g_steal_pointer (&self->refusal);
}
