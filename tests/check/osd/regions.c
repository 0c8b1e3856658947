/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The library's regions, as the virtual card's TV shows them. */
#include "chip/commands.h"
#include "tv.h"

#include <string.h>

static GRand *dice;

static Picture *
new_indexed (gint colours, gint x, gint y)
{
  Picture *picture = picture_new (dice, CX2341X_PIXELS_INDEXED8, 64, 64);

  for (gint i = 0; i < 64 * picture->image.stride; i++)
    picture->pixels[i] %= colours;
  picture->layout.x = x;
  picture->layout.y = y;
  return picture;
}

static void
test_pixel_formats (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Cx2341xRegion) region = cx2341x_region_new (tv->device, NULL);

  for (Cx2341xPixelFormat format = 0; format < PIXEL_FORMAT_COUNT; format++) {
    g_autoptr (Picture) picture = picture_new (dice, format, 37, 21);
    const FirmwareFormat cheapest = format >= CX2341X_PIXELS_INDEXED8 ? FORMAT_INDEXED
        : format > CX2341X_PIXELS_RGB565                              ? FORMAT_ARGB1555
        : format == CX2341X_PIXELS_RGB565                             ? FORMAT_RGB565
                                                                      : FORMAT_ARGB8888;

    /* With an entry to spare for the empty rest of the screen. */
    for (gint i = 0; format == CX2341X_PIXELS_INDEXED8 && i < 21 * picture->image.stride; i++)
      picture->pixels[i] %= 255;
    picture->layout.x = 3 + format;
    picture->layout.pan_x = format % 4;
    tv_update_region (tv, region, picture);
    tv_expect_pictures (tv, &picture, 1, 0);
    g_assert_cmpint (tv_get_format (), ==, cheapest);
  }
}

static void
test_auto_loses_nothing (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_RGB565, 256, 256);
  g_autoptr (Cx2341xRegion) region = NULL;

  /* Every colour, so none is left over to stand for "clear". */
  for (gint i = 0; i < 65536; i++)
    ((guint16 *) (picture->pixels + i / 256 * picture->image.stride))[i % 256] = i;
  region = tv_add_region (tv, picture);
  tv_expect_pictures (tv, &picture, 1, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_ARGB8888);

  picture->image.format = CX2341X_PIXELS_XRGB1555;
  tv_update_region (tv, region, picture);
  tv_flush (tv);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_ARGB1555);
  picture->layout.alpha = 99;
  tv_update_region (tv, region, picture);
  tv_expect_pictures (tv, &picture, 1, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_ARGB8888);
}

static void
test_palettes_merge (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) first = new_indexed (127, 0, 0);
  g_autoptr (Picture) second = new_indexed (128, 100, 0);
  g_autoptr (Picture) third = new_indexed (20, 200, 0);
  Picture *const pictures[] = { first, second, third };
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) one = tv_add_region (tv, first);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) two = tv_add_region (tv, second);

  tv_expect_pictures (tv, pictures, 2, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_INDEXED);

  Cx2341xRegion *three = tv_add_region (tv, third);

  tv_expect_pictures (tv, pictures, 3, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_ARGB8888);

  cx2341x_region_free (three);
  tv_expect_pictures (tv, pictures, 2, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_INDEXED);
}

static void
test_translucent_palettes_overlap (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) below = new_indexed (12, 0, 0);
  g_autoptr (Picture) above = new_indexed (12, 21, 21);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) one = tv_add_region (tv, below);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) two = tv_add_region (tv, above);

  tv_expect_pictures (tv, (Picture *[]){ below, above }, 2, 1);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_INDEXED);
}

static void
test_full_palette (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) picture = new_indexed (256, 41, 33);
  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);

  tv_expect_pictures (tv, &picture, 1, 0);
  g_assert_cmpint (tv_get_format (), ==, FORMAT_INDEXED);
  picture->layout.x = 690;
  tv_update_region (tv, region, picture);
  tv_expect_pictures (tv, &picture, 1, 0);
}

static void
test_ycbcr_palette (void)
{
  static const Cx2341xYcbcrColour colours[] = { { 0, 0, 0, 0 }, { 81, 90, 240, 0 },
    { 145, 54, 34, 1 }, { 235, 128, 128, 0 } };
  static const guint8 pixels[] = { 0x1B }; /* 0, 1, 2, 3 */
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Cx2341xRegion) region = cx2341x_region_new (tv->device, NULL);
  const gdouble opacities[] = { 0, 1, 64 / 255.0, 1 };

  cx2341x_region_set_ycbcr_palette (region, colours, 4, 64);
  g_assert_true (cx2341x_region_set_image (
      region, &(Cx2341xImage){ CX2341X_PIXELS_INDEXED2, 4, 1, pixels, 1, FALSE }, NULL));
  tv_look (tv);
  for (guint x = 0; x < 4; x++) {
    const guint8 wanted[] = { colours[x].y, colours[x].cb, colours[x].cr };

    for (guint i = 0; i < 3; i++) {
      const gdouble video = tv->video.planes[i][x];

      g_assert_cmpfloat_with_epsilon (
          tv->seen.planes[i][x], video + (wanted[i] - video) * opacities[x], 1.5);
    }
  }
}

static void
test_two_alphas (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_ARGB1555, 40, 40);
  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);
  static const guint8 pairs[][2] = { { 255, 0 }, { 60, 200 } };

  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++) {
    memcpy (picture->alphas, pairs[i], 2);
    tv_update_region (tv, region, picture);
    tv_expect_pictures (tv, &picture, 1, 0);
    g_assert_cmpint (tv_get_format (), ==, i == 0 ? FORMAT_ARGB1555 : FORMAT_ARGB8888);
  }
}

/* The key is a colour that no 16-bit format holds, beside the ones nearest to it. */
static void
test_key_in_every_format (void)
{
  static const guint32 colours[] = { 0xFF35C96B, 0xC035C96B, 0xFF35C96A, 0xFF35CA6B, 0xFF000000,
    0xFF080018 };
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Picture) picture = picture_new_solid (0, 60, 8);

  for (guint i = 0; i < G_N_ELEMENTS (colours); i++)
    picture_fill (picture, 10 * i, 0, 10, 8, colours[i]);

  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);

  picture_fill (picture, 0, 0, 20, 8, 0);
  tv_set (tv, CX2341X_OSD_CHROMA_KEY, 0x35C96B);
  tv_set (tv, CX2341X_OSD_CHROMA_KEY_ENABLED, TRUE);

  g_autofree guint32 *plane = pictures_compose (&picture, 1);

  for (gint format = CX2341X_PLANE_AUTO; format <= CX2341X_PLANE_ARGB8888; format++) {
    for (gint local_alpha = 0; local_alpha < 2; local_alpha++) {
      tv_set (tv, CX2341X_OSD_PLANE_FORMAT, format);
      tv_set (tv, CX2341X_OSD_LOCAL_ALPHA, local_alpha);
      tv_expect (tv, plane, &(TvMix){ .tolerance = 14 });
    }
  }
}

typedef struct {
  const Tv *tv;
  const guint32 *plane;
  guint strange;
  guint frames;
} Watch;

/* Where the plane goes off or on within a frame, some lines show it and some the video. */
static void
count_strange_pixels (const Cx2341xTvFrame *frame, gpointer data)
{
  Watch *watch = data;

  watch->frames++;
  for (gint i = 0; i < frame->width * frame->height; i++) {
    const guint8 luma = frame->planes[0][i];

    watch->strange += luma != watch->tv->video.planes[0][i] && !(watch->plane[i] && luma == 235);
  }
}

static void
test_format_changes_cleanly (void)
{
  static const Cx2341xPlaneFormat order[] = { 1, 2, 3, 4, 5, 1, 3, 5, 2, 4, 1, 5, 3, 2, 1 };
  g_autoptr (Tv) tv = tv_new_with_video ("speed=2");
  g_autoptr (Picture) picture = picture_new_solid (0xFFFFFFFF, 300, 400);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);
  g_autofree guint32 *plane = pictures_compose (&picture, 1);
  Watch watch = { tv, plane, 0, 0 };

  g_assert_true (cx2341x_device_watch_tv (tv->device, count_strange_pixels, &watch, NULL));
  for (guint i = 0; i < G_N_ELEMENTS (order); i++) {
    tv_set (tv, CX2341X_OSD_PLANE_FORMAT, order[i]);
    tv_flush (tv);
    g_assert_cmpint (tv_get_format (), ==, order[i] - CX2341X_PLANE_INDEXED);
  }
  cx2341x_device_unwatch_tv (tv->device);
  g_assert_cmpuint (watch.frames, >=, G_N_ELEMENTS (order) - 2);
  g_assert_cmpuint (watch.strange, ==, 0);
  tv_expect (tv, plane, &(TvMix){ 0 });
}

static void
test_follows_norm (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_BGRA, 40, 150);

  picture->layout.y = 440;

  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);

  for (gint round = 0; round < 3; round++) {
    const Cx2341xNorm norm = round == 1 ? CX2341X_NORM_PAL : CX2341X_NORM_NTSC;
    gint width, height;

    g_assert_true (
        cx2341x_device_set_control (tv->device, CX2341X_CONTROL_OUTPUT_NORM, norm, NULL));
    g_assert_true (cx2341x_osd_get_size (tv->device, &width, &height, NULL));
    g_assert_cmpint (height, ==, round == 1 ? 576 : 480);
    tv_expect_pictures (tv, &picture, 1, 0);
    g_assert_cmpint (tv->seen.height, ==, height);
  }
}

static void
test_any_layout_is_clipped (void)
{
  static const gint numbers[] = { G_MININT, -8200, -5, 0, 7, 715, G_MAXINT };
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_INDEXED2, 8192, 20);
  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);

  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++) {
    picture->layout = (Cx2341xLayout){ .x = numbers[i], .y = 470, .alpha = 255 };
    tv_update_region (tv, region, picture);
    tv_expect_pictures (tv, &picture, 1, 0);
    picture->layout = (Cx2341xLayout){ numbers[i], numbers[i], numbers[i], numbers[i], G_MAXINT,
      G_MAXINT, numbers[i], 255 };
    tv_update_region (tv, region, picture);
    tv_expect_pictures (tv, &picture, 1, 0);
  }
}

static void
count_release (gpointer count)
{
  (*(gint *) count)++;
}

static void
test_loans_end (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_BGRA, 16, 16);
  Cx2341xRegion *region = cx2341x_region_new (tv->device, NULL);
  gint released = 0;

  for (gint i = 0; i < 2; i++) {
    tv_flush (tv);
    picture_scribble (picture, dice);
    g_assert_true (
        cx2341x_region_lend_image (region, &picture->image, count_release, &released, NULL));
    g_assert_cmpint (released, ==, i);
    tv_expect_pictures (tv, &picture, 1, 0);
  }
  g_assert_false (
      cx2341x_region_lend_image (region, &(Cx2341xImage){ 0 }, count_release, &released, NULL));
  g_assert_cmpint (released, ==, 2);
  cx2341x_region_free (region);
  g_assert_cmpint (released, ==, 3);
}

static void
assert_refused (GError **error, Cx2341xError code, const gchar *part)
{
  g_assert_error (*error, CX2341X_ERROR, (gint) code);
  test_assert_contains ((*error)->message, part);
  g_clear_error (error);
}

static void
test_region_limit (void)
{
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (GPtrArray) pictures = g_ptr_array_new_with_free_func ((GDestroyNotify) picture_free);
  g_autoptr (GPtrArray) regions =
      g_ptr_array_new_with_free_func ((GDestroyNotify) cx2341x_region_free);
  GError *error = NULL;

  for (gint i = 0; i < CX2341X_MAX_REGIONS; i++) {
    Picture *picture = picture_new (dice, CX2341X_PIXELS_RGBA, 9, 9);

    picture->layout.x = 5 * i;
    g_ptr_array_add (pictures, picture);
    g_ptr_array_add (regions, tv_add_region (tv, picture));
  }
  g_assert_null (cx2341x_region_new (tv->device, &error));
  assert_refused (&error, CX2341X_ERROR_BUSY, "128 regions");
  tv_expect_pictures (tv, (Picture **) pictures->pdata, pictures->len, 1);
}

static void
test_bad_input_loses_nothing (void)
{
  static const guint8 pixels[4];
  static const struct {
    Cx2341xImage image;
    const gchar *complaint;
  } bad[] = {
    { { CX2341X_PIXELS_BGRA, 8193, 1, pixels, 40000, FALSE }, "8192" },
    { { CX2341X_PIXELS_BGRA, 1, G_MAXINT, pixels, 4, FALSE }, "8192" },
    { { CX2341X_PIXELS_BGRA, 0, 1, pixels, 4, FALSE }, "between 1" },
    { { CX2341X_PIXELS_BGRA, 2, 1, pixels, 7, FALSE }, "at least 8" },
    { { CX2341X_PIXELS_BGRA, 1, 1, NULL, 4, FALSE }, "missing" },
    { { PIXEL_FORMAT_COUNT, 1, 1, pixels, 4, FALSE }, "no pixel format" },
  };
  g_autoptr (Tv) tv = tv_new (TV_QUICK);
  g_autoptr (Picture) picture = picture_new (dice, CX2341X_PIXELS_BGRA, 16, 16);
  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, picture);
  GError *error = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_assert_false (cx2341x_region_set_image (region, &bad[i].image, &error));
    assert_refused (&error, CX2341X_ERROR_FORMAT, bad[i].complaint);
  }
  g_assert_false (cx2341x_osd_set (tv->device, CX2341X_OSD_GLOBAL_ALPHA, 256, &error));
  assert_refused (&error, CX2341X_ERROR_INVALID, "0 to 255");
  tv_expect_pictures (tv, &picture, 1, 0);
}

static void
test_last_region_frees_the_screen (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);

  for (gint round = 0; round < 2; round++) {
    g_autoptr (Picture) picture = new_indexed (50, 100 * round, 0);
    Cx2341xRegion *region = tv_add_region (tv, picture);

    tv_expect_pictures (tv, &picture, 1, 0);
    cx2341x_region_free (region);
    tv_expect_pictures (tv, NULL, 0, 0);
    g_assert_cmpuint (tv_get_parameter (CX_OSD_SET_STATE, 0), ==, 0);
  }
}

int
main (int argc, char **argv)
{
  dice = g_rand_new_with_seed (8);
  test_init (&argc, &argv);
  g_test_add_func ("/regions/pixel-formats", test_pixel_formats);
  g_test_add_func ("/regions/auto-loses-nothing", test_auto_loses_nothing);
  g_test_add_func ("/regions/palettes-merge", test_palettes_merge);
  g_test_add_func ("/regions/translucent-palettes-overlap", test_translucent_palettes_overlap);
  g_test_add_func ("/regions/full-palette", test_full_palette);
  g_test_add_func ("/regions/ycbcr-palette", test_ycbcr_palette);
  g_test_add_func ("/regions/two-alphas", test_two_alphas);
  g_test_add_func ("/regions/key-in-every-format", test_key_in_every_format);
  g_test_add_func ("/regions/format-changes-cleanly", test_format_changes_cleanly);
  g_test_add_func ("/regions/follows-norm", test_follows_norm);
  g_test_add_func ("/regions/any-layout-is-clipped", test_any_layout_is_clipped);
  g_test_add_func ("/regions/loans-end", test_loans_end);
  g_test_add_func ("/regions/region-limit", test_region_limit);
  g_test_add_func ("/regions/bad-input-loses-nothing", test_bad_input_loses_nothing);
  g_test_add_func ("/regions/last-region-frees-the-screen", test_last_region_frees_the_screen);
  return g_test_run ();
}
