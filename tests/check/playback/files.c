/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding the way in large files, and reading streams that start anywhere. No card is involved. */
#include "playback/stream/index.h"
#include "support/media.h"

#include <string.h>

#define FRAME (G_GINT64_CONSTANT (1000000000) / 25)
#define GOP 12
#define VIDEO "-c:v mpeg2video -g 12 -bf 2 -sc_threshold 1000000000 "
/* 20 kB a frame, most of it stuffing, which is quick to make. */
#define BULKY VIDEO "-b:v 4M -minrate 4M -maxrate 4M -bufsize 1835k "

typedef struct {
  GBytes *bytes;
  guint64 read;
  guint64 failing_from; /* of `read`; 0 for never */
} Disk;

static GBytes *
read_disk (guint64 offset, gsize size, gpointer user_data, GError **error)
{
  Disk *disk = user_data;
  const gsize total = g_bytes_get_size (disk->bytes);

  if (disk->failing_from > 0 && disk->read >= disk->failing_from) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_IO, "The disk has failed.");
    return NULL;
  }
  offset = MIN (offset, total);
  size = MIN (size, total - offset);
  disk->read += size;
  return g_bytes_new_from_bytes (disk->bytes, offset, size);
}

static void
make (const gchar *path, gint frames, const gchar *options)
{
  test_run ("ffmpeg -v error -y -f lavfi -i testsrc2=size=64x48:rate=25 -f lavfi -i sine=r=48000 "
            "-t %d.%02d %s %s",
      frames / 25, frames % 25 * 4, options, path);
}

/* The index must agree with reading the whole file, which is what playing it does. */
static void
assert_index_is_right (const gchar *path, gint frames, gdouble largest_share)
{
  g_autoptr (GBytes) bytes = test_read_file (path);
  Disk disk = { .bytes = bytes };
  Cx2341xFile *file = cx2341x_file_new (g_bytes_get_size (bytes), 0, read_disk, &disk);
  gint64 duration = 0;

  g_assert_true (cx2341x_file_get_duration (file, &duration, NULL));
  g_assert_cmpint (ABS (duration - frames * FRAME), <, FRAME);
  g_test_message ("the survey read %" G_GUINT64_FORMAT " of %" G_GSIZE_FORMAT " bytes", disk.read,
      g_bytes_get_size (bytes));
  g_assert_cmpfloat (disk.read, <, largest_share * (gdouble) g_bytes_get_size (bytes));

  g_autoptr (CxScanner) scanner = cx_scanner_new (cx_file_get_source (file), NULL, G_MAXUINT64);
  guint checked = 0;

  for (CxFrame *frame; cx_scanner_next (scanner, &frame, NULL) && frame; cx_frame_free (frame)) {
    const CxEntryPoint *entry = NULL;
    const CxEntryPoint *next = NULL;

    if (frame->type != CX_FRAME_I || g_test_rand_int_range (0, 4) != 0)
      continue;
    g_assert_true (cx_file_find (file, frame->time + FRAME / 2, &entry, &next, NULL));
    g_assert_cmpuint (entry->offset, ==, frame->offset);
    g_assert_cmpint (ABS (entry->time - frame->time), <, FRAME / 2);
    g_assert_true (!next || next->time - entry->time < (GOP + 1) * FRAME);
    checked++;
  }
  g_assert_cmpuint (checked, >, 0);
  cx2341x_file_free (file);
}

static void
test_large (gconstpointer format)
{
  g_autofree gchar *options = g_strconcat (BULKY, format, NULL);

  make ("large", 3000, options);
  assert_index_is_right ("large", 3000, 0.3);
}

static void
test_joined (void)
{
  make ("one", 1200, BULKY "-c:a mp2 -f vob -output_ts_offset 95420");
  make ("two", 600, BULKY "-c:a mp2 -f vob -output_ts_offset 7000");
  test_run ("cat one two one > joined");
  assert_index_is_right ("joined", 3000, 0.5);
}

static void
test_no_time_codes (void)
{
  make ("bare", 600, BULKY "-an -f mpeg2video");

  g_autoptr (GByteArray) bytes = g_bytes_unref_to_array (test_read_file ("bare"));
  const guint8 *end = bytes->data + bytes->len;

  for (guint8 *at = bytes->data; (at = (guint8 *) cx_find_start_code (at, end)); at++) {
    if (at[3] == CX_CODE_GOP) {
      memcpy (at + 4, (guint8[]){ 0, 0x08, 0 }, 3);
      at[7] &= 0x7F;
    }
  }
  g_assert_true (g_file_set_contents ("bare", (const gchar *) bytes->data, bytes->len, NULL));
  assert_index_is_right ("bare", 600, 2);
}

static void
test_failing_disk (void)
{
  make ("small", 100, BULKY "-c:a mp2 -f vob");

  g_autoptr (GBytes) bytes = test_read_file ("small");
  g_autoptr (GError) error = NULL;
  Disk disk = { .bytes = bytes, .failing_from = 1000000 };
  Cx2341xFile *file = cx2341x_file_new (g_bytes_get_size (bytes), 0, read_disk, &disk);
  gint64 duration = 0;

  g_assert_false (cx2341x_file_get_duration (file, &duration, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_IO);
  disk.failing_from = 0;
  g_assert_true (cx2341x_file_get_duration (file, &duration, NULL));
  g_assert_cmpint (duration, ==, 100 * FRAME);
  cx2341x_file_free (file);
}

static GPtrArray *
read_frames (GBytes *bytes)
{
  Disk disk = { .bytes = bytes };
  const CxSource source = { g_bytes_get_size (bytes), 0, read_disk, &disk };
  g_autoptr (CxScanner) scanner = cx_scanner_new (&source, NULL, G_MAXUINT64);
  GPtrArray *frames = g_ptr_array_new_with_free_func ((GDestroyNotify) cx_frame_free);

  for (CxFrame *frame; cx_scanner_next (scanner, &frame, NULL) && frame;)
    g_ptr_array_add (frames, frame);
  return frames;
}

/* Wherever it starts, at most two GOPs are lost, and the frames after them come out whole. */
static void
test_any_start (gconstpointer format)
{
  g_autofree gchar *options = g_strconcat (VIDEO "-q:v 2 -s 176x144 ", format, NULL);

  make ("whole", 100, options);

  g_autoptr (GBytes) bytes = test_read_file ("whole");
  g_autoptr (GPtrArray) all = read_frames (bytes);

  g_assert_cmpuint (all->len, ==, 100);
  for (gint round = 0; round < 100; round++) {
    const gsize start = g_test_rand_int_range (1, (gint) g_bytes_get_size (bytes) / 2);
    g_autoptr (GBytes) rest =
        g_bytes_new_from_bytes (bytes, start, g_bytes_get_size (bytes) - start);
    g_autoptr (GPtrArray) frames = read_frames (rest);
    guint after_start = 0;

    for (guint i = 0; i < all->len; i++)
      after_start += ((const CxFrame *) all->pdata[i])->offset >= start;
    g_assert_cmpuint (frames->len + 2 * GOP, >=, after_start);
    g_assert_cmpint (((const CxFrame *) frames->pdata[0])->type, ==, CX_FRAME_I);
    for (guint i = 1; i < frames->len; i++) {
      const GByteArray *got = ((const CxFrame *) frames->pdata[frames->len - i])->data;
      const GByteArray *wanted = ((const CxFrame *) all->pdata[all->len - i])->data;

      g_assert_cmpmem (got->data, got->len, wanted->data, wanted->len);
    }
  }
}

/* A steady tone repeats its bytes, false sync words included. */
static void
test_sound_anywhere (void)
{
  static const gchar *const rows[][2] = { { "mp2 -b:a 384k -f mp2", NULL },
    { "mp2 -b:a 64k -f mp2", NULL }, { "mp2 -ar 24000 -f mp2", "MPEG-2 audio below 32 kHz" },
    { "libmp3lame -q:a 2 -f mp2", "MP3" }, { "aac -f adts", "AAC" } };

  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++) {
    test_run (
        "ffmpeg -v error -y -f lavfi -i sine=500:r=48000:d=3 -ac 2 -c:a %s sound", rows[i][0]);

    g_autoptr (GBytes) bytes = test_read_file ("sound");
    const guint8 *data = g_bytes_get_data (bytes, NULL);
    guint verdicts = 0;

    for (gsize at = 0; at + 2000 < g_bytes_get_size (bytes); at += 7) {
      CxAudioFormat format;

      if (cx_audio_probe (data + at, 2000, &format)) {
        g_assert_cmpstr (format.foreign, ==, rows[i][1]);
        verdicts++;
      }
    }
    g_assert_cmpuint (verdicts, >, g_bytes_get_size (bytes) / 7 / 3);
  }
}

int
main (int argc, char **argv)
{
  static const gchar *const formats[][2] = { { "ps", "-c:a mp2 -f vob" },
    { "ts", "-c:a mp2 -f mpegts" }, { "elementary", "-an -f mpeg2video" } };

  test_init (&argc, &argv);
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *large = g_strconcat ("/files/large/", formats[i][0], NULL);
    g_autofree gchar *any_start = g_strconcat ("/files/any-start/", formats[i][0], NULL);

    g_test_add_data_func (large, formats[i][1], test_large);
    g_test_add_data_func (any_start, formats[i][1], test_any_start);
  }
  g_test_add_func ("/files/large/joined", test_joined);
  g_test_add_func ("/files/large/no-time-codes", test_no_time_codes);
  g_test_add_func ("/files/failing-disk", test_failing_disk);
  g_test_add_func ("/files/sound-anywhere", test_sound_anywhere);
  return g_test_run ();
}
