/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The display registers that only the model names (docs/hardware/decoder-and-osd.md, section 13).
 */
#pragma once

#include "virtual/core.h"

enum {
  VC_REG_LUMA_WIDTH = CX_REG (0x2834),
  VC_REG_CHROMA_WIDTH = CX_REG (0x2838),
  VC_REG_HORIZONTAL_STEP = CX_REG (0x2854),
  VC_REG_HORIZONTAL_DIVIDER = CX_REG (0x2874),
  VC_REG_SCREEN_SHIFT = CX_REG (0x287C),
  VC_REG_FIELD_ALIGNMENT = CX_REG (0x2888),
  VC_REG_VIDEO_LEFT = CX_REG (0x2890),
  VC_REG_SURROUND_COLOUR = CX_REG (0x2894),
  VC_REG_VIDEO_TOP = CX_REG (0x289C),
  VC_REG_ACTIVE_AREA = CX_REG (0x28A0),
  VC_REG_OSD_SHIFT = CX_REG (0x28A4),
  VC_REG_OSD_FIRST_LINE = CX_REG (0x28A8),
  VC_REG_BREAKS_OUTPUT = CX_REG (0x28FC),
  VC_REG_LUMA_HEIGHT = CX_REG (0x2918),
  VC_REG_CHROMA_HEIGHT = CX_REG (0x291C),
  VC_REG_VERTICAL_STEP = CX_REG (0x2930),
  VC_REG_LUMA_LINES = CX_REG (0x2950),   /* the second field's follows */
  VC_REG_CHROMA_LINES = CX_REG (0x2958), /* likewise */
  VC_REG_LAST_LINE = CX_REG (0x2960),
  VC_REG_VERTICAL_DIVIDER = CX_REG (0x296C),
  VC_REG_OSD_STRIDE = CX_REG (0x2A10),
  VC_REG_OSD_LINES = CX_REG (0x2A14),
  VC_REG_OSD_KEY = CX_REG (0x2A18),
  VC_REG_OSD_ALPHA = CX_REG (0x2A1C),
  VC_REG_OSD_FILTER = CX_REG (0x2B00),
};

enum {
  /* CX_REG_DISPLAY_MODE */
  VC_MODE_OSD_ON = 1 << 1,
  VC_MODE_50HZ = 1 << 2,
  VC_MODE_SWAP_FIELDS = 1 << 5,

  /* CX_REG_VIDEO_BLANK */
  VC_VIDEO_OFF = 1 << 24,
  VC_VIDEO_SWAP_PLANES = 1 << 28,
  VC_VIDEO_SWAP_CHROMA = 1 << 29,

  /* CX_REG_OSD_MODE */
  VC_OSD_FORMAT_MASK = 7,
  VC_OSD_STORAGE_SHIFT = 4,
  VC_OSD_GLOBAL_ALPHA = 1 << 8,
  VC_OSD_LOCAL_ALPHA = 1 << 9,
  VC_OSD_KEY = 1 << 10,
  VC_OSD_YUV = 1 << 13,
  VC_OSD_FIXED_BITS = 0x001B0800,

  VC_YUV_BLACK = 0x108080,
  VC_FIRST_PICTURE_LINE = 0x17, /* of a field */
};

static inline gint
vc_high (guint32 word)
{
  return (gint) (word >> 16);
}

static inline gint
vc_low (guint32 word)
{
  return (gint) (word & 0xFFFF);
}

static inline guint32
vc_halves (guint32 high, guint32 low)
{
  return high << 16 | (low & 0xFFFF);
}

static inline void
vc_register_switch (VcCard *card, guint32 address, guint32 bits, gboolean on)
{
  vc_register_set (card, address, (vc_register (card, address) & ~bits) | (on ? bits : 0));
}

static inline gboolean
vc_output_is_50hz (const VcCard *card)
{
  return (vc_register (card, CX_REG_DISPLAY_MODE) & VC_MODE_50HZ) != 0;
}

/* The start lines of both fields, for something at the top of the screen. */
static inline guint32
vc_top_lines (gboolean is_50hz)
{
  return vc_halves (is_50hz ? 0x150 : 0x11E, VC_FIRST_PICTURE_LINE);
}

typedef struct {
  gint x;
  gint y;
  gint width;
  gint height;
} VcRect;

/* One line of the TV picture. */
typedef struct {
  guint8 *planes[3]; /* Y, Cb, Cr; VC_PICTURE_WIDTH each */
} VcLine;
