/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board's EEPROM. */
#include "direct/boards/eeprom.h"

#include "fuzz.h"
#include "virtual-board/bench.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  FuzzInput input = fuzz_input (data, size);
  g_autofree guint8 *image = fuzz_take (&input, CX_EEPROM_SIZE);
  CxEeprom eeprom;

  if (cx_eeprom_parse (image, &eeprom)) {
    g_assert_cmpuint (eeprom.model, !=, 0);
    g_assert_true (eeprom.norm == CX2341X_NORM_NTSC || eeprom.norm == CX2341X_NORM_PAL ||
        eeprom.norm == CX2341X_NORM_SECAM);
  }
  return 0;
}

/* Those of the virtual boards. */
void
fuzz_make_seeds (void)
{
  g_autofree gchar *list = vc_board_list_names ();
  g_auto (GStrv) names = g_strsplit (list, ", ", -1);

  for (gchar **name = names; *name != NULL; name++) {
    g_autoptr (Bench) bench = bench_new (*name);
    g_autofree gchar *digits = NULL;
    guint8 image[CX_EEPROM_SIZE];

    if (!bench_probe (bench, CX_EEPROM_ADDRESS))
      continue;
    digits = bench_read (bench, CX_EEPROM_ADDRESS, "00", CX_EEPROM_SIZE);
    for (gsize i = 0; i < sizeof image; i++)
      image[i] =
          g_ascii_xdigit_value (digits[2 * i]) << 4 | g_ascii_xdigit_value (digits[2 * i + 1]);
    fuzz_add_seed (image, sizeof image);
  }
}
