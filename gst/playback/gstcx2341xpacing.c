/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xpacing.h"

GST_DEBUG_CATEGORY_EXTERN (gst_cx2341x_dec_debug);
#define GST_CAT_DEFAULT gst_cx2341x_dec_debug

/* An overlay goes up with the frame that begins after its time, so pictures aim for this much after
 * theirs. */
#define AIM (18 * (gint64) GST_MSECOND)
/* Moving the clock is invisible; moving the card skips or repeats a frame, and breaks the sound. */
#define CLOCK_TOLERANCE (8 * (gint64) GST_MSECOND)
#define CARD_TOLERANCE (44 * (gint64) GST_MSECOND)
/* What must be left on the card after it has caught up. */
#define RESERVE (300 * (gint64) GST_MSECOND)
/* Each correction is checked before the next. */
#define LONGEST_CORRECTION (2 * (gint64) GST_SECOND)

typedef struct {
  GstClockTimeDiff time; /* by which something is late */
  gboolean own_clock;
} Lateness;

/* Of a picture that goes up at a time of the card's clock. FALSE if there is nothing to keep to. */
static gboolean
measure (const GstCx2341xStage *stage, gint64 time, gint64 card_time, Lateness *late)
{
  GstBaseSink *sink = stage->sink;
  g_autoptr (GstClock) clock = gst_element_get_clock (GST_ELEMENT (sink));

  if (!clock || !gst_base_sink_get_sync (sink))
    return FALSE;

  const GstClockTimeDiff due =
      (GstClockTimeDiff) (gst_element_get_base_time (GST_ELEMENT (sink)) +
          gst_base_sink_get_latency (sink) - gst_base_sink_get_render_delay (sink)) +
      gst_base_sink_get_ts_offset (sink) + gst_cx2341x_time_map_to_running_time (stage->map, time);

  late->own_clock = clock == GST_CLOCK (stage->clock);
  if (late->own_clock) {
    late->time = gst_cx2341x_clock_convert (stage->clock, card_time) - due;
  } else {
    const GstClockTimeDiff now = (GstClockTimeDiff) gst_clock_get_time (clock);

    late->time = now - (cx2341x_playback_get_clock (stage->playback) - card_time) - due;
  }
  return TRUE;
}

gboolean
gst_cx2341x_pacing_is_due (const GstCx2341xStage *stage, gint64 time)
{
  Lateness late;

  return !measure (stage, time, cx2341x_playback_get_clock (stage->playback), &late) ||
      late.time > -AIM;
}

static gboolean
loses_nothing (const GstCx2341xStage *stage)
{
  const Cx2341xCardInfo *info = cx2341x_device_get_info (stage->card->device, NULL);

  return info && (info->capabilities & CX2341X_CAN_WAIT);
}

void
gst_cx2341x_pacing_correct (const GstCx2341xStage *stage, const Cx2341xPlaybackStatus *status)
{
  const Cx2341xSighting *sighting = &status->sighting;
  GstSegment segment;
  Lateness late;

  if (sighting->time == CX2341X_NO_TIME || !measure (stage, sighting->time, sighting->clock, &late))
    return;

  /* Where the stream is the only source of time, the clock can follow the picture. */
  const gboolean moves_clock =
      !gst_cx2341x_time_map_get_segment (stage->map, &segment) && late.own_clock;
  const GstClockTimeDiff error = late.time - AIM;

  GST_LOG_OBJECT (stage->sink,
      "%" GST_STIME_FORMAT " is late by %" GST_STIME_FORMAT " +- %" GST_STIME_FORMAT,
      GST_STIME_ARGS (sighting->time), GST_STIME_ARGS (error), GST_STIME_ARGS (sighting->margin));
  if (ABS (error) - sighting->margin <= (moves_clock ? CLOCK_TOLERANCE : CARD_TOLERANCE))
    return;
  GST_DEBUG_OBJECT (stage->sink, "correcting the %s by %" GST_STIME_FORMAT,
      moves_clock ? "clock" : "card", GST_STIME_ARGS (error));
  if (moves_clock) {
    gst_cx2341x_clock_shift (stage->clock, -error);
  } else if (error < 0) {
    cx2341x_playback_catch_up (stage->playback, error);
  } else if (status->reserve > RESERVE && !loses_nothing (stage)) {
    cx2341x_playback_catch_up (
        stage->playback, MIN (MIN (error, status->reserve - RESERVE), LONGEST_CORRECTION));
  }
}
