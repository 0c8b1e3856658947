/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device strings, and one card shared by all who name it. */
#include "device/device-private.h"
#include "device/device-string.h"
#include "support/support.h"

static Cx2341xDevice *
open_device (const gchar *name)
{
  g_autoptr (GError) error = NULL;
  Cx2341xDevice *device = cx2341x_device_open (name, 0, &error);

  g_assert_no_error (error);
  return device;
}

static void
assert_refused (const gchar *name, Cx2341xError code, const gchar *part)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, 0, &error);

  if (device != NULL)
    g_assert_null (cx2341x_device_get_info (device, &error));
  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, part);
}

static void
test_strings (void)
{
  guint id = 0;
  g_autoptr (GHashTable) options =
      cx_device_string_parse ("virtual:input=a\\,b=c\\\\,id=7, Loop=0,,output=d\\e", &id, NULL);

  g_assert_cmpuint (id, ==, 7);
  g_assert_cmpuint (g_hash_table_size (options), ==, 3);
  g_assert_cmpstr (g_hash_table_lookup (options, "input"), ==, "a,b=c\\");
  g_assert_cmpstr (g_hash_table_lookup (options, "loop"), ==, "0");
  g_assert_cmpstr (g_hash_table_lookup (options, "output"), ==, "d\\e");
}

static void
test_bad_strings (void)
{
  assert_refused ("virtual:input", CX2341X_ERROR_INVALID, "key=value");
  assert_refused ("virtual:id=-1", CX2341X_ERROR_INVALID, "whole number");
  assert_refused ("virtual:loop=0,loop=1", CX2341X_ERROR_INVALID, "twice");
  assert_refused ("virtual:colour=red", CX2341X_ERROR_INVALID, "colour");
  assert_refused ("virtual:speed=fast", CX2341X_ERROR_INVALID, "fast");
  assert_refused ("virtual:board=pvr999", CX2341X_ERROR_INVALID, "pvr350");
  assert_refused ("virtually", CX2341X_ERROR_INVALID, "virtual");
}

static void
test_missing_module (void)
{
  g_autofree gchar *folder = g_strdup (g_getenv ("CX2341X_MODULE_PATH"));

  g_setenv ("CX2341X_MODULE_PATH", "nowhere", TRUE);
  assert_refused ("virtual", CX2341X_ERROR_NOT_FOUND, "CX2341X_MODULE_PATH");
  g_setenv ("CX2341X_MODULE_PATH", folder, TRUE);
}

static void
test_options_add_up (void)
{
  g_autoptr (Cx2341xDevice) first = open_device ("virtual:board=pvr250");
  g_autoptr (Cx2341xDevice) second = open_device ("virtual:id=0,speed=max,board=pvr250");
  g_autoptr (Cx2341xDevice) other = open_device ("virtual:id=1");
  const Cx2341xCardInfo *info = cx2341x_device_get_info (first, NULL);

  g_assert_true (first == second);
  g_assert_true (first != other);
  test_assert_contains (info->name, "PVR-250");
  g_assert_true (info->capabilities & CX2341X_CAN_WAIT);
  g_assert_cmphex (info->encoder_version, ==, 0x02060039);
  test_assert_contains (cx2341x_device_get_info (other, NULL)->name, "PVR-350");
  assert_refused ("virtual:board=pvr150", CX2341X_ERROR_INVALID, "board=pvr250");
}

static void
test_units (void)
{
  g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr150");
  g_autoptr (GError) busy = NULL;
  g_autoptr (GError) lacking = NULL;

  g_assert_nonnull (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, NULL));
  g_assert_null (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, &busy));
  g_assert_error (busy, CX2341X_ERROR, CX2341X_ERROR_BUSY);
  cx_device_release (device, CX_UNIT_MPEG_CAPTURE);
  g_assert_nonnull (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, NULL));
  cx_device_release (device, CX_UNIT_MPEG_CAPTURE);

  g_assert_null (cx_device_claim (device, CX_UNIT_OSD, &lacking));
  g_assert_error (lacking, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED);
  test_assert_contains (lacking->message, "PVR-350");
}

static void
note_hue (const Cx2341xEvent *event, gpointer user_data)
{
  if (event->type == CX2341X_EVENT_CONTROL && event->control == CX2341X_CONTROL_HUE)
    *(gint *) user_data = event->value;
}

static void
test_controls (void)
{
  g_autoptr (Cx2341xDevice) device = open_device ("virtual");
  g_autoptr (GError) error = NULL;
  gint heard = 0;
  gint value = 0;

  cx2341x_device_add_listener (device, note_hue, &heard);
  g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, -20, NULL));
  g_assert_false (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, 128, &error));
  test_assert_contains (error->message, "-128 to 127");
  g_assert_true (cx2341x_device_get_control (device, CX2341X_CONTROL_HUE, &value, NULL));
  g_assert_cmpint (value, ==, -20);
  cx2341x_device_remove_listener (device, note_hue, &heard);
  g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, 5, NULL));
  g_assert_cmpint (heard, ==, -20);
}

static gpointer
use_and_drop (G_GNUC_UNUSED gpointer user_data)
{
  for (gint round = 0; round < 5; round++) {
    g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr250");

    g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_BRIGHTNESS, round, NULL));
  }
  return NULL;
}

static void
test_open_while_closing (void)
{
  GThread *threads[4];

  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("user", use_and_drop, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);

  /* Only a card that has closed can come back as another board. */
  g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr150");

  test_assert_contains (cx2341x_device_get_info (device, NULL)->name, "PVR-150");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/device/strings", test_strings);
  g_test_add_func ("/device/bad-strings", test_bad_strings);
  g_test_add_func ("/device/missing-module", test_missing_module);
  g_test_add_func ("/device/options-add-up", test_options_add_up);
  g_test_add_func ("/device/units", test_units);
  g_test_add_func ("/device/controls", test_controls);
  g_test_add_func ("/device/open-while-closing", test_open_while_closing);
  return g_test_run ();
}
