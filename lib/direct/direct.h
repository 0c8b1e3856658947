/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The direct backend: our own driver, for a card on any bus. */
#pragma once

#include "bus/bus.h"
#include "device/backend.h"

/* Identifies the board and starts its firmware. Takes the bus over, even on failure. */
CxBackend *cx_direct_open (CxBus *bus, CxEventSink events, GError **error);
