/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rig notices what the other tests rely on it to notice. */
#include "support/guest.h"

#include <unistd.h>

static void
test_no_guest (void)
{
  g_auto (TestRun) at_home =
      test_try ("env -u CI CX2341X_KERNEL_DEB=absent /proc/%d/exe", getpid ());
  g_auto (TestRun) in_ci = test_try ("CI=true CX2341X_KERNEL_DEB=absent /proc/%d/exe", getpid ());

  g_assert_cmpint (at_home.status, ==, 0);
  test_assert_contains (at_home.out, "# SKIP CX2341X_KERNEL_DEB: there is no file absent");
  g_assert_cmpint (in_ci.status, !=, 0);
  test_assert_contains (in_ci.out, "there is no file absent");
}

static void
test_streams_and_status (void)
{
  g_auto (TestRun) run = test_try ("printf 'a\\377b' | " GUEST_RUN " --driver none --user --"
                                   " sh -c 'cat; id -u >&2; echo shared >file; exit 7'");

  g_assert_cmpint (run.status, ==, 7);
  g_assert_cmpstr (run.out, ==, "a\377b");
  g_assert_cmpint (g_ascii_strtoll (run.err, NULL, 10), >, 0);
  test_run ("grep -qx shared file");
}

/* There is nothing in the last quarter of BAR0. */
static void
test_unclean_run (void)
{
  g_auto (TestRun) run = test_try (
      GUEST_RUN " --driver none --allow harmless -- sh -c '"
                "echo \"<4>harmless\" >/dev/kmsg && card check && echo \"<4>grave\" >/dev/kmsg &&"
                " read bar rest </sys/bus/pci/devices/$CARD0/resource &&"
                " busybox devmem $((bar + 0x3000000))'");

  g_assert_cmpint (run.status, ==, 123);
  test_assert_contains (run.err, "grave");
  test_assert_contains (run.err, "card 0 has counted 1 violations");
}

int
main (int argc, char **argv)
{
  guest_test_init (&argc, &argv);
  g_test_add_func ("/no-guest", test_no_guest);
  g_test_add_func ("/streams-and-status", test_streams_and_status);
  g_test_add_func ("/unclean-run", test_unclean_run);
  return g_test_run ();
}
