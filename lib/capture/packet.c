/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/packet.h"

#include "video/tiles.h"

#define ALIGNMENT 16
#define MAX_SPARE_SLABS 6

struct CxSlab {
  gatomicrefcount references;
  CxPacketPool *pool;
  gsize size;
  gsize used;
  guint8 *bytes;
};

/* In an atomic reference-counted box, which every slab in use holds. */
struct CxPacketPool {
  gsize slab_size;
  CxSlab *current;
  GMutex lock;
  CxSlab *spare[MAX_SPARE_SLABS];
  guint spare_count;
};

static void
free_slab (CxSlab *slab)
{
  g_free (slab->bytes);
  g_free (slab);
}

static void
clear_pool (gpointer data)
{
  CxPacketPool *pool = data;

  for (guint i = 0; i < pool->spare_count; i++)
    free_slab (pool->spare[i]);
  g_mutex_clear (&pool->lock);
}

static void
release_slab (CxSlab *slab)
{
  CxPacketPool *pool = slab->pool;

  if (!g_atomic_ref_count_dec (&slab->references))
    return;
  g_mutex_lock (&pool->lock);
  if (slab->size == pool->slab_size && pool->spare_count < MAX_SPARE_SLABS)
    pool->spare[pool->spare_count++] = g_steal_pointer (&slab);
  g_mutex_unlock (&pool->lock);
  if (slab)
    free_slab (slab);
  g_atomic_rc_box_release_full (pool, clear_pool);
}

static CxSlab *
take_slab (CxPacketPool *pool, gsize room)
{
  CxSlab *slab = NULL;

  g_mutex_lock (&pool->lock);
  if (room <= pool->slab_size && pool->spare_count > 0)
    slab = pool->spare[--pool->spare_count];
  g_mutex_unlock (&pool->lock);

  if (!slab) {
    slab = g_new (CxSlab, 1);
    slab->size = MAX (room, pool->slab_size);
    slab->bytes = g_malloc (slab->size);
  }
  g_atomic_ref_count_init (&slab->references);
  slab->pool = g_atomic_rc_box_acquire (pool);
  slab->used = 0;
  return slab;
}

CxPacketPool *
cx_packet_pool_new (gsize slab_size)
{
  CxPacketPool *pool = g_atomic_rc_box_new0 (CxPacketPool);

  pool->slab_size = slab_size;
  g_mutex_init (&pool->lock);
  return pool;
}

void
cx_packet_pool_free (CxPacketPool *pool)
{
  g_clear_pointer (&pool->current, release_slab);
  g_atomic_rc_box_release_full (pool, clear_pool);
}

CxPacket *
cx_packet_new (CxPacketPool *pool, gsize room, const Cx2341xSettings *settings)
{
  CxPacket *self = g_new0 (CxPacket, 1);
  CxSlab *slab = pool->current;

  if (slab)
    slab->used = (slab->used + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (!slab || slab->used + room > slab->size) {
    g_clear_pointer (&pool->current, release_slab);
    slab = pool->current = take_slab (pool, room);
  }
  g_atomic_ref_count_inc (&slab->references);
  self->slab = slab;
  self->public.data = slab->bytes + slab->used;
  self->public.settings = g_atomic_rc_box_acquire ((gpointer) settings);
  return self;
}

guint8 *
cx_packet_grow (CxPacket *self, gsize size)
{
  CxSlab *slab = self->slab;

  if (size > slab->size - slab->used)
    return NULL;
  slab->used += size;
  self->public.size += size;
  return slab->bytes + slab->used - size;
}

void
cx_packet_add_index_entry (CxPacket *self, const Cx2341xIndexEntry *entry)
{
  if (!self->index)
    self->index = g_array_new (FALSE, FALSE, sizeof *entry);
  g_array_append_vals (self->index, entry, 1);
  self->public.index = (const Cx2341xIndexEntry *) self->index->data;
  self->public.index_length = self->index->len;
}

void
cx2341x_packet_read_picture (const Cx2341xPacket *packet, const Cx2341xPicture *picture)
{
  const CxPacket *self = (const CxPacket *) packet;

  g_return_if_fail (self->chroma_at > 0);
  g_return_if_fail (
      picture->width <= cx2341x_settings_get (packet->settings, CX2341X_SETTING_WIDTH) &&
      picture->height <= cx2341x_settings_get (packet->settings, CX2341X_SETTING_HEIGHT));
  cx_untile (packet->data, packet->data + self->chroma_at, picture);
}

void
cx2341x_packet_free (Cx2341xPacket *packet)
{
  CxPacket *self = (CxPacket *) packet;

  release_slab (self->slab);
  g_atomic_rc_box_release ((gpointer) packet->settings);
  g_clear_pointer (&packet->stream_header, g_bytes_unref);
  g_clear_pointer (&self->index, g_array_unref);
  g_free (self);
}
