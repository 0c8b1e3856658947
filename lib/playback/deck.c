/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/deck.h"

#define SECOND G_GINT64_CONSTANT (1000000000)
/* The chip's idea of a frame's PTS may differ from ours by this, where the stream gives none. */
#define PTS_TOLERANCE (CX_PTS_HZ / 100)
/* Asking costs bus traffic, so steady play is checked only this often. */
#define POLL_INTERVAL (SECOND / 2)
/* A check goes on until a picture is seen on its very field, which a slow host may never manage. */
#define MAX_ROUGH_SIGHTINGS 3
/* The decoder gets this many fields to fill before it is stepped: ivtv takes little data after. */
#define FILL_FIELDS 2
/* A picture must be on the card this long before it is due, with the ones it is reordered with. */
#define DECODING_LEAD (SECOND * 2 / 5)
/* Pictures this overdue at the end of a stream could not be decoded. Longer than it takes a backend
 * to notice dead firmware. */
#define PICTURE_PATIENCE (3 * SECOND)
#define ROOM_PATIENCE (15 * SECOND)
#define LONGEST_ABSENCE (SECOND / 5)
#define MAX_CUES 65536

void
cx_deck_init (CxDeck *self, CxBackend *backend, CxTvClock *clock, gint *reloaded)
{
  *self = (CxDeck){ .backend = backend, .clock = clock, .reloaded = reloaded };
  cx_deck_reset (self);
}

void
cx_deck_reset (CxDeck *self)
{
  g_queue_clear_full (&self->cues, g_free);
  *self = (CxDeck){
    .backend = self->backend,
    .reloaded = self->reloaded,
    .clock = self->clock,
    .playing = self->playing,
    .steps = self->steps,
    .step_age = -1,
    .sound_end = CX_NO_TIME,
    .polled = CX_NO_TIME,
    .sighting = { .serial = self->sighting.serial, .time = CX_NO_TIME },
  };
}

gboolean
cx_deck_start (CxDeck *self, gint speed, gint64 period, GError **error)
{
  const CxDecoderOps *decoder = &self->backend->ops->decoder;

  if (self->started && !decoder->stop (self->backend, FALSE, error))
    return FALSE;
  g_atomic_int_set (self->reloaded, FALSE);
  self->speed_in_use = 0;
  self->age = self->quiet_for = 0;
  self->step_age = -1;
  self->speed = speed;
  self->period = period;
  self->started = decoder->start (self->backend, error);
  self->counted = cx_tv_clock_read_field (self->clock);
  /* The chip decodes ahead even while paused, so it must know the direction first. */
  return self->started && (speed > 0 || decoder->set_speed (self->backend, speed, error)) &&
      decoder->pause (self->backend, error);
}

static const CxCue *
first_cue (const CxDeck *self)
{
  return self->cues.head ? self->cues.head->data : NULL;
}

static const CxCue *
last_cue (const CxDeck *self)
{
  return self->cues.tail ? self->cues.tail->data : NULL;
}

void
cx_deck_add_cues (CxDeck *self, GArray *cues)
{
  for (guint i = 0; i < cues->len; i++) {
    const CxCue *cue = &g_array_index (cues, CxCue, i);
    GList *before = self->cues.tail;

    while (before && ((const CxCue *) before->data)->due > cue->due)
      before = before->prev;
    g_queue_insert_after (&self->cues, before, g_memdup2 (cue, sizeof *cue));
    if (self->cues.length > MAX_CUES)
      g_free (g_queue_pop_head (&self->cues));
  }
  g_array_set_size (cues, 0);
}

void
cx_deck_note_write (CxDeck *self, gsize offered, gsize taken)
{
  self->written += (gint64) taken;
  self->full = taken < offered;
  if (taken > 0)
    self->quiet_for = 0;
}

static gboolean
wants_step (const CxDeck *self)
{
  const CxCue *next = first_cue (self);

  return !self->playing && (self->steps > 0 || (next && next->hidden));
}

/* The playing time that has been reached, as far as is known without asking the card. */
static gint64
estimate_due (const CxDeck *self)
{
  const CxCue *next = first_cue (self);

  if (self->showing)
    return self->shown.due + self->shown_for;
  return next ? next->due : 0;
}

gboolean
cx_deck_needs_padding (const CxDeck *self)
{
  const gint64 delivered = self->written & -CX_DECODER_BLOCK_SIZE;
  const gint64 horizon = estimate_due (self) + DECODING_LEAD;

  if (!self->started || self->ended || !(self->playing || wants_step (self)))
    return FALSE;
  for (const GList *link = self->cues.head; link; link = link->next) {
    const CxCue *cue = link->data;

    if (cue->due > horizon)
      break;
    if (cue->end > delivered)
      return TRUE;
  }
  return FALSE;
}

/* Accounts for the fields since the last call, and returns when the one on air began. */
static gint64
pass_time (CxDeck *self)
{
  const gint64 field = cx_tv_clock_read_field (self->clock);
  const gint64 fields = MAX (field - self->counted + self->period / 2, 0) / self->period;
  const gint64 time = fields * self->period;

  self->counted = field;
  self->age += time;
  if (self->step_age >= 0)
    self->step_age += time;
  if (self->speed_in_use != 0) {
    self->shown_for += time;
    /* A long absence, as for a firmware reload, is no sign that the pictures will not come. */
    self->quiet_for += MIN (time, LONGEST_ABSENCE);
  }
  self->fields_to_gain -= CLAMP (self->fields_to_gain, -fields, fields);
  return field;
}

static gint
get_hurried_speed (const CxDeck *self)
{
  return (ABS (self->speed) < CX_NORMAL_SPEED ? CX_NORMAL_SPEED : CX_DOUBLE_SPEED) *
      (self->speed < 0 ? -1 : 1);
}

void
cx_deck_catch_up (CxDeck *self, gint64 time)
{
  if (!self->started || !self->playing)
    return;

  const gdouble gain = time < 0 ? 1 : (gdouble) get_hurried_speed (self) / self->speed - 1;

  pass_time (self);
  /* In whole frames, since a picture cannot start on just any field. */
  if (gain > 0)
    self->fields_to_gain = (gint64) ((gdouble) time / gain) / (2 * self->period) * 2;
}

gboolean
cx_deck_apply (CxDeck *self, GError **error)
{
  const CxDecoderOps *decoder = &self->backend->ops->decoder;
  gint speed = self->fields_to_gain > 0 ? get_hurried_speed (self) : self->speed;

  if (!self->playing || self->fields_to_gain < 0)
    speed = 0;
  if (!self->started || speed == self->speed_in_use)
    return TRUE;
  pass_time (self);
  self->speed_in_use = speed;
  self->next_poll = 0;
  if (speed == 0)
    return decoder->pause (self->backend, error);
  self->step_age = -1;
  self->stepped = FALSE;
  return decoder->set_speed (self->backend, speed, error);
}

/* By how many ticks the chip is past a cue. */
static gint64
get_lead (const CxDeck *self, gint64 pts, const CxCue *cue)
{
  return self->speed < 0 ? cx_pts_diff (cue->pts, pts) : cx_pts_diff (pts, cue->pts);
}

static void
pass_cue (CxDeck *self)
{
  g_autofree CxCue *cue = g_queue_pop_head (&self->cues);

  self->shown = *cue;
  self->showing = TRUE;
  self->shown_for = self->quiet_for = 0;
  if (self->step_age >= 0 && !cue->hidden && self->steps > 0)
    self->steps--;
}

/* The picture went up after the field of the last poll, and no later than `latest`. */
static void
note_sighting (CxDeck *self, gint64 latest)
{
  const CxCue *next = first_cue (self);
  const gint64 stay = next ? next->due - self->shown.due : self->shown.length;
  const gint64 earliest = MIN (MAX (self->polled, latest - stay) + self->period, latest);

  if (self->speed_in_use != self->speed)
    return;
  self->sighting = (Cx2341xSighting){ self->sighting.serial + 1, self->shown.time,
    (earliest + latest) / 2, (latest - earliest) / 2 };
  if (self->sighting.margin < self->period / 4 || ++self->rough_sightings == MAX_ROUGH_SIGHTINGS) {
    self->next_poll = latest + POLL_INTERVAL;
    self->rough_sightings = 0;
  }
}

gboolean
cx_deck_poll (CxDeck *self, GError **error)
{
  const gint64 field = cx_tv_clock_read_field (self->clock);
  CxDecoderStatus status;
  gboolean moved = FALSE;

  if (!self->started || self->drained || field < self->polled + self->period / 2)
    return TRUE;
  if (!self->backend->ops->decoder.get_status (self->backend, &status, error))
    return FALSE;
  self->host_queued = status.host_queued;
  /* Fields go by while the other units are restored, and the lost pictures will be sent again. */
  if (status.recovering || g_atomic_int_get (self->reloaded))
    self->quiet_for = 0;

  const gint64 latest = pass_time (self);
  const gboolean plausible = status.frames > 0 && !g_atomic_int_get (self->reloaded) &&
      last_cue (self) && get_lead (self, status.pts, last_cue (self)) < CX_PTS_HZ;

  while (plausible && first_cue (self) &&
      get_lead (self, status.pts, first_cue (self)) >= -PTS_TOLERANCE) {
    pass_cue (self);
    moved = TRUE;
  }
  if (moved) {
    self->step_age = -1;
    note_sighting (self, latest);
  }
  self->polled = field;
  return TRUE;
}

/* Whether the stream ends, or changes in a way that must be acted on, before the next poll. */
static gboolean
expects_event (const CxDeck *self)
{
  const gint64 horizon = estimate_due (self) + 4 * self->period;

  for (const GList *link = self->cues.head; link; link = link->next) {
    const CxCue *cue = link->data;

    if (cue->due > horizon)
      return FALSE;
    if (cue->abrupt)
      return TRUE;
  }
  return TRUE;
}

static gboolean
wants_poll (const CxDeck *self, gint64 field)
{
  if (self->speed_in_use == 0 && self->step_age < 0)
    return field >= self->polled + POLL_INTERVAL;
  return self->step_age >= 0 || field >= self->next_poll || expects_event (self);
}

static gboolean
advance_steps (CxDeck *self, GError **error)
{
  if (self->ended && first_cue (self) && self->step_age > PICTURE_PATIENCE) {
    pass_cue (self);
    self->step_age = -1;
  }
  if (!wants_step (self) || self->step_age >= 0 || self->age <= FILL_FIELDS * self->period)
    return TRUE;
  if (!first_cue (self)) {
    self->drained |= self->ended;
    return TRUE;
  }
  self->step_age = 0;
  self->stepped = TRUE;
  return self->backend->ops->decoder.step (self->backend, error);
}

static gboolean
watch_progress (CxDeck *self, GError **error)
{
  const CxCue *next = first_cue (self);
  const gint64 gap = next && self->showing ? next->due - self->shown.due : 0;
  const gint64 end = MAX (self->shown.due + self->shown.length, self->sound_end);

  if (self->ended && !next && self->shown_for >= end - self->shown.due)
    self->drained = TRUE;
  if (self->ended && next && self->host_queued == 0 && self->quiet_for > gap + PICTURE_PATIENCE)
    self->drained = TRUE;
  if (next && (self->full || self->ended) && !self->drained &&
      self->quiet_for > gap + ROOM_PATIENCE) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT,
        "The decoder has stopped showing pictures and takes no more data. The stream may be badly "
        "damaged here; start again from a later position.");
    return FALSE;
  }
  return TRUE;
}

gboolean
cx_deck_tick (CxDeck *self, GError **error)
{
  if (!self->started || self->drained)
    return TRUE;
  return (!wants_poll (self, pass_time (self)) || cx_deck_poll (self, error)) &&
      cx_deck_apply (self, error) && advance_steps (self, error) && watch_progress (self, error);
}

static const CxCue *
find_visible_cue (const CxDeck *self)
{
  const GList *link = self->cues.head;

  while (link && ((const CxCue *) link->data)->hidden)
    link = link->next;
  return link ? link->data : NULL;
}

void
cx_deck_get_status (const CxDeck *self, Cx2341xPlaybackStatus *status)
{
  const CxCue *next = first_cue (self);
  const CxCue *current = self->showing ? &self->shown : next;
  const gboolean finished = self->drained && self->final;

  *status = (Cx2341xPlaybackStatus){
    .queued = (self->showing && !self->shown.hidden) || find_visible_cue (self) ||
        (next && (self->full || self->ended)),
    .showing = self->showing && !self->shown.hidden,
    .stepping = !finished && wants_step (self),
    .finished = finished,
    .next = current ? (self->stepped && next ? next : current)->time : CX_NO_TIME,
    .duration = current ? current->duration : 0,
    .reserve = next ? MAX (last_cue (self)->due - estimate_due (self), 0) : 0,
    .sighting = self->sighting,
  };
}

gint64
cx_deck_get_position (const CxDeck *self)
{
  const CxCue *next = find_visible_cue (self);

  if (!self->showing || (self->shown.hidden && next))
    return next ? next->time : CX_NO_TIME;
  return self->shown.time + (self->drained && self->speed > 0 ? self->shown.duration : 0);
}
