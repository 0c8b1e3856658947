/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading recordings without the library's own parsers. */
#pragma once

#include "support/media.h"

#define TS_SIZE 188

/* What the virtual card's signal says in its captions, and on teletext pages 100 and 101. */
#define JUDGE_FIRST_FIELD_TEXT "HELLO FROM CX2341X"
#define JUDGE_SECOND_FIELD_TEXT "SECOND FIELD"

typedef struct {
  guint video_pid;
  guint audio_pid;
  guint pcr_pid;
  guint pmt_pid;
} JudgePids;

#define JUDGE_USUAL_PIDS (&(const JudgePids){ 256, 257, 256, 4096 })

typedef struct {
  guint access_points;
  guint clock_jumps;
  gdouble seconds; /* by the PCR */
} JudgeTs;

/* Asserts whole packets on those PIDs only, continuity, a PCR every 40 ms, tables every 100 ms, and
 * a random-access flag on exactly the PES packets that begin with a sequence header. */
JudgeTs judge_ts (const gchar *path, const JudgePids *pids);

/* Asserts that the bytes are whole packs, and returns how many. */
guint judge_packs (const guint8 *data, gsize size);

/* One elementary stream ("v" or "a") as FFmpeg extracts it. */
GBytes *judge_extract (const gchar *path, const gchar *stream);
/* One letter a picture, in display order. */
gchar *judge_picture_types (const gchar *path);
guint judge_count_frames (const gchar *path);
/* Each frame's time in 90 kHz ticks (gint64), in display order. */
GArray *judge_frame_times (const gchar *path, const gchar *stream);
/* Asserts that those times rise, and returns the longest step in seconds. */
gdouble judge_longest_step (const gchar *path, const gchar *stream);
void judge_assert_probe (
    const gchar *path, const gchar *stream, const gchar *entries, const gchar *expected);
void judge_assert_same_file (const gchar *a, const gchar *b);
guint judge_count_bytes (GBytes *bytes, const gchar *pattern, gsize size);

/* A program stream from FFmpeg, small and quick to make, with the numbered clip's content. */
void judge_make_stream (gint frames, const gchar *options, const gchar *path);

/* A numbered clip, clip.mkv, of 176x128 at 25 frames a second. */
void judge_make_clip (gint frames);
void judge_save (GBytes *bytes, const gchar *path);
/* Asserts that a numbered clip's frames only go forwards, and counts the places where some are
 * missing. */
guint judge_count_holes (const gchar *path);
/* The number of the input or station that the virtual card's own signal shows in every frame. */
guint judge_read_source (const gchar *path);
