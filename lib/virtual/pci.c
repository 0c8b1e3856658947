/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* PCI configuration space (docs/hardware/core-and-encoder.md, section 1). */
#include "virtual/parts.h"

enum {
  CONFIG_VENDOR = 0x00,
  CONFIG_DEVICE = 0x02,
  CONFIG_COMMAND = 0x04,
  CONFIG_STATUS = 0x06,
  CONFIG_REVISION = 0x08, /* and class */
  CONFIG_CACHE_LINE = 0x0C,
  CONFIG_LATENCY = 0x0D,
  CONFIG_BAR0 = 0x10,
  CONFIG_SUBSYSTEM_VENDOR = 0x2C,
  CONFIG_SUBSYSTEM_DEVICE = 0x2E,
  CONFIG_CAPABILITIES = 0x34,
  CONFIG_INTERRUPT_LINE = 0x3C,
  CONFIG_INTERRUPT_PIN = 0x3D,
  CONFIG_TIMEOUTS = 0x40,
  CONFIG_POWER = 0x44,
  CONFIG_POWER_STATE = 0x48,
};

enum {
  COMMAND_MEMORY = 1 << 1,
  COMMAND_MASTER = 1 << 2,
  COMMAND_ERROR_REPORTS = 1 << 6 | 1 << 8,
  COMMAND_NO_INTERRUPT = 1 << 10,
  STATUS_INTERRUPT = 1 << 3,
  STATUS_CAPABILITIES = 1 << 4,
  STATUS_MEDIUM_DEVSEL = 1 << 9,
  BAR_PREFETCHABLE = 1 << 3,
  POWER_D3_HOT = 3,
  SAFE_TIMEOUTS = 0xFFFF,
};

typedef struct {
  guint8 offset;
  guint8 size;
  guint32 initial;
  guint32 writable;
} Field;

static const Field fields[] = {
  { CONFIG_VENDOR, 2, CX_PCI_VENDOR, 0 },
  { CONFIG_COMMAND, 2, 0,
      COMMAND_MEMORY | COMMAND_MASTER | COMMAND_ERROR_REPORTS | COMMAND_NO_INTERRUPT },
  { CONFIG_STATUS, 2, STATUS_CAPABILITIES | STATUS_MEDIUM_DEVSEL, 0 },
  { CONFIG_REVISION, 4, 0x04000001, 0 },
  { CONFIG_CACHE_LINE, 1, 0, 0xFF },
  { CONFIG_LATENCY, 1, 0, 0xFF },
  { CONFIG_BAR0, 4, BAR_PREFETCHABLE, ~(guint32) (CX_BAR_SIZE - 1) },
  { CONFIG_CAPABILITIES, 1, CONFIG_POWER, 0 },
  { CONFIG_INTERRUPT_LINE, 1, 0, 0xFF },
  { CONFIG_INTERRUPT_PIN, 1, 1, 0 },
  { CONFIG_TIMEOUTS, 4, 0x8080, 0xFFFF },
  { CONFIG_POWER, 4, 0x00020001, 0 },
  { CONFIG_POWER_STATE, 2, 0, 0x0003 },
};

static guint32
get_config (const VcCard *card, guint offset, guint size)
{
  guint32 value = 0;

  for (guint i = 0; i < size; i++)
    value |= (guint32) card->parts->config[offset + i] << 8 * i;
  return value;
}

static void
set_config (VcCard *card, guint offset, guint size, guint32 value)
{
  for (guint i = 0; i < size; i++)
    card->parts->config[offset + i] = value >> 8 * i;
}

static guint32
get_writable_bits (guint offset, guint size)
{
  guint32 bits = 0;

  for (gsize f = 0; f < G_N_ELEMENTS (fields); f++) {
    for (guint i = 0; i < size; i++) {
      guint within = offset + i - fields[f].offset;

      if (within < fields[f].size)
        bits |= (fields[f].writable >> 8 * within & 0xFF) << 8 * i;
    }
  }
  return bits;
}

void
vc_pci_reset (VcCard *card)
{
  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    set_config (card, fields[i].offset, fields[i].size, fields[i].initial);
  set_config (card, CONFIG_DEVICE, 2, card->identity->device_id);
  set_config (card, CONFIG_SUBSYSTEM_VENDOR, 2, card->identity->subsystem_vendor);
  set_config (card, CONFIG_SUBSYSTEM_DEVICE, 2, card->identity->subsystem_device);
}

gboolean
vc_pci_decodes_memory (const VcCard *card)
{
  return (get_config (card, CONFIG_COMMAND, 2) & COMMAND_MEMORY) != 0;
}

gboolean
vc_pci_allows_interrupt (const VcCard *card)
{
  return (get_config (card, CONFIG_COMMAND, 2) & COMMAND_NO_INTERRUPT) == 0;
}

const gchar *
vc_pci_find_dma_obstacle (const VcCard *card)
{
  if (!(get_config (card, CONFIG_COMMAND, 2) & COMMAND_MASTER))
    return "bus mastering is off";
  if (get_config (card, CONFIG_TIMEOUTS, 4) != SAFE_TIMEOUTS)
    return "configuration word 0x40 is not 0xffff";
  return NULL;
}

static gboolean
is_answered (const VcCard *card, guint32 offset, guint size)
{
  return !card->parts->unplugged && size <= 4 && offset <= VC_CONFIG_SIZE - size;
}

guint32
vc_card_config_read (VcCard *card, guint32 offset, guint size)
{
  guint32 value = size < 4 ? (1U << 8 * size) - 1 : G_MAXUINT32;

  vc_lock (card);
  card->parts->config[CONFIG_STATUS] &= ~STATUS_INTERRUPT;
  if (vc_irq_is_pending (card))
    card->parts->config[CONFIG_STATUS] |= STATUS_INTERRUPT;
  if (is_answered (card, offset, size))
    value = get_config (card, offset, size);
  vc_unlock (card);
  return value;
}

void
vc_card_config_write (VcCard *card, guint32 offset, guint32 value, guint size)
{
  gboolean was_asleep;

  vc_lock (card);
  was_asleep = get_config (card, CONFIG_POWER_STATE, 2) == POWER_D3_HOT;
  if (is_answered (card, offset, size)) {
    guint32 writable = get_writable_bits (offset, size);

    vc_trace (card, "config-write", "0x%02x %u 0x%08x", offset, size, value);
    set_config (
        card, offset, size, (get_config (card, offset, size) & ~writable) | (value & writable));
    vc_irq_update_line (card);
  }
  /* Waking resets a function with this version of power management. VFIO relies on it. */
  if (was_asleep && get_config (card, CONFIG_POWER_STATE, 2) == 0)
    vc_reset (card);
  vc_unlock (card);
}

void
vc_card_enable (VcCard *card)
{
  vc_card_config_write (card, CONFIG_COMMAND, COMMAND_MEMORY | COMMAND_MASTER, 2);
  vc_card_config_write (card, CONFIG_LATENCY, 64, 1);
  vc_card_config_write (card, CONFIG_TIMEOUTS, SAFE_TIMEOUTS, 4);
}
