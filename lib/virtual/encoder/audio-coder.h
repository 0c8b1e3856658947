/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Layer II audio. Needs no lock. */
#pragma once

#include "virtual/encoder/params.h"

typedef void (*VcAudioFrameFunc) (gpointer user_data, const guint8 *data, gsize size, gint64 pts);

typedef struct VcAudioCoder VcAudioCoder;

/* `params` must outlive it. `pts` is that of the first sample. */
VcAudioCoder *vc_audio_coder_new (
    const VcParams *params, gint64 pts, VcAudioFrameFunc func, gpointer user_data);
void vc_audio_coder_free (VcAudioCoder *self);

/* Takes as many pairs of `sound` as last until `end_pts` at the encoder's rate. */
void vc_audio_coder_add (VcAudioCoder *self, const gint16 *sound, guint pairs, gint64 end_pts);
/* Completes the last frame with silence. */
void vc_audio_coder_drain (VcAudioCoder *self);
