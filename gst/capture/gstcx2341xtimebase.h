/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a capture's times, which are on the host's monotonic clock, to a pipeline's running time. */
#pragma once

#include <cx2341x/capture.h>
#include <gst/gst.h>

typedef struct {
  gboolean known;
  gint64 offset;
  gint64 time; /* of the packet at which it was last compared */
} GstCx2341xTimebase;

/* Compares the two clocks, as the packet of that time goes out. */
void gst_cx2341x_timebase_follow (
    GstCx2341xTimebase *self, GstElement *element, Cx2341xCapture *capture, gint64 time);
GstClockTime gst_cx2341x_timebase_convert (const GstCx2341xTimebase *self, gint64 time);
