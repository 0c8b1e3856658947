/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Opening and closing a card (docs/hardware/core-and-encoder.md, section 4). */
#include "direct/capture.h"
#include "direct/decoder.h"
#include "direct/osd.h"
#include "direct/tv-vbi.h"
#include "direct/yuv.h"

#define CHIP_CAPABILITIES \
  (CX2341X_CAN_CAPTURE_MPEG | CX2341X_CAN_CAPTURE_YUV | CX2341X_CAN_CAPTURE_PCM | \
      CX2341X_CAN_PAUSE_CAPTURE | CX2341X_CAN_USER_DATA)

static gint64
now (CxBackend *backend)
{
  return cx_bus_now (((CxDirect *) backend)->bus);
}

static void
stop_threads (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->closing = TRUE;
  g_cond_signal (&self->supervisor_called);
  g_mutex_unlock (&self->lock);
  self->bus->ops->wake (self->bus);
  if (self->supervisor_thread != NULL)
    g_thread_join (self->supervisor_thread);
  self->supervisor_thread = NULL;
  g_clear_pointer (&self->service_thread, g_thread_join);
}

/* The firmware keeps running, so that a last picture stays up and the next start is quick. */
static void
leave_card (CxDirect *self)
{
  cx_sequence_begin (self);
  cx_service_enable (self, G_MAXUINT32, FALSE);
  cx_boot_leave (
      self, cx_capture_is_tidy (self) && (self->yuv == NULL || !cx_yuv_has_display (self)));
  cx_sequence_end (self, NULL);
}

static void
close_direct (CxBackend *backend)
{
  CxDirect *self = (CxDirect *) backend;
  const gboolean was_started = self->supervisor_thread != NULL;

  stop_threads (self);
  if (was_started)
    leave_card (self);
  else
    cx_direct_write_through (self, CX_REG_IRQ_MASK, G_MAXUINT32);
  g_clear_pointer (&self->board, cx_board_free);
  self->bus->ops->close (self->bus);

  for (CxProcessor processor = 0; processor < CX_PROCESSOR_COUNT; processor++) {
    g_clear_pointer (&self->images[processor], g_bytes_unref);
    g_mutex_clear (&self->mailboxes[processor].lock);
  }
  g_clear_pointer (&self->init_clip, g_bytes_unref);
  cx_capture_free (self->capture);
  g_free (self->decoder);
  g_clear_pointer (&self->yuv, cx_yuv_free);
  g_free (self->osd);
  g_clear_pointer (&self->tv_vbi, cx_tv_vbi_free);
  g_hash_table_unref (self->settings);
  g_queue_clear_full (&self->warnings, (GDestroyNotify) g_error_free);
  g_clear_error (&self->failure);
  g_cond_clear (&self->room_made);
  g_cond_clear (&self->field_began);
  g_cond_clear (&self->supervisor_called);
  g_cond_clear (&self->service_changed);
  g_mutex_clear (&self->lock);
  g_mutex_clear (&self->sequence_lock);
  g_free (self);
}

static const CxBackendOps *
get_ops (void)
{
  static CxBackendOps ops;
  static gsize filled;

  if (g_once_init_enter (&filled)) {
    ops = (CxBackendOps){
      .get_control = cx_direct_get_control,
      .set_control = cx_direct_set_control,
      .now = now,
      .wait_field = cx_display_wait_field,
      .capture = cx_direct_capture_ops,
      .decoder = cx_direct_decoder_ops,
      .osd = cx_direct_osd_ops,
      .close = close_direct,
    };
    g_once_init_leave (&filled, 1);
  }
  return &ops;
}

static CxDirect *
direct_new (CxBus *bus, CxEventSink events)
{
  CxDirect *self = g_new0 (CxDirect, 1);

  self->backend.ops = get_ops ();
  self->backend.info.driver = bus->driver;
  self->backend.info.capabilities =
      CHIP_CAPABILITIES | (bus->waits_for_host ? CX2341X_CAN_WAIT : 0);
  self->bus = bus;
  self->events = events;
  self->capture = cx_capture_new ();
  self->settings = g_hash_table_new_full (NULL, NULL, NULL, g_free);
  for (CxProcessor processor = 0; processor < CX_PROCESSOR_COUNT; processor++)
    g_mutex_init (&self->mailboxes[processor].lock);
  g_mutex_init (&self->sequence_lock);
  g_mutex_init (&self->lock);
  g_cond_init (&self->service_changed);
  g_cond_init (&self->supervisor_called);
  g_cond_init (&self->field_began);
  g_cond_init (&self->room_made);
  return self;
}

static gboolean
probe (CxDirect *self, GError **error)
{
  Cx2341xCardInfo *info = &self->backend.info;

  if (!cx_direct_is_present (self))
    return cx_direct_check (self, error);
  cx_direct_write_through (self, CX_REG_IRQ_MASK, G_MAXUINT32);
  self->board = cx_board_probe (self->bus, info, error);
  if (self->board == NULL)
    return FALSE;
  if (info->capabilities & CX2341X_CAN_DECODE) {
    info->capabilities |= CX2341X_CAN_BLIT;
    self->decoder = cx_decoder_new ();
    self->yuv = cx_yuv_new ();
    self->osd = cx_osd_new ();
    self->tv_vbi = cx_tv_vbi_new ();
  }
  cx_capture_reset_settings (self);
  return cx_boot_read_files (self, error) &&
      self->bus->ops->dma_alloc (self->bus, CX_DMA_LIST_SIZE, &self->dma_list, error);
}

static gboolean
start (CxDirect *self, GError **error)
{
  Cx2341xCardInfo *info = &self->backend.info;

  cx_sequence_begin (self);
  cx_boot_adopt_or_load (self);
  info->encoder_version = cx_call (self, CX_COMMAND (CX_ENC_GET_VERSION, 0))->data[0];
  if (cx_direct_is_cx23415 (self))
    info->decoder_version = cx_call (self, CX_COMMAND (CX_DEC_GET_VERSION, 0))->data[0];
  CX_BOARD_STEP (self, cx_board_start);
  if (self->decoder != NULL)
    cx_display_prime (self);
  if (!cx_direct_is_cx23415 (self))
    cx_write (self, CX_REG_DMA_ENABLE, CX_DMA_TO_CARD | CX_DMA_TO_HOST);
  cx_service_enable (
      self, CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_TO_CARD_DONE | CX_IRQ_DMA_ERROR, TRUE);
  self->field.card_time = cx_bus_now (self->bus);
  return cx_sequence_end (self, error);
}

CxBackend *
cx_direct_open (CxBus *bus, CxEventSink events, GError **error)
{
  CxDirect *self = direct_new (bus, events);

  if (!probe (self, error) || !start (self, error)) {
    close_direct (&self->backend);
    return NULL;
  }
  self->supervisor_thread = g_thread_new ("cx2341x-watch", cx_supervisor_run, self);
  self->service_thread = g_thread_new ("cx2341x-service", cx_service_run, self);
  return &self->backend;
}
