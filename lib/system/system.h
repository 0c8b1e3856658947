/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The system's /sys, /dev and /proc, which $CX2341X_SYSROOT moves under another folder. */
#pragma once

#include <glib.h>

/* Where the file with that absolute name really is. */
gchar *cx_system_path (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The text of a small file in `folder`, without white space around it; NULL if unreadable. */
gchar *cx_system_read (const gchar *folder, const gchar *name);

/* The hexadecimal PCI or USB id in such a file; 0 if unreadable. */
guint16 cx_system_read_id (const gchar *folder, const gchar *name);

/* Where a path in `folder` leads once links are followed; NULL if nowhere. */
gchar *cx_system_resolve (const gchar *folder, const gchar *name);

/* The last part of that, such as a driver's name; NULL likewise. */
gchar *cx_system_resolve_name (const gchar *folder, const gchar *name);

/* The names in a folder, with "video2" before "video10"; none if it is unreadable. */
GPtrArray *cx_system_list (const gchar *folder);
