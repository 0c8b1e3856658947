/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The noise filters ahead of the MPEG encoder. The chip's arithmetic is not published: these have
 * its controls and the kind of effect that their names promise. Needs no lock. */
#pragma once

#include "virtual/encoder/params.h"
#include "virtual/encoder/picture.h"

/* Starts out as zeros. */
typedef struct {
  VcBoardPicture previous; /* its width is 0 while it holds no picture */
  VcBoardPicture scratch;
} VcFilters;

void vc_filters_apply (VcFilters *self, const VcParams *params, const VcBoardPicture *picture);
void vc_filters_clear (VcFilters *self);
