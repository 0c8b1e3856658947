/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The GstDevices of a card: one for each element that can use it. */
#pragma once

#include <cx2341x/discovery.h>
#include <gst/gst.h>

#define GST_TYPE_CX2341X_DEVICE (gst_cx2341x_device_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xDevice, gst_cx2341x_device, GST, CX2341X_DEVICE, GstDevice)

/* A list of floating references. */
GList *gst_cx2341x_device_list_for_card (const Cx2341xCardEntry *card);
