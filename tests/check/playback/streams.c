/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every kind of stream that cx2341xdec takes, and those that it refuses. */
#include "show.h"

#include "mpeg/ps.h"

#include <gst/app/gstappsrc.h>
#include <string.h>

#define FRAMES 30
#define ALL "0-29"
#define BLOCK_SIZE 65536
#define PACKET_SIZE 188

typedef struct {
  const gchar *name;
  gint width;
  gint height;
  const gchar *rate;
  const gchar *options;
} Format;

static const gchar *
plain_ps (void)
{
  return pal_clip ("plain.mpg", FRAMES, MPEG2_PS);
}

static const gchar *
plain_ts (void)
{
  return pal_clip ("plain.ts", FRAMES, MPEG2_TS);
}

static void
assert_plays (const gchar *path, const gchar *between, const gchar *numbers)
{
  g_autoptr (Show) show = show_new (FAST, "filesrc location=%s %s ! cx2341xdec", path, between);

  show_play (show);
  show_assert_saw (show, numbers);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
  g_assert_cmpuint (show->run->warnings->len, ==, 0);
}

static void
test_format (gconstpointer data)
{
  const Format *format = data;
  g_autofree gchar *output = g_strdup_printf ("-aspect 4:3 %s clip", format->options);

  test_make_clip (format->width, format->height, format->rate, FRAMES, output);

  g_autoptr (Show) show = show_new (FAST, "filesrc location=clip ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, ALL);
  g_assert_cmpint (show->height, ==, g_str_equal (format->rate, "25") ? 576 : 480);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-shown"), ==, FRAMES);
  g_assert_cmpuint (show->run->warnings->len, ==, 0);
}

static void
assert_received (const gchar *path)
{
  g_autoptr (GBytes) sent = test_read_file (path);
  g_autoptr (GBytes) received = test_read_file ("received.mpg");
  const gsize size = g_bytes_get_size (sent);

  g_assert_cmpuint (g_bytes_get_size (received), >=, size);
  g_assert_cmpuint (g_bytes_get_size (received), <, size + BLOCK_SIZE + 100);
  g_assert_cmpmem (g_bytes_get_data (received, NULL), size, g_bytes_get_data (sent, NULL), size);
}

static void
test_bytes_unchanged (void)
{
  static const gchar *const ways[] = { "", "blocksize=777 ! queue",
    "! queue ! video/mpeg,systemstream=true", "! typefind" };

  for (gsize i = 0; i < G_N_ELEMENTS (ways); i++) {
    g_autoptr (Show) show = show_new (
        FAST ",received=received.mpg", "filesrc location=%s %s ! cx2341xdec", plain_ps (), ways[i]);

    show_play (show);
    show_assert_saw (show, ALL);
    assert_received (plain_ps ());
  }
}

/* What is repacked must not depend on how it was cut up, and must satisfy FFmpeg. */
static void
test_buffer_sizes (void)
{
  static const guint sizes[] = { 13, 187, 4096, 1 << 20 };
  g_autoptr (GBytes) first = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    test_launch ("filesrc location=%s blocksize=%u ! queue ! cx2341xdec device=virtual:speed=max,"
                 "received=received.mpg",
        plain_ts (), sizes[i]);

    g_autoptr (GBytes) received = test_read_file ("received.mpg");

    if (!first)
      first = g_bytes_ref (received);
    g_assert_true (g_bytes_equal (first, received));
  }
  test_assert_decodes_cleanly ("received.mpg");

  g_autoptr (GBytes) original = test_decode_video (plain_ts (), NULL, "yuv420p");
  g_autoptr (GBytes) repacked = test_decode_video ("received.mpg", NULL, "yuv420p");

  g_assert_true (g_bytes_equal (original, repacked));
}

static void
test_sound_in_step (gconstpointer options)
{
  g_autofree gchar *output = g_strdup_printf ("%s sound", (const gchar *) options);

  test_make_clip (176, 144, "25", 35, output);
  test_launch ("filesrc location=sound ! cx2341xdec device=virtual:speed=max,output=tv.mkv "
               "show-preroll-frame=false force-aspect-ratio=false");

  g_autoptr (GBytes) audio = test_decode_audio ("tv.mkv");
  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.mkv", NULL);

  for (gint i = 0; i < 35; i++)
    g_assert_cmpint (g_array_index (numbers, gint, i), ==, i);
  g_assert_cmpfloat (test_tone_level (audio, 0, 440), >, 0.04);
  g_assert_cmpfloat (ABS (test_measure_av_offset ("tv.mkv")), <, 0.02);
}

/* Writes `path` in units of `unit` bytes, each between zeros, after `header`. */
static void
wrap (const gchar *path, gsize unit, gsize before, gsize after, const gchar *header,
    gsize header_size)
{
  g_autoptr (GBytes) bytes = test_read_file (path);
  g_autoptr (GByteArray) out = g_byte_array_new ();
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (bytes, &size);
  /* A CD sector's sync pattern and headers; as good as any other bytes for the rest. */
  static const guint8 filler[24] = { 0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0, 0, 2,
    0, 2, 1, 1, 0x62, 0x0F, 1, 1, 0x62, 0x0F };

  g_byte_array_append (out, (const guint8 *) header, header_size);
  for (gsize at = 0; at + unit <= size; at += unit) {
    g_byte_array_append (out, filler, before);
    g_byte_array_append (out, data + at, unit);
    g_byte_array_append (out, filler + 1, after);
  }
  write_bytes ("wrapped", out->data, out->len);
}

static void
test_cdxa (void)
{
  static const gchar header[44] =
      "RIFF\0\0\0\0CDXAfmt \x10\0\0\0\0\0\0\0\x11\x11XA\1\0\0\0\0\0\0\0data";

  wrap (pal_clip ("vcd.mpg", FRAMES, "-target pal-vcd"), 2324, 24, 4, header, sizeof header);
  assert_plays ("wrapped", "", ALL);
}

static void
test_204_byte_packets (void)
{
  wrap (plain_ts (), PACKET_SIZE, 0, 16, "", 0);
  assert_plays ("wrapped", "", ALL);
}

static void
test_stream_ids (void)
{
  g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (test_read_file (plain_ps ()));
  CxPsUnit unit;

  for (gsize at = 0; cx_ps_parse (bytes->data + at, bytes->len - at, &unit) == CX_PARSE_OK;
       at += unit.size) {
    if (cx_code_is_video (unit.code) || cx_code_is_audio (unit.code))
      bytes->data[at + 3] += 3;
  }
  write_bytes ("ids.mpg", bytes->data, bytes->len);
  test_launch (
      "filesrc location=ids.mpg ! cx2341xdec device=virtual:speed=max,received=received.mpg");

  g_autofree gchar *video = test_probe ("received.mpg", "v", "stream=id");
  g_autofree gchar *audio = test_probe ("received.mpg", "a", "stream=id");

  g_assert_cmpstr (video, ==, "0x1e0");
  g_assert_cmpstr (audio, ==, "0x1c0");
  assert_plays ("ids.mpg", "", ALL);
}

static void
test_programs (void)
{
  g_autoptr (TestPipeline) missing = NULL;

  test_run ("ffmpeg -v error -y -i %s -map 0:a -map 0:v -map 0:v -map 0:a -c:a copy -c:v:0 copy "
            "-c:v:1 mpeg2video -filter:v:1 trim=start_frame=20 -fps_mode passthrough "
            "-program program_num=3:st=0 -program program_num=5:st=1 "
            "-program program_num=9:st=2:st=3 -f mpegts programs.ts",
      plain_ts ());
  assert_plays ("programs.ts", "", ALL);

  g_autoptr (Show) show =
      show_new (FAST, "filesrc location=programs.ts ! cx2341xdec program-number=9");

  show_play (show);
  show_assert_saw (show, "20-29");
  missing = test_pipeline_new (
      "filesrc location=programs.ts ! cx2341xdec device=virtual program-number=4");
  test_assert_contains (test_pipeline_expect_error (missing)->message, "one of: 3, 5, 9");
}

static void
test_changing_tables (void)
{
  pal_clip ("other.ts", 20,
      MPEG2_TS " -mpegts_start_pid 0x700 -mpegts_pmt_start_pid 0x600 "
               "-mpegts_service_id 7");
  test_run ("cat %s other.ts > joined", plain_ts ());
  assert_plays ("joined", "", ALL " 0-19");
}

static void
test_demuxed (void)
{
  assert_plays (plain_ps (), "! mpegpsdemux", ALL);
  assert_plays (plain_ts (), "! tsdemux ! mpegvideoparse", ALL);
}

static void
test_still (void)
{
  pal_clip ("still.m2v", 1, "-an -c:v mpeg2video -f mpeg2video");
  assert_plays ("still.m2v", "", "0");

  /* With its end code, it needs no EOS either. */
  test_run ("printf '\\0\\0\\1\\267' >> still.m2v");

  g_autoptr (Show) show = show_new (REAL_TIME, "appsrc name=source ! cx2341xdec");
  g_autoptr (GBytes) bytes = test_read_file ("still.m2v");

  gst_app_src_push_buffer (
      GST_APP_SRC (test_pipeline_get (show->run, "source")), gst_buffer_new_wrapped_bytes (bytes));
  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 0);
}

/* Turns progressive frames into film on NTSC: every other one shows its first field again. */
static void
add_pulldown (const gchar *path)
{
  static const guint8 flags[] = { 0x82, 0x00, 0x02, 0x80 };
  g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (test_read_file (path));
  const guint8 *end = bytes->data + bytes->len;
  guint frame = 0;

  for (guint8 *at = bytes->data; (at = (guint8 *) cx_find_start_code (at, end)); at++) {
    if (at[3] == CX_CODE_EXTENSION && at[4] >> 4 == 1)
      at[5] &= ~0x08;
    else if (at[3] == CX_CODE_EXTENSION && at[4] >> 4 == 8)
      at[7] = (at[7] & ~0x82) | flags[frame++ % G_N_ELEMENTS (flags)];
  }
  write_bytes (path, bytes->data, bytes->len);
}

static void
assert_lasts (const gchar *path, const gchar *numbers, gint tv_frames)
{
  g_autoptr (Show) show = show_new (FAST ",output=tv.y4m",
      "filesrc location=%s ! cx2341xdec stop-picture=last show-preroll-frame=false", path);

  show_play (show);
  show_assert_saw (show, numbers);
  g_assert_cmpint (ABS (test_read_stat ("stats.txt", "tv-frames") - tv_frames), <=, 1);
}

static void
test_true_speed (void)
{
  test_make_clip (352, 240, "30000/1001", 24, "-aspect 4:3 -an -c:v mpeg2video -q:v 6 film.m2v");
  assert_lasts ("film.m2v", "0-23", 24);
  add_pulldown ("film.m2v");
  assert_lasts ("film.m2v", "0-23", 30);
  test_make_clip (352, 240, "24000/1001", 24, "-aspect 4:3 " MPEG2_PS " film.mpg");
  assert_lasts ("film.mpg", "0-23", 30);
}

static void
test_joined (void)
{
  pal_clip ("late.mpg", 20, MPEG2_PS " -output_ts_offset 5000");
  test_run ("cat %s late.mpg %s > joined", plain_ps (), plain_ps ());
  assert_lasts ("joined", ALL " 0-19 " ALL, 2 * FRAMES + 20);
}

static void
test_joined_norms (void)
{
  test_make_clip (352, 240, "30000/1001", 20, "-aspect 4:3 " MPEG2_PS " ntsc.mpg");
  test_run ("cat %s ntsc.mpg > joined", plain_ps ());

  g_autoptr (Show) show = show_new (FAST, "filesrc location=joined ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, ALL " 0-19");
  g_assert_cmpint (show->height, ==, 480);
}

static void
test_wrap (void)
{
  pal_clip ("wrap.ts", FRAMES, MPEG2_TS " -output_ts_offset 95441.7");
  pal_clip ("wrap.mpg", FRAMES, MPEG2_PS " -output_ts_offset 95442.6");
  assert_lasts ("wrap.ts", ALL, FRAMES);
  assert_lasts ("wrap.mpg", ALL, FRAMES);
}

static void
test_foreign_sound (gconstpointer data)
{
  const gchar *const *row = data;
  g_autofree gchar *output = g_strdup_printf ("-aspect 4:3 " MPEG2 " %s foreign", row[1]);

  test_make_clip (176, 144, "25", FRAMES, output);

  g_autoptr (Show) show = show_new (FAST, "filesrc location=foreign ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, ALL);
  test_assert_contains (only_warning (show->run), row[0]);
}

/* The warning's own command line must lead to sound. */
static void
test_sound_remedy (void)
{
  pal_clip ("IN", FRAMES, MPEG2 " -c:a ac3 -ac 6 -f vob");

  g_autoptr (TestPipeline) run =
      test_pipeline_new ("filesrc location=IN ! cx2341xdec device=virtual:speed=max");

  test_pipeline_play (run);
  test_run ("%s -nostdin -v error", strstr (only_warning (run), "ffmpeg"));
  test_launch ("filesrc location=OUT.mpg ! cx2341xdec device=virtual:speed=max,output=tv.mkv");

  g_autoptr (GBytes) audio = test_decode_audio ("tv.mkv");

  g_assert_cmpfloat (test_tone_level (audio, 0, 440), >, 0.02);
}

static void
assert_refused (const gchar *path, const gchar *reason)
{
  for (gint pushed = 0; pushed < 2; pushed++) {
    g_autoptr (TestPipeline) run =
        test_pipeline_new ("filesrc location=%s ! %s cx2341xdec device=virtual:stats=stats.txt",
            path, pushed ? "queue !" : "");
    const GError *error = test_pipeline_expect_error (run);

    g_assert_error (error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT);
    test_assert_contains (error->message, reason);
    g_assert_cmpint (test_read_stat ("stats.txt", "decoder-bytes"), ==, 0);
  }
}

static void
test_refusal (gconstpointer data)
{
  const Format *format = data;
  g_autofree gchar *output = g_strdup_printf ("%s refused", format->options);

  test_make_clip (format->width, format->height, format->rate, 5, output);
  assert_refused ("refused", format->name);
}

static void
test_no_stream (void)
{
  write_bytes ("empty", "", 0);
  assert_refused ("empty", "empty");
  test_run ("seq 100000 > text");
  assert_refused ("text", "not an MPEG");
  assert_refused ("/dev/zero", "first 16 MiB");
}

static void
test_junk_in_front (void)
{
  const gchar *const paths[] = { plain_ps (), plain_ts (),
    pal_clip ("plain.m2v", FRAMES, "-an " MPEG2) };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autofree guint32 *junk = g_new (guint32, 100000);

  for (gsize i = 0; i < 100000; i++)
    junk[i] = g_rand_int (random);
  write_bytes ("junk", junk, 399999);
  for (gsize i = 0; i < G_N_ELEMENTS (paths); i++) {
    test_run ("cat junk %s junk > damaged", paths[i]);

    g_autoptr (Show) show = show_new (FAST, "filesrc location=damaged ! cx2341xdec");

    show_play (show);
    show_assert_saw (show, ALL);
  }
}

/* Plays the given percentages of a clip of 96 frames. */
static void
assert_parts_play (
    const gchar *path, guint from, guint hole, guint hole_end, guint to, const gchar *numbers)
{
  g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (test_read_file (path));
  const guint percent = bytes->len / 100 + 1;

  g_byte_array_set_size (bytes, MIN (to * percent, bytes->len));
  g_byte_array_remove_range (bytes, hole * percent, (hole_end - hole) * percent);
  write_bytes ("damaged", bytes->data + from * percent, bytes->len - from * percent);

  g_autoptr (Show) show = show_new (FAST, "filesrc location=damaged ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, numbers);
}

static void
test_cut (gconstpointer options)
{
  g_autofree gchar *path = g_strdup_printf ("long-%08x", g_str_hash (options));

  pal_clip (path, 96, options);
  assert_parts_play (path, 15, 0, 0, 100, "2?-95");
  assert_parts_play (path, 0, 0, 0, 57, "0-5*");
  assert_parts_play (path, 0, 30, 55, 100, "0-3? ?\?-95");
  assert_parts_play (path, 0, 44, 45, 100, "0-*-95");
}

/* Whatever is hit, the card sees nothing that it must not, and the undamaged end plays. */
static void
test_random_damage (gconstpointer options)
{
  g_autofree gchar *path = g_strdup_printf ("long-%08x", g_str_hash (options));

  pal_clip (path, 96, options);
  for (gint round = 0; round < 2; round++) {
    g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (test_read_file (path));
    const guint8 *end = bytes->data + bytes->len / 2;

    /* Headers are where damage misleads, so that is where it goes. */
    for (guint8 *at = bytes->data + 20000; (at = (guint8 *) cx_find_start_code (at, end)); at++) {
      if ((at[3] == CX_CODE_PICTURE || at[3] >= CX_CODE_SEQUENCE) &&
          g_test_rand_int_range (0, 8) == 0)
        at[g_test_rand_int_range (3, 14)] ^= 1 << g_test_rand_int_range (0, 8);
    }
    write_bytes ("damaged", bytes->data, bytes->len);

    g_autoptr (Show) show = show_new (FAST, "filesrc location=damaged ! cx2341xdec");

    show_play (show);
    show_assert_saw (show, "0*-95");
  }
}

static void
test_unplayable_part (void)
{
  test_make_clip (1280, 720, "25", 3, MPEG2_PS " hd.mpg");
  test_run ("cat %s hd.mpg %s > joined", plain_ps (), plain_ps ());

  g_autoptr (Show) show = show_new (FAST, "filesrc location=joined ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, ALL " " ALL);
  test_assert_contains (only_warning (show->run), "1280x720");
}

static gint64
probe_integer (const gchar *path, const gchar *entry)
{
  g_autofree gchar *text = test_output ("ffprobe -v error -count_frames -select_streams v:0 "
                                        "-show_entries stream=%s -of csv=p=0 '%s'",
      entry, path);

  return g_ascii_strtoll (text, NULL, 10);
}

static void
assert_seeks (const gchar *path, gint64 frames)
{
  g_autoptr (Show) show = show_new (FAST, "filesrc location=\"%s\" ! cx2341xdec", path);

  show_set_state (show, GST_STATE_PAUSED);

  const gint64 duration = show_get_duration (show);
  g_autofree gchar *rate = test_probe (path, "v:0", "stream=r_frame_rate");
  gchar *slash = NULL;
  const gdouble numerator = g_ascii_strtod (rate, &slash);

  g_assert_cmpfloat_with_epsilon (
      (gdouble) duration / GST_SECOND * numerator / g_ascii_strtod (slash + 1, NULL), frames, 1.5);
  show_seek (show, 1, 0, (gint) (duration * 3 / 4 / PAL_FRAME), -1);
  g_assert_cmpint (show_get_position (show), <=, duration * 3 / 4);
  g_assert_cmpint (show_get_position (show), >, duration * 3 / 4 - (gint64) GST_SECOND);
  show_close (show);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-shown"), >, 0);
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
}

/* FFmpeg says what the file holds, and so what must become of it. */
static void
test_sample (gconstpointer path)
{
  g_autofree gchar *sound = test_probe (path, "a:0", "stream=codec_name");
  const gint64 width = probe_integer (path, "width");

  if (width == 0 || width > CX2341X_PICTURE_WIDTH) {
    assert_refused (path, width == 0 ? "no video" : "HD");
    return;
  }

  g_autoptr (TestPipeline) run = test_pipeline_new (
      "filesrc location=\"%s\" ! cx2341xdec device=virtual:speed=max,stats=stats.txt",
      (const gchar *) path);

  test_pipeline_play (run);
  g_assert_cmpint (
      test_read_stat ("stats.txt", "frames-shown"), ==, probe_integer (path, "nb_read_frames"));
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
  if (g_str_has_prefix (sound, "ac3"))
    test_assert_contains (only_warning (run), "AC-3");
  else
    g_assert_cmpuint (run->warnings->len, ==, 0);
  assert_seeks (path, test_read_stat ("stats.txt", "frames-shown"));
}

static void
add_samples (const gchar *folder)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);
  const gchar *name;

  while ((name = g_dir_read_name (dir))) {
    g_autofree gchar *test = g_strconcat ("/streams/sample/", name, NULL);

    if (g_regex_match_simple ("\\.(mpe?g|m[12]v|vob|m2ts|ts|dat)$", name, G_REGEX_CASELESS, 0))
      g_test_add_data_func_full (test, g_build_filename (folder, name, NULL), test_sample, g_free);
  }
}

static void
add (const gchar *group, const gchar *name, gconstpointer data, GTestDataFunc func)
{
  g_autofree gchar *path = g_strdup_printf ("/streams/%s/%s", group, name);

  g_test_add_data_func (g_strdelimit (path, " :", '-'), data, func);
}

static void
add_tables (void)
{
  static const Format formats[] = {
    { "mpeg1", 160, 120, "30", "-c:v mpeg1video -bf 2 -q:v 4 -c:a mp2 -ac 1 -ar 44100 -f mpeg" },
    { "vob", 720, 576, "25", "-target pal-dvd -c:a mp2 -b:a 224k -flags +ilme+ildct -top 1" },
    { "vcd", 352, 288, "25", "-target pal-vcd" },
    { "svcd", 480, 480, "30000/1001", "-target ntsc-svcd" },
    { "odd-size", 640, 426, "25", MPEG2_PS },
    { "ts-bottom-first", 720, 480, "30000/1001", MPEG2_TS " -flags +ilme+ildct -top 0" },
    { "ts-192", 352, 288, "25", MPEG2_TS " -mpegts_m2ts_mode 1" },
    { "ts-silent", 352, 288, "25", MPEG2_TS " -an" },
    { "elementary-mpeg2", 704, 576, "25", "-an " MPEG2 " -f mpeg2video" },
    { "elementary-mpeg1", 352, 240, "30000/1001", "-an -c:v mpeg1video -q:v 4 -f mpeg1video" },
    { "intra-only", 176, 144, "25", "-c:v mpeg2video -g 1 -q:v 20 -c:a mp2 -f vob" },
  };
  static const Format refusals[] = {
    { "HD", 1280, 720, "25", MPEG2_PS },
    { "4:2:2", 352, 288, "25", MPEG2_TS " -pix_fmt yuv422p" },
    { "50 frames", 352, 288, "50", MPEG2_PS },
    { "H.264", 352, 288, "25", "-c:v libx264 -c:a mp2 -f mpegts" },
    { "is H.264", 352, 288, "25", "-c:v libx264 -c:a mp2 -f vob" },
    { "video is H.264", 352, 288, "25", "-c:v libx264 -an -f h264" },
    { "no video", 16, 16, "25", "-f null - -map 2 -c:a mp2 -f vob" },
    { "Matroska", 352, 288, "25", MPEG2 " -c:a mp2 -f matroska" },
    { "MP4", 352, 288, "25", MPEG2 " -c:a mp2 -f mp4" },
    { "AVI", 352, 288, "25", MPEG2 " -c:a mp2 -f avi" },
    { "MPEG-4", 352, 288, "25", "-c:v mpeg4 -c:a mp2 -f mpegts" },
    { "H.265", 352, 288, "25", "-c:v libx265 -x265-params log-level=none -c:a mp2 -f mpegts" },
  };
  static const gchar *const sounds[][2] = { { "AC-3", "-c:a ac3 -f vob" },
    { "is AC-3", "-c:a ac3 -f mpegts" }, { "LPCM", "-c:a pcm_s16be -f vob" },
    { "AAC", "-c:a aac -f mpegts" }, { "MP3", "-c:a libmp3lame -f vob" },
    { "E-AC-3", "-c:a eac3 -f mpegts" }, { "DTS", "-c:a dca -strict experimental -f vob" },
    { "below 32 kHz", "-c:a mp2 -ar 24000 -b:a 64k -f vob" } };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    add ("format", formats[i].name, &formats[i], test_format);
  for (gsize i = 0; i < G_N_ELEMENTS (refusals); i++)
    add ("refused", refusals[i].name, &refusals[i], test_refusal);
  for (gsize i = 0; i < G_N_ELEMENTS (sounds); i++)
    add ("foreign-sound", sounds[i][0], sounds[i], test_foreign_sound);
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  add_tables ();
  g_test_add_func ("/streams/format/cdxa", test_cdxa);
  g_test_add_func ("/streams/format/ts-204", test_204_byte_packets);
  g_test_add_func ("/streams/format/still", test_still);
  g_test_add_func ("/streams/format/demuxed", test_demuxed);
  g_test_add_func ("/streams/bytes-unchanged", test_bytes_unchanged);
  g_test_add_func ("/streams/buffer-sizes", test_buffer_sizes);
  add ("sound-in-step", "ps", MPEG2_PS, test_sound_in_step);
  add ("sound-in-step", "ts", MPEG2_TS, test_sound_in_step);
  g_test_add_func ("/streams/stream-ids", test_stream_ids);
  g_test_add_func ("/streams/programs", test_programs);
  g_test_add_func ("/streams/changing-tables", test_changing_tables);
  g_test_add_func ("/streams/true-speed", test_true_speed);
  g_test_add_func ("/streams/timestamp-wrap", test_wrap);
  g_test_add_func ("/streams/foreign-sound/remedy", test_sound_remedy);
  g_test_add_func ("/streams/refused/no-stream", test_no_stream);
  g_test_add_func ("/streams/damaged/joined", test_joined);
  g_test_add_func ("/streams/damaged/joined-norms", test_joined_norms);
  g_test_add_func ("/streams/damaged/junk", test_junk_in_front);
  g_test_add_func ("/streams/damaged/unplayable-part", test_unplayable_part);
  add ("damaged", "cut-ps", MPEG2_PS, test_cut);
  add ("damaged", "cut-ts", MPEG2_TS, test_cut);
  add ("damaged", "cut-elementary", "-an " MPEG2 " -f mpeg2video", test_cut);
  add ("damaged", "random-ps", MPEG2_PS, test_random_damage);
  add ("damaged", "random-ts", MPEG2_TS, test_random_damage);
  if (test_samples_dir ())
    add_samples (test_samples_dir ());
  return test_gst_run ();
}
