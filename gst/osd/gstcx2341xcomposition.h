/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shows a GstVideoOverlayComposition, such as subtitles, as regions of the OSD plane.
 *
 * Calls on one instance come one at a time. None waits for the TV: a change shows from the next
 * frame that begins. */
#pragma once

#include <cx2341x/device.h>
#include <gst/video/video.h>

typedef struct GstCx2341xComposition GstCx2341xComposition;

/* Beneath every cx2341xosdoverlay. */
#define GST_CX2341X_ZORDER_VIDEO G_MININT64

/* Where the picture that the composition belongs to is. */
typedef struct {
  GstVideoRectangle source; /* the part of it that is shown, in its own pixels */
  GstVideoRectangle window; /* where that part is on the screen; rectangles are clipped to it */
  gint64 zorder;            /* of the first rectangle; the others count up from it */
  guint8 alpha;             /* 255: as the composition has it */
} GstCx2341xPlacement;

/* Keeps a reference to the device, and leaves the OSD alone until there is something to show. */
GstCx2341xComposition *gst_cx2341x_composition_new (Cx2341xDevice *device);
/* Takes the rectangles off the screen. */
void gst_cx2341x_composition_free (GstCx2341xComposition *self);

/* Replaces what is shown by the buffer's metas. With a NULL `buffer` it clears, and `placement` may
 * be NULL too. Call it for every frame: a rectangle that has not changed costs nothing. */
gboolean gst_cx2341x_composition_show (GstCx2341xComposition *self, GstBuffer *buffer,
    const GstCx2341xPlacement *placement, GError **error);
