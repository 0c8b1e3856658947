/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The playback path, for the targets of each container. */
#pragma once

#include "fuzz.h"

/* Demultiplexes the input, puts its frames and sound on a timeline, and repacks them. */
void fuzz_read_stream (FuzzInput input);
