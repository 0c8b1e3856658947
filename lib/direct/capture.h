/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Capture in the direct backend: capture.c runs the encoder, chunks.c fetches what it makes. */
#pragma once

#include "direct/direct-private.h"
#include "direct/vbi-block.h"

enum {
  CX_MAX_CHUNK_SIZE = 1024 * 1024,
  CX_CHUNK_BUFFER_SIZE = CX_MAX_CHUNK_SIZE + 4 * CX_DMA_SLACK,
  CX_MAX_WAITING_CHUNKS = 64,
};

/* A chunk that the card has announced. */
typedef struct {
  CxPiece planes[2];
  guint plane_count; /* 0: the announcement was nonsense */
  gint64 pts;
  gboolean after_loss;
} CxWaitingChunk;

/* One stream, as the service thread sees it. */
typedef struct {
  gboolean open;             /* its chunks are fetched */
  const CxCaptureSink *sink; /* NULL: and thrown away */
  gpointer user_data;
  CxWaitingChunk waiting[CX_MAX_WAITING_CHUNKS];
  guint first_waiting;
  guint waiting_count;
  guint lag;
  gboolean overflowed;
  gboolean after_loss;
  gboolean restarted;
  gboolean ending; /* after the waiting chunks */
  gboolean has_delivered;
} CxFlow;

struct CxCapture {
  /* sequence */
  Cx2341xSettings *settings;
  Cx2341xSettings *sent; /* what the firmware last had, if anything */
  gboolean sliced_vbi;
  gboolean wanted[CX_STREAM_COUNT];
  gint64 quiet_times[CX_STREAM_COUNT]; /* from which a stopped stream announces nothing more */
  gboolean prepared;                   /* the steps common to all streams have been taken */
  gboolean paused;
  gint64 silent_since; /* 0 while MPEG flows */

  /* service */
  CxFlow flows[CX_STREAM_COUNT];
  CxDmaBuffer buffer;
  CxVbiFormat vbi_format;
  guint32 vbi_ring; /* 0: none */
};

/* capture.c: sequences */

extern const CxCaptureOps cx_direct_capture_ops;

CxCapture *cx_capture_new (void);
void cx_capture_free (CxCapture *self);
gboolean cx_capture_is_running (const CxDirect *self);
/* FALSE if the firmware keeps a setting that the next user would not think of resetting. */
gboolean cx_capture_is_tidy (const CxDirect *self);
/* Takes the default settings of the input's norm. */
void cx_capture_reset_settings (CxDirect *self);
/* Sends the settings in force to the digitiser and the encoder. */
void cx_capture_apply_settings (CxDirect *self);
guint32 cx_capture_get_audio_word (const CxDirect *self);
/* Around a change of the sound's source. */
void cx_capture_mute (CxDirect *self);
void cx_capture_unmute (CxDirect *self);
/* At each check: an encoder that answers but delivers nothing has hung too. */
void cx_capture_check_flow (CxDirect *self, gboolean mpeg_flowed);
/* Before a reload, during its hold; and after it. */
void cx_capture_forget (CxDirect *self);
void cx_capture_restore (CxDirect *self);

/* chunks.c: service */

void cx_capture_take_interrupts (CxDirect *self, guint32 interrupts);
/* Whether a good MPEG chunk waits to be fetched. */
gboolean cx_capture_is_delivering (const CxDirect *self);
/* FALSE if there was nothing to do. */
gboolean cx_capture_serve (CxDirect *self);
void cx_capture_fail (CxDirect *self, const GError *error);
