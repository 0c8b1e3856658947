/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From EEPROM bytes and PCI ids to a board. */
#include "direct/boards/models.h"

#include <string.h>

/* The examples of docs/hardware/boards.md, section 2. */
#define PVR350_PAL \
  "84080006 0BBC0000 5725AD 8409000400000000 42420F00 730A7439 720519 720913 720E01 720F01 7996"
#define PVR150_NTSC \
  "84080006 14660000 921899 8409000400000000 43420F00 730A0870 720523 72091C 720E00 720F03 79E9"

/* On the heap, so that a sanitizer sees a read past the end. */
static guint8 *
make_image (const gchar *hex)
{
  guint8 *image = memset (g_malloc (CX_EEPROM_SIZE), 0xFF, CX_EEPROM_SIZE);

  for (guint8 *byte = image; *hex != '\0'; hex += 2) {
    hex += *hex == ' ';
    *byte++ = g_ascii_xdigit_value (hex[0]) << 4 | g_ascii_xdigit_value (hex[1]);
  }
  return image;
}

static void
test_fields (void)
{
  static const struct {
    const gchar *hex;
    CxEeprom expected;
  } cases[] = {
    { PVR350_PAL, { 48139, 57, CX2341X_NORM_PAL, TRUE } },
    { PVR150_NTSC, { 26132, 112, CX2341X_NORM_NTSC, FALSE } },
    /* The old layout in one packet */
    { "840E00 00 00000000 20 03 00 80BB 000000 01 7900", { 48000, 3, CX2341X_NORM_SECAM, TRUE } },
    /* An unknown tag, an empty packet, and a radio tuner as the second one */
    { "727700 70 7506005C0000 730A0870 730A0065 7900", { 23552, 112, CX2341X_NORM_NTSC, TRUE } },
    /* A tuner that receives FM, though the radio packet denies it */
    { "7506207D0000 730A0817 720E00 7900", { 32032, 23, CX2341X_NORM_NTSC, TRUE } },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree guint8 *image = make_image (cases[i].hex);
    CxEeprom eeprom;

    g_assert_true (cx_eeprom_parse (image, &eeprom));
    g_assert_cmpuint (eeprom.model, ==, cases[i].expected.model);
    g_assert_cmpuint (eeprom.tuner, ==, cases[i].expected.tuner);
    g_assert_cmpint (eeprom.norm, ==, cases[i].expected.norm);
    g_assert_cmpint (eeprom.has_radio, ==, cases[i].expected.has_radio);
  }
}

static void
test_damaged (void)
{
  static const gchar *const cases[] = {
    "",                         /* erased */
    "7900",                     /* no model */
    "7506207D0000",             /* no end */
    "7306207D 7900",            /* a model packet that is too short */
    "7506207D0000 84FFFF 7900", /* a length beyond the end */
    "7506207D0000 84F700",      /* a packet that leaves no room for the end */
  };
  CxEeprom eeprom;

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree guint8 *image = make_image (cases[i]);

    g_assert_false (cx_eeprom_parse (image, &eeprom));
  }

  g_autofree guint8 *cut_header = make_image ("7506207D0000 84F600");

  cut_header[CX_EEPROM_SIZE - 1] = 0x84;
  g_assert_false (cx_eeprom_parse (cut_header, &eeprom));
}

static void
test_models (void)
{
  static const struct {
    guint32 number;
    guint8 slot;
    const gchar *name;
  } cases[] = {
    { 48132, 4, "Hauppauge WinTV PVR-350" },
    { 48254, 4, "Hauppauge WinTV PVR-350 (V1)" },
    { 48999, 4, "Hauppauge WinTV PVR-350" },
    { 48432, 4, "Hauppauge WinTV PVR-250" },
    { 30012, 8, "Hauppauge WinTV PVR-250" },
    { 25000, 9, "Hauppauge WinTV PVR-150" },
    { 23552, 8, "WinTV PVR 500 (unit #1)" },
    { 23552, 9, "WinTV PVR 500 (unit #2)" },
    { 23552, 4, "WinTV PVR 500" },
    { 30011, 4, NULL },
    { 49000, 4, NULL },
    { 0, 4, NULL },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const CxBoardModel *model = cx_board_model_find (cases[i].number, cases[i].slot);

    g_assert_cmpstr (model != NULL ? model->name : NULL, ==, cases[i].name);
  }
}

static void
test_pci_names (void)
{
  g_assert_cmpstr (cx_board_guess_name (0x0803, 0x0070, 0x4000), ==, "Hauppauge WinTV PVR-350");
  g_assert_cmpstr (cx_board_guess_name (0x0803, 0x0070, 0x4001), ==, "Hauppauge WinTV PVR-250");
  g_assert_cmpstr (cx_board_guess_name (0x0016, 0x0270, 0x0801), ==, "Hauppauge WinTV PVR-150");
  g_assert_cmpstr (cx_board_guess_name (0x0016, 0x0070, 0xE817), ==, "WinTV PVR 500 (unit #2)");
  g_assert_cmpstr (cx_board_guess_name (0x0803, 0x1461, 0xA3CE), ==, "AVerMedia M179");
  g_assert_cmpstr (cx_board_guess_name (0x0016, 0x1234, 0x5678), ==, "unknown CX23416 board");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/eeprom/fields", test_fields);
  g_test_add_func ("/eeprom/damaged", test_damaged);
  g_test_add_func ("/eeprom/models", test_models);
  g_test_add_func ("/eeprom/pci-names", test_pci_names);
  return g_test_run ();
}
