/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Verifies the installed firmware, and extracts it from a Windows driver. */
#include "search.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum {
  EXIT_USAGE = 2,
};

static const gchar summary[] =
    "Commands:\n"
    "  verify [NAME...]   Check the installed firmware files: all, or those named\n"
    "  extract FILE...    Copy the images out of the files of a Windows driver";

static const gchar description[] =
    "Most distributions package the firmware: firmware-ivtv (Debian), linux-firmware\n"
    "(Ubuntu), ivtv-firmware (Fedora). Otherwise unpack Hauppauge's Windows driver, run extract\n"
    "on hcwPVRP2.sys, HcwFalcn.rom and HcwMakoC.ROM, and put the results in /lib/firmware or in a\n"
    "folder listed in $CX2341X_FIRMWARE_PATH.\n";

typedef struct {
  gchar *folder;
  gboolean force;
} Options;

static gboolean
is_released (const CxFirmwareType *type, GBytes *image)
{
  g_autofree gchar *md5 = g_compute_checksum_for_bytes (G_CHECKSUM_MD5, image);

  return g_strcmp0 (type->md5, md5) == 0;
}

static const gchar *
describe_release (const CxFirmwareType *type, GBytes *image)
{
  if (type->md5 == NULL)
    return "";
  return is_released (type, image) ? ", the version that Linux uses"
                                   : ", but not the version that Linux uses";
}

static gboolean
verify_one (const CxFirmwareType *type)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *path = NULL;
  g_autoptr (GBytes) image = cx_firmware_load_installed (type->file_name, &path, &error);

  g_print ("%s (%s): ", type->file_name, type->purpose);
  if (image != NULL) {
    g_print (
        "ok\n  %s, %zu bytes%s\n", path, g_bytes_get_size (image), describe_release (type, image));
  } else {
    g_print ("%s\n  %s\n", path == NULL ? "missing" : "unusable", error->message);
  }
  return image != NULL;
}

static int
verify (const gchar *const *names)
{
  gboolean good = TRUE;

  for (const gchar *const *name = names; *name != NULL; name++) {
    if (cx_firmware_find_type (*name) != NULL)
      continue;
    g_printerr ("There is no firmware file \"%s\". Choose from:\n", *name);
    for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++)
      g_printerr ("  %s\n", type->file_name);
    return EXIT_USAGE;
  }
  for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++) {
    if (names[0] == NULL || g_strv_contains (names, type->file_name))
      good &= verify_one (type);
  }
  return good ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* A driver may hold several versions of an image: the released one wins, else the first. */
static void
consider (GHashTable *images, const CxFirmwareType *type, GBytes *image)
{
  if (!g_hash_table_contains (images, type) || is_released (type, image))
    g_hash_table_insert (images, (gpointer) type, g_bytes_ref (image));
}

static gboolean
collect (const gchar *path, GHashTable *images)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *data = NULL;
  gsize size = 0;

  if (!g_file_get_contents (path, &data, &size, &error)) {
    g_printerr ("%s\n", error->message);
    return FALSE;
  }

  g_autoptr (GArray) finds = firmware_search (path, (const guint8 *) data, size);

  if (finds->len == 0)
    g_printerr ("%s holds no firmware. If it is an installer or an archive, unpack it.\n", path);
  for (guint i = 0; i < finds->len; i++) {
    const FirmwareFind *find = &g_array_index (finds, FirmwareFind, i);

    if (firmware_find_is_whole (find)) {
      g_autoptr (GBytes) image = g_bytes_new (data + find->offset, find->size);

      consider (images, find->type, image);
    } else {
      g_printerr ("%s: the %s at offset %zu has %zu bytes instead of %zu. It is cut short or an "
                  "old version; use a later driver.\n",
          path, find->type->file_name, find->offset, find->size, find->type->size);
    }
  }
  return TRUE;
}

static gboolean
holds_other_image (const gchar *path, GBytes *image)
{
  g_autofree gchar *data = NULL;
  gsize size = 0;

  if (!g_file_get_contents (path, &data, &size, NULL))
    return g_file_test (path, G_FILE_TEST_EXISTS);
  return size != g_bytes_get_size (image) ||
      memcmp (data, g_bytes_get_data (image, NULL), size) != 0;
}

static gboolean
save (const Options *options, const CxFirmwareType *type, GBytes *image)
{
  const gchar *folder = options->folder != NULL ? options->folder : ".";
  g_autofree gchar *path = g_build_filename (folder, type->file_name, NULL);
  g_autoptr (GError) error = NULL;
  gsize size = 0;
  const gchar *data = g_bytes_get_data (image, &size);

  if (!options->force && holds_other_image (path, image)) {
    g_printerr ("%s exists and differs. Give --force to replace it.\n", path);
    return FALSE;
  }
  if (g_mkdir_with_parents (folder, 0755) != 0) {
    g_printerr ("The folder %s cannot be made: %s.\n", folder, g_strerror (errno));
    return FALSE;
  }
  if (!g_file_set_contents (path, data, (gssize) size, &error)) {
    g_printerr ("%s\n", error->message);
    return FALSE;
  }
  g_print ("Wrote %s, %zu bytes%s\n", path, size, describe_release (type, image));
  return TRUE;
}

static int
extract (const Options *options, const gchar *const *paths)
{
  g_autoptr (GHashTable) images =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_bytes_unref);
  gboolean good = TRUE;

  for (const gchar *const *path = paths; *path != NULL; path++)
    good &= collect (*path, images);
  for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++) {
    GBytes *image = g_hash_table_lookup (images, type);

    if (image != NULL)
      good &= save (options, type, image);
  }
  return good && g_hash_table_size (images) > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int
run (const Options *options, const gchar *const *words)
{
  if (g_strcmp0 (words[0], "verify") == 0)
    return verify (words + 1);
  if (g_strcmp0 (words[0], "extract") == 0 && words[1] != NULL)
    return extract (options, words + 1);
  g_printerr ("Give verify, or extract and some files. See cx2341x-firmware --help.\n");
  return EXIT_USAGE;
}

int
main (int argc, char **argv)
{
  Options options = { 0 };
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &options.folder,
        "Where extract writes (default: the current folder)", "FOLDER" },
    { "force", 'f', 0, G_OPTION_ARG_NONE, &options.force, "Let extract replace files", NULL },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GOptionContext) context = g_option_context_new ("COMMAND");
  g_autoptr (GError) error = NULL;
  int status = EXIT_USAGE;

  setlocale (LC_ALL, "");
  g_option_context_set_summary (context, summary);
  g_option_context_set_description (context, description);
  g_option_context_add_main_entries (context, entries, NULL);
  if (g_option_context_parse (context, &argc, &argv, &error))
    status = run (&options, (const gchar *const *) argv + 1);
  else
    g_printerr ("%s. See cx2341x-firmware --help.\n", error->message);
  g_free (options.folder);
  return status;
}
