/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/stream/audio-probe.h"

#define HEADER_SIZE 4
#define MAX_FRAME_SIZE 2048

enum {
  LAYER_ADTS,
  LAYER_3,
  LAYER_2,
  LAYER_1,
};

static gboolean
read_header (const guint8 *header, CxAudioFormat *format)
{
  static const guint16 layer2_rates[] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256,
    320, 384 };
  const guint layer = header[1] >> 1 & 3;
  const guint rate_index = header[2] >> 4;

  if (header[0] != 0xFF || header[1] < 0xF0)
    return FALSE;
  if (layer != LAYER_ADTS && (rate_index == 0 || rate_index == 15 || (header[2] & 0x0C) == 0x0C))
    return FALSE;

  *format = (CxAudioFormat){ 0 };
  if (layer == LAYER_ADTS)
    format->foreign = "AAC";
  else if (layer == LAYER_3)
    format->foreign = "MP3";
  else if (!(header[1] & 0x08))
    format->foreign = "MPEG-2 audio below 32 kHz";
  else
    format->bit_rate = 1000 * (layer == LAYER_1 ? 32 * rate_index : layer2_rates[rate_index]);
  return TRUE;
}

/* Whether the next frame's header, which is the same but for padding, can be found. */
static gboolean
is_repeated (const guint8 *header, gsize size)
{
  for (gsize at = HEADER_SIZE; at + HEADER_SIZE <= size && at <= MAX_FRAME_SIZE; at++) {
    const guint8 *next = header + at;

    if (next[0] == header[0] && next[1] == header[1] && ((next[2] ^ header[2]) & 0xFD) == 0 &&
        ((next[3] ^ header[3]) & 0xCC) == 0)
      return TRUE;
  }
  return FALSE;
}

gboolean
cx_audio_probe (const guint8 *data, gsize size, CxAudioFormat *format)
{
  CxAudioFormat found;

  for (gsize at = 0; at + HEADER_SIZE <= size; at++) {
    if (read_header (data + at, &found) && (at == 0 || is_repeated (data + at, size - at))) {
      *format = found;
      return TRUE;
    }
  }
  return FALSE;
}
