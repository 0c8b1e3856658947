/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way of one stream into the decoder. All functions but the last need the feed lock. */
#pragma once

#include "playback/playback-private.h"

void cx_feeder_free (CxFeeder *self);
const Cx2341xRun *cx_feeder_get_run (const CxFeeder *self);

/* Before any bytes: they come from `entry` (NULL: the beginning), and matter only up to `stop`,
 * which may be G_MAXINT64. */
void cx_feeder_set_range (CxFeeder *self, const CxEntryPoint *entry, gint64 stop);
gboolean cx_feeder_has_stopped (const CxFeeder *self);
gboolean cx_feeder_write (CxFeeder *self, const guint8 *data, gsize size, gint64 label,
    GCancellable *cancellable, GError **error);
/* In place of bytes: takes over a frame that was picked out of a file. */
gboolean cx_feeder_write_frame (
    CxFeeder *self, CxFrame *frame, GCancellable *cancellable, GError **error);
gboolean cx_feeder_finish (CxFeeder *self, GCancellable *cancellable, GError **error);

/* For each field, with no lock: does what cannot wait for the next write. It sends on what a slow,
 * timed stream has left in a part of a block, and refills the card after a firmware reload.
 */
gboolean cx_feeder_nudge (Cx2341xPlayback *playback, GError **error);
