/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TV picture of a card that has CX2341X_CAN_MONITOR. */
#pragma once

#include <cx2341x/device.h>

G_BEGIN_DECLS

/* One frame of what the TV shows, lent for the length of the call. */
typedef struct {
  gint width;
  gint height;
  const guint8 *planes[3]; /* Y, Cb, Cr; BT.601, 4:4:4, stride = width */
  gboolean widescreen;
} Cx2341xTvFrame;

/* Runs on the card's thread, must not block and must not call into the library. */
typedef void (*Cx2341xTvFunc) (const Cx2341xTvFrame *frame, gpointer user_data);

/* A card takes one watcher at a time. */
CX2341X_API gboolean cx2341x_device_watch_tv (
    Cx2341xDevice *self, Cx2341xTvFunc func, gpointer user_data, GError **error);
/* After a successful watch. Once this returns, the watcher is not running and will not run again.
 */
CX2341X_API void cx2341x_device_unwatch_tv (Cx2341xDevice *self);

G_END_DECLS
