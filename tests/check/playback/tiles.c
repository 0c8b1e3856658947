/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tiling, against the address formula of the layout. */
#include "video/tiles.h"

#include <string.h>

#define UNTOUCHED 0xA5

typedef struct {
  Cx2341xPicture picture;
  guint8 *memory[3];
  gsize sizes[3];
} Planes;

static void
planes_clear (Planes *self)
{
  for (gint plane = 0; plane < 3; plane++)
    g_free (self->memory[plane]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Planes, planes_clear)

static guint8 *
untouched (gsize size)
{
  return memset (g_malloc (size), UNTOUCHED, size);
}

/* The last row has no padding, so that a sanitizer sees any access beyond the picture. */
static Planes
planes_new (Cx2341xPictureLayout layout, gint width, gint height, gint padding, gboolean bottom_up)
{
  const gboolean planar = layout == CX2341X_PICTURE_PLANAR;
  Planes self = { .picture = { .layout = layout, .width = width, .height = height } };

  for (gint plane = 0; plane < (planar ? 3 : 2); plane++) {
    const gint bytes = plane == 0 ? width : (width + 1) / 2 * (planar ? 1 : 2);
    const gint rows = plane == 0 ? height : (height + 1) / 2;
    const gint stride = bytes + padding * (plane + 1);

    self.sizes[plane] = (rows - 1) * stride + bytes;
    self.memory[plane] = untouched (self.sizes[plane]);
    self.picture.planes[plane] = self.memory[plane] + (bottom_up ? (rows - 1) * stride : 0);
    self.picture.strides[plane] = bottom_up ? -stride : stride;
  }
  return self;
}

static gsize
tiled_offset (gint x, gint row)
{
  return row / 16 * 11520 + x / 16 * 256 + row % 16 * 16 + x % 16;
}

static void
draw_noise (const Cx2341xPicture *picture, guint8 *luma, guint8 *chroma)
{
  guint32 noise = g_test_rand_int ();

  for (gint y = 0; y < picture->height; y++) {
    for (gint x = 0; x < picture->width; x++) {
      noise = noise * 1664525 + 1013904223;
      picture->planes[0][y * picture->strides[0] + x] = luma[tiled_offset (x, y)] = noise >> 24;
      if (x % 2 != 0 || y % 2 != 0)
        continue;

      const gboolean planar = picture->layout == CX2341X_PICTURE_PLANAR;
      guint8 *cb = picture->planes[1] + y / 2 * picture->strides[1] + (planar ? x / 2 : x);
      guint8 *cr = planar ? picture->planes[2] + y / 2 * picture->strides[2] + x / 2 : cb + 1;

      *cb = chroma[tiled_offset (x, y / 2)] = noise >> 16;
      *cr = chroma[tiled_offset (x + 1, y / 2)] = noise >> 8;
    }
  }
}

static void
check_both_ways (Cx2341xPictureLayout layout, gint width, gint height, gint padding)
{
  const gboolean bottom_up = g_test_rand_bit ();
  const gsize luma_size = cx_tiled_luma_size (height);
  const gsize size = luma_size + cx_tiled_chroma_size (height);
  g_auto (Planes) original = planes_new (layout, width, height, padding, bottom_up);
  g_autofree guint8 *expected = untouched (size);

  draw_noise (&original.picture, expected, expected + luma_size);
  for (gint portable = 0; portable < 2; portable++) {
    g_auto (Planes) back = planes_new (layout, width, height, padding, bottom_up);
    g_autofree guint8 *tiled = untouched (size);

    (portable ? cx_tile_portable : cx_tile) (&original.picture, tiled, tiled + luma_size);
    g_assert_cmpmem (tiled, size, expected, size);
    (portable ? cx_untile_portable : cx_untile) (tiled, tiled + luma_size, &back.picture);
    for (gint plane = 0; plane < 3; plane++) {
      g_assert_cmpmem (
          back.memory[plane], back.sizes[plane], original.memory[plane], original.sizes[plane]);
    }
  }
}

static void
test_round_trips (gconstpointer layout)
{
  check_both_ways (GPOINTER_TO_INT (layout), 720, 576, 0);
  check_both_ways (GPOINTER_TO_INT (layout), 720, 480, 48);
  check_both_ways (GPOINTER_TO_INT (layout), 1, 1, 0);
  for (gint round = 0; round < 60; round++) {
    check_both_ways (GPOINTER_TO_INT (layout), g_test_rand_int_range (1, 721),
        g_test_rand_int_range (1, 100), g_test_rand_int_range (0, 20));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func (
      "/tiles/planar", GINT_TO_POINTER (CX2341X_PICTURE_PLANAR), test_round_trips);
  g_test_add_data_func (
      "/tiles/semi-planar", GINT_TO_POINTER (CX2341X_PICTURE_SEMI_PLANAR), test_round_trips);
  return g_test_run ();
}
