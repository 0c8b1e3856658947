/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/painter.h"

#include "osd/colour-map.h"

#include <string.h>

/* The ways to draw a scene, cheapest first. The painter moves down this list when a way no longer
 * fits, but starts from the top again only when the images' formats or the settings change. So a
 * fade or a moving cursor does not switch formats back and forth. */
typedef enum {
  WAY_BY_SOURCE,
  WAY_FRAMED, /* by source, with the plane cut to a lone region that needs all 256 entries */
  WAY_BY_COLOUR,
  WAY_ARGB1555,
  WAY_RGB565,
  WAY_ARGB1444,
  WAY_ARGB8888,
  WAY_NONE,
} Way;

static const struct {
  CxOsdFormat format;
  Cx2341xPlaneFormat setting;
} ways[] = {
  [WAY_BY_SOURCE] = { CX_OSD_INDEXED, CX2341X_PLANE_INDEXED },
  [WAY_FRAMED] = { CX_OSD_INDEXED, CX2341X_PLANE_INDEXED },
  [WAY_BY_COLOUR] = { CX_OSD_INDEXED, CX2341X_PLANE_INDEXED },
  [WAY_ARGB1555] = { CX_OSD_ARGB1555, CX2341X_PLANE_ARGB1555 },
  [WAY_RGB565] = { CX_OSD_RGB565, CX2341X_PLANE_RGB565 },
  [WAY_ARGB1444] = { CX_OSD_ARGB1444, CX2341X_PLANE_ARGB1444 },
  [WAY_ARGB8888] = { CX_OSD_ARGB8888, CX2341X_PLANE_ARGB8888 },
};

typedef struct {
  guint8 *pixels;
  GArray *changed;
} Sheet;

struct CxPainter {
  Sheet shadow; /* for 32 bits */
  Sheet own;    /* for 8 and 16 */
  CxPlaneSettings settings;
  Way way;
  Cx2341xArea window;
  guint tolerance;
  CxPacker packer;
  CxColourMap *map;
  guint32 palette[CX_PALETTE_SIZE];
};

CxPainter *
cx_painter_new (guint8 *shadow)
{
  CxPainter *self = g_new0 (CxPainter, 1);

  self->shadow = (Sheet){ shadow, g_array_new (FALSE, FALSE, sizeof (CxOsdSpan)) };
  self->own = (Sheet){ g_malloc0_n (CX_SCREEN_MAX_HEIGHT, 2 * CX_SCREEN_WIDTH),
    g_array_new (FALSE, FALSE, sizeof (CxOsdSpan)) };
  self->way = WAY_NONE;
  self->map = cx_colour_map_new ();
  return self;
}

void
cx_painter_free (CxPainter *self)
{
  cx_colour_map_free (self->map);
  g_array_unref (self->shadow.changed);
  g_array_unref (self->own.changed);
  g_free (self->own.pixels);
  g_free (self);
}

static const Sheet *
get_sheet (const CxPainter *self)
{
  return self->packer.format == CX_OSD_ARGB8888 ? &self->shadow : &self->own;
}

static gboolean
is_automatic (const CxPainter *self)
{
  return self->settings.format == CX2341X_PLANE_AUTO;
}

static gboolean
is_all_or_nothing (guint8 alpha)
{
  return alpha == 0 || alpha == 255;
}

static gboolean
fits_16_bits (const CxPainter *self, const CxLayer *layer, CxOsdFormat format)
{
  const CxImage *image = &layer->image;

  if (!is_all_or_nothing (layer->layout.alpha))
    return FALSE;

  switch (image->format) {
    case CX2341X_PIXELS_RGB565:
      return format == CX_OSD_RGB565;
    case CX2341X_PIXELS_XRGB1555:
      return format == CX_OSD_ARGB1555;
    case CX2341X_PIXELS_ARGB1555:
      return format == CX_OSD_ARGB1555 && is_all_or_nothing (image->alphas[0]) &&
          is_all_or_nothing (image->alphas[1]);
    default:
      if (!cx_image_is_indexed (image))
        return FALSE;
  }

  for (guint i = 0; i < CX_PALETTE_SIZE; i++) {
    if (!cx_osd_format_holds (format,
            cx_layer_get_palette_colour (layer, i, self->settings.transparency.local_alpha)))
      return FALSE;
  }
  return TRUE;
}

static gboolean
fits_layer (const CxPainter *self, const CxLayer *layer, Way way)
{
  if (layer->image.width == 0 || way == WAY_ARGB8888)
    return TRUE;
  if (!is_automatic (self) && way >= WAY_BY_COLOUR)
    return TRUE;
  if (ways[way].format == CX_OSD_INDEXED)
    return cx_image_is_indexed (&layer->image);
  return fits_16_bits (self, layer, ways[way].format);
}

static gboolean
fits (const CxPainter *self, const CxScene *scene, Way way)
{
  /* 1:4:4:4 costs what 1:5:5:5 does, and holds less. */
  if (is_automatic (self) ? way == WAY_ARGB1444 : ways[way].setting != self->settings.format)
    return FALSE;

  for (guint i = 0; i < scene->count; i++) {
    if (!fits_layer (self, scene->layers[i], way))
      return FALSE;
  }
  return TRUE;
}

/* Cuts the window to the one region on screen, if there is just one and it fills whole words. */
static gboolean
find_frame (const CxScene *scene, Cx2341xArea *window)
{
  const gint height = window->height;
  guint found = 0;

  for (guint i = 0; i < scene->count; i++) {
    const Cx2341xArea *area = &scene->layers[i]->area;

    if (area->width > 0 && area->y < height) {
      *window =
          (Cx2341xArea){ area->x, area->y, area->width, MIN (area->height, height - area->y) };
      found++;
    }
  }
  return found == 1 && window->width % 4 == 0;
}

/* NULL if the palette has run out. */
static const guint8 *
draw_run (
    CxPainter *self, const CxScene *scene, gint y, CxRange run, guint32 *line, guint32 *packed)
{
  const CxTransparency *transparency = &self->settings.transparency;
  const gint count = run.end - run.start;
  guint8 *entries = (guint8 *) packed;

  if (self->way < WAY_BY_COLOUR)
    return cx_colour_map_by_source (self->map, scene, transparency, y, run, entries) ? entries
                                                                                     : NULL;

  const guint32 *upcoming = self->way == WAY_ARGB8888
      ? (const guint32 *) self->shadow.pixels + y * CX_SCREEN_WIDTH + run.start
      : packed;
  const guint32 *colours =
      cx_scene_compose (scene, y, run, transparency->local_alpha, line, upcoming);

  if (self->way == WAY_BY_COLOUR)
    return cx_colour_map_by_colour (self->map, transparency, colours, count, entries) ? entries
                                                                                      : NULL;
  return cx_packer_pack (&self->packer, colours, count, packed);
}

static gboolean
draw_damage (CxPainter *self, CxScene *scene)
{
  const Sheet *sheet = get_sheet (self);
  const Cx2341xArea *window = &self->window;
  const gint pixel_size = cx_osd_format_get_pixel_size (self->packer.format);
  _Alignas(64) guint32 line[CX_SCREEN_WIDTH];
  _Alignas(64) guint32 packed[CX_SCREEN_WIDTH];

  for (gint y = window->y; y < window->y + window->height; y++) {
    for (CxRange run; cx_scene_take_damage (scene, y, &run);) {
      if (self->way == WAY_FRAMED)
        run = (CxRange){ window->x, window->x + window->width };

      const guint8 *pixels = draw_run (self, scene, y, run, line, packed);
      const gint first = (y - window->y) * CX_SCREEN_WIDTH + run.start - window->x;

      if (pixels == NULL)
        return FALSE;
      cx_spans_copy (sheet->changed, sheet->pixels, first * pixel_size, pixels,
          (run.end - run.start) * pixel_size);
    }
  }
  return !self->packer.moved || !is_automatic (self) || self->way == WAY_ARGB8888;
}

static gboolean
draw_afresh (CxPainter *self, CxScene *scene, Way way, guint tolerance)
{
  self->way = way;
  self->tolerance = tolerance;
  cx_packer_init (&self->packer, ways[way].format, &self->settings.transparency);
  cx_colour_map_reset (self->map, tolerance);
  cx_scene_damage_all (scene);
  return draw_damage (self, scene);
}

static gboolean
try_way (CxPainter *self, CxScene *scene, Way way, gboolean start_over)
{
  Cx2341xArea window = { 0, 0, CX_SCREEN_WIDTH, self->settings.height };

  if (!fits (self, scene, way) || (way == WAY_FRAMED && !find_frame (scene, &window)))
    return FALSE;

  const gboolean same_window = memcmp (&window, &self->window, sizeof window) == 0;
  guint tolerance = way == self->way && !start_over ? self->tolerance : 0;

  /* Each move of a framed region would be a change of mode. */
  if (way == self->way && !same_window && !start_over)
    return FALSE;
  if (way == self->way && same_window && tolerance == self->tolerance && draw_damage (self, scene))
    return TRUE;

  self->window = window;
  while (!draw_afresh (self, scene, way, tolerance)) {
    if (way != WAY_BY_COLOUR || is_automatic (self))
      return FALSE;
    tolerance += 2 + tolerance / 4;
  }
  return TRUE;
}

static gboolean
has_image (const CxScene *scene)
{
  for (guint i = 0; i < scene->count; i++) {
    if (scene->layers[i]->image.width > 0)
      return TRUE;
  }
  return FALSE;
}

/* TRUE if the choice of format is open again. */
static gboolean
take_settings (CxPainter *self, CxScene *scene, const CxPlaneSettings *settings)
{
  const CxPlaneSettings old = self->settings;

  self->settings = *settings;
  if (memcmp (&old.transparency, &settings->transparency, sizeof old.transparency) != 0) {
    cx_packer_init (&self->packer, self->packer.format, &settings->transparency);
    cx_scene_damage_all (scene);
  }
  return self->way == WAY_NONE || old.format != settings->format ||
      old.height != settings->height || (scene->formats_changed && has_image (scene));
}

static void
describe (const CxPainter *self, gint lines, CxOsdPicture *picture)
{
  *picture = (CxOsdPicture){
    .format = self->packer.format,
    .window = self->window,
    .flicker_filter = self->settings.flicker_filter,
    .blend = cx_packer_get_blend (&self->packer, self->settings.global_alpha),
    .palette = self->palette,
    .pixels = get_sheet (self)->pixels,
    .lines = lines,
    .changed = get_sheet (self)->changed,
  };
}

gboolean
cx_painter_draw (
    CxPainter *self, CxScene *scene, const CxPlaneSettings *settings, CxOsdPicture *picture)
{
  if (self->way == WAY_NONE && !has_image (scene))
    return FALSE;

  const gboolean start_over = take_settings (self, scene, settings);

  /* The last way that the format setting allows never fails. */
  for (Way way = start_over ? 0 : self->way; !try_way (self, scene, way, start_over); way++)
    g_assert (way < WAY_ARGB8888);

  scene->damaged = scene->formats_changed = FALSE;
  if (self->packer.format == CX_OSD_INDEXED)
    cx_colour_map_get_palette (self->map, scene, &settings->transparency, self->palette);
  g_array_set_size (get_sheet (self) == &self->own ? self->shadow.changed : self->own.changed, 0);
  describe (self, self->window.height, picture);
  return TRUE;
}

void
cx_painter_describe_canvas (CxPainter *self, const CxPlaneSettings *settings, CxOsdPicture *picture)
{
  const CxTransparency *wanted = &settings->transparency;

  self->settings = *settings;
  self->window = (Cx2341xArea){ 0, 0, CX_SCREEN_WIDTH, settings->height };
  cx_packer_init (&self->packer, CX_OSD_ARGB8888, wanted);
  describe (self, CX_SCREEN_MAX_HEIGHT, picture);
  picture->blend = (CxOsdBlend){ settings->global_alpha, wanted->local_alpha, wanted->key_enabled,
    wanted->key | CX_ALPHA_MASK };
}
