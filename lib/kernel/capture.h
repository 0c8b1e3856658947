/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CxCaptureOps on V4L2. */
#pragma once

#include "kernel/kernel-private.h"

CxKernelCapture *cx_kernel_capture_new (void);
void cx_kernel_capture_free (CxKernelCapture *capture);

gboolean cx_kernel_capture_configure (
    CxBackend *backend, const Cx2341xSettings *settings, gboolean sliced_vbi, GError **error);
gboolean cx_kernel_capture_start (CxBackend *backend, CxStream stream, const CxCaptureSink *sink,
    gpointer user_data, GError **error);
void cx_kernel_capture_stop (CxBackend *backend, CxStream stream);
gboolean cx_kernel_capture_set_paused (CxBackend *backend, gboolean paused, GError **error);
