/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What goes wrong for owners of these cards. Playback's share is in tests/qemu/elements. */
#include "recording.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#define FAULT_OFFSET 300000 /* some GOPs into the stream */
#define LONG_RECORDING "max-duration=3000000000"
#define OVERLAY "videotestsrc num-buffers=1 ! video/x-raw,format=BGRA ! cx2341xosdoverlay"

static Card *
add_pvr150 (void)
{
  return machine_add_card (&model_pvr150, "0000:04:00.0", 0);
}

static void
plan_fault (Card *card, Fault fault, guint count)
{
  card->fault = fault;
  card->fault_offset = FAULT_OFFSET;
  card->fault_count = count;
}

static void
test_several_cards (G_GNUC_UNUSED gconstpointer data)
{
  static const struct {
    const gchar *device;
    guint card;
  } names[] = { { "auto", 0 }, { "/dev/video1", 1 }, { "/dev/video34", 0 }, { "/dev/vbi1", 1 },
    { "/dev/radio2", 0 }, { "pci:0000:05:00.0", 1 }, { "pci:04:00.0", 0 }, { "/dev/tv", 1 } };
  g_autofree gchar *link = machine_path ("/dev/tv");
  Card *cards[2];

  machine_add_webcam (0);
  cards[1] = machine_add_card (&model_pvr350, "0000:05:00.0", 1);
  cards[0] = machine_add_card (&model_pvr150, "0000:04:00.0", 2);
  test_run ("ln -s video1 %s", link);
  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autoptr (TestPipeline) pipeline = recording_new ("device=%s", names[i].device);

    cards[0]->calls = cards[1]->calls = cards[names[i].card]->starts = 0;
    test_pipeline_play (pipeline);
    g_assert_cmpuint (cards[names[i].card]->starts, ==, 1);
    g_assert_cmpuint (cards[!names[i].card]->calls, ==, 0);
  }
  assert_refused ("device=/dev/video0", GST_RESOURCE_ERROR_NOT_FOUND, "does not belong");

  g_autofree gchar *opened = machine_take_opened ();

  g_assert_null (strstr (opened, "video0"));
  g_assert_null (strstr (opened, "radio"));
}

static void
test_slow_start (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = machine_add_card (&model_pvrusb2, "1-2", 0);

  card->start_delay = 8000;
  record (" ");
  g_assert_cmpuint (card->waited, >=, 8000);
  g_assert_cmpuint (card->starts, ==, 1);
}

static void
test_false_alarm (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_pvr150 ();

  card->start_delay = 3000;
  card->missed_pings = 1;
  record (" ");
  g_assert_cmpuint (card->missed_pings, ==, 0);
  g_assert_cmpuint (card->starts, ==, 1);
}

static void
test_never_starts (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_pvr150 ();

  card->start_delay = G_MAXUINT;
  assert_refused ("", GST_RESOURCE_ERROR_READ, "has sent no data");
  g_assert_cmpuint (card->starts, ==, 4);
}

static void
test_recovery (gconstpointer fault)
{
  Card *card = add_pvr150 ();
  g_autoptr (TestPipeline) pipeline = recording_new (LONG_RECORDING " width=704");

  plan_fault (card, GPOINTER_TO_INT (fault), 1);
  test_pipeline_play (pipeline);
  g_assert_cmpuint (card->starts, ==, 2);
  g_assert_cmpuint (card->width, ==, 704);
  g_assert_cmpuint (pipeline->warnings->len, ==, 1);
  test_assert_contains (((GError *) pipeline->warnings->pdata[0])->message,
      card->fault == FAULT_DEAD_FIRMWARE ? "is being reloaded" : "was restarted");
}

static void
test_hang_is_noticed (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_pvr150 ();
  g_autoptr (TestPipeline) pipeline = recording_new (LONG_RECORDING);

  plan_fault (card, FAULT_DEAD_FIRMWARE, 1);
  test_pipeline_play (pipeline);
  g_assert_cmpuint (card->noticed, >, 0);
  g_assert_cmpuint (card->noticed, <=, 1000);
}

/* Neither a timeout nor a read of nothing may pass for the end of the stream. */
static void
test_gives_up (gconstpointer fault)
{
  Card *card = add_pvr150 ();
  g_autoptr (TestPipeline) pipeline = recording_new ("max-duration=0");

  plan_fault (card, GPOINTER_TO_INT (fault), G_MAXUINT);
  test_pipeline_expect_error (pipeline);
  g_assert_cmpuint (card->starts, ==, 4);
  g_assert_cmpuint (pipeline->warnings->len, ==, 3);
}

static void
assert_vanishes (Card *card, Fault fault)
{
  g_autoptr (TestPipeline) pipeline = recording_new ("max-duration=0");

  plan_fault (card, fault, 1);
  test_assert_contains (test_pipeline_expect_error (pipeline)->message, "is gone");
  g_assert_cmpuint (pipeline->warnings->len, ==, 0);
  g_assert_cmpuint (card->calls, <, 200);
  g_assert_cmpuint (count_in_order ("out.mpg"), >=, 15);
  assert_refused ("", card->present ? GST_RESOURCE_ERROR_READ : GST_RESOURCE_ERROR_NOT_FOUND,
      card->present ? "is gone" : "No CX2341x card");

  /* The same element, and the card under another number. */
  if (card->present)
    machine_unplug (card);
  machine_add_webcam (0);
  machine_plug (card, 1);
  g_ptr_array_set_size (pipeline->errors, 0);
  g_object_set (test_pipeline_get (pipeline, "enc"), "max-duration", GST_SECOND, NULL);
  test_pipeline_play (pipeline);
  g_assert_cmpuint (count_in_order ("out.mpg"), >=, 30);
}

static void
test_unplugged (G_GNUC_UNUSED gconstpointer data)
{
  assert_vanishes (machine_add_card (&model_pvrusb2, "1-2", 0), FAULT_UNPLUG);
}

static void
test_off_the_bus (G_GNUC_UNUSED gconstpointer data)
{
  assert_vanishes (add_pvr150 (), FAULT_OFF_THE_BUS);
}

static void
test_errors_differ (G_GNUC_UNUSED gconstpointer data)
{
  g_autofree gchar *node = machine_path ("/dev/video0");

  assert_refused ("", GST_RESOURCE_ERROR_NOT_FOUND, "device=virtual");
  assert_refused ("device=/dev/video0", GST_RESOURCE_ERROR_NOT_FOUND, "does not exist");
  machine_add_chip ("0000:06:00.0", NULL);
  assert_refused ("", GST_RESOURCE_ERROR_NOT_FOUND, "modprobe ivtv");

  Card *card = add_pvr150 ();

  card->open_error = EACCES;
  assert_refused ("", GST_RESOURCE_ERROR_NOT_AUTHORIZED, "usermod -aG video");
  card->open_error = ENXIO;
  assert_refused ("", GST_RESOURCE_ERROR_OPEN_READ_WRITE, "could not load the firmware");
  card->open_error = EIO;
  assert_refused ("", GST_RESOURCE_ERROR_OPEN_READ_WRITE, "stopped answering");
  card->open_error = 0;
  machine_occupy (card);
  assert_refused ("", GST_RESOURCE_ERROR_BUSY, "fuser");
  g_remove (node);
  assert_refused ("", GST_RESOURCE_ERROR_NOT_FOUND, "In a container");
}

static void
test_keeps_tuning (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_pvr150 ();

  card->input = 2;
  card->std = V4L2_STD_NTSC_M_JP;
  card->frequency = 4321;
  card_set_control (card, V4L2_CID_BRIGHTNESS, 99);
  record ("bitrate=3000");
  g_assert_cmpuint (card->signal_changes, ==, 0);
  g_assert_cmpint (card_get_control (card, V4L2_CID_BRIGHTNESS), ==, 99);

  record ("input=svideo1");
  g_assert_cmpint (card->input, ==, 1);
  g_assert_cmpuint (card->std, ==, V4L2_STD_NTSC_M_JP);
  g_assert_cmpuint (card->frequency, ==, 4321);
}

static void
test_raw_alignment (G_GNUC_UNUSED gconstpointer data)
{
  static const guint8 expected[] = { 1, 2, 4, 5, 6 };

  add_pvr150 ()->cut_frame = 2;
  test_launch ("cx2341xvideosrc num-buffers=5 ! video/x-raw,format=NV12 ! filesink location=raw");

  g_autoptr (GBytes) raw = test_read_file ("raw");
  const guint8 *bytes = g_bytes_get_data (raw, NULL);

  g_assert_cmpuint (g_bytes_get_size (raw), ==, sizeof expected * RAW_FRAME_SIZE);
  for (gsize i = 0; i < g_bytes_get_size (raw); i++)
    g_assert_cmpuint (bytes[i], ==, expected[i / RAW_FRAME_SIZE]);
}

static void
test_no_ivtvfb (G_GNUC_UNUSED gconstpointer data)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (OVERLAY);

  machine_add_framebuffer (NULL, 0);
  machine_add_card (&model_pvr350, "0000:05:00.0", 0);
  test_assert_contains (test_pipeline_expect_error (pipeline)->message, "force_pat=1");

  g_autofree gchar *opened = machine_take_opened ();

  test_assert_contains (opened, "video16");
  g_assert_null (strstr (opened, "fb0"));
}

static gsize
measure_drawing (gint framebuffer)
{
  g_autofree gchar *path = machine_path ("/dev/fb%d", framebuffer);
  GStatBuf status;

  g_assert_cmpint (g_stat (path, &status), ==, 0);
  return status.st_size;
}

static void
test_right_framebuffer (G_GNUC_UNUSED gconstpointer data)
{
  machine_add_card (&model_pvr150, "0000:03:00.0", 2);
  machine_add_framebuffer (NULL, 0);
  machine_add_framebuffer (machine_add_card (&model_pvr350, "0000:05:00.0", 0), 1);
  machine_add_framebuffer (machine_add_card (&model_pvr350, "0000:04:00.0", 1), 2);
  test_launch (OVERLAY);

  g_autofree gchar *opened = machine_take_opened ();

  g_assert_null (strstr (opened, "fb0"));
  g_assert_cmpuint (measure_drawing (1), ==, 0);
  g_assert_cmpuint (measure_drawing (2), >=, 320 * 240 * 4);
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  machine_init ();
  machine_add_test ("/several-cards", test_several_cards, NULL);
  machine_add_test ("/slow-start", test_slow_start, NULL);
  machine_add_test ("/false-alarm", test_false_alarm, NULL);
  machine_add_test ("/hang-is-noticed", test_hang_is_noticed, NULL);
  machine_add_test ("/never-starts", test_never_starts, NULL);
  machine_add_test ("/recovers/silence", test_recovery, GINT_TO_POINTER (FAULT_SILENCE));
  machine_add_test ("/recovers/end-of-file", test_recovery, GINT_TO_POINTER (FAULT_END_OF_FILE));
  machine_add_test ("/recovers/firmware", test_recovery, GINT_TO_POINTER (FAULT_DEAD_FIRMWARE));
  machine_add_test ("/gives-up/silence", test_gives_up, GINT_TO_POINTER (FAULT_SILENCE));
  machine_add_test ("/gives-up/end-of-file", test_gives_up, GINT_TO_POINTER (FAULT_END_OF_FILE));
  machine_add_test ("/gives-up/firmware", test_gives_up, GINT_TO_POINTER (FAULT_DEAD_FIRMWARE));
  machine_add_test ("/vanishes/unplugged", test_unplugged, NULL);
  machine_add_test ("/vanishes/off-the-bus", test_off_the_bus, NULL);
  machine_add_test ("/errors-differ", test_errors_differ, NULL);
  machine_add_test ("/keeps-tuning", test_keeps_tuning, NULL);
  machine_add_test ("/raw-alignment", test_raw_alignment, NULL);
  machine_add_test ("/framebuffer/missing", test_no_ivtvfb, NULL);
  machine_add_test ("/framebuffer/several", test_right_framebuffer, NULL);
  return test_gst_run ();
}
