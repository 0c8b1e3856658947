/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VBI data as the waveform that a digitiser samples. */
#pragma once

#include "virtual/core.h"

/* `count` luma samples at 27 MHz, from 248 after the sync edge. A NULL `line` is blank. */
void vc_vbi_draw_wave (const Cx2341xVbiLine *line, guint8 *samples, guint count);
