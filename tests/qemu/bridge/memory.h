/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The guest's memory as one PCI function sees it. DMA from another process bypasses QEMU's IOMMU,
 * so the guest's VT-d tables are walked here. */
#pragma once

#include <glib.h>

#define MEMORY_MAX_REGIONS 8

typedef struct {
  guint64 address;
  guint64 size;
  guint8 *data;
} MemoryRegion;

/* Zeroed, it is empty. */
typedef struct {
  MemoryRegion regions[MEMORY_MAX_REGIONS];
  guint count;
} Memory;

void memory_clear (Memory *self);
void memory_add_region (Memory *self, guint64 address, guint64 size, int fd, guint64 offset);

typedef struct {
  guint64 root_table; /* 0: no translation */
  guint8 bus;
  guint8 device_function;
} Requester;

/* FALSE if any of the range is not mapped for that kind of access. */
gboolean memory_read (
    const Memory *self, const Requester *requester, guint64 address, void *data, gsize size);
gboolean memory_write (
    const Memory *self, const Requester *requester, guint64 address, const void *data, gsize size);
