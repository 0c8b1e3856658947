/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CxDecoderOps on ivtv. decoder.c takes and leaves the decoder and picks by source; decoder-mpeg.c
 * and decoder-yuv.c drive the two nodes. */
#pragma once

#include "kernel/kernel-private.h"

typedef enum {
  CX_STEP_NONE,
  CX_STEP_OWED,
  CX_STEP_SENT,
} CxStep;

struct CxKernelDecoder {
  CxDecoderSource source;
  int fd;     /* the node of that source */
  int vbi_fd; /* opened when first needed */
  gboolean running;
  gboolean suspended; /* it ran before the reload */
  Cx2341xArea window; /* empty until it is set */
  gboolean wss_sent;

  /* MPEG */
  int event_fd;
  gint speed;
  gboolean paused;
  gboolean stepping; /* the driver's speed is that of single steps */
  CxStep step;
  gint64 step_time; /* when it was sent, or else when the decoder was last fed */
  gint64 step_pts;  /* of the picture that it leaves, or CX_NO_PTS */
  gsize block_fill; /* of the driver's current buffer */

  /* YUV */
  guint8 *frame;
  CxYuvGeometry geometry; /* of `frame`; empty unless that is on the TV */
  guint32 field_order;    /* V4L2_FIELD_, as the driver has it */
};

static inline struct v4l2_rect
cx_area_to_rect (const Cx2341xArea *area)
{
  return (struct v4l2_rect){ area->x, area->y, area->width, area->height };
}

/* For g_free(). */
CxKernelDecoder *cx_kernel_decoder_new (void);
gboolean cx_kernel_decoder_is_running (CxKernel *self);

/* What takes a CxBackend takes the decoder lock too. All others below need it held. */

/* Around a reload. */
void cx_kernel_decoder_suspend (CxKernel *self);
gboolean cx_kernel_decoder_restore (CxKernel *self, GError **error);

gboolean cx_kernel_decoder_open (CxBackend *backend, CxDecoderSource source, GError **error);
void cx_kernel_decoder_close (CxBackend *backend, gboolean black);
gboolean cx_kernel_decoder_start (CxBackend *backend, GError **error);
gboolean cx_kernel_decoder_stop (CxBackend *backend, gboolean black, GError **error);
gboolean cx_kernel_decoder_set_window (
    CxBackend *backend, const Cx2341xArea *window, GError **error);
gboolean cx_kernel_decoder_put_vbi (
    CxBackend *backend, const Cx2341xVbiLine *lines, guint count, GError **error);

gboolean cx_kernel_mpeg_open (CxKernel *self, GError **error);
gboolean cx_kernel_mpeg_start (CxKernel *self, GError **error);
gboolean cx_kernel_mpeg_restore (CxKernel *self, GError **error);
gboolean cx_kernel_mpeg_stop (CxKernel *self, gboolean black, GError **error);
gssize cx_kernel_mpeg_write (CxBackend *backend, const guint8 *data, gsize size, gint64 timeout,
    GCancellable *cancellable, GError **error);
gboolean cx_kernel_mpeg_get_status (CxBackend *backend, CxDecoderStatus *status, GError **error);
gboolean cx_kernel_mpeg_pause (CxBackend *backend, GError **error);
gboolean cx_kernel_mpeg_set_speed (CxBackend *backend, gint speed, GError **error);
gboolean cx_kernel_mpeg_step (CxBackend *backend, GError **error);

gboolean cx_kernel_yuv_open (CxKernel *self, GError **error);
gboolean cx_kernel_yuv_start (CxKernel *self, GError **error);
gboolean cx_kernel_yuv_restore (CxKernel *self, GError **error);
gboolean cx_kernel_yuv_stop (CxKernel *self, gboolean black, GError **error);
void cx_kernel_yuv_get_buffer (CxBackend *backend, CxYuvBuffer *buffer);
gboolean cx_kernel_yuv_show (CxBackend *backend, const CxYuvGeometry *geometry, GError **error);
