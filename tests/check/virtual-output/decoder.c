/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The MPEG decoder, judged by FFmpeg's reading of the TV recording. */
#include "feeder.h"
#include "support/media.h"

#include <math.h>
#include <string.h>

#define RECORDING "speed=max,output=tv.mkv"
#define FAST 0x80000000u

enum {
  CLIP_FRAMES = 36,
  FRAME_PTS = 3600,
  ALL_PICTURES = 7,
};

static const gchar *
get_clip (void)
{
  if (!g_file_test ("clip.mpg", G_FILE_TEST_EXISTS))
    feeder_make_clip (352, 288, "25", CLIP_FRAMES, "clip.mpg");
  return "clip.mpg";
}

static guint64
get_first_pts (const gchar *path)
{
  g_autofree gchar *text = test_probe (path, "v:0", "stream=start_pts");

  return g_ascii_strtoull (text, NULL, 10);
}

static guint64
get_shown_pts (Host *host)
{
  const CxCommand timing = HOST_CALL (host, CX_DEC_GET_TIMING_INFO, 0);

  return (guint64) timing.data[2] << 32 | timing.data[1];
}

static gchar *
describe_recording (void)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.mkv", NULL);
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < numbers->len; i++)
    g_string_append_printf (text, "%d ", g_array_index (numbers, gint, i));
  return g_string_free (text, FALSE);
}

/* The recording holds `count` frames, numbered from `first` and rising by `times` / `per`. */
static void
assert_recorded (gint first, gint count, gint times, gint per)
{
  g_autofree gchar *got = describe_recording ();
  g_autoptr (GString) wanted = g_string_new (NULL);

  for (gint i = 0; i < count; i++)
    g_string_append_printf (wanted, "%d ", first + i * times / per);
  g_assert_cmpstr (got, ==, wanted->str);
}

static void
record (const gchar *path, gboolean is_50hz)
{
  g_autoptr (Host) host = screen_new (RECORDING ",stats=stats.txt", is_50hz);

  feeder_play (host, path);
}

static void
assert_same_luma (const gchar *path)
{
  g_autoptr (GBytes) shown = test_decode_video ("tv.mkv", "extractplanes=y", "gray");
  g_autoptr (GBytes) decoded = test_decode_video (path, "extractplanes=y", "gray");

  g_assert_cmpuint (g_bytes_get_size (shown), ==, g_bytes_get_size (decoded));
  g_assert_true (g_bytes_equal (shown, decoded));
}

static void
test_lossless (void)
{
  feeder_make_clip (720, 576, "25", 30, "-flags +ilme+ildct -top 1 pal.mpg");
  record ("pal.mpg", TRUE);
  assert_same_luma ("pal.mpg");
  g_assert_cmpfloat (test_measure_psnr ("tv.mkv", "pal.mpg"), >, 35);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("tv.mkv")), <, 0.015);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-shown"), ==, 30);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
}

static void
test_bottom_field_first (void)
{
  g_autofree gchar *order = NULL;

  feeder_make_clip (720, 480, "30000/1001", 10, "-flags +ilme+ildct -top 0 ntsc.mpg");
  record ("ntsc.mpg", FALSE);
  assert_same_luma ("ntsc.mpg");
  order = test_probe ("tv.mkv", "v:0", "stream=field_order");
  g_assert_cmpstr (order, ==, "bb");
}

static void
test_mpeg1 (void)
{
  g_autoptr (GBytes) sound = NULL;

  test_make_clip (352, 240, "30000/1001", 20, "-target ntsc-vcd vcd.mpg");
  record ("vcd.mpg", FALSE);
  assert_recorded (0, 20, 1, 1);
  sound = test_decode_audio ("tv.mkv");
  g_assert_cmpfloat (test_tone_level (sound, 0, 440), >, 0.05);
}

static void
test_film_keeps_its_speed (void)
{
  feeder_make_clip (352, 240, "24000/1001", 24, "film.mpg");
  record ("film.mpg", FALSE);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-shown"), ==, 24);
  g_assert_cmpint (ABS (test_read_stat ("stats.txt", "tv-frames") - 30), <=, 1);
}

static void
test_joined_files (void)
{
  g_autofree gchar *once = NULL;
  g_autofree gchar *twice = NULL;
  g_autofree gchar *got = NULL;

  record (get_clip (), TRUE);
  assert_recorded (0, CLIP_FRAMES, 1, 1);
  once = describe_recording ();
  twice = g_strconcat (once, once, NULL);
  test_run ("cat clip.mpg clip.mpg > joined.mpg");
  record ("joined.mpg", TRUE);
  got = describe_recording ();
  g_assert_cmpstr (got, ==, twice);
}

/* libavcodec forgets its reference pictures at such changes. */
static void
test_changing_sequence (void)
{
  static const gchar *const changes[] = { "-aspect 16:9", "-flags +ildct -top 1", "-c:v mpeg1video",
    "-s 320x240" };

  feeder_make_clip (352, 240, "25", 6, "-aspect 4:3 before.mpg");
  for (gsize i = 0; i < G_N_ELEMENTS (changes); i++) {
    g_autofree gchar *options = g_strconcat ("-aspect 4:3 ", changes[i], " after.mpg", NULL);
    g_autofree gchar *got = NULL;

    feeder_make_clip (352, 240, "25", 6, options);
    test_run ("cat before.mpg after.mpg > both.mpg");
    record ("both.mpg", TRUE);
    got = describe_recording ();
    g_assert_cmpstr (got, ==, "0 1 2 3 4 5 0 1 2 3 4 5 ");
  }
}

/* Appends a start code and then `bits`, in which spaces mean nothing, padded to a byte. */
static void
append_unit (GByteArray *stream, guint8 code, const gchar *bits)
{
  guint count = 0;

  g_byte_array_append (stream, (guint8[]){ 0, 0, 1, code }, 4);
  for (; *bits != '\0'; bits++) {
    if (*bits == ' ')
      continue;
    if (count % 8 == 0)
      g_byte_array_append (stream, (guint8[]){ 0 }, 1);
    stream->data[stream->len - 1] |= (*bits == '1') << (7 - count++ % 8);
  }
}

/* FFmpeg cannot code fields as pictures of their own, so here they are bit by bit: 16x32, with one
 * flat macroblock in each field, of brightness 128 + 40 above and 128 - 40 below. */
static void
test_field_pictures (void)
{
  g_autoptr (GByteArray) stream = g_byte_array_new ();
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);

  append_unit (stream, 0xE0, "00000000 00000000 10000000 00000000 00000000");
  append_unit (
      stream, 0xB3, "000000010000 000000100000 0010 0011 000000000000000001 1 0000000001 000");
  append_unit (stream, 0xB5, "0001 01001000 0 01 00 00 000000000000 1 00000000 0 00 00000");
  for (guint i = 0; i < 3; i++) {
    append_unit (stream, 0x00, "0000000000 001 1111111111111111 0");
    append_unit (stream, 0xB5, "1000 1111111111111111 00 01 0000000000");
    append_unit (stream, 0x01, "00001 0 1 1 11110 101000 10 10010 10010 10010 0010 0010");
    append_unit (stream, 0x00, "0000000000 001 1111111111111111 0");
    append_unit (stream, 0xB5, "1000 1111111111111111 00 10 0000000000");
    append_unit (stream, 0x01, "00001 0 1 1 11110 010111 10 10010 10010 10010 0010 0010");
  }
  stream->data[5] = stream->len - 6;
  g_assert_true (
      g_file_set_contents ("fields.mpg", (const gchar *) stream->data, stream->len, NULL));
  feeder_play (host, "fields.mpg");
  g_assert_cmpint (host_stat (host, "frames-shown"), ==, 3);
  g_assert_cmpint (host_stat (host, "frames-damaged"), ==, 0);
  g_assert_cmphex (screen_get (host, 100, 100), ==, 168 << 16 | 0x8080);
  g_assert_cmphex (screen_get (host, 100, 101), ==, 88 << 16 | 0x8080);
}

static void
test_timestamp_wrap (void)
{
  feeder_make_clip (352, 288, "25", 30, "-output_ts_offset 95442.6 wrap.mpg");
  record ("wrap.mpg", TRUE);
  assert_recorded (0, 30, 1, 1);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("tv.mkv")), <, 0.015);
}

static void
test_damage (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);

  for (guint at = 20000; at < feeder->stream->len / 2; at += 997)
    feeder->stream->data[at] = g_rand_int (random);
  feeder_drain (feeder);
  g_assert_cmpint (host_stat (host, "frames-damaged"), >, 0);
  g_assert_cmpuint (
      get_shown_pts (host), ==, get_first_pts (get_clip ()) + (CLIP_FRAMES - 1) * FRAME_PTS);
}

static void
test_received (void)
{
  Host *host = screen_new ("speed=max,received=got.mpg", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);
  g_autoptr (GBytes) got = NULL;

  feeder_drain (feeder);
  g_assert_cmpint (host_stat (host, "decoder-bytes"), ==, feeder->stream->len);
  host_free (host);
  got = test_read_file ("got.mpg");
  g_assert_cmpmem (g_bytes_get_data (got, NULL), g_bytes_get_size (got), feeder->stream->data,
      feeder->stream->len);
}

static void
test_first_frame (void)
{
  Host *host = screen_new (RECORDING, TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 5);

  feeder_drain (feeder);
  host_free (host);
  assert_recorded (5, CLIP_FRAMES - 5, 1, 1);
}

typedef struct {
  const gchar *name;
  CxCommand command;
  gint frames; /* on the TV */
  gint times;
  gint per;
  gboolean audible;
} SpeedCase;

#define SPEED(factor, mute) \
  { \
    CX_DEC_SET_PLAYBACK_SPEED, \
    { \
      factor, 0, ALL_PICTURES, 2, mute \
    } \
  }

static const SpeedCase speeds[] = {
  { "normal", SPEED (0, 0), 36, 1, 1, TRUE },
  { "muted", SPEED (0, 1), 36, 1, 1, FALSE },
  { "half", SPEED (2, 0), 72, 1, 2, TRUE },
  { "third", SPEED (3, 0), 108, 1, 3, FALSE },
  { "one-and-a-half", SPEED (FAST | 1, 0), 24, 3, 2, TRUE },
  { "double", SPEED (FAST | 2, 0), 18, 2, 1, FALSE },
  { "capped", SPEED (FAST | 8, 0), 18, 2, 1, FALSE },
};

static void
record_at (const gchar *path, CxCommand speed)
{
  g_autoptr (Host) host = screen_new (RECORDING, TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, path, 0);

  HOST_CALL (host, CX_DEC_PAUSE_PLAYBACK, 0);
  feeder_fill (feeder);
  host_call (host, speed);
  feeder_drain (feeder);
}

static void
test_speed (gconstpointer data)
{
  const SpeedCase *speed = data;
  g_autoptr (GArray) numbers = NULL;
  g_autoptr (GBytes) sound = NULL;

  record_at (get_clip (), speed->command);
  numbers = test_read_frame_numbers ("tv.mkv", NULL);
  g_assert_cmpint (ABS ((gint) numbers->len - speed->frames), <=, 1);
  for (gint i = 0; i < speed->frames - 1; i++)
    g_assert_cmpint (
        ABS (g_array_index (numbers, gint, i) * speed->per - i * speed->times), <, speed->per);
  sound = test_decode_audio ("tv.mkv");
  g_assert_cmpint (test_tone_level (sound, 0, 440) > 0.005, ==, speed->audible);
}

static void
test_picture_mask (void)
{
  g_autoptr (GArray) numbers = NULL;

  record_at (get_clip (), (CxCommand){ CX_DEC_SET_PLAYBACK_SPEED, { 0, 0, 1 } });
  numbers = test_read_frame_numbers ("tv.mkv", NULL);
  g_assert_cmpuint (numbers->len, >, 24);
  for (guint i = 0; i <= 24; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i / 12 * 12);
}

static void
test_reverse (void)
{
  g_autofree gchar *got = NULL;

  test_make_clip (352, 288, "25", 14, "-c:v ffv1 -an source.mkv");
  test_run ("for first in 7 0; do ffmpeg -nostdin -v error -i source.mkv -c:v mpeg2video -bf 2"
            " -vf \"select=between(n\\,$first\\,$first+6)\" -fps_mode passthrough"
            " -avoid_negative_ts disabled -f vob -; done > back.mpg");
  record_at ("back.mpg", (CxCommand){ CX_DEC_SET_PLAYBACK_SPEED, { 0, 1, 3, 2 } });
  got = describe_recording ();
  g_assert_cmpstr (got, ==, "13 13 13 10 10 10 7 6 6 6 3 3 3 0 0 0 ");
}

static void
test_pause_and_step (void)
{
  Host *host = screen_new (RECORDING, TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);
  const guint64 first = get_first_pts (get_clip ());

  HOST_CALL (host, CX_DEC_PAUSE_PLAYBACK, 0);
  feeder_fill (feeder);
  for (gint step = 1; step <= 4; step++) {
    HOST_CALL (host, CX_DEC_STEP_VIDEO, 0);
    feeder_run_until (feeder, "frames-shown", step);
    cx_bus_delay (host->bus, 100 * CX_MSEC);
    g_assert_cmpint (host_stat (host, "frames-shown"), ==, step);
    g_assert_cmpuint (get_shown_pts (host), ==, first + (step - 1) * FRAME_PTS);
  }
  HOST_CALL (host, CX_DEC_START_PLAYBACK, 0);
  feeder_drain (feeder);
  g_assert_cmpuint (HOST_CALL (host, CX_DEC_GET_TIMING_INFO, 0).data[0], ==, CLIP_FRAMES);
  host_free (host);
  assert_recorded (0, CLIP_FRAMES, 1, 1);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("tv.mkv")), <, 0.015);
}

static void
test_field_steps (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  g_autoptr (Feeder) feeder = NULL;

  test_run ("ffmpeg -nostdin -v error -f lavfi -i 'color=size=64x576,geq=50+100*mod(Y\\,2):128:128'"
            " -frames 3 -c:v mpeg2video -q:v 1 -flags +ilme+ildct -top 1 -f vob stripes.mpg");
  feeder = feeder_start (host, "stripes.mpg", 0);
  HOST_CALL (host, CX_DEC_PAUSE_PLAYBACK, 0);
  feeder_fill (feeder);
  for (guint field = 0; field < 2; field++) {
    g_autofree Screenshot *shot = NULL;

    HOST_CALL (host, CX_DEC_STEP_VIDEO, 1 + field);
    feeder_run_until (feeder, "frames-shown", 1);
    shot = screen_shoot (host);
    for (gint y = 100; y < 102; y++)
      assert_colour_near (screenshot_get (shot, 100, y), (50 + 100 * field) << 16 | 0x8080, 2);
  }
  g_assert_cmpint (host_stat (host, "frames-shown"), ==, 1);
}

static void
test_stop_at_pts (void)
{
  Host *host = screen_new (RECORDING, TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);

  HOST_CALL (host, CX_DEC_STOP_PLAYBACK, 0, get_first_pts (get_clip ()) + 9 * FRAME_PTS, 0);
  feeder_drain (feeder);
  host_free (host);
  assert_recorded (0, 10, 1, 1);
}

static void
test_black (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);
  const guint32 white = 0xEB8080;

  feeder_drain (feeder);
  assert_colour_near (screen_get (host, 20, 20), white, 3);
  HOST_CALL (host, CX_DEC_PAUSE_PLAYBACK, 1);
  g_assert_cmphex (screen_get (host, 20, 20), ==, SCREEN_BLACK);
  HOST_CALL (host, CX_DEC_SET_PLAYBACK_SPEED, 0, 0, ALL_PICTURES);
  HOST_CALL (host, CX_DEC_STOP_PLAYBACK, 0);
  assert_colour_near (screen_get (host, 20, 20), white, 3);
  HOST_CALL (host, CX_DEC_STOP_PLAYBACK, 1);
  g_assert_cmphex (screen_get (host, 20, 20), ==, SCREEN_BLACK);
}

static void
test_window (void)
{
  Host *host = screen_new (RECORDING, TRUE);
  g_autoptr (GArray) numbers = NULL;

  HOST_CALL (host, CX_OSD_SET_FRAMEBUFFER_WINDOW, 320, 200, 100, 60);
  feeder_play (host, get_clip ());
  g_assert_cmphex (screen_get (host, 99, 70), ==, SCREEN_BLACK);
  g_assert_cmphex (screen_get (host, 105, 59), ==, SCREEN_BLACK);
  assert_colour_near (screen_get (host, 100, 60), 0xEB8080, 3);
  host_free (host);
  numbers = test_read_frame_numbers ("tv.mkv", "crop=320:200:100:60");
  g_assert_cmpuint (numbers->len, ==, CLIP_FRAMES);
  for (guint i = 0; i < numbers->len; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i);
}

static void
test_underrun (void)
{
  Host *host = screen_new ("speed=4,output=tv.mkv", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);
  g_autoptr (GArray) numbers = NULL;
  gint expected = 0;

  feeder_send (feeder);
  cx_bus_delay (host->bus, 1500 * CX_MSEC);
  g_assert_cmpint (host_stat (host, "frames-shown"), >, 0);
  feeder_drain (feeder);
  g_assert_cmpint (host_stat (host, "decoder-underruns"), >=, 1);
  g_assert_cmpint (host_stat (host, "frames-repeated"), >, 10);
  host_free (host);

  numbers = test_read_frame_numbers ("tv.mkv", NULL);
  g_assert_cmpuint (numbers->len, >, CLIP_FRAMES + 10);
  for (guint i = 0; i < numbers->len; i++) {
    expected += g_array_index (numbers, gint, i) != expected;
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, expected);
  }
  g_assert_cmpint (expected, ==, CLIP_FRAMES - 1);
}

static void
test_requests_cease_when_full (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  g_autoptr (Feeder) feeder = NULL;

  test_run ("for i in 1 2 3 4 5 6 7 8; do cat %s; done > long.mpg", get_clip ());
  feeder = feeder_start (host, "long.mpg", 0);
  HOST_CALL (host, CX_DEC_PAUSE_PLAYBACK, 0);
  cx_bus_delay (host->bus, 40 * CX_MSEC);
  while (host_wait (host, CX_IRQ_DECODER_REQUEST, 200 * CX_MSEC))
    feeder_send (feeder);
  g_assert_cmpuint (feeder->sent, >=, 640 * 1024);
  g_assert_cmpuint (feeder->sent, <, feeder->stream->len);
  HOST_ASSERT_VIOLATION (host, "*had not asked for", feeder_send (feeder));
}

static void
test_firmware_runs_the_dma (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);
  g_autofree guint32 *block = feeder_take_block (feeder);
  const CxCommand request = HOST_CALL (host, CX_DEC_GET_XFER_INFO, 0);

  HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST,
      host_make_list (host, request.data[1], block, request.data[2]), request.data[2], 0);
  g_assert_cmpuint (host_wait (host, 1 << 20, 0), !=, 0);
  g_assert_cmphex (HOST_CALL (host, CX_DEC_GET_DMA_STATUS, 0).data[0], ==, 2);
  feeder_drain (feeder);
  g_assert_cmpint (host_stat (host, "frames-shown"), ==, CLIP_FRAMES);
}

static void
test_nonsense_requests (void)
{
  g_autoptr (Host) host = screen_new ("speed=max,fault=bad-offset@0+bad-size@0", TRUE);
  g_autoptr (Feeder) feeder = feeder_start (host, get_clip (), 0);

  feeder_send (feeder);
  for (guint word = 1; word <= 2; word++) {
    g_autofree guint32 *block = feeder_take_block (feeder);

    g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 0), !=, 0);
    g_assert_cmpuint (host_read_slot (host, CX_MAILBOX_TRANSFER_SLOT, word), >, CX_MEMORY_SIZE);
    g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 200 * CX_MSEC), ==, 0);
    host_upload (host, HOST_CALL (host, CX_DEC_GET_XFER_INFO, 0).data[1], block, FEEDER_BLOCK_SIZE);
    HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST, 0, FEEDER_BLOCK_SIZE, 0);
  }
  feeder_drain (feeder);
  g_assert_cmpint (host_stat (host, "frames-shown"), ==, CLIP_FRAMES);
}

static void
test_streaming_port (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);

  HOST_CALL (host, CX_DEC_SET_STREAM_INPUT, 1);
  HOST_CALL (host, CX_DEC_START_PLAYBACK, 0);
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 100 * CX_MSEC), ==, 0);
  HOST_CALL (host, CX_DEC_SET_STREAM_INPUT, 0);
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 100 * CX_MSEC), !=, 0);
}

static void
test_events (void)
{
  static const guint32 events[] = { 0, 3, 4, 5 };
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);

  for (gsize i = 0; i < G_N_ELEMENTS (events); i++) {
    HOST_CALL (host, CX_DEC_SET_EVENT_NOTIFICATION, events[i], 1, CX_IRQ_AUDIO_MODE, 12);
    feeder_play (host, get_clip ());
    g_assert_cmpuint (host_wait (host, CX_IRQ_AUDIO_MODE, 0), !=, 0);
    HOST_CALL (host, CX_DEC_SET_EVENT_NOTIFICATION, events[i], 0, CX_IRQ_AUDIO_MODE, G_MAXUINT32);
  }
  g_assert_cmpuint (host_read_slot (host, 12, 0), ==, CLIP_FRAMES);
  feeder_play (host, get_clip ());
  g_assert_cmpuint (host_wait (host, CX_IRQ_AUDIO_MODE, 0), ==, 0);
}

static void
make_two_tones (gboolean dual)
{
  g_autoptr (GByteArray) sound = NULL;

  test_run (
      "ffmpeg -nostdin -y -v error -f lavfi"
      " -i 'aevalsrc=0.4*sin(2*PI*500*t)|0.4*sin(2*PI*3000*t):s=48000:d=0.3' -b:a 192k t.mp2");
  sound = g_bytes_unref_to_array (test_read_file ("t.mp2"));
  /* Dual channel is coded just as stereo is, and these frames have 576 bytes. */
  for (guint at = 0; dual && at < sound->len; at += 576)
    sound->data[at + 3] |= 0x80;
  g_assert_true (g_file_set_contents ("t.mp2", (const gchar *) sound->data, sound->len, NULL));
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=size=64x64:d=0.3 -i t.mp2"
            " -c:v mpeg2video -c:a copy -f vob tones.mpg");
}

static void
test_audio_modes (gconstpointer data)
{
  /* The share of the left tone in each channel; the rest is the right tone's. */
  static const gdouble shares[5][2] = { { 1, 0 }, { 1, 1 }, { 0, 0 }, { 0.5, 0.5 }, { 0, 1 } };
  const gboolean dual = GPOINTER_TO_INT (data);

  make_two_tones (dual);
  for (guint32 mode = 0; mode < G_N_ELEMENTS (shares); mode++) {
    Host *host = screen_new (RECORDING, TRUE);
    const guint32 other = (mode + 1) % G_N_ELEMENTS (shares);
    g_autoptr (GBytes) sound = NULL;

    HOST_CALL (host, CX_DEC_SET_AUDIO_MODE, dual ? mode : other, dual ? other : mode);
    HOST_CALL (host, CX_DEC_SET_AUDIO_MODE, G_MAXUINT32, G_MAXUINT32);
    feeder_play (host, "tones.mpg");
    host_free (host);
    sound = test_decode_audio ("tv.mkv");
    for (guint channel = 0; channel < 2; channel++) {
      const gdouble share = shares[mode][channel];

      g_assert_cmpfloat_with_epsilon (test_tone_level (sound, channel, 500), 0.4 * share, 0.05);
      g_assert_cmpfloat_with_epsilon (
          test_tone_level (sound, channel, 3000), 0.4 * (1 - share), 0.05);
    }
  }
}

static void
test_vbi (void)
{
  /* A private packet with no time, and a caption on line 21. */
  const guint8 packet[9 + 55] = { 0, 0, 1, 0xBD, 0, 3 + 55, 0x80, 0, 0, 'i', 't', 'v', '0', 0, 0x80,
    0, 0, 0, 0, 0, 0, 4, 0xC8, 0xE9 };
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);
  guint32 table;
  guint32 payload;

  g_assert_true (g_file_set_contents ("vbi.bin", (const gchar *) packet, sizeof packet, NULL));
  test_run ("cat vbi.bin %s > vbi.mpg", get_clip ());
  feeder_play (host, "vbi.mpg");
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_VBI, 0), ==, 0);

  table = CX_DECODER_MEMORY + HOST_CALL (host, CX_DEC_EXTRACT_VBI, 1).data[0];
  feeder_play (host, "vbi.mpg");
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_VBI, 0), !=, 0);
  g_assert_cmpuint (cx_bus_read (host->bus, table + 4), ==, 56);
  payload = table + cx_bus_read (host->bus, table);
  for (guint i = 0; i < 55; i++)
    g_assert_cmphex (vc_card_read (host->card, payload + (i ^ 3), 1), ==, packet[9 + i]);
}

static void
test_refusals (void)
{
  g_autoptr (Host) host = screen_new ("speed=max", TRUE);

  feeder_make_clip (1280, 720, "25", 2, "-q:v 31 hd.mpg");
  HOST_ASSERT_VIOLATION (host, "*1280x720 4:2:0*", feeder_play (host, "hd.mpg"));
  feeder_make_clip (352, 288, "25", 2, "-pix_fmt yuv422p 422.mpg");
  HOST_ASSERT_VIOLATION (host, "*352x288 4:2:2*", feeder_play (host, "422.mpg"));
  g_assert_cmpint (host_stat (host, "frames-shown"), ==, 0);

  g_autoptr (Feeder) feeder G_GNUC_UNUSED = feeder_start (host, get_clip (), 0);

  HOST_ASSERT_VIOLATION (host, "*whole words*", HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST, 0, 6));
  HOST_ASSERT_VIOLATION (
      host, "*up to 65536*", HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST, 0, 65540));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/decoder/lossless", test_lossless);
  g_test_add_func ("/decoder/bottom-field-first", test_bottom_field_first);
  g_test_add_func ("/decoder/mpeg1", test_mpeg1);
  g_test_add_func ("/decoder/film-keeps-its-speed", test_film_keeps_its_speed);
  g_test_add_func ("/decoder/joined-files", test_joined_files);
  g_test_add_func ("/decoder/changing-sequence", test_changing_sequence);
  g_test_add_func ("/decoder/field-pictures", test_field_pictures);
  g_test_add_func ("/decoder/timestamp-wrap", test_timestamp_wrap);
  g_test_add_func ("/decoder/damage", test_damage);
  g_test_add_func ("/decoder/received", test_received);
  g_test_add_func ("/decoder/first-frame", test_first_frame);
  for (gsize i = 0; i < G_N_ELEMENTS (speeds); i++) {
    g_autofree gchar *path = g_strconcat ("/decoder/speed/", speeds[i].name, NULL);

    g_test_add_data_func (path, &speeds[i], test_speed);
  }
  g_test_add_func ("/decoder/picture-mask", test_picture_mask);
  g_test_add_func ("/decoder/reverse", test_reverse);
  g_test_add_func ("/decoder/pause-and-step", test_pause_and_step);
  g_test_add_func ("/decoder/field-steps", test_field_steps);
  g_test_add_func ("/decoder/stop-at-pts", test_stop_at_pts);
  g_test_add_func ("/decoder/black", test_black);
  g_test_add_func ("/decoder/window", test_window);
  g_test_add_func ("/decoder/underrun", test_underrun);
  g_test_add_func ("/decoder/requests-cease-when-full", test_requests_cease_when_full);
  g_test_add_func ("/decoder/firmware-runs-the-dma", test_firmware_runs_the_dma);
  g_test_add_func ("/decoder/nonsense-requests", test_nonsense_requests);
  g_test_add_func ("/decoder/streaming-port", test_streaming_port);
  g_test_add_func ("/decoder/events", test_events);
  g_test_add_data_func ("/decoder/audio-modes/stereo", GINT_TO_POINTER (FALSE), test_audio_modes);
  g_test_add_data_func ("/decoder/audio-modes/dual", GINT_TO_POINTER (TRUE), test_audio_modes);
  g_test_add_func ("/decoder/vbi", test_vbi);
  g_test_add_func ("/decoder/refusals", test_refusals);
  return g_test_run ();
}
