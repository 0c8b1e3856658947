/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The virtual card's own demultiplexer and parsers, and its use of libavcodec. */
#include "fuzz.h"
#include "virtual/output/player.h"

enum {
  LAST_FIELDS = 60,
};

static void
play_field (VcPlayer *player, VcField *field)
{
  VcPlayerEvents events;
  VcPlayerStatus status;

  field->parity = !field->parity;
  vc_player_work (player);
  vc_player_begin_field (player, field, &events);
  vc_player_get_status (player, &status);
  g_assert_cmpuint (vc_ticks_to_pts (status.shown) >> 33, ==, 0);
  if (events.picture) {
    g_assert_cmpint (events.picture->frame->width, <=, 720);
    g_assert_cmpint (events.picture->frame->height, <=, 576);
    vc_picture_free (events.picture);
  }
  g_clear_pointer (&events.vbi, g_bytes_unref);
}

static void
steer (VcPlayer *player, FuzzInput *input)
{
  VcSpeed speed = VC_NORMAL_SPEED;

  switch (fuzz_choose (input, 30)) {
    case 1:
      vc_player_step (player);
      break;
    case 2:
      speed.numerator += fuzz_choose (input, 2);
      speed.denominator += fuzz_choose (input, 3);
      speed.reverse = fuzz_choose (input, 2) == 1;
      speed.types >>= fuzz_choose (input, 3);
      vc_player_set_speed (player, &speed);
      break;
    default:
      vc_player_resume (player);
      break;
  }
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  FuzzInput input = fuzz_input (data, size);
  const guint setup = fuzz_choose (&input, 8);
  VcPlayer *player = vc_player_new (&(VcPlayerSetup){ setup & 1, setup & 2, setup & 4 });
  VcField field = { .is_50hz = TRUE, .sample_count = VC_FIELD_MAX_SAMPLES };

  for (guint8 *piece; (piece = fuzz_take_piece (&input, &size)) != NULL; g_free (piece)) {
    g_free (vc_player_push (player, piece, size));
    steer (player, &input);
    play_field (player, &field);
  }
  vc_player_resume (player);
  for (guint i = 0; i < LAST_FIELDS; i++)
    play_field (player, &field);
  vc_player_free (player);
  return 0;
}

void
fuzz_make_seeds (void)
{
  fuzz_add_program_seeds ();
}
