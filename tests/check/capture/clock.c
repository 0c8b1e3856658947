/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card's clock against the host's, over simulated days. */
#include "capture/card-clock.h"

#include <math.h>

#define MS G_GINT64_CONSTANT (1000000)
#define FRAME_TICKS 3600
#define FRAME (40 * MS)
#define HOUR_FRAMES (25 * 3600)
#define START (1000 * MS)

typedef struct {
  CxCardClock card;
  CxStreamClock a;
  CxStreamClock b;
} Clocks;

static void
clear_clocks (Clocks *clocks)
{
  cx_stream_clock_clear (&clocks->a);
  cx_stream_clock_clear (&clocks->b);
  cx_card_clock_clear (&clocks->card);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Clocks, clear_clocks)

/* A frame that began at `truth` arrives, `late` after it could have. */
static gint64
observe (Clocks *clocks, CxStreamClock *stream, gint64 frame, gint64 truth, gint64 late)
{
  const gint64 pts = cx_pts_wrap (frame * FRAME_TICKS);

  return cx_stream_clock_observe (
      stream, &clocks->card, pts, pts + FRAME_TICKS, truth + FRAME + late);
}

static void
test_drift (gconstpointer data)
{
  const gdouble rate = 1 + GPOINTER_TO_INT (data) * 1e-6;
  g_autoptr (GRand) rand = g_rand_new_with_seed (g_test_rand_int ());
  g_auto (Clocks) clocks = { 0 };
  gint64 last = 0;

  /* 33 bits last 26.5 hours. */
  for (gint64 frame = 0; frame < 30 * HOUR_FRAMES; frame++) {
    const gint64 truth = START + llround ((gdouble) (frame * FRAME) * rate);
    /* Jitter, and every minute a stall of a second that drains. */
    const gint64 stall = frame % 1500 >= 1475 ? (1500 - frame % 1500) * FRAME : 0;
    const gint64 time =
        observe (&clocks, &clocks.a, frame, truth, stall + g_rand_int_range (rand, 0, 20 * MS));

    if (frame > 0)
      g_assert_cmpint (ABS (time - last - FRAME), <=, FRAME / 199);
    if (frame > 500)
      g_assert_cmpint (ABS (time - truth), <, 10 * MS);
    last = time;
  }
}

static void
test_streams_agree (void)
{
  g_auto (Clocks) clocks = { 0 };

  /* However late the second one's data comes, the same timestamp is the same moment. */
  for (gint64 frame = 0; frame < 1000; frame++) {
    const gint64 a = observe (&clocks, &clocks.a, frame, START + frame * FRAME, 0);
    const gint64 b = observe (&clocks, &clocks.b, frame, START + frame * FRAME, 300 * MS);

    g_assert_cmpint (a, ==, b);
  }
  /* The same after a restart of the card. */
  cx_stream_clock_break (&clocks.a, 0);
  cx_stream_clock_break (&clocks.b, 0);
  const gint64 a = observe (&clocks, &clocks.a, 0, 50000 * MS, 0);
  g_assert_cmpint (a, ==, 50000 * MS);
  g_assert_cmpint (observe (&clocks, &clocks.b, 0, 50000 * MS, 300 * MS), ==, a);
}

static void
test_pause (void)
{
  for (gint64 frames_skipped = 0; frames_skipped <= 10; frames_skipped += 10) {
    g_auto (Clocks) clocks = { 0 };

    observe (&clocks, &clocks.a, 0, START, 0);
    cx_stream_clock_note_pause (&clocks.a, 10 * FRAME);
    g_assert_cmpint (observe (&clocks, &clocks.a, 1 + frames_skipped, START + 11 * FRAME, 5 * MS),
        ==, START + 11 * FRAME);
  }
}

static void
test_far_behind (void)
{
  g_auto (Clocks) clocks = { 0 };
  gint64 time = 0;

  /* The card's clock stands still for three seconds. */
  for (gint64 frame = 0; frame <= 200; frame++)
    time = observe (&clocks, &clocks.a, frame, START + frame * FRAME, frame > 20 ? 3000 * MS : 0);
  g_assert_cmpint (time, ==, START + 200 * FRAME + 3000 * MS);
}

static void
test_free_running (void)
{
  g_auto (Clocks) clocks = { .card.free_running = TRUE };

  /* Arrivals count for nothing, and time runs on where the timestamps start again. */
  cx_stream_clock_break (&clocks.a, START);
  for (gint64 frame = 0; frame < 300; frame++)
    g_assert_cmpint (
        observe (&clocks, &clocks.a, frame % 100, START, 0), ==, START + frame * FRAME);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/drift/fast", GINT_TO_POINTER (-500), test_drift);
  g_test_add_data_func ("/drift/slow", GINT_TO_POINTER (500), test_drift);
  g_test_add_func ("/streams-agree", test_streams_agree);
  g_test_add_func ("/pause", test_pause);
  g_test_add_func ("/far-behind", test_far_behind);
  g_test_add_func ("/free-running", test_free_running);
  return g_test_run ();
}
