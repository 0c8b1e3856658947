/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax of program streams: packs of one size, each with one packet. Needs no lock. */
#pragma once

#include "virtual/encoder/params.h"

#define VC_NO_STAMP G_MININT64

typedef enum {
  VC_ID_PRIVATE_1 = 0xBD,
  VC_ID_PADDING = 0xBE,
  VC_ID_PRIVATE_2 = 0xBF,
  VC_ID_AUDIO = 0xC0,
  VC_ID_VIDEO = 0xE0,
} VcStreamId;

typedef struct {
  VcStreamId id;
  gint64 pts; /* or VC_NO_STAMP */
  gint64 dts; /* left out if it is the same */
} VcPacketHeader;

typedef struct {
  GByteArray *output; /* its user takes bytes from the front */
  guint64 offset;     /* of the next pack */
  gint64 due;         /* packs crowd together rather than pass it, whatever the mux rate */
  gint64 scr;         /* the earliest that the next pack can have */

  guint size;
  guint mux_rate;     /* in 50 bytes a second */
  guint video_buffer; /* KiB */
  gboolean mpeg1;
  gboolean bare; /* packets without packs */
  gboolean copyright;
  guint described; /* a bit for each stream whose buffer size has been given */
} VcPacks;

void vc_packs_init (VcPacks *self, const VcParams *params);
void vc_packs_clear (VcPacks *self);

/* How much payload the next pack can take. */
gsize vc_packs_get_room (const VcPacks *self, const VcPacketHeader *header);
/* Appends a pack, padded if the payload does not fill it. */
void vc_packs_write (VcPacks *self, const VcPacketHeader *header, const guint8 *data, gsize size);
/* The empty navigation pack that a DVD authoring program fills in. */
void vc_packs_write_dvd_navigation (VcPacks *self);
/* The firmware's own kind: one empty packet of 2048 bytes, in no pack of its own. */
void vc_packs_write_navigation_packet (VcPacks *self);
void vc_packs_write_end (VcPacks *self);
