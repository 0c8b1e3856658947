/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The blitter, for 32-bit pixels (docs/hardware/decoder-and-osd.md, section 11). */
#pragma once

#include "virtual/core.h"

/* Runs BLT_COPY, BLT_FILL or BLT_TEXT; FALSE for any other command. */
gboolean vc_blitter_command (VcCard *card, const CxCommand *command);
