/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One of QEMU's x-pci-proxy-dev devices, served on a thread of its own, with a virtual card in it
 * or none. All functions are for the main thread. */
#pragma once

#include "machine.h"
#include "virtual/card.h"

typedef struct Slot Slot;

typedef struct {
  int socket;
  guint bus;
  guint device;
  guint interrupt_input;
} SlotPlace;

/* `options` is as in a `virtual:` device string. */
Slot *slot_new (Machine *machine, const SlotPlace *place, const gchar *options, GError **error);
/* Waits for QEMU to close the socket. Returns the violations of all the slot's cards. */
gint64 slot_free (Slot *self);

gboolean slot_plug (Slot *self, const gchar *options, GError **error);
void slot_unplug (Slot *self);
gboolean slot_add_options (Slot *self, const gchar *options, GError **error);

/* NULL while it is empty. */
VcCard *slot_get_card (const Slot *self);
/* Of all the cards that it has held. */
gint64 slot_count_violations (const Slot *self);
