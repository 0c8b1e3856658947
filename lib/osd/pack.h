/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How colours become the pixels of a plane format, and the blend settings that go with them. */
#pragma once

#include "device/backend-osd.h"
#include "osd/colour.h"

/* Where the plane has no alpha to let the video through, the card's colour key does it: the user's
 * key, or else this one. It is dark, so that a filtered edge shows no tint, and rare. */
#define CX_RESERVED_KEY 0x080018u

/* What the user asked for. */
typedef struct {
  gboolean local_alpha;
  gboolean key_enabled;
  guint32 key; /* 0xRRGGBB */
} CxTransparency;

typedef struct {
  CxOsdFormat format;
  CxTransparency wanted;
  gboolean masks;    /* clear pixels are written as the key, for want of alpha */
  gboolean keys;     /* the card's key is on */
  guint32 key_pixel; /* in the format */
  gboolean moved;    /* a colour has had to make way for the key */
} CxPacker;

void cx_packer_init (CxPacker *self, CxOsdFormat format, const CxTransparency *wanted);
CxOsdBlend cx_packer_get_blend (const CxPacker *self, guint8 global_alpha);

/* For any format but the indexed one. The pixels are in `buffer`, or are `colours` itself. */
const guint8 *cx_packer_pack (CxPacker *self, const guint32 *colours, gint count, guint32 *buffer);

/* The palette entry that shows a colour, with the key and the lack of local alpha applied. */
guint32 cx_transparency_apply (const CxTransparency *self, guint32 colour);

gint cx_osd_format_get_pixel_size (CxOsdFormat format);
/* Whether a 16-bit format shows the colour exactly. */
gboolean cx_osd_format_holds (CxOsdFormat format, guint32 colour);
