/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Splits an MPEG-1 or MPEG-2 program stream into packets (ISO 13818-1, 2.5.3). */
#pragma once

#include "virtual/output/stamp.h"

typedef struct VcDemux VcDemux;

typedef struct {
  guint8 stream_id;
  VcStamp stamp; /* of the first access unit that begins in the payload */
  const guint8 *payload;
  gsize size;
} VcPacket;

/* The packet is lent for the call. */
typedef void (*VcPacketFunc) (const VcPacket *packet, gpointer user_data);

VcDemux *vc_demux_new (VcPacketFunc func, gpointer user_data);
void vc_demux_free (VcDemux *self);
/* Takes bytes cut anywhere, skips what makes no sense, and reports each packet that is complete. */
void vc_demux_push (VcDemux *self, const guint8 *data, gsize size);
