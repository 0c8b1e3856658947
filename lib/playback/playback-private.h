/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of a playback share.
 *
 *   write, write_file -> feeder (demux, timeline, packer) -> backend
 *   ticker thread -> TV clock, deck, screen, the progress callback
 *
 * Locks, in order: feed_lock, lock, the clock's. */
#pragma once

#include "playback/deck.h"
#include "playback/screen.h"

typedef struct CxFeeder CxFeeder;

struct Cx2341xPlayback {
  Cx2341xDevice *device;
  CxBackend *backend;
  Cx2341xPlaybackCallbacks callbacks;
  gpointer user_data;
  CxTvClock clock;
  gint reloaded; /* see CxDeck */

  /* Held by whoever writes to the decoder, also while waiting for room. */
  GMutex feed_lock;
  CxFeeder *feeder;
  gboolean has_played;        /* some stream has had a picture */
  const gchar *foreign_sound; /* the codec that was last warned of */

  /* The feeding thread's own. */
  gboolean has_norm;
  Cx2341xNorm norm;
  gboolean wanted_50hz;
  GThread *ticker;

  /* Guards the rest, and serialises calls on the decoder. Recursive, since a backend's warning may
   * reach code that asks for the position. */
  GRecMutex lock;
  gboolean is_open;
  CxDecoderSource source;
  CxScreen screen;
  CxDeck deck;
  CxYuvGeometry geometry; /* of the frame in the backend's buffer; all 0 without one */
  guint64 flips[2];       /* the fields by which the last two frames are up, the latest first */
  GError *failure;
};

#define CX_PLAYBACK_LOCKED(self) \
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&(self)->lock)

/* Feeding, without `lock`: has the decoder open for a source, on a norm that suits the video. Only
 * MPEG is left to be started. */
gboolean cx_playback_use (
    Cx2341xPlayback *self, CxDecoderSource source, gboolean is_50hz, GError **error);
/* With `lock`. */
gboolean cx_playback_set_shape (Cx2341xPlayback *self, const CxShape *shape, GError **error);
/* With `lock`, for each field: moves a frame that is staying on the TV to a new window. */
gboolean cx_playback_move_frame (Cx2341xPlayback *self, const CxField *field, GError **error);
/* Without `lock`. */
gboolean cx_playback_wait_field (Cx2341xPlayback *self, CxField *field, GError **error);

void cx_playback_report_progress (const Cx2341xPlayback *self);
void cx_playback_warn (const Cx2341xPlayback *self, Cx2341xError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
