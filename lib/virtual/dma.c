/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The DMA engine (docs/hardware/core-and-encoder.md, section 8; decoder-and-osd.md, section 6).
 *
 * A transfer takes no time. A host that does not wait for it is caught all the same: it must have
 * seen the end of one, by interrupt or in the status register, before it starts the next. */
#include "virtual/parts.h"

#define BOTH_DIRECTIONS (CX_DMA_TO_CARD | CX_DMA_TO_HOST)
#define MAX_ELEMENTS 4096
#define SPOILT_BYTE 0xEE

typedef struct {
  VcTransfer transfer;
  guint32 host_address;
} Element;

static gboolean
fetch_element (VcCard *card, gboolean to_host, guint32 address, Element *element)
{
  guint32 words[CX_DMA_ELEMENT_SIZE / sizeof (guint32)];

  if (!card->host->read (card->host_data, address, words, sizeof words)) {
    vc_violation (card, "a DMA list runs into unmapped host memory at 0x%08x", address);
    return FALSE;
  }
  element->transfer.address = GUINT32_FROM_LE (words[to_host ? 0 : 1]);
  element->host_address = GUINT32_FROM_LE (words[to_host ? 1 : 0]);
  element->transfer.size = GUINT32_FROM_LE (words[2]) & CX_DMA_COUNT_MASK;
  element->transfer.last = (GUINT32_FROM_LE (words[2]) & CX_DMA_LAST_ELEMENT) != 0;
  if (!(GUINT32_FROM_LE (words[2]) & ~(CX_DMA_COUNT_MASK | CX_DMA_LAST_ELEMENT)))
    return TRUE;
  vc_violation (
      card, "a DMA element's count, 0x%08x, does not fit in 18 bits", GUINT32_FROM_LE (words[2]));
  return FALSE;
}

static gboolean
copy_element (VcCard *card, const Element *element, gboolean spoil)
{
  const VcTransfer *transfer = &element->transfer;
  guint32 address = transfer->address - (transfer->to_host ? card->parts->dma.lag : 0);
  guint8 *memory = vc_memory (card, address, transfer->size);
  g_autofree guint8 *junk = NULL;
  gboolean mapped;

  if (transfer->size == 0)
    return !spoil;
  if (!memory) {
    vc_violation (card, "DMA of %u bytes at 0x%08x goes outside card memory", transfer->size,
        transfer->address);
    return FALSE;
  }
  if (spoil)
    junk = memset (g_malloc (transfer->size), SPOILT_BYTE, transfer->size);
  if (transfer->to_host) {
    mapped = card->host->write (
        card->host_data, element->host_address, spoil ? junk : memory, transfer->size);
  } else {
    const VcUnit *unit = vc_unit_of (card, vc_processor_at (address));

    mapped = card->host->read (card->host_data, element->host_address, memory, transfer->size);
    if (spoil)
      memcpy (memory, junk, transfer->size);
    vc_firmware_memory_written (card, address, transfer->size);
    if (unit->memory_written)
      unit->memory_written (card, address, transfer->size);
  }
  if (!mapped)
    vc_violation (card, "DMA of %u bytes at 0x%08x touches unmapped host memory", transfer->size,
        element->host_address);
  return mapped && !spoil;
}

static void
report_element (VcCard *card, const VcTransfer *transfer)
{
  vc_trace (card, "dma", "%s 0x%08x %u %s", transfer->to_host ? "to-host" : "to-card",
      transfer->address, transfer->size, transfer->failed ? "error" : "ok");
  *card->parts->count.dma_bytes += transfer->size;
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    const VcUnit *unit = vc_unit_of (card, processor);

    if (unit && unit->transferred)
      unit->transferred (card, transfer);
  }
}

static gboolean
check_engine (VcCard *card)
{
  const gchar *obstacle = vc_pci_find_dma_obstacle (card);

  if (!obstacle && card->identity->device_id == CX_PCI_DEVICE_CX23416 &&
      vc_register (card, CX_REG_DMA_ENABLE) != BOTH_DIRECTIONS)
    obstacle = "register 0x0010 does not enable it";
  if (obstacle)
    vc_violation (card, "DMA was started while %s", obstacle);
  return !obstacle;
}

/* Returns the error bits of the status register. */
static guint32
run_list (VcCard *card, gboolean to_host, guint32 list_address, gboolean spoil)
{
  guint32 copy_error = to_host ? CX_DMA_TO_HOST_ERROR : CX_DMA_TO_CARD_ERROR;
  guint32 errors = check_engine (card) ? 0 : copy_error;
  Element element = { 0 };

  ++*card->parts->count.dma_transfers;
  for (guint i = 0; !element.transfer.last; i++) {
    element = (Element){ .transfer.to_host = to_host };
    if (i == MAX_ELEMENTS) {
      vc_violation (card, "the DMA list at 0x%08x has no last element", list_address);
      errors = CX_DMA_LIST_ERROR;
    }
    if (!errors && !fetch_element (card, to_host, list_address + i * CX_DMA_ELEMENT_SIZE, &element))
      errors = CX_DMA_LIST_ERROR;
    if (!errors && !copy_element (card, &element, spoil && element.transfer.last))
      errors = copy_error;
    element.transfer.failed = errors != 0;
    element.transfer.last |= element.transfer.failed;
    report_element (card, &element.transfer);
  }
  return errors;
}

guint32
vc_dma_run_list (VcCard *card, gboolean to_host, guint32 list_address)
{
  vc_faults_begin (card);
  return BOTH_DIRECTIONS |
      run_list (card, to_host, list_address, vc_fault_take (card, VC_FAULT_DMA_ERROR));
}

static void
run_for_host (VcCard *card, gboolean to_host)
{
  guint32 list = vc_register (card, to_host ? CX_REG_DMA_LIST_TO_HOST : CX_REG_DMA_LIST_TO_CARD);
  gboolean error_irq;
  guint32 errors;

  if (card->parts->dma.unseen)
    vc_violation (card, "DMA was started before the end of the last transfer had been seen");
  card->parts->dma.unseen = TRUE;
  vc_faults_begin (card);
  error_irq = vc_fault_take (card, VC_FAULT_DMA_ERROR_IRQ);
  errors = run_list (card, to_host, list, error_irq || vc_fault_take (card, VC_FAULT_DMA_ERROR));
  vc_register_set (card, CX_REG_DMA_STATUS, vc_register (card, CX_REG_DMA_STATUS) | errors);
  if (error_irq)
    vc_irq_raise (card, CX_IRQ_DMA_ERROR);
  else if (!vc_fault_take (card, VC_FAULT_LOST_DMA_IRQ))
    vc_irq_raise (card, to_host ? CX_IRQ_DMA_TO_HOST_DONE : CX_IRQ_DMA_TO_CARD_DONE);
}

void
vc_dma_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous)
{
  if (address == CX_REG_DMA_STATUS) {
    /* The host can only clear bits here. */
    vc_register_set (card, address, value & previous);
    if (previous & ~value & BOTH_DIRECTIONS) {
      card->parts->dma.stalled = TRUE;
      vc_violation (card, "a done bit of the DMA status was cleared, which stalls the engine");
    }
  } else if (address == CX_REG_DMA_START && !card->parts->dma.stalled) {
    vc_register_set (card, address, 0);
    if (value & CX_DMA_TO_HOST)
      run_for_host (card, TRUE);
    if (value & CX_DMA_TO_CARD)
      run_for_host (card, FALSE);
  }
}

void
vc_dma_acknowledge (VcCard *card)
{
  card->parts->dma.unseen = FALSE;
}

void
vc_dma_set_lag (VcCard *card, guint32 bytes)
{
  card->parts->dma.lag = bytes;
}

void
vc_dma_reset (VcCard *card)
{
  memset (&card->parts->dma, 0, sizeof card->parts->dma);
  vc_register_set (card, CX_REG_DMA_START, 0);
  vc_register_set (card, CX_REG_DMA_STATUS, BOTH_DIRECTIONS);
}
