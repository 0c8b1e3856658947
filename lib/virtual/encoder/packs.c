/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/packs.h"

#define DVD_SECTOR 2048
#define CD_SECTOR 2324
#define DVD_MUX_RATE 25200
#define PACKET_START_SIZE 6
#define SYSTEM_HEADER_SIZE 18
#define STAMP_SIZE 5
#define AUDIO_BUFFER 64 /* in 128 bytes */
#define PCI_LENGTH 980
#define DSI_LENGTH 1018

#define CODE_END 0xB9
#define CODE_PACK 0xBA
#define CODE_SYSTEM_HEADER 0xBB

/* Writes bit fields onto zeros. */
typedef struct {
  guint8 *data;
  gsize bits;
} Writer;

static void
put (Writer *writer, guint bits, guint64 value)
{
  while (bits > 0) {
    guint room = 8 - writer->bits % 8;
    guint count = MIN (bits, room);

    bits -= count;
    writer->data[writer->bits / 8] |= (value >> bits & ((1U << count) - 1)) << (room - count);
    writer->bits += count;
  }
}

static guint8 *
skip_bytes (Writer *writer, gsize count)
{
  writer->bits += 8 * count;
  return writer->data + writer->bits / 8 - count;
}

static void
put_packet_start (Writer *writer, guint8 code, gsize length)
{
  put (writer, 32, 0x100 | code);
  put (writer, 16, length);
}

static void
put_stamp (Writer *writer, gint64 stamp)
{
  guint64 bits = stamp & VC_PTS_MASK;

  put (writer, 4, bits >> 30 << 1 | 1);
  put (writer, 16, bits >> 15 << 1 | 1);
  put (writer, 16, bits << 1 | 1);
}

void
vc_packs_init (VcPacks *self, const VcParams *params)
{
  VcStreamType type = params->stream_type;
  gboolean is_cd = type == VC_TYPE_VCD || type == VC_TYPE_SVCD;
  /* Half a pack is padding after each picture, at worst a whole one. */
  guint needed = (vc_params_get_top_rate (params) + vc_params_get_audio (params).bit_rate) / 390 +
      30 * CD_SECTOR / 50;

  *self = (VcPacks){
    .output = g_byte_array_new (),
    .scr = G_MININT64,
    .size = is_cd ? CD_SECTOR : DVD_SECTOR,
    .mux_rate = is_cd || type == VC_TYPE_MPEG1 ? needed : MAX (needed, DVD_MUX_RATE),
    .video_buffer = vc_params_get_vbv_size (params) / 8192 + 8,
    .mpeg1 = vc_params_is_mpeg1 (params),
    .bare = type >= VC_TYPE_PES && type <= VC_TYPE_PES_AUDIO,
    .copyright = params->copyright != 0,
  };
  if (type == VC_TYPE_DVD || type >= VC_TYPE_DVD_S1)
    self->mux_rate = DVD_MUX_RATE;
  if (params->mux_rate != 0)
    self->mux_rate = params->mux_rate;
}

void
vc_packs_clear (VcPacks *self)
{
  g_clear_pointer (&self->output, g_byte_array_unref);
}

static Writer
extend (VcPacks *self, guint size)
{
  g_byte_array_set_size (self->output, self->output->len + size);
  self->offset += size;
  return (Writer){ memset (self->output->data + self->output->len - size, 0, size), 0 };
}

static void
put_buffer_size (const VcPacks *self, Writer *writer, VcStreamId id)
{
  put (writer, 1, id != VC_ID_AUDIO);
  put (writer, 13, id == VC_ID_VIDEO ? self->video_buffer : id == VC_ID_AUDIO ? AUDIO_BUFFER : 2);
}

static void
put_system_header (const VcPacks *self, Writer *writer, guint streams)
{
  static const VcStreamId ids[] = { VC_ID_VIDEO, VC_ID_AUDIO, VC_ID_PRIVATE_1, VC_ID_PRIVATE_2 };

  put_packet_start (writer, CODE_SYSTEM_HEADER, 6 + 3 * streams);
  put (writer, 24, 1 << 23 | self->mux_rate << 1 | 1);
  /* One stream of sound and one of pictures, both locked to the clock. */
  put (writer, 24, self->mpeg1 ? 0x04E1FF : 0x04E17F);
  for (guint i = 0; i < streams; i++) {
    put (writer, 10, ids[i] << 2 | 3);
    put_buffer_size (self, writer, ids[i]);
  }
}

static Writer
begin_pack (VcPacks *self)
{
  gint64 duration = (self->size * (VC_PTS_HZ / 50) + self->mux_rate - 1) / self->mux_rate;
  Writer writer = extend (self, self->size);

  if (!self->bare) {
    put (&writer, 32, 0x100 | CODE_PACK);
    put (&writer, self->mpeg1 ? 4 : 2, self->mpeg1 ? 2 : 1);
    put_stamp (&writer, self->scr);
    if (self->mpeg1) {
      put (&writer, 24, 1 << 23 | self->mux_rate << 1 | 1);
    } else {
      put (&writer, 10, 1);
      put (&writer, 32, (guint32) self->mux_rate << 10 | 0x3F8);
    }
  }
  self->scr = MAX (self->scr + 1, MIN (self->scr + duration, self->due));
  return writer;
}

static gboolean
needs_system_header (const VcPacks *self)
{
  return self->offset == 0 && !self->bare;
}

static guint
get_stream_bit (VcStreamId id)
{
  return 1U << (id >> 5);
}

static guint
count_stamps (const VcPacketHeader *header)
{
  return header->pts == VC_NO_STAMP ? 0 : header->dts == header->pts ? 1 : 2;
}

/* Of what lies between a packet's length and its payload, without stuffing. */
static gsize
get_header_size (const VcPacks *self, const VcPacketHeader *header)
{
  gsize stamps = STAMP_SIZE * count_stamps (header);
  gboolean described = (self->described & get_stream_bit (header->id)) != 0;

  if (self->mpeg1)
    return MAX (stamps, 1) + (described ? 0 : 2);
  return 3 + stamps + (described ? 0 : 3);
}

gsize
vc_packs_get_room (const VcPacks *self, const VcPacketHeader *header)
{
  gsize pack_header = self->bare ? 0 : self->mpeg1 ? 12 : 14;

  return self->size - pack_header - (needs_system_header (self) ? SYSTEM_HEADER_SIZE : 0) -
      PACKET_START_SIZE - get_header_size (self, header);
}

static void
put_stamps (Writer *writer, const VcPacketHeader *header)
{
  guint count = count_stamps (header);

  for (guint i = 0; i < count; i++) {
    put (writer, 4, i == 0 ? 1 + count : 1);
    put_stamp (writer, i == 0 ? header->pts : header->dts);
  }
}

static void
put_stuffing (Writer *writer, gsize count)
{
  memset (skip_bytes (writer, count), 0xFF, count);
}

static void
put_header (const VcPacks *self, Writer *writer, const VcPacketHeader *header, gsize stuffing)
{
  static const guint8 stamp_flags[] = { 0x00, 0x80, 0xC0 };
  gboolean describe = !(self->described & get_stream_bit (header->id));

  if (self->mpeg1) {
    put_stuffing (writer, stuffing);
  } else {
    put (writer, 8, 0x81 | self->copyright << 1);
    put (writer, 8, stamp_flags[count_stamps (header)] | describe);
    put (writer, 8, get_header_size (self, header) - 3 + stuffing);
    put_stamps (writer, header);
    put (writer, describe ? 8 : 0, 0x1E);
  }
  if (describe) {
    put (writer, 2, 1);
    put_buffer_size (self, writer, header->id);
  }
  if (!self->mpeg1)
    put_stuffing (writer, stuffing);
  else if (header->pts != VC_NO_STAMP)
    put_stamps (writer, header);
  else
    put (writer, 8, 0x0F);
}

void
vc_packs_write (VcPacks *self, const VcPacketHeader *header, const guint8 *data, gsize size)
{
  gsize spare = vc_packs_get_room (self, header) - size;
  gsize stuffing = spare <= PACKET_START_SIZE + 1 ? spare : 0;
  gboolean first = needs_system_header (self);
  Writer writer = begin_pack (self);

  if (first)
    put_system_header (self, &writer, 2);
  put_packet_start (&writer, header->id, get_header_size (self, header) + stuffing + size);
  put_header (self, &writer, header, stuffing);
  self->described |= get_stream_bit (header->id);
  memcpy (skip_bytes (&writer, size), data, size);
  if (spare > stuffing) {
    put_packet_start (&writer, VC_ID_PADDING, spare - PACKET_START_SIZE);
    put (&writer, 8, self->mpeg1 ? 0x0F : 0xFF);
    put_stuffing (&writer, spare - PACKET_START_SIZE - 1);
  }
}

void
vc_packs_write_dvd_navigation (VcPacks *self)
{
  Writer writer = begin_pack (self);

  put_system_header (self, &writer, 4);
  put_packet_start (&writer, VC_ID_PRIVATE_2, PCI_LENGTH);
  skip_bytes (&writer, PCI_LENGTH);
  put_packet_start (&writer, VC_ID_PRIVATE_2, DSI_LENGTH);
  put (&writer, 8, 1);
}

void
vc_packs_write_navigation_packet (VcPacks *self)
{
  Writer writer = extend (self, DVD_SECTOR);

  put_packet_start (&writer, VC_ID_PRIVATE_2, DVD_SECTOR - PACKET_START_SIZE);
}

void
vc_packs_write_end (VcPacks *self)
{
  Writer writer = extend (self, 4);

  put (&writer, 32, 0x100 | CODE_END);
}
