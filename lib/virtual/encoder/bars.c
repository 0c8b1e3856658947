/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/bars.h"

#include <math.h>

#define BARS 8
#define FRAMES_PER_TURN 360
#define TONE_HZ 1000
#define TONE_AMPLITUDE 8192

/* 75% bars: white, yellow, cyan, green, magenta, red, blue, black. */
static const guint8 colours[3][BARS] = {
  { 180, 162, 131, 112, 84, 65, 35, 16 },
  { 128, 44, 156, 72, 184, 100, 212, 128 },
  { 128, 142, 44, 58, 198, 212, 114, 128 },
};

static void
repeat_row (const VcPlane *plane, gint top, gint bottom)
{
  for (gint y = top + 1; y < bottom; y++)
    memcpy (vc_plane_row (plane, y), vc_plane_row (plane, top), plane->width);
}

static void
draw_bars (const VcPlane *plane, const guint8 levels[BARS], gint top, gint bottom, gint shift)
{
  guint8 *row = vc_plane_row (plane, top);

  for (gint x = 0; x < plane->width; x++)
    row[x] = levels[(x + shift) % plane->width * BARS / plane->width];
  repeat_row (plane, top, bottom);
}

static void
draw_ramp (const VcPlane *plane, gboolean is_luma, gint top)
{
  guint8 *row = vc_plane_row (plane, top);

  for (gint x = 0; x < plane->width; x++)
    row[x] = is_luma ? 16 + 219 * x / plane->width : 128;
  repeat_row (plane, top, plane->height);
}

void
vc_bars_draw (const VcBoardPicture *picture, const VcVideoInput *video, guint64 frame)
{
  gint shift = (gint) (frame % FRAMES_PER_TURN) * picture->width / FRAMES_PER_TURN;

  for (guint index = 0; index < 3; index++) {
    VcPlane plane = vc_picture_get_plane (picture, index);
    gint half = plane.height / 2;
    gint ramp = plane.height * 3 / 4;

    draw_bars (&plane, colours[index], 0, half, 0);
    draw_bars (&plane, colours[index], half, ramp, index > 0 ? shift / 2 : shift);
    draw_ramp (&plane, index == 0, ramp);
  }
  vc_board_mark_picture (video, picture);
}

static void
prepare_tone (VcTone *self, const VcAudioInput *audio)
{
  self->rate = audio->rate;
  self->ident_hz = audio->ident_hz;
  self->samples = g_renew (gint16, self->samples, 2 * (gsize) audio->rate);
  for (gint i = 0; i < audio->rate; i++) {
    self->samples[2 * i] =
        (gint16) lrint (TONE_AMPLITUDE * sin (2 * G_PI * TONE_HZ * i / audio->rate));
    self->samples[2 * i + 1] = self->samples[2 * i];
  }
  vc_board_mark_sound (audio, self->samples, audio->rate, 0);
}

void
vc_tone_read (
    VcTone *self, const VcAudioInput *audio, guint64 position, gint16 *samples, guint pairs)
{
  if (self->rate != audio->rate || self->ident_hz != audio->ident_hz)
    prepare_tone (self, audio);
  for (guint done = 0; done < pairs;) {
    guint from = (position + done) % self->rate;
    guint count = MIN (pairs - done, self->rate - from);

    memcpy (samples + 2 * done, self->samples + 2 * from, count * 2 * sizeof *samples);
    done += count;
  }
}
