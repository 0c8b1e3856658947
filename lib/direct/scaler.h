/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The display's scaler, which the host programs for raw video (docs/hardware/decoder-and-osd.md,
 * sections 8.2 to 8.5). */
#pragma once

#include "bus/bus.h"
#include "device/backend-decoder.h"

#define CX_SCALER_SAVED_REGISTERS 37
#define CX_BLANK_ROW_LINES 16

typedef struct {
  guint32 values[CX_SCALER_SAVED_REGISTERS];
} CxScalerState;

/* Whether the luma is stored one tile row down, below a row of zeros. */
gboolean cx_scaler_needs_blank_row (const CxYuvGeometry *geometry);

/* Just after a vsync. */
void cx_scaler_program (CxBus *bus, const CxYuvGeometry *geometry, gboolean is_50hz);

/* The firmware's own set-up. Restoring it leaves the video off until the firmware needs it. */
void cx_scaler_save (CxBus *bus, CxScalerState *state);
void cx_scaler_restore (CxBus *bus, const CxScalerState *state);
