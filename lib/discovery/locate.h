/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a device string to a real card and the backend for it. */
#pragma once

#include "device/backend.h"

/* Resolves "auto", "/dev/videoN" or "pci:ADDRESS" without opening anything. Returns the card's id:
 * a device string that is the same however the card was named. */
gchar *cx_locate_card (const gchar *name, Cx2341xCapabilities needed, GError **error);

/* Opens the card with that id, through whichever driver it is bound to. */
CxBackend *cx_open_card (const gchar *id, CxEventSink events, GError **error);
