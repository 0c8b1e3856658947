/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random program streams become transport streams and program streams again, and keep every payload
 * byte and timestamp; or they break off, and keep whole pictures. A failure prints the seed, which
 * --seed takes. */
#include "capture/convert.h"
#include "capture/judge.h"
#include "playback/stream/packer.h"

#include <string.h>

#define ROUNDS 300
#define BREAKS 10 /* a round */
#define PICTURES 24
#define AUDIO_FRAME_SIZE 576
#define AUDIO_FRAME_TICKS 2160
#define FRAME_TICKS 3600
#define GOP_HEADERS "\0\0\1\xB3\x2D\x02\x40\x23\xFF\xFF\xE3\x80\0\0\1\xB8\0\x08\0\x40"

enum {
  VIDEO,
  AUDIO
};

static const guint8 stream_ids[] = { CX_CODE_VIDEO, CX_CODE_AUDIO };

typedef struct {
  gsize offset;
  gint64 pts;
  gint64 dts;
} Stamp;

/* An elementary stream, and the times stated for it. */
typedef struct {
  GByteArray *bytes;
  GArray *stamps;
} Track;

typedef struct {
  Track tracks[2];
} Content;

static Content
make_content (void)
{
  Content content;

  for (guint i = 0; i < 2; i++)
    content.tracks[i] = (Track){ g_byte_array_new (), g_array_new (FALSE, FALSE, sizeof (Stamp)) };
  return content;
}

static void
clear_content (Content *content)
{
  for (guint i = 0; i < 2; i++) {
    g_byte_array_unref (content->tracks[i].bytes);
    g_array_unref (content->tracks[i].stamps);
  }
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Content, clear_content)

static void
add_stamp (Track *track, gsize offset, gint64 pts, gint64 dts)
{
  if (pts != CX_PTS_NONE)
    g_array_append_vals (track->stamps, &(Stamp){ offset, pts, dts }, 1);
}

/* Making streams *********************************************************************************/

static gint
pick (gint least, gint most)
{
  return g_test_rand_int_range (least, most + 1);
}

/* Mostly small, where the edge cases are. */
static gint
pick_size (gint most)
{
  const gint limit = 1 << pick (1, 16);

  return pick (1, MIN (limit, most));
}

#define ADD(array, text) g_byte_array_append (array, (const guint8 *) (text), sizeof (text) - 1)

/* With many zeros, but no start code and no sync word. */
static void
add_noise (GByteArray *bytes, gint size)
{
  guint32 state = g_test_rand_int ();

  for (gint i = 0; i < size; i++) {
    state = state * 1664525 + 1013904223;
    const guint8 byte = state >> 30 == 0 ? 0 : 2 + (state >> 16) % 250;

    g_byte_array_append (bytes, &byte, 1);
  }
}

/* `shown` counts the pictures that are shown before it in its GOP. */
static void
add_picture (Track *video, CxFrameType type, gint shown, gint64 pts, gint64 dts)
{
  const guint8 header[] = { 0, 0, 1, CX_CODE_PICTURE, shown >> 2, shown << 6 | type << 3 | 7, 0xFF,
    0xF8 };

  if (type == CX_FRAME_I)
    ADD (video->bytes, GOP_HEADERS);
  add_stamp (video, video->bytes->len, cx_pts_wrap (pts),
      type == CX_FRAME_B ? CX_PTS_NONE : cx_pts_wrap (dts));
  g_byte_array_append (video->bytes, header, sizeof header);
  ADD (video->bytes, "\0\0\1\1\2");
  add_noise (video->bytes, pick_size (20000));
}

/* The stamps are where each picture's start code, or each sound frame, begins. */
static Content
make_frames (gint64 start)
{
  Content frames = make_content ();
  Track *audio = &frames.tracks[AUDIO];

  for (gint i = 0, gop_start = 0, b_frames = 0; i < PICTURES; i++) {
    CxFrameType type = CX_FRAME_B;
    gint place = i - 1; /* in the order of display */

    if (b_frames-- == 0) {
      type = i == 0 || pick (0, 2) == 0 ? CX_FRAME_I : CX_FRAME_P;
      gop_start = type == CX_FRAME_I ? i : gop_start;
      b_frames = i == 0 ? 0 : pick (0, MIN (3, PICTURES - 1 - i));
      place = i + b_frames;
    }
    add_picture (&frames.tracks[VIDEO], type, place - gop_start, start + place * FRAME_TICKS,
        start + (i - 1) * FRAME_TICKS);
    add_stamp (audio, audio->bytes->len, cx_pts_wrap (start + i * AUDIO_FRAME_TICKS), CX_PTS_NONE);
    ADD (audio->bytes, "\xFF\xFD\xA4\0");
    add_noise (audio->bytes, AUDIO_FRAME_SIZE - 4);
  }
  return frames;
}

/* The first frame that begins at or after `offset`, which is the one a timestamp there is for. */
static const Stamp *
find_frame (const Track *frames, gsize offset)
{
  for (guint i = 0; i < frames->stamps->len; i++) {
    if (g_array_index (frames->stamps, Stamp, i).offset >= offset)
      return &g_array_index (frames->stamps, Stamp, i);
  }
  return NULL;
}

static void
add_packet (GByteArray *out, guint8 id, const guint8 *payload, gsize size, const Stamp *stamp,
    gboolean mpeg1)
{
  guint8 header[CX_PES_MAX_HEADER_SIZE + 16];
  const gsize stuffing = g_test_rand_bit () ? 0 : pick (1, 16);
  gsize length = cx_pes_write_header (
      header, id, 0, stamp ? stamp->pts : CX_PTS_NONE, stamp ? stamp->dts : CX_PTS_NONE);

  if (mpeg1) {
    const gsize times = header[8];

    memmove (header + CX_PES_PREFIX_SIZE + stuffing, header + 9, times);
    memset (header + CX_PES_PREFIX_SIZE, 0xFF, stuffing);
    length = CX_PES_PREFIX_SIZE + stuffing + times;
    if (times == 0)
      header[length++] = 0x0F;
  } else {
    memset (header + length, 0xFF, stuffing);
    header[8] += stuffing;
    length += stuffing;
  }
  header[4] = (length + size - CX_PES_PREFIX_SIZE) >> 8;
  header[5] = length + size - CX_PES_PREFIX_SIZE;
  g_byte_array_append (out, header, length);
  g_byte_array_append (out, payload, size);
}

/* Cuts the frames into packets anywhere, and notes in `stated` which times the packets give. */
static GBytes *
multiplex (const Content *frames, gint64 start, Content *stated)
{
  const gboolean mpeg1 = pick (0, 3) == 0;
  const gint largest = pick_size (60000) + 100;
  GByteArray *out = g_byte_array_new ();
  gint64 scr = (start - CX_PTS_HZ / 2) * CX_SCR_PER_PTS;
  gsize pack_start = 0;

  while (stated->tracks[VIDEO].bytes->len < frames->tracks[VIDEO].bytes->len ||
      stated->tracks[AUDIO].bytes->len < frames->tracks[AUDIO].bytes->len) {
    const guint which = pick (0, 3) == 0 ? AUDIO : VIDEO;
    const Track *from = &frames->tracks[which];
    Track *to = &stated->tracks[which];
    const gsize at = to->bytes->len;
    guint8 header[CX_PACK_HEADER_SIZE];

    if (at == from->bytes->len)
      continue;
    if (out->len == 0 || out->len - pack_start > 30000 || g_test_rand_bit ()) {
      scr += pick (1, CX_SCR_HZ / 200);
      pack_start = out->len;
      g_byte_array_append (out, header, cx_ps_write_pack_header (header, scr, 25200));
    }
    if (pick (0, 9) == 0)
      g_byte_array_append (out, header, cx_ps_write_padding (header, pick (6, sizeof header)));

    const gsize size = pick_size (MIN (largest, (gint) (from->bytes->len - at)));
    const Stamp *stamp = find_frame (from, at);
    if (stamp && (stamp->offset >= at + size || (to->stamps->len > 0 && pick (0, 4) == 0)))
      stamp = NULL;
    if (stamp)
      add_stamp (to, at, stamp->pts, stamp->dts);
    add_packet (out, stream_ids[which], from->bytes->data + at, size, stamp, mpeg1);
    g_byte_array_append (to->bytes, from->bytes->data + at, size);
  }
  return g_byte_array_free_to_bytes (out);
}

/* Reading them ***********************************************************************************/

static Content
read_ts (GBytes *stream, const CxTsProgram *program)
{
  Content content = make_content ();
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (stream, &size);

  for (const guint8 *packet = data; packet < data + size; packet += TS_SIZE) {
    const guint pid = cx_ts_get_pid (packet);
    Track *track = &content.tracks[pid == program->audio_pid];
    const guint8 *payload = packet + 4 + (packet[3] & 0x20 ? 1 + packet[4] : 0);
    CxPsUnit unit;

    if (pid != program->video_pid && pid != program->audio_pid)
      continue;
    if (packet[1] & 0x40) {
      g_assert_cmpint (
          cx_pes_parse_header (payload, packet + TS_SIZE - payload, &unit), ==, CX_PARSE_OK);
      add_stamp (track, track->bytes->len, unit.pts, unit.dts);
      payload += unit.header_size;
    }
    g_byte_array_append (track->bytes, payload, packet + TS_SIZE - payload);
  }
  return content;
}

static Content
read_ps (GBytes *stream)
{
  Content content = make_content ();
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (stream, &size);
  CxPsUnit unit;

  for (gsize at = 0; at < size; at += unit.size) {
    g_assert_cmpint (cx_ps_parse (data + at, size - at, &unit), ==, CX_PARSE_OK);
    if (unit.code != CX_CODE_VIDEO && unit.code != CX_CODE_AUDIO)
      continue;

    Track *track = &content.tracks[unit.code == CX_CODE_AUDIO];
    add_stamp (track, track->bytes->len, unit.pts, unit.dts);
    g_byte_array_append (track->bytes, data + at + unit.header_size, unit.size - unit.header_size);
  }
  return content;
}

static void
pack_what_is_ready (CxTimeline *timeline, CxPacker *packer)
{
  for (CxFrame *frame; (frame = cx_timeline_pop_frame (timeline)) != NULL;)
    cx_packer_add_frame (packer, frame);
  for (CxSidePacket *packet; (packet = cx_timeline_pop_side_packet (timeline)) != NULL;)
    cx_packer_add_side_packet (packer, packet);
  cx_packer_settle (packer, timeline);
}

/* As playback does it for the decoder. */
static GBytes *
back_to_ps (GBytes *stream)
{
  CxDemux *demux = cx_demux_new (0);
  CxTimeline *timeline = cx_timeline_new (NULL);
  CxPacker *packer = cx_packer_new (&(Cx2341xRun){ .rate = 1, .from = CX_NO_TIME });
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (stream, &size);
  CxPacket packet;

  for (gsize at = 0, step = 0; at < size; at += step) {
    step = pick_size ((gint) (size - at));
    cx_demux_push (demux, data + at, step, CX_NO_TIME);
    if (at + step == size)
      cx_demux_finish (demux);
    while (cx_demux_next (demux, &packet)) {
      cx_packer_offer (packer, &packet);
      cx_timeline_take (timeline, &packet);
      pack_what_is_ready (timeline, packer);
    }
  }
  cx_timeline_finish (timeline);
  pack_what_is_ready (timeline, packer);

  const GByteArray *out = cx_packer_get_output (packer)->bytes;
  GBytes *result = g_bytes_new (out->data, out->len);

  cx_packer_free (packer);
  cx_timeline_free (timeline);
  cx_demux_free (demux);
  return result;
}

static const Stamp *
get_stamp (const Track *track, guint number)
{
  g_assert_cmpuint (number, <, track->stamps->len);
  return &g_array_index (track->stamps, Stamp, number);
}

static gint64
shift_time (gint64 time, gint64 shift)
{
  return time == CX_PTS_NONE ? time : cx_pts_wrap (time + shift);
}

/* A timestamp may move to another packet boundary, but never to another frame. */
static void
assert_kept (const Track *frames, const Track *before, const Track *after, gint64 shift)
{
  g_assert_cmpmem (before->bytes->data, before->bytes->len, after->bytes->data, after->bytes->len);
  g_assert_cmpuint (before->stamps->len, ==, after->stamps->len);
  for (guint i = 0; i < before->stamps->len; i++) {
    const Stamp *was = get_stamp (before, i);
    const Stamp *is = get_stamp (after, i);

    g_assert_cmpint (shift_time (was->pts, shift), ==, is->pts);
    g_assert_cmpint (shift_time (was->dts, shift), ==, is->dts);
    g_assert_true (find_frame (frames, was->offset) == find_frame (frames, is->offset));
  }
}

static void
assert_types_known (const Track *frames, GBytes *stream)
{
  g_autofree gchar *types = convert_to_picture_types (stream);

  g_assert_cmpuint (strlen (types), ==, PICTURES);
  for (guint i = 0; i < PICTURES; i++) {
    const guint coded = frames->bytes->data[get_stamp (frames, i)->offset + 5] >> 3 & 3;

    g_assert_cmpuint ((guchar) types[i], ==, (guchar) "?IPB"[coded]);
  }
}

/* Half of them cross the wrap. */
static gint64
pick_start (void)
{
  return g_test_rand_bit () ? CX_PTS_WRAP - pick (0, PICTURES * FRAME_TICKS)
                            : pick (0, G_MAXINT32 - 1) * G_GINT64_CONSTANT (4);
}

static CxTsProgram
pick_program (void)
{
  return (CxTsProgram){ 256, 257, pick (256, 258), 4096, pick (1, 65535) };
}

static void
test_round_trip (void)
{
  for (guint round = 0; round < ROUNDS; round++) {
    const CxTsProgram program = pick_program ();
    const gint64 start = pick_start ();
    g_auto (Content) frames = make_frames (start);
    g_auto (Content) stated = make_content ();
    g_autoptr (GBytes) ps = multiplex (&frames, start, &stated);
    g_autoptr (GBytes) same = convert (ps, "k", NULL, pick_size (65536));
    g_autoptr (GBytes) ts = convert (ps, "k", &program, pick_size (65536));
    g_autoptr (GBytes) ts_at_once = convert (ps, "k", &program, G_MAXINT - 1);
    g_autoptr (GBytes) back = back_to_ps (ts);
    g_auto (Content) in_ts = read_ts (ts, &program);
    g_auto (Content) in_ps = read_ps (back);

    g_assert_true (g_bytes_equal (same, ps));
    g_assert_true (g_bytes_equal (ts, ts_at_once));
    assert_types_known (&frames.tracks[VIDEO], ps);
    for (guint i = 0; i < 2; i++)
      assert_kept (&frames.tracks[i], &stated.tracks[i], &in_ts.tracks[i], 0);

    /* Playback starts the decoder's clock afresh, and states the times of every picture. */
    const gint64 shift = get_stamp (&in_ps.tracks[VIDEO], 0)->pts - start;
    assert_kept (&frames.tracks[VIDEO], &frames.tracks[VIDEO], &in_ps.tracks[VIDEO], shift);
    assert_kept (&frames.tracks[AUDIO], &stated.tracks[AUDIO], &in_ps.tracks[AUDIO], shift);
  }
}

/* The pictures that came before the last one to begin, and then a sequence end code. */
static void
assert_whole_pictures (const Track *frames, gsize received, const GByteArray *kept)
{
  const gsize headers = sizeof GOP_HEADERS - 1;
  gsize end = 0;

  for (guint i = 1; i < frames->stamps->len; i++) {
    gsize at = get_stamp (frames, i)->offset;

    if (at >= headers && memcmp (frames->bytes->data + at - headers, GOP_HEADERS, headers) == 0)
      at -= headers;
    if (at + CX_START_CODE_SIZE <= received)
      end = at;
  }
  g_assert_cmpuint (kept->len, ==, end + CX_START_CODE_SIZE);
  g_assert_cmpmem (kept->data, end, frames->bytes->data, end);
  g_assert_cmpmem (kept->data + end, CX_START_CODE_SIZE, "\0\0\1\xB7", CX_START_CODE_SIZE);
}

/* Where one of its packets ends. */
static gsize
pick_break (GBytes *stream)
{
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (stream, &size);
  const gsize least = pick (1, (gint) size);
  gsize at = 0;

  for (CxPsUnit unit; at < least; at += unit.size)
    g_assert_cmpint (cx_ps_parse (data + at, size - at, &unit), ==, CX_PARSE_OK);
  return at;
}

static void
test_break (void)
{
  for (guint round = 0; round < ROUNDS; round++) {
    const CxTsProgram program = pick_program ();
    const gint64 start = pick_start ();
    g_auto (Content) frames = make_frames (start);
    g_auto (Content) stated = make_content ();
    g_autoptr (GBytes) whole = multiplex (&frames, start, &stated);

    for (guint i = 0; i < BREAKS; i++) {
      const gsize size = pick_break (whole);
      const gboolean as_ts = g_test_rand_bit ();
      g_autoptr (GBytes) input = g_bytes_new_from_bytes (whole, 0, size);
      g_autoptr (GBytes) output = convert_with_breaks (input, as_ts ? &program : NULL, size);
      g_auto (Content) received = read_ps (input);
      g_auto (Content) kept = as_ts ? read_ts (output, &program) : read_ps (output);

      if (received.tracks[VIDEO].bytes->len >= CX_START_CODE_SIZE) {
        assert_whole_pictures (
            &frames.tracks[VIDEO], received.tracks[VIDEO].bytes->len, kept.tracks[VIDEO].bytes);
      }
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ps-ts-ps", test_round_trip);
  g_test_add_func ("/break", test_break);
  return g_test_run ();
}
