/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Names of inputs, norms and channels. */
#include "support/support.h"

#include <cx2341x/signal.h>

static void
assert_invalid (GError **error, const gchar *message)
{
  g_assert_error (*error, CX2341X_ERROR, CX2341X_ERROR_INVALID);
  test_assert_contains ((*error)->message, message);
  g_clear_error (error);
}

static void
test_inputs (void)
{
  static const gchar *const names[] = { "tuner", "svideo1", "composite1", NULL };
  static const gchar *const wrong[] = { "scart", "svideo", "3", "-1", "1x", "", "4294967297" };
  g_autoptr (GError) error = NULL;
  gint index = -1;

  g_assert_true (cx2341x_signal_parse_name (names, "input", "SVideo1", &index, NULL));
  g_assert_cmpint (index, ==, 1);
  g_assert_true (cx2341x_signal_parse_name (names, "input", "2", &index, NULL));
  g_assert_cmpint (index, ==, 2);
  for (gsize i = 0; i < G_N_ELEMENTS (wrong); i++) {
    g_assert_false (cx2341x_signal_parse_name (names, "input", wrong[i], &index, &error));
    assert_invalid (&error, "Choose one of: tuner, svideo1, composite1.");
  }
  g_assert_false (cx2341x_signal_parse_name (names + 3, "output", "0", &index, &error));
  assert_invalid (&error, "There is no output \"0\". This card has none.");
}

static void
test_norms (void)
{
  g_autoptr (GError) error = NULL;
  Cx2341xNorm norm = CX2341X_NORM_NTSC;

  for (gint i = 0; cx2341x_norm_get_names ()[i] != NULL; i++) {
    g_autofree gchar *name = g_ascii_strup (cx2341x_norm_get_names ()[i], -1);

    g_assert_true (cx2341x_signal_parse_norm (name, &norm, NULL));
    g_assert_cmpint (norm, ==, i);
  }
  g_assert_true (cx2341x_signal_parse_norm ("PAL-BG", &norm, NULL));
  g_assert_cmpint (norm, ==, CX2341X_NORM_PAL);
  g_assert_true (cx2341x_signal_parse_norm ("NTSC-M-JP", &norm, NULL));
  g_assert_cmpint (norm, ==, CX2341X_NORM_NTSC_JP);
  g_assert_false (cx2341x_signal_parse_norm ("mac", &norm, &error));
  assert_invalid (&error, "There is no norm \"mac\". Choose one of: ntsc, ntsc-jp,");
}

/* Published picture carriers in MHz, at the ends of each band. */
static const gchar *const plans[][2] = {
  { "us-bcast", "2 55.25 4 67.25 5 77.25 6 83.25 7 175.25 13 211.25 14 471.25 69 801.25" },
  { "US-Cable",
      "1 73.25 2 55.25 13 211.25 14 121.25 22 169.25 23 217.25 94 643.25 95 91.25 99 115.25 "
      "100 649.25 125 799.25" },
  { "us-cable-hrc", "1 72 2 54 5 78 7 174 14 120 23 216 95 90 125 798" },
  { "us-cable-irc", "1 73.25 4 67.25 5 79.25 6 85.25 36 295.25" },
  { "japan-bcast", "1 91.25 3 103.25 4 171.25 7 189.25 8 193.25 12 217.25 13 471.25 62 765.25" },
  { "japan-cable", "13 109.25 21 157.25 22 165.25 23 223.25 24 231.25 28 253.25 63 463.25" },
  { "europe-west",
      "E2 48.25 e4 62.25 E5 175.25 E10 210.25 E12 224.25 S01 69.25 SE1 105.25 SE10 168.25 "
      "SE11 231.25 SE20 294.25 S21 303.25 S41 463.25 21 471.25 E69 855.25" },
  { "europe-east",
      "R1 49.75 R2 59.25 R3 77.25 R5 93.25 R6 175.25 r12 223.25 SR1 111.25 SR8 167.25 "
      "SR11 231.25 SR18 287.25 69 855.25" },
  { "australia",
      "0 46.25 1 57.25 2 64.25 3 86.25 5 102.25 5a 138.25 6 175.25 9 196.25 9A 203.25 "
      "10 209.25 12 224.25 28 527.25 69 814.25" },
  { "newzealand", "1 45.25 3 62.25 4 175.25 11 224.25 27 519.25" },
};

static void
test_channels (void)
{
  g_assert_cmpuint (
      g_strv_length ((gchar **) cx2341x_channel_get_lists ()), ==, G_N_ELEMENTS (plans));
  for (gsize i = 0; i < G_N_ELEMENTS (plans); i++) {
    g_auto (GStrv) words = g_strsplit (plans[i][1], " ", -1);

    for (gchar **word = words; *word != NULL; word += 2) {
      g_autoptr (GError) error = NULL;
      gint frequency = 0;

      cx2341x_channel_get_frequency (plans[i][0], word[0], &frequency, &error);
      g_assert_no_error (error);
      g_assert_cmpint (frequency, ==, (gint) (g_ascii_strtod (word[1], NULL) * 1e6));
    }
  }
}

static void
test_wrong_channels (void)
{
  g_autoptr (GError) error = NULL;
  gint frequency = 0;

  g_assert_false (cx2341x_channel_get_frequency ("us-bcast", "E10", &frequency, &error));
  test_assert_contains (error->message, "europe-west");
  assert_invalid (&error, "2 to 4, 5 to 6, 7 to 13, 14 to 83");
  g_assert_false (cx2341x_channel_get_frequency ("europe-west", "E13", &frequency, &error));
  assert_invalid (&error, "E5 to E12");
  g_assert_false (cx2341x_channel_get_frequency ("mars", "2", &frequency, &error));
  assert_invalid (&error, "Choose one of: us-bcast, us-cable,");
}

static void
test_default_lists (void)
{
  g_assert_cmpstr (cx2341x_channel_get_default_list (CX2341X_NORM_NTSC), ==, "us-bcast");
  g_assert_cmpstr (cx2341x_channel_get_default_list (CX2341X_NORM_NTSC_JP), ==, "japan-bcast");
  g_assert_cmpstr (cx2341x_channel_get_default_list (CX2341X_NORM_PAL), ==, "europe-west");
  g_assert_cmpstr (cx2341x_channel_get_default_list (CX2341X_NORM_SECAM_DK), ==, "europe-east");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/names/inputs", test_inputs);
  g_test_add_func ("/names/norms", test_norms);
  g_test_add_func ("/names/channels", test_channels);
  g_test_add_func ("/names/wrong-channels", test_wrong_channels);
  g_test_add_func ("/names/default-lists", test_default_lists);
  return g_test_run ();
}
