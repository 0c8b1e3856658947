/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Firmware images for a card. */
#pragma once

#include "bus/bus.h"

/* The checked image for one of the CX_..._FILE names: the bus's own if it brings any, else the
 * installed file. CX2341X_ERROR_NOT_FOUND if there is none, CX2341X_ERROR_FIRMWARE if it is bad. */
GBytes *cx_firmware_load (CxBus *bus, const gchar *file_name, GError **error);
