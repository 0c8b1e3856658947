/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding firmware images in the files of a Windows driver. */
#pragma once

#include "direct/firmware-files.h"

typedef struct {
  const CxFirmwareType *type;
  gsize offset;
  gsize size; /* less than the type's own if the file ends, or another image begins, before that */
} FirmwareFind;

/* Every image in the file with that name and content, as FirmwareFind by rising offset. */
GArray *firmware_search (const gchar *file_name, const guint8 *data, gsize size);

gboolean firmware_find_is_whole (const FirmwareFind *find);
