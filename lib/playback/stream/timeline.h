/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts frames and sound on one unbroken time scale, in ns from the first picture, whatever the
 * stream's timestamps do: be absent, wrap, or jump where files were joined or cut. */
#pragma once

#include "playback/stream/audio-probe.h"
#include "playback/stream/video-parser.h"

/* An I frame at which reading can start. */
typedef struct {
  guint64 offset;
  gint64 time;
  gint64 pts; /* or CX_PTS_NONE */
  CxStreamChoice choice;
  CxSequence *sequence;
} CxEntryPoint;

/* A packet of sound or VBI. */
typedef struct {
  CxPacketKind kind;
  gint64 time; /* or CX_NO_TIME */
  gint64 pts;
  guint64 patience; /* the count of frames at which it is given up */
  gsize size;
  guint8 payload[];
} CxSidePacket;

typedef struct {
  /* Something was dropped or moved in time, so that the chip cannot have the input as it is. */
  gboolean altered;
  CxSequence *first_sequence; /* of the first frame kept; NULL before it */
  gint64 first_pts;           /* the PTS at time 0, if that frame had one */
  gboolean has_audio;         /* `audio` is known */
  CxAudioFormat audio;
  gint64 video_end;
  gint64 audio_time; /* the latest timestamp */
  gint64 audio_end;
} CxTimelineReport;

typedef struct CxTimeline CxTimeline;

/* `entry` is where the input starts, or NULL for the beginning of a stream. */
CxTimeline *cx_timeline_new (const CxEntryPoint *entry);
void cx_timeline_free (CxTimeline *self);

void cx_timeline_take (CxTimeline *self, const CxPacket *packet);
/* No more packets follow. */
void cx_timeline_finish (CxTimeline *self);

/* The next whole frame in coded order, for the caller to free; NULL if none is ready. Unless
 * dropped, it has its time, and a PTS if one can be deduced. */
CxFrame *cx_timeline_pop_frame (CxTimeline *self);
/* Free it with g_free(). */
CxSidePacket *cx_timeline_pop_side_packet (CxTimeline *self);

/* Whether all packets taken have been judged, so that the report covers them. */
gboolean cx_timeline_is_settled (const CxTimeline *self);
const CxTimelineReport *cx_timeline_get_report (const CxTimeline *self);
