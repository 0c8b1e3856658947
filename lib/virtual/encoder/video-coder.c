/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every picture's type is dictated to libavcodec, and the headers are corrected afterwards, so that
 * most settings can change without a new encoder. */
#include "virtual/encoder/video-coder.h"

#include "virtual/encoder/coder.h"

#define MAX_B_FRAMES 16 /* libavcodec's limit */
#define NO_GOP_LIMIT 600
#define NO_SCENE_CHANGES 1000000000
#define REMEMBERED_PICTURES 64

#define CODE_PICTURE 0x00
#define CODE_USER_DATA 0xB2
#define CODE_SEQUENCE 0xB3
#define CODE_GOP 0xB8
#define HEADER_SIZE 8 /* that of a GOP, and the part of a sequence's that is corrected */
#define CLOSED_GOP 0x40

typedef struct {
  gint64 pts;
  gboolean closed; /* of the GOP that it begins */
} Remembered;

struct VcVideoCoder {
  const VcParams *params;
  VcPictureFunc func;
  gpointer user_data;

  AVCodecContext *context;
  AVFrame *frame;
  AVPacket *packet;
  GByteArray *bytes;
  gint64 added;
  gint64 coded;
  Remembered pictures[REMEMBERED_PICTURES];
  guint64 gops;
  gint64 buffered_bits; /* in a decoder's buffer, at a constant rate */

  /* The present GOP, in the order of display. */
  guint position;
  guint size;
  guint anchor_distance;
  gboolean ends_with_anchor;
};

VcVideoCoder *
vc_video_coder_new (const VcParams *params, VcPictureFunc func, gpointer user_data)
{
  VcVideoCoder *self = g_new0 (VcVideoCoder, 1);

  self->params = params;
  self->func = func;
  self->user_data = user_data;
  self->frame = av_frame_alloc ();
  self->packet = av_packet_alloc ();
  self->bytes = g_byte_array_new ();
  vc_coder_check (self->frame && self->packet);
  return self;
}

void
vc_video_coder_free (VcVideoCoder *self)
{
  avcodec_free_context (&self->context);
  av_frame_free (&self->frame);
  av_packet_free (&self->packet);
  g_byte_array_unref (self->bytes);
  g_free (self);
}

static void
open_context (VcVideoCoder *self, const VcBoardPicture *picture)
{
  const VcParams *params = self->params;
  gboolean mpeg1 = vc_params_is_mpeg1 (params);
  AVCodecContext *context = vc_coder_new (mpeg1 ? AV_CODEC_ID_MPEG1VIDEO : AV_CODEC_ID_MPEG2VIDEO);

  context->width = picture->width;
  context->height = picture->height;
  context->pix_fmt = AV_PIX_FMT_YUV420P;
  context->framerate = params->is_50hz ? (AVRational){ 25, 1 } : (AVRational){ 30000, 1001 };
  context->time_base = av_inv_q (context->framerate);
  context->gop_size = NO_GOP_LIMIT;
  context->max_b_frames = (gint) self->anchor_distance - 1;
  av_opt_set_int (context->priv_data, "sc_threshold", NO_SCENE_CHANGES, 0);

  context->rc_max_rate = vc_params_get_top_rate (params);
  context->bit_rate = CLAMP (params->bit_rate, context->rc_max_rate / 512, context->rc_max_rate);
  if (params->constant_rate)
    context->bit_rate = context->rc_max_rate;
  context->rc_buffer_size = (gint) vc_params_get_vbv_size (params);
  self->buffered_bits = context->rc_buffer_size * 3 / 4;
  context->bit_rate_tolerance = (gint) context->bit_rate / 2;

  if (!mpeg1) {
    context->flags |= AV_CODEC_FLAG_INTERLACED_DCT;
    context->color_primaries = params->is_50hz ? AVCOL_PRI_BT470BG : AVCOL_PRI_SMPTE170M;
    context->color_trc = params->is_50hz ? AVCOL_TRC_GAMMA28 : AVCOL_TRC_SMPTE170M;
    context->colorspace = params->is_50hz ? AVCOL_SPC_BT470BG : AVCOL_SPC_SMPTE170M;
#ifdef AV_FRAME_FLAG_INTERLACED
    self->frame->flags = AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
    self->frame->interlaced_frame = self->frame->top_field_first = 1;
#endif
  }
  vc_coder_open (context);
  self->context = context;
}

/* MPEG-1 gives the shape of a pixel, and MPEG-2 that of the picture. */
static guint
get_aspect_code (const VcParams *params)
{
  static const guint8 pixel_shapes[2][5] = { { 0, 1, 12, 6, 2 }, { 0, 1, 8, 3, 2 } };

  return vc_params_is_mpeg1 (params) ? pixel_shapes[params->is_50hz][params->aspect]
                                     : params->aspect;
}

static guint
find_header (const guint8 *data, gsize size, guint8 code)
{
  const guint8 start[] = { 0, 0, 1, code };
  const guint8 *found = memmem (data, size, start, sizeof start);

  vc_coder_check (found && found + HEADER_SIZE <= data + size);
  return found - data;
}

static void
insert_user_data (VcVideoCoder *self)
{
  guint8 header[4 + 4 * VC_USER_DATA_WORDS] = { 0, 0, 1, CODE_USER_DATA };
  gsize size = 4 + vc_params_get_user_data (self->params, header + 4);
  guint length = self->bytes->len;
  guint at;

  if (size == 4 || self->params->user_data_private ||
      self->gops % self->params->user_data_period != 0)
    return;
  at = find_header (self->bytes->data, self->bytes->len, CODE_GOP) + HEADER_SIZE;
  g_byte_array_set_size (self->bytes, length + size);
  memmove (self->bytes->data + at + size, self->bytes->data + at, length - at);
  memcpy (self->bytes->data + at, header, size);
}

static void
correct_headers (VcVideoCoder *self, VcCodedPicture *picture, gboolean closed)
{
  guint8 *byte;

  g_byte_array_set_size (self->bytes, 0);
  g_byte_array_append (self->bytes, picture->data, picture->size);
  byte = self->bytes->data + find_header (self->bytes->data, self->bytes->len, CODE_SEQUENCE) +
      HEADER_SIZE - 1;
  *byte = get_aspect_code (self->params) << 4 | (*byte & 0x0F);
  byte = self->bytes->data + find_header (self->bytes->data, self->bytes->len, CODE_GOP) +
      HEADER_SIZE - 1;
  *byte = closed ? *byte | CLOSED_GOP : *byte & ~CLOSED_GOP;
  insert_user_data (self);
  self->gops++;
  picture->data = self->bytes->data;
  picture->size = self->bytes->len;
}

/* Appends the zeros that keep the rate constant. libavcodec's own stuffing fails when it outgrows
 * a buffer that is sized by the picture. */
static void
add_stuffing (VcVideoCoder *self, VcCodedPicture *picture)
{
  const AVCodecContext *context = self->context;
  const gint64 arriving = context->bit_rate * context->framerate.den / context->framerate.num;

  self->buffered_bits = MAX (self->buffered_bits - 8 * (gint64) picture->size, 0) + arriving;
  if (self->buffered_bits <= context->rc_buffer_size)
    return;

  const guint count = (self->buffered_bits - context->rc_buffer_size + 7) / 8;

  if (picture->data != self->bytes->data) {
    g_byte_array_set_size (self->bytes, 0);
    g_byte_array_append (self->bytes, picture->data, picture->size);
  }
  g_byte_array_set_size (self->bytes, picture->size + count);
  memset (self->bytes->data + picture->size, 0, count);
  self->buffered_bits -= 8 * (gint64) count;
  picture->data = self->bytes->data;
  picture->size = self->bytes->len;
}

static VcPictureType
get_type (const AVPacket *packet)
{
  const guint8 *header = packet->data + find_header (packet->data, packet->size, CODE_PICTURE);

  return 1 << ((header[5] >> 3 & 3) - 1);
}

static void
encode (VcVideoCoder *self, const AVFrame *frame)
{
  vc_coder_check (avcodec_send_frame (self->context, frame) >= 0);
  while (avcodec_receive_packet (self->context, self->packet) >= 0) {
    const Remembered *shown = &self->pictures[self->packet->pts % REMEMBERED_PICTURES];
    VcCodedPicture picture = {
      .data = self->packet->data,
      .size = self->packet->size,
      .type = get_type (self->packet),
      .pts = shown->pts,
      .dts = self->pictures[self->coded++ % REMEMBERED_PICTURES].pts -
          vc_params_get_frame_ticks (self->params),
    };

    if (picture.type == VC_PICTURE_B)
      picture.dts = picture.pts;
    if (picture.type == VC_PICTURE_I)
      correct_headers (self, &picture, shown->closed);
    if (self->params->constant_rate)
      add_stuffing (self, &picture);
    self->func (self->user_data, &picture);
    av_packet_unref (self->packet);
  }
}

void
vc_video_coder_drain (VcVideoCoder *self)
{
  if (self->context)
    encode (self, NULL);
  avcodec_free_context (&self->context);
  self->position = self->size;
}

/* Returns whether the new GOP is closed, which depends on how the last one has ended. */
static gboolean
begin_gop (VcVideoCoder *self, const VcBoardPicture *picture)
{
  guint anchor_distance = MIN (self->params->anchor_distance, MAX_B_FRAMES + 1);
  gboolean closed = self->ends_with_anchor;

  if (!self->context || anchor_distance != self->anchor_distance) {
    vc_video_coder_drain (self);
    self->anchor_distance = anchor_distance;
    open_context (self, picture);
    closed = TRUE;
  }
  self->position = 0;
  self->size = self->params->gop_size;
  self->ends_with_anchor = self->params->closed_gop != 0;
  return closed;
}

void
vc_video_coder_add (VcVideoCoder *self, const VcBoardPicture *picture, gint64 pts)
{
  Remembered remembered = { .pts = pts };
  AVFrame *frame = self->frame;

  if (self->position == self->size) {
    remembered.closed = begin_gop (self, picture);
    frame->pict_type = AV_PICTURE_TYPE_I;
  } else if (self->position % self->anchor_distance == 0 ||
      (self->ends_with_anchor && self->position + 1 == self->size)) {
    frame->pict_type = AV_PICTURE_TYPE_P;
  } else {
    frame->pict_type = AV_PICTURE_TYPE_NONE;
  }
  self->position++;
  self->pictures[self->added % REMEMBERED_PICTURES] = remembered;

  frame->format = AV_PIX_FMT_YUV420P;
  frame->width = picture->width;
  frame->height = picture->height;
  frame->pts = self->added++;
  for (guint index = 0; index < 3; index++) {
    frame->data[index] = picture->planes[index];
    frame->linesize[index] = picture->strides[index];
  }
  encode (self, frame);
}

/* The B-pictures after an open GOP's last anchor belong to the next. */
gboolean
vc_video_coder_is_at_gop_end (const VcVideoCoder *self)
{
  if (self->ends_with_anchor || self->size == 0)
    return self->position == self->size;
  return self->position - 1 == (self->size - 1) / self->anchor_distance * self->anchor_distance;
}
