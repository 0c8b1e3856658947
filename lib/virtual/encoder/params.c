/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/params.h"

#define MAX_BIT_RATE 27000000
#define MIN_BIT_RATE 64000
#define RATE_UNIT 400
#define MAIN_LEVEL_VBV 1835008
#define CONSTRAINED_VBV 327680
#define CONSTRAINED_RATE 1856000

#define ANY G_MAXUINT32
#define ALWAYS 0U
#define WHEN_IDLE G_MAXUINT32
#define AUDIO_CODING_BITS 0x300000FFU

typedef struct {
  CxCommandCode code;
  guint word;
  const gchar *name;
  gsize offset;
  guint32 minimum;
  guint32 maximum;
  guint32 initial;
  guint32 fixed_bits; /* while a capture runs */
} Parameter;

#define FIELD(name) G_STRUCT_OFFSET (VcParams, name)

static const Parameter parameters[] = {
  { CX_ENC_SET_FRAME_RATE, 0, "frame rate", FIELD (is_50hz), 0, 1, 0, WHEN_IDLE },
  { CX_ENC_SET_FRAME_SIZE, 0, "height", FIELD (height), 1, 576, 480, WHEN_IDLE },
  { CX_ENC_SET_FRAME_SIZE, 1, "width", FIELD (width), 1, 720, 720, WHEN_IDLE },
  { CX_ENC_SET_BIT_RATE, 0, "bit rate mode", FIELD (constant_rate), 0, 1, 0, WHEN_IDLE },
  { CX_ENC_SET_BIT_RATE, 1, "bit rate", FIELD (bit_rate), 0, MAX_BIT_RATE, 6000000, WHEN_IDLE },
  { CX_ENC_SET_BIT_RATE, 2, "peak bit rate", FIELD (peak_rate), 0, MAX_BIT_RATE / RATE_UNIT, 20000,
      WHEN_IDLE },
  { CX_ENC_SET_BIT_RATE, 3, "mux rate", FIELD (mux_rate), 0, 0x3FFFFF, 0, WHEN_IDLE },
  { CX_ENC_SET_GOP_PROPERTIES, 0, "GOP length", FIELD (gop_size), 1, 34, 15, ALWAYS },
  { CX_ENC_SET_GOP_PROPERTIES, 1, "B-frames + 1", FIELD (anchor_distance), 1, 34, 3, ALWAYS },
  { CX_ENC_SET_GOP_CLOSURE, 0, "GOP closure", FIELD (closed_gop), 0, 1, 0, ALWAYS },
  { CX_ENC_SET_ASPECT_RATIO, 0, "aspect ratio", FIELD (aspect), 1, 4, 2, ALWAYS },
  { CX_ENC_SET_FRAME_DROP_RATE, 0, "frame drop rate", FIELD (frame_skip), 0, 255, 0, ALWAYS },
  { CX_ENC_SET_STREAM_TYPE, 0, "stream type", FIELD (stream_type), 0, 14, 0, WHEN_IDLE },
  { CX_ENC_SET_OUTPUT_PORT, 0, "output port", FIELD (output_port), 0, 2, 0, WHEN_IDLE },
  { CX_ENC_SET_AUDIO_PROPERTIES, 0, "audio format", FIELD (audio), 0, ANY, 0xB9,
      AUDIO_CODING_BITS },
  { CX_ENC_SET_COPYRIGHT, 0, "copyright flag", FIELD (copyright), 0, 1, 0, WHEN_IDLE },
  { CX_ENC_MUTE_VIDEO, 0, "video mute", FIELD (video_mute), 0, ANY, 0, ALWAYS },
  { CX_ENC_MUTE_AUDIO, 0, "audio mute", FIELD (audio_mute), 0, 1, 0, ALWAYS },
  { CX_ENC_SET_DMA_BLOCK_SIZE, 0, "DMA block size", FIELD (block_size), 1, 512, 1, WHEN_IDLE },
  { CX_ENC_SET_DMA_BLOCK_SIZE, 1, "DMA block unit", FIELD (block_in_frames), 0, 1, 1, WHEN_IDLE },
  { CX_ENC_SET_NUM_VSYNC_LINES, 0, "vsync lines", FIELD (vsync_lines[0]), 0, ANY, 0, WHEN_IDLE },
  { CX_ENC_SET_NUM_VSYNC_LINES, 1, "vsync lines", FIELD (vsync_lines[1]), 0, ANY, 0, WHEN_IDLE },
  { CX_ENC_SET_DNR_FILTER_MODE, 0, "filter mode", FIELD (automatic_filters), 0, 3, 0, ALWAYS },
  { CX_ENC_SET_DNR_FILTER_MODE, 1, "median filter", FIELD (median_type), 0, 4, 0, ALWAYS },
  { CX_ENC_SET_DNR_FILTER_PROPS, 0, "spatial filter", FIELD (spatial_strength), 0, 15, 0, ALWAYS },
  { CX_ENC_SET_DNR_FILTER_PROPS, 1, "temporal filter", FIELD (temporal_strength), 0, 31, 0,
      ALWAYS },
  { CX_ENC_SET_CORING_LEVELS, 0, "coring level", FIELD (median_levels[0][0]), 0, 255, 0, ALWAYS },
  { CX_ENC_SET_CORING_LEVELS, 1, "coring level", FIELD (median_levels[0][1]), 0, 255, 255, ALWAYS },
  { CX_ENC_SET_CORING_LEVELS, 2, "coring level", FIELD (median_levels[1][0]), 0, 255, 0, ALWAYS },
  { CX_ENC_SET_CORING_LEVELS, 3, "coring level", FIELD (median_levels[1][1]), 0, 255, 255, ALWAYS },
  { CX_ENC_SET_SPATIAL_FILTER_TYPE, 0, "luma filter", FIELD (spatial_type[0]), 0, 4, 3, ALWAYS },
  { CX_ENC_SET_SPATIAL_FILTER_TYPE, 1, "chroma filter", FIELD (spatial_type[1]), 0, 1, 1, ALWAYS },
  { CX_ENC_SET_PLACEHOLDER, 0, "user data mode", FIELD (user_data_private), 0, 1, 0, WHEN_IDLE },
  { CX_ENC_SET_PLACEHOLDER, 1, "user data period", FIELD (user_data_period), 0, ANY, 0, WHEN_IDLE },
  { CX_ENC_SET_PLACEHOLDER, 2, "user data length", FIELD (user_data_words), 0, VC_USER_DATA_WORDS,
      0, WHEN_IDLE },
};

void
vc_params_init (VcParams *self)
{
  *self = (VcParams){ 0 };
  for (gsize i = 0; i < G_N_ELEMENTS (parameters); i++)
    G_STRUCT_MEMBER (guint32, self, parameters[i].offset) = parameters[i].initial;
}

static gboolean
take_word (
    VcParams *self, VcCard *card, const Parameter *parameter, guint32 value, gboolean capturing)
{
  guint32 *field = G_STRUCT_MEMBER_P (self, parameter->offset);

  if (value < parameter->minimum || value > parameter->maximum) {
    vc_violation (card, "the encoder's %s was set to %u, outside %u to %u", parameter->name, value,
        parameter->minimum, parameter->maximum);
    return FALSE;
  }
  if (capturing && ((value ^ *field) & parameter->fixed_bits)) {
    vc_violation (card, "the encoder's %s was changed during a capture", parameter->name);
    return FALSE;
  }
  *field = value;
  return TRUE;
}

static gboolean
is_audio_word (guint32 word)
{
  guint bit_rate_index = word >> 4 & 15;

  return (word & 3) != 3 && (word >> 2 & 3) == 2 && bit_rate_index >= 1 && bit_rate_index <= 14 &&
      (word >> 12 & 3) != 2 && word >> 17 == 0;
}

static gboolean
check_combination (const VcParams *self, VcCard *card)
{
  static const guint unused_types = 1 << 4 | 1 << 6 | 1 << 8 | 1 << 9;

  if (self->gop_size % self->anchor_distance != 0)
    vc_violation (card, "a GOP of %u frames is not a multiple of B-frames + 1, which is %u",
        self->gop_size, self->anchor_distance);
  else if (unused_types >> self->stream_type & 1)
    vc_violation (card, "the encoder has no stream type %u", self->stream_type);
  else if (!is_audio_word (self->audio))
    vc_violation (card, "the audio format 0x%x is not valid Layer II", self->audio);
  else
    return TRUE;
  return FALSE;
}

gboolean
vc_params_set (VcParams *self, VcCard *card, const CxCommand *command, gboolean capturing)
{
  VcParams wanted = *self;
  gboolean known = FALSE;

  for (gsize i = 0; i < G_N_ELEMENTS (parameters); i++) {
    if (parameters[i].code != command->code)
      continue;
    known = TRUE;
    if (!take_word (&wanted, card, &parameters[i], command->data[parameters[i].word], capturing))
      return TRUE;
  }
  if (command->code == CX_ENC_SET_PLACEHOLDER)
    memcpy (wanted.user_data, &command->data[3], sizeof wanted.user_data);
  if (known && check_combination (&wanted, card))
    *self = wanted;
  return known;
}

VcAudioFormat
vc_params_get_audio (const VcParams *self)
{
  static const guint rates[4] = { 44100, 48000, 32000 };
  static const guint kbits[16] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
    384 };

  return (VcAudioFormat){
    .rate = rates[self->audio & 3],
    .bit_rate = 1000 * kbits[self->audio >> 4 & 15],
    .mode = self->audio >> 8 & 3,
    .bound = self->audio >> 10 & 3,
    .emphasis = self->audio >> 12 & 3,
    .crc = self->audio >> 14 & 1,
    .copyright = self->audio >> 15 & 1,
    .original = self->audio >> 16 & 1,
  };
}

guint
vc_params_get_top_rate (const VcParams *self)
{
  guint average = MAX (self->bit_rate, MIN_BIT_RATE);

  return self->constant_rate ? average : MAX (average, self->peak_rate * RATE_UNIT);
}

guint
vc_params_get_vbv_size (const VcParams *self)
{
  guint rate = vc_params_get_top_rate (self);
  gboolean constrained = vc_params_is_mpeg1 (self) && rate <= CONSTRAINED_RATE;

  /* A live encoder keeps the delay short, however low the rate. */
  return MIN (constrained ? CONSTRAINED_VBV : MAIN_LEVEL_VBV, rate / 10 * 3);
}

gsize
vc_params_get_user_data (const VcParams *self, guint8 bytes[4 * VC_USER_DATA_WORDS])
{
  gsize size = self->user_data_period > 0 ? 4 * self->user_data_words : 0;

  for (gsize i = 0; i < size; i++)
    bytes[i] = self->user_data[i / 4] >> (24 - i % 4 * 8);
  return size;
}
