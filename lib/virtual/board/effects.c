/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the state of the chips does to pixels and samples. */
#include "virtual/board/board.h"

#include <math.h>
#include <string.h>

enum {
  BLACK = 16,
  WHITE = 235,
  NEUTRAL = 128,
  MARK_CELLS = 5,
  IDENT_AMPLITUDE = 1024,
};

typedef struct {
  guint8 *data;
  gint stride;
  gint width;
  gint height;
} Plane;

static Plane
get_plane (const VcBoardPicture *picture, guint index)
{
  guint shift = index > 0;

  return (Plane){ picture->planes[index], picture->strides[index],
    (picture->width + shift) >> shift, (picture->height + shift) >> shift };
}

static guint8 *
get_row (const Plane *plane, gint y)
{
  return plane->data + (gssize) y * plane->stride;
}

/* The rectangle is in luma pixels. */
static void
fill_grey (const VcBoardPicture *picture, gint left, gint top, gint right, guint8 luma)
{
  for (guint index = 0; index < 3; index++) {
    Plane plane = get_plane (picture, index);
    guint shift = index > 0;

    for (gint y = top >> shift; y < plane.height; y++)
      memset (get_row (&plane, y) + (left >> shift), index == 0 ? luma : NEUTRAL,
          ((right + shift) >> shift) - (left >> shift));
  }
}

static guint32
next_random (guint32 *state)
{
  *state = *state * 1664525 + 1013904223;
  return *state >> 16;
}

static guint32
seed_random (guint64 position)
{
  return (guint32) position * 2654435761u;
}

void
vc_board_mark_picture (const VcVideoInput *video, const VcBoardPicture *picture)
{
  for (gint cell = 0; cell < MARK_CELLS; cell++)
    fill_grey (picture, picture->width * cell / 16, picture->height * 11 / 12,
        picture->width * (cell + 1) / 16,
        video->source >> (MARK_CELLS - 1 - cell) & 1 ? WHITE : BLACK);
}

/* Coarse and faint, so that it fits any bit rate. */
static void
draw_snow (const VcBoardPicture *picture, guint64 frame_number)
{
  Plane luma = get_plane (picture, 0);
  guint32 random = seed_random (frame_number);

  fill_grey (picture, 0, 0, picture->width, BLACK);
  for (gint y = 0; y < luma.height; y++) {
    guint8 *row = get_row (&luma, y);

    if (y % 8 != 0) {
      memcpy (row, get_row (&luma, y - 1), luma.width);
      continue;
    }
    for (gint x = 0; x < luma.width; x += 8)
      memset (row + x, 32 + next_random (&random) % 64, MIN (8, luma.width - x));
  }
}

/* Lines slip sideways, as on a set that cannot hold the line frequency. */
static void
tear (const VcBoardPicture *picture, guint64 frame_number)
{
  Plane luma = get_plane (picture, 0);
  g_autofree guint8 *copy = g_malloc (luma.width);

  for (gint y = 0; y < luma.height; y++) {
    guint8 *row = get_row (&luma, y);
    gint slip = (frame_number * 37 + (guint64) y * 5) % luma.width;

    memcpy (copy, row, luma.width);
    memcpy (row, copy + slip, luma.width - slip);
    memcpy (row + luma.width - slip, copy, slip);
  }
}

static guint8
clip (glong value)
{
  return CLAMP (value, 1, 254);
}

static void
adjust_luma (const VcVideoInput *video, const VcBoardPicture *picture)
{
  Plane luma = get_plane (picture, 0);
  guint8 table[256];

  for (gint i = 0; i < 256; i++)
    table[i] = clip (lrint ((i - NEUTRAL) * video->contrast) + NEUTRAL + video->brightness);
  for (gint y = 0; y < luma.height; y++) {
    guint8 *row = get_row (&luma, y);

    for (gint x = 0; x < luma.width; x++)
      row[x] = table[row[x]];
  }
}

static void
adjust_chroma (const VcBoardPicture *picture, gdouble saturation, gdouble hue)
{
  Plane blue = get_plane (picture, 1);
  Plane red = get_plane (picture, 2);
  gint cosine = lrint (256 * saturation * cos (hue * G_PI / 180));
  gint sine = lrint (256 * saturation * sin (hue * G_PI / 180));

  for (gint y = 0; y < blue.height; y++) {
    guint8 *cb = get_row (&blue, y);
    guint8 *cr = get_row (&red, y);

    for (gint x = 0; x < blue.width; x++) {
      gint u = cb[x] - NEUTRAL;
      gint v = cr[x] - NEUTRAL;

      cb[x] = clip (NEUTRAL + (u * cosine - v * sine) / 256);
      cr[x] = clip (NEUTRAL + (u * sine + v * cosine) / 256);
    }
  }
}

void
vc_board_digitise_picture (
    const VcVideoInput *video, const VcBoardPicture *picture, guint64 frame_number)
{
  gdouble saturation = video->colour && video->quality == VC_PICTURE_GOOD ? video->saturation : 0;

  if (video->quality == VC_PICTURE_NONE) {
    fill_grey (picture, 0, 0, picture->width, BLACK);
    return;
  }
  if (video->quality == VC_PICTURE_SNOW)
    draw_snow (picture, frame_number);
  else if (video->quality == VC_PICTURE_BROKEN)
    tear (picture, frame_number);

  if (video->brightness != 0 || video->contrast != 1)
    adjust_luma (video, picture);
  if (saturation != 1 || video->hue != 0)
    adjust_chroma (picture, saturation, video->hue);
}

static gint16
clip_sample (gdouble value)
{
  return (gint16) lrint (CLAMP (value, G_MININT16, G_MAXINT16));
}

void
vc_board_mark_sound (const VcAudioInput *audio, gint16 *samples, gsize pairs, guint64 position)
{
  if (audio->ident_hz == 0 || audio->rate == 0)
    return;
  for (gsize i = 0; i < pairs; i++) {
    gdouble turns = (gdouble) ((position + i) * audio->ident_hz % audio->rate) / audio->rate;
    gdouble value = IDENT_AMPLITUDE * sin (2 * G_PI * turns);

    samples[2 * i] = clip_sample (samples[2 * i] + value);
    samples[2 * i + 1] = clip_sample (samples[2 * i + 1] + value);
  }
}

void
vc_board_digitise_sound (const VcAudioInput *audio, gint16 *samples, gsize pairs, guint64 position)
{
  guint32 random = seed_random (position);

  if (audio->quality == VC_SOUND_SILENT) {
    memset (samples, 0, 2 * pairs * sizeof *samples);
    return;
  }
  if (audio->quality == VC_SOUND_NOISE)
    for (gsize i = 0; i < 2 * pairs; i++)
      samples[i] = (gint) (next_random (&random) % 4096) - 2048;
  if (audio->gain[0] != 1 || audio->gain[1] != 1)
    for (gsize i = 0; i < 2 * pairs; i++)
      samples[i] = clip_sample (samples[i] * audio->gain[i % 2]);
}
