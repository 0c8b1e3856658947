/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The loadable module: a virtual card behind the bus table, with an IOMMU of its own. */
#include "virtual/core.h"

#include <errno.h>
#include <sys/mman.h>

#define BUS_PAGE 4096U
#define FIRST_BUS_ADDRESS 0x10000000U
/* Unmapped addresses after each buffer, more than an element can span: an overrun always faults. */
#define GUARD_SIZE (CX_DMA_COUNT_MASK + 1)

typedef struct {
  CxBus bus;
  VcCard *card;
  GMutex lock;     /* may be taken with the card's held */
  GArray *buffers; /* of CxDmaBuffer, by address */
} VirtualBus;

VcCard *
vc_bus_get_card (CxBus *bus)
{
  return ((VirtualBus *) bus)->card;
}

static guint8 *
translate (const VirtualBus *self, guint32 address, gsize size)
{
  for (guint i = 0; i < self->buffers->len; i++) {
    const CxDmaBuffer *buffer = &g_array_index (self->buffers, CxDmaBuffer, i);
    guint32 offset = address - buffer->address.value;

    if (offset < buffer->size)
      return size <= buffer->size - offset ? buffer->data + offset : NULL;
  }
  return NULL;
}

static gboolean
read_host (gpointer user_data, guint32 address, void *data, gsize size)
{
  VirtualBus *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const guint8 *from = translate (self, address, size);

  if (from)
    memcpy (data, from, size);
  return from != NULL;
}

static gboolean
write_host (gpointer user_data, guint32 address, const void *data, gsize size)
{
  VirtualBus *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  guint8 *to = translate (self, address, size);

  if (to)
    memcpy (to, data, size);
  return to != NULL;
}

static guint64
get_span (gsize size)
{
  return ((guint64) size + BUS_PAGE - 1) / BUS_PAGE * BUS_PAGE + GUARD_SIZE;
}

static gboolean
dma_alloc (CxBus *bus, gsize size, CxDmaBuffer *buffer, GError **error)
{
  VirtualBus *self = (VirtualBus *) bus;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  guint64 address = FIRST_BUS_ADDRESS;
  void *data = MAP_FAILED;
  guint index = 0;

  for (; index < self->buffers->len; index++) {
    const CxDmaBuffer *next = &g_array_index (self->buffers, CxDmaBuffer, index);

    if (address + get_span (size) <= next->address.value)
      break;
    address = next->address.value + get_span (next->size);
  }
  errno = ENOMEM;
  if (size < G_MAXINT32 && address + get_span (size) <= G_MAXUINT32)
    data = mmap (NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_IO,
        "There is no room for %" G_GSIZE_FORMAT " bytes of DMA memory: %s. Use smaller buffers.",
        size, g_strerror (errno));
    return FALSE;
  }
  *buffer = (CxDmaBuffer){ data, size, { (guint32) address } };
  g_array_insert_val (self->buffers, index, *buffer);
  return TRUE;
}

static void
unmap_buffer (gpointer element)
{
  const CxDmaBuffer *buffer = element;

  munmap (buffer->data, buffer->size);
}

static void
dma_free (CxBus *bus, CxDmaBuffer *buffer)
{
  VirtualBus *self = (VirtualBus *) bus;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = 0; i < self->buffers->len; i++) {
    if (g_array_index (self->buffers, CxDmaBuffer, i).data == buffer->data) {
      g_array_remove_index (self->buffers, i);
      break;
    }
  }
  *buffer = (CxDmaBuffer){ 0 };
}

static guint32
read_word (CxBus *bus, guint32 offset)
{
  return (guint32) vc_card_read (vc_bus_get_card (bus), offset, sizeof (guint32));
}

static void
write_word (CxBus *bus, guint32 offset, guint32 value)
{
  vc_card_write (vc_bus_get_card (bus), offset, value, sizeof value);
}

static void
write_words (CxBus *bus, guint32 offset, const guint8 *data, gsize size)
{
  vc_card_write_words (vc_bus_get_card (bus), offset, data, size);
}

static gboolean
wait_interrupt (CxBus *bus, gint64 timeout)
{
  return vc_card_wait_interrupt (vc_bus_get_card (bus), timeout);
}

static void
wake (CxBus *bus)
{
  vc_card_wake (vc_bus_get_card (bus));
}

static gint64
now (CxBus *bus)
{
  return vc_card_now (vc_bus_get_card (bus));
}

static void
delay (CxBus *bus, gint64 duration)
{
  vc_card_delay (vc_bus_get_card (bus), duration);
}

static GBytes *
get_firmware (G_GNUC_UNUSED CxBus *bus, const gchar *file_name)
{
  return vc_firmware_generate (file_name);
}

static void
close_bus (CxBus *bus)
{
  VirtualBus *self = (VirtualBus *) bus;

  g_clear_pointer (&self->card, vc_card_free);
  g_array_unref (self->buffers);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static CxBus *
open_bus (GHashTable *options, GError **error)
{
  static const VcHost host = { .read = read_host, .write = write_host };
  static const CxBusOps ops = {
    .read = read_word,
    .write = write_word,
    .write_words = write_words,
    .dma_alloc = dma_alloc,
    .dma_free = dma_free,
    .wait_interrupt = wait_interrupt,
    .wake = wake,
    .now = now,
    .delay = delay,
    .get_firmware = get_firmware,
    .close = close_bus,
  };
  VirtualBus *self = g_new0 (VirtualBus, 1);

  g_mutex_init (&self->lock);
  self->buffers = g_array_new (FALSE, FALSE, sizeof (CxDmaBuffer));
  g_array_set_clear_func (self->buffers, unmap_buffer);
  self->card = vc_card_new (options, &host, self, error);
  if (!self->card) {
    close_bus (&self->bus);
    return NULL;
  }
  vc_card_enable (self->card);
  self->bus = (CxBus){
    .ops = &ops,
    .driver = "virtual",
    .device_id = self->card->identity->device_id,
    .subsystem_vendor = self->card->identity->subsystem_vendor,
    .subsystem_device = self->card->identity->subsystem_device,
    .slot = self->card->identity->slot,
    .waits_for_host = vc_waits_for_host (self->card),
  };
  return &self->bus;
}

static gboolean
check_options (GHashTable *options, GError **error)
{
  VcOptions parsed;
  gboolean ok;

  vc_options_init (&parsed);
  ok = vc_options_add (&parsed, options, error);
  vc_options_clear (&parsed);
  return ok;
}

static gboolean
add_options (CxBus *bus, GHashTable *options, GError **error)
{
  if (!vc_card_add_options (vc_bus_get_card (bus), options, error))
    return FALSE;
  /* Streams read this without a lock; it changes only while there are none. */
  if (bus->waits_for_host != vc_waits_for_host (vc_bus_get_card (bus)))
    bus->waits_for_host = !bus->waits_for_host;
  return TRUE;
}

static void
watch_tv (CxBus *bus, CxTvFunc func, gpointer user_data)
{
  vc_card_watch_tv (vc_bus_get_card (bus), func, user_data);
}

const CxVirtualModule cx2341x_virtual_module = {
  .abi = CX_VIRTUAL_MODULE_ABI,
  .check_options = check_options,
  .open = open_bus,
  .add_options = add_options,
  .watch_tv = watch_tv,
};
