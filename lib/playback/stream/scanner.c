/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/scanner.h"

#define READ_SIZE (32 << 10)

struct CxScanner {
  const CxSource *source;
  CxDemux *demux;
  CxTimeline *timeline;
  guint64 offset;
  guint64 limit;
  gboolean all_read;
  gboolean ended;
};

CxScanner *
cx_scanner_new (const CxSource *source, const CxEntryPoint *entry, guint64 limit)
{
  CxScanner *self = g_new (CxScanner, 1);

  *self = (CxScanner){
    .source = source,
    .demux = cx_demux_new (source->program),
    .timeline = cx_timeline_new (entry),
    .offset = entry ? entry->offset : 0,
    .limit = limit,
  };
  if (entry)
    cx_demux_restart (self->demux, entry->offset, &entry->choice);
  return self;
}

void
cx_scanner_free (CxScanner *self)
{
  cx_timeline_free (self->timeline);
  cx_demux_free (self->demux);
  g_free (self);
}

static gboolean
read_more (CxScanner *self, GError **error)
{
  g_autoptr (GBytes) bytes =
      self->source->read (self->offset, READ_SIZE, self->source->user_data, error);

  if (!bytes)
    return FALSE;

  const gsize size = g_bytes_get_size (bytes);

  cx_demux_push (self->demux, g_bytes_get_data (bytes, NULL), size, CX_NO_TIME);
  self->offset += size;
  self->all_read =
      size == 0 || self->offset >= self->limit || cx_demux_get_report (self->demux)->hopeless;
  if (self->all_read)
    cx_demux_finish (self->demux);
  return TRUE;
}

gboolean
cx_scanner_next (CxScanner *self, CxFrame **frame, GError **error)
{
  CxPacket packet;

  for (;;) {
    *frame = cx_timeline_pop_frame (self->timeline);
    if (*frame ? !(*frame)->dropped : self->ended)
      return TRUE;
    if (*frame) {
      g_clear_pointer (frame, cx_frame_free);
    } else if (cx_demux_next (self->demux, &packet)) {
      CxSidePacket *side_packet;

      cx_timeline_take (self->timeline, &packet);
      while ((side_packet = cx_timeline_pop_side_packet (self->timeline)))
        g_free (side_packet);
    } else if (self->all_read) {
      cx_timeline_finish (self->timeline);
      self->ended = TRUE;
    } else if (!read_more (self, error)) {
      return FALSE;
    }
  }
}

CxStreamChoice
cx_scanner_get_choice (const CxScanner *self)
{
  return cx_demux_get_report (self->demux)->choice;
}
