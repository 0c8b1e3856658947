/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Overlay elements that a test feeds by hand, and GStreamer's compositor as their judge. */
#pragma once

#include "support/pipeline.h"
#include "tv.h"

#include <gst/check/gstharness.h>
#include <gst/video/video.h>

/* test_gst_init(), with elements on the TV's card by default. */
void stage_init (int *argc, char ***argv);

/* The first picture out of a launch line. */
GstSample *sample_launch (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Smooth colours that differ with `seed`, under an alpha that runs from clear to solid. */
GstSample *sample_new (const gchar *format, gint width, gint height, guint32 seed);
/* BGRA, RGB16 or RGB8P with the picture's pixels, padded rows and all. */
GstSample *sample_from_picture (const Picture *picture);

typedef struct {
  GstHarness *harness;
  GstElement *element;
  GstBus *bus;
  GstSample *sample; /* the last one shown */
} Overlay;

/* Playing, without a clock. `properties` is as in a launch line. */
Overlay *overlay_new (const gchar *properties);
/* Asserts that no message is left on the bus that is an error or a warning. */
void overlay_free (Overlay *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Overlay, overlay_free)

/* These two take the sample. */
GstFlowReturn overlay_push (Overlay *self, GstSample *sample);
void overlay_show (Overlay *self, GstSample *sample);
/* The next error or warning, or NULL. */
GError *overlay_pop_problem (Overlay *self, GstMessageType type);

/* The plane that compositor makes of the overlays' pictures and properties. Oldest first. */
guint32 *overlays_compose (Overlay *const *overlays, guint count);
void overlays_expect (Tv *tv, Overlay *const *overlays, guint count, const TvMix *mix);
/* A plane with a picture at its top left. Takes the sample. */
guint32 *sample_to_plane (GstSample *sample);
