/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/coder.h"

AVCodecContext *
vc_coder_new (enum AVCodecID id)
{
  return vc_ffmpeg_new_context (
      id == AV_CODEC_ID_MP2 ? avcodec_find_encoder_by_name ("mp2") : avcodec_find_encoder (id));
}

void
vc_coder_open (AVCodecContext *context)
{
  vc_coder_check (avcodec_open2 (context, NULL, NULL) >= 0);
}
