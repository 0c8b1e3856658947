/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "host.h"

#include "virtual-board/bench.h"
#include "virtual/core.h"

enum {
  PAGE = 4096,
};

static GHashTable *
parse_options (const gchar *options)
{
  return g_uri_parse_params (options, -1, ",", G_URI_PARAMS_NONE, NULL);
}

Host *
host_new (const gchar *options)
{
  g_autoptr (GHashTable) table = parse_options (options);
  g_autoptr (GError) error = NULL;
  Host *self = g_new0 (Host, 1);

  self->bus = cx2341x_virtual_module.open (table, &error);
  g_assert_no_error (error);
  self->card = vc_bus_get_card (self->bus);
  g_assert_true (self->bus->ops->dma_alloc (self->bus, HOST_DMA_SIZE, &self->data, NULL));
  g_assert_true (self->bus->ops->dma_alloc (
      self->bus, HOST_DMA_SIZE / PAGE * CX_DMA_ELEMENT_SIZE, &self->list, NULL));
  host_boot (self);
  return self;
}

void
host_free (Host *self)
{
  g_assert_cmpint (host_stat (self, "violations"), ==, self->violations);
  self->bus->ops->close (self->bus);
  g_free (self);
}

guint32
host_get (Host *self, guint32 number)
{
  return cx_bus_read (self->bus, CX_REG (number));
}

void
host_set (Host *self, guint32 number, guint32 value)
{
  cx_bus_write (self->bus, CX_REG (number), value);
}

static void
upload_firmware (Host *self, guint32 base, const gchar *file_name)
{
  g_autoptr (GBytes) image = vc_firmware_generate (file_name);
  const guint32 *words = g_bytes_get_data (image, NULL);

  for (guint32 i = 0; i < g_bytes_get_size (image) / 4; i++)
    cx_bus_write (self->bus, base + 4 * i, GUINT32_FROM_LE (words[i]));
}

static guint32
find_mailboxes (Host *self, guint32 base)
{
  static const guint32 signature[] = CX_MAILBOX_SIGNATURE;
  guint32 at = base;

  while (cx_bus_read (self->bus, at) != signature[0])
    at += CX_MAILBOX_SEARCH_STEP;
  return at + CX_MAILBOX_FIRST_SLOT;
}

void
host_boot (Host *self)
{
  const gboolean has_decoder = self->bus->device_id == CX_PCI_DEVICE_CX23415;
  const guint32 stops[][2] = { { 0x2800, 0 }, { 0x2D00, 5 }, { 0xA064, 0 },
    { 0x9058, has_decoder ? 0xFFFFFFFE : 0xFFFFFFEE }, { 0x9054, 0xFFFFFFFF }, { 0x9050, 1 } };

  for (gsize i = 0; i < G_N_ELEMENTS (stops); i++)
    host_set (self, stops[i][0], stops[i][1]);
  cx_bus_delay (self->bus, 10 * CX_MSEC);
  for (guint32 sdram = 0x0700; sdram <= (has_decoder ? 0x0800 : 0x0700); sdram += 0x0100) {
    host_set (self, sdram + 0xFC, 0x1A);
    host_set (self, sdram + 0xF8, 0x80000640);
  }
  cx_bus_delay (self->bus, 600 * CX_MSEC);
  upload_firmware (self, CX_ENCODER_MEMORY, CX_ENCODER_FIRMWARE_FILE);
  if (has_decoder)
    upload_firmware (self, CX_DECODER_MEMORY, CX_DECODER_FIRMWARE_FILE);
  host_set (self, 0x9050, 0);
  cx_bus_delay (self->bus, 100 * CX_MSEC);
  host_set (self, 0x9058, has_decoder ? 0xFFFFFFF6 : 0xFFFFFFEA);
  cx_bus_delay (self->bus, 100 * CX_MSEC);
  self->mailboxes[1] = find_mailboxes (self, CX_ENCODER_MEMORY);
  if (has_decoder)
    self->mailboxes[0] = find_mailboxes (self, CX_DECODER_MEMORY);
  else
    host_set (self, 0x0010, CX_DMA_TO_CARD | CX_DMA_TO_HOST);
}

CxCommand
host_call (Host *self, CxCommand command)
{
  const guint32 slot = self->mailboxes[command.code >= CX_ENC_PING_FW] + CX_MAILBOX_SLOT_SIZE;

  cx_bus_write (self->bus, slot + CX_SLOT_FLAGS, CX_SLOT_TAKEN);
  cx_bus_write (self->bus, slot + CX_SLOT_COMMAND, command.code);
  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    cx_bus_write (self->bus, slot + CX_SLOT_DATA + 4 * i, command.data[i]);
  cx_bus_write (self->bus, slot + CX_SLOT_FLAGS, CX_SLOT_TAKEN | CX_SLOT_READY);
  g_assert_true (cx_bus_read (self->bus, slot + CX_SLOT_FLAGS) & CX_SLOT_DONE);
  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    command.data[i] = cx_bus_read (self->bus, slot + CX_SLOT_DATA + 4 * i);
  cx_bus_write (self->bus, slot + CX_SLOT_FLAGS, 0);
  return command;
}

guint32
host_read_slot (Host *self, guint slot, guint word)
{
  return cx_bus_read (
      self->bus, self->mailboxes[0] + slot * CX_MAILBOX_SLOT_SIZE + CX_SLOT_DATA + 4 * word);
}

guint32
host_make_list (Host *self, guint32 address, gconstpointer data, gsize size)
{
  guint32 *words = (guint32 *) self->list.data;

  g_assert_cmpuint (size, <=, HOST_DMA_SIZE);
  memcpy (self->data.data, data, size);
  for (guint32 done = 0; done < size; done += PAGE) {
    *words++ = GUINT32_TO_LE (self->data.address.value + done);
    *words++ = GUINT32_TO_LE (CX_DECODER_MEMORY + address + done);
    *words++ = GUINT32_TO_LE (size - done > PAGE ? PAGE : (size - done) | CX_DMA_LAST_ELEMENT);
  }
  return self->list.address.value;
}

void
host_upload (Host *self, guint32 address, gconstpointer data, gsize size)
{
  cx_bus_write (self->bus, CX_REG_DMA_LIST_TO_CARD, host_make_list (self, address, data, size));
  cx_bus_write (self->bus, CX_REG_DMA_START, CX_DMA_TO_CARD);
  g_assert_cmpuint (host_wait (self, CX_IRQ_DMA_TO_CARD_DONE, 300 * CX_MSEC), !=, 0);
  g_assert_cmphex (cx_bus_read (self->bus, CX_REG_DMA_STATUS), ==, CX_DMA_TO_CARD | CX_DMA_TO_HOST);
}

guint32
host_wait (Host *self, guint32 interrupts, gint64 timeout)
{
  const gint64 deadline = cx_bus_now (self->bus) + timeout;
  guint32 status;
  gint64 left;

  cx_bus_write (self->bus, CX_REG_IRQ_MASK, ~interrupts);
  while (!(status = cx_bus_read (self->bus, CX_REG_IRQ_STATUS) & interrupts) &&
      (left = deadline - cx_bus_now (self->bus)) > 0)
    self->bus->ops->wait_interrupt (self->bus, left);
  cx_bus_write (self->bus, CX_REG_IRQ_MASK, G_MAXUINT32);
  cx_bus_write (self->bus, CX_REG_IRQ_STATUS, status);
  return status;
}

void
host_write_i2c (Host *self, const gchar *script)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->card->lock);

  bench_write (&(Bench){ .board = self->card->board }, script);
}

gint64
host_stat (Host *self, const gchar *name)
{
  const gint64 value = vc_card_get_stat (self->card, name);

  g_assert_cmpint (value, >=, 0);
  return value;
}
