/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "search.h"

#include "chip/registers.h"

#include <string.h>

static gint
compare_offsets (gconstpointer a, gconstpointer b)
{
  const gsize first = ((const FirmwareFind *) a)->offset;
  const gsize second = ((const FirmwareFind *) b)->offset;

  return (first > second) - (first < second);
}

static void
find_signatures (const CxFirmwareType *type, const guint8 *data, gsize size, GArray *finds)
{
  for (gsize at = 0; at < size; at += CX_FIRMWARE_MAGIC_SIZE) {
    const guint8 *found = memmem (data + at, size - at, type->magic, CX_FIRMWARE_MAGIC_SIZE);

    if (found == NULL)
      return;
    at = found - data;

    const FirmwareFind find = { type, at, MIN (type->size, size - at) };

    g_array_append_val (finds, find);
  }
}

/* The sound firmware has no signature, but Hauppauge ships it as a file of its own. */
static gboolean
is_sound_firmware (const gchar *file_name, gsize size)
{
  g_autofree gchar *base_name = g_path_get_basename (file_name);
  g_autofree gchar *name = g_ascii_strdown (base_name, -1);

  return g_pattern_match_simple ("hcwmako?.rom", name) && size > 0 &&
      size <= CX_SOUND_FIRMWARE_SIZE_LIMIT;
}

GArray *
firmware_search (const gchar *file_name, const guint8 *data, gsize size)
{
  GArray *finds = g_array_new (FALSE, FALSE, sizeof (FirmwareFind));

  for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++) {
    if (type->magic != NULL)
      find_signatures (type, data, size, finds);
  }
  g_array_sort (finds, compare_offsets);
  for (guint i = 1; i < finds->len; i++) {
    FirmwareFind *before = &g_array_index (finds, FirmwareFind, i - 1);

    before->size =
        MIN (before->size, g_array_index (finds, FirmwareFind, i).offset - before->offset);
  }

  if (finds->len == 0 && is_sound_firmware (file_name, size)) {
    const FirmwareFind find = { cx_firmware_find_type (CX_SOUND_FIRMWARE_FILE), 0, size };

    g_array_append_val (finds, find);
  }
  return finds;
}

gboolean
firmware_find_is_whole (const FirmwareFind *find)
{
  return find->size >= find->type->size;
}
