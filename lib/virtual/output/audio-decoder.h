/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Queues MPEG-1 Layer I and II audio (ISO 11172-3), and plays it by its timestamps. */
#pragma once

#include "virtual/output/demux.h"
#include "virtual/output/sound.h"

typedef struct VcAudioDecoder VcAudioDecoder;

/* The mode field of a frame header. */
typedef enum {
  VC_CHANNELS_UNKNOWN = -1,
  VC_CHANNELS_STEREO,
  VC_CHANNELS_JOINT,
  VC_CHANNELS_DUAL,
  VC_CHANNELS_MONO,
} VcChannels;

VcAudioDecoder *vc_audio_decoder_new (void);
void vc_audio_decoder_free (VcAudioDecoder *self);
void vc_audio_decoder_push (VcAudioDecoder *self, const VcPacket *packet);

/* Fills in what is to be heard from `clock` on, and leaves the other samples alone. Sound that is
 * overdue is dropped. */
void vc_audio_decoder_play (VcAudioDecoder *self, VcStamp clock, VcSample *samples, guint count);
void vc_audio_decoder_discard (VcAudioDecoder *self);

/* When the next sound is due; FALSE if there is none. */
gboolean vc_audio_decoder_peek (VcAudioDecoder *self, VcStamp *stamp);
/* Bytes in frames that have not been decoded. */
gsize vc_audio_decoder_get_queued (const VcAudioDecoder *self);
/* Of the frame played last. */
VcChannels vc_audio_decoder_get_channels (const VcAudioDecoder *self);
