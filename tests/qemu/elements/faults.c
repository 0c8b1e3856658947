/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

#define RECORD "cx2341xenc name=card norm=pal input=svideo1 "
#define TRANSFER_FAULTS "fault=dma-error@0.3+dma-offset@0.6+lost-irq@0.9+dma-error-irq@1.2"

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
  way_add_options ("received=received.mpg,fault=dma-error@0+dma-error@0");
  way_perform ("filesrc location=film.mpg ! cx2341xdec name=card", "play end");
  assert_struck (2);
  test_run ("cmp -n $(stat -c %%s film.mpg) film.mpg received.mpg");
}

static void
allow_dead_firmware (void)
{
  way_allow ("ivtv0: (Encoder|Decoder|Audio) has died");
}

static void
test_capture_hang (void)
{
  clips_use_signal ();
  allow_dead_firmware ();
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
  allow_dead_firmware ();
  way_add_options ("output=tv.mkv,fault=firmware-hang@0.3");

  g_autofree gchar *out =
      way_perform_warned (1, "filesrc location=film.mpg ! cx2341xdec name=card", "play end");

  way_remove_card ();
  test_assert_contains (out, "firmware");

  g_autofree gchar *shown = clips_list_numbers ("tv.mkv", NULL);
  g_autofree gchar *end = clips_count (FILM_FRAMES - 6, FILM_FRAMES - 1);

  test_assert_contains (shown, end);
}

static void
test_hang_during_both (void)
{
  clips_make_film ();
  clips_use_signal ();
  allow_dead_firmware ();
  /* In a guest, the capture may start long after the playback. */
  if (!way_get_guest ())
    way_add_options ("fault=firmware-hang@1.2");

  g_auto (TestRun) run =
      way_try (PERFORM " '" RECORD "max-duration=2500000000 ! filesink location=a.mpg async=false "
                       "filesrc location=film.mpg ! cx2341xdec' play %s end print:restarts",
          way_get_guest () ? "await:frames:1 'run:card set fault=firmware-hang@0'" : "");

  g_test_message ("%s", run.out);
  g_assert_cmpint (run.status, ==, 0);
  test_assert_contains (run.out, "restarts=1\n");
  way_remove_card ();
}

static void
test_signal_then_card_lost (void)
{
  clips_use_signal ();
  way_allow ("ivtv|saa71|msp34|tuner|tda9887|device inaccessible");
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
  way_add ("/faults/capture-hang", test_capture_hang);
  way_add ("/faults/playback-hang", test_playback_hang);
  way_add ("/faults/hang-during-both", test_hang_during_both);
  way_add ("/faults/signal-then-card-lost", test_signal_then_card_lost);
}
