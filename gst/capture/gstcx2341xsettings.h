/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The library's encoder settings as properties, and as presets. */
#pragma once

#include "capture/gstcx2341xsource.h"

/* This helper's property ids start here, above the element's own. */
#define GST_CX2341X_SETTINGS_FIRST_PROP 100

typedef struct GstCx2341xSettings GstCx2341xSettings;

void gst_cx2341x_settings_install_properties (GObjectClass *object_class);
/* For G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, ...). A preset holds the settings that were set, and
 * nothing about the card or its input. */
void gst_cx2341x_settings_preset_init (gpointer interface, gpointer data);

GstCx2341xSettings *gst_cx2341x_settings_new (GstCx2341xSource *source);
void gst_cx2341x_settings_free (GstCx2341xSettings *self);

gboolean gst_cx2341x_settings_has_property (const GParamSpec *pspec);
/* FALSE if the property is not one of these. While recording, they read as what is in force. */
gboolean gst_cx2341x_settings_set_property (
    GstCx2341xSettings *self, guint id, const GValue *value);
gboolean gst_cx2341x_settings_get_property (GstCx2341xSettings *self, guint id, GValue *value);

/* Tells a capture that has not started what the properties say. `automatic` is what
 * stream-type=auto means for this recording. */
gboolean gst_cx2341x_settings_announce (
    GstCx2341xSettings *self, Cx2341xCapture *capture, Cx2341xStreamType automatic, GError **error);
/* The same, and starts it. */
gboolean gst_cx2341x_settings_start (
    GstCx2341xSettings *self, Cx2341xCapture *capture, Cx2341xStreamType automatic, GError **error);
/* While recording: puts in force all that has been set since, as one change, or undoes it with a
 * warning. Blocks during a restart. */
void gst_cx2341x_settings_apply (GstCx2341xSettings *self);
/* What is in force may have changed by other means, as with a new norm. */
void gst_cx2341x_settings_refresh (GstCx2341xSettings *self);
void gst_cx2341x_settings_stop (GstCx2341xSettings *self);

/* The caps of a stream type, which must not be AUTO. */
GstCaps *gst_cx2341x_stream_type_get_caps (Cx2341xStreamType type);
