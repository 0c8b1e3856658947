/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One run of the MPEG decoder, from start to stop: takes a program stream and says, field by field,
 * what is to be seen and heard. It knows nothing of the card. */
#pragma once

#include "virtual/output/audio-decoder.h"
#include "virtual/output/field.h"
#include "virtual/output/video-decoder.h"

typedef struct VcPlayer VcPlayer;

typedef struct {
  guint first_frame;      /* pictures to leave out at the start */
  gboolean prebuffer;     /* gather some data before starting */
  gboolean waits_for_all; /* stall for late sound too */
} VcPlayerSetup;

typedef struct {
  guint numerator; /* stream time per real time */
  guint denominator;
  gboolean reverse;
  guint types;    /* VcPictureType bits */
  guint b_frames; /* between two I or P pictures */
  gboolean mute;
} VcSpeed;

#define VC_NORMAL_SPEED \
  ((VcSpeed){ \
      .numerator = 1, .denominator = 1, .types = VC_I_PICTURE | VC_P_PICTURE | VC_B_PICTURE })

/* What has happened at the start of one field. */
typedef struct {
  VcPicture *picture; /* to show from now on, or NULL; the caller frees it */
  guint skipped;      /* pictures passed over to keep up */
  guint late_fields;  /* for which the last picture stayed up because this one had not come */
  GBytes *vbi;        /* a private packet whose time has come, or NULL; the caller frees it */
} VcPlayerEvents;

typedef struct {
  guint frames;    /* decoded; 0 until the first is on screen */
  gint64 shown;    /* the time of the picture on screen, in ticks; 0 before the first */
  gint64 clock;    /* ticks */
  gsize fullness;  /* bytes; changes with every field while there is something left to play */
  gboolean active; /* can go on without the host */
  VcChannels channels;
} VcPlayerStatus;

VcPlayer *vc_player_new (const VcPlayerSetup *setup);
void vc_player_free (VcPlayer *self);

gboolean vc_player_has_room (const VcPlayer *self, gsize size);
/* Returns NULL, or a description of video that the chip cannot decode; free it. */
gchar *vc_player_push (VcPlayer *self, const guint8 *data, gsize size);

void vc_player_set_speed (VcPlayer *self, const VcSpeed *speed);
void vc_player_pause (VcPlayer *self);
void vc_player_resume (VcPlayer *self);
/* Pauses after one more picture. */
void vc_player_step (VcPlayer *self);

/* Decodes ahead. Slow; call it before each field. */
void vc_player_work (VcPlayer *self);
/* Fills in the field's motion and sound. */
void vc_player_begin_field (VcPlayer *self, VcField *field, VcPlayerEvents *events);
void vc_player_get_status (const VcPlayer *self, VcPlayerStatus *status);
