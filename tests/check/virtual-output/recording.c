/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `output` file. */
#include "feeder.h"
#include "support/media.h"

#include <cx2341x/error.h>

static void
show_square (Host *host, guint32 colour)
{
  HOST_CALL (host, CX_OSD_BLT_FILL, 10, 1, 0, 16, 16, ~0u, SCREEN_OSD_MEMORY, 720, colour);
  HOST_CALL (host, CX_OSD_SET_SCREEN_COORDS, 100, 200, 116, 216);
  HOST_CALL (host, CX_OSD_SET_STATE, 1);
}

static void
assert_probed (const gchar *path, const gchar *entries, const gchar *wanted)
{
  g_autofree gchar *got = test_probe (path, "v:0", entries);

  g_assert_cmpstr (g_strdelimit (got, "\n", ' '), ==, wanted);
}

/* The brightness of the square in each frame. */
static void
assert_square (const gchar *path, const guint8 *wanted, gsize count)
{
  g_autoptr (GBytes) got = test_decode_video (path, "extractplanes=y,crop=1:1:108:208", "gray");

  g_assert_cmpmem (g_bytes_get_data (got, NULL), g_bytes_get_size (got), wanted, count);
}

static void
test_same_as_the_screen (gconstpointer path)
{
  g_autofree gchar *options = g_strconcat ("speed=max,output=", path, NULL);
  Host *host = screen_new (options, TRUE);
  g_autofree Screenshot *shot = NULL;
  g_autoptr (GBytes) frames = NULL;
  gsize size = 0;
  const guint8 *data;

  feeder_make_clip (480, 576, "25", 3, "svcd.mpg");
  show_square (host, 0x00FF8000);
  feeder_play (host, "svcd.mpg");
  shot = screen_shoot (host);
  host_free (host);

  assert_probed (path, "stream=width,height,display_aspect_ratio,pix_fmt,field_order,r_frame_rate",
      "720 576 4:3 yuv444p tt 25/1");
  frames = test_decode_video (path, NULL, "yuv444p");
  data = g_bytes_get_data (frames, &size);
  g_assert_cmpuint (size, >=, 3 * sizeof shot->planes);
  g_assert_cmpmem (
      data + size - sizeof shot->planes, sizeof shot->planes, shot->planes, sizeof shot->planes);
}

static void
test_only_changes_at_full_speed (void)
{
  Host *host = screen_new ("speed=max,output=tv.mkv", FALSE);

  cx_bus_delay (host->bus, CX_SECOND);
  show_square (host, 0xFFFFFFFF);
  cx_bus_delay (host->bus, 200 * CX_MSEC);
  show_square (host, 0xFF808080);
  host_free (host);
  assert_probed ("tv.mkv", "stream=height,r_frame_rate", "480 30000/1001");
  assert_square ("tv.mkv", (guint8[]){ 235, 126 }, 2);
}

static void
test_every_frame_in_real_time (void)
{
  Host *host = screen_new ("speed=10,output=tv.mkv", TRUE);
  g_autoptr (GBytes) sound = NULL;
  gint64 start;
  gint64 frames;

  cx_bus_delay (host->bus, 5 * CX_SECOND);
  start = cx_bus_now (host->bus);
  show_square (host, 0xFFFFFFFF);
  cx_bus_delay (host->bus, CX_SECOND);
  frames = host_stat (host, "tv-frames");
  g_assert_cmpint (frames, >=, 24);
  g_assert_cmpint (frames, <=, (cx_bus_now (host->bus) - start) / (40 * CX_MSEC) + 1);
  host_free (host);
  sound = test_decode_audio ("tv.mkv");
  g_assert_cmpuint (g_bytes_get_size (sound), >=, frames * 1920 * 4);
}

static void
test_overlay_before_the_norm (void)
{
  Host *host = screen_new ("speed=max,output=tv.mkv", FALSE);
  g_autoptr (GArray) numbers = NULL;

  feeder_make_clip (352, 288, "25", 3, "pal.mpg");
  show_square (host, 0xFFFFFFFF);
  cx_bus_delay (host->bus, 100 * CX_MSEC);
  screen_set_norm (host, TRUE);
  host_write_i2c (host, "44: 260780");
  feeder_play (host, "pal.mpg");
  host_free (host);
  assert_probed ("tv.mkv", "stream=height,display_aspect_ratio", "576 16:9");
  numbers = test_read_frame_numbers ("tv.mkv", NULL);
  g_assert_cmpint (g_array_index (numbers, gint, 0), ==, -1);
  g_assert_cmpint (g_array_index (numbers, gint, numbers->len - 1), ==, 2);
}

static void
test_brief_overlay (void)
{
  Host *host = screen_new ("speed=max,output=tv.y4m", TRUE);

  show_square (host, 0xFFFFFFFF);
  HOST_CALL (host, CX_OSD_SET_STATE, 0);
  host_free (host);
  assert_square ("tv.y4m", (guint8[]){ 235, 16 }, 2);
}

static void
test_firmware_reload (void)
{
  Host *host = screen_new ("speed=max,output=tv.mkv", TRUE);
  g_autoptr (GArray) numbers = NULL;
  guint shown = 0;

  feeder_make_clip (352, 288, "25", 3, "pal.mpg");
  feeder_play (host, "pal.mpg");
  host_boot (host);
  screen_play_init_clip (host);
  screen_set_norm (host, TRUE);
  feeder_play (host, "pal.mpg");
  host_free (host);
  numbers = test_read_frame_numbers ("tv.mkv", NULL);
  for (guint i = 0; i < numbers->len; i++) {
    if (g_array_index (numbers, gint, i) >= 0)
      g_assert_cmpint (g_array_index (numbers, gint, i), ==, shown++ % 3);
  }
  g_assert_cmpuint (shown, ==, 6);
}

static void
test_bad_paths (void)
{
  static const gchar *const cases[][3] = { { "output", "tv.avi", "ends in .mkv" },
    { "output", "none/tv.mkv", "No such file" }, { "received", "none/a.mpg", "No such file" } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GHashTable) options = g_hash_table_new (g_str_hash, g_str_equal);
    g_autoptr (GError) error = NULL;

    g_hash_table_insert (options, (gpointer) cases[i][0], (gpointer) cases[i][1]);
    g_assert_null (cx2341x_virtual_module.open (options, &error));
    test_assert_contains (error->message, cases[i][1]);
    test_assert_contains (error->message, cases[i][2]);
  }
}

static void
test_full_disk (void)
{
  Host *host;

  test_run ("ln -s /dev/full full.mkv");
  host = screen_new ("speed=max,output=full.mkv", TRUE);
  g_test_expect_message ("cx2341x-virtual", G_LOG_LEVEL_WARNING, "*full.mkv*No space left*");
  show_square (host, 0xFFFFFFFF);
  host_free (host);
  g_test_assert_expected_messages ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/recording/same-as-the-screen/mkv", "tv.mkv", test_same_as_the_screen);
  g_test_add_data_func ("/recording/same-as-the-screen/y4m", "tv.y4m", test_same_as_the_screen);
  g_test_add_func ("/recording/only-changes-at-full-speed", test_only_changes_at_full_speed);
  g_test_add_func ("/recording/every-frame-in-real-time", test_every_frame_in_real_time);
  g_test_add_func ("/recording/overlay-before-the-norm", test_overlay_before_the_norm);
  g_test_add_func ("/recording/brief-overlay", test_brief_overlay);
  g_test_add_func ("/recording/firmware-reload", test_firmware_reload);
  g_test_add_func ("/recording/bad-paths", test_bad_paths);
  g_test_add_func ("/recording/full-disk", test_full_disk);
  return g_test_run ();
}
