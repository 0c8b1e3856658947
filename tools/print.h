/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Results as text or JSON. They are GVariants made of a{sv}, av, as, s, b, x and d. */
#pragma once

#include <glib.h>

gchar *print_json (GVariant *value);
/* "name: value" lines, indented by depth. `value` is a dictionary. */
gchar *print_text (GVariant *value);

/* Adds an entry to a builder of a{sv}. A NULL text is left out. */
void put (GVariantBuilder *dictionary, const gchar *name, GVariant *value);
void put_text (GVariantBuilder *dictionary, const gchar *name, const gchar *text);
