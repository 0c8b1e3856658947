/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/history.h"

#include "playback/stream/muxer.h"

/* Well beyond what the drivers and the card hold together. */
#define MAX_SIZE (8 << 20)

typedef struct {
  guint64 offset;
  gint64 due;
  CxSequence *sequence;
} Key;

struct CxHistory {
  GByteArray *bytes;
  gint64 start; /* of `bytes`; negative if rewinding has put packs before the stream */
  GQueue keys;
};

static void
key_free (Key *key)
{
  cx_sequence_unref (key->sequence);
  g_free (key);
}

CxHistory *
cx_history_new (void)
{
  CxHistory *self = g_new0 (CxHistory, 1);

  self->bytes = g_byte_array_new ();
  return self;
}

void
cx_history_free (CxHistory *self)
{
  g_queue_clear_full (&self->keys, (GDestroyNotify) key_free);
  g_byte_array_unref (self->bytes);
  g_free (self);
}

void
cx_history_add_key (CxHistory *self, guint64 offset, gint64 due, CxSequence *sequence)
{
  g_queue_push_tail (
      &self->keys, g_memdup2 (&(Key){ offset, due, cx_sequence_ref (sequence) }, sizeof (Key)));
}

static void
drop_before (CxHistory *self, gint64 offset)
{
  const guint size = CLAMP (offset - self->start, 0, (gint64) self->bytes->len);

  if (size > 0)
    g_byte_array_remove_range (self->bytes, 0, size);
  self->start += size;
}

void
cx_history_add_bytes (CxHistory *self, const guint8 *data, gsize size)
{
  g_byte_array_append (self->bytes, data, size);
  if (self->bytes->len > MAX_SIZE)
    drop_before (self, self->start + MAX_SIZE / 2);
  while (self->keys.head && (gint64) ((const Key *) self->keys.head->data)->offset < self->start)
    key_free (g_queue_pop_head (&self->keys));
}

void
cx_history_forget (CxHistory *self, gint64 due)
{
  while (self->keys.length > 1 && ((const Key *) self->keys.head->next->data)->due <= due)
    key_free (g_queue_pop_head (&self->keys));

  const Key *key = g_queue_peek_head (&self->keys);

  /* Seldom, since the rest has to move. */
  if (key && (gint64) key->offset - self->start > self->bytes->len / 2)
    drop_before (self, (gint64) key->offset);
}

gint64
cx_history_rewind (CxHistory *self, GByteArray *unsent, gsize block)
{
  g_autoptr (GByteArray) lead = g_byte_array_new ();
  CxMuxer muxer = { .out = lead };
  const Key *key = g_queue_peek_head (&self->keys);

  if (key) {
    gsize size = 0;
    const guint8 *header = g_bytes_get_data (key->sequence->header, &size);

    drop_before (self, (gint64) key->offset);
    cx_muxer_write (&muxer, CX_PACKET_VIDEO, header, size, CX_PTS_NONE, CX_PTS_NONE);
  }
  cx_muxer_pad_to (&muxer, block, (guint64) self->start % block);
  g_byte_array_append (lead, self->bytes->data, self->bytes->len);
  g_byte_array_prepend (unsent, lead->data, lead->len);
  g_byte_array_set_size (self->bytes, 0);
  self->start -= (gint64) muxer.total;
  return self->start;
}
