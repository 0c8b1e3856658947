/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's life: opening it for a source and a norm, and the thread that follows its fields.
 */
#include "playback/playback-private.h"

#include "device/device-private.h"
#include "playback/feeder.h"

#include <cx2341x/osd.h>

/* The TV output stands still for a while when the firmware is reloaded. */
#define FIELD_PATIENCE (G_GINT64_CONSTANT (15) * 1000000000)

static void
on_device_event (const Cx2341xEvent *event, gpointer user_data)
{
  Cx2341xPlayback *self = user_data;

  if (event->type == CX2341X_EVENT_WARNING &&
      g_error_matches (event->error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE))
    g_atomic_int_set (&self->reloaded, TRUE);
}

Cx2341xPlayback *
cx2341x_playback_open (Cx2341xDevice *device, const Cx2341xPlaybackCallbacks *callbacks,
    gpointer user_data, GError **error)
{
  CxBackend *backend = cx_device_claim (device, CX_UNIT_DECODER, error);

  if (!backend)
    return NULL;

  Cx2341xPlayback *self = g_new0 (Cx2341xPlayback, 1);

  self->device = cx2341x_device_ref (device);
  self->backend = backend;
  if (callbacks)
    self->callbacks = *callbacks;
  self->user_data = user_data;
  self->screen.keep_aspect = TRUE;
  g_mutex_init (&self->feed_lock);
  g_rec_mutex_init (&self->lock);
  cx_tv_clock_init (&self->clock, backend);
  cx_deck_init (&self->deck, backend, &self->clock, &self->reloaded);
  cx2341x_device_add_listener (device, on_device_event, self);
  return self;
}

static void
close_decoder (Cx2341xPlayback *self, gboolean black)
{
  if (!self->ticker)
    return;
  g_rec_mutex_lock (&self->lock);
  self->is_open = FALSE;
  cx_deck_reset (&self->deck);
  g_rec_mutex_unlock (&self->lock);
  g_thread_join (g_steal_pointer (&self->ticker));
  cx_tv_clock_interrupt (&self->clock);
  self->backend->ops->decoder.close (self->backend, black);
}

void
cx2341x_playback_close (Cx2341xPlayback *self, gboolean black)
{
  close_decoder (self, black);
  cx2341x_device_remove_listener (self->device, on_device_event, self);
  g_clear_pointer (&self->feeder, cx_feeder_free);
  cx_deck_reset (&self->deck);
  cx_tv_clock_clear (&self->clock);
  g_clear_error (&self->failure);
  g_rec_mutex_clear (&self->lock);
  g_mutex_clear (&self->feed_lock);
  cx_device_release (self->device, CX_UNIT_DECODER);
  cx2341x_device_unref (self->device);
  g_free (self);
}

void
cx_playback_report_progress (const Cx2341xPlayback *self)
{
  if (self->callbacks.progress)
    self->callbacks.progress (self->user_data);
}

void
cx_playback_warn (const Cx2341xPlayback *self, Cx2341xError code, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autoptr (GError) error = g_error_new_valist (CX2341X_ERROR, code, format, arguments);
  va_end (arguments);
  if (self->callbacks.warning)
    self->callbacks.warning (error, self->user_data);
}

gint64
cx2341x_playback_get_clock (Cx2341xPlayback *self)
{
  return cx_tv_clock_read (&self->clock);
}

gboolean
cx2341x_playback_check (Cx2341xPlayback *self, GError **error)
{
  CX_PLAYBACK_LOCKED (self);

  if (self->failure)
    g_propagate_error (error, g_error_copy (self->failure));
  return !self->failure;
}

/* Keeps the first error, for calls that have nobody to tell. */
static void
note_failure (Cx2341xPlayback *self, GError *error)
{
  if (self->failure)
    g_clear_error (&error);
  else
    self->failure = error;
}

gboolean
cx_playback_set_shape (Cx2341xPlayback *self, const CxShape *shape, GError **error)
{
  const CxShape *old = &self->screen.shape;

  if (shape->width == old->width && shape->height == old->height && shape->aspect == old->aspect)
    return TRUE;
  self->screen.shape = *shape;
  return cx_screen_update (&self->screen, self->backend, self->source, error);
}

gboolean
cx2341x_playback_set_window (
    Cx2341xPlayback *self, const Cx2341xArea *window, gboolean keep_aspect, GError **error)
{
  CX_PLAYBACK_LOCKED (self);

  self->screen.window = *window;
  self->screen.keep_aspect = keep_aspect;
  return !self->is_open || cx_screen_update (&self->screen, self->backend, self->source, error);
}

void
cx2341x_playback_set_norm (Cx2341xPlayback *self, Cx2341xNorm norm)
{
  self->has_norm = TRUE;
  self->norm = norm;
}

static gboolean
is_open (Cx2341xPlayback *self)
{
  CX_PLAYBACK_LOCKED (self);

  return self->is_open;
}

gboolean
cx_playback_wait_field (Cx2341xPlayback *self, CxField *field, GError **error)
{
  CxBackend *backend = self->backend;
  const gint64 deadline = backend->ops->now (backend) + FIELD_PATIENCE;

  for (;;) {
    g_autoptr (GError) problem = NULL;

    if (backend->ops->wait_field (backend, field, &problem))
      return TRUE;
    if (!g_error_matches (problem, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT) || !is_open (self) ||
        backend->ops->now (backend) > deadline) {
      g_propagate_error (error, g_steal_pointer (&problem));
      return FALSE;
    }
  }
}

static gboolean
begin_field (Cx2341xPlayback *self, const CxField *field, GError **error)
{
  CX_PLAYBACK_LOCKED (self);

  cx_tv_clock_count (&self->clock, field, cx_screen_get_field_period (&self->screen));
  return !self->failure && cx_playback_move_frame (self, field, error) &&
      cx_deck_tick (&self->deck, error) &&
      (!self->deck.showing || cx_playback_set_shape (self, &self->deck.shown.shape, error));
}

static gpointer
follow_fields (gpointer data)
{
  Cx2341xPlayback *self = data;
  CxField field = { 0 };
  GError *error = NULL;

  while (is_open (self) && cx_playback_wait_field (self, &field, &error) &&
      begin_field (self, &field, &error) && cx_feeder_nudge (self, &error))
    cx_playback_report_progress (self);

  g_rec_mutex_lock (&self->lock);
  if (self->is_open)
    note_failure (self, g_steal_pointer (&error));
  g_rec_mutex_unlock (&self->lock);
  g_clear_error (&error);
  cx_playback_report_progress (self);
  return NULL;
}

static gboolean
choose_norm (Cx2341xPlayback *self, gboolean is_50hz, Cx2341xNorm *norm, GError **error)
{
  g_autoptr (GError) problem = NULL;
  gint current = 0;

  if (!cx2341x_device_get_control (self->device, CX2341X_CONTROL_OUTPUT_NORM, &current, error))
    return FALSE;
  if (self->has_norm)
    *norm = self->norm;
  else if (cx2341x_norm_is_50hz (current) == is_50hz)
    *norm = current;
  else
    *norm = is_50hz ? CX2341X_NORM_PAL : CX2341X_NORM_NTSC;
  if ((gint) *norm == current ||
      cx2341x_device_set_control (self->device, CX2341X_CONTROL_OUTPUT_NORM, *norm, &problem))
    return TRUE;
  if (self->has_norm || !g_error_matches (problem, CX2341X_ERROR, CX2341X_ERROR_BUSY)) {
    g_propagate_error (error, g_steal_pointer (&problem));
    return FALSE;
  }
  cx_playback_warn (self, CX2341X_ERROR_BUSY, "The TV output keeps its norm. %s", problem->message);
  *norm = current;
  return TRUE;
}

gboolean
cx_playback_use (Cx2341xPlayback *self, CxDecoderSource source, gboolean is_50hz, GError **error)
{
  const CxDecoderOps *decoder = &self->backend->ops->decoder;
  Cx2341xNorm norm = CX2341X_NORM_NTSC;

  if (self->ticker && self->source == source && (self->has_norm || is_50hz == self->wanted_50hz))
    return cx2341x_playback_check (self, error);
  close_decoder (self, TRUE);
  if (!choose_norm (self, is_50hz, &norm, error) || !decoder->open (self->backend, source, error))
    return FALSE;
  /* A new norm has the overlays redrawn, which the first picture should not miss. */
  cx2341x_osd_flush (self->device, NULL, NULL);
  if (source != CX_SOURCE_MPEG && !decoder->start (self->backend, error)) {
    decoder->close (self->backend, TRUE);
    return FALSE;
  }

  CX_PLAYBACK_LOCKED (self);

  self->screen =
      (CxScreen){ self->screen.window, self->screen.keep_aspect, norm, .wss = CX_WSS_UNSENT };
  self->wanted_50hz = is_50hz;
  self->source = source;
  self->geometry = (CxYuvGeometry){ 0 };
  self->flips[0] = self->flips[1] = 0;
  self->is_open = TRUE;
  self->ticker = g_thread_new ("cx2341x-fields", follow_fields, self);
  return TRUE;
}

gboolean
cx2341x_playback_pass_through (Cx2341xPlayback *self, GError **error)
{
  gint norm = 0;

  if (!cx2341x_device_get_control (self->device, CX2341X_CONTROL_NORM, &norm, error) ||
      !cx_playback_use (self, CX_SOURCE_PASSTHROUGH, cx2341x_norm_is_50hz (norm), error))
    return FALSE;

  CX_PLAYBACK_LOCKED (self);

  return cx_playback_set_shape (
      self, &(CxShape){ CX2341X_PICTURE_WIDTH, cx2341x_norm_get_height (norm), 4 / 3.0 }, error);
}

static void
operate_deck (Cx2341xPlayback *self, gboolean (*operation) (CxDeck *deck, GError **error))
{
  GError *error = NULL;

  if (!self->failure && !operation (&self->deck, &error))
    note_failure (self, error);
}

static void
set_motion (Cx2341xPlayback *self, gboolean playing, guint64 steps)
{
  CX_PLAYBACK_LOCKED (self);

  self->deck.playing = playing;
  self->deck.steps = playing ? 0 : self->deck.steps + MIN (steps, G_MAXUINT32);
  self->deck.fields_to_gain = 0;
  operate_deck (self, cx_deck_apply);
}

void
cx2341x_playback_play (Cx2341xPlayback *self)
{
  set_motion (self, TRUE, 0);
}

void
cx2341x_playback_pause (Cx2341xPlayback *self)
{
  set_motion (self, FALSE, 0);
}

void
cx2341x_playback_step (Cx2341xPlayback *self, guint64 pictures)
{
  set_motion (self, FALSE, pictures);
}

void
cx2341x_playback_catch_up (Cx2341xPlayback *self, gint64 time)
{
  CX_PLAYBACK_LOCKED (self);

  cx_deck_catch_up (&self->deck, time);
  operate_deck (self, cx_deck_apply);
}

void
cx2341x_playback_get_status (Cx2341xPlayback *self, Cx2341xPlaybackStatus *status)
{
  CX_PLAYBACK_LOCKED (self);

  cx_deck_get_status (&self->deck, status);
}

gint64
cx2341x_playback_get_position (Cx2341xPlayback *self)
{
  CX_PLAYBACK_LOCKED (self);

  operate_deck (self, cx_deck_poll);
  return cx_deck_get_position (&self->deck);
}
