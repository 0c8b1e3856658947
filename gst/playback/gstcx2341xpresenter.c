/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xpresenter.h"

#include "playback/gstcx2341xpacing.h"

/* Showing the first picture skips its sound, so an application that is only passing through PAUSED
 * gets this long to do so. */
#define FIRST_PREROLL_DELAY (250 * (gint64) GST_MSECOND)
/* After this, preroll is complete though the card has shown nothing. */
#define PREROLL_PATIENCE (3 * (gint64) GST_SECOND)

struct GstCx2341xPresenter {
  GstCx2341xStage stage;
  GThread *thread;
  GMutex acting; /* held by the thread while it is in the base class; taken before `lock` */
  gint engaged;  /* atomic */

  GMutex lock;
  GCond changed;
  gboolean quit;
  gboolean flushing;
  gboolean has_flushed;
  GError *failure;

  gint64 queued_at; /* by the card's clock, or CX2341X_NO_TIME */
  gboolean preroll_asked;
  gboolean ready;
  gboolean playing; /* the base class has let the thread out of preroll */
  gboolean rolling; /* and the card has been started */
  guint64 sighting;

  gboolean finished;
  GstEvent *end;
  gboolean ended;

  GstEvent *step;
  gint64 step_start;
};

static gboolean
has_work (const GstCx2341xPresenter *self)
{
  return self->engaged && !self->flushing && !self->ended && self->ready &&
      (!self->playing || (self->finished && self->end));
}

static void
preroll (GstCx2341xPresenter *self)
{
  GstBaseSink *sink = self->stage.sink;

  GST_BASE_SINK_PREROLL_LOCK (sink);
  const gboolean playing = !sink->flushing && gst_base_sink_do_preroll (sink, NULL) == GST_FLOW_OK;

  /* Under the preroll lock, so that a pause that follows finds it set. */
  g_mutex_lock (&self->lock);
  self->playing = playing;
  self->flushing |= !playing;
  g_mutex_unlock (&self->lock);
  GST_BASE_SINK_PREROLL_UNLOCK (sink);
  gst_cx2341x_presenter_update (self);
}

static void
send_end (GstCx2341xPresenter *self, GstEvent *event)
{
  GstBaseSink *sink = self->stage.sink;
  GstFormat format = GST_FORMAT_TIME;
  gint64 position = -1;

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS) {
    self->stage.base_event (sink->sinkpad, GST_OBJECT (sink), event);
    return;
  }
  gst_event_parse_segment_done (event, &format, &position);

  GstMessage *message = gst_message_new_segment_done (GST_OBJECT (sink), format, position);

  gst_message_set_seqnum (message, gst_event_get_seqnum (event));
  gst_element_post_message (GST_ELEMENT (sink), message);
  gst_event_unref (event);
}

static void
act (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) acting = g_mutex_locker_new (&self->acting);

  g_mutex_lock (&self->lock);
  const gboolean has_job = has_work (self);
  GstEvent *end = has_job && self->playing ? g_steal_pointer (&self->end) : NULL;

  self->ended |= end && GST_EVENT_TYPE (end) == GST_EVENT_EOS;
  g_mutex_unlock (&self->lock);

  if (end)
    send_end (self, end);
  else if (has_job)
    preroll (self);
}

static gpointer
run (gpointer data)
{
  GstCx2341xPresenter *self = data;

  g_mutex_lock (&self->lock);
  while (!self->quit) {
    if (has_work (self)) {
      g_mutex_unlock (&self->lock);
      act (self);
      g_mutex_lock (&self->lock);
    } else {
      g_cond_wait (&self->changed, &self->lock);
    }
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

GstCx2341xPresenter *
gst_cx2341x_presenter_new (const GstCx2341xStage *stage)
{
  GstCx2341xPresenter *self = g_new0 (GstCx2341xPresenter, 1);

  self->stage = *stage;
  self->queued_at = CX2341X_NO_TIME;
  g_mutex_init (&self->acting);
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->thread = g_thread_new ("cx2341x-present", run, self);
  return self;
}

void
gst_cx2341x_presenter_free (GstCx2341xPresenter *self)
{
  g_mutex_lock (&self->lock);
  self->quit = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  g_thread_join (self->thread);

  gst_clear_event (&self->end);
  gst_clear_event (&self->step);
  g_clear_error (&self->failure);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_mutex_clear (&self->acting);
  g_free (self);
}

static void
ask_for_preroll (GstCx2341xPresenter *self, Cx2341xPlaybackStatus *status)
{
  if (!self->preroll_asked && !status->showing && !self->rolling) {
    cx2341x_playback_step (self->stage.playback, 1);
    status->stepping = TRUE;
  }
  self->preroll_asked = TRUE;
}

static gboolean
wants_preroll_picture (GstBaseSink *sink)
{
  gboolean wanted = FALSE;

  g_object_get (sink, "show-preroll-frame", &wanted, NULL);
  GST_OBJECT_LOCK (sink);
  wanted &= GST_STATE_TARGET (sink) == GST_STATE_PAUSED;
  GST_OBJECT_UNLOCK (sink);
  return wanted;
}

static void
prepare (GstCx2341xPresenter *self, Cx2341xPlaybackStatus *status)
{
  const gint64 now = cx2341x_playback_get_clock (self->stage.playback);

  if (self->queued_at == CX2341X_NO_TIME)
    self->queued_at = now;
  if (!self->playing && !self->preroll_asked &&
      (self->has_flushed || now - self->queued_at > FIRST_PREROLL_DELAY) &&
      wants_preroll_picture (self->stage.sink))
    ask_for_preroll (self, status);
  self->ready |= !status->stepping || now - self->queued_at > PREROLL_PATIENCE;
}

static void
keep_time (GstCx2341xPresenter *self, Cx2341xPlaybackStatus *status)
{
  const gboolean sighted = status->sighting.serial != self->sighting;

  self->sighting = status->sighting.serial;
  if (self->rolling && sighted) {
    gst_cx2341x_pacing_correct (&self->stage, status);
  } else if (!self->rolling && gst_cx2341x_pacing_is_due (&self->stage, status->next)) {
    cx2341x_playback_play (self->stage.playback);
    self->rolling = TRUE;
  } else if (!self->rolling && gst_base_sink_get_latency (self->stage.sink) > 0) {
    /* Left to itself, the chip gathers 128 KB first, for which a live source may take seconds. */
    ask_for_preroll (self, status);
  }
}

static GstMessage *
end_step (GstCx2341xPresenter *self, const Cx2341xPlaybackStatus *status)
{
  g_autoptr (GstEvent) event = g_steal_pointer (&self->step);
  const gint64 position = cx2341x_playback_get_position (self->stage.playback);
  GstFormat format;
  guint64 amount;
  gdouble rate;
  gboolean flush;
  gboolean intermediate;
  guint64 duration = 0;

  gst_event_parse_step (event, &format, &amount, &rate, &flush, &intermediate);
  if (self->step_start != CX2341X_NO_TIME && position != CX2341X_NO_TIME) {
    duration = ABS (gst_cx2341x_time_map_to_running_time (self->stage.map, position) -
        gst_cx2341x_time_map_to_running_time (self->stage.map, self->step_start));
    gst_cx2341x_time_map_skip (self->stage.map, self->step_start, position);
  }

  GstMessage *message = gst_message_new_step_done (GST_OBJECT (self->stage.sink), format, amount,
      rate, flush, intermediate, duration, status->finished);

  gst_message_set_seqnum (message, gst_event_get_seqnum (event));
  return message;
}

/* Returns a message to post, or NULL. */
static GstMessage *
follow_status (GstCx2341xPresenter *self)
{
  Cx2341xPlaybackStatus status;

  cx2341x_playback_get_status (self->stage.playback, &status);
  if (status.queued)
    prepare (self, &status);
  self->ready |= status.finished;
  self->finished = status.finished;
  if (self->step)
    return status.stepping ? NULL : end_step (self, &status);
  if (self->playing && status.queued && !status.finished)
    keep_time (self, &status);
  return NULL;
}

void
gst_cx2341x_presenter_update (GstCx2341xPresenter *self)
{
  g_autoptr (GError) failure = NULL;
  GstMessage *message = NULL;

  g_mutex_lock (&self->lock);
  if (!self->failure && !cx2341x_playback_check (self->stage.playback, &failure))
    self->failure = g_error_copy (failure);
  if (self->engaged && !self->flushing && !self->failure)
    message = follow_status (self);
  if (has_work (self) || self->finished || failure)
    g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  if (failure)
    gst_cx2341x_card_fail (self->stage.card, failure);
  if (message)
    gst_element_post_message (GST_ELEMENT (self->stage.sink), message);
}

static void
hold (GstCx2341xPresenter *self)
{
  if (self->rolling)
    cx2341x_playback_pause (self->stage.playback);
  self->rolling = FALSE;
  gst_cx2341x_clock_release (self->stage.clock);
  g_cond_broadcast (&self->changed);
}

void
gst_cx2341x_presenter_pause (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->playing = FALSE;
  hold (self);
}

void
gst_cx2341x_presenter_engage (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_atomic_int_set (&self->engaged, TRUE);
  self->rolling = self->finished = self->ended = self->preroll_asked = FALSE;
  self->queued_at = CX2341X_NO_TIME;
  gst_clear_event (&self->end);
}

void
gst_cx2341x_presenter_disengage (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) acting = g_mutex_locker_new (&self->acting);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_atomic_int_set (&self->engaged, FALSE);
  self->ready = self->playing = FALSE;
  gst_clear_event (&self->step);
}

gboolean
gst_cx2341x_presenter_is_engaged (GstCx2341xPresenter *self)
{
  return g_atomic_int_get (&self->engaged);
}

void
gst_cx2341x_presenter_flush_start (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->flushing = self->has_flushed = TRUE;
  hold (self);
}

void
gst_cx2341x_presenter_flush_stop (GstCx2341xPresenter *self)
{
  gst_cx2341x_presenter_disengage (self);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->flushing = FALSE;
}

void
gst_cx2341x_presenter_expect_gap (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->ready = TRUE;
  g_cond_broadcast (&self->changed);
}

void
gst_cx2341x_presenter_end (GstCx2341xPresenter *self, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  gst_clear_event (&self->end);
  self->end = event;
  g_cond_broadcast (&self->changed);
}

gboolean
gst_cx2341x_presenter_drain (GstCx2341xPresenter *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  while (!self->finished && !self->flushing && !self->failure)
    g_cond_wait (&self->changed, &self->lock);
  return !self->flushing && !self->failure;
}

static gboolean
begin_step (GstCx2341xPresenter *self, GstEvent *event, GstFormat format, guint64 amount)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  Cx2341xPlayback *playback = self->stage.playback;
  Cx2341xPlaybackStatus status;

  cx2341x_playback_get_status (playback, &status);
  if (self->flushing || !status.queued)
    return FALSE;
  if (format == GST_FORMAT_TIME) {
    GstSegment segment;

    gst_cx2341x_time_map_get_segment (self->stage.map, &segment);
    amount = (guint64) MIN (
        (gdouble) amount * ABS (segment.rate) / (gdouble) MAX (status.duration, 1) + 0.5,
        G_MAXUINT32);
  }
  hold (self);
  ask_for_preroll (self, &status);
  if (!self->step)
    self->step_start = cx2341x_playback_get_position (playback);
  gst_event_replace (&self->step, event);
  cx2341x_playback_step (playback, amount);
  return TRUE;
}

gboolean
gst_cx2341x_presenter_step (GstCx2341xPresenter *self, GstEvent *event)
{
  GstFormat format;
  guint64 amount;
  gdouble rate;
  gboolean flush;
  gboolean intermediate;

  gst_event_parse_step (event, &format, &amount, &rate, &flush, &intermediate);
  if (format != GST_FORMAT_BUFFERS && format != GST_FORMAT_TIME)
    return FALSE;

  GstMessage *message = gst_message_new_step_start (
      GST_OBJECT (self->stage.sink), TRUE, format, amount, rate, flush, intermediate);

  gst_message_set_seqnum (message, gst_event_get_seqnum (event));
  gst_element_post_message (GST_ELEMENT (self->stage.sink), message);
  return begin_step (self, event, format, amount);
}
