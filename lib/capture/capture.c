/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/capture-private.h"
#include "video/tiles.h"

#define MPEG_SLAB_SIZE (384 << 10)
#define SMALL_SLAB_SIZE (256 << 10)
#define TALLEST_PICTURE 576

/* Beyond the GOP itself, for the encoder's delay and the sound's. */
#define GOP_MARGIN (3 * CX_SECOND)

static const CxStream stream_of_kind[] = {
  [CX2341X_CAPTURE_MPEG] = CX_STREAM_MPEG,
  [CX2341X_CAPTURE_VIDEO] = CX_STREAM_YUV,
  [CX2341X_CAPTURE_AUDIO] = CX_STREAM_PCM,
  [CX2341X_CAPTURE_SLICED_VBI] = CX_STREAM_VBI,
  [CX2341X_CAPTURE_RAW_VBI] = CX_STREAM_VBI,
};

/* The queue, from the card's side ****************************************************************/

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
  if (!cx_hub_works_in_batches (self->hub))
    g_cond_broadcast (&self->changed);
}

static void
mark_ended (Cx2341xCapture *self, GError *error)
{
  self->ended = TRUE;
  self->error = error;
  g_cond_broadcast (&self->changed);
  g_cond_broadcast (&self->hub->changed);
}

void
cx_capture_end (Cx2341xCapture *self, const GError *error)
{
  if (self->recorder)
    cx_recorder_end (self->recorder, error == NULL);
  mark_ended (self, error ? g_error_copy (error) : NULL);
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
  self->finish_deadline = self->signal_lost_at = CX_NEVER;
  g_cond_init (&self->changed);

  g_mutex_lock (&hub->lock);
  if (!hub->backend) {
    hub->backend = backend;
    hub->clock.free_running = (backend->info.capabilities & CX2341X_CAN_WAIT) != 0;
  }
  self->feed->capture = self;
  g_mutex_unlock (&hub->lock);
  return self;
}

void
cx2341x_capture_free (Cx2341xCapture *self)
{
  CxHub *hub = self->hub;
  Cx2341xDevice *device = hub->device;

  g_mutex_lock (&hub->lock);
  self->feed->capture = NULL;
  g_mutex_unlock (&hub->lock);
  cx_hub_request_settling (hub, NULL);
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

/* Only takes note, unless the capture is active; then it copies the request in force. */
static gboolean
note_if_inactive (Cx2341xCapture *self, const Cx2341xSettings *settings, Cx2341xSettings *in_force)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  *in_force = *self->request;
  if (cx_capture_is_active (self))
    return FALSE;
  *self->request = *settings;
  return TRUE;
}

gboolean
cx2341x_capture_configure (Cx2341xCapture *self, const Cx2341xSettings *settings, GError **error)
{
  Cx2341xSettings before;

  if (note_if_inactive (self, settings, &before))
    return TRUE;

  g_autoptr (CxTurn) turn = cx_turn_take (self);
  g_auto (CxPlan) plan = { 0 };

  /* It may have ended while it waited. */
  if (note_if_inactive (self, settings, &before))
    return TRUE;
  if (cx_plan_change (&plan, self, settings, error) && cx_hub_carry_out (self->hub, &plan, error))
    return TRUE;
  g_mutex_lock (&self->hub->lock);
  *self->request = before;
  g_mutex_unlock (&self->hub->lock);
  return FALSE;
}

Cx2341xSettings *
cx2341x_capture_get_settings (Cx2341xCapture *self, GPtrArray *notes, GError **error)
{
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

  return cx_capture_now (self);
}

guint64
cx2341x_capture_get_stat (Cx2341xCapture *self, Cx2341xCaptureStat stat)
{
  g_return_val_if_fail ((guint) stat < CX_STAT_COUNT, 0);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);
  return self->stats[stat];
}

/* Starting, pausing and finishing ****************************************************************/

static void
mark_started (Cx2341xCapture *self, gboolean started)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->started = started;
  self->hub->last_start = cx_host_time ();
  self->paused_before_start = self->paused_total;
  self->last_time = cx_capture_now (self);
}

gboolean
cx2341x_capture_start (Cx2341xCapture *self, GError **error)
{
  g_return_val_if_fail (!self->started, FALSE);
  /* A short tape on a fast card could be over before the reader first looks. */
  self->signal_seen = cx_capture_has_signal (self);

  g_autoptr (CxTurn) turn = cx_turn_take (self);
  g_auto (CxPlan) plan = { 0 };

  mark_started (self, TRUE);
  if (!turn ||
      (cx_plan_make (&plan, self->hub, NULL, error) && cx_hub_carry_out (self->hub, &plan, error)))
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
  return cx_hub_request_settling (hub, error);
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

void
cx2341x_capture_abort (Cx2341xCapture *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->hub->lock);

  self->aborted = TRUE;
  if (!self->ended) {
    mark_ended (self,
        g_error_new_literal (CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The capture was aborted."));
  }
}
