/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the plane's format for a scene, and keeps a picture of the scene in that format by
 * redrawing what is damaged. It does not touch the card. */
#pragma once

#include "osd/pack.h"
#include "osd/scene.h"

typedef struct {
  Cx2341xPlaneFormat format;
  CxTransparency transparency;
  guint8 global_alpha;
  gboolean flicker_filter;
  gint height; /* of the screen */
} CxPlaneSettings;

/* What the TV should show. */
typedef struct {
  CxOsdFormat format;
  Cx2341xArea window; /* on the screen */
  gboolean flicker_filter;
  CxOsdBlend blend;
  const guint32 *palette;
  /* Rows of CX_SCREEN_WIDTH pixels, starting at the window's corner. With 32 bits, where the card
   * has room for one page only, this is the shadow of its memory; else the painter's own. */
  const guint8 *pixels;
  gint lines;
  GArray *changed; /* CxOsdSpan of `pixels`: grows with each drawing until its user empties it */
} CxOsdPicture;

typedef struct CxPainter CxPainter;

CxPainter *cx_painter_new (guint8 *shadow);
void cx_painter_free (CxPainter *self);

/* Repairs the scene's damage. FALSE until the scene has had an image. */
gboolean cx_painter_draw (
    CxPainter *self, CxScene *scene, const CxPlaneSettings *settings, CxOsdPicture *picture);

/* Draws nothing, but describes the shadow as a 32-bit picture that someone else draws. */
void cx_painter_describe_canvas (
    CxPainter *self, const CxPlaneSettings *settings, CxOsdPicture *picture);
