/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The order in which pictures reach a card, seen by a backend whose fields pass only while someone
 * waits for one. */
#include "osd/presenter.h"

#include "pictures.h"
#include "support/support.h"

#include <string.h>

typedef struct {
  CxBackend backend;
  guint8 shadow[CX_OSD_MEMORY_SIZE];
  guint8 memory[CX_OSD_MEMORY_SIZE];
  CxOsdMode mode;
  gboolean visible;
  gint pan;
  guint64 field;
  gboolean in_blanking; /* a frame has just begun, and no time has been spent since */
  gboolean fails;
  gboolean abandons;

  CxScene scene;
  CxPlaneSettings settings;
  CxPainter *painter;
  CxPresenter *presenter;
  CxOsdPicture drawn;
} Card;

static Card *
card_of (CxBackend *backend)
{
  return (Card *) backend;
}

static guint32
get_row_size (const Card *self)
{
  return self->mode.stride * cx_osd_format_get_pixel_size (self->mode.format);
}

static void
assert_shows_drawing (const Card *self)
{
  const gsize size = get_row_size (self) * self->mode.visible.height;

  g_assert_true (self->visible);
  g_assert_cmpint (self->mode.format, ==, self->drawn.format);
  g_assert_cmpmem (self->memory + self->pan * get_row_size (self), size, self->drawn.pixels, size);
}

static gboolean
wait_field (CxBackend *backend, CxField *field, G_GNUC_UNUSED GError **error)
{
  Card *self = card_of (backend);

  if (self->field <= field->count) {
    self->field++;
    self->in_blanking = self->field % 2 == 0;
  }
  if (self->abandons)
    cx_presenter_abandon (self->presenter);
  *field = (CxField){ .count = self->field, .second = self->field % 2 };
  return TRUE;
}

static gboolean
upload (CxBackend *backend, const CxOsdSpan *spans, guint count, GError **error)
{
  Card *self = card_of (backend);
  const guint32 top = self->pan * get_row_size (self);
  const guint32 bottom = top + self->mode.visible.height * get_row_size (self);

  if (self->fails) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_IO, "No.");
    return FALSE;
  }
  for (const CxOsdSpan *span = spans; span < spans + count; span++) {
    g_assert_cmpuint (span->offset + span->size, <=, CX_OSD_MEMORY_SIZE);
    if (self->visible && span->offset < bottom && span->offset + span->size > top) {
      g_assert_cmpint (self->mode.format, ==, CX_OSD_ARGB8888);
      g_assert_true (self->in_blanking);
      g_assert_true (span == spans || span[-1].offset < span->offset);
    }
    memcpy (self->memory + span->offset, self->shadow + span->offset, span->size);
  }
  self->in_blanking = FALSE;
  return TRUE;
}

static gboolean
pan (CxBackend *backend, gint line, G_GNUC_UNUSED GError **error)
{
  g_assert_true (card_of (backend)->in_blanking);
  card_of (backend)->pan = line;
  assert_shows_drawing (card_of (backend));
  return TRUE;
}

static gboolean
set_mode (CxBackend *backend, const CxOsdMode *mode, G_GNUC_UNUSED GError **error)
{
  Card *self = card_of (backend);

  g_assert_true (!self->visible || (mode->format == self->mode.format && self->in_blanking));
  self->mode = *mode;
  self->pan = 0;
  g_assert_cmpuint (mode->lines * get_row_size (self), <=, CX_OSD_MEMORY_SIZE);
  return TRUE;
}

static gboolean
set_visible (CxBackend *backend, gboolean visible, G_GNUC_UNUSED GError **error)
{
  card_of (backend)->visible = visible;
  if (visible)
    assert_shows_drawing (card_of (backend));
  return TRUE;
}

static gboolean
set_blend (G_GNUC_UNUSED CxBackend *backend, G_GNUC_UNUSED const CxOsdBlend *blend,
    G_GNUC_UNUSED GError **error)
{
  return TRUE;
}

static gboolean
set_palette (CxBackend *backend, G_GNUC_UNUSED guint first, G_GNUC_UNUSED guint count,
    G_GNUC_UNUSED const guint32 *colours, G_GNUC_UNUSED GError **error)
{
  g_assert_true (!card_of (backend)->visible || card_of (backend)->in_blanking);
  return TRUE;
}

static Card *
card_new (void)
{
  static const CxBackendOps ops = { .wait_field = wait_field,
    .osd = { .set_mode = set_mode,
        .set_blend = set_blend,
        .set_palette = set_palette,
        .set_visible = set_visible,
        .pan = pan,
        .upload = upload } };
  Card *self = g_new0 (Card, 1);

  memset (self->memory, 0xA5, sizeof self->memory);
  self->backend.ops = &ops;
  self->field = 1;
  self->settings = (CxPlaneSettings){ .transparency.local_alpha = TRUE, .height = 576 };
  self->painter = cx_painter_new (self->shadow);
  self->presenter = cx_presenter_new (&self->backend, self->shadow);
  cx_scene_init (&self->scene);
  cx_scene_add (&self->scene);
  return self;
}

static void
card_free (Card *self)
{
  cx_presenter_free (self->presenter);
  g_assert_false (self->visible);
  cx_painter_free (self->painter);
  cx_scene_remove (&self->scene, self->scene.layers[0]);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Card, card_free)

static gboolean
draw (gpointer data, CxOsdPicture *picture)
{
  Card *self = data;

  g_assert_true (cx_painter_draw (self->painter, &self->scene, &self->settings, picture));
  self->drawn = *picture;
  return TRUE;
}

/* A new picture at a new place, at any time of a frame. */
static gboolean
show_something (Card *self, GRand *random)
{
  g_autoptr (Picture) picture = picture_new (random, CX2341X_PIXELS_INDEXED4, 60, 40);
  CxLayer *layer = self->scene.layers[0];

  picture->layout.y = g_rand_int_range (random, 0, 440);
  g_assert_true (cx_scene_set_image (&self->scene, layer, &picture->image, NULL, NULL));
  cx_scene_set_palette (&self->scene, layer, picture->palette, 16);
  cx_scene_set_layout (&self->scene, layer, &picture->layout);
  self->field += g_rand_int_range (random, 0, 2);
  self->in_blanking = FALSE;
  return cx_presenter_show (self->presenter, draw, self, NULL);
}

static void
test_never_shows_half (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (Card) card = card_new ();

  for (guint step = 0; step < 200; step++) {
    const guint64 start = card->field;

    if (step % 8 == 7)
      card->settings.format = g_rand_int_range (random, 0, CX2341X_PLANE_ARGB8888 + 1);
    if (step % 30 == 29)
      card->settings.height ^= 576 ^ 480;
    card->settings.flicker_filter = step / 5 % 2;
    g_assert_true (show_something (card, random));
    assert_shows_drawing (card);
    g_assert_cmpint (card->mode.flicker_filter, ==, card->settings.flicker_filter);
    g_assert_cmpuint (card->field - start, <=, 3);
  }
}

static void
test_failure_is_made_good (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (4);
  g_autoptr (Card) card = card_new ();

  for (gint format = CX2341X_PLANE_INDEXED; format <= CX2341X_PLANE_ARGB8888; format++) {
    card->settings.format = format;
    for (guint step = 0; step < 3; step++) {
      card->fails = step == 1;
      g_assert_cmpint (show_something (card, random), ==, !card->fails);
    }
    assert_shows_drawing (card);
  }
}

static void
test_abandoned_picture_is_not_shown (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (5);
  g_autoptr (Card) card = card_new ();

  g_assert_true (show_something (card, random));
  card->abandons = TRUE;
  g_assert_true (show_something (card, random));
  g_assert_cmpint (card->pan, ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/presenter/never-shows-half", test_never_shows_half);
  g_test_add_func ("/presenter/failure-is-made-good", test_failure_is_made_good);
  g_test_add_func ("/presenter/abandoned-picture", test_abandoned_picture_is_not_shown);
  return g_test_run ();
}
