/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CxOsdOps on ivtvfb. */
#pragma once

#include "kernel/kernel-private.h"

CxKernelOsd *cx_kernel_osd_new (void);
/* After the norm has been restored, and before the display is freed. */
void cx_kernel_osd_free (CxKernel *self);
/* After a reload, with the OSD lock held: sends what the driver does not restore itself. */
gboolean cx_kernel_osd_restore (CxKernel *self, GError **error);

guint8 *cx_kernel_osd_open (CxBackend *backend, GError **error);
void cx_kernel_osd_close (CxBackend *backend);
gboolean cx_kernel_osd_set_mode (CxBackend *backend, const CxOsdMode *mode, GError **error);
gboolean cx_kernel_osd_set_blend (CxBackend *backend, const CxOsdBlend *blend, GError **error);
gboolean cx_kernel_osd_set_palette (
    CxBackend *backend, guint first, guint count, const guint32 *colours, GError **error);
gboolean cx_kernel_osd_set_visible (CxBackend *backend, gboolean visible, GError **error);
gboolean cx_kernel_osd_pan (CxBackend *backend, gint line, GError **error);
gboolean cx_kernel_osd_upload (
    CxBackend *backend, const CxOsdSpan *spans, guint count, GError **error);
