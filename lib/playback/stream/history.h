/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps what the decoder has been sent until it has been shown, since a firmware reload empties
 * the card. Offsets count the bytes of that stream; times are those of CxCue.due. */
#pragma once

#include "playback/stream/sequence.h"

typedef struct CxHistory CxHistory;

CxHistory *cx_history_new (void);
void cx_history_free (CxHistory *self);

/* An I frame that begins in or after the packet at `offset`. */
void cx_history_add_key (CxHistory *self, guint64 offset, gint64 due, CxSequence *sequence);
void cx_history_add_bytes (CxHistory *self, const guint8 *data, gsize size);
/* Drops what is not needed to show the pictures from `due` on. */
void cx_history_forget (CxHistory *self, gint64 due);

/* Moves all that is kept to the front of `unsent`, after packs that let a fresh decoder start there
 * and that leave every byte at its old place within a block. Returns the new front's offset, which
 * may be negative. */
gint64 cx_history_rewind (CxHistory *self, GByteArray *unsent, gsize block);
