/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The remedy for each fault of a VFIO set-up, on made-up /sys and /dev. tests/qemu/vfio has the
 * real ones. */
#include "bus/vfio.h"

#include "bus/pci.h"
#include "support/support.h"

#include <sys/resource.h>
#include <unistd.h>

#define CARD "0000:04:00.0"
#define DEVICES "root/sys/bus/pci/devices/"
#define GROUP "root/sys/kernel/iommu_groups/7"
#define NOBODY 65534

static void
bind_driver (const gchar *address, const gchar *driver)
{
  test_run ("mkdir -p root/sys/bus/pci/drivers/%s && ln -sfn ../../drivers/%s " DEVICES "%s/driver",
      driver, driver, address);
}

static void
add_device (const gchar *address, guint vendor, guint device, const gchar *driver)
{
  test_run ("mkdir -p " DEVICES "%s " GROUP "/devices && ln -s \"$PWD/\"" DEVICES "%s " GROUP
            "/devices && cd " DEVICES "%s && ln -s ../../../../kernel/iommu_groups/7 iommu_group "
            "&& echo 0x%04x >vendor && echo 0x%04x >device && echo 0x040000 >class && "
            "echo 0x0070 >subsystem_vendor && echo 0x4000 >subsystem_device",
      address, address, address, vendor, device);
  bind_driver (address, driver);
}

static void
make_good_machine (void)
{
  test_run ("rm -rf root && mkdir -p root/dev/vfio && cd root/dev/vfio && touch vfio 7 && "
            "chmod 666 vfio 7");
  add_device (CARD, 0x4444, 0x0803, "vfio-pci");
}

/* Root may open any node and lock any amount. */
static GError *
check_as_user (void)
{
  const gboolean is_root = geteuid () == 0;
  GError *error = NULL;

  test_run ("chmod a+rx . && find root -type d -exec chmod a+rx {} +");
  g_assert_true (!is_root || seteuid (NOBODY) == 0);
  cx_vfio_check (CARD, &error);
  g_assert_true (!is_root || seteuid (0) == 0);
  return error;
}

static void
assert_problem (Cx2341xError code, const gchar *cause, const gchar *remedy)
{
  g_autoptr (GError) error = check_as_user ();

  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, cause);
  test_assert_contains (error->message, remedy);
}

static void
test_listing (void)
{
  make_good_machine ();
  add_device ("0000:02:09.0", 0x4444, 0x0016, "ivtv");
  add_device ("0000:02:0a.0", 0x4444, 0x0017, "other");
  add_device ("0000:02:0b.0", 0x8086, 0x0016, "other");

  g_autoptr (GArray) cards = cx_pci_list_cards ();
  const CxPciCard *card = (const CxPciCard *) cards->data;

  g_assert_cmpuint (cards->len, ==, 2);
  g_assert_cmpstr (card[0].address, ==, "0000:02:09.0");
  g_assert_cmpstr (card[0].driver, ==, "ivtv");
  g_assert_cmpuint (card[0].slot, ==, 9);
  g_assert_cmpstr (card[1].address, ==, CARD);
  g_assert_cmphex (card[1].device_id, ==, 0x0803);
  g_assert_cmphex (card[1].subsystem_vendor, ==, 0x0070);
  g_assert_cmphex (card[1].subsystem_device, ==, 0x4000);
}

static void
test_no_pci (void)
{
  make_good_machine ();
  test_run ("rm -r root/sys");
  assert_problem (CX2341X_ERROR_NOT_FOUND, "no CX23415 or CX23416 at", "cx2341x-ctl list");
}

static void
test_no_iommu (void)
{
  make_good_machine ();
  test_run ("echo vfio-noiommu >" GROUP "/name");
  assert_problem (CX2341X_ERROR_UNSUPPORTED, "no IOMMU", "intel_iommu=on");
  test_run ("rm " DEVICES CARD "/iommu_group");
  assert_problem (CX2341X_ERROR_UNSUPPORTED, "no IOMMU", "kernel backend");
}

static void
test_other_driver (void)
{
  g_autoptr (GError) error = NULL;

  make_good_machine ();
  bind_driver (CARD, "ivtv");
  assert_problem (CX2341X_ERROR_BUSY, "bound to ivtv", "set-override " CARD " vfio-pci");

  g_autofree gchar *before = test_output ("find root -printf '%%p %%l %%s\\n'");

  g_assert_null (cx_vfio_open (CARD, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY);

  g_autofree gchar *after = test_output ("find root -printf '%%p %%l %%s\\n'");

  g_assert_cmpstr (before, ==, after);
}

static void
test_group (void)
{
  make_good_machine ();
  add_device ("0000:00:1c.0", 0x8086, 0x1234, "pcieport");
  add_device ("0000:04:01.0", 0x1102, 0x0002, "snd_emu10k1");
  assert_problem (CX2341X_ERROR_BUSY, "not viable: it also holds 0000:04:01.0 (snd_emu10k1).",
      "to vfio-pci too");
}

static void
test_nodes (void)
{
  make_good_machine ();
  test_run ("chmod 444 root/dev/vfio/7");
  assert_problem (CX2341X_ERROR_PERMISSION, "no permission to use /dev/vfio/7", "chgrp video");
  test_run ("rm root/dev/vfio/vfio");
  assert_problem (CX2341X_ERROR_NOT_FOUND, "/dev/vfio/vfio is missing", "modprobe vfio-pci");
}

static void
test_lock_limit (void)
{
  struct rlimit before;

  make_good_machine ();
  getrlimit (RLIMIT_MEMLOCK, &before);
  g_assert_cmpint (setrlimit (RLIMIT_MEMLOCK, &(struct rlimit){ 32768, before.rlim_max }), ==, 0);
  assert_problem (CX2341X_ERROR_PERMISSION, "locked-memory limit of 32 KiB", "LimitMEMLOCK");
  setrlimit (RLIMIT_MEMLOCK, &before);
}

/* A plain file knows none of VFIO's requests. */
static void
test_failed_open (void)
{
  make_good_machine ();

  g_autofree gchar *before = test_output ("ls -l /proc/%d/fd | grep -c vfio || true", getpid ());

  for (gint attempt = 0; attempt < 2; attempt++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (cx_vfio_open (CARD, &error));
    g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_IO);
    test_assert_contains (error->message, "could not read the state of the IOMMU group");
  }

  g_autofree gchar *after = test_output ("ls -l /proc/%d/fd | grep -c vfio || true", getpid ());

  g_assert_cmpstr (before, ==, after);
}

int
main (int argc, char **argv)
{
  g_setenv ("CX2341X_SYSROOT", "root", TRUE);
  test_init (&argc, &argv);
  g_test_add_func ("/vfio/listing", test_listing);
  g_test_add_func ("/vfio/no-pci", test_no_pci);
  g_test_add_func ("/vfio/no-iommu", test_no_iommu);
  g_test_add_func ("/vfio/other-driver", test_other_driver);
  g_test_add_func ("/vfio/group", test_group);
  g_test_add_func ("/vfio/nodes", test_nodes);
  g_test_add_func ("/vfio/lock-limit", test_lock_limit);
  g_test_add_func ("/vfio/failed-open", test_failed_open);
  return g_test_run ();
}
