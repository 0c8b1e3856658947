/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One field of the TV signal. */
#pragma once

#include "virtual/output/sound.h"

#define VC_FIELD_MAX_SAMPLES (VC_SOUND_RATE / 50)
#define VC_ANY_FIELD (-1)

/* What the video does during a field. At speed=max this decides what is recorded. */
typedef enum {
  VC_MOTION_STILL,   /* nothing is expected of it */
  VC_MOTION_STALLED, /* it waits for the host */
  VC_MOTION_PLAYING, /* a stream's clock is running */
  VC_MOTION_FLIPPED, /* the host has put up a new frame */
} VcMotion;

typedef struct {
  gboolean is_50hz;
  gint parity;      /* 0 top, 1 bottom: bit 0 of register 0x28C0 */
  gint first_field; /* the parity that begins the TV's frames; the first video picture sets it */

  VcMotion motion;
  gboolean new_picture; /* of video, from this field on */
  gboolean has_sound;   /* even though the motion is not VC_MOTION_PLAYING */
  guint sample_count;
  VcSample samples[VC_FIELD_MAX_SAMPLES]; /* silent unless filled in */
} VcField;
