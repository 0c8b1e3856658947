/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives a pad in pull mode: plays the file behind it, seeks in it and knows its duration. */
#pragma once

#include "playback/gstcx2341xpresenter.h"

typedef struct GstCx2341xPuller GstCx2341xPuller;

/* What the puller needs of the element, beyond the stage. */
typedef struct {
  GstCx2341xPresenter *presenter;
  GCancellable *cancellable;
  guint program;
} GstCx2341xPullerSetup;

/* Whether upstream is a file that can hold MPEG. */
gboolean gst_cx2341x_puller_is_possible (GstPad *pad);

GstCx2341xPuller *gst_cx2341x_puller_new (
    const GstCx2341xStage *stage, const GstCx2341xPullerSetup *setup);
void gst_cx2341x_puller_free (GstCx2341xPuller *self);

/* For the pad's activation in pull mode; and for its deactivation, with all waits woken. */
gboolean gst_cx2341x_puller_start (GstCx2341xPuller *self);
void gst_cx2341x_puller_stop (GstCx2341xPuller *self);

gboolean gst_cx2341x_puller_seek (GstCx2341xPuller *self, GstEvent *event);
/* GST_CLOCK_TIME_NONE if it cannot be found. The first call reads parts of the file. */
GstClockTime gst_cx2341x_puller_get_duration (GstCx2341xPuller *self);
