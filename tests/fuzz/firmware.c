/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The search for firmware images in a Windows driver's files. */
#include "../../firmware/search.h"
#include "chip/registers.h"
#include "fuzz.h"

#include <string.h>

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  static const gchar *const names[] = { "hcwFalcn.rom", "x/HcwMakoC.ROM", "", "/" };
  /* Images are far longer than a fuzzer's inputs, so zeros follow now and then. */
  static const gsize paddings[] = { CX_DECODER_FIRMWARE_SIZE, CX_ENCODER_FIRMWARE_SIZE };
  FuzzInput input = fuzz_input (data, size);
  const guint padding = fuzz_choose (&input, 16);
  const gsize length = padding < 2 ? paddings[padding] + input.size / 2 : input.size;
  g_autofree guint8 *file = fuzz_take (&input, length);
  g_autoptr (GArray) finds =
      firmware_search (names[fuzz_choose (&input, G_N_ELEMENTS (names))], file, length);
  gsize end = 0;

  for (guint i = 0; i < finds->len; i++) {
    const FirmwareFind *find = &g_array_index (finds, FirmwareFind, i);

    g_assert_cmpuint (find->offset, >=, end);
    end = find->offset + find->size;
    g_assert_cmpuint (end, <=, length);
    if (find->type->magic != NULL) {
      g_assert_cmpint (firmware_find_is_whole (find), ==, find->size == find->type->size);
      g_assert_cmpmem (
          file + find->offset, CX_FIRMWARE_MAGIC_SIZE, find->type->magic, CX_FIRMWARE_MAGIC_SIZE);
    }
  }
  return 0;
}

void
fuzz_make_seeds (void)
{
  g_autoptr (GString) file = g_string_new ("MZ");

  for (const CxFirmwareType *type = cx_firmware_types; type->file_name != NULL; type++) {
    if (type->magic != NULL)
      g_string_append_len (file, (const gchar *) type->magic, CX_FIRMWARE_MAGIC_SIZE);
    g_string_append (file, type->file_name);
    fuzz_add_seed (file->str, file->len);
  }
}
