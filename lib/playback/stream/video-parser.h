/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts MPEG-1 and MPEG-2 video into frames. */
#pragma once

#include "playback/stream/demux.h"
#include "playback/stream/sequence.h"

/* What a frame has beyond this is cut off. Main level allows a ninth of it. */
#define CX_MAX_FRAME_SIZE (2 << 20)

typedef enum {
  CX_FRAME_I = 1,
  CX_FRAME_P,
  CX_FRAME_B,
} CxFrameType;

/* One coded frame, or both fields of one, with the headers before it. Times are in ns. */
typedef struct {
  GByteArray *data;     /* NULL until its end has been found */
  guint64 start;        /* bytes of video before it */
  guint64 offset;       /* in the input, of the packet that holds its picture header */
  CxSequence *sequence; /* NULL if none is known, or the frame's headers are damaged */
  gboolean has_sequence_header;
  gboolean ends_sequence;
  CxFrameType type;
  gboolean closed_gop; /* it starts one */
  guint temporal_reference;
  gint64 duration;
  gint64 pts;       /* or CX_PTS_NONE */
  gint64 time_code; /* at 90 kHz, if it starts a GOP; else CX_PTS_NONE */
  gint64 label;     /* or CX_NO_TIME */

  /* Left for the timeline. */
  gboolean dropped;
  gint64 time;
} CxFrame;

void cx_frame_free (CxFrame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CxFrame, cx_frame_free)

/* Takes over a frame as soon as its headers are known. It must keep the frame until it has `data`,
 * or until the parser is freed. */
typedef void (*CxFrameFunc) (CxFrame *frame, gpointer user_data);

typedef struct CxVideoParser CxVideoParser;

/* `sequence` (or NULL) holds until the stream brings its own. */
CxVideoParser *cx_video_parser_new (CxSequence *sequence, CxFrameFunc func, gpointer user_data);
void cx_video_parser_free (CxVideoParser *self);
void cx_video_parser_push (CxVideoParser *self, const CxPacket *packet);
/* Ends the frame in progress. */
void cx_video_parser_finish (CxVideoParser *self);
/* Whether some of the bytes pushed are headers of a frame that has not been handed over yet. */
gboolean cx_video_parser_is_in_headers (const CxVideoParser *self);
