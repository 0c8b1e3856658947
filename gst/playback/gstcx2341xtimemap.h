/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the library's stream time relates to the pipeline's running and stream times. Thread-safe.
 *
 * A stream of bytes has its own times, and the segment is ours. Buffers that upstream has stamped
 * are labelled with running time times rate, which runs on from one segment to the next. */
#pragma once

#include <cx2341x/playback.h>
#include <gst/gst.h>

typedef struct {
  GMutex lock;
  gboolean labelled;
  GQueue segments; /* of GstSegment, the newest last; never empty */
  gint64 skipped;  /* running time that steps have passed over */
} GstCx2341xTimeMap;

void gst_cx2341x_time_map_init (GstCx2341xTimeMap *self);
void gst_cx2341x_time_map_clear (GstCx2341xTimeMap *self);

void gst_cx2341x_time_map_reset (
    GstCx2341xTimeMap *self, const GstSegment *segment, gboolean labelled);
/* For labelled streams: a further segment, of the same rate. */
void gst_cx2341x_time_map_append (GstCx2341xTimeMap *self, const GstSegment *segment);
/* The newest segment. Returns whether the stream is labelled. */
gboolean gst_cx2341x_time_map_get_segment (GstCx2341xTimeMap *self, GstSegment *segment);

/* For a timestamp in the newest segment. */
gint64 gst_cx2341x_time_map_label (GstCx2341xTimeMap *self, GstClockTime timestamp);
/* Negative before the segment. */
GstClockTimeDiff gst_cx2341x_time_map_to_running_time (GstCx2341xTimeMap *self, gint64 time);
/* `time` may be CX2341X_NO_TIME, for the segment's beginning. */
GstClockTime gst_cx2341x_time_map_to_stream_time (GstCx2341xTimeMap *self, gint64 time);
/* From now on, `to` comes at the running time that `from` had. */
void gst_cx2341x_time_map_skip (GstCx2341xTimeMap *self, gint64 from, gint64 to);
