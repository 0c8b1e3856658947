/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Does for MPEG what GstBaseSink does for buffers: preroll, playing in time, steps and EOS.
 *
 * The card holds seconds of video, which must keep coming while the element is paused. So the
 * streaming thread only feeds the card, and a thread of the presenter's takes its place in the base
 * class. The card plays by itself; the presenter starts it and corrects it. */
#pragma once

#include "common/gstcx2341xcard.h"
#include "playback/gstcx2341xclock.h"
#include "playback/gstcx2341xtimemap.h"

#include <gst/base/gstbasesink.h>

typedef struct GstCx2341xPresenter GstCx2341xPresenter;

/* All is borrowed. `base_event` is GstBaseSink's function for its pad's events. */
typedef struct {
  GstBaseSink *sink;
  GstPadEventFunction base_event;
  GstCx2341xCard *card;
  Cx2341xPlayback *playback;
  GstCx2341xClock *clock;
  GstCx2341xTimeMap *map;
} GstCx2341xStage;

GstCx2341xPresenter *gst_cx2341x_presenter_new (const GstCx2341xStage *stage);
/* Once the sink is flushing, and the playback calls back no more. */
void gst_cx2341x_presenter_free (GstCx2341xPresenter *self);

/* For the playback's progress callback. */
void gst_cx2341x_presenter_update (GstCx2341xPresenter *self);
/* After the base class has gone from PLAYING to PAUSED. */
void gst_cx2341x_presenter_pause (GstCx2341xPresenter *self);

/* Takes charge of a stream that has just begun. */
void gst_cx2341x_presenter_engage (GstCx2341xPresenter *self);
/* Leaves the sink to the base class, as soon as that is playing or flushing. */
void gst_cx2341x_presenter_disengage (GstCx2341xPresenter *self);
gboolean gst_cx2341x_presenter_is_engaged (GstCx2341xPresenter *self);
/* The first holds the picture and wakes all waits. The second, after the base class has started to
 * flush, forgets the stream and disengages. */
void gst_cx2341x_presenter_flush_start (GstCx2341xPresenter *self);
void gst_cx2341x_presenter_flush_stop (GstCx2341xPresenter *self);

/* No picture is to be expected for now, so preroll is complete without one. */
void gst_cx2341x_presenter_expect_gap (GstCx2341xPresenter *self);
/* Takes over the EOS or SEGMENT_DONE event, for when the stream has been played. */
void gst_cx2341x_presenter_end (GstCx2341xPresenter *self, GstEvent *event);
/* Waits for that moment instead. FALSE on a flush or a failure. */
gboolean gst_cx2341x_presenter_drain (GstCx2341xPresenter *self);

gboolean gst_cx2341x_presenter_step (GstCx2341xPresenter *self, GstEvent *event);
