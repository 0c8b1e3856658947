/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder of a CX23415: MPEG streams, uncompressed pictures, or the card's own input on the TV.
 *
 * Functions marked "feeding" come one at a time; all others may be called from any thread at any
 * time. Times are in ns. */
#pragma once

#include <cx2341x/device.h>
#include <cx2341x/picture.h>
#include <cx2341x/vbi.h>
#include <gio/gio.h>

G_BEGIN_DECLS

#define CX2341X_NO_TIME G_MININT64

typedef struct Cx2341xPlayback Cx2341xPlayback;

/* Both are optional. They must return soon, and may call all but the feeding functions. */
typedef struct {
  /* The status may have changed. Runs once a TV field, and after each write. */
  void (*progress) (gpointer user_data);
  /* Playback goes on without something, such as sound that the chip cannot decode. */
  void (*warning) (const GError *error, gpointer user_data);
} Cx2341xPlaybackCallbacks;

/* Claims the decoder. The TV is left as it is until there is something to show. */
CX2341X_API Cx2341xPlayback *cx2341x_playback_open (Cx2341xDevice *device,
    const Cx2341xPlaybackCallbacks *callbacks, gpointer user_data, GError **error);
/* Feeding. Stops at once, and leaves the TV black or on the last picture. */
CX2341X_API void cx2341x_playback_close (Cx2341xPlayback *self, gboolean black);

/* The TV output's own time, from an arbitrary start. It never stops and never goes back. */
CX2341X_API gint64 cx2341x_playback_get_clock (Cx2341xPlayback *self);
/* FALSE once the card has failed, which may happen while nobody is feeding it. */
CX2341X_API gboolean cx2341x_playback_check (Cx2341xPlayback *self, GError **error);

/* The screen ***********************************************************************************/

/* The video goes into the part of `window` that is on the screen; a size of 0 reaches its edge. */
CX2341X_API gboolean cx2341x_playback_set_window (
    Cx2341xPlayback *self, const Cx2341xArea *window, gboolean keep_aspect, GError **error);
/* Feeding; before anything is shown. Without this, the TV's norm follows the frame rate. */
CX2341X_API void cx2341x_playback_set_norm (Cx2341xPlayback *self, Cx2341xNorm norm);

/* Feeding. Shows the card's input, and plays its sound, until something else is shown. */
CX2341X_API gboolean cx2341x_playback_pass_through (Cx2341xPlayback *self, GError **error);

/* Uncompressed pictures ************************************************************************/

#define CX2341X_FRAME_MIN_SIZE 4
#define CX2341X_FRAME_MAX_HEIGHT 576

typedef enum {
  CX2341X_SCAN_PROGRESSIVE,
  CX2341X_SCAN_TOP_FIRST,
  CX2341X_SCAN_BOTTOM_FIRST,
} Cx2341xScan;

typedef struct {
  Cx2341xPicture picture; /* at most CX2341X_PICTURE_WIDTH by CX2341X_FRAME_MAX_HEIGHT */
  gdouble pixel_aspect;
  gdouble rate; /* frames a second, or 0 if there is none */
  Cx2341xScan scan;
  const Cx2341xVbiLine *lines; /* captions, WSS or VPS that go with it */
  guint line_count;
} Cx2341xFrame;

/* Feeding. The frame goes up at the next field that suits it; if two are waiting already, this
 * waits for one of them. `placed` (or NULL) is told where on the screen it will be. */
CX2341X_API gboolean cx2341x_playback_show_frame (
    Cx2341xPlayback *self, const Cx2341xFrame *frame, Cx2341xArea *placed, GError **error);
/* Feeding. Returns when the last frame given has been on the TV, which takes a few fields. */
CX2341X_API gboolean cx2341x_playback_drain_frames (Cx2341xPlayback *self, GError **error);

/* MPEG streams *********************************************************************************/

#define CX2341X_SLOWEST_RATE 0.01
#define CX2341X_FASTEST_RATE 1000.0

/* How a stream is to be played. Its time starts at 0 with its first picture and runs on across
 * jumps in its timestamps, unless the writer labels the data with times of its own. */
typedef struct {
  guint program;      /* of a transport stream; 0 for the first that has MPEG video */
  gdouble rate;       /* 1 is normal; negative, for files only, is reverse */
  gboolean keys_only; /* shows I frames alone, as every rate beyond 2 does */
  gint64 from;        /* pictures before this are hurried past; or CX2341X_NO_TIME */
} Cx2341xRun;

/* Feeding. Discards all that is queued, keeps the picture, and expects a new stream, paused. */
CX2341X_API gboolean cx2341x_playback_begin (
    Cx2341xPlayback *self, const Cx2341xRun *run, GError **error);
/* Feeding. Takes the next bytes of a program, transport or video stream, cut anywhere, and waits
 * while the card is full. `label` is CX2341X_NO_TIME, or the time of the first frame that starts in
 * them. After any failure, cancellation included, the stream must begin anew. */
CX2341X_API gboolean cx2341x_playback_write (Cx2341xPlayback *self, const guint8 *data, gsize size,
    gint64 label, GCancellable *cancellable, GError **error);
/* Feeding. Queues the end of the stream; the status tells when that has been played. */
CX2341X_API gboolean cx2341x_playback_finish (
    Cx2341xPlayback *self, GCancellable *cancellable, GError **error);

/* These four take effect by the next field. Their failures show in cx2341x_playback_check(). */
CX2341X_API void cx2341x_playback_play (Cx2341xPlayback *self);
CX2341X_API void cx2341x_playback_pause (Cx2341xPlayback *self);
/* Pauses, and shows so many more pictures. */
CX2341X_API void cx2341x_playback_step (Cx2341xPlayback *self, guint64 pictures);
/* While playing: makes up so much clock time by running fast, or if negative, waits it out. */
CX2341X_API void cx2341x_playback_catch_up (Cx2341xPlayback *self, gint64 time);

/* When a picture was seen to go up, at the run's own rate. */
typedef struct {
  guint64 serial; /* changes with each sighting; 0 before the first */
  gint64 time;    /* in the stream */
  gint64 clock;
  gint64 margin; /* by which `clock` may be wrong either way */
} Cx2341xSighting;

typedef struct {
  gboolean queued;   /* the card has been given a picture to show */
  gboolean showing;  /* and has shown one */
  gboolean stepping; /* steps are outstanding */
  gboolean finished; /* the last picture and the last sound are over */
  gint64 next;       /* the stream time from which playing would go on */
  gint64 duration;   /* of one picture, in stream time */
  gint64 reserve;    /* clock time for which the card has pictures */
  Cx2341xSighting sighting;
} Cx2341xPlaybackStatus;

/* Costs the card nothing. */
CX2341X_API void cx2341x_playback_get_status (Cx2341xPlayback *self, Cx2341xPlaybackStatus *status);
/* Asks the card for the stream time of the picture on the TV. Before there is one, that of the
 * first in the queue; without that, CX2341X_NO_TIME. */
CX2341X_API gint64 cx2341x_playback_get_position (Cx2341xPlayback *self);

/* Files ****************************************************************************************/

/* A stream that can be read anywhere. Thread-safe if its read function is. */
typedef struct Cx2341xFile Cx2341xFile;

/* Returns at most `size` bytes, and none only at the end; or NULL with an error. */
typedef GBytes *(*Cx2341xReadFunc) (guint64 offset, gsize size, gpointer user_data, GError **error);

/* Reads nothing yet. `program` is as in Cx2341xRun. */
CX2341X_API Cx2341xFile *cx2341x_file_new (
    guint64 size, guint program, Cx2341xReadFunc read, gpointer user_data);
CX2341X_API void cx2341x_file_free (Cx2341xFile *self);

CX2341X_API gboolean cx2341x_file_get_duration (
    Cx2341xFile *self, gint64 *duration, GError **error);
/* The times of the last I frame up to `time` and of the next, which is CX2341X_NO_TIME if none. */
CX2341X_API gboolean cx2341x_file_find_keys (
    Cx2341xFile *self, gint64 time, gint64 *before, gint64 *after, GError **error);

/* Feeding; after cx2341x_playback_begin(), in place of writing and finishing. Queues the file from
 * the I frame before `start` to `stop` (or CX2341X_NO_TIME), in the run's direction. */
CX2341X_API gboolean cx2341x_playback_write_file (Cx2341xPlayback *self, Cx2341xFile *file,
    gint64 start, gint64 stop, GCancellable *cancellable, GError **error);

G_END_DECLS
