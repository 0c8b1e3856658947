/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstColorBalance on top of an element's brightness, contrast, saturation and hue properties. */
#pragma once

#include <gst/gst.h>

void gst_cx2341x_signal_balance_add_interface (GType type);

/* For the element's init. What it makes is freed with the element. */
void gst_cx2341x_signal_balance_attach (GstElement *element);
