/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libavcodec, standing in for the encoding silicon. */
#pragma once

#include "virtual/ffmpeg.h"
#include <glib.h>

/* A quiet encoder, to be set up and then opened. Free it with avcodec_free_context(). */
AVCodecContext *vc_coder_new (enum AVCodecID id);
/* The settings have been checked, so only a lack of memory can make these fail. */
void vc_coder_open (AVCodecContext *context);

static inline void
vc_coder_check (gboolean succeeded)
{
  if (!succeeded)
    g_error ("libavcodec could not encode for the virtual card");
}
