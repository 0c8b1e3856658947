/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the rest of the library borrows parts of a device. */
#pragma once

#include "device/backend.h"

/* The capture units are numbered as CxStream. */
typedef enum {
  CX_UNIT_MPEG_CAPTURE = CX_STREAM_MPEG,
  CX_UNIT_YUV_CAPTURE = CX_STREAM_YUV,
  CX_UNIT_PCM_CAPTURE = CX_STREAM_PCM,
  CX_UNIT_VBI_CAPTURE = CX_STREAM_VBI,
  CX_UNIT_DECODER,
  CX_UNIT_OSD,
  CX_UNIT_MONITOR,
  CX_UNIT_COUNT,
} CxUnit;

/* Starts the card on first use. The backend lives as long as the device. */
CxBackend *cx_device_get_backend (Cx2341xDevice *self, GError **error);

/* The same, for the sole use of one unit: fails if the card lacks it or another has claimed it. */
CxBackend *cx_device_claim (Cx2341xDevice *self, CxUnit unit, GError **error);
void cx_device_release (Cx2341xDevice *self, CxUnit unit);

/* State that all users of one device have in common, such as the OSD plane. */
typedef struct {
  gpointer (*create) (Cx2341xDevice *device); /* must neither block nor keep a reference */
  GDestroyNotify destroy;                     /* runs before the backend closes */
} CxSharedType;

/* The device's one instance of `type`, made on first request and kept until the device closes. */
gpointer cx_device_get_shared (Cx2341xDevice *self, const CxSharedType *type);

/* Calls the listeners. Hold no lock that one of them may want. */
void cx_device_emit (Cx2341xDevice *self, const Cx2341xEvent *event);
