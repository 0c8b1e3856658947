/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the firmware, and has the driver reload it after a hang.
 *
 * ivtv reloads dead firmware when a node is opened while no stream runs. So one thread stops all
 * of ours, opens a node and starts them again, whichever of them met the hang. */
#pragma once

#include "kernel/kernel-private.h"

/* How long a card may go without a sign of life before its firmware is asked for one. */
#define CX_PING_INTERVAL_MS 500

/* Faults that follow each other closely. */
typedef struct {
  guint count;
  gint64 latest;
} CxFaultStreak;

/* Notes one more, and says whether it is still worth starting again. */
gboolean cx_fault_streak_add (CxFaultStreak *streak);

void cx_supervisor_start (CxKernel *self);
/* Before the other parts are freed. */
void cx_supervisor_free (CxKernel *self);

/* While a stream runs: fails with CX2341X_ERROR_FIRMWARE if the firmware hangs, or with
 * CX2341X_ERROR_GONE. It does not disturb the stream. Only ivtv can tell of a hang. */
gboolean cx_supervisor_ping (CxKernel *self, GError **error);
/* Returns at once, so any lock may be held. */
void cx_supervisor_report_hang (CxKernel *self);
/* A unit has started afresh, with its lock held, so the card is not beyond help after all. */
void cx_supervisor_forgive (CxKernel *self);
/* Waits out a reload, and fails if the card is beyond help. Hold no lock. */
gboolean cx_supervisor_await (CxKernel *self, GError **error);
