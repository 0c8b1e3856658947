/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A TV on a virtual card. Elements whose device is "virtual" share the card. It writes TV_TRACE
 * and, when it closes, TV_STATS into the working folder. */
#pragma once

#include "pictures.h"
#include "support/support.h"

#include <cx2341x/monitor.h>
#include <cx2341x/playback.h>

#define TV_STATS "stats.txt"
#define TV_TRACE "trace.txt"
/* For tests that do not look at timing. */
#define TV_QUICK "speed=8"

/* The firmware's numbers. */
typedef enum {
  FORMAT_INDEXED,
  FORMAT_RGB565,
  FORMAT_ARGB1555,
  FORMAT_ARGB1444,
  FORMAT_ARGB8888,
} FirmwareFormat;

typedef struct {
  gint height;
  guint8 planes[3][SCREEN_PIXELS];
} TvPicture;

typedef struct {
  Cx2341xDevice *device;
  Cx2341xPlayback *playback;
  TvPicture video; /* beneath the plane */
  TvPicture seen;
} Tv;

/* With a black screen. */
Tv *tv_new (const gchar *options);
/* With a still of video, in colours that no test draws with. */
Tv *tv_new_with_video (const gchar *options);
void tv_free (Tv *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Tv, tv_free)

void tv_flush (Tv *self);
void tv_set (Tv *self, Cx2341xOsdSetting setting, gint value);
/* Fills `seen` with a frame that begins after all changes so far. */
void tv_look (Tv *self);

/* How the card should mix a plane into the video. */
typedef struct {
  gdouble tolerance;       /* in levels of 255, beyond the rounding of the mix itself */
  gboolean one_bit_alpha;  /* pixels are solid from half up, and else clear */
  guint8 global_clearness; /* 255 less the global alpha */
  gboolean flicker_filter;
} TvMix;

/* NULL if the frame shows `plane` over the video, and else the first difference. */
gchar *tv_compare (
    const Tv *self, const Cx2341xTvFrame *frame, const guint32 *plane, const TvMix *mix);
/* Looks, and asserts that there is no difference. */
void tv_expect (Tv *self, const guint32 *plane, const TvMix *mix);
/* The same, with the plane that the pictures make. */
void tv_expect_pictures (Tv *self, Picture *const *pictures, guint count, gdouble tolerance);

/* A parameter of the last such command that the firmware was sent. */
guint32 tv_get_parameter (guint command, guint index);
FirmwareFormat tv_get_format (void);

/* A region that shows the picture, with its palette, alphas and layout. */
Cx2341xRegion *tv_add_region (Tv *self, const Picture *picture);
void tv_update_region (Tv *self, Cx2341xRegion *region, const Picture *picture);

/* The bytes that go to OSD memory because `run` makes `steps` changes instead of none. */
gint64 tv_count_bytes (
    void (*run) (Tv *tv, gint steps, gconstpointer data), gint steps, gconstpointer data);
