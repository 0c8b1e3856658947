/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices pictures that have vanished from an MPEG stream without a word, as when Linux's drivers
 * are not read in time or the firmware skips a transfer. Times are in 90 kHz ticks. */
#pragma once

#include "capture/settings-private.h"

/* Starts out as zeros. */
typedef struct {
  gint most_skipped;
  gboolean counting;
  gint pictures; /* in this GOP */
  gint64 excess; /* of time over pictures, in this GOP */
} CxHoleFinder;

/* The next picture has begun, `step` after the last. TRUE if that leaves a long hole. */
gboolean cx_holes_add_picture (
    CxHoleFinder *self, const Cx2341xSettings *settings, gint64 step, gint64 frame);
/* That picture begins a GOP. Returns how much was missing from the one before, in short holes. */
gint64 cx_holes_end_gop (CxHoleFinder *self, const Cx2341xSettings *settings, gint64 frame);
/* Time is about to step, or has, for a reason that is known. */
void cx_holes_excuse (CxHoleFinder *self);
