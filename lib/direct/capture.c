/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Starting and stopping the encoder (docs/hardware/core-and-encoder.md, sections 7 and 10.1). */
#include "direct/capture.h"

#include "capture/settings-private.h"
#include "direct/decoder.h"

#define CHUNK_INTERRUPTS (CX_IRQ_CHUNK_READY | CX_IRQ_END_OF_STREAM)
/* Of an encoder that still answers, beyond the frames that its settings let it hold back. */
#define LONGEST_SILENCE (10 * CX_SECOND)
#define SECOND_FIELD (1u << 31)

enum {
  STOP_AT_ONCE = 1,
  MISC_INPUT_PROTECTION = 3,
  MISC_DVD_PTS = 4,
  MISC_SCENE_DETECTION = 8,
  ALL_PICTURES = 7,
  INDEX_ENTRIES = 400,
  VBI_LINES = 23,
};

/* What START_CAPTURE and STOP_CAPTURE call each stream. */
static const struct {
  guint32 type;
  guint32 content;
} names[CX_STREAM_COUNT] = {
  [CX_STREAM_MPEG] = { 0, 3 },
  [CX_STREAM_YUV] = { 1, 1 },
  [CX_STREAM_PCM] = { 1, 2 },
  [CX_STREAM_VBI] = { 1, 4 },
};

CxCapture *
cx_capture_new (void)
{
  return g_new0 (CxCapture, 1);
}

void
cx_capture_free (CxCapture *self)
{
  g_clear_pointer (&self->settings, cx2341x_settings_free);
  g_clear_pointer (&self->sent, cx2341x_settings_free);
  g_free (self);
}

static void
replace_settings (Cx2341xSettings **place, Cx2341xSettings *settings)
{
  g_clear_pointer (place, cx2341x_settings_free);
  *place = settings;
}

static gint
get_setting (const CxDirect *self, Cx2341xSetting setting)
{
  return cx2341x_settings_get (self->capture->settings, setting);
}

gboolean
cx_capture_is_running (const CxDirect *self)
{
  for (CxStream stream = 0; stream < CX_STREAM_COUNT; stream++) {
    if (self->capture->wanted[stream])
      return TRUE;
  }
  return FALSE;
}

gboolean
cx_capture_is_tidy (const CxDirect *self)
{
  const Cx2341xSettings *sent = self->capture->sent;

  return sent == NULL || !cx2341x_settings_get (sent, CX2341X_SETTING_COPYRIGHT);
}

void
cx_capture_reset_settings (CxDirect *self)
{
  g_autoptr (Cx2341xSettings) defaults = cx2341x_settings_new ();

  replace_settings (&self->capture->settings,
      cx2341x_settings_resolve (defaults, cx_direct_peek_control (self, CX2341X_CONTROL_NORM),
          self->backend.info.capabilities, NULL, NULL));
}

guint32
cx_capture_get_audio_word (const CxDirect *self)
{
  CxCommand block[CX_MAX_SETTINGS_COMMANDS];
  guint count = cx_settings_get_commands (self->capture->settings, NULL, block);

  while (count > 1 && block[count - 1].code != CX_ENC_SET_AUDIO_PROPERTIES)
    count--;
  return block[count - 1].data[0];
}

static void
send_settings (CxDirect *self)
{
  CxCapture *capture = self->capture;
  CxCommand block[CX_MAX_SETTINGS_COMMANDS];
  const guint count = cx_settings_get_commands (capture->settings, capture->sent, block);

  for (CxCommand *command = block; command < block + count; command++) {
    if (command->code == CX_ENC_MUTE_AUDIO)
      command->data[0] |= capture->paused;
    else if (command->code == CX_ENC_MUTE_VIDEO)
      command->data[0] |= cx_direct_peek_control (self, CX2341X_CONTROL_RADIO);
    cx_set (self, command);
  }
  replace_settings (&capture->sent, cx2341x_settings_copy (capture->settings));
}

static void
set_up_digitiser (CxDirect *self, const Cx2341xSettings *settings)
{
  gint width = 0;
  gint height = 0;

  cx_settings_get_capture_size (settings, &width, &height);
  CX_BOARD_STEP (self, cx_board_set_picture_size,
      cx2341x_settings_get (settings, CX2341X_SETTING_WIDTH), height);
  CX_BOARD_STEP (
      self, cx_board_set_audio_rate, cx2341x_settings_get (settings, CX2341X_SETTING_AUDIO_RATE));
}

void
cx_capture_apply_settings (CxDirect *self)
{
  set_up_digitiser (self, self->capture->settings);
  send_settings (self);
}

void
cx_capture_mute (CxDirect *self)
{
  if (cx_capture_is_running (self))
    cx_set (self, CX_COMMAND (CX_ENC_MUTE_AUDIO, 1));
}

void
cx_capture_unmute (CxDirect *self)
{
  if (!cx_capture_is_running (self) || self->capture->paused)
    return;
  cx_wait (self, 100 * CX_MSEC);
  cx_call (self, CX_COMMAND (CX_ENC_MISC, CX_MISC_RESET_AUDIO));
  cx_set (self, CX_COMMAND (CX_ENC_MUTE_AUDIO, get_setting (self, CX2341X_SETTING_AUDIO_MUTE)));
}

/* Returns the address of the card's ring of blocks, or 0. */
static guint32
set_up_vbi (CxDirect *self, const CxVbiFormat *format)
{
  const CxVbiLayout layout = cx_vbi_get_layout (format);

  cx_call (self, CX_COMMAND (CX_ENC_SET_VBI_LINE, 0xFFFF));
  CX_BOARD_STEP (self, cx_board_set_vbi, format->sliced);

  const guint32 ring = cx_call (self,
      CX_COMMAND (CX_ENC_SET_VBI_CONFIG, format->sliced ? 0xBD02 : 0xBD03, 1,
          format->sliced ? 0 : 4, layout.start_codes, layout.stop_codes, layout.lines,
          layout.line_size))
                           ->data[2];

  for (guint32 line = 1; line <= VBI_LINES; line++) {
    const gboolean wanted = format->is_50hz ? line >= 5 && line <= 22 : line >= 9 && line <= 20;

    cx_call (self, CX_COMMAND (CX_ENC_SET_VBI_LINE, line, wanted));
    cx_call (self, CX_COMMAND (CX_ENC_SET_VBI_LINE, line | SECOND_FIELD, wanted));
  }
  return self->trouble == NULL && cx_memory_has (ring - 4, 4) ? ring : 0;
}

static void
watch_input_resets (CxDirect *self, gboolean watch)
{
  if (!cx_direct_is_cx23415 (self))
    return;
  cx_call (
      self, CX_COMMAND (CX_ENC_SET_EVENT_NOTIFICATION, 0, watch, CX_IRQ_INPUT_RESET, G_MAXUINT32));
  cx_service_enable (self, CX_IRQ_INPUT_RESET, watch);
}

static void
prepare (CxDirect *self)
{
  static const guint32 vsync_lines[] = {
    [CX_DIGITISER_SAA7114] = 0xEF, [CX_DIGITISER_SAA7115] = 0xF1, [CX_DIGITISER_CX2584X] = 0x140
  };
  CxCapture *capture = self->capture;
  const CxVbiFormat format = { cx_board_get_digitiser (self->board),
    cx2341x_norm_is_50hz (cx_direct_peek_control (self, CX2341X_CONTROL_NORM)),
    capture->sliced_vbi };
  const CxCommand user_data = cx_settings_get_user_data_command (capture->settings);
  const guint32 lines = vsync_lines[format.digitiser];
  guint32 vbi_ring = 0;

  cx_boot_check_health (self);
  cx_set (self, CX_COMMAND (CX_ENC_SET_DMA_BLOCK_SIZE, 1, 1));
  cx_call (self, CX_COMMAND (CX_ENC_SET_VERT_CROP_LINE, 0));
  cx_call (self, CX_COMMAND (CX_ENC_MISC, MISC_INPUT_PROTECTION, !cx_direct_is_cx23415 (self)));
  cx_call (self, CX_COMMAND (CX_ENC_MISC, MISC_SCENE_DETECTION, 0));
  cx_call (self, CX_COMMAND (CX_ENC_MISC, MISC_DVD_PTS, 1));
  cx_call (self, CX_COMMAND (CX_ENC_MISC, CX_MISC_RESET_AUDIO));
  cx_set (self, &user_data);
  cx_set (self, CX_COMMAND (CX_ENC_SET_NUM_VSYNC_LINES, lines, lines));
  if (self->backend.info.capabilities & CX2341X_CAN_CAPTURE_VBI)
    vbi_ring = set_up_vbi (self, &format);
  /* The library makes its own index, but no firmware is known to run without this one. */
  cx_call (self, CX_COMMAND (CX_ENC_SET_PGM_INDEX_INFO, ALL_PICTURES, INDEX_ENTRIES));
  /* Linux repeats these at every start, so they are not known to outlast a stop. */
  cx_unset (self, CX_ENC_MUTE_AUDIO);
  cx_unset (self, CX_ENC_MUTE_VIDEO);
  cx_unset (self, CX_ENC_MISC);
  send_settings (self);
  watch_input_resets (self, TRUE);
  cx_service_enable (self, CHUNK_INTERRUPTS | CX_IRQ_VBI_READY, FALSE);

  /* With the video clocks running, INITIALIZE_INPUT can hang the PCI bus. */
  CX_BOARD_STEP (self, cx_board_enable_audio_clocks);
  CX_BOARD_STEP (self, cx_board_set_video_enabled, FALSE);
  cx_wait (self, 300 * CX_MSEC);
  cx_call (self, CX_COMMAND (CX_ENC_INITIALIZE_INPUT, 0));
  cx_board_set_video_enabled (self->board, TRUE, self->trouble == NULL ? &self->trouble : NULL);

  cx_service_hold (self);
  capture->vbi_format = format;
  capture->vbi_ring = vbi_ring;
  cx_service_release (self);
  capture->prepared = self->trouble == NULL;
}

static guint32
get_interrupts (CxStream stream)
{
  return stream == CX_STREAM_VBI ? CX_IRQ_VBI_READY : CHUNK_INTERRUPTS;
}

static void
start_stream (CxDirect *self, CxStream stream)
{
  if (!self->capture->prepared)
    prepare (self);

  cx_service_hold (self);
  /* An announcement from an earlier capture would point at data that is gone. */
  cx_write (self, CX_REG_IRQ_STATUS, get_interrupts (stream) & ~self->interrupts);
  self->capture->flows[stream].open = TRUE;
  cx_service_release (self);

  cx_call (self, CX_COMMAND (CX_ENC_START_CAPTURE, names[stream].type, names[stream].content));
  cx_service_enable (self, get_interrupts (stream), TRUE);
  self->capture->silent_since = 0;
}

static void
set_flow (CxDirect *self, CxStream stream, const CxCaptureSink *sink, gpointer user_data)
{
  cx_service_hold (self);
  self->capture->flows[stream] = (CxFlow){ .sink = sink, .user_data = user_data };
  cx_service_release (self);
}

static void
send_pause (CxDirect *self)
{
  if (self->capture->paused) {
    cx_capture_mute (self);
    cx_call (self, CX_COMMAND (CX_ENC_PAUSE_ENCODER, 0));
  } else {
    cx_call (self, CX_COMMAND (CX_ENC_PAUSE_ENCODER, 1));
    cx_capture_unmute (self);
  }
}

void
cx_capture_check_flow (CxDirect *self, gboolean mpeg_flowed)
{
  CxCapture *capture = self->capture;
  const gint64 now = cx_bus_now (self->bus);
  const gint64 frames = (gint64) (get_setting (self, CX2341X_SETTING_FRAME_SKIP) + 1) *
      (get_setting (self, CX2341X_SETTING_BFRAMES) + 2);

  if (mpeg_flowed || !capture->wanted[CX_STREAM_MPEG] || capture->paused) {
    capture->silent_since = 0;
  } else if (capture->silent_since == 0) {
    capture->silent_since = now;
  } else if (now - capture->silent_since > LONGEST_SILENCE + frames * CX_SECOND / 25) {
    cx_sequence_refuse (
        self, CX2341X_ERROR_FIRMWARE, "The encoder firmware has stopped delivering data.");
  }
}

void
cx_capture_forget (CxDirect *self)
{
  CxCapture *capture = self->capture;

  for (CxFlow *flow = capture->flows; flow < capture->flows + CX_STREAM_COUNT; flow++) {
    flow->after_loss = flow->restarted = flow->has_delivered;
    flow->open = FALSE;
    flow->waiting_count = 0;
  }
  capture->prepared = FALSE;
  g_clear_pointer (&capture->sent, cx2341x_settings_free);
}

void
cx_capture_restore (CxDirect *self)
{
  CxCapture *capture = self->capture;

  /* VBI that is to be embedded must start before MPEG. */
  for (CxStream stream = CX_STREAM_COUNT; stream-- > 0;) {
    if (capture->wanted[stream])
      start_stream (self, stream);
  }
  if (capture->paused)
    send_pause (self);
}

static gboolean
configure (CxBackend *backend, const Cx2341xSettings *settings, gboolean sliced_vbi, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  const gboolean running = cx_capture_is_running (self);

  if (!running)
    set_up_digitiser (self, settings);
  if (self->trouble == NULL) {
    replace_settings (&self->capture->settings, cx2341x_settings_copy (settings));
    if (running)
      send_settings (self);
    else
      self->capture->sliced_vbi = sliced_vbi;
  }
  return cx_sequence_end (self, error);
}

/* Chunks announced for a while after a stop are fetched and dropped, so that the firmware gets its
 * buffers back. This waits until that is over. */
static void
await_stragglers (CxDirect *self, CxStream stream)
{
  const gint64 left = self->capture->quiet_times[stream] - cx_bus_now (self->bus);

  if (left > 0)
    cx_wait (self, left);
}

static void
wind_down (CxDirect *self)
{
  CxCapture *capture = self->capture;

  for (CxStream stream = 0; stream < CX_STREAM_COUNT; stream++) {
    await_stragglers (self, stream);
    set_flow (self, stream, NULL, NULL);
  }
  if (capture->paused)
    cx_call (self, CX_COMMAND (CX_ENC_PAUSE_ENCODER, 1));
  capture->paused = capture->prepared = FALSE;
  cx_service_enable (self, CHUNK_INTERRUPTS | CX_IRQ_VBI_READY, FALSE);
  watch_input_resets (self, FALSE);
  /* Every start also starts the passthrough path, which would spoil the next one. */
  if (!cx_decoder_is_passing_through (self))
    cx_call (self, CX_COMMAND (CX_ENC_STOP_CAPTURE, STOP_AT_ONCE, 2, 7));
}

static void
stop (CxBackend *backend, CxStream stream)
{
  CxDirect *self = (CxDirect *) backend;
  CxCapture *capture = self->capture;

  cx_sequence_begin (self);
  if (capture->wanted[stream]) {
    capture->wanted[stream] = FALSE;
    cx_call (self,
        CX_COMMAND (CX_ENC_STOP_CAPTURE, STOP_AT_ONCE, names[stream].type, names[stream].content));
    capture->quiet_times[stream] = cx_bus_now (self->bus) + 100 * CX_MSEC;

    cx_service_hold (self);
    capture->flows[stream].sink = NULL;
    cx_service_release (self);
    if (!cx_capture_is_running (self))
      wind_down (self);
  }
  cx_sequence_end (self, NULL);
}

static gboolean
start (CxBackend *backend, CxStream stream, const CxCaptureSink *sink, gpointer user_data,
    GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxCapture *capture = self->capture;

  cx_sequence_begin (self);
  if (self->trouble == NULL && capture->buffer.data == NULL)
    self->bus->ops->dma_alloc (self->bus, CX_CHUNK_BUFFER_SIZE, &capture->buffer, &self->trouble);
  if (self->trouble == NULL) {
    const gboolean interrupts_passthrough =
        cx_decoder_is_passing_through (self) && (stream == CX_STREAM_MPEG || !capture->prepared);

    if (interrupts_passthrough)
      cx_decoder_stop_passthrough (self);
    capture->wanted[stream] = TRUE;
    await_stragglers (self, stream);
    set_flow (self, stream, sink, user_data);
    start_stream (self, stream);
    if (interrupts_passthrough)
      cx_decoder_restore (self);
  }
  if (cx_sequence_end (self, error))
    return TRUE;
  stop (backend, stream);
  return FALSE;
}

static gboolean
set_paused (CxBackend *backend, gboolean paused, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  if (cx_capture_is_running (self) && self->capture->paused != !!paused) {
    self->capture->paused = !!paused;
    send_pause (self);
  }
  return cx_sequence_end (self, error);
}

static void
resume_flow (CxBackend *backend)
{
  CxBus *bus = ((CxDirect *) backend)->bus;

  bus->ops->wake (bus);
}

const CxCaptureOps cx_direct_capture_ops = {
  .configure = configure,
  .start = start,
  .stop = stop,
  .set_paused = set_paused,
  .resume_flow = resume_flow,
};
