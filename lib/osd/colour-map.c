/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/colour-map.h"

#include <string.h>

/* A source says where a pixel's colour comes from: nowhere, an index of a layer, or a blend. */
typedef guint16 Source;

#define NOTHING 0
#define FIRST_INDEX 1
#define FIRST_BLEND (FIRST_INDEX + CX2341X_MAX_REGIONS * CX_PALETTE_SIZE)
#define MAX_BLENDS 1024
#define SOURCE_COUNT (FIRST_BLEND + MAX_BLENDS)

#define CACHE_BITS 15
#define NONE (-1)

G_STATIC_ASSERT (SOURCE_COUNT <= G_MAXUINT16);

typedef struct {
  Source below;
  Source above;
} Blend;

/* Remembers the answer for a key: the source for a pair of them, or the entry for a colour. */
typedef struct {
  guint32 key;
  gint32 value;
} CacheLine;

struct CxColourMap {
  guint tolerance;
  gboolean by_source;
  guint used;
  guint32 entries[CX_PALETTE_SIZE]; /* sources or colours */
  gint16 entry_of_source[SOURCE_COUNT];
  guint blend_count;
  Blend blends[MAX_BLENDS];
  CacheLine cache[1 << CACHE_BITS];
};

CxColourMap *
cx_colour_map_new (void)
{
  CxColourMap *self = g_new (CxColourMap, 1);

  cx_colour_map_reset (self, 0);
  return self;
}

void
cx_colour_map_free (CxColourMap *self)
{
  g_free (self);
}

void
cx_colour_map_reset (CxColourMap *self, guint tolerance)
{
  self->tolerance = tolerance;
  self->by_source = FALSE;
  self->used = 0;
  self->blend_count = 0;
  memset (self->entry_of_source, NONE, sizeof self->entry_of_source);
  memset (self->cache, NONE, sizeof self->cache);
}

static gint
add_entry (CxColourMap *self, guint32 meaning)
{
  if (self->used == CX_PALETTE_SIZE)
    return NONE;
  self->entries[self->used] = meaning;
  return self->used++;
}

static inline gint
look_up (CxColourMap *self, guint32 key, gint (*find) (CxColourMap *self, guint32 key))
{
  CacheLine *line = &self->cache[key * 0x9E3779B1u >> (32 - CACHE_BITS)];

  if (line->key != key || line->value == NONE)
    *line = (CacheLine){ key, find (self, key) };
  return line->value;
}

static gint
find_blend (CxColourMap *self, guint32 pair)
{
  const Blend blend = { pair >> 16, pair & 0xFFFF };

  for (guint i = 0; i < self->blend_count; i++) {
    if (self->blends[i].below == blend.below && self->blends[i].above == blend.above)
      return FIRST_BLEND + i;
  }
  if (self->blend_count == MAX_BLENDS)
    return NONE;
  self->blends[self->blend_count] = blend;
  return FIRST_BLEND + self->blend_count++;
}

static gboolean
stack_layer (CxColourMap *self, const CxLayer *layer, const CxOverlap *part, gboolean local_alpha,
    Source *sources)
{
  guint8 buffer[CX_SCREEN_WIDTH];
  const guint8 *indices =
      cx_image_get_indices (&layer->image, part->x, part->y, part->count, buffer);

  for (gint i = 0; i < part->count; i++) {
    const guint32 alpha = sources[i] == NOTHING
        ? 255
        : cx_layer_get_palette_colour (layer, indices[i], local_alpha) >> 24;
    gint source = FIRST_INDEX + layer->id * CX_PALETTE_SIZE + indices[i];

    if (alpha == 0)
      continue;
    if (alpha < 255)
      source = look_up (self, (guint32) sources[i] << 16 | source, find_blend);
    if (source == NONE)
      return FALSE;
    sources[i] = source;
  }
  return TRUE;
}

gboolean
cx_colour_map_by_source (CxColourMap *self, const CxScene *scene,
    const CxTransparency *transparency, gint y, CxRange run, guint8 *out)
{
  Source sources[CX_SCREEN_WIDTH] = { NOTHING };
  CxOverlap part;

  self->by_source = TRUE;
  for (guint i = 0; i < scene->count; i++) {
    const CxLayer *layer = scene->layers[i];

    if (cx_layer_overlaps (layer, y, run, &part) &&
        !stack_layer (self, layer, &part, transparency->local_alpha, sources + part.offset))
      return FALSE;
  }

  for (gint i = 0; i < run.end - run.start; i++) {
    gint16 *entry = &self->entry_of_source[sources[i]];

    if (*entry == NONE)
      *entry = add_entry (self, sources[i]);
    if (*entry == NONE)
      return FALSE;
    out[i] = *entry;
  }
  return TRUE;
}

/* The largest difference in any channel. Clear matches only clear, so that the video stays pure. */
static guint
get_distance (guint32 a, guint32 b)
{
  gint distance = 0;

  if ((a == 0) != (b == 0))
    return G_MAXUINT;
  for (guint shift = 0; shift < 32; shift += 8)
    distance = MAX (distance, ABS ((gint) (a >> shift & 255) - (gint) (b >> shift & 255)));
  return distance;
}

static gint
find_colour (CxColourMap *self, guint32 colour)
{
  gint nearest = NONE;
  guint limit = self->tolerance + 1;

  for (guint i = 0; i < self->used; i++) {
    const guint distance = get_distance (colour, self->entries[i]);

    if (distance < limit) {
      nearest = i;
      limit = distance;
    }
  }
  return nearest != NONE ? nearest : add_entry (self, colour);
}

/* With a wide tolerance the low bits hardly matter, and without them the cache holds a photograph's
 * colours. The top bits take their place, which keeps 0 and 255 as they are. */
static inline guint32
coarsen (guint32 colour)
{
  return (colour & 0xF8F8F8F8u) | (colour >> 5 & 0x07070707u);
}

gboolean
cx_colour_map_by_colour (CxColourMap *self, const CxTransparency *transparency,
    const guint32 *colours, gint count, guint8 *out)
{
  for (gint i = 0; i < count; i++) {
    const guint32 colour = cx_transparency_apply (transparency, colours[i]);
    const gint entry = look_up (self, self->tolerance > 8 ? coarsen (colour) : colour, find_colour);

    if (entry == NONE)
      return FALSE;
    out[i] = entry;
  }
  return TRUE;
}

static guint32
get_source_colour (
    const CxColourMap *self, const CxScene *scene, gboolean local_alpha, Source source)
{
  if (source == NOTHING)
    return 0;
  if (source >= FIRST_BLEND) {
    const Blend *blend = &self->blends[source - FIRST_BLEND];

    return cx_colour_over (get_source_colour (self, scene, local_alpha, blend->below),
        get_source_colour (self, scene, local_alpha, blend->above));
  }

  const CxLayer *layer = scene->by_id[(source - FIRST_INDEX) / CX_PALETTE_SIZE];

  return layer
      ? cx_layer_get_palette_colour (layer, (source - FIRST_INDEX) % CX_PALETTE_SIZE, local_alpha)
      : 0;
}

void
cx_colour_map_get_palette (const CxColourMap *self, const CxScene *scene,
    const CxTransparency *transparency, guint32 palette[CX_PALETTE_SIZE])
{
  for (guint i = 0; i < self->used; i++) {
    palette[i] = !self->by_source
        ? self->entries[i]
        : cx_transparency_apply (transparency,
              get_source_colour (self, scene, transparency->local_alpha, self->entries[i]));
  }
}
