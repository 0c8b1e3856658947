/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the library knows about cards and the machine, in the form that print.h takes. */
#pragma once

#include <cx2341x/discovery.h>

/* All results are floating. */

/* Of cx2341x_list_cards(). */
GVariant *describe_cards (GPtrArray *entries);
/* Of cx2341x_check_system(). */
GVariant *describe_findings (GPtrArray *findings);
/* Starts the card; NULL if that fails. What the card cannot tell is left out. */
GVariant *describe_device (Cx2341xDevice *device, GError **error);

/* "ok", "limit" or "problem". */
const gchar *describe_finding_kind (Cx2341xFindingKind kind);
