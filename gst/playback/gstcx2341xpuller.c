/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xpuller.h"

struct GstCx2341xPuller {
  GstCx2341xStage stage;
  GstCx2341xPullerSetup setup;
  GstPad *pad;
  Cx2341xFile *file; /* atomic; made once, at the first start */

  GMutex seek_lock;
  gboolean running;
  /* The task reads these while no seek is changing them. */
  GstSegment segment;
  gboolean accurate;
  guint32 seqnum;
};

gboolean
gst_cx2341x_puller_is_possible (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_scheduling ();
  g_autoptr (GstCaps) mpeg = gst_caps_from_string ("video/mpeg; video/mpegts; video/x-cdxa");
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (pad, NULL);
  GstSchedulingFlags flags = 0;

  if (!gst_caps_can_intersect (offered, mpeg) || !gst_pad_peer_query (pad, query))
    return FALSE;
  gst_query_parse_scheduling (query, &flags, NULL, NULL, NULL);
  return gst_query_has_scheduling_mode (query, GST_PAD_MODE_PULL) &&
      (flags & (GST_SCHEDULING_FLAG_SEEKABLE | GST_SCHEDULING_FLAG_SEQUENTIAL)) ==
      GST_SCHEDULING_FLAG_SEEKABLE;
}

GstCx2341xPuller *
gst_cx2341x_puller_new (const GstCx2341xStage *stage, const GstCx2341xPullerSetup *setup)
{
  GstCx2341xPuller *self = g_new0 (GstCx2341xPuller, 1);

  self->stage = *stage;
  self->setup = *setup;
  self->pad = stage->sink->sinkpad;
  g_mutex_init (&self->seek_lock);
  return self;
}

void
gst_cx2341x_puller_free (GstCx2341xPuller *self)
{
  g_clear_pointer (&self->file, cx2341x_file_free);
  g_mutex_clear (&self->seek_lock);
  g_free (self);
}

static GBytes *
read_range (guint64 offset, gsize size, gpointer user_data, GError **error)
{
  const GstCx2341xPuller *self = user_data;
  g_autoptr (GstBuffer) buffer = NULL;
  const GstFlowReturn flow = gst_pad_pull_range (self->pad, offset, size, &buffer);
  gpointer data = NULL;

  if (flow == GST_FLOW_EOS)
    return g_bytes_new (NULL, 0);
  if (flow != GST_FLOW_OK) {
    /* An element that returns an error has posted it. */
    g_set_error (error, CX2341X_ERROR,
        flow == GST_FLOW_FLUSHING || flow == GST_FLOW_ERROR ? CX2341X_ERROR_CANCELLED
                                                            : CX2341X_ERROR_IO,
        "The stream cannot be read (%s). Check its source.", gst_flow_get_name (flow));
    return NULL;
  }
  gst_buffer_extract_dup (buffer, 0, size, &data, &size);
  return g_bytes_new_take (data, size);
}

static gboolean
send_to_base (const GstCx2341xPuller *self, GstEvent *event)
{
  gst_event_set_seqnum (event, self->seqnum);
  return self->stage.base_event (self->pad, GST_OBJECT (self->stage.sink), event);
}

static GstEvent *
make_end (GstCx2341xPuller *self)
{
  const GstSegment *segment = &self->segment;
  GstEvent *event = NULL;

  if (segment->flags & GST_SEGMENT_FLAG_SEGMENT) {
    const guint64 stop = MIN (segment->stop, segment->duration);

    event = gst_event_new_segment_done (
        GST_FORMAT_TIME, (gint64) (segment->rate < 0 ? segment->start : stop));
  } else {
    event = gst_event_new_eos ();
  }
  gst_event_set_seqnum (event, self->seqnum);
  return event;
}

static gboolean
play_segment (GstCx2341xPuller *self, GError **error)
{
  const GstSegment *segment = &self->segment;
  const Cx2341xRun run = {
    .program = self->setup.program,
    .rate = segment->rate,
    .keys_only = (segment->flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS) != 0,
    .from = self->accurate && segment->rate > 0 ? (gint64) segment->start : CX2341X_NO_TIME,
  };

  if (!cx2341x_playback_begin (self->stage.playback, &run, error))
    return FALSE;
  gst_cx2341x_presenter_engage (self->setup.presenter);
  if (!cx2341x_playback_write_file (self->stage.playback, self->file, (gint64) segment->start,
          GST_CLOCK_TIME_IS_VALID (segment->stop) ? (gint64) segment->stop : CX2341X_NO_TIME,
          self->setup.cancellable, error))
    return FALSE;
  gst_cx2341x_presenter_end (self->setup.presenter, make_end (self));
  return TRUE;
}

static void
run_task (gpointer data)
{
  GstCx2341xPuller *self = data;
  g_autoptr (GError) error = NULL;

  if (!play_segment (self, &error))
    gst_cx2341x_card_fail (self->stage.card, error);
  gst_pad_pause_task (self->pad);
}

static gboolean
start_task (GstCx2341xPuller *self)
{
  gst_cx2341x_time_map_reset (self->stage.map, &self->segment, FALSE);
  g_cancellable_reset (self->setup.cancellable);
  return gst_pad_start_task (self->pad, run_task, self, NULL);
}

gboolean
gst_cx2341x_puller_start (GstCx2341xPuller *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->seek_lock);
  g_autofree gchar *name = gst_object_get_path_string (GST_OBJECT (self->pad));
  GstEvent *stream_start = gst_event_new_stream_start (name);
  gint64 size = 0;

  if (!gst_pad_peer_query_duration (self->pad, GST_FORMAT_BYTES, &size) || size < 0)
    size = 0;
  if (!self->file)
    g_atomic_pointer_set (
        &self->file, cx2341x_file_new (size, self->setup.program, read_range, self));
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->accurate = FALSE;
  self->seqnum = gst_util_seqnum_next ();
  gst_event_set_group_id (stream_start, gst_util_group_id_next ());
  send_to_base (self, stream_start);
  self->running = start_task (self);
  return self->running;
}

void
gst_cx2341x_puller_stop (GstCx2341xPuller *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->seek_lock);

  self->running = FALSE;
  /* Again, since a seek may have come between. */
  g_cancellable_cancel (self->setup.cancellable);
  gst_pad_stop_task (self->pad);
}

GstClockTime
gst_cx2341x_puller_get_duration (GstCx2341xPuller *self)
{
  Cx2341xFile *file = g_atomic_pointer_get (&self->file);
  gint64 duration = 0;

  return file && cx2341x_file_get_duration (file, &duration, NULL) ? (GstClockTime) duration
                                                                   : GST_CLOCK_TIME_NONE;
}

static gboolean
snap_to_key (const GstCx2341xPuller *self, GstSegment *segment, GstSeekFlags flags)
{
  const gint64 time = (gint64) segment->start;
  gint64 before = 0;
  gint64 after = 0;

  if (!cx2341x_file_find_keys (self->file, time, &before, &after, NULL))
    return FALSE;

  const gboolean later = before < time && after != CX2341X_NO_TIME &&
      (guint64) after < segment->stop && (flags & GST_SEEK_FLAG_SNAP_AFTER) &&
      (!(flags & GST_SEEK_FLAG_SNAP_BEFORE) || after - time < time - before);

  segment->start = segment->time = segment->position = later ? after : MIN (before, time);
  return TRUE;
}

/* Works out the new segment, while the old one plays on. */
static gboolean
plan_seek (GstCx2341xPuller *self, GstEvent *event, GstSegment *segment, GstSeekFlags *flags)
{
  gdouble rate;
  GstFormat format;
  GstSeekType start_type;
  GstSeekType stop_type;
  gint64 start;
  gint64 stop;

  gst_event_parse_seek (event, &rate, &format, flags, &start_type, &start, &stop_type, &stop);
  if (format != GST_FORMAT_TIME || (*flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) ||
      ABS (rate) < CX2341X_SLOWEST_RATE || ABS (rate) > CX2341X_FASTEST_RATE)
    return FALSE;

  const gint64 position = cx2341x_playback_get_position (self->stage.playback);

  *segment = self->segment;
  segment->duration = gst_cx2341x_puller_get_duration (self);
  if (position != CX2341X_NO_TIME)
    segment->position = CLAMP ((guint64) position, segment->start, segment->stop);
  /* A seek that only changes the rate goes on from the picture on the TV. */
  if (rate > 0 && start_type == GST_SEEK_TYPE_NONE) {
    start_type = GST_SEEK_TYPE_SET;
    start = (gint64) segment->position;
  } else if (rate < 0 && stop_type == GST_SEEK_TYPE_NONE && start_type == GST_SEEK_TYPE_NONE) {
    start_type = stop_type = GST_SEEK_TYPE_SET;
    start = 0;
    stop = (gint64) segment->position;
  }
  if (stop_type == GST_SEEK_TYPE_NONE && segment->rate < 0) {
    stop_type = GST_SEEK_TYPE_SET;
    stop = -1;
  }
  if (!GST_CLOCK_TIME_IS_VALID (segment->duration) ||
      !gst_segment_do_seek (segment, rate, format, *flags, start_type,
          MIN (start, (gint64) segment->duration), stop_type, stop, NULL))
    return FALSE;
  if (rate < 0)
    segment->stop = MIN (segment->stop, segment->duration);
  return rate < 0 || !(*flags & GST_SEEK_FLAG_KEY_UNIT) || segment->start >= segment->duration ||
      snap_to_key (self, segment, *flags);
}

gboolean
gst_cx2341x_puller_seek (GstCx2341xPuller *self, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->seek_lock);
  GstCx2341xPresenter *presenter = self->setup.presenter;
  GstSegment segment;
  GstSeekFlags flags = 0;

  if (!self->running || !plan_seek (self, event, &segment, &flags))
    return FALSE;

  const gboolean flush = (flags & GST_SEEK_FLAG_FLUSH) != 0;

  /* Reads from a file end by themselves, so upstream need not be flushed. */
  g_cancellable_cancel (self->setup.cancellable);
  gst_pad_pause_task (self->pad);
  GST_PAD_STREAM_LOCK (self->pad);
  self->segment = segment;
  self->accurate = (flags & GST_SEEK_FLAG_ACCURATE) != 0;
  self->seqnum = gst_event_get_seqnum (event);
  if (flush) {
    gst_cx2341x_presenter_flush_start (presenter);
    send_to_base (self, gst_event_new_flush_start ());
    gst_cx2341x_presenter_flush_stop (presenter);
    send_to_base (self, gst_event_new_flush_stop (TRUE));
  }
  if (flags & GST_SEEK_FLAG_SEGMENT) {
    GstMessage *message = gst_message_new_segment_start (
        GST_OBJECT (self->stage.sink), GST_FORMAT_TIME, (gint64) segment.position);

    gst_message_set_seqnum (message, self->seqnum);
    gst_element_post_message (GST_ELEMENT (self->stage.sink), message);
  }
  start_task (self);
  GST_PAD_STREAM_UNLOCK (self->pad);
  return TRUE;
}
