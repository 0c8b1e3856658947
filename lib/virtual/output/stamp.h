/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stream time, as the decoder counts it. */
#pragma once

#include <glib.h>

/* 27 MHz ticks, in which the fields of both norms are whole numbers. */
#define VC_TICKS_PER_PTS 300
#define VC_TICKS_PER_SECOND G_GINT64_CONSTANT (27000000)
#define VC_TICKS_WRAP ((G_GINT64_CONSTANT (1) << 33) * VC_TICKS_PER_PTS)
#define VC_NO_TIME G_MININT64

typedef struct {
  gint64 time; /* ticks, or VC_NO_TIME */
  guint epoch; /* how often the stream's clock reference has jumped so far */
} VcStamp;

/* By how much `a` is later than `b`, the short way round the 33-bit counter. */
static inline gint64
vc_ticks_after (gint64 a, gint64 b)
{
  gint64 difference = (a - b) % VC_TICKS_WRAP;

  if (difference >= VC_TICKS_WRAP / 2)
    return difference - VC_TICKS_WRAP;
  return difference < -VC_TICKS_WRAP / 2 ? difference + VC_TICKS_WRAP : difference;
}

static inline guint64
vc_ticks_to_pts (gint64 ticks)
{
  return (guint64) ((ticks % VC_TICKS_WRAP + VC_TICKS_WRAP) % VC_TICKS_WRAP) / VC_TICKS_PER_PTS;
}

static inline gint64
vc_field_ticks (gboolean is_50hz)
{
  return is_50hz ? VC_TICKS_PER_SECOND / 50 : VC_TICKS_PER_SECOND * 1001 / 60000;
}
