/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks a transport stream of one NTSC programme as it goes by, in constant memory, with none of
 * the library's parsers. */
#pragma once

#include <gst/gst.h>

#define WATCH_FRAME_TICKS 3003
#define WATCH_AUDIO_RATE 32000
#define WATCH_AUDIO_KBITS 192

typedef struct {
  guint counter;
  gboolean seen;
} WatchPid;

/* Starts out as zeros. Times are 90 kHz ticks that go on past the wrap. */
typedef struct {
  WatchPid pids[2];
  gint64 pictures;
  gint64 first_dts;
  gint64 audio_bytes;
  gint64 first_audio_pts;
  gint64 latest;      /* of any timestamp */
  gint64 time_offset; /* from the stream's time to the buffers', in ns */
  gint64 worst_drift; /* of that offset */
} Watch;

/* Asserts that no packet or picture is missing, and that every timestamp is exactly what the number
 * of pictures or of sound bytes before it says. */
void watch_buffer (Watch *self, GstBuffer *buffer);
/* Seconds by which the sound so far is longer than the pictures. */
gdouble watch_get_sound_surplus (const Watch *self);
guint watch_count_wraps (const Watch *self);
