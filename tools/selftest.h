/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A short run of each job that a card can do, through the GStreamer elements. */
#pragma once

#include <glib.h>

/* Tests the card that the device string `name` (or NULL) means, with progress on standard error.
 * Returns the report, floating, whatever went wrong. */
GVariant *selftest_run (const gchar *name, gboolean *passed);
