/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture part of the backend seam. */
#pragma once

#include <cx2341x/vbi.h>

typedef struct CxBackend CxBackend;
typedef struct Cx2341xSettings Cx2341xSettings;

typedef enum {
  CX_STREAM_MPEG,
  CX_STREAM_YUV,
  CX_STREAM_PCM,
  CX_STREAM_VBI,
  CX_STREAM_COUNT,
} CxStream;

#define CX_NO_PTS G_GINT64_CONSTANT (-1)

/* Captured data in natural byte order, lent for the length of the call:
 *   MPEG        the next bytes of the stream, cut anywhere
 *   YUV         one whole tiled frame: luma in `data`, chroma in `chroma`
 *   PCM         whole S16LE stereo sample pairs
 *   sliced VBI  one frame's Cx2341xVbiLine array, perhaps empty
 *   raw VBI     one frame's lines of luma samples (12 or 18 a field), all of one length */
typedef struct {
  const guint8 *data;
  gsize size;
  const guint8 *chroma;
  gsize chroma_size;
  gint64 pts;          /* 33 bits at 90 kHz, or CX_NO_PTS */
  gboolean after_loss; /* the backend knows that data is missing before this */
  gboolean restarted;  /* the card began a new stream here, with new timestamps */
} CxChunk;

/* Called on the backend's thread. None may block or call into the backend. */
typedef struct {
  /* Asked only by a card with CX2341X_CAN_WAIT. After FALSE the chunk waits for resume_flow(). */
  gboolean (*has_room) (gpointer user_data, gsize size);
  void (*chunk) (gpointer user_data, const CxChunk *chunk);
  /* The last call: the stream ended by itself (`error` NULL), or it failed. */
  void (*ended) (gpointer user_data, const GError *error);
} CxCaptureSink;

typedef struct {
  /* Makes `settings` (resolved and valid) the card's. During a capture they differ from those in
   * force only in what may change live. `sliced_vbi` is fixed while any stream runs. */
  gboolean (*configure) (
      CxBackend *self, const Cx2341xSettings *settings, gboolean sliced_vbi, GError **error);
  /* After configure(). The sink may be called before this returns. */
  gboolean (*start) (CxBackend *self, CxStream stream, const CxCaptureSink *sink,
      gpointer user_data, GError **error);
  /* Stops at once. When it returns, the sink is no longer called. */
  void (*stop) (CxBackend *self, CxStream stream);
  /* With CX2341X_CAN_PAUSE_CAPTURE. Card-wide. */
  gboolean (*set_paused) (CxBackend *self, gboolean paused, GError **error);
  /* With CX2341X_CAN_WAIT, from any thread: a sink that had no room may have some now. */
  void (*resume_flow) (CxBackend *self);
} CxCaptureOps;
