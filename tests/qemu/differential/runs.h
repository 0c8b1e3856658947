/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a job on a fresh card. The result is the card's trace, with a line "0 step NAME" before the
 * events of each step. */
#pragma once

#include "differential/job.h"

gchar *run_on_linux (const Board *board, const GArray *job);
gchar *run_on_direct_backend (const Board *board, const GArray *job);
