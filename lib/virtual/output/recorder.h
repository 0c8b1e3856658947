/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the TV signal to a file on a thread of its own. A file has one norm, field order and
 * shape, which are those of the first video picture, so what comes before that is held back for a
 * while. One thread at a time may add; any may wait. */
#pragma once

#include "virtual/output/tv-file.h"

typedef struct VcRecorder VcRecorder;

VcRecorder *vc_recorder_new (const gchar *path, GError **error);
/* Writes all that is left. `is_50hz` is for a file without any frame. */
void vc_recorder_free (VcRecorder *self, gboolean is_50hz);

/* These never block. `format` is the signal's at that frame. */
void vc_recorder_add_frame (VcRecorder *self, VcTvFrame *frame, const VcTvFormat *format);
void vc_recorder_add_sound (VcRecorder *self, const VcSample *samples, guint count);
/* The file's format can no longer change. */
gboolean vc_recorder_is_settled (const VcRecorder *self);

/* Blocks while the writer is far behind. */
void vc_recorder_wait (VcRecorder *self);
