/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CxCaptureOps on V4L2. */
#pragma once

#include "kernel/kernel-private.h"

/* For g_free(). */
CxKernelCapture *cx_kernel_capture_new (void);

gboolean cx_kernel_capture_configure (
    CxBackend *backend, const Cx2341xSettings *settings, gboolean sliced_vbi, GError **error);
gboolean cx_kernel_capture_start (CxBackend *backend, CxStream stream, const CxCaptureSink *sink,
    gpointer user_data, GError **error);
void cx_kernel_capture_stop (CxBackend *backend, CxStream stream);
gboolean cx_kernel_capture_set_paused (CxBackend *backend, gboolean paused, GError **error);

/* Around a reload, with the capture lock held: stop the streams, and start them again in the
 * driver. */
void cx_kernel_capture_suspend (CxKernel *self);
gboolean cx_kernel_capture_restore (CxKernel *self, GError **error);
/* After it, with no lock held: delivers them again, or ends them with `failure`. */
void cx_kernel_capture_proceed (CxKernel *self, const GError *failure);
