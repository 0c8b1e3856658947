/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What can be wrong with a machine's VFIO set-up, and the remedy for each. */
#include "bus/vfio-group.h"
#include "bus/vfio.h"
#include "system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* What recording, playback and the OSD need together, rounded up. */
#define LOCKED_MEMORY_NEEDED (8 << 20)

#define USE_IVTV "bind the card to the ivtv driver to use the kernel backend."

static gboolean
check_driver (const CxPciCard *card, GError **error)
{
  if (g_str_equal (card->driver, "vfio-pci"))
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
      "The card at %s is bound to %s, not to vfio-pci. To hand it over, run: sudo driverctl "
      "set-override %s vfio-pci",
      card->address, *card->driver != '\0' ? card->driver : "no driver", card->address);
  return FALSE;
}

/* No other driver may do DMA in the group. Bridges do none. */
static gboolean
check_members (const CxPciCard *card, const gchar *group, GError **error)
{
  static const gchar *const harmless[] = { "vfio-pci", "pci-stub", "pcieport", NULL };
  g_autofree gchar *folder = cx_system_path ("/sys/kernel/iommu_groups/%s/devices", group);
  g_autoptr (GPtrArray) members = cx_system_list (folder);
  g_autoptr (GString) others = g_string_new (NULL);

  for (guint i = 0; i < members->len; i++) {
    const gchar *address = g_ptr_array_index (members, i);
    g_autofree gchar *member = g_build_filename (folder, address, NULL);
    g_autofree gchar *driver = cx_system_resolve_name (member, "driver");

    if (driver != NULL && !g_strv_contains (harmless, driver) &&
        !g_str_has_suffix (driver, "_vfio_pci"))
      g_string_append_printf (others, "%s%s (%s)", others->len > 0 ? ", " : "", address, driver);
  }
  if (others->len > 0) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "IOMMU group %s of the card at %s is not viable: it also holds %s. Unbind those drivers or "
        "bind those devices to vfio-pci too, move the card to another slot, or " USE_IVTV,
        group, card->address, others->str);
  }
  return others->len == 0;
}

static gboolean
check_node (const gchar *name, GError **error)
{
  g_autofree gchar *path = cx_system_path ("/dev/vfio/%s", name);

  if (faccessat (AT_FDCWD, path, R_OK | W_OK, AT_EACCESS) == 0)
    return TRUE;
  if (errno == ENOENT) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "/dev/vfio/%s is missing. Run: sudo modprobe vfio-pci. In a container, pass that node in.",
        name);
  } else {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
        "There is no permission to use /dev/vfio/%s. Run: sudo chgrp video /dev/vfio/%s && sudo "
        "chmod g+rw /dev/vfio/%s, and join the group video.",
        name, name, name);
  }
  return FALSE;
}

gchar *
cx_vfio_group_find (const CxPciCard *card, GError **error)
{
  g_autofree gchar *folder = cx_system_path ("/sys/bus/pci/devices/%s", card->address);
  g_autofree gchar *path = cx_system_resolve (folder, "iommu_group");
  g_autofree gchar *kind = path != NULL ? cx_system_read (path, "name") : NULL;

  /* The kernel's no-IOMMU mode makes up a group, but maps no memory. */
  if (path == NULL || g_strcmp0 (kind, "vfio-noiommu") == 0) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The card at %s is behind no IOMMU, which VFIO needs. Enable VT-d or AMD-Vi in the BIOS "
        "and boot with intel_iommu=on, or " USE_IVTV,
        card->address);
    return NULL;
  }

  g_autofree gchar *group = g_path_get_basename (path);

  if (!check_driver (card, error) || !check_members (card, group, error) ||
      !check_node ("vfio", error) || !check_node (group, error))
    return NULL;
  return g_steal_pointer (&group);
}

/* The kernel honours no capability that is held only within a user namespace, as by the root of a
 * container without privileges. Such a namespace maps fewer than all user ids. */
static gboolean
may_ignore_lock_limit (void)
{
  struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
  struct __user_cap_data_struct data[_LINUX_CAPABILITY_U32S_3] = { 0 };
  g_autofree gchar *users = cx_system_read ("/proc/self", "uid_map");

  return (users == NULL || g_str_has_suffix (users, " 4294967295")) &&
      syscall (SYS_capget, &header, data) == 0 && data[0].effective & 1u << CAP_IPC_LOCK;
}

static rlim_t
get_lock_limit (void)
{
  struct rlimit limit = { RLIM_INFINITY, RLIM_INFINITY };

  if (!may_ignore_lock_limit ())
    getrlimit (RLIMIT_MEMLOCK, &limit);
  return limit.rlim_cur;
}

static void
report_lock_limit (gsize size, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
      "The locked-memory limit of %" G_GUINT64_FORMAT " KiB leaves no room for %zu KiB of DMA "
      "buffers. Raise it to 65536 KiB: memlock in /etc/security/limits.conf, or LimitMEMLOCK=64M "
      "for a service.",
      (guint64) get_lock_limit () >> 10, size >> 10);
}

gboolean
cx_vfio_fail (const gchar *step, GError **error)
{
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_IO,
      "VFIO could not %s: %s. See what dmesg says, or " USE_IVTV, step, g_strerror (errno));
  return FALSE;
}

/* The kernel has one code for a limit that is reached and for a lack of memory. */
gboolean
cx_vfio_fail_to_map (gsize size, GError **error)
{
  const gint cause = errno;

  if (cause == ENOMEM && get_lock_limit () != RLIM_INFINITY) {
    report_lock_limit (size, error);
    return FALSE;
  }
  errno = cause;
  return cx_vfio_fail ("map a DMA buffer", error);
}

gboolean
cx_vfio_find_card (const gchar *address, CxPciCard *card, GError **error)
{
  if (cx_pci_find_card (address, card))
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
      "There is no CX23415 or CX23416 at PCI address %s. `cx2341x-ctl list` shows the cards.",
      address);
  return FALSE;
}

gboolean
cx_vfio_check (const gchar *address, GError **error)
{
  CxPciCard card;
  g_autofree gchar *group =
      cx_vfio_find_card (address, &card, error) ? cx_vfio_group_find (&card, error) : NULL;

  if (group == NULL)
    return FALSE;
  if (get_lock_limit () < LOCKED_MEMORY_NEEDED) {
    report_lock_limit (LOCKED_MEMORY_NEEDED, error);
    return FALSE;
  }
  return TRUE;
}

gboolean
cx_vfio_is_chosen (const gchar *address)
{
  g_autofree gchar *folder = cx_system_path ("/sys/bus/pci/devices/%s", address);
  g_autofree gchar *driver = cx_system_read (folder, "driver_override");

  return g_strcmp0 (driver, "vfio-pci") == 0;
}
