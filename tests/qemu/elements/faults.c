/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

#define RECORD "cx2341xenc name=card norm=pal input=svideo1 "
#define TRANSFER_FAULTS "fault=dma-error@0.3+dma-offset@0.3+lost-irq@0.3+dma-error-irq@1.2"
#define MAGENTA "videotestsrc pattern=solid-color foreground-color=0xffff00ff "
#define TO_REGION "! video/x-raw,format=BGRA,width=100,height=80 ! cx2341xosdoverlay sync=false "

static const Colour magenta = { 255, 0, 255 };

/* Takes the card out. */
static void
assert_struck (guint faults)
{
  way_remove_card ();
  g_assert_cmpint (test_read_stat ("stats", "faults"), ==, faults);
}

static void
test_capture_transfers (void)
{
  clips_make_film ();
  way_use_card ("replay=film.mpg,stats=stats," TRANSFER_FAULTS);
  way_perform (RECORD "max-duration=2000000000 ! filesink location=a.mpg", "play end");
  assert_struck (4);
  g_assert_cmpuint (judge_consecutive ("a.mpg", FILM_FRAMES), >=, 50);
  /* Up to the last GOP, whose end is cut. */
  test_run ("cmp -n $(($(stat -c %%s a.mpg) * 3 / 4)) a.mpg film.mpg");
}

/* Not with the error interrupt, after which ivtv repeats a block only once. */
static void
test_playback_transfers (void)
{
  clips_make_film ();
  way_use_card ("speed=max,stats=stats");
  way_add_options ("received=received.mpg,fault=dma-error@0+dma-error@0+lost-irq@0+lost-irq@0");
  way_perform ("filesrc location=film.mpg ! cx2341xdec name=card", "play end");
  assert_struck (4);
  test_run ("cmp -n $(stat -c %%s film.mpg) film.mpg received.mpg");
}

/* The brightest that each point of the TV has ever been. */
static GBytes *
read_trail (void)
{
  test_run (
      "ffmpeg -nostdin -y -v error -i tv.mkv -vf format=gbrp,lagfun=decay=1 -update 1 trail.png");
  return judge_read_picture ("trail.png");
}

/* The last change only lets a frame go by. */
static void
test_overlay_transfers (void)
{
  way_use_card ("speed=max,stats=stats");
  way_load_framebuffer ();
  way_add_options ("output=tv.mkv,fault=dma-error-irq@0+dma-error@0+lost-irq@0");
  way_perform (MAGENTA "! video/x-raw,format=BGRA,width=720,height=480 ! "
                       "cx2341xosdoverlay name=card sync=false plane-format=argb8888",
      "play await:rendered:5 set:global-alpha:254 await:rendered:5");
  assert_struck (3);

  g_autoptr (GBytes) trail = read_trail ();

  for (gint y = 0; y < 480; y++) {
    for (gint x = 0; x < 720; x++)
      judge_colour (judge_get_colour (trail, x, y), magenta, 4);
  }
}

/* Returns the action that brings the fault about at once. Only a guest's card can be reached from
 * outside; in process, where all starts promptly, it comes after 2 s. */
static gchar *
plan_fault (const gchar *kind)
{
  g_autofree gchar *option = g_strdup_printf ("fault=%s@2", kind);

  if (way_get_guest ())
    return g_strdup_printf ("'run:card set fault=%s@0; "
                            "until [ $(card stat faults) = 1 ]; do sleep 0.1; done'",
        kind);
  way_add_options (option);
  return g_strdup ("");
}

static void
test_capture_hang (void)
{
  clips_use_signal ();
  way_allow_dead_firmware ();
  way_add_options ("fault=firmware-hang@0.7");

  g_autofree gchar *out =
      way_perform_warned (1, RECORD "width=352 max-duration=2000000000 ! filesink location=a.mpg",
          "play end print:restarts");

  way_remove_card ();
  test_assert_contains (out, "firmware");
  test_assert_contains (out, "restarts=1\n");

  g_autofree gchar *widths =
      test_output ("ffprobe -v quiet -select_streams v -show_entries frame=width -of csv=p=0 a.mpg "
                   "| grep -o '^[0-9]*' | sort | uniq -c");
  gchar *width = NULL;

  g_assert_cmpint (g_ascii_strtoll (widths, &width, 10), >=, 40);
  g_assert_cmpstr (width, ==, " 352\n");
}

static void
test_playback_hang (void)
{
  clips_make_film ();
  way_use_card ("speed=max");
  way_allow_dead_firmware ();
  way_add_options ("output=tv.mkv,fault=firmware-hang@0.3");

  g_autofree gchar *out =
      way_perform_warned (1, "filesrc location=film.mpg ! cx2341xdec name=card", "play end");

  way_remove_card ();
  test_assert_contains (out, "firmware");

  g_autofree gchar *shown = clips_list_numbers ("tv.mkv", NULL);
  g_autofree gchar *end = clips_count (FILM_FRAMES - 6, FILM_FRAMES - 1);

  test_assert_contains (shown, end);
}

/* The tone must be there at the end too. */
static void
test_radio_hang (void)
{
  way_use_card ("");
  way_allow_dead_firmware ();
  way_add_options ("fault=firmware-hang@0.5");
  g_free (way_perform_warned (1,
      "cx2341xaudiosrc name=card radio=true frequency=100000000 "
      "max-duration=2500000000 ! filesink location=a.sw",
      "play end"));
  way_remove_card ();
  test_run ("tail -c 96000 a.sw >end.sw");
  g_assert_cmpfloat (judge_tone ("end.sw", 7500), >, 1.0 / 64);
}

/* Records beside `output` across a hang, then does `ending`. Each element warns once. */
static void
hang_while_recording (const gchar *output, const gchar *ending)
{
  clips_use_signal ();
  way_allow_dead_firmware ();
  way_add_options ("output=tv.mkv");

  g_autofree gchar *hang = plan_fault ("firmware-hang");
  g_autofree gchar *pipeline =
      g_strconcat (RECORD "! filesink location=a.mpg async=false ", output, NULL);
  g_autofree gchar *actions = g_strdup_printf (
      "play await:frames:1 %s warning await:frames:30 print:restarts %s", hang, ending);
  g_autofree gchar *out = way_perform_warned (2, pipeline, actions);

  way_remove_card ();
  test_assert_contains (out, "restarts=1\n");
}

static void
test_hang_during_both (void)
{
  clips_make_film ();
  hang_while_recording ("filesrc location=film.mpg ! cx2341xdec name=tv", "use:tv reach:2800");
}

static void
test_hang_during_raw_video (void)
{
  hang_while_recording (
      "videotestsrc name=source pattern=solid-color foreground-color=0xff000000 ! "
      "video/x-raw,format=NV12,width=360,height=288,framerate=25/1 ! "
      "cx2341xdec name=tv sync=false",
      "use:source set:foreground-color:0xffffffff use:tv await:rendered:10");

  g_autoptr (GBytes) trail = read_trail ();

  judge_colour (judge_get_colour (trail, 360, 288), (Colour){ 255, 255, 255 }, 8);
}

/* The TV shows what was recorded last, in its window. */
static void
test_hang_during_passthrough (void)
{
  clips_use_signal ();
  hang_while_recording (
      "cx2341xdec passthrough=true xpos=200 ypos=60 width=480 height=384 force-aspect-ratio=false",
      "");

  g_autoptr (GArray) recorded = test_read_frame_numbers ("a.mpg", NULL);
  g_autofree gchar *shown = clips_list_numbers ("tv.mkv", "crop=480:384:200:60");
  g_autofree gchar *last =
      g_strdup_printf (" %d ", g_array_index (recorded, gint, recorded->len - 2));

  test_assert_contains (shown, last);
}

/* One region moves after the hang. The other is sent only before it, and must be there too. */
static void
test_overlay_hang (void)
{
  way_use_card ("");
  way_load_framebuffer ();
  way_allow_dead_firmware ();
  way_add_options ("output=tv.mkv");

  g_autofree gchar *hang = plan_fault ("firmware-hang");
  g_autofree gchar *actions =
      g_strdup_printf ("play await:rendered:5 %s warning set:xpos:500 await:rendered:5 "
                       "set:ypos:102 await:rendered:5",
          hang);

  g_free (way_perform_warned (2,
      MAGENTA TO_REGION "name=card xpos=300 ypos=100 plane-format=indexed global-alpha=204 " MAGENTA
                        "num-buffers=1 " TO_REGION "xpos=100 ypos=100",
      actions));
  way_remove_card ();

  /* As the rows of one picture: the same line of each frame. */
  g_autoptr (GBytes) lines = test_decode_video ("tv.mkv", "format=rgb24,crop=720:1:0:140", "rgb24");
  const gint frames = (gint) (g_bytes_get_size (lines) / 3 / 720);
  gint moved = 0;

  while (moved < frames && judge_get_colour (lines, 550, moved).red < 128)
    moved++;
  g_assert_cmpint (moved, <, frames);
  judge_colour (judge_get_colour (lines, 550, moved), (Colour){ 204, 0, 204 }, 4);
  judge_colour (judge_get_colour (lines, 150, moved), (Colour){ 204, 0, 204 }, 4);
}

static void
allow_lost_card (void)
{
  way_allow ("ivtv|saa71|msp34|tuner|tda9887|device inaccessible");
}

static void
assert_card_lost (const gchar *pipeline, const gchar *actions)
{
  g_auto (TestRun) run = way_try (PERFORM " '%s' %s", pipeline, actions);

  g_test_message ("%s", run.out);
  g_assert_cmpint (run.status, ==, 1);
  g_assert_true (g_regex_match_simple ("^error: .*(gone|vanished).*\n$", run.out, 0, 0));
  way_power_off ();
}

/* In a guest the card goes between two uploads, since ivtvfb never returns from one under way. */
static void
test_overlay_card_lost (void)
{
  way_use_card ("");
  way_load_framebuffer ();
  allow_lost_card ();

  g_autofree gchar *unplug = plan_fault ("unplug");
  g_autofree gchar *actions = g_strdup_printf (
      "use:overlay play await:rendered:5 %s use:card set:pattern:snow end", unplug);

  assert_card_lost (MAGENTA "name=card " TO_REGION "name=overlay", actions);
}

static void
test_playback_card_lost (void)
{
  clips_make_film ();
  way_use_card ("");
  allow_lost_card ();
  way_add_options ("fault=unplug@1");
  assert_card_lost ("filesrc location=film.mpg ! cx2341xdec name=card", "play end");
}

static void
test_signal_then_card_lost (void)
{
  clips_use_signal ();
  allow_lost_card ();
  way_add_options ("fault=no-signal@1.5:1.5+unplug@4.5");

  g_auto (TestRun) run = way_try (PERFORM " '" RECORD "! filesink location=a.mpg' play end");

  g_assert_cmpint (run.status, ==, 1);
  g_test_message ("%s", run.out);
  g_assert_true (
      g_regex_match_simple ("^warning: .*signal.*\nerror: .*(gone|vanished).*\n$", run.out, 0, 0));
  way_power_off ();

  g_autoptr (GArray) numbers = test_read_frame_numbers ("a.mpg", NULL);

  g_assert_cmpuint (numbers->len, >=, 90);
  g_assert_cmpint (g_array_index (numbers, gint, 55), ==, -1);
  g_assert_cmpint (g_array_index (numbers, gint, 85), >=, 0);
}

void
add_fault_cases (void)
{
  way_add ("/faults/capture-transfers", test_capture_transfers);
  way_add ("/faults/playback-transfers", test_playback_transfers);
  way_add ("/faults/overlay-transfers", test_overlay_transfers);
  way_add ("/faults/capture-hang", test_capture_hang);
  way_add ("/faults/playback-hang", test_playback_hang);
  way_add ("/faults/radio-hang", test_radio_hang);
  way_add ("/faults/hang-during-both", test_hang_during_both);
  way_add ("/faults/hang-during-raw-video", test_hang_during_raw_video);
  way_add ("/faults/hang-during-passthrough", test_hang_during_passthrough);
  way_add ("/faults/overlay-hang", test_overlay_hang);
  way_add ("/faults/playback-card-lost", test_playback_card_lost);
  way_add ("/faults/overlay-card-lost", test_overlay_card_lost);
  way_add ("/faults/signal-then-card-lost", test_signal_then_card_lost);
}
