/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "system/system.h"

#include <stdlib.h>
#include <string.h>

gchar *
cx_system_path (const gchar *format, ...)
{
  const gchar *root = g_getenv ("CX2341X_SYSROOT");
  g_autofree gchar *path = NULL;
  va_list arguments;

  va_start (arguments, format);
  path = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return g_strconcat (root ? root : "", path, NULL);
}

gchar *
cx_system_read (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  gchar *text = NULL;

  return g_file_get_contents (path, &text, NULL, NULL) ? g_strstrip (text) : NULL;
}

guint16
cx_system_read_id (const gchar *folder, const gchar *name)
{
  g_autofree gchar *text = cx_system_read (folder, name);

  return text ? g_ascii_strtoull (text, NULL, 16) : 0;
}

gchar *
cx_system_resolve (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);

  return realpath (path, NULL);
}

gchar *
cx_system_resolve_name (const gchar *folder, const gchar *name)
{
  g_autofree gchar *target = cx_system_resolve (folder, name);

  return target ? g_path_get_basename (target) : NULL;
}

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return strverscmp (*(const gchar *const *) a, *(const gchar *const *) b);
}

GPtrArray *
cx_system_list (const gchar *folder)
{
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  const gchar *name;

  while (dir && (name = g_dir_read_name (dir)))
    g_ptr_array_add (names, g_strdup (name));
  g_ptr_array_sort (names, compare_names);
  return names;
}
