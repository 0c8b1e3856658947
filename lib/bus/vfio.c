/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bus/vfio.h"

#include "bus/vfio-group.h"
#include "chip/registers.h"

#include <errno.h>
#include <linux/pci_regs.h>
#include <linux/vfio.h>
#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

/* Without an interrupt. A field lasts 17 ms, and the card buffers far more than that. */
#define POLL_INTERVAL (2 * CX_MSEC)
/* Keeps any timeout within a 32-bit time_t. */
#define LONGEST_WAIT (60 * CX_SECOND)
/* The scheduler would stretch a shorter sleep several times over, and I2C is made of them. */
#define SPIN_LIMIT (50 * CX_USEC)

enum {
  CONFIG_TIMEOUTS = 0x40,
  LEAST_LATENCY = 64,
};

typedef struct {
  CxBus bus;
  CxPciCard card;
  CxVfioGroup *group;
  gint device;
  off_t config;
  guint8 *bar;

  gint wake;
  gint interrupt;  /* -1 when polling */
  gboolean masked; /* VFIO masks the line each time it reports it */

  GMutex lock;
  GArray *buffers;
} Vfio;

static guint32
vfio_read (CxBus *bus, guint32 offset)
{
  const guint32 value = *(volatile guint32 *) (((Vfio *) bus)->bar + offset);

  /* What the card wrote by DMA before this answer must not be read earlier. */
  atomic_thread_fence (memory_order_acquire);
  return GUINT32_FROM_LE (value);
}

static void
vfio_write (CxBus *bus, guint32 offset, guint32 value)
{
  const Vfio *self = (Vfio *) bus;

  /* With no handler for this card, the kernel would shut the line off for all who share it. The
   * status register shows masked events too. */
  if (offset == CX_REG_IRQ_MASK && self->interrupt < 0)
    value = G_MAXUINT32;
  atomic_thread_fence (memory_order_release);
  *(volatile guint32 *) (self->bar + offset) = GUINT32_TO_LE (value);
}

static gboolean
vfio_dma_alloc (CxBus *bus, gsize size, CxDmaBuffer *buffer, GError **error)
{
  Vfio *self = (Vfio *) bus;

  if (!cx_vfio_group_map (self->group, size, buffer, error))
    return FALSE;
  g_mutex_lock (&self->lock);
  g_array_append_val (self->buffers, *buffer);
  g_mutex_unlock (&self->lock);
  return TRUE;
}

static void
vfio_dma_free (CxBus *bus, CxDmaBuffer *buffer)
{
  Vfio *self = (Vfio *) bus;

  g_mutex_lock (&self->lock);
  for (guint i = 0; i < self->buffers->len; i++) {
    if (g_array_index (self->buffers, CxDmaBuffer, i).data == buffer->data) {
      cx_vfio_group_unmap (self->group, buffer);
      g_array_remove_index_fast (self->buffers, i);
      break;
    }
  }
  g_mutex_unlock (&self->lock);
  *buffer = (CxDmaBuffer){ 0 };
}

static gboolean
set_interrupt (const Vfio *self, guint32 flags, gint32 descriptor)
{
  union {
    struct vfio_irq_set set;
    guint8 bytes[sizeof (struct vfio_irq_set) + sizeof descriptor];
  } request = { .set = { sizeof request, flags, VFIO_PCI_INTX_IRQ_INDEX, .count = 1 } };

  memcpy (request.bytes + sizeof request.set, &descriptor, sizeof descriptor);
  return ioctl (self->device, VFIO_DEVICE_SET_IRQS, &request) == 0;
}

static struct timespec
to_timespec (gint64 time)
{
  return (struct timespec){ time / CX_SECOND, time % CX_SECOND };
}

static gboolean
take_event (const struct pollfd *source)
{
  eventfd_t count = 0;

  return source->revents & POLLIN && eventfd_read (source->fd, &count) == 0;
}

static gboolean
vfio_wait_interrupt (CxBus *bus, gint64 timeout)
{
  Vfio *self = (Vfio *) bus;
  const gboolean polls = self->interrupt < 0;
  struct pollfd sources[] = { { self->wake, POLLIN, 0 }, { self->interrupt, POLLIN, 0 } };
  const gint64 longest = polls ? POLL_INTERVAL : LONGEST_WAIT;
  const struct timespec limit = to_timespec (CLAMP (timeout, 0, longest));

  /* If the line is still up, this reports it again at once. */
  if (self->masked)
    set_interrupt (self, VFIO_IRQ_SET_DATA_NONE | VFIO_IRQ_SET_ACTION_UNMASK, 0);
  ppoll (sources, G_N_ELEMENTS (sources), &limit, NULL);
  take_event (&sources[0]);
  self->masked = take_event (&sources[1]);
  return polls || self->masked;
}

static void
vfio_wake (CxBus *bus)
{
  eventfd_write (((Vfio *) bus)->wake, 1);
}

static gint64
vfio_now (G_GNUC_UNUSED CxBus *bus)
{
  struct timespec now;

  clock_gettime (CLOCK_MONOTONIC, &now);
  return now.tv_sec * CX_SECOND + now.tv_nsec;
}

static void
vfio_delay (CxBus *bus, gint64 duration)
{
  const gint64 end = vfio_now (bus) + duration;
  const struct timespec until = to_timespec (end);

  while (vfio_now (bus) < end) {
    if (duration > SPIN_LIMIT)
      clock_nanosleep (CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
  }
}

/* All ones if the access fails, as from a card that is gone. */
static guint32
read_config (const Vfio *self, guint offset, gsize size)
{
  guint32 value = 0;

  if (pread (self->device, &value, size, self->config + offset) != (gssize) size)
    return G_MAXUINT32;
  return GUINT32_FROM_LE (value);
}

static gboolean
write_config (const Vfio *self, guint offset, gsize size, guint32 value)
{
  const guint32 bytes = GUINT32_TO_LE (value);

  return pwrite (self->device, &bytes, size, self->config + offset) == (gssize) size;
}

static void
vfio_close (CxBus *bus)
{
  Vfio *self = (Vfio *) bus;

  /* The read that follows drains the card's posted writes, so no DMA outlives its buffer. */
  if (self->config >= 0) {
    write_config (self, PCI_COMMAND, 2, read_config (self, PCI_COMMAND, 2) & ~PCI_COMMAND_MASTER);
    read_config (self, PCI_COMMAND, 2);
  }
  for (guint i = 0; i < self->buffers->len; i++)
    cx_vfio_group_unmap (self->group, &g_array_index (self->buffers, CxDmaBuffer, i));

  if (self->bar != MAP_FAILED)
    munmap (self->bar, CX_BAR_SIZE);
  close (self->device);
  if (self->interrupt >= 0)
    close (self->interrupt);
  if (self->wake >= 0)
    close (self->wake);
  cx_vfio_group_release (self->group, &self->card);
  g_array_unref (self->buffers);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static const CxBusOps vfio_ops = {
  .read = vfio_read,
  .write = vfio_write,
  .dma_alloc = vfio_dma_alloc,
  .dma_free = vfio_dma_free,
  .wait_interrupt = vfio_wait_interrupt,
  .wake = vfio_wake,
  .now = vfio_now,
  .delay = vfio_delay,
  .close = vfio_close,
};

static gboolean
map_regions (Vfio *self, GError **error)
{
  struct vfio_region_info config = { sizeof config, .index = VFIO_PCI_CONFIG_REGION_INDEX };
  struct vfio_region_info bar = { sizeof bar, .index = VFIO_PCI_BAR0_REGION_INDEX };

  if (ioctl (self->device, VFIO_DEVICE_GET_REGION_INFO, &config) < 0 ||
      ioctl (self->device, VFIO_DEVICE_GET_REGION_INFO, &bar) < 0)
    return cx_vfio_fail ("describe the card", error);
  self->config = (off_t) config.offset;
  self->bar = mmap (
      NULL, CX_BAR_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, self->device, (off_t) bar.offset);
  if (self->bar == MAP_FAILED)
    return cx_vfio_fail ("map the card's 64 MiB of memory and registers", error);
  /* A child must not keep the card open. */
  madvise (self->bar, CX_BAR_SIZE, MADV_DONTFORK);
  return TRUE;
}

static gboolean
enable (const Vfio *self, guint16 bit)
{
  return write_config (self, PCI_COMMAND, 2, read_config (self, PCI_COMMAND, 2) | bit) &&
      read_config (self, PCI_COMMAND, 2) & bit;
}

/* docs/hardware/core-and-encoder.md, section 1. */
static gboolean
configure (Vfio *self, GError **error)
{
  if (read_config (self, PCI_LATENCY_TIMER, 1) < LEAST_LATENCY)
    write_config (self, PCI_LATENCY_TIMER, 1, LEAST_LATENCY);
  /* For a bit that does not stick, which fails no system call. */
  errno = EIO;
  if (!write_config (self, CONFIG_TIMEOUTS, 4, 0xFFFF) || !enable (self, PCI_COMMAND_MEMORY))
    return cx_vfio_fail ("configure the card", error);

  /* A program that was killed leaves its interrupts enabled. */
  vfio_write (&self->bus, CX_REG_IRQ_MASK, G_MAXUINT32);
  vfio_read (&self->bus, CX_REG_IRQ_MASK);
  if (enable (self, PCI_COMMAND_MASTER))
    return TRUE;
  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_IO,
      "The card cannot become bus master. Enable bus mastering in the BIOS, or try another slot.");
  return FALSE;
}

/* VFIO can share a line only with a card that can mask its own; otherwise this fails as busy. */
static void
request_interrupt (Vfio *self)
{
  if (g_strcmp0 (g_getenv ("CX2341X_POLL"), "1") == 0)
    return;
  self->interrupt = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (self->interrupt >= 0 &&
      !set_interrupt (
          self, VFIO_IRQ_SET_DATA_EVENTFD | VFIO_IRQ_SET_ACTION_TRIGGER, self->interrupt)) {
    g_info ("No interrupt for %s (%s): polling instead", self->card.address, g_strerror (errno));
    close (self->interrupt);
    self->interrupt = -1;
  }
}

CxBus *
cx_vfio_open (const gchar *address, GError **error)
{
  CxPciCard card;
  gint device = -1;
  CxVfioGroup *group = cx_vfio_find_card (address, &card, error)
      ? cx_vfio_group_claim (&card, &device, error)
      : NULL;

  if (group == NULL)
    return NULL;

  Vfio *self = g_new (Vfio, 1);

  *self = (Vfio){
    .bus = { &vfio_ops, "vfio-pci", card.device_id, card.subsystem_vendor, card.subsystem_device,
        card.slot, FALSE },
    .card = card,
    .group = group,
    .device = device,
    .config = -1,
    .bar = MAP_FAILED,
    .interrupt = -1,
    .buffers = g_array_new (FALSE, FALSE, sizeof (CxDmaBuffer)),
  };
  g_mutex_init (&self->lock);
  self->wake = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (!(self->wake >= 0 || cx_vfio_fail ("make an event descriptor", error)) ||
      !map_regions (self, error) || !configure (self, error)) {
    vfio_close (&self->bus);
    return NULL;
  }
  request_interrupt (self);
  return &self->bus;
}
