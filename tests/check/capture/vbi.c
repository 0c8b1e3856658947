/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The virtual card's captions and teletext, followed to each of the outputs. */
#include "capture/take.h"

#include <libzvbi.h>
#include <string.h>

#define CAPTION_FRAMES "max-duration=2100000000"

static gboolean
is_text (const guint8 *pair)
{
  return (pair[0] & 0x7F) >= ' ';
}

/* Keeps the letters of a CEA-608 pair, if it has any, after checking their parity. */
static void
add_letters (GString *text, const guint8 *pair)
{
  for (guint i = 0; i < 2 && is_text (pair); i++) {
    g_assert_cmpint (__builtin_parity (pair[i]), ==, 1);
    g_string_append_c (text, (gchar) (pair[i] & 0x7F));
  }
}

/* The letters in those triplets of `take` whose first byte, under `mask`, is `kind`. */
static void
assert_triplets_say (const Take *take, guint8 mask, guint8 kind, const gchar *expected)
{
  g_autoptr (GBytes) bytes = take_join (take, 0, take->samples->len);
  g_autoptr (GString) text = g_string_new (NULL);
  const guint8 *data = g_bytes_get_data (bytes, NULL);

  g_assert_cmpuint (g_bytes_get_size (bytes) % 3, ==, 0);
  for (gsize at = 0; at < g_bytes_get_size (bytes); at += 3) {
    if ((data[at] & mask) == kind)
      add_letters (text, data + at + 1);
  }
  test_assert_contains (text->str, expected);
}

static void
test_s334 (gconstpointer board)
{
  g_autoptr (Take) take =
      take_new ("cx2341xvbisrc " CARD ",board=%s " CAPTION_FRAMES, (const gchar *) board);

  take_pull_all (take);
  take_assert_no_warning (take);
  g_assert_cmpstr (gst_structure_get_string (take_get_caps (take, 0), "format"), ==, "s334-1a");
  g_assert_cmpuint (take->samples->len, ==, 63);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  g_assert_cmpfloat_with_epsilon (take_get_gap (take, 30), 0, 0.001);
  assert_triplets_say (take, 0x80, 0x80, JUDGE_FIRST_FIELD_TEXT);
  assert_triplets_say (take, 0x80, 0, JUDGE_SECOND_FIELD_TEXT);
}

static void
test_cc_data (gconstpointer converter)
{
  g_autoptr (Take) take = take_new ("cx2341xvbisrc " CARD " " CAPTION_FRAMES
                                    " %s ! closedcaption/x-cea-708,format=cc_data",
      (const gchar *) converter);

  take_pull_all (take);
  take_assert_no_warning (take);
  assert_triplets_say (take, 0xFF, 0xFC, JUDGE_FIRST_FIELD_TEXT);
  assert_triplets_say (take, 0xFF, 0xFD, JUDGE_SECOND_FIELD_TEXT);
}

/* FFmpeg's caption decoder follows the control codes, as a television would. */
static void
test_pairs (void)
{
  test_launch ("cx2341xvbisrc " CARD " " CAPTION_FRAMES
               " ! closedcaption/x-cea-608,format=raw ! filesink location=pairs");
  g_autofree gchar *subtitles = test_output (
      "{ printf 'Scenarist_SCC V1.0\\n\\n'; od -An -v -tx1 -w60 pairs | "
      "sed -E 's/ (..) (..)/\\1\\2 /g' | awk '{ printf \"00:00:0%%d:00\\t%%s\\n\\n\", NR, $0 }';"
      "} >a.scc; ffmpeg -nostdin -v error -i a.scc -f srt -");

  test_assert_contains (subtitles, JUDGE_FIRST_FIELD_TEXT);
}

/* In a process of its own, because cc708overlay leaks. */
static void
test_overlay (void)
{
  test_run (
      "ASAN_OPTIONS=detect_leaks=0 gst-launch-1.0 cx2341xvbisrc " CARD
      " max-duration=500000000 ! queue ! overlay.cc_sink "
      "cx2341xvideosrc device=virtual max-duration=500000000 "
      "! video/x-raw,width=176,height=128 ! cc708overlay name=overlay ! filesink location=out");

  g_autoptr (GBytes) frames = test_read_file ("out");
  g_assert_cmpuint (g_bytes_get_size (frames), ==, 15 * 176 * 128 * 3 / 2);
}

static void
assert_page_says (const gchar *board, guint page, const gchar *expected)
{
  test_launch ("cx2341xvbisrc " CARD ",board=%s input=svideo1 norm=pal max-duration=400000000 "
               "! teletextdec page=%u ! text/x-raw,format=utf-8 ! filesink location=page",
      board, page);

  g_autoptr (GBytes) text = test_read_file ("page");
  g_assert_cmpuint (judge_count_bytes (text, expected, strlen (expected)), >, 0);
}

static void
test_teletext (gconstpointer board)
{
  assert_page_says (board, 100, JUDGE_FIRST_FIELD_TEXT);
  assert_page_says (board, 101, JUDGE_SECOND_FIELD_TEXT);
}

/* libzvbi slices the waveforms. Returns the letters of all captions in the first field, or of all
 * teletext rows. */
static GString *
slice (const Take *take, gboolean is_50hz)
{
  GString *text = g_string_new (NULL);
  vbi_raw_decoder decoder;
  gint width = 0;
  gint height = 0;

  gst_structure_get_int (take_get_caps (take, 0), "width", &width);
  gst_structure_get_int (take_get_caps (take, 0), "height", &height);
  g_assert_cmpint (height, ==, is_50hz ? 36 : 24);
  vbi_raw_decoder_init (&decoder);
  decoder.scanning = is_50hz ? 625 : 525;
  decoder.sampling_format = VBI_PIXFMT_YUV420;
  decoder.sampling_rate = 27000000;
  decoder.bytes_per_line = GST_ROUND_UP_4 (width);
  decoder.offset = 248;
  decoder.start[0] = is_50hz ? 6 : 10;
  decoder.start[1] = is_50hz ? 318 : 273;
  decoder.count[0] = decoder.count[1] = height / 2;
  decoder.synchronous = TRUE;
  g_assert_cmpuint (vbi_raw_decoder_add_services (
                        &decoder, is_50hz ? VBI_SLICED_TELETEXT_B : VBI_SLICED_CAPTION_525, 0),
      !=, 0);

  for (guint frame = 0; frame < take->samples->len; frame++) {
    g_autoptr (GBytes) samples = take_join (take, frame, frame + 1);
    vbi_sliced lines[36];

    g_assert_cmpuint (g_bytes_get_size (samples), ==, decoder.bytes_per_line * height);
    const gint count =
        vbi_raw_decode (&decoder, (guint8 *) g_bytes_get_data (samples, NULL), lines);
    for (const vbi_sliced *line = lines; line < lines + count; line++) {
      for (guint at = 2; is_50hz && at < 42; at += 2)
        g_string_append_printf (text, "%c%c", line->data[at] & 0x7F, line->data[at + 1] & 0x7F);
      if (!is_50hz && line->line == 21)
        add_letters (text, line->data);
    }
  }
  vbi_raw_decoder_destroy (&decoder);
  return text;
}

static void
test_raw_lines (gconstpointer board)
{
  for (guint is_50hz = 0; is_50hz < 2; is_50hz++) {
    g_autoptr (Take) take = take_new (
        "cx2341xvbisrc " CARD ",board=%s input=svideo1 norm=%s " CAPTION_FRAMES " ! video/x-raw",
        (const gchar *) board, is_50hz ? "pal" : "ntsc");

    take_pull_all (take);
    g_autoptr (GString) text = slice (take, is_50hz);
    g_assert_nonnull (
        memmem (text->str, text->len, JUDGE_FIRST_FIELD_TEXT, strlen (JUDGE_FIRST_FIELD_TEXT)));
  }
}

/* Embedded ***************************************************************************************/

typedef struct {
  GString *captions; /* of the first field */
  GArray *times;     /* of the packets */
  guint services;    /* a bit for each type of line */
} Embedded;

static void
clear_embedded (Embedded *embedded)
{
  g_string_free (embedded->captions, TRUE);
  g_array_unref (embedded->times);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Embedded, clear_embedded)

/* By Linux's description of the format, V4L2_MPEG_STREAM_VBI_FMT_IVTV. */
static Embedded
read_embedded (const gchar *path)
{
  Embedded found = { g_string_new (NULL), g_array_new (FALSE, FALSE, sizeof (gint64)), 0 };
  g_autoptr (GBytes) stream = test_read_file (path);
  const guint8 *p = g_bytes_get_data (stream, NULL);
  const guint8 *end = p + g_bytes_get_size (stream);

  judge_packs (p, end - p);
  for (; (p = memmem (p, end - p, "\0\0\1\xBD", 4)) != NULL; p += 6 + (p[4] << 8 | p[5])) {
    const guint8 *payload = p + 9 + p[8];
    const guint8 *record = payload + 12;
    const gint64 pts = (gint64) (p[9] >> 1 & 7) << 30 | ((p[10] << 8 | p[11]) >> 1) << 15 |
        (p[12] << 8 | p[13]) >> 1;

    g_assert_cmpmem (payload, 4, "itv0", 4);
    g_array_append_val (found.times, pts);
    for (guint bit = 0; bit < 36; bit++) {
      if (!(payload[4 + bit / 8] >> bit % 8 & 1))
        continue;
      found.services |= 1u << record[0];
      if (bit == 21 - 6 && record[0] == 4)
        add_letters (found.captions, record + 1);
      record += 43;
    }
  }
  return found;
}

/* Each picture has one packet, with the picture's own time. */
static void
assert_one_a_picture (const gchar *path, const Embedded *embedded)
{
  g_autoptr (GArray) pictures = judge_frame_times (path, "v");

  test_assert_decodes_cleanly (path);
  g_assert_cmpuint (embedded->times->len, ==, pictures->len);
  for (guint i = 0; i < pictures->len; i++) {
    g_assert_cmpint (g_array_index (embedded->times, gint64, i), ==,
        g_array_index (pictures, gint64, i) & ((G_GINT64_CONSTANT (1) << 33) - 1));
  }
}

static void
test_embedded_captions (gconstpointer options)
{
  take_record ("a.mpg", 2, "device=virtual:%s width=176 height=128 bitrate=500 embed-vbi=true",
      (const gchar *) options);

  g_auto (Embedded) embedded = read_embedded ("a.mpg");
  test_assert_contains (embedded.captions->str, JUDGE_FIRST_FIELD_TEXT);
  assert_one_a_picture ("a.mpg", &embedded);
}

static void
test_embedded_teletext (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL " embed-vbi=true");

  take_pull_for (take, 0.5);
  g_object_set (take->source, "input", "svideo1", NULL);
  take_pull_to_discont (take);
  take_finish (take, "a.mpg");

  g_auto (Embedded) embedded = read_embedded ("a.mpg");
  g_assert_cmphex (embedded.services, ==, 1 << 1 | 1 << 5 | 1 << 7);
  assert_one_a_picture ("a.mpg", &embedded);
}

static void
test_embedded_and_separate (void)
{
  test_launch ("cx2341xenc " CARD " width=176 height=128 bitrate=500 embed-vbi=true " CAPTION_FRAMES
               " ! filesink location=a.mpg "
               "cx2341xvbisrc device=virtual max-duration=1000000000 ! filesink location=captions");

  g_auto (Embedded) embedded = read_embedded ("a.mpg");
  g_autoptr (GBytes) captions = test_read_file ("captions");
  assert_one_a_picture ("a.mpg", &embedded);
  g_assert_cmpuint (g_bytes_get_size (captions), ==, 30 * 6);

  take_assert_refused ("cx2341xenc " CARD " embed-vbi=true ! fakesink "
                       "cx2341xvbisrc device=virtual ! video/x-raw",
      GST_RESOURCE_ERROR_SETTINGS, "raw VBI");
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/captions/pvr150", "pvr150", test_s334);
  g_test_add_data_func ("/captions/pvr350", "pvr350", test_s334);
  g_test_add_data_func ("/captions/cc-data", "", test_cc_data);
  g_test_add_data_func ("/captions/ccconverter",
      "! closedcaption/x-cea-608,format=s334-1a ! ccconverter", test_cc_data);
  g_test_add_func ("/captions/pairs", test_pairs);
  g_test_add_func ("/captions/cc708overlay", test_overlay);
  g_test_add_data_func ("/teletext/pvr150", "pvr150", test_teletext);
  g_test_add_data_func ("/teletext/pvr350", "pvr350", test_teletext);
  g_test_add_data_func ("/raw-lines/pvr150", "pvr150", test_raw_lines);
  g_test_add_data_func ("/raw-lines/pvr350", "pvr350", test_raw_lines);
  g_test_add_data_func ("/embedded/captions", "board=pvr150", test_embedded_captions);
  g_test_add_data_func ("/embedded/wrap", "speed=max,clock=95442", test_embedded_captions);
  g_test_add_func ("/embedded/teletext", test_embedded_teletext);
  g_test_add_func ("/embedded/and-separate", test_embedded_and_separate);
  return test_gst_run ();
}
