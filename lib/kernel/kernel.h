/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel backend: a card as V4L2 and fbdev offer it (docs/hardware/kernel-interface.md). */
#pragma once

#include "device/backend.h"
#include "discovery/cards.h"

/* Takes `card` over, even on failure. The driver loads firmware at this point, if it has not. */
CxBackend *cx_kernel_open (CxCard *card, CxEventSink events, GError **error);
