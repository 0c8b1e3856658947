/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands out the 256 entries of an indexed plane's palette as drawing needs them. An entry keeps its
 * number until a reset, so the pixels already on the card stay valid.
 *
 * Between two resets, use one of two ways:
 *  - By source, when all layers are indexed. An entry stands for "this index of that layer", or for
 *    one such over another. New palettes and fades then change entries and no pixel.
 *  - By colour, for any layers. An entry stands for a composed colour and those close to it. */
#pragma once

#include "osd/pack.h"
#include "osd/scene.h"

typedef struct CxColourMap CxColourMap;

CxColourMap *cx_colour_map_new (void);
void cx_colour_map_free (CxColourMap *self);

/* `tolerance` is how far, in levels of 255, a colour may be from its entry when going by colour. */
void cx_colour_map_reset (CxColourMap *self, guint tolerance);

/* Both give the entries for a run of pixels, or FALSE if the palette has run out. */
gboolean cx_colour_map_by_source (CxColourMap *self, const CxScene *scene,
    const CxTransparency *transparency, gint y, CxRange run, guint8 *out);
gboolean cx_colour_map_by_colour (CxColourMap *self, const CxTransparency *transparency,
    const guint32 *colours, gint count, guint8 *out);

/* Brings the entries in use up to date in `palette`. */
void cx_colour_map_get_palette (const CxColourMap *self, const CxScene *scene,
    const CxTransparency *transparency, guint32 palette[CX_PALETTE_SIZE]);
