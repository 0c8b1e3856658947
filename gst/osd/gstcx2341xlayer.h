/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A region of the OSD that shows video buffers, scaled and converted where the library would not
 * take them as they are. Calls on one instance come one at a time. */
#pragma once

#include <cx2341x/osd.h>
#include <gst/video/video.h>

typedef struct GstCx2341xLayer GstCx2341xLayer;

typedef struct {
  GstBuffer *buffer;
  const GstVideoInfo *info;
  gboolean premultiplied;
  gint width; /* to scale to */
  gint height;
} GstCx2341xLayerPicture;

GstCx2341xLayer *gst_cx2341x_layer_new (Cx2341xDevice *device, GError **error);
void gst_cx2341x_layer_free (GstCx2341xLayer *self);

/* `is_new` says whether the buffer differs from the last one; if not, it is read again only for
 * another size or alpha mode. The picture and its layout change in the same frame. */
gboolean gst_cx2341x_layer_show (GstCx2341xLayer *self, const GstCx2341xLayerPicture *picture,
    gboolean is_new, const Cx2341xLayout *layout, GError **error);
void gst_cx2341x_layer_hide (GstCx2341xLayer *self);

/* value * to / from, rounded, and kept so small that a few such numbers add up without overflow. */
gint gst_cx2341x_scale (gint64 value, gint to, gint from);
