/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/firmware-files.h"

#include "chip/registers.h"
#include "system/system.h"

#include <lzma.h>
#include <string.h>
#include <sys/utsname.h>
#include <zstd.h>

/* Larger than any image, packed or not. */
#define SIZE_LIMIT (1 << 20)
#define XZ_MEMORY_LIMIT (128 << 20)

#define WHERE_TO_GET \
  "Install your distribution's ivtv firmware package (firmware-ivtv on Debian, linux-firmware " \
  "on Ubuntu, ivtv-firmware on Fedora), or see `cx2341x-firmware --help`."

const CxFirmwareType cx_firmware_types[] = {
  { CX_ENCODER_FIRMWARE_FILE, "encoder, every board", CX_ENCODER_FIRMWARE_SIZE,
      (const guint8[]){ 0xA7, 0x0D, 0x00, 0x00, 0x66, 0xBB, 0x55, 0xAA },
      "9b39b3d3bba1ce2da40f82ef0c50ef48" },
  { CX_DECODER_FIRMWARE_FILE, "decoder, boards with a CX23415", CX_DECODER_FIRMWARE_SIZE,
      (const guint8[]){ 0xA7, 0x03, 0x00, 0x00, 0x66, 0xBB, 0x55, 0xAA },
      "305dba74bbe5905447add8883f3ecb68" },
  { CX_INIT_CLIP_FILE, "start-up clip, PVR-350", CX_INIT_CLIP_SIZE, NULL,
      "0661f8b2693fe3123e6234557353eacc" },
  { CX_SOUND_FIRMWARE_FILE, "sound decoder, PVR-150 and PVR-500", 0, NULL, NULL },
  { 0 },
};

const CxFirmwareType *
cx_firmware_find_type (const gchar *file_name)
{
  for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++) {
    if (g_str_equal (type->file_name, file_name))
      return type;
  }
  return NULL;
}

/* Unpacks into SIZE_LIMIT bytes at `out`. */
typedef gboolean (*UnpackFunc) (const guint8 *in, gsize in_size, guint8 *out, gsize *out_size);

static gboolean
unpack_plain (const guint8 *in, gsize in_size, guint8 *out, gsize *out_size)
{
  memcpy (out, in, in_size);
  *out_size = in_size;
  return TRUE;
}

static gboolean
unpack_xz (const guint8 *in, gsize in_size, guint8 *out, gsize *out_size)
{
  uint64_t memory_limit = XZ_MEMORY_LIMIT;
  gsize consumed = 0;

  *out_size = 0;
  return lzma_stream_buffer_decode (&memory_limit, LZMA_CONCATENATED, NULL, in, &consumed, in_size,
             out, out_size, SIZE_LIMIT) == LZMA_OK;
}

static gboolean
unpack_zstd (const guint8 *in, gsize in_size, guint8 *out, gsize *out_size)
{
  *out_size = ZSTD_decompress (out, SIZE_LIMIT, in, in_size);
  return !ZSTD_isError (*out_size);
}

static const struct {
  const gchar *suffix;
  UnpackFunc unpack;
} packings[] = { { "", unpack_plain }, { ".zst", unpack_zstd }, { ".xz", unpack_xz } };

/* The user's folders, then the kernel's in its own order, then those of other layouts. */
static GPtrArray *
list_folders (void)
{
  GPtrArray *folders = g_ptr_array_new_with_free_func (g_free);
  const gchar *variable = g_getenv ("CX2341X_FIRMWARE_PATH");
  g_auto (GStrv) named = g_strsplit (variable != NULL ? variable : "", ":", -1);
  struct utsname system = { 0 };

  for (gchar **folder = named; *folder != NULL; folder++) {
    if (**folder != '\0')
      g_ptr_array_add (folders, g_strdup (*folder));
  }
  uname (&system);
  g_ptr_array_add (folders, cx_system_path ("/lib/firmware/updates/%s", system.release));
  g_ptr_array_add (folders, cx_system_path ("/lib/firmware/updates"));
  g_ptr_array_add (folders, cx_system_path ("/lib/firmware/%s", system.release));
  g_ptr_array_add (folders, cx_system_path ("/lib/firmware"));
  g_ptr_array_add (folders, cx_system_path ("/usr/lib/firmware"));
  g_ptr_array_add (folders, cx_system_path ("/usr/local/lib/firmware"));
  g_ptr_array_add (folders, cx_system_path ("/run/current-system/firmware"));
  return folders;
}

static gchar *
find_file (const gchar *file_name, UnpackFunc *unpack)
{
  g_autoptr (GPtrArray) folders = list_folders ();

  for (guint i = 0; i < folders->len; i++) {
    for (gsize k = 0; k < G_N_ELEMENTS (packings); k++) {
      g_autofree gchar *path =
          g_strconcat (g_ptr_array_index (folders, i), "/", file_name, packings[k].suffix, NULL);

      *unpack = packings[k].unpack;
      if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
        return g_steal_pointer (&path);
    }
  }
  return NULL;
}

static void
reject (const gchar *source, const gchar *problem, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE, "The firmware file %s %s. %s", source,
      problem, WHERE_TO_GET);
}

static GBytes *
read_image (const gchar *path, UnpackFunc unpack, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, &cause);

  if (file == NULL) {
    g_set_error (error, CX2341X_ERROR,
        cause->code == G_FILE_ERROR_ACCES ? CX2341X_ERROR_PERMISSION : CX2341X_ERROR_IO,
        "%s. Make this firmware file readable.", cause->message);
    return NULL;
  }

  const gsize packed_size = g_mapped_file_get_length (file);
  if (packed_size == 0 || packed_size > SIZE_LIMIT) {
    reject (path, packed_size == 0 ? "is empty" : "is far too large", error);
    return NULL;
  }

  g_autofree guint8 *image = g_malloc (SIZE_LIMIT);
  gsize size = 0;
  if (!unpack ((const guint8 *) g_mapped_file_get_contents (file), packed_size, image, &size)) {
    reject (path, "cannot be unpacked", error);
    return NULL;
  }
  return g_bytes_new (image, size);
}

static gboolean
check_image (const gchar *file_name, const gchar *source, GBytes *image, GError **error)
{
  const CxFirmwareType *type = cx_firmware_find_type (file_name);
  g_autofree gchar *problem = NULL;
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (image, &size);

  if (type->size != 0 && size != type->size)
    problem = g_strdup_printf ("has %zu bytes instead of %zu", size, type->size);
  else if (type->size == 0 && (size == 0 || size > CX_SOUND_FIRMWARE_SIZE_LIMIT))
    problem = g_strdup_printf ("has %zu bytes, which no version of it has", size);
  else if (type->magic != NULL && memcmp (data, type->magic, CX_FIRMWARE_MAGIC_SIZE) != 0)
    problem = g_strdup ("does not begin with the signature of that firmware");

  if (problem != NULL)
    reject (source, problem, error);
  return problem == NULL;
}

GBytes *
cx_firmware_load_installed (const gchar *file_name, gchar **path, GError **error)
{
  UnpackFunc unpack = NULL;
  g_autofree gchar *found = find_file (file_name, &unpack);

  if (found == NULL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The firmware file %s is not in /lib/firmware or $CX2341X_FIRMWARE_PATH. %s", file_name,
        WHERE_TO_GET);
    return NULL;
  }
  if (path != NULL)
    *path = g_strdup (found);

  g_autoptr (GBytes) image = read_image (found, unpack, error);
  return image != NULL && check_image (file_name, found, image, error) ? g_steal_pointer (&image)
                                                                       : NULL;
}

GBytes *
cx_firmware_load (CxBus *bus, const gchar *file_name, GError **error)
{
  g_autoptr (GBytes) image =
      bus->ops->get_firmware != NULL ? bus->ops->get_firmware (bus, file_name) : NULL;

  if (image == NULL)
    return cx_firmware_load_installed (file_name, NULL, error);
  return check_image (file_name, file_name, image, error) ? g_steal_pointer (&image) : NULL;
}
