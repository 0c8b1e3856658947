/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recording one of a card's streams. The card fills a bounded queue from its own thread, whatever
 * the reader does. One thread reads; any may call the other functions. Times are in ns. */
#pragma once

#include <cx2341x/picture.h>
#include <cx2341x/settings.h>
#include <cx2341x/vbi.h>
#include <gio/gio.h>

G_BEGIN_DECLS

typedef struct Cx2341xCapture Cx2341xCapture;

typedef enum {
  CX2341X_CAPTURE_MPEG,       /* whole packs, or whole transport packets */
  CX2341X_CAPTURE_VIDEO,      /* one frame, for cx2341x_packet_read_picture() */
  CX2341X_CAPTURE_AUDIO,      /* S16LE stereo samples */
  CX2341X_CAPTURE_SLICED_VBI, /* one frame's Cx2341xVbiLine array, perhaps empty */
  CX2341X_CAPTURE_RAW_VBI,    /* one frame's lines of 8-bit samples at 27 MHz, field by field */
} Cx2341xCaptureKind;

#define CX2341X_DEFAULT_BUFFER_SIZE (32 << 20)

/* One picture of the program index. */
typedef struct {
  guint64 offset; /* of the pack or transport packet that it begins in, in the bytes read */
  gint64 pts;     /* as in the stream: 33 bits at 90 kHz; -1 if the stream gives none */
  gchar type;     /* 'I', 'P' or 'B' */
} Cx2341xIndexEntry;

/* Why a packet does not follow on from the one before. */
typedef enum {
  CX2341X_GAP_NONE,
  CX2341X_GAP_RESTART,  /* for new settings or a new input */
  CX2341X_GAP_LOSS,     /* the card or its driver lost data */
  CX2341X_GAP_FAULT,    /* the card had to be restarted; the device's listeners were warned */
  CX2341X_GAP_OVERFLOW, /* the queue was full */
} Cx2341xGap;

/* Made by the library, which may add fields at the end. It may outlive its capture. */
typedef struct {
  guint8 *data;
  gsize size;
  gint64 time;     /* when it was captured, by cx2341x_capture_get_time(); never decreasing */
  gint64 duration; /* of the pictures that begin in it, or of its sound */
  gint64 arrival;  /* when the last of it reached the host; -1 from a card that waits for us */
  gboolean key;    /* decoding can start here */
  Cx2341xGap gap;
  gint64 lost;      /* how much is missing before it, by accident */
  gboolean changed; /* the next two may differ from the last packet's; always on the first */
  const Cx2341xSettings *settings; /* as they were in force */
  GBytes *stream_header;           /* MPEG: what to give first to a reader who joins late */
  const Cx2341xIndexEntry *index;  /* MPEG: its pictures, in stream order */
  guint index_length;
} Cx2341xPacket;

typedef enum {
  CX2341X_STAT_BYTES,         /* queued for the reader since the start */
  CX2341X_STAT_FRAMES,        /* pictures among them, or sample pairs */
  CX2341X_STAT_LOSSES,        /* times that data went missing, for whatever reason */
  CX2341X_STAT_OVERFLOWS,     /* those among them that a full queue caused */
  CX2341X_STAT_LOST_TIME,     /* ns, in all */
  CX2341X_STAT_RESTARTS,      /* of the encoder: for new settings, a new input or a fault */
  CX2341X_STAT_WAITING_BYTES, /* not read yet */
} Cx2341xCaptureStat;

/* Takes the card's stream of that kind, or fails as busy. Nothing runs until it is started. */
CX2341X_API Cx2341xCapture *cx2341x_capture_new (
    Cx2341xDevice *device, Cx2341xCaptureKind kind, GError **error);
/* Stops at once. To end an MPEG stream cleanly, finish it and read to the end first. */
CX2341X_API void cx2341x_capture_free (Cx2341xCapture *self);

/* A card has one set of settings. Its MPEG capture decides them; without one, a video capture may
 * set WIDTH and HEIGHT, and an audio capture AUDIO_RATE.
 *
 * Before the start this only takes note. Later it puts the settings in force: at once where they
 * are live, else by restarting the card's captures at a GOP end, which blocks for a second or so.
 * Settings that are refused change nothing. */
CX2341X_API gboolean cx2341x_capture_configure (
    Cx2341xCapture *self, const Cx2341xSettings *settings, GError **error);
/* The settings in force, or those that would be if it started now. `notes` is as for
 * cx2341x_settings_resolve(). */
CX2341X_API Cx2341xSettings *cx2341x_capture_get_settings (
    Cx2341xCapture *self, GPtrArray *notes, GError **error);

/* Bytes that may wait for the reader. Beyond that, frames are dropped; MPEG by whole GOPs. */
CX2341X_API void cx2341x_capture_set_buffer_size (Cx2341xCapture *self, gsize size);
/* Finishes once that much has been recorded; 0 for never. */
CX2341X_API void cx2341x_capture_set_max_duration (Cx2341xCapture *self, gint64 duration);
/* Finishes once a signal that was there has been gone for that long; 0 for never. */
CX2341X_API void cx2341x_capture_set_signal_timeout (Cx2341xCapture *self, gint64 timeout);

/* Once only. Starting an idle encoder blocks for some tenths of a second. */
CX2341X_API gboolean cx2341x_capture_start (Cx2341xCapture *self, GError **error);
/* A pause is left out of the recording and of its time. The encoder itself pauses where it can and
 * no other capture needs it; otherwise an MPEG stream pauses and resumes between GOPs. Like
 * cx2341x_capture_free(), this never waits for a restart of the encoder. */
CX2341X_API gboolean cx2341x_capture_set_paused (
    Cx2341xCapture *self, gboolean paused, GError **error);
/* Asks for the end: MPEG ends with its current GOP, the others at once. Does not block. */
CX2341X_API void cx2341x_capture_finish (Cx2341xCapture *self);
/* Ends it at once, so that other threads' calls return and it can be freed: one that waits to start
 * or configure it does nothing, and reading ends as cancelled. Does not block. */
CX2341X_API void cx2341x_capture_abort (Cx2341xCapture *self);

/* Waits for the next packet. Once all that was captured has been read, returns NULL: with an error
 * if the card failed, without one at the end. */
CX2341X_API Cx2341xPacket *cx2341x_capture_read (
    Cx2341xCapture *self, GCancellable *cancellable, GError **error);

/* Now, on the scale of the packets' times: the host's monotonic clock, less this capture's pauses.
 * The card's own clock is fitted to it, in the same way for all its streams. */
CX2341X_API gint64 cx2341x_capture_get_time (Cx2341xCapture *self);
CX2341X_API guint64 cx2341x_capture_get_stat (Cx2341xCapture *self, Cx2341xCaptureStat stat);

typedef gboolean (*Cx2341xSwitchFunc) (gpointer user_data, GError **error);

/* For a change of input, norm, frequency or radio: stops the card's captures, if any run, at a GOP
 * end; calls `func`; and starts them again, with time running on. Blocks meanwhile. `func` must
 * not call the functions of this header. */
CX2341X_API gboolean cx2341x_capture_switch (
    Cx2341xDevice *device, Cx2341xSwitchFunc func, gpointer user_data, GError **error);

/* Copies a video packet's frame into a picture of the settings' size. */
CX2341X_API void cx2341x_packet_read_picture (
    const Cx2341xPacket *packet, const Cx2341xPicture *picture);
CX2341X_API void cx2341x_packet_free (Cx2341xPacket *packet);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xCapture, cx2341x_capture_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xPacket, cx2341x_packet_free)

G_END_DECLS
