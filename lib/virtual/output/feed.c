/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/feed.h"

#include <errno.h>
#include <stdio.h>

enum {
  /* Requests go round, so that a host has to read the address from each. */
  FIRST_AREA = 0x410000,
  AREA_SIZE = 0x40000,
  AREAS = 4,
  DEFAULT_BLOCK_SIZE = 65536,
  NONSENSE = 0x7FFFFFF0,
};

struct VcFeed {
  VcCard *card;
  FILE *received;
  guint8 block[AREA_SIZE];
  guint32 block_size;
  guint area;

  gboolean open;
  guint32 offered;
  gboolean has_taken; /* a block, since the firmware started */

  guint64 *bytes;
};

VcFeed *
vc_feed_new (VcCard *card)
{
  VcFeed *self = g_new0 (VcFeed, 1);

  self->card = card;
  self->bytes = vc_stat (card, "decoder-bytes");
  return self;
}

void
vc_feed_free (VcFeed *self)
{
  gboolean failed = self->received && ferror (self->received);

  if (self->received && (fclose (self->received) != 0 || failed))
    g_warning ("The virtual card could not write all of \"%s\".", self->card->options.received);
  g_free (self);
}

gboolean
vc_feed_configure (VcFeed *self, GError **error)
{
  const gchar *path = self->card->options.received;

  if (self->received || !path || (self->received = fopen (path, "wbe")))
    return TRUE;
  g_set_error (error, VC_ERROR, errno == EACCES ? CX2341X_ERROR_PERMISSION : CX2341X_ERROR_INVALID,
      "The virtual card cannot save what it has received to \"%s\": %s. Give a file in a folder "
      "that you can write to.",
      path, g_strerror (errno));
  return FALSE;
}

void
vc_feed_boot (VcFeed *self)
{
  self->block_size = DEFAULT_BLOCK_SIZE;
  self->has_taken = FALSE;
}

void
vc_feed_set_block_size (VcFeed *self, guint32 size)
{
  if (size == 0 || size > AREA_SIZE || size % 4)
    vc_violation (self->card, "Decoder block size of %u bytes is not a multiple of 4 up to %d",
        size, AREA_SIZE);
  else
    self->block_size = size;
}

guint32
vc_feed_get_block_size (const VcFeed *self)
{
  return self->block_size;
}

static guint32
get_address (const VcFeed *self)
{
  return FIRST_AREA + self->area * AREA_SIZE;
}

void
vc_feed_describe (const VcFeed *self, VcFeedType type, gsize fullness, guint32 *words)
{
  words[0] = type;
  /* For YUV, 0 makes Linux use the buffer that it will flip to. */
  words[1] = type == VC_FEED_YUV ? 0 : get_address (self);
  words[2] = self->block_size;
  words[3] = fullness;
}

void
vc_feed_request (VcFeed *self, VcFeedType type, gsize fullness)
{
  VcCard *card = self->card;
  guint32 words[4];

  if (self->open)
    return;
  vc_feed_describe (self, type, fullness, words);
  self->open = TRUE;
  self->offered = self->block_size;
  /* A spoiled request is not repeated: the host has to ask with GET_XFER_INFO. */
  if (type == VC_FEED_MPEG && self->has_taken) {
    if (vc_fault_take (card, VC_FAULT_BAD_OFFSET))
      words[1] = NONSENSE;
    else if (vc_fault_take (card, VC_FAULT_BAD_SIZE))
      words[2] = NONSENSE;
  }
  vc_mailbox_post (card, VC_DECODER, CX_MAILBOX_TRANSFER_SLOT, words, G_N_ELEMENTS (words));
  vc_irq_raise (card, CX_IRQ_DECODER_REQUEST);
}

void
vc_feed_withdraw (VcFeed *self)
{
  self->open = FALSE;
  vc_irq_clear (self->card, CX_IRQ_DECODER_REQUEST);
}

gboolean
vc_feed_take_init_clip (VcFeed *self, guint32 size)
{
  if (!self->open || size != CX_INIT_CLIP_SIZE || self->offered == size)
    return FALSE;
  vc_feed_withdraw (self);
  return TRUE;
}

const guint8 *
vc_feed_take (VcFeed *self, guint32 size)
{
  VcCard *card = self->card;
  gboolean was_open = self->open;
  guint32 address = CX_DECODER_MEMORY + get_address (self);

  self->area = (self->area + 1) % AREAS;
  self->has_taken = TRUE;
  vc_feed_withdraw (self);
  if (!was_open) {
    vc_violation (card, "%u bytes were sent that the decoder had not asked for", size);
    return NULL;
  }
  if (size > self->offered || size % 4) {
    vc_violation (card, "%u bytes were sent where the decoder takes whole words, up to %u bytes",
        size, self->offered);
    return NULL;
  }

  vc_copy_swapped (self->block, vc_memory (card, address, size), size);
  *self->bytes += size;
  if (self->received && !ferror (self->received))
    (void) fwrite (self->block, 1, size, self->received);
  return self->block;
}
