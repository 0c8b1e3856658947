/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Outside judges of what the card has made: FFmpeg and libv4lconvert, on the host. */
#pragma once

#include "session.h"

typedef struct {
  gint red;
  gint green;
  gint blue;
} Colour;

/* The first picture of a file that is 720 wide, for judge_get_colour(). */
GBytes *judge_read_picture (const gchar *path);
Colour judge_get_colour (GBytes *picture, gint x, gint y);
void judge_colour (Colour found, Colour expected, gint tolerance);

/* Looks at the TV until it shows the first picture of `path`, put through an FFmpeg filter, to
 * within `least_psnr` dB. */
void judge_await_tv (Guest *guest, const gchar *path, const gchar *filter, gdouble least_psnr);

/* Each picture in a recording of a numbered clip of `length` frames, which may have looped, is the
 * one after the last. Returns how many there are. */
guint judge_consecutive (const gchar *path, gint length);

/* Turns a file of HM12 frames, 720 wide, into a Y4M file. */
void judge_untile (const gchar *hm12, gint height, const gchar *y4m);
/* Writes the pictures of a file as HM12, as ivtv's YUV output takes it. Returns a frame's size. */
gsize judge_tile (const gchar *path, gint width, gint height, const gchar *hm12);

/* The amplitude of a tone in the left channel of a file, or of raw 48 kHz stereo called *.sw. */
gdouble judge_tone (const gchar *path, gdouble frequency);
