/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoded frames of one stream of a media file. Each track reads the file for itself, so that
 * no interleaving can make one wait for the other. */
#pragma once

#include "virtual/core.h"

#include "virtual/ffmpeg.h"

typedef struct VcTrack VcTrack;

/* NULL if there is no such stream that can be decoded; `cause` is then FFmpeg's error code. */
VcTrack *vc_track_open (const gchar *path, enum AVMediaType type, gint *cause);
void vc_track_free (VcTrack *self);

/* The next frame, which the track keeps, or NULL at the end. `time` is in ns, with the jumps of
 * joined files taken out. */
const AVFrame *vc_track_peek (const VcTrack *self, gint64 *time);
void vc_track_advance (VcTrack *self);
/* When the last frame that has been decoded ends. */
gint64 vc_track_get_end (const VcTrack *self);
