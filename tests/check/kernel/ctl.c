/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341x-ctl. Python reads its JSON. */
#include "machine.h"

#include <string.h>

#define CTL "\"$CX2341X_TEST_BUILD_DIR/tools/cx2341x-ctl\" "

/* The tool must exit with `status`, and the Python `condition` hold for its output, `j`. */
static void
assert_json (const gchar *arguments, gint status, const gchar *condition)
{
  g_auto (TestRun) run = test_try (CTL "--json %s >out.json", arguments);

  test_run ("python3 -c \"import json; j = json.load(open('out.json')); assert %s, j\"", condition);
  g_assert_cmpint (run.status, ==, status);
}

static void
assert_says (const gchar *arguments, gint status, const gchar *text)
{
  g_auto (TestRun) run = test_try (CTL "%s 2>&1", arguments);

  test_assert_contains (run.out, text);
  g_assert_cmpint (run.status, ==, status);
}

static void
test_usage (G_GNUC_UNUSED gconstpointer data)
{
  assert_says ("--help", 0, "selftest [DEVICE]");
  assert_says ("--version", 0, PACKAGE_VERSION);
  assert_says ("", 2, "Name a command");
  assert_says ("lst", 2, "Name a command");
  assert_says ("list more", 2, "Too many");
  assert_says ("list --yaml", 2, "--yaml");
  assert_says ("info video0", 1, "not a device string");
}

static void
test_list (G_GNUC_UNUSED gconstpointer data)
{
  assert_says ("list", 0, "No card was found");
  assert_json ("list", 0, "j == []");

  Card *usb = machine_add_card (&model_pvrusb2, "1-2", 0);

  machine_add_card (&model_pvr150, "0000:04:00.0", 1);
  machine_add_chip ("0000:03:00.0", NULL);
  test_run ("printf 'A \"quoted\"\\\\ \\001\\377 name' >%s/../product", usb->folder);
  assert_says ("list", 0, "pci:0000:04:00.0   ivtv            /dev/video1    Hauppauge");
  assert_says ("list", 0, "not usable");
  assert_json ("list", 0,
      "[(c['device'], c.get('driver'), c['usable']) for c in j] == [('pci:0000:03:00.0', None, "
      "False), "
      "('pci:0000:04:00.0', 'ivtv', True), ('/dev/video0', 'pvrusb2', True)] and "
      "j[2]['name'].startswith('A ' + chr(34) + 'quoted' + chr(34) + chr(92) + ' ' + chr(1))");
}

static void
test_info (G_GNUC_UNUSED gconstpointer data)
{
  assert_says ("info", 1, "device=virtual");
  assert_says ("info virtual:board=pvr150", 0, "name: Hauppauge WinTV PVR-150\n");
  assert_json ("info virtual", 0,
      "j['input'] in j['inputs'] and 'svideo1' in j['inputs'] and j['norm'] == 'ntsc' and 'secam' "
      "in "
      "j['norms'] and j['signal'] is True and j['encoder-firmware'] == '2.06.039' and "
      "j['decoder-firmware'] == '2.02.023' and 'overlay' in j['capabilities']");
}

static void
test_check (G_GNUC_UNUSED gconstpointer data)
{
  g_autofree gchar *node = machine_path ("/dev/video0");

  assert_says ("check", 1, "lspci -d 4444:");
  machine_add_card (&model_cx18, "0000:02:00.0", 5);
  assert_json ("check", 0, "[f['result'] for f in j] == ['ok', 'ok']");

  machine_add_card (&model_pvr350, "0000:04:00.0", 0);
  assert_says ("check", 1, "sudo modprobe ivtvfb force_pat=1");
  assert_says ("check", 1, "v4l-cx2341x-enc.fw");
  test_run ("rm %s", node);
  assert_says ("check", 1, "/dev/video0 is missing");
  machine_add_chip ("0000:05:00.0", NULL);
  assert_says ("check", 1, "sudo modprobe ivtv\"");
  machine_add_chip ("0000:06:00.0", "vfio-pci");
  assert_json ("check", 1,
      "any(f['device'] == 'pci:0000:06:00.0' and f['result'] == 'problem' and 'IOMMU' in f['text'] "
      "for f in j)");
}

static void
test_selftest (G_GNUC_UNUSED gconstpointer data)
{
  assert_json ("selftest virtual:speed=max,stats=stats", 0,
      "j['result'] == 'passed' and [s['result'] for s in j['steps']] == ['passed'] * 5 and "
      "j['steps'][0]['frames'] >= 60 and j['card']['driver'] == 'virtual' and "
      "j['software']['kernel']");
  g_assert_cmpint (test_read_stat ("stats", "frames-shown"), >=, 60);
  g_assert_cmpint (test_read_stat ("stats", "osd-bytes"), >=, 320 * 240);
  assert_says (
      "selftest virtual:speed=max,board=pvr150", 0, "- step: play\n    result: not on this card");
}

static void
test_selftest_fails (G_GNUC_UNUSED gconstpointer data)
{
  assert_json ("selftest", 1, "j['result'] == 'failed' and 'No CX2341x card' in j['error']");
  assert_json ("selftest virtual:speed=max,fault=unplug@0.5", 1,
      "j['result'] == 'failed' and j['steps'][0]['result'] == 'failed' and j['steps'][0]['error']");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  machine_init ();
  g_setenv ("CX2341X_FIRMWARE_PATH", "/nonexistent", TRUE);
  machine_add_test ("/usage", test_usage, NULL);
  machine_add_test ("/list", test_list, NULL);
  machine_add_test ("/info", test_info, NULL);
  machine_add_test ("/check", test_check, NULL);
  machine_add_test ("/selftest/passes", test_selftest, NULL);
  machine_add_test ("/selftest/fails", test_selftest_fails, NULL);
  return g_test_run ();
}
