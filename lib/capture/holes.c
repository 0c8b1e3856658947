/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/holes.h"

/* In frames. Estimated times, and a change in the number of B-frames, give smaller steps. */
#define LONG_HOLE 8

gboolean
cx_holes_add_picture (
    CxHoleFinder *self, const Cx2341xSettings *settings, gint64 step, gint64 frame)
{
  self->most_skipped = MAX (self->most_skipped, settings->values[CX2341X_SETTING_FRAME_SKIP]);
  self->pictures++;
  self->excess += step - frame;
  if (step <= LONG_HOLE * frame * (self->most_skipped + 1))
    return FALSE;
  cx_holes_excuse (self);
  return TRUE;
}

gint64
cx_holes_end_gop (CxHoleFinder *self, const Cx2341xSettings *settings, gint64 frame)
{
  const gint size = settings->values[CX2341X_SETTING_GOP_SIZE];
  const gint64 missing = (self->excess + frame / 2) / frame;
  /* An encoder that misses frames of an unsteady signal still makes whole GOPs. */
  const gboolean lost = self->counting && self->most_skipped == 0 && missing > 0 &&
      self->pictures % size != 0 && (self->pictures + missing) % size == 0;

  *self = (CxHoleFinder){ .most_skipped = self->most_skipped, .counting = TRUE };
  return lost ? missing * frame : 0;
}

void
cx_holes_excuse (CxHoleFinder *self)
{
  self->counting = FALSE;
}
