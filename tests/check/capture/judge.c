/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/judge.h"

#include <string.h>

#define PCR_HZ 27000000
#define PCR_WRAP (G_GINT64_CONSTANT (300) << 33)

typedef struct {
  const JudgePids *pids;
  JudgeTs result;
  gint counters[8192];
  gint64 pcr;
  gint64 elapsed;
  gint64 table_seen[2];
} TsState;

static void
check_pcr (TsState *state, const guint8 *field)
{
  const gint64 base =
      (gint64) field[2] << 25 | field[3] << 17 | field[4] << 9 | field[5] << 1 | field[6] >> 7;
  const gint64 pcr = base * 300 + ((field[6] & 1) << 8 | field[7]);

  if (field[1] & 0x80) {
    state->result.clock_jumps++;
  } else if (state->pcr >= 0) {
    const gint64 step = (pcr - state->pcr + PCR_WRAP) % PCR_WRAP;

    g_assert_cmpint (step, >, 0);
    g_assert_cmpint (step, <=, PCR_HZ / 25);
    state->elapsed += step;
  }
  state->pcr = pcr;
  for (guint i = 0; i < 2; i++) {
    g_assert_cmpint (state->table_seen[i], >=, 0);
    g_assert_cmpint (state->elapsed - state->table_seen[i], <=, PCR_HZ / 10);
  }
}

static void
check_packet (TsState *state, const guint8 *packet)
{
  const JudgePids *pids = state->pids;
  const guint pid = (packet[1] & 0x1F) << 8 | packet[2];
  const gboolean has_payload = (packet[3] & 0x10) != 0;
  const guint field_size = packet[3] & 0x20 ? 1 + packet[4] : 0;
  const guint flags = field_size > 1 ? packet[5] : 0;
  const guint8 *payload = packet + 4 + field_size;
  gboolean has_sequence = FALSE;

  g_assert_cmphex (packet[0], ==, 0x47);
  g_assert_true (pid == 0 || pid == pids->pmt_pid || pid == pids->video_pid ||
      pid == pids->audio_pid || pid == pids->pcr_pid);
  g_assert_true (has_payload ? field_size < 184 : field_size == 184);
  if (state->counters[pid] >= 0)
    g_assert_cmpint (packet[3] & 0x0F, ==, (state->counters[pid] + has_payload) & 0x0F);
  state->counters[pid] = packet[3] & 0x0F;

  if (pid == 0 || pid == pids->pmt_pid)
    state->table_seen[pid != 0] = state->elapsed;
  if (flags & 0x10) {
    g_assert_cmpuint (pid, ==, pids->pcr_pid);
    check_pcr (state, packet + 4);
  }
  if (pid == pids->video_pid && (packet[1] & 0x40)) {
    const guint8 *video = payload + 9 + payload[8];

    has_sequence = video + 4 <= packet + TS_SIZE && memcmp (video, "\0\0\1\xB3", 4) == 0;
  }
  g_assert_cmpint ((flags & 0x40) != 0, ==, has_sequence);
  state->result.access_points += has_sequence;
}

JudgeTs
judge_ts (const gchar *path, const JudgePids *pids)
{
  g_autoptr (GBytes) bytes = test_read_file (path);
  g_autofree TsState *state = g_new0 (TsState, 1);
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (bytes, &size);

  state->pids = pids;
  state->pcr = state->table_seen[0] = state->table_seen[1] = -1;
  memset (state->counters, 0xFF, sizeof state->counters);
  g_assert_cmpuint (size % TS_SIZE, ==, 0);
  for (gsize at = 0; at < size; at += TS_SIZE)
    check_packet (state, data + at);
  state->result.seconds = (gdouble) state->elapsed / PCR_HZ;
  return state->result;
}

guint
judge_packs (const guint8 *data, gsize size)
{
  guint packs = 0;
  gsize at = 0;

  while (at < size) {
    const guint8 *p = data + at;

    g_assert_cmpuint (size - at, >=, 4);
    g_assert_cmpmem (p, 3, "\0\0\1", 3);
    g_assert_true (packs > 0 || p[3] == 0xBA);
    packs += p[3] == 0xBA;
    if (p[3] == 0xB9)
      at += 4;
    else if (p[3] == 0xBA)
      at += p[4] >> 6 == 1 ? 14 + (p[13] & 7) : 12;
    else
      at += 6 + (p[4] << 8 | p[5]);
  }
  g_assert_cmpuint (at, ==, size);
  return packs;
}

GBytes *
judge_extract (const gchar *path, const gchar *stream)
{
  test_run ("ffmpeg -nostdin -y -v error -i '%s' -map 0:%s:0 -c copy -copyinkf -f %s extracted.raw",
      path, stream, *stream == 'v' ? "mpeg2video" : "mp2");
  return test_read_file ("extracted.raw");
}

gchar *
judge_picture_types (const gchar *path)
{
  return test_output ("ffprobe -v error -select_streams v:0 -show_entries frame=pict_type"
                      " -of default=nw=1:nk=1 '%s' | tr -d '\\n'",
      path);
}

guint
judge_count_frames (const gchar *path)
{
  g_autofree gchar *types = judge_picture_types (path);

  return strlen (types);
}

GArray *
judge_frame_times (const gchar *path, const gchar *stream)
{
  g_autofree gchar *text = test_probe (path, stream, "frame=best_effort_timestamp");
  g_auto (GStrv) lines = g_strsplit (text, "\n", -1);
  GArray *times = g_array_new (FALSE, FALSE, sizeof (gint64));

  for (guint i = 0; lines[i]; i++) {
    gint64 time = 0;

    if (g_ascii_string_to_signed (lines[i], 10, G_MININT64, G_MAXINT64, &time, NULL))
      g_array_append_val (times, time);
  }
  g_assert_cmpuint (times->len, >, 1);
  return times;
}

gdouble
judge_longest_step (const gchar *path, const gchar *stream)
{
  g_autoptr (GArray) times = judge_frame_times (path, stream);
  gint64 longest = 0;

  for (guint i = 1; i < times->len; i++) {
    const gint64 step = g_array_index (times, gint64, i) - g_array_index (times, gint64, i - 1);

    g_assert_cmpint (step, >, 0);
    longest = MAX (longest, step);
  }
  return (gdouble) longest / 90000;
}

void
judge_assert_probe (
    const gchar *path, const gchar *stream, const gchar *entries, const gchar *expected)
{
  g_autofree gchar *values = g_strdelimit (test_probe (path, stream, entries), "\n", ' ');

  /* A transport stream lists each stream twice. */
  if (g_str_has_suffix (path, ".ts"))
    values[strlen (values) / 2] = '\0';
  g_assert_cmpstr (values, ==, expected);
}

void
judge_assert_same_file (const gchar *a, const gchar *b)
{
  test_run ("cmp '%s' '%s'", a, b);
}

guint
judge_count_bytes (GBytes *bytes, const gchar *pattern, gsize size)
{
  const guint8 *data = g_bytes_get_data (bytes, NULL);
  const guint8 *end = data + g_bytes_get_size (bytes);
  guint count = 0;

  for (; (data = memmem (data, end - data, pattern, size)) != NULL; data++)
    count++;
  return count;
}

void
judge_make_stream (gint frames, const gchar *options, const gchar *path)
{
  g_autofree gchar *output = g_strdup_printf (
      "-c:v mpeg2video -g 12 -bf 2 -b:v 600k -c:a mp2 -b:a 192k -f vob %s '%s'", options, path);

  test_make_clip (160, 128, "25", frames, output);
}

void
judge_make_clip (gint frames)
{
  test_make_clip (176, 128, "25", frames, "-c:v ffvhuff -c:a pcm_s16le clip.mkv");
}

void
judge_save (GBytes *bytes, const gchar *path)
{
  g_assert_true (g_file_set_contents (
      path, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes), NULL));
}

guint
judge_count_holes (const gchar *path)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  guint holes = 0;

  g_assert_cmpuint (numbers->len, >, 1);
  g_assert_cmpint (g_array_index (numbers, gint, 0), >=, 0);
  for (guint i = 1; i < numbers->len; i++) {
    const gint step = g_array_index (numbers, gint, i) - g_array_index (numbers, gint, i - 1);

    g_assert_cmpint (step, >, 0);
    holes += step > 1;
  }
  return holes;
}

guint
judge_read_source (const gchar *path)
{
  /* Five cells, at the bottom left. */
  g_autoptr (GBytes) cells =
      test_decode_video (path, "crop=iw*5/16:ih/16:0:ih*15/16,scale=10:2:flags=area", "gray");
  const guint8 *data = g_bytes_get_data (cells, NULL);
  guint first = 0;

  g_assert_cmpuint (g_bytes_get_size (cells), >, 0);
  for (gsize at = 0; at < g_bytes_get_size (cells); at += 20) {
    guint source = 0;

    for (guint cell = 0; cell < 5; cell++)
      source = source << 1 | (data[at + 2 * cell] + data[at + 2 * cell + 1] > 255);
    first = at == 0 ? source : first;
    g_assert_cmpuint (source, ==, first);
  }
  return first;
}
