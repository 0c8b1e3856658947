/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xtimebase.h"

/* The pipeline's clock is followed gently, by up to 1 ms in 100, unless it is far away. */
#define CLOCK_TOLERANCE ((gint64) GST_MSECOND)
#define CLOCK_STEP (200 * (gint64) GST_MSECOND)
#define CLOCK_SLEW 100

/* The offset lies between `least` and `most`. */
static void
measure_offset (Cx2341xCapture *capture, GstClock *clock, gint64 base, gint64 *least, gint64 *most)
{
  /* The thread may be put aside between the readings. */
  for (guint tries = 0; tries < 3; tries++) {
    const gint64 before = cx2341x_capture_get_time (capture);
    const gint64 running = (gint64) gst_clock_get_time (clock) - base;

    *least = running - cx2341x_capture_get_time (capture);
    *most = running - before;
    if (*most - *least < CLOCK_TOLERANCE)
      break;
  }
}

void
gst_cx2341x_timebase_follow (
    GstCx2341xTimebase *self, GstElement *element, Cx2341xCapture *capture, gint64 time)
{
  g_autoptr (GstClock) clock = gst_element_get_clock (element);
  gint64 least;
  gint64 most;

  if (clock) {
    measure_offset (capture, clock, gst_element_get_base_time (element), &least, &most);

    const gint64 error =
        CLAMP (self->offset, least - CLOCK_TOLERANCE, most + CLOCK_TOLERANCE) - self->offset;
    const gint64 limit = MAX (time - self->time, 0) / CLOCK_SLEW;
    if (!self->known || ABS (error) > CLOCK_STEP)
      self->offset = least + (most - least) / 2;
    else
      self->offset += CLAMP (error, -limit, limit);
  } else if (!self->known) {
    self->offset = -time;
  }
  self->known = TRUE;
  self->time = time;
}

GstClockTime
gst_cx2341x_timebase_convert (const GstCx2341xTimebase *self, gint64 time)
{
  return MAX (time + self->offset, 0);
}
