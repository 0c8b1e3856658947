/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures from a virtual card through its registers, as the fact sheets describe. Only the board's
 * I2C chips are set up by the real driver's code. */
#pragma once

#include "direct/boards/board.h"
#include "support/media.h"
#include "virtual-output/host.h"

#define PAL_FRAME_TICKS 3600

typedef enum {
  STREAM_MPEG,
  STREAM_YUV,
  STREAM_PCM,
  STREAM_VBI,
  STREAMS,
} Stream;

/* A chunk as it was announced. Addresses are offsets into BAR0, past any header. */
typedef struct {
  Stream stream;
  guint32 addresses[2];
  guint32 sizes[2];
  gint64 pts;
} Chunk;

typedef struct {
  Host *host;
  CxBoard *board;
  Cx2341xCardInfo info;
  guint32 vbi_ring;
  guint32 vbi_size;
  gboolean ended;
  GByteArray *data[STREAMS]; /* all that has been fetched, in the order of the stream */
  GArray *times[STREAMS];    /* of gint64: each chunk's PTS */
} Recorder;

/* A card on its first composite input, with a small picture in PAL. */
Recorder *recorder_new (const gchar *options);
void recorder_free (Recorder *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recorder, recorder_free)

#define CALL(recorder, name, ...) HOST_CALL ((recorder)->host, CX_ENC_##name, __VA_ARGS__)

void recorder_set_control (Recorder *self, Cx2341xControl control, gint value);
/* Sets the digitiser and the encoder alike. */
void recorder_set_picture (Recorder *self, gboolean is_50hz, gint width, gint height);
void recorder_set_vbi (Recorder *self, gboolean is_50hz, gboolean sliced);

/* What must precede the first start, and follow the last stop. */
void recorder_prepare (Recorder *self);
void recorder_conclude (Recorder *self);
void recorder_start (Recorder *self, Stream stream);

/* FALSE at the end of the MPEG stream, or if nothing comes for a second of card time. */
gboolean recorder_wait (Recorder *self, Chunk *chunk);
/* One element into the host's buffer. Returns the interrupt that reports its end, or 0. */
guint32 recorder_transfer (Recorder *self, guint32 address, guint32 size);
void recorder_fetch (Recorder *self, const Chunk *chunk);
/* Fetches whatever comes, until `stream` has had so many chunks more or the MPEG has ended. */
void recorder_run (Recorder *self, Stream stream, guint count);
/* Stops the MPEG at its GOP's end, and saves and forgets it. */
void recorder_finish (Recorder *self, const gchar *path);
/* A whole MPEG recording, of at least so many chunks. */
void recorder_record (Recorder *self, guint count, const gchar *path);

/* A data word of one of the encoder's mailbox slots. */
guint32 recorder_read_slot (Recorder *self, guint slot, guint word);
gint64 recorder_stat (Recorder *self, const gchar *name);
/* One luma sample of a frame of the YUV that has been fetched. */
guint8 recorder_get_luma (const Recorder *self, guint frame, gint x, gint y);
/* Writes a file of bytes that are no MPEG, and returns them. */
GBytes *recorder_make_noise (const gchar *path, gsize size);
void recorder_assert_received (const Recorder *self, GBytes *expected);
