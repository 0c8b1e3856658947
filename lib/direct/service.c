/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The thread that takes interrupts and decides which transfer comes next. */
#include "direct/capture.h"
#include "direct/decoder.h"
#include "direct/tv-vbi.h"

#define DMA_INTERRUPTS (CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_TO_CARD_DONE | CX_IRQ_DMA_ERROR)
#define CAPTURE_INTERRUPTS (CX_IRQ_CHUNK_READY | CX_IRQ_VBI_READY | CX_IRQ_END_OF_STREAM)
/* After this much silence the status is read anyway, in case an interrupt was lost. */
#define POLL_INTERVAL (50 * CX_MSEC)
#define CHECK_INTERVAL (400 * CX_MSEC)
#define IDLE_WAIT (3600 * CX_SECOND)
/* One raw frame. Streams wait no longer than this takes. */
#define MAX_UPLOAD_BATCH (640 * 1024)

typedef struct {
  const CxDmaBuffer *buffer;
  const CxPiece *pieces; /* those left */
  guint count;
  guint32 sent; /* of the first */
  gboolean done;
} Upload;

void
cx_service_hold (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->held = TRUE;
  while (self->working)
    g_cond_wait (&self->service_changed, &self->lock);
  g_mutex_unlock (&self->lock);
}

void
cx_service_release (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->held = FALSE;
  g_cond_broadcast (&self->service_changed);
  g_mutex_unlock (&self->lock);
  self->bus->ops->wake (self->bus);
}

void
cx_service_enable (CxDirect *self, guint32 interrupts, gboolean enabled)
{
  const guint32 wanted = enabled ? self->interrupts | interrupts : self->interrupts & ~interrupts;

  if (wanted == self->interrupts)
    return;
  cx_service_hold (self);
  self->interrupts = wanted;
  cx_direct_write_through (self, CX_REG_IRQ_MASK, ~wanted);
  cx_service_release (self);
}

static void
take_interrupts (CxDirect *self, gboolean raised)
{
  const gint64 now = cx_bus_now (self->bus);

  if (!raised && now - self->last_poll < POLL_INTERVAL)
    return;
  self->last_poll = now;

  const guint32 status = cx_bus_read (self->bus, CX_REG_IRQ_STATUS);
  const guint32 pending = status & self->interrupts;

  if (status == G_MAXUINT32 && !cx_direct_is_present (self))
    return;
  if (pending != 0)
    cx_bus_write (self->bus, CX_REG_IRQ_STATUS, pending);

  self->dma_interrupts |= pending & DMA_INTERRUPTS;
  if (pending & CAPTURE_INTERRUPTS)
    cx_capture_take_interrupts (self, pending);
  if (pending & CX_IRQ_DECODER_REQUEST)
    cx_decoder_take_request (self);
  if (pending & CX_IRQ_DECODER_VBI)
    cx_tv_vbi_take_extracted (self);
  if (self->interrupts & CX_IRQ_VSYNC)
    cx_display_follow (self, (pending & CX_IRQ_VSYNC) != 0, now);
}

void
cx_service_poll (CxDirect *self, gint64 timeout)
{
  take_interrupts (self, self->bus->ops->wait_interrupt (self->bus, MIN (timeout, POLL_INTERVAL)));
}

gboolean
cx_service_upload (
    CxDirect *self, const CxDmaBuffer *buffer, const CxPiece *pieces, guint count, GError **error)
{
  Upload upload = { .buffer = buffer, .pieces = pieces, .count = count };

  g_mutex_lock (&self->lock);
  if (self->failure == NULL && count > 0) {
    g_queue_push_tail (&self->uploads, &upload);
    g_mutex_unlock (&self->lock);
    self->bus->ops->wake (self->bus);
    g_mutex_lock (&self->lock);
    /* Each transfer has its deadline, and a failure ends every upload. */
    while (!upload.done)
      g_cond_wait (&self->service_changed, &self->lock);
  }
  g_mutex_unlock (&self->lock);
  return cx_direct_check (self, error);
}

static void
send_batch (CxDirect *self, Upload *upload)
{
  CxPiece batch[CX_DMA_MAX_PIECES];
  guint count = 0;

  for (guint32 total = 0;
       upload->count > 0 && count < CX_DMA_MAX_PIECES && total < MAX_UPLOAD_BATCH;) {
    const CxPiece *piece = upload->pieces;
    const guint32 size = MIN (piece->size - upload->sent, CX_DMA_MAX_PIECE_SIZE);

    if (size > 0) {
      batch[count++] =
          (CxPiece){ piece->host_offset + upload->sent, piece->card_address + upload->sent, size };
    }
    total += size;
    upload->sent += size;
    if (upload->sent == piece->size) {
      upload->pieces++;
      upload->count--;
      upload->sent = 0;
    }
  }
  if (count > 0)
    cx_dma_send (self, upload->buffer, batch, count);
}

static gboolean
serve_upload (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  Upload *upload = g_queue_pop_head (&self->uploads);
  g_mutex_unlock (&self->lock);

  if (upload == NULL)
    return FALSE;
  send_batch (self, upload);

  g_mutex_lock (&self->lock);
  if (upload->count > 0) {
    g_queue_push_tail (&self->uploads, upload);
  } else {
    upload->done = TRUE;
    g_cond_broadcast (&self->service_changed);
  }
  g_mutex_unlock (&self->lock);
  return TRUE;
}

/* FALSE once the card is closing or has failed. */
static gboolean
begin_work (CxDirect *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (self->held)
    g_cond_wait (&self->service_changed, &self->lock);
  self->working = TRUE;
  return !self->closing && self->failure == NULL;
}

static void
end_work (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->working = FALSE;
  if (self->held)
    g_cond_broadcast (&self->service_changed);
  g_mutex_unlock (&self->lock);
}

static void
give_up (CxDirect *self)
{
  g_autoptr (GError) failure = NULL;

  if (!cx_direct_check (self, &failure))
    cx_capture_fail (self, failure);

  g_mutex_lock (&self->lock);
  for (Upload *upload; (upload = g_queue_pop_head (&self->uploads)) != NULL;)
    upload->done = TRUE;
  g_cond_broadcast (&self->service_changed);
  g_mutex_unlock (&self->lock);
}

gpointer
cx_service_run (gpointer user_data)
{
  CxDirect *self = user_data;
  gint64 last_check = 0;
  gboolean raised = FALSE;

  while (begin_work (self)) {
    const gboolean in_use = (self->interrupts & (CAPTURE_INTERRUPTS | CX_IRQ_VSYNC)) != 0;

    take_interrupts (self, raised);
    /* An encoder that delivers is alive. The decoder has firmware of its own. */
    if (cx_capture_is_delivering (self) && !(self->interrupts & CX_IRQ_VSYNC))
      last_check = self->last_poll;
    if (in_use && self->last_poll - last_check >= CHECK_INTERVAL) {
      last_check = self->last_poll;
      cx_supervisor_request_check (self);
    }

    /* One transfer for each, so that none starves another. */
    gboolean busy = cx_capture_serve (self);

    busy |= self->decoder != NULL && cx_decoder_serve (self);
    busy |= serve_upload (self);
    end_work (self);
    raised =
        !busy && self->bus->ops->wait_interrupt (self->bus, in_use ? POLL_INTERVAL : IDLE_WAIT);
  }
  give_up (self);
  end_work (self);
  return NULL;
}
