/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The playback path, for the targets of each container. */
#pragma once

#include "fuzz.h"

/* Repacks the input for the chip, and seeks in it as in a file. */
void fuzz_read_stream (FuzzInput input);
