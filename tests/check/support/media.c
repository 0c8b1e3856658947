/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/media.h"

#include <glib/gstdio.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define FFMPEG "ffmpeg -nostdin -y -hide_banner -v error"
#define AUDIO_RATE 48000

/* The bar code is 16 cells: white, 13 bits from the lowest up, their parity, black. Pictures are
 * read back at a size where a cell is 4x4 pixels. */
enum {
  CELLS = 16,
  NUMBER_BITS = 13,
  THUMB_WIDTH = 64,
  THUMB_HEIGHT = 32,
  THUMB_SIZE = THUMB_WIDTH * THUMB_HEIGHT,
  /* The square lies under the code, at the left, and is as high. */
  SQUARE_PIXEL = 6 * THUMB_WIDTH + 3,
};

static guint
encode_number (guint number)
{
  number &= (1u << NUMBER_BITS) - 1;
  return 1u | number << 1 | (guint) __builtin_parity (number) << (NUMBER_BITS + 1);
}

static gdouble
parse_rate (const gchar *rate)
{
  gchar *end = NULL;
  const gdouble numerator = g_ascii_strtod (rate, &end);

  return *end == '/' ? numerator / g_ascii_strtod (end + 1, NULL) : numerator;
}

static gboolean
is_marked (gint frame, gdouble rate)
{
  return frame > 0 && frame % (gint) lround (rate) == 0;
}

static void
write_file (const gchar *path, gconstpointer data, gsize size)
{
  g_assert_true (g_file_set_contents (path, data, (gssize) size, NULL));
}

static void
write_codes (const gchar *path, gdouble rate, gint frames)
{
  g_autofree guint8 *rows = g_malloc0_n (frames, 2 * CELLS);

  for (gint frame = 0; frame < frames; frame++) {
    guint8 *code = rows + frame * 2 * CELLS;

    for (gint cell = 0; cell < CELLS; cell++)
      code[cell] = encode_number (frame) >> cell & 1 ? 255 : 0;
    if (is_marked (frame, rate))
      memset (code + CELLS, 255, 2);
  }
  write_file (path, rows, frames * 2 * CELLS);
}

static void
write_sound (const gchar *path, gdouble rate, gint frames)
{
  const gint count = (gint) (frames / rate * AUDIO_RATE);
  g_autofree gint16 *samples = g_new (gint16, count);

  for (gint i = 0; i < count; i++) {
    const gdouble turn = 2 * G_PI * i / AUDIO_RATE;
    const gdouble burst = is_marked ((gint) (i * rate / AUDIO_RATE), rate) ? 0.7 : 0;

    samples[i] = GINT16_TO_LE (32767 * (0.1 * sin (440 * turn) + burst * sin (2000 * turn)));
  }
  write_file (path, samples, count * sizeof *samples);
}

void
test_make_clip (gint width, gint height, const gchar *rate, gint frames, const gchar *output)
{
  write_codes ("codes.raw", parse_rate (rate), frames);
  write_sound ("sound.raw", parse_rate (rate), frames);
  test_run (FFMPEG " -f lavfi -i testsrc2=size=%dx%d:rate=%s"
                   " -f rawvideo -pix_fmt gray -s %dx2 -r %s -i codes.raw"
                   " -f s16le -ar %d -ac 1 -i sound.raw"
                   " -filter_complex '[1]scale=%d:%d:flags=neighbor,format=yuv420p[code];"
                   "[0][code]overlay=shortest=1' -ac 2 %s",
      width, height, rate, CELLS, rate, AUDIO_RATE, width, height / 8 * 2, output);
}

static GBytes *
take_file (const gchar *path)
{
  GBytes *data = test_read_file (path);

  g_unlink (path);
  return data;
}

GBytes *
test_decode_video (const gchar *path, const gchar *filter, const gchar *pixel_format)
{
  test_run (FFMPEG " -i '%s' -map 0:v:0 -vf '%s' -fps_mode passthrough -pix_fmt %s"
                   " -f rawvideo decoded.raw",
      path, filter != NULL ? filter : "null", pixel_format);
  return take_file ("decoded.raw");
}

GBytes *
test_decode_audio (const gchar *path)
{
  test_run (FFMPEG " -i '%s' -map 0:a:0 -ar %d -ac 2 -f s16%s decoded.raw", path, AUDIO_RATE,
      G_BYTE_ORDER == G_LITTLE_ENDIAN ? "le" : "be");
  return take_file ("decoded.raw");
}

static GBytes *
decode_thumbnails (const gchar *path, const gchar *filter)
{
  g_autofree gchar *shrink = g_strdup_printf (
      "%s,scale=%d:%d:flags=area", filter != NULL ? filter : "null", THUMB_WIDTH, THUMB_HEIGHT);

  return test_decode_video (path, shrink, "gray");
}

static gint
read_number (const guint8 *thumbnail)
{
  guint code = 0;

  for (guint cell = 0; cell < CELLS; cell++)
    code |= (guint) (thumbnail[2 * THUMB_WIDTH + 4 * cell + 2] > 127) << cell;

  const guint number = code >> 1 & ((1u << NUMBER_BITS) - 1);

  return encode_number (number) == code ? (gint) number : -1;
}

GArray *
test_read_frame_numbers (const gchar *path, const gchar *filter)
{
  g_autoptr (GBytes) thumbnails = decode_thumbnails (path, filter);
  GArray *numbers = g_array_new (FALSE, FALSE, sizeof (gint));
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (thumbnails, &size);

  for (gsize offset = 0; offset < size; offset += THUMB_SIZE) {
    const gint number = read_number (data + offset);

    g_array_append_val (numbers, number);
  }
  return numbers;
}

gchar *
test_probe (const gchar *path, const gchar *stream, const gchar *entries)
{
  return g_strchomp (test_output ("ffprobe -v error -select_streams %s -show_entries %s"
                                  " -of default=noprint_wrappers=1:nokey=1 '%s'",
      stream, entries, path));
}

static gdouble
probe_number (const gchar *path, const gchar *stream, const gchar *entry)
{
  g_autofree gchar *text = test_probe (path, stream, entry);

  return parse_rate (text);
}

/* The time of each picture that begins to show the square. */
static GArray *
find_squares (const gchar *path)
{
  g_autoptr (GBytes) thumbnails = decode_thumbnails (path, NULL);
  const gdouble start = probe_number (path, "v:0", "stream=start_time");
  const gdouble rate = probe_number (path, "v:0", "stream=r_frame_rate");
  GArray *times = g_array_new (FALSE, FALSE, sizeof (gdouble));
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (thumbnails, &size);

  for (gsize frame = 1; frame < size / THUMB_SIZE; frame++) {
    const guint8 *square = data + frame * THUMB_SIZE + SQUARE_PIXEL;
    const gdouble time = start + (gdouble) frame / rate;

    if (*square > 127 && *(square - THUMB_SIZE) <= 127)
      g_array_append_val (times, time);
  }
  return times;
}

gdouble
test_measure_av_offset (const gchar *path)
{
  g_autoptr (GArray) squares = find_squares (path);
  g_autoptr (GBytes) audio = test_decode_audio (path);
  const gdouble start = probe_number (path, "a:0", "stream=start_time");
  const gint16 *samples = g_bytes_get_data (audio, NULL);
  const gint64 count = (gint64) g_bytes_get_size (audio) / 4;
  gdouble worst = 0;
  guint measured = 0;

  for (guint i = 0; i < squares->len; i++) {
    const gint64 centre = llround ((g_array_index (squares, gdouble, i) - start) * AUDIO_RATE);
    gint64 sample = MAX (centre - AUDIO_RATE / 2, 0);

    while (sample < count && ABS (samples[2 * sample]) < 32767 / 4)
      sample++;
    /* The very last square may have come after the sound had ended. */
    if (sample == count && centre + AUDIO_RATE / 10 > count)
      continue;
    measured++;
    if (ABS (sample - centre) > fabs (worst))
      worst = (gdouble) (sample - centre);
  }
  g_assert_cmpuint (measured, >, 0);
  return worst / AUDIO_RATE;
}

gdouble
test_measure_psnr (const gchar *path, const gchar *clip)
{
  const gint width = (gint) probe_number (path, "v:0", "stream=width");
  const gint height = (gint) probe_number (path, "v:0", "stream=height");
  const gsize frame_size = (gsize) width * height * 3 / 2;
  g_autofree gchar *scale = g_strdup_printf ("scale=%d:%d", width, height);
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  g_autoptr (GBytes) recorded = test_decode_video (path, NULL, "yuv420p");
  g_autoptr (GBytes) original = test_decode_video (clip, scale, "yuv420p");
  guint64 squared_error = 0;

  g_assert_cmpuint (numbers->len, >, 0);
  for (guint frame = 0; frame < numbers->len; frame++) {
    const gint number = g_array_index (numbers, gint, frame);

    g_assert_cmpint (number, >=, 0);
    g_assert_cmpuint ((number + 1) * frame_size, <=, g_bytes_get_size (original));

    const guint8 *got = (const guint8 *) g_bytes_get_data (recorded, NULL) + frame * frame_size;
    const guint8 *want = (const guint8 *) g_bytes_get_data (original, NULL) + number * frame_size;

    for (gsize i = 0; i < frame_size; i++)
      squared_error += (got[i] - want[i]) * (got[i] - want[i]);
  }
  return 10 * log10 (255.0 * 255 * numbers->len * (gdouble) frame_size / (gdouble) squared_error);
}

void
test_assert_decodes_cleanly (const gchar *path)
{
  g_auto (TestRun) run =
      test_try ("ffmpeg -nostdin -v warning -xerror -err_detect +crccheck+explode"
                " -i '%s' -map '0:v?' -map '0:a?' -f null -",
          path);
  /* It says this of the navigation packets of every DVD stream, its own included. */
  g_autoptr (GRegex) harmless =
      g_regex_new (".*start time for stream 0 is not set.*\n", 0, 0, NULL);
  g_autofree gchar *complaints = g_regex_replace_literal (harmless, run.err, -1, 0, "", 0, NULL);

  g_assert_cmpstr (complaints, ==, "");
  g_assert_cmpint (run.status, ==, 0);
}

gdouble
test_tone_level (GBytes *audio, guint channel, gdouble frequency)
{
  /* In tenths of a second, so that a jump in phase does not cancel the tone out. */
  const gsize window = AUDIO_RATE / 10;
  const gsize windows = g_bytes_get_size (audio) / 4 / window;
  const gint16 *samples = g_bytes_get_data (audio, NULL);
  gdouble sum = 0;

  g_assert_cmpuint (windows, >, 0);
  for (gsize first = 0; first < windows * window; first += window) {
    gdouble real = 0;
    gdouble imaginary = 0;

    for (gsize i = 0; i < window; i++) {
      const gdouble angle = 2 * G_PI * frequency * (gdouble) i / AUDIO_RATE;

      real += samples[2 * (first + i) + channel] * cos (angle);
      imaginary += samples[2 * (first + i) + channel] * sin (angle);
    }
    sum += 2 * hypot (real, imaginary) / (gdouble) window / 32768;
  }
  return sum / (gdouble) windows;
}
