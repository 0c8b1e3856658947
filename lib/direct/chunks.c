/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the encoder's announcements to the sinks (docs/hardware/core-and-encoder.md, 8). */
#include "direct/capture.h"
#include "direct/word-swap.h"

enum {
  ANNOUNCEMENT_WORDS = 7,
  HEADER_SIZE = 12, /* before PCM and VBI data */
};

static gboolean
add_plane (CxWaitingChunk *chunk, guint32 memory, guint32 offset, guint32 size)
{
  const CxPiece *first = &chunk->planes[0];
  const guint32 used = chunk->plane_count > 0 ? first->size : 0;

  /* Nothing lies in the firmware's own image, and the cookie would damage it. */
  if (size == 0 || size % 4 != 0 || size > CX_MAX_CHUNK_SIZE - used ||
      !cx_memory_has (offset, size) ||
      offset < (memory == CX_ENCODER_MEMORY ? CX_ENCODER_FIRMWARE_SIZE : CX_MAILBOX_SEARCH_STEP)) {
    chunk->plane_count = 0;
    return FALSE;
  }
  chunk->planes[chunk->plane_count++] =
      (CxPiece){ used > 0 ? (used + 255) / 256 * 256 + CX_DMA_SLACK : 0, memory + offset, size };
  return TRUE;
}

static gint64
read_pts (const CxDirect *self, guint32 address)
{
  const guint32 high = cx_bus_read (self->bus, address);

  return cx_join_pts (high, cx_bus_read (self->bus, address + 4));
}

static void
enqueue (CxFlow *flow, CxWaitingChunk chunk)
{
  if (!flow->open)
    return;
  chunk.after_loss = flow->overflowed;
  flow->overflowed = flow->waiting_count == CX_MAX_WAITING_CHUNKS;
  if (!flow->overflowed)
    flow->waiting[(flow->first_waiting + flow->waiting_count++) % CX_MAX_WAITING_CHUNKS] = chunk;
}

static void
take_announcement (CxDirect *self)
{
  const guint32 pcm_memory = cx_direct_is_cx23415 (self) ? CX_DECODER_MEMORY : CX_ENCODER_MEMORY;
  CxWaitingChunk chunk = { .pts = CX_NO_PTS };
  guint32 words[ANNOUNCEMENT_WORDS];

  for (guint i = 0; i < ANNOUNCEMENT_WORDS; i++)
    words[i] =
        cx_bus_read (self->bus, cx_mailbox_word (self, CX_ENCODER, CX_MAILBOX_TRANSFER_SLOT, i));
  if (words[0] > CX_STREAM_PCM || words[1] == 0 || words[2] == 0)
    return;

  if (words[0] == CX_STREAM_PCM) {
    if (cx_memory_has (words[1], HEADER_SIZE) &&
        add_plane (&chunk, pcm_memory, words[1] + HEADER_SIZE, words[2] - HEADER_SIZE))
      chunk.pts = read_pts (self, pcm_memory + words[1]);
  } else if (add_plane (&chunk, CX_ENCODER_MEMORY, words[1], words[2]) &&
      words[0] == CX_STREAM_YUV) {
    add_plane (&chunk, CX_ENCODER_MEMORY, words[3], words[4]);
    chunk.pts = cx_join_pts (words[5], words[6]);
  }
  enqueue (&self->capture->flows[words[0]], chunk);
}

static void
take_vbi_announcement (CxDirect *self)
{
  CxCapture *capture = self->capture;
  const CxVbiLayout layout = cx_vbi_get_layout (&capture->vbi_format);
  const guint32 block = capture->vbi_ring != 0 ? cx_bus_read (self->bus, capture->vbi_ring - 4) : 0;
  CxWaitingChunk chunk = { .pts = CX_NO_PTS };

  if (block == 0)
    return;
  if (cx_memory_has (block, HEADER_SIZE) &&
      add_plane (&chunk, CX_ENCODER_MEMORY, block + HEADER_SIZE, layout.lines * layout.line_size))
    chunk.pts = read_pts (self, block + 4);
  enqueue (&capture->flows[CX_STREAM_VBI], chunk);
}

void
cx_capture_take_interrupts (CxDirect *self, guint32 interrupts)
{
  if (interrupts & CX_IRQ_CHUNK_READY)
    take_announcement (self);
  if (interrupts & CX_IRQ_VBI_READY)
    take_vbi_announcement (self);
  if (interrupts & CX_IRQ_END_OF_STREAM)
    self->capture->flows[CX_STREAM_MPEG].ending = TRUE;
}

static void
deliver (CxDirect *self, CxStream stream, const CxWaitingChunk *fetched)
{
  CxCapture *capture = self->capture;
  CxFlow *flow = &capture->flows[stream];
  guint8 *data = capture->buffer.data + fetched->planes[0].host_offset;
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];
  CxChunk chunk = { .data = data,
    .size = fetched->planes[0].size,
    .pts = fetched->pts,
    .after_loss = flow->after_loss || fetched->after_loss,
    .restarted = flow->restarted };

  if (stream == CX_STREAM_MPEG || stream == CX_STREAM_VBI)
    cx_swap_words (data, chunk.size);
  if (stream == CX_STREAM_YUV) {
    chunk.chroma = capture->buffer.data + fetched->planes[1].host_offset;
    chunk.chroma_size = fetched->planes[1].size;
  } else if (stream == CX_STREAM_VBI && capture->vbi_format.sliced) {
    chunk.data = (const guint8 *) lines;
    chunk.size = cx_vbi_extract_sliced (&capture->vbi_format, data, lines) * sizeof *lines;
  } else if (stream == CX_STREAM_VBI) {
    chunk.size = cx_vbi_extract_raw (&capture->vbi_format, data);
  }

  flow->after_loss = flow->restarted = FALSE;
  flow->has_delivered = TRUE;
  flow->sink->chunk (flow->user_data, &chunk);
}

static gboolean
serve_flow (CxDirect *self, CxStream stream)
{
  CxFlow *flow = &self->capture->flows[stream];

  if (flow->waiting_count == 0)
    return FALSE;

  CxWaitingChunk chunk = flow->waiting[flow->first_waiting];
  CxFetchResult result = CX_FETCHED_BY_HAND;

  if (flow->sink != NULL && self->bus->waits_for_host &&
      !flow->sink->has_room (flow->user_data, chunk.planes[0].size + chunk.planes[1].size))
    return FALSE;
  flow->first_waiting = (flow->first_waiting + 1) % CX_MAX_WAITING_CHUNKS;
  flow->waiting_count--;

  if (chunk.plane_count > 0)
    result =
        cx_dma_fetch (self, &self->capture->buffer, chunk.planes, chunk.plane_count, &flow->lag);
  if (result == CX_FETCHED_BY_HAND && stream != CX_STREAM_VBI)
    cx_mailbox_post (self, CX_COMMAND (CX_ENC_SCHED_DMA_TO_HOST, 0, 0, stream));
  if (chunk.plane_count == 0 || result == CX_NOT_FETCHED)
    flow->after_loss = TRUE;
  else if (flow->sink != NULL)
    deliver (self, stream, &chunk);
  return TRUE;
}

static void
end_flow (CxFlow *flow, const GError *error)
{
  const CxCaptureSink *sink = g_steal_pointer (&flow->sink);

  if (sink != NULL)
    sink->ended (flow->user_data, error);
}

gboolean
cx_capture_is_delivering (const CxDirect *self)
{
  const CxFlow *mpeg = &self->capture->flows[CX_STREAM_MPEG];

  return mpeg->waiting_count > 0 && mpeg->waiting[mpeg->first_waiting].plane_count > 0;
}

gboolean
cx_capture_serve (CxDirect *self)
{
  CxFlow *mpeg = &self->capture->flows[CX_STREAM_MPEG];

  if (mpeg->ending || mpeg->waiting_count > 0) {
    g_mutex_lock (&self->lock);
    self->mpeg_flowed = TRUE;
    g_mutex_unlock (&self->lock);
  }
  if (mpeg->ending && mpeg->waiting_count == 0)
    end_flow (mpeg, NULL);

  /* VBI never goes while MPEG could: the firmware can take the end of one for the other's. */
  return serve_flow (self, CX_STREAM_MPEG) || serve_flow (self, CX_STREAM_VBI) ||
      serve_flow (self, CX_STREAM_PCM) || serve_flow (self, CX_STREAM_YUV);
}

void
cx_capture_fail (CxDirect *self, const GError *error)
{
  for (CxStream stream = 0; stream < CX_STREAM_COUNT; stream++)
    end_flow (&self->capture->flows[stream], error);
}
