/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What decoder and OSD share: the blending of the plane over the video, and ivtvfb's node. */
#pragma once

#include "kernel/kernel-private.h"

typedef enum {
  CX_DISPLAY_DECODER = 1 << 0,
  CX_DISPLAY_OSD = 1 << 1,
} CxDisplayUser;

CxKernelDisplay *cx_kernel_display_new (void);
void cx_kernel_display_free (CxKernelDisplay *display);

/* While the decoder is the only user, a plane that would hide its video is made clear. When the
 * last user leaves, blending is as it was found. The OSD fails without ivtvfb. */
gboolean cx_kernel_display_acquire (CxKernel *self, CxDisplayUser user, GError **error);
void cx_kernel_display_release (CxKernel *self, CxDisplayUser user);
gboolean cx_kernel_display_is_in_use (CxKernel *self);
/* Whether the OSD is in use and takes as long to answer as dead firmware would. So may a busy host.
 */
gboolean cx_kernel_display_is_sluggish (CxKernel *self);

/* This card's framebuffer, borrowed until the backend closes; -1 if it is not to be had. */
int cx_kernel_display_get_framebuffer (CxKernel *self);

/* For the OSD user. */
gboolean cx_kernel_display_set_blend (CxKernel *self, const CxOsdBlend *blend, GError **error);
gboolean cx_kernel_display_set_visible (CxKernel *self, gboolean visible, GError **error);
