/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/screen.h"

#include <math.h>
#include <string.h>

#define MIN_WINDOW_SIZE 16
#define MAX_REDUCTION 4
/* Shapes this close are the same: 704 or 720 pixels, MPEG-1's odd pixel shapes. */
#define ASPECT_TOLERANCE 0.03
#define WIDE_FROM 1.6

enum {
  WSS_LINE = 23,
  WSS_4_3 = 0x08,
  WSS_16_9 = 0x07, /* anamorphic */
};

gboolean
cx_screen_prefers_50hz (gdouble rate, gint height)
{
  if (fabs (rate - 25) < 0.5 || fabs (rate - 50) < 1)
    return TRUE;
  if (rate > 23)
    return FALSE;
  return height > 486 || height == 288;
}

gint64
cx_screen_get_field_period (const CxScreen *self)
{
  gint numerator = 0;
  gint denominator = 0;

  cx2341x_norm_get_frame_rate (self->norm, &numerator, &denominator);
  return G_GINT64_CONSTANT (500000000) * denominator / numerator;
}

/* Only the norms of 625 lines can tell a TV to stretch the picture. */
static gboolean
is_wide (const CxScreen *self)
{
  return cx2341x_norm_is_50hz (self->norm) && self->shape.aspect > WIDE_FROM;
}

static void
clip (gint *start, gint *size, gint screen)
{
  const gint64 end = *size > 0 ? MIN ((gint64) *start + *size, screen) : screen;

  *start = CLAMP (*start, 0, screen - MIN_WINDOW_SIZE);
  *size = (gint) MAX (end - *start, MIN_WINDOW_SIZE);
}

/* Resizes about the middle, to even numbers that the scaler can reach. */
static void
resize (gint *start, gint *size, gdouble factor, gint source, gint screen)
{
  const gint smallest =
      MAX ((source + 2 * MAX_REDUCTION - 1) / (2 * MAX_REDUCTION) * 2, MIN_WINDOW_SIZE);
  const gint wanted = CLAMP ((gint) lround (*size * factor) & ~1, smallest, screen);

  *start = CLAMP (*start + (*size - wanted) / 2, 0, screen - wanted) & ~1;
  *size = wanted;
}

static Cx2341xArea
place (const CxScreen *self)
{
  const gint height = cx2341x_norm_get_height (self->norm);
  const gdouble pixel_aspect =
      (is_wide (self) ? 16 / 9.0 : 4 / 3.0) * height / CX2341X_PICTURE_WIDTH;
  Cx2341xArea area = self->window;

  clip (&area.x, &area.width, CX2341X_PICTURE_WIDTH);
  clip (&area.y, &area.height, height);

  gdouble excess = pixel_aspect * area.width / area.height / self->shape.aspect;

  if (!self->keep_aspect || fabs (excess - 1) < ASPECT_TOLERANCE)
    excess = 1;
  resize (&area.x, &area.width, MIN (1 / excess, 1), self->shape.width, CX2341X_PICTURE_WIDTH);
  resize (&area.y, &area.height, MIN (excess, 1), self->shape.height, height);
  return area;
}

static gboolean
signal_shape (CxScreen *self, CxBackend *backend, GError **error)
{
  const gint wss = is_wide (self) ? WSS_16_9 : WSS_4_3;
  const Cx2341xVbiLine line = { CX2341X_VBI_WSS, 0, WSS_LINE, { wss } };

  if (wss == self->wss || !cx2341x_norm_is_50hz (self->norm))
    return TRUE;
  self->wss = wss;
  return backend->ops->decoder.put_vbi (backend, &line, 1, error);
}

gboolean
cx_screen_update (CxScreen *self, CxBackend *backend, CxDecoderSource source, GError **error)
{
  if (self->shape.width == 0)
    return TRUE;

  const Cx2341xArea before = self->placed;

  self->placed = place (self);
  if (source != CX_SOURCE_YUV && memcmp (&before, &self->placed, sizeof before) != 0 &&
      !backend->ops->decoder.set_window (backend, &self->placed, error))
    return FALSE;
  /* In passthrough, the input's own signalling goes on to the TV. */
  return source == CX_SOURCE_PASSTHROUGH || signal_shape (self, backend, error);
}
