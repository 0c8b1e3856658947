/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes coded pictures and queues them in the order in which they are to be shown. */
#pragma once

#include "virtual/output/video-parser.h"

#include "virtual/ffmpeg.h"

typedef struct VcVideoDecoder VcVideoDecoder;

typedef struct {
  AVFrame *frame;     /* 4:2:0, at most 720x576 */
  VcPictureInfo info; /* always has a time */
  gboolean damaged;
} VcPicture;

void vc_picture_free (VcPicture *picture);

/* Borrows `input`. The first `skip` pictures are decoded but not queued. */
VcVideoDecoder *vc_video_decoder_new (VcVideoParser *input, guint skip);
void vc_video_decoder_free (VcVideoDecoder *self);

/* From now on queues only pictures of those VcPictureTypes. In reverse, those from one I picture up
 * to the next are queued last first. */
void vc_video_decoder_select (VcVideoDecoder *self, guint types, gboolean reverse);
/* Decodes a few pictures ahead, if the input has them. Slow. */
void vc_video_decoder_work (VcVideoDecoder *self);

/* The picture `index` places from the front of the queue, borrowed, or NULL. */
const VcPicture *vc_video_decoder_peek (VcVideoDecoder *self, guint index);
VcPicture *vc_video_decoder_pop (VcVideoDecoder *self);
guint vc_video_decoder_get_queued (const VcVideoDecoder *self);
/* Frames that have gone into the decoder so far. */
guint vc_video_decoder_get_count (const VcVideoDecoder *self);
