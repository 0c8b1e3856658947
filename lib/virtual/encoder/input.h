/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The signal, from its source through the board's chips into the encoder. Needs no lock. */
#pragma once

#include "virtual/encoder/params.h"
#include "virtual/encoder/tape.h"

typedef struct VcInput VcInput;

/* How things stand for one frame. */
typedef struct {
  VcParams params;
  VcBoardState board;
  gboolean loop;
  gboolean sound_upset; /* the audio interface needs its reset */
  gboolean wants_picture;
  gboolean wants_sound;
} VcInputSetup;

typedef struct {
  VcBoardPicture picture; /* of the encoder's size; the user may change the pixels */
  const gint16 *sound;    /* left and right */
  guint pairs;
  guint rate; /* of the board's audio clock */
  VcVbi vbi;
  gboolean ended; /* the `input` file is over */
} VcInputFrame;

VcInput *vc_input_new (void);
void vc_input_free (VcInput *self);

/* Takes the tape over, and plays it from its start in place of the built-in signal. NULL goes
 * back to that. */
void vc_input_load (VcInput *self, VcTape *tape);
/* So many ns of the signal have passed unseen. */
void vc_input_skip (VcInput *self, gint64 duration);
/* The next frame, valid until the next call. */
VcInputFrame *vc_input_next (VcInput *self, const VcInputSetup *setup);
