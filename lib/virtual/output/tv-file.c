/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/tv-file.h"

#include "virtual/options.h"
#include "virtual/output/stamp.h"

#include "virtual/ffmpeg.h"

typedef struct {
  const gchar *suffix;
  const gchar *muxer;
  enum AVCodecID codec;
  gboolean has_sound;
} Kind;

/* FFVHUFF takes a fifth of FFV1's time. */
static const Kind kinds[] = {
  { ".y4m", "yuv4mpegpipe", AV_CODEC_ID_WRAPPED_AVFRAME, FALSE },
  { ".mkv", "matroska", AV_CODEC_ID_FFVHUFF, TRUE },
};

enum {
  VIDEO,
  SOUND,
};

struct VcTvFile {
  gchar *path;
  const Kind *kind;
  gboolean failed;
  AVFormatContext *muxer;
  AVCodecContext *encoder;
  AVFrame *picture;
  VcTvFrame *encoded; /* what `packet` holds */
  AVPacket *packet;
  gint64 video_time; /* ticks */
  gint64 samples;
};

static void
free_file (VcTvFile *self)
{
  g_clear_pointer (&self->encoded, vc_tv_frame_unref);
  av_packet_free (&self->packet);
  av_frame_free (&self->picture);
  avcodec_free_context (&self->encoder);
  avformat_free_context (self->muxer);
  g_free (self->path);
  g_free (self);
}

static const Kind *
find_kind (const gchar *path)
{
  g_autofree gchar *lower = g_ascii_strdown (path, -1);

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (g_str_has_suffix (lower, kinds[i].suffix))
      return &kinds[i];
  }
  return NULL;
}

static gint
open_muxer (VcTvFile *self)
{
  g_autofree gchar *url = g_strconcat ("file:", self->path, NULL);
  const AVCodec *codec = avcodec_find_encoder (self->kind->codec);
  gint status = avformat_alloc_output_context2 (&self->muxer, NULL, self->kind->muxer, NULL);

  if (status < 0 || !codec)
    return status < 0 ? status : AVERROR_ENCODER_NOT_FOUND;
  self->encoder = vc_ffmpeg_new_context (codec);
  self->picture = av_frame_alloc ();
  self->packet = av_packet_alloc ();
  if (!self->picture || !self->packet)
    return AVERROR (ENOMEM);
  return avio_open (&self->muxer->pb, url, AVIO_FLAG_WRITE);
}

VcTvFile *
vc_tv_file_open (const gchar *path, GError **error)
{
  const Kind *kind = find_kind (path);
  VcTvFile *self;
  gint status;

  if (!kind) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
        "The virtual card cannot record its output as \"%s\". Give a name that ends in .mkv, or in "
        ".y4m for the picture alone.",
        path);
    return NULL;
  }

  self = g_new0 (VcTvFile, 1);
  self->path = g_strdup (path);
  self->kind = kind;
  if ((status = open_muxer (self)) < 0) {
    g_set_error (error, VC_ERROR,
        status == AVERROR (EACCES) ? CX2341X_ERROR_PERMISSION : CX2341X_ERROR_INVALID,
        "The virtual card cannot write its output to \"%s\": %s. Give a file in a folder that you "
        "can write to.",
        path, av_err2str (status));
    g_clear_pointer (&self, free_file);
  }
  return self;
}

static gboolean
check (VcTvFile *self, gint status)
{
  if (status < 0 && !self->failed) {
    self->failed = TRUE;
    g_warning (
        "The virtual card's output \"%s\" is incomplete: %s.", self->path, av_err2str (status));
  }
  return !self->failed;
}

static gint
add_video_stream (VcTvFile *self, const VcTvFormat *format)
{
  AVCodecContext *encoder = self->encoder;
  AVStream *stream = avformat_new_stream (self->muxer, NULL);
  AVRational shape = format->widescreen ? (AVRational){ 16, 9 } : (AVRational){ 4, 3 };
  gint status;

  encoder->width = self->picture->width = VC_PICTURE_WIDTH;
  encoder->height = self->picture->height = vc_picture_height (format->is_50hz);
  encoder->pix_fmt = self->picture->format = AV_PIX_FMT_YUV444P;
  encoder->framerate = format->is_50hz ? (AVRational){ 25, 1 } : (AVRational){ 30000, 1001 };
  encoder->time_base = av_inv_q (encoder->framerate);
  encoder->sample_aspect_ratio = av_mul_q (shape, (AVRational){ encoder->height, encoder->width });
  encoder->field_order = format->bottom_first ? AV_FIELD_BB : AV_FIELD_TT;
  encoder->color_range = AVCOL_RANGE_MPEG;
  encoder->colorspace = format->is_50hz ? AVCOL_SPC_BT470BG : AVCOL_SPC_SMPTE170M;
  encoder->color_primaries = format->is_50hz ? AVCOL_PRI_BT470BG : AVCOL_PRI_SMPTE170M;
  encoder->color_trc = AVCOL_TRC_SMPTE170M;
  if (!stream)
    return AVERROR (ENOMEM);
  if ((status = avcodec_open2 (encoder, NULL, NULL)) < 0 ||
      (status = av_frame_get_buffer (self->picture, 0)) < 0)
    return status;

  stream->time_base = encoder->time_base;
  stream->avg_frame_rate = encoder->framerate;
  stream->sample_aspect_ratio = encoder->sample_aspect_ratio;
  return avcodec_parameters_from_context (stream->codecpar, encoder);
}

static gint
add_sound_stream (VcTvFile *self)
{
  AVStream *stream = avformat_new_stream (self->muxer, NULL);

  if (!stream)
    return AVERROR (ENOMEM);
  stream->time_base = (AVRational){ 1, VC_SOUND_RATE };
  stream->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
  stream->codecpar->codec_id =
      G_BYTE_ORDER == G_LITTLE_ENDIAN ? AV_CODEC_ID_PCM_S16LE : AV_CODEC_ID_PCM_S16BE;
  stream->codecpar->format = AV_SAMPLE_FMT_S16;
  stream->codecpar->bits_per_coded_sample = 16;
  stream->codecpar->sample_rate = VC_SOUND_RATE;
  stream->codecpar->ch_layout = (AVChannelLayout) AV_CHANNEL_LAYOUT_STEREO;
  return 0;
}

void
vc_tv_file_write_header (VcTvFile *self, const VcTvFormat *format)
{
  if (check (self, add_video_stream (self, format)) &&
      (!self->kind->has_sound || check (self, add_sound_stream (self))))
    check (self, avformat_write_header (self->muxer, NULL));
}

/* Frames and their sound come in order, so they need no interleaving. */
static void
write_packet (
    VcTvFile *self, AVPacket *packet, gint stream, gint64 time, gint64 duration, gint rate)
{
  packet->stream_index = stream;
  packet->pts = packet->dts = time;
  packet->duration = duration;
  packet->flags |= AV_PKT_FLAG_KEY;
  av_packet_rescale_ts (packet, (AVRational){ 1, rate }, self->muxer->streams[stream]->time_base);
  check (self, av_write_frame (self->muxer, packet));
}

void
vc_tv_file_write_sound (VcTvFile *self, const VcSample *samples, guint count)
{
  AVPacket *packet;

  if (self->failed || !self->kind->has_sound || count == 0)
    return;
  packet = av_packet_alloc ();
  if (check (self,
          packet ? av_new_packet (packet, (gint) (count * sizeof *samples)) : AVERROR (ENOMEM))) {
    if (samples)
      memcpy (packet->data, samples, packet->size);
    else
      memset (packet->data, 0, packet->size);
    write_packet (self, packet, SOUND, self->samples, count, VC_SOUND_RATE);
    self->samples += count;
  }
  av_packet_free (&packet);
}

/* Returns by how many ticks the sound is then ahead of the video. */
static gint64
fill_with_silence (VcTvFile *self)
{
  gint64 missing =
      av_rescale (self->video_time, VC_SOUND_RATE, VC_TICKS_PER_SECOND) - self->samples;

  /* At 60 Hz a frame is not a whole number of samples. */
  if (missing > 2)
    vc_tv_file_write_sound (self, NULL, missing);
  return av_rescale (self->samples + 2, VC_TICKS_PER_SECOND, VC_SOUND_RATE) - self->video_time;
}

static gint
encode (VcTvFile *self, VcTvFrame *frame, gboolean keep_size)
{
  AVFrame *picture = self->picture;
  gint height = vc_picture_height (frame->is_50hz);
  gint status;

  av_packet_unref (self->packet);
  if ((status = av_frame_make_writable (picture)) < 0)
    return status;
  for (gint plane = 0; plane < 3; plane++) {
    for (gint y = 0; y < picture->height; y++) {
      gint from = keep_size ? y : y / 2 * height / picture->height * 2 + y % 2;
      guint8 *to = picture->data[plane] + y * picture->linesize[plane];

      if (from < height)
        memcpy (to, frame->planes[plane] + from * VC_PICTURE_WIDTH, VC_PICTURE_WIDTH);
      else
        memset (to, plane == 0 ? 16 : 128, VC_PICTURE_WIDTH);
    }
  }

  g_clear_pointer (&self->encoded, vc_tv_frame_unref);
  self->encoded = vc_tv_frame_ref (frame);
  status = avcodec_send_frame (self->encoder, picture);
  return status < 0 ? status : avcodec_receive_packet (self->encoder, self->packet);
}

void
vc_tv_file_write_frame (VcTvFile *self, VcTvFrame *frame, gboolean keep_size)
{
  gint64 duration = 2 * vc_field_ticks (frame->is_50hz);
  gint64 sound_lead;

  if (self->failed || (frame != self->encoded && !check (self, encode (self, frame, keep_size))))
    return;
  sound_lead = fill_with_silence (self);
  self->video_time += MAX (sound_lead, 0) / duration * duration;
  /* A file without timestamps just counts frames, whatever their norm. */
  if (!self->kind->has_sound)
    duration = av_rescale_q (1, self->encoder->time_base, (AVRational){ 1, VC_TICKS_PER_SECOND });
  write_packet (self, self->packet, VIDEO, self->video_time, duration, VC_TICKS_PER_SECOND);
  self->video_time += duration;
}

void
vc_tv_file_close (VcTvFile *self)
{
  fill_with_silence (self);
  if (!self->failed)
    check (self, av_write_trailer (self->muxer));
  check (self, avio_closep (&self->muxer->pb));
  free_file (self);
}
