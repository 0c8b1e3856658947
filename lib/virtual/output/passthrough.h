/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames on their way from the encoder to the TV output, whose raster has a phase of its own. */
#pragma once

#include "virtual/output/video-plane.h"

typedef struct VcPassthrough VcPassthrough;

VcPassthrough *vc_passthrough_new (void);
void vc_passthrough_free (VcPassthrough *self);
void vc_passthrough_push (VcPassthrough *self, const VcAnalogueFrame *frame);
/* Fills in the field, and puts the next frame on the plane when its turn has come. */
void vc_passthrough_begin_field (VcPassthrough *self, VcField *field, VcVideoPlane *plane);
