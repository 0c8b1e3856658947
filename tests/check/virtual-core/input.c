/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `input` and `loop` options. */
#include "recorder.h"

#include <math.h>

#define FFMPEG "ffmpeg -nostdin -v error -y "

static GArray *
record_numbers (const gchar *options, guint count)
{
  g_autoptr (Recorder) recorder = recorder_new (options);

  recorder_record (recorder, count, "a.mpg");
  return test_read_frame_numbers ("a.mpg", NULL);
}

/* Other sizes, rates and codecs than the card's, in a container that does not start at zero. */
static void
test_conversion (gconstpointer output)
{
  g_autofree gchar *options = g_strconcat ("speed=max,input=", strrchr (output, ' ') + 1, NULL);
  g_autoptr (GArray) numbers = NULL;

  test_make_clip (320, 180, "50", 200, output);
  numbers = record_numbers (options, 60);
  for (guint i = 0; i < numbers->len; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, 2 * i);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("a.mpg")), <, 0.015);
}

static void
test_loop (void)
{
  g_autoptr (GArray) numbers = NULL;

  test_make_clip (176, 128, "25", 30, "-c:v mpeg4 -q:v 2 -c:a aac clip.mp4");
  numbers = record_numbers ("speed=max,input=clip.mp4", 90);
  for (guint i = 0; i < numbers->len; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i % 30);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("a.mpg")), <, 0.005);
}

static void
test_end_of_tape (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GArray) numbers = NULL;
  gint signal = -1;

  test_make_clip (176, 128, "25", 10, "-c:v ffv1 -c:a pcm_s16le clip.mkv");
  recorder = recorder_new ("speed=max,input=clip.mkv,loop=0");
  recorder_record (recorder, 20, "a.mpg");
  g_assert_true (cx_board_get_control (recorder->board, CX2341X_CONTROL_SIGNAL, &signal, NULL));
  g_assert_cmpint (signal, ==, 0);
  numbers = test_read_frame_numbers ("a.mpg", NULL);
  for (gint i = 0; i < 20; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i < 10 ? i : -1);
}

static void
test_runs_on_unseen (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GArray) first = NULL;
  g_autoptr (GArray) second = NULL;

  test_make_clip (176, 128, "25", 500, "-c:v ffv1 -c:a pcm_s16le clip.mkv");
  recorder = recorder_new ("speed=max,input=clip.mkv");
  recorder_record (recorder, 3, "a.mpg");
  first = test_read_frame_numbers ("a.mpg", NULL);
  cx_bus_delay (recorder->host->bus, 2 * CX_SECOND);
  recorder_record (recorder, 40, "a.mpg");
  second = test_read_frame_numbers ("a.mpg", NULL);
  g_assert_cmpint (g_array_index (first, gint, 0), ==, 0);
  g_assert_cmpint (g_array_index (second, gint, 0), >=, (gint) first->len + 50);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("a.mpg")), <, 0.005);
}

static void
test_joined_files (void)
{
  g_autoptr (GArray) numbers = NULL;

  test_make_clip (176, 128, "25", 40, "-c:v mpeg2video -q:v 2 -an part.ts");
  test_run ("cat part.ts part.ts > joined.ts");
  numbers = record_numbers ("speed=max,input=joined.ts,loop=0", 80);
  for (guint i = 0; i < 80; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i % 40);
}

/* More than FFmpeg searches for a packet in one go. */
static void
test_long_hole (void)
{
  g_autoptr (GArray) numbers = NULL;

  test_make_clip (176, 128, "25", 40, "-c:v mpeg2video -q:v 2 -an part.ts");
  test_run ("(cat part.ts; head -c 200000 /dev/zero; cat part.ts) > holed.ts");
  numbers = record_numbers ("speed=max,input=holed.ts,loop=0", 80);
  for (guint i = 0; i < 80; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i % 40);
}

static void
test_still (gconstpointer output)
{
  g_autofree gchar *options = g_strconcat ("speed=max,input=", strrchr (output, ' ') + 1, NULL);
  g_autoptr (Recorder) recorder = NULL;

  /* JPEG's white is 255, and a card's 235. */
  test_run (FFMPEG "-f lavfi -i color=white:s=64x64 -frames:v 1 %s", (const gchar *) output);
  recorder = recorder_new (options);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_YUV);
  recorder_run (recorder, STREAM_YUV, 10);
  g_assert_cmpuint (recorder_get_luma (recorder, 0, 170, 120), ==, 235);
  g_assert_cmpuint (recorder_get_luma (recorder, 9, 170, 120), ==, 235);
}

static Recorder *
take_pictures (const gchar *options, gint height)
{
  Recorder *recorder = recorder_new (options);

  recorder_set_picture (recorder, TRUE, 720, height);
  recorder_prepare (recorder);
  CALL (recorder, START_CAPTURE, 1, 3);
  recorder_run (recorder, STREAM_YUV, 10);
  return recorder;
}

static void
test_colours (void)
{
  g_autoptr (Recorder) recorder = NULL;

  /* The green of 75% bars has a luma of 133 in BT.709, and of 112 in BT.601. */
  test_run (
      FFMPEG "-f lavfi -i color=0x00BF00:s=64x64:d=1,format=rgb24,scale=out_color_matrix=bt709"
             ",format=yuv420p -colorspace bt709 -c:v ffv1 green.mkv");
  recorder = take_pictures ("speed=max,input=green.mkv", 128);
  g_assert_cmpfloat_with_epsilon (recorder_get_luma (recorder, 0, 300, 60), 112, 2.5);
}

/* Whichever field the file shows first is dark, and must become the top one, unmixed. */
static void
test_fields (void)
{
  for (guint bottom_first = 0; bottom_first < 2; bottom_first++) {
    g_autoptr (Recorder) recorder = NULL;

    test_run (FFMPEG "-f lavfi -i 'color=s=64x480:d=1,geq=50+100*mod(Y+%u\\,2):128:128'"
                     " -flags +ildct -top %u -c:v mpeg2video -q:v 1 fields.mkv",
        bottom_first, !bottom_first);
    recorder = take_pictures ("speed=max,input=fields.mkv", 576);
    for (gint y = 0; y < 576; y++)
      g_assert_cmpfloat_with_epsilon (recorder_get_luma (recorder, 0, 300, y), 50 + y % 2 * 100, 2);
  }
}

static void
test_mono (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GBytes) sound = NULL;

  test_run (FFMPEG "-f lavfi -i 'aevalsrc=sin(2*PI*500*t)/2:d=1' mono.wav");
  recorder = take_pictures ("speed=max,input=mono.wav", 128);
  g_assert_cmpuint (recorder_get_luma (recorder, 0, 300, 60), ==, 16);
  sound = g_bytes_new (recorder->data[STREAM_PCM]->data, recorder->data[STREAM_PCM]->len);
  g_assert_cmpfloat_with_epsilon (test_tone_level (sound, 1, 500), 0.5, 0.01);
}

static void
test_damaged (void)
{
  g_autoptr (GBytes) noise = recorder_make_noise ("noise.bin", 20000);
  g_autoptr (GArray) numbers = NULL;
  gint highest = 0;

  test_make_clip (176, 128, "25", 100, "-c:v mpeg2video -q:v 2 -c:a mp2 -f vob clip.mpg");
  test_run ("dd if=noise.bin of=clip.mpg bs=1000 seek=60 conv=notrunc 2>&1");
  numbers = record_numbers ("speed=max,input=clip.mpg,loop=0", 100);
  test_assert_decodes_cleanly ("a.mpg");
  for (guint i = 90; i < 100; i++)
    highest = MAX (highest, g_array_index (numbers, gint, i));
  g_assert_cmpint (highest, ==, 99);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/input/conversion/ts",
      "-c:v mpeg2video -q:v 2 -bf 2 -c:a ac3 -ar 44100 clip.ts", test_conversion);
  g_test_add_data_func ("/input/conversion/mkv",
      "-c:v ffv1 -pix_fmt yuv422p10 -c:a flac -ar 22050 clip.mkv", test_conversion);
  g_test_add_func ("/input/loop", test_loop);
  g_test_add_func ("/input/end-of-tape", test_end_of_tape);
  g_test_add_func ("/input/runs-on-unseen", test_runs_on_unseen);
  g_test_add_func ("/input/joined-files", test_joined_files);
  g_test_add_func ("/input/long-hole", test_long_hole);
  g_test_add_data_func ("/input/still/jpeg", "-c:v mjpeg white.jpg", test_still);
  g_test_add_data_func ("/input/still/range-in-format",
      "-c:v rawvideo -pix_fmt yuvj420p -vtag J420 white.avi", test_still);
  g_test_add_func ("/input/colours", test_colours);
  g_test_add_func ("/input/fields", test_fields);
  g_test_add_func ("/input/mono", test_mono);
  g_test_add_func ("/input/damaged", test_damaged);
  return g_test_run ();
}
