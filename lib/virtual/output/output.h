/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The output half of a CX23415, and how its parts find each other.
 *
 *   host -> decoder (player) -> video plane -.
 *   host -> osd, blitter --------------------+-> tv -> recorder
 *
 * The beam times them all. Every function of these parts needs the card's lock, unless it says
 * otherwise. */
#pragma once

#include "virtual/output/display-registers.h"
#include "virtual/output/field.h"

typedef struct VcOutput {
  VcTimer timer;
  VcField field; /* the one on air */

  struct VcBeam *beam;
  struct VcDecoder *decoder;
  struct VcVideoPlane *video;
  struct VcOsd *osd;
  struct VcTv *tv;
  struct VcTvLines *lines;
} VcOutput;
