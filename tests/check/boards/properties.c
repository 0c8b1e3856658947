/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements' signal properties, from the launch line to the recording. */
#include "support/media.h"
#include "support/pipeline.h"

#include <cx2341x/device.h>
#include <gst/audio/streamvolume.h>
#include <gst/video/colorbalance.h>

#define SHORT "max-duration=400000000"
#define RUNNING "cx2341xenc name=enc width=176 height=144 device=virtual:speed=4"

/* The cells that the built-in signal has at the bottom left give the number of its source. */
static guint
read_source (const gchar *path)
{
  g_autoptr (GBytes) frames =
      test_decode_video (path, "crop=iw*5/16:ih/24:0:ih*15/16,scale=5:1:flags=area", "gray");
  const guint8 *cells = g_bytes_get_data (frames, NULL);
  guint source = 0;

  for (gint cell = 0; cell < 5; cell++)
    source = source << 1 | (cells[cell] > 128);
  return source;
}

static gdouble
read_tone (const gchar *path, gdouble frequency)
{
  g_autoptr (GBytes) sound = test_decode_audio (path);

  return test_tone_level (sound, 0, frequency);
}

static void
record (const gchar *board, const gchar *properties)
{
  test_launch ("cx2341xenc device=virtual:board=%s,speed=max " SHORT
               " %s ! filesink location=a.mpg",
      board, properties);
}

static void
test_sources (gconstpointer board)
{
  static const struct {
    const gchar *properties;
    guint source;
    gint tone;
    const gchar *height;
  } cases[] = {
    { "input=SVideo1 norm=PAL", 4, 1500, "576" },
    { "input=4 audio-input=Line1 norm=ntsc", 2, 1500, "480" },
    { "channel=e10 channel-list=Europe-West norm=pal", 12, 4500, "576" },
    { "norm=ntsc channel=14", 13, 5500, "480" },
    { "frequency=175250000 norm=secam", 11, 3500, "576" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    record (board, cases[i].properties);

    g_autofree gchar *height = test_probe ("a.mpg", "v:0", "stream=height");

    test_assert_contains (height, cases[i].height);
    g_assert_cmpuint (read_source ("a.mpg"), ==, cases[i].source);
    g_assert_cmpfloat (read_tone ("a.mpg", cases[i].tone), >, 0.02);
  }
}

/* The mean Y, U and V of the first colour bar after the white one. */
static void
measure_yellow (const gchar *board, const gchar *properties, gint yuv[3])
{
  record (board, properties);

  g_autoptr (GBytes) frames = test_decode_video (
      "a.mpg", "crop=16:16:iw*3/16:ih/4,scale=1:1:flags=area,format=yuv444p", "yuv444p");

  for (gint i = 0; i < 3; i++)
    yuv[i] = ((const guint8 *) g_bytes_get_data (frames, NULL))[i];
}

static void
test_picture (gconstpointer board)
{
  gint plain[3];
  gint changed[3];

  measure_yellow (board, "", plain);
  g_assert_cmpint (plain[1], <, 80);
  measure_yellow (board, "brightness=108 saturation=0", changed);
  g_assert_cmpfloat_with_epsilon (changed[0], plain[0] - 20, 3);
  g_assert_cmpfloat_with_epsilon (changed[1], 128, 3);
  measure_yellow (board, "contrast=32 hue=64", changed);
  g_assert_cmpint (changed[0], <, plain[0] - 10);
  g_assert_cmpint (ABS (changed[2] - plain[2]), >, 15);
}

static void
test_volume (gconstpointer board)
{
  record (board, "");

  const gdouble unity = read_tone ("a.mpg", 1000);

  record (board, "volume=0.5");
  g_assert_cmpfloat_with_epsilon (read_tone ("a.mpg", 1000) / unity, 0.5, 0.03);
  record (board, "mute=true");
  g_assert_cmpfloat (read_tone ("a.mpg", 1000) / unity, <, 0.001);
}

static void
test_refusals (void)
{
  static const gchar *const cases[][2] = {
    { "cx2341xenc input=scart", "tuner, svideo1, composite1, svideo2, composite2, composite3." },
    { "cx2341xenc input=composite3 device=virtual:board=pvr150", "svideo2, composite2." },
    { "cx2341xvideosrc audio-input=mic", "tuner, line1, line2." },
    { "cx2341xvbisrc norm=hdtv", "ntsc, ntsc-jp" },
    { "cx2341xenc channel=E10", "us-bcast. Choose one of: 2 to 4" },
    { "cx2341xenc channel-list=mars", "us-bcast, us-cable" },
    { "cx2341xenc frequency=175250", "44000000" },
    { "cx2341xaudiosrc radio=true channel=7", "station's frequency" },
    { "cx2341xaudiosrc radio=true device=virtual:board=pvr150", "has no radio" },
    { "cx2341xenc device=virtual:board=unknown", "subsystem 1234:5678. Bind the card to the ivtv" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPipeline) run = test_pipeline_new ("%s num-buffers=1 ! fakesink", cases[i][0]);

    test_assert_contains (test_pipeline_expect_error (run)->message, cases[i][1]);
  }
}

static gint
get_control (Cx2341xDevice *device, Cx2341xControl control)
{
  gint value = 0;

  g_assert_true (cx2341x_device_get_control (device, control, &value, NULL));
  return value;
}

static void
assert_property (GstElement *element, const gchar *name, const gchar *expected)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_init (&value, G_TYPE_STRING);
  g_object_get_property (G_OBJECT (element), name, &value);
  g_assert_cmpstr (g_value_get_string (&value), ==, expected);
}

static void
test_untouched (void)
{
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open ("virtual", 0, NULL);
  g_autoptr (TestPipeline) run = test_pipeline_new (RUNNING " ! fakesink");
  GstElement *enc = test_pipeline_get (run, "enc");

  record ("pvr350", "input=composite2 norm=pal-i brightness=100");
  assert_property (enc, "input", NULL);
  g_object_set (enc, "device", "virtual", NULL);
  test_pipeline_set_state (run, GST_STATE_PAUSED);
  assert_property (enc, "input", "composite2");
  assert_property (enc, "audio-input", "line2");
  assert_property (enc, "norm", "pal-i");
  assert_property (enc, "brightness", "100");

  /* A station with no input means the tuner. */
  g_object_set (enc, "channel", "21", NULL);
  assert_property (enc, "input", "tuner");
  assert_property (enc, "frequency", "471250000");
}

static void
test_refused_while_playing (void)
{
  g_autoptr (TestPipeline) run = test_pipeline_new (RUNNING " input=svideo1 ! fakesink");
  GstElement *enc = test_pipeline_get (run, "enc");

  test_pipeline_set_state (run, GST_STATE_PLAYING);
  g_object_set (enc, "input", "scart", NULL);
  test_pipeline_wait (run, GST_MESSAGE_WARNING);
  test_assert_contains (((GError *) run->warnings->pdata[0])->message, "no input \"scart\"");
  assert_property (enc, "input", "svideo1");
  test_pipeline_set_state (run, GST_STATE_NULL);
  test_pipeline_set_state (run, GST_STATE_PLAYING);
  assert_property (enc, "input", "svideo1");
}

/* Tells the test through the bus, where it can wait for it. */
static void
post_notice (GstElement *element, GParamSpec *spec)
{
  gst_element_post_message (element,
      gst_message_new_application (GST_OBJECT (element), gst_structure_new_empty (spec->name)));
}

static void
await_signal (TestPipeline *run, gboolean expected)
{
  gboolean present = !expected;

  while (present != expected) {
    test_pipeline_wait (run, GST_MESSAGE_APPLICATION);
    g_object_get (test_pipeline_get (run, "enc"), "signal", &present, NULL);
  }
}

static void
test_signal (gconstpointer board)
{
  g_autoptr (TestPipeline) run =
      test_pipeline_new (RUNNING ",board=%s channel=7 ! fakesink", (const gchar *) board);
  GstElement *enc = test_pipeline_get (run, "enc");

  g_signal_connect (enc, "notify::signal", G_CALLBACK (post_notice), NULL);
  test_pipeline_set_state (run, GST_STATE_PLAYING);
  await_signal (run, TRUE);
  g_object_set (enc, "channel", "8", NULL);
  await_signal (run, FALSE);
  g_object_set (enc, "channel", "14", NULL);
  await_signal (run, TRUE);

  test_pipeline_set_state (run, GST_STATE_NULL);
  test_pipeline_poll (run);
  g_assert_cmpuint (run->errors->len, ==, 0);

  guint losses = 0;

  for (guint i = 0; i < run->warnings->len; i++) {
    losses += g_str_has_prefix (
        ((GError *) run->warnings->pdata[i])->message, "The signal was lost on the input tuner");
  }
  g_assert_cmpuint (losses, ==, 1);
}

static void
test_never_a_signal (void)
{
  g_autoptr (TestPipeline) run = test_pipeline_new (RUNNING " channel=8 ! fakesink");

  test_pipeline_set_state (run, GST_STATE_PLAYING);
  test_pipeline_wait (run, GST_MESSAGE_WARNING);
  test_assert_contains (((GError *) run->warnings->pdata[0])->message, "There is no signal");
  assert_property (test_pipeline_get (run, "enc"), "signal", "FALSE");
}

static void
note_change (gint *last, G_GNUC_UNUSED GstColorBalanceChannel *channel, gint value)
{
  g_atomic_int_set (last, value);
}

static void
test_interfaces (void)
{
  static const gchar *const labels[] = { "BRIGHTNESS", "CONTRAST", "SATURATION", "HUE" };
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open ("virtual", 0, NULL);
  g_autoptr (TestPipeline) run = test_pipeline_new (RUNNING " ! fakesink");
  GstElement *enc = test_pipeline_get (run, "enc");
  GstColorBalance *balance = GST_COLOR_BALANCE (enc);
  const GList *link = gst_color_balance_list_channels (balance);
  gint last = 0;

  g_signal_connect_swapped (enc, "value-changed", G_CALLBACK (note_change), &last);
  test_pipeline_set_state (run, GST_STATE_PLAYING);
  g_assert_cmpint (gst_color_balance_get_balance_type (balance), ==, GST_COLOR_BALANCE_HARDWARE);
  for (guint i = 0; i < G_N_ELEMENTS (labels); i++, link = link->next) {
    GstColorBalanceChannel *channel = link->data;
    g_autofree gchar *property = g_ascii_strdown (labels[i], -1);

    g_assert_cmpstr (channel->label, ==, labels[i]);
    gst_color_balance_set_value (balance, channel, channel->max_value);
    g_assert_cmpint (get_control (device, CX2341X_CONTROL_BRIGHTNESS + i), ==, channel->max_value);
    g_assert_cmpint (g_atomic_int_get (&last), ==, channel->max_value);
    g_object_set (enc, property, channel->min_value, NULL);
    g_assert_cmpint (gst_color_balance_get_value (balance, channel), ==, channel->min_value);
    g_assert_cmpint (g_atomic_int_get (&last), ==, channel->min_value);
  }
  g_assert_null (link);

  gst_stream_volume_set_volume (GST_STREAM_VOLUME (enc), GST_STREAM_VOLUME_FORMAT_DB, -10);
  gst_stream_volume_set_mute (GST_STREAM_VOLUME (enc), TRUE);
  g_assert_cmpint (get_control (device, CX2341X_CONTROL_VOLUME), ==, 58880 - 10 * 512);
  g_assert_true (get_control (device, CX2341X_CONTROL_MUTE));
}

static void
test_shared_card (void)
{
  g_autoptr (TestPipeline) run =
      test_pipeline_new (RUNNING " ! fakesink cx2341xaudiosrc name=other ! fakesink");
  GstElement *other = test_pipeline_get (run, "other");

  g_signal_connect (other, "notify::hue", G_CALLBACK (post_notice), NULL);
  test_pipeline_set_state (run, GST_STATE_PLAYING);
  g_object_set (test_pipeline_get (run, "enc"), "hue", 9, NULL);
  test_pipeline_wait (run, GST_MESSAGE_APPLICATION);
  assert_property (other, "hue", "9");
}

static void
test_output_socket (void)
{
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open ("virtual:speed=max", 0, NULL);
  g_autoptr (TestPipeline) wrong =
      test_pipeline_new ("videotestsrc num-buffers=1 ! cx2341xdec output=hdmi");

  test_launch ("videotestsrc num-buffers=1 ! cx2341xdec output=RGB");
  g_assert_cmpint (get_control (device, CX2341X_CONTROL_OUTPUT), ==, 3);
  test_assert_contains (test_pipeline_expect_error (wrong)->message,
      "svideo+composite, composite, svideo, rgb, yuv-c, yuv-v");
}

int
main (int argc, char **argv)
{
  g_setenv ("CX2341X_DEVICE", "virtual", TRUE);
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/pvr150/sources", "pvr150", test_sources);
  g_test_add_data_func ("/pvr150/picture", "pvr150", test_picture);
  g_test_add_data_func ("/pvr150/volume", "pvr150", test_volume);
  g_test_add_data_func ("/pvr150/signal", "pvr150", test_signal);
  g_test_add_data_func ("/pvr350/sources", "pvr350", test_sources);
  g_test_add_data_func ("/pvr350/picture", "pvr350", test_picture);
  g_test_add_data_func ("/pvr350/volume", "pvr350", test_volume);
  g_test_add_data_func ("/pvr350/signal", "pvr350", test_signal);
  g_test_add_func ("/refusals", test_refusals);
  g_test_add_func ("/untouched", test_untouched);
  g_test_add_func ("/refused-while-playing", test_refused_while_playing);
  g_test_add_func ("/never-a-signal", test_never_a_signal);
  g_test_add_func ("/interfaces", test_interfaces);
  g_test_add_func ("/shared-card", test_shared_card);
  g_test_add_func ("/output", test_output_socket);
  return test_gst_run ();
}
