/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The blitter through the library, against the arithmetic of the firmware's documentation. */
#include "tv.h"

#include <cx2341x/blitter.h>
#include <string.h>

#define WIDTH CX2341X_CANVAS_WIDTH
#define WHOLE (&(Cx2341xArea){ 0, 0, WIDTH, CX2341X_CANVAS_HEIGHT })

typedef struct {
  Tv *tv;
  GRand *random;
  Cx2341xBlitter *blitter;
  guint32 *canvas; /* as it should be */
} Fixture;

static const Cx2341xBlitMode replace = { CX2341X_ROP_S, CX2341X_ALPHA_SOURCE, CX2341X_BLEND_NONE,
  G_MAXUINT32 };

static void
set_up (Fixture *self, G_GNUC_UNUSED gconstpointer data)
{
  g_autoptr (GError) error = NULL;

  self->tv = tv_new_with_video (TV_QUICK);
  self->random = g_rand_new_with_seed (6);
  self->blitter = cx2341x_blitter_new (self->tv->device, &error);
  g_assert_no_error (error);
  self->canvas = g_new (guint32, SCREEN_PIXELS);
  for (gint i = 0; i < SCREEN_PIXELS; i++)
    self->canvas[i] = g_rand_int (self->random);
  g_assert_true (cx2341x_blitter_write (self->blitter, WHOLE, self->canvas, WIDTH, NULL));
}

/* Both what is read back and what the TV shows are as calculated. */
static void
check_and_tear_down (Fixture *self, G_GNUC_UNUSED gconstpointer data)
{
  g_autofree guint32 *pixels = g_new (guint32, SCREEN_PIXELS);

  g_assert_true (cx2341x_blitter_read (self->blitter, WHOLE, pixels, WIDTH, NULL));
  for (gint i = 0; i < SCREEN_PIXELS; i++) {
    if (pixels[i] != self->canvas[i])
      g_error ("(%d, %d) is %08x, not %08x", i % WIDTH, i / WIDTH, pixels[i], self->canvas[i]);
  }
  tv_expect (self->tv, self->canvas, &(TvMix){ 0 });
  cx2341x_blitter_free (self->blitter);
  g_free (self->canvas);
  g_rand_free (self->random);
  tv_free (self->tv);
}

static guint32
apply_raster_op (Cx2341xRasterOp op, guint32 s, guint32 d)
{
  const guint32 results[] = { [CX2341X_ROP_CLEAR] = 0,
    [CX2341X_ROP_NOR] = ~(s | d),
    [CX2341X_ROP_S_AND_NOT_D] = s & ~d,
    [CX2341X_ROP_NOT_D] = ~d,
    [CX2341X_ROP_D_AND_NOT_S] = d & ~s,
    [CX2341X_ROP_NOT_S] = ~s,
    [CX2341X_ROP_XOR] = s ^ d,
    [CX2341X_ROP_NAND] = ~(s & d),
    [CX2341X_ROP_AND] = s & d,
    [CX2341X_ROP_XNOR] = ~(s ^ d),
    [CX2341X_ROP_S] = s,
    [CX2341X_ROP_S_OR_NOT_D] = s | ~d,
    [CX2341X_ROP_D] = d,
    [CX2341X_ROP_D_OR_NOT_S] = d | ~s,
    [CX2341X_ROP_OR] = s | d,
    [CX2341X_ROP_SET] = G_MAXUINT32 };

  return results[op];
}

static guint32
blend (Cx2341xBlendMode mode, guint32 s, guint32 d, guint32 as, guint32 ad)
{
  switch (mode) {
    case CX2341X_BLEND_SOURCE:
      return as == 0 ? d : ((as + 1) * s + (255 - as) * d) / 256;
    case CX2341X_BLEND_DESTINATION:
      return ad == 0 ? s : ((255 - ad) * s + (ad + 1) * d) / 256;
    case CX2341X_BLEND_BOTH:
      return MIN (((as + (as > 0)) * s + (ad + (ad > 0)) * d) / 256, 255);
    default:
      return s;
  }
}

static void
predict (Fixture *self, gint x, gint y, guint32 s, const Cx2341xBlitMode *mode)
{
  guint32 *d = &self->canvas[y * WIDTH + x];
  const guint32 as = s >> 24;
  const guint32 ad = *d >> 24;
  const guint32 alphas[] = { [CX2341X_ALPHA_SOURCE] = as, ad, as * (ad + 1) / 256 };
  const guint32 colour = apply_raster_op (mode->raster_op, s, *d);
  guint32 result = alphas[mode->alpha] << 24;

  for (guint shift = 0; shift < 24; shift += 8)
    result |= blend (mode->blend, colour >> shift & 255, *d >> shift & 255, as, ad) << shift;
  *d ^= (*d ^ result) & mode->mask;
}

static void
fill (Fixture *self, const Cx2341xArea *area, const Cx2341xBlitMode *mode)
{
  const guint32 colour = g_rand_int (self->random);

  g_assert_true (cx2341x_blitter_fill (self->blitter, area, colour, mode, NULL));
  for (gint i = 0; i < area->width * area->height; i++)
    predict (self, area->x + i % area->width, area->y + i / area->width, colour, mode);
}

static void
copy (Fixture *self, const Cx2341xArea *area, gint x, gint y, const Cx2341xBlitMode *mode)
{
  g_autofree guint32 *source = g_memdup2 (
      self->canvas + y * WIDTH + x, ((area->height - 1) * WIDTH + area->width) * sizeof (guint32));

  g_assert_true (cx2341x_blitter_copy (self->blitter, area, x, y, mode, NULL));
  for (gint row = 0; row < area->height; row++) {
    for (gint i = 0; i < area->width; i++)
      predict (self, area->x + i, area->y + row, source[row * WIDTH + i], mode ? mode : &replace);
  }
}

static void
text (Fixture *self, const Cx2341xArea *area, const Cx2341xBlitMode *mode)
{
  g_autoptr (Picture) glyphs =
      picture_new (self->random, CX2341X_PIXELS_INDEXED8, area->width, area->height);
  const guint32 colour = g_rand_int (self->random) >> 8;
  const gint stride = glyphs->image.stride;

  g_assert_true (
      cx2341x_blitter_text (self->blitter, area, glyphs->pixels, stride, colour, mode, NULL));
  for (gint row = 0; row < area->height; row++) {
    for (gint i = 0; i < area->width; i++) {
      const guint32 coverage = glyphs->pixels[row * stride + i];

      predict (self, area->x + i, area->y + row, coverage << 24 | colour, mode);
    }
  }
}

static void
test_every_mode (Fixture *self, G_GNUC_UNUSED gconstpointer data)
{
  for (gint i = 0; i < 16 * 3 * 4; i++) {
    const Cx2341xBlitMode mode = { i % 16, 1 + i / 16 % 3, i / 48,
      i % 5 == 0 ? g_rand_int (self->random) : G_MAXUINT32 };
    const gint x = i % 16 * 44 + 1;
    const gint y = i / 16 * 36;

    fill (self, &(Cx2341xArea){ x, y, 41, 11 }, &mode);
    copy (self, &(Cx2341xArea){ x, y + 12, 41, 11 }, 3 * i, 500, &mode);
    text (self, &(Cx2341xArea){ x, y + 24, 41, 11 }, &mode);
  }
}

static void
test_large_and_overlapping (Fixture *self, G_GNUC_UNUSED gconstpointer data)
{
  text (self, &(Cx2341xArea){ 1, 400, 719, 176 }, &replace);
  copy (self, &(Cx2341xArea){ 0, 0, 720, 100 }, 0, 3, NULL);
  copy (self, &(Cx2341xArea){ 5, 107, 700, 100 }, 9, 100, NULL);
  copy (self, &(Cx2341xArea){ 1, 300, 719, 40 }, 0, 300, NULL);
}

static void
test_refusals (Fixture *self, G_GNUC_UNUSED gconstpointer data)
{
  static const Cx2341xArea bad[] = { { -1, 0, 4, 4 }, { 717, 0, 4, 4 }, { 0, 573, 4, 4 },
    { 0, 0, 0, 4 }, { G_MAXINT, 0, G_MAXINT, 4 } };
  const Cx2341xArea good = { 0, 0, 4, 4 };
  GError *errors[G_N_ELEMENTS (bad) + 2] = { NULL };
  g_autoptr (GError) busy = NULL;

  cx2341x_blitter_copy (self->blitter, &good, 717, 0, NULL, &errors[0]);
  cx2341x_blitter_fill (self->blitter, &good, 0, &(Cx2341xBlitMode){ 0 }, &errors[1]);
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    cx2341x_blitter_fill (self->blitter, &bad[i], 0, NULL, &errors[2 + i]);
  for (guint i = 0; i < G_N_ELEMENTS (errors); i++) {
    g_assert_error (errors[i], CX2341X_ERROR, CX2341X_ERROR_INVALID);
    g_error_free (errors[i]);
  }
  g_assert_null (cx2341x_region_new (self->tv->device, &busy));
  g_assert_error (busy, CX2341X_ERROR, CX2341X_ERROR_BUSY);
}

/* Linux never uses the blitter, so nobody knows that it works. */
static void
test_regions_do_without (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Picture) picture = picture_new_solid (0xFF123456, 64, 64);
  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);
  g_autoptr (GError) error = NULL;

  tv_flush (tv);
  picture->layout.x = 9;
  tv_update_region (tv, region, picture);
  tv_expect_pictures (tv, &picture, 1, 0);

  g_autofree gchar *trace = test_read_text (TV_TRACE);

  g_assert_false (g_regex_match_simple (" command 0x5[234] ", trace, 0, 0));
  g_assert_null (cx2341x_blitter_new (tv->device, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add ("/blitter/every-mode", Fixture, NULL, set_up, test_every_mode, check_and_tear_down);
  g_test_add ("/blitter/large-and-overlapping", Fixture, NULL, set_up, test_large_and_overlapping,
      check_and_tear_down);
  g_test_add ("/blitter/refusals", Fixture, NULL, set_up, test_refusals, check_and_tear_down);
  g_test_add_func ("/blitter/regions-do-without", test_regions_do_without);
  return g_test_run ();
}
