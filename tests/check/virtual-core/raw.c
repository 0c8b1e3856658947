/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw pictures, sound and VBI. libzvbi judges the waveforms and what they say. */
#include "recorder.h"

#include <libzvbi.h>

#define RAW_SAMPLES 1439
#define FRAMES 32

static gdouble
measure_tone (const Recorder *recorder, gdouble frequency)
{
  const GByteArray *pcm = recorder->data[STREAM_PCM];
  g_autoptr (GBytes) sound = g_bytes_new (pcm->data, pcm->len);

  g_byte_array_set_size (recorder->data[STREAM_PCM], 0);
  return test_tone_level (sound, 0, frequency);
}

static void
test_pictures (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GBytes) frames = NULL;
  const guint8 *expected;

  test_make_clip (352, 288, "25", 3, "-c:v ffv1 -an clip.mkv");
  frames = test_decode_video ("clip.mkv", NULL, "nv12");
  expected = g_bytes_get_data (frames, NULL);
  recorder = recorder_new ("speed=max,input=clip.mkv");
  recorder_set_picture (recorder, TRUE, 352, 288);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_YUV);
  recorder_run (recorder, STREAM_YUV, 3);
  g_assert_cmpuint (recorder->data[STREAM_YUV]->len, ==, 3 * 720 * 288 * 3 / 2);
  /* The chroma's tiles follow the luma's as if they were more lines. */
  for (guint frame = 0; frame < 3; frame++)
    for (gint y = 0; y < 288 * 3 / 2; y++)
      for (gint x = 0; x < 352; x++)
        g_assert_cmpuint (recorder_get_luma (recorder, frame, x, y), ==, *expected++);
}

static void
test_all_streams (gconstpointer options)
{
  g_autoptr (Recorder) recorder = recorder_new (options);
  g_autofree gchar *start = NULL;
  const gint64 *pcm;

  recorder_set_vbi (recorder, TRUE, TRUE);
  recorder_prepare (recorder);
  CALL (recorder, START_CAPTURE, 1, 7);
  recorder_run (recorder, STREAM_YUV, 25);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, 10);
  recorder_finish (recorder, "a.mpg");
  test_assert_decodes_cleanly ("a.mpg");

  for (guint i = 0; i < 35; i++) {
    g_assert_cmpint (
        g_array_index (recorder->times[STREAM_YUV], gint64, i), ==, 36000 + i * PAL_FRAME_TICKS);
    g_assert_cmpint (
        g_array_index (recorder->times[STREAM_VBI], gint64, i), ==, 36000 + i * PAL_FRAME_TICKS);
  }
  pcm = (const gint64 *) recorder->times[STREAM_PCM]->data;
  for (guint i = 0; i < recorder->times[STREAM_PCM]->len; i++)
    g_assert_cmpint (pcm[i], ==, 36000 + i * 2160);
  g_assert_cmpfloat_with_epsilon (measure_tone (recorder, 1000), 0.25, 0.005);
  start = test_probe ("a.mpg", "v", "stream=start_pts");
  g_assert_cmpint (g_ascii_strtoll (start, NULL, 10), >=, 36000 + 25 * PAL_FRAME_TICKS);
}

static void
test_mutes (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");

  CALL (recorder, MUTE_VIDEO, 0x51F05A01);
  CALL (recorder, MUTE_AUDIO, 1);
  recorder_prepare (recorder);
  CALL (recorder, START_CAPTURE, 1, 3);
  recorder_run (recorder, STREAM_PCM, 5);
  g_assert_cmphex (recorder_get_luma (recorder, 0, 100, 100), ==, 0x51);
  g_assert_cmphex (recorder_get_luma (recorder, 0, 100, 130), ==, 0xF0);
  g_assert_cmphex (recorder_get_luma (recorder, 0, 101, 130), ==, 0x5A);
  g_assert_cmpfloat (measure_tone (recorder, 1000), ==, 0);
}

static void
take_one_picture (Recorder *recorder)
{
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_YUV);
  recorder_run (recorder, STREAM_YUV, 1);
  CALL (recorder, STOP_CAPTURE, 1, 1, 1);
  recorder_conclude (recorder);
}

static void
test_mismatches (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  g_autoptr (GBytes) sound = NULL;
  gboolean torn = FALSE;

  /* The digitiser's picture is twice as wide, so only its left half arrives: green at the edge. */
  g_assert_true (cx_board_set_picture_size (recorder->board, 352, 128, NULL));
  take_one_picture (recorder);
  g_assert_cmpuint (recorder_get_luma (recorder, 0, 170, 4), ==, 112);

  recorder_set_picture (recorder, TRUE, 176, 128);
  CALL (recorder, SET_FRAME_RATE, 0);
  take_one_picture (recorder);
  for (gint y = 1; y < 32; y++)
    torn |= recorder_get_luma (recorder, 1, 0, y) != recorder_get_luma (recorder, 1, 0, 0);
  g_assert_true (torn);

  CALL (recorder, SET_FRAME_RATE, 1);
  g_assert_true (cx_board_set_audio_rate (recorder->board, 32000, NULL));
  recorder_record (recorder, 20, "a.mpg");
  sound = test_decode_audio ("a.mpg");
  g_assert_cmpfloat (test_tone_level (sound, 0, 1000), <, 0.02);
  g_assert_cmpfloat (test_tone_level (sound, 0, 1500), >, 0.1);
}

/* Holding every eighth sample mirrors the tone at 6 kHz. */
static gboolean
sounds_upset (Recorder *recorder)
{
  recorder_run (recorder, STREAM_PCM, 10);
  measure_tone (recorder, 1000);
  recorder_run (recorder, STREAM_PCM, 10);
  return measure_tone (recorder, 5000) > 0.02;
}

static void
test_audio_reset (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max,board=pvr150");

  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_PCM);
  g_assert_false (sounds_upset (recorder));
  recorder_set_control (recorder, CX2341X_CONTROL_INPUT, 1);
  g_assert_true (sounds_upset (recorder));
  CALL (recorder, MISC, 12);
  g_assert_false (sounds_upset (recorder));
}

static Recorder *
record_vbi (const gchar *options, gboolean is_50hz, gboolean sliced)
{
  Recorder *recorder = recorder_new (options);

  recorder_set_picture (recorder, is_50hz, 176, 128);
  recorder_set_vbi (recorder, is_50hz, sliced);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_VBI);
  recorder_run (recorder, STREAM_VBI, FRAMES);
  return recorder;
}

static guint
slice (vbi_raw_decoder *slicer, const guint8 *block, guint size, guint pitch, vbi_sliced *lines)
{
  g_autoptr (GByteArray) image = g_byte_array_new ();

  for (guint field = 0; field < 2; field++)
    for (gint line = 0; line < slicer->count[field]; line++)
      g_byte_array_append (image, block + field * size / 2 + line * pitch + 4, RAW_SAMPLES);
  return vbi_raw_decode (slicer, image->data, lines);
}

static void
ignore_event (G_GNUC_UNUSED vbi_event *event, G_GNUC_UNUSED void *user_data)
{
}

/* Frees the page. */
static void
assert_page_says (vbi_page *page, const gchar *text)
{
  g_autoptr (GString) all = g_string_new (NULL);

  for (gint i = 0; i < page->rows * page->columns; i++)
    g_string_append_unichar (all, page->text[i].unicode);
  test_assert_contains (all->str, text);
  vbi_unref_page (page);
}

static void
assert_data_lines (const vbi_sliced *lines, guint count)
{
  guint cni = 0;

  g_assert_cmpuint (count, ==, 8);
  g_assert_cmphex (lines[3].id, ==, VBI_SLICED_VPS);
  g_assert_true (vbi_decode_vps_cni (&cni, lines[3].data));
  g_assert_cmphex (cni, ==, 0xDC1);
  g_assert_cmphex (lines[4].id, ==, VBI_SLICED_WSS_625);
  g_assert_cmphex (lines[4].data[0] | (lines[4].data[1] & 0x3F) << 8, ==, 0x0008);
}

static void
check_waveforms (const gchar *options, guint pitch, gboolean is_50hz)
{
  g_autoptr (Recorder) recorder = record_vbi (options, is_50hz, FALSE);
  vbi_decoder *decoder = vbi_decoder_new ();
  vbi_raw_decoder slicer;
  vbi_page page;

  vbi_raw_decoder_init (&slicer);
  slicer.scanning = is_50hz ? 625 : 525;
  slicer.sampling_format = VBI_PIXFMT_YUV420;
  slicer.sampling_rate = 27000000;
  slicer.bytes_per_line = RAW_SAMPLES;
  slicer.offset = 248;
  slicer.start[0] = is_50hz ? 6 : 10;
  slicer.start[1] = is_50hz ? 318 : 273;
  slicer.count[0] = slicer.count[1] = is_50hz ? 18 : 12;
  slicer.synchronous = TRUE;
  vbi_raw_decoder_add_services (&slicer,
      is_50hz ? VBI_SLICED_TELETEXT_B | VBI_SLICED_VPS | VBI_SLICED_WSS_625
              : VBI_SLICED_CAPTION_525,
      0);
  vbi_event_handler_register (decoder, VBI_EVENT_TTX_PAGE | VBI_EVENT_CAPTION, ignore_event, NULL);
  for (guint frame = 0; frame < FRAMES; frame++) {
    vbi_sliced lines[36];
    guint count = slice (&slicer, recorder->data[STREAM_VBI]->data + frame * recorder->vbi_size,
        recorder->vbi_size, pitch, lines);

    if (is_50hz)
      assert_data_lines (lines, count);
    vbi_decode (decoder, lines, (gint) count, frame * (is_50hz ? 0.04 : 1001 / 30000.0));
  }
  for (gint field = 0; field < 2; field++) {
    g_assert_true (is_50hz ? vbi_fetch_vt_page (decoder, &page, 0x100 + field, VBI_ANY_SUBNO,
                                 VBI_WST_LEVEL_1, 25, FALSE)
                           : vbi_fetch_cc_page (decoder, &page, 1 + 2 * field, FALSE));
    assert_page_says (&page, field == 0 ? "HELLO FROM CX2341X" : "SECOND FIELD");
  }
  vbi_raw_decoder_destroy (&slicer);
  vbi_decoder_delete (decoder);
}

static void
test_waveforms (void)
{
  for (gboolean is_50hz = FALSE; is_50hz <= TRUE; is_50hz++) {
    check_waveforms ("speed=max", 1443, is_50hz);
    check_waveforms ("speed=max,board=pvr150", 1444, is_50hz);
  }
}

static void
test_sliced (void)
{
  /* Where the fact sheet puts a line, and how it begins. */
  static const struct {
    const gchar *options;
    gboolean is_50hz;
    guint offset;
    const gchar *bytes;
  } cases[] = {
    { "speed=max", FALSE, 11 * 51, "\xFF\0\0\xAB\0\0\x42\x54\x94\x20\0\0\0\0" },
    { "speed=max", FALSE, 768 + 11 * 51, "\xFF\0\0\xEC\0\0\x02\x54\x15\x20\0\0\0\0" },
    { "speed=max", TRUE, 0, "\xFF\0\0\xAB\0\0\x00\x61\xA0\xA0\xA0\xA0\xA0\xA0" },
    { "speed=max", TRUE, 10 * 51, "\xFF\0\0\xAB\0\0\x02\x07\xAA\xAA\xAA\xAA\xA9\xAA" },
    { "speed=max", TRUE, 17 * 51, "\xFF\0\0\xAB\0\0\x02\x75\x07\x07\x07\x38\x07\x07" },
    { "speed=max,board=pvr150", FALSE, 11 * 272, "\xFF\0\0\xB0\0\xFF\xFF\x91\x06\0\x0D\0\x94\x20" },
    { "speed=max,board=pvr150", TRUE, 5472 + 284,
        "\xFF\0\0\xF0\0\xFF\xFF\x55\x01\0\x02\0\x02\x15" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Recorder) recorder = record_vbi (cases[i].options, cases[i].is_50hz, TRUE);

    g_assert_cmpmem (recorder->data[STREAM_VBI]->data + cases[i].offset, 14, cases[i].bytes, 14);
  }
}

static void
test_passthrough (void)
{
  Recorder *recorder = recorder_new ("speed=4,output=tv.mkv");
  g_autoptr (GBytes) sound = NULL;
  g_autoptr (GBytes) corner = NULL;

  recorder_set_picture (recorder, FALSE, 720, 480);
  g_assert_true (cx_board_set_video_enabled (recorder->board, TRUE, NULL));
  g_assert_true (cx_board_set_tv_enabled (recorder->board, TRUE, NULL));
  HOST_CALL (recorder->host, CX_DEC_SET_DECODER_SOURCE, 1, 720, 480, 0xB9);
  HOST_CALL (recorder->host, CX_DEC_START_PLAYBACK, 0, 1);
  CALL (recorder, START_CAPTURE, 2, 11);
  g_assert_cmphex (host_wait (recorder->host, CX_IRQ_CHUNK_READY, 500 * CX_MSEC), ==, 0);
  recorder_free (recorder);

  sound = test_decode_audio ("tv.mkv");
  g_assert_cmpfloat (test_tone_level (sound, 0, 1000), >, 0.15);
  corner = test_decode_video ("tv.mkv", "crop=2:2:120:100", "yuv444p");
  g_assert_cmpuint (g_bytes_get_size (corner), >, 5 * 12);
  g_assert_cmpuint (((const guint8 *) g_bytes_get_data (corner, NULL))[5 * 12], ==, 162);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/raw/pictures", test_pictures);
  g_test_add_data_func ("/raw/all-streams/cx23415", "speed=max", test_all_streams);
  g_test_add_data_func ("/raw/all-streams/cx23416", "speed=max,board=pvr150", test_all_streams);
  g_test_add_func ("/raw/mutes", test_mutes);
  g_test_add_func ("/raw/mismatches", test_mismatches);
  g_test_add_func ("/raw/audio-reset", test_audio_reset);
  g_test_add_func ("/raw/passthrough", test_passthrough);
  g_test_add_func ("/vbi/waveforms", test_waveforms);
  g_test_add_func ("/vbi/sliced", test_sliced);
  return g_test_run ();
}
