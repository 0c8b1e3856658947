/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* In real time every field is mixed as it ends. At speed=max card time goes on while the video
 * waits for the host, so there only the fields of a running stream are woven into frames; apart
 * from those, a frame is taken whole, when the picture has changed. */
#include "virtual/output/tv.h"

#include "virtual/output/osd.h"
#include "virtual/output/video-plane.h"

enum {
  WSS_FORMAT_MASK = 0xF,
  WSS_ANAMORPHIC = 0x7,
  COLOUR_BARS = 8,
};

struct VcTv {
  VcCard *card;
  VcRecorder *recorder;
  gboolean recording;

  VcTvFrame *half; /* its first field has been drawn */
  guint half_samples;
  VcSample half_sound[VC_FIELD_MAX_SAMPLES];
  VcTvFrame *last;     /* handed out */
  VcTvFrame *deferred; /* a change over a held picture; the next picture may show it just as well */
  guint covered;       /* fields to come whose frame has been taken already */

  guint64 *frames;
};

VcTv *
vc_tv_new (VcCard *card)
{
  VcTv *self = g_new0 (VcTv, 1);

  self->card = card;
  self->frames = vc_stat (card, "tv-frames");
  return self;
}

void
vc_tv_free (VcTv *self)
{
  vc_tv_keep (self);
  if (self->recorder)
    vc_recorder_free (self->recorder, vc_output_is_50hz (self->card));
  g_clear_pointer (&self->half, vc_tv_frame_unref);
  g_clear_pointer (&self->last, vc_tv_frame_unref);
  g_clear_pointer (&self->deferred, vc_tv_frame_unref);
  g_free (self);
}

gboolean
vc_tv_configure (VcTv *self, GError **error)
{
  if (self->recorder || !self->card->options.output)
    return TRUE;
  self->recorder = vc_recorder_new (self->card->options.output, error);
  return self->recorder != NULL;
}

VcRecorder *
vc_tv_get_recorder (const VcTv *self)
{
  return self->recorder;
}

gboolean
vc_tv_is_recording (const VcTv *self)
{
  return self->recording;
}

static const VcTvOutput *
get_encoder (const VcTv *self)
{
  return &vc_board_get_state (self->card->board)->tv;
}

static gboolean
has_signal (const VcTv *self, gboolean is_50hz)
{
  const VcTvOutput *encoder = get_encoder (self);

  return encoder->enabled && !encoder->is_50hz == !is_50hz &&
      vc_output_is_50hz (self->card) == is_50hz &&
      vc_register (self->card, CX_REG_DISPLAY_ENABLE) & 1;
}

static gboolean
is_widescreen (const VcTv *self)
{
  const VcLineData *lines = &get_encoder (self)->lines;

  return lines->has_wss && (lines->wss & WSS_FORMAT_MASK) == WSS_ANAMORPHIC;
}

static gboolean
is_second (const VcField *field)
{
  return field->parity != MAX (field->first_field, 0);
}

static void
draw_colour_bars (VcTvFrame *frame, gint y)
{
  static const guint8 bars[3][COLOUR_BARS] = { { 235, 162, 131, 112, 84, 65, 35, 16 },
    { 128, 44, 156, 72, 184, 100, 212, 128 }, { 128, 142, 44, 58, 198, 212, 114, 128 } };

  for (gint plane = 0; plane < 3; plane++) {
    for (gint x = 0; x < VC_PICTURE_WIDTH; x++)
      frame->planes[plane][y * VC_PICTURE_WIDTH + x] =
          bars[plane][x * COLOUR_BARS / VC_PICTURE_WIDTH];
  }
}

static void
draw_field (const VcTv *self, VcTvFrame *frame, gint parity)
{
  const VcOutput *output = self->card->output;
  const VcTvOutput *encoder = get_encoder (self);
  VcLine top = { { frame->planes[0], frame->planes[1], frame->planes[2] } };
  gint height = vc_picture_height (frame->is_50hz);

  frame->has_video |= vc_video_plane_draw (output->video, &top, height, parity);
  frame->has_overlay |= vc_osd_draw (output->osd, &top, height, parity);
  frame->has_video |= encoder->colour_bars;
  for (gint y = parity; y < height; y += 2) {
    if (encoder->colour_bars)
      draw_colour_bars (frame, y);
    for (gint plane = 1; plane < 3 && !encoder->colour; plane++)
      memset (frame->planes[plane] + y * VC_PICTURE_WIDTH, 128, VC_PICTURE_WIDTH);
  }
}

static gboolean
are_alike (const VcTvFrame *a, const VcTvFrame *b)
{
  if (!b || a->is_50hz != b->is_50hz || a->has_video != b->has_video ||
      a->has_overlay != b->has_overlay)
    return FALSE;
  for (gint plane = 0; plane < 3; plane++) {
    if (memcmp (a->planes[plane], b->planes[plane],
            VC_PICTURE_WIDTH * vc_picture_height (a->is_50hz)) != 0)
      return FALSE;
  }
  return TRUE;
}

static VcTvFrame *
take_snapshot (const VcTv *self, gboolean is_50hz)
{
  VcTvFrame *frame = vc_tv_frame_new (is_50hz);

  draw_field (self, frame, 0);
  draw_field (self, frame, 1);
  return frame;
}

static void
tell_watcher (const VcTv *self, const VcTvFrame *frame)
{
  VcCard *card = self->card;

  if (card->tv_func && frame) {
    CxTvFrame view = { VC_PICTURE_WIDTH, vc_picture_height (frame->is_50hz),
      { frame->planes[0], frame->planes[1], frame->planes[2] }, is_widescreen (self) };

    card->tv_func (&view, card->tv_user_data);
  }
}

static void
record (VcTv *self, VcTvFrame *frame)
{
  VcTvFormat format = { frame->is_50hz, self->card->output->field.first_field == 1,
    is_widescreen (self) };

  /* A repeated frame is shared, which saves encoding it again. */
  if (!are_alike (frame, self->last)) {
    g_clear_pointer (&self->last, vc_tv_frame_unref);
    self->last = vc_tv_frame_ref (frame);
  }
  self->recording |= self->recorder && (frame->has_video || frame->has_overlay);
  if (self->recording) {
    vc_recorder_add_frame (self->recorder, self->last, &format);
    (*self->frames)++;
  }
}

static void
record_sound (VcTv *self, const VcSample *samples, guint count)
{
  if (self->recording)
    vc_recorder_add_sound (self->recorder, samples, count);
}

static void
record_deferred (VcTv *self)
{
  if (self->deferred)
    record (self, self->deferred);
  g_clear_pointer (&self->deferred, vc_tv_frame_unref);
}

/* Hands out a frame that ends with `field`. */
static void
finish_frame (VcTv *self, VcTvFrame *frame, const VcField *field)
{
  g_clear_pointer (&self->deferred, vc_tv_frame_unref);
  record (self, frame);
  if (self->half)
    record_sound (self, self->half_sound, self->half_samples);
  record_sound (self, field->samples, field->sample_count);
  tell_watcher (self, frame);
  g_clear_pointer (&self->half, vc_tv_frame_unref);
}

static void
weave (VcTv *self, const VcField *field)
{
  if (!is_second (field)) {
    g_clear_pointer (&self->half, vc_tv_frame_unref);
    self->half = vc_tv_frame_new (field->is_50hz);
    draw_field (self, self->half, field->parity);
    self->half_samples = field->sample_count;
    memcpy (self->half_sound, field->samples, sizeof self->half_sound);
  } else if (self->half && self->half->is_50hz == field->is_50hz) {
    gboolean was_empty = !self->half->has_video && !self->half->has_overlay;

    draw_field (self, self->half, field->parity);
    /* The recording begins with a whole picture. */
    if (was_empty && !self->recording && (self->half->has_video || self->half->has_overlay))
      draw_field (self, self->half, !field->parity);
    finish_frame (self, self->half, field);
  }
}

static void
follow_changes (VcTv *self, const VcField *field)
{
  g_autoptr (VcTvFrame) frame = take_snapshot (self, field->is_50hz);

  if (field->motion == VC_MOTION_FLIPPED) {
    finish_frame (self, frame, field);
  } else if (!are_alike (frame, self->deferred ? self->deferred : self->last)) {
    record_deferred (self);
    if (frame->has_video && self->last && self->last->has_video)
      self->deferred = vc_tv_frame_ref (frame);
    else
      record (self, frame);
    tell_watcher (self, frame);
  } else if (is_second (field)) {
    tell_watcher (self, frame);
  }
  if (field->has_sound)
    record_sound (self, field->samples, field->sample_count);
}

static void
show_no_signal (VcTv *self, const VcField *field)
{
  g_autoptr (VcTvFrame) black = NULL;

  g_clear_pointer (&self->half, vc_tv_frame_unref);
  if (!self->card->tv_func || !is_second (field))
    return;
  black = vc_tv_frame_new (field->is_50hz);
  for (gint plane = 0; plane < 3; plane++)
    memset (black->planes[plane], plane == 0 ? 16 : 128, sizeof black->planes[plane]);
  tell_watcher (self, black);
}

static void
choose_field_order (VcTv *self, VcField *field)
{
  if (field->first_field != VC_ANY_FIELD || !field->new_picture)
    return;
  field->first_field =
      self->recorder && vc_recorder_is_settled (self->recorder) ? 0 : field->parity;
  if (!is_second (field))
    g_clear_pointer (&self->half, vc_tv_frame_unref);
}

void
vc_tv_end_field (VcTv *self, VcField *field)
{
  choose_field_order (self, field);
  if (self->covered > 0) {
    self->covered--;
    record_sound (self, field->samples, field->sample_count);
  } else if (!self->recorder && !self->card->tv_func) {
    g_clear_pointer (&self->half, vc_tv_frame_unref);
  } else if (!has_signal (self, field->is_50hz)) {
    show_no_signal (self, field);
  } else if (!vc_waits_for_host (self->card) || field->motion == VC_MOTION_PLAYING ||
      (field->motion == VC_MOTION_STILL && self->half && is_second (field))) {
    weave (self, field);
  } else if (field->motion != VC_MOTION_STALLED) {
    follow_changes (self, field);
  } else if (is_second (field)) {
    tell_watcher (self, self->last);
  }
}

void
vc_tv_keep (VcTv *self)
{
  VcField *field = &self->card->output->field;
  gboolean is_50hz = vc_output_is_50hz (self->card);
  g_autoptr (VcTvFrame) frame = NULL;

  if (!self->recorder)
    return;
  choose_field_order (self, field);
  record_deferred (self);
  if (!has_signal (self, is_50hz))
    return;
  frame = take_snapshot (self, is_50hz);
  if (!self->half && are_alike (frame, self->last))
    return;

  /* It takes the place of the frame on air, if one is being woven. */
  record (self, frame);
  if (self->half)
    record_sound (self, self->half_sound, self->half_samples);
  g_clear_pointer (&self->half, vc_tv_frame_unref);
  if (!vc_waits_for_host (self->card) || field->motion == VC_MOTION_PLAYING)
    self->covered = is_second (field) ? 1 : 2;
}
