/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One frame of the TV picture: BT.601, 4:4:4. Shared between threads once it has been drawn. */
#pragma once

#include "virtual/analogue.h"

typedef struct {
  gboolean is_50hz;
  gboolean has_video;   /* a picture of the decoder's or the host's is in it */
  gboolean has_overlay; /* some of the OSD is */
  guint8 planes[3][VC_PICTURE_WIDTH * VC_PICTURE_MAX_HEIGHT];
} VcTvFrame;

/* Its pixels are undefined. */
static inline VcTvFrame *
vc_tv_frame_new (gboolean is_50hz)
{
  VcTvFrame *frame = g_atomic_rc_box_new (VcTvFrame);

  frame->is_50hz = is_50hz;
  frame->has_video = frame->has_overlay = FALSE;
  return frame;
}

static inline VcTvFrame *
vc_tv_frame_ref (VcTvFrame *frame)
{
  return g_atomic_rc_box_acquire (frame);
}

static inline void
vc_tv_frame_unref (VcTvFrame *frame)
{
  g_atomic_rc_box_release (frame);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VcTvFrame, vc_tv_frame_unref)
