/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The built-in signal: moving colour bars and a tone. docs/virtual-card.md describes it. */
#pragma once

#include "virtual/encoder/picture.h"

/* One second of the sound, which repeats. Starts out as zeros; free `samples`. */
typedef struct {
  gint16 *samples;
  gint rate;
  gint ident_hz;
} VcTone;

void vc_bars_draw (const VcBoardPicture *picture, const VcVideoInput *video, guint64 frame);
/* `position` counts the pairs before these. */
void vc_tone_read (
    VcTone *self, const VcAudioInput *audio, guint64 position, gint16 *samples, guint pairs);
