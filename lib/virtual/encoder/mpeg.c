/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/mpeg.h"

#include "virtual/encoder/audio-coder.h"
#include "virtual/encoder/filters.h"
#include "virtual/encoder/mux.h"

struct VcMpeg {
  const VcParams *params;
  GQueue *chunks;
  GArray *index;
  VcFilters filters;
  VcVideoCoder *video;
  VcAudioCoder *audio;
  VcMux *mux;
  guint64 frames;
  guint skipped; /* since the last frame that was kept */
};

static void
take_picture (gpointer user_data, const VcCodedPicture *picture)
{
  VcMpeg *self = user_data;
  VcIndexEntry entry = {
    vc_mux_add_picture (self->mux, picture),
    picture->size,
    picture->type,
    picture->pts & VC_PTS_MASK,
  };

  g_array_append_val (self->index, entry);
}

static void
take_audio (gpointer user_data, const guint8 *data, gsize size, gint64 pts)
{
  VcMpeg *self = user_data;

  vc_mux_add_audio (self->mux, data, size, pts);
}

VcMpeg *
vc_mpeg_new (const VcParams *params, GQueue *chunks, GArray *index)
{
  VcMpeg *self = g_new0 (VcMpeg, 1);

  self->params = params;
  self->chunks = chunks;
  self->index = index;
  self->video = vc_video_coder_new (params, take_picture, self);
  self->mux = vc_mux_new (params);
  return self;
}

void
vc_mpeg_free (VcMpeg *self)
{
  vc_filters_clear (&self->filters);
  vc_video_coder_free (self->video);
  g_clear_pointer (&self->audio, vc_audio_coder_free);
  vc_mux_free (self->mux);
  g_free (self);
}

static void
make_chunks (VcMpeg *self)
{
  GByteArray *output = vc_mux_get_output (self->mux);

  /* Nothing is connected to the other ports. */
  for (guint at = 0; self->params->output_port == 0 && at < output->len; at += VC_MAX_MPEG_CHUNK) {
    VcChunk *chunk = vc_chunk_new (VC_STREAM_MPEG, MIN (output->len - at, VC_MAX_MPEG_CHUNK), 0);

    memcpy (chunk->data, output->data + at, chunk->size);
    g_queue_push_tail (self->chunks, chunk);
  }
  g_byte_array_set_size (output, 0);
}

void
vc_mpeg_add (VcMpeg *self, const VcInputFrame *frame, gint64 pts)
{
  const VcParams *params = self->params;

  if (!self->audio)
    self->audio = vc_audio_coder_new (params, pts, take_audio, self);
  vc_audio_coder_add (
      self->audio, frame->sound, frame->pairs, pts + vc_params_get_frame_ticks (params));

  if (self->frames > 0 && self->skipped < params->frame_skip) {
    self->skipped++;
  } else {
    self->skipped = 0;
    vc_filters_apply (&self->filters, params, &frame->picture);
    vc_video_coder_add (self->video, &frame->picture, pts);
  }
  if (++self->frames % params->block_size == 0)
    make_chunks (self);
}

gboolean
vc_mpeg_is_at_gop_end (const VcMpeg *self)
{
  return vc_video_coder_is_at_gop_end (self->video);
}

void
vc_mpeg_finish (VcMpeg *self)
{
  if (self->audio)
    vc_audio_coder_drain (self->audio);
  vc_video_coder_drain (self->video);
  vc_mux_finish (self->mux);
  make_chunks (self);
}
