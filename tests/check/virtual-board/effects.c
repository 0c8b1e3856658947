/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board's state does to pixels and samples. */
#include "support/media.h"
#include "virtual/board/board.h"

#include <math.h>

enum {
  WIDTH = 161, /* odd, to catch overruns of the chroma planes */
  HEIGHT = 49,
  CHROMA_WIDTH = (WIDTH + 1) / 2,
  CHROMA_HEIGHT = (HEIGHT + 1) / 2,
  PAIRS = 48000,
};

typedef struct {
  guint8 y[HEIGHT][WIDTH];
  guint8 cb[CHROMA_HEIGHT][CHROMA_WIDTH];
  guint8 cr[CHROMA_HEIGHT][CHROMA_WIDTH];
} Pixels;

static const VcVideoInput neutral = {
  .quality = VC_PICTURE_GOOD, .colour = TRUE, .contrast = 1, .saturation = 1
};

/* A ramp of luma, in one colour. */
static VcBoardPicture
draw (Pixels *pixels)
{
  for (gint y = 0; y < HEIGHT; y++)
    for (gint x = 0; x < WIDTH; x++)
      pixels->y[y][x] = 40 + x;
  memset (pixels->cb, 168, sizeof pixels->cb);
  memset (pixels->cr, 108, sizeof pixels->cr);
  return (VcBoardPicture){ { (guint8 *) pixels->y, (guint8 *) pixels->cb, (guint8 *) pixels->cr },
    { WIDTH, CHROMA_WIDTH, CHROMA_WIDTH }, WIDTH, HEIGHT };
}

static Pixels
digitise (const VcVideoInput *video)
{
  Pixels pixels;
  VcBoardPicture picture = draw (&pixels);

  vc_board_digitise_picture (video, &picture, 1);
  return pixels;
}

static void
test_controls (void)
{
  VcVideoInput video = neutral;
  Pixels before, after = digitise (&video);

  draw (&before);
  g_assert_cmpmem (&after, sizeof after, &before, sizeof before);

  video.brightness = 10;
  video.contrast = 0.5;
  video.saturation = 0.5;
  video.hue = 90;
  after = digitise (&video);
  g_assert_cmpint (after.y[HEIGHT - 1][WIDTH - 1], ==, 174);
  g_assert_cmpint (after.cb[CHROMA_HEIGHT - 1][CHROMA_WIDTH - 1], ==, 138);
  g_assert_cmpint (after.cr[CHROMA_HEIGHT - 1][CHROMA_WIDTH - 1], ==, 148);
}

static void
test_bad_pictures (void)
{
  for (VcPictureQuality quality = VC_PICTURE_NONE; quality < VC_PICTURE_GOOD; quality++) {
    VcVideoInput video = neutral;
    Pixels pixels;
    gint error = 0;

    video.quality = quality;
    pixels = digitise (&video);
    for (gint y = 0; y < HEIGHT; y++)
      for (gint x = 0; x < WIDTH; x++)
        error += ABS (pixels.y[y][x] - (40 + x));
    g_assert_cmpint (error / (WIDTH * HEIGHT), >, 30);
    g_assert_cmpint (pixels.cb[CHROMA_HEIGHT - 1][CHROMA_WIDTH - 1], ==, 128);
  }
}

static void
test_mark (void)
{
  const VcVideoInput video = { .source = 0x0D };
  const guint8 expected[] = { 16, 235, 235, 16, 235, 95 };
  Pixels pixels;
  VcBoardPicture picture = draw (&pixels);

  vc_board_mark_picture (&video, &picture);
  for (gsize cell = 0; cell < G_N_ELEMENTS (expected); cell++)
    g_assert_cmpint (pixels.y[HEIGHT - 2][10 * cell + 5], ==, expected[cell]);
  g_assert_cmpint (pixels.y[HEIGHT - 8][5], ==, 45);
}

/* A second of 1 kHz at a quarter of full scale, processed in two parts. */
static GBytes *
listen_to (VcSoundQuality quality)
{
  const VcAudioInput audio = { quality, 48000, { 1, 0.5 }, FALSE, 1500 };
  gint16 *samples = g_new (gint16, 2 * PAIRS);
  const gsize split = PAIRS / 2 + 16;

  for (gsize i = 0; i < PAIRS; i++)
    samples[2 * i] = samples[2 * i + 1] = (gint16) (8192 * sin (2 * G_PI * (gdouble) i / 48));
  vc_board_mark_sound (&audio, samples, split, 0);
  vc_board_mark_sound (&audio, samples + 2 * split, PAIRS - split, split);
  vc_board_digitise_sound (&audio, samples, PAIRS, 0);
  return g_bytes_new_take (samples, sizeof (gint16[2 * PAIRS]));
}

static void
test_sound (void)
{
  g_autoptr (GBytes) good = listen_to (VC_SOUND_GOOD);
  g_autoptr (GBytes) noise = listen_to (VC_SOUND_NOISE);
  g_autoptr (GBytes) silence = listen_to (VC_SOUND_SILENT);

  g_assert_cmpfloat_with_epsilon (test_tone_level (good, 0, 1000), 0.25, 0.005);
  g_assert_cmpfloat_with_epsilon (test_tone_level (good, 1, 1000), 0.125, 0.005);
  g_assert_cmpfloat_with_epsilon (test_tone_level (good, 0, 1500), 1.0 / 32, 0.002);
  g_assert_cmpfloat (test_tone_level (noise, 0, 1000), <, 0.01);
  g_assert_cmpfloat (test_tone_level (noise, 0, 1000), >, 0);
  g_assert_cmpfloat (test_tone_level (silence, 0, 1000), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/picture/controls", test_controls);
  g_test_add_func ("/picture/bad", test_bad_pictures);
  g_test_add_func ("/picture/mark", test_mark);
  g_test_add_func ("/sound", test_sound);
  return g_test_run ();
}
