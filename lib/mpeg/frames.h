/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where pictures and audio frames begin, in payloads that are cut anywhere. A scanner starts
 * out as all zeros. */
#pragma once

#include "mpeg/ps.h"

/* A sequence, GOP or picture header. */
typedef struct {
  gint at;         /* of its start code in the payload; negative if that began in an earlier one */
  guint8 code;     /* CX_CODE_* */
  gboolean starts; /* the first of its picture's headers */
  gchar type;      /* of a picture header: 'I', 'P', 'B' or '?'; see `late_type` */
  /* Where it `starts`, the splicer adds its picture's times, or CX_PTS_NONE: */
  gint64 input_dts; /* as it reported it */
  gint64 pts;       /* as the output states it */
} CxVideoMark;

typedef struct {
  guint32 history;     /* the last bytes, inverted */
  gboolean in_headers; /* after a sequence or GOP header, before its picture's */
  guint type_in;       /* bytes up to the type of the last picture header, if that has not come */
  gchar late_type;     /* that type, if it came in the last payload; else 0 */
  gint64 frame_ticks;  /* from the last sequence header; 0 before one */
  gboolean repeats_fields; /* some picture has, so far */
} CxVideoScanner;

/* Appends the payload's CxVideoMarks. */
void cx_video_scan (CxVideoScanner *self, const guint8 *payload, gsize size, GArray *marks);

typedef struct {
  gint at; /* as above */
  gint64 pts;
} CxAudioFrame;

typedef struct {
  guint32 history;
  gsize remaining; /* bytes of the current frame that have not come yet */
  gboolean timed;
  gint64 next_pts;
} CxAudioScanner;

/* Appends the payload's CxAudioFrames, of Layer II. `pts` is its packet's, or CX_PTS_NONE. */
void cx_audio_scan (
    CxAudioScanner *self, const guint8 *payload, gsize size, gint64 pts, GArray *frames);
