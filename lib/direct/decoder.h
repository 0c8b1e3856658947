/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Playback in the direct backend: decoder.c runs the firmware, decoder-feed.c brings it MPEG. */
#pragma once

#include "direct/direct-private.h"

#define CX_FEED_BLOCKS 8

typedef struct {
  CxDmaBuffer ring; /* while the decoder is open for MPEG */
  guint writing;    /* the writer's own: the block that it fills */

  /* lock */
  guint ready;   /* whole blocks not yet sent */
  gsize written; /* of the block being filled */

  /* service */
  gboolean active;
  guint sending;
  guint32 sent; /* of that block */
  guint32 request_offset;
  guint32 request_size;     /* 0: none is open */
  gboolean request_is_owed; /* the last was of no use */
} CxFeed;

struct CxDecoder {
  /* sequence */
  gboolean open;
  CxDecoderSource source;
  gboolean running;
  gboolean paused;
  gint speed;
  Cx2341xArea window; /* empty: the whole screen */

  /* atomic */
  gint routing;
  gint dual_routing;

  /* lock */
  gboolean timed;        /* the firmware is playing, so it can tell the time */
  guint64 status_field;  /* in which it was last asked, plus 1 */
  guint32 frames_before; /* decoded before the firmware was reloaded */
  guint run;             /* changes whenever answers under way become stale */
  CxDecoderStatus status;

  CxFeed feed;
};

/* decoder.c: sequences, unless marked. The first two take a board without a decoder. */

extern const CxDecoderOps cx_direct_decoder_ops;

gboolean cx_decoder_is_running (const CxDirect *self);
gboolean cx_decoder_is_passing_through (const CxDirect *self);
CxDecoder *cx_decoder_new (void);
/* From any thread. */
gint cx_decoder_get_routing (const CxDirect *self, Cx2341xControl control);
void cx_decoder_set_routing (CxDirect *self, Cx2341xControl control, gint value);
void cx_decoder_send_routing (CxDirect *self);
void cx_decoder_place_video (CxDirect *self);
/* Until cx_decoder_restore(). */
void cx_decoder_stop_passthrough (CxDirect *self);
/* Before a reload, during its hold; and after it. */
void cx_decoder_forget (CxDirect *self);
void cx_decoder_restore (CxDirect *self);

/* decoder-feed.c */

/* Whether that is a place in decoder memory for stream data. */
gboolean cx_decoder_can_take (guint32 offset, guint32 size);
gssize cx_decoder_write (CxBackend *backend, const guint8 *data, gsize size, gint64 timeout,
    GCancellable *cancellable, GError **error);
/* Sequence: asks the firmware what it wants, if its last request was refused. */
void cx_decoder_repeat_request (CxDirect *self);
/* Service */
void cx_decoder_take_request (CxDirect *self);
gboolean cx_decoder_serve (CxDirect *self);
void cx_decoder_empty_feed (CxDirect *self);
