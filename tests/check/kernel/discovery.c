/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device provider and cx2341x:// URIs. */
#include "recording.h"

#define E10 (210250000 / 62500)

static GstDeviceMonitor *
start_monitor (const gchar *classes)
{
  GstDeviceMonitor *monitor = gst_device_monitor_new ();

  gst_device_monitor_add_filter (monitor, classes, NULL);
  g_assert_true (gst_device_monitor_start (monitor));
  return monitor;
}

static void
free_monitor (GstDeviceMonitor *monitor)
{
  g_autoptr (GstBus) bus = gst_device_monitor_get_bus (monitor);

  gst_device_monitor_stop (monitor);
  gst_bus_set_flushing (bus, TRUE);
  gst_object_unref (monitor);
}

/* "ELEMENT@DEVICE " */
static gchar *
describe (GstDevice *device)
{
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_device_create_element (device, NULL));
  g_autoptr (GstCaps) caps = gst_device_get_caps (device);
  g_autofree gchar *name = NULL;

  g_assert_false (gst_caps_is_empty (caps));
  g_object_get (element, "device", &name, NULL);
  return g_strdup_printf ("%s@%s ", GST_OBJECT_NAME (gst_element_get_factory (element)), name);
}

static void
assert_listed (const gchar *classes, const gchar *expected)
{
  GstDeviceMonitor *monitor = start_monitor (classes);
  GList *devices = gst_device_monitor_get_devices (monitor);
  g_autoptr (GString) found = g_string_new (NULL);
  g_auto (GStrv) wanted = g_strsplit (expected, " ", -1);

  for (const GList *link = devices; link; link = link->next) {
    g_autofree gchar *text = describe (link->data);

    g_string_append (found, text);
  }
  for (gchar **name = wanted; *name; name++)
    test_assert_contains (found->str, *name);
  g_assert_cmpuint (g_list_length (devices), ==, g_strv_length (wanted));
  g_list_free_full (devices, gst_object_unref);
  free_monitor (monitor);
}

static void
add_cards (void)
{
  machine_add_webcam (0);
  machine_add_card (&model_pvr350, "0000:04:00.0", 1);
  machine_add_card (&model_pvrusb2, "1-2", 2);
  machine_add_chip ("0000:05:00.0", "vfio-pci");
  machine_add_chip ("0000:06:00.0", NULL);
  machine_add_framebuffer (NULL, 0);
}

static void
test_no_cards (G_GNUC_UNUSED gconstpointer data)
{
  assert_listed ("Video/Source", "");
}

static void
test_list (G_GNUC_UNUSED gconstpointer data)
{
  add_cards ();
  assert_listed ("Video/Source",
      "cx2341xenc@pci:0000:04:00.0 cx2341xvideosrc@pci:0000:04:00.0 cx2341xenc@pci:0000:05:00.0 "
      "cx2341xvideosrc@pci:0000:05:00.0 cx2341xenc@/dev/video2");
  assert_listed ("Video/Sink",
      "cx2341xdec@pci:0000:04:00.0 cx2341xosdoverlay@pci:0000:04:00.0 cx2341xdec@pci:0000:05:00.0 "
      "cx2341xosdoverlay@pci:0000:05:00.0");
  assert_listed (
      "Audio/Source", "cx2341xaudiosrc@pci:0000:04:00.0 cx2341xaudiosrc@pci:0000:05:00.0");
}

static void
test_opens_nothing (G_GNUC_UNUSED gconstpointer data)
{
  add_cards ();
  free_monitor (start_monitor (NULL));
  test_run ("GST_REGISTRY=fresh.bin GST_PLUGIN_SYSTEM_PATH=none gst-inspect-1.0 cx2341xenc");
  test_run ("ctl=$CX2341X_TEST_BUILD_DIR/tools/cx2341x-ctl; $ctl list && ! $ctl check");

  g_autofree gchar *opened = machine_take_opened ();

  g_assert_cmpstr (opened, ==, "");
  record ("device=/dev/video2");

  g_autofree gchar *opened_by_recording = machine_take_opened ();

  test_assert_contains (opened_by_recording, "video2");
}

static void
await_change (GstDeviceMonitor *monitor, GstMessageType type, const gchar *expected)
{
  g_autoptr (GstBus) bus = gst_device_monitor_get_bus (monitor);
  g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, TEST_DEADLINE_SECONDS * GST_SECOND);
  g_autoptr (GstDevice) device = NULL;

  g_assert_nonnull (message);
  g_assert_cmpint (GST_MESSAGE_TYPE (message), ==, type);
  if (type == GST_MESSAGE_DEVICE_ADDED)
    gst_message_parse_device_added (message, &device);
  else
    gst_message_parse_device_removed (message, &device);

  g_autofree gchar *found = describe (device);

  g_assert_cmpstr (found, ==, expected);
}

static void
test_hot_plug (G_GNUC_UNUSED gconstpointer data)
{
  GstDeviceMonitor *monitor = start_monitor ("Video/Source");
  Card *card = machine_add_card (&model_pvrusb2, "1-2", 0);

  await_change (monitor, GST_MESSAGE_DEVICE_ADDED, "cx2341xenc@/dev/video0 ");
  machine_unplug (card);
  await_change (monitor, GST_MESSAGE_DEVICE_REMOVED, "cx2341xenc@/dev/video0 ");
  machine_add_webcam (0);
  machine_plug (card, 1);
  await_change (monitor, GST_MESSAGE_DEVICE_ADDED, "cx2341xenc@/dev/video1 ");
  free_monitor (monitor);
}

static void
test_playbin (gconstpointer device)
{
  Card *card = machine_add_card (&model_pvr150, "0000:04:00.0", 3);

  card->input = 2;
  test_launch (
      "playbin uri=cx2341x://%s?channel=E10&channel-list=europe-west&max-duration=1000000000 "
      "flags=video+audio audio-sink=\"fakesink sync=false\" "
      "video-sink=\"videoconvert ! video/x-raw,format=Y444 ! y4menc ! filesink location=seen.y4m\"",
      (const gchar *) device);
  g_assert_cmpuint (card->frequency, ==, E10);
  g_assert_cmpint (card->input, ==, 0);
  g_assert_cmpuint (count_in_order ("seen.y4m"), >=, 30);
}

static GstElement *
make_from_uri (const gchar *uri)
{
  g_autoptr (GError) error = NULL;
  GstElement *element = gst_element_make_from_uri (GST_URI_SRC, uri, NULL, &error);

  g_assert_no_error (error);
  return gst_object_ref_sink (element);
}

static void
test_uri_round_trip (G_GNUC_UNUSED gconstpointer data)
{
  static const gchar uri[] = "cx2341x://virtual:id=2,input=/a%20b%3F.mp4?bitrate=4000&aspect=16:9";
  g_autoptr (GstElement) element = make_from_uri (uri);
  g_autofree gchar *read_back = gst_uri_handler_get_uri (GST_URI_HANDLER (element));
  g_autofree gchar *device = NULL;
  gint bitrate = 0;

  g_object_get (element, "device", &device, "bitrate", &bitrate, NULL);
  g_assert_cmpstr (device, ==, "virtual:id=2,input=/a b?.mp4");
  g_assert_cmpint (bitrate, ==, 4000);
  g_assert_cmpstr (read_back, ==, uri);
}

static void
test_bad_uris (G_GNUC_UNUSED gconstpointer data)
{
  static const gchar *const cases[][2] = { { "chanel=E10", "\"chanel\"" },
    { "gop-size=many", "not a value of gop-size" }, { "gop-size=1000", "not a value of gop-size" },
    { "aspect=3:2", "16:9" }, { "channel", "has no value" }, { "channel=%zz", "bad escape" },
    { "signal=true", "not a property that can be set" } };
  g_autoptr (GstElement) element = make_from_uri ("cx2341x://?bitrate=4000");

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *uri = g_strconcat ("cx2341x://?bitrate=5000&", cases[i][0], NULL);
    g_autoptr (GError) error = NULL;
    gint bitrate = 0;

    g_assert_false (gst_uri_handler_set_uri (GST_URI_HANDLER (element), uri, &error));
    g_assert_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI);
    test_assert_contains (error->message, cases[i][1]);
    g_object_get (element, "bitrate", &bitrate, NULL);
    g_assert_cmpint (bitrate, ==, 4000);
  }
}

/* The others would list the real machine's devices. */
static void
disable_other_providers (void)
{
  GList *factories = gst_device_provider_factory_list_get_device_providers (GST_RANK_MARGINAL);

  for (const GList *link = factories; link; link = link->next) {
    if (!g_str_has_prefix (GST_OBJECT_NAME (link->data), "cx2341x"))
      gst_plugin_feature_set_rank (link->data, GST_RANK_NONE);
  }
  gst_plugin_feature_list_free (factories);
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  machine_init ();
  disable_other_providers ();
  machine_add_test ("/provider/no-cards", test_no_cards, NULL);
  machine_add_test ("/provider/list", test_list, NULL);
  machine_add_test ("/provider/opens-nothing", test_opens_nothing, NULL);
  machine_add_test ("/provider/hot-plug", test_hot_plug, NULL);
  machine_add_test ("/uri/playbin/auto", test_playbin, "");
  machine_add_test ("/uri/playbin/node", test_playbin, "/dev/video3");
  machine_add_test ("/uri/playbin/address", test_playbin, "pci:0000:04:00.0");
  machine_add_test ("/uri/round-trip", test_uri_round_trip, NULL);
  machine_add_test ("/uri/bad", test_bad_uris, NULL);
  return test_gst_run ();
}
