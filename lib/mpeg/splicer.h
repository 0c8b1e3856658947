/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lets a program stream through GOP by GOP. What is kept always decodes: video ends with a sequence
 * end code and resumes with a sequence header, and the sound is cut between frames, at the same
 * time as the picture. Packs keep their sizes, and while all is kept, their bytes. Those of a
 * picture come out once the next has begun. */
#pragma once

#include "mpeg/frames.h"
#include "mpeg/pack-reader.h"

#define CX_MAX_LEAD_SIZE 4096

/* The payload of a packet of the first video stream or the first audio stream. */
typedef struct {
  guint8 code;
  guint8 rights;     /* the copyright and original bits of its header */
  gsize header_size; /* of its packet, just before the payload */
  const guint8 *payload;
  gsize size;
  gint64 pts;
  gint64 dts;
  guint first_mark; /* in the pack's marks */
  guint mark_count;
} CxPackPart;

/* A pack that is kept, lent for the call. Its times are those of the output. A DVD's navigation
 * pack, of up to CX_MAX_LEAD_SIZE, comes as the start of the pack after it. */
typedef struct {
  const guint8 *data;
  gsize size;
  gsize headers_size; /* of its pack header and system header */
  gint64 scr;
  guint32 mux_rate;
  const CxPackPart *parts;
  guint part_count;
  const CxVideoMark *marks;
} CxPack;

typedef struct {
  /* A picture begins, whether it is kept or not. Its times are the input's, and are estimated where
   * the stream gives none. */
  void (*picture) (gpointer user_data, gint64 dts, gint64 pts);
  /* Follows picture() wherever the output could stop or resume. */
  gboolean (*keep_gop) (gpointer user_data);
  void (*pack) (gpointer user_data, const CxPack *pack);
} CxSplicerClient;

typedef struct CxSplicer CxSplicer;

/* It starts out keeping everything. */
CxSplicer *cx_splicer_new (const CxSplicerClient *client, gpointer user_data);
void cx_splicer_free (CxSplicer *self);

/* The next bytes, cut anywhere. */
void cx_splicer_feed (CxSplicer *self, const guint8 *data, gsize size);
/* The input has come to its own end: passes on all that is held back. */
void cx_splicer_end (CxSplicer *self);
/* The input breaks off here. The last picture may not be whole, so it is left out. Output resumes
 * with a GOP that the client keeps. */
void cx_splicer_break (CxSplicer *self);
/* The input has failed for good: passes on every whole packet, of that picture too. */
void cx_splicer_abandon (CxSplicer *self);

/* Within keep_gop(), on resuming: shifts all times from here on, so that this GOP follows the last
 * one after `gap` ticks, or as soon after as is possible. */
void cx_splicer_join (CxSplicer *self, gint64 gap);

/* Whether the current GOP is kept. */
gboolean cx_splicer_is_keeping (const CxSplicer *self);
/* Whether both picture and sound have stopped. */
gboolean cx_splicer_is_idle (const CxSplicer *self);
/* Ticks from the input's times to the output's. */
gint64 cx_splicer_get_shift (const CxSplicer *self);
gint64 cx_splicer_get_frame_ticks (const CxSplicer *self);
/* Whether pictures have been seen that are shown for more than a frame, as a film's are. */
gboolean cx_splicer_has_pulldown (const CxSplicer *self);

static inline guint
cx_pack_count_marks (const CxPack *pack)
{
  const CxPackPart *last = pack->part_count > 0 ? &pack->parts[pack->part_count - 1] : NULL;

  return last ? last->first_mark + last->mark_count : 0;
}

/* Whether decoding can start at this mark. */
static inline gboolean
cx_mark_is_key (const CxVideoMark *mark)
{
  return mark->starts && mark->code == CX_CODE_SEQUENCE && mark->at >= 0;
}
