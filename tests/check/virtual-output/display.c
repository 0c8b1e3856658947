/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raster, the TV encoder's part in the picture, and what a host must not do to the display. */
#include "screen.h"
#include "virtual/analogue.h"

#define OPTIONS "speed=20"

static void
test_after_boot (void)
{
  g_autoptr (Host) host = host_new (OPTIONS);

  g_assert_cmphex (cx_bus_read (host->bus, CX_DECODER_MEMORY + 0x100), ==,
      cx_bus_read (host->bus, CX_DECODER_MEMORY + 0x104));
  for (guint32 i = 0; i < 16; i++) {
    g_assert_cmphex (cx_bus_read (host->bus, CX_DECODER_MEMORY + 0x25E8 + 24 * i), ==, i << 16);
    g_assert_cmphex (cx_bus_read (host->bus, CX_DECODER_MEMORY + 0x335C + 12 * i), ==, i << 16);
  }
  g_assert_cmphex (host_get (host, 0x2834), ==, 0x02D002D0);
  g_assert_cmphex (host_get (host, 0x2918), ==, 0x01E001E0);
  g_assert_cmphex (host_get (host, 0x082C), ==, 0);

  g_assert_cmphex (screen_get (host, 9, 9), ==, SCREEN_BLACK);
  screen_set_norm (host, FALSE);
  /* Green, until the init clip has been played. */
  g_assert_cmphex (screen_get (host, 9, 9), ==, 0);
  screen_play_init_clip (host);
  g_assert_cmphex (screen_get (host, 9, 9), ==, SCREEN_BLACK);
  g_assert_cmphex (host_get (host, 0x082C), !=, 0);
}

static void
count_frame (G_GNUC_UNUSED const CxTvFrame *frame, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
}

static void
test_raster (gconstpointer data)
{
  const gboolean is_50hz = GPOINTER_TO_INT (data);
  const gdouble rate = is_50hz ? 25 : 30 / 1.001;
  g_autoptr (Host) host = screen_new (OPTIONS, is_50hz);
  gint64 times[4];
  gint frames = 0;

  g_assert_cmphex (host_get (host, 0x2878) & 4, ==, is_50hz ? 4 : 0);
  for (guint i = 0; i < 200; i++) {
    const guint32 position = host_get (host, 0x28C0);

    g_assert_cmpuint (position & 1, ==, position >> 16 > (is_50hz ? 312 : 262));
    g_assert_cmpuint ((position >> 16) - 1, <, is_50hz ? 625 : 525);
    cx_bus_delay (host->bus, 700 * CX_USEC);
  }

  times[0] = cx_bus_now (host->bus);
  cx2341x_virtual_module.watch_tv (host->bus, count_frame, &frames);
  times[1] = cx_bus_now (host->bus);
  cx_bus_delay (host->bus, 4 * CX_SECOND);
  times[2] = cx_bus_now (host->bus);
  cx2341x_virtual_module.watch_tv (host->bus, NULL, NULL);
  times[3] = cx_bus_now (host->bus);
  g_assert_cmpfloat (frames, >, rate * (gdouble) (times[2] - times[1]) / CX_SECOND - 2);
  g_assert_cmpfloat (frames, <, rate * (gdouble) (times[3] - times[0]) / CX_SECOND + 2);
}

static void
test_slow_host (void)
{
  g_autoptr (Host) host = screen_new ("speed=1", TRUE);
  guint32 before = 0;
  guint missed = 0;

  host_set (host, 0x0048, ~CX_IRQ_VSYNC);
  for (guint i = 0; i < 12; i++) {
    while (!host->bus->ops->wait_interrupt (host->bus, CX_SECOND))
      continue;
    g_usleep (30000);
    host_set (host, 0x0040, CX_IRQ_VSYNC);

    const guint32 field = host_get (host, 0x28C0) & 1;

    missed += i > 0 && field == before;
    before = field;
  }
  /* It would be every second one if time did not wait. Its patience has a limit. */
  g_assert_cmpuint (missed, <=, 2);
  /* Time goes on for a host that does not look at all. */
  cx_bus_delay (host->bus, CX_SECOND);
}

static void
test_tv_encoder (void)
{
  g_autoptr (Host) host = screen_new (OPTIONS, TRUE);

  host_set (host, 0x2898, 1 << 24 | 0x405060);
  g_assert_cmphex (screen_get (host, 9, 9), ==, 0x405060);
  host_write_i2c (host, "44: 631f7cf021");
  g_assert_cmphex (screen_get (host, 9, 9), ==, 0x408080);
  host_write_i2c (host, "44: 6115");
  g_assert_cmphex (screen_get (host, 9, 9), ==, SCREEN_BLACK);
  host_write_i2c (host, "44: 6102 63cb8a092a 3a93");
  g_assert_cmphex (screen_get (host, 9, 9), ==, 0xEB8080);
  host_write_i2c (host, "44: 2d00");
  g_assert_cmphex (screen_get (host, 9, 9), ==, SCREEN_BLACK);
}

static void
test_blanking_lines (void)
{
  Host *host = screen_new (OPTIONS ",trace=trace.txt", TRUE);
  g_autofree Screenshot *narrow = screen_shoot (host);
  g_autofree Screenshot *wide = NULL;
  g_autofree gchar *trace = NULL;

  host_write_i2c (host, "44: 260780 67c8e9 6f51 5481 550102030405");
  wide = screen_shoot (host);
  g_assert_false (narrow->widescreen);
  g_assert_true (wide->widescreen);
  g_assert_cmpint (host_stat (host, "tv-wss"), ==, 1);
  g_assert_cmpint (host_stat (host, "tv-captions"), >, 0);
  host_free (host);
  trace = test_read_text ("trace.txt");
  test_assert_contains (trace, "tv-wss 0x0007\n");
  test_assert_contains (trace, "tv-caption 0 0xc8 0xe9\n");
  test_assert_contains (trace, "tv-vps 0x01 0x02 0x03 0x04 0x05\n");
}

static void
test_late_norm_change (void)
{
  g_autoptr (Host) host = host_new ("speed=0.01");

  /* A delay jumps ahead on an idle card, which then stands nearly still. */
  while ((host_get (host, 0x28C0) >> 16) - 300 > 50)
    cx_bus_delay (host->bus, 2 * CX_MSEC);
  cx_bus_delay (host->bus, vc_frames_to_time (90, FALSE));
  HOST_ASSERT_VIOLATION (host, "SET_STANDARD at line *", HOST_CALL (host, CX_DEC_SET_STANDARD, 1));
}

static void
test_bad_registers (void)
{
  static const guint32 writes[][2] = { { 0x2888, 0x011 }, { 0x28FC, 1 }, { 0x2878, 0x10 },
    { 0x2834, 0x000002D0 }, { 0x2838, 0x02D00000 }, { 0x2918, 0 }, { 0x291C, 0 },
    { 0x082C, 0x80000 }, { 0x28A4, 0x100 }, { 0x2A00, 0x001B0034 }, { 0x2A00, 0x00000834 },
    { 0x2A08, 480 << 16 | 724 }, { 0x2A08, 481 << 16 | 720 } };
  g_autoptr (Host) host = screen_new (OPTIONS, FALSE);

  for (gsize i = 0; i < G_N_ELEMENTS (writes); i++)
    HOST_ASSERT_VIOLATION (host, "*", host_set (host, writes[i][0], writes[i][1]));
}

static void
test_bad_commands (void)
{
  enum {
    OSD = SCREEN_OSD_MEMORY
  };
  static const CxCommand commands[] = {
    { 0x04, { 0 } },
    { 0x4D, { 0 } },
    { CX_DEC_SET_PLAYBACK_SPEED, { 0, 0, 2 } },
    { CX_DEC_SET_PLAYBACK_SPEED, { 0, 1, 7 } },
    { CX_DEC_SET_DMA_BLOCK_SIZE, { 0 } },
    { CX_DEC_SET_EVENT_NOTIFICATION, { 0, 1, CX_IRQ_AUDIO_MODE, 1 } },
    { CX_DEC_SET_DECODER_SOURCE, { 3 } },
    { CX_OSD_SET_FRAMEBUFFER_WINDOW, { 720, 576, 0, 0 } },
    { CX_OSD_SET_FRAMEBUFFER_WINDOW, { 14, 16, 0, 0 } },
    { CX_OSD_SET_FRAMEBUFFER_WINDOW, { 32, 32, G_MAXUINT32, 0 } },
    { CX_OSD_SET_PIXEL_FORMAT, { 5 } },
    { CX_OSD_SET_OSD_COORDS, { OSD, 2048, 10 } },
    { CX_OSD_SET_OSD_COORDS, { OSD, 33, 10 } },
    { CX_OSD_SET_OSD_COORDS, { OSD, 720, 1185 } },
    { CX_OSD_SET_OSD_COORDS, { OSD - 4, 720, 10 } },
    { CX_OSD_SET_SCREEN_COORDS, { 0, 0, 722, 480 } },
    { CX_OSD_SET_SCREEN_COORDS, { 0, 0, 33, 480 } },
    { CX_OSD_BLT_FILL, { 16, 1, 0, 1, 1, 0, OSD, 1 } },
    { CX_OSD_BLT_FILL, { 10, 0, 0, 1, 1, 0, OSD, 1 } },
    { CX_OSD_BLT_FILL, { 10, 1, 4, 1, 1, 0, OSD, 1 } },
    { CX_OSD_BLT_FILL, { 10, 1, 0, 5000, 1, 0, OSD, 1 } },
    { CX_OSD_BLT_FILL, { 10, 1, 0, 1, 1, 0, OSD + 2, 1 } },
    { CX_OSD_BLT_FILL, { 10, 1, 0, 1, 1, 0, 0x100, 1 } },
    { CX_OSD_BLT_COPY, { 10, 1, 0, 1, 2, 0, OSD, 1, 0x40000000, OSD } },
  };
  g_autoptr (Host) host = screen_new (OPTIONS, FALSE);

  HOST_CALL (host, CX_OSD_SET_PIXEL_FORMAT, 1);
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++)
    HOST_ASSERT_VIOLATION (host, "*", host_call (host, commands[i]));

  HOST_CALL (host, CX_DEC_SET_DISPLAY_BUFFERS, 1);
  HOST_CALL (host, CX_DEC_SET_PLAYBACK_SPEED, 0, 1, 7);
}

static void
ignore_message (G_GNUC_UNUSED const gchar *domain, G_GNUC_UNUSED GLogLevelFlags level,
    G_GNUC_UNUSED const gchar *message, G_GNUC_UNUSED gpointer user_data)
{
}

/* Whatever a host writes, the model stays within its own memory. */
static void
test_random_registers (void)
{
  static const guint32 numbers[] = { 0x082C, 0x0830, 0x0834, 0x0838, 0x2834, 0x2854, 0x2874, 0x2890,
    0x289C, 0x28A0, 0x2918, 0x2930, 0x2950, 0x2954, 0x2958, 0x2960, 0x296C, 0x2A00, 0x2A04, 0x2A08,
    0x2A0C, 0x2A10, 0x2A14, 0x2B00 };
  g_autoptr (GRand) random = g_rand_new_with_seed (11);
  g_autoptr (Host) host = screen_new (OPTIONS, TRUE);
  const GLogLevelFlags fatal = g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL);
  const guint handler =
      g_log_set_handler ("cx2341x-virtual", G_LOG_LEVEL_WARNING, ignore_message, NULL);

  host_set (host, 0x0838, host_get (host, 0x0838));
  host_set (host, 0x2898, SCREEN_BLACK);
  HOST_CALL (host, CX_OSD_SET_STATE, 1);
  for (guint round = 0; round < 120; round++) {
    guint32 changed[3];
    guint32 saved[G_N_ELEMENTS (changed)];
    g_autofree Screenshot *shot = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS (changed); i++) {
      const guint32 mask = g_rand_boolean (random) ? G_MAXUINT32 : 0x03FF03FF;

      changed[i] = numbers[g_rand_int_range (random, 0, G_N_ELEMENTS (numbers))];
      saved[i] = host_get (host, changed[i]);
      host_set (host, changed[i], g_rand_int (random) & mask);
    }
    shot = screen_shoot (host);
    g_assert_cmpint (shot->height, ==, 576);
    for (gsize i = G_N_ELEMENTS (changed); i-- > 0;)
      host_set (host, changed[i], saved[i]);
  }
  cx_bus_delay (host->bus, CX_SECOND);
  host->violations = host_stat (host, "violations");
  g_assert_cmpint (host->violations, >, 0);
  g_log_remove_handler ("cx2341x-virtual", handler);
  g_log_set_always_fatal (fatal);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/display/after-boot", test_after_boot);
  g_test_add_data_func ("/display/raster/50hz", GINT_TO_POINTER (TRUE), test_raster);
  g_test_add_data_func ("/display/raster/60hz", GINT_TO_POINTER (FALSE), test_raster);
  g_test_add_func ("/display/slow-host", test_slow_host);
  g_test_add_func ("/display/tv-encoder", test_tv_encoder);
  g_test_add_func ("/display/blanking-lines", test_blanking_lines);
  g_test_add_func ("/display/late-norm-change", test_late_norm_change);
  g_test_add_func ("/display/bad-registers", test_bad_registers);
  g_test_add_func ("/display/bad-commands", test_bad_commands);
  g_test_add_func ("/display/random-registers", test_random_registers);
  return g_test_run ();
}
