/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "watch.h"

#define TS_SIZE 188
#define VIDEO_PID 256
#define AUDIO_PID 257
#define WRAP (G_GINT64_CONSTANT (1) << 33)
#define AUDIO_FRAME_BYTES (144000 * WATCH_AUDIO_KBITS / WATCH_AUDIO_RATE)
#define AUDIO_FRAME_TICKS (1152 * 90000 / WATCH_AUDIO_RATE)

static gint64
read_stamp (Watch *self, const guint8 *at)
{
  gint64 stamp =
      (gint64) (at[0] >> 1 & 7) << 30 | at[1] << 22 | at[2] >> 1 << 15 | at[3] << 7 | at[4] >> 1;

  if (self->latest != 0)
    stamp = self->latest + ((stamp - self->latest + WRAP / 2) & (WRAP - 1)) - WRAP / 2;
  self->latest = stamp;
  return stamp;
}

static void
watch_picture (Watch *self, const guint8 *pes, GstClockTime time)
{
  const gint64 dts = read_stamp (self, pes + (pes[7] & 0x40 ? 14 : 9));
  const gint64 offset = (gint64) time - dts * 100000 / 9;

  if (self->pictures == 0) {
    self->first_dts = dts;
    self->time_offset = offset;
  }
  g_assert_cmpint (dts, ==, self->first_dts + self->pictures++ * WATCH_FRAME_TICKS);
  if (GST_CLOCK_TIME_IS_VALID (time))
    self->worst_drift = MAX (self->worst_drift, ABS (offset - self->time_offset));
}

static void
watch_sound (Watch *self, const guint8 *pes)
{
  const gint64 pts = read_stamp (self, pes + 9);
  const gint64 frames = (self->audio_bytes + AUDIO_FRAME_BYTES - 1) / AUDIO_FRAME_BYTES;

  if (frames == 0)
    self->first_audio_pts = pts;
  g_assert_cmpint (pts, ==, self->first_audio_pts + frames * AUDIO_FRAME_TICKS);
}

/* Only a buffer's first picture has the buffer's time, so that is used up. */
static void
watch_packet (Watch *self, const guint8 *packet, GstClockTime *time)
{
  const guint pid = (packet[1] & 0x1F) << 8 | packet[2];
  const guint8 *payload = packet + 4 + (packet[3] & 0x20 ? 1 + packet[4] : 0);
  WatchPid *state = &self->pids[pid == AUDIO_PID];

  g_assert_cmphex (packet[0], ==, 0x47);
  if ((pid != VIDEO_PID && pid != AUDIO_PID) || !(packet[3] & 0x10))
    return;
  if (state->seen)
    g_assert_cmpuint (packet[3] & 15, ==, (state->counter + 1) & 15);
  *state = (WatchPid){ packet[3] & 15, TRUE };

  if (packet[1] & 0x40) {
    if ((payload[7] & 0x80) && pid == VIDEO_PID) {
      watch_picture (self, payload, *time);
      *time = GST_CLOCK_TIME_NONE;
    } else if (payload[7] & 0x80) {
      watch_sound (self, payload);
    }
    payload += 9 + payload[8];
  }
  if (pid == AUDIO_PID)
    self->audio_bytes += packet + TS_SIZE - payload;
}

void
watch_buffer (Watch *self, GstBuffer *buffer)
{
  GstClockTime time = GST_BUFFER_DTS_OR_PTS (buffer);
  GstMapInfo map;

  g_assert_true (GST_CLOCK_TIME_IS_VALID (time));
  g_assert_true (self->latest == 0 || !GST_BUFFER_IS_DISCONT (buffer));
  g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
  g_assert_cmpuint (map.size % TS_SIZE, ==, 0);
  for (gsize at = 0; at < map.size; at += TS_SIZE)
    watch_packet (self, map.data + at, &time);
  gst_buffer_unmap (buffer, &map);
}

gdouble
watch_get_sound_surplus (const Watch *self)
{
  return (gdouble) self->audio_bytes * 8 / (1000 * WATCH_AUDIO_KBITS) -
      (gdouble) self->pictures * WATCH_FRAME_TICKS / 90000;
}

guint
watch_count_wraps (const Watch *self)
{
  return self->latest / WRAP;
}
