/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's properties, and how they reach the card. */
#pragma once

#include "common/gstcx2341xcard.h"

#include <cx2341x/playback.h>

typedef enum {
  GST_CX2341X_DEC_PROP_NORM = GST_CX2341X_PROP_FIRST_FREE,
  GST_CX2341X_DEC_PROP_OUTPUT,
  GST_CX2341X_DEC_PROP_AUDIO_MODE,
  GST_CX2341X_DEC_PROP_DUAL_AUDIO_MODE,
  GST_CX2341X_DEC_PROP_STOP_PICTURE,
  GST_CX2341X_DEC_PROP_PROGRAM_NUMBER,
  GST_CX2341X_DEC_PROP_XPOS,
  GST_CX2341X_DEC_PROP_YPOS,
  GST_CX2341X_DEC_PROP_WIDTH,
  GST_CX2341X_DEC_PROP_HEIGHT,
  GST_CX2341X_DEC_PROP_FORCE_ASPECT_RATIO,
  GST_CX2341X_DEC_PROP_PROVIDE_CLOCK,
  GST_CX2341X_DEC_PROP_PASSTHROUGH,
  GST_CX2341X_DEC_PROP_INPUT,
  GST_CX2341X_DEC_PROP_COUNT,
} GstCx2341xDecProperty;

typedef enum {
  GST_CX2341X_STOP_BLACK,
  GST_CX2341X_STOP_LAST,
} GstCx2341xStopPicture;

/* The values, by id. The caller serialises all calls. */
typedef struct {
  GValue values[GST_CX2341X_DEC_PROP_COUNT];
} GstCx2341xDecSettings;

void gst_cx2341x_dec_settings_install (GObjectClass *object_class);
void gst_cx2341x_dec_settings_init (GstCx2341xDecSettings *self);
void gst_cx2341x_dec_settings_clear (GstCx2341xDecSettings *self);

/* Gives the card all settings before anything is shown; or one that may change at any time. */
gboolean gst_cx2341x_dec_settings_apply_all (const GstCx2341xDecSettings *self,
    Cx2341xDevice *device, Cx2341xPlayback *playback, GError **error);
gboolean gst_cx2341x_dec_settings_apply (const GstCx2341xDecSettings *self, guint id,
    Cx2341xDevice *device, Cx2341xPlayback *playback, GError **error);
