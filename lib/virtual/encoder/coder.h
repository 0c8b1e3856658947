/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libavcodec, standing in for the encoding silicon. */
#pragma once

#include <glib.h>
#include <libavcodec/avcodec.h>

/* Whether this FFmpeg has the encoders that the model needs. */
gboolean vc_coders_exist (void);
/* A quiet encoder, to be set up and then opened. Free it with avcodec_free_context(). */
AVCodecContext *vc_coder_new (enum AVCodecID id);
/* The settings have been checked, so only a lack of memory can make these fail. */
void vc_coder_open (AVCodecContext *context);
void vc_coder_check (gboolean succeeded);
