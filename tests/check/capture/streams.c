/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cutting and repacking streams from FFmpeg and from the sample files, without a card. */
#include "capture/convert.h"
#include "capture/judge.h"
#include "mpeg/pack-reader.h"
#include "vbi/ivtv-packet.h"

#include <string.h>

static void
convert_file (const gchar *from, const gchar *pattern, const CxTsProgram *program, const gchar *to)
{
  g_autoptr (GBytes) input = test_read_file (from);
  g_autoptr (GBytes) output = convert (input, pattern, program, 70000);

  judge_save (output, to);
}

static const CxTsProgram usual_program = { 256, 257, 256, 4096, 1 };

static void
assert_split_makes_no_difference (const gchar *path)
{
  static const gint pieces[] = { 3, 200, 5000, 1 << 20 };
  g_autoptr (GBytes) input = test_read_file (path);
  g_autoptr (GBytes) whole = convert (input, "k", &usual_program, G_MAXINT - 1);

  for (guint i = 0; i < G_N_ELEMENTS (pieces); i++) {
    g_autoptr (GBytes) ps = convert (input, "k", NULL, pieces[i]);
    g_autoptr (GBytes) ts = convert (input, "k", &usual_program, pieces[i]);

    g_assert_true (g_bytes_equal (ps, input));
    g_assert_true (g_bytes_equal (ts, whole));
  }
}

static gchar *
stated_times (const gchar *path, const gchar *stream)
{
  return test_output ("ffprobe -v error -fflags +nofillin -select_streams %s -show_entries"
                      " packet=pts,dts -of default=nw=1 '%s'",
      stream, path);
}

static void
assert_repacks (const gchar *path)
{
  assert_split_makes_no_difference (path);
  convert_file (path, "k", &usual_program, "out.ts");
  g_assert_cmpuint (judge_ts ("out.ts", JUDGE_USUAL_PIDS).access_points, >, 0);
  for (const gchar *const *stream = (const gchar *const[]){ "v", "a", NULL }; *stream; stream++) {
    g_autoptr (GBytes) before = judge_extract (path, *stream);
    g_autoptr (GBytes) after = judge_extract ("out.ts", *stream);
    g_autofree gchar *times_before = stated_times (path, *stream);
    g_autofree gchar *times_after = stated_times ("out.ts", *stream);

    g_assert_true (g_bytes_equal (before, after));
    g_assert_cmpstr (times_before, ==, times_after);
  }
}

static void
test_repack (gconstpointer options)
{
  judge_make_stream (60, options, "in.mpg");
  assert_repacks ("in.mpg");
  test_assert_decodes_cleanly ("out.ts");
}

static void
test_repack_sample (gconstpointer name)
{
  g_autofree gchar *path = g_build_filename (test_samples_dir (), name, NULL);

  assert_repacks (path);
}

static void
test_pcr_pids (void)
{
  judge_make_stream (40, "", "in.mpg");
  for (guint pcr = 100; pcr <= 102; pcr++) {
    convert_file ("in.mpg", "k", &(CxTsProgram){ 100, 101, pcr, 50, 7 }, "out.ts");
    judge_ts ("out.ts", &(JudgePids){ 100, 101, pcr, 50 });

    g_autofree gchar *program = test_output (
        "ffprobe -v error -show_entries program=program_num,pmt_pid,pcr_pid -of csv=p=0 out.ts");
    g_autofree gchar *expected = g_strdup_printf ("7,50,%u", pcr);
    test_assert_contains (program, expected);
  }
}

static void
test_clock_jump (void)
{
  judge_make_stream (40, "", "in.mpg");
  test_run ("cat in.mpg in.mpg >twice.mpg");
  convert_file ("twice.mpg", "k", &usual_program, "out.ts");
  g_assert_cmpuint (judge_ts ("out.ts", JUDGE_USUAL_PIDS).clock_jumps, ==, 1);
}

static void
assert_frames (const gchar *path, guint gaps, gint last)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);

  g_assert_cmpuint (judge_count_holes (path), ==, gaps);
  g_assert_cmpint (g_array_index (numbers, gint, numbers->len - 1), ==, last);
}

static void
test_cut (gconstpointer options)
{
  g_autofree gchar *closed =
      g_strconcat ("-flags +cgop -sc_threshold 1000000000 -g 13 ", options, NULL);

  judge_make_stream (130, closed, "in.mpg");
  for (guint ts = 0; ts < 2; ts++) {
    const gchar *path = ts ? "out.ts" : "out.mpg";

    convert_file ("in.mpg", "kkkd", ts ? &usual_program : NULL, path);
    test_assert_decodes_cleanly (path);
    assert_frames (path, 0, 38);
    g_autoptr (GBytes) sound = test_decode_audio (path);
    g_assert_cmpfloat_with_epsilon (g_bytes_get_size (sound) / (4 * 48000.0), 39 / 25.0, 0.04);

    /* The splicer asks only about GOPs at which it could resume. */
    convert_file ("in.mpg", "kkddk", ts ? &usual_program : NULL, path);
    test_assert_decodes_cleanly (path);
    assert_frames (path, 1, 129);
    g_assert_cmpfloat (judge_longest_step (path, "v"), >, 1);

    convert_file ("in.mpg", "kkddjk", ts ? &usual_program : NULL, path);
    test_assert_decodes_cleanly (path);
    assert_frames (path, 1, 129);
    g_assert_cmpfloat (judge_longest_step (path, "v"), <, 0.8);
    g_assert_cmpfloat (judge_longest_step (path, "a"), <, 0.9);
  }
  g_assert_cmpuint (judge_ts ("out.ts", JUDGE_USUAL_PIDS).clock_jumps, ==, 0);

  g_autoptr (GBytes) ps = test_read_file ("out.mpg");
  g_assert_cmpuint (judge_packs (g_bytes_get_data (ps, NULL), g_bytes_get_size (ps)), >, 0);
}

/* Wherever the input breaks off, no picture or sound frame is left half done. */
static void
test_break (gconstpointer options)
{
  g_autofree gchar *all =
      g_strconcat ("-flags +cgop -sc_threshold 1000000000 -g 4 -qmax 1 -qmin 1 ", options, NULL);

  judge_make_stream (300, all, "in.mpg");
  g_autoptr (GBytes) input = test_read_file ("in.mpg");
  for (guint ts = 0; ts < 2; ts++) {
    const gchar *path = ts ? "out.ts" : "out.mpg";
    g_autoptr (GBytes) output =
        convert_with_breaks (input, ts ? &usual_program : NULL, g_bytes_get_size (input) / 12);

    judge_save (output, path);
    test_assert_decodes_cleanly (path);
    g_assert_cmpuint (judge_count_holes (path), >, 8);
    g_assert_cmpuint (judge_count_frames (path), >, 200);
  }
  judge_ts ("out.ts", JUDGE_USUAL_PIDS);
}

static void
test_open_gop (void)
{
  judge_make_stream (80, "", "in.mpg");
  convert_file ("in.mpg", "kkddk", NULL, "out.mpg");

  g_autoptr (GBytes) video = judge_extract ("out.mpg", "v");
  const guint8 *p = g_bytes_get_data (video, NULL);
  const guint8 *end = p + g_bytes_get_size (video);
  guint broken = 0;
  for (; (p = memmem (p, end - p, "\0\0\1\xB8", 4)) != NULL; p++)
    broken += (p[7] & 0x20) != 0;
  g_assert_cmpuint (broken, ==, 1);
}

static void
test_damage (void)
{
  judge_make_stream (30, "", "in.mpg");
  g_autoptr (GBytes) good = test_read_file ("in.mpg");
  const gsize size = g_bytes_get_size (good);

  for (guint round = 0; round < 200; round++) {
    guint8 *data = g_memdup2 (g_bytes_get_data (good, NULL), size);
    g_autoptr (GBytes) bad = g_bytes_new_take (data, size - g_test_rand_int_range (0, 3000));

    for (guint i = 0; i < 40; i++) {
      const gsize header = g_test_rand_int_range (0, size / 2048) * 2048;
      const gsize at = g_test_rand_int_range (0, size - 4);

      data[header + g_test_rand_int_range (0, 40)] = g_test_rand_int ();
      memcpy (data + at, (guint8[]){ 0, 0, 1, g_test_rand_int_range (0xB3, 0xE1) }, 4);
    }
    g_autoptr (GBytes) same = convert (bad, "k", NULL, 9000);
    g_autoptr (GBytes) ts = convert (bad, "kdjdkdj", &usual_program, 9000);
    g_assert_true (g_bytes_equal (same, bad));
    g_assert_cmpuint (g_bytes_get_size (ts) % TS_SIZE, ==, 0);
  }
}

static void
test_no_packs (void)
{
  const gsize size = 5 * CX_MAX_PACK_SIZE;
  g_autoptr (GBytes) zeros = g_bytes_new_take (g_malloc0 (size), size);
  g_autoptr (GBytes) same = convert (zeros, "k", NULL, 100000);

  g_assert_true (g_bytes_equal (same, zeros));
}

static void
test_start_codes (void)
{
  for (gsize size = 4; size < 210; size++) {
    for (gsize at = 0; at + 3 <= size; at++) {
      g_autofree guint8 *data = g_malloc0 (size);

      data[at + 2] = 1;
      const guint8 *expected = at + 3 < size ? data + at : NULL;
      g_assert_true (cx_find_start_code (data, data + size) == expected);
      g_assert_true (cx_find_start_code_portable (data, data + size) == expected);
    }
  }
}

static void
test_vbi_payload (void)
{
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];
  Cx2341xVbiLine back[CX2341X_VBI_MAX_LINES];
  guint8 out[CX_VBI_MAX_PACK_SIZE];

  memset (lines, 0, sizeof lines);
  memset (back, 0, sizeof back);
  for (guint i = 0; i < CX2341X_VBI_MAX_LINES; i++) {
    lines[i].service = CX2341X_VBI_TELETEXT;
    lines[i].field = i / 18;
    lines[i].line = 6 + i % 18;
    memset (lines[i].data, i + 1, sizeof lines[i].data);
  }
  for (guint count = 0; count <= CX2341X_VBI_MAX_LINES; count++) {
    const gsize size = cx_vbi_pack (lines, count, out);

    g_assert_cmpmem (out, 4, count == 36 ? "ITV0" : "itv0", 4);
    g_assert_cmpuint (size % 4, ==, 0);
    g_assert_cmpuint (cx_vbi_unpack (out, size, back), ==, count);
    g_assert_cmpmem (back, count * sizeof *back, lines, count * sizeof *lines);
    g_assert_cmpuint (cx_vbi_unpack (out, size - 4, back), ==, MAX (count, 1) - 1);
  }

  /* Line 21 of the first field, byte for byte as in docs/hardware/core-and-encoder.md, 10.3. */
  const Cx2341xVbiLine caption = { CX2341X_VBI_CAPTION, 0, 21, { 0xC1, 0xC2 } };
  static const gchar expected[] = "\0\0\1\xBD\0\x42\x84\x80\x07\x21\0\1\0\3\xFF\xFF"
                                  "itv0\0\x80\0\0\0\0\0\0\4\xC1\xC2";
  g_assert_cmpuint (cx_vbi_write_pack (&caption, 1, 0, 1, 1, out), ==, 88);
  g_assert_cmpmem (out + 13, 3, "\xFA\xFF\xFF", 3);
  g_assert_cmpmem (out + 16, sizeof expected - 1, expected, sizeof expected - 1);
}

int
main (int argc, char **argv)
{
  static const gchar wrap[] = "-output_ts_offset 95442";
  static const gchar mpeg1[] = "-c:v mpeg1video -f mpeg";

  test_init (&argc, &argv);
  g_test_add_func ("/start-codes", test_start_codes);
  g_test_add_data_func ("/repack/mpeg2", "", test_repack);
  g_test_add_data_func ("/repack/mpeg1", mpeg1, test_repack);
  g_test_add_data_func ("/repack/dvd", "-f dvd", test_repack);
  g_test_add_data_func ("/repack/wrap", wrap, test_repack);
  g_test_add_func ("/repack/pcr-pids", test_pcr_pids);
  g_test_add_func ("/repack/clock-jump", test_clock_jump);
  if (test_samples_dir ()) {
    g_test_add_data_func ("/repack/sample-vcd", "vcd-pal.mpg", test_repack_sample);
    g_test_add_data_func ("/repack/sample-mono", "mpeg1-ps-160x120-mono.mpg", test_repack_sample);
  }
  g_test_add_data_func ("/cut/mpeg2", "", test_cut);
  g_test_add_data_func ("/cut/mpeg1", mpeg1, test_cut);
  g_test_add_data_func ("/cut/wrap", wrap, test_cut);
  g_test_add_data_func ("/break/mpeg2", "", test_break);
  g_test_add_data_func ("/break/mpeg1", mpeg1, test_break);
  g_test_add_func ("/cut/open-gop", test_open_gop);
  g_test_add_func ("/damage/random", test_damage);
  g_test_add_func ("/damage/no-packs", test_no_packs);
  g_test_add_func ("/vbi/payload", test_vbi_payload);
  return g_test_run ();
}
