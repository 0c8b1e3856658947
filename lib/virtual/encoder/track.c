/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/track.h"

#define NANOSECONDS ((AVRational){ 1, CX_SECOND })
#define LONGEST_GAP (10 * CX_SECOND)
#define LONGEST_OVERLAP (500 * CX_MSEC)
#define USUAL_FRAME_TIME (40 * CX_MSEC)
/* In a row, before a file counts as over: 256 MiB of junk in a transport stream. */
#define MOST_SETBACKS 4096

struct VcTrack {
  AVFormatContext *format;
  AVStream *stream;
  AVCodecContext *codec;
  AVPacket *packet;
  AVFrame *frame;
  gboolean has_frame;
  gboolean started;
  gint64 time;
  gint64 end;
  gint64 shift;
};

static gint
open_file (VcTrack *self, const gchar *path)
{
  g_autofree gchar *url = g_strconcat ("file:", path, NULL);
  AVDictionary *options = NULL;
  gint result;

  /* A playlist must not lead onto the network. */
  av_dict_set (&options, "protocol_whitelist", "file", 0);
  result = avformat_open_input (&self->format, url, NULL, &options);
  av_dict_free (&options);
  return result < 0 ? result : avformat_find_stream_info (self->format, NULL);
}

static gint
open_stream (VcTrack *self, enum AVMediaType type)
{
  const AVCodec *codec = NULL;
  gint index = av_find_best_stream (self->format, type, -1, -1, &codec, 0);
  gint result;

  if (index < 0)
    return index;
  self->stream = self->format->streams[index];
  for (guint i = 0; i < self->format->nb_streams; i++)
    self->format->streams[i]->discard = (gint) i == index ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
  self->codec = vc_ffmpeg_new_context (codec);
  self->packet = av_packet_alloc ();
  self->frame = av_frame_alloc ();
  if (!self->packet || !self->frame)
    return AVERROR (ENOMEM);
  result = avcodec_parameters_to_context (self->codec, self->stream->codecpar);
  self->codec->pkt_timebase = self->stream->time_base;
  return result < 0 ? result : avcodec_open2 (self->codec, codec, NULL);
}

VcTrack *
vc_track_open (const gchar *path, enum AVMediaType type, gint *cause)
{
  VcTrack *self = g_new0 (VcTrack, 1);

  *cause = open_file (self, path);
  if (*cause >= 0)
    *cause = open_stream (self, type);
  if (*cause >= 0)
    vc_track_advance (self);
  if (self->has_frame)
    return self;
  if (*cause >= 0)
    *cause = AVERROR_INVALIDDATA;
  vc_track_free (self);
  return NULL;
}

void
vc_track_free (VcTrack *self)
{
  av_frame_free (&self->frame);
  av_packet_free (&self->packet);
  avcodec_free_context (&self->codec);
  avformat_close_input (&self->format);
  g_free (self);
}

/* Gives the decoder a packet, or tells it of the end. FALSE if there was none to give just now. */
static gboolean
feed (VcTrack *self)
{
  gint result = av_read_frame (self->format, self->packet);

  /* A demuxer that is searching through junk says so every 64 KiB. */
  if (result == AVERROR (EAGAIN))
    return FALSE;
  if (result < 0 || self->packet->stream_index == self->stream->index)
    (void) avcodec_send_packet (self->codec, result < 0 ? NULL : self->packet);
  av_packet_unref (self->packet);
  return result >= 0;
}

/* Damage is passed over. A decoder that has reported some may still hold frames, and takes no
 * packet until it asks for one. */
static gboolean
decode (VcTrack *self)
{
  for (guint setbacks = 0; setbacks < MOST_SETBACKS;) {
    gint result = avcodec_receive_frame (self->codec, self->frame);

    if (result >= 0 || result == AVERROR_EOF)
      return result >= 0;
    setbacks = result == AVERROR (EAGAIN) && feed (self) ? 0 : setbacks + 1;
  }
  return FALSE;
}

static gint64
get_duration (const VcTrack *self)
{
  AVRational rate;

  if (self->frame->sample_rate > 0)
    return av_rescale (self->frame->nb_samples, CX_SECOND, self->frame->sample_rate);
  rate = av_guess_frame_rate (self->format, self->stream, self->frame);
  return rate.num > 0 && rate.den > 0 ? av_rescale (CX_SECOND, rate.den, rate.num)
                                      : USUAL_FRAME_TIME;
}

void
vc_track_advance (VcTrack *self)
{
  self->has_frame = decode (self);
  if (!self->has_frame)
    return;
  self->time = self->end;
  if (self->frame->best_effort_timestamp != AV_NOPTS_VALUE) {
    gint64 stamp =
        av_rescale_q (self->frame->best_effort_timestamp, self->stream->time_base, NANOSECONDS);
    gint64 step;

    stamp = CLAMP (stamp, G_MININT64 / 8, G_MAXINT64 / 8);
    step = stamp + self->shift - self->end;
    if (self->started && (step > LONGEST_GAP || step < -LONGEST_OVERLAP))
      self->shift -= step;
    self->time = stamp + self->shift;
  }
  self->started = TRUE;
  self->end = self->time + get_duration (self);
}

const AVFrame *
vc_track_peek (const VcTrack *self, gint64 *time)
{
  *time = self->time;
  return self->has_frame ? self->frame : NULL;
}

gint64
vc_track_get_end (const VcTrack *self)
{
  return self->end;
}
