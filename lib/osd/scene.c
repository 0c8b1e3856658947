/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/scene.h"

#include <string.h>

#define CELL 16
#define PREFETCH_ROWS 4

G_STATIC_ASSERT (CX_SCREEN_WIDTH % CELL == 0 && CX_SCREEN_WIDTH / CELL < 64);

void
cx_scene_init (CxScene *self)
{
  *self = (CxScene){ .kernels = cx_osd_list_kernels ()[0] };
}

static guint64
cells_between (gint start, gint end)
{
  const guint64 one = 1;

  return (one << (end + CELL - 1) / CELL) - (one << start / CELL);
}

static void
damage (CxScene *self, const Cx2341xArea *area)
{
  for (gint y = area->y; y < area->y + area->height; y++) {
    self->damage[y] |= cells_between (area->x, area->x + area->width);
    self->damaged = TRUE;
  }
}

void
cx_scene_damage_all (CxScene *self)
{
  damage (self, &(Cx2341xArea){ 0, 0, CX_SCREEN_WIDTH, CX_SCREEN_MAX_HEIGHT });
}

gboolean
cx_scene_take_damage (CxScene *self, gint y, CxRange *run)
{
  const guint64 cells = self->damage[y];

  if (cells == 0)
    return FALSE;

  const gint first = __builtin_ctzll (cells);

  run->start = first * CELL;
  run->end = (first + __builtin_ctzll (~(cells >> first))) * CELL;
  self->damage[y] &= ~cells_between (run->start, run->end);
  return TRUE;
}

/* One axis of a layer on the screen. Any layout is allowed, hence the wide numbers. */
static CxRange
clip (gint64 position, gint64 pan, gint64 shown, gint image_size, gint screen_size)
{
  const gint64 origin = position - pan;
  const gint64 start = MAX (position, origin);
  const gint64 end = shown > 0 ? MIN (position + shown, origin + image_size) : origin + image_size;

  return (CxRange){ CLAMP (start, 0, screen_size), CLAMP (end, 0, screen_size) };
}

static Cx2341xArea
find_area (const CxLayer *layer)
{
  const Cx2341xLayout *at = &layer->layout;
  const CxRange x = clip (at->x, at->pan_x, at->width, layer->image.width, CX_SCREEN_WIDTH);
  const CxRange y = clip (at->y, at->pan_y, at->height, layer->image.height, CX_SCREEN_MAX_HEIGHT);

  if (at->alpha == 0 || x.start >= x.end || y.start >= y.end)
    return (Cx2341xArea){ 0 };
  return (Cx2341xArea){ x.start, y.start, x.end - x.start, y.end - y.start };
}

static void
update_area (CxScene *self, CxLayer *layer)
{
  damage (self, &layer->area);
  layer->area = find_area (layer);
  damage (self, &layer->area);
}

static gint
compare_layers (gconstpointer a, gconstpointer b)
{
  const CxLayer *first = *(CxLayer *const *) a;
  const CxLayer *second = *(CxLayer *const *) b;

  if (first->layout.zorder != second->layout.zorder)
    return first->layout.zorder < second->layout.zorder ? -1 : 1;
  return first->serial < second->serial ? -1 : first->serial > second->serial;
}

static void
restack (CxScene *self)
{
  qsort (self->layers, self->count, sizeof self->layers[0], compare_layers);
}

CxLayer *
cx_scene_add (CxScene *self)
{
  if (self->count == CX2341X_MAX_REGIONS)
    return NULL;

  CxLayer *layer = g_new0 (CxLayer, 1);

  while (self->by_id[layer->id] != NULL)
    layer->id++;
  layer->serial = self->next_serial++;
  layer->layout.alpha = 255;
  layer->image.alphas[1] = 255;
  self->by_id[layer->id] = layer;
  self->layers[self->count++] = layer;
  restack (self);
  return layer;
}

void
cx_scene_remove (CxScene *self, CxLayer *layer)
{
  guint position = 0;

  while (self->layers[position] != layer)
    position++;
  self->layers[position] = self->layers[--self->count];
  restack (self);
  self->by_id[layer->id] = NULL;
  self->formats_changed |= layer->image.width > 0;
  damage (self, &layer->area);
  cx_image_clear (&layer->image);
  g_free (layer);
}

/* Damages the place on screen of some bytes in a row of the layer's image. */
static void
damage_bytes (CxScene *self, const CxLayer *layer, gint row, CxRange bytes)
{
  const Cx2341xArea *area = &layer->area;
  const gint bits = cx_pixel_format_get_bits (layer->image.format);
  const gint64 left = (gint64) layer->layout.x - layer->layout.pan_x;
  const gint64 y = (gint64) layer->layout.y - layer->layout.pan_y + row;
  const gint64 start = MAX (left + bytes.start * 8 / bits, area->x);
  const gint64 end = MIN (left + (bytes.end * 8 + bits - 1) / bits, area->x + area->width);

  if (y >= area->y && y < area->y + area->height && start < end)
    damage (self, &(Cx2341xArea){ start, y, end - start, 1 });
}

/* A row that has changed throughout is compared only at its ends, too far apart for the processor
 * to foresee. */
static inline void
prefetch_ends (const guint8 *row, gint size)
{
  __builtin_prefetch (row);
  __builtin_prefetch (row + size - 1);
}

/* For an image like the layer's own. With `copies`, it also brings the layer's copy up to date. */
static void
damage_differences (CxScene *self, CxLayer *layer, const Cx2341xImage *image, gboolean copies)
{
  const CxImage *kept = &layer->image;
  const gint size = cx_image_get_row_size (image);

  for (gint y = 0; y < kept->height; y++) {
    const gsize offset = (gsize) y * kept->stride;
    const guint8 *row = image->pixels + (gsize) y * image->stride;
    CxRange bytes = { 0, size };

    if (y + PREFETCH_ROWS < kept->height) {
      prefetch_ends (row + (gsize) PREFETCH_ROWS * image->stride, size);
      prefetch_ends (kept->pixels + offset + (gsize) PREFETCH_ROWS * kept->stride, size);
    }
    /* Memory that is lent twice may have been written to, with nothing left to compare with. */
    if (row != kept->pixels + offset && !cx_find_changes (kept->pixels + offset, row, size, &bytes))
      continue;
    if (copies)
      memcpy (kept->copy + offset + bytes.start, row + bytes.start, bytes.end - bytes.start);
    damage_bytes (self, layer, y, bytes);
  }
}

static gboolean
take_image (
    CxScene *self, CxLayer *layer, const Cx2341xImage *image, const CxLoan *loan, GError **error)
{
  CxImage *kept = &layer->image;
  const gboolean alike = cx_image_is_like (kept, image);
  const gboolean in_place = alike && loan == NULL && kept->copy != NULL;

  self->formats_changed |= image->format != kept->format || kept->width == 0;
  if (alike)
    damage_differences (self, layer, image, in_place);

  if (loan != NULL)
    cx_image_borrow (kept, image, loan);
  else if (!in_place && !cx_image_copy (kept, image, error))
    return FALSE;
  if (!alike)
    update_area (self, layer);
  return TRUE;
}

gboolean
cx_scene_set_image (
    CxScene *self, CxLayer *layer, const Cx2341xImage *image, const CxLoan *loan, GError **error)
{
  const gboolean valid = cx_image_check (image, error);
  const gboolean borrows = valid && loan != NULL && cx_image_can_borrow (image);
  const gboolean taken = valid && take_image (self, layer, image, borrows ? loan : NULL, error);

  if (loan != NULL && !borrows)
    loan->release (loan->user_data);
  return taken;
}

void
cx_scene_set_layout (CxScene *self, CxLayer *layer, const Cx2341xLayout *layout)
{
  const Cx2341xLayout old = layer->layout;

  if (old.x == layout->x && old.y == layout->y && old.pan_x == layout->pan_x &&
      old.pan_y == layout->pan_y && old.width == layout->width && old.height == layout->height &&
      old.zorder == layout->zorder && old.alpha == layout->alpha)
    return;

  layer->layout = *layout;
  if (old.zorder != layout->zorder)
    restack (self);
  update_area (self, layer);
}

void
cx_scene_set_palette (CxScene *self, CxLayer *layer, const guint32 *colours, guint count)
{
  gboolean changed = FALSE;

  for (guint i = 0; i < CX_PALETTE_SIZE; i++) {
    const guint32 colour = i < count ? colours[i] : 0;

    changed |= layer->image.palette[i] != colour;
    layer->image.palette[i] = colour;
  }
  if (changed)
    damage (self, &layer->area);
}

void
cx_scene_set_alphas (CxScene *self, CxLayer *layer, guint8 bit_clear, guint8 bit_set)
{
  layer->image.alphas[0] = bit_clear;
  layer->image.alphas[1] = bit_set;
  damage (self, &layer->area);
}

gboolean
cx_layer_overlaps (const CxLayer *self, gint y, CxRange run, CxOverlap *overlap)
{
  const gint start = MAX (run.start, self->area.x);
  const gint end = MIN (run.end, self->area.x + self->area.width);

  if (y < self->area.y || y >= self->area.y + self->area.height || start >= end)
    return FALSE;

  *overlap = (CxOverlap){
    .offset = start - run.start,
    .count = end - start,
    .x = (gint64) start - self->layout.x + self->layout.pan_x,
    .y = (gint64) y - self->layout.y + self->layout.pan_y,
  };
  return TRUE;
}

guint32
cx_layer_get_palette_colour (const CxLayer *self, guint8 index, gboolean local_alpha)
{
  const guint32 colour = cx_image_get_palette_colour (&self->image, index);

  return cx_colour_fade (local_alpha ? colour : colour | CX_ALPHA_MASK, self->layout.alpha);
}

static const guint32 *
get_layer_colours (const CxScene *self, const CxLayer *layer, const CxOverlap *part,
    gboolean local_alpha, guint32 *buffer)
{
  const guint32 *colours =
      cx_image_get_colours (&layer->image, self->kernels, part->x, part->y, part->count, buffer);

  if (!local_alpha) {
    for (gint i = 0; i < part->count; i++)
      buffer[i] = colours[i] | CX_ALPHA_MASK;
    colours = buffer;
  }
  if (layer->layout.alpha == 255)
    return colours;
  self->kernels->fade (buffer, colours, layer->layout.alpha, part->count);
  return buffer;
}

const guint32 *
cx_scene_compose (const CxScene *self, gint y, CxRange run, gboolean local_alpha, guint32 *line,
    const guint32 *upcoming)
{
  static const guint32 clear[CX_SCREEN_WIDTH];
  const gint count = run.end - run.start;
  const guint32 *result = clear;
  guint32 buffer[CX_SCREEN_WIDTH];
  CxOverlap part;

  /* Rows that span the whole run are used where they lie, to spare a copy of each. */
  for (guint i = 0; i < self->count; i++) {
    const CxLayer *layer = self->layers[i];

    if (!cx_layer_overlaps (layer, y, run, &part))
      continue;
    if (part.count == count && result == clear) {
      result = get_layer_colours (self, layer, &part, local_alpha, line);
      continue;
    }
    if (part.count < count && result != line)
      result = memcpy (line, result, count * sizeof *line);
    self->kernels->over (line + part.offset, result + part.offset,
        get_layer_colours (self, layer, &part, local_alpha, buffer), part.count,
        upcoming + part.offset);
    result = line;
  }
  return result;
}
