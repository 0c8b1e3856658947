/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Uncompressed pictures. */
#include "playback/playback-private.h"

#include "video/tiles.h"

#include <string.h>

#define FIELDS_PER_FRAME 2
/* A frame that has been up for this long is not about to be followed by another. */
#define STILL_FIELDS 3

static gboolean
check_frame (const Cx2341xFrame *frame, GError **error)
{
  const Cx2341xPicture *picture = &frame->picture;

  if (picture->width <= CX2341X_PICTURE_WIDTH && picture->height <= CX2341X_FRAME_MAX_HEIGHT &&
      MIN (picture->width, picture->height) >= CX2341X_FRAME_MIN_SIZE && frame->pixel_aspect > 0)
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
      "The card cannot show a picture of %dx%d. Scale it to between %dx%d and %dx%d.",
      picture->width, picture->height, CX2341X_FRAME_MIN_SIZE, CX2341X_FRAME_MIN_SIZE,
      CX2341X_PICTURE_WIDTH, CX2341X_FRAME_MAX_HEIGHT);
  return FALSE;
}

static gboolean
wait_for_field (Cx2341xPlayback *self, guint64 count, CxField *field, GError **error)
{
  *field = (CxField){ 0 };
  do {
    if (!cx_playback_wait_field (self, field, error))
      return FALSE;
  } while (field->count < count);
  return TRUE;
}

static gboolean
flip (Cx2341xPlayback *self, GError **error)
{
  self->geometry.window = self->screen.placed;
  return self->backend->ops->decoder.show_yuv (self->backend, &self->geometry, error);
}

gboolean
cx_playback_move_frame (Cx2341xPlayback *self, const CxField *field, GError **error)
{
  return self->geometry.width == 0 || field->count < self->flips[0] + STILL_FIELDS ||
      memcmp (&self->geometry.window, &self->screen.placed, sizeof (Cx2341xArea)) == 0 ||
      flip (self, error);
}

static gboolean
hand_over (Cx2341xPlayback *self, const Cx2341xFrame *frame, Cx2341xArea *placed, GError **error)
{
  static const CxFieldOrder orders[] = {
    [CX2341X_SCAN_PROGRESSIVE] = CX_FIELDS_PROGRESSIVE,
    [CX2341X_SCAN_TOP_FIRST] = CX_FIELDS_TOP_FIRST,
    [CX2341X_SCAN_BOTTOM_FIRST] = CX_FIELDS_BOTTOM_FIRST,
  };
  const CxDecoderOps *decoder = &self->backend->ops->decoder;
  const gint width = frame->picture.width;
  const gint height = frame->picture.height;
  const Cx2341xArea *window = &self->screen.placed;
  CxYuvBuffer buffer;
  CX_PLAYBACK_LOCKED (self);

  if (!cx_playback_set_shape (
          self, &(CxShape){ width, height, frame->pixel_aspect * width / height }, error))
    return FALSE;
  decoder->get_yuv_buffer (self->backend, &buffer);
  cx_tile (&frame->picture, buffer.luma, buffer.chroma);
  self->geometry = (CxYuvGeometry){ width, height, orders[frame->scan],
    .source = { 0, 0, width & ~1, height & ~1 } };
  if (placed)
    *placed = *window;
  return flip (self, error) &&
      (frame->line_count == 0 ||
          decoder->put_vbi (self->backend, frame->lines, frame->line_count, error));
}

gboolean
cx2341x_playback_show_frame (
    Cx2341xPlayback *self, const Cx2341xFrame *frame, Cx2341xArea *placed, GError **error)
{
  const gboolean is_50hz = cx_screen_prefers_50hz (frame->rate, frame->picture.height);
  CxField field;

  if (!check_frame (frame, error) || !cx_playback_use (self, CX_SOURCE_YUV, is_50hz, error) ||
      !wait_for_field (self, self->flips[1], &field, error) ||
      !hand_over (self, frame, placed, error) || !wait_for_field (self, 0, &field, error))
    return FALSE;

  CX_PLAYBACK_LOCKED (self);

  self->flips[1] = self->flips[0];
  self->flips[0] = MAX (self->flips[0], field.count) +
      (frame->scan == CX2341X_SCAN_PROGRESSIVE ? 1 : FIELDS_PER_FRAME);
  return TRUE;
}

gboolean
cx2341x_playback_drain_frames (Cx2341xPlayback *self, GError **error)
{
  CxField field;

  /* The card takes up a flip a field after the host has made it. */
  return self->flips[0] == 0 ||
      wait_for_field (self, self->flips[0] + 1 + FIELDS_PER_FRAME, &field, error);
}
