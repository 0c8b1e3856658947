/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a driver did to a card, worked out from the trace. */
#pragma once

#include <glib.h>

typedef struct {
  gdouble time; /* ms */
  gchar *text;  /* the trace's line, with numbers in plain hexadecimal and no mailbox slot */
  const gchar *step;
} Event;

/* The state of the card at the end of a step, or when a stream starts during it. */
typedef struct {
  gchar *name;
  /* The last value of each chip register ("saa7115 87"), register of the codec chip ("register
   * 2a00") and firmware command ("command 95", or with what selects its meaning: "command dc 7") */
  GHashTable *values;
} Snapshot;

typedef struct {
  GArray *events;
  GArray *snapshots;
} Record;

Record *record_new (const gchar *board, const gchar *trace);
void record_free (Record *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Record, record_free)
