/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clips.h"

#include <libzvbi.h>
#include <string.h>

#define PAL "norm=pal input=svideo1 "
#define ONE_SECOND "max-duration=1000000000 "
#define TONE 440

static void
test_program_stream (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL "max-duration=2500000000 bitrate=8000 peak-bitrate=9000 "
               "gop-size=12 aspect=16:9 audio-bitrate=384 ! filesink location=a.mpg",
      "play end");
  test_assert_decodes_cleanly ("a.mpg");
  clips_assert_probe ("a.mpg", "v:0", "stream=width,height,display_aspect_ratio", "720 576 16:9");
  clips_assert_probe ("a.mpg", "a:0", "stream=bit_rate", "384000");
  g_assert_cmpuint (judge_consecutive ("a.mpg", SIGNAL_FRAMES), >=, 63);
  g_assert_cmpfloat (test_measure_psnr ("a.mpg", "signal.mkv"), >, 32);
  g_assert_cmpfloat (ABS (test_measure_av_offset ("a.mpg")), <, 0.04);
}

static void
test_transport_stream (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL "video-pid=500 ! video/mpegts ! filesink location=a.ts",
      "play await:frames:25 stop end");
  test_assert_decodes_cleanly ("a.ts");
  clips_assert_probe ("a.ts", "v:0", "stream=id", "0x1f4");
  g_assert_cmpuint (judge_consecutive ("a.ts", SIGNAL_FRAMES), >=, 25);
}

static void
test_vcd (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND "stream-type=vcd ! filesink location=a.mpg",
      "play end");
  clips_assert_probe ("a.mpg", "v:0", "stream=codec_name,width,height", "mpeg1video 352 288");
  clips_assert_probe ("a.mpg", "a:0", "stream=sample_rate", "44100");
  g_assert_cmpuint (judge_consecutive ("a.mpg", SIGNAL_FRAMES), >=, 25);
}

/* After the VCD, so that it also shows that nothing of that stays behind. */
static void
test_dvd (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND "stream-type=dvd ! filesink location=a.mpg",
      "play end");
  clips_assert_probe ("a.mpg", "v:0", "stream=codec_name,width,height", "mpeg2video 720 576");
  g_assert_cmpfloat (test_measure_psnr ("a.mpg", "signal.mkv"), >, 32);
  test_run ("rm -rf dvd && VIDEO_FORMAT=PAL dvdauthor -t -o dvd a.mpg && [ -s "
            "dvd/VIDEO_TS/VTS_01_1.VOB ]");
}

static void
test_live_changes (void)
{
  clips_use_signal ();

  g_autofree gchar *out = way_ask ("cx2341xenc name=card " PAL "! filesink location=a.mpg",
      "play await:frames:12 set:bitrate:3000 await:frames:12 set:input:composite1 await:frames:12 "
      "pause play await:frames:12 set:video-mute:true await:frames:30 stop end "
      "print:restarts print:losses");
  g_autoptr (GArray) numbers = test_read_frame_numbers ("a.mpg", NULL);

  g_assert_cmpstr (out, ==, "restarts=2\nlosses=0\n");
  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpuint (numbers->len, >=, 78);
  for (guint i = 0; i < 36; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), >=, 0);
  g_assert_cmpint (g_array_index (numbers, gint, numbers->len - 1), ==, -1);
}

static void
test_picture_and_sound (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND
               "saturation=0 mute=true ! filesink location=a.mpg",
      "play end");
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND
               "saturation=64 mute=false ! filesink location=b.mpg",
      "play end");

  const Colour grey = clips_get_colour ("a.mpg", "null", 20, 560);
  const Colour red = clips_get_colour ("b.mpg", "null", 20, 560);

  judge_colour (grey, (Colour){ grey.green, grey.green, grey.green }, 4);
  g_assert_cmpint (red.red - red.green, >, 150);
  g_assert_cmpfloat (judge_tone ("a.mpg", TONE), <, 0.001);
  g_assert_cmpfloat (judge_tone ("b.mpg", TONE), >, 0.03);
}

/* The built-in signal has a tone for each station, at 1/32 of full scale. */
static void
test_tuner (void)
{
  way_use_card ("");
  way_perform ("cx2341xenc name=card norm=ntsc channel=7 channel-list=us-bcast volume=0.5 "
               "max-duration=2000000000 ! filesink location=a.mpg",
      "play end");
  way_perform ("cx2341xenc name=card input=composite1 audio-input=2 volume=1 " ONE_SECOND
               "! filesink location=b.mpg",
      "play end");
  test_run ("ffmpeg -nostdin -y -v error -ss 1.4 -i a.mpg -f s16le settled.sw");
  g_assert_cmpfloat_with_epsilon (judge_tone ("settled.sw", 3500), 1.0 / 64, 1.0 / 256);
  g_assert_cmpfloat (judge_tone ("b.mpg", 2500), >, 1.0 / 64);
}

static void
test_signal_timeout (void)
{
  clips_use_signal ();
  /* A guest's card has been counting seconds in other cases. */
  if (!way_get_guest ())
    way_add_options ("fault=no-signal@2:600");

  g_autofree gchar *out = way_perform_warned (1,
      "cx2341xenc name=card " PAL "signal-timeout=2000000000 ! filesink location=a.mpg",
      way_get_guest () ? "play await:frames:25 'run:card set fault=no-signal@0:600' end"
                       : "play end");

  way_remove_card ();
  test_assert_contains (out, "signal was lost");
  test_assert_decodes_cleanly ("a.mpg");
}

static void
test_raw (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND "! filesink location=a.mpg "
               "cx2341xvideosrc " PAL
               "num-buffers=10 ! video/x-raw,format=I420 ! filesink location=a.yuv "
               "cx2341xaudiosrc " PAL ONE_SECOND "! filesink location=a.sw",
      "play end");
  test_run ("ffmpeg -nostdin -y -v error -f rawvideo -s 720x576 -i a.yuv a.y4m");
  g_assert_cmpuint (judge_consecutive ("a.y4m", SIGNAL_FRAMES), ==, 10);
  g_assert_cmpfloat (test_measure_psnr ("a.y4m", "signal.mkv"), >, 32);
  g_assert_cmpfloat (judge_tone ("a.sw", TONE), >, 0.03);
  g_assert_cmpuint (judge_consecutive ("a.mpg", SIGNAL_FRAMES), >=, 25);
}

/* The text is sent with parity bits, and in DVB's teletext with the bits of each byte reversed. */
static void
assert_has_text (const gchar *path, gboolean reversed)
{
  static const gchar text[] = "HELLO FROM CX2341X";
  gsize size = 0;
  g_autofree guint8 *data = g_bytes_unref_to_data (test_read_file (path), &size);

  for (gsize i = 0; i < size; i++)
    data[i] = (reversed ? vbi_rev8 (data[i]) : data[i]) & 0x7f;
  g_assert_nonnull (memmem (data, size, text, strlen (text)));
}

static void
test_teletext (void)
{
  clips_use_signal ();
  way_perform ("cx2341xenc name=card " PAL ONE_SECOND "embed-vbi=true ! filesink location=a.mpg "
               "cx2341xvbisrc " PAL
               "num-buffers=10 ! application/x-teletext ! filesink location=a.vbi",
      "play end");
  assert_has_text ("a.vbi", TRUE);
  assert_has_text ("a.mpg", FALSE);
  test_run ("[ $(grep -oa itv0 a.mpg | wc -l) -ge 20 ]");
  g_assert_cmpuint (judge_consecutive ("a.mpg", SIGNAL_FRAMES), >=, 25);
}

static void
test_captions (void)
{
  clips_use_signal ();
  way_perform (
      "cx2341xvbisrc name=card norm=ntsc num-buffers=50 ! closedcaption/x-cea-608,format=raw ! "
      "filesink location=a.vbi",
      "play end");
  assert_has_text ("a.vbi", FALSE);
}

/* Of each field's twelve lines, only the last, line 21, carries anything. */
static void
test_raw_lines (void)
{
  clips_use_signal ();
  way_perform (
      "cx2341xvbisrc name=card norm=ntsc num-buffers=3 ! video/x-raw ! filesink location=a.vbi",
      "play end");

  g_autoptr (GBytes) frames = test_read_file ("a.vbi");
  const gsize line_size = g_bytes_get_size (frames) / (3 * 24);
  const guint8 *line = g_bytes_get_data (frames, NULL);

  g_assert_cmpuint (line_size, ==, 1440);
  for (guint i = 0; i < 3 * 24; i++, line += line_size) {
    guint8 peak = 0;

    for (gsize x = 0; x < line_size - 4; x++)
      peak = MAX (peak, line[x]);
    g_assert_cmpint (peak > 100, ==, i % 12 == 11);
  }
}

/* The model has a station at 100 MHz, and none at 98.5. */
static void
test_radio (void)
{
  clips_use_signal ();
  way_perform ("cx2341xaudiosrc name=card radio=true frequency=100000000 " ONE_SECOND
               "! filesink location=a.sw",
      "play end");
  way_perform ("cx2341xaudiosrc name=card radio=true frequency=98500000 " ONE_SECOND
               "! filesink location=b.sw",
      "play end");
  g_assert_cmpfloat (judge_tone ("a.sw", TONE), >, 0.03);
  g_assert_cmpfloat (judge_tone ("b.sw", TONE), <, 0.01);
}

static void
test_selftest (void)
{
  clips_use_signal ();
  way_load_framebuffer ();

  g_auto (TestRun) run = way_try ("\"$CX2341X_TEST_BUILD_DIR/tools/cx2341x-ctl\" selftest");

  test_assert_contains (run.out, "encoder-firmware: 2.06.039");
  test_assert_contains (run.out, "\nresult: passed\n");
  g_assert_cmpstr (run.err, ==,
      "record: passed\nraw-video: passed\nraw-audio: passed\nplay: passed\noverlay: passed\n");
}

void
add_capture_cases (void)
{
  way_add ("/capture/program-stream", test_program_stream);
  way_add ("/capture/transport-stream", test_transport_stream);
  way_add ("/capture/vcd", test_vcd);
  way_add ("/capture/dvd", test_dvd);
  way_add ("/capture/live-changes", test_live_changes);
  way_add ("/capture/picture-and-sound", test_picture_and_sound);
  way_add ("/capture/raw", test_raw);
  way_add ("/capture/teletext", test_teletext);
  way_add ("/capture/captions", test_captions);
  way_add ("/capture/raw-lines", test_raw_lines);
  way_add ("/capture/radio", test_radio);
  way_add ("/capture/selftest", test_selftest);
  way_add ("/capture/signal-timeout", test_signal_timeout);
  way_add ("/capture/tuner", test_tuner);
}
