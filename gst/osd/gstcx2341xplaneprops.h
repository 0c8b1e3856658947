/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of cx2341xosdoverlay that belong to the card's one plane. The value set last wins,
 * whichever element it was set on and in whatever state, and every element on the card notifies. */
#pragma once

#include "common/gstcx2341xcard.h"

#include <cx2341x/osd.h>

/* The plane's settings in the library's order, then the display's width and height. */
#define GST_CX2341X_PLANE_SETTING_COUNT (CX2341X_OSD_PLANE_FORMAT + 1)
#define GST_CX2341X_PLANE_PROP_COUNT (GST_CX2341X_PLANE_SETTING_COUNT + 2)

/* Embedded in the element, zeroed. One lock guards all instances. */
typedef struct {
  GstCx2341xCard *card;
  gint values[GST_CX2341X_PLANE_PROP_COUNT];
  /* When each was set on this element, and when on any that it has shared the card with. */
  guint64 set_at[GST_CX2341X_PLANE_SETTING_COUNT];
  guint64 card_set_at[GST_CX2341X_PLANE_SETTING_COUNT];
  Cx2341xDevice *device; /* while attached */
  gboolean started;      /* the plane is open, so asking its size does not block */
} GstCx2341xPlaneProps;

/* `index` counts from the `first_id` given here. */
void gst_cx2341x_plane_props_install (GObjectClass *object_class, guint first_id);
void gst_cx2341x_plane_props_init (GstCx2341xPlaneProps *self, GstCx2341xCard *card);
void gst_cx2341x_plane_props_set (GstCx2341xPlaneProps *self, guint index, const GValue *value);
void gst_cx2341x_plane_props_get (GstCx2341xPlaneProps *self, guint index, GValue *value);

/* After the card has been opened, and before it is closed. */
void gst_cx2341x_plane_props_attach (GstCx2341xPlaneProps *self);
void gst_cx2341x_plane_props_detach (GstCx2341xPlaneProps *self);
/* Whether the element has a region. */
void gst_cx2341x_plane_props_set_started (GstCx2341xPlaneProps *self, gboolean started);
