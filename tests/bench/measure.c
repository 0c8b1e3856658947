/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "measure.h"

#include <time.h>

#define TURNS 60
#define RUNS_A_TURN 10

static gdouble
get_thread_microseconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static gdouble
time_turn (const BenchJob *job)
{
  /* The job before has had the caches. */
  job->run (job->data);
  job->run (job->data);

  const gdouble start = get_thread_microseconds ();

  for (guint i = 0; i < RUNS_A_TURN; i++)
    job->run (job->data);
  return (get_thread_microseconds () - start) / RUNS_A_TURN;
}

void
bench_measure (BenchJob *jobs, guint count)
{
  for (guint turn = 0; turn < TURNS; turn++) {
    for (BenchJob *job = jobs; job < jobs + count; job++) {
      const gdouble time = time_turn (job);

      job->microseconds = turn == 0 ? time : MIN (time, job->microseconds);
    }
  }
  for (guint i = 0; i < count; i++)
    g_print ("%-48s %8.1f us\n", jobs[i].name, jobs[i].microseconds);
}

gboolean
bench_compare (const BenchJob *ours, const BenchJob *peer, gdouble limit)
{
  const gdouble ratio = ours->microseconds / peer->microseconds;

  g_print ("%s / %s = %.2f (target %.2f: %s)\n", ours->name, peer->name, ratio, limit,
      ratio <= limit ? "met" : "MISSED");
  return ratio <= limit;
}
