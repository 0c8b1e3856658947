/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the signal from the aerial and the sockets through the chips. */
#pragma once

#include "virtual/board/catalogue.h"

/* `chips` is indexed by VcRole, with NULL for those not fitted. `lines` is what the input carries
 * while there is a signal. */
void vc_signal_path_follow (VcChip *const *chips, gboolean signal_present, const VcLineData *lines,
    VcReception *reception, VcBoardState *state);
