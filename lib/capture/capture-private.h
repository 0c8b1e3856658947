/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures, and the hub that all captures of one card share.
 *
 *   hub.c       starts and stops the backend's streams as the captures need them
 *   turns.c     decides which thread may do so
 *   plan.c      merges the captures' wishes into the card's one set of settings
 *   feed.c      takes data from the backend's thread; queues raw frames and samples
 *   recorder.c  turns MPEG data into packets
 *   holes.c     notices pictures that are missing from it
 *   capture.c   a capture's life, and the card's end of its queue
 *   reader.c    the other end
 *
 * Calls into the backend need the turn, and are made without `lock`, which the backend's thread
 * takes. Fields marked "both" are written with the turn and `lock`, and read with either; unmarked
 * ones need `lock`. */
#pragma once

#include "capture/card-clock.h"
#include "capture/packet.h"
#include "capture/settings-private.h"
#include "device/device-private.h"

#define CX_SECOND G_GINT64_CONSTANT (1000000000)
#define CX_NEVER (-1)
#define CX_STAT_COUNT (CX2341X_STAT_WAITING_BYTES + 1)
/* More than any GOP takes, so a stream with GOPs never gets that far past its limit. */
#define CX_GOP_ALLOWANCE (8 << 20)

typedef struct CxHub CxHub;
typedef struct CxRecorder CxRecorder;

/* One of the backend's streams. */
typedef struct {
  CxHub *hub;
  CxStream stream;
  Cx2341xCapture *capture; /* VBI may run without one, to be embedded */
  gboolean running;        /* both */
  gboolean stalled;        /* the card is waiting for room */
  CxStreamClock clock;
  gint64 next_pts; /* raw streams: where the last chunk ended */
  gint64 count;    /* frames or samples, where the driver gives no timestamps */
} CxFeed;

typedef enum {
  CX_TURN_NONE,
  CX_TURN_SETTLE, /* brief */
  CX_TURN_UPDATE, /* these may restart the encoder */
  CX_TURN_SWITCH,
} CxTurnKind;

struct CxHub {
  Cx2341xDevice *device;
  CxBackend *backend; /* set by the first capture */
  GMutex lock;
  GCond changed; /* the turn has, or a capture has ended or come to the end of its GOP */

  CxTurnKind turn;
  guint turn_number;
  const Cx2341xCapture *requester; /* of an update */
  guint switches;                  /* waiting or under way */
  gboolean unsettled;              /* a capture has paused, resumed or left */

  CxFeed feeds[CX_STREAM_COUNT];
  CxCardClock clock;
  gint64 last_start; /* of any capture, in host time */
  gboolean cutting;  /* a restart is waiting for the end of the GOP */

  Cx2341xSettings *settings; /* both; in force, in a reference-counted box; NULL when idle */
  gboolean sliced_vbi;       /* both */
  Cx2341xSettings *request;  /* both; what they were resolved from */
  gint64 paused_at;          /* turn; 0 while the encoder runs */
};

struct Cx2341xCapture {
  CxHub *hub;
  CxFeed *feed;
  Cx2341xCaptureKind kind;
  Cx2341xSettings *request;
  CxRecorder *recorder; /* MPEG only */
  CxPacketPool *pool;

  GCond changed;
  GQueue packets;
  gsize buffer_size;
  gint64 max_duration;
  gint64 signal_timeout;
  guint64 stats[CX_STAT_COUNT];

  gboolean started;
  gboolean starved; /* the reader has found the queue empty */
  gboolean finishing;
  gboolean ended;
  gboolean aborted;
  GError *error;
  gint64 paused_at; /* 0 while running */
  gint64 paused_total;
  gint64 paused_before_start;
  gint64 resumed_at;

  Cx2341xSettings *last_settings; /* a reference */
  gint64 last_time;               /* of the newest packet */
  gint64 last_end;
  gint64 recorded;   /* raw streams only */
  Cx2341xGap gap;    /* before the next packet */
  gint64 least_lost; /* in that gap, which may stand for a hole within the last GOP */

  /* The reader's own. */
  gboolean stopped;
  gint64 finish_deadline; /* card time */
  gint64 next_signal_check;
  gboolean signal_seen;
  gint64 signal_lost_at;
};

static inline gint64
cx_host_time (void)
{
  return g_get_monotonic_time () * 1000;
}

static inline gboolean
cx_capture_is_active (const Cx2341xCapture *capture)
{
  return capture && capture->started && !capture->ended;
}

/* Now, on the capture's scale. */
static inline gint64
cx_capture_now (const Cx2341xCapture *capture)
{
  return (capture->paused_at != 0 ? capture->paused_at : cx_host_time ()) - capture->paused_total;
}

/* The card's clock may run on during a pause. */
static inline gboolean
cx_capture_is_near_pause (const Cx2341xCapture *capture, gint64 host_time)
{
  return capture->paused_at != 0 || host_time - capture->resumed_at < CX_SECOND;
}

/* These must be called without `lock`. ***********************************************************/

/* turns.c */
typedef CxHub CxTurn;

/* Waits for the turn. NULL if the capture has ended first. */
CxTurn *cx_turn_take (Cx2341xCapture *requester);
CxTurn *cx_turn_take_for_switch (CxHub *self);
void cx_turn_end (CxTurn *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CxTurn, cx_turn_end)
/* Has cx_hub_settle() called: now, or by the thread that has the turn, when that is over. */
gboolean cx_hub_request_settling (CxHub *self, GError **error);

/* plan.c */
typedef struct {
  Cx2341xSettings *request;
  Cx2341xSettings *settings;
  gboolean sliced_vbi;
} CxPlan;

gboolean cx_plan_make (CxPlan *plan, CxHub *hub, GPtrArray *notes, GError **error);
/* The same with a new request for that capture, which keeps it unless it is refused. */
gboolean cx_plan_change (
    CxPlan *plan, Cx2341xCapture *capture, const Cx2341xSettings *request, GError **error);
void cx_plan_clear (CxPlan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CxPlan, cx_plan_clear)

/* hub.c; all but the first need the turn. */
CxHub *cx_hub_get (Cx2341xDevice *device);
/* Puts the plan in force and runs the streams that are needed. A capture whose stream cannot be
 * started ends with the error. A restart is called off if its requester ends in time. */
gboolean cx_hub_carry_out (CxHub *self, const CxPlan *plan, GError **error);
/* Stops the streams that nobody needs any more, and pauses or resumes the encoder. */
gboolean cx_hub_settle (CxHub *self, GError **error);

/* reader.c. A card that cannot tell has one. */
gboolean cx_capture_has_signal (const Cx2341xCapture *self);

/* The rest needs `lock`. *************************************************************************/

/* feed.c; its user data is a CxFeed. */
extern const CxCaptureSink cx_feed_sink;
/* That of the MPEG capture, if it is active. */
CxRecorder *cx_hub_get_recorder (const CxHub *self);
/* Whether the card stands still, or is about to, because every capture is paused. */
gboolean cx_hub_is_halted (const CxHub *self);
/* A lone recording from a card that waits for us has no latency to keep down, unless it is to end
 * with the signal. Its packets are as large as can be, and its reader sleeps until the card stalls
 * or its own poll is due. */
gboolean cx_hub_works_in_batches (const CxHub *self);
/* Whether a card that has been waiting for room should now be told to go on. */
gboolean cx_hub_end_stalls (CxHub *self);
/* The stream breaks off, and will go on afresh. */
void cx_feed_break (CxFeed *self, Cx2341xGap gap);

/* capture.c */
/* A time of the card's clock, on this capture's scale. */
gint64 cx_capture_scale_time (const Cx2341xCapture *self, gint64 host_time);
/* Data is missing from here on. */
void cx_capture_open_gap (Cx2341xCapture *self, Cx2341xGap gap);
/* Takes a packet that has its time, on the capture's scale, and its duration. */
void cx_capture_push (Cx2341xCapture *self, CxPacket *packet, gint64 arrival);
void cx_capture_end (Cx2341xCapture *self, const GError *error);
/* Card time that the current GOP may still take to arrive. */
gint64 cx_capture_gop_patience (const Cx2341xCapture *self);

/* recorder.c */
CxRecorder *cx_recorder_new (Cx2341xCapture *capture);
void cx_recorder_free (CxRecorder *self);
/* Before the stream's first data, each time that it starts. */
void cx_recorder_begin (CxRecorder *self);
void cx_recorder_feed (CxRecorder *self, const guint8 *data, gsize size, gint64 arrival);
/* One frame's lines to embed. `pts` may be CX_NO_PTS. */
void cx_recorder_add_vbi (
    CxRecorder *self, const Cx2341xVbiLine *lines, guint count, gint64 pts, gint64 host_time);
void cx_recorder_drop_vbi (CxRecorder *self);
/* The data breaks off; if `restarted`, it goes on with unrelated timestamps. */
void cx_recorder_break (CxRecorder *self, gboolean restarted);
/* Queues all that is held back; unless the stream is `complete`, only its whole packets. */
void cx_recorder_end (CxRecorder *self, gboolean complete);
/* Whether the current GOP is recorded. */
gboolean cx_recorder_is_keeping (const CxRecorder *self);
/* Whether both picture and sound have stopped. */
gboolean cx_recorder_is_idle (const CxRecorder *self);
