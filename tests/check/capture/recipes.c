/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The recipes in docs/recording.md, run as they are written, and what they make. */
#include "capture/judge.h"

#include <gio/gio.h>
#include <math.h>
#include <string.h>

#define TAPE "virtual:speed=max,input=tape.nut,loop=0"
#define TAPE_FRAMES 30

/* Writes the recipe to the file `recipe`. Only the wait after the end of the tape is shortened. */
static void
copy_recipe (const gchar *title)
{
  g_autofree gchar *path =
      g_build_filename (g_getenv ("CX2341X_TEST_SOURCE_DIR"), "docs", "recording.md", NULL);
  g_autofree gchar *manual = test_read_text (path);
  g_autofree gchar *heading = g_strdup_printf ("### %s\n", title);

  test_assert_contains (manual, heading);
  const gchar *start = strstr (strstr (manual, heading), "```sh\n") + strlen ("```sh\n");
  g_autoptr (GString) recipe = g_string_new_len (start, strstr (start, "```") - start);
  g_string_replace (recipe, "signal-timeout=10000000000", "signal-timeout=1", 0);
  g_assert_true (g_file_set_contents ("recipe", recipe->str, -1, NULL));
}

static void
save_tape (const gchar *title)
{
  if (!g_file_test ("tape.nut", G_FILE_TEST_EXISTS))
    test_make_clip (720, 576, "25", TAPE_FRAMES, "-c:v rawvideo -c:a pcm_s16le tape.nut");
  copy_recipe (title);
  test_run ("CX2341X_DEVICE=" TAPE " sh -e recipe");
}

/* It has the tape to its end, and then something else. Returns the first frame's number: the tape
 * starts with the first of several sources. */
static gint
assert_whole_tape (const gchar *path, gint pictures_a_frame)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  const gint first = g_array_index (numbers, gint, 0);

  test_assert_decodes_cleanly (path);
  g_assert_cmpint (first, >=, 0);
  g_assert_cmpint (first, <, TAPE_FRAMES / 2);
  g_assert_cmpint (numbers->len, >, (TAPE_FRAMES - first) * pictures_a_frame);
  for (gint frame = first; frame < TAPE_FRAMES; frame++)
    g_assert_cmpint (g_array_index (numbers, gint, (frame - first) * pictures_a_frame), ==, frame);
  return first;
}

static void
test_file (void)
{
  save_tape ("Tape to file");
  g_assert_cmpint (assert_whole_tape ("tape.mpg", 1), ==, 0);
}

static void
test_ffv1 (void)
{
  save_tape ("Tape to FFV1");

  const gint first = assert_whole_tape ("tape.mkv", 1);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("tape.mkv")), <, 0.04);

  g_autofree gchar *hash = test_output (
      "ffmpeg -nostdin -v error -i tape.mkv -an -frames:v %d -f md5 -", TAPE_FRAMES - first);
  g_autofree gchar *original = test_output ("ffmpeg -nostdin -v error -i tape.nut -an -vf "
                                            "trim=start_frame=%d,setpts=PTS-STARTPTS -f md5 -",
      first);
  g_assert_cmpstr (hash, ==, original);
}

static void
test_h264 (void)
{
  save_tape ("Tape to H.264");
  assert_whole_tape ("tape.mp4", 2);
  judge_assert_probe ("tape.mp4", "v", "stream=codec_name,r_frame_rate", "h264 50/1");
  g_assert_cmpfloat (fabs (test_measure_av_offset ("tape.mp4")), <, 0.04);
}

static void
test_dvd (void)
{
  save_tape ("Tape to DVD");
  g_assert_true (g_file_test ("dvd/VIDEO_TS/VIDEO_TS.IFO", G_FILE_TEST_EXISTS));
  assert_whole_tape ("dvd/VIDEO_TS/VTS_01_1.VOB", 1);
}

/* Runs a recipe that has no end until a shell command succeeds, and then presses Ctrl-C. */
static void
run_until (const gchar *condition)
{
  test_run ("sed -i '1s/^/exec /' recipe; : >out; CX2341X_DEVICE=virtual sh recipe >out & "
            "while kill -0 $! && ! { %s; }; do sleep 0.3; done; kill -INT $!; wait $!",
      condition);
}

static void
test_tcp (void)
{
  copy_recipe ("Streaming over TCP");
  /* The server chooses a free port, and the client goes to the one that it announces. */
  test_run ("sed -i 's/port=5000/port=0/; s/ -e / -v -e /' recipe");
  run_until ("port=$(sed -n 's/.*current-port = //p' out); [ -n \"$port\" ] && "
             "ffmpeg -nostdin -y -v error -i tcp://127.0.0.1:$port -map v -c copy -copyinkf "
             "-frames:v 15 -f mpeg2video got.m2v");
  test_assert_decodes_cleanly ("got.m2v");
  g_assert_cmpuint (judge_read_source ("got.m2v"), ==, 12);
}

static void
test_hls (void)
{
  copy_recipe ("Streaming with HLS");
  run_until ("[ -e playlist.m3u8 ]");
  g_assert_cmpuint (judge_read_source ("playlist.m3u8"), ==, 12);
}

static void
test_pipe (void)
{
  copy_recipe ("Streaming to tvheadend");
  run_until ("[ -s out ]");
  judge_ts ("out", JUDGE_USUAL_PIDS);
  g_assert_cmpuint (judge_read_source ("out"), ==, 12);
}

static void
test_teletext (void)
{
  copy_recipe ("Teletext");
  run_until ("[ -s out ]");

  g_autofree gchar *page = test_read_text ("out");
  test_assert_contains (page, JUDGE_FIRST_FIELD_TEXT);
}

static void
test_captions (void)
{
  copy_recipe ("Captions");
  test_run ("sed -i 's/signal-timeout=1/max-duration=1600000000/' recipe; "
            "CX2341X_DEVICE=virtual:speed=max sh -e recipe");

  g_autofree gchar *subtitles = test_read_text ("captioned.srt");
  test_assert_contains (subtitles, JUDGE_FIRST_FIELD_TEXT);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/tape/file", test_file);
  g_test_add_func ("/tape/ffv1", test_ffv1);
  g_test_add_func ("/tape/h264", test_h264);
  g_test_add_func ("/tape/dvd", test_dvd);
  g_test_add_func ("/streaming/tcp", test_tcp);
  g_test_add_func ("/streaming/hls", test_hls);
  g_test_add_func ("/streaming/pipe", test_pipe);
  g_test_add_func ("/captions", test_captions);
  g_test_add_func ("/teletext", test_teletext);
  return g_test_run ();
}
