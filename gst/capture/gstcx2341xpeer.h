/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the caps that a source's peer takes and the card's settings. */
#pragma once

#include <cx2341x/capture.h>
#include <gst/base/gstbasesrc.h>

/* Those of `caps`, which it takes, that downstream accepts, best first; perhaps empty. */
GstCaps *gst_cx2341x_peer_filter (GstElement *element, GstCaps *caps);
gboolean gst_cx2341x_peer_accepts (GstElement *element, GstCaps *caps);

/* Sets `setting` in `wish` to the value nearest to the planned one that `field` of `caps` allows.
 * It stays unset, and so free to change, if they allow both that and the `usual` one. */
void gst_cx2341x_peer_wish_for (Cx2341xSettings *wish, Cx2341xSetting setting, const GstCaps *caps,
    const gchar *field, const Cx2341xSettings *planned, gint usual);

/* Fills in `wish` from the `caps` that downstream takes of the pad template's. */
typedef void (*GstCx2341xWishFunc) (
    Cx2341xSettings *wish, const GstCaps *caps, const Cx2341xSettings *planned);

gboolean gst_cx2341x_peer_configure (
    GstElement *element, Cx2341xCapture *capture, GstCx2341xWishFunc func, GError **error);

/* The frame rate of those settings' norm, and the length of a frame. */
GstClockTime gst_cx2341x_get_frame_rate (
    const Cx2341xSettings *settings, gint *numerator, gint *denominator);
