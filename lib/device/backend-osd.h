/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The OSD part of the backend seam: the chip's one plane, as it is. */
#pragma once

#include "device/backend-decoder.h"

/* More would run into the YUV playback buffers. */
#define CX_OSD_MEMORY_SIZE 1704960

/* The firmware's numbers. */
typedef enum {
  CX_OSD_INDEXED,
  CX_OSD_RGB565,
  CX_OSD_ARGB1555,
  CX_OSD_ARGB1444,
  CX_OSD_ARGB8888,
} CxOsdFormat;

typedef struct {
  CxOsdFormat format;
  Cx2341xArea visible; /* on the screen; its width fills whole words */
  gint stride;         /* in pixels; fills whole words, at most 4092 bytes */
  gint lines;          /* of the whole buffer, all pages together */
  gboolean flicker_filter;
} CxOsdMode;

typedef struct {
  guint8 global_alpha;
  gboolean local_alpha;
  gboolean key_enabled;
  guint32 key; /* a pixel of the plane's format */
} CxOsdBlend;

/* Bytes of OSD memory; both numbers are multiples of 4. */
typedef struct {
  guint32 offset;
  guint32 size;
} CxOsdSpan;

typedef enum {
  CX_BLIT_COPY,
  CX_BLIT_FILL,
  CX_BLIT_TEXT,
} CxBlitKind;

/* The firmware's parameters, with addresses as offsets into OSD memory and strides in words. */
typedef struct {
  CxBlitKind kind;
  guint32 raster_op;
  guint32 alpha_mode;
  guint32 blend_mode;
  guint32 width;
  guint32 height;
  guint32 mask;
  guint32 destination;
  guint32 destination_stride;
  guint32 source;
  guint32 source_stride;
  guint32 colour;
} CxBlit;

typedef struct {
  /* Takes the plane, hidden, and returns a zeroed shadow of its memory, valid until close(), to
   * draw in with CxBackend.shadow_lock. What the card's own memory holds is unknown. */
  guint8 *(*open) (CxBackend *self, GError **error);
  /* Leaves the plane as open() found it. */
  void (*close) (CxBackend *self);
  /* Also pans to line 0. */
  gboolean (*set_mode) (CxBackend *self, const CxOsdMode *mode, GError **error);
  gboolean (*set_blend) (CxBackend *self, const CxOsdBlend *blend, GError **error);
  /* Colours are 0xAARRGGBB. */
  gboolean (*set_palette) (
      CxBackend *self, guint first, guint count, const guint32 *colours, GError **error);
  gboolean (*set_visible) (CxBackend *self, gboolean visible, GError **error);
  /* Shows the buffer from that line down, at once. */
  gboolean (*pan) (CxBackend *self, gint line, GError **error);
  /* Copies those parts of the shadow to the card, and returns when they are there. */
  gboolean (*upload) (CxBackend *self, const CxOsdSpan *spans, guint count, GError **error);
  /* With CX2341X_CAN_BLIT: runs the blitter, then reads the rectangle back into the shadow. */
  gboolean (*blit) (CxBackend *self, const CxBlit *blit, GError **error);
} CxOsdOps;
