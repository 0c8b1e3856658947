/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A fuzz target is one file that defines the first two functions. It is linked either with
 * libFuzzer, or with replay.c into an ordinary test. It reports a finding by an assertion. */
#pragma once

#include "support/support.h"

int LLVMFuzzerTestOneInput (const guint8 *data, gsize size);
/* Generates good inputs, with fuzz_add_seed() and its kin. */
void fuzz_make_seeds (void);

/* An input begins with this many bytes that steer the target; the rest is what it parses. */
#define FUZZ_STEERING_SIZE 4

typedef struct {
  const guint8 *data;
  gsize size;
  guint32 steering; /* 0: every choice is the first */
} FuzzInput;

FuzzInput fuzz_input (const guint8 *data, gsize size);
/* A number below `count`. */
guint fuzz_choose (FuzzInput *input, guint count);
/* A copy of the next `size` bytes, padded with zeros, in memory of just that size. Free it. */
guint8 *fuzz_take (FuzzInput *input, gsize size);
/* As many of the next bytes as the steering says, or NULL at the end. Free it. */
guint8 *fuzz_take_piece (FuzzInput *input, gsize *size);
/* Reads every byte, for the sanitizer to check. */
void fuzz_touch (const guint8 *data, gsize size);

/* Writes a file for each of a few steerings into the folder "seeds". */
void fuzz_add_seed (gconstpointer data, gsize size);
/* `texts` ends with NULL. */
void fuzz_add_text_seeds (const gchar *const *texts);
/* A tiny clip with sound, made with those output options of FFmpeg's. */
GBytes *fuzz_make_clip (const gchar *options);
void fuzz_add_clip_seed (const gchar *options);
/* MPEG-1 and MPEG-2 program streams. */
void fuzz_add_program_seeds (void);
