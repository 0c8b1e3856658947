/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The backend's thread hands over data here. */
#include "capture/capture-private.h"
#include "video/tiles.h"

#include <string.h>

#define SAMPLE_PAIR_SIZE 4
/* Less than any raw chunk lasts. */
#define PTS_TOLERANCE (CX_PTS_HZ / 50)
/* How far a card that waits for the host may get ahead of the reader: in bytes, by half the buffer
 * size or these, and in time. Short enough that the reader's actions soon show. */
#define MPEG_HEAD_START (512 << 10)
#define HEAD_START CX_SECOND
/* The same while the reader looks out for the end of the signal. */
#define WATCHED_HEAD_START (CX_SECOND / 4)
/* The same while another stream's reader has nothing. A muxer may be holding this stream up until
 * an encoder with a long look-ahead has had enough of that one. */
#define LONG_HEAD_START (10 * CX_SECOND)
/* Host time for which it waits for the other sources of a pipeline to start. */
#define START_PATIENCE (2 * CX_SECOND)

static gboolean
any_capture_runs (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    const Cx2341xCapture *capture = self->feeds[i].capture;

    if (cx_capture_is_active (capture) && capture->paused_at == 0)
      return TRUE;
  }
  return FALSE;
}

gboolean
cx_hub_is_halted (const CxHub *self)
{
  return !any_capture_runs (self) &&
      (self->backend->info.capabilities & (CX2341X_CAN_PAUSE_CAPTURE | CX2341X_CAN_WAIT));
}

gboolean
cx_hub_works_in_batches (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    const Cx2341xCapture *capture = self->feeds[i].capture;

    if (capture && (i != CX_STREAM_MPEG || capture->signal_timeout > 0))
      return FALSE;
  }
  return self->clock.free_running;
}

static gboolean
is_ahead (Cx2341xCapture *self, guint64 bytes, gint64 time)
{
  const Cx2341xPacket *oldest = g_queue_peek_head (&self->packets);

  return oldest &&
      (self->stats[CX2341X_STAT_WAITING_BYTES] > bytes || self->last_time - oldest->time > time);
}

static gboolean
someone_is_starved (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    const Cx2341xCapture *capture = self->feeds[i].capture;

    if (cx_capture_is_active (capture) && capture->paused_at == 0 && capture->starved)
      return TRUE;
  }
  return FALSE;
}

static gboolean
someone_is_about_to_start (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    const Cx2341xCapture *capture = self->feeds[i].capture;

    if (capture && !capture->started && !capture->ended)
      return cx_host_time () < self->last_start + START_PATIENCE;
  }
  return FALSE;
}

CxRecorder *
cx_hub_get_recorder (const CxHub *self)
{
  const Cx2341xCapture *capture = self->feeds[CX_STREAM_MPEG].capture;

  return cx_capture_is_active (capture) ? capture->recorder : NULL;
}

/* `divisor` shortens the usual head start. */
static gboolean
must_wait (const CxFeed *self, guint divisor)
{
  const CxHub *hub = self->hub;
  Cx2341xCapture *capture = self->capture;

  /* A restart needs the end of the GOP, whoever is full, and nothing after that. */
  if (hub->cutting)
    return !cx_hub_get_recorder (hub) || cx_recorder_is_idle (cx_hub_get_recorder (hub));
  if (!any_capture_runs (hub) || someone_is_about_to_start (hub))
    return TRUE;
  if (!cx_capture_is_active (capture) || capture->paused_at != 0)
    return FALSE;
  if (someone_is_starved (hub))
    return is_ahead (capture, (guint64) capture->buffer_size + CX_GOP_ALLOWANCE, LONG_HEAD_START);

  const gsize most =
      MIN (capture->buffer_size / 2, capture->recorder ? MPEG_HEAD_START : G_MAXSIZE);
  const gint64 longest = capture->signal_timeout > 0 ? WATCHED_HEAD_START : HEAD_START;
  return is_ahead (capture, most / divisor, longest / divisor);
}

gboolean
cx_hub_end_stalls (CxHub *self)
{
  gboolean ended = FALSE;

  /* Going on at the very limit would wake the card for every packet. */
  for (CxFeed *feed = self->feeds; feed < self->feeds + CX_STREAM_COUNT; feed++) {
    if (feed->stalled && !must_wait (feed, 2)) {
      feed->stalled = FALSE;
      ended = TRUE;
    }
  }
  return ended;
}

static gboolean
has_room (gpointer user_data, G_GNUC_UNUSED gsize size)
{
  CxFeed *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->stalled = must_wait (self, 1);
  if (self->stalled && self->capture)
    g_cond_broadcast (&self->capture->changed);
  return !self->stalled;
}

void
cx_feed_break (CxFeed *self, Cx2341xGap gap)
{
  const gboolean restarted = gap != CX2341X_GAP_LOSS;
  CxRecorder *recorder = cx_hub_get_recorder (self->hub);

  if (recorder && self->stream == CX_STREAM_MPEG)
    cx_recorder_break (recorder, restarted);
  if (recorder && self->stream == CX_STREAM_VBI && restarted)
    cx_recorder_drop_vbi (recorder);
  if (restarted || self->clock.alone)
    cx_stream_clock_break (&self->clock, 0);
  if (cx_capture_is_active (self->capture) && self->capture->finishing)
    cx_capture_end (self->capture, NULL);
  if (cx_capture_is_active (self->capture)) {
    cx_capture_open_gap (self->capture, gap);
    self->capture->stats[CX2341X_STAT_RESTARTS] += restarted;
  }
}

/* The host time of a raw chunk, which holds `units` frames or samples. */
static gint64
time_chunk (CxFeed *self, const CxChunk *chunk, gint64 units, gint64 arrival, gint64 *duration)
{
  const Cx2341xSettings *settings = self->hub->settings;
  gint rate = settings->values[CX2341X_SETTING_AUDIO_RATE];
  gint scale = 1;

  if (self->stream != CX_STREAM_PCM)
    cx2341x_norm_get_frame_rate (settings->norm, &rate, &scale);

  const gint64 pts = chunk->pts != CX_NO_PTS ? chunk->pts : self->count * scale * CX_PTS_HZ / rate;
  *duration = units * scale * CX_SECOND / rate;
  self->count += units;
  self->clock.alone = chunk->pts == CX_NO_PTS;
  self->next_pts = pts + cx_pts_from_ns (*duration);
  return cx_stream_clock_observe (&self->clock, &self->hub->clock, pts, self->next_pts, arrival);
}

static CxPacket *
copy_chunk (Cx2341xCapture *capture, const CxChunk *chunk)
{
  const Cx2341xSettings *settings = capture->hub->settings;
  const gint height = settings->values[CX2341X_SETTING_HEIGHT];
  const gboolean is_video = capture->kind == CX2341X_CAPTURE_VIDEO;
  const gsize size = is_video ? cx_tiled_luma_size (height) : chunk->size;
  const gsize chroma_size = is_video ? cx_tiled_chroma_size (height) : 0;

  if (chunk->size < size || (is_video && chunk->chroma_size < chroma_size))
    return NULL;

  CxPacket *packet = cx_packet_new (capture->pool, size + chroma_size, settings);
  if (size > 0)
    memcpy (cx_packet_grow (packet, size), chunk->data, size);
  if (is_video) {
    packet->chroma_at = size;
    memcpy (cx_packet_grow (packet, chroma_size), chunk->chroma, chroma_size);
  }
  packet->public.key = TRUE;
  return packet;
}

static gboolean
is_full (const Cx2341xCapture *capture)
{
  /* Resuming at the very limit would drop every other frame. */
  const gsize limit =
      capture->gap == CX2341X_GAP_OVERFLOW ? capture->buffer_size / 4 * 3 : capture->buffer_size;

  return !capture->hub->clock.free_running && capture->stats[CX2341X_STAT_WAITING_BYTES] > limit;
}

static void
take_raw_chunk (CxFeed *self, const CxChunk *chunk, gint64 arrival)
{
  Cx2341xCapture *capture = self->capture;
  CxRecorder *recorder = cx_hub_get_recorder (self->hub);
  const gint64 units = self->stream == CX_STREAM_PCM ? chunk->size / SAMPLE_PAIR_SIZE : 1;
  gint64 duration;
  const gint64 time = time_chunk (self, chunk, units, arrival, &duration);

  if (self->stream == CX_STREAM_VBI && recorder &&
      self->hub->settings->values[CX2341X_SETTING_EMBED_VBI]) {
    cx_recorder_add_vbi (recorder, (const Cx2341xVbiLine *) chunk->data,
        MIN (chunk->size / sizeof (Cx2341xVbiLine), CX2341X_VBI_MAX_LINES), chunk->pts, time);
  }
  if (!cx_capture_is_active (capture) || units == 0)
    return;
  /* What a card that waits hands over just as it halts is not yet part of the pause. */
  if (self->hub->clock.free_running ? capture->paused_at != 0 && !cx_hub_is_halted (self->hub)
                                    : capture->paused_at != 0 || time < capture->resumed_at)
    return;
  if (is_full (capture)) {
    cx_capture_open_gap (capture, CX2341X_GAP_OVERFLOW);
    return;
  }

  CxPacket *packet = copy_chunk (capture, chunk);
  if (!packet) {
    cx_capture_open_gap (capture, CX2341X_GAP_LOSS);
    return;
  }
  packet->public.time = cx_capture_scale_time (capture, time);
  packet->public.duration = duration;
  cx_capture_push (capture, packet, arrival);
  capture->stats[CX2341X_STAT_FRAMES] += units;
  capture->recorded += duration;
  /* Durations are rounded down, which must not cost a whole frame more. */
  if (capture->max_duration > 0 && capture->recorded + duration / 100 >= capture->max_duration)
    cx_capture_end (capture, NULL);
}

/* Where raw data has timestamps, they know better than the driver, which cannot tell whether
 * nonsense that it passed over stood for any data, and never hears of what the card leaves out. */
static gboolean
follows_loss (const CxFeed *self, const CxChunk *chunk, gint64 arrival)
{
  const gint64 step = cx_pts_diff (chunk->pts, self->next_pts);

  if (self->stream == CX_STREAM_MPEG || chunk->pts == CX_NO_PTS || self->count == 0)
    return chunk->after_loss;
  if (chunk->after_loss)
    return ABS (step) > PTS_TOLERANCE;
  return step > PTS_TOLERANCE && step < CX_LONGEST_STEP && self->capture &&
      !cx_capture_is_near_pause (self->capture, arrival) &&
      self->hub->settings->values[CX2341X_SETTING_FRAME_SKIP] == 0;
}

static void
take_chunk (gpointer user_data, const CxChunk *chunk)
{
  CxFeed *self = user_data;
  const gint64 arrival = cx_host_time ();
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  if (chunk->restarted || follows_loss (self, chunk, arrival))
    cx_feed_break (self, chunk->restarted ? CX2341X_GAP_FAULT : CX2341X_GAP_LOSS);
  if (self->stream != CX_STREAM_MPEG)
    take_raw_chunk (self, chunk, arrival);
  else if (cx_capture_is_active (self->capture))
    cx_recorder_feed (self->capture->recorder, chunk->data, chunk->size, arrival);
}

static void
take_end (gpointer user_data, const GError *error)
{
  CxFeed *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  if (cx_capture_is_active (self->capture))
    cx_capture_end (self->capture, error);
}

const CxCaptureSink cx_feed_sink = { .has_room = has_room, .chunk = take_chunk, .ended = take_end };
