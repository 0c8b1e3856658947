/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Test clips, and FFmpeg as the judge of what comes back. */
#pragma once

#include "support/support.h"

/* A numbered clip shows moving test content under a bar code of its frame number, which fills the
 * top eighth and survives scaling and compression. Its sound is a quiet 440 Hz tone with a loud
 * burst, and its picture has a white square, during the first frame of each second after the first.
 * `rate` is as FFmpeg takes it ("25", "30000/1001"); `output` is FFmpeg's output options and file.
 */
void test_make_clip (gint width, gint height, const gchar *rate, gint frames, const gchar *output);

/* The number (gint) in each frame of a file, or -1 where there is none. `filter` (or NULL) is an
 * FFmpeg filter that cuts the clip out of a larger picture. */
GArray *test_read_frame_numbers (const gchar *path, const gchar *filter);

/* Seconds by which the bursts in a recording of a numbered clip follow their squares, at worst. */
gdouble test_measure_av_offset (const gchar *path);

/* Mean PSNR in dB of a recording against the numbered clip, frame by matching frame. */
gdouble test_measure_psnr (const gchar *path, const gchar *clip);

/* FFmpeg decodes the whole file with no error and no warning about damaged data. */
void test_assert_decodes_cleanly (const gchar *path);

/* ffprobe's values, one a line: test_probe ("a.mpg", "v:0", "stream=width"). */
gchar *test_probe (const gchar *path, const gchar *stream, const gchar *entries);

/* All frames in an FFmpeg pixel format, after `filter` (or NULL), none repeated or dropped. */
GBytes *test_decode_video (const gchar *path, const gchar *filter, const gchar *pixel_format);
/* All sound as S16 stereo at 48 kHz. */
GBytes *test_decode_audio (const gchar *path);
/* The amplitude (1.0 is full scale) of one frequency in channel 0 or 1 of such sound. */
gdouble test_tone_level (GBytes *audio, guint channel, gdouble frequency);
