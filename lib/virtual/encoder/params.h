/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the host has told the encoder's firmware (docs/hardware/core-and-encoder.md, section 6). */
#pragma once

#include "virtual/core.h"

#define VC_PTS_HZ 90000
#define VC_PTS_MASK ((G_GINT64_CONSTANT (1) << 33) - 1)
#define VC_USER_DATA_WORDS 9

typedef enum {
  VC_TYPE_PS = 0,
  VC_TYPE_TS = 1,
  VC_TYPE_MPEG1 = 2,
  VC_TYPE_PES = 3,
  VC_TYPE_PES_VIDEO = 5,
  VC_TYPE_PES_AUDIO = 7,
  VC_TYPE_DVD = 10,
  VC_TYPE_VCD = 11,
  VC_TYPE_SVCD = 12,
  VC_TYPE_DVD_S1 = 13,
  VC_TYPE_DVD_S2 = 14,
} VcStreamType;

/* Each field is a parameter word as the host gave it. */
typedef struct {
  guint32 is_50hz;
  guint32 height;
  guint32 width;
  guint32 constant_rate;
  guint32 bit_rate;
  guint32 peak_rate; /* in 400 bit/s, as is the next */
  guint32 mux_rate;
  guint32 gop_size;
  guint32 anchor_distance;
  guint32 closed_gop;
  guint32 aspect;
  guint32 frame_skip;
  guint32 stream_type;
  guint32 output_port;
  guint32 audio;
  guint32 copyright;
  guint32 video_mute;
  guint32 audio_mute;
  guint32 block_size;
  guint32 block_in_frames;
  guint32 vsync_lines[2];

  guint32 automatic_filters;
  guint32 median_type;
  guint32 spatial_strength;
  guint32 temporal_strength;
  guint32 median_levels[2][2]; /* luma and chroma, low and high */
  guint32 spatial_type[2];     /* luma and chroma */

  guint32 user_data_private;
  guint32 user_data_period;
  guint32 user_data_words;
  guint32 user_data[VC_USER_DATA_WORDS];

  guint32 first_scr;
  guint32 nav_packets;
} VcParams;

/* The audio property word. */
typedef enum {
  VC_AUDIO_STEREO,
  VC_AUDIO_JOINT,
  VC_AUDIO_DUAL,
  VC_AUDIO_MONO,
} VcAudioMode;

typedef struct {
  guint rate;     /* Hz */
  guint bit_rate; /* bit/s */
  VcAudioMode mode;
  guint bound; /* the header's mode extension */
  guint emphasis;
  gboolean crc;
  gboolean copyright;
  gboolean original;
} VcAudioFormat;

/* The firmware's defaults. */
void vc_params_init (VcParams *self);
/* Takes a command's parameters; FALSE if it is not one that only sets some. Values that the chip
 * cannot take, or not while `capturing`, are violations and change nothing. */
gboolean vc_params_set (VcParams *self, VcCard *card, const CxCommand *command, gboolean capturing);

VcAudioFormat vc_params_get_audio (const VcParams *self);
/* Bits a second that the video never exceeds. */
guint vc_params_get_top_rate (const VcParams *self);
/* Bits of video that a decoder must be able to hold. */
guint vc_params_get_vbv_size (const VcParams *self);
/* The custom data, top byte of each word first; returns its size, 0 if none is wanted. */
gsize vc_params_get_user_data (const VcParams *self, guint8 bytes[4 * VC_USER_DATA_WORDS]);

static inline gboolean
vc_params_is_mpeg1 (const VcParams *self)
{
  return self->stream_type == VC_TYPE_MPEG1 || self->stream_type == VC_TYPE_VCD;
}

static inline gint64
vc_params_get_frame_ticks (const VcParams *self)
{
  return self->is_50hz ? 3600 : 3003;
}
