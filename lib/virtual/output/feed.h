/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way from the host into the decoder: data requests, and the blocks that answer them
 * (docs/hardware/decoder-and-osd.md, section 6). */
#pragma once

#include "virtual/core.h"

typedef struct VcFeed VcFeed;

/* The stream types of SCHED_DMA_FROM_HOST. */
typedef enum {
  VC_FEED_MPEG,
  VC_FEED_OSD,
  VC_FEED_YUV,
} VcFeedType;

VcFeed *vc_feed_new (VcCard *card);
void vc_feed_free (VcFeed *self);
/* Opens the `received` file, if there is a new one. */
gboolean vc_feed_configure (VcFeed *self, GError **error);
void vc_feed_boot (VcFeed *self);

void vc_feed_set_block_size (VcFeed *self, guint32 size);
guint32 vc_feed_get_block_size (const VcFeed *self);

/* Asks for a block, unless a request is open. */
void vc_feed_request (VcFeed *self, VcFeedType type, gsize fullness);
/* Closes the open request, if any. */
void vc_feed_withdraw (VcFeed *self);
/* The four words of a request, as they would be now. */
void vc_feed_describe (const VcFeed *self, VcFeedType type, gsize fullness, guint32 *words);

/* Closes the request and returns TRUE, if a block of that size is the init clip. */
gboolean vc_feed_take_init_clip (VcFeed *self, guint32 size);
/* Closes the request and returns its MPEG bytes in stream order, valid until the next call; NULL
 * after a violation. */
const guint8 *vc_feed_take (VcFeed *self, guint32 size);
