/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The streams as they leave the card, judged by FFmpeg and dvdauthor. */
#include "recorder.h"

#include <math.h>

static gchar *
probe_line (const gchar *path, const gchar *stream, const gchar *entries)
{
  return test_output (
      "ffprobe -v error -select_streams %s -show_entries %s -of default=nw=1:nk=1 %s"
      " | xargs",
      stream, entries, path);
}

static void
assert_probe (const gchar *stream, const gchar *entries, const gchar *pattern)
{
  g_autofree gchar *line = g_strchomp (probe_line ("a.mpg", stream, entries));

  if (!g_regex_match_simple (pattern, line, G_REGEX_ANCHORED, 0))
    g_error ("%s is \"%s\", which is not %s", entries, line, pattern);
}

static guint
count_bytes (const gchar *path, const gchar *pattern, gsize size)
{
  g_autoptr (GBytes) file = test_read_file (path);
  const guint8 *at = g_bytes_get_data (file, NULL);
  const guint8 *end = at + g_bytes_get_size (file);
  guint count = 0;

  for (; (at = memmem (at, end - at, pattern, size)); at++)
    count++;
  return count;
}

#define COUNT(literal) count_bytes ("a.mpg", literal, sizeof (literal) - 1)

static void
test_fidelity (gconstpointer rate)
{
  const gboolean is_50hz = g_str_equal (rate, "25");
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GArray) numbers = NULL;

  test_make_clip (720, is_50hz ? 576 : 480, rate, 80, "-c:v mpeg4 -q:v 2 -c:a pcm_s16le clip.mkv");
  recorder = recorder_new ("speed=max,input=clip.mkv");
  recorder_set_picture (recorder, is_50hz, 720, is_50hz ? 576 : 480);
  CALL (recorder, SET_DNR_FILTER_PROPS, 0, 8);
  recorder_record (recorder, 60, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");
  numbers = test_read_frame_numbers ("a.mpg", NULL);
  for (guint i = 0; i < numbers->len; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i);
  g_assert_cmpfloat (test_measure_psnr ("a.mpg", "clip.mkv"), >, 40);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("a.mpg")), <, 0.005);
  assert_probe ("v", "stream=field_order", "tt$");
}

static void
test_gops (void)
{
  static const struct {
    guint32 size;
    guint32 distance;
    guint32 closed;
    const gchar *types;
  } cases[] = {
    { 6, 3, 1, "(I B B P B P ?)+$" },
    { 6, 3, 0, "(I B B P B B )+I B B P$" },
    { 4, 1, 0, "(I P P P ?)+$" },
    { 1, 1, 1, "(I ?)+$" },
    { 34, 34, 1, "(I (B ){16}P (B ){15}P ?)+$" },
  };
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    CALL (recorder, SET_GOP_PROPERTIES, cases[i].size, cases[i].distance);
    CALL (recorder, SET_GOP_CLOSURE, cases[i].closed);
    recorder_record (recorder, 12, "a.mpg");
    assert_probe ("v", "frame=pict_type", cases[i].types);
    g_assert_cmpuint (COUNT ("\0\0\1\xB7"), ==, 1);
    g_assert_cmpuint (COUNT ("\0\0\1\xB9"), ==, 1);
    test_assert_decodes_cleanly ("a.mpg");
  }
}

static void
test_live_changes (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  CALL (recorder, SET_GOP_CLOSURE, 0);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, 8);
  CALL (recorder, SET_GOP_PROPERTIES, 2, 1);
  CALL (recorder, SET_ASPECT_RATIO, 3);
  CALL (recorder, SET_AUDIO_PROPERTIES, 0x3B9);
  recorder_run (recorder, STREAM_MPEG, 20);
  recorder_finish (recorder, "a.mpg");
  assert_probe ("v", "frame=pict_type", "I B B P B B I [IBP ]* (I P ?){4}$");
  assert_probe ("v", "frame=sample_aspect_ratio", "(32:33 )+(128:99 ?)+$");
  assert_probe ("a", "frame=channels", "(2 )+(1 ?)+$");
  test_assert_decodes_cleanly ("a.mpg");
}

static void
test_frame_skip (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  CALL (recorder, SET_FRAME_DROP_RATE, 4);
  recorder_record (recorder, 6, "a.mpg");
  assert_probe ("v", "frame=pts", "36000 54000 72000 90000 108000 126000 144000 ");
  test_assert_decodes_cleanly ("a.mpg");
}

static void
test_pause (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GArray) numbers = NULL;
  g_autofree gchar *steps = NULL;
  Chunk chunk;

  test_make_clip (176, 128, "25", 200, "-c:v ffv1 -c:a pcm_s16le clip.mkv");
  recorder = recorder_new ("speed=max,input=clip.mkv");
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, 5);
  CALL (recorder, PAUSE_ENCODER, 0);
  while (recorder_wait (recorder, &chunk))
    recorder_fetch (recorder, &chunk);
  CALL (recorder, PAUSE_ENCODER, 1);
  recorder_run (recorder, STREAM_MPEG, 5);
  recorder_finish (recorder, "a.mpg");

  numbers = test_read_frame_numbers ("a.mpg", NULL);
  g_assert_cmpint (g_array_index (numbers, gint, numbers->len - 1), >=, (gint) numbers->len + 20);
  steps = test_output ("ffprobe -v error -select_streams v -show_entries frame=pts -of "
                       "default=nw=1:nk=1 a.mpg | awk 'NR > 1 { print $1 - p } { p = $1 }' | uniq");
  g_assert_cmpstr (steps, ==, "3600\n");
}

static void
test_index (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  const CxCommand table = CALL (recorder, SET_PGM_INDEX_INFO, 7, 500);
  CxBus *bus = recorder->host->bus;
  g_autoptr (GString) listed = g_string_new (NULL);
  g_autofree gchar *found = NULL;

  g_assert_cmpuint (table.data[1], ==, 400);
  recorder_record (recorder, 12, "a.mpg");
  for (guint32 at = table.data[0] + 4; at < cx_bus_read (bus, table.data[0]); at += 24)
    g_string_append_printf (listed, "%u %u %s\n", cx_bus_read (bus, at + 16),
        cx_bus_read (bus, at + 4) / 2048, cx_bus_read (bus, at + 12) == 1 ? "K_" : "__");
  found = test_output ("ffprobe -v error -select_streams v -show_entries packet=pts,pos,flags"
                       " -of csv=p=0 a.mpg | awk -F, 'NF { print $1, int($2 / 2048),"
                       " substr($3, 1, 2) }'");
  g_assert_cmpstr (listed->str, ==, found);

  CALL (recorder, SET_PGM_INDEX_INFO, 7, 5);
  recorder_record (recorder, 12, "a.mpg");
  g_assert_cmpuint (cx_bus_read (bus, table.data[0]), <, table.data[0] + 4 + 5 * 24);
}

static gint64
read_stamp (const guint8 *at)
{
  return (gint64) (at[0] >> 1 & 7) << 30 | at[1] << 22 | at[2] >> 1 << 15 | at[3] << 7 | at[4] >> 1;
}

/* The clock references rise, and every packet arrives before it is due but not long before. */
static void
assert_timely (const gchar *path)
{
  g_autoptr (GBytes) file = test_read_file (path);
  const guint8 *pack = g_bytes_get_data (file, NULL);
  gint64 last = -1;

  for (gsize left = g_bytes_get_size (file); left >= 2048; left -= 2048, pack += 2048) {
    const gint64 scr = (gint64) (pack[4] & 3) << 28 | pack[5] << 20 | pack[6] >> 3 << 15 |
        (pack[6] & 3) << 13 | pack[7] << 5 | pack[8] >> 3;

    g_assert_cmpmem (pack, 4, "\0\0\1\xBA", 4);
    g_assert_cmpint (scr, >, last);
    last = scr;
    if (pack[17] >= 0xC0 && (pack[21] & 0x80)) {
      const gint64 lead = read_stamp (pack + (pack[21] & 0x40 ? 28 : 23)) - scr;

      g_assert_cmpint (lead, >, 0);
      g_assert_cmpint (lead, <, 36000);
    }
  }
}

static void
make_noisy_clip (void)
{
  test_run ("ffmpeg -nostdin -v error -y -f lavfi -i testsrc2=s=352x288:d=2,noise=alls=25:allf=t"
            " -c:v rawvideo noisy.nut");
}

static void
test_bit_rates (void)
{
  static const guint32 cases[][3] = { { 1, 1000000, 0 }, { 1, 20000000, 0 }, { 0, 2000000, 9000 } };
  g_autoptr (Recorder) recorder = NULL;

  make_noisy_clip ();
  recorder = recorder_new ("speed=max,input=noisy.nut");
  recorder_set_picture (recorder, TRUE, 352, 288);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *rate = NULL;

    CALL (recorder, SET_BIT_RATE, cases[i][0], cases[i][1], cases[i][2]);
    recorder_record (recorder, 100, "a.mpg");
    rate =
        test_output ("ffprobe -v error -select_streams v -show_entries packet=size -of "
                     "default=nw=1:nk=1 a.mpg | awk '{ s += $1 } END { print int(s * 200 / NR) }'");
    g_assert_cmpfloat_with_epsilon (g_ascii_strtod (rate, NULL) / cases[i][1], 1.0, 0.1);
    assert_timely ("a.mpg");
  }
}

static void
test_stuffing (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  g_autofree gchar *size = NULL;

  recorder_set_picture (recorder, TRUE, 176, 128);
  CALL (recorder, SET_BIT_RATE, 1, 8000000, 0);
  recorder_record (recorder, 50, "a.mpg");
  size = test_output ("wc -c <a.mpg");
  g_assert_cmpfloat_with_epsilon (g_ascii_strtod (size, NULL) / 2e6, 1.0, 0.1);
  test_assert_decodes_cleanly ("a.mpg");
  assert_timely ("a.mpg");
}

/* Linux lets any rate through, and noise does not fit into the lowest. */
static void
test_impossible_rates (void)
{
  g_autoptr (Recorder) recorder = NULL;

  make_noisy_clip ();
  recorder = recorder_new ("speed=max,input=noisy.nut");
  recorder_set_picture (recorder, TRUE, 720, 576);
  for (guint32 constant = 0; constant < 2; constant++) {
    CALL (recorder, SET_BIT_RATE, constant, 100000 * constant, 0, 500);
    recorder_record (recorder, 20, "a.mpg");
    test_assert_decodes_cleanly ("a.mpg");
    assert_timely ("a.mpg");
  }
}

static void
test_dvd (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  g_autofree gchar *report = NULL;

  recorder_set_picture (recorder, TRUE, 352, 576);
  CALL (recorder, SET_STREAM_TYPE, 14);
  recorder_record (recorder, 40, "a.mpg");
  assert_timely ("a.mpg");
  report = test_output ("VIDEO_FORMAT=PAL dvdauthor -o dvd -t a.mpg 2>&1");
  test_assert_contains (report, "Resolution: 352x576");
  test_assert_contains (report, "mp2/2ch");
  g_assert_null (strstr (report, "WARN"));
}

static void
test_stream_types (void)
{
  static const struct {
    guint32 type;
    gboolean packs;
    const gchar *streams;
  } cases[] = {
    { 2, TRUE, "mpeg1video\nmp2\n" },
    { 11, TRUE, "mpeg1video\nmp2\n" },
    { 12, TRUE, "mpeg2video\nmp2\n" },
    { 3, FALSE, "mpeg2video\nmp2\n" },
    { 5, FALSE, "mpeg2video\n" },
    { 7, FALSE, "mp2\n" },
  };
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  CALL (recorder, SET_BIT_RATE, 1, 1150000);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gboolean mpeg1 = g_str_has_prefix (cases[i].streams, "mpeg1");
    g_autofree gchar *streams = NULL;

    g_assert_true (cx_board_set_picture_size (recorder->board, 176, mpeg1 ? 256 : 128, NULL));
    CALL (recorder, SET_STREAM_TYPE, cases[i].type);
    recorder_record (recorder, 12, "a.mpg");
    streams = test_output ("ffprobe -v error -f mpeg -show_entries stream=codec_name"
                           " -of default=nw=1:nk=1 a.mpg");
    g_assert_cmpstr (streams, ==, cases[i].streams);
    g_assert_cmpint (COUNT ("\0\0\1\xBA") > 0, ==, cases[i].packs);
    test_assert_decodes_cleanly ("a.mpg");
  }
}

static void
test_extras (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  guint pictures;

  CALL (recorder, SET_PLACEHOLDER, 0, 2, 2, 0x55534552, 0x44415441);
  CALL (recorder, SET_COPYRIGHT, 1);
  recorder_record (recorder, 20, "a.mpg");
  g_assert_cmpuint (COUNT ("\0\0\1\xB2USERDATA\0\0\1"), ==, (COUNT ("\0\0\1\xB8") + 1) / 2);
  g_assert_cmpuint (COUNT ("\x83\xC0\x0A"), >, 0);
  g_assert_cmpuint (COUNT ("\0\0\1\xBF"), ==, 0);
  test_assert_decodes_cleanly ("a.mpg");

  CALL (recorder, SET_PLACEHOLDER, 1, 3, 1, 0x50524956);
  CALL (recorder, SET_COPYRIGHT, 0);
  CALL (recorder, MISC, 7, 1);
  recorder_record (recorder, 20, "a.mpg");
  pictures = 6 * COUNT ("\0\0\1\xB8");
  g_assert_cmpuint (COUNT ("PRIV"), ==, pictures / 3);
  g_assert_cmpuint (COUNT ("\0\0\1\xBF\x07\xFA"), ==, (pictures + 3) / 4);
  g_assert_cmpuint (COUNT ("\x83\xC0\x0A"), ==, 0);
}

static void
test_blocks_and_ports (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  CALL (recorder, SET_DMA_BLOCK_SIZE, 10, 1);
  recorder_record (recorder, 3, "a.mpg");
  g_assert_cmpint (
      recorder_stat (recorder, "input-frames"), >=, 10 * (recorder_stat (recorder, "chunks") - 1));
  test_assert_decodes_cleanly ("a.mpg");

  CALL (recorder, SET_OUTPUT_PORT, 1);
  recorder_record (recorder, 0, "a.mpg");
  test_run ("test ! -s a.mpg");
}

/* Joint stereo and the checksum are made by the model itself, for each of Layer II's tables. */
static void
test_audio_modes (void)
{
  static const struct {
    guint32 word;
    gint rate;
    const gchar *header;
  } cases[] = {
    { 0x040B9, 48000, "\xFF\xFC\xB4\x00" },
    { 0x1D1E8, 44100, "\xFF\xFC\xE0\x4D" },
    { 0x00D8A, 32000, "\xFF\xFD\x88\x70" },
    { 0x07549, 48000, "\xFF\xFC\x44\x53" },
    { 0x0426A, 32000, "\xFF\xFC\x68\x80" },
    { 0x043A9, 48000, "\xFF\xFC\xA4\xC0" },
  };
  g_autoptr (Recorder) recorder = NULL;

  /* Both channels have a low tone of their own; a high one, above every bound, is on the right. */
  test_run ("ffmpeg -nostdin -v error -y -f lavfi -i 'aevalsrc=sin(2*PI*300*t)/4|"
            "(sin(2*PI*700*t)+sin(2*PI*4400*t))/4:s=48000:d=20' -c:a pcm_s16le tones.wav");
  recorder = recorder_new ("speed=max,input=tones.wav,loop=0");
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const gboolean mono = (cases[i].word & 0x300) == 0x300;
    g_autoptr (GBytes) sound = NULL;

    g_assert_true (cx_board_set_audio_rate (recorder->board, cases[i].rate, NULL));
    CALL (recorder, SET_AUDIO_PROPERTIES, cases[i].word);
    recorder_record (recorder, 20, "a.mpg");
    test_assert_decodes_cleanly ("a.mpg");
    g_assert_cmpuint (count_bytes ("a.mpg", cases[i].header, 4), >, 0);
    sound = test_decode_audio ("a.mpg");
    if (mono) {
      g_assert_cmpfloat (test_tone_level (sound, 0, 700), >, 0.07);
      continue;
    }
    g_assert_cmpfloat_with_epsilon (test_tone_level (sound, 0, 300), 0.25, 0.03);
    g_assert_cmpfloat_with_epsilon (test_tone_level (sound, 1, 4400), 0.25, 0.03);
    g_assert_cmpfloat (test_tone_level (sound, 0, 700), <, 0.01);
    g_assert_cmpfloat (test_tone_level (sound, 0, 4400), <, 0.01);
  }
}

/* The mean difference between samples so far apart, in the luma or in Cb. */
static gdouble
measure_noise (Recorder *recorder, const gchar *plane, gsize distance)
{
  g_autofree gchar *filter = g_strconcat ("extractplanes=", plane, NULL);
  g_autoptr (GBytes) frames = NULL;
  const guint8 *samples;
  gsize size;
  gdouble sum = 0;

  recorder_record (recorder, 6, "a.mpg");
  frames = test_decode_video ("a.mpg", filter, "gray");
  samples = g_bytes_get_data (frames, &size);
  for (gsize i = distance; i < size; i++)
    sum += ABS (samples[i] - samples[i - distance]);
  return sum / (gdouble) (size - distance);
}

static void
test_filters (void)
{
  enum {
    ACROSS = 1,
    DOWN = 2 * 176,
    DIAGONAL = DOWN + 1,
    LATER = 176 * 128
  };
  static const struct {
    guint32 mode[2];
    guint32 strengths[2];
    guint32 types[2];
    guint32 levels[4];
    const gchar *plane;
    gsize distance;
    gboolean calms;
  } cases[] = {
    { { 0, 0 }, { 15, 0 }, { 1, 0 }, { 0 }, "y", ACROSS, TRUE },
    { { 0, 0 }, { 15, 0 }, { 1, 0 }, { 0 }, "u", ACROSS, FALSE },
    { { 0, 0 }, { 15, 0 }, { 0, 1 }, { 0 }, "u", ACROSS, TRUE },
    { { 0, 0 }, { 15, 0 }, { 2, 0 }, { 0 }, "y", DOWN, TRUE },
    { { 0, 0 }, { 15, 0 }, { 4, 0 }, { 0 }, "y", DIAGONAL, TRUE },
    { { 1, 0 }, { 0, 0 }, { 3, 1 }, { 0 }, "y", ACROSS, TRUE },
    { { 0, 0 }, { 0, 31 }, { 0, 0 }, { 0 }, "y", LATER, TRUE },
    { { 2, 0 }, { 0, 0 }, { 0, 0 }, { 0 }, "y", LATER, TRUE },
    { { 0, 1 }, { 0, 0 }, { 0, 0 }, { 0, 255, 0, 0 }, "y", ACROSS, TRUE },
    { { 0, 2 }, { 0, 0 }, { 0, 0 }, { 0, 255, 0, 0 }, "y", DOWN, TRUE },
    { { 0, 4 }, { 0, 0 }, { 0, 0 }, { 0, 255, 0, 0 }, "y", DIAGONAL, TRUE },
    { { 0, 3 }, { 0, 0 }, { 0, 0 }, { 200, 255, 0, 255 }, "y", ACROSS, FALSE },
    { { 0, 3 }, { 0, 0 }, { 0, 0 }, { 200, 255, 0, 255 }, "u", ACROSS, TRUE },
  };
  g_autoptr (Recorder) recorder = NULL;
  gdouble plain[2];

  test_run ("ffmpeg -nostdin -v error -y -f lavfi -i color=gray:s=176x128:d=2,noise=alls=12:allf=t"
            " -c:v rawvideo grey.nut");
  recorder = recorder_new ("speed=max,input=grey.nut");
  plain[0] = measure_noise (recorder, "y", ACROSS);
  plain[1] = measure_noise (recorder, "u", ACROSS);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const guint32 *levels = cases[i].levels;
    gdouble ratio;

    CALL (recorder, SET_DNR_FILTER_MODE, cases[i].mode[0], cases[i].mode[1]);
    CALL (recorder, SET_DNR_FILTER_PROPS, cases[i].strengths[0], cases[i].strengths[1]);
    CALL (recorder, SET_SPATIAL_FILTER_TYPE, cases[i].types[0], cases[i].types[1]);
    CALL (recorder, SET_CORING_LEVELS, levels[0], levels[1], levels[2], levels[3]);
    ratio = measure_noise (recorder, cases[i].plane, cases[i].distance) /
        plain[cases[i].plane[0] == 'u'];
    g_test_message ("case %" G_GSIZE_FORMAT " leaves %.2f of the noise", i, ratio);
    g_assert_true (cases[i].calms ? ratio < 0.7 : ratio > 0.95);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/mpeg/fidelity/pal", "25", test_fidelity);
  g_test_add_data_func ("/mpeg/fidelity/ntsc", "30000/1001", test_fidelity);
  g_test_add_func ("/mpeg/gops", test_gops);
  g_test_add_func ("/mpeg/live-changes", test_live_changes);
  g_test_add_func ("/mpeg/frame-skip", test_frame_skip);
  g_test_add_func ("/mpeg/pause", test_pause);
  g_test_add_func ("/mpeg/index", test_index);
  g_test_add_func ("/mpeg/bit-rates", test_bit_rates);
  g_test_add_func ("/mpeg/stuffing", test_stuffing);
  g_test_add_func ("/mpeg/impossible-rates", test_impossible_rates);
  g_test_add_func ("/mpeg/dvd", test_dvd);
  g_test_add_func ("/mpeg/stream-types", test_stream_types);
  g_test_add_func ("/mpeg/extras", test_extras);
  g_test_add_func ("/mpeg/blocks-and-ports", test_blocks_and_ports);
  g_test_add_func ("/mpeg/audio-modes", test_audio_modes);
  g_test_add_func ("/mpeg/filters", test_filters);
  return g_test_run ();
}
