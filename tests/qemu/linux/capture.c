/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtv captures a known clip from each virtual board: MPEG, raw YUV and PCM. */
#include "cases.h"

#include <stdlib.h>
#include <string.h>

/* The defaults, but for a short GOP, which a busy host can finish sooner. */
#define USUAL_CONTROLS \
  "stream_type=0,video_bitrate_mode=0,video_bitrate=6000000,video_peak_bitrate=8000000," \
  "video_b_frames=2,video_gop_size=6,video_aspect=1,audio_sampling_frequency=1," \
  "audio_layer_ii_bitrate=10,audio_stereo_mode=0,video_mute=0,audio_mute=0,brightness=128," \
  "saturation=64"

enum {
  CLIP_FRAMES = 90,
  RAW_FRAMES = 8,
  GOP = 6,
  TONE_HZ = 440,
};

/* The clip is mono at 0.1, which FFmpeg spreads over two channels. */
#define TONE_LEVEL (0.1 / G_SQRT2)

static const gchar *
get_clip (const Board *board)
{
  const gchar *path = board->is_50hz ? "pal.mkv" : "ntsc.mkv";
  g_autofree gchar *output = g_strconcat ("-c:v utvideo -c:a pcm_s16le ", path, NULL);

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    test_make_clip (720, board_get_height (board), board_get_rate (board), CLIP_FRAMES, output);
  return path;
}

/* The clip is on the first composite input, and all is as usual but `controls`. */
static Guest *
prepare (const Board *board, const gchar *controls)
{
  g_autofree gchar *options = g_strconcat ("input=", get_clip (board), NULL);
  Guest *guest = session_use (board, options);

  guest_run (guest,
      "v4l2-ctl --set-input 2 --set-ctrl " USUAL_CONTROLS "%s%s &&"
      " v4l2-ctl --set-fmt-video width=720,height=%d",
      *controls != '\0' ? "," : "", controls, board_get_height (board));
  return guest;
}

static void
record (gint pictures)
{
  session_record (pictures);
  test_assert_decodes_cleanly ("a.mpg");
}

static void
assert_probed (const gchar *stream, const gchar *entries, const gchar *expected)
{
  g_autofree gchar *found = test_probe ("a.mpg", stream, entries);

  g_assert_cmpstr (g_strdelimit (found, "\n", ' '), ==, expected);
}

static void
assert_tone (const gchar *path)
{
  g_assert_cmpfloat_with_epsilon (judge_tone (path, TONE_HZ), TONE_LEVEL, TONE_LEVEL / 10);
}

static gchar *
probe_picture_types (void)
{
  return test_output ("ffprobe -v error -select_streams v -show_entries frame=pict_type -of flat"
                      " a.mpg | grep pict_type | cut -d'\"' -f2 | tr -d '\\n'");
}

static void
test_mpeg (const Board *board)
{
  prepare (board, "");
  record (70);
  assert_probed ("v", "stream=codec_name,width,height",
      board->is_50hz ? "mpeg2video 720 576" : "mpeg2video 720 480");
  g_assert_cmpuint (judge_consecutive ("a.mpg", CLIP_FRAMES), >=, 70);
  g_assert_cmpfloat (test_measure_psnr ("a.mpg", get_clip (board)), >, 32);
  assert_tone ("a.mpg");
  g_assert_cmpfloat (ABS (test_measure_av_offset ("a.mpg")), <, 1 / 30.0);
}

static void
test_gop_end (const Board *board)
{
  g_autofree gchar *tail = NULL;

  prepare (board, "video_b_frames=0,video_gop_size=11");
  record (20);
  g_assert_cmpuint (judge_consecutive ("a.mpg", CLIP_FRAMES) % 11, ==, 0);
  tail = test_output ("ffmpeg -nostdin -v error -i a.mpg -map 0:v -c copy -f mpeg2video - |"
                      " tail -c 4 | od -An -tx1");
  g_assert_cmpstr (tail, ==, " 00 00 01 b7\n");
}

/* Each entry names a picture that FFmpeg finds too, and lies in the pack where that begins. */
static void
test_index (const Board *board)
{
  g_autofree gchar *index = NULL;
  g_autofree gchar *pictures = NULL;
  g_auto (GStrv) entries = NULL;

  prepare (board, "");
  record (4 * GOP);
  index = test_read_text ("a.index");
  entries = g_strsplit (g_strchomp (index), "\n", -1);
  pictures = test_output ("ffprobe -v error -select_streams v -of compact"
                          " -show_entries frame=pts,pict_type,pkt_pos a.mpg");
  g_assert_cmpuint (g_strv_length (entries), >=, 4 * GOP);
  for (gchar **entry = entries; *entry != NULL; entry++) {
    g_auto (GStrv) fields = g_strsplit (*entry, " ", 3);
    g_autofree gchar *pattern =
        g_strdup_printf ("pts=%s\\|pkt_pos=(\\d+)\\|pict_type=%s", fields[2], fields[0]);
    g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);
    g_autoptr (GMatchInfo) match = NULL;
    g_autofree gchar *position = NULL;

    if (!g_regex_match (regex, pictures, 0, &match))
      g_error ("the index's entry '%s' is not among: %s", *entry, pictures);
    position = g_match_info_fetch (match, 1);
    g_assert_cmpint (labs (strtol (position, NULL, 10) - strtol (fields[1], NULL, 10)), <, 2048);
  }
}

static void
test_video_controls (const Board *board)
{
  Guest *guest = prepare (board,
      "video_bitrate_mode=1,video_bitrate=2000000,video_b_frames=1,video_gop_size=8,"
      "video_aspect=2");
  g_autofree gchar *types = NULL;
  g_autofree gchar *bytes = NULL;

  guest_run (guest, "v4l2-ctl --set-fmt-video width=352,height=240");
  record (60);
  assert_probed ("v", "stream=width,height,display_aspect_ratio", "352 240 16:9");
  g_assert_cmpfloat (test_measure_psnr ("a.mpg", get_clip (board)), >, 28);

  types = probe_picture_types ();
  g_assert_null (strstr (types, "BB"));
  g_assert_nonnull (strstr (types, "BP"));
  for (gsize i = 0; types[i] != '\0'; i++)
    g_assert_cmpint (types[i] == 'I', ==, i % 8 == 0);

  bytes =
      test_output ("ffmpeg -nostdin -v error -i a.mpg -map 0:v -c copy -f mpeg2video - | wc -c");
  g_assert_cmpfloat_with_epsilon (
      g_ascii_strtod (bytes, NULL) * 8 * (board->is_50hz ? 25 : 30) / (gdouble) strlen (types), 2e6,
      3e5);
}

/* The pitch is right only if the board's sample clock follows the encoder's rate. */
static void
test_audio_controls (const Board *board)
{
  prepare (board, "audio_sampling_frequency=0,audio_layer_ii_bitrate=13");
  record (GOP);
  assert_probed ("a", "stream=codec_name,sample_rate,channels,bit_rate", "mp2 44100 2 384000");
  assert_tone ("a.mpg");

  prepare (board, "audio_sampling_frequency=2,audio_layer_ii_bitrate=9,audio_stereo_mode=3");
  record (GOP);
  assert_probed ("a", "stream=codec_name,sample_rate,channels,bit_rate", "mp2 32000 1 192000");
  g_assert_cmpfloat (judge_tone ("a.mpg", TONE_HZ), >, TONE_LEVEL / 2);
}

static gdouble
measure_picture (const gchar *name)
{
  g_autofree gchar *text =
      test_output ("ffprobe -v error -f lavfi movie=a.mpg,signalstats -show_entries"
                   " frame_tags=lavfi.signalstats.%s -of default=nw=1:nk=1 -read_intervals %%+#1",
          name);

  return g_ascii_strtod (text, NULL);
}

static void
test_picture_controls (const Board *board)
{
  gdouble luma;

  prepare (board, "");
  record (1);
  luma = measure_picture ("YAVG");
  g_assert_cmpfloat (measure_picture ("SATAVG"), >, 30);

  prepare (board, "brightness=168,saturation=0");
  record (1);
  g_assert_cmpfloat_with_epsilon (measure_picture ("YAVG"), luma + 40, 10);
  g_assert_cmpfloat (measure_picture ("SATAVG"), <, 2);
}

static void
test_mutes (const Board *board)
{
  prepare (board, "video_mute=1,video_mute_yuv=0x518080,audio_mute=1");
  record (GOP);
  g_assert_cmpfloat_with_epsilon (measure_picture ("YMIN"), 0x51, 2);
  g_assert_cmpfloat_with_epsilon (measure_picture ("YMAX"), 0x51, 2);
  g_assert_cmpfloat (judge_tone ("a.mpg", TONE_HZ), <, TONE_LEVEL / 100);
}

static void
test_stream_types (const Board *board)
{
  static const struct {
    const gchar *controls;
    const gchar *video;
    const gchar *pack_header; /* whose fifth byte tells MPEG-1 from MPEG-2 */
  } types[] = {
    { "stream_type=2,video_bitrate=1500000", "mpeg1video 360 240", "000001ba2" },
    { "stream_type=3", "mpeg2video 720 480", "000001ba4" },
    { "stream_type=4,video_bitrate=1150000,audio_sampling_frequency=0", "mpeg1video 360 240",
        "000001ba2" },
    { "stream_type=5,video_bitrate=2000000,audio_sampling_frequency=0", "mpeg2video 720 480",
        "000001ba4" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (types); i++) {
    g_autofree gchar *head = NULL;

    prepare (board, types[i].controls);
    record (GOP);
    assert_probed ("v", "stream=codec_name,width,height", types[i].video);
    judge_consecutive ("a.mpg", CLIP_FRAMES);
    head = test_output ("od -An -tx1 -N5 a.mpg | tr -d ' '");
    g_assert_true (g_str_has_prefix (head, types[i].pack_header));
  }
}

static void
assert_raw_frames_are_exact (const Board *board)
{
  judge_untile ("a.hm12", board_get_height (board), "a.y4m");
  g_assert_cmpuint (judge_consecutive ("a.y4m", CLIP_FRAMES), ==, RAW_FRAMES);
  g_assert_cmpfloat (test_measure_psnr ("a.y4m", get_clip (board)), >, 99);
}

static gint
get_raw_size (const Board *board)
{
  return RAW_FRAMES * 720 * board_get_height (board) * 3 / 2;
}

static void
test_yuv (const Board *board)
{
  guest_run (prepare (board, ""), SLOWLY ("dd if=/dev/video32 of=a.hm12 bs=%d count=1"),
      get_raw_size (board));
  assert_raw_frames_are_exact (board);
}

static void
test_pcm (const Board *board)
{
  guest_run (prepare (board, ""), "dd if=/dev/video24 of=a.sw bs=96000 count=1");
  assert_tone ("a.sw");
  g_assert_cmpfloat (judge_tone ("a.sw", 2 * TONE_HZ), <, TONE_LEVEL / 10);
}

static void
test_all_at_once (const Board *board)
{
  Guest *guest = prepare (board, "");

  guest_run (guest,
      SLOWLY (
          "exec 3</dev/video0 4</dev/video24 && head -c 32K <&3 >a.mpg && head -c 4608 <&4 >a.sw &&"
          " dd if=/dev/video32 of=a.hm12 bs=%d count=1 && head -c 96000 <&4 >>a.sw && exec 4<&- &&"
          " head -c 512K <&3 >>a.mpg"),
      get_raw_size (board));
  test_run ("ffmpeg -nostdin -y -v error -xerror -i a.mpg -frames:v 12 -c:v copy -an start.mkv");
  g_assert_cmpuint (judge_consecutive ("start.mkv", CLIP_FRAMES), ==, 12);
  assert_raw_frames_are_exact (board);
  assert_tone ("a.sw");
}

void
capture_add_cases (const Board *board)
{
  session_add (board, "mpeg", test_mpeg);
  session_add (board, "video-controls", test_video_controls);
  session_add (board, "audio-controls", test_audio_controls);
  session_add (board, "yuv", test_yuv);
  session_add (board, "pcm", test_pcm);

  /* These depend on the digitiser or on the codec chip at most. */
  if (g_str_equal (board->name, "pvr150") || g_str_equal (board->name, "pvr350")) {
    session_add (board, "gop-end", test_gop_end);
    session_add (board, "picture-controls", test_picture_controls);
    session_add (board, "all-at-once", test_all_at_once);
  } else if (g_str_equal (board->name, "pvr250")) {
    session_add (board, "index", test_index);
    session_add (board, "mutes", test_mutes);
    session_add (board, "stream-types", test_stream_types);
  }
}
