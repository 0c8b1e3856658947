/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells program, transport and elementary streams apart, and picks one video and one sound stream
 * out of them. */
#pragma once

#include "mpeg/ps.h"

#include <cx2341x/playback.h>

typedef enum {
  CX_CONTAINER_UNKNOWN,
  CX_CONTAINER_PROGRAM,
  CX_CONTAINER_TRANSPORT,
  CX_CONTAINER_ELEMENTARY,
} CxContainer;

/* What must be known to start reading in mid-stream. */
typedef struct {
  CxContainer container;
  guint program; /* 0 until one is chosen */
  guint video;   /* stream id or PID; 0 for none */
  guint audio;
} CxStreamChoice;

typedef enum {
  CX_PACKET_VIDEO,
  CX_PACKET_AUDIO,
  CX_PACKET_VBI,
  CX_PACKET_OTHER,
} CxPacketKind;

#define CX_NO_TIME CX2341X_NO_TIME

/* The bytes are lent until the next call on the demultiplexer. */
typedef struct {
  CxPacketKind kind;
  const guint8 *payload;
  gsize size;
  gboolean continues; /* more of the PES packet, or the caller's buffer, before it */
  gint64 pts;
  gint64 label;   /* the time that the caller gave these bytes, or CX_NO_TIME */
  guint64 offset; /* where to start reading to get this PES packet again */
  gboolean bare;  /* no container: `offset` is that of the payload itself */
  /* The input bytes, if the chip can take them as they are; else NULL. */
  const guint8 *original;
  gsize original_size;
} CxPacket;

typedef struct CxDemux CxDemux;

/* `program` is the one wanted from a transport stream, or 0 for the first with MPEG video. */
CxDemux *cx_demux_new (guint program);
void cx_demux_free (CxDemux *self);

/* Forgets all input. The next comes from `offset` of a stream that `choice` describes. */
void cx_demux_restart (CxDemux *self, guint64 offset, const CxStreamChoice *choice);
void cx_demux_push (CxDemux *self, const guint8 *data, gsize size, gint64 label);
/* No more input follows. */
void cx_demux_finish (CxDemux *self);
/* FALSE when more input is needed. */
gboolean cx_demux_next (CxDemux *self, CxPacket *packet);

/* What has been learnt about the input. The strings are borrowed. */
typedef struct {
  CxStreamChoice choice;
  const gchar *foreign_audio; /* the codec of a sound stream that was passed over, or NULL */
  gchar *refusal;             /* the best explanation, should no picture turn up; or NULL */
  gboolean hopeless;          /* none will */
} CxDemuxReport;

const CxDemuxReport *cx_demux_get_report (const CxDemux *self);
