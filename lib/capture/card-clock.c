/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/card-clock.h"

#define MILLISECOND G_GINT64_CONSTANT (1000000)

/* The earliest arrival of each window sets the rate for the next, which halves the error. */
#define WINDOW (2 * CX_PTS_HZ)
#define SETTLING_TIME (4000.0 * MILLISECOND)
#define MAX_SLEW 0.005
/* Errors beyond these are corrected in one step. */
#define TOO_EARLY (250 * MILLISECOND)
#define TOO_LATE (500 * MILLISECOND)

#define LONGEST_STEP_BACK (CX_PTS_HZ / 5)
/* Streams that are on one clock are never further apart. */
#define AGREEMENT (2 * CX_PTS_HZ)

struct CxClockFit {
  gint64 pts; /* where the window began */
  gint64 time;
  gdouble slew;
  gint64 least_lateness; /* in this window */
  gint64 last_pts;
  gint64 pause;
};

static gint64
convert (const CxClockFit *fit, gint64 pts)
{
  const gint64 elapsed = cx_pts_to_ns (cx_pts_diff (pts, fit->pts));

  return fit->time + elapsed + (gint64) ((gdouble) elapsed * fit->slew);
}

static void
replace_fit (CxClockFit **place, CxClockFit *fit)
{
  CxClockFit *old = *place;

  *place = fit ? g_rc_box_acquire (fit) : NULL;
  if (old)
    g_rc_box_release (old);
}

void
cx_card_clock_forget_fit (CxCardClock *card)
{
  replace_fit (&card->shared, NULL);
}

void
cx_card_clock_clear (CxCardClock *card)
{
  cx_card_clock_forget_fit (card);
  card->latest = 0;
}

void
cx_stream_clock_clear (CxStreamClock *self)
{
  replace_fit (&self->fit, NULL);
  *self = (CxStreamClock){ 0 };
}

void
cx_stream_clock_break (CxStreamClock *self, gint64 time)
{
  self->broken = TRUE;
  self->latest = MAX (self->latest, time);
}

void
cx_stream_clock_note_pause (CxStreamClock *self, gint64 duration)
{
  if (self->fit)
    self->fit->pause = duration;
}

static void
choose_fit (CxStreamClock *self, CxCardClock *card, gint64 pts, gint64 time)
{
  /* Of the streams that leave a fit, the first makes a new one and the others follow. */
  if (!self->alone && card->shared && card->shared != self->fit &&
      ABS (cx_pts_diff (pts, card->shared->last_pts)) < AGREEMENT) {
    replace_fit (&self->fit, card->shared);
    return;
  }

  CxClockFit *fit = g_rc_box_new0 (CxClockFit);
  fit->pts = pts;
  fit->time = MAX (card->free_running ? card->latest : time, self->latest);
  fit->least_lateness = G_MAXINT64;
  replace_fit (&self->fit, fit);
  if (!self->alone)
    replace_fit (&card->shared, fit);
  g_rc_box_release (fit);
}

static void
note_lateness (CxClockFit *fit, gint64 lateness)
{
  if (fit->pause > 0 && lateness > fit->pause / 2) {
    fit->time += fit->pause;
    lateness -= fit->pause;
  }
  fit->pause = 0;
  if (lateness < -TOO_EARLY) {
    fit->time += lateness;
    lateness = 0;
    fit->least_lateness = 0;
  }
  fit->least_lateness = MIN (fit->least_lateness, lateness);
}

static void
end_window (CxClockFit *fit, gint64 pts)
{
  gint64 error = fit->least_lateness == G_MAXINT64 ? 0 : fit->least_lateness;

  fit->time = convert (fit, pts);
  fit->pts = pts;
  if (error > TOO_LATE) {
    fit->time += error;
    error = 0;
  }
  fit->slew = CLAMP ((gdouble) error / SETTLING_TIME, -MAX_SLEW, MAX_SLEW);
  fit->least_lateness = G_MAXINT64;
}

gint64
cx_stream_clock_observe (
    CxStreamClock *self, CxCardClock *card, gint64 pts, gint64 ready_pts, gint64 arrival)
{
  const gint64 step = cx_pts_diff (pts, self->last_pts);
  const gint64 length = cx_pts_to_ns (CLAMP (cx_pts_diff (ready_pts, pts), 0, CX_LONGEST_STEP));

  if (!self->fit || self->broken || step < -LONGEST_STEP_BACK || step > CX_LONGEST_STEP)
    choose_fit (self, card, pts, arrival - length);
  self->broken = FALSE;
  self->last_pts = self->fit->last_pts = pts;

  if (!card->free_running)
    note_lateness (self->fit, arrival - length - convert (self->fit, pts));
  if (cx_pts_diff (pts, self->fit->pts) >= WINDOW)
    end_window (self->fit, pts);

  const gint64 time = convert (self->fit, pts);
  self->latest = MAX (self->latest, time);
  card->latest = MAX (card->latest, time + length);
  return time;
}

gint64
cx_stream_clock_convert (const CxStreamClock *self, gint64 pts)
{
  return convert (self->fit, pts);
}
