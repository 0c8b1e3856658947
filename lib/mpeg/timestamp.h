/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* MPEG time: PTS and DTS count 33 bits at 90 kHz; SCR and PCR count 300 times as fast. */
#pragma once

#include <glib.h>

#define CX_PTS_NONE G_GINT64_CONSTANT (-1)
#define CX_PTS_HZ 90000
#define CX_PTS_WRAP (G_GINT64_CONSTANT (1) << 33)
#define CX_SCR_PER_PTS 300
#define CX_SCR_HZ (CX_PTS_HZ * CX_SCR_PER_PTS)
#define CX_SCR_WRAP (CX_PTS_WRAP * CX_SCR_PER_PTS)

/* Any count, negative too, as its 33 bits. */
static inline gint64
cx_pts_wrap (gint64 pts)
{
  return pts & (CX_PTS_WRAP - 1);
}

/* a - b the short way round. Either may be wrapped or not, so `near + cx_pts_diff (pts, near)`
 * extends a timestamp. */
static inline gint64
cx_pts_diff (gint64 a, gint64 b)
{
  return cx_pts_wrap (a - b + CX_PTS_WRAP / 2) - CX_PTS_WRAP / 2;
}

static inline gint64
cx_scr_wrap (gint64 scr)
{
  const gint64 rest = scr % CX_SCR_WRAP;

  return rest < 0 ? rest + CX_SCR_WRAP : rest;
}

static inline gint64
cx_scr_diff (gint64 a, gint64 b)
{
  return cx_scr_wrap (a - b + CX_SCR_WRAP / 2) - CX_SCR_WRAP / 2;
}

static inline gint64
cx_pts_to_ns (gint64 ticks)
{
  return ticks / 9 * 100000 + ticks % 9 * 100000 / 9;
}

static inline gint64
cx_pts_from_ns (gint64 ns)
{
  return ns / 100000 * 9 + ns % 100000 * 9 / 100000;
}
