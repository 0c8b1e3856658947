/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a television picture of any decoded frame: BT.601, the top field first. Needs no lock. */
#pragma once

#include "virtual/encoder/picture.h"
#include "virtual/ffmpeg.h"

/* Starts out as zeros. */
typedef struct {
  struct SwsContext *scaler;
  struct VcFitterShape {
    gint from_width;
    gint from_height;
    gint to_width;
    gint to_height;
    enum AVPixelFormat format;
    enum AVColorRange range;
    enum AVColorSpace space;
  } shape;
} VcFitter;

/* Scales the frame to fill the picture, which is black if that cannot be done. */
void vc_fitter_draw (VcFitter *self, const AVFrame *frame, const VcBoardPicture *picture);
void vc_fitter_clear (VcFitter *self);
