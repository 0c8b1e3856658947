/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the card, which plays by its own crystal, in time with the pipeline's clock. */
#pragma once

#include "playback/gstcx2341xpresenter.h"

/* Whether the card should be started now, to go on from that stream time. */
gboolean gst_cx2341x_pacing_is_due (const GstCx2341xStage *stage, gint64 time);
/* Acts on a new sighting. */
void gst_cx2341x_pacing_correct (const GstCx2341xStage *stage, const Cx2341xPlaybackStatus *status);
