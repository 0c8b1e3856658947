/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `input` option: a media file, played as if by a video recorder. Needs no lock. */
#pragma once

#include "virtual/encoder/picture.h"

typedef struct VcTape VcTape;

VcTape *vc_tape_open (const gchar *path, GError **error);
void vc_tape_free (VcTape *self);

/* Winds on to the frame time that begins at `time`, in ns from the start of the signal. FALSE once
 * the file has ended, unless it is to `loop`. */
gboolean vc_tape_wind (VcTape *self, gint64 time, gint64 duration, gboolean loop);
/* The picture of that frame time, scaled to fill `picture`. */
void vc_tape_draw (VcTape *self, const VcBoardPicture *picture);
/* Its sound. */
void vc_tape_listen (VcTape *self, guint rate, gint16 *samples, guint pairs);
