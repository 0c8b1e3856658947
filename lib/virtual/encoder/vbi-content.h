/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the signal carries in its vertical blanking interval. docs/virtual-card.md lists it. */
#pragma once

#include "virtual/core.h"

/* Captions at 60 Hz; teletext, VPS and WSS at 50 Hz. */
void vc_vbi_compose (VcVbi *vbi, gboolean is_50hz, guint64 frame);
/* What a digitiser's registers show of it. */
VcLineData vc_vbi_get_line_data (const VcVbi *vbi);
