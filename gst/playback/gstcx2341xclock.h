/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline clock that follows a card's TV output, and the system's time while it has none. */
#pragma once

#include <cx2341x/playback.h>
#include <gst/gst.h>

#define GST_TYPE_CX2341X_CLOCK (gst_cx2341x_clock_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xClock, gst_cx2341x_clock, GST, CX2341X_CLOCK, GstSystemClock)

GstCx2341xClock *gst_cx2341x_clock_new (void);
/* `playback` is borrowed until the next call, and may be NULL. The time runs on without a step. */
void gst_cx2341x_clock_follow (GstCx2341xClock *self, Cx2341xPlayback *playback);
/* For every field: a virtual card's time may run faster than any sleep was planned for. */
void gst_cx2341x_clock_tick (GstCx2341xClock *self);

/* Steps forward, or if `time` is negative, stands still for that long. */
void gst_cx2341x_clock_shift (GstCx2341xClock *self, GstClockTimeDiff time);
/* Runs on from where it stands. */
void gst_cx2341x_clock_release (GstCx2341xClock *self);
/* What a time of the playback's clock is on this one, once it has stopped standing still. */
GstClockTimeDiff gst_cx2341x_clock_convert (GstCx2341xClock *self, gint64 card_time);
