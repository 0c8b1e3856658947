/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bus/pci.h"

#include "chip/registers.h"
#include "system/system.h"

#include <pci/pci.h>
#include <setjmp.h>
#include <string.h>

/* libpci's error handler must not return, and is given no context. */
static GMutex scan_lock;
static jmp_buf scan_failed;

static G_GNUC_NORETURN G_GNUC_PRINTF (1, 2) void abandon_scan (char *format, ...);
static G_GNUC_PRINTF (1, 2) void ignore_message (char *format, ...);

static void
abandon_scan (char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_logv (G_LOG_DOMAIN, G_LOG_LEVEL_DEBUG, format, arguments);
  va_end (arguments);
  longjmp (scan_failed, 1);
}

static void
ignore_message (G_GNUC_UNUSED char *format, ...)
{
}

/* From sysfs attributes: reading the configuration space would wake the card. */
static CxPciCard
describe (const struct pci_dev *device)
{
  CxPciCard card = { .slot = device->dev, .device_id = device->device_id };

  g_snprintf (card.address, sizeof card.address, "%04x:%02x:%02x.%x", device->domain, device->bus,
      device->dev, device->func);

  g_autofree gchar *folder = cx_system_path ("/sys/bus/pci/devices/%s", card.address);
  g_autofree gchar *driver = cx_system_resolve_name (folder, "driver");

  card.subsystem_vendor = cx_system_read_id (folder, "subsystem_vendor");
  card.subsystem_device = cx_system_read_id (folder, "subsystem_device");
  g_strlcpy (card.driver, driver != NULL ? driver : "", sizeof card.driver);
  return card;
}

/* A machine without PCI, or a device that goes in mid-scan, ends the list early. */
static void
scan (struct pci_access *access, GArray *cards)
{
  if (setjmp (scan_failed) != 0)
    return;
  pci_init (access);
  pci_scan_bus (access);
  for (struct pci_dev *device = access->devices; device != NULL; device = device->next) {
    pci_fill_info (device, PCI_FILL_IDENT);
    if (device->vendor_id == CX_PCI_VENDOR &&
        (device->device_id == CX_PCI_DEVICE_CX23415 ||
            device->device_id == CX_PCI_DEVICE_CX23416)) {
      const CxPciCard card = describe (device);

      g_array_append_val (cards, card);
    }
  }
}

static gint
compare_cards (gconstpointer a, gconstpointer b)
{
  return strcmp (((const CxPciCard *) a)->address, ((const CxPciCard *) b)->address);
}

GArray *
cx_pci_list_cards (void)
{
  GArray *cards = g_array_new (FALSE, FALSE, sizeof (CxPciCard));
  g_autofree gchar *root = cx_system_path ("/sys/bus/pci");

  g_mutex_lock (&scan_lock);
  struct pci_access *access = pci_alloc ();

  access->method = PCI_ACCESS_SYS_BUS_PCI;
  access->error = abandon_scan;
  access->warning = ignore_message;
  pci_set_param (access, (char *) "sysfs.path", root);
  scan (access, cards);
  pci_cleanup (access);
  g_mutex_unlock (&scan_lock);

  g_array_sort (cards, compare_cards);
  return cards;
}

gboolean
cx_pci_find_card (const gchar *address, CxPciCard *card)
{
  g_autoptr (GArray) cards = cx_pci_list_cards ();

  for (guint i = 0; i < cards->len; i++) {
    if (g_ascii_strcasecmp (g_array_index (cards, CxPciCard, i).address, address) == 0) {
      *card = g_array_index (cards, CxPciCard, i);
      return TRUE;
    }
  }
  return FALSE;
}
