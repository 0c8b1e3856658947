/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the MPEG decoder like a tape deck, and follows which of the queued pictures is on the TV.
 * The caller serialises all calls. */
#pragma once

#include "playback/stream/packer.h"
#include "playback/tv-clock.h"

typedef struct {
  CxBackend *backend;
  CxTvClock *clock;

  gint *reloaded; /* atomic: the firmware has been, and so the card has lost its queue */

  /* What the user wants. */
  gboolean playing;
  guint64 steps;
  gint64 fields_to_gain; /* by running fast; if negative, to lose by pausing */

  /* From the decoder's start to its stop. */
  gboolean started;
  gint64 period;     /* of a field */
  gint speed;        /* that the stream was packed for */
  gint speed_in_use; /* 0: paused */
  gint64 counted;    /* the field, in clock time, up to which the times here are */
  gint64 age;
  gint64 step_age; /* of the step that the firmware has been asked for; negative without one */
  gboolean stepped;

  GQueue cues; /* of CxCue: not shown yet, by `due` */
  gint64 written;
  gboolean full;  /* the decoder takes no more for now */
  gboolean ended; /* the last byte has been written */
  gboolean final; /* and no other stream follows */
  gint64 sound_end;

  gboolean showing;
  CxCue shown;
  gint64 shown_for; /* playing time */
  gint64 quiet_for; /* playing time without a new picture or room for data */
  gboolean drained;

  gsize host_queued;
  gint64 polled;    /* the field in which the card was last asked */
  gint64 next_poll; /* likewise, in clock time */
  Cx2341xSighting sighting;
  guint rough_sightings;
} CxDeck;

void cx_deck_init (CxDeck *self, CxBackend *backend, CxTvClock *clock, gint *reloaded);
/* Forgets the stream, but not what the user wants. The decoder is left alone. */
void cx_deck_reset (CxDeck *self);
/* Starts the open decoder, or empties it and starts it again, and leaves it paused. */
gboolean cx_deck_start (CxDeck *self, gint speed, gint64 period, GError **error);

/* Empties `cues`. */
void cx_deck_add_cues (CxDeck *self, GArray *cues);
void cx_deck_note_write (CxDeck *self, gsize offered, gsize taken);
/* Whether pictures that are needed soon sit in a block that is not full yet. */
gboolean cx_deck_needs_padding (const CxDeck *self);

void cx_deck_catch_up (CxDeck *self, gint64 time);
/* Brings the decoder into line with what the user wants. */
gboolean cx_deck_apply (CxDeck *self, GError **error);
/* Asks the card what it shows, unless that was done during this field. */
gboolean cx_deck_poll (CxDeck *self, GError **error);
/* For each field that is noticed. */
gboolean cx_deck_tick (CxDeck *self, GError **error);

void cx_deck_get_status (const CxDeck *self, Cx2341xPlaybackStatus *status);
gint64 cx_deck_get_position (const CxDeck *self);
