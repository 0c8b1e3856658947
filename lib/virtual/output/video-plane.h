/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video layer. The firmware puts its pictures into card memory and programs the flip and scaler
 * registers just as a host does for YUV playback, so the layer is always drawn from those. */
#pragma once

#include "virtual/output/output.h"

typedef struct VcVideoPlane VcVideoPlane;

/* 4:2:0, at most 720x576. */
typedef struct {
  const guint8 *planes[3];
  gint strides[3];
  gint width;
  gint height;
  gboolean interlaced;
} VcVideoFrame;

/* Free it with g_free(). */
VcVideoPlane *vc_video_plane_new (VcCard *card);
/* Full screen, and green for want of a picture. */
void vc_video_plane_boot (VcVideoPlane *self);
/* What the init clip leaves: a working display, and black. */
void vc_video_plane_prime (VcVideoPlane *self);

/* For the firmware. */
void vc_video_plane_show (VcVideoPlane *self, const VcVideoFrame *frame);
/* Shows that field of an interlaced picture in both TV fields; VC_ANY_FIELD shows both again. */
void vc_video_plane_select_field (VcVideoPlane *self, gint parity);
void vc_video_plane_set_window (VcVideoPlane *self, const VcRect *window);
void vc_video_plane_fill_screen (VcVideoPlane *self);
void vc_video_plane_set_black (VcVideoPlane *self, gboolean black);

/* What the host does. */
void vc_video_plane_write_register (VcVideoPlane *self, guint32 address, guint32 value);
void vc_video_plane_transferred (VcVideoPlane *self, const VcTransfer *transfer);
/* Notes in `field` whether the host has flipped during it. */
void vc_video_plane_end_field (VcVideoPlane *self, VcField *field);

/* Draws every other line of a frame, from `top`, line `parity`. TRUE if a picture is in them. */
gboolean vc_video_plane_draw (VcVideoPlane *self, const VcLine *top, gint height, gint parity);
