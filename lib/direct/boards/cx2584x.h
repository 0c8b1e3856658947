/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the picture and sound halves of the CX2584x driver share. */
#pragma once

#include "direct/boards/chip.h"

guint8 cx_cx2584x_get (const CxChip *chip, guint16 reg);
/* Writes a number of 1 to 4 bytes in one transfer. */
void cx_cx2584x_set (const CxChip *chip, guint16 reg, gsize bytes, guint32 value);
/* Replaces the bits of `mask` in one register. */
void cx_cx2584x_set_bits (const CxChip *chip, guint16 reg, guint8 mask, guint8 bits);

void cx_cx2584x_run_microcontroller (const CxChip *chip, gboolean running);
gboolean cx_cx2584x_load_firmware (const CxChip *chip, GBytes *image, GError **error);
void cx_cx2584x_start_sound (const CxChip *chip);
void cx_cx2584x_update_sound (const CxChip *chip, CxChanges changes);
