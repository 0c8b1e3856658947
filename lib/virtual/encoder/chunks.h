/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands captured data to the host, one chunk at a time (docs/hardware/core-and-encoder.md, section
 * 8). Making and freeing a chunk needs no lock; all else does. */
#pragma once

#include "virtual/core.h"

/* The first three are the firmware's numbers. */
typedef enum {
  VC_STREAM_MPEG,
  VC_STREAM_YUV,
  VC_STREAM_PCM,
  VC_STREAM_VBI,
  VC_STREAMS,
} VcStream;

enum {
  VC_MAX_MPEG_CHUNK = 0x30000,
  VC_MAX_VBI_CHUNK = 0x10000,
  VC_VBI_RING = 0x2FEA04,
  VC_VBI_RING_BLOCKS = 2,
  VC_PROGRAM_INDEX = 0x180150,
};

/* Data in the order that the host is to end up with. An empty MPEG chunk ends the stream. */
typedef struct {
  VcStream stream;
  guint32 size; /* a multiple of 4; for YUV both planes, luma first */
  gint64 pts;
  guint8 data[];
} VcChunk;

/* Free it with g_free(). */
VcChunk *vc_chunk_new (VcStream stream, gsize size, gint64 pts);

typedef struct VcChunks VcChunks;

/* `changed` is called when a chunk has left. */
VcChunks *vc_chunks_new (VcCard *card, VcTimerFunc changed);
void vc_chunks_free (VcChunks *self);

/* Takes the chunk over. It is lost if the host is too far behind, except at speed=max. */
void vc_chunks_push (VcChunks *self, VcChunk *chunk);
gboolean vc_chunks_is_empty (const VcChunks *self);
/* speed=max: the host has enough to do, so sources should wait for `changed`. */
gboolean vc_chunks_is_full (const VcChunks *self);
/* The stream has been stopped. A chunk already announced can be fetched for a moment longer. */
void vc_chunks_drop_stream (VcChunks *self, VcStream stream);
/* Forgets everything, and withdraws the interrupts. */
void vc_chunks_clear (VcChunks *self);

void vc_chunks_transferred (VcChunks *self, const VcTransfer *transfer);
/* The host's CPU has read this address. */
void vc_chunks_memory_read (VcChunks *self, guint32 address);
/* SCHED_DMA_TO_HOST, GET_SEQ_END and the two GET_PREV_DMA_INFO; FALSE for any other. */
gboolean vc_chunks_command (VcChunks *self, CxCommand *command);
