/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The television signal at the card's inputs. */
#pragma once

#include "virtual/card.h"

#include <cx2341x/vbi.h>

enum {
  VC_PICTURE_WIDTH = 720,
  VC_PICTURE_MAX_HEIGHT = 576,
};

typedef struct {
  guint count;
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];
} VcVbi;

/* One frame time of the signal, as the digitiser and the sound chip deliver it. */
typedef struct {
  gboolean is_50hz;
  gint width; /* 720 by 480 or 576, unless the digitiser scales */
  gint height;
  const guint8 *planes[3]; /* Y, Cb, Cr; BT.601, 4:2:0 */
  gint strides[3];
  const gint16 *sound; /* left and right, interleaved */
  guint sound_frames;  /* pairs */
  guint sound_rate;    /* Hz */
  const VcVbi *vbi;
} VcAnalogueFrame;

static inline gint
vc_picture_height (gboolean is_50hz)
{
  return is_50hz ? 576 : 480;
}

/* When frame number `frames` begins, in ns after frame 0. */
static inline gint64
vc_frames_to_time (gint64 frames, gboolean is_50hz)
{
  return is_50hz ? frames * 40 * CX_MSEC : frames * 1001 * (100 * CX_USEC) / 3;
}
