/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "spy.h"

#include "bus/virtual-module.h"
#include "chip/registers.h"
#include "device/device-string.h"

#include <gmodule.h>

#define CARD(bus) (((Spy *) (bus))->card)
#define DMA_DONE (CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_TO_CARD_DONE)
#define CX23415_VPU_RUNNING 0xFFFFFFF6

static guint32
read_word (CxBus *bus, guint32 offset)
{
  const guint32 value = cx_bus_read (CARD (bus), offset);

  if (offset == CX_REG_IRQ_STATUS && (value & DMA_DONE) &&
      g_atomic_int_get (&((Spy *) bus)->dma_always_fails))
    return value | CX_IRQ_DMA_ERROR;
  return value;
}

static void
write_word (CxBus *bus, guint32 offset, guint32 value)
{
  Spy *self = (Spy *) bus;

  if (g_atomic_int_get (&self->drops_writes))
    return;
  if (offset == CX_REG_VPU_CONTROL && value == CX23415_VPU_RUNNING &&
      self->firmware_starts++ < self->drops_vpu_starts)
    return;
  /* The engine is left with nothing to copy, so data can only travel by hand. */
  if (offset == CX_REG_DMA_START && g_atomic_int_get (&self->dma_always_fails))
    cx_bus_write (self->card, CX_REG_IRQ_SET, DMA_DONE);
  else
    cx_bus_write (self->card, offset, value);
}

static gboolean
dma_alloc (CxBus *bus, gsize size, CxDmaBuffer *buffer, GError **error)
{
  return CARD (bus)->ops->dma_alloc (CARD (bus), size, buffer, error);
}

static void
dma_free (CxBus *bus, CxDmaBuffer *buffer)
{
  CARD (bus)->ops->dma_free (CARD (bus), buffer);
}

static gboolean
wait_interrupt (CxBus *bus, gint64 timeout)
{
  return CARD (bus)->ops->wait_interrupt (CARD (bus), timeout);
}

static void
wake (CxBus *bus)
{
  CARD (bus)->ops->wake (CARD (bus));
}

static gint64
now (CxBus *bus)
{
  return cx_bus_now (CARD (bus));
}

static void
delay (CxBus *bus, gint64 duration)
{
  cx_bus_delay (CARD (bus), duration);
}

static GBytes *
get_firmware (CxBus *bus, const gchar *file_name)
{
  return CARD (bus)->ops->get_firmware (CARD (bus), file_name);
}

static void
stay_open (G_GNUC_UNUSED CxBus *bus)
{
}

Spy *
spy_new (const gchar *device_string)
{
  static const CxBusOps ops = { read_word, write_word, dma_alloc, dma_free, wait_interrupt, wake,
    now, delay, get_firmware, stay_open, NULL };
  g_autofree gchar *path =
      g_build_filename (g_getenv ("CX2341X_MODULE_PATH"), CX_VIRTUAL_MODULE_FILE, NULL);
  GModule *file = g_module_open (path, G_MODULE_BIND_LOCAL);
  const CxVirtualModule *module = NULL;
  g_autoptr (GError) error = NULL;
  guint id = 0;
  g_autoptr (GHashTable) options = cx_device_string_parse (device_string, &id, NULL);
  Spy *self = g_new0 (Spy, 1);

  g_assert_true (g_module_symbol (file, CX_VIRTUAL_MODULE_SYMBOL, (gpointer *) &module));
  self->card = module->open (options, &error);
  g_assert_no_error (error);
  self->bus = *self->card;
  self->bus.ops = &ops;
  return self;
}

void
spy_free (Spy *self)
{
  self->card->ops->close (self->card);
  g_free (self);
}
