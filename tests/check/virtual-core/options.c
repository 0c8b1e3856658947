/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options, the reports, card time and the PCI interface. */
#include "recorder.h"

static GHashTable *
parse (const gchar *options)
{
  return g_uri_parse_params (options, -1, ",", G_URI_PARAMS_NONE, NULL);
}

static void
test_refusals (void)
{
  static const gchar *const cases[][2] = {
    { "colour=red", "no option \"colour\". Its options are id, board," },
    { "board=pvr999", "The boards are " },
    { "loop=yes", "Give 0 or 1" },
    { "speed=0", "Give max or a number" },
    { "speed=nan", "Give max or a number" },
    { "clock=100000", "Give 0 to 95443 seconds" },
    { "fault=unplug", "Give KIND@SECONDS" },
    { "fault=fire@1", "The kinds are dma-error," },
    { "fault=unplug@-1", "Give KIND@SECONDS" },
    { "trace=", "Give the name of a file" },
    { "stats=missing/stats", "cannot open its stats file \"missing/stats\"" },
    { "input=missing.mp4", "cannot open its input file \"missing.mp4\"" },
    { "input=noise.bin", "cannot play its input file \"noise.bin\"" },
    { "input=.", "cannot play its input file" },
    { "replay=missing.mpg", "cannot open its replay file" },
    { "replay=.", "not a plain file" },
    { "board=pvr150,output=tv.mkv", "has no decoder or TV output" },
    { "input=noise.bin,trace=./noise.bin", "which is its input file" },
    { "replay=noise.bin,received=noise.bin", "which is its replay file" },
  };
  g_autoptr (GBytes) noise = recorder_make_noise ("noise.bin", 1000);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GHashTable) options = parse (cases[i][0]);
    g_autoptr (GError) error = NULL;

    g_assert_null (cx2341x_virtual_module.open (options, &error));
    g_assert_true (error->domain == CX2341X_ERROR);
    test_assert_contains (error->message, cases[i][1]);
  }

  g_autoptr (GMappedFile) kept = g_mapped_file_new ("noise.bin", FALSE, NULL);

  g_assert_cmpmem (g_mapped_file_get_contents (kept), g_mapped_file_get_length (kept),
      g_bytes_get_data (noise, NULL), g_bytes_get_size (noise));
}

/* `refusal` is part of the message, or NULL if the options are good. */
static void
add_options (Recorder *recorder, const gchar *text, const gchar *refusal)
{
  g_autoptr (GHashTable) options = parse (text);
  g_autoptr (GError) error = NULL;

  cx2341x_virtual_module.add_options (recorder->host->bus, options, &error);
  if (refusal)
    test_assert_contains (error ? error->message : "", refusal);
  else
    g_assert_no_error (error);
}

static void
test_late_options (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("");
  g_autoptr (GBytes) first = recorder_make_noise ("first.bin", 400);
  g_autoptr (GBytes) second = recorder_make_noise ("second.bin", 800);

  add_options (recorder, "board=pvr150", "already running as a pvr350");
  add_options (recorder, "replay=first.bin,stats=missing/stats", "cannot open its stats");
  add_options (recorder, "replay=second.bin,speed=max", NULL);
  g_assert_true (recorder->host->bus->waits_for_host);
  add_options (recorder, "replay=first.bin", "already has replay=second.bin");

  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  add_options (recorder, "speed=2", "cannot change while it is streaming");
  recorder_run (recorder, STREAM_MPEG, G_MAXUINT);
  recorder_assert_received (recorder, second);
}

static void
test_reports (void)
{
  Recorder *recorder = recorder_new ("speed=max,trace=trace,stats=stats,chips=chips");
  g_autofree gchar *trace = NULL;
  g_autofree gchar *chips = NULL;
  g_autofree gchar *disorder = NULL;
  gint64 reads;

  recorder_record (recorder, 5, "a.mpg");
  reads = recorder_stat (recorder, "register-reads");
  host_get (recorder->host, 0x40);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, recorder->times[STREAM_MPEG]->len);
  g_assert_cmphex (CALL (recorder, GET_VERSION, 0).data[0], ==, 0x02060039);
  recorder_free (recorder);

  g_assert_cmpint (test_read_stat ("stats", "register-reads"), ==, reads + 1);
  g_assert_cmpint (test_read_stat ("stats", "violations"), ==, 0);
  g_assert_cmpint (test_read_stat ("stats", "osd-bytes"), ==, 0);
  g_assert_cmpint (test_read_stat ("stats", "interrupts"), >, 10);
  g_assert_cmpint (test_read_stat ("stats", "card-time-ms"), >, 1100);

  trace = test_read_text ("trace");
  test_assert_contains (trace, " reg-write 0x9058 0xfffffff6\n");
  test_assert_contains (trace, " upload encoder 376836\n");
  test_assert_contains (trace, " i2c-write 0x21 saa7115 ");
  test_assert_contains (trace, " command 0x91 1 0x00000080 0x000000b0 ");
  test_assert_contains (trace, " result 0xc4 0x02060039 ");
  test_assert_contains (trace, " irq 0x80000000\n");
  test_assert_contains (trace, " dma to-host 0x00190000 33024 ok\n");
  disorder = test_output ("awk '$1 < last; { last = $1 }' trace");
  g_assert_cmpstr (disorder, ==, "");

  chips = test_read_text ("chips");
  test_assert_contains (chips, "saa7115 ");
}

/* A busy machine can only make card time slower. */
static void
test_speed (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=2,board=pvr150");
  gint64 wall;
  gint64 card;

  recorder_prepare (recorder);
  wall = g_get_monotonic_time ();
  card = cx_bus_now (recorder->host->bus);
  recorder_start (recorder, STREAM_YUV);
  recorder_run (recorder, STREAM_YUV, 25);
  g_assert_cmpint (cx_bus_now (recorder->host->bus) - card, >=, CX_SECOND);
  g_assert_cmpint (g_get_monotonic_time () - wall, >=, 490 * G_TIME_SPAN_MILLISECOND);
}

/* If the card were to sit the hour out, the test would run out of time. */
static void
test_idle_delay (void)
{
  g_autoptr (Host) host = host_new ("board=pvr150");

  cx_bus_delay (host->bus, 3600 * CX_SECOND);
  g_assert_cmpint (cx_bus_now (host->bus), >=, 3600 * CX_SECOND);
}

static void
test_clock (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max,clock=95443");
  const gint64 first = (G_GINT64_CONSTANT (95443) * 90000) + 9000 + 36000;

  CALL (recorder, MISC, 1, 9000);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_YUV);
  recorder_run (recorder, STREAM_YUV, 10);
  for (guint i = 0; i < 10; i++)
    g_assert_cmpint (g_array_index (recorder->times[STREAM_YUV], gint64, i), ==,
        (first + i * PAL_FRAME_TICKS) % (G_GINT64_CONSTANT (1) << 33));
  g_assert_cmpint (g_array_index (recorder->times[STREAM_YUV], gint64, 9), <, 90000);
}

static void
test_configuration_space (void)
{
  g_autoptr (Host) host = host_new ("board=pvr150");
  VcCard *card = host->card;

  g_assert_cmphex (vc_card_config_read (card, 0x00, 4), ==, 0x00164444);
  g_assert_cmphex (vc_card_config_read (card, 0x08, 4), ==, 0x04000001);
  g_assert_cmphex (vc_card_config_read (card, 0x2C, 2), ==, 0x0070);
  vc_card_config_write (card, 0x10, G_MAXUINT32, 4);
  g_assert_cmphex (vc_card_config_read (card, 0x10, 4), ==, 0xFC000008);

  /* The status shows an interrupt that the command register keeps off the line. */
  host_set (host, 0x44, CX_IRQ_PIO_DONE);
  g_assert_false (host->bus->ops->wait_interrupt (host->bus, 0));
  host_set (host, 0x48, ~CX_IRQ_PIO_DONE);
  g_assert_true (host->bus->ops->wait_interrupt (host->bus, 0));
  vc_card_config_write (card, 0x04, 0x0406, 2);
  g_assert_false (host->bus->ops->wait_interrupt (host->bus, 0));
  g_assert_true (vc_card_config_read (card, 0x06, 2) & 0x08);
}

static void
test_waking_resets (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  Host *host = recorder->host;

  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, 2);
  vc_card_config_write (host->card, 0x48, 3, 2);
  vc_card_config_write (host->card, 0x48, 0, 2);
  g_assert_cmphex (vc_card_config_read (host->card, 0x40, 4), ==, 0x8080);
  vc_card_enable (host->card);
  g_assert_cmphex (host_get (host, 0x9050), ==, 1);
  g_assert_cmphex (host_wait (host, CX_IRQ_CHUNK_READY, 200 * CX_MSEC), ==, 0);

  host_boot (host);
  recorder_set_picture (recorder, TRUE, 176, 128);
  g_byte_array_set_size (recorder->data[STREAM_MPEG], 0);
  recorder_record (recorder, 3, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/options/refusals", test_refusals);
  g_test_add_func ("/options/late", test_late_options);
  g_test_add_func ("/options/reports", test_reports);
  g_test_add_func ("/options/speed", test_speed);
  g_test_add_func ("/options/clock", test_clock);
  g_test_add_func ("/time/idle-delay", test_idle_delay);
  g_test_add_func ("/pci/configuration-space", test_configuration_space);
  g_test_add_func ("/pci/waking-resets", test_waking_resets);
  return g_test_run ();
}
