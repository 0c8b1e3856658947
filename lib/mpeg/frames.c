/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mpeg/frames.h"

#include <string.h>

/* Offsets from a header's start code. */
#define PICTURE_TYPE_AT 5
#define FRAME_RATE_AT 7
#define EXTENSION_TYPE_AT 4
#define PICTURE_FLAGS_AT 7

#define PICTURE_CODING_EXTENSION 8
#define REPEAT_FIRST_FIELD 0x02

#define AUDIO_HEADER_SIZE 4
#define LAYER_II_SAMPLES 1152

static gchar
picture_type (guint8 byte)
{
  return "?IPB????"[byte >> 3 & 7];
}

static gint64
frame_ticks (guint8 byte)
{
  static const guint16 ticks[16] = { 0, 3754, 3750, 3600, 3003, 3000, 1800, 1502, 1500 };

  return ticks[byte & 0x0F];
}

static void
add_mark (CxVideoScanner *self, const guint8 *payload, gint size, gint at, GArray *marks)
{
  CxVideoMark mark = { .at = at, .code = payload[at + 3], .starts = !self->in_headers };

  if (mark.code == CX_CODE_EXTENSION && at + PICTURE_FLAGS_AT < size &&
      payload[at + EXTENSION_TYPE_AT] >> 4 == PICTURE_CODING_EXTENSION &&
      payload[at + PICTURE_FLAGS_AT] & REPEAT_FIRST_FIELD)
    self->repeats_fields = TRUE;
  if (mark.code != CX_CODE_PICTURE && mark.code != CX_CODE_SEQUENCE && mark.code != CX_CODE_GOP)
    return;
  self->in_headers = mark.code != CX_CODE_PICTURE;
  if (mark.code == CX_CODE_SEQUENCE && at + FRAME_RATE_AT < size)
    self->frame_ticks = frame_ticks (payload[at + FRAME_RATE_AT]);
  if (mark.code == CX_CODE_PICTURE && at + PICTURE_TYPE_AT < size) {
    mark.type = picture_type (payload[at + PICTURE_TYPE_AT]);
  } else if (mark.code == CX_CODE_PICTURE) {
    mark.type = '?';
    self->type_in = at + PICTURE_TYPE_AT - size + 1;
  }
  g_array_append_val (marks, mark);
}

static void
look_for_late_type (CxVideoScanner *self, const guint8 *payload, gsize size)
{
  const gboolean has_come = self->type_in > 0 && self->type_in <= size;

  self->late_type = has_come ? picture_type (payload[self->type_in - 1]) : 0;
  self->type_in -= MIN (self->type_in, size);
}

void
cx_video_scan (CxVideoScanner *self, const guint8 *payload, gsize size, GArray *marks)
{
  const gint edge = MIN (size, CX_START_CODE_SIZE - 1);
  const guint8 *end = payload + size;
  guint32 history = ~self->history;

  look_for_late_type (self, payload, size);
  for (gint i = 0; i < edge; i++) {
    if ((history & 0xFFFFFF) == 1)
      add_mark (self, payload, size, i - 3, marks);
    history = history << 8 | payload[i];
  }
  for (const guint8 *p = payload; (p = cx_find_start_code (p, end)) != NULL; p += 3)
    add_mark (self, payload, size, p - payload, marks);
  if (size > (gsize) edge)
    history = end[-3] << 16 | end[-2] << 8 | end[-1];
  self->history = ~history;
}

/* FALSE unless this is an MPEG-1 Layer II header. */
static gboolean
parse_audio_header (guint32 header, gsize *size, gint64 *ticks)
{
  static const guint16 bitrates[16] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256,
    320, 384 };
  static const guint16 rates[4] = { 44100, 48000, 32000 };
  const guint bitrate = bitrates[header >> 12 & 0x0F];
  const guint rate = rates[header >> 10 & 0x03];

  if (header >> 17 != 0x7FFE || bitrate == 0 || rate == 0)
    return FALSE;
  *size = LAYER_II_SAMPLES / 8 * 1000 * bitrate / rate + (header >> 9 & 1);
  *ticks = LAYER_II_SAMPLES * CX_PTS_HZ / rate;
  return TRUE;
}

void
cx_audio_scan (CxAudioScanner *self, const guint8 *payload, gsize size, gint64 pts, GArray *frames)
{
  gsize at = 0;

  while (self->remaining < size - at) {
    gsize frame_size;
    gint64 ticks;

    at += self->remaining;
    self->remaining = 0;
    self->history = self->history << 8 | payload[at++];
    if (!parse_audio_header (self->history, &frame_size, &ticks))
      continue;

    CxAudioFrame frame = { (gint) at - AUDIO_HEADER_SIZE, CX_PTS_NONE };
    if (frame.at >= 0 && pts != CX_PTS_NONE) {
      self->next_pts = pts;
      self->timed = TRUE;
      pts = CX_PTS_NONE;
    }
    if (self->timed)
      frame.pts = self->next_pts;
    g_array_append_val (frames, frame);
    self->next_pts = cx_pts_wrap (self->next_pts + ticks);
    self->remaining = frame_size - AUDIO_HEADER_SIZE;
    self->history = 0;
  }
  self->remaining -= size - at;
}
