/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's sequences (docs/hardware/decoder-and-osd.md, sections 5 and 10). */
#include "direct/decoder.h"

#include "capture/settings-private.h"
#include "direct/capture.h"
#include "direct/tv-vbi.h"
#include "direct/yuv.h"

#define PLAYBACK_INTERRUPTS (CX_IRQ_DECODER_REQUEST | CX_IRQ_AUDIO_MODE | CX_IRQ_DECODER_VBI)
#define SPEED_FAST (1u << 31)
#define SPEED_KEEPS_B_PICTURES (1u << 30)
/* The supervisor, not a caller who asks the time, decides whether the firmware has hung. */
#define TIMING_TIMEOUT (100 * CX_MSEC)

enum {
  NORMAL_SPEED = 1000,
  ALL_PICTURES = 7,
  NO_B_PICTURES = 3,
  USUAL_B_PICTURES = 2,
  VBI_FROM_PRIVATE_PACKETS = 1,
  PASSTHROUGH_TYPE = 2,
  PASSTHROUGH_CONTENT = 11,
};

CxDecoder *
cx_decoder_new (void)
{
  CxDecoder *self = g_new0 (CxDecoder, 1);

  self->routing = CX2341X_ROUTE_STEREO;
  self->dual_routing = CX2341X_ROUTE_LEFT;
  return self;
}

gboolean
cx_decoder_is_running (const CxDirect *self)
{
  return self->decoder != NULL && self->decoder->running;
}

gboolean
cx_decoder_is_passing_through (const CxDirect *self)
{
  return cx_decoder_is_running (self) && self->decoder->source == CX_SOURCE_PASSTHROUGH;
}

static gint *
find_routing (CxDecoder *decoder, Cx2341xControl control)
{
  return control == CX2341X_CONTROL_AUDIO_MODE ? &decoder->routing : &decoder->dual_routing;
}

gint
cx_decoder_get_routing (const CxDirect *self, Cx2341xControl control)
{
  return g_atomic_int_get (find_routing (self->decoder, control));
}

void
cx_decoder_send_routing (CxDirect *self)
{
  cx_set (self,
      CX_COMMAND (CX_DEC_SET_AUDIO_MODE, self->decoder->dual_routing, self->decoder->routing));
}

void
cx_decoder_set_routing (CxDirect *self, Cx2341xControl control, gint value)
{
  g_atomic_int_set (find_routing (self->decoder, control), value);
  cx_decoder_send_routing (self);
}

void
cx_decoder_place_video (CxDirect *self)
{
  const gint height = cx_display_get_height (self);
  Cx2341xArea *window = &self->decoder->window;

  if (window->y + window->height > height)
    *window = (Cx2341xArea){ 0 };
  cx_set (self,
      window->width > 0
          ? CX_COMMAND (
                CX_OSD_SET_FRAMEBUFFER_WINDOW, window->width, window->height, window->x, window->y)
          : CX_COMMAND (CX_OSD_SET_FRAMEBUFFER_WINDOW, CX2341X_PICTURE_WIDTH, height, 0, 0));
}

static void
set_timed (CxDirect *self, gboolean timed)
{
  CxDecoder *decoder = self->decoder;

  g_mutex_lock (&self->lock);
  decoder->timed = timed;
  decoder->status_field = 0;
  decoder->frames_before = decoder->status.frames;
  decoder->run++;
  g_mutex_unlock (&self->lock);
}

static void
select_source (CxDirect *self)
{
  const CxDecoderSource source = self->decoder->source;
  gint width = CX2341X_PICTURE_WIDTH;
  gint height = cx_display_get_height (self);

  cx_decoder_send_routing (self);
  cx_set (self, CX_COMMAND (CX_DEC_SET_DISPLAY_BUFFERS, 0));
  cx_set (self, CX_COMMAND (CX_DEC_SET_PREBUFFERING, 1));
  cx_tv_vbi_set_table (
      self, cx_call (self, CX_COMMAND (CX_DEC_EXTRACT_VBI, VBI_FROM_PRIVATE_PACKETS))->data[0]);

  /* A stream's true size could make the firmware change the TV norm. */
  if (source == CX_SOURCE_PASSTHROUGH)
    cx_settings_get_capture_size (self->capture->settings, &width, &height);
  cx_call (self,
      CX_COMMAND (
          CX_DEC_SET_DECODER_SOURCE, source, width, height, cx_capture_get_audio_word (self)));
  cx_wait (self, 10 * CX_MSEC);
  cx_boot_check_health (self);
  if (source != CX_SOURCE_YUV)
    cx_decoder_place_video (self);
}

static void
watch_audio_mode (CxDirect *self, gboolean watch)
{
  cx_call (
      self, CX_COMMAND (CX_DEC_SET_EVENT_NOTIFICATION, 0, watch, CX_IRQ_AUDIO_MODE, G_MAXUINT32));
}

static void
start_passthrough (CxDirect *self)
{
  cx_call (self, CX_COMMAND (CX_DEC_START_PLAYBACK, 0, 1));
  if (!cx_capture_is_running (self))
    cx_capture_apply_settings (self);
  cx_call (self, CX_COMMAND (CX_ENC_START_CAPTURE, PASSTHROUGH_TYPE, PASSTHROUGH_CONTENT));
  cx_tv_vbi_follow_input (self, TRUE);
}

void
cx_decoder_stop_passthrough (CxDirect *self)
{
  cx_tv_vbi_follow_input (self, FALSE);
  cx_call (self, CX_COMMAND (CX_ENC_STOP_CAPTURE, 1, PASSTHROUGH_TYPE, PASSTHROUGH_CONTENT));
  cx_call (self, CX_COMMAND (CX_DEC_STOP_PLAYBACK, 1));
}

static void
start_from_host (CxDirect *self)
{
  const gboolean is_mpeg = self->decoder->source == CX_SOURCE_MPEG;

  cx_set (self, CX_COMMAND (CX_DEC_SET_DMA_BLOCK_SIZE, CX_DECODER_BLOCK_SIZE));
  for (guint word = 0; word < 4; word++) {
    cx_write (self, cx_mailbox_word (self, CX_DECODER, CX_MAILBOX_DMA_RESULT_SLOT, word), 0);
    cx_write (self, cx_mailbox_word (self, CX_DECODER, CX_MAILBOX_TRANSFER_SLOT, word), 0);
  }
  cx_write (self, CX_REG_IRQ_STATUS, PLAYBACK_INTERRUPTS);
  watch_audio_mode (self, TRUE);
  cx_call (self, CX_COMMAND (CX_DEC_START_PLAYBACK, 0, 0));
  cx_wait (self, 10 * CX_MSEC);

  cx_service_hold (self);
  self->decoder->feed.active = is_mpeg;
  cx_yuv_set_active (self, !is_mpeg && self->trouble == NULL);
  cx_service_release (self);
  /* Raw frames go straight into the picture buffers, so requests for them stay masked. */
  cx_service_enable (self, is_mpeg ? PLAYBACK_INTERRUPTS : CX_IRQ_AUDIO_MODE, TRUE);
}

static guint32
encode_speed (gint speed)
{
  const gint size = ABS (speed);

  if (size == NORMAL_SPEED)
    return 0;
  if (size < NORMAL_SPEED)
    return (NORMAL_SPEED + size / 2) / size;
  if (size >= 2 * NORMAL_SPEED)
    return SPEED_FAST | SPEED_KEEPS_B_PICTURES | 2;
  return SPEED_FAST | (speed > 0 ? SPEED_KEEPS_B_PICTURES : 0) | 1;
}

static void
send_pause (CxDirect *self)
{
  cx_call (self, CX_COMMAND (CX_DEC_PAUSE_PLAYBACK, 0));
}

static void
send_speed (CxDirect *self)
{
  const gint speed = self->decoder->speed;

  send_pause (self);
  /* No transfer may be running. */
  cx_service_hold (self);
  cx_call (self,
      CX_COMMAND (CX_DEC_SET_PLAYBACK_SPEED, encode_speed (speed), speed < 0,
          speed < 0 ? NO_B_PICTURES : ALL_PICTURES, USUAL_B_PICTURES));
  cx_service_release (self);
}

void
cx_decoder_restore (CxDirect *self)
{
  CxDecoder *decoder = self->decoder;

  if (!decoder->running)
    return;
  select_source (self);
  if (decoder->source == CX_SOURCE_PASSTHROUGH)
    start_passthrough (self);
  else
    start_from_host (self);
  /* The firmware may remember the speed of an earlier run. */
  if (decoder->source == CX_SOURCE_MPEG)
    send_speed (self);
  if (decoder->paused)
    send_pause (self);
  set_timed (self, decoder->source == CX_SOURCE_MPEG);
}

void
cx_decoder_forget (CxDirect *self)
{
  self->decoder->feed.active = self->decoder->feed.request_is_owed = FALSE;
  self->decoder->feed.request_size = 0;
  cx_yuv_forget (self);
  set_timed (self, FALSE);
}

static void
halt (CxDirect *self, gboolean black)
{
  CxDecoder *decoder = self->decoder;
  const gboolean was_running = decoder->running;

  decoder->running = FALSE;
  set_timed (self, FALSE);
  cx_service_hold (self);
  cx_decoder_empty_feed (self);
  cx_yuv_set_active (self, FALSE);
  cx_yuv_drop_frames (self);
  cx_service_release (self);
  cx_tv_vbi_drop_captions (self);

  if (black)
    cx_yuv_give_back (self);
  if (was_running && decoder->source == CX_SOURCE_PASSTHROUGH) {
    cx_decoder_stop_passthrough (self);
  } else if (was_running || black) {
    cx_call (self, CX_COMMAND (CX_DEC_STOP_PLAYBACK, !!black));
    watch_audio_mode (self, FALSE);
    cx_service_enable (self, PLAYBACK_INTERRUPTS, FALSE);
    cx_wait (self, 40 * CX_MSEC);
  }
}

static gboolean
open_decoder (CxBackend *backend, CxDecoderSource source, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxDecoder *decoder = self->decoder;

  cx_sequence_begin (self);
  if (self->trouble == NULL && source == CX_SOURCE_MPEG && decoder->feed.ring.data == NULL) {
    self->bus->ops->dma_alloc (
        self->bus, CX_FEED_BLOCKS * CX_DECODER_BLOCK_SIZE, &decoder->feed.ring, &self->trouble);
  }
  if (source == CX_SOURCE_YUV)
    cx_yuv_allocate (self);
  if (self->trouble == NULL) {
    decoder->open = TRUE;
    decoder->source = source;
    decoder->window = (Cx2341xArea){ 0 };
    cx_display_use (self, TRUE);
    if (source != CX_SOURCE_YUV)
      cx_yuv_give_back (self);
  }
  return cx_sequence_end (self, error);
}

static void
close_decoder (CxBackend *backend, gboolean black)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  if (self->decoder->open) {
    halt (self, black);
    cx_tv_vbi_end (self);
    cx_display_use (self, FALSE);
  }
  self->decoder->open = FALSE;
  self->decoder->window = (Cx2341xArea){ 0 };
  cx_sequence_end (self, NULL);
}

static gboolean
start (CxBackend *backend, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxDecoder *decoder = self->decoder;

  cx_sequence_begin (self);
  if (decoder->source == CX_SOURCE_PASSTHROUGH &&
      cx2341x_norm_is_50hz (cx_direct_peek_control (self, CX2341X_CONTROL_NORM)) !=
          self->output_is_50hz) {
    cx_sequence_refuse (self, CX2341X_ERROR_INVALID,
        "Passthrough cannot convert between 50 and 60 Hz. Give the TV output the input's norm.");
  }
  if (self->trouble == NULL) {
    halt (self, FALSE);
    g_mutex_lock (&self->lock);
    decoder->status = (CxDecoderStatus){ 0 };
    g_mutex_unlock (&self->lock);
    decoder->running = TRUE;
    decoder->paused = FALSE;
    decoder->speed = NORMAL_SPEED;
    cx_decoder_restore (self);
  }
  return cx_sequence_end (self, error);
}

static gboolean
stop (CxBackend *backend, gboolean black, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  halt (self, black);
  return cx_sequence_end (self, error);
}

/* Not a sequence: the clock must not wait for a capture to start. Without an answer, or until a
 * reloaded firmware shows a picture, the last status stands. */
static gboolean
get_status (CxBackend *backend, CxDecoderStatus *status, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxDecoder *decoder = self->decoder;
  CxCommand timing = { .code = CX_DEC_GET_TIMING_INFO };

  g_mutex_lock (&self->lock);
  const guint run = decoder->run;
  const guint64 field = self->field.count + 1;
  const gboolean stale = decoder->timed && decoder->status_field != field && self->failure == NULL;
  /* Taken before the timing, so that an empty queue means that the card had everything. */
  const gsize queued = (gsize) decoder->feed.ready * CX_DECODER_BLOCK_SIZE + decoder->feed.written;
  g_mutex_unlock (&self->lock);

  const gboolean answered =
      stale && cx_mailbox_call (self, &timing, TIMING_TIMEOUT) && timing.data[2] <= 1;

  if (stale && !answered)
    cx_supervisor_request_check (self);

  g_mutex_lock (&self->lock);
  if (answered && run == decoder->run) {
    decoder->status_field = field;
    decoder->status.frames = decoder->frames_before + timing.data[0];
    if (timing.data[1] != 0 || timing.data[2] != 0)
      decoder->status.pts = cx_join_pts (timing.data[2], timing.data[1]);
  }
  *status = decoder->status;
  status->host_queued = queued;
  status->recovering = self->reloading || !g_queue_is_empty (&self->warnings);
  g_mutex_unlock (&self->lock);
  return cx_direct_check (self, error);
}

static gboolean
pause_decoder (CxBackend *backend, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->decoder->paused = TRUE;
  send_pause (self);
  return cx_sequence_end (self, error);
}

static gboolean
set_speed (CxBackend *backend, gint speed, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  g_return_val_if_fail (ABS (speed) >= NORMAL_SPEED / 62, FALSE);

  cx_sequence_begin (self);
  self->decoder->paused = FALSE;
  self->decoder->speed = speed;
  send_speed (self);
  return cx_sequence_end (self, error);
}

static gboolean
step (CxBackend *backend, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->decoder->paused = TRUE;
  cx_call (self, CX_COMMAND (CX_DEC_STEP_VIDEO, 0));
  return cx_sequence_end (self, error);
}

static gboolean
set_window (CxBackend *backend, const Cx2341xArea *window, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->decoder->window = *window;
  cx_decoder_place_video (self);
  return cx_sequence_end (self, error);
}

const CxDecoderOps cx_direct_decoder_ops = {
  .open = open_decoder,
  .close = close_decoder,
  .start = start,
  .stop = stop,
  .write = cx_decoder_write,
  .get_status = get_status,
  .pause = pause_decoder,
  .set_speed = set_speed,
  .step = step,
  .set_window = set_window,
  .get_yuv_buffer = cx_yuv_get_buffer,
  .show_yuv = cx_yuv_show,
  .put_vbi = cx_tv_vbi_put,
};
