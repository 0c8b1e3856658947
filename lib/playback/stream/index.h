/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a file's I frames by time, reading as little of it as it can. Thread-safe. */
#pragma once

#include "playback/stream/scanner.h"

const CxSource *cx_file_get_source (const Cx2341xFile *self);

/* The last entry point up to `time`, or else the first; it lives as long as the file. `next` is the
 * one after it, or NULL. */
gboolean cx_file_find (Cx2341xFile *self, gint64 time, const CxEntryPoint **entry,
    const CxEntryPoint **next, GError **error);
