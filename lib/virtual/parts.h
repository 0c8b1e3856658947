/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the core offer each other. As in core.h, all of it needs the card's lock. */
#pragma once

#include "virtual/core.h"

/* card.c */

void vc_reset (VcCard *card);
/* The unit that a processor's firmware stands for, or NULL if the chip has no such processor. */
const VcUnit *vc_unit_of (const VcCard *card, VcProcessor processor);

static inline VcProcessor
vc_processor_at (guint32 address)
{
  return address < CX_DECODER_MEMORY ? VC_ENCODER : VC_DECODER;
}

static inline guint32
vc_memory_base (VcProcessor processor)
{
  return processor == VC_ENCODER ? CX_ENCODER_MEMORY : CX_DECODER_MEMORY;
}

static inline const gchar *
vc_processor_name (VcProcessor processor)
{
  return processor == VC_ENCODER ? "encoder" : "decoder";
}

/* clock.c */

/* Take the lock and bring card->now up to date; release it and wake whoever has cause. */
void vc_lock (VcCard *card);
void vc_unlock (VcCard *card);

void vc_clock_create (VcCard *card);
void vc_clock_start (VcCard *card);
/* Ends the card's thread, if it was started. Needs the lock released. */
void vc_clock_stop (VcCard *card);
void vc_clock_destroy (VcCard *card);
void vc_clock_update (VcCard *card);
void vc_clock_speed_changed (VcCard *card);
void vc_clock_set_interrupt (VcCard *card, gboolean level);
VcPace vc_clock_get_pace (const VcCard *card);
/* Card time for the trace: an idle card's does not lag merely because its thread is late. */
gint64 vc_clock_get_stamp (VcCard *card);

/* memory.c */

/* CX_MEMORY_SIZE bytes of zeroes. */
guint8 *vc_memory_new (void);
void vc_memory_free (guint8 *memory);

/* pci.c */

void vc_pci_reset (VcCard *card);
gboolean vc_pci_decodes_memory (const VcCard *card);
gboolean vc_pci_allows_interrupt (const VcCard *card);
/* Why DMA cannot work with configuration space as it is, or NULL. */
const gchar *vc_pci_find_dma_obstacle (const VcCard *card);

/* interrupts.c */

void vc_irq_reset (VcCard *card);
void vc_irq_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous);
/* Whether the card asks for an interrupt, whatever configuration space allows. */
gboolean vc_irq_is_pending (const VcCard *card);
void vc_irq_update_line (VcCard *card);

/* firmware.c */

void vc_firmware_reset (VcCard *card);
void vc_firmware_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous);
/* The host has written to memory, by CPU or by DMA. */
void vc_firmware_memory_written (VcCard *card, guint32 address, guint32 size);
/* Whether a command given now is served. */
gboolean vc_firmware_takes_command (VcCard *card, VcProcessor processor);
void vc_firmware_halt (VcCard *card, VcProcessor processor);
/* Stops all firmware without the host having asked. */
void vc_firmware_hang (VcCard *card);

/* mailbox.c */

void vc_mailbox_boot (VcCard *card, VcProcessor processor);
void vc_mailbox_read (VcCard *card, guint32 address);
/* FALSE, with nothing written, if the address is not in a running firmware's mailboxes. */
gboolean vc_mailbox_write (VcCard *card, guint32 address, guint32 value, guint size);

/* dma.c */

void vc_dma_reset (VcCard *card);
void vc_dma_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous);
/* The host has learnt that the last transfer is over. */
void vc_dma_acknowledge (VcCard *card);

/* faults.c */

/* Parses the `fault` option; NULL on error. */
GArray *vc_faults_parse (const gchar *text, GError **error);
void vc_faults_create (VcCard *card);
void vc_faults_configure (VcCard *card);
void vc_faults_destroy (VcCard *card);
void vc_faults_pace_changed (VcCard *card);

/* log.c */

void vc_log_create (VcCard *card);
gboolean vc_log_configure (VcCard *card, GError **error);
/* Writes `stats` and `chips`. */
void vc_log_destroy (VcCard *card);
/* Traces a command as given in `slot`, or its results if that is negative. */
void vc_trace_command (VcCard *card, const CxCommand *command, gint slot);

/* State of those parts that need no allocation. */

typedef struct {
  gboolean running;
  guint32 uploaded; /* bytes written in order from the start of its memory */
} VcProcessorState;

struct VcParts {
  gboolean unplugged;
  guint8 config[VC_CONFIG_SIZE];

  struct {
    gboolean line;
    guint32 lost; /* status bits that do not reach the line */
  } irq;

  struct {
    VcProcessorState processors[VC_PROCESSORS];
    guint32 steps;   /* of the start-up procedure, done since the last start */
    gboolean loaded; /* started and not stopped since, though it may have halted or hung */
    gboolean halted_by_host;
    VcMoment halted;
    VcMoment spu_changed;
    VcMoment sdram_set;
    VcMoment started;
  } firmware;

  guint32 unseen_results[VC_PROCESSORS]; /* a bit for each mailbox slot */

  struct {
    gboolean unseen; /* the host cannot know yet that the last transfer is over */
    gboolean stalled;
    guint32 lag;
  } dma;

  struct {
    guint64 *register_reads;
    guint64 *register_writes;
    guint64 *memory_reads;
    guint64 *memory_writes;
    guint64 *interrupts;
    guint64 *interrupt_events;
    guint64 *commands;
    guint64 *dma_transfers;
    guint64 *dma_bytes;
    guint64 *faults;
    guint64 *violations;
  } count;
};
