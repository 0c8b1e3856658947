/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts MPEG-1 and MPEG-2 video into coded pictures and reads their headers (ISO 13818-2, 6.2). */
#pragma once

#include "virtual/output/demux.h"
#include "virtual/output/field.h"

#include "virtual/ffmpeg.h"

typedef struct VcVideoParser VcVideoParser;

/* The bits of SET_PLAYBACK_SPEED's picture mask. */
typedef enum {
  VC_I_PICTURE = 1 << 0,
  VC_P_PICTURE = 1 << 1,
  VC_B_PICTURE = 1 << 2,
} VcPictureType;

typedef struct {
  VcStamp stamp;
  gint64 duration; /* ticks, repeated fields included */
  VcPictureType type;
  gint first_field;    /* 0 top, 1 bottom; VC_ANY_FIELD in a progressive sequence */
  gboolean interlaced; /* its two fields were taken at different times */
} VcPictureInfo;

typedef struct {
  AVPacket *packet; /* NULL: the sequence ends here */
  VcPictureInfo info;
  gboolean second_field; /* completes the picture before it */
} VcCodedPicture;

void vc_coded_picture_free (VcCodedPicture *picture);

VcVideoParser *vc_video_parser_new (void);
void vc_video_parser_free (VcVideoParser *self);

/* A picture is complete once the start code after it has come. Those before a sequence's first I
 * picture are dropped. */
void vc_video_parser_push (VcVideoParser *self, const VcPacket *packet);
/* The next picture, or NULL. Free it. */
VcCodedPicture *vc_video_parser_pop (VcVideoParser *self);

/* Bytes in complete pictures. */
gsize vc_video_parser_get_queued (const VcVideoParser *self);
/* A sequence has begun and its end code has not come. */
gboolean vc_video_parser_in_sequence (const VcVideoParser *self);
/* In bit/s, as the last sequence header has it; 0 if it does not say. */
guint vc_video_parser_get_bit_rate (const VcVideoParser *self);
/* Describes a sequence that is too much for the chip, once, or returns NULL. Free it. */
gchar *vc_video_parser_take_refusal (VcVideoParser *self);
