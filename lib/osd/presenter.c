/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/presenter.h"

#include <string.h>

/* Two are enough, unless the thread keeps waking late. */
#define MAX_FIELD_WAITS 4

struct CxPresenter {
  CxBackend *backend;
  const CxOsdOps *ops;
  guint8 *shadow;

  /* What the card has; nothing is known unless `visible`. */
  gboolean visible;
  CxOsdMode mode;
  CxOsdBlend blend;
  guint32 palette[CX_PALETTE_SIZE];
  gint front;  /* the page on screen */
  GArray *lag; /* CxOsdSpan of the picture, in which the other page may be behind */

  GArray *uploads;
  gint abandoned; /* atomic */
};

G_STATIC_ASSERT (4 * CX_SCREEN_WIDTH * CX_SCREEN_MAX_HEIGHT <= CX_OSD_MEMORY_SIZE);

CxPresenter *
cx_presenter_new (CxBackend *backend, guint8 *shadow)
{
  CxPresenter *self = g_new0 (CxPresenter, 1);

  self->backend = backend;
  self->ops = &backend->ops->osd;
  self->shadow = shadow;
  self->lag = g_array_new (FALSE, FALSE, sizeof (CxOsdSpan));
  self->uploads = g_array_new (FALSE, FALSE, sizeof (CxOsdSpan));
  return self;
}

void
cx_presenter_free (CxPresenter *self)
{
  if (self->visible)
    self->ops->set_visible (self->backend, FALSE, NULL);
  g_array_unref (self->lag);
  g_array_unref (self->uploads);
  g_free (self);
}

void
cx_presenter_abandon (CxPresenter *self)
{
  g_atomic_int_set (&self->abandoned, TRUE);
}

/* Fields stop while the firmware hangs or reloads. Then there is nothing to keep time with, and the
 * calls that follow find out whether the card comes back. */
static gboolean
wait_for_field (CxBackend *backend, CxField *field, GError **error)
{
  g_autoptr (GError) failure = NULL;

  if (backend->ops->wait_field (backend, field, &failure))
    return TRUE;
  field->second = FALSE;
  if (g_error_matches (failure, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT))
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&failure));
  return FALSE;
}

/* Any field is later than field 0, so the first wait only tells which one has begun. */
static gboolean
wait_for_next_field (CxBackend *backend, gboolean *second, GError **error)
{
  CxField field = { 0 };

  for (gint i = 0; i < 2; i++) {
    if (!wait_for_field (backend, &field, error))
      return FALSE;
  }
  *second = field.second;
  return TRUE;
}

gboolean
cx_wait_for_frame (CxBackend *backend, GError **error)
{
  gboolean second = TRUE;

  for (gint i = 0; i < MAX_FIELD_WAITS && second; i++) {
    if (!wait_for_next_field (backend, &second, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
flips (const CxPresenter *self, const CxOsdPicture *picture)
{
  return picture->pixels != self->shadow;
}

static guint32
get_page_size (const CxOsdPicture *picture)
{
  return picture->lines * CX_SCREEN_WIDTH * cx_osd_format_get_pixel_size (picture->format);
}

static CxOsdMode
get_mode (const CxPresenter *self, const CxOsdPicture *picture)
{
  return (CxOsdMode){
    .format = picture->format,
    .visible = picture->window,
    .stride = CX_SCREEN_WIDTH,
    .lines = picture->lines * (flips (self, picture) ? 2 : 1),
    .flicker_filter = picture->flicker_filter,
  };
}

static gboolean
needs_new_mode (const CxPresenter *self, const CxOsdPicture *picture)
{
  return !self->visible || picture->format != self->mode.format ||
      memcmp (&picture->window, &self->mode.visible, sizeof picture->window) != 0;
}

static gboolean
is_same_blend (const CxOsdBlend *a, const CxOsdBlend *b)
{
  return a->global_alpha == b->global_alpha && a->local_alpha == b->local_alpha &&
      a->key_enabled == b->key_enabled && a->key == b->key;
}

static gboolean
is_on_card (const CxPresenter *self, const CxOsdPicture *picture)
{
  return picture->changed->len == 0 && is_same_blend (&picture->blend, &self->blend) &&
      picture->flicker_filter == self->mode.flicker_filter &&
      (picture->format != CX_OSD_INDEXED ||
          memcmp (picture->palette, self->palette, sizeof self->palette) == 0);
}

static gboolean
upload (CxPresenter *self, GArray *spans, GError **error)
{
  const gboolean done = spans->len == 0 ||
      self->ops->upload (self->backend, (const CxOsdSpan *) spans->data, spans->len, error);

  g_array_set_size (spans, 0);
  return done;
}

static gboolean
send_mode (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  self->mode = get_mode (self, picture);
  return self->ops->set_mode (self->backend, &self->mode, error);
}

static gboolean
send_blend (CxPresenter *self, const CxOsdBlend *blend, GError **error)
{
  if (self->visible && is_same_blend (blend, &self->blend))
    return TRUE;
  self->blend = *blend;
  return self->ops->set_blend (self->backend, blend, error);
}

static gboolean
send_palette (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  guint first = 0;
  guint end = CX_PALETTE_SIZE;

  if (picture->format != CX_OSD_INDEXED)
    return TRUE;
  while (self->visible && first < end && self->palette[first] == picture->palette[first])
    first++;
  while (self->visible && first < end && self->palette[end - 1] == picture->palette[end - 1])
    end--;
  memcpy (self->palette, picture->palette, sizeof self->palette);
  return first == end ||
      self->ops->set_palette (self->backend, first, end - first, self->palette + first, error);
}

/* The new pages lie where the old ones did, so the plane is hidden until all of it is right. */
static gboolean
change_mode (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  const gboolean was_visible = self->visible;
  guint32 size = get_page_size (picture);

  if (was_visible && !cx_wait_for_frame (self->backend, error))
    return FALSE;
  if (g_atomic_int_get (&self->abandoned))
    return TRUE;
  self->visible = FALSE;
  if (!self->ops->set_visible (self->backend, FALSE, error))
    return FALSE;

  if (flips (self, picture)) {
    g_mutex_lock (&self->backend->shadow_lock);
    memcpy (self->shadow, picture->pixels, size);
    memcpy (self->shadow + size, picture->pixels, size);
    g_mutex_unlock (&self->backend->shadow_lock);
    size *= 2;
  }
  self->front = 0;
  g_array_set_size (self->lag, 0);
  g_array_set_size (picture->changed, 0);

  self->visible = self->ops->upload (self->backend, &(CxOsdSpan){ 0, size }, 1, error) &&
      send_mode (self, picture, error) && send_palette (self, picture, error) &&
      send_blend (self, &picture->blend, error) &&
      (was_visible || cx_wait_for_frame (self->backend, error)) &&
      self->ops->set_visible (self->backend, TRUE, error);
  return self->visible;
}

static gboolean
fill_hidden_page (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  const guint32 page = !self->front * get_page_size (picture);

  if (picture->changed->len == 0)
    return TRUE;

  g_array_append_vals (self->lag, picture->changed->data, picture->changed->len);
  cx_spans_merge (self->lag);
  g_mutex_lock (&self->backend->shadow_lock);
  for (guint i = 0; i < self->lag->len; i++) {
    const CxOsdSpan *span = &g_array_index (self->lag, CxOsdSpan, i);

    cx_spans_copy (self->uploads, self->shadow, page + span->offset, picture->pixels + span->offset,
        span->size);
  }
  g_mutex_unlock (&self->backend->shadow_lock);
  g_array_set_size (self->lag, 0);
  return upload (self, self->uploads, error);
}

static gboolean
flip (CxPresenter *self, const CxOsdPicture *picture, gboolean mode_sent, GError **error)
{
  const gboolean turns = picture->changed->len > 0;

  if (turns) {
    self->front = !self->front;
    g_array_append_vals (self->lag, picture->changed->data, picture->changed->len);
    g_array_set_size (picture->changed, 0);
  }
  return !(turns || mode_sent) ||
      self->ops->pan (self->backend, self->front * picture->lines, error);
}

static gboolean
overwrite (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  CxOsdBlend meanwhile = picture->blend;

  /* While old and new pixels are mixed no one key hides them all, but their alpha does. */
  meanwhile.local_alpha |= self->blend.local_alpha || self->blend.key != meanwhile.key;
  cx_spans_merge (picture->changed);
  return picture->changed->len == 0 ||
      (send_blend (self, &meanwhile, error) && upload (self, picture->changed, error));
}

/* A frame has just begun. */
static gboolean
switch_over (CxPresenter *self, const CxOsdPicture *picture, GError **error)
{
  const gboolean new_filter = picture->flicker_filter != self->mode.flicker_filter;

  return (!new_filter || send_mode (self, picture, error)) &&
      (flips (self, picture) ? flip (self, picture, new_filter, error)
                             : overwrite (self, picture, error)) &&
      send_palette (self, picture, error) && send_blend (self, &picture->blend, error);
}

static gboolean
show (CxPresenter *self, CxDrawFunc draw, gpointer user_data, GError **error)
{
  CxOsdPicture picture;
  gboolean second = TRUE;

  for (gint waits = 0; draw (user_data, &picture); waits++) {
    if (needs_new_mode (self, &picture))
      return change_mode (self, &picture, error);
    if (is_on_card (self, &picture))
      return TRUE;
    if (!second)
      return switch_over (self, &picture, error);

    if (flips (self, &picture) && !fill_hidden_page (self, &picture, error))
      return FALSE;
    if (!wait_for_next_field (self->backend, &second, error))
      return FALSE;
    if (g_atomic_int_get (&self->abandoned))
      break;
    second &= waits + 1 < MAX_FIELD_WAITS;

    /* A hidden page cannot take late changes along: there is no time left to fill it. */
    if (!second && flips (self, &picture))
      return switch_over (self, &picture, error);
  }
  return TRUE;
}

gboolean
cx_presenter_show (CxPresenter *self, CxDrawFunc draw, gpointer user_data, GError **error)
{
  if (show (self, draw, user_data, error))
    return TRUE;
  self->visible = FALSE;
  return FALSE;
}
