/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GstURIHandler for a source element: cx2341x://DEVICE?PROPERTY=VALUE&...
 *
 * Only one element may have it, or which of them playbin picks is left to chance. */
#pragma once

#include <gst/gst.h>

/* For G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, gst_cx2341x_uri_handler_init). */
void gst_cx2341x_uri_handler_init (gpointer interface, gpointer data);
