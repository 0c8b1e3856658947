/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/audio-probe.h"

#define HEADER_SIZE 6

enum {
  LAYER_ADTS,
  LAYER_3,
  LAYER_2,
  LAYER_1,
};

/* In kbit/s, by the index in the header. */
static guint
get_bit_rate (guint layer, gboolean mpeg1, guint index)
{
  static const guint16 layer2[] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
    384 };
  static const guint16 layer3[] = { 0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256,
    320 };
  static const guint16 low_layer1[] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192,
    224, 256 };
  static const guint16 low[] = { 0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160 };

  if (layer == LAYER_1)
    return mpeg1 ? 32 * index : low_layer1[index];
  if (!mpeg1)
    return low[index];
  return layer == LAYER_2 ? layer2[index] : layer3[index];
}

/* Returns the size of the frame, or 0 if this is no header. */
static gsize
read_header (const guint8 *header, CxAudioFormat *format)
{
  static const guint sample_rates[] = { 44100, 48000, 32000, 0 };
  const guint layer = header[1] >> 1 & 3;
  const gboolean mpeg1 = (header[1] & 0x08) != 0;
  const guint index = header[2] >> 4;
  const guint sample_rate = sample_rates[header[2] >> 2 & 3] / (mpeg1 ? 1 : 2);
  const guint padding = header[2] >> 1 & 1;

  if (header[0] != 0xFF || header[1] < 0xF0)
    return 0;
  if (layer == LAYER_ADTS) {
    *format = (CxAudioFormat){ .foreign = "AAC" };
    return (header[3] & 3) << 11 | header[4] << 3 | header[5] >> 5;
  }
  if (index == 0 || index == 15 || sample_rate == 0)
    return 0;
  *format = (CxAudioFormat){ .bit_rate = 1000 * get_bit_rate (layer, mpeg1, index) };
  if (layer == LAYER_3)
    format->foreign = "MP3";
  else if (!mpeg1)
    format->foreign = "MPEG-2 audio below 32 kHz";
  if (layer == LAYER_1)
    return (12 * format->bit_rate / sample_rate + padding) * 4;
  return (layer == LAYER_3 && !mpeg1 ? 72 : 144) * format->bit_rate / sample_rate + padding;
}

/* Whether frames of one kind follow each other from here to the end of the data. Sync words abound
 * inside frames, so one alone counts only if it is all the packet. */
static gboolean
is_chain (const guint8 *data, gsize size, gboolean at_start, CxAudioFormat *format)
{
  CxAudioFormat next;
  gsize at = read_header (data, format);
  guint links = at_start && at == size;

  if (at < HEADER_SIZE)
    return FALSE;
  for (gsize length = 0; at + HEADER_SIZE <= size; at += length, links++) {
    length = read_header (data + at, &next);
    if (length < HEADER_SIZE || data[at + 1] != data[1] || ((data[at + 2] ^ data[2]) & 0x0C))
      return FALSE;
  }
  return links > 0;
}

gboolean
cx_audio_probe (const guint8 *data, gsize size, CxAudioFormat *format)
{
  CxAudioFormat found;

  for (gsize at = 0; at + HEADER_SIZE <= size; at++) {
    if (is_chain (data + at, size - at, at == 0, &found)) {
      *format = found;
      return TRUE;
    }
  }
  return FALSE;
}
