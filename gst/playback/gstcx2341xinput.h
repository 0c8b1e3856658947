/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's sink pad. MPEG is led past the base class into the card, whether it is pushed or
 * pulled; raw video takes the base class's usual way. */
#pragma once

#include "playback/gstcx2341xpresenter.h"

typedef struct GstCx2341xInput GstCx2341xInput;

/* For the element's init and finalize. It takes the pad's functions over from the base class. */
GstCx2341xInput *gst_cx2341x_input_new (
    GstBaseSink *sink, GstCx2341xCard *card, GstCx2341xClock *clock);
void gst_cx2341x_input_free (GstCx2341xInput *self);

/* Before the base class goes from READY to PAUSED. With `bypass`, MPEG goes to the base class too.
 */
void gst_cx2341x_input_start (
    GstCx2341xInput *self, Cx2341xPlayback *playback, guint program, gboolean bypass);
/* After it has gone from PLAYING to PAUSED. */
void gst_cx2341x_input_pause (GstCx2341xInput *self);
/* After it has gone from PAUSED to READY, and before the playback is closed. */
void gst_cx2341x_input_stop (GstCx2341xInput *self);

/* For the playback's progress callback. */
void gst_cx2341x_input_update (GstCx2341xInput *self);

/* These return FALSE to leave it to the base class, and else their answer in `result`. */
gboolean gst_cx2341x_input_query (GstCx2341xInput *self, GstQuery *query, gboolean *result);
gboolean gst_cx2341x_input_send_event (GstCx2341xInput *self, GstEvent *event, gboolean *result);
/* Adds to the base class's answer. */
void gst_cx2341x_input_add_latency (GstCx2341xInput *self, GstQuery *query);
