/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/plane.h"

#include "device/device-private.h"
#include "osd/presenter.h"

#define SETTING_COUNT (CX2341X_OSD_PLANE_FORMAT + 1)

/* Wall time. Every step of an update has its own deadline, and one may be a firmware reload. */
#define FLUSH_TIMEOUT_SECONDS 120

static const struct {
  const gchar *name;
  gint initial;
  gint maximum;
} setting_info[SETTING_COUNT] = {
  [CX2341X_OSD_GLOBAL_ALPHA] = { "global alpha", 255, 255 },
  [CX2341X_OSD_LOCAL_ALPHA] = { "local alpha", 1, 1 },
  [CX2341X_OSD_CHROMA_KEY_ENABLED] = { "chroma key switch", 0, 1 },
  [CX2341X_OSD_CHROMA_KEY] = { "chroma key", 0, 0xFFFFFF },
  [CX2341X_OSD_FLICKER_FILTER] = { "flicker filter", 0, 1 },
  [CX2341X_OSD_PLANE_FORMAT] = { "plane format", CX2341X_PLANE_AUTO, CX2341X_PLANE_ARGB8888 },
};

struct CxPlane {
  Cx2341xDevice *device;

  /* The fields of this group are constant while there are users. */
  GMutex users_lock;
  guint users;
  CxPlaneUse use;
  CxBackend *backend;
  guint8 *shadow;
  GThread *thread;

  GMutex card_lock;
  CxPainter *painter;
  CxPresenter *presenter;

  GRecMutex scene_lock;
  CxScene scene;

  GMutex state_lock;
  GCond state_changed;
  gint settings[SETTING_COUNT];
  gint height; /* of the screen; 0 while there are no users */
  gboolean running;
  guint64 requested; /* counts changes */
  guint64 drawn;
  guint64 shown;
  GError *failure; /* until someone is told */
};

static gpointer
plane_new (Cx2341xDevice *device)
{
  CxPlane *self = g_new0 (CxPlane, 1);

  self->device = device;
  g_mutex_init (&self->users_lock);
  g_mutex_init (&self->card_lock);
  g_rec_mutex_init (&self->scene_lock);
  g_mutex_init (&self->state_lock);
  g_cond_init (&self->state_changed);
  cx_scene_init (&self->scene);
  for (guint i = 0; i < SETTING_COUNT; i++)
    self->settings[i] = setting_info[i].initial;
  return self;
}

static void
plane_free (gpointer data)
{
  CxPlane *self = data;

  g_cond_clear (&self->state_changed);
  g_mutex_clear (&self->state_lock);
  g_rec_mutex_clear (&self->scene_lock);
  g_mutex_clear (&self->card_lock);
  g_mutex_clear (&self->users_lock);
  g_free (self);
}

static CxPlane *
get_plane (Cx2341xDevice *device)
{
  static const CxSharedType type = { plane_new, plane_free };

  return cx_device_get_shared (device, &type);
}

/* With the state lock. */
static void
request_update (CxPlane *self)
{
  self->requested++;
  g_cond_broadcast (&self->state_changed);
}

/* Stores a value of the state, and tells the thread and the listeners if it is new. */
static void
change (CxPlane *self, gint *field, gint value)
{
  g_mutex_lock (&self->state_lock);

  const gboolean changed = *field != value;

  *field = value;
  if (changed)
    request_update (self);
  g_mutex_unlock (&self->state_lock);

  if (changed)
    cx_device_emit (self->device, &(Cx2341xEvent){ .type = CX2341X_EVENT_PLANE });
}

static gboolean
draw (gpointer data, CxOsdPicture *picture)
{
  CxPlane *self = data;
  const gint *values = self->settings;
  gboolean drawn = TRUE;

  g_rec_mutex_lock (&self->scene_lock);
  g_mutex_lock (&self->state_lock);

  const CxPlaneSettings settings = {
    .format = values[CX2341X_OSD_PLANE_FORMAT],
    .transparency = { values[CX2341X_OSD_LOCAL_ALPHA], values[CX2341X_OSD_CHROMA_KEY_ENABLED],
        values[CX2341X_OSD_CHROMA_KEY] },
    .global_alpha = values[CX2341X_OSD_GLOBAL_ALPHA],
    .flicker_filter = values[CX2341X_OSD_FLICKER_FILTER],
    .height = self->height,
  };

  self->drawn = self->requested;
  g_mutex_unlock (&self->state_lock);

  g_mutex_lock (&self->backend->shadow_lock);
  if (self->use == CX_PLANE_CANVAS)
    cx_painter_describe_canvas (self->painter, &settings, picture);
  else
    drawn = cx_painter_draw (self->painter, &self->scene, &settings, picture);
  g_mutex_unlock (&self->backend->shadow_lock);
  g_rec_mutex_unlock (&self->scene_lock);
  return drawn;
}

static gpointer
run (gpointer data)
{
  CxPlane *self = data;

  g_mutex_lock (&self->state_lock);
  while (self->running) {
    GError *error = NULL;

    if (self->shown == self->requested) {
      g_cond_wait (&self->state_changed, &self->state_lock);
      continue;
    }
    g_mutex_unlock (&self->state_lock);

    g_mutex_lock (&self->card_lock);
    cx_presenter_show (self->presenter, draw, self, &error);
    g_mutex_unlock (&self->card_lock);

    g_mutex_lock (&self->state_lock);
    g_clear_error (&self->failure);
    self->failure = error;
    self->shown = self->drawn;
    g_cond_broadcast (&self->state_changed);
  }
  g_mutex_unlock (&self->state_lock);
  return NULL;
}

static void
on_event (const Cx2341xEvent *event, gpointer data)
{
  CxPlane *self = data;

  if (event->type == CX2341X_EVENT_CONTROL && event->control == CX2341X_CONTROL_OUTPUT_NORM)
    change (self, &self->height, cx2341x_norm_get_height (event->value));
}

static gboolean
read_height (Cx2341xDevice *device, gint *height, GError **error)
{
  gint norm;

  if (!cx2341x_device_get_control (device, CX2341X_CONTROL_OUTPUT_NORM, &norm, error))
    return FALSE;
  *height = cx2341x_norm_get_height (norm);
  return TRUE;
}

/* Undoes open_plane(), from any point after the claim. */
static void
close_plane (CxPlane *self)
{
  cx2341x_device_remove_listener (self->device, on_event, self);

  g_mutex_lock (&self->state_lock);
  self->running = FALSE;
  g_cond_broadcast (&self->state_changed);
  g_mutex_unlock (&self->state_lock);
  if (self->thread != NULL) {
    cx_presenter_abandon (self->presenter);
    g_thread_join (g_steal_pointer (&self->thread));
  }

  g_mutex_lock (&self->state_lock);
  self->height = 0;
  g_clear_error (&self->failure);
  g_mutex_unlock (&self->state_lock);

  g_clear_pointer (&self->presenter, cx_presenter_free);
  g_clear_pointer (&self->painter, cx_painter_free);
  if (g_steal_pointer (&self->shadow) != NULL)
    self->backend->ops->osd.close (self->backend);
  cx_device_release (self->device, CX_UNIT_OSD);
}

static gboolean
open_plane (CxPlane *self, CxPlaneUse use, GError **error)
{
  gint height;

  self->backend = cx_device_claim (self->device, CX_UNIT_OSD, error);
  if (self->backend == NULL)
    return FALSE;

  cx2341x_device_add_listener (self->device, on_event, self);
  self->shadow = self->backend->ops->osd.open (self->backend, error);
  if (self->shadow == NULL || !read_height (self->device, &height, error)) {
    close_plane (self);
    return FALSE;
  }

  self->use = use;
  self->painter = cx_painter_new (self->shadow);
  self->presenter = cx_presenter_new (self->backend, self->shadow);

  g_mutex_lock (&self->state_lock);
  if (self->height == 0) /* else the listener has newer news */
    self->height = height;
  self->running = TRUE;
  request_update (self);
  g_mutex_unlock (&self->state_lock);
  self->thread = g_thread_new ("cx2341x-osd", run, self);
  return TRUE;
}

CxPlane *
cx_plane_acquire (Cx2341xDevice *device, CxPlaneUse use, GError **error)
{
  CxPlane *self = get_plane (device);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->users_lock);

  if (self->users > 0 && (use == CX_PLANE_CANVAS || self->use == CX_PLANE_CANVAS)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "The OSD of %s is in use, and a blitter needs it to itself. Free the %s first.",
        cx2341x_device_get_id (device), self->use == CX_PLANE_CANVAS ? "blitter" : "regions");
    return NULL;
  }
  if (self->users == 0 && !open_plane (self, use, error))
    return NULL;
  self->users++;
  return self;
}

void
cx_plane_release (CxPlane *self)
{
  cx_plane_release_layer (self, NULL);
}

void
cx_plane_release_layer (CxPlane *self, CxLayer *layer)
{
  g_mutex_lock (&self->users_lock);
  if (--self->users == 0)
    close_plane (self);
  if (layer != NULL) {
    cx_scene_remove (cx_plane_lock_scene (self), layer);
    cx_plane_unlock_scene (self);
  }
  g_mutex_unlock (&self->users_lock);
}

CxScene *
cx_plane_lock_scene (CxPlane *self)
{
  g_rec_mutex_lock (&self->scene_lock);
  return &self->scene;
}

void
cx_plane_unlock_scene (CxPlane *self)
{
  if (self->scene.damaged || self->scene.formats_changed) {
    g_mutex_lock (&self->state_lock);
    request_update (self);
    g_mutex_unlock (&self->state_lock);
  }
  g_rec_mutex_unlock (&self->scene_lock);
}

CxBackend *
cx_plane_lock_card (CxPlane *self, guint8 **shadow)
{
  g_mutex_lock (&self->card_lock);
  *shadow = self->shadow;
  return self->backend;
}

void
cx_plane_unlock_card (CxPlane *self)
{
  g_mutex_unlock (&self->card_lock);
}

gboolean
cx_plane_check (CxPlane *self, GError **error)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->state_lock);

  if (self->failure == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->failure));
  request_update (self);
  return FALSE;
}

gint
cx2341x_osd_get (Cx2341xDevice *device, Cx2341xOsdSetting setting)
{
  g_return_val_if_fail ((guint) setting < SETTING_COUNT, 0);

  CxPlane *self = get_plane (device);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->state_lock);

  return self->settings[setting];
}

gboolean
cx2341x_osd_set (Cx2341xDevice *device, Cx2341xOsdSetting setting, gint value, GError **error)
{
  g_return_val_if_fail ((guint) setting < SETTING_COUNT, FALSE);

  CxPlane *self = get_plane (device);

  if (value < 0 || value > setting_info[setting].maximum) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The OSD's %s cannot be %d. Use a value from 0 to %d.", setting_info[setting].name, value,
        setting_info[setting].maximum);
    return FALSE;
  }
  change (self, &self->settings[setting], value);
  return TRUE;
}

gboolean
cx2341x_osd_get_size (Cx2341xDevice *device, gint *width, gint *height, GError **error)
{
  CxPlane *self = get_plane (device);

  g_mutex_lock (&self->state_lock);
  *width = CX_SCREEN_WIDTH;
  *height = self->height;
  g_mutex_unlock (&self->state_lock);
  return *height > 0 || read_height (device, height, error);
}

void
cx2341x_osd_begin (Cx2341xDevice *device)
{
  cx_plane_lock_scene (get_plane (device));
}

void
cx2341x_osd_end (Cx2341xDevice *device)
{
  cx_plane_unlock_scene (get_plane (device));
}

static void
wake (G_GNUC_UNUSED GCancellable *cancellable, gpointer data)
{
  CxPlane *self = data;

  g_mutex_lock (&self->state_lock);
  g_cond_broadcast (&self->state_changed);
  g_mutex_unlock (&self->state_lock);
}

static gboolean
wait_until_shown (CxPlane *self, GCancellable *cancellable, GError **error)
{
  const gint64 deadline = g_get_monotonic_time () + FLUSH_TIMEOUT_SECONDS * G_TIME_SPAN_SECOND;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->state_lock);
  const guint64 wanted = self->requested;

  while (self->running && self->shown < wanted) {
    if (g_cancellable_is_cancelled (cancellable)) {
      g_set_error_literal (
          error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The wait for the OSD was cancelled.");
      return FALSE;
    }
    if (!g_cond_wait_until (&self->state_changed, &self->state_lock, deadline)) {
      g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT,
          "The OSD of %s took no update in %d seconds. Close the card and open it again.",
          cx2341x_device_get_id (self->device), FLUSH_TIMEOUT_SECONDS);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
cx2341x_osd_flush (Cx2341xDevice *device, GCancellable *cancellable, GError **error)
{
  CxPlane *self = get_plane (device);
  const gulong handler =
      cancellable ? g_cancellable_connect (cancellable, G_CALLBACK (wake), self, NULL) : 0;
  const gboolean shown = wait_until_shown (self, cancellable, error);

  g_cancellable_disconnect (cancellable, handler);
  return shown && cx_plane_check (self, error);
}

gboolean
cx2341x_osd_wait_frame (Cx2341xDevice *device, GError **error)
{
  CxPlane *self = get_plane (device);

  /* Counting as a user keeps the OSD open without holding the lock. */
  g_mutex_lock (&self->users_lock);

  const gboolean open = self->users > 0;

  self->users += open;
  g_mutex_unlock (&self->users_lock);
  if (!open)
    return TRUE;

  const gboolean begun = cx_wait_for_frame (self->backend, error);

  cx_plane_release (self);
  return begun;
}
