/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Data carried in the vertical blanking interval. */
#pragma once

#include <cx2341x/error.h>

G_BEGIN_DECLS

/* The values are those of ivtv's private packets. */
typedef enum {
  CX2341X_VBI_TELETEXT = 1, /* 42 bytes */
  CX2341X_VBI_CAPTION = 4,  /* 2 bytes, with their parity bits */
  CX2341X_VBI_WSS = 5,      /* 2 bytes: 14 bits, low byte first */
  CX2341X_VBI_VPS = 7,      /* 13 bytes */
} Cx2341xVbiService;

#define CX2341X_VBI_MAX_LINES 36 /* in one frame */
#define CX2341X_VBI_LINE_SIZE 42

typedef struct {
  Cx2341xVbiService service;
  guint8 field; /* 0 first, 1 second */
  guint8 line;  /* 6 to 23, counted within the field */
  guint8 data[CX2341X_VBI_LINE_SIZE];
} Cx2341xVbiLine;

G_END_DECLS
