/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtv recognises each virtual board, and its drivers for the chips route the signal. */
#include "cases.h"

/* How the built-in signal names its source: docs/model.md. */
enum {
  COMPOSITE1 = 1,
  COMPOSITE2,
  COMPOSITE3,
  SVIDEO1,
  SVIDEO2,
  MARK_CELLS = 5,
  LINE1_HZ = 1500,
  LINE2_HZ = 2500,
};

#define IDENT_LEVEL (1.0 / 32)

static void
assert_log_has (Guest *guest, const gchar *const *lines)
{
  g_autofree gchar *log = guest_output (guest, "dmesg | tac | sed '/rig: /q' | tr -s ' '");

  for (; *lines != NULL; lines++)
    test_assert_contains (log, *lines);
}

static void
test_probe_log (const Board *board)
{
  Guest *guest = session_use (board, "");
  g_autofree gchar *standard = guest_output (guest, "v4l2-ctl --get-standard");

  assert_log_has (guest, board->found);
  assert_log_has (guest, (const gchar *[]){ "Encoder revision: 0x02060039", NULL });
  test_assert_contains (standard, board->is_50hz ? "PAL-B" : "NTSC-M");
}

/* A raw frame shows it in cells along the bottom. */
static guint
read_source_mark (Guest *guest, const Board *board, const gchar *node)
{
  const gint height = board_get_height (board);
  g_autoptr (GBytes) picture = NULL;
  guint source = 0;

  guest_run (guest, SLOWLY ("head -c %d %s >frame.hm12"), 720 * height * 3 / 2, node);
  judge_untile ("frame.hm12", height, "frame.y4m");
  picture = judge_read_picture ("frame.y4m");
  for (gint cell = 0; cell < MARK_CELLS; cell++)
    source = source << 1 | (judge_get_colour (picture, 45 * cell + 22, height - 10).green > 200);
  return source;
}

/* The MSP4400's driver sets the chip up a moment after it has been asked to. */
static void
await_ident_tone (Guest *guest, gdouble frequency)
{
  gdouble level = 0;

  for (guint attempt = 0; attempt < 10 && level < IDENT_LEVEL / 2; attempt++) {
    guest_run (guest, "head -c 38400 /dev/video24 >sound.sw");
    level = judge_tone ("sound.sw", frequency);
  }
  g_assert_cmpfloat_with_epsilon (level, IDENT_LEVEL, IDENT_LEVEL / 4);
}

static void
test_inputs (const Board *board)
{
  static const struct {
    guint source;
    gint ident_hz;
  } inputs[] = { [1] = { SVIDEO1, LINE1_HZ },
    { COMPOSITE1, LINE1_HZ },
    { SVIDEO2, LINE2_HZ },
    { COMPOSITE2, LINE2_HZ },
    { COMPOSITE3, LINE1_HZ } };
  Guest *guest = session_use (board, "");
  guint count = G_N_ELEMENTS (inputs) - g_str_equal (board->name, "pvr150");

  for (guint input = 1; input < count; input++) {
    guest_run (guest, "v4l2-ctl --set-input %u", input);
    g_assert_cmpuint (read_source_mark (guest, board, "/dev/video32"), ==, inputs[input].source);
    await_ident_tone (guest, inputs[input].ident_hz);
  }
}

static void
tune (Guest *guest, const gchar *megahertz, const gchar *signal)
{
  g_autofree gchar *tuner = guest_output (
      guest, "v4l2-ctl --set-input 0 && v4l2-ctl --set-freq %s --get-tuner | tr -s ' '", megahertz);

  test_assert_contains (tuner, signal);
}

/* Upwards and downwards, through the tuner's bands. */
static void
test_tuner (const Board *board)
{
  Guest *guest = session_use (board, "");

  tune (guest, "471.25", "AFC : 100%");
  g_assert_cmpuint (read_source_mark (guest, board, "/dev/video32"), ==, 13);
  await_ident_tone (guest, 5500);

  tune (guest, "300.25", "AFC : 0%");
  g_assert_cmpuint (read_source_mark (guest, board, "/dev/video32"), ==, 0);

  tune (guest, "175.25", "AFC : 100%");
  g_assert_cmpuint (read_source_mark (guest, board, "/dev/video32"), ==, 11);
  await_ident_tone (guest, 3500);
}

static void
test_radio (const Board *board)
{
  Guest *guest = session_use (board, "");

  guest_run (guest, "sleep 1000 </dev/radio0 & echo $! >$TMPDIR/listener");
  session_await ("[ -e /proc/$(cat $TMPDIR/listener)/fd/0 ]");
  guest_run (guest, "v4l2-ctl -d /dev/radio0 --set-freq 100");
  await_ident_tone (guest, 7500);
  guest_run (guest, "kill $(cat $TMPDIR/listener)");
}

/* What the chips' drivers make of their status registers. */
static void
test_status (const Board *board)
{
  static const gchar *const cx25843[] = { "Video signal: present", "Detected format: NTSC-M",
    "Audio microcontroller: running", "Detected audio standard: BTSC",
    "Specified audioclock freq: 48000 Hz", NULL };
  const gchar *const saa7115[] = { "Video signal: broadcast/DVD",
    board->is_50hz ? "Frequency: 50 Hz" : "Frequency: 60 Hz",
    board->is_50hz ? "Detected format: PAL" : "Detected format: NTSC", NULL };
  Guest *guest = session_use (board, "");

  tune (guest, "175.25", "AFC : 100%");
  guest_run (guest, "echo '<6>rig: status' >/dev/kmsg && v4l2-ctl --log-status");
  assert_log_has (guest, g_str_equal (board->name, "pvr150") ? cx25843 : saa7115);
}

/* Both units capture at once, from different inputs, through the IOMMU. */
void
routing_test_pvr500 (void)
{
  g_autoptr (Guest) guest = NULL;

  session_stop ();
  guest = guest_start (LARGE_BUFFERS " --iommu --card board=pvr500-1 --card board=pvr500-2");
  assert_log_has (guest,
      (const gchar *[]){ "Initialized card: WinTV PVR 500 (unit #1)",
          "Initialized card: WinTV PVR 500 (unit #2)", "cx25840 0-0044: cx25843-23 found",
          "cx25840 1-0044: cx25843-23 found", "wm8775 0-001b: chip found",
          "wm8775 1-001b: chip found", "type set to Philips TEA5767HN", NULL });
  guest_run (guest,
      "v4l2-ctl -d 0 --set-input 1 && v4l2-ctl -d 1 --set-input 2 && exec 3</dev/video1 &&"
      " head -c 4K <&3 >1.mpg && head -c 128K /dev/video0 >0.mpg && head -c 124K <&3 >>1.mpg");
  test_run ("for unit in 0 1; do ffmpeg -nostdin -v error -xerror -i $unit.mpg -frames:v 5 -an"
            " -f null - || exit; done");
  g_assert_cmpuint (read_source_mark (guest, board_find ("pvr150"), "/dev/video32"), ==, SVIDEO1);
  g_assert_cmpuint (
      read_source_mark (guest, board_find ("pvr150"), "/dev/video33"), ==, COMPOSITE1);
}

void
routing_add_cases (const Board *board)
{
  session_add (board, "probe", test_probe_log);
  session_add (board, "status", test_status);
  session_add (board, "inputs", test_inputs);
  session_add (board, "tuner", test_tuner);
  if (!g_str_equal (board->name, "pvr150"))
    session_add (board, "radio", test_radio);
}
