/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of cx2341xosdoverlay that belong to its own region, and where they put a picture.
 */
#pragma once

#include "osd/gstcx2341xcomposition.h"

#include <cx2341x/osd.h>

#define GST_CX2341X_REGION_PROP_COUNT 12

/* Plain values; the element locks them. */
typedef struct {
  gint xpos;
  gint ypos;
  gint width;
  gint height;
  gint zorder;
  gint hotspot_x;
  gint hotspot_y;
  gint pan_x;
  gint pan_y;
  gboolean visible;
  gboolean premultiplied;
  gdouble alpha;
  guint serial; /* among equal zorders, the element made later is on top */
} GstCx2341xRegionProps;

/* `index` counts from the `first_id` given here. */
void gst_cx2341x_region_props_install (GObjectClass *object_class, guint first_id);
gboolean gst_cx2341x_region_props_has (const GParamSpec *spec);
void gst_cx2341x_region_props_init (GstCx2341xRegionProps *self);
void gst_cx2341x_region_props_set (GstCx2341xRegionProps *self, guint index, const GValue *value);
void gst_cx2341x_region_props_get (const GstCx2341xRegionProps *self, guint index, GValue *value);

typedef struct {
  gint width; /* of the whole picture, scaled */
  gint height;
  Cx2341xLayout layout;
  GstCx2341xPlacement subtitles;
} GstCx2341xRegionPlace;

GstCx2341xRegionPlace gst_cx2341x_region_props_place (
    const GstCx2341xRegionProps *self, const GstVideoInfo *picture);
