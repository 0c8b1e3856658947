/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns frames and sound into the bytes that the chip gets, timed for a rate of play, and lists the
 * pictures that it will show. Input that the chip can take as it is passes through untouched. */
#pragma once

#include "playback/stream/history.h"
#include "playback/stream/muxer.h"
#include "playback/stream/timeline.h"

#include <cx2341x/playback.h>

#define CX_NORMAL_SPEED 1000
#define CX_DOUBLE_SPEED 2000

/* What the screen needs to know of a picture. */
typedef struct {
  gint width;
  gint height;
  gdouble aspect;
} CxShape;

/* A picture that the chip will show. */
typedef struct {
  gint64 pts;      /* that the chip will report */
  gint64 due;      /* playing time, in ns from an arbitrary start */
  gint64 length;   /* likewise */
  gint64 time;     /* in the stream, by the writer's labels if there are any */
  gint64 duration; /* likewise */
  gboolean hidden; /* it comes before the start of the run */
  gboolean abrupt; /* its shape or its label breaks with those before it */
  CxShape shape;
  gint64 end; /* bytes of output that hold it */
} CxCue;

typedef struct CxPacker CxPacker;

/* What has been packed. The taker removes from both arrays what it has dealt with. */
typedef struct {
  GByteArray *bytes;
  GArray *cues;         /* of CxCue, in coded order */
  CxHistory *history;   /* which knows the I frames; the taker adds the bytes */
  CxSequence *sequence; /* of the first picture; NULL before it */
  gint speed;           /* for the firmware, in thousandths */
  gint64 sound_end;     /* on the scale of CxCue.due */
} CxPacked;

/* Whether the run is too fast for the chip to decode all frames. */
gboolean cx_run_wants_keys_only (const Cx2341xRun *run);

CxPacker *cx_packer_new (const Cx2341xRun *run);
void cx_packer_free (CxPacker *self);
CxPacked *cx_packer_get_output (CxPacker *self);

/* For each packet of the input: offer it, add what the timeline makes of it, then settle. A packer
 * that is offered nothing repacks everything. */
void cx_packer_offer (CxPacker *self, const CxPacket *packet);
/* These take over their argument. */
void cx_packer_add_frame (CxPacker *self, CxFrame *frame);
void cx_packer_add_side_packet (CxPacker *self, CxSidePacket *packet);
/* The same for an I or P frame that is not to be shown, though B frames before it need it. */
void cx_packer_add_reference (CxPacker *self, CxFrame *frame);
void cx_packer_settle (CxPacker *self, const CxTimeline *timeline);

/* Whether the latest frame came with an end code, as a still does. */
gboolean cx_packer_is_between_sequences (const CxPacker *self);
/* Makes the chip show the pictures that it holds back for reordering, but for a reference. */
void cx_packer_end_sequence (CxPacker *self);
/* After the end of a sequence, with all output taken: what follows is for a decoder started anew.
 */
void cx_packer_restart (CxPacker *self);
/* Pads the output up to the next multiple of `block`. */
void cx_packer_pad (CxPacker *self, gsize block);
