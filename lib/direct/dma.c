/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The DMA engine, used as Linux uses it: one transfer at a time for the whole card
 * (docs/hardware/core-and-encoder.md, section 8; decoder-and-osd.md, sections 6 and 9). */
#include "direct/direct-private.h"

#include <string.h>

#define BOTH_DONE (CX_DMA_TO_CARD | CX_DMA_TO_HOST)
/* By now a transfer has ended, so the engine is asked in case its interrupt was lost. */
#define INTERRUPT_OVERDUE (100 * CX_MSEC)
#define TRANSFER_TIMEOUT (600 * CX_MSEC)

enum {
  ATTEMPTS = 4,
  MAX_PLANES = 2,
  FETCH_PIECE_SIZE = 32768,
  MAX_LAG = 256,
  COOKIE = 0x000001FE,
};

typedef enum {
  TRANSFER_DONE,
  TRANSFER_FAILED,
  TRANSFER_STUCK, /* trying again is no use */
} Outcome;

static guint32
get_word (const guint8 *data)
{
  guint32 word;

  memcpy (&word, data, sizeof word);
  return GUINT32_FROM_LE (word);
}

static void
put_word (guint8 *data, guint32 value)
{
  const guint32 word = GUINT32_TO_LE (value);

  memcpy (data, &word, sizeof word);
}

void
cx_memory_read (const CxDirect *self, guint32 address, guint8 *data, gsize size)
{
  for (gsize i = 0; i < size; i += 4)
    put_word (data + i, cx_bus_read (self->bus, address + i));
}

void
cx_memory_write (const CxDirect *self, guint32 address, const guint8 *data, gsize size)
{
  if (self->bus->ops->write_words != NULL) {
    self->bus->ops->write_words (self->bus, address, data, size);
    return;
  }
  for (gsize i = 0; i < size; i += 4)
    cx_bus_write (self->bus, address + i, get_word (data + i));
}

static void
set_element (CxDirect *self, guint index, guint32 source, guint32 destination, guint32 count)
{
  guint8 *element = self->dma_list.data + index * CX_DMA_ELEMENT_SIZE;

  put_word (element, source);
  put_word (element + 4, destination);
  put_word (element + 8, count);
}

static Outcome
conclude (CxDirect *self, guint32 direction, guint32 status)
{
  const guint32 errors = CX_DMA_LIST_ERROR |
      (direction == CX_DMA_TO_HOST ? CX_DMA_TO_HOST_ERROR : CX_DMA_TO_CARD_ERROR);

  if (status == G_MAXUINT32 && !cx_direct_is_present (self))
    return TRANSFER_STUCK;
  if (!(status & errors) && !(self->dma_interrupts & CX_IRQ_DMA_ERROR))
    return TRANSFER_DONE;

  /* The engine is idle, so this cannot clear a done bit just as it is set, which stalls it. */
  cx_bus_write (
      self->bus, CX_REG_DMA_STATUS, cx_bus_read (self->bus, CX_REG_DMA_STATUS) & BOTH_DONE);
  return TRANSFER_FAILED;
}

/* Runs the list that has been set. `direction` is CX_DMA_TO_CARD or CX_DMA_TO_HOST. */
static Outcome
run_list (CxDirect *self, guint32 direction)
{
  const gboolean to_host = direction == CX_DMA_TO_HOST;
  const guint32 done = to_host ? CX_IRQ_DMA_TO_HOST_DONE : CX_IRQ_DMA_TO_CARD_DONE;
  CxBus *bus = self->bus;

  if (self->dma_interrupt_owed)
    cx_bus_write (bus, CX_REG_IRQ_STATUS, CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_TO_CARD_DONE);
  self->dma_interrupt_owed = FALSE;
  self->dma_interrupts = 0;
  cx_bus_write (bus, to_host ? CX_REG_DMA_LIST_TO_HOST : CX_REG_DMA_LIST_TO_CARD,
      self->dma_list.address.value);
  cx_direct_write_through (self, CX_REG_DMA_START, cx_bus_read (bus, CX_REG_DMA_START) | direction);

  for (const gint64 start = cx_bus_now (bus); cx_direct_check (self, NULL);) {
    cx_service_poll (self, INTERRUPT_OVERDUE);
    if (self->dma_interrupts & done) {
      return conclude (self, direction,
          cx_bus_read (bus,
              to_host ? cx_mailbox_word (self, CX_ENCODER, CX_MAILBOX_DMA_RESULT_SLOT, 0)
                      : CX_REG_DMA_STATUS));
    }

    const gint64 waited = cx_bus_now (bus) - start;

    if (waited < INTERRUPT_OVERDUE && !(self->dma_interrupts & CX_IRQ_DMA_ERROR))
      continue;

    const guint32 status = cx_bus_read (bus, CX_REG_DMA_STATUS);

    self->dma_interrupt_owed = TRUE;
    if (status & direction)
      return conclude (self, direction, status);
    if (waited >= TRANSFER_TIMEOUT) {
      cx_direct_write_through (self, CX_REG_DMA_START, 0);
      cx_supervisor_request_check (self);
      break;
    }
  }
  return TRANSFER_STUCK;
}

gboolean
cx_dma_send (CxDirect *self, const CxDmaBuffer *buffer, const CxPiece *pieces, guint count)
{
  Outcome outcome = TRANSFER_FAILED;

  for (guint i = 0; i < count; i++) {
    set_element (self, i, buffer->address.value + pieces[i].host_offset, pieces[i].card_address,
        pieces[i].size | (i == count - 1 ? CX_DMA_LAST_ELEMENT : 0));
  }
  for (guint attempt = 0; attempt < ATTEMPTS && outcome == TRANSFER_FAILED; attempt++)
    outcome = run_list (self, CX_DMA_TO_CARD);
  if (outcome == TRANSFER_DONE)
    return TRUE;
  if (!cx_direct_is_present (self))
    return FALSE;
  for (guint i = 0; i < count; i++)
    cx_memory_write (
        self, pieces[i].card_address, buffer->data + pieces[i].host_offset, pieces[i].size);
  return TRUE;
}

static Outcome
fetch_plane (CxDirect *self, const CxDmaBuffer *buffer, const CxPiece *plane)
{
  const guint32 room_on_card = CX_MEMORY_SIZE - plane->card_address % CX_MEMORY_SIZE;
  Outcome outcome = TRANSFER_DONE;

  for (guint32 done = 0; done < plane->size && outcome == TRANSFER_DONE; done += FETCH_PIECE_SIZE) {
    const guint32 left = plane->size - done;
    const guint32 size =
        left > FETCH_PIECE_SIZE ? FETCH_PIECE_SIZE : (left + 255) / 256 * 256 + MAX_LAG;

    set_element (self, 0, plane->card_address + done,
        buffer->address.value + plane->host_offset + done,
        MIN (size, room_on_card - done) | CX_DMA_LAST_ELEMENT);
    outcome = run_list (self, CX_DMA_TO_HOST);
  }
  return outcome;
}

static gboolean
find_cookie (const guint8 *data, guint *lag)
{
  if (get_word (data + *lag) == COOKIE)
    return TRUE;
  for (guint offset = 0; offset < MAX_LAG; offset += 4) {
    if (get_word (data + offset) == COOKIE) {
      *lag = offset;
      return TRUE;
    }
  }
  return FALSE;
}

CxFetchResult
cx_dma_fetch (CxDirect *self, const CxDmaBuffer *buffer, CxPiece *planes, guint count, guint *lag)
{
  guint32 first_words[MAX_PLANES];
  guint lags[MAX_PLANES] = { 0 };
  Outcome outcome = TRANSFER_FAILED;
  gboolean released = FALSE;

  g_assert (count <= MAX_PLANES);
  for (guint i = 0; i < count; i++) {
    first_words[i] = cx_bus_read (self->bus, planes[i].card_address);
    cx_direct_write_through (self, planes[i].card_address, COOKIE);
  }
  for (guint attempt = 0; attempt < ATTEMPTS && outcome == TRANSFER_FAILED; attempt++) {
    outcome = TRANSFER_DONE;
    for (guint i = 0; i < count && outcome == TRANSFER_DONE; i++) {
      outcome = fetch_plane (self, buffer, &planes[i]);
      released |= outcome == TRANSFER_DONE && i == count - 1;
      if (outcome == TRANSFER_DONE && !find_cookie (buffer->data + planes[i].host_offset, lag))
        outcome = TRANSFER_FAILED;
      lags[i] = *lag;
    }
  }

  for (guint i = count; i-- > 0;) {
    CxPiece *plane = &planes[i];

    if (outcome == TRANSFER_DONE)
      plane->host_offset += lags[i];
    else if (cx_direct_check (self, NULL))
      cx_memory_read (self, plane->card_address, buffer->data + plane->host_offset, plane->size);
    put_word (buffer->data + plane->host_offset, first_words[i]);
    /* A cookie left behind could be taken for that of a later chunk. */
    cx_direct_write_through (self, plane->card_address, 0);
  }
  if (outcome == TRANSFER_DONE)
    return CX_FETCHED_BY_DMA;
  if (!cx_direct_is_present (self) || !cx_direct_check (self, NULL))
    return CX_NOT_FETCHED;
  return released ? CX_FETCHED_BY_DMA : CX_FETCHED_BY_HAND;
}
