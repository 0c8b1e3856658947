/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* After any series of changes, a card that was sent only the listed bytes shows what a full redraw
 * gives. `-m thorough` tries many more seeds. */
#include "osd/painter.h"
#include "pictures.h"
#include "support/support.h"

#include <string.h>

#define STEPS 50
#define SLOTS 3

typedef struct {
  const gchar *name;
  Cx2341xPlaneFormat plane;
  Cx2341xPixelFormat first; /* the pictures' formats */
  Cx2341xPixelFormat last;
  guint colours;    /* in a palette */
  gdouble distance; /* from the arithmetic; 0 where the plane's alpha is too coarse to compare */
} Case;

static const Case cases[] = {
  { "auto/any", CX2341X_PLANE_AUTO, CX2341X_PIXELS_BGRA, CX2341X_PIXELS_INDEXED2, 256, 2.5 },
  { "auto/16-bit", CX2341X_PLANE_AUTO, CX2341X_PIXELS_RGB565, CX2341X_PIXELS_ARGB1555, 0, 2.5 },
  { "auto/few-colours", CX2341X_PLANE_AUTO, CX2341X_PIXELS_INDEXED8, CX2341X_PIXELS_INDEXED2, 4,
      2.5 },
  { "auto/many-colours", CX2341X_PLANE_AUTO, CX2341X_PIXELS_INDEXED8, CX2341X_PIXELS_INDEXED4, 256,
      2.5 },
  { "indexed", CX2341X_PLANE_INDEXED, CX2341X_PIXELS_INDEXED8, CX2341X_PIXELS_INDEXED2, 4, 2.5 },
  { "rgb565", CX2341X_PLANE_RGB565, CX2341X_PIXELS_BGRA, CX2341X_PIXELS_INDEXED2, 256, 0 },
  { "argb1555", CX2341X_PLANE_ARGB1555, CX2341X_PIXELS_BGRA, CX2341X_PIXELS_INDEXED2, 256, 0 },
  { "argb1444", CX2341X_PLANE_ARGB1444, CX2341X_PIXELS_BGRA, CX2341X_PIXELS_INDEXED2, 256, 0 },
  { "argb8888", CX2341X_PLANE_ARGB8888, CX2341X_PIXELS_BGRA, CX2341X_PIXELS_INDEXED2, 256, 2.5 },
};

typedef struct {
  Picture *picture;
  CxLayer *layer;
} Slot;

typedef struct {
  const Case *kind;
  GRand *random;
  CxScene scene;
  CxPlaneSettings settings;
  Slot slots[SLOTS];
  CxPainter *painter;
  CxOsdPicture card; /* with pixels of its own */
  guint8 *memory;
} Trial;

static gint
pick (Trial *self, gint least, gint most)
{
  return g_rand_int_range (self->random, least, most + 1);
}

static void
send_image (Trial *self, const Slot *slot)
{
  Cx2341xImage image = slot->picture->image;
  const gint misalignment = pick (self, 0, 3) == 0;
  const gsize size = (gsize) image.height * image.stride;
  guint8 *lent = pick (self, 0, 1) ? g_malloc (size + misalignment) : NULL;
  const CxLoan loan = { g_free, lent };

  if (lent != NULL)
    image.pixels = memcpy (lent + misalignment, image.pixels, size);
  g_assert_true (cx_scene_set_image (&self->scene, slot->layer, &image, lent ? &loan : NULL, NULL));
}

static void
send_colours (Trial *self, const Slot *slot)
{
  Picture *picture = slot->picture;

  for (guint i = 0; i < G_N_ELEMENTS (picture->palette); i++) {
    const guint32 solid = pick (self, 0, 1) ? CX_ALPHA_MASK : 0;

    picture->palette[i] = i < self->kind->colours ? g_rand_int (self->random) | solid : 0;
  }
  picture->alphas[0] = pick (self, 0, 3) ? 0 : pick (self, 0, 255);
  cx_scene_set_palette (&self->scene, slot->layer, picture->palette, self->kind->colours);
  cx_scene_set_alphas (&self->scene, slot->layer, picture->alphas[0], picture->alphas[1]);
}

static void
move (Trial *self, const Slot *slot)
{
  static const guint8 alphas[] = { 255, 255, 255, 255, 100, 0 };
  const gint corner = pick (self, 0, 2); /* so that the pictures meet, also at the edges */
  const gboolean cut = pick (self, 0, 2) == 0;

  slot->picture->layout = (Cx2341xLayout){
    .x = pick (self, -60, 60) + (corner ? 620 : 0),
    .y = pick (self, -40, 40) + (corner ? 360 + 80 * corner : 0),
    .pan_x = cut * pick (self, -20, 40),
    .pan_y = cut * pick (self, -20, 40),
    .width = cut * pick (self, 0, 120),
    .height = cut * pick (self, 0, 120),
    .zorder = pick (self, -100, 100) * SLOTS + (slot - self->slots),
    .alpha = alphas[pick (self, 0, G_N_ELEMENTS (alphas) - 1)],
  };
  cx_scene_set_layout (&self->scene, slot->layer, &slot->picture->layout);
}

static void
replace (Trial *self, Slot *slot)
{
  const Cx2341xPixelFormat format = pick (self, self->kind->first, self->kind->last);
  const gint width = pick (self, 1, 50) * 4 - pick (self, 0, 1) * pick (self, 0, 3);

  g_clear_pointer (&slot->picture, picture_free);
  slot->picture = picture_new (self->random, format, width, pick (self, 1, 120));
  slot->picture->image.premultiplied = pick (self, 0, 3) == 0;
  if (slot->layer == NULL)
    slot->layer = cx_scene_add (&self->scene);
  send_image (self, slot);
  send_colours (self, slot);
  move (self, slot);
}

static void
clear (Trial *self, Slot *slot)
{
  if (slot->layer != NULL)
    cx_scene_remove (&self->scene, g_steal_pointer (&slot->layer));
  g_clear_pointer (&slot->picture, picture_free);
}

static void
change_settings (Trial *self, const Slot *slot)
{
  self->settings.height = pick (self, 0, 3) ? 576 : 480;
  self->settings.transparency = (CxTransparency){ pick (self, 0, 2) > 0, pick (self, 0, 2) == 0,
    slot->picture->palette[1] & CX_RGB_MASK };
}

static void
change (Trial *self)
{
  Slot *slot = &self->slots[pick (self, 0, SLOTS - 1)];
  const gint choice = slot->picture != NULL ? pick (self, 0, 11) : 0;

  if (choice == 0) {
    replace (self, slot);
  } else if (choice == 1 && slot != self->slots) {
    clear (self, slot);
  } else if (choice == 2) {
    change_settings (self, slot);
  } else if (choice < 5) {
    send_colours (self, slot);
  } else if (choice < 8) {
    move (self, slot);
  } else {
    picture_scribble (slot->picture, self->random);
    send_image (self, slot);
  }
}

static guint32
decode (const CxOsdPicture *picture, guint32 pixel)
{
  static const guint outer_bits[] = { [CX_OSD_RGB565] = 5, 5, 4 };
  static const guint green_bits[] = { [CX_OSD_RGB565] = 6, 5, 4 };

  if (picture->format == CX_OSD_INDEXED)
    return picture->palette[pixel];
  if (picture->format == CX_OSD_ARGB8888)
    return pixel;

  const guint outer = outer_bits[picture->format];
  const guint green = green_bits[picture->format];

  return (pixel >> (2 * outer + green) & 1 ? 0 : CX_ALPHA_MASK) |
      widen_channel (pixel, outer + green, outer) << 16 | widen_channel (pixel, outer, green) << 8 |
      widen_channel (pixel, 0, outer);
}

/* What a card would mix over the video. */
static guint32 *
look_at (const CxOsdPicture *picture)
{
  const gint size = cx_osd_format_get_pixel_size (picture->format);
  const Cx2341xArea *window = &picture->window;
  guint32 *screen = g_new0 (guint32, SCREEN_PIXELS);

  for (gint y = 0; y < window->height; y++) {
    for (gint x = 0; x < window->width; x++) {
      const guint8 *bytes = picture->pixels + (y * SCREEN_WIDTH + x) * size;
      guint32 pixel = 0;

      for (gint i = 0; i < size; i++)
        pixel |= (guint32) bytes[i] << 8 * i;
      if (picture->blend.key_enabled && pixel == picture->blend.key)
        continue;
      pixel = decode (picture, pixel) | (picture->blend.local_alpha ? 0 : CX_ALPHA_MASK);
      screen[(window->y + y) * SCREEN_WIDTH + window->x + x] = pixel >> 24 ? pixel : 0;
    }
  }
  return screen;
}

static void
update_card (Trial *self)
{
  CxOsdPicture picture;

  g_assert_true (cx_painter_draw (self->painter, &self->scene, &self->settings, &picture));
  if (picture.format != self->card.format ||
      memcmp (&picture.window, &self->card.window, sizeof picture.window) != 0) {
    memcpy (self->memory, picture.pixels,
        SCREEN_PIXELS * cx_osd_format_get_pixel_size (picture.format));
  }
  for (guint i = 0; i < picture.changed->len; i++) {
    const CxOsdSpan *span = &g_array_index (picture.changed, CxOsdSpan, i);

    g_assert_cmpuint ((span->offset | span->size) % 4, ==, 0);
    memcpy (self->memory + span->offset, picture.pixels + span->offset, span->size);
  }
  g_array_set_size (picture.changed, 0);
  self->card = picture;
  self->card.pixels = self->memory;
}

static guint32 *
redraw (const Trial *self)
{
  g_autofree guint8 *shadow = g_malloc0 (CX_OSD_MEMORY_SIZE);
  CxPainter *painter = cx_painter_new (shadow);
  CxScene scene = self->scene;
  CxOsdPicture picture;

  g_assert_true (cx_painter_draw (painter, &scene, &self->settings, &picture));

  guint32 *screen = look_at (&picture);

  cx_painter_free (painter);
  return screen;
}

static guint32 *
calculate (const Trial *self)
{
  Picture *stack[SLOTS];
  guint count = 0;

  for (const Slot *slot = self->slots; slot < self->slots + SLOTS; slot++) {
    guint place = count;

    if (slot->picture == NULL)
      continue;
    for (count++; place > 0 && stack[place - 1]->layout.zorder > slot->picture->layout.zorder;
         place--)
      stack[place] = stack[place - 1];
    stack[place] = slot->picture;
  }
  return pictures_compose (stack, count);
}

static void
assert_close (const Trial *self, const guint32 *actual, const guint32 *expected, gdouble distance)
{
  for (gint i = 0; i < SCREEN_WIDTH * self->settings.height; i++) {
    if (actual[i] != expected[i] && colour_distance (actual[i], expected[i]) > distance) {
      g_error ("(%d, %d) in format %d is %08x, not %08x", i % SCREEN_WIDTH, i / SCREEN_WIDTH,
          self->card.format, actual[i], expected[i]);
    }
  }
}

static void
check (const Trial *self)
{
  const CxTransparency *transparency = &self->settings.transparency;
  g_autofree guint32 *shown = look_at (&self->card);
  g_autofree guint32 *redrawn = redraw (self);

  assert_close (self, shown, redrawn, 0);
  if (self->kind->distance > 0 && transparency->local_alpha && !transparency->key_enabled) {
    g_autofree guint32 *calculated = calculate (self);

    assert_close (self, shown, calculated, self->kind->distance);
  }
}

static void
run_trial (const Case *kind, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  g_autofree guint8 *shadow = g_malloc0 (CX_OSD_MEMORY_SIZE);
  g_autofree guint8 *memory = g_malloc0 (CX_OSD_MEMORY_SIZE);
  Trial trial = { .kind = kind,
    .random = random,
    .settings = { .format = kind->plane, .transparency.local_alpha = TRUE, .height = 576 },
    .painter = cx_painter_new (shadow),
    .memory = memory };

  g_test_message ("seed %u", seed);
  cx_scene_init (&trial.scene);
  replace (&trial, trial.slots);
  for (guint step = 0; step < STEPS; step++) {
    update_card (&trial);
    check (&trial);
    for (gint changes = pick (&trial, 1, 3); changes > 0; changes--)
      change (&trial);
  }
  for (guint i = 0; i < SLOTS; i++)
    clear (&trial, &trial.slots[i]);
  cx_painter_free (trial.painter);
}

static void
test_changes (gconstpointer data)
{
  const Case *kind = data;

  for (guint round = 0; round < (g_test_thorough () ? 20 : 1); round++)
    run_trial (kind, 100 * round + (kind - cases));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/damage/", cases[i].name, NULL);

    g_test_add_data_func (path, &cases[i], test_changes);
  }
  return g_test_run ();
}
