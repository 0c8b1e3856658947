/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The orders and delays that docs/hardware/ calls critical. */
#pragma once

#include "differential/record.h"

/* Appends a line for each rule that a driver has broken, and for each that came into play for one
 * driver only. Linux is held to the orders too, which shows that they are stated rightly. */
void rules_check (const Record *theirs, const Record *ours, GString *problems);
/* The name of one that has come into play in no check so far, or NULL. */
const gchar *rules_find_unused (void);
