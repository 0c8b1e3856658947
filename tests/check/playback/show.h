/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pipeline on a virtual card, and a viewer who reads the numbers of test clips off its TV. */
#pragma once

#include "support/media.h"
#include "support/pipeline.h"

#include <cx2341x/monitor.h>
#include <cx2341x/picture.h>

#define FAST "speed=max"
#define REAL_TIME "speed=1"
#define NO_NUMBER (-1)
#define PAL_FRAME (GST_SECOND / 25)

/* One frame of the TV. */
typedef struct {
  gint numbers[2]; /* in the top and the bottom field */
  guint8 corner;   /* luma near the bottom right */
} Sight;

typedef struct {
  TestPipeline *run;
  GstElement *pipeline;
  GstElement *dec; /* the element named "dec", if there is one */
  Cx2341xDevice *device;

  GMutex lock;
  GCond changed;
  GArray *sights;
  guint8 luma[720 * 576]; /* of the latest frame */
  gint height;
  gboolean widescreen;
} Show;

/* `options` are the card's. It writes "stats.txt" and "trace.txt", complete after show_close(). */
Show *show_new (const gchar *options, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
/* Stops the pipeline and closes the card. What was seen stays. */
void show_close (Show *self);
void show_free (Show *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Show, show_free)

/* Plays to the end and closes. */
void show_play (Show *self);
void show_set_state (Show *self, GstState state);
void show_wait_eos (Show *self);
void show_wait_frames (Show *self, guint count);
/* Waits until the TV shows at least that number. */
void show_wait_number (Show *self, gint number);
/* What the TV shows, once what was under way has reached it. */
gint show_read_number (Show *self);
/* The same for the smallest area that holds all that is not black. */
Cx2341xArea show_read_area (Show *self);
void show_forget (Show *self);

/* Times are in frames of PAL; `stop` may be -1. It flushes, and waits for the preroll. */
void show_seek (Show *self, gdouble rate, GstSeekFlags flags, gint start, gint stop);
gint64 show_get_position (Show *self);
gint64 show_get_duration (Show *self);

/* The numbers (gint) seen in whole frames or single fields, each once however long it stayed. */
GArray *show_list_numbers (Show *self);
/* The same as text, with runs shortened: "0-49 0-24 30". */
gchar *show_describe (Show *self);
/* Against such a text, in which * stands for anything. */
void show_assert_saw (Show *self, const gchar *description);
/* Frames that showed a number from `first` to `last`. */
guint show_count_frames (Show *self, gint first, gint last);

/* FFmpeg's options for MPEG-2 in GOPs of 12 with B frames. */
#define MPEG2 "-c:v mpeg2video -g 12 -bf 2 -q:v 6 -sc_threshold 1000000000"
#define MPEG2_PS MPEG2 " -c:a mp2 -f vob"
#define MPEG2_TS MPEG2 " -c:a mp2 -f mpegts"

/* A numbered clip of 352x288 at 25 frames a second and 4:3, made on first use. Returns `path`. */
const gchar *pal_clip (const gchar *path, gint frames, const gchar *options);
void write_bytes (const gchar *path, gconstpointer data, gsize size);
/* The one warning that a run has posted. */
const gchar *only_warning (const TestPipeline *run);
