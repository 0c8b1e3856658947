/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* MPEG on its way to the decoder (docs/hardware/decoder-and-osd.md, section 6). */
#include "direct/decoder.h"
#include "direct/word-swap.h"

#include <string.h>

/* Below this lie the firmware's code and mailboxes. */
#define FIRST_FREE_OFFSET 0x29000
#define LONGEST_NAP (20 * CX_MSEC)

gboolean
cx_decoder_can_take (guint32 offset, guint32 size)
{
  return offset >= FIRST_FREE_OFFSET && size >= 4 && cx_memory_has (offset, size);
}

static void
wake_writer (G_GNUC_UNUSED GCancellable *cancellable, gpointer user_data)
{
  CxDirect *self = user_data;

  g_mutex_lock (&self->lock);
  g_cond_broadcast (&self->room_made);
  g_mutex_unlock (&self->lock);
}

static gboolean
has_room (CxDirect *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->decoder->feed.ready < CX_FEED_BLOCKS;
}

static void
await_room (CxDirect *self, gint64 timeout, GCancellable *cancellable)
{
  const gint64 deadline = cx_bus_now (self->bus) + timeout;
  const gulong handler = cancellable == NULL
      ? 0
      : g_cancellable_connect (cancellable, G_CALLBACK (wake_writer), self, NULL);
  gint64 left = timeout;

  g_mutex_lock (&self->lock);
  while (self->decoder->feed.ready == CX_FEED_BLOCKS && self->failure == NULL && left > 0 &&
      !g_cancellable_is_cancelled (cancellable)) {
    /* Card time may run faster than the wall's. */
    g_cond_wait_until (&self->room_made, &self->lock,
        g_get_monotonic_time () + MIN (left, LONGEST_NAP) / CX_USEC + 1);
    left = deadline - cx_bus_now (self->bus);
  }
  g_mutex_unlock (&self->lock);
  g_cancellable_disconnect (cancellable, handler);
}

/* Returns how much fitted in the block being filled. */
static gsize
append (CxDirect *self, const guint8 *data, gsize size)
{
  CxFeed *feed = &self->decoder->feed;
  guint8 *block = feed->ring.data + feed->writing * CX_DECODER_BLOCK_SIZE;
  const gsize taken = MIN (size, CX_DECODER_BLOCK_SIZE - feed->written);
  const gboolean full = feed->written + taken == CX_DECODER_BLOCK_SIZE;

  memcpy (block + feed->written, data, taken);
  if (full) {
    cx_swap_words (block, CX_DECODER_BLOCK_SIZE);
    feed->writing = (feed->writing + 1) % CX_FEED_BLOCKS;
  }

  g_mutex_lock (&self->lock);
  feed->written = full ? 0 : feed->written + taken;
  feed->ready += full;
  const gboolean was_dry = full && feed->ready == 1;
  g_mutex_unlock (&self->lock);

  if (was_dry)
    self->bus->ops->wake (self->bus);
  return taken;
}

gssize
cx_decoder_write (CxBackend *backend, const guint8 *data, gsize size, gint64 timeout,
    GCancellable *cancellable, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  gsize taken = 0;

  if (size > 0 && !has_room (self))
    await_room (self, timeout, cancellable);
  if (!cx_direct_check (self, error))
    return -1;
  if (g_cancellable_is_cancelled (cancellable)) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The write was cancelled.");
    return -1;
  }
  while (taken < size && has_room (self))
    taken += append (self, data + taken, size - taken);
  return (gssize) taken;
}

/* FALSE if the request is nonsense. One for no bytes is only void. */
static gboolean
accept_request (CxFeed *feed, guint32 offset, guint32 size)
{
  feed->request_is_owed = !cx_decoder_can_take (offset, size);
  feed->request_offset = offset;
  feed->request_size = feed->request_is_owed ? 0 : size / 4 * 4;
  return !feed->request_is_owed || size == 0;
}

void
cx_decoder_take_request (CxDirect *self)
{
  CxFeed *feed = &self->decoder->feed;
  const guint32 words = cx_mailbox_word (self, CX_DECODER, CX_MAILBOX_TRANSFER_SLOT, 0);
  const guint32 offset = cx_bus_read (self->bus, words + 4);
  const guint32 size = cx_bus_read (self->bus, words + 8);

  if (feed->active && !accept_request (feed, offset, size))
    cx_supervisor_request_check (self);
}

void
cx_decoder_repeat_request (CxDirect *self)
{
  CxFeed *feed = &self->decoder->feed;

  cx_service_hold (self);
  if (feed->active && feed->request_is_owed) {
    cx_write (self, CX_REG_IRQ_STATUS, CX_IRQ_DECODER_REQUEST);

    const guint32 *answer = cx_call (self, CX_COMMAND (CX_DEC_GET_XFER_INFO, 0))->data;

    if (!accept_request (feed, answer[1], answer[2]))
      cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE,
          "The decoder firmware keeps asking for data outside its memory.");
  }
  cx_service_release (self);
}

gboolean
cx_decoder_serve (CxDirect *self)
{
  CxFeed *feed = &self->decoder->feed;

  if (feed->request_size == 0)
    return FALSE;

  g_mutex_lock (&self->lock);
  const gboolean has_block = feed->ready > 0;
  g_mutex_unlock (&self->lock);

  if (!has_block)
    return FALSE;

  const CxPiece piece = { feed->sending * CX_DECODER_BLOCK_SIZE + feed->sent,
    CX_DECODER_MEMORY + feed->request_offset,
    MIN (feed->request_size, CX_DECODER_BLOCK_SIZE - feed->sent) };

  feed->request_size = 0;
  if (!cx_dma_send (self, &feed->ring, &piece, 1))
    return FALSE;
  /* A request that came during the transfer repeats the one being answered. */
  cx_bus_write (self->bus, CX_REG_IRQ_STATUS, CX_IRQ_DECODER_REQUEST);
  feed->request_size = 0;
  cx_mailbox_post (self, CX_COMMAND (CX_DEC_SCHED_DMA_FROM_HOST, 0, piece.size, 0));

  feed->sent = (feed->sent + piece.size) % CX_DECODER_BLOCK_SIZE;
  if (feed->sent == 0) {
    feed->sending = (feed->sending + 1) % CX_FEED_BLOCKS;
    g_mutex_lock (&self->lock);
    feed->ready--;
    g_mutex_unlock (&self->lock);
    g_cond_broadcast (&self->room_made);
  }
  return TRUE;
}

void
cx_decoder_empty_feed (CxDirect *self)
{
  CxFeed *feed = &self->decoder->feed;

  g_mutex_lock (&self->lock);
  *feed = (CxFeed){ .ring = feed->ring };
  g_mutex_unlock (&self->lock);
}
