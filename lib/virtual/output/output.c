/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plugs the output half into the card, and drives it field by field. */
#include "virtual/output/beam.h"
#include "virtual/output/decoder.h"
#include "virtual/output/osd.h"
#include "virtual/output/tv-lines.h"
#include "virtual/output/tv.h"
#include "virtual/output/video-plane.h"

enum {
  AUDIO_QUEUE_POINTERS = CX_DECODER_MEMORY + 0x100,
  HORIZONTAL_FILTER_CHECK = CX_DECODER_MEMORY + 0x25E8,
  VERTICAL_FILTER_CHECK = CX_DECODER_MEMORY + 0x335C,
  FILTER_ROWS = 16,
  SMALLEST_WINDOW = 16,
};

static void
update_pace (VcCard *card)
{
  const VcOutput *self = card->output;
  gboolean on_air =
      vc_osd_is_on (self->osd) || (vc_tv_is_recording (self->tv) && !vc_waits_for_host (card));
  VcPace least = on_air ? VC_PACE_STEADY : VC_PACE_IDLE;

  vc_set_pace (card, VC_DECODER, MAX (vc_decoder_get_pace (self->decoder), least));
}

static void
next_field (VcCard *card)
{
  VcOutput *self = card->output;
  VcRecorder *recorder = vc_tv_get_recorder (self->tv);
  gint64 duration;

  if (recorder) {
    vc_work_begin (card);
    vc_recorder_wait (recorder);
    vc_work_end (card);
  }
  vc_decoder_work (self->decoder);

  vc_video_plane_end_field (self->video, &self->field);
  vc_tv_end_field (self->tv, &self->field);

  duration = vc_beam_begin_field (self->beam, &self->field);
  vc_tv_lines_send_field (self->lines, self->field.parity);
  vc_decoder_begin_field (self->decoder, &self->field);
  vc_timer_set (card, &self->timer, self->timer.deadline + duration);
  update_pace (card);
}

static gboolean
is_at_rest (const VcCard *card)
{
  return !vc_tv_get_recorder (card->output->tv) &&
      vc_decoder_get_pace (card->output->decoder) == VC_PACE_IDLE;
}

static gboolean
create (VcCard *card, G_GNUC_UNUSED GError **error)
{
  VcOutput *self;

  self = card->output = g_new0 (VcOutput, 1);
  self->field.first_field = VC_ANY_FIELD;
  self->beam = vc_beam_new (card);
  self->decoder = vc_decoder_new (card);
  self->video = vc_video_plane_new (card);
  self->osd = vc_osd_new (card);
  self->tv = vc_tv_new (card);
  self->lines = vc_tv_lines_new (card);
  vc_timer_init (card, &self->timer, next_field);
  self->timer.is_brief = is_at_rest;
  vc_timer_set (card, &self->timer, card->now + vc_frames_to_time (1, FALSE) / 2);
  return TRUE;
}

static gboolean
configure (VcCard *card, GError **error)
{
  return vc_tv_configure (card->output->tv, error) &&
      vc_decoder_configure (card->output->decoder, error);
}

static void
destroy (VcCard *card)
{
  VcOutput *self = card->output;

  vc_tv_free (self->tv);
  vc_decoder_free (self->decoder);
  g_free (self->lines);
  g_free (self->osd);
  g_free (self->video);
  g_free (self->beam);
  g_clear_pointer (&card->output, g_free);
}

static void
boot (VcCard *card)
{
  static const guint32 no_event[4] = { 0 };
  VcOutput *self = card->output;

  vc_memory_set (card, AUDIO_QUEUE_POINTERS + 4, vc_memory_get (card, AUDIO_QUEUE_POINTERS));
  for (guint32 row = 0; row < FILTER_ROWS; row++) {
    vc_memory_set (card, HORIZONTAL_FILTER_CHECK + 24 * row, row << 16);
    vc_memory_set (card, VERTICAL_FILTER_CHECK + 12 * row, row << 16);
  }
  vc_mailbox_post (card, VC_DECODER, CX_MAILBOX_DMA_RESULT_SLOT, no_event, G_N_ELEMENTS (no_event));
  vc_mailbox_post (card, VC_DECODER, CX_MAILBOX_TRANSFER_SLOT, no_event, G_N_ELEMENTS (no_event));

  for (guint32 address = CX_REG_DISPLAY_ENABLE; address <= VC_REG_OSD_FILTER; address += 4)
    vc_register_set (card, address, 0);
  vc_register_set (card, CX_REG_DISPLAY_ENABLE, 1);
  vc_beam_set_norm (self->beam, FALSE);
  vc_video_plane_boot (self->video);
  vc_osd_boot (self->osd);
  vc_decoder_boot (self->decoder);
}

static void
halt (VcCard *card)
{
  vc_tv_keep (card->output->tv);
  vc_decoder_halt (card->output->decoder);
  update_pace (card);
}

static void
set_standard (VcCard *card, gboolean is_50hz)
{
  VcOutput *self = card->output;

  vc_beam_check_norm_change (self->beam);
  if (is_50hz == vc_output_is_50hz (card))
    return;
  vc_beam_set_norm (self->beam, is_50hz);
  vc_video_plane_fill_screen (self->video);
}

static void
set_window (VcCard *card, const guint32 *data)
{
  guint64 height = vc_picture_height (vc_output_is_50hz (card));

  if (data[0] < SMALLEST_WINDOW || data[1] < SMALLEST_WINDOW ||
      (guint64) data[2] + data[0] > VC_PICTURE_WIDTH || (guint64) data[3] + data[1] > height)
    vc_violation (card, "Video window of %ux%u at %u,%u is too small or runs off the screen",
        data[0], data[1], data[2], data[3]);
  else
    vc_video_plane_set_window (card->output->video,
        &(VcRect){ (gint) data[2], (gint) data[3], (gint) data[0], (gint) data[1] });
}

static gboolean
run_command (VcCard *card, CxCommand *command)
{
  gboolean known = TRUE;

  if (command->code == CX_DEC_SET_STANDARD)
    set_standard (card, command->data[0] != 0);
  else if (command->code == CX_OSD_SET_FRAMEBUFFER_WINDOW)
    set_window (card, command->data);
  else
    known = vc_osd_command (card->output->osd, command) ||
        vc_decoder_command (card->output->decoder, command);
  update_pace (card);
  return known;
}

static guint32
read_register (VcCard *card, guint32 address, guint32 stored)
{
  return address == CX_REG_DISPLAY_POSITION ? vc_beam_read_position (card->output->beam) : stored;
}

static gboolean
hides_something (guint32 address, guint32 value, guint32 previous)
{
  return (address == CX_REG_VIDEO_BLANK && value & ~previous & VC_VIDEO_OFF) ||
      (address == CX_REG_DISPLAY_MODE && previous & ~value & VC_MODE_OSD_ON) ||
      (address == CX_REG_DISPLAY_ENABLE && previous & ~value & 1);
}

static gboolean
breaks_display (guint32 address, guint32 value, guint32 previous)
{
  guint32 known_modes = VC_MODE_OSD_ON | VC_MODE_50HZ | VC_MODE_SWAP_FIELDS;

  switch (address) {
    case VC_REG_FIELD_ALIGNMENT:
      return value == 0x000 || value == 0x011 || value == 0x100 || value == 0x111;
    case VC_REG_BREAKS_OUTPUT:
      return (value & 1) != 0;
    case CX_REG_DISPLAY_MODE:
      /* Which values hang the chip is not on record, so the unknown bits must stay. */
      return ((value ^ previous) & ~known_modes) != 0;
    default:
      return FALSE;
  }
}

static void
write_register (VcCard *card, guint32 address, guint32 value, guint32 previous)
{
  VcOutput *self = card->output;

  if (hides_something (address, value, previous)) {
    vc_register_set (card, address, previous);
    vc_tv_keep (self->tv);
    vc_register_set (card, address, value);
  }
  if (breaks_display (address, value, previous))
    vc_violation (
        card, "0x%08x in register 0x%04X breaks the display", value, address - CX_REGISTERS);
  vc_video_plane_write_register (self->video, address, value);
  vc_osd_write_register (self->osd, address, value, previous);
}

static void
memory_written (VcCard *card, guint32 address, guint32 size)
{
  vc_osd_memory_written (card->output->osd, address, size);
}

static void
transferred (VcCard *card, const VcTransfer *transfer)
{
  if (transfer->to_host)
    return;
  vc_video_plane_transferred (card->output->video, transfer);
  vc_osd_transferred (card->output->osd, transfer);
}

static void
pass_through (VcCard *card, const VcAnalogueFrame *frame)
{
  vc_decoder_pass_through (card->output->decoder, frame);
}

const VcUnit vc_output_unit = {
  .create = create,
  .configure = configure,
  .destroy = destroy,
  .boot = boot,
  .halt = halt,
  .command = run_command,
  .read_register = read_register,
  .write_register = write_register,
  .memory_written = memory_written,
  .transferred = transferred,
  .passthrough = pass_through,
};
