/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device string of a virtual card: "virtual[:key=value,...]". */
#pragma once

#include <cx2341x/error.h>

gboolean cx_device_string_is_virtual (const gchar *name);

/* The options by name, without `id`, which is returned apart. */
GHashTable *cx_device_string_parse (const gchar *name, guint *id, GError **error);
