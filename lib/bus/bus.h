/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bus seam: all that the direct backend can do to a card. VFIO and the virtual card implement
 * it. Every operation may be called from any thread, several at once. */
#pragma once

#include <cx2341x/error.h>

#define CX_USEC G_GINT64_CONSTANT (1000)
#define CX_MSEC (1000 * CX_USEC)
#define CX_SECOND (1000 * CX_MSEC)

typedef struct CxBus CxBus;

/* Where the card sees host memory. A type of its own, so that it cannot pass for a card address. */
typedef struct {
  guint32 value;
} CxBusAddress;

/* Zeroed, page-aligned host memory that is contiguous on the bus. */
typedef struct {
  guint8 *data;
  gsize size;
  CxBusAddress address;
} CxDmaBuffer;

typedef struct {
  /* One aligned 32-bit access at an offset into BAR0, in host byte order. A card that is gone reads
   * as all ones. Writes to DMA buffers made before a write() are visible to the card by then. */
  guint32 (*read) (CxBus *bus, guint32 offset);
  void (*write) (CxBus *bus, guint32 offset, guint32 value);

  gboolean (*dma_alloc) (CxBus *bus, gsize size, CxDmaBuffer *buffer, GError **error);
  /* No transfer may be using the buffer. */
  void (*dma_free) (CxBus *bus, CxDmaBuffer *buffer);

  /* For one thread at a time. Returns while the interrupt line is up, after wake(), after `timeout`
   * ns of card time, or early for no reason (a bus without interrupts polls so). TRUE unless the
   * line is known to be down. */
  gboolean (*wait_interrupt) (CxBus *bus, gint64 timeout);
  /* Ends the current wait_interrupt(), or the next one if none is under way. */
  void (*wake) (CxBus *bus);

  /* Card time in ns: monotonic, and never standing still for long. Deadlines are measured in it. */
  gint64 (*now) (CxBus *bus);
  /* Returns once that much card time has passed. */
  void (*delay) (CxBus *bus, gint64 duration);

  /* Optional: the card brings its own image for the firmware file of that name. */
  GBytes *(*get_firmware) (CxBus *bus, const gchar *file_name);

  /* Ends bus mastering, then frees the bus and any DMA buffers left. */
  void (*close) (CxBus *bus);

  /* Optional: the same as a write() for each little-endian word, where that is much quicker. */
  void (*write_words) (CxBus *bus, guint32 offset, const guint8 *data, gsize size);
} CxBusOps;

struct CxBus {
  const CxBusOps *ops;
  const gchar *driver; /* for people: "vfio-pci", "virtual" */
  guint16 device_id;
  guint16 subsystem_vendor;
  guint16 subsystem_device;
  guint8 slot;             /* tells a PVR-500's two units apart */
  gboolean waits_for_host; /* a chunk left on the card holds its stream up and is never lost */
};

static inline guint32
cx_bus_read (CxBus *bus, guint32 offset)
{
  return bus->ops->read (bus, offset);
}

static inline void
cx_bus_write (CxBus *bus, guint32 offset, guint32 value)
{
  bus->ops->write (bus, offset, value);
}

static inline gint64
cx_bus_now (CxBus *bus)
{
  return bus->ops->now (bus);
}

static inline void
cx_bus_delay (CxBus *bus, gint64 duration)
{
  bus->ops->delay (bus, duration);
}
