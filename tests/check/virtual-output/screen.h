/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TV output of a Host's card: bringing it up, and looking at it. */
#pragma once

#include "host.h"

enum {
  SCREEN_WIDTH = 720,
  SCREEN_PLANE_SIZE = SCREEN_WIDTH * 576,
  SCREEN_BLACK = 0x108080,
  SCREEN_OSD_MEMORY = 0x510000,
};

typedef struct {
  gint height;
  gboolean widescreen;
  guint8 planes[3][SCREEN_PLANE_SIZE];
} Screenshot;

/* A card whose decoder has had its init clip, with the TV encoder on and the norm set. */
Host *screen_new (const gchar *options, gboolean is_50hz);
void screen_play_init_clip (Host *host);
void screen_set_norm (Host *host, gboolean is_50hz);
/* Returns once a field of that parity has begun. */
void screen_wait_for_field (Host *host, guint parity);

/* A frame that was begun after the call. Free it. */
Screenshot *screen_shoot (Host *host);
/* As 0xYYBBRR. */
guint32 screenshot_get (const Screenshot *shot, gint x, gint y);
/* Shoots a frame for one pixel. */
guint32 screen_get (Host *host, gint x, gint y);

/* The two colours differ by at most `tolerance` in each byte. */
#define assert_colour_near(got, wanted, tolerance) \
  G_STMT_START \
  { \
    if (colour_distance (got, wanted) > (tolerance)) \
      g_assert_cmphex (got, ==, wanted); \
  } \
  G_STMT_END
gint colour_distance (guint32 a, guint32 b);
