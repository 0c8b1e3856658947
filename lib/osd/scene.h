/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The regions of one plane as a stack of layers, and the parts of the screen that their changes
 * have damaged. It has no lock of its own. */
#pragma once

#include "osd/changes.h"
#include "osd/image.h"

#define CX_SCREEN_WIDTH CX2341X_PICTURE_WIDTH
#define CX_SCREEN_MAX_HEIGHT 576

typedef struct {
  guint id;       /* below CX2341X_MAX_REGIONS; given again once the layer has gone */
  guint64 serial; /* orders layers of equal zorder */
  CxImage image;
  Cx2341xLayout layout;
  Cx2341xArea area; /* what it covers of the largest screen; empty while it shows nothing */
} CxLayer;

typedef struct {
  const CxOsdKernels *kernels;
  CxLayer *layers[CX2341X_MAX_REGIONS]; /* the lowest first */
  guint count;
  CxLayer *by_id[CX2341X_MAX_REGIONS];
  guint64 next_serial;
  guint64 damage[CX_SCREEN_MAX_HEIGHT]; /* in each row, a bit for every 16 pixels */
  gboolean damaged;
  gboolean formats_changed; /* an image has come, gone or changed its format */
} CxScene;

void cx_scene_init (CxScene *self);

/* NULL when there are too many. */
CxLayer *cx_scene_add (CxScene *self);
void cx_scene_remove (CxScene *self, CxLayer *layer);

/* Copies the image if there is no `loan`. A loan is always ended in time, even after a failure. */
gboolean cx_scene_set_image (
    CxScene *self, CxLayer *layer, const Cx2341xImage *image, const CxLoan *loan, GError **error);
void cx_scene_set_layout (CxScene *self, CxLayer *layer, const Cx2341xLayout *layout);
void cx_scene_set_palette (CxScene *self, CxLayer *layer, const guint32 *colours, guint count);
void cx_scene_set_alphas (CxScene *self, CxLayer *layer, guint8 bit_clear, guint8 bit_set);

void cx_scene_damage_all (CxScene *self);
/* Takes the leftmost damaged run of a row, whose ends are multiples of 16; FALSE if it has none. */
gboolean cx_scene_take_damage (CxScene *self, gint y, CxRange *run);

/* The part of a run that a layer covers, and the point of its image at which that starts. */
typedef struct {
  gint offset; /* from the start of the run */
  gint count;
  gint x;
  gint y;
} CxOverlap;

gboolean cx_layer_overlaps (const CxLayer *self, gint y, CxRange run, CxOverlap *overlap);

/* What an index of the layer adds to the composition. */
guint32 cx_layer_get_palette_colour (const CxLayer *self, guint8 index, gboolean local_alpha);

/* The colours of a run, in `line` or in an image. Without `local_alpha`, images count as solid.
 * `upcoming` is as for the kernels. */
const guint32 *cx_scene_compose (const CxScene *self, gint y, CxRange run, gboolean local_alpha,
    guint32 *line, const guint32 *upcoming);
