/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ivtv has one norm for the input and the TV output. The output borrows it, and gives it back. */
#pragma once

#include "kernel/kernel-private.h"

CxKernelNorm *cx_kernel_norm_new (void);
/* Gives the input its norm back. After radio mode has been left, in which the norm is locked. */
void cx_kernel_norm_free (CxKernel *self);

/* The input's is its own, even while the output has borrowed the setting. */
gboolean cx_kernel_get_norm (CxKernel *self, gboolean of_input, gint *value, GError **error);
gboolean cx_kernel_set_input_norm (CxKernel *self, Cx2341xNorm norm, GError **error);
gboolean cx_kernel_set_output_norm (CxKernel *self, Cx2341xNorm norm, GError **error);
/* Before a capture: gives the input back its norm. Busy while the TV output needs the other. */
gboolean cx_kernel_reclaim_norm (CxKernel *self, GError **error);
