/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Program streams and elementary video on their way to the decoder. */
#include "reading.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  fuzz_read_stream (fuzz_input (data, size));
  return 0;
}

void
fuzz_make_seeds (void)
{
  fuzz_add_program_seeds ();
  fuzz_add_clip_seed ("-an -f mpeg2video");
  fuzz_add_clip_seed ("-an -c:v mpeg1video -f mpeg1video");
  fuzz_add_clip_seed ("-c:v mpeg4 -c:a pcm_s16be -t 0.05 -f vob");
}
