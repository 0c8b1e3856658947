/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The virtual boards' chips, through the I2C lines. Scripts and expected values are taken from
 * docs/hardware/boards.md; tests/qemu/linux has Linux do the same. */
#include "bench.h"
#include "chip/registers.h"
#include "support/support.h"

#define SAA7115_60HZ "21: 0868 caf800 ccd002f800 e000040004 88d0 88f0 30cd2003 "
#define SAA7115_50HZ "21: 0828 ca2001 ccd0022001 88d0 88f0 3000c003 "
#define SAA7115 \
  "21: 0148c420 06ebe0 0953804040 0e07 8020 842021c501 c6d002 d001 d80004 dc0002 " \
  "34cefb30 38031000 " SAA7115_60HZ
#define MSP4400 "40: 1000302001 12000a0320 12000d1900 12000e3000 1000200001 1200077201 "
#define TUNED_NTSC "61: 07108e01 "
#define PVR350 SAA7115 MSP4400 TUNED_NTSC "43: 00143044 "
#define PVR350_PAL_B PVR350 SAA7115_50HZ "61: 06a38e01 43: 00147049 40: 1000307001 "
#define PVR350_RADIO PVR350 "61: 08a68819 43: 000c903d 40: 12000a0220 1200130e00 "
#define PVR350_LINE PVR350 "21: 02c0 40: 12000a0220 "

#define CX2584X_FIRMWARE "44: 08000000 08030b 000020 0802010203 000000 080313 "
#define CX2584X \
  "44: 0159e18610 015de18606 01158c07 01020276 04707a002d5b1a701e 047c1f7c08 0808f6 " \
  "01080f040a10 0110e5d69800 012750 0900aa4f0108 08d07038061f " \
  "1b: 2e00 1621 1902 1dcf 1fcf 2a02 "
#define PVR150 CX2584X CX2584X_FIRMWARE TUNED_NTSC
#define PVR150_LINE PVR150 "44: 010200f2 08d012100101 090055550108 "
#define PVR150_PAL PVR150 "44: 040004 04754024 047c63820a 0808ff 61: 06a38e01 "
#define PVR500_RADIO PVR150_LINE "1b: 2a08 60: 2fca101000 "

typedef struct {
  const gchar *name;
  const gchar *board;
  const gchar *script;
  const gchar *expected;
} Case;

static gchar *
describe_video (const VcBoardState *state)
{
  static const gchar *const qualities[] = { "none", "snow", "broken" };
  const VcVideoInput *video = &state->video;

  if (video->quality != VC_PICTURE_GOOD)
    return g_strdup (qualities[video->quality]);
  return g_strdup_printf ("source %u %dx%d %d Hz%s", video->source, video->width, video->height,
      video->is_50hz ? 50 : 60, video->colour ? "" : " grey");
}

static const Case video_cases[] = {
  { "saa7115/unconfigured", "pvr350", "21: 8020 8701 88f0", "none" },
  { "saa7115/ntsc", "pvr350", PVR350, "source 8 720x480 60 Hz" },
  { "saa7115/pal", "pvr350", PVR350_PAL_B, "source 8 720x576 50 Hz" },
  { "saa7115/port-off", "pvr350", PVR350 "21: 8700", "none" },
  { "saa7115/task-off", "pvr350", PVR350 "21: 8000", "none" },
  { "saa7115/wrong-field-rate", "pvr350", PVR350 "21: 0828", "broken" },
  { "saa7115/scaled", "pvr350", PVR350 "21: cc68018000 d002 e000080008 88d0 88f0",
      "source 8 360x240 60 Hz" },
  { "saa7115/scaler-not-reset", "pvr350", PVR350 "21: cc6801 d002", "source 8 720x480 60 Hz" },
  { "saa7115/size-without-scale", "pvr350", PVR350 "21: cc6801 88d0 88f0", "broken" },
  { "saa7115/composite3", "pvr350", PVR350 "21: 02c5", "source 3 720x480 60 Hz" },
  { "saa7115/svideo", "pvr350", PVR350 "21: 02c7 09d3", "source 5 720x480 60 Hz" },
  { "saa7115/svideo-as-composite", "pvr350", PVR350 "21: 02c6", "source 4 720x480 60 Hz grey" },
  { "saa7115/open-pin", "pvr350", PVR350 "21: 02c2", "snow" },
  { "tuner/e10", "pvr350", PVR350_PAL_B "61: 0f938e02", "source 12 720x576 50 Hz" },
  { "tuner/pairs-swapped", "pvr350", PVR350 "61: 8e020dd0", "source 11 720x480 60 Hz" },
  { "tuner/no-station", "pvr350", PVR350 "61: 06b08e01", "snow" },
  { "tuner/wrong-band", "pvr350", PVR350 "61: 07108e02", "snow" },
  { "tuner/wrong-step", "pvr350", PVR350 "61: 07108801", "snow" },
  { "tuner/wrong-if", "pvr350", PVR350 "43: 00147049", "snow" },
  { "tuner/pal-to-ntsc-digitiser", "pvr350", PVR350_PAL_B SAA7115_60HZ, "broken" },
  { "tuner/demodulator-unconfigured", "pvr350", SAA7115 TUNED_NTSC, "snow" },
  { "tuner/pvr250", "pvr250", SAA7115 "61: 07108ea0", "source 8 720x480 60 Hz" },
  { "cx2584x/unconfigured", "pvr150", "44: 01158c07", "none" },
  { "cx2584x/ntsc", "pvr150", PVR150, "source 8 720x480 60 Hz" },
  { "cx2584x/pal", "pvr150", PVR150_PAL, "source 8 720x576 50 Hz" },
  { "cx2584x/output-off", "pvr150", PVR150 "44: 011580", "none" },
  { "cx2584x/format-without-timing", "pvr150", PVR150_LINE "44: 040004", "broken" },
  { "cx2584x/wrong-subcarrier", "pvr150", PVR150 "44: 047c63820a", "source 8 720x480 60 Hz grey" },
  { "cx2584x/scaled", "pvr150", PVR150 "44: 04182eba10 041c0f1e", "source 8 352x240 60 Hz" },
  { "cx2584x/svideo", "pvr150", PVR150 "44: 010200d0 040102", "source 4 720x480 60 Hz" },
  { "cx2584x/wrong-chroma-pin", "pvr150", PVR150 "44: 010200e0 040102",
      "source 4 720x480 60 Hz grey" },
};

static gchar *
describe_audio (const VcBoardState *state)
{
  const VcAudioInput *audio = &state->audio;

  if (audio->quality != VC_SOUND_GOOD)
    return g_strdup (audio->quality == VC_SOUND_NOISE ? "noise" : "silent");
  return g_strdup_printf ("%s %d at %d, gain %.2f %.2f", audio->radio ? "radio" : "tone",
      audio->ident_hz, audio->rate, audio->gain[0], audio->gain[1]);
}

static const Case audio_cases[] = {
  { "msp/unconfigured", "pvr350", SAA7115 TUNED_NTSC "43: 00143044", "silent" },
  { "msp/tuner", "pvr350", PVR350, "tone 0 at 48000, gain 1.00 1.00" },
  { "msp/pal", "pvr350", PVR350_PAL_B "61: 0f938e02", "tone 4500 at 48000, gain 1.00 1.00" },
  { "msp/reset", "pvr350", PVR350 "40: 008000 000000", "silent" },
  { "msp/no-station", "pvr350", PVR350 "61: 06b08e01", "noise" },
  { "msp/wrong-mode", "pvr350", PVR350 "40: 1000307001", "noise" },
  { "msp/wrong-standard", "pvr350", PVR350 "40: 1000200003", "noise" },
  { "msp/demodulator-muted", "pvr350", PVR350 "43: 0034", "silent" },
  { "msp/line1", "pvr350", PVR350_LINE, "tone 1500 at 48000, gain 1.00 1.00" },
  { "msp/line2", "pvr350", PVR350_LINE "40: 1200130f00", "tone 2500 at 48000, gain 1.00 1.00" },
  { "msp/open-switch", "pvr350", PVR350_LINE "40: 1200130d00", "silent" },
  { "msp/volume", "pvr350", PVR350 "40: 1200076c01", "tone 0 at 48000, gain 0.50 0.50" },
  { "msp/mute", "pvr350", PVR350 "40: 1200070001", "silent" },
  { "msp/radio", "pvr350", PVR350_RADIO, "radio 7500 at 48000, gain 1.00 1.00" },
  { "msp/radio-in-tv-mode", "pvr350", PVR350_RADIO "43: 00143044", "noise" },
  { "saa7115/32k", "pvr350", PVR350 "21: 30de1502 34dea720", "tone 0 at 32000, gain 1.00 1.00" },
  { "saa7115/clock-of-other-norm", "pvr350", PVR350 "21: 3000c003", "noise" },
  { "saa7115/no-clock", "pvr350", PVR350 "21: 3900", "silent" },
  { "cx2584x/tuner", "pvr150", PVR150, "tone 0 at 48000, gain 1.00 1.00" },
  { "cx2584x/pal", "pvr150", PVR150_PAL, "tone 0 at 48000, gain 1.00 1.00" },
  { "cx2584x/no-firmware", "pvr150", CX2584X "44: 080313 " TUNED_NTSC, "silent" },
  { "cx2584x/microcontroller-stopped", "pvr150", PVR150 "44: 080303", "silent" },
  { "cx2584x/in-reset", "pvr150", PVR150 "44: 081001", "silent" },
  { "cx2584x/wrong-standard", "pvr150", PVR150 "44: 0808ff", "noise" },
  { "cx2584x/clocks-off", "pvr150", PVR150 "44: 011604", "silent" },
  { "cx2584x/44k", "pvr150", PVR150 "44: 010a09 0110d66bec00 0900596d01",
      "tone 0 at 44100, gain 1.00 1.00" },
  { "cx2584x/wrong-converter", "pvr150", PVR150 "44: 0900596d01", "noise" },
  { "cx2584x/volume-balance", "pvr150", PVR150 "44: 08d43086", "tone 0 at 48000, gain 0.25 0.50" },
  { "cx2584x/line1", "pvr150", PVR150_LINE, "tone 1500 at 48000, gain 1.00 1.00" },
  { "cx2584x/path-muted", "pvr150", PVR150_LINE "44: 08d31f", "silent" },
  { "wm8775/line2", "pvr150", PVR150_LINE "1b: 2a04", "tone 2500 at 48000, gain 1.00 1.00" },
  { "wm8775/mute", "pvr150", PVR150_LINE "1b: 2ac2", "silent" },
  { "wm8775/wrong-format", "pvr150", PVR150_LINE "1b: 1622", "noise" },
  { "tea5767/station", "pvr500-1", PVR500_RADIO, "radio 7500 at 48000, gain 1.00 1.00" },
  { "tea5767/standby", "pvr500-1", PVR500_RADIO "60: 2fca105000", "noise" },
};

static gchar *
describe_tv (const VcBoardState *state)
{
  const VcTvOutput *tv = &state->tv;
  GString *text = g_string_new (!tv->enabled ? "off" : tv->is_50hz ? "50 Hz" : "60 Hz");

  if (tv->enabled && !tv->colour)
    g_string_append (text, " grey");
  if (tv->colour_bars)
    g_string_append (text, " bars");
  if (tv->lines.has_wss)
    g_string_append_printf (text, " wss %04x", tv->lines.wss);
  for (guint i = 0; i < 2; i++)
    if (tv->lines.has_caption[i])
      g_string_append_printf (text, " cc%u %.2s", i + 1, (const gchar *) tv->lines.caption[i]);
  if (tv->has_vps)
    g_string_append_printf (text, " vps %.5s", (const gchar *) tv->vps);
  return g_string_free (text, FALSE);
}

#define TV_NTSC "44: 2dbf 3a13 6115 631f7cf021 "
#define TV_SECAM "44: 2d38 3a13 6108 63b23ba328 "

static const Case tv_cases[] = {
  { "unconfigured", "pvr350", "", "off" },
  { "ntsc", "pvr350", TV_NTSC, "60 Hz" },
  { "pal", "pvr350", TV_NTSC "6102 63cb8a092a", "50 Hz" },
  { "wrong-subcarrier", "pvr350", TV_NTSC "6102", "50 Hz grey" },
  { "secam-on-saa7129", "pvr350-pal", TV_SECAM, "50 Hz" },
  { "secam-on-saa7127", "pvr350", TV_SECAM, "50 Hz grey" },
  { "powered-down", "pvr350", TV_NTSC "61d5", "off" },
  { "converters-off", "pvr350", TV_NTSC "2db0", "off" },
  { "bars", "pvr350", TV_NTSC "3a93", "60 Hz bars" },
  { "data", "pvr350", TV_NTSC "260781 6761626364 6fd1 54803132333435",
      "60 Hz wss 0107 cc1 ab cc2 cd vps 12345" },
};

static void
check_case (const Case *test, gchar *(*describe) (const VcBoardState *) )
{
  g_autoptr (Bench) bench = bench_new (test->board);
  g_autofree gchar *found = NULL;

  bench_write (bench, test->script);
  found = describe (vc_board_get_state (bench->board));
  g_assert_cmpstr (found, ==, test->expected);
}

static void
test_video (gconstpointer test)
{
  check_case (test, describe_video);
}

static void
test_audio (gconstpointer test)
{
  check_case (test, describe_audio);
}

static void
test_tv (gconstpointer test)
{
  check_case (test, describe_tv);
}

static const Case address_cases[] = {
  { "pvr150", "pvr150", "", " 1b 44 50 61" },
  { "pvr250", "pvr250", "", " 21 40 50 61" },
  { "pvr350", "pvr350", "", " 21 40 43 44 50 61" },
  { "pvr500-1", "pvr500-1", "", " 1b 43 44 50 60 61" },
  { "pvr500-2", "pvr500-2", "", " 1b 43 44 50 61" },
  { "unknown", "unknown", "", " 1b 44 61" },
};

static void
test_addresses (gconstpointer data)
{
  const Case *test = data;
  g_autoptr (Bench) bench = bench_new (test->board);
  g_autoptr (GString) found = g_string_new (NULL);

  for (guint address = 0; address < 128; address++)
    if (bench_probe (bench, address))
      g_string_append_printf (found, " %02x", address);
  g_assert_cmpstr (found->str, ==, test->expected);
}

static void
assert_reads (Bench *bench, guint8 address, const gchar *message, const gchar *expected)
{
  g_autofree gchar *found = bench_read (bench, address, message, strlen (expected) / 2);

  g_assert_cmpstr (found, ==, expected);
}

static void
test_eeprom (void)
{
  g_autoptr (Bench) ntsc = bench_new ("pvr350");
  g_autoptr (Bench) pal = bench_new ("pvr350-pal");

  assert_reads (ntsc, 0x50, "00",
      "8408000604bc00009825ad840900040000000041420f00730a084472051b720913720e01720f0179bcff");
  bench_write (pal, "50: 17");
  assert_reads (pal, 0x50, "", "730a7439720519720913720e01720f017996ff");
}

static void
test_saa7115_status (void)
{
  g_autoptr (Bench) bench = bench_new ("pvr350");
  const VcLineData lines = { { TRUE, FALSE }, { { 0x94, 0x2C } }, TRUE, 0x0107 };

  bench_write (bench, PVR350);
  vc_board_set_line_data (bench->board, &lines);
  assert_reads (bench, 0x21, "1e", "81b1");
  assert_reads (bench, 0x21, "66", "c00000942c000701");
  assert_reads (bench, 0x40, "11007e", "0020");
  bench_write (bench, PVR350_PAL_B);
  assert_reads (bench, 0x21, "1e", "8291");
  assert_reads (bench, 0x40, "11007e", "0003");

  vc_board_set_signal (bench->board, FALSE);
  assert_reads (bench, 0x21, "1e", "4040");
  assert_reads (bench, 0x21, "66", "f0");
  assert_reads (bench, 0x40, "11007e", "0000");
}

static void
test_cx2584x_status (void)
{
  g_autoptr (Bench) bench = bench_new ("pvr150");
  const VcBoardState *state;

  assert_reads (bench, 0x44, "0100", "3384");
  bench_write (bench, PVR150_LINE);
  assert_reads (bench, 0x44, "0800", "0300");
  assert_reads (bench, 0x44, "040d", "0121");

  vc_board_set_signal (bench->board, FALSE);
  assert_reads (bench, 0x44, "040e", "00");
  state = vc_board_get_state (bench->board);
  g_assert_cmpint (state->video.quality, ==, VC_PICTURE_SNOW);
  g_assert_cmpint (state->audio.quality, ==, VC_SOUND_SILENT);
}

static void
test_controls_and_vbi (gconstpointer data)
{
  const Case *test = data;
  g_autoptr (Bench) bench = bench_new (test->board);
  const VcVideoInput *video;

  bench_write (bench, test->script);
  video = &vc_board_get_state (bench->board)->video;
  g_assert_cmpint (video->brightness, ==, -16);
  g_assert_cmpfloat (video->contrast, ==, 0.5);
  g_assert_cmpfloat (video->saturation, ==, 1.5);
  g_assert_cmpfloat (video->hue, ==, -90);
  g_assert_true (video->vbi_sliced);
  g_assert_cmpint (video->vbi[0][21], ==, VC_VBI_CAPTION);
  g_assert_cmpint (video->vbi[1][21], ==, VC_VBI_TELETEXT);
  g_assert_cmpint (video->vbi[0][20], ==, VC_VBI_OFF);
}

static const Case control_cases[] = {
  { "saa7115", "pvr350", PVR350 "21: 0a702060c0 53ff41", NULL },
  { "cx2584x", "pvr150", PVR150 "44: 0414f040 0420c0c0c0 040432 042f61", NULL },
};

static void
test_trace_and_dump (void)
{
  g_autoptr (Bench) bench = bench_new ("pvr350");
  g_autofree gchar *dump = NULL;

  bench_write (bench, "40: 1200077201 21: 8700 8701");
  vc_board_write (bench->board, CX_REG_GPIO_OUT, 0x26F3);
  vc_board_write (bench->board, CX_REG_GPIO_DIRECTION, 0x1F01);
  g_assert_cmphex (vc_board_read (bench->board, CX_REG_GPIO_IN), ==, 0x0601);
  g_assert_cmpstr (bench->trace->str, ==,
      "i2c-write 0x40 msp4400 12 00 07 72 01\n"
      "i2c-write 0x21 saa7115 87 00\n"
      "i2c-write 0x21 saa7115 87 01\n");
  dump = vc_board_dump (bench->board);
  g_assert_cmpstr (dump, ==,
      "gpio 0x900c 0x26f3\ngpio 0x9020 0x1f01\nsaa7115 0x0087 0x01\nmsp4400 0x1207 0x7201\n");
}

static void
test_bad_messages (void)
{
  g_autoptr (Bench) bench = bench_new ("pvr350");

  bench_write (bench, "50: 0000 40: 120007 61: 07");
  g_assert_cmpstr (bench->violations->str, ==,
      "bad I2C message for 0x50 eeprom 00 00\n"
      "bad I2C message for 0x40 msp4400 12 00 07\n"
      "bad I2C message for 0x61 tuner 07\n");
  g_string_truncate (bench->violations, 0);
  assert_reads (bench, 0x50, "00", "84");
}

static void
add_cases (const gchar *group, const Case *cases, gsize count, GTestDataFunc func)
{
  for (gsize i = 0; i < count; i++) {
    g_autofree gchar *path = g_strdup_printf ("/%s/%s", group, cases[i].name);

    g_test_add_data_func (path, &cases[i], func);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add_cases ("addresses", address_cases, G_N_ELEMENTS (address_cases), test_addresses);
  add_cases ("video", video_cases, G_N_ELEMENTS (video_cases), test_video);
  add_cases ("audio", audio_cases, G_N_ELEMENTS (audio_cases), test_audio);
  add_cases ("tv", tv_cases, G_N_ELEMENTS (tv_cases), test_tv);
  add_cases ("controls", control_cases, G_N_ELEMENTS (control_cases), test_controls_and_vbi);
  g_test_add_func ("/eeprom", test_eeprom);
  g_test_add_func ("/status/saa7115", test_saa7115_status);
  g_test_add_func ("/status/cx2584x", test_cx2584x_status);
  g_test_add_func ("/trace-and-dump", test_trace_and_dump);
  g_test_add_func ("/bad-messages", test_bad_messages);
  return g_test_run ();
}
