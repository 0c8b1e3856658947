/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs examples/menu, and looks at the recording of the TV. */
#include "support/media.h"

#define MENU "\"$CX2341X_TEST_BUILD_DIR\"/examples/menu/cx2341x-menu"

/* The mean of a small square at a point, in each frame. */
static GBytes *
follow_point (gint x, gint y)
{
  g_autofree gchar *filter = g_strdup_printf ("crop=2:2:%d:%d,scale=1:1", x, y);

  return test_decode_video ("tv.y4m", filter, "gray");
}

/* The TV then stays black for however long the program takes to end. */
static gsize
find_last_frame_of_film (void)
{
  g_autoptr (GBytes) corner = follow_point (600, 400);
  gsize frames;
  const guint8 *levels = g_bytes_get_data (corner, &frames);

  while (frames > 0 && levels[frames - 1] < 250)
    frames--;
  g_assert_cmpuint (frames, >, 30);
  return frames - 1;
}

static void
play (const gchar *keys)
{
  g_autofree gchar *output =
      test_output ("printf %s | CX2341X_DEVICE=virtual:output=tv.y4m " MENU " white.mpg", keys);

  g_assert_cmpstr (output, ==, g_str_has_suffix (keys, "x") ? "You chose Subtitles.\n" : "");
}

static void
test_fades_and_points (void)
{
  gsize frames;

  test_run ("ffmpeg -v error -f lavfi -i color=white:720x480:30000/1001:d=3.5 -c:v mpeg2video "
            "-f vob white.mpg");
  play ("jjjk");

  g_autoptr (GBytes) panel = follow_point (320, 80);
  g_autoptr (GBytes) first_item = follow_point (108, 113);
  g_autoptr (GBytes) third_item = follow_point (108, 201);
  const guint8 *levels = g_bytes_get_data (panel, &frames);
  guint between = 0;

  for (gsize i = 0; i < frames; i++)
    between += levels[i] > 100 && levels[i] < 235;
  g_assert_cmpuint (between, >=, 2);

  const gsize late = find_last_frame_of_film () - 2;

  g_assert_cmpuint (levels[late], <, 90);
  g_assert_cmpuint (((const guint8 *) g_bytes_get_data (first_item, NULL))[late], <, 90);
  g_assert_cmpuint (((const guint8 *) g_bytes_get_data (third_item, NULL))[late], >, 180);

  /* The last row has its text. */
  g_autoptr (GBytes) row =
      test_decode_video ("tv.y4m", "crop=64:24:136:232,scale=1:1:flags=area", "gray");

  g_assert_cmpuint (((const guint8 *) g_bytes_get_data (row, NULL))[late], >, levels[late] + 10);

  play ("jjx");

  g_autoptr (GBytes) gone = follow_point (320, 80);

  levels = g_bytes_get_data (gone, &frames);
  g_assert_cmpuint (levels[find_last_frame_of_film () - 2], >, 250);
}

static void
test_missing_file (void)
{
  g_auto (TestRun) run = test_try ("CX2341X_DEVICE=virtual " MENU " none.mpg </dev/null");

  g_assert_cmpint (run.status, ==, 1);
  g_assert_cmpstr (run.err, !=, "");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/menu/fades-and-points", test_fades_and_points);
  g_test_add_func ("/menu/missing-file", test_missing_file);
  return g_test_run ();
}
