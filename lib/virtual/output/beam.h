/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TV raster: its norm, the line being sent, and the vsync interrupt. */
#pragma once

#include "virtual/output/output.h"

typedef struct VcBeam VcBeam;

/* Free it with g_free(). */
VcBeam *vc_beam_new (VcCard *card);
/* Makes `field` the next one, silent and still, and raises vsync. Returns its length in ns. */
gint64 vc_beam_begin_field (VcBeam *self, VcField *field);
/* For the host's read of CX_REG_DISPLAY_POSITION. */
guint32 vc_beam_read_position (VcBeam *self);
/* Whether the field on air has by now been sent down to somewhere between two screen lines. */
gboolean vc_beam_is_between (const VcBeam *self, gint first, gint last);
/* Sets the registers that follow the norm. */
void vc_beam_set_norm (VcBeam *self, gboolean is_50hz);
/* Judges the moment of a SET_STANDARD. */
void vc_beam_check_norm_change (VcBeam *self);
