/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the demultiplexers of the containers share. */
#pragma once

#include "playback/stream/demux.h"

/* Input that has not been used yet. */
typedef struct {
  const guint8 *data;
  gsize size;
  guint64 offset;
  gboolean finished; /* nothing follows it */
} CxInput;

static inline void
cx_input_skip (CxInput *input, gsize size)
{
  input->data += size;
  input->size -= size;
  input->offset += size;
}

void cx_report_refusal (CxDemuxReport *report, gboolean hopeless, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
void cx_report_foreign_video (CxDemuxReport *report, gboolean hopeless, const gchar *codec);

/* All zeros at the start. */
typedef struct {
  gboolean lost;     /* junk came last, so a start code alone proves nothing */
  gboolean has_pack; /* a pack header has been seen */
  gint64 scr;
  gboolean loose[2];    /* video, audio: another stream may take over, as where files are joined */
  guint64 last_seen[2]; /* offsets; 0 for never */
  gboolean video_known; /* to be MPEG */
} CxProgramDemux;

/* Whether a program stream can be picked up at the start of `input`. */
CxParseResult cx_program_check (const CxInput *input);
gboolean cx_program_next (
    CxProgramDemux *self, CxInput *input, CxDemuxReport *report, CxPacket *packet);

typedef struct CxTransportDemux CxTransportDemux;

/* Whether `input` starts with a run of packets too regular to be chance. */
CxParseResult cx_transport_check (const CxInput *input);
CxTransportDemux *cx_transport_new (guint program);
void cx_transport_free (CxTransportDemux *self);
gboolean cx_transport_next (
    CxTransportDemux *self, CxInput *input, CxDemuxReport *report, CxPacket *packet);
