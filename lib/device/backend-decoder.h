/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The playback part of the backend seam. */
#pragma once

#include <cx2341x/picture.h>
#include <cx2341x/vbi.h>
#include <gio/gio.h>

typedef struct CxBackend CxBackend;

/* Only whole blocks reach the chip, so a stream's end must be padded to a multiple of this. */
#define CX_DECODER_BLOCK_SIZE 65536

typedef enum {
  CX_SOURCE_MPEG,
  CX_SOURCE_PASSTHROUGH,
  CX_SOURCE_YUV,
} CxDecoderSource;

typedef struct {
  guint32 frames;      /* decoded since start() */
  gint64 pts;          /* of the picture on screen: 33 bits at 90 kHz; 0 before the first */
  gsize host_queued;   /* bytes written but not yet on the card; 0 where the driver does not tell */
  gboolean recovering; /* from a hang that has not been announced yet */
} CxDecoderStatus;

typedef enum {
  CX_FIELDS_PROGRESSIVE,
  CX_FIELDS_TOP_FIRST,
  CX_FIELDS_BOTTOM_FIRST,
} CxFieldOrder;

/* Memory for one tiled frame of up to 720x576, stride 720, that the card can fetch directly. */
typedef struct {
  guint8 *luma;
  guint8 *chroma;
} CxYuvBuffer;

typedef struct {
  gint width; /* of the picture in the buffer */
  gint height;
  CxFieldOrder fields;
  Cx2341xArea source; /* within the picture; even numbers, sizes above 2 */
  Cx2341xArea
      window; /* within the screen; even numbers, at least a quarter of the source each way */
} CxYuvGeometry;

typedef struct {
  /* Takes the decoder for one source, until close(). */
  gboolean (*open) (CxBackend *self, CxDecoderSource source, GError **error);
  /* Stops too. */
  void (*close) (CxBackend *self, gboolean black);
  /* Starts, empty and at normal speed. */
  gboolean (*start) (CxBackend *self, GError **error);
  /* Stops at once and discards all that is queued. start() may follow. */
  gboolean (*stop) (CxBackend *self, gboolean black, GError **error);

  /* Queues program stream bytes, waiting up to `timeout` of card time for room, and returns how
   * many it took (perhaps 0), or -1. While it waits, other threads may call everything but open(),
   * close(), start() and stop(). */
  gssize (*write) (CxBackend *self, const guint8 *data, gsize size, gint64 timeout,
      GCancellable *cancellable, GError **error);
  gboolean (*get_status) (CxBackend *self, CxDecoderStatus *status, GError **error);
  gboolean (*pause) (CxBackend *self, GError **error);
  /* Also resumes. In thousandths: 1000, 1500, 2000 or 1000 / n up to n = 60; negative to reverse.
   */
  gboolean (*set_speed) (CxBackend *self, gint speed, GError **error);
  /* Shows one more picture, then holds it. */
  gboolean (*step) (CxBackend *self, GError **error);
  /* Places MPEG and passthrough video: wholly on screen, at least 16x16. */
  gboolean (*set_window) (CxBackend *self, const Cx2341xArea *window, GError **error);

  /* The one buffer to draw the next frame in; the caller's until show_yuv(), which must follow. */
  void (*get_yuv_buffer) (CxBackend *self, CxYuvBuffer *buffer);
  /* Copies the buffer to the card, which flips to it at the next field that suits its order. With
   * three frames waiting already, it replaces the newest. */
  gboolean (*show_yuv) (CxBackend *self, const CxYuvGeometry *geometry, GError **error);

  /* Puts captions, WSS or VPS on the TV signal. VBI embedded in a stream gets there by itself. */
  gboolean (*put_vbi) (CxBackend *self, const Cx2341xVbiLine *lines, guint count, GError **error);
} CxDecoderOps;
