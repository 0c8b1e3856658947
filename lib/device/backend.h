/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The backend seam: what the shared code can ask of a card, whichever driver reaches it.
 *
 * Operations are thread-safe across units (controls, each capture stream, decoder, OSD); calls on
 * one unit come one at a time, except where its table says otherwise. Times are in ns. */
#pragma once

#include "device/backend-capture.h"
#include "device/backend-decoder.h"
#include "device/backend-osd.h"

#include <cx2341x/device.h>

/* The field being scanned out. */
typedef struct {
  guint64 count;    /* fields since the card was opened, those that nobody saw included */
  gboolean second;  /* of its frame */
  gint64 card_time; /* at which it began, on the scale of now() */
} CxField;

typedef struct {
  gboolean (*get_control) (CxBackend *self, Cx2341xControl control, gint *value, GError **error);
  /* The value is within the control's range. */
  gboolean (*set_control) (CxBackend *self, Cx2341xControl control, gint value, GError **error);

  /* Card time, for deadlines: the host's monotonic time, unless the card runs at its own speed. */
  gint64 (*now) (CxBackend *self);
  /* With a decoder or an OSD open, from any thread: waits until a field later than `field->count`
   * has begun, and describes the current one. Waits out a reload, and otherwise gives up within 3
   * s. */
  gboolean (*wait_field) (CxBackend *self, CxField *field, GError **error);

  CxCaptureOps capture;
  CxDecoderOps decoder; /* used only with CX2341X_CAN_DECODE */
  CxOsdOps osd;         /* used only with CX2341X_CAN_OSD */

  /* Every unit is stopped by now. */
  void (*close) (CxBackend *self);
} CxBackendOps;

/* Where a backend sends CX2341X_EVENT_WARNING and CX2341X_EVENT_FAILED, with no lock held. */
typedef struct {
  Cx2341xListener func;
  gpointer user_data;
} CxEventSink;

struct CxBackend {
  const CxBackendOps *ops;
  Cx2341xCardInfo info;
  /* Held to write to the OSD's shadow, which a firmware reload may read at any time. Its holder
   * calls no operation. */
  GMutex shadow_lock;
};
