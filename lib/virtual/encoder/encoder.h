/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state of the encoder unit. encoder.c runs the commands and capture.c the streams. */
#pragma once

#include "virtual/encoder/mpeg.h"
#include "virtual/encoder/raw.h"
#include "virtual/encoder/replay.h"
#include "virtual/encoder/vbi-block.h"

/* Sets of streams have a bit for each VcStream, and this one. */
#define VC_PASSTHROUGH (1U << VC_STREAMS)
#define VC_HOST_STREAMS (VC_PASSTHROUGH - 1)

/* What a firmware start sets anew. */
typedef struct {
  VcParams params;
  VcVbiConfig vbi;
  guint32 index_size; /* entries */
  guint32 index_position;
  guint32 refresh_interrupt;
  gboolean input_ready; /* INITIALIZE_INPUT has been given */
  gboolean input_used;  /* and a capture started, which needs the passthrough stop */
  gboolean stalled;     /* it takes commands, but captures nothing */
  guint sound_source;   /* for which the audio interface was last reset */
} VcFirmwareState;

typedef struct VcEncoder {
  VcFirmwareState firmware;
  VcChunks *chunks;
  struct VcCapture *capture;
  gboolean video_clocks_running;
  VcMoment video_clocks_stopped;
} VcEncoder;

typedef struct VcCapture VcCapture;

/* All of these need the lock. */
VcCapture *vc_capture_new (VcCard *card);
gboolean vc_capture_open_files (VcCard *card, GError **error);
void vc_capture_free (VcCapture *self);

guint vc_capture_get_streams (const VcCard *card);
/* These two need vc_work_wait() first. */
void vc_capture_start (VcCard *card, guint streams);
void vc_capture_stop (VcCard *card, guint streams);
void vc_capture_stop_at_gop_end (VcCard *card);
void vc_capture_pause (VcCard *card, gboolean paused);
/* Sets the timers and the pace by what runs and by how far the host has got. */
void vc_capture_plan (VcCard *card);
