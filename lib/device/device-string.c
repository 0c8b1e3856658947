/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/device-string.h"

#include <string.h>

#define PREFIX "virtual"

gboolean
cx_device_string_is_virtual (const gchar *name)
{
  return g_str_equal (name, PREFIX) || g_str_has_prefix (name, PREFIX ":");
}

/* A backslash escapes a comma or another backslash; anywhere else it is part of the path. */
static gchar *
take_option (const gchar **cursor)
{
  GString *option = g_string_new (NULL);
  const gchar *next = *cursor;

  for (; *next != '\0' && *next != ','; next++) {
    if (next[0] == '\\' && (next[1] == ',' || next[1] == '\\'))
      next++;
    g_string_append_c (option, *next);
  }
  *cursor = *next == ',' ? next + 1 : next;
  return g_string_free (option, FALSE);
}

static gboolean
add_option (GHashTable *options, const gchar *option, GError **error)
{
  const gchar *equals = strchr (option, '=');

  if (equals == NULL || equals == option || equals[1] == '\0') {
    g_autofree gchar *shown = g_utf8_make_valid (option, -1);

    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "'%s' is not an option of the form key=value. Write virtual:key=value,key=value, with a "
        "backslash before any comma in a path.",
        shown);
    return FALSE;
  }

  g_autofree gchar *key = g_strstrip (g_ascii_strdown (option, equals - option));
  const gchar *earlier = g_hash_table_lookup (options, key);

  if (earlier != NULL && !g_str_equal (earlier, equals + 1)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The option '%s' is given twice, as '%s' and '%s'. Keep one.", key, earlier, equals + 1);
    return FALSE;
  }
  g_hash_table_insert (options, g_steal_pointer (&key), g_strdup (equals + 1));
  return TRUE;
}

GHashTable *
cx_device_string_parse (const gchar *name, guint *id, GError **error)
{
  g_autoptr (GHashTable) options = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  const gchar *cursor = name + strlen (PREFIX);
  guint64 number = 0;

  if (*cursor == ':')
    cursor++;
  while (*cursor != '\0') {
    g_autofree gchar *option = take_option (&cursor);

    if (*option != '\0' && !add_option (options, option, error))
      return NULL;
  }

  const gchar *id_text = g_hash_table_lookup (options, "id");

  if (id_text != NULL && !g_ascii_string_to_unsigned (id_text, 10, 0, G_MAXINT, &number, NULL)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "'%s' is not a virtual card's id. Use a whole number from 0 up.", id_text);
    return NULL;
  }
  *id = (guint) number;
  g_hash_table_remove (options, "id");
  return g_steal_pointer (&options);
}
