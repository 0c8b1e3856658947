/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/audio-decoder.h"

#include "virtual/output/codec.h"
#include "virtual/output/splitter.h"

#include <string.h>

enum {
  HEADER_SIZE = 4,
  LAYER_1_SAMPLES = 384,
  LAYER_2_SAMPLES = 1152,
};

/* Sound that is this close to its time plays on without a break. */
#define TOLERANCE (VC_TICKS_PER_SECOND * 15 / 1000)

typedef struct {
  gsize size;
  guint rate;
  gint64 duration;
  VcChannels channels;
} Header;

typedef struct {
  Header header;
  VcStamp stamp;
  guint8 data[];
} Frame;

struct VcAudioDecoder {
  VcSplitter input;
  gint64 next_time;
  GQueue frames;
  gsize queued;

  AVCodecContext *context;
  VcSound *sound;
  VcStamp sound_end;
  gboolean running; /* the next frame follows on from what was played last */
  VcChannels channels;
};

VcAudioDecoder *
vc_audio_decoder_new (void)
{
  VcAudioDecoder *self = g_new0 (VcAudioDecoder, 1);

  vc_splitter_init (&self->input);
  self->sound = vc_sound_new ();
  self->channels = VC_CHANNELS_UNKNOWN;
  return self;
}

void
vc_audio_decoder_free (VcAudioDecoder *self)
{
  g_queue_clear_full (&self->frames, g_free);
  vc_sound_free (self->sound);
  if (self->context)
    avcodec_free_context (&self->context);
  vc_splitter_clear (&self->input);
  g_free (self);
}

static gboolean
parse_header (const guint8 *at, Header *header)
{
  static const guint layer_2_kbits[16] = { 0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256,
    320, 384 };
  static const guint rates[4] = { 44100, 48000, 32000 };
  gboolean layer_1 = (at[1] & 0xFE) == 0xFE;
  gboolean layer_2 = (at[1] & 0xFE) == 0xFC;
  guint index = at[2] >> 4;
  guint padding = at[2] >> 1 & 1;
  guint rate = rates[at[2] >> 2 & 3];

  if (at[0] != 0xFF || !(layer_1 || layer_2) || !layer_2_kbits[index] || !rate)
    return FALSE;
  header->size = layer_1 ? (12 * 32000 * index / rate + padding) * 4
                         : 144000 * layer_2_kbits[index] / rate + padding;
  header->rate = rate;
  header->duration = VC_TICKS_PER_SECOND * (layer_1 ? LAYER_1_SAMPLES : LAYER_2_SAMPLES) / rate;
  header->channels = at[3] >> 6;
  return TRUE;
}

static void
queue_frame (VcAudioDecoder *self, const Header *header, gsize offset)
{
  Frame *frame = g_malloc (sizeof *frame + header->size);

  frame->header = *header;
  frame->stamp = vc_splitter_take_stamp (&self->input, offset);
  if (frame->stamp.time == VC_NO_TIME)
    frame->stamp.time = self->next_time;
  self->next_time = frame->stamp.time + header->duration;
  memcpy (frame->data, self->input.bytes->data + offset, header->size);
  g_queue_push_tail (&self->frames, frame);
  self->queued += header->size;
}

void
vc_audio_decoder_push (VcAudioDecoder *self, const VcPacket *packet)
{
  const GByteArray *bytes = self->input.bytes;
  gsize at = 0;

  vc_splitter_append (&self->input, packet);
  while (at + HEADER_SIZE <= bytes->len) {
    Header header;
    Header next;
    gsize end;

    if (!parse_header (bytes->data + at, &header)) {
      at++;
      continue;
    }
    end = at + header.size;
    if (end > bytes->len)
      break;
    /* Other data can look like a header, but seldom twice running. */
    if (end + HEADER_SIZE <= bytes->len && !parse_header (bytes->data + end, &next)) {
      at++;
      continue;
    }
    queue_frame (self, &header, at);
    at = end;
  }
  vc_splitter_drop (&self->input, at);
}

static gint64
samples_to_ticks (gint64 samples)
{
  return samples * VC_TICKS_PER_SECOND / VC_SOUND_RATE;
}

static gint64
ticks_to_samples (gint64 ticks)
{
  return ticks * VC_SOUND_RATE / VC_TICKS_PER_SECOND;
}

static Frame *
pop_frame (VcAudioDecoder *self)
{
  Frame *frame = g_queue_pop_head (&self->frames);

  self->queued -= frame->header.size;
  return frame;
}

static void
decode_frame (VcAudioDecoder *self)
{
  g_autofree Frame *frame = pop_frame (self);
  AVPacket *packet = vc_ffmpeg_new_packet (frame->data, frame->header.size);
  AVFrame *decoded;

  if (!self->context)
    self->context = vc_decoder_context_new (VC_AUDIO_DECODER);
  /* A frame that cannot be decoded leaves a gap. */
  (void) avcodec_send_packet (self->context, packet);
  av_packet_free (&packet);

  while ((decoded = vc_decoder_context_receive (self->context))) {
    const gint16 *left = (const gint16 *) decoded->data[0];
    const gint16 *right = (const gint16 *) decoded->data[decoded->ch_layout.nb_channels > 1];
    VcSample samples[LAYER_2_SAMPLES];
    guint count = MIN (decoded->nb_samples, LAYER_2_SAMPLES);

    for (guint i = 0; i < count; i++)
      samples[i] = (VcSample){ left[i], right[i] };
    vc_sound_write (self->sound, samples, count, frame->header.rate);
    av_frame_free (&decoded);
  }
  self->channels = frame->header.channels;
  self->sound_end = frame->stamp;
  self->sound_end.time += frame->header.duration;
}

/* Deals with the next frame, at a time when nothing else is to be heard. Returns how many samples
 * of silence must come first. */
static gint64
advance (VcAudioDecoder *self, VcStamp clock)
{
  const Frame *frame = g_queue_peek_head (&self->frames);
  gint64 early = vc_ticks_after (frame->stamp.time, clock.time);
  gboolean in_step = ABS (early) <= TOLERANCE;

  if (in_step && self->running) {
    decode_frame (self);
    return 0;
  }
  self->running = FALSE;
  if (!in_step && frame->stamp.epoch > clock.epoch)
    return G_MAXINT;
  if (!in_step && (frame->stamp.epoch < clock.epoch || -early >= frame->header.duration)) {
    g_free (pop_frame (self));
    return 0;
  }
  if (ticks_to_samples (early) > 0)
    return ticks_to_samples (early);
  decode_frame (self);
  vc_sound_read (self->sound, NULL, MAX (ticks_to_samples (-early), 0));
  self->running = TRUE;
  return 0;
}

void
vc_audio_decoder_play (VcAudioDecoder *self, VcStamp clock, VcSample *samples, guint count)
{
  guint done = 0;

  while ((done += vc_sound_read (self->sound, samples + done, count - done)) < count &&
      !g_queue_is_empty (&self->frames)) {
    gint64 silence = advance (self, (VcStamp){ clock.time + samples_to_ticks (done), clock.epoch });

    done += MIN (silence, count - done);
  }
}

void
vc_audio_decoder_discard (VcAudioDecoder *self)
{
  g_queue_clear_full (&self->frames, g_free);
  self->queued = 0;
  vc_sound_read (self->sound, NULL, G_MAXUINT);
  self->running = FALSE;
}

gboolean
vc_audio_decoder_peek (VcAudioDecoder *self, VcStamp *stamp)
{
  const Frame *frame = g_queue_peek_head (&self->frames);
  guint decoded = vc_sound_get_queued (self->sound);

  if (decoded > 0)
    *stamp = (VcStamp){ self->sound_end.time - samples_to_ticks (decoded), self->sound_end.epoch };
  else if (frame)
    *stamp = frame->stamp;
  return decoded > 0 || frame;
}

gsize
vc_audio_decoder_get_queued (const VcAudioDecoder *self)
{
  return self->queued;
}

VcChannels
vc_audio_decoder_get_channels (const VcAudioDecoder *self)
{
  return self->channels;
}
