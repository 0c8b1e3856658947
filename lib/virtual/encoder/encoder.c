/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's firmware: its commands, and the order in which they must come
 * (docs/hardware/core-and-encoder.md, sections 6 and 7). */
#include "virtual/encoder/encoder.h"

#define VIDEO_OFF_TIME (300 * CX_MSEC)
#define MAX_INDEX_SIZE 400

typedef enum {
  CAPTURE_MPEG,
  CAPTURE_RAW,
  CAPTURE_PASSTHROUGH,
  CAPTURE_VBI,
} CaptureType;

enum {
  MISC_FIRST_SCR = 1,
  MISC_NAVIGATION_PACKETS = 7,
  MISC_RESET_AUDIO = 12,
  MISC_LAST = 14,
};

static gboolean
is_capturing (const VcCard *card)
{
  return (vc_capture_get_streams (card) & VC_HOST_STREAMS) != 0;
}

/* 0, after a violation, if the arguments name none. */
static guint
name_streams (VcCard *card, guint32 type, guint32 parts)
{
  if (type == CAPTURE_MPEG)
    return 1U << VC_STREAM_MPEG;
  if (type == CAPTURE_RAW && (parts & 7) != 0)
    return (parts & 7) << VC_STREAM_YUV;
  if (type == CAPTURE_PASSTHROUGH)
    return VC_PASSTHROUGH;
  if (type == CAPTURE_VBI)
    return 1U << VC_STREAM_VBI;
  vc_violation (card, "there is no capture of type %u with parts 0x%x", type, parts);
  return 0;
}

static gboolean
suits_digitiser (const VcCard *card, guint32 vsync_lines)
{
  if (card->identity->digitiser == VC_DIGITISER_CX2584X)
    return vsync_lines == 0x140;
  return vsync_lines == 0xF0 || vsync_lines == 0xF1;
}

/* What is wrong with starting these streams now, or NULL. */
static const gchar *
find_start_obstacle (const VcCard *card, guint streams)
{
  const VcFirmwareState *firmware = &card->encoder->firmware;
  const VcParams *params = &firmware->params;
  guint running = vc_capture_get_streams (card);

  if (streams == VC_PASSTHROUGH)
    return card->output ? NULL : "for passthrough on a chip with no decoder";
  if (streams & running)
    return "while it was running";
  if (!running && !firmware->input_ready)
    return "without INITIALIZE_INPUT";
  if (!running &&
      !(suits_digitiser (card, params->vsync_lines[0]) &&
          suits_digitiser (card, params->vsync_lines[1])))
    return "with vsync lines that do not suit the digitiser";
  if (params->height > (guint) vc_picture_height (params->is_50hz != 0))
    return "with more lines than its frame rate has";
  if (streams != 1U << VC_STREAM_MPEG)
    return NULL;
  if (running & VC_PASSTHROUGH)
    return "for MPEG during passthrough";
  if (params->stream_type == VC_TYPE_TS)
    return "for a transport stream, which the firmware cannot make";
  if (!params->block_in_frames)
    return "with DMA blocks counted in bytes, which loses data";
  if (vc_params_is_mpeg1 (params) && !params->constant_rate)
    return "for MPEG-1 at a variable bit rate";
  return NULL;
}

static void
start (VcCard *card, const CxCommand *command)
{
  guint streams = name_streams (card, command->data[0], command->data[1]);
  const gchar *obstacle;

  vc_work_wait (card);
  obstacle = streams ? find_start_obstacle (card, streams) : NULL;
  if (obstacle) {
    vc_violation (card, "a capture was started %s", obstacle);
  } else if (streams) {
    card->encoder->firmware.input_used = TRUE;
    vc_capture_start (card, streams);
  }
}

static void
stop (VcCard *card, const CxCommand *command)
{
  guint streams = name_streams (card, command->data[1], command->data[2]);

  vc_work_wait (card);
  if (streams == 1U << VC_STREAM_MPEG && command->data[0] == 0)
    vc_capture_stop_at_gop_end (card);
  else
    vc_capture_stop (card, streams);
  if (streams == VC_PASSTHROUGH && !is_capturing (card))
    card->encoder->firmware.input_ready = card->encoder->firmware.input_used = FALSE;
}

static void
initialise_input (VcCard *card)
{
  VcEncoder *self = card->encoder;

  if (vc_capture_get_streams (card) != 0)
    vc_violation (card, "the input was initialised during a capture");
  else if (self->firmware.input_used)
    vc_violation (card,
        "the input was initialised, but the last capture's passthrough path had "
        "not been stopped");
  else if (self->video_clocks_running)
    vc_violation (card, "the input was initialised while the digitiser's video output was on");
  else
    vc_expect_wait (
        card, self->video_clocks_stopped, VIDEO_OFF_TIME, "after switching the digitiser off");
  self->firmware.input_ready = TRUE;
}

void
vc_encoder_board_written (VcCard *card)
{
  VcEncoder *self = card->encoder;
  gboolean running = vc_board_get_state (card->board)->video.clocks_running;

  if (self->video_clocks_running && !running)
    self->video_clocks_stopped = vc_moment (card);
  self->video_clocks_running = running;
}

void
vc_encoder_memory_read (VcCard *card, guint32 address)
{
  vc_chunks_memory_read (card->encoder->chunks, address);
}

static void
run_miscellaneous (VcCard *card, guint32 action, guint32 value)
{
  VcFirmwareState *firmware = &card->encoder->firmware;

  if (action == MISC_FIRST_SCR)
    firmware->params.first_scr = value;
  else if (action == MISC_NAVIGATION_PACKETS)
    firmware->params.nav_packets = value;
  else if (action == MISC_RESET_AUDIO)
    firmware->sound_source = 0;
  else if (action == 0 || action > MISC_LAST)
    vc_violation (card, "the encoder has no MISC command %u", action);
}

static void
set_up_index (VcCard *card, CxCommand *command)
{
  VcFirmwareState *firmware = &card->encoder->firmware;

  firmware->index_size = MIN (command->data[1], MAX_INDEX_SIZE);
  firmware->index_position = 0;
  vc_memory_set (card, VC_PROGRAM_INDEX, VC_PROGRAM_INDEX + 4);
  command->data[0] = VC_PROGRAM_INDEX;
  command->data[1] = firmware->index_size;
}

static void
set_up_vbi (VcCard *card, CxCommand *command)
{
  VcVbiConfig *config = &card->encoder->firmware.vbi;

  if (is_capturing (card))
    vc_violation (card, "VBI was set up during a capture");
  if (command->code == CX_ENC_SET_VBI_LINE)
    vc_vbi_select_line (config, card, command);
  else
    vc_vbi_configure (config, card, command);
}

static gboolean
run_command (VcCard *card, CxCommand *command)
{
  VcFirmwareState *firmware = &card->encoder->firmware;

  switch (command->code) {
    case CX_ENC_START_CAPTURE:
      start (card, command);
      return TRUE;
    case CX_ENC_STOP_CAPTURE:
      stop (card, command);
      return TRUE;
    case CX_ENC_PAUSE_ENCODER:
      vc_capture_pause (card, command->data[0] == 0);
      return TRUE;
    case CX_ENC_INITIALIZE_INPUT:
      initialise_input (card);
      return TRUE;
    case CX_ENC_SET_EVENT_NOTIFICATION:
      firmware->refresh_interrupt = command->data[1] ? command->data[2] : 0;
      return TRUE;
    case CX_ENC_REFRESH_INPUT:
      if (firmware->refresh_interrupt)
        vc_irq_raise (card, firmware->refresh_interrupt);
      return TRUE;
    case CX_ENC_MISC:
      run_miscellaneous (card, command->data[0], command->data[1]);
      return TRUE;
    case CX_ENC_SET_PGM_INDEX_INFO:
      set_up_index (card, command);
      return TRUE;
    case CX_ENC_SET_VBI_LINE:
    case CX_ENC_SET_VBI_CONFIG:
      set_up_vbi (card, command);
      return TRUE;
    /* These serve transport streams, and a digitiser that no virtual board has. */
    case CX_ENC_SET_AUDIO_ID:
    case CX_ENC_SET_VIDEO_ID:
    case CX_ENC_SET_PCR_ID:
    case CX_ENC_SET_VERT_CROP_LINE:
      return TRUE;
    default:
      return vc_chunks_command (card->encoder->chunks, command) ||
          vc_params_set (&firmware->params, card, command, is_capturing (card));
  }
}

static void
boot (VcCard *card)
{
  card->encoder->firmware = (VcFirmwareState){ 0 };
  vc_params_init (&card->encoder->firmware.params);
}

static void
halt (VcCard *card)
{
  vc_chunks_clear (card->encoder->chunks);
  vc_capture_stop (card, VC_HOST_STREAMS | VC_PASSTHROUGH);
}

static void
transferred (VcCard *card, const VcTransfer *transfer)
{
  vc_chunks_transferred (card->encoder->chunks, transfer);
}

static gboolean
create (VcCard *card, G_GNUC_UNUSED GError **error)
{
  card->encoder = g_new0 (VcEncoder, 1);
  card->encoder->chunks = vc_chunks_new (card, vc_capture_plan);
  card->encoder->capture = vc_capture_new (card);
  boot (card);
  return TRUE;
}

static void
destroy (VcCard *card)
{
  vc_capture_free (card->encoder->capture);
  vc_chunks_free (card->encoder->chunks);
  g_clear_pointer (&card->encoder, g_free);
}

const VcUnit vc_encoder_unit = {
  .create = create,
  .configure = vc_capture_open_files,
  .destroy = destroy,
  .boot = boot,
  .halt = halt,
  .command = run_command,
  .transferred = transferred,
};
