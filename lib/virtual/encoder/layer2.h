/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What libavcodec's Layer II encoder lacks: joint stereo, the checksum and the header's flags. */
#pragma once

#include "virtual/encoder/params.h"

/* Rewrites a plain mono or stereo frame in place, to be as `format` says. */
void vc_layer2_reframe (guint8 *data, gsize size, const VcAudioFormat *format);
