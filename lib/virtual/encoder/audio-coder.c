/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/audio-coder.h"

#include "virtual/encoder/coder.h"
#include "virtual/encoder/layer2.h"

#define FRAME_PAIRS 1152
/* Frames are whole samples long, so a source that keeps step is never further out than this. */
#define SLACK_PAIRS 2

struct VcAudioCoder {
  const VcParams *params;
  VcAudioFrameFunc func;
  gpointer user_data;
  guint rate;
  gint64 first_pts;

  AVCodecContext *context;
  AVFrame *frame;
  AVPacket *packet;
  gint64 taken; /* pairs */
  gint64 coded;
  gint16 samples[2 * FRAME_PAIRS];
};

VcAudioCoder *
vc_audio_coder_new (const VcParams *params, gint64 pts, VcAudioFrameFunc func, gpointer user_data)
{
  VcAudioCoder *self = g_new0 (VcAudioCoder, 1);

  self->params = params;
  self->func = func;
  self->user_data = user_data;
  self->rate = vc_params_get_audio (params).rate;
  self->first_pts = pts;
  self->frame = av_frame_alloc ();
  self->packet = av_packet_alloc ();
  vc_coder_check (self->frame && self->packet);
  return self;
}

void
vc_audio_coder_free (VcAudioCoder *self)
{
  avcodec_free_context (&self->context);
  av_frame_free (&self->frame);
  av_packet_free (&self->packet);
  g_free (self);
}

static void
open_context (VcAudioCoder *self, const VcAudioFormat *format, gint channels)
{
  avcodec_free_context (&self->context);
  self->context = vc_coder_new (AV_CODEC_ID_MP2);
  self->context->sample_fmt = AV_SAMPLE_FMT_S16;
  self->context->sample_rate = (gint) format->rate;
  self->context->time_base = (AVRational){ 1, (gint) format->rate };
  self->context->bit_rate = format->bit_rate;
  av_channel_layout_default (&self->context->ch_layout, channels);
  vc_coder_open (self->context);

  self->frame->format = AV_SAMPLE_FMT_S16;
  self->frame->nb_samples = FRAME_PAIRS;
  self->frame->data[0] = (guint8 *) self->samples;
  self->frame->linesize[0] = FRAME_PAIRS * channels * (gint) sizeof (gint16);
  av_channel_layout_default (&self->frame->ch_layout, channels);
}

static void
encode (VcAudioCoder *self)
{
  VcAudioFormat format = vc_params_get_audio (self->params);
  gint channels = format.mode == VC_AUDIO_MONO ? 1 : 2;

  if (!self->context || self->context->ch_layout.nb_channels != channels)
    open_context (self, &format, channels);
  for (guint i = 0; channels == 1 && i < FRAME_PAIRS; i++)
    self->samples[i] = (self->samples[2 * i] + self->samples[2 * i + 1]) / 2;
  self->frame->pts = self->coded;
  vc_coder_check (avcodec_send_frame (self->context, self->frame) >= 0);
  while (avcodec_receive_packet (self->context, self->packet) >= 0) {
    /* The filter banks delay the sound, which an earlier timestamp makes up for. */
    gint64 position = self->coded - self->context->initial_padding;

    vc_layer2_reframe (self->packet->data, self->packet->size, &format);
    self->func (self->user_data, self->packet->data, self->packet->size,
        self->first_pts + av_rescale (position, VC_PTS_HZ, self->rate));
    self->coded += FRAME_PAIRS;
    av_packet_unref (self->packet);
  }
}

/* NULL is silence. */
static void
take (VcAudioCoder *self, const gint16 *sound, guint pairs)
{
  for (guint done = 0; done < pairs;) {
    guint filled = self->taken % FRAME_PAIRS;
    guint count = MIN (pairs - done, FRAME_PAIRS - filled);
    gsize size = 2 * sizeof (gint16) * count;

    if (sound)
      memcpy (self->samples + 2 * filled, sound + 2 * done, size);
    else
      memset (self->samples + 2 * filled, 0, size);
    done += count;
    self->taken += count;
    if (filled + count == FRAME_PAIRS)
      encode (self);
  }
}

/* If the board's audio clock is not the encoder's, the pitch is wrong and the sound is cut or
 * padded at every frame. */
void
vc_audio_coder_add (VcAudioCoder *self, const gint16 *sound, guint pairs, gint64 end_pts)
{
  gint64 due = av_rescale (end_pts - self->first_pts, self->rate, VC_PTS_HZ) - self->taken;

  take (self, sound, pairs > due + SLACK_PAIRS ? MAX (due, 0) : pairs);
  if (due > pairs + SLACK_PAIRS)
    take (self, NULL, due - pairs);
}

void
vc_audio_coder_drain (VcAudioCoder *self)
{
  if (self->taken % FRAME_PAIRS != 0)
    take (self, NULL, FRAME_PAIRS - self->taken % FRAME_PAIRS);
}
