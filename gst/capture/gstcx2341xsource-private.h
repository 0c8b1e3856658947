/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the parts of GstCx2341xSource:
 *
 *   gstcx2341xsource.c        properties and states
 *   gstcx2341xsourcestream.c  the streaming thread: from packets to caps, times and messages
 *   gstcx2341xsourceevents.c  the events and queries that the base classes must not decide alone */
#pragma once

#include "capture/gstcx2341xsource.h"

GST_DEBUG_CATEGORY_EXTERN (gst_cx2341x_source_debug);
#define GST_CAT_DEFAULT gst_cx2341x_source_debug

#define SOURCE_KEY "gst-cx2341x-source"

static inline GstCx2341xSource *
get_source (gpointer element)
{
  return g_object_get_data (element, SOURCE_KEY);
}

static inline gpointer
get_parent_class (gpointer element)
{
  return g_type_class_peek_parent (G_OBJECT_GET_CLASS (element));
}

/* For a new capture, before the streaming thread runs. */
void gst_cx2341x_source_prepare_stream (GstCx2341xSource *self);

/* From class_init() and init(). */
void gst_cx2341x_source_handle_events (GstBaseSrcClass *klass);
void gst_cx2341x_source_watch_pad (GstCx2341xSource *self);
