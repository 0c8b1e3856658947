/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times short jobs against each other on a machine that may be doing other things. */
#pragma once

#include <glib.h>

typedef struct {
  const gchar *name;
  void (*run) (gpointer data);
  gpointer data;
  gdouble microseconds; /* the result: this thread's CPU time for one run */
} BenchJob;

/* Runs the jobs in turns, a few times each turn, and prints the best turn of each. */
void bench_measure (BenchJob *jobs, guint count);

/* Prints the ratio of two results, and whether it is within `limit`, which it also returns. */
gboolean bench_compare (const BenchJob *ours, const BenchJob *peer, gdouble limit);
