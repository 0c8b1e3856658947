/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sends a program stream to a Host's decoder, a block for each request. */
#pragma once

#include "screen.h"

#define FEEDER_BLOCK_SIZE 65536

typedef struct {
  Host *host;
  GByteArray *stream; /* whole blocks */
  gsize sent;
} Feeder;

/* The stream is the file, a sequence end code and padding. Starts the decoder as Linux does. */
Feeder *feeder_start (Host *host, const gchar *path, guint first_frame);
void feeder_free (Feeder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Feeder, feeder_free)

/* Takes the next block, with its words reversed. Free it. */
guint32 *feeder_take_block (Feeder *self);
/* Answers the request that has come. */
void feeder_send (Feeder *self);
/* Answers requests for as long as they follow each other at once. */
void feeder_fill (Feeder *self);
/* Answers requests until a counter of the card has reached that value. */
void feeder_run_until (Feeder *self, const gchar *stat, gint64 value);
/* Sends the rest and waits until the decoder's buffer is empty. */
void feeder_drain (Feeder *self);

/* Starts, drains and stops, leaving the last picture. */
void feeder_play (Host *host, const gchar *path);

/* Makes a numbered clip in MPEG-2 with Layer II sound, with two B pictures and 12 to a group. */
void feeder_make_clip (
    gint width, gint height, const gchar *rate, gint frames, const gchar *output);
