/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/codec.h"

AVCodecContext *
vc_decoder_context_new (const gchar *name)
{
  const AVCodec *codec = avcodec_find_decoder_by_name (name);
  AVCodecContext *context = avcodec_alloc_context3 (codec);

  if (context) {
    context->log_level_offset = AV_LOG_TRACE;
    context->thread_count = 1;
  }
  if (!context || avcodec_open2 (context, codec, NULL) < 0)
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
