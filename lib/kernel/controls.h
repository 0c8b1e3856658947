/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card-wide controls. Nothing is cached, since other programs may change them at any time. */
#pragma once

#include "kernel/kernel-private.h"

CxKernelControls *cx_kernel_controls_new (void);
/* Leaves radio mode. */
void cx_kernel_controls_free (CxKernelControls *controls);

gboolean cx_kernel_get_control (
    CxBackend *backend, Cx2341xControl control, gint *value, GError **error);
gboolean cx_kernel_set_control (
    CxBackend *backend, Cx2341xControl control, gint value, GError **error);

/* Sets the encoder's audio mute, which also stays on for as long as the input is muted. */
gboolean cx_kernel_mute_encoder (CxKernel *self, gboolean mute, GError **error);
/* Sends it again, after the driver has lifted it on its own. */
gboolean cx_kernel_renew_mute (CxKernel *self, GError **error);

/* A reload leaves the tuner on TV. For when no capture runs. */
gboolean cx_kernel_restore_radio (CxKernel *self, GError **error);
/* Asks without making the driver reload, by switching the mute; so not during any capture. */
gboolean cx_kernel_is_idle_encoder_dead (CxKernel *self);
