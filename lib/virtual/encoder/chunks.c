/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chunks wait outside card memory, and are put into it when they are announced. Each stream uses
 * two places in turn, so that retries and the host's last write find theirs untouched. */
#include "virtual/encoder/chunks.h"

#include "virtual/encoder/encoder.h"
#include "virtual/encoder/params.h"

#define PLACES 2
#define HEADER_SIZE 12
#define CHROMA_OFFSET 0x70000
#define ANNOUNCEMENT_WORDS 7
#define RESULT_WORDS 4
#define ENOUGH_CHUNKS 4

#define FETCH_TIMEOUT (2 * CX_SECOND)
#define SHORT_TIMEOUT (100 * CX_MSEC)

typedef struct {
  guint32 base;
  guint32 pitch;
  guint32 header_size;
  gboolean swapped;
  gsize most_bytes; /* that may wait */
} Layout;

/* Each leaves room for a host that reads 33024 bytes past a payload. */
static const Layout layouts[VC_STREAMS] = {
  [VC_STREAM_MPEG] = { 0x190000, 0x40000, 0, TRUE, 4 << 20 },
  [VC_STREAM_YUV] = { 0x400000, 0xB0000, 0, FALSE, 16 << 20 },
  [VC_STREAM_PCM] = { VC_PCM_BUFFERS - CX_DECODER_MEMORY, 0x4000, HEADER_SIZE, FALSE, 256 << 10 },
  [VC_STREAM_VBI] = { VC_VBI_RING, 0x20000, HEADER_SIZE, TRUE, 2 << 20 },
};

/* The chunk that has been announced. */
typedef struct {
  gboolean valid;
  gboolean abandoned; /* nonsense, or of a stopped stream: nobody need fetch it */
  VcStream stream;
  gint64 pts;
  guint32 header; /* where it is, as an offset into BAR0 */
  guint32 ends[2];
  gboolean fetching;
  guint planes_left; /* a bit for each */
} Offer;

struct VcChunks {
  VcCard *card;
  VcTimerFunc changed;
  VcTimer timeout;
  GQueue waiting;
  gsize waiting_bytes[VC_STREAMS];
  guint turns[VC_STREAMS];
  Offer offer;
  guint32 announcement[ANNOUNCEMENT_WORDS];
  guint32 result[RESULT_WORDS];
  guint32 last_mpeg_size;
  gboolean ended;
  guint faults;
  guint64 *delivered;
  guint64 *lost;
};

VcChunk *
vc_chunk_new (VcStream stream, gsize size, gint64 pts)
{
  VcChunk *chunk = g_malloc (sizeof *chunk + size);

  chunk->stream = stream;
  chunk->size = size;
  chunk->pts = pts & VC_PTS_MASK;
  return chunk;
}

static guint32
get_interrupt (VcStream stream)
{
  return stream == VC_STREAM_VBI ? CX_IRQ_VBI_READY : CX_IRQ_CHUNK_READY;
}

static void
announce (VcChunks *self, const guint32 words[ANNOUNCEMENT_WORDS])
{
  VcCard *card = self->card;

  vc_trace (card, "chunk", "%u 0x%08x %u", words[0], words[1], words[2]);
  if (words[0] == VC_STREAM_VBI) {
    vc_memory_set (card, VC_VBI_RING - 4, words[1]);
  } else {
    memcpy (self->announcement, words, sizeof self->announcement);
    vc_mailbox_post (card, VC_ENCODER, CX_MAILBOX_TRANSFER_SLOT, words, ANNOUNCEMENT_WORDS);
  }
  vc_irq_raise (card, get_interrupt (words[0]));
  if (self->offer.abandoned)
    vc_timer_set (card, &self->timeout, card->now + SHORT_TIMEOUT);
  else if (!vc_waits_for_host (card))
    vc_timer_set (card, &self->timeout, card->now + FETCH_TIMEOUT);
}

/* The real chunk follows, so a host that refuses this one loses nothing. */
static gboolean
announce_nonsense (VcChunks *self, const VcChunk *next)
{
  static const guint32 offsets[] = { 0xFFFFFF00, CX_MEMORY_SIZE - 16, CX_REGISTERS };
  static const guint32 sizes[] = { 0x7FFFFFFC, 0xFFFFFFFC, CX_MEMORY_SIZE };
  guint32 words[ANNOUNCEMENT_WORDS] = { next->stream, layouts[next->stream].base, next->size };

  if (vc_fault_take (self->card, VC_FAULT_BAD_OFFSET))
    words[1] = offsets[self->faults++ % G_N_ELEMENTS (offsets)];
  else if (next->stream != VC_STREAM_VBI && vc_fault_take (self->card, VC_FAULT_BAD_SIZE))
    words[2] = sizes[self->faults++ % G_N_ELEMENTS (sizes)];
  else
    return FALSE;
  self->offer = (Offer){ .valid = TRUE, .abandoned = TRUE, .stream = next->stream };
  announce (self, words);
  return TRUE;
}

static guint32
store (VcCard *card, guint32 address, const guint8 *data, guint32 size, gboolean swapped)
{
  guint8 *to = vc_memory (card, address, size);

  if (swapped)
    vc_copy_swapped (to, data, size);
  else
    memcpy (to, data, size);
  return address + size;
}

static void
offer_chunk (VcChunks *self, const VcChunk *chunk)
{
  static const guint32 lags[] = { 128, 4, 252, 64 };
  VcCard *card = self->card;
  const Layout *layout = &layouts[chunk->stream];
  guint32 place = layout->base + self->turns[chunk->stream]++ % PLACES * layout->pitch;
  gboolean with_decoder = chunk->stream == VC_STREAM_PCM && card->memory[VC_DECODER];
  guint32 header = place + (with_decoder ? CX_DECODER_MEMORY : CX_ENCODER_MEMORY);
  guint32 size = chunk->stream == VC_STREAM_YUV ? chunk->size / 3 * 2 : chunk->size;
  guint32 words[ANNOUNCEMENT_WORDS] = { chunk->stream, place, size + layout->header_size };
  Offer *offer = &self->offer;

  *offer = (Offer){ .valid = TRUE, .stream = chunk->stream, .pts = chunk->pts, .header = header };
  offer->ends[0] = store (card, header + layout->header_size, chunk->data, size, layout->swapped);
  offer->ends[1] = offer->ends[0];
  if (layout->header_size > 0) {
    guint32 at = header + (chunk->stream == VC_STREAM_VBI ? 4 : 0);

    vc_memory_set (card, at, chunk->pts >> 32);
    vc_memory_set (card, at + 4, (guint32) chunk->pts);
  } else if (chunk->stream == VC_STREAM_YUV) {
    words[3] = place + CHROMA_OFFSET;
    words[4] = chunk->size - size;
    words[5] = chunk->pts >> 32;
    words[6] = (guint32) chunk->pts;
    offer->ends[1] = store (card, words[3], chunk->data + size, words[4], FALSE);
  } else {
    self->last_mpeg_size = size;
    self->ended = FALSE;
  }
  if (vc_fault_take (card, VC_FAULT_DMA_OFFSET))
    vc_dma_set_lag (card, lags[self->faults++ % G_N_ELEMENTS (lags)]);
  announce (self, words);
}

static void
offer_next (VcChunks *self)
{
  while (!self->offer.valid && self->waiting.length > 0) {
    VcChunk *chunk = g_queue_peek_head (&self->waiting);

    if (chunk->size == 0) {
      self->ended = TRUE;
      vc_irq_raise (self->card, CX_IRQ_END_OF_STREAM);
    } else if (announce_nonsense (self, chunk)) {
      return;
    } else {
      offer_chunk (self, chunk);
    }
    self->waiting_bytes[chunk->stream] -= chunk->size;
    g_free (g_queue_pop_head (&self->waiting));
  }
}

static void
end_offer (VcChunks *self, guint64 *counter)
{
  *counter += !self->offer.abandoned;
  self->offer.valid = FALSE;
  vc_timer_cancel (self->card, &self->timeout);
  offer_next (self);
  self->changed (self->card);
}

static void
time_out (VcCard *card)
{
  VcChunks *self = card->encoder->chunks;
  guint32 interrupt = get_interrupt (self->offer.stream);

  /* A host that is only late may be about to read the announcement, which must not change then. */
  if (vc_register (card, CX_REG_IRQ_STATUS) & ~vc_register (card, CX_REG_IRQ_MASK) & interrupt) {
    vc_timer_set (card, &self->timeout, card->now + SHORT_TIMEOUT);
    return;
  }
  vc_trace (card, "chunk-timeout", "%u", self->offer.stream);
  vc_irq_clear (card, interrupt);
  end_offer (self, self->lost);
}

static gboolean
has_room (const VcChunks *self, VcStream stream)
{
  return vc_waits_for_host (self->card) ||
      self->waiting_bytes[stream] <= layouts[stream].most_bytes;
}

void
vc_chunks_push (VcChunks *self, VcChunk *chunk)
{
  vc_faults_begin (self->card);
  if (chunk->size > 0 &&
      (!has_room (self, chunk->stream) || vc_fault_take (self->card, VC_FAULT_LOST_CHUNK))) {
    vc_trace (self->card, "overrun", "%u %u", chunk->stream, chunk->size);
    ++*self->lost;
    g_free (chunk);
    return;
  }
  self->waiting_bytes[chunk->stream] += chunk->size;
  g_queue_push_tail (&self->waiting, chunk);
  offer_next (self);
}

gboolean
vc_chunks_is_empty (const VcChunks *self)
{
  return !self->offer.valid;
}

gboolean
vc_chunks_is_full (const VcChunks *self)
{
  return vc_waits_for_host (self->card) && self->waiting.length >= ENOUGH_CHUNKS;
}

static void
drop_waiting (VcChunks *self, VcStream stream)
{
  for (guint left = self->waiting.length; left > 0; left--) {
    VcChunk *chunk = g_queue_pop_head (&self->waiting);

    if (chunk->stream == stream)
      g_free (chunk);
    else
      g_queue_push_tail (&self->waiting, chunk);
  }
  self->waiting_bytes[stream] = 0;
}

void
vc_chunks_drop_stream (VcChunks *self, VcStream stream)
{
  drop_waiting (self, stream);
  if (self->offer.valid && self->offer.stream == stream && !self->offer.abandoned) {
    self->offer.abandoned = TRUE;
    vc_timer_set (self->card, &self->timeout, self->card->now + SHORT_TIMEOUT);
  }
}

void
vc_chunks_clear (VcChunks *self)
{
  for (VcStream stream = 0; stream < VC_STREAMS; stream++)
    drop_waiting (self, stream);
  self->offer.valid = FALSE;
  self->ended = FALSE;
  vc_timer_cancel (self->card, &self->timeout);
  vc_irq_clear (self->card, CX_IRQ_CHUNK_READY | CX_IRQ_END_OF_STREAM | CX_IRQ_VBI_READY);
}

static void
follow_fetch (Offer *offer, const VcTransfer *transfer)
{
  if (transfer->address - offer->header <= layouts[offer->stream].header_size) {
    offer->fetching = TRUE;
    offer->planes_left = 3;
  }
  for (guint plane = 0; plane < G_N_ELEMENTS (offer->ends); plane++) {
    if (offer->ends[plane] - 1 - transfer->address < transfer->size)
      offer->planes_left &= ~(1U << plane);
  }
  /* After an error the host has to start again from the first element. */
  if (transfer->failed)
    offer->fetching = FALSE;
}

void
vc_chunks_transferred (VcChunks *self, const VcTransfer *transfer)
{
  Offer *offer = &self->offer;

  if (!transfer->to_host)
    return;
  if (offer->valid && offer->header != 0)
    follow_fetch (offer, transfer);
  if (!transfer->last)
    return;
  self->result[0] = CX_DMA_TO_CARD | CX_DMA_TO_HOST | (transfer->failed ? CX_DMA_TO_HOST_ERROR : 0);
  self->result[1] = offer->stream;
  self->result[2] = (guint32) offer->pts;
  self->result[3] = offer->pts >> 32;
  vc_mailbox_post (self->card, VC_ENCODER, CX_MAILBOX_DMA_RESULT_SLOT, self->result, RESULT_WORDS);
  if (offer->valid && offer->fetching && offer->planes_left == 0)
    end_offer (self, self->delivered);
}

/* No command releases a VBI block that the host copies by itself. */
void
vc_chunks_memory_read (VcChunks *self, guint32 address)
{
  if (self->offer.valid && self->offer.stream == VC_STREAM_VBI &&
      address + 4 == self->offer.ends[0])
    end_offer (self, self->delivered);
}

static void
schedule_transfer (VcChunks *self, guint32 list, guint32 stream)
{
  VcCard *card = self->card;

  if (list != 0) {
    vc_register_set (card, CX_REG_DMA_STATUS, vc_dma_run_list (card, TRUE, list));
    vc_irq_raise (card, CX_IRQ_DMA_TO_HOST_DONE);
  } else if (self->offer.valid && self->offer.stream == stream) {
    end_offer (self, self->delivered);
  }
}

gboolean
vc_chunks_command (VcChunks *self, CxCommand *command)
{
  const VcChunk *next = g_queue_peek_head (&self->waiting);

  switch (command->code) {
    case CX_ENC_SCHED_DMA_TO_HOST:
      schedule_transfer (self, command->data[0], command->data[2]);
      return TRUE;
    case CX_ENC_GET_SEQ_END:
      command->data[0] = self->ended || (next && next->size == 0);
      command->data[1] = command->data[0] ? self->last_mpeg_size : 0;
      return TRUE;
    case CX_ENC_GET_PREV_DMA_INFO_MB_10:
      memcpy (command->data, self->announcement, sizeof self->announcement);
      return TRUE;
    case CX_ENC_GET_PREV_DMA_INFO_MB_9:
      memcpy (command->data, self->result, sizeof self->result);
      return TRUE;
    default:
      return FALSE;
  }
}

VcChunks *
vc_chunks_new (VcCard *card, VcTimerFunc changed)
{
  VcChunks *self = g_new0 (VcChunks, 1);

  self->card = card;
  self->changed = changed;
  self->delivered = vc_stat (card, "chunks");
  self->lost = vc_stat (card, "lost-chunks");
  vc_timer_init (card, &self->timeout, time_out);
  return self;
}

void
vc_chunks_free (VcChunks *self)
{
  g_queue_clear_full (&self->waiting, g_free);
  g_free (self);
}
