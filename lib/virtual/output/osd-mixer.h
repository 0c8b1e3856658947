/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mixes OSD pixels over video. Colours become BT.601 YCbCr first, and are blended there. */
#pragma once

#include "virtual/output/display-registers.h"

typedef enum {
  VC_OSD_INDEXED,
  VC_OSD_RGB565,
  VC_OSD_ARGB1555,
  VC_OSD_ARGB1444,
  VC_OSD_ARGB8888,
} VcOsdFormat;

/* What the registers say. */
typedef struct {
  VcRect window;       /* on the screen, and within it */
  guint32 first_pixel; /* offset into BAR0 */
  guint32 stride;      /* bytes */
  guint pixel_size;    /* bytes */
  VcOsdFormat format;
  const guint32 *palette;
  gboolean is_yuv;
  gboolean local_alpha;
  guint8 global_alpha;
  gboolean has_key;
  guint32 key;
  gboolean flicker_filter;
} VcOsdView;

/* `pixels` is the memory at `first_pixel`, with a word to spare after the last line. Otherwise as
 * vc_osd_draw(). */
gboolean vc_osd_mix (const VcOsdView *view, const guint8 *pixels, const VcLine *top, gint parity);
