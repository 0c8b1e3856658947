/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A virtual card, driven through its registers as the fact sheets describe, with none of the real
 * driver's code. */
#pragma once

#include "chip/commands.h"
#include "support/support.h"
#include "virtual/card.h"

#define HOST_DMA_SIZE (2 << 20)

typedef struct {
  CxBus *bus;
  VcCard *card;
  CxDmaBuffer data; /* HOST_DMA_SIZE bytes */
  CxDmaBuffer list;
  guint32 mailboxes[2]; /* the first slot of the decoder and of the encoder */
  gint64 violations;    /* that the test has expected */
} Host;

/* Powers a card up and starts its firmware. `options` is as in a device string. */
Host *host_new (const gchar *options);
/* Fails on any violation that was not expected. */
void host_free (Host *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Host, host_free)

/* Stops, loads and starts the firmware, and finds its mailboxes. */
void host_boot (Host *self);

/* By register number, such as 0x2A00. */
guint32 host_get (Host *self, guint32 number);
void host_set (Host *self, guint32 number, guint32 value);

/* Runs a command and returns it, with its results. */
CxCommand host_call (Host *self, CxCommand command);
#define HOST_CALL(host, code, ...) host_call (host, (CxCommand){ code, { __VA_ARGS__ } })
/* A data word of one of the decoder's mailbox slots. */
guint32 host_read_slot (Host *self, guint slot, guint word);

/* Describes a transfer to decoder memory, in pages, and returns the list's bus address. */
guint32 host_make_list (Host *self, guint32 address, gconstpointer data, gsize size);
/* Makes such a list and runs it through the DMA registers. */
void host_upload (Host *self, guint32 address, gconstpointer data, gsize size);

/* Waits for any of those interrupts for so much card time. Returns those that came, acknowledged.
 */
guint32 host_wait (Host *self, guint32 interrupts, gint64 timeout);

/* Sends I2C messages, in the notation of bench_write(). */
void host_write_i2c (Host *self, const gchar *script);
gint64 host_stat (Host *self, const gchar *name);

/* `action` must cause exactly one violation, whose text matches the glob `pattern`. */
#define HOST_ASSERT_VIOLATION(host, pattern, action) \
  G_STMT_START \
  { \
    g_test_expect_message ("cx2341x-virtual", G_LOG_LEVEL_WARNING, "violation: " pattern); \
    action; \
    g_assert_cmpint (host_stat (host, "violations"), ==, ++(host)->violations); \
    g_test_assert_expected_messages (); \
  } \
  G_STMT_END
