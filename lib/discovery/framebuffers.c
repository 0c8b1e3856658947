/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "discovery/framebuffers.h"

#include "system/system.h"

GPtrArray *
cx_framebuffers_list (void)
{
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  g_autofree gchar *class_folder = cx_system_path ("/sys/class/graphics");
  g_autoptr (GPtrArray) node_names = cx_system_list (class_folder);

  for (guint i = 0; i < node_names->len; i++) {
    g_autofree gchar *folder = g_build_filename (class_folder, node_names->pdata[i], NULL);
    g_autofree gchar *label = cx_system_read (folder, "name");

    if (g_strcmp0 (label, "cx23415 TV out") == 0)
      g_ptr_array_add (paths, g_strconcat ("/dev/", node_names->pdata[i], NULL));
  }
  return paths;
}
