/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties that every source has for what comes into the card: input, audio-input, norm,
 * frequency, channel, channel-list, the picture controls, volume, mute and signal, with the
 * GstColorBalance and GstStreamVolume interfaces.
 *
 * Only what the user has set reaches the card. Between start and stop, all that one g_object_set()
 * changes is applied before it returns, inside one cx2341x_capture_switch() if it changes the
 * picture's source; what the card refuses is posted as a warning. */
#pragma once

#include "common/gstcx2341xcard.h"

/* This helper's property ids start here, above any element's own. */
#define GST_CX2341X_SIGNAL_FIRST_PROP 1000

typedef struct GstCx2341xSignal GstCx2341xSignal;

/* For the code argument of G_DEFINE_TYPE_WITH_CODE: pass g_define_type_id. */
void gst_cx2341x_signal_add_interfaces (GType type);
/* `with_radio` adds the property `radio`, under which `frequency` is that of an FM station. */
void gst_cx2341x_signal_install_properties (GObjectClass *object_class, gboolean with_radio);

/* For the element's init, after gst_cx2341x_card_init(), and for its finalize. */
GstCx2341xSignal *gst_cx2341x_signal_new (GstCx2341xCard *card);
void gst_cx2341x_signal_free (GstCx2341xSignal *self);

/* FALSE if the property is not one of these. Call them without the object lock. The picture and
 * sound controls are controllable if the element calls gst_object_sync_values(). */
gboolean gst_cx2341x_signal_set_property (GstCx2341xSignal *self, guint id, const GValue *value);
gboolean gst_cx2341x_signal_get_property (GstCx2341xSignal *self, guint id, GValue *value);

/* For READY to PAUSED: applies the properties, and from then on notifies `signal` and posts a
 * warning whenever it is lost. Elements learn of that, and of a new norm, as device listeners. */
gboolean gst_cx2341x_signal_start (GstCx2341xSignal *self, GError **error);
/* For PAUSED to READY, once the element's capture has ended. Harmless if not started. */
void gst_cx2341x_signal_stop (GstCx2341xSignal *self);
