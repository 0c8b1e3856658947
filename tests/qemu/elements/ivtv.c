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
#define COUNT_BYTES(file) "await:rendered:10 'run:card stat osd-bytes >" file "' "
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

/* Each count is taken once both pages have long been drawn. */
static void
test_osd_traffic (void)
{
  Guest *guest = use_card ();

  way_load_framebuffer ();
  way_perform ("videotestsrc pattern=solid-color ! video/x-raw,format=BGRA,width=100,height=80 ! "
               "cx2341xosdoverlay name=card sync=false plane-format=rgb565 xpos=100 ypos=100",
      "play " COUNT_BYTES ("first") COUNT_BYTES ("still") "set:xpos:108 " COUNT_BYTES ("moved"));
  guest_run (guest, "cmp first still");

  g_autofree gchar *bytes = guest_output (guest, "echo $(($(cat moved) - $(cat still)))");

  g_test_message ("the move took %s", bytes);
  g_assert_cmpint (g_ascii_strtoll (bytes, NULL, 10), >, 0);
  g_assert_cmpint (g_ascii_strtoll (bytes, NULL, 10), <=, 2 * (108 * 80 * 2));
  way_remove_card ();
}

static void
test_last_picture (void)
{
  Guest *guest = use_card ();

  /* Else the norm would change back, and spoil the picture. */
  guest_run (guest, "v4l2-ctl -i 1 && v4l2-ctl -s pal");
  way_perform (FILM " stop-picture=last output=svideo", "play reach:200");
  guest_run (guest, "card tv kept.y4m && v4l2-ctl -d /dev/video16 --get-output | grep '(S-Video)'");
  way_perform (FILM " output=0", "play reach:200");
  guest_run (guest, "card tv blank.y4m");
  g_assert_cmpfloat (test_measure_psnr ("kept.y4m", "film.mpg"), >, 30);
  judge_colour (clips_get_colour ("blank.y4m", "null", 20, 560), (Colour){ 0, 0, 0 }, 8);
}

static void
test_refusals (void)
{
  use_card ();
  way_assert_fails (RECORD "copyright=true" TO_FILE, "play end", "copyright");
  way_assert_fails ("cx2341xvbisrc name=card norm=pal input=svideo1 ! video/x-raw ! fakesink",
      "play end", "frame rate of the card's tuner");

  g_autofree gchar *out = way_perform_warned (
      1, "videotestsrc num-buffers=2 ! cx2341xdec name=card stop-picture=last", "play end ready");

  test_assert_contains (out, "stop-picture=last");
}

/* A hang that comes during the reload for the last is not felt, so there are some to spare. */
static void
test_repeated_hangs (void)
{
  g_autoptr (GString) faults = g_string_new ("fault=firmware-hang@0.3");

  for (guint seconds = 6; seconds < 90; seconds += 6)
    g_string_append_printf (faults, "+firmware-hang@%u", seconds);
  use_card ();
  test_run ("for i in $(seq 40); do cat film.mpg; done >long.mpg");
  way_allow_dead_firmware ();
  way_add_options (faults->str);
  way_assert_fails (
      "filesrc location=long.mpg ! cx2341xdec name=card", "play end", "keeps hanging");
  way_power_off ();
}

/* The other cases give the driver larger buffers, and let the card be found. */
static void
test_as_installed (void)
{
  static const gchar *const names[] = { "/dev/video0", "/dev/vbi0", "pci:$CARD0" };

  way_power_off ();
  clips_make_signal ();

  g_autoptr (Guest) guest = guest_start ("--card board=pvr150,input=signal.mkv");

  for (gsize i = 0; i < G_N_ELEMENTS (names); i++) {
    guest_run (guest, PERFORM " \"" RECORD "norm=pal input=svideo1 device=%s" TO_FILE "\" play end",
        names[i]);
    g_assert_cmpuint (judge_consecutive ("a.mpg", SIGNAL_FRAMES), >=, 12);
  }
  guest_run (guest,
      "gst-device-monitor-1.0 --follow Video/Source >$TMPDIR/news & "
      "await() { until [ $(grep -c \"$1\" $TMPDIR/news) -gt $2 ]; do kill -0 $! && sleep 0.2 || "
      "exit; done; }; "
      "await 'cx2341xenc' 0; card unplug; await 'Device removed' 0; "
      "found=$(grep -c 'Device found' $TMPDIR/news); card plug board=pvr250; "
      "await 'Device found' $found; await PVR-250 0; kill $!");
  guest_assert_clean (guest);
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
  way_add ("/ivtv/last-picture", test_last_picture);
  way_add ("/ivtv/refusals", test_refusals);
  way_add ("/sharing/restores-plane", test_restores_plane);
  way_add ("/ivtv/osd-traffic", test_osd_traffic);
  way_add ("/sharing/no-firmware", test_no_firmware);
  way_add ("/sharing/no-permission", test_no_permission);
  way_add ("/ivtv/repeated-hangs", test_repeated_hangs);
  way_add ("/ivtv/as-installed", test_as_installed);
  return way_run ();
}
