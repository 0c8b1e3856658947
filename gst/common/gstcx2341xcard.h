/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every element does with its card: the `device` and `device-name` properties, opening and
 * closing, and turning the library's errors into bus messages. */
#pragma once

#include <cx2341x/device.h>
#include <gio/gio.h>
#include <gst/gst.h>

/* Property ids that this helper takes; an element's own start at GST_CX2341X_PROP_FIRST_FREE. */
enum {
  GST_CX2341X_PROP_DEVICE = 1,
  GST_CX2341X_PROP_DEVICE_NAME,
  GST_CX2341X_PROP_FIRST_FREE,
};

/* Embedded in the element. The fields are guarded by its object lock; `device` is set from READY
 * up, and state changes and streaming threads may read it without the lock. */
typedef struct {
  GstElement *element;
  Cx2341xCapabilities needed;
  gchar *name;
  Cx2341xDevice *device;
  gint failed;
} GstCx2341xCard;

void gst_cx2341x_card_install_properties (GObjectClass *object_class);
void gst_cx2341x_card_init (GstCx2341xCard *card, GstElement *element, Cx2341xCapabilities needed);
void gst_cx2341x_card_finalize (GstCx2341xCard *card);

/* FALSE if the property is not one of the two. */
gboolean gst_cx2341x_card_set_property (GstCx2341xCard *card, guint id, const GValue *value);
gboolean gst_cx2341x_card_get_property (GstCx2341xCard *card, guint id, GValue *value);

/* Runs the parent class's change_state with the card opened before NULL to READY and closed after
 * READY to NULL. Claim units no earlier than READY to PAUSED, when every element of the pipeline
 * has given a virtual card its options. While open, the card's warnings are posted on the bus. */
GstStateChangeReturn gst_cx2341x_card_change_state (
    GstCx2341xCard *card, GstElementClass *parent_class, GstStateChange transition);

/* A reference to the device for any thread, or NULL in the NULL state. */
Cx2341xDevice *gst_cx2341x_card_ref_device (GstCx2341xCard *card);

/* Posts `error` as an element error, unless one has been posted since it was last in READY, and
 * returns GST_FLOW_ERROR. A cancelled wait posts nothing and gives GST_FLOW_FLUSHING. */
GstFlowReturn gst_cx2341x_card_fail (GstCx2341xCard *card, const GError *error);
void gst_cx2341x_card_warn (GstCx2341xCard *card, const GError *error);
