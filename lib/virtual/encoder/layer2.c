/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame is taken apart into its quantised values and put together again, so that no sound is
 * coded twice. Tables and syntax are those of ISO/IEC 11172-3. */
#include "virtual/encoder/layer2.h"

#define HEADER_BITS 32
#define CRC_BITS 16
#define SUBBANDS 30
#define GRANULES 12
#define SCALE_BITS 6
#define QUIETEST_SCALE 62

/* Subbands that share a list of quantisers. */
typedef struct {
  guint8 end; /* the first subband after them */
  guint8 allocation_bits;
  guint8 granule_bits[16]; /* for three samples, by allocation */
} Range;

static const Range high_rate_ranges[] = {
  { 3, 4, { 0, 5, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48 } },
  { 11, 4, { 0, 5, 7, 9, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 48 } },
  { 23, 3, { 0, 5, 7, 9, 10, 12, 15, 48 } },
  { 30, 2, { 0, 5, 7, 48 } },
};

static const Range low_rate_ranges[] = {
  { 2, 4, { 0, 5, 7, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45 } },
  { 12, 3, { 0, 5, 7, 10, 12, 15, 18, 21 } },
};

typedef struct {
  guint64 allocation;
  guint64 selection; /* of the scale factors that are sent */
  guint64 scales[3];
  guint64 granules[GRANULES];
} Band;

typedef struct {
  const Range *ranges;
  guint subbands;
  guint channels;
  guint bound; /* the first subband whose samples both channels share */
  Band bands[SUBBANDS][2];
} Frame;

typedef enum {
  READ,
  COUNT,
  WRITE, /* onto zeros */
} Action;

typedef struct {
  Action action;
  guint8 *data;
  gsize position;
  gsize protected_end;
} Cursor;

static void
visit (Cursor *cursor, guint64 *value, guint bits)
{
  for (guint i = 0; cursor->action != COUNT && i < bits; i++) {
    gsize at = cursor->position + i;

    if (cursor->action == READ)
      *value = *value << 1 | (cursor->data[at / 8] >> (7 - at % 8) & 1);
    else
      cursor->data[at / 8] |= (*value >> (bits - 1 - i) & 1) << (7 - at % 8);
  }
  cursor->position += bits;
}

static const Range *
get_range (const Frame *frame, guint subband)
{
  const Range *range = frame->ranges;

  while (subband >= range->end)
    range++;
  return range;
}

static guint
count_sample_channels (const Frame *frame, guint subband)
{
  return subband < frame->bound ? frame->channels : 1;
}

static void
walk_side_information (Frame *frame, Cursor *cursor)
{
  static const guint scale_counts[] = { 3, 2, 1, 2 };

  for (guint sb = 0; sb < frame->subbands; sb++)
    for (guint ch = 0; ch < count_sample_channels (frame, sb); ch++)
      visit (cursor, &frame->bands[sb][ch].allocation, get_range (frame, sb)->allocation_bits);
  for (guint sb = 0; sb < frame->subbands; sb++)
    for (guint ch = 0; ch < frame->channels; ch++)
      visit (cursor, &frame->bands[sb][ch].selection, frame->bands[sb][ch].allocation ? 2 : 0);
  cursor->protected_end = cursor->position;
  for (guint sb = 0; sb < frame->subbands; sb++) {
    for (guint ch = 0; ch < frame->channels; ch++) {
      Band *band = &frame->bands[sb][ch];

      for (guint i = 0; band->allocation && i < scale_counts[band->selection]; i++)
        visit (cursor, &band->scales[i], SCALE_BITS);
    }
  }
}

/* One description of the syntax serves for reading, counting and writing. */
static Cursor
walk (Frame *frame, Action action, guint8 *data, gsize start)
{
  Cursor cursor = { action, data, start, 0 };

  walk_side_information (frame, &cursor);
  for (guint granule = 0; granule < GRANULES; granule++) {
    for (guint sb = 0; sb < frame->subbands; sb++) {
      for (guint ch = 0; ch < count_sample_channels (frame, sb); ch++) {
        Band *band = &frame->bands[sb][ch];

        visit (&cursor, &band->granules[granule],
            get_range (frame, sb)->granule_bits[band->allocation]);
      }
    }
  }
  return cursor;
}

static void
choose_table (Frame *frame, const VcAudioFormat *format)
{
  guint kbits = format->bit_rate / 1000 / frame->channels;

  frame->ranges = kbits >= 56 ? high_rate_ranges : low_rate_ranges;
  if (kbits >= 56)
    frame->subbands = format->rate == 48000 || kbits <= 80 ? 27 : 30;
  else
    frame->subbands = format->rate == 32000 ? 12 : 8;
}

/* Intensity stereo: both channels get the samples of the louder, each at its own level. */
static void
join (Band pair[2])
{
  gboolean right_leads =
      pair[1].allocation && (!pair[0].allocation || pair[1].scales[0] < pair[0].scales[0]);
  const Band leader = pair[right_leads];

  for (guint ch = 0; ch < 2; ch++) {
    if (!pair[ch].allocation)
      pair[ch] = (Band){ .selection = 2, .scales = { QUIETEST_SCALE } };
    pair[ch].allocation = leader.allocation;
    memcpy (pair[ch].granules, leader.granules, sizeof leader.granules);
  }
}

static guint16
add_to_crc (guint16 crc, const guint8 *data, gsize from, gsize to)
{
  for (gsize at = from; at < to; at++)
    crc = crc << 1 ^ ((crc >> 15 ^ data[at / 8] >> (7 - at % 8)) & 1 ? 0x8005 : 0);
  return crc;
}

static void
rebuild (guint8 *data, gsize size, const VcAudioFormat *format)
{
  Frame frame = { .channels = format->mode == VC_AUDIO_MONO ? 1 : 2, .bound = SUBBANDS };
  gsize start = HEADER_BITS + (format->crc ? CRC_BITS : 0);
  Cursor end;

  choose_table (&frame, format);
  walk (&frame, READ, data, HEADER_BITS);
  if (format->mode == VC_AUDIO_JOINT)
    frame.bound = 4 * (format->bound + 1);
  for (guint sb = frame.bound; sb < frame.subbands; sb++)
    join (frame.bands[sb]);
  /* The highest subbands make room. */
  for (guint sb = frame.subbands - 1; walk (&frame, COUNT, data, start).position > 8 * size; sb--)
    frame.bands[sb][0].allocation = frame.bands[sb][1].allocation = 0;

  memset (data + HEADER_BITS / 8, 0, size - HEADER_BITS / 8);
  end = walk (&frame, WRITE, data, start);
  if (format->crc) {
    guint16 crc =
        add_to_crc (add_to_crc (0xFFFF, data, 16, HEADER_BITS), data, start, end.protected_end);

    data[4] = crc >> 8;
    data[5] = crc & 0xFF;
  }
}

void
vc_layer2_reframe (guint8 *data, gsize size, const VcAudioFormat *format)
{
  data[1] = (data[1] & ~1) | !format->crc;
  data[3] = format->mode << 6 | format->bound << 4 | format->copyright << 3 |
      format->original << 2 | format->emphasis;
  if (format->crc || format->mode == VC_AUDIO_JOINT)
    rebuild (data, size, format);
}
