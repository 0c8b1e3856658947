/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/video-decoder.h"

#include "virtual/analogue.h"
#include "virtual/output/codec.h"

enum {
  NEEDED_AHEAD = 3,
  WANTED_AHEAD = 6,
  LONGEST_GROUP = 64,

  /* A picture's details wait in a slot, whose number passes through libavcodec as the PTS. I and P
   * pictures come out late, so they take turns; B pictures come out at once. */
  ANCHOR_SLOTS = 4,
  B_SLOT = ANCHOR_SLOTS,
};

struct VcVideoDecoder {
  VcVideoParser *input;
  AVCodecContext *context;
  VcPictureInfo slots[ANCHOR_SLOTS + 1];
  guint anchor_slot;
  guint count;
  gint64 next_time;

  guint skip;
  guint types;
  gboolean reverse;
  GQueue group; /* in reverse: the pictures since the last I picture */
  GQueue ready;
};

void
vc_picture_free (VcPicture *picture)
{
  av_frame_free (&picture->frame);
  g_free (picture);
}

VcVideoDecoder *
vc_video_decoder_new (VcVideoParser *input, guint skip)
{
  VcVideoDecoder *self = g_new0 (VcVideoDecoder, 1);

  self->input = input;
  self->skip = skip;
  self->types = VC_I_PICTURE | VC_P_PICTURE | VC_B_PICTURE;
  return self;
}

void
vc_video_decoder_free (VcVideoDecoder *self)
{
  g_queue_clear_full (&self->group, (GDestroyNotify) vc_picture_free);
  g_queue_clear_full (&self->ready, (GDestroyNotify) vc_picture_free);
  if (self->context)
    avcodec_free_context (&self->context);
  g_free (self);
}

static void
release_group (VcVideoDecoder *self)
{
  while (!g_queue_is_empty (&self->group))
    g_queue_push_tail (&self->ready,
        self->reverse ? g_queue_pop_tail (&self->group) : g_queue_pop_head (&self->group));
}

void
vc_video_decoder_select (VcVideoDecoder *self, guint types, gboolean reverse)
{
  self->types = types;
  self->reverse = reverse;
  if (!reverse)
    release_group (self);
}

static void
take_frame (VcVideoDecoder *self, AVFrame *frame)
{
  VcPicture *picture = g_new0 (VcPicture, 1);
  VcPictureInfo *info = &picture->info;
  gboolean fits = frame->format == AV_PIX_FMT_YUV420P && frame->width <= VC_PICTURE_WIDTH &&
      frame->height <= VC_PICTURE_MAX_HEIGHT && frame->width >= 2 && frame->height >= 2;

  picture->frame = frame;
  picture->damaged = frame->decode_error_flags != 0;
  *info = self->slots[CLAMP (frame->pts, 0, B_SLOT)];
  if (info->stamp.time == VC_NO_TIME)
    info->stamp.time = self->next_time;
  self->next_time = info->stamp.time + info->duration;

  if (info->type == VC_I_PICTURE || self->group.length >= LONGEST_GROUP)
    release_group (self);
  if (fits && !self->skip && info->type & self->types)
    g_queue_push_tail (self->reverse ? &self->group : &self->ready, picture);
  else
    vc_picture_free (picture);
  self->skip -= self->skip > 0;
}

static void
decode (VcVideoDecoder *self, const AVPacket *packet)
{
  AVFrame *frame;

  if (!self->context)
    self->context = vc_decoder_context_new (VC_VIDEO_DECODER);
  /* Like the chip, go on after a picture that cannot be decoded. */
  (void) avcodec_send_packet (self->context, packet);
  while ((frame = vc_decoder_context_receive (self->context)))
    take_frame (self, frame);
}

static void
finish_sequence (VcVideoDecoder *self)
{
  decode (self, NULL);
  /* The next sequence may differ in every way, even in being MPEG-1. */
  avcodec_free_context (&self->context);
  release_group (self);
}

static gboolean
decode_next (VcVideoDecoder *self)
{
  VcCodedPicture *coded = vc_video_parser_pop (self->input);

  if (!coded)
    return FALSE;
  if (coded->packet) {
    gboolean is_anchor = coded->info.type != VC_B_PICTURE;

    if (is_anchor && !coded->second_field)
      self->anchor_slot = (self->anchor_slot + 1) % ANCHOR_SLOTS;
    coded->packet->pts = is_anchor ? self->anchor_slot : B_SLOT;
    if (!coded->second_field) {
      self->slots[coded->packet->pts] = coded->info;
      self->count++;
    }
    decode (self, coded->packet);
  } else {
    finish_sequence (self);
  }
  vc_coded_picture_free (coded);
  return TRUE;
}

void
vc_video_decoder_work (VcVideoDecoder *self)
{
  /* Beyond the need, one at a time, so that no field takes much longer than the others. */
  if (self->ready.length < WANTED_AHEAD)
    decode_next (self);
  while (self->ready.length < NEEDED_AHEAD && decode_next (self))
    continue;
}

const VcPicture *
vc_video_decoder_peek (VcVideoDecoder *self, guint index)
{
  return g_queue_peek_nth (&self->ready, index);
}

VcPicture *
vc_video_decoder_pop (VcVideoDecoder *self)
{
  return g_queue_pop_head (&self->ready);
}

guint
vc_video_decoder_get_queued (const VcVideoDecoder *self)
{
  return self->ready.length;
}

guint
vc_video_decoder_get_count (const VcVideoDecoder *self)
{
  return self->count;
}
