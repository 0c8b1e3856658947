/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtv finds the signal's known captions, teletext, VPS and WSS (docs/virtual-card.md). */
#include "cases.h"

#include <libzvbi.h>
#include <linux/videodev2.h>
#include <string.h>

#define FIRST_FIELD_TEXT "HELLO FROM CX2341X"
#define SECOND_FIELD_TEXT "SECOND FIELD"

/* Captions repeat every 30 frames, and teletext in each. */
enum {
  CAPTION_FRAMES = 62,
  TELETEXT_FRAMES = 4,
  WSS = 0x0008,
  RAW_RATE = 27000000,
  RAW_OFFSET = 248,
};

typedef struct {
  GString *text[2]; /* by field, without parity */
  gboolean has_vps;
  gboolean has_wss;
} Findings;

static Findings
findings_new (void)
{
  return (Findings){ .text = { g_string_new (NULL), g_string_new (NULL) } };
}

static void
add_text (GString *text, const guint8 *bytes, gsize size)
{
  for (gsize i = 0; i < size; i++)
    if (vbi_unpar8 (bytes[i]) >= ' ')
      g_string_append_c (text, (gchar) vbi_unpar8 (bytes[i]));
}

static void
add_line (Findings *self, const struct v4l2_sliced_vbi_data *line)
{
  static const guint8 vps_label[] = { 0xF1, 0x94, 0x3F, 0x41 };

  g_assert_cmpuint (line->field, <, 2);
  if (line->id == V4L2_SLICED_CAPTION_525) {
    g_assert_cmpuint (line->line, ==, 21);
    add_text (self->text[line->field], line->data, 2);
  } else if (line->id == V4L2_SLICED_TELETEXT_B) {
    g_assert_true (line->line >= 7 && line->line <= 9);
    add_text (self->text[line->field], line->data + 2, 40);
  } else if (line->id == V4L2_SLICED_VPS) {
    g_assert_cmpuint (line->line, ==, 16);
    g_assert_cmpmem (line->data + 8, sizeof vps_label, vps_label, sizeof vps_label);
    self->has_vps = TRUE;
  } else if (line->id == V4L2_SLICED_WSS_625) {
    g_assert_cmpuint (line->line, ==, 23);
    g_assert_cmphex ((line->data[1] << 8 | line->data[0]) & 0x3FFF, ==, WSS);
    self->has_wss = TRUE;
  }
}

static void
conclude (Findings *self, gboolean is_50hz)
{
  test_assert_contains (self->text[0]->str, FIRST_FIELD_TEXT);
  test_assert_contains (self->text[1]->str, SECOND_FIELD_TEXT);
  g_assert_cmpint (self->has_vps, ==, is_50hz);
  g_assert_cmpint (self->has_wss, ==, is_50hz);
  g_string_free (self->text[0], TRUE);
  g_string_free (self->text[1], TRUE);
}

static void
assert_sliced_lines (const gchar *path, gboolean is_50hz)
{
  g_autoptr (GBytes) file = test_read_file (path);
  gsize size = 0;
  const struct v4l2_sliced_vbi_data *lines = g_bytes_get_data (file, &size);
  Findings findings = findings_new ();

  for (gsize i = 0; i < size / sizeof *lines; i++)
    add_line (&findings, &lines[i]);
  conclude (&findings, is_50hz);
}

static gint
count_frames (gboolean is_50hz)
{
  return is_50hz ? TELETEXT_FRAMES : CAPTION_FRAMES;
}

static void
choose_sliced (Guest *guest, gboolean is_50hz)
{
  guest_run (guest, "v4l2-ctl -d /dev/vbi0 --set-input 2 --set-fmt-sliced-vbi %s",
      is_50hz ? "teletext,vps,wss" : "cc");
}

static void
capture_sliced (Guest *guest, gboolean is_50hz)
{
  choose_sliced (guest, is_50hz);
  guest_run (guest, "dd if=/dev/vbi0 of=sliced bs=2304 count=%d", count_frames (is_50hz));
  assert_sliced_lines ("sliced", is_50hz);
}

static void
test_sliced (const Board *board)
{
  capture_sliced (session_use (board, ""), board->is_50hz);
}

/* The only CX2584x boards have NTSC tuners, but their line inputs take any norm. */
static void
test_sliced_after_norm_change (const Board *board)
{
  Guest *guest = session_use (board, "");

  guest_run (guest, "v4l2-ctl --set-input 2 && v4l2-ctl --set-standard pal");
  capture_sliced (guest, TRUE);
  guest_run (guest, "v4l2-ctl --set-standard ntsc-M");
}

static void
add_decoded_line (Findings *findings, const vbi_sliced *decoded, guint field_lines)
{
  struct v4l2_sliced_vbi_data line = { .field = decoded->line > field_lines,
    .line = decoded->line % field_lines };

  if (decoded->id & VBI_SLICED_CAPTION_525)
    line.id = V4L2_SLICED_CAPTION_525;
  else if (decoded->id & VBI_SLICED_TELETEXT_B)
    line.id = V4L2_SLICED_TELETEXT_B;
  else
    line.id = decoded->id == VBI_SLICED_VPS ? V4L2_SLICED_VPS : V4L2_SLICED_WSS_625;
  memcpy (line.data, decoded->data, sizeof line.data);
  add_line (findings, &line);
}

/* libzvbi slices the waveforms. */
static void
test_raw (const Board *board)
{
  Guest *guest = session_use (board, "");
  g_autofree gchar *samples = guest_output (guest,
      "v4l2-ctl -d /dev/vbi0 --set-input 2 --set-fmt-vbi offset=%d --get-fmt-vbi |"
      " sed -n 's/.*Samples per Line.*: //p'",
      RAW_OFFSET);
  const gint first = board->is_50hz ? 6 : 10;
  const gint lines = board->is_50hz ? 18 : 12;
  const gint field_lines = board->is_50hz ? 313 : 263;
  Findings findings = findings_new ();
  g_autofree guint8 *frames = NULL;
  vbi_raw_decoder decoder;
  gsize frame_size;
  gsize size = 0;

  vbi_raw_decoder_init (&decoder);
  decoder.scanning = 2 * field_lines - 1;
  decoder.sampling_format = VBI_PIXFMT_YUV420;
  decoder.sampling_rate = RAW_RATE;
  decoder.bytes_per_line = (gint) g_ascii_strtoll (samples, NULL, 10);
  decoder.offset = RAW_OFFSET;
  decoder.start[0] = first;
  decoder.start[1] = board->is_50hz ? 318 : 273;
  decoder.count[0] = decoder.count[1] = lines;
  decoder.synchronous = TRUE;
  vbi_raw_decoder_add_services (&decoder,
      board->is_50hz ? VBI_SLICED_TELETEXT_B | VBI_SLICED_VPS | VBI_SLICED_WSS_625
                     : VBI_SLICED_CAPTION_525,
      0);

  frame_size = (gsize) 2 * lines * decoder.bytes_per_line;
  guest_run (guest, "dd if=/dev/vbi0 of=raw bs=%zu count=%d iflag=fullblock", frame_size,
      count_frames (board->is_50hz));
  frames = g_bytes_unref_to_data (test_read_file ("raw"), &size);
  for (gsize offset = 0; offset < size; offset += frame_size) {
    vbi_sliced decoded[36];
    gint count = vbi_raw_decode (&decoder, frames + offset, decoded);

    for (gint i = 0; i < count; i++)
      add_decoded_line (&findings, &decoded[i], field_lines);
  }
  vbi_raw_decoder_destroy (&decoder);
  conclude (&findings, board->is_50hz);
}

/* Linux embeds the lines in a recording. The decoder hands them back, and Linux gives WSS to the TV
 * encoder. It copies them by CPU, slowly under emulation, so all must fit in its 28 buffers. */
static void
test_round_trip (const Board *board)
{
  Guest *guest = session_use (board, "");

  choose_sliced (guest, board->is_50hz);
  guest_run (
      guest, "v4l2-ctl --set-ctrl stream_vbi_format=1,video_gop_size=6,video_bitrate_mode=1");
  session_record (24);
  guest_run (guest, "v4l2-ctl --set-ctrl stream_vbi_format=0");
  test_run ("truncate -s 512K a.mpg");

  guest_run (guest,
      "exec 3>/dev/video16; dd if=/dev/vbi8 of=sliced bs=2304 count=%d 3>&- & reader=$!;"
      " until grep -qs ivtv_v4l2_read /proc/$reader/stack; do sleep 0.1; done;"
      " cat a.mpg >&3 && wait $reader &&"
      " until [ $(card stat tv-wss) -gt 0 ]; do sleep 0.1; done",
      count_frames (board->is_50hz));
  assert_sliced_lines ("sliced", board->is_50hz);
}

static void
test_caption_output (const Board *board)
{
  const struct v4l2_sliced_vbi_data line = {
    .id = V4L2_SLICED_CAPTION_525, .line = 21, .data = { vbi_par8 ('H'), vbi_par8 ('I') }
  };
  Guest *guest = session_use (board, "");

  g_assert_true (g_file_set_contents ("caption", (const gchar *) &line, sizeof line, NULL));
  /* Closing the node discards what has not been sent, and a guest's slow I2C can make one pair
   * miss its field, so the node stays open and the pair is repeated. */
  guest_run (guest,
      "card set trace=trace && for i in $(seq 60); do cat caption; done >$TMPDIR/pairs && "
      "{ dd if=$TMPDIR/pairs bs=%zu && until [ $(card stat tv-captions) -ge 10 ]; do sleep 0.1; "
      "done; } >/dev/vbi16",
      sizeof line);
  test_run ("grep -q 'tv-caption 0 0xc8 0x49' trace");
}

void
vbi_add_cases (const Board *board)
{
  session_add (board, "raw-vbi", test_raw);
  session_add (board, "sliced-vbi", test_sliced);
  if (g_str_equal (board->name, "pvr150"))
    session_add (board, "sliced-vbi-at-50-hz", test_sliced_after_norm_change);
  else if (g_str_equal (board->name, "pvr350"))
    session_add (board, "caption-output", test_caption_output);
  else if (g_str_equal (board->name, "pvr350-pal"))
    session_add (board, "vbi-round-trip", test_round_trip);
}
