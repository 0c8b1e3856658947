/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Packets, and their memory: slices of large slabs, which are used again once all their packets are
 * freed, so that a steady recording touches no new pages. */
#pragma once

#include <cx2341x/capture.h>

typedef struct CxSlab CxSlab;
typedef struct CxPacketPool CxPacketPool;

typedef struct {
  Cx2341xPacket public;
  CxSlab *slab;
  GArray *index;
  gsize chroma_at; /* video */
} CxPacket;

/* One thread at a time makes packets; any may free them, even after the pool. */
CxPacketPool *cx_packet_pool_new (gsize slab_size);
void cx_packet_pool_free (CxPacketPool *pool);

/* An empty packet that can grow by at least `room`. It takes a reference to `settings`, which must
 * be in an atomic reference-counted box. */
CxPacket *cx_packet_new (CxPacketPool *pool, gsize room, const Cx2341xSettings *settings);
/* Lengthens the pool's newest packet and returns the new bytes, or NULL if its slab is full. */
guint8 *cx_packet_grow (CxPacket *self, gsize size);
void cx_packet_add_index_entry (CxPacket *self, const Cx2341xIndexEntry *entry);
