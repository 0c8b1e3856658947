/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the frames of a file, from any place in it. */
#pragma once

#include "playback/stream/timeline.h"

typedef struct {
  guint64 size;
  guint program;
  Cx2341xReadFunc read;
  gpointer user_data;
} CxSource;

typedef struct CxScanner CxScanner;

/* `entry` is NULL for the beginning. Reading stops soon after the offset `limit`. */
CxScanner *cx_scanner_new (const CxSource *source, const CxEntryPoint *entry, guint64 limit);
void cx_scanner_free (CxScanner *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CxScanner, cx_scanner_free)

/* Hands over the next frame that can be decoded, in coded order, or NULL at the end. */
gboolean cx_scanner_next (CxScanner *self, CxFrame **frame, GError **error);
/* The streams that the latest frame came with. */
CxStreamChoice cx_scanner_get_choice (const CxScanner *self);
