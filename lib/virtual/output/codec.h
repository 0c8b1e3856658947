/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libavcodec, standing in for the decoding silicon. */
#pragma once

#include "virtual/ffmpeg.h"

/* By name, since FFmpeg has other decoders for these formats, with other sample formats. */
#define VC_VIDEO_DECODER "mpeg2video"
#define VC_AUDIO_DECODER "mp2"

/* A decoder that keeps quiet about damaged data. Free it with avcodec_free_context(). */
AVCodecContext *vc_decoder_context_new (const gchar *name);
/* The next decoded frame, or NULL. Free it. */
AVFrame *vc_decoder_context_receive (AVCodecContext *context);
