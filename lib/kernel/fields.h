/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The count of fields on the TV output. It follows ivtvfb's counter, or without that module the
 * decoder's events, which only MPEG playback has, or else the host's clock. */
#pragma once

#include "kernel/kernel-private.h"

CxKernelFields *cx_kernel_fields_new (void);
void cx_kernel_fields_free (CxKernelFields *fields);

/* Lends it a node that has subscribed to VSYNC events while they flow, or takes it back with -1. */
void cx_kernel_fields_use_events (CxKernel *self, int fd);
/* Tells it the norm of the TV output. */
void cx_kernel_fields_set_norm (CxKernel *self, Cx2341xNorm norm);

gboolean cx_kernel_wait_field (CxBackend *backend, CxField *field, GError **error);
