/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interrupt status, mask and line (docs/hardware/core-and-encoder.md, section 3). */
#include "virtual/parts.h"

#define DMA_INTERRUPTS (CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_TO_CARD_DONE | CX_IRQ_DMA_ERROR)

gboolean
vc_irq_is_pending (const VcCard *card)
{
  guint32 silent = vc_register (card, CX_REG_IRQ_MASK) | card->parts->irq.lost;

  return !card->parts->unplugged && (vc_register (card, CX_REG_IRQ_STATUS) & ~silent) != 0;
}

void
vc_irq_update_line (VcCard *card)
{
  gboolean level = vc_irq_is_pending (card) && vc_pci_allows_interrupt (card);

  if (level == card->parts->irq.line)
    return;
  card->parts->irq.line = level;
  *card->parts->count.interrupts += level;
  vc_clock_set_interrupt (card, level);
  if (card->host->set_interrupt)
    card->host->set_interrupt (card->host_data, level);
}

void
vc_irq_raise (VcCard *card, guint32 bits)
{
  guint32 enabled = bits & ~vc_register (card, CX_REG_IRQ_MASK);

  *card->parts->count.interrupt_events += enabled != 0;
  card->parts->irq.lost &= ~bits;
  /* Vsync is missed now and then on any card, and a masked one would only swell the trace. */
  if ((enabled & ~CX_IRQ_VSYNC) && vc_fault_take (card, VC_FAULT_LOST_IRQ))
    card->parts->irq.lost |= bits;
  if (enabled || bits != CX_IRQ_VSYNC)
    vc_trace (card, "irq", "0x%08x", bits);
  vc_register_set (card, CX_REG_IRQ_STATUS, vc_register (card, CX_REG_IRQ_STATUS) | bits);
  vc_irq_update_line (card);
}

void
vc_irq_clear (VcCard *card, guint32 bits)
{
  card->parts->irq.lost &= ~bits;
  vc_register_set (card, CX_REG_IRQ_STATUS, vc_register (card, CX_REG_IRQ_STATUS) & ~bits);
  vc_irq_update_line (card);
}

void
vc_irq_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous)
{
  if (address == CX_REG_IRQ_MASK) {
    vc_irq_update_line (card);
    return;
  }
  vc_register_set (card, address, previous);
  if (address == CX_REG_IRQ_SET) {
    vc_irq_raise (card, value);
    return;
  }
  if (value & previous & DMA_INTERRUPTS)
    vc_dma_acknowledge (card);
  vc_irq_clear (card, value);
}

void
vc_irq_reset (VcCard *card)
{
  vc_register_set (card, CX_REG_IRQ_MASK, G_MAXUINT32);
  vc_irq_clear (card, G_MAXUINT32);
}
