/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows GStreamer's raw video buffers, with their crop, captions and overlays, through a playback.
 */
#pragma once

#include "osd/gstcx2341xcomposition.h"

#include <cx2341x/playback.h>

#define GST_CX2341X_RAW_FIELDS \
  "format = (string) { I420, YV12, NV12 }, width = (int) [ 4, 720 ], height = (int) [ 4, 576 ], " \
  "framerate = (fraction) [ 0, max ]"
#define GST_CX2341X_RAW_CAPS \
  "video/x-raw, " GST_CX2341X_RAW_FIELDS "; " \
  "video/x-raw(memory:SystemMemory, " GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION \
  "), " GST_CX2341X_RAW_FIELDS "; " \
  "video/x-raw(" GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION "), " GST_CX2341X_RAW_FIELDS

/* The TV's own formats, which a source that can make anything should choose. */
GstCaps *gst_cx2341x_raw_video_get_native_caps (void);
void gst_cx2341x_raw_video_propose_allocation (GstQuery *query);

gboolean gst_cx2341x_raw_video_show (Cx2341xPlayback *playback, GstCx2341xComposition *overlays,
    const GstVideoInfo *info, GstBuffer *buffer, GError **error);
