/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stopping, loading and starting the processors (docs/hardware/core-and-encoder.md, section 4). */
#include "virtual/parts.h"

#define ENCODER_MAGIC 0x00000DA7
#define DECODER_MAGIC 0x000003A7
#define SECOND_MAGIC 0xAA55BB66
#define SOUND_FIRMWARE_SIZE 16382

#define SETTLING_TIME (10 * CX_MSEC)
#define SDRAM_TIME (600 * CX_MSEC)
#define START_TIME (100 * CX_MSEC)

/* The writes that must precede an upload, in their order. */
typedef enum {
  STOP_DISPLAY,
  STOP_AUDIO,
  STOP_APU,
  STOP_VPU,
  RESET_BLOCKS,
  STOP_SPU,
  ENCODER_PRECHARGE,
  ENCODER_REFRESH,
  DECODER_PRECHARGE,
  DECODER_REFRESH,
  STEPS,
} Step;

static const struct {
  guint32 address;
  guint32 value;
} steps[STEPS] = {
  [STOP_DISPLAY] = { CX_REG_DISPLAY_ENABLE, 0 },
  [STOP_AUDIO] = { CX_REG_AUDIO_OUTPUT, 5 },
  [STOP_APU] = { CX_REG_APU_COMMAND, 0 },
  [STOP_VPU] = { CX_REG_VPU_CONTROL, 0xFFFFFFFE },
  [RESET_BLOCKS] = { CX_REG_BLOCK_RESET, 0xFFFFFFFF },
  [STOP_SPU] = { CX_REG_SPU_CONTROL, 1 },
  [ENCODER_PRECHARGE] = { CX_REG_ENCODER_SDRAM_PRECHARGE, 0x1A },
  [ENCODER_REFRESH] = { CX_REG_ENCODER_SDRAM_REFRESH, 0x80000640 },
  [DECODER_PRECHARGE] = { CX_REG_DECODER_SDRAM_PRECHARGE, 0x1A },
  [DECODER_REFRESH] = { CX_REG_DECODER_SDRAM_REFRESH, 0x80000640 },
};

static gboolean
has_decoder (const VcCard *card)
{
  return card->memory[VC_DECODER] != NULL;
}

static guint32
get_step_value (const VcCard *card, Step step)
{
  return step == STOP_VPU && !has_decoder (card) ? 0xFFFFFFEE : steps[step].value;
}

static guint32
get_vpu_start_value (const VcCard *card)
{
  return get_step_value (card, STOP_VPU) & (has_decoder (card) ? ~0x9U : ~0x4U);
}

static guint32
get_image_size (VcProcessor processor)
{
  return processor == VC_ENCODER ? CX_ENCODER_FIRMWARE_SIZE : CX_DECODER_FIRMWARE_SIZE;
}

/* Reports the first of the steps before `end` that has been left out. */
static void
expect_steps (VcCard *card, Step end, const gchar *action)
{
  for (Step step = 0; step < end; step++) {
    if (!(card->parts->firmware.steps & 1U << step)) {
      vc_violation (card, "%s before register 0x%04x was set to 0x%08x", action,
          steps[step].address - CX_REGISTERS, get_step_value (card, step));
      card->parts->firmware.steps |= (1U << end) - 1;
    }
  }
}

static void
stop_processor (VcCard *card, VcProcessor processor)
{
  VcProcessorState *state = &card->parts->firmware.processors[processor];

  if (state->running)
    vc_work_wait (card);
  if (!state->running)
    return;
  state->running = FALSE;
  vc_trace (card, "firmware", "%s halted", vc_processor_name (processor));
  vc_unit_of (card, processor)->halt (card);
}

void
vc_firmware_halt (VcCard *card, VcProcessor processor)
{
  stop_processor (card, processor);
  card->parts->firmware.halted_by_host = TRUE;
  card->parts->firmware.halted = vc_moment (card);
}

void
vc_firmware_hang (VcCard *card)
{
  stop_processor (card, VC_DECODER);
  stop_processor (card, VC_ENCODER);
}

static void
unload (VcCard *card)
{
  vc_firmware_hang (card);
  card->parts->firmware.loaded = FALSE;
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    card->parts->firmware.processors[processor].uploaded = 0;
    card->parts->unseen_results[processor] = 0;
  }
}

static gboolean
check_image (VcCard *card, VcProcessor processor)
{
  guint32 uploaded = card->parts->firmware.processors[processor].uploaded;
  const gchar *name = vc_processor_name (processor);

  if (uploaded != get_image_size (processor)) {
    vc_violation (card, "the %s was started with %u of its %u bytes of firmware", name, uploaded,
        get_image_size (processor));
    return FALSE;
  }
  if (vc_memory_get (card, vc_memory_base (processor) + 4) == GUINT32_SWAP_LE_BE (SECOND_MAGIC)) {
    vc_violation (card, "the %s's firmware was uploaded with its bytes swapped", name);
    return FALSE;
  }
  return TRUE;
}

static void
start_vpu (VcCard *card)
{
  if (card->parts->firmware.loaded)
    return;
  if (vc_register (card, CX_REG_SPU_CONTROL) & 1) {
    vc_violation (card, "the VPU was started before the SPU");
    return;
  }
  vc_expect_wait (card, card->parts->firmware.spu_changed, START_TIME, "after starting the SPU");
  if (!check_image (card, VC_ENCODER) || (has_decoder (card) && !check_image (card, VC_DECODER)))
    return;

  vc_work_wait (card);
  card->parts->firmware.loaded = TRUE;
  card->parts->firmware.steps = 0;
  card->parts->firmware.started = vc_moment (card);
  for (VcProcessor processor = 0; processor < VC_PROCESSORS; processor++) {
    if (!vc_unit_of (card, processor))
      continue;
    card->parts->firmware.processors[processor].running = TRUE;
    vc_trace (card, "firmware", "%s running", vc_processor_name (processor));
    vc_mailbox_boot (card, processor);
    vc_unit_of (card, processor)->boot (card);
  }
}

static void
take_step (VcCard *card, Step step)
{
  struct VcParts *parts = card->parts;

  if (step == STOP_VPU) {
    if (parts->firmware.halted_by_host)
      vc_expect_wait (card, parts->firmware.halted, SETTLING_TIME, "after halting the firmware");
    parts->firmware.halted_by_host = FALSE;
    parts->firmware.steps &= (1U << STOP_VPU) - 1;
    expect_steps (card, step, "the VPU was stopped");
    unload (card);
  } else if (step == RESET_BLOCKS) {
    expect_steps (card, step, "the hardware blocks were reset");
    unload (card);
    vc_dma_reset (card);
  } else if (step == STOP_SPU) {
    unload (card);
    parts->firmware.spu_changed = vc_moment (card);
  } else if (step >= ENCODER_PRECHARGE) {
    expect_steps (card, step, "SDRAM was set up");
    if (step == ENCODER_PRECHARGE)
      vc_expect_wait (card, parts->firmware.spu_changed, SETTLING_TIME, "after stopping the SPU");
    unload (card);
    /* Whatever was in the memory is gone, and a signature that outlived it would mislead. */
    vc_memory_set (card, step < DECODER_PRECHARGE ? VC_ENCODER_MAILBOXES : VC_DECODER_MAILBOXES, 0);
    parts->firmware.sdram_set = vc_moment (card);
  }
  parts->firmware.steps |= 1U << step;
}

void
vc_firmware_write_register (VcCard *card, guint32 address, guint32 value, guint32 previous)
{
  Step end = has_decoder (card) ? STEPS : DECODER_PRECHARGE;

  for (Step step = 0; step < end; step++) {
    if (steps[step].address == address && get_step_value (card, step) == value) {
      take_step (card, step);
      return;
    }
  }
  if (address == CX_REG_VPU_CONTROL && value == get_vpu_start_value (card)) {
    start_vpu (card);
  } else if (address == CX_REG_SPU_CONTROL && value == 0) {
    if (previous != 0)
      card->parts->firmware.spu_changed = vc_moment (card);
  } else if (address != CX_REG_DISPLAY_ENABLE && address != CX_REG_AUDIO_OUTPUT) {
    vc_violation (card, "0x%08x is not a value for register 0x%04x on this chip", value,
        address - CX_REGISTERS);
  }
}

static void
follow_upload (VcCard *card, VcProcessor processor, guint32 offset, guint32 size)
{
  VcProcessorState *state = &card->parts->firmware.processors[processor];

  if (offset == 0) {
    vc_clock_update (card);
    expect_steps (card, has_decoder (card) ? STEPS : DECODER_PRECHARGE, "firmware was uploaded");
    vc_expect_wait (card, card->parts->firmware.sdram_set, SDRAM_TIME, "after setting up SDRAM");
    if (size != 4)
      vc_violation (card, "firmware was uploaded %u bytes at a time, not 4", size);
    state->uploaded = 0;
  }
  /* A processor that is already running would execute half an image. */
  if (offset != state->uploaded || !(vc_register (card, CX_REG_SPU_CONTROL) & 1))
    return;
  state->uploaded += size;
  if (state->uploaded == get_image_size (processor)) {
    vc_clock_update (card);
    vc_trace (card, "upload", "%s %u", vc_processor_name (processor), state->uploaded);
  }
}

void
vc_firmware_memory_written (VcCard *card, guint32 address, guint32 size)
{
  VcProcessor processor = vc_processor_at (address);
  guint32 offset = address - vc_memory_base (processor);
  /* The tail of the decoder's image is free for pictures. */
  guint32 code_size =
      processor == VC_ENCODER ? CX_ENCODER_FIRMWARE_SIZE : VC_DECODER_MAILBOXES - CX_DECODER_MEMORY;

  if (!card->parts->firmware.loaded) {
    follow_upload (card, processor, offset, size);
  } else if (offset < code_size && card->parts->firmware.processors[processor].running) {
    vc_violation (card, "the running %s firmware was overwritten at 0x%08x",
        vc_processor_name (processor), address);
    stop_processor (card, processor);
  }
}

gboolean
vc_firmware_takes_command (VcCard *card, VcProcessor processor)
{
  if (!card->parts->firmware.processors[processor].running)
    return FALSE;
  vc_expect_wait (card, card->parts->firmware.started, START_TIME, "after starting the VPU");
  return TRUE;
}

void
vc_firmware_reset (VcCard *card)
{
  memset (&card->parts->firmware, 0, sizeof card->parts->firmware);
  vc_register_set (card, CX_REG_SPU_CONTROL, steps[STOP_SPU].value);
  vc_register_set (card, CX_REG_VPU_CONTROL, get_step_value (card, STOP_VPU));
}

/* The magic words, then a notice that no one can take for real firmware. */
static GBytes *
generate_image (gsize size, guint32 magic)
{
  static const gchar notice[] = "Placeholder for the virtual CX2341x card. Not for real cards.";
  const guint32 head[] = { GUINT32_TO_LE (magic), GUINT32_TO_LE (SECOND_MAGIC) };
  guint8 *image = g_malloc0 (size);

  if (magic != 0)
    memcpy (image, head, sizeof head);
  memcpy (image + sizeof head, notice, sizeof notice);
  return g_bytes_new_take (image, size);
}

GBytes *
vc_firmware_generate (const gchar *file_name)
{
  if (g_str_equal (file_name, CX_ENCODER_FIRMWARE_FILE))
    return generate_image (CX_ENCODER_FIRMWARE_SIZE, ENCODER_MAGIC);
  if (g_str_equal (file_name, CX_DECODER_FIRMWARE_FILE))
    return generate_image (CX_DECODER_FIRMWARE_SIZE, DECODER_MAGIC);
  if (g_str_equal (file_name, CX_INIT_CLIP_FILE))
    return generate_image (CX_INIT_CLIP_SIZE, 0);
  if (g_str_equal (file_name, CX_SOUND_FIRMWARE_FILE))
    return generate_image (SOUND_FIRMWARE_SIZE, 0);
  return NULL;
}
