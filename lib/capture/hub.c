/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/capture-private.h"

#include <string.h>

/* Card time that a restart waits for the end of a GOP, however long that is. */
#define LONGEST_CUT (4 * CX_SECOND)
/* The same while a state change waits; enough for the usual GOPs. */
#define HURRIED_CUT (8 * CX_SECOND / 10)
#define CUT_POLL_INTERVAL (50 * G_TIME_SPAN_MILLISECOND)

/* VBI goes first, so that no picture is without its lines. */
static const CxStream stream_order[CX_STREAM_COUNT] = { CX_STREAM_VBI, CX_STREAM_MPEG,
  CX_STREAM_YUV, CX_STREAM_PCM };

static gpointer
create_hub (Cx2341xDevice *device)
{
  CxHub *self = g_new0 (CxHub, 1);

  self->device = device;
  g_cond_init (&self->changed);
  g_mutex_init (&self->lock);
  for (guint i = 0; i < CX_STREAM_COUNT; i++)
    self->feeds[i] = (CxFeed){ .hub = self, .stream = i };
  return self;
}

/* Every capture holds the device, so all is idle by now. */
static void
destroy_hub (gpointer data)
{
  CxHub *self = data;

  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

CxHub *
cx_hub_get (Cx2341xDevice *device)
{
  static const CxSharedType type = { create_hub, destroy_hub };

  return cx_device_get_shared (device, &type);
}

static gboolean
is_wanted (CxHub *self, CxStream stream)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return cx_capture_is_active (self->feeds[stream].capture) ||
      (stream == CX_STREAM_VBI && cx_capture_is_active (self->feeds[CX_STREAM_MPEG].capture) &&
          self->settings && self->settings->values[CX2341X_SETTING_EMBED_VBI]);
}

static gboolean
any_stream_runs (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (self->feeds[i].running)
      return TRUE;
  }
  return FALSE;
}

static void
resume_flow (CxHub *self)
{
  if (self->clock.free_running)
    self->backend->ops->capture.resume_flow (self->backend);
}

static gboolean
pause_encoder (CxHub *self, gboolean paused, GError **error)
{
  const gint64 now = cx_host_time ();

  if (paused == (self->paused_at != 0))
    return TRUE;
  g_mutex_lock (&self->lock);
  for (guint i = 0; i < CX_STREAM_COUNT && !paused; i++)
    cx_stream_clock_note_pause (&self->feeds[i].clock, now - self->paused_at);
  g_mutex_unlock (&self->lock);

  const gboolean done = self->backend->ops->capture.set_paused (self->backend, paused, error);
  self->paused_at = paused && done ? now : 0;
  return done;
}

static void
stop_stream (CxHub *self, CxFeed *feed)
{
  if (!feed->running)
    return;
  /* A failure shows when the card is next needed. */
  if (feed->stream == CX_STREAM_MPEG)
    pause_encoder (self, FALSE, NULL);
  self->backend->ops->capture.stop (self->backend, feed->stream);
  g_mutex_lock (&self->lock);
  feed->running = feed->stalled = FALSE;
  g_mutex_unlock (&self->lock);
}

static gboolean
start_stream (CxHub *self, CxFeed *feed, GError **error)
{
  g_mutex_lock (&self->lock);
  cx_stream_clock_break (&feed->clock, cx_host_time ());
  feed->count = 0;
  if (feed->stream == CX_STREAM_MPEG && cx_hub_get_recorder (self))
    cx_recorder_begin (cx_hub_get_recorder (self));
  g_mutex_unlock (&self->lock);

  const gboolean started =
      self->backend->ops->capture.start (self->backend, feed->stream, &cx_feed_sink, feed, error);
  g_mutex_lock (&self->lock);
  feed->running = started;
  g_mutex_unlock (&self->lock);
  return started;
}

/* Whether a source's state change may be waiting for this turn: one that is leaving, or one that
 * switches to its own input as it comes. With `lock`. */
static gboolean
is_hurried (const CxHub *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    const Cx2341xCapture *capture = self->feeds[i].capture;

    if (capture && (capture->aborted || !capture->started) &&
        (capture == self->requester || self->switches > 0))
      return TRUE;
  }
  return FALSE;
}

/* Whether the restart is no longer wanted, and nothing has been cut for it yet. With `lock`. */
static gboolean
is_called_off (const CxHub *self)
{
  const CxRecorder *recorder = cx_hub_get_recorder (self);

  return self->requester && self->requester->ended &&
      (!recorder || cx_recorder_is_keeping (recorder));
}

/* With `lock`. */
static gboolean
is_cut_due (const CxHub *self, gint64 waited)
{
  const CxRecorder *recorder = cx_hub_get_recorder (self);

  return !recorder || cx_recorder_is_idle (recorder) ||
      waited > MIN (cx_capture_gop_patience (self->feeds[CX_STREAM_MPEG].capture),
                   is_hurried (self) ? HURRIED_CUT : LONGEST_CUT);
}

/* Lets the MPEG stream run to the end of its GOP, if that comes in time. FALSE if called off. */
static gboolean
wait_for_cut (CxHub *self)
{
  CxBackend *backend = self->backend;

  if (!self->feeds[CX_STREAM_MPEG].running || !pause_encoder (self, FALSE, NULL))
    return TRUE;
  resume_flow (self);

  for (const gint64 start = backend->ops->now (backend);;) {
    const gint64 waited = backend->ops->now (backend) - start;
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

    if (is_called_off (self)) {
      self->cutting = FALSE;
      return FALSE;
    }
    if (is_cut_due (self, waited))
      return TRUE;
    g_cond_wait_until (&self->changed, &self->lock, g_get_monotonic_time () + CUT_POLL_INTERVAL);
  }
}

/* Stops every stream, to start them again. FALSE if called off. */
static gboolean
interrupt_streams (CxHub *self)
{
  g_mutex_lock (&self->lock);
  self->cutting = TRUE;
  g_mutex_unlock (&self->lock);
  if (!wait_for_cut (self))
    return FALSE;

  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    CxFeed *feed = &self->feeds[stream_order[i]];

    if (!feed->running)
      continue;
    stop_stream (self, feed);
    g_mutex_lock (&self->lock);
    cx_feed_break (feed, CX2341X_GAP_RESTART);
    g_mutex_unlock (&self->lock);
  }
  g_mutex_lock (&self->lock);
  self->cutting = FALSE;
  /* The new timestamps may be near the old ones by chance. */
  cx_card_clock_forget_fit (&self->clock);
  g_mutex_unlock (&self->lock);
  return TRUE;
}

static void
replace_settings (CxHub *self, const CxPlan *plan)
{
  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->request, cx2341x_settings_free);
  self->request = plan ? cx2341x_settings_copy (plan->request) : NULL;
  g_clear_pointer (&self->settings, g_atomic_rc_box_release);
  self->settings = plan ? g_atomic_rc_box_dup (sizeof *plan->settings, plan->settings) : NULL;
  self->sliced_vbi = plan && plan->sliced_vbi;
  g_mutex_unlock (&self->lock);
}

gboolean
cx_hub_settle (CxHub *self, GError **error)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    CxFeed *feed = &self->feeds[stream_order[i]];

    if (is_wanted (self, feed->stream))
      continue;
    stop_stream (self, feed);
    g_mutex_lock (&self->lock);
    cx_stream_clock_clear (&feed->clock);
    g_mutex_unlock (&self->lock);
  }
  if (!any_stream_runs (self)) {
    replace_settings (self, NULL);
    g_mutex_lock (&self->lock);
    cx_card_clock_clear (&self->clock);
    g_mutex_unlock (&self->lock);
    return TRUE;
  }

  g_mutex_lock (&self->lock);
  const gboolean paused = cx_hub_is_halted (self) && self->feeds[CX_STREAM_MPEG].running &&
      (self->backend->info.capabilities & CX2341X_CAN_PAUSE_CAPTURE);
  g_mutex_unlock (&self->lock);

  const gboolean done = pause_encoder (self, paused, error);
  resume_flow (self);
  return done;
}

static gboolean
same_values (const Cx2341xSettings *a, const Cx2341xSettings *b)
{
  return memcmp (a->values, b->values, sizeof a->values) == 0;
}

static gboolean
run_streams (CxHub *self, const CxPlan *plan, GError **error)
{
  if (!any_stream_runs (self) &&
      !self->backend->ops->capture.configure (
          self->backend, plan->settings, plan->sliced_vbi, error))
    return FALSE;
  replace_settings (self, plan);
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    CxFeed *feed = &self->feeds[stream_order[i]];

    if (!feed->running && is_wanted (self, feed->stream) && !start_stream (self, feed, error))
      return FALSE;
  }
  return TRUE;
}

/* Ends the captures whose streams could not be started. */
static void
fail_stopped_captures (CxHub *self, const GError *error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (!self->feeds[i].running && cx_capture_is_active (self->feeds[i].capture))
      cx_capture_end (self->feeds[i].capture, error);
  }
}

gboolean
cx_hub_carry_out (CxHub *self, const CxPlan *plan, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (!any_stream_runs (self)) {
    /* Nothing to change over from. */
  } else if (cx_settings_need_restart (self->settings, plan->settings) ||
      self->sliced_vbi != plan->sliced_vbi) {
    if (!interrupt_streams (self))
      return cx_hub_settle (self, error);
  } else if (!same_values (self->settings, plan->settings) &&
      !self->backend->ops->capture.configure (
          self->backend, plan->settings, plan->sliced_vbi, error)) {
    return FALSE;
  }

  if (run_streams (self, plan, &failure))
    return cx_hub_settle (self, error);
  fail_stopped_captures (self, failure);
  cx_hub_settle (self, NULL);
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* Starts the streams again after a switch, which may have chosen a norm that the settings do not
 * suit. The recording matters more, so the norm then goes back. */
static gboolean
resume_after_switch (CxHub *self, GError **error)
{
  g_auto (CxPlan) plan = { 0 };
  g_autoptr (GError) refusal = NULL;

  if (cx_plan_make (&plan, self, NULL, &refusal))
    return cx_hub_carry_out (self, &plan, error);

  cx_plan_clear (&plan);
  plan.request = cx2341x_settings_copy (self->request);
  plan.settings = cx2341x_settings_copy (self->settings);
  plan.sliced_vbi = self->sliced_vbi;
  if (cx2341x_device_set_control (self->device, CX2341X_CONTROL_NORM, plan.settings->norm, NULL)) {
    cx_hub_carry_out (self, &plan, NULL);
  } else {
    fail_stopped_captures (self, refusal);
    cx_hub_settle (self, NULL);
  }
  g_propagate_error (error, g_steal_pointer (&refusal));
  return FALSE;
}

gboolean
cx2341x_capture_switch (
    Cx2341xDevice *device, Cx2341xSwitchFunc func, gpointer user_data, GError **error)
{
  CxHub *self = cx_hub_get (device);
  g_autoptr (CxTurn) turn = cx_turn_take_for_switch (self);

  if (!any_stream_runs (self))
    return func (user_data, error);

  interrupt_streams (self);
  const gboolean switched = func (user_data, error);
  return resume_after_switch (self, switched ? error : NULL) && switched;
}
