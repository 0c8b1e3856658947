/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drawing on the OSD plane with the card's own blitter (CX2341X_CAN_BLIT).
 *
 * A blitter has the plane to itself, as a canvas of 0xAARRGGBB pixels whose top left part is on the
 * screen; the settings of <cx2341x/osd.h> apply, but for the format. All functions are thread-safe,
 * and return when the card has finished. They draw at once, without waiting for a frame to begin:
 * see cx2341x_osd_wait_frame(). */
#pragma once

#include <cx2341x/osd.h>
#include <cx2341x/picture.h>

G_BEGIN_DECLS

#define CX2341X_CANVAS_WIDTH 720
#define CX2341X_CANVAS_HEIGHT 576

/* Bit by bit, of the source S and the destination D. */
typedef enum {
  CX2341X_ROP_CLEAR,
  CX2341X_ROP_NOR,
  CX2341X_ROP_S_AND_NOT_D,
  CX2341X_ROP_NOT_D,
  CX2341X_ROP_D_AND_NOT_S,
  CX2341X_ROP_NOT_S,
  CX2341X_ROP_XOR,
  CX2341X_ROP_NAND,
  CX2341X_ROP_AND,
  CX2341X_ROP_XNOR,
  CX2341X_ROP_S,
  CX2341X_ROP_S_OR_NOT_D,
  CX2341X_ROP_D,
  CX2341X_ROP_D_OR_NOT_S,
  CX2341X_ROP_OR,
  CX2341X_ROP_SET,
} Cx2341xRasterOp;

/* The alpha that is written. */
typedef enum {
  CX2341X_ALPHA_SOURCE = 1,
  CX2341X_ALPHA_DESTINATION,
  CX2341X_ALPHA_PRODUCT,
} Cx2341xAlphaMode;

/* The colour that is written. */
typedef enum {
  CX2341X_BLEND_NONE,        /* the source's */
  CX2341X_BLEND_SOURCE,      /* the source over the destination, by the source's alpha */
  CX2341X_BLEND_DESTINATION, /* the destination over the source, by the destination's alpha */
  CX2341X_BLEND_BOTH,        /* the sum of the two, each times its alpha */
} Cx2341xBlendMode;

typedef struct {
  Cx2341xRasterOp raster_op;
  Cx2341xAlphaMode alpha;
  Cx2341xBlendMode blend;
  guint32 mask; /* the bits of a pixel that may change */
} Cx2341xBlitMode;

/* Every area given to it must be wholly on the canvas, and not empty. */
typedef struct Cx2341xBlitter Cx2341xBlitter;

/* The canvas starts clear. Fails as busy while the card has regions or another blitter. */
CX2341X_API Cx2341xBlitter *cx2341x_blitter_new (Cx2341xDevice *device, GError **error);
CX2341X_API void cx2341x_blitter_free (Cx2341xBlitter *self);

/* Move pixels between the host and the canvas. `stride` is in pixels. */
CX2341X_API gboolean cx2341x_blitter_write (Cx2341xBlitter *self, const Cx2341xArea *area,
    const guint32 *pixels, gint stride, GError **error);
CX2341X_API gboolean cx2341x_blitter_read (
    Cx2341xBlitter *self, const Cx2341xArea *area, guint32 *pixels, gint stride, GError **error);

/* In these three, a NULL `mode` replaces the destination by the source. */
CX2341X_API gboolean cx2341x_blitter_fill (Cx2341xBlitter *self, const Cx2341xArea *area,
    guint32 colour, const Cx2341xBlitMode *mode, GError **error);
/* The source may overlap the area. */
CX2341X_API gboolean cx2341x_blitter_copy (Cx2341xBlitter *self, const Cx2341xArea *area,
    gint source_x, gint source_y, const Cx2341xBlitMode *mode, GError **error);
/* The source is `colour` with an alpha from `coverage`, a byte a pixel as font renderers give it.
 */
CX2341X_API gboolean cx2341x_blitter_text (Cx2341xBlitter *self, const Cx2341xArea *area,
    const guint8 *coverage, gint stride, guint32 colour, const Cx2341xBlitMode *mode,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xBlitter, cx2341x_blitter_free)

G_END_DECLS
