/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CX23415 and CX23416 chips on the machine's PCI buses. */
#pragma once

#include <glib.h>

typedef struct {
  gchar address[sizeof "00000000:00:00.0"]; /* as sysfs spells it: "0000:04:00.0" */
  guint8 slot;
  guint16 device_id;
  guint16 subsystem_vendor;
  guint16 subsystem_device;
  gchar driver[64]; /* empty if none is bound */
} CxPciCard;

/* An array of CxPciCard in the order of their addresses. It only reads sysfs, and opens no card. */
GArray *cx_pci_list_cards (void);

/* FALSE if there is no such chip at that address. */
gboolean cx_pci_find_card (const gchar *address, CxPciCard *card);
