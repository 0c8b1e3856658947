/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/demux.h"

enum {
  PACK_HEADER = 0xBA,
  PRIVATE_STREAM_1 = 0xBD,
  FIRST_AUDIO_STREAM = 0xC0,
  LAST_VIDEO_STREAM = 0xEF,
  PACKET_HEADER_SIZE = 6,
  MPEG1_PACK_SIZE = 12,
  MPEG2_PACK_SIZE = 14,
  STAMP_SIZE = 5,
};

/* Steps of the clock reference beyond these begin a new epoch. */
#define LARGEST_STEP_BACK (VC_TICKS_PER_SECOND / 10)
#define LARGEST_STEP_FORWARD (2 * VC_TICKS_PER_SECOND)

struct VcDemux {
  VcPacketFunc func;
  gpointer user_data;
  GByteArray *pending;
  gint64 pack_time;
  VcStamp reference;
};

VcDemux *
vc_demux_new (VcPacketFunc func, gpointer user_data)
{
  VcDemux *self = g_new (VcDemux, 1);

  *self = (VcDemux){ func, user_data, g_byte_array_new (), VC_NO_TIME, { VC_NO_TIME, 0 } };
  return self;
}

void
vc_demux_free (VcDemux *self)
{
  g_byte_array_unref (self->pending);
  g_free (self);
}

static guint64
read_40_bits (const guint8 *at)
{
  guint64 bits = 0;

  for (guint i = 0; i < STAMP_SIZE; i++)
    bits = bits << 8 | at[i];
  return bits;
}

/* Three groups of 3, 15 and 15 bits, with a marker bit between them. */
static gint64
join_time (guint64 bits)
{
  guint64 pts = (bits >> 32 & 7) << 30 | (bits >> 16 & 0x7FFF) << 15 | (bits & 0x7FFF);

  return (gint64) pts * VC_TICKS_PER_PTS;
}

static gint64
read_stamp (const guint8 *at)
{
  return join_time (read_40_bits (at) >> 1);
}

/* Only for packs of video or audio: those that Linux adds for VBI carry no true time. */
static void
follow_reference (VcDemux *self)
{
  if (self->reference.time != VC_NO_TIME) {
    gint64 step = vc_ticks_after (self->pack_time, self->reference.time);

    if (step < -LARGEST_STEP_BACK || step > LARGEST_STEP_FORWARD)
      self->reference.epoch++;
  }
  self->reference.time = self->pack_time;
}

static gsize
parse_pack (VcDemux *self, const guint8 *at, gsize size)
{
  if (size < MPEG2_PACK_SIZE)
    return 0;
  if (at[4] >> 6 == 1) {
    self->pack_time = join_time (read_40_bits (at + 4) >> 3);
    return MPEG2_PACK_SIZE; /* its stuffing is skipped like any junk */
  }
  if (at[4] >> 4 == 2) {
    self->pack_time = read_stamp (at + 4);
    return MPEG1_PACK_SIZE;
  }
  return 1;
}

/* Returns the size of the header that follows the packet length; more than `size` if it is bad. */
static gsize
parse_header (const guint8 *at, gsize size, gint64 *time)
{
  gsize used = 0;

  if (size >= 3 && at[0] >> 6 == 2) {
    used = 3 + at[2];
    if (at[1] & 0x80 && at[2] >= STAMP_SIZE && used <= size)
      *time = read_stamp (at + 3);
    return used;
  }

  while (used < size && at[used] == 0xFF)
    used++;
  if (used < size && at[used] >> 6 == 1)
    used += 2; /* buffer size */
  if (used < size && at[used] == 0x0F)
    return used + 1;
  if (used + STAMP_SIZE > size || at[used] >> 5 != 1)
    return G_MAXSIZE;
  *time = read_stamp (at + used);
  return used + (at[used] & 0x10 ? 2 * STAMP_SIZE : STAMP_SIZE);
}

static gsize
parse_packet (VcDemux *self, const guint8 *at, gsize size)
{
  VcPacket packet = { .stream_id = at[3], .stamp = { VC_NO_TIME, 0 } };
  gsize length = (gsize) at[4] << 8 | at[5];
  gsize header;

  if (size < PACKET_HEADER_SIZE + length)
    return 0;
  if (packet.stream_id != PRIVATE_STREAM_1 &&
      (packet.stream_id < FIRST_AUDIO_STREAM || packet.stream_id > LAST_VIDEO_STREAM))
    return PACKET_HEADER_SIZE + length;

  header = parse_header (at + PACKET_HEADER_SIZE, length, &packet.stamp.time);
  if (header > length)
    return 1;
  if (packet.stream_id != PRIVATE_STREAM_1)
    follow_reference (self);
  packet.stamp.epoch = self->reference.epoch;
  packet.payload = at + PACKET_HEADER_SIZE + header;
  packet.size = length - header;
  self->func (&packet, self->user_data);
  return PACKET_HEADER_SIZE + length;
}

/* Returns how many bytes to move on by, or 0 to wait for more. */
static gsize
parse (VcDemux *self, const guint8 *at, gsize size)
{
  if (size < PACKET_HEADER_SIZE)
    return 0;
  if (at[0] != 0 || at[1] != 0 || at[2] != 1 || at[3] < PACK_HEADER)
    return 1;
  return at[3] == PACK_HEADER ? parse_pack (self, at, size) : parse_packet (self, at, size);
}

void
vc_demux_push (VcDemux *self, const guint8 *data, gsize size)
{
  GByteArray *pending = g_byte_array_append (self->pending, data, size);
  gsize done = 0;
  gsize step;

  while ((step = parse (self, pending->data + done, pending->len - done)) > 0)
    done += step;
  g_byte_array_remove_range (pending, 0, done);
}
