/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the video goes on the screen, and what the TV is told of its shape. */
#pragma once

#include "device/backend.h"
#include "playback/stream/packer.h"

#define CX_WSS_UNSENT (-1)

typedef struct {
  Cx2341xArea window; /* as asked for */
  gboolean keep_aspect;
  Cx2341xNorm norm;

  CxShape shape; /* of the video; all 0 without any */
  Cx2341xArea placed;
  gint wss;
} CxScreen;

/* Whether such video suits the norms of 50 Hz better than those of 60. `rate` may be 0. */
gboolean cx_screen_prefers_50hz (gdouble rate, gint height);
gint64 cx_screen_get_field_period (const CxScreen *self);

/* Works out `placed`, and brings the open decoder up to date with it. */
gboolean cx_screen_update (
    CxScreen *self, CxBackend *backend, CxDecoderSource source, GError **error);
