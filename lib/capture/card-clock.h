/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a card's 90 kHz clock to the host's. Data can be late but never early, so the fit follows
 * the earliest arrivals, and it corrects by changing its rate, so that times stay smooth. Streams
 * whose timestamps agree share one fit, which keeps them in step. No locking; host times are ns. */
#pragma once

#include "mpeg/timestamp.h"

/* A stream's timestamps may step this far without being a new beginning: frame-skip goes to 10 s.
 */
#define CX_LONGEST_STEP (15 * CX_PTS_HZ)

typedef struct CxClockFit CxClockFit;

/* Both structures start out as zeros. */
typedef struct {
  gboolean free_running; /* the card waits for the host, so arrivals say nothing */
  CxClockFit *shared;
  gint64 latest; /* the highest time given out */
} CxCardClock;

typedef struct {
  CxClockFit *fit;
  gboolean alone; /* its timestamps are counted by the host, and so agree with no others */
  gboolean broken;
  gint64 last_pts;
  gint64 latest;
} CxStreamClock;

/* All streams start afresh, though time runs on. */
void cx_card_clock_forget_fit (CxCardClock *card);
void cx_card_clock_clear (CxCardClock *card);
void cx_stream_clock_clear (CxStreamClock *self);

/* The stream's next timestamp has nothing to do with its last, and is no earlier than `time`. */
void cx_stream_clock_break (CxStreamClock *self, gint64 time);
/* The encoder was paused for that long. Its clock may have stood still or run on. */
void cx_stream_clock_note_pause (CxStreamClock *self, gint64 duration);

/* Data that begins at `pts`, and cannot have been complete before `ready_pts`, has arrived. Returns
 * the host time of `pts`. */
gint64 cx_stream_clock_observe (
    CxStreamClock *self, CxCardClock *card, gint64 pts, gint64 ready_pts, gint64 arrival);
/* The host time of a timestamp near the last one observed. */
gint64 cx_stream_clock_convert (const CxStreamClock *self, gint64 pts);
