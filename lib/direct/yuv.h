/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw video on the TV output: the host fills the picture buffers and flips between them. */
#pragma once

#include "direct/direct-private.h"

CxYuv *cx_yuv_new (void);
void cx_yuv_free (CxYuv *self);

/* Whether that part of decoder memory is clear of the picture buffers. */
gboolean cx_yuv_leaves_free (guint32 offset, guint32 size);

/* Sequences */
void cx_yuv_allocate (CxDirect *self);
/* Whether the display still shows a raw frame. */
gboolean cx_yuv_has_display (CxDirect *self);
/* Blanks that frame and returns the scaler to the firmware. */
void cx_yuv_give_back (CxDirect *self);
/* After a reload: shows the last frame again, which a still or a pause would not. */
void cx_yuv_restore (CxDirect *self);

/* Service */
void cx_yuv_set_active (CxDirect *self, gboolean active);
void cx_yuv_drop_frames (CxDirect *self);
/* The firmware is about to be reloaded. */
void cx_yuv_forget (CxDirect *self);
void cx_yuv_flip (CxDirect *self, const CxField *field);

void cx_yuv_get_buffer (CxBackend *backend, CxYuvBuffer *buffer);
gboolean cx_yuv_show (CxBackend *backend, const CxYuvGeometry *geometry, GError **error);
