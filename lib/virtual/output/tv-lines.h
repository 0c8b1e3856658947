/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reports what the TV encoder sends in the blanking lines, in the trace and the counters. */
#pragma once

#include "virtual/core.h"

typedef struct VcTvLines VcTvLines;

/* Free it with g_free(). */
VcTvLines *vc_tv_lines_new (VcCard *card);
void vc_tv_lines_send_field (VcTvLines *self, gint parity);
