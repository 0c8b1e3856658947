/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/capture-private.h"
#include "video/tiles.h"

#include <cx2341x/signal.h>

#define MPEG_SLAB_SIZE (384 << 10)
#define SMALL_SLAB_SIZE (256 << 10)
#define TALLEST_PICTURE 576

/* Beyond the GOP itself, for the encoder's delay and the sound's. */
#define GOP_MARGIN (3 * CX_SECOND)
#define SIGNAL_CHECK_INTERVAL (CX_SECOND / 5)
#define DROP_OUT_CHECK_INTERVAL CX_SECOND
#define POLL_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)
#define NEVER (-1)

static const CxStream stream_of_kind[] = {
  [CX2341X_CAPTURE_MPEG] = CX_STREAM_MPEG,
  [CX2341X_CAPTURE_VIDEO] = CX_STREAM_YUV,
  [CX2341X_CAPTURE_AUDIO] = CX_STREAM_PCM,
  [CX2341X_CAPTURE_SLICED_VBI] = CX_STREAM_VBI,
  [CX2341X_CAPTURE_RAW_VBI] = CX_STREAM_VBI,
};

/* The queue, from the card's side ****************************************************************/

static gint64
now_unlocked (const Cx2341xCapture *self)
{
  return (self->paused_at != 0 ? self->paused_at : cx_host_time ()) - self->paused_total;
}

gint64
cx_capture_scale_time (const Cx2341xCapture *self, gint64 host_time)
{
  /* A card that waits has waited out the pauses too. */
  return host_time -
      (self->hub->clock.free_running ? self->paused_before_start : self->paused_total);
}

void
cx_capture_open_gap (Cx2341xCapture *self, Cx2341xGap gap)
{
  if (gap >= CX2341X_GAP_LOSS && self->gap < CX2341X_GAP_LOSS)
    self->stats[CX2341X_STAT_LOSSES]++;
  if (gap == CX2341X_GAP_OVERFLOW && self->gap != CX2341X_GAP_OVERFLOW)
    self->stats[CX2341X_STAT_OVERFLOWS]++;
  self->gap = MAX (self->gap, gap);
}

void
cx_capture_push (Cx2341xCapture *self, CxPacket *packet, gint64 arrival)
{
  Cx2341xPacket *p = &packet->public;

  if (self->last_end != 0)
    p->time = MAX (p->time, self->last_time);
  p->arrival = self->hub->clock.free_running ? -1 : arrival - self->paused_total;
  if (p->settings != self->last_settings) {
    p->changed = TRUE;
    g_clear_pointer (&self->last_settings, g_atomic_rc_box_release);
    self->last_settings = g_atomic_rc_box_acquire ((gpointer) p->settings);
  }
  p->gap = self->gap;
  if (p->gap >= CX2341X_GAP_LOSS && self->last_end != 0)
    p->lost = MAX (p->time - self->last_end, self->least_lost);
  self->least_lost = 0;
  self->gap = CX2341X_GAP_NONE;
  self->last_time = p->time;
  self->last_end = MAX (self->last_end, p->time + p->duration);

  self->stats[CX2341X_STAT_LOST_TIME] += p->lost;
  self->stats[CX2341X_STAT_BYTES] += p->size;
  self->stats[CX2341X_STAT_WAITING_BYTES] += p->size + sizeof *packet; /* it may be empty */
  g_queue_push_tail (&self->packets, packet);
  self->starved = FALSE;
  g_cond_broadcast (&self->changed);
}

void
cx_capture_end (Cx2341xCapture *self, const GError *error)
{
  if (self->recorder)
    cx_recorder_end (self->recorder, error == NULL);
  self->ended = TRUE;
  self->error = error ? g_error_copy (error) : NULL;
  g_cond_broadcast (&self->changed);
}

gint64
cx_capture_gop_patience (const Cx2341xCapture *self)
{
  const Cx2341xSettings *settings = self->hub->settings;

  if (!settings)
    return GOP_MARGIN;

  /* After a live change, the GOP under way may be of any size. */
  const gint64 frames = (gint64) cx_setting_rows[CX2341X_SETTING_GOP_SIZE].info.maximum +
      (settings->values[CX2341X_SETTING_GOP_SIZE] + settings->values[CX2341X_SETTING_BFRAMES] + 2) *
          settings->values[CX2341X_SETTING_FRAME_SKIP];
  return frames * CX_SECOND / 25 + GOP_MARGIN;
}

/* Life and settings ******************************************************************************/

static gsize
slab_size (Cx2341xCaptureKind kind)
{
  if (kind == CX2341X_CAPTURE_VIDEO)
    return cx_tiled_luma_size (TALLEST_PICTURE) + cx_tiled_chroma_size (TALLEST_PICTURE);
  return kind == CX2341X_CAPTURE_MPEG ? MPEG_SLAB_SIZE : SMALL_SLAB_SIZE;
}

Cx2341xCapture *
cx2341x_capture_new (Cx2341xDevice *device, Cx2341xCaptureKind kind, GError **error)
{
  g_return_val_if_fail ((guint) kind < G_N_ELEMENTS (stream_of_kind), NULL);

  const CxStream stream = stream_of_kind[kind];
  CxBackend *backend = cx_device_claim (device, (CxUnit) stream, error);
  if (!backend)
    return NULL;

  CxHub *hub = cx_hub_get (cx2341x_device_ref (device));
  Cx2341xCapture *self = g_new0 (Cx2341xCapture, 1);
  self->hub = hub;
  self->feed = &hub->feeds[stream];
  self->kind = kind;
  self->request = cx2341x_settings_new ();
  self->recorder = kind == CX2341X_CAPTURE_MPEG ? cx_recorder_new (self) : NULL;
  self->pool = cx_packet_pool_new (slab_size (kind));
  self->buffer_size = CX2341X_DEFAULT_BUFFER_SIZE;
  self->finish_deadline = self->signal_lost_at = NEVER;
  g_cond_init (&self->changed);

  cx_turn_take (&hub->operations, CX_TURN_BRIEF);
  g_mutex_lock (&hub->lock);
  if (!hub->backend) {
    hub->backend = backend;
    hub->clock.free_running = (backend->info.capabilities & CX2341X_CAN_WAIT) != 0;
  }
  self->feed->capture = self;
  g_mutex_unlock (&hub->lock);
  cx_turn_end (&hub->operations);
  return self;
}

void
cx2341x_capture_free (Cx2341xCapture *self)
{
  CxHub *hub = self->hub;
  Cx2341xDevice *device = hub->device;

  cx_turn_take (&hub->operations, CX_TURN_BRIEF);
  g_mutex_lock (&hub->lock);
  self->feed->capture = NULL;
  g_mutex_unlock (&hub->lock);
  cx_hub_settle (hub, NULL);
  cx_turn_end (&hub->operations);
  cx_device_release (device, (CxUnit) self->feed->stream);

  g_queue_clear_full (&self->packets, (GDestroyNotify) cx2341x_packet_free);
  g_clear_pointer (&self->recorder, cx_recorder_free);
  cx_packet_pool_free (self->pool);
  cx2341x_settings_free (self->request);
  g_clear_pointer (&self->last_settings, g_atomic_rc_box_release);
  g_clear_error (&self->error);
  g_cond_clear (&self->changed);
  g_free (self);
  cx2341x_device_unref (device);
}

static gboolean
is_active (Cx2341xCapture *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  return cx_capture_is_active (self);
}

gboolean
cx2341x_capture_configure (Cx2341xCapture *self, const Cx2341xSettings *settings, GError **error)
{
  g_autoptr (CxTurn) turn =
      cx_turn_take (&self->hub->operations, is_active (self) ? CX_TURN_SLOW : CX_TURN_BRIEF);
  const Cx2341xSettings before = *self->request;

  *self->request = *settings;
  if (!is_active (self) || cx_hub_update (self->hub, error))
    return TRUE;
  *self->request = before;
  return FALSE;
}

Cx2341xSettings *
cx2341x_capture_get_settings (Cx2341xCapture *self, GPtrArray *notes, GError **error)
{
  g_autoptr (CxTurn) turn = cx_turn_take (&self->hub->operations, CX_TURN_BRIEF);
  g_auto (CxPlan) plan = { 0 };

  return cx_plan_make (&plan, self->hub, notes, error) ? g_steal_pointer (&plan.settings) : NULL;
}

void
cx2341x_capture_set_buffer_size (Cx2341xCapture *self, gsize size)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->buffer_size = size;
}

void
cx2341x_capture_set_max_duration (Cx2341xCapture *self, gint64 duration)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->max_duration = duration;
}

void
cx2341x_capture_set_signal_timeout (Cx2341xCapture *self, gint64 timeout)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->signal_timeout = timeout;
  g_cond_broadcast (&self->changed);
}

gint64
cx2341x_capture_get_time (Cx2341xCapture *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  return now_unlocked (self);
}

guint64
cx2341x_capture_get_stat (Cx2341xCapture *self, Cx2341xCaptureStat stat)
{
  g_return_val_if_fail ((guint) stat < CX_STAT_COUNT, 0);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);
  return self->stats[stat];
}

/* Starting, pausing and finishing ****************************************************************/

static gboolean
has_signal (Cx2341xCapture *self)
{
  gboolean present;

  /* A card that cannot tell is recorded until someone stops it. */
  return !cx2341x_signal_check (self->hub->device, &present, NULL) || present;
}

static void
mark_started (Cx2341xCapture *self, gboolean started)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->started = started;
  self->hub->last_start = cx_host_time ();
  self->paused_before_start = self->paused_total;
  self->last_time = now_unlocked (self);
}

gboolean
cx2341x_capture_start (Cx2341xCapture *self, GError **error)
{
  g_return_val_if_fail (!self->started, FALSE);
  /* A short tape on a fast card could be over before the reader first looks. */
  self->signal_seen = has_signal (self);

  g_autoptr (CxTurn) turn = cx_turn_take (&self->hub->operations, CX_TURN_SLOW);
  mark_started (self, TRUE);
  if (!is_active (self) || cx_hub_update (self->hub, error))
    return TRUE;
  mark_started (self, FALSE);
  cx_hub_settle (self->hub, NULL);
  return FALSE;
}

gboolean
cx2341x_capture_set_paused (Cx2341xCapture *self, gboolean paused, GError **error)
{
  CxHub *hub = self->hub;
  const gint64 now = cx_host_time ();

  g_mutex_lock (&hub->lock);
  if (paused && self->paused_at == 0) {
    self->paused_at = now;
  } else if (!paused && self->paused_at != 0) {
    self->paused_total += now - self->paused_at;
    self->paused_at = 0;
    self->resumed_at = now;
  }
  g_mutex_unlock (&hub->lock);

  g_autoptr (CxTurn) turn = cx_turn_take (&hub->operations, CX_TURN_BRIEF);
  return cx_hub_settle (hub, error);
}

void
cx2341x_capture_finish (Cx2341xCapture *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->finishing = TRUE;
  if (!self->ended && (!self->started || !self->recorder || cx_recorder_is_idle (self->recorder)))
    cx_capture_end (self, NULL);
  g_cond_broadcast (&self->changed);
}

/* Reading ****************************************************************************************/

static void
watch_signal (Cx2341xCapture *self)
{
  g_mutex_lock (&self->hub->lock);
  const gboolean active = cx_capture_is_active (self) && !self->finishing;
  const gint64 timeout = self->signal_timeout;
  const gint64 now = self->hub->clock.free_running ? self->last_time : now_unlocked (self);
  g_mutex_unlock (&self->hub->lock);

  /* A card that waits for the reader can race through a drop-out while the watcher sleeps. */
  if (!active || (timeout == 0 && !self->hub->clock.free_running) || now < self->next_signal_check)
    return;
  self->next_signal_check = now + (timeout > 0 ? SIGNAL_CHECK_INTERVAL : DROP_OUT_CHECK_INTERVAL);
  if (has_signal (self)) {
    self->signal_seen = TRUE;
    self->signal_lost_at = NEVER;
  } else if (self->signal_seen) {
    if (self->signal_lost_at == NEVER)
      self->signal_lost_at = now;
    if (timeout > 0 && now - self->signal_lost_at >= timeout)
      cx2341x_capture_finish (self);
  }
}

/* A GOP that does not end must not keep the reader waiting for ever. */
static void
watch_finish (Cx2341xCapture *self)
{
  CxHub *hub = self->hub;

  g_mutex_lock (&hub->lock);
  const gboolean waiting = self->finishing && !self->ended;
  const gboolean paused = self->paused_at != 0;
  const gboolean starved = self->packets.length == 0;
  g_mutex_unlock (&hub->lock);

  if (!waiting)
    return;
  if (paused)
    cx2341x_capture_set_paused (self, FALSE, NULL);

  const gint64 now = hub->backend->ops->now (hub->backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&hub->lock);
  /* A card that waits for the reader is not to blame for the time. */
  if (self->finish_deadline == NEVER || (hub->clock.free_running && !starved))
    self->finish_deadline = now + cx_capture_gop_patience (self);
  if (now > self->finish_deadline && !self->ended) {
    cx_recorder_break (self->recorder, FALSE);
    cx_capture_end (self, NULL);
  }
}

static void
wake_reader (G_GNUC_UNUSED GCancellable *cancellable, gpointer user_data)
{
  Cx2341xCapture *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  g_cond_broadcast (&self->changed);
}

static void
wait_for_change (Cx2341xCapture *self, GCancellable *cancellable)
{
  const gulong handler =
      cancellable ? g_cancellable_connect (cancellable, G_CALLBACK (wake_reader), self, NULL) : 0;

  g_mutex_lock (&self->hub->lock);
  if (self->packets.length == 0 && !self->ended && !g_cancellable_is_cancelled (cancellable)) {
    if (self->finishing || self->signal_timeout > 0 || self->hub->clock.free_running)
      g_cond_wait_until (&self->changed, &self->hub->lock, g_get_monotonic_time () + POLL_INTERVAL);
    else
      g_cond_wait (&self->changed, &self->hub->lock);
  }
  g_mutex_unlock (&self->hub->lock);
  g_cancellable_disconnect (cancellable, handler);
}

static Cx2341xPacket *
pop_packet (Cx2341xCapture *self, gboolean *ended)
{
  CxHub *hub = self->hub;

  g_mutex_lock (&hub->lock);
  CxPacket *packet = g_queue_pop_head (&self->packets);
  if (packet)
    self->stats[CX2341X_STAT_WAITING_BYTES] -= packet->public.size + sizeof *packet;
  self->starved = packet == NULL;
  const gboolean has_room = cx_hub_end_stalls (hub);
  *ended = self->ended;
  g_mutex_unlock (&hub->lock);

  if (has_room)
    hub->backend->ops->capture.resume_flow (hub->backend);
  return packet ? &packet->public : NULL;
}

Cx2341xPacket *
cx2341x_capture_read (Cx2341xCapture *self, GCancellable *cancellable, GError **error)
{
  while (!g_cancellable_is_cancelled (cancellable)) {
    gboolean ended;

    watch_signal (self);
    watch_finish (self);
    Cx2341xPacket *packet = pop_packet (self, &ended);
    /* The card need not wait until the queue has been read. */
    if (ended && !self->stopped) {
      g_autoptr (CxTurn) turn = cx_turn_take (&self->hub->operations, CX_TURN_BRIEF);

      self->stopped = TRUE;
      cx_hub_settle (self->hub, NULL);
    }
    if (!packet && ended && self->error)
      g_propagate_error (error, g_error_copy (self->error));
    if (packet || ended)
      return packet;
    wait_for_change (self, cancellable);
  }
  g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The wait was cancelled.");
  return NULL;
}
