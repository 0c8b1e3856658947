/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Feeds a file: straight through, GOP by GOP backwards, or from I frame to I frame. */
#include "playback/feeder.h"
#include "playback/stream/index.h"

#define READ_SIZE (64 << 10)
/* Playing time from one I frame to the next, where there are enough of them. */
#define KEY_INTERVAL 100000000.0

typedef struct {
  CxFeeder *feeder;
  Cx2341xFile *file;
  gint64 start;
  gint64 stop; /* G_MAXINT64 for none */
  GCancellable *cancellable;
} Job;

static gboolean
write_through (const Job *job, GError **error)
{
  const CxSource *source = cx_file_get_source (job->file);
  const CxEntryPoint *entry = NULL;
  const CxEntryPoint *next = NULL;

  if (job->start > 0 && !cx_file_find (job->file, job->start, &entry, &next, error))
    return FALSE;
  cx_feeder_set_range (job->feeder, entry, job->stop);
  for (guint64 offset = entry ? entry->offset : 0; !cx_feeder_has_stopped (job->feeder);) {
    g_autoptr (GBytes) bytes = source->read (offset, READ_SIZE, source->user_data, error);

    if (!bytes)
      return FALSE;

    const gsize size = g_bytes_get_size (bytes);

    if (size == 0)
      break;
    if (!cx_feeder_write (
            job->feeder, g_bytes_get_data (bytes, NULL), size, CX_NO_TIME, job->cancellable, error))
      return FALSE;
    offset += size;
  }
  return TRUE;
}

/* Writes the I frame at `entry`, and the frames after it for as long as they are before `end`. */
static gboolean
write_group (const Job *job, const CxEntryPoint *entry, gint64 end, GError **error)
{
  const CxSource *source = cx_file_get_source (job->file);
  g_autoptr (CxScanner) scanner = cx_scanner_new (source, entry, source->size);

  for (gboolean first = TRUE; first || end > entry->time; first = FALSE) {
    g_autoptr (CxFrame) frame = NULL;

    if (!cx_scanner_next (scanner, &frame, error))
      return FALSE;
    if (!frame || (!first && (frame->time >= end || frame->type == CX_FRAME_I)))
      break;
    if (!cx_feeder_write_frame (job->feeder, g_steal_pointer (&frame), job->cancellable, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
write_backwards (const Job *job, gint64 stride, GError **error)
{
  const CxEntryPoint *entry = NULL;
  const CxEntryPoint *next = NULL;

  for (gint64 end = job->stop; end > job->start;) {
    if (!cx_file_find (job->file, end - 1, &entry, &next, error))
      return FALSE;
    if (entry->time >= end)
      break;
    if (!write_group (job, entry, stride > 0 ? entry->time : end, error))
      return FALSE;
    end = entry->time - stride;
  }
  return TRUE;
}

static gboolean
write_keys (const Job *job, gint64 stride, GError **error)
{
  const CxEntryPoint *entry = NULL;
  const CxEntryPoint *next = NULL;

  if (!cx_file_find (job->file, job->start, &entry, &next, error))
    return FALSE;
  while (entry && entry->time < job->stop) {
    if (!write_group (job, entry, entry->time, error) ||
        !cx_file_find (job->file, entry->time + stride, &entry, &next, error))
      return FALSE;
    entry = next;
  }
  return TRUE;
}

static gboolean
write_range (const Job *job, GError **error)
{
  const Cx2341xRun *run = cx_feeder_get_run (job->feeder);
  const gint64 stride =
      cx_run_wants_keys_only (run) ? (gint64) (ABS (run->rate) * KEY_INTERVAL) : 0;

  if (run->rate < 0)
    return write_backwards (job, stride, error);
  return stride > 0 ? write_keys (job, stride, error) : write_through (job, error);
}

gboolean
cx2341x_playback_write_file (Cx2341xPlayback *self, Cx2341xFile *file, gint64 start, gint64 stop,
    GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (self->feeder, FALSE);

  g_autoptr (GMutexLocker) feeding = g_mutex_locker_new (&self->feed_lock);
  const Job job = { self->feeder, file, start, stop != CX_NO_TIME ? stop : G_MAXINT64,
    cancellable };
  gint64 duration = G_MAXINT64;

  /* A range that holds no picture is no fault of the file's. */
  if (start > 0 || stop != CX_NO_TIME) {
    if (!cx2341x_file_get_duration (file, &duration, error))
      return FALSE;
    self->has_played = TRUE;
  }
  return (start >= duration || write_range (&job, error)) &&
      cx_feeder_finish (self->feeder, cancellable, error);
}
