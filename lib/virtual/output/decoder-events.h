/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the decoder firmware tells the host unasked: events, and VBI found in the stream. */
#pragma once

#include "virtual/core.h"

typedef enum {
  VC_EVENT_AUDIO_MODE = 0,
  VC_EVENT_STARTED = 3,
  VC_EVENT_PERIODIC = 4,
  VC_EVENT_FRAME = 5,
  VC_EVENTS,
} VcEvent;

/* All zeroes is the state after boot. */
typedef struct {
  struct {
    guint32 interrupt; /* 0: off */
    guint32 slot;
  } notices[VC_EVENTS];
  gboolean extracts_vbi;
  guint vbi_slot;
} VcDecoderEvents;

/* These two take the words of SET_EVENT_NOTIFICATION and of EXTRACT_VBI. */
void vc_events_subscribe (VcDecoderEvents *self, VcCard *card, const guint32 *data);
void vc_events_set_up_vbi (VcDecoderEvents *self, guint32 *data);

void vc_events_notify (const VcDecoderEvents *self, VcCard *card, VcEvent event, guint32 value);
/* `payload` has at most 1552 bytes. */
void vc_events_deliver_vbi (VcDecoderEvents *self, VcCard *card, GBytes *payload);
