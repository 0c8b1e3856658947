/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/pack.h"

typedef struct {
  gint size;
  guint outer_bits; /* of red, and of blue */
  guint green_bits;
  guint32 solid; /* the alpha bits of a solid and of a clear pixel: one-bit alpha is inverted */
  guint32 clear;
} PixelLayout;

static const PixelLayout layouts[] = {
  [CX_OSD_INDEXED] = { 1, 8, 8, 0, 0 },
  [CX_OSD_RGB565] = { 2, 5, 6, 0, 0 },
  [CX_OSD_ARGB1555] = { 2, 5, 5, 0, 0x8000 },
  /* Only bit 12 is known to count, so the three above it follow suit. */
  [CX_OSD_ARGB1444] = { 2, 4, 4, 0, 0xF000 },
  [CX_OSD_ARGB8888] = { 4, 8, 8, CX_ALPHA_MASK, 0 },
};

gint
cx_osd_format_get_pixel_size (CxOsdFormat format)
{
  return layouts[format].size;
}

static inline guint32
narrow (guint32 value, guint bits)
{
  return cx_multiply (value & 255, (1u << bits) - 1);
}

static inline guint32
narrow_colour (const PixelLayout *layout, guint32 colour)
{
  const guint32 red = narrow (colour >> 16, layout->outer_bits);
  const guint32 green = narrow (colour >> 8, layout->green_bits);

  return (red << layout->green_bits | green) << layout->outer_bits |
      narrow (colour, layout->outer_bits);
}

gboolean
cx_osd_format_holds (CxOsdFormat format, guint32 colour)
{
  const guint outer = layouts[format].outer_bits;
  const guint green = layouts[format].green_bits;
  const guint32 pixel = narrow_colour (&layouts[format], colour);

  return colour >> 24 == 0 ||
      colour ==
      cx_colour (255, cx_widen (pixel >> (outer + green), outer), cx_widen (pixel >> outer, green),
          cx_widen (pixel, outer));
}

void
cx_packer_init (CxPacker *self, CxOsdFormat format, const CxTransparency *wanted)
{
  const PixelLayout *layout = &layouts[format];

  *self = (CxPacker){ .format = format, .wanted = *wanted };

  /* Nobody knows whether the card keys an indexed plane by index or by colour, so there the
   * palette's alpha does it all. */
  if (format == CX_OSD_INDEXED)
    return;

  self->masks = format == CX_OSD_RGB565 || !wanted->local_alpha;
  self->keys = self->masks || wanted->key_enabled;
  self->key_pixel = narrow_colour (layout, wanted->key_enabled ? wanted->key : CX_RESERVED_KEY) |
      (self->masks ? layout->clear : layout->solid);
}

CxOsdBlend
cx_packer_get_blend (const CxPacker *self, guint8 global_alpha)
{
  return (CxOsdBlend){
    .global_alpha = global_alpha,
    .local_alpha = !self->masks,
    .key_enabled = self->keys,
    .key = self->keys ? self->key_pixel : 0,
  };
}

static inline gboolean
is_keyed (const CxTransparency *self, guint32 colour)
{
  return self->key_enabled && (colour & CX_RGB_MASK) == self->key;
}

static inline gboolean
is_mostly_clear (guint32 colour)
{
  return colour >> 24 < 128;
}

guint32
cx_transparency_apply (const CxTransparency *self, guint32 colour)
{
  if (colour >> 24 == 0 || is_keyed (self, colour))
    return 0;
  if (self->local_alpha)
    return colour;
  return is_mostly_clear (colour) ? 0 : colour | CX_ALPHA_MASK;
}

/* Whether the card's key compares alpha bits is not known either. So a keyed pixel is the key in
 * every bit, and any other that would come out in the key's colour moves by one step of green. */
static inline guint32
avoid_key (CxPacker *self, const PixelLayout *layout, guint32 pixel)
{
  const guint32 colour_bits = ~(layout->solid | layout->clear);

  if (!self->keys || ((pixel ^ self->key_pixel) & colour_bits) != 0)
    return pixel;
  self->moved = TRUE;
  return pixel ^ 1u << layout->outer_bits;
}

static inline __attribute__ ((always_inline)) void
pack_16 (CxPacker *self, const PixelLayout *layout, const guint32 *in, gint count, guint16 *out)
{
  const guint32 clear = self->masks ? self->key_pixel : layout->clear;

  for (gint i = 0; i < count; i++) {
    guint32 pixel;

    if (is_mostly_clear (in[i]))
      pixel = clear;
    else if (is_keyed (&self->wanted, in[i]))
      pixel = self->key_pixel;
    else
      pixel = avoid_key (self, layout, narrow_colour (layout, in[i]));
    out[i] = GUINT16_TO_LE (pixel);
  }
}

static void
pack_32 (CxPacker *self, const guint32 *in, gint count, guint32 *out)
{
  for (gint i = 0; i < count; i++) {
    guint32 pixel = in[i];

    if (self->masks ? is_mostly_clear (pixel) || is_keyed (&self->wanted, pixel)
                    : pixel >> 24 != 0 && is_keyed (&self->wanted, pixel))
      pixel = self->key_pixel;
    else if (self->masks)
      pixel = avoid_key (self, &layouts[CX_OSD_ARGB8888], pixel | CX_ALPHA_MASK);
    out[i] = GUINT32_TO_LE (pixel);
  }
}

const guint8 *
cx_packer_pack (CxPacker *self, const guint32 *colours, gint count, guint32 *buffer)
{
  /* Each call has a constant layout, which the compiler folds into its loop. */
  switch (self->format) {
    case CX_OSD_RGB565:
      pack_16 (self, &layouts[CX_OSD_RGB565], colours, count, (guint16 *) buffer);
      break;
    case CX_OSD_ARGB1555:
      pack_16 (self, &layouts[CX_OSD_ARGB1555], colours, count, (guint16 *) buffer);
      break;
    case CX_OSD_ARGB1444:
      pack_16 (self, &layouts[CX_OSD_ARGB1444], colours, count, (guint16 *) buffer);
      break;
    default:
      if (!self->keys && G_BYTE_ORDER == G_LITTLE_ENDIAN)
        return (const guint8 *) colours;
      pack_32 (self, colours, count, buffer);
  }
  return (const guint8 *) buffer;
}
