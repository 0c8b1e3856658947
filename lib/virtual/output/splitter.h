/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the video and audio parsers share: an elementary stream being cut into access units, with
 * the timestamps of the packets that it came in. */
#pragma once

#include "virtual/output/demux.h"

typedef struct {
  GByteArray *bytes;
  GArray *marks;
  guint epoch;
} VcSplitter;

void vc_splitter_init (VcSplitter *self);
void vc_splitter_clear (VcSplitter *self);
void vc_splitter_append (VcSplitter *self, const VcPacket *packet);
/* The stamp for a unit that begins at that offset into `bytes`. Each time is given out once. */
VcStamp vc_splitter_take_stamp (VcSplitter *self, gsize offset);
/* Removes bytes from the front. */
void vc_splitter_drop (VcSplitter *self, gsize size);
