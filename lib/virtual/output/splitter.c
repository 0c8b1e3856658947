/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/splitter.h"

typedef struct {
  gsize offset;
  VcStamp stamp;
} Mark;

void
vc_splitter_init (VcSplitter *self)
{
  *self = (VcSplitter){ g_byte_array_new (), g_array_new (FALSE, FALSE, sizeof (Mark)), 0 };
}

void
vc_splitter_clear (VcSplitter *self)
{
  g_byte_array_unref (self->bytes);
  g_array_unref (self->marks);
}

void
vc_splitter_append (VcSplitter *self, const VcPacket *packet)
{
  Mark mark = { self->bytes->len, packet->stamp };

  if (packet->size == 0)
    return;
  if (mark.stamp.time != VC_NO_TIME)
    g_array_append_val (self->marks, mark);
  g_byte_array_append (self->bytes, packet->payload, packet->size);
}

static guint
count_marks_up_to (const VcSplitter *self, gsize offset)
{
  guint count = 0;

  while (count < self->marks->len && g_array_index (self->marks, Mark, count).offset <= offset)
    count++;
  return count;
}

VcStamp
vc_splitter_take_stamp (VcSplitter *self, gsize offset)
{
  guint count = count_marks_up_to (self, offset);
  VcStamp stamp = { VC_NO_TIME, self->epoch };

  if (count > 0) {
    stamp = g_array_index (self->marks, Mark, count - 1).stamp;
    self->epoch = stamp.epoch;
    g_array_remove_range (self->marks, 0, count);
  }
  return stamp;
}

void
vc_splitter_drop (VcSplitter *self, gsize size)
{
  guint passed = count_marks_up_to (self, size);

  if (passed > 1)
    g_array_remove_range (self->marks, 0, passed - 1);
  for (guint i = 0; i < self->marks->len; i++) {
    Mark *mark = &g_array_index (self->marks, Mark, i);

    mark->offset -= MIN (mark->offset, size);
  }
  g_byte_array_remove_range (self->bytes, 0, size);
}
