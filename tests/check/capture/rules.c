/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings table and its rules, without a card. */
#include "capture/settings-private.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

#define ALL_CAPABILITIES ((Cx2341xCapabilities) (CX2341X_CAN_USER_DATA | CX2341X_CAN_CAPTURE_VBI))

static Cx2341xSetting
parse_pair (const gchar *pair, gint *value)
{
  g_auto (GStrv) sides = g_strsplit (pair, "=", 2);
  Cx2341xSetting setting = 0;

  while (strcmp (cx2341x_setting_get_info (setting)->name, sides[0]) != 0)
    setting++;

  const Cx2341xSettingInfo *info = cx2341x_setting_get_info (setting);
  *value = info->choices ? 0 : (gint) strtol (sides[1], NULL, 0);
  while (info->choices && strcmp (info->choices[*value].name, sides[1]) != 0)
    ++*value;
  return setting;
}

static Cx2341xSettings *
resolve (const gchar *text, Cx2341xNorm norm, GPtrArray *notes, GError **error)
{
  g_autoptr (Cx2341xSettings) settings = cx2341x_settings_new ();
  g_auto (GStrv) pairs = g_strsplit (text, " ", -1);
  gint value = 0;

  for (guint i = 0; pairs[i]; i++) {
    const Cx2341xSetting setting = parse_pair (pairs[i], &value);

    g_assert_true (cx2341x_settings_set (settings, setting, value, NULL));
  }
  return cx2341x_settings_resolve (settings, norm, ALL_CAPABILITIES, notes, error);
}

static void
test_results (void)
{
  static const struct {
    Cx2341xNorm norm;
    const gchar *asked;
    const gchar *result;
    const gchar *note;
  } cases[] = {
    { CX2341X_NORM_NTSC, "", "stream-type=ps width=720 height=480 temporal-filter=8", NULL },
    { CX2341X_NORM_PAL, "width=352", "height=576 temporal-filter=0", NULL },
    { CX2341X_NORM_PAL, "stream-type=dvd", "width=720 height=576 gop-size=15", NULL },
    { CX2341X_NORM_NTSC, "stream-type=dvd bitrate=9000", "gop-size=18 peak-bitrate=9800", NULL },
    { CX2341X_NORM_PAL, "stream-type=dvd bframes=1", "gop-size=14", NULL },
    { CX2341X_NORM_NTSC, "stream-type=vcd",
        "width=352 height=240 bitrate=1150 bitrate-mode=cbr audio-rate=44100", NULL },
    { CX2341X_NORM_PAL, "stream-type=svcd", "width=480 height=576 peak-bitrate=2500", NULL },
    { CX2341X_NORM_PAL, "stream-type=vcd bitrate=2000", "bitrate=2000", "standard Video CD" },
    { CX2341X_NORM_PAL, "bitrate=12000", "peak-bitrate=15000", NULL },
    { CX2341X_NORM_PAL, "peak-bitrate=4000", "bitrate=3000", NULL },
    { CX2341X_NORM_PAL, "gop-size=1", "bframes=0", NULL },
    { CX2341X_NORM_PAL, "audio-mode=mono", "audio-bitrate=192", NULL },
    { CX2341X_NORM_PAL, "gop-size=10", "gop-size=12", "gop-size=10 is rounded to 12" },
    { CX2341X_NORM_PAL, "gop-size=34", "gop-size=33", "multiple of bframes + 1" },
    { CX2341X_NORM_PAL, "width=700", "width=704", "width=700 is rounded to 704" },
    { CX2341X_NORM_PAL, "stream-type=mpeg1 width=360", "width=352", "rounded" },
    { CX2341X_NORM_PAL, "audio-bitrate=300", "audio-bitrate=320", "rounded to 320" },
    { CX2341X_NORM_PAL, "audio-rate=44000", "audio-rate=44100", "rounded to 44100" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GPtrArray) notes = g_ptr_array_new_with_free_func (g_free);
    g_autoptr (GError) error = NULL;
    g_autoptr (Cx2341xSettings) settings = resolve (cases[i].asked, cases[i].norm, notes, &error);
    g_auto (GStrv) pairs = g_strsplit (cases[i].result, " ", -1);
    gint value = 0;

    g_test_message ("%s", cases[i].asked);
    g_assert_no_error (error);
    for (guint p = 0; pairs[p]; p++) {
      const Cx2341xSetting setting = parse_pair (pairs[p], &value);

      g_assert_cmpint (cx2341x_settings_get (settings, setting), ==, value);
    }
    g_assert_cmpuint (notes->len, ==, cases[i].note != NULL);
    if (cases[i].note)
      test_assert_contains (notes->pdata[0], cases[i].note);
  }
}

static void
test_refusals (void)
{
  static const gchar *const cases[][2] = {
    { "height=576", "with norm ntsc takes 80 to 480" },
    { "width=16", "48 to 720" },
    { "stream-type=mpeg1 width=720", "MPEG-1" },
    { "stream-type=vcd bitrate-mode=vbr", "constant bit rate" },
    { "bitrate=9000 peak-bitrate=8000", "must not be below" },
    { "gop-size=3 bframes=3", "must be below gop-size" },
    { "audio-mode=mono audio-bitrate=384", "mono only up to 192" },
    { "stream-type=dvd audio-rate=44100", "48000 Hz" },
    { "stream-type=dvd width=640", "cannot hold 640x480" },
    { "stream-type=dvd bitrate=12000", "9800" },
    { "stream-type=dvd gop-size=30", "at most 18" },
    { "stream-type=dvd aspect=1:1", "4:3 or 16:9" },
    { "stream-type=ts embed-vbi=1", "program stream" },
    { "video-pid=257", "must all differ" },
    { "pcr-pid=4096", "must not be pmt-pid" },
    { "pcr-pid=17", "reserved" },
    { "luma-median-filter-bottom=9 luma-median-filter-top=8", "bottom level" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (resolve (cases[i][0], CX2341X_NORM_NTSC, NULL, &error));
    g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID);
    test_assert_contains (error->message, cases[i][1]);
  }
}

static void
test_capabilities (void)
{
  g_autoptr (Cx2341xSettings) flagged = cx2341x_settings_new ();
  g_autoptr (Cx2341xSettings) with_data = cx2341x_settings_new ();
  g_autoptr (GError) error = NULL;

  cx2341x_settings_set (flagged, CX2341X_SETTING_COPYRIGHT, TRUE, NULL);
  g_assert_null (cx2341x_settings_resolve (flagged, CX2341X_NORM_PAL, 0, NULL, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED);
  g_clear_error (&error);

  cx2341x_settings_set_user_data (with_data, (const guint8 *) "a\0\0\1b", 5, NULL);
  g_assert_null (cx2341x_settings_resolve (with_data, CX2341X_NORM_PAL, 0, NULL, &error));
  test_assert_contains (error->message, "direct backend");
  g_clear_error (&error);
  g_assert_null (
      cx2341x_settings_resolve (with_data, CX2341X_NORM_PAL, ALL_CAPABILITIES, NULL, &error));
  test_assert_contains (error->message, "start code");
}

/* What Linux sends: docs/hardware/core-and-encoder.md, sections 6 and 7.1. */
static void
test_default_commands (void)
{
  static const CxCommand expected[] = { { 0xBB, { 0 } }, { 0x8F, { 0 } }, { 0x91, { 480, 720 } },
    { 0xB9, { 0 } }, { 0x95, { 0, 6000000, 20000 } }, { 0xBD, { 0xB9 } }, { 0xDA, { 0 } },
    { 0x99, { 2 } }, { 0x97, { 15, 3 } }, { 0xC5, { 1 } }, { 0xD0, { 0 } }, { 0xD9, { 0x808000 } },
    { 0x9B, { 0 } }, { 0x9D, { 0, 8 } }, { 0xA1, { 1, 1 } }, { 0x9F, { 0, 255, 0, 255 } },
    { 0xDC, { 7 } } };
  g_autoptr (Cx2341xSettings) settings = resolve ("", CX2341X_NORM_NTSC, NULL, NULL);
  CxCommand commands[CX_MAX_SETTINGS_COMMANDS];
  const guint count = cx_settings_get_commands (settings, NULL, commands);

  g_assert_cmpmem (commands, count * sizeof *commands, expected, sizeof expected);
}

/* docs/hardware/kernel-interface.md, section 4. */
static void
test_controls (void)
{
  static const gint32 expected[][2] = { { 0x990900, 3 }, { 0x990907, 0 }, { 0x990964, 1 },
    { 0x990967, 13 }, { 0x99096B, 2 }, { 0x9909C9, 2 }, { 0x9909CF, 7000000 }, { 0x991005, 8 },
    { 0x991009, 20 } };
  g_autoptr (Cx2341xSettings) settings =
      resolve ("stream-type=dvd audio-bitrate=384 audio-emphasis=j17 aspect=16:9 bitrate=7000 "
               "chroma-median-filter-bottom=20",
          CX2341X_NORM_PAL, NULL, NULL);
  CxV4l2Control controls[CX_SETTING_COUNT];
  const guint count = cx_settings_get_controls (settings, controls);

  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    guint at = 0;

    while (at < count && controls[at].id != (guint32) expected[i][0])
      at++;
    g_assert_cmpuint (at, <, count);
    g_assert_cmpint (controls[at].value, ==, expected[i][1]);
  }
}

static gchar *
read_page (const gchar *name)
{
  g_autofree gchar *path =
      g_build_filename (g_getenv ("CX2341X_TEST_SOURCE_DIR"), "docs", name, NULL);

  return test_read_text (path);
}

/* It lists each command of the fact sheet, and each setting in the row of its command. */
static void
test_manual (void)
{
  g_autofree gchar *manual = read_page ("encoder-commands.md");
  g_autofree gchar *facts = read_page ("hardware/core-and-encoder.md");
  const gchar *end = strstr (facts, "### 6.1");

  for (const gchar *row = strstr (facts, "\n| 0x80 | PING"); row < end;
       row = strstr (row + 1, "\n|")) {
    g_autofree gchar *start = g_strndup (row, strlen ("\n| 0x80 |"));

    test_assert_contains (manual, start);
  }
  for (const CxSettingRow *row = cx_setting_rows; row < cx_setting_rows + CX_SETTING_COUNT; row++) {
    g_autofree gchar *pattern = row->field.command == 0
        ? g_strdup_printf ("`%s`", row->info.name)
        : g_strdup_printf ("\\| 0x%X \\|.*(\n\\| \\|.*)?`%s`.*\\| %s \\|\n", row->field.command,
              row->info.name, row->info.live ? "Live" : "Restart");

    g_test_message ("%s", row->info.name);
    g_assert_true (g_regex_match_simple (pattern, manual, 0, 0));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/results", test_results);
  g_test_add_func ("/refusals", test_refusals);
  g_test_add_func ("/capabilities", test_capabilities);
  g_test_add_func ("/default-commands", test_default_commands);
  g_test_add_func ("/controls", test_controls);
  g_test_add_func ("/manual", test_manual);
  return g_test_run ();
}
