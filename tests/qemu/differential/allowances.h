/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of differences from Linux in docs/differences-from-linux.md. */
#pragma once

#include <glib.h>

typedef struct Allowances Allowances;

Allowances *allowances_load (void);
void allowances_free (Allowances *self);

/* Whether the table has this difference. "none" stands for a value that was never written. */
gboolean allowances_cover (Allowances *self, const gchar *moment, const gchar *key,
    const gchar *theirs, const gchar *ours);

/* The entries that have covered nothing so far, one a line. */
gchar *allowances_list_unused (const Allowances *self);
