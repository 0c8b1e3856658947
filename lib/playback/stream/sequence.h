/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video sequence headers, and whether the chip can decode what they announce. */
#pragma once

#include <glib.h>

#define CX_SOFTWARE_REMEDY "Decode it in software, with playbin video-sink=cx2341xdec."

/* Immutable and reference-counted. */
typedef struct {
  GBytes *header; /* with its extensions */
  gint width;
  gint height;
  gdouble aspect;        /* of the whole picture */
  gint64 frame_duration; /* ns */
  gboolean mpeg2;
  gboolean progressive;
  gchar *refusal; /* why the chip cannot decode it, or NULL */
} CxSequence;

/* Whether a plausible sequence header starts here. */
gboolean cx_sequence_starts_at (const guint8 *data, gsize size);

/* Parses a sequence header and the extensions after it. NULL if it is damaged. */
CxSequence *cx_sequence_new (const guint8 *data, gsize size);
CxSequence *cx_sequence_ref (CxSequence *self);
void cx_sequence_unref (CxSequence *self);
/* Either may be NULL. */
void cx_sequence_replace (CxSequence **place, CxSequence *sequence);

/* Whether `next` may follow without an end code between them. */
gboolean cx_sequence_continues (const CxSequence *self, const CxSequence *next);

/* The name of another codec whose headers are among these bytes, or NULL. */
const gchar *cx_name_foreign_video (const guint8 *data, gsize size);
