/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

#include <string.h>

#define FILM "filesrc location=film.mpg ! cx2341xdec name=card "
#define FRAME_MS 40
/* ivtv sets the scaler only after the first flip, so the first picture may miss its window. An
 * emulator takes several frames over that, and the other pictures wait for it. */
#define AWAIT_FLIP "'run:until [ $(card stat yuv-flips) -gt 0 ]; do sleep 0.1; done; sleep 0.3'"

static void
watch_tv (const gchar *options, gboolean with_framebuffer)
{
  clips_make_film ();
  way_use_card (options);
  if (with_framebuffer)
    way_load_framebuffer ();
  way_add_options ("output=tv.mkv");
}

static gchar *
read_tv (const gchar *filter)
{
  way_remove_card ();

  gchar *numbers = clips_list_numbers ("tv.mkv", filter);

  g_test_message ("the TV showed %s", numbers);
  return numbers;
}

static void
assert_tv_showed (const gchar *filter, gint first, gint last)
{
  g_autofree gchar *shown = read_tv (filter);
  g_autofree gchar *expected = clips_count (first, last);

  g_assert_cmpstr (shown, ==, expected);
}

/* Under ivtv, the last block is a partial one, and ivtvfb's plane starts out opaque. */
static void
test_whole_file (void)
{
  watch_tv ("speed=max", TRUE);
  way_add_options ("received=received.mpg");
  way_perform (FILM, "play end");
  assert_tv_showed (NULL, 0, FILM_FRAMES - 1);
  test_run ("cmp -n $(stat -c %%s film.mpg) film.mpg received.mpg");
  g_assert_cmpfloat (judge_tone ("tv.mkv", 440), >, 0.02);
}

static void
test_paused_ts_in_window (void)
{
  watch_tv ("", FALSE);
  test_run ("ffmpeg -nostdin -y -v error -fflags +genpts -i film.mpg -c:v copy -c:a mp2 -af "
            "'pan=stereo|c0=c0' "
            "-bsf:v mpeg2_metadata=display_aspect_ratio=16/9 film.ts");
  way_perform ("filesrc location=film.ts ! cx2341xdec name=card audio-mode=swapped "
               "xpos=200 ypos=100 width=360 height=288 force-aspect-ratio=false",
      "play reach:500 pause 'run:sleep 0.3' play end");
  assert_tv_showed ("crop=360:288:200:100", 0, FILM_FRAMES - 1);

  g_autoptr (GBytes) sound = test_decode_audio ("tv.mkv");

  g_assert_cmpfloat (test_tone_level (sound, 1, 440), >, 10 * test_tone_level (sound, 0, 440));
}

static gint
take_position (const gchar **out)
{
  *out = strchr (*out, '=') + 1;
  return (g_ascii_strtoll (*out, NULL, 10) + FRAME_MS / 2) / FRAME_MS;
}

/* Takes the numbers up to `last` off the list. They rise or fall, and start near `first`. */
static guint
take_run (gchar ***numbers, gint first, gint last)
{
  const gint direction = last > first ? 1 : -1;
  gint previous = first - direction * (FILM_GOP + 1);
  guint count = 0;

  for (; ***numbers && (g_ascii_strtoll (**numbers, NULL, 10) - previous) * direction > 0;
       ++*numbers) {
    previous = g_ascii_strtoll (**numbers, NULL, 10);
    if (count++ == 0)
      g_assert_cmpint (ABS (previous - first), <=, FILM_GOP);
  }
  g_assert_cmpint (ABS (previous - last), <=, FILM_GOP);
  return count;
}

static void
test_trick_play (void)
{
  watch_tv ("", FALSE);

  g_autofree gchar *out = way_ask (FILM,
      "pause seek:1:1920:2800 print:position step:1 print:position step:3 print:position "
      "seek:0.5:480:960 play end pause seek:2:0:2880 play end pause seek:-1:0:1900 play end");
  const gchar *positions = out;
  const gint start = take_position (&positions);

  g_assert_cmpint (ABS (start - 48), <=, FILM_GOP);
  g_assert_cmpint (take_position (&positions), ==, start + 1);
  g_assert_cmpint (take_position (&positions), ==, start + 4);

  g_autofree gchar *shown = read_tv (NULL);
  g_autofree gchar *steps = clips_count (start, start + 4);

  test_assert_contains (shown, steps);

  g_auto (GStrv) numbers = g_strsplit (strstr (shown, steps) + strlen (steps), " ", -1);
  gchar **next = numbers;

  g_assert_cmpuint (take_run (&next, 12, 24), >=, 10);
  g_assert_cmpuint (take_run (&next, 0, FILM_FRAMES - 1), <, FILM_FRAMES * 3 / 4);
  g_assert_cmpuint (take_run (&next, 47, 0), >=, 4);
}

static void
test_fast_play (void)
{
  watch_tv ("", FALSE);
  way_perform (FILM "show-preroll-frame=false",
      "pause seek:1.5:0:2880 play end pause seek:4:0:2880 play end");

  g_autofree gchar *shown = read_tv (NULL);
  g_auto (GStrv) numbers = g_strsplit (shown, " ", -1);
  gchar **next = numbers;
  const guint faster = take_run (&next, 0, FILM_FRAMES - 1);

  g_assert_cmpuint (faster, >, FILM_FRAMES / 2);
  g_assert_cmpuint (faster, <, FILM_FRAMES * 5 / 6);
  g_assert_cmpuint (take_run (&next, 0, FILM_FRAMES - 1), <=, FILM_FRAMES / FILM_GOP + 1);
}

static void
test_second_language (void)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=gray:352x288:25 -f lavfi -i "
            "'aevalsrc=sin(500*2*PI*t)/3|sin(3000*2*PI*t)/3:s=48000' -t 1 -c:v mpeg2video "
            "-c:a libtwolame -mode dual_channel -f vob dual.mpg");
  watch_tv ("speed=max", FALSE);
  way_perform (
      "filesrc location=dual.mpg ! cx2341xdec name=card dual-audio-mode=right", "play end");
  way_remove_card ();
  g_assert_cmpfloat (judge_tone ("tv.mkv", 3000), >, 10 * judge_tone ("tv.mkv", 500));
}

static void
test_raw_video (void)
{
  test_make_clip (360, 288, "25", 12, "-an -f rawvideo -pix_fmt nv12 clip.nv12");
  watch_tv ("speed=max", TRUE);
  way_perform ("filesrc location=clip.nv12 ! rawvideoparse format=nv12 interlaced=true "
               "top-field-first=true width=360 height=288 "
               "framerate=25/1 ! "
               "cx2341xdec name=card sync=false xpos=40 ypos=60 width=640 height=480 "
               "force-aspect-ratio=false",
      way_get_guest () ? "pause " AWAIT_FLIP " play end" : "play end");

  g_autofree gchar *shown = read_tv ("crop=640:480:40:60");
  g_autofree gchar *expected = clips_count (1, 11);

  g_assert_cmpstr (shown + (g_str_has_prefix (shown, "0 ") ? 2 : 0), ==, expected);
}

/* From the card's input, through a file, to its TV output. */
static void
test_captions_and_wss (void)
{
  way_use_card ("trace=trace");
  way_perform ("cx2341xenc name=card norm=ntsc embed-vbi=true max-duration=1500000000 ! filesink "
               "location=ntsc.mpg",
      "play end");
  way_perform ("cx2341xenc name=card norm=pal aspect=16:9 max-duration=500000000 ! filesink "
               "location=pal.mpg",
      "play end");
  way_perform ("filesrc location=ntsc.mpg ! cx2341xdec name=card", "play end");
  /* In process, each run has a card and a trace of its own. */
  test_run ("cp trace first-trace");
  way_perform ("filesrc location=pal.mpg ! cx2341xdec name=card", "play end");
  way_remove_card ();
  /* "HE" with its parity bits, and the code for anamorphic 16:9. */
  test_run ("grep -q 'tv-caption 0 0xc8 0x45' first-trace trace && grep -q 'tv-wss 0x0007' trace");
}

static void
test_passthrough (void)
{
  clips_use_signal ();
  way_add_options ("output=tv.mkv");
  way_perform ("cx2341xdec name=card passthrough=true input=svideo1", "play 'run:sleep 1.5'");
  way_remove_card ();

  g_autofree gchar *shown = clips_list_numbers ("tv.mkv", NULL);
  g_auto (GStrv) numbers = g_strsplit (shown, " ", -1);

  g_assert_cmpuint (g_strv_length (numbers), >, 3);
  g_assert_cmpfloat (judge_tone ("tv.mkv", 440), >, 0.002);
}

void
add_playback_cases (void)
{
  way_add ("/playback/whole-file", test_whole_file);
  way_add ("/playback/paused-ts-in-window", test_paused_ts_in_window);
  way_add ("/playback/trick-play", test_trick_play);
  way_add ("/playback/fast-play", test_fast_play);
  way_add ("/playback/second-language", test_second_language);
  way_add ("/playback/raw-video", test_raw_video);
  way_add ("/playback/captions-and-wss", test_captions_and_wss);
  way_add ("/playback/passthrough", test_passthrough);
}
