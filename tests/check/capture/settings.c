/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each of cx2341xenc's settings, seen in the stream or in the picture. */
#include "capture/take.h"

#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

#define WIDTH 176
#define HEIGHT 128
#define LUMA_SIZE (WIDTH * HEIGHT)
#define FRAME_SIZE (LUMA_SIZE * 3 / 2)

static void
record (const gchar *properties)
{
  take_record ("a.mpg", 1, CARD " " SMALL " %s", properties);
  test_assert_decodes_cleanly ("a.mpg");
}

static guint
count_in_file (const gchar *path, const gchar *pattern, gsize size)
{
  g_autoptr (GBytes) bytes = test_read_file (path);

  return judge_count_bytes (bytes, pattern, size);
}

/* The bytes that follow the last start code of that kind. */
static const guint8 *
find_last (GBytes *bytes, guint8 code)
{
  const guint8 *start = g_bytes_get_data (bytes, NULL);

  for (gsize at = g_bytes_get_size (bytes) - 12; at-- > 0;) {
    if (memcmp (start + at, (const guint8[]){ 0, 0, 1, code }, 4) == 0)
      return start + at + 4;
  }
  g_assert_not_reached ();
}

static void
test_size (void)
{
  take_record ("a.mpg", 0.1, CARD " norm=ntsc width=352 height=240");
  judge_assert_probe ("a.mpg", "v", "stream=width,height,r_frame_rate", "352 240 30000/1001");
  take_record ("a.mpg", 0.1, CARD ",board=pvr150 norm=secam input=composite1 width=480");
  judge_assert_probe ("a.mpg", "v", "stream=width,height,r_frame_rate", "480 576 25/1");
}

static void
test_aspect (void)
{
  static const gchar *const names[] = { "1:1", "4:3", "16:9", "2.21:1" };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    take_record ("a.mpg", 0.1, CARD " " SMALL " aspect=%s", names[i]);

    g_autoptr (GBytes) video = judge_extract ("a.mpg", "v");
    g_assert_cmpuint (find_last (video, 0xB3)[3] >> 4, ==, i + 1);
  }
}

static void
make_noise (void)
{
  if (!g_file_test ("noise.y4m", G_FILE_TEST_EXISTS)) {
    test_run ("ffmpeg -nostdin -v error -f lavfi -i color=gray:size=%dx%d:rate=25:duration=1"
              " -vf noise=alls=24:allf=t+u -pix_fmt yuv420p noise.y4m",
        WIDTH, HEIGHT);
  }
}

/* In kbit/s: what it comes to, and what the sequence header says. */
static gdouble
measure_bitrate (const gchar *properties, guint *stated)
{
  take_record ("a.mpg", 4, CARD "%s norm=pal width=176 height=128 temporal-filter=0", properties);

  g_autoptr (GBytes) video = judge_extract ("a.mpg", "v");
  const guint8 *header = find_last (video, 0xB3);
  *stated = (header[4] << 10 | header[5] << 2 | header[6] >> 6) * 400 / 1000;
  return (gdouble) g_bytes_get_size (video) * 8 / 1000 * 25 / judge_count_frames ("a.mpg");
}

static void
test_bitrates (void)
{
  guint stated = 0;

  make_noise ();
  g_assert_cmpfloat_with_epsilon (
      measure_bitrate (",input=noise.y4m bitrate=600 peak-bitrate=1200", &stated), 600, 150);
  g_assert_cmpuint (stated, ==, 1200);
  g_assert_cmpfloat_with_epsilon (
      measure_bitrate (",input=noise.y4m bitrate=1200 peak-bitrate=2000", &stated), 1200, 300);
  g_assert_cmpuint (stated, ==, 2000);

  /* A plain picture needs less, unless the rate is to be constant. */
  g_assert_cmpfloat (measure_bitrate (" video-mute=true bitrate=2000", &stated), <, 500);
  g_assert_cmpfloat_with_epsilon (
      measure_bitrate (" video-mute=true bitrate=2000 bitrate-mode=cbr", &stated), 2000, 300);
  g_assert_cmpuint (stated, ==, 2000);
}

static void
assert_gops (const gchar *properties, guint size, guint bframes, gboolean closed)
{
  record (properties);

  g_autofree gchar *types = judge_picture_types ("a.mpg");
  g_autoptr (GBytes) video = judge_extract ("a.mpg", "v");
  const gchar *last = strrchr (types, 'I');
  const gchar *before = g_strrstr_len (types, last - types, "I");
  guint longest = 0;

  g_assert_nonnull (before);
  g_assert_cmpint (last - before, ==, size);
  for (const gchar *type = types; *type; type++)
    longest = MAX (longest, strspn (type, "B"));
  g_assert_cmpuint (longest, ==, bframes);
  g_assert_cmpint ((find_last (video, 0xB8)[3] & 0x40) != 0, ==, closed);
}

static void
test_gop (void)
{
  assert_gops ("", 15, 2, TRUE);
  assert_gops ("gop-size=8 bframes=3 closed-gop=false", 8, 3, FALSE);
  assert_gops ("gop-size=5 bframes=0", 5, 0, TRUE);
  assert_gops ("gop-size=1 bitrate=1000", 1, 0, TRUE);
}

static void
test_frame_skip (void)
{
  judge_make_clip (150);
  take_record ("a.mpg", 2, CARD ",input=clip.mkv " SMALL " frame-skip=2 gop-size=6");

  g_autoptr (GArray) numbers = test_read_frame_numbers ("a.mpg", NULL);
  g_assert_cmpuint (numbers->len, ==, 18);
  for (guint i = 1; i < numbers->len; i++)
    g_assert_cmpint (
        g_array_index (numbers, gint, i) - g_array_index (numbers, gint, i - 1), ==, 3);
  g_assert_cmpfloat_with_epsilon (judge_longest_step ("a.mpg", "v"), 3 / 25.0, 0.001);
}

static void
test_video_mute (void)
{
  static const guint8 colour[] = { 0x51, 0x5A, 0xF0 };

  record ("video-mute=true video-mute-yuv=0x515AF0");
  g_autoptr (GBytes) frames = test_decode_video ("a.mpg", NULL, "yuv420p");
  const guint8 *data = g_bytes_get_data (frames, NULL);

  for (gsize i = 0; i < g_bytes_get_size (frames); i++) {
    const gsize at = i % FRAME_SIZE;

    g_assert_cmpint (ABS (data[i] - colour[at < LUMA_SIZE ? 0 : at / (LUMA_SIZE / 4) - 3]), <=, 2);
  }
}

/* Filters ****************************************************************************************/

/* The mean difference between neighbours, in a recording of noise. */
typedef struct {
  gdouble along;
  gdouble across;
  gdouble in_time;
  gdouble chroma;
} Roughness;

static gdouble
mean_difference (const guint8 *data, gsize count, gsize distance)
{
  guint sum = 0;

  for (gsize i = 0; i < count; i++)
    sum += ABS (data[i] - data[i + distance]);
  return (gdouble) sum / (gdouble) count;
}

static Roughness
measure_roughness (const gchar *properties)
{
  make_noise ();
  take_record (
      "a.mpg", 0.1, CARD ",input=noise.y4m " SMALL " bitrate=9000 gop-size=6 %s", properties);

  g_autoptr (GBytes) frames = test_decode_video ("a.mpg", NULL, "yuv420p");
  g_assert_cmpuint (g_bytes_get_size (frames), ==, 6 * FRAME_SIZE);
  const guint8 *frame = (const guint8 *) g_bytes_get_data (frames, NULL) + 4 * FRAME_SIZE;
  const Roughness roughness = {
    .along = mean_difference (frame, LUMA_SIZE - 1, 1),
    /* Within a field. */
    .across = mean_difference (frame, LUMA_SIZE - 2 * WIDTH, 2 * WIDTH),
    .in_time = mean_difference (frame, LUMA_SIZE, FRAME_SIZE),
    .chroma = mean_difference (frame + LUMA_SIZE, LUMA_SIZE / 2 - 1, 1),
  };
  g_test_message ("%s: %.2f along, %.2f across, %.2f in time, %.2f chroma", properties,
      roughness.along, roughness.across, roughness.in_time, roughness.chroma);
  return roughness;
}

#define assert_smoother(a, b) g_assert_cmpfloat (a, <, 0.9 * (b))
#define assert_alike(a, b) g_assert_cmpfloat_with_epsilon (a, b, 0.05 * (b))

static void
test_spatial_filter (void)
{
  const Roughness plain = measure_roughness ("");
  const Roughness weak = measure_roughness ("spatial-filter=6");
  const Roughness along = measure_roughness ("spatial-filter=15");
  const Roughness across = measure_roughness (
      "spatial-filter=15 luma-spatial-filter-type=vertical chroma-spatial-filter-type=off");
  const Roughness chroma = measure_roughness ("spatial-filter=15 luma-spatial-filter-type=off");

  assert_smoother (weak.along, plain.along);
  assert_smoother (along.along, weak.along);
  assert_smoother (along.along, across.along);
  assert_smoother (across.across, along.across);
  assert_alike (across.chroma, plain.chroma);
  assert_alike (chroma.along, plain.along);
  assert_smoother (chroma.chroma, plain.chroma);
  assert_smoother (measure_roughness ("spatial-filter-mode=auto").along, plain.along);
  assert_smoother (
      measure_roughness ("spatial-filter=15 luma-spatial-filter-type=separable").across,
      along.across);
  assert_smoother (
      measure_roughness ("spatial-filter=15 luma-spatial-filter-type=symmetric").across,
      along.across);
}

static void
test_temporal_filter (void)
{
  const gdouble plain = measure_roughness ("").in_time;
  const gdouble weak = measure_roughness ("temporal-filter=12").in_time;

  assert_smoother (weak, plain);
  assert_smoother (measure_roughness ("temporal-filter=31").in_time, weak);
  assert_smoother (measure_roughness ("temporal-filter-mode=auto").in_time, plain);
}

static void
test_median_filter (void)
{
  const Roughness plain = measure_roughness ("");
  const Roughness along = measure_roughness ("median-filter-type=horizontal");
  const Roughness across = measure_roughness ("median-filter-type=vertical");

  assert_smoother (along.along, across.along);
  assert_smoother (across.across, along.across);
  assert_smoother (along.chroma, plain.chroma);
  assert_smoother (measure_roughness ("median-filter-type=both").along, plain.along);
  assert_smoother (measure_roughness ("median-filter-type=diagonal").along, plain.along);

  /* The noise is about mid-grey, which each of these thresholds leaves out. */
  static const gchar *const limits[] = { "bottom=200", "top=50" };
  for (guint i = 0; i < G_N_ELEMENTS (limits); i++) {
    g_autofree gchar *luma =
        g_strconcat ("median-filter-type=horizontal luma-median-filter-", limits[i], NULL);
    g_autofree gchar *chroma =
        g_strconcat ("median-filter-type=horizontal chroma-median-filter-", limits[i], NULL);
    const Roughness luma_spared = measure_roughness (luma);
    const Roughness chroma_spared = measure_roughness (chroma);

    assert_alike (luma_spared.along, plain.along);
    assert_alike (luma_spared.chroma, along.chroma);
    assert_alike (chroma_spared.along, along.along);
    assert_alike (chroma_spared.chroma, plain.chroma);
  }
}

/* Sound ******************************************************************************************/

static void
test_audio_header (void)
{
  /* ISO 11172-3, 2.4.1.3, without the padding bit. */
  static const struct {
    const gchar *properties;
    guint32 header;
  } cases[] = {
    { "", 0xFFFDB400 },
    { "audio-rate=44100 audio-bitrate=384 audio-mode=dual", 0xFFFDE080 },
    { "audio-rate=32000 audio-mode=mono audio-emphasis=50-15", 0xFFFDA8C1 },
    { "audio-mode=joint audio-joint-bound=12 audio-bitrate=256", 0xFFFDC460 },
    { "audio-crc=true audio-emphasis=j17 audio-copyright=true", 0xFFFCB40B },
    { "audio-original=true audio-bitrate=320", 0xFFFDD404 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    record (cases[i].properties);

    g_autoptr (GBytes) frames = judge_extract ("a.mpg", "a");
    g_autoptr (GBytes) sound = test_decode_audio ("a.mpg");
    g_assert_cmphex (
        GST_READ_UINT32_BE (g_bytes_get_data (frames, NULL)) & ~0x200u, ==, cases[i].header);
    /* At the right pitch, so the board's sample clock follows. */
    g_assert_cmpfloat (test_tone_level (sound, 0, 1000), >, 0.05);
  }
}

static void
test_audio_mute (void)
{
  record ("audio-mute=true");

  g_autoptr (GBytes) sound = test_decode_audio ("a.mpg");
  g_assert_cmpfloat (test_tone_level (sound, 0, 1000), <, 0.0005);
}

/* The container **********************************************************************************/

static void
test_copyright (void)
{
  for (guint on = 0; on < 2; on++) {
    record (on ? "copyright=true" : "");

    g_autoptr (GBytes) stream = test_read_file ("a.mpg");
    g_assert_cmpuint (find_last (stream, 0xE0)[2] >> 1 & 1, ==, on);
  }
}

static void
test_nav_packets (void)
{
  record ("");
  g_assert_cmpuint (count_in_file ("a.mpg", "\0\0\1\xBF", 4), ==, 0);
  record ("nav-packets=true");
  g_assert_cmpuint (count_in_file ("a.mpg", "\0\0\1\xBF", 4), >=, 2);
}

static guint
count_in_video (const gchar *pattern, gsize size)
{
  g_autoptr (GBytes) video = judge_extract ("a.mpg", "v");

  return judge_count_bytes (video, pattern, size);
}

static void
test_user_data (void)
{
  record ("gop-size=3 user-data=\"Tape 17!\"");
  g_assert_cmpuint (count_in_video ("\0\0\1\xB2Tape 17!", 12), ==, 9);
  record ("gop-size=3 user-data=hex:c0ffee01 user-data-interval=3");
  g_assert_cmpuint (count_in_video ("\0\0\1\xB2\xC0\xFF\xEE\x01", 8), ==, 3);

  take_record ("a.mpg", 1,
      CARD " " SMALL " user-data=Shelf-04 user-data-mode=private "
           "user-data-interval=10");
  g_assert_cmpuint (count_in_video ("Shelf-04", 8), ==, 0);
  g_assert_cmpuint (count_in_file ("a.mpg", "Shelf-04", 8), >=, 3);
  g_assert_cmpuint (count_in_file ("a.mpg", "Shelf-04", 8), <=, 4);

  take_assert_refused (
      "cx2341xenc " CARD " user-data=hex:abc", GST_RESOURCE_ERROR_SETTINGS, "pairs of hex");
  take_assert_refused ("cx2341xenc " CARD " user-data=0123456789012345678901234567890123456",
      GST_RESOURCE_ERROR_SETTINGS, "at most 36");
}

static void
test_pids (void)
{
  take_record ("a.ts", 0.5,
      CARD " " SMALL " stream-type=ts video-pid=100 audio-pid=101 pcr-pid=102 pmt-pid=50 "
           "program-number=7");
  judge_ts ("a.ts", &(JudgePids){ 100, 101, 102, 50 });
  judge_assert_probe ("a.ts", "v", "stream=id", "0x64");
  judge_assert_probe ("a.ts", "a", "stream=id", "0x65");

  g_autofree gchar *program = test_output (
      "ffprobe -v error -show_entries program=program_num,pmt_pid,pcr_pid -of csv=p=0 a.ts");
  test_assert_contains (program, "7,50,102");
}

typedef struct {
  const gchar *properties;
  const gchar *video;
  const gchar *audio;
  gint mpeg_version;
  gint bitrate;
  gint gop_size;
} Format;

static void
test_format (gconstpointer data)
{
  const Format *format = data;
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD " max-duration=300000000 %s", format->properties);
  gint version = 0;

  take_pull (take);
  g_assert_cmpint (take_get_int (take, "bitrate"), ==, format->bitrate);
  g_assert_cmpint (take_get_int (take, "gop-size"), ==, format->gop_size);
  take_finish (take, "a.mpg");
  take_assert_no_warning (take);
  gst_structure_get_int (take_get_caps (take, 0), "mpegversion", &version);
  g_assert_cmpint (version, ==, format->mpeg_version);

  test_assert_decodes_cleanly ("a.mpg");
  g_assert_cmpint (judge_count_frames ("a.mpg"), ==, format->gop_size);
  judge_assert_probe ("a.mpg", "v", "stream=codec_name,width,height", format->video);
  judge_assert_probe ("a.mpg", "a", "stream=sample_rate,bit_rate", format->audio);
}

static void
test_dvdauthor (void)
{
  take_record ("a.mpg", 2, CARD " stream-type=dvd norm=pal width=352 height=288 bitrate=2000");

  g_auto (TestRun) run = test_try ("export VIDEO_FORMAT=PAL; dvdauthor -o dvd -t a.mpg && "
                                   "dvdauthor -o dvd -T");
  g_test_message ("%s", run.err);
  test_run ("test $(($(stat -c %%s a.mpg) %% 2048)) = 0");
  g_assert_cmpint (run.status, ==, 0);
  g_assert_null (strstr (run.err, "WARN"));
  g_assert_null (strstr (run.err, "ERR"));
  g_assert_cmpuint (
      judge_count_frames ("dvd/VIDEO_TS/VTS_01_1.VOB"), ==, judge_count_frames ("a.mpg"));
}

static void
count_call (guint *count)
{
  ++*count;
}

static void
test_rounding (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL " gop-size=10");
  guint notified = 0;

  g_signal_connect_swapped (take->source, "notify::gop-size", G_CALLBACK (count_call), &notified);
  take_pull (take);
  take_assert_warning (take, "gop-size=10 is rounded to 12");
  g_assert_cmpint (take_get_int (take, "gop-size"), ==, 12);
  g_assert_cmpuint (notified, ==, 1);
  take_finish (take, "a.mpg");
  g_assert_cmpuint (judge_count_frames ("a.mpg") % 12, ==, 0);
}

int
main (int argc, char **argv)
{
  static const Format dvd = { "stream-type=dvd norm=ntsc", "mpeg2video 720 480", "48000 224000", 2,
    6000, 18 };
  static const Format vcd = { "stream-type=vcd norm=pal", "mpeg1video 352 288", "44100 224000", 1,
    1150, 15 };
  static const Format svcd = { "stream-type=svcd norm=ntsc", "mpeg2video 480 480", "44100 224000",
    2, 2000, 18 };
  static const Format overridden = { "stream-type=dvd norm=pal width=352 bitrate=3000 gop-size=12 "
                                     "audio-bitrate=192",
    "mpeg2video 352 576", "48000 192000", 2, 3000, 12 };
  static const Format mpeg1 = { "norm=ntsc ! video/mpeg,mpegversion=1", "mpeg1video 352 240",
    "48000 224000", 1, 1800, 15 };

  test_gst_init (&argc, &argv);
  g_test_add_func ("/video/size", test_size);
  g_test_add_func ("/video/aspect", test_aspect);
  g_test_add_func ("/video/bitrates", test_bitrates);
  g_test_add_func ("/video/gop", test_gop);
  g_test_add_func ("/video/frame-skip", test_frame_skip);
  g_test_add_func ("/video/mute", test_video_mute);
  g_test_add_func ("/filter/spatial", test_spatial_filter);
  g_test_add_func ("/filter/temporal", test_temporal_filter);
  g_test_add_func ("/filter/median", test_median_filter);
  g_test_add_func ("/audio/header", test_audio_header);
  g_test_add_func ("/audio/mute", test_audio_mute);
  g_test_add_func ("/stream/copyright", test_copyright);
  g_test_add_func ("/stream/nav-packets", test_nav_packets);
  g_test_add_func ("/stream/user-data", test_user_data);
  g_test_add_func ("/stream/pids", test_pids);
  g_test_add_data_func ("/format/dvd", &dvd, test_format);
  g_test_add_data_func ("/format/vcd", &vcd, test_format);
  g_test_add_data_func ("/format/svcd", &svcd, test_format);
  g_test_add_data_func ("/format/overridden", &overridden, test_format);
  g_test_add_data_func ("/format/mpeg1-by-caps", &mpeg1, test_format);
  g_test_add_func ("/format/dvdauthor", test_dvdauthor);
  g_test_add_func ("/rounding", test_rounding);
  return test_gst_run ();
}
