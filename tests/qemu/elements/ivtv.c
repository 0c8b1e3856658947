/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element tests on stock ivtv and ivtvfb, and what it takes to share a card with other
 * programs there. v4l2-ctl and the shell stand for those. */
#include "clips.h"

#include <string.h>

#define RECORD "cx2341xenc name=card max-duration=500000000 "
#define TO_FILE " ! filesink location=a.mpg"
#define FILM "filesrc location=film.mpg ! cx2341xdec name=card"
#define OVERLAY \
  "videotestsrc num-buffers=1 ! video/x-raw,format=BGRA ! cx2341xosdoverlay name=card "
#define TUNING "v4l2-ctl --get-input --get-audio-input --get-standard --get-freq -C brightness"
#define SETTINGS "(" TUNING "; v4l2-ctl -l | grep -v volatile)"
#define FB0 "/sys/class/graphics/fb0/"
#define PLANE \
  "v4l2-ctl -d /dev/video16 --get-fbuf --get-fmt-overlay; cd " FB0 \
  "; cat bits_per_pixel virtual_size pan"

static Guest *
use_card (void)
{
  clips_make_film ();
  clips_use_signal ();
  return way_get_guest ();
}

static void
assert_prints (const gchar *command, const gchar *expected)
{
  g_autofree gchar *found = guest_output (way_get_guest (), "%s", command);

  g_assert_cmpstr (found, ==, expected);
}

/* Playing a PAL film borrows ivtv's one norm. */
static void
test_keeps_tuning (void)
{
  Guest *guest = use_card ();

  guest_run (guest,
      "v4l2-ctl -i 2 && v4l2-ctl -s ntsc-m-jp --set-audio-input 2 -f 175.25 -c brightness=140");

  g_autofree gchar *before = guest_output (guest, TUNING);

  way_perform (RECORD TO_FILE, "play end");
  clips_assert_probe ("a.mpg", "v:0", "stream=height", "480");
  way_perform (FILM, "play reach:200");
  assert_prints (TUNING, before);

  way_perform (
      RECORD "norm=pal channel=E10 channel-list=europe-west brightness=128" TO_FILE, "play end");

  g_autofree gchar *after = guest_output (guest, TUNING);

  test_assert_contains (after, "(210.250000 MHz)");
  test_assert_contains (after, "Video input : 0");
  test_assert_contains (after, "PAL-B");
}

static void
test_busy (void)
{
  Guest *guest = use_card ();

  guest_run (guest, SETTINGS " >before");
  guest_run (guest,
      "exec 3</dev/video0 4>/dev/video16; head -c 4 <&3 >/dev/null; head -c 4 film.mpg >&4; "
      "! " PERFORM " '" RECORD "frequency=55250000" TO_FILE "' play end >errors && "
      "! " PERFORM " '" RECORD "aspect=16:9" TO_FILE "' play end >>errors && "
      "! " PERFORM " '" FILM "' play end >>errors");
  assert_prints ("grep -c '^error: .* is busy' errors", "3\n");
  guest_run (guest, SETTINGS " | diff before -");
}

static void
test_restores_plane (void)
{
  Guest *guest = use_card ();

  way_load_framebuffer ();
  guest_run (guest,
      "v4l2-ctl -i 1 && v4l2-ctl -s pal && echo 16 >" FB0 "bits_per_pixel && "
      "head -c 614400 /dev/zero | tr '\\0' '\\377' >/dev/fb0 && card tv before.y4m");

  g_autofree gchar *before = guest_output (guest, PLANE);

  way_perform (FILM, "play reach:400 pause 'run:card tv during.y4m'");
  assert_prints (PLANE, before);
  guest_run (guest, "card tv after.y4m");
  judge_colour (clips_get_colour ("before.y4m", "null", 360, 288), (Colour){ 255, 255, 255 }, 8);
  judge_colour (clips_get_colour ("after.y4m", "null", 360, 288), (Colour){ 255, 255, 255 }, 8);
  g_assert_cmpfloat (test_measure_psnr ("during.y4m", "film.mpg"), >, 30);

  way_perform (OVERLAY
      "global-alpha=99 chroma-key-enabled=true chroma-key=0x123456 flicker-filter=false",
      "play end 'run:(" PLANE ") >during'");

  g_autofree gchar *during = test_read_text ("during");

  test_assert_contains (before, "Global Alpha: 0xff");
  test_assert_contains (during, "Global Alpha: 0x63");
  assert_prints (PLANE, before);
}

static void
test_without_ivtvfb (void)
{
  use_card ();
  way_assert_fails (OVERLAY, "play end", "force_pat=1");
  way_perform (FILM, "play reach:400 pause 'run:card tv during.y4m'");
  g_assert_cmpfloat (test_measure_psnr ("during.y4m", "film.mpg"), >, 30);
}

static void
test_no_permission (void)
{
  Guest *guest = use_card ();

  guest_run (guest,
      "chown root /dev/video0 && ! as-user " PERFORM " '" RECORD "! fakesink' play end >errors && "
      "! as-user cx2341x-ctl check >>errors");
  assert_prints ("grep -c 'no permission to open /dev/video0' errors", "2\n");
  way_remove_card ();
}

static void
test_no_firmware (void)
{
  Guest *guest = use_card ();

  way_allow ("ivtv.*(firmware|Failed to initialize|Did you put|Retry)|firmware_class|Direct "
             "firmware load");
  guest_run (guest,
      "folder=/proc/1/root/lib/firmware; mv $folder $folder.away && card driver ivtv && "
      "! " PERFORM " '" RECORD "! fakesink' play end >errors; mv $folder.away $folder");
  assert_prints ("grep -c '^error: .*could not load the firmware' errors", "1\n");
  way_remove_card ();
}

int
main (int argc, char **argv)
{
  way_init (&argc, &argv, "ivtv");
  way_add ("/sharing/keeps-tuning", test_keeps_tuning);
  way_add ("/sharing/busy", test_busy);
  way_add ("/sharing/without-ivtvfb", test_without_ivtvfb);
  way_add ("/sharing/restores-plane", test_restores_plane);
  way_add ("/sharing/no-firmware", test_no_firmware);
  way_add ("/sharing/no-permission", test_no_permission);
  return way_run ();
}
