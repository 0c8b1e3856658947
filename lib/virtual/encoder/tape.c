/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/tape.h"

#include "virtual/encoder/fitter.h"
#include "virtual/encoder/track.h"

#define PAIR_SIZE (2 * sizeof (gint16))
/* Timestamps are rounded, so sound is moved only when it is further out than this. */
#define SOUND_TOLERANCE (10 * CX_MSEC)

struct VcTape {
  gchar *path;
  VcTrack *video;
  VcTrack *audio;
  gint64 zero;   /* the file's time of its first picture */
  gint64 origin; /* the signal's time at which this pass began */
  gint64 time;   /* the file's time now */

  AVFrame *shown;
  guint pictures; /* in this pass */
  VcFitter fitter;

  SwrContext *resampler;
  AVFrame *resampled;
  guint rate;
  GArray *sound;   /* of pairs, from `sound_at` on */
  gint64 sound_at; /* pairs after `zero` */
  gboolean sound_flows;
};

static void
close_tracks (VcTape *self)
{
  g_clear_pointer (&self->video, vc_track_free);
  g_clear_pointer (&self->audio, vc_track_free);
}

/* Returns FFmpeg's error code if there is neither picture nor sound. */
static gint
begin_pass (VcTape *self)
{
  gint video_cause;
  gint audio_cause;

  close_tracks (self);
  self->video = vc_track_open (self->path, AVMEDIA_TYPE_VIDEO, &video_cause);
  if (self->video || video_cause == AVERROR_STREAM_NOT_FOUND)
    self->audio = vc_track_open (self->path, AVMEDIA_TYPE_AUDIO, &audio_cause);
  if (!self->video && !self->audio)
    return video_cause;
  vc_track_peek (self->video ? self->video : self->audio, &self->zero);
  self->pictures = 0;
  self->rate = 0;
  return 0;
}

VcTape *
vc_tape_open (const gchar *path, GError **error)
{
  FILE *file = vc_option_open ("input", path, "rb", error);
  VcTape *self;
  gint result;

  if (!file)
    return NULL;
  fclose (file);
  self = g_new0 (VcTape, 1);
  self->path = g_strdup (path);
  self->shown = av_frame_alloc ();
  self->resampled = av_frame_alloc ();
  self->resampler = swr_alloc ();
  self->sound = g_array_new (FALSE, TRUE, PAIR_SIZE);
  result = self->shown && self->resampled && self->resampler ? begin_pass (self) : AVERROR (ENOMEM);
  if (result == 0)
    return self;
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card cannot play its input file \"%s\": %s. Give a video or sound file that "
      "FFmpeg can decode.",
      path, av_err2str (result));
  vc_tape_free (self);
  return NULL;
}

void
vc_tape_free (VcTape *self)
{
  close_tracks (self);
  av_frame_free (&self->shown);
  av_frame_free (&self->resampled);
  vc_fitter_clear (&self->fitter);
  swr_free (&self->resampler);
  g_array_unref (self->sound);
  g_free (self->path);
  g_free (self);
}

static void
wind_pictures (VcTape *self, gint64 until)
{
  const AVFrame *frame;
  gint64 time;

  while (self->video && (frame = vc_track_peek (self->video, &time)) && time < until) {
    av_frame_unref (self->shown);
    av_frame_ref (self->shown, frame);
    self->pictures++;
    vc_track_advance (self->video);
  }
}

/* Passes over sound that nobody has listened to. */
static void
wind_sound (VcTape *self)
{
  gint64 time;

  while (self->audio && vc_track_peek (self->audio, &time) &&
      vc_track_get_end (self->audio) < self->time)
    vc_track_advance (self->audio);
}

static gboolean
is_over (const VcTrack *track, gint64 time)
{
  gint64 next;

  return !track || (!vc_track_peek (track, &next) && vc_track_get_end (track) <= time);
}

static gboolean
wind_to (VcTape *self, gint64 time, gint64 duration)
{
  self->time = self->zero + time - self->origin;
  wind_pictures (self, self->time + duration / 2);
  wind_sound (self);
  /* Codecs pad the sound, which must not add a frame. */
  return !is_over (self->video, self->time + duration / 2) ||
      (self->audio && vc_track_get_end (self->audio) > self->time + duration) ||
      !is_over (self->audio, self->time + duration);
}

gboolean
vc_tape_wind (VcTape *self, gint64 time, gint64 duration, gboolean loop)
{
  if (wind_to (self, time, duration))
    return TRUE;
  if (!loop)
    return FALSE;
  if (self->pictures == 1 && !self->audio)
    return TRUE;
  self->origin = time;
  if (begin_pass (self) != 0)
    return FALSE;
  wind_to (self, time, duration);
  return TRUE;
}

void
vc_tape_draw (VcTape *self, const VcBoardPicture *picture)
{
  vc_fitter_draw (&self->fitter, self->shown, picture);
}

static gint64
count_pairs (const VcTape *self, gint64 duration)
{
  return av_rescale (duration, self->rate, CX_SECOND);
}

static gboolean
resample (VcTape *self, const AVFrame *frame)
{
  AVFrame *input = av_frame_clone (frame);
  gint result = AVERROR_INPUT_CHANGED;

  if (!input)
    return FALSE;
  if (input->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
    av_channel_layout_default (&input->ch_layout, frame->ch_layout.nb_channels);
  /* Mono would come out 3 dB down. */
  av_opt_set_double (
      self->resampler, "rematrix_volume", frame->ch_layout.nb_channels == 1 ? G_SQRT2 : 1, 0);
  for (guint attempt = 0; attempt < 2 && result < 0; attempt++) {
    if (attempt > 0)
      swr_close (self->resampler);
    av_frame_unref (self->resampled);
    self->resampled->format = AV_SAMPLE_FMT_S16;
    self->resampled->sample_rate = (gint) self->rate;
    av_channel_layout_default (&self->resampled->ch_layout, 2);
    result = swr_convert_frame (self->resampler, self->resampled, input);
  }
  av_frame_free (&input);
  return result >= 0;
}

/* Adds a frame of sound, or silence up to `goal` if that frame is not due before. */
static void
add_sound (VcTape *self, gint64 goal)
{
  gint64 time = 0;
  const AVFrame *frame = self->audio ? vc_track_peek (self->audio, &time) : NULL;
  gint64 end = self->sound_at + self->sound->len;
  gint64 start = frame ? count_pairs (self, time - self->zero) : G_MAXINT64 / 2;
  gint64 tolerance = self->sound_flows ? count_pairs (self, SOUND_TOLERANCE) : 0;
  gint64 overlap = end - start > tolerance ? end - start : 0;

  if (!frame || start - end > tolerance) {
    g_array_set_size (self->sound, MIN (start, goal) - self->sound_at);
    self->sound_flows = FALSE;
    return;
  }
  if (resample (self, frame) && overlap < self->resampled->nb_samples) {
    g_array_append_vals (self->sound, self->resampled->data[0] + overlap * PAIR_SIZE,
        self->resampled->nb_samples - overlap);
    self->sound_flows = TRUE;
  }
  vc_track_advance (self->audio);
}

void
vc_tape_listen (VcTape *self, guint rate, gint16 *samples, guint pairs)
{
  gboolean changed = rate != self->rate;
  gint64 position;

  self->rate = rate;
  position = count_pairs (self, self->time - self->zero);
  if (changed || ABS (position - self->sound_at) > count_pairs (self, SOUND_TOLERANCE)) {
    swr_close (self->resampler);
    g_array_set_size (self->sound, 0);
    self->sound_at = position;
    self->sound_flows = FALSE;
  }
  while (self->sound->len < pairs)
    add_sound (self, self->sound_at + pairs);
  memcpy (samples, self->sound->data, pairs * PAIR_SIZE);
  g_array_remove_range (self->sound, 0, pairs);
  self->sound_at += pairs;
}
