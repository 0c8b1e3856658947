/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder firmware (docs/hardware/decoder-and-osd.md, sections 2 to 6 and 10). */
#pragma once

#include "virtual/output/output.h"

typedef struct VcDecoder VcDecoder;

VcDecoder *vc_decoder_new (VcCard *card);
void vc_decoder_free (VcDecoder *self);
gboolean vc_decoder_configure (VcDecoder *self, GError **error);
void vc_decoder_boot (VcDecoder *self);
/* The picture stays as it is. */
void vc_decoder_halt (VcDecoder *self);

/* FALSE if the number is not one of the decoder's. */
gboolean vc_decoder_command (VcDecoder *self, CxCommand *command);
void vc_decoder_pass_through (VcDecoder *self, const VcAnalogueFrame *frame);

/* Decodes ahead, with the card unlocked. For a timer. */
void vc_decoder_work (VcDecoder *self);
void vc_decoder_begin_field (VcDecoder *self, VcField *field);
VcPace vc_decoder_get_pace (const VcDecoder *self);
