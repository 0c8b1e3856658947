/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TV set: mixes the layers field by field, pairs the fields into frames, and hands those to the
 * recorder and the watcher. It mixes nothing while there is neither. */
#pragma once

#include "virtual/output/output.h"
#include "virtual/output/recorder.h"

typedef struct VcTv VcTv;

VcTv *vc_tv_new (VcCard *card);
void vc_tv_free (VcTv *self);
/* Opens the `output` file, if there is a new one. */
gboolean vc_tv_configure (VcTv *self, GError **error);
/* NULL without one. It lasts as long as the TV. */
VcRecorder *vc_tv_get_recorder (const VcTv *self);
gboolean vc_tv_is_recording (const VcTv *self);

/* Takes the field that has just been sent, and may set its `first_field`. */
void vc_tv_end_field (VcTv *self, VcField *field);
/* Something is about to vanish from the screen: sees to it that it is in the recording. */
void vc_tv_keep (VcTv *self);
