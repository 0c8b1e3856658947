/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbered clips, each made once, and ways to read them back from the TV. */
#pragma once

#include "way.h"

#define SIGNAL_FRAMES 250
#define FILM_FRAMES 72
#define FILM_GOP 12

/* "signal.mkv", at 25 frames a second. */
void clips_make_signal (void);
/* A card that has it as its input, looping. */
void clips_use_signal (void);
/* "film.mpg", a PAL program stream that ends in the middle of a block of the decoder. */
void clips_make_film (void);

/* The numbers in a file, as "0 1 2 ", with repeats and pictures without one left out. */
gchar *clips_list_numbers (const gchar *path, const gchar *filter);
/* That text for a run of numbers, both ends included. */
gchar *clips_count (gint first, gint last);
/* The colour at a point of the first picture that passes an FFmpeg filter. */
Colour clips_get_colour (const gchar *path, const gchar *filter, gint x, gint y);
void clips_assert_probe (
    const gchar *path, const gchar *stream, const gchar *entries, const gchar *expected);
