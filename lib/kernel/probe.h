/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asking the driver what the card is and has. */
#pragma once

#include "kernel/kernel-private.h"

/* Fills in the backend's info and `tuner_std`. Changes nothing on the card. */
gboolean cx_kernel_probe (CxKernel *self, GError **error);
void cx_kernel_clear_info (Cx2341xCardInfo *info);
