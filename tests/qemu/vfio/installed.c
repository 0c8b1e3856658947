/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The installed elements on the real vfio-pci, behind an IOMMU, for a user without privileges. Card
 * 0 is a PVR-350; cards 1 and 2 are a PVR-500, whose second unit shares its interrupt line with it.
 */
#include "support/guest.h"
#include "support/media.h"

#include <string.h>

/* With the limit on locked memory that most distributions give. */
#define LAUNCH_WITH(prefix) \
  ". ./installed.env && ulimit -l 8192 && " prefix "as-user gst-launch-1.0 -q "
#define LAUNCH LAUNCH_WITH ("exec ")
#define SMALL "width=352 height=240 bitrate=1000"
#define RECORD(card, file) \
  "cx2341xenc device=pci:$CARD" card " " SMALL \
  " max-duration=1000000000 ! filesink location=" file " "
#define DEVICE "/sys/bus/pci/devices/$CARD0"
#define FRAMES 60

static Guest *guest;

static void
install (void)
{
  test_run ("meson install -C \"$CX2341X_TEST_BUILD_DIR\" --no-rebuild --destdir \"$PWD/root\" && "
            "chmod -R a+rX root");
  /* The registry is made here, where that is quick, and the virtual card is left out. */
  test_run ("plugins=$(dirname \"$(find \"$PWD/root\" -name libgstcx2341x.so)\") && "
            "find root -name 'cx2341x-virtual*' -delete && "
            "for name in coreelements png; do "
            "ln -s \"$(pkg-config --variable=pluginsdir gstreamer-1.0)/libgst$name.so\" $plugins; "
            "done && "
            "echo export GST_PLUGIN_PATH= GST_PLUGIN_SYSTEM_PATH=$plugins CX2341X_MODULE_PATH= "
            "LD_LIBRARY_PATH=${plugins%%/*} GST_REGISTRY=$PWD/registry.bin >installed.env && "
            ". ./installed.env && GST_REGISTRY_UPDATE=yes gst-inspect-1.0 cx2341xenc && "
            "chmod a+r registry.bin && ldd $plugins/libgstcx2341x.so | grep \"=> $PWD/root\"");
}

static void
swap_card (const gchar *options)
{
  guest_run (guest, "card check && rm -f ./*.out.mpg && card swap %s", options);
}

/* A recording of the numbered clip, with no picture missing and its tone. */
static void
assert_recorded (const gchar *path)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  g_autoptr (GBytes) sound = test_decode_audio (path);

  test_assert_decodes_cleanly (path);
  g_assert_cmpuint (numbers->len, >=, 30);
  g_assert_cmpint (g_array_index (numbers, gint, 0), >=, 0);
  for (guint i = 1; i < numbers->len; i++) {
    g_assert_cmpint (
        g_array_index (numbers, gint, i), ==, (g_array_index (numbers, gint, i - 1) + 1) % FRAMES);
  }
  g_assert_cmpfloat (test_tone_level (sound, 0, 440), >, 0.01);
}

static gint
count_in_trace (const gchar *event)
{
  g_autofree gchar *count = test_output ("grep -c ' %s' trace || true", event);

  return (gint) g_ascii_strtoll (count, NULL, 10);
}

static void
assert_fails (const gchar *command, const gchar *cause, const gchar *remedy)
{
  g_auto (TestRun) run = guest_try (guest, "%s", command);

  test_assert_contains (run.err, cause);
  test_assert_contains (run.err, remedy);
  g_assert_cmpint (run.status, !=, 0);
}

/* Returns in mid-capture. */
static void
start_endless_capture (const gchar *card)
{
  guest_run (guest,
      "rm -f $TMPDIR/endless; (" LAUNCH "cx2341xenc device=pci:%s " SMALL
      " ! filesink location=$TMPDIR/endless) & echo $! >$TMPDIR/pid; "
      "until test -s $TMPDIR/endless; do kill -0 $! && sleep 0.2 || exit; done",
      card);
}

static void
kill_endless_capture (void)
{
  guest_run (guest,
      "read pid <$TMPDIR/pid && kill -9 $pid && "
      "while grep -qs '^State:.[^Z]' /proc/$pid/task/*/status; do sleep 0.1; done");
}

static void
test_record (void)
{
  swap_card ("input=clip.mpg,trace=trace");
  guest_run (guest, LAUNCH "cx2341xenc max-duration=1000000000 ! filesink location=a.out.mpg");
  assert_recorded ("a.out.mpg");
  g_assert_cmpfloat (test_measure_psnr ("a.out.mpg", "clip.mpg"), >, 33);
  g_assert_cmpint (count_in_trace ("config-write 0x40 4 0x0000ffff"), >, 0);
  g_assert_cmpint (count_in_trace ("config-write 0x0d 1 0x00000040"), >, 0);
}

static void
test_play_and_overlay (gconstpointer polls)
{
  swap_card ("output=tv.mkv,received=received");
  test_run ("ffmpeg -v error -f lavfi -i color=0x20C040:64x64,format=rgba -frames 1 -y logo.png");
  guest_run (guest,
      "export CX2341X_POLL=%s && " LAUNCH "filesrc location=clip.mpg ! cx2341xdec "
      "filesrc location=logo.png ! pngdec ! cx2341xosdoverlay xpos=300 ypos=300",
      (const gchar *) polls);
  guest_run (guest, "card unplug");
  test_run ("cmp -n $(wc -c <clip.mpg) received clip.mpg");

  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.mkv", NULL);
  g_autoptr (GBytes) colours = test_decode_video ("tv.mkv", "crop=1:1:330:330", "rgb24");
  g_autoptr (GBytes) sound = test_decode_audio ("tv.mkv");
  const guint8 *rgb = g_bytes_get_data (colours, NULL);
  gint next = 0;

  /* On a busy host the decoder may wait, and then the TV repeats a picture. */
  for (guint i = 0; i < numbers->len; i++, rgb += 3) {
    if (g_array_index (numbers, gint, i) == next && ++next == FRAMES) {
      g_assert_cmpfloat_with_epsilon (rgb[0], 0x20, 4);
      g_assert_cmpfloat_with_epsilon (rgb[1], 0xC0, 4);
      g_assert_cmpfloat_with_epsilon (rgb[2], 0x40, 4);
    }
  }
  g_assert_cmpint (next, ==, FRAMES);
  g_assert_cmpfloat (test_tone_level (sound, 0, 440), >, 0.001);
}

/* Without these, the kernel resets the card whenever it is opened or closed. */
static void
keep_card_powered (void)
{
  guest_run (guest,
      "card allow 'reset methods disabled' && echo >" DEVICE "/reset_method && echo on >" DEVICE
      "/power/control");
}

static void
record_and_count_uploads (gint uploads)
{
  guest_run (guest, LAUNCH RECORD ("0", "a.out.mpg"));
  assert_recorded ("a.out.mpg");
  g_assert_cmpint (count_in_trace ("upload encoder"), ==, uploads);
}

static void
test_kill (void)
{
  swap_card ("board=pvr250,input=clip.mpg,trace=trace");
  start_endless_capture ("$CARD0");
  guest_run (guest, "grep -E \" [1-9][0-9]* +IR-IO-APIC.*vfio-intx.$CARD0\" /proc/interrupts");
  assert_fails (LAUNCH RECORD ("0", "/dev/null"), "is in use", "fuser");
  kill_endless_capture ();
  record_and_count_uploads (2);
}

static void
test_firmware_reuse (void)
{
  swap_card ("board=pvr250,input=clip.mpg,trace=trace");
  keep_card_powered ();
  record_and_count_uploads (1);
  record_and_count_uploads (1);

  /* The card goes on recording when its owner is killed. */
  start_endless_capture ("$CARD0");
  kill_endless_capture ();
  record_and_count_uploads (2);

  guest_run (guest,
      "mkdir other && (head -c -1 $CX2341X_FIRMWARE_PATH/v4l-cx2341x-enc.fw; printf x) | "
      "xz -0 >other/v4l-cx2341x-enc.fw.xz && CX2341X_FIRMWARE_PATH=other && " LAUNCH RECORD (
          "0", "a.out.mpg"));
  g_assert_cmpint (count_in_trace ("upload encoder"), ==, 3);
}

static void
test_two_chips (void)
{
  guest_run (guest,
      "cd /sys/bus/pci/devices && test $CARD1/iommu_group -ef $CARD2/iommu_group && "
      "card -n 1 set input=clip.mpg && card -n 2 set input=clip.mpg");
  guest_run (guest, LAUNCH RECORD ("1", "a.out.mpg") RECORD ("2", "b.out.mpg"));
  assert_recorded ("a.out.mpg");
  assert_recorded ("b.out.mpg");
}

static void
test_remedies (void)
{
  swap_card ("trace=trace");
  assert_fails ("CX2341X_FIRMWARE_PATH= && " LAUNCH RECORD ("0", "/dev/null"),
      "v4l-cx2341x-enc.fw is not in", "firmware-ivtv");

  guest_run (guest, "card allow RLIMIT_MEMLOCK");
  assert_fails (LAUNCH_WITH ("ulimit -l 4 && ") RECORD ("0", "/dev/null"),
      "locked-memory limit of 4 KiB", "LimitMEMLOCK");

  guest_run (guest, "chown root /dev/vfio/[0-9]*");
  assert_fails (LAUNCH RECORD ("0", "/dev/null"), "no permission to use /dev/vfio/", "chgrp");

  guest_run (guest, "card -n 2 driver ivtv");
  assert_fails (LAUNCH RECORD ("1", "/dev/null"), "not viable", "0000:01:09.0 (ivtv)");
  guest_run (guest,
      "test /sys/bus/pci/devices/$CARD2/driver -ef /sys/bus/pci/drivers/ivtv && "
      "card -n 2 driver vfio-pci");
}

/* Nobody knows whether real cards can mask their own interrupt. If not, VFIO cannot share a line.
 */
static void
test_no_interrupt_mask (void)
{
  swap_card ("board=pvr250,input=clip.mpg");
  guest_run (guest,
      "for n in 0 1 2; do card -n $n driver none; done && rmmod vfio_pci && "
      "modprobe vfio-pci nointxmask=1 && card driver vfio-pci");

  g_autofree gchar *alone =
      guest_output (guest, "export G_MESSAGES_DEBUG=cx2341x && " LAUNCH RECORD ("0", "a.out.mpg"));

  g_assert_null (strstr (alone, "polling"));
  assert_recorded ("a.out.mpg");

  guest_run (guest, "card allow 'genirq: Flags mismatch' && card -n 2 driver ivtv");

  g_autofree gchar *sharing =
      guest_output (guest, "export G_MESSAGES_DEBUG=cx2341x && " LAUNCH RECORD ("0", "b.out.mpg"));

  test_assert_contains (sharing, "polling instead");
  assert_recorded ("b.out.mpg");
  guest_assert_clean (guest);
}

static void
test_no_iommu (void)
{
  guest_stop (guest);
  guest = guest_start ("--driver none --allow 'probe.*failed with error -22'");
  guest_run (guest,
      "modprobe vfio-pci && echo vfio-pci >" DEVICE "/driver_override && "
      "! echo $CARD0 >/sys/bus/pci/drivers/vfio-pci/bind");
  assert_fails (LAUNCH RECORD ("0", "/dev/null"), "behind no IOMMU", "intel_iommu=on");
}

int
main (int argc, char **argv)
{
  guest_test_init (&argc, &argv);
  install ();
  test_make_clip (720, 480, "30000/1001", FRAMES, "-target ntsc-dvd -c:a mp2 -b:a 224k clip.mpg");
  guest = guest_start ("--driver vfio-pci --append ivtv.newi2c=0 --card board=pvr350 "
                       "--card board=pvr500-1 --card board=pvr500-2");

  g_test_add_func ("/vfio/record", test_record);
  g_test_add_data_func ("/vfio/play-and-overlay", "0", test_play_and_overlay);
  g_test_add_data_func ("/vfio/play-and-overlay-polled", "1", test_play_and_overlay);
  g_test_add_func ("/vfio/kill", test_kill);
  g_test_add_func ("/vfio/firmware-reuse", test_firmware_reuse);
  g_test_add_func ("/vfio/two-chips", test_two_chips);
  g_test_add_func ("/vfio/remedies", test_remedies);
  g_test_add_func ("/vfio/no-interrupt-mask", test_no_interrupt_mask);
  g_test_add_func ("/vfio/no-iommu", test_no_iommu);

  const int status = g_test_run ();

  guest_stop (guest);
  return status;
}
