/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a sink's controlled properties moving while no buffers come, so that a still picture can
 * fade or slide, even after its EOS. */
#pragma once

#include <gst/base/gstbasesink.h>

/* Embedded in the sink. */
typedef struct {
  GstBaseSink *sink;
  GThread *thread;
  GMutex lock;
  GCond wake;
  gboolean running;
  gboolean streaming;   /* there has been a buffer, and no EOS since */
  GstClockTime reached; /* running time of the last buffer */
  gint64 due;           /* monotonic time of the next step */
} GstCx2341xAnimator;

void gst_cx2341x_animator_init (GstCx2341xAnimator *self, GstBaseSink *sink);
void gst_cx2341x_animator_finalize (GstCx2341xAnimator *self);

/* On entering and leaving PLAYING. */
void gst_cx2341x_animator_start (GstCx2341xAnimator *self);
void gst_cx2341x_animator_stop (GstCx2341xAnimator *self);

/* From the streaming thread: gives the properties their values for a buffer. */
void gst_cx2341x_animator_sync (GstCx2341xAnimator *self, GstBuffer *buffer);
void gst_cx2341x_animator_end_stream (GstCx2341xAnimator *self);
