/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "way.h"

#include <string.h>

static const gchar *driver;
static Guest *guest;

void
way_init (int *argc, char ***argv, const gchar *driver_name)
{
  driver = driver_name;
  if (driver)
    guest_test_init (argc, argv);
  else
    test_init (argc, argv);
  add_capture_cases ();
  add_playback_cases ();
  add_overlay_cases ();
  add_fault_cases ();
}

static void
run_case (gconstpointer test)
{
  ((WayTest) test) ();
  if (guest)
    guest_assert_clean (guest);
}

void
way_add (const gchar *name, WayTest test)
{
  g_test_add_data_func (name, (gconstpointer) test, run_case);
}

int
way_run (void)
{
  return driver ? session_run (driver) : g_test_run ();
}

Guest *
way_get_guest (void)
{
  return guest;
}

void
way_use_card (const gchar *options)
{
  g_autofree gchar *device =
      g_strconcat ("virtual:board=pvr350", *options ? "," : "", options, NULL);

  if (driver)
    guest = session_use (board_find ("pvr350"), options);
  else
    g_setenv ("CX2341X_DEVICE", device, TRUE);
}

void
way_load_framebuffer (void)
{
  if (g_strcmp0 (driver, "ivtv") == 0)
    guest_run (guest, "modprobe ivtvfb force_pat=1");
}

void
way_add_options (const gchar *options)
{
  g_autofree gchar *device = g_strconcat (g_getenv ("CX2341X_DEVICE"), ",", options, NULL);

  if (guest)
    guest_run (guest, "card set %s", options);
  else
    g_setenv ("CX2341X_DEVICE", device, TRUE);
}

void
way_remove_card (void)
{
  if (guest)
    session_unplug ();
}

void
way_power_off (void)
{
  if (guest)
    session_stop ();
  guest = NULL;
}

void
way_allow (const gchar *pattern)
{
  if (guest)
    guest_run (guest, "card allow '%s'", pattern);
}

void
way_allow_dead_firmware (void)
{
  way_allow ("ivtv0: (Encoder|Decoder|Audio) has died");
}

TestRun
way_try (const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  return guest ? guest_try (guest, "%s", command) : test_try ("%s", command);
}

static guint
count (const gchar *text, const gchar *part)
{
  guint found = 0;

  for (const gchar *at = text; (at = strstr (at, part)); at++)
    found++;
  return found;
}

static TestRun
perform (const gchar *pipeline, const gchar *actions, gint status)
{
  const TestRun run = way_try (PERFORM " '%s' %s", pipeline, actions);

  if (run.status != status)
    g_error ("exit status %d from %s:\n%s%s", run.status, pipeline, run.out, run.err);
  if (*run.out)
    g_test_message ("%s", run.out);
  return run;
}

gchar *
way_perform_warned (guint warnings, const gchar *pipeline, const gchar *actions)
{
  g_auto (TestRun) run = perform (pipeline, actions, 0);

  g_assert_cmpuint (count (run.out, "warning: "), ==, warnings);
  g_assert_cmpuint (count (run.out, "late error"), ==, 0);
  return g_steal_pointer (&run.out);
}

gchar *
way_ask (const gchar *pipeline, const gchar *actions)
{
  return way_perform_warned (0, pipeline, actions);
}

void
way_perform (const gchar *pipeline, const gchar *actions)
{
  g_free (way_ask (pipeline, actions));
}

void
way_assert_fails (const gchar *pipeline, const gchar *actions, const gchar *text)
{
  g_auto (TestRun) run = perform (pipeline, actions, 1);

  test_assert_contains (run.out, text);
  g_assert_cmpuint (count (run.out, "error: "), ==, 1);
}
