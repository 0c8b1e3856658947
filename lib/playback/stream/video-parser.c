/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/video-parser.h"

#include <string.h>

#define LAST_SLICE_CODE 0xAF
#define PICTURE_EXTENSION_ID 8
#define FRAME_STRUCTURE 3
#define UNSCANNED_SIZE (CX_START_CODE_SIZE - 1)

typedef enum {
  BETWEEN_FRAMES,
  IN_HEADERS,
  IN_SLICES,
} State;

/* A packet's times, each of which goes to the first frame that starts in it. */
typedef struct {
  guint64 start;
  guint64 offset;
  gboolean bare;
  gint64 pts;
  gint64 label;
} Origin;

struct CxVideoParser {
  CxFrameFunc func;
  gpointer user_data;
  CxSequence *sequence;

  State state;
  GByteArray *data; /* from the start of the frame in progress */
  guint64 start;    /* of `data` */
  gsize scanned;
  Origin origins[2]; /* the latest and the one before, in which a start code may have begun */

  CxFrame *frame; /* owned only while IN_HEADERS */
  gboolean wants_second_field;
};

void
cx_frame_free (CxFrame *frame)
{
  g_clear_pointer (&frame->data, g_byte_array_unref);
  g_clear_pointer (&frame->sequence, cx_sequence_unref);
  g_free (frame);
}

CxVideoParser *
cx_video_parser_new (CxSequence *sequence, CxFrameFunc func, gpointer user_data)
{
  CxVideoParser *self = g_new0 (CxVideoParser, 1);

  self->func = func;
  self->user_data = user_data;
  self->data = g_byte_array_new ();
  self->origins[0] = self->origins[1] = (Origin){ .pts = CX_PTS_NONE, .label = CX_NO_TIME };
  cx_sequence_replace (&self->sequence, sequence);
  return self;
}

void
cx_video_parser_free (CxVideoParser *self)
{
  if (self->state == IN_HEADERS)
    cx_frame_free (self->frame);
  g_clear_pointer (&self->sequence, cx_sequence_unref);
  g_byte_array_unref (self->data);
  g_free (self);
}

gboolean
cx_video_parser_is_in_headers (const CxVideoParser *self)
{
  return self->state == IN_HEADERS;
}

/* Ends the frame in progress, or the junk, after `size` bytes. */
static void
cut (CxVideoParser *self, gsize size)
{
  if (self->state == IN_SLICES) {
    GByteArray *rest = g_byte_array_sized_new (MAX (size, 4096));

    g_byte_array_append (rest, self->data->data + size, self->data->len - size);
    self->frame->data = g_byte_array_set_size (self->data, size);
    self->data = rest;
  } else if (size > 0) {
    g_byte_array_remove_range (self->data, 0, size);
  }
  if (self->state == IN_HEADERS)
    cx_frame_free (self->frame);
  self->frame = NULL;
  self->state = BETWEEN_FRAMES;
  self->start += size;
  self->scanned -= MIN (self->scanned, size);
}

static gboolean
read_sequence (CxVideoParser *self, const guint8 *header, const guint8 *end)
{
  const guint8 *next = header;
  gsize known_size = 0;
  const guint8 *known =
      self->sequence ? g_bytes_get_data (self->sequence->header, &known_size) : NULL;

  do
    next = cx_find_start_code (next + 1, end);
  while (next && next[3] == CX_CODE_EXTENSION);

  const gsize size = (next ? next : end) - header;

  if (known && size == known_size && memcmp (header, known, size) == 0)
    return TRUE;

  CxSequence *sequence = cx_sequence_new (header, size);

  if (!sequence)
    return FALSE;
  g_clear_pointer (&self->sequence, cx_sequence_unref);
  self->sequence = sequence;
  return TRUE;
}

static gint64
read_time_code (const guint8 *gop, const CxSequence *sequence)
{
  const gint64 minutes = (gop[4] >> 2 & 0x1F) * 60 + ((gop[4] & 3) << 4 | gop[5] >> 4);
  const gint64 seconds = minutes * 60 + ((gop[5] & 7) << 3 | gop[6] >> 5);
  const gint64 whole_rate = (gint64) (1e9 / (gdouble) sequence->frame_duration + 0.1);
  gint64 frames = seconds * whole_rate + ((gop[6] & 0x1F) << 1 | gop[7] >> 7);

  if (gop[4] & 0x80) /* drop-frame counting */
    frames -= 2 * (minutes - minutes / 10);
  return cx_pts_from_ns (MAX (frames, 0) * sequence->frame_duration);
}

static guint
count_fields (const guint8 *extension, const CxSequence *sequence)
{
  const gboolean top_first = (extension[7] & 0x80) != 0;
  const gboolean repeat = (extension[7] & 0x02) != 0;

  if (!repeat)
    return 2;
  if (!sequence->progressive)
    return 3;
  return top_first ? 6 : 4;
}

/* Fills in the frame from the `size` bytes before its first slice. */
static void
read_headers (CxVideoParser *self, gsize size)
{
  CxFrame *frame = self->frame;
  const guint8 *end = self->data->data + size;
  gboolean sound = TRUE;
  guint fields = 2;

  self->wants_second_field = FALSE;
  for (const guint8 *at = self->data->data; (at = cx_find_start_code (at, end)); at++) {
    if (at[3] == CX_CODE_SEQUENCE) {
      sound = frame->has_sequence_header = read_sequence (self, at, end);
    } else if (end - at < 8 || !self->sequence) {
      continue;
    } else if (at[3] == CX_CODE_GOP) {
      frame->closed_gop = (at[7] & 0x60) == 0x40;
      frame->time_code = read_time_code (at, self->sequence);
    } else if (at[3] == CX_CODE_PICTURE) {
      frame->temporal_reference = at[4] << 2 | at[5] >> 6;
      frame->type = at[5] >> 3 & 7;
    } else if (at[3] == CX_CODE_EXTENSION && at[4] >> 4 == PICTURE_EXTENSION_ID) {
      self->wants_second_field = (at[6] & 3) != FRAME_STRUCTURE;
      fields = count_fields (at, self->sequence);
    }
  }
  if (sound && self->sequence && frame->type >= CX_FRAME_I && frame->type <= CX_FRAME_B) {
    frame->sequence = cx_sequence_ref (self->sequence);
    frame->duration = self->sequence->frame_duration * fields / 2;
  }
}

static void
begin_frame (CxVideoParser *self)
{
  self->state = IN_HEADERS;
  self->frame = g_new (CxFrame, 1);
  *self->frame = (CxFrame){
    .start = self->start,
    .pts = CX_PTS_NONE,
    .time_code = CX_PTS_NONE,
    .label = CX_NO_TIME,
    .time = CX_NO_TIME,
  };
}

/* Multiplexers differ on whether a frame starts at its first header or at its picture header. */
static void
take_origin (CxVideoParser *self, gsize position)
{
  const guint64 start = self->start + position;
  Origin *origin = &self->origins[start < self->origins[0].start];
  CxFrame *frame = self->frame;

  frame->offset = origin->offset + (origin->bare ? start - origin->start : 0);
  if (frame->pts == CX_PTS_NONE) {
    frame->pts = origin->pts;
    origin->pts = CX_PTS_NONE;
  }
  if (frame->label == CX_NO_TIME) {
    frame->label = origin->label;
    if (origin->bare)
      origin->label = CX_NO_TIME;
  }
}

static void
handle_start_code (CxVideoParser *self, gsize position, guint8 code)
{
  if (code == CX_CODE_PICTURE && self->state == IN_SLICES && self->wants_second_field) {
    Origin *origin = &self->origins[self->start + position < self->origins[0].start];

    self->wants_second_field = FALSE;
    origin->pts = CX_PTS_NONE;
  } else if (code == CX_CODE_PICTURE || code == CX_CODE_SEQUENCE || code == CX_CODE_GOP) {
    if (self->state != IN_HEADERS || code == CX_CODE_SEQUENCE) {
      cut (self, position);
      begin_frame (self);
      position = 0;
    }
    take_origin (self, position);
  } else if (code <= LAST_SLICE_CODE && self->state == IN_HEADERS) {
    read_headers (self, position);
    self->state = IN_SLICES;
    self->func (self->frame, self->user_data);
  } else if (code == CX_CODE_SEQUENCE_END && self->state == IN_SLICES) {
    self->frame->ends_sequence = TRUE;
    cut (self, position + CX_START_CODE_SIZE);
  }
}

void
cx_video_parser_push (CxVideoParser *self, const CxPacket *packet)
{
  if (packet->size == 0)
    return;
  if (!packet->continues) {
    self->origins[1] = self->origins[0];
    self->origins[0] = (Origin){ self->start + self->data->len, packet->offset, packet->bare,
      packet->pts, packet->label };
  } else if (packet->bare && !self->origins[0].bare) {
    self->origins[0].bare = TRUE;
    self->origins[0].offset = packet->offset;
  }
  g_byte_array_append (self->data, packet->payload, packet->size);

  const guint8 *at;

  while ((at = cx_find_start_code (
              self->data->data + self->scanned, self->data->data + self->data->len))) {
    const gsize position = at - self->data->data;

    self->scanned = position + CX_START_CODE_SIZE;
    handle_start_code (self, position, at[3]);
  }
  if (self->data->len > self->scanned + UNSCANNED_SIZE)
    self->scanned = self->data->len - UNSCANNED_SIZE;
  if (self->state == BETWEEN_FRAMES || self->scanned > CX_MAX_FRAME_SIZE)
    cut (self, self->scanned);
}

void
cx_video_parser_finish (CxVideoParser *self)
{
  cut (self, self->data->len);
}
