/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's settings as V4L2 controls and formats. Calls come one at a time. */
#pragma once

#include "kernel/kernel-private.h"

/* Whether another program is capturing, as far as the driver tells. From any thread. */
gboolean cx_kernel_encoder_is_held (CxKernel *self);

/* Changes what differs, and refuses by name what the driver lacks or would alter. With `raw_only`,
 * just the picture size and sampling rate, which are all that raw streams depend on. */
gboolean cx_kernel_encoder_apply (
    CxKernel *self, const Cx2341xSettings *settings, gboolean raw_only, GError **error);

/* Chooses sliced or raw lines on the open VBI node, and gives the most bytes in a frame. */
gboolean cx_kernel_encoder_set_vbi (
    CxKernel *self, int fd, gboolean sliced, gsize *frame_size, GError **error);
