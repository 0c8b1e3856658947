/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* MPEG-1 and MPEG-2 video, with the GOPs and headers that the host has asked for. Needs no lock. */
#pragma once

#include "virtual/encoder/params.h"

/* The values are those of the program index. */
typedef enum {
  VC_PICTURE_I = 1,
  VC_PICTURE_P = 2,
  VC_PICTURE_B = 4,
} VcPictureType;

typedef struct {
  const guint8 *data;
  gsize size;
  VcPictureType type; /* an I-picture begins with the sequence and GOP headers */
  gint64 pts;
  gint64 dts;
} VcCodedPicture;

typedef void (*VcPictureFunc) (gpointer user_data, const VcCodedPicture *picture);

typedef struct VcVideoCoder VcVideoCoder;

/* `params` must outlive it; changes to them count from the next GOP. */
VcVideoCoder *vc_video_coder_new (const VcParams *params, VcPictureFunc func, gpointer user_data);
void vc_video_coder_free (VcVideoCoder *self);

void vc_video_coder_add (VcVideoCoder *self, const VcBoardPicture *picture, gint64 pts);
/* Whether the pictures added so far make whole GOPs. */
gboolean vc_video_coder_is_at_gop_end (const VcVideoCoder *self);
/* Puts out the pictures that are still held. */
void vc_video_coder_drain (VcVideoCoder *self);
