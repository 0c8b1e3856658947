/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/codec.h"

AVCodecContext *
vc_decoder_context_new (const gchar *name)
{
  AVCodecContext *context = vc_ffmpeg_new_context (avcodec_find_decoder_by_name (name));

  /* The sound decoder can also give the channels interleaved. */
  context->request_sample_fmt = AV_SAMPLE_FMT_S16P;
  if (avcodec_open2 (context, NULL, NULL) < 0)
    g_error ("Out of memory");
  return context;
}

AVFrame *
vc_decoder_context_receive (AVCodecContext *context)
{
  AVFrame *frame = av_frame_alloc ();

  if (frame && avcodec_receive_frame (context, frame) < 0)
    av_frame_free (&frame);
  return frame;
}
