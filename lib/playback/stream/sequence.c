/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/sequence.h"

#include "mpeg/ps.h"

#include <string.h>

#define HEADER_SIZE 12
#define EXTENSION_SIZE 10
#define SEQUENCE_EXTENSION_ID 1
#define CHROMA_420 1

/* Main profile at main level. */
#define MAX_WIDTH 720
#define MAX_HEIGHT 576
#define MAX_FRAME_RATE 30.01

static const gdouble frame_rates[] = { 0, 24000 / 1001.0, 24, 25, 30000 / 1001.0, 30, 50,
  60000 / 1001.0, 60 };

/* A pixel's height over its width. */
static const gdouble mpeg1_pixel_shapes[] = { 0, 1, 0.6735, 0.7031, 0.7615, 0.8055, 0.8437, 0.8935,
  0.9157, 0.9815, 1.0255, 1.0695, 1.0950, 1.1575, 1.2015, 1 };

static gint
read_width (const guint8 *header)
{
  return header[4] << 4 | header[5] >> 4;
}

static gint
read_height (const guint8 *header)
{
  return (header[5] & 0x0F) << 8 | header[6];
}

gboolean
cx_sequence_starts_at (const guint8 *data, gsize size)
{
  if (size < HEADER_SIZE || memcmp (data, "\0\0\1\xB3", CX_START_CODE_SIZE) != 0)
    return FALSE;

  const guint rate_code = data[7] & 0x0F;
  const gboolean marker = (data[10] & 0x20) != 0;

  return read_width (data) > 0 && read_height (data) > 0 && data[7] >> 4 != 0 && rate_code != 0 &&
      rate_code < G_N_ELEMENTS (frame_rates) && marker;
}

static const guint8 *
find_extension (const guint8 *data, gsize size)
{
  const guint8 *end = data + size;
  const guint8 *at = cx_find_start_code (data + HEADER_SIZE, end);

  return at && end - at >= EXTENSION_SIZE && at[3] == CX_CODE_EXTENSION &&
          at[4] >> 4 == SEQUENCE_EXTENSION_ID
      ? at
      : NULL;
}

static gdouble
find_aspect (const CxSequence *self, guint code)
{
  static const gdouble shapes[] = { [2] = 4 / 3.0, [3] = 16 / 9.0, [4] = 2.21 };
  const gdouble square = (gdouble) self->width / self->height;

  if (!self->mpeg2)
    return square / mpeg1_pixel_shapes[code];
  return code >= 2 && code < G_N_ELEMENTS (shapes) ? shapes[code] : square;
}

static gchar *
find_refusal (const CxSequence *self, guint chroma, gdouble rate)
{
  if (self->width > MAX_WIDTH || self->height > MAX_HEIGHT) {
    return g_strdup_printf (
        "The video is %dx%d%s, but the card decodes at most %dx%d. " CX_SOFTWARE_REMEDY,
        self->width, self->height, self->height >= 720 ? " (HD)" : "", MAX_WIDTH, MAX_HEIGHT);
  }
  if (chroma != CHROMA_420) {
    return g_strdup_printf ("The video is %s, but the card decodes only 4:2:0. " CX_SOFTWARE_REMEDY,
        chroma == 2 ? "4:2:2" : "4:4:4");
  }
  if (rate > MAX_FRAME_RATE) {
    return g_strdup_printf (
        "The video has %.0f frames a second, but the card decodes at most 30. " CX_SOFTWARE_REMEDY,
        rate);
  }
  return NULL;
}

CxSequence *
cx_sequence_new (const guint8 *data, gsize size)
{
  if (!cx_sequence_starts_at (data, size))
    return NULL;

  CxSequence *self = g_atomic_rc_box_new0 (CxSequence);
  const guint8 *extension = find_extension (data, size);
  gdouble rate = frame_rates[data[7] & 0x0F];
  guint chroma = CHROMA_420;

  self->header = g_bytes_new (data, size);
  self->width = read_width (data);
  self->height = read_height (data);
  self->mpeg2 = extension != NULL;
  self->progressive = TRUE;
  if (extension) {
    self->progressive = (extension[5] & 0x08) != 0;
    chroma = extension[5] >> 1 & 3;
    self->width |= ((extension[5] & 1) << 1 | extension[6] >> 7) << 12;
    self->height |= (extension[6] >> 5 & 3) << 12;
    rate *= ((extension[9] >> 5 & 3) + 1.0) / ((extension[9] & 0x1F) + 1);
  }
  self->aspect = find_aspect (self, data[7] >> 4);
  self->frame_duration = (gint64) (1e9 / rate);
  self->refusal = find_refusal (self, chroma, rate);
  return self;
}

CxSequence *
cx_sequence_ref (CxSequence *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear (gpointer data)
{
  CxSequence *self = data;

  g_bytes_unref (self->header);
  g_free (self->refusal);
}

void
cx_sequence_unref (CxSequence *self)
{
  g_atomic_rc_box_release_full (self, clear);
}

void
cx_sequence_replace (CxSequence **place, CxSequence *sequence)
{
  CxSequence *old = *place;

  *place = sequence ? cx_sequence_ref (sequence) : NULL;
  if (old)
    cx_sequence_unref (old);
}

gboolean
cx_sequence_continues (const CxSequence *self, const CxSequence *next)
{
  return self->width == next->width && self->height == next->height &&
      self->aspect == next->aspect && self->frame_duration == next->frame_duration &&
      self->mpeg2 == next->mpeg2 && self->progressive == next->progressive;
}

const gchar *
cx_name_foreign_video (const guint8 *data, gsize size)
{
  static const guint8 h264_profiles[] = { 66, 77, 88, 100, 110, 122, 244 };
  const guint8 *end = data + size;

  for (const guint8 *at = data; (at = cx_find_start_code (at, end)) && end - at >= 9; at++) {
    /* A sequence parameter set, a video parameter set, a visual object sequence. */
    if (at[3] == 0x67 && memchr (h264_profiles, at[4], sizeof h264_profiles))
      return "H.264";
    if (memcmp (at + 3, "\x40\x01\x0C", 3) == 0)
      return "H.265";
    if (at[3] == 0xB0 && memcmp (at + 5, "\0\0\1\xB5", 4) == 0)
      return "MPEG-4";
  }
  return NULL;
}
