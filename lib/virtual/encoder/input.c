/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/input.h"

#include "virtual/encoder/bars.h"
#include "virtual/encoder/vbi-content.h"

#include "virtual/ffmpeg.h"

#define MIN_SIZE 16
#define MIN_RATE 8000
#define MAX_RATE 96000
/* Scalers work in steps, so a digitiser's size may be this far from what was asked of it. */
#define SIZE_TOLERANCE 4
/* An upset audio interface repeats samples. */
#define UPSET_HOLD 8

struct VcInput {
  VcTape *tape;
  VcTone tone;
  gboolean started;
  gboolean is_50hz;
  gint64 frame_number;
  VcBoardPicture digitised; /* used only if its size is not the encoder's */
  VcInputFrame frame;
  gint16 sound[2 * (MAX_RATE / 25 + 1)];
};

VcInput *
vc_input_new (void)
{
  VcInput *self = g_new0 (VcInput, 1);

  vc_picture_init (&self->frame.picture);
  self->frame.sound = self->sound;
  return self;
}

void
vc_input_free (VcInput *self)
{
  g_clear_pointer (&self->tape, vc_tape_free);
  g_free (self->tone.samples);
  vc_picture_clear (&self->digitised);
  vc_picture_clear (&self->frame.picture);
  g_free (self);
}

void
vc_input_load (VcInput *self, VcTape *tape)
{
  g_clear_pointer (&self->tape, vc_tape_free);
  self->tape = tape;
  self->frame_number = 0;
  self->started = FALSE;
}

void
vc_input_skip (VcInput *self, gint64 duration)
{
  if (self->started)
    self->frame_number += duration / vc_frames_to_time (1, self->is_50hz);
}

static gint
limit_size (gint size, gint maximum)
{
  return CLAMP (size, MIN_SIZE, maximum) & ~1;
}

static void
digitise (VcInput *self, const VcVideoInput *video, const VcBoardPicture *picture)
{
  if (video->quality >= VC_PICTURE_BROKEN && self->tape)
    vc_tape_draw (self->tape, picture);
  else if (video->quality >= VC_PICTURE_BROKEN)
    vc_bars_draw (picture, video, self->frame_number);
  vc_board_digitise_picture (video, picture, self->frame_number);
}

static void
take_picture (VcInput *self, const VcParams *params, const VcVideoInput *video)
{
  VcBoardPicture *picture = &self->frame.picture;
  gint width = limit_size (video->width, VC_PICTURE_WIDTH);
  gint height =
      limit_size (video->height / (vc_params_is_mpeg1 (params) ? 2 : 1), VC_PICTURE_MAX_HEIGHT);

  picture->width = limit_size ((gint) params->width, VC_PICTURE_WIDTH);
  picture->height = limit_size ((gint) params->height, VC_PICTURE_MAX_HEIGHT);
  if (params->video_mute & 1) {
    vc_picture_fill (picture, params->video_mute >> 8);
  } else if (ABS (width - picture->width) <= SIZE_TOLERANCE &&
      ABS (height - picture->height) <= SIZE_TOLERANCE) {
    digitise (self, video, picture);
  } else {
    /* The encoder cannot scale: it takes what fits. */
    if (!self->digitised.planes[0])
      vc_picture_init (&self->digitised);
    self->digitised.width = width;
    self->digitised.height = height;
    digitise (self, video, &self->digitised);
    vc_picture_fill (picture, VC_BLACK);
    vc_picture_copy (picture, &self->digitised);
  }
}

static void
take_sound (VcInput *self, const VcInputSetup *setup, VcAudioInput *audio)
{
  VcInputFrame *frame = &self->frame;
  gint64 ticks = vc_params_get_frame_ticks (&setup->params);
  gint64 position;

  if (audio->rate < MIN_RATE || audio->rate > MAX_RATE) {
    audio->rate = (gint) vc_params_get_audio (&setup->params).rate;
    audio->quality = VC_SOUND_SILENT;
  }
  if (setup->params.audio_mute)
    audio->quality = VC_SOUND_SILENT;
  position = av_rescale (self->frame_number * ticks, audio->rate, VC_PTS_HZ);
  frame->rate = audio->rate;
  frame->pairs = av_rescale ((self->frame_number + 1) * ticks, audio->rate, VC_PTS_HZ) - position;

  if (self->tape && !frame->ended)
    vc_tape_listen (self->tape, frame->rate, self->sound, frame->pairs);
  else
    vc_tone_read (&self->tone, audio, position, self->sound, frame->pairs);
  vc_board_digitise_sound (audio, self->sound, frame->pairs, position);
  for (guint i = 0; setup->sound_upset && i < 2 * frame->pairs; i++)
    self->sound[i] = self->sound[i / (2 * UPSET_HOLD) * (2 * UPSET_HOLD) + i % 2];
}

static void
follow_norm (VcInput *self, gboolean is_50hz)
{
  gint64 duration = vc_frames_to_time (1, is_50hz);

  if (is_50hz != self->is_50hz)
    self->frame_number =
        (vc_frames_to_time (self->frame_number, self->is_50hz) + duration - 1) / duration;
  self->is_50hz = is_50hz;
}

VcInputFrame *
vc_input_next (VcInput *self, const VcInputSetup *setup)
{
  VcInputFrame *frame = &self->frame;
  VcVideoInput video = setup->board.video;
  VcAudioInput audio = setup->board.audio;

  self->started = TRUE;
  follow_norm (self, setup->params.is_50hz != 0);
  frame->ended = self->tape &&
      !vc_tape_wind (self->tape, vc_frames_to_time (self->frame_number, self->is_50hz),
          vc_frames_to_time (1, self->is_50hz), setup->loop);
  /* The board hears of the end only after this frame. */
  if (frame->ended) {
    video.quality = MIN (video.quality, VC_PICTURE_SNOW);
    audio.quality = MIN (audio.quality, VC_SOUND_NOISE);
  }
  if ((video.is_50hz != 0) != self->is_50hz)
    video.quality = MIN (video.quality, VC_PICTURE_BROKEN);

  if (setup->wants_picture)
    take_picture (self, &setup->params, &video);
  if (setup->wants_sound)
    take_sound (self, setup, &audio);
  frame->vbi.count = 0;
  if (video.quality == VC_PICTURE_GOOD)
    vc_vbi_compose (&frame->vbi, self->is_50hz, self->frame_number);
  self->frame_number++;
  return frame;
}
