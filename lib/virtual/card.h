/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The virtual card as a PCI slot sees it. The loadable module's bus and the QEMU bridge are both
 * built on this. Every function but vc_card_free() may be called from any thread, several at once.
 */
#pragma once

#include "bus/virtual-module.h"

typedef struct VcCard VcCard;

/* The machine that the card sits in. Callbacks run with the card locked and must not call into it.
 * The card reads and writes host memory only within the vc_card_write() that starts a transfer. */
typedef struct {
  /* FALSE if any of the range is not mapped; the card then reports a DMA error. */
  gboolean (*read) (gpointer user_data, guint32 address, void *data, gsize size);
  gboolean (*write) (gpointer user_data, guint32 address, const void *data, gsize size);
  /* The INTx line has changed. It starts low. Optional; runs on any thread. */
  void (*set_interrupt) (gpointer user_data, gboolean level);
  /* By how much its sleeps may end early, through no fault of the driver. 0 on a real machine. */
  gint64 sleep_shortfall;
} VcHost;

#define VC_CONFIG_SIZE 256

/* Powers a card up. `options` is as CxVirtualModule describes it; `host` must outlive the card. */
VcCard *vc_card_new (GHashTable *options, const VcHost *host, gpointer user_data, GError **error);
gboolean vc_card_add_options (VcCard *card, GHashTable *options, GError **error);
/* Finishes the card's files and writes its `stats`. */
void vc_card_free (VcCard *card);

/* PCI reset: the card returns to its power-on state. Its files, time and counters go on. */
void vc_card_reset (VcCard *card);

/* Configuration space, 1, 2 or 4 bytes at a time. BAR0 and DMA work only once it is set up, which
 * vc_card_enable() does as a host's PCI layer and driver would. */
void vc_card_enable (VcCard *card);
guint32 vc_card_config_read (VcCard *card, guint32 offset, guint size);
void vc_card_config_write (VcCard *card, guint32 offset, guint32 value, guint size);

/* BAR0, 1 to 8 bytes at a time; the byte at `offset` is the value's lowest. A mailbox command or a
 * DMA transfer is complete when the write that starts it returns. */
guint64 vc_card_read (VcCard *card, guint32 offset, guint size);
void vc_card_write (VcCard *card, guint32 offset, guint64 value, guint size);
/* One write for each four bytes. */
void vc_card_write_words (VcCard *card, guint32 offset, const guint8 *data, gsize size);

/* As CxBusOps' now(), delay(), wait_interrupt() and wake(). */
gint64 vc_card_now (VcCard *card);
void vc_card_delay (VcCard *card, gint64 duration);
gboolean vc_card_wait_interrupt (VcCard *card, gint64 timeout);
void vc_card_wake (VcCard *card);

/* As CxVirtualModule's watch_tv(). */
void vc_card_watch_tv (VcCard *card, CxTvFunc func, gpointer user_data);

/* The present value of a counter of the `stats` file, or -1 if there is none of that name. */
gint64 vc_card_get_stat (VcCard *card, const gchar *name);

/* The placeholder for one of the four CX_*_FILE names, or NULL for any other name. */
GBytes *vc_firmware_generate (const gchar *file_name);

/* What the module exports. Tests that link the model call it directly. */
CX2341X_API extern const CxVirtualModule cx2341x_virtual_module;
/* The card behind a bus that the module has opened. */
VcCard *vc_bus_get_card (CxBus *bus);
