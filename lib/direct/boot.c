/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Halting, loading and starting the firmware (docs/hardware/core-and-encoder.md, section 4). */
#include "direct/direct-private.h"
#include "direct/firmware-files.h"

#define SDRAM_PRECHARGE 0x1Au
#define SDRAM_REFRESH 0x80000640u
#define SPU_STOPPED 1u
#define AUDIO_STOPPED 5u
#define HALT_TIMEOUT (100 * CX_MSEC)
#define LOAD_ATTEMPTS 2

/* A clean close leaves the images' hash in this slot, which no firmware uses. */
#define SEAL_SLOT 19
#define AUDIO_QUEUE_POINTERS (CX_DECODER_MEMORY + 0x100)

static guint
count_processors (const CxDirect *self)
{
  return cx_direct_is_cx23415 (self) ? 2 : 1;
}

static guint32
get_vpu_stop_bits (const CxDirect *self)
{
  return cx_direct_is_cx23415 (self) ? 0x9 : 0x4;
}

gboolean
cx_boot_read_files (CxDirect *self, GError **error)
{
  static const gchar *const names[] = { CX_ENCODER_FIRMWARE_FILE, CX_DECODER_FIRMWARE_FILE };

  for (CxProcessor processor = 0; processor < count_processors (self); processor++) {
    self->images[processor] = cx_firmware_load (self->bus, names[processor], error);
    if (self->images[processor] == NULL)
      return FALSE;
  }
  /* Without the clip, the first MPEG stream played sets the display up. */
  if (self->backend.info.capabilities & CX2341X_CAN_DECODE)
    self->init_clip = cx_firmware_load (self->bus, CX_INIT_CLIP_FILE, NULL);
  return TRUE;
}

static void
halt (CxDirect *self)
{
  const gboolean cx23415 = cx_direct_is_cx23415 (self);

  /* A firmware that has hung does not answer, and is stopped all the same. */
  cx_mailbox_call (self, CX_COMMAND (CX_DEC_HALT_FW, 0), HALT_TIMEOUT);
  cx_mailbox_call (self, CX_COMMAND (CX_ENC_HALT_FW, 0), HALT_TIMEOUT);
  cx_mailbox_forget (self);
  g_hash_table_remove_all (self->settings);
  cx_wait (self, 10 * CX_MSEC);

  cx_write (self, CX_REG_DISPLAY_ENABLE, 0);
  cx_write (self, CX_REG_AUDIO_OUTPUT, AUDIO_STOPPED);
  cx_write (self, CX_REG_APU_COMMAND, 0);
  cx_write (self, CX_REG_VPU_CONTROL, cx23415 ? 0xFFFFFFFE : 0xFFFFFFEE);
  cx_write (self, CX_REG_BLOCK_RESET, G_MAXUINT32);
  cx_write (self, CX_REG_SPU_CONTROL, SPU_STOPPED);
  cx_wait (self, 10 * CX_MSEC);

  cx_write (self, CX_REG_ENCODER_SDRAM_PRECHARGE, SDRAM_PRECHARGE);
  cx_write (self, CX_REG_ENCODER_SDRAM_REFRESH, SDRAM_REFRESH);
  if (cx23415) {
    cx_write (self, CX_REG_DECODER_SDRAM_PRECHARGE, SDRAM_PRECHARGE);
    cx_write (self, CX_REG_DECODER_SDRAM_REFRESH, SDRAM_REFRESH);
  }
}

static void
start_unit (CxDirect *self, guint32 control, guint32 stop_bits)
{
  cx_write (self, control, cx_bus_read (self->bus, control) & ~stop_bits);
  cx_wait (self, 100 * CX_MSEC);
}

static void
find_and_ping (CxDirect *self)
{
  for (CxProcessor processor = 0; processor < count_processors (self); processor++) {
    if (self->trouble == NULL && !cx_mailbox_find (self, processor)) {
      cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE, "The %s firmware shows no mailboxes.",
          processor == CX_ENCODER ? "encoder" : "decoder");
    }
    cx_call (self, CX_COMMAND (processor == CX_ENCODER ? CX_ENC_PING_FW : CX_DEC_PING_FW, 0));
  }
}

static void
load_once (CxDirect *self)
{
  halt (self);
  cx_wait (self, 600 * CX_MSEC);
  for (CxProcessor processor = 0; processor < count_processors (self); processor++) {
    gsize size = 0;
    const guint8 *image = g_bytes_get_data (self->images[processor], &size);

    cx_memory_write (
        self, processor == CX_ENCODER ? CX_ENCODER_MEMORY : CX_DECODER_MEMORY, image, size);
  }
  start_unit (self, CX_REG_SPU_CONTROL, SPU_STOPPED);
  start_unit (self, CX_REG_VPU_CONTROL, get_vpu_stop_bits (self));
  find_and_ping (self);
}

static void
set_seal (CxDirect *self, guint32 seal)
{
  cx_write (self, cx_mailbox_word (self, CX_ENCODER, SEAL_SLOT, 0), seal);
}

static guint32
get_seal (const CxDirect *self)
{
  guint32 seal = 0;

  for (CxProcessor processor = 0; processor < count_processors (self); processor++)
    seal = seal * 31 + g_bytes_hash (self->images[processor]);
  return seal | 1;
}

void
cx_boot_load (CxDirect *self)
{
  for (guint attempt = 0; attempt < LOAD_ATTEMPTS; attempt++) {
    g_clear_error (&self->trouble);
    load_once (self);
    if (self->trouble == NULL || !cx_direct_is_present (self))
      break;
  }
  if (self->trouble == NULL) {
    cx_bus_write (self->bus, CX_REG_IRQ_STATUS, G_MAXUINT32);
    return;
  }

  g_autoptr (GError) cause = g_steal_pointer (&self->trouble);

  cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE,
      "The card does not start. %s Verify the images with cx2341x-firmware, then switch the "
      "computer off and on.",
      cause->message);
}

/* Memory that has not been set up must not be searched. */
static gboolean
seems_to_run (const CxDirect *self)
{
  return cx_bus_read (self->bus, CX_REG_ENCODER_SDRAM_REFRESH) == SDRAM_REFRESH &&
      !(cx_bus_read (self->bus, CX_REG_SPU_CONTROL) & SPU_STOPPED) &&
      !(cx_bus_read (self->bus, CX_REG_VPU_CONTROL) & get_vpu_stop_bits (self));
}

void
cx_boot_adopt_or_load (CxDirect *self)
{
  if (seems_to_run (self)) {
    find_and_ping (self);
    if (self->trouble == NULL &&
        cx_bus_read (self->bus, cx_mailbox_word (self, CX_ENCODER, SEAL_SLOT, 0)) ==
            get_seal (self)) {
      set_seal (self, 0);
      cx_bus_write (self->bus, CX_REG_IRQ_STATUS, G_MAXUINT32);
      cx_boot_check_health (self);
      if (self->trouble == NULL)
        return;
    }
  }
  cx_boot_load (self);
}

void
cx_boot_leave (CxDirect *self, gboolean reusable)
{
  if (reusable && self->mailboxes[CX_ENCODER].slots != 0)
    set_seal (self, get_seal (self));
}

static gboolean
audio_pointers_agree (const CxDirect *self)
{
  const guint32 first = cx_bus_read (self->bus, AUDIO_QUEUE_POINTERS);

  return first == cx_bus_read (self->bus, AUDIO_QUEUE_POINTERS + 4);
}

void
cx_boot_check_health (CxDirect *self)
{
  const guint32 streaming = CX_IRQ_CHUNK_READY | CX_IRQ_VBI_READY | CX_IRQ_AUDIO_MODE;
  const gboolean idle = !(self->interrupts & streaming);

  cx_call (self, CX_COMMAND (CX_ENC_PING_FW, 0));
  if (idle)
    cx_call (self, CX_COMMAND (CX_ENC_MISC, CX_MISC_RESET_AUDIO));
  if (self->decoder == NULL)
    return;
  if (idle && !audio_pointers_agree (self)) {
    cx_wait (self, 14 * CX_MSEC);
    if (!audio_pointers_agree (self))
      cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE, "The decoder's sound has stopped.");
  }
  cx_call (self, CX_COMMAND (CX_DEC_PING_FW, 0));
}
