/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What goes over the bus for a change, and when. */
#include "tv.h"

#define STEPS 12
#define CURSOR 16

static gint
get_pixel_size (Cx2341xPlaneFormat format)
{
  return format == CX2341X_PLANE_INDEXED ? 1 : format == CX2341X_PLANE_ARGB8888 ? 4 : 2;
}

/* Solid colours, few enough for every plane format. */
static Picture *
new_noise (guint32 seed, gint width, gint height)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  Picture *picture = picture_new (random, CX2341X_PIXELS_INDEXED4, width, height);

  for (guint i = 0; i < 16; i++)
    picture->palette[i] |= 0xFF000000;
  return picture;
}

static Cx2341xRegion *
add_backdrop (Tv *tv, const Picture *picture, gconstpointer format)
{
  tv_set (tv, CX2341X_OSD_PLANE_FORMAT, GPOINTER_TO_INT (format));
  return tv_add_region (tv, picture);
}

/* Else it would depend on timing whether its removal is sent before the plane closes. */
static void
remove_region (Tv *tv, Cx2341xRegion *region)
{
  cx2341x_region_free (region);
  tv_flush (tv);
}

static void
repeat_frame (Tv *tv, gint steps, gconstpointer format)
{
  g_autoptr (Picture) picture = new_noise (1, 720, 480);
  g_autoptr (Cx2341xRegion) region = add_backdrop (tv, picture, format);

  tv_flush (tv);
  for (gint i = 0; i < steps; i++) {
    tv_update_region (tv, region, picture);
    tv_flush (tv);
  }
}

static void
test_identical_frames (gconstpointer format)
{
  g_assert_cmpint (tv_count_bytes (repeat_frame, 3, format), ==, 0);
}

/* Rewrites 26x30 pixels of a full-screen picture. */
static void
tick_clock (Tv *tv, gint steps, gconstpointer format)
{
  g_autoptr (Picture) picture = new_noise (1, 720, 480);
  g_autoptr (Cx2341xRegion) region = add_backdrop (tv, picture, format);

  tv_flush (tv);
  for (gint i = 0; i < steps; i++) {
    for (gint at = 0; at < 13 * 30; at++)
      picture->pixels[(40 + at / 13) * picture->image.stride + 301 + at % 13] += 0x11;
    tv_update_region (tv, region, picture);
    tv_flush (tv);
  }
  tv_expect_pictures (tv, &picture, 1, 9);
}

static void
test_ticking_clock (gconstpointer format)
{
  const gint rectangles = STEPS * 26 * 30 * get_pixel_size (GPOINTER_TO_INT (format));
  const gint64 bytes = tv_count_bytes (tick_clock, STEPS, format);

  g_test_message ("%.2f times the changed rectangle", (gdouble) bytes / rectangles);
  g_assert_cmpint (bytes, >=, rectangles / 2);
  g_assert_cmpint (bytes, <=, 2 * rectangles);
}

static void
move_cursor (Tv *tv, gint steps, gconstpointer format)
{
  g_autoptr (Picture) backdrop = new_noise (1, 720, 480);
  g_autoptr (Picture) cursor = new_noise (2, CURSOR, CURSOR);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) behind = add_backdrop (tv, backdrop, format);

  /* One first picture, whatever the timing. */
  tv_flush (tv);

  g_autoptr (Cx2341xRegion) region = tv_add_region (tv, cursor);

  tv_flush (tv);
  for (gint i = 0; i < steps; i++) {
    cursor->layout.x += 5;
    cursor->layout.y += 3;
    cx2341x_region_set_layout (region, &cursor->layout);
    tv_flush (tv);
  }
  tv_expect_pictures (tv, (Picture *[]){ backdrop, cursor }, 2, 9);
  remove_region (tv, g_steal_pointer (&region));
}

static void
test_moving_cursor (gconstpointer format)
{
  const gint rectangles =
      STEPS * (CURSOR + 5) * (CURSOR + 3) * get_pixel_size (GPOINTER_TO_INT (format));
  const gint64 bytes = tv_count_bytes (move_cursor, STEPS, format);

  g_test_message ("%.2f times the changed rectangle", (gdouble) bytes / rectangles);
  g_assert_cmpint (bytes, >=, rectangles / 2);
  g_assert_cmpint (bytes, <=, 2 * rectangles);
}

static void
change_palettes (Tv *tv, gint steps, G_GNUC_UNUSED gconstpointer data)
{
  g_autoptr (Picture) left = new_noise (1, 200, 200);
  g_autoptr (Picture) right = new_noise (2, 200, 200);
  g_autoptr (Cx2341xRegion) first = cx2341x_region_new (tv->device, NULL);
  g_autoptr (Cx2341xRegion) second = cx2341x_region_new (tv->device, NULL);

  right->layout.x = 300;
  cx2341x_osd_begin (tv->device);
  tv_update_region (tv, first, left);
  tv_update_region (tv, second, right);
  cx2341x_osd_end (tv->device);
  tv_flush (tv);
  for (gint i = 0; i < steps; i++) {
    for (guint colour = 0; colour < 16; colour++)
      left->palette[colour] = left->palette[(colour + 1) % 16] + 0x37000000;
    right->layout.alpha -= 50;
    tv_update_region (tv, first, left);
    tv_update_region (tv, second, right);
    tv_expect_pictures (tv, (Picture *[]){ left, right }, 2, 0);
  }
  remove_region (tv, g_steal_pointer (&second));
}

static void
test_palettes_and_fades_move_no_pixels (void)
{
  g_assert_cmpint (tv_count_bytes (change_palettes, 4, NULL), ==, 0);
}

static void
add_and_remove (Tv *tv, gint steps, gconstpointer format)
{
  g_autoptr (Picture) backdrop = new_noise (1, 720, 480);
  g_autoptr (Picture) small = new_noise (2, CURSOR, CURSOR);
  G_GNUC_UNUSED g_autoptr (Cx2341xRegion) behind = add_backdrop (tv, backdrop, format);

  tv_flush (tv);
  if (steps == 0)
    return;

  Cx2341xRegion *region = tv_add_region (tv, small);

  for (gint zorder = -1; zorder <= 0; zorder++) {
    tv_flush (tv);
    small->layout.zorder = zorder;
    cx2341x_region_set_layout (region, &small->layout);
  }
  tv_flush (tv);
  cx2341x_region_free (region);
  tv_expect_pictures (tv, &backdrop, 1, 9);
}

/* Added, sent to the back, brought to the front and removed. */
static void
test_others_are_not_redrawn (gconstpointer format)
{
  const gint64 bytes = tv_count_bytes (add_and_remove, 1, format);

  g_assert_cmpint (bytes, >, 0);
  g_assert_cmpint (bytes, <=, 4 * CURSOR * CURSOR * get_pixel_size (GPOINTER_TO_INT (format)));
}

static void
animate (const gchar *speed, gconstpointer format)
{
  g_autoptr (Tv) tv = tv_new (speed);
  g_autoptr (Picture) picture = new_noise (1, 200, 480);
  g_autoptr (Cx2341xRegion) region = add_backdrop (tv, picture, format);

  for (gint i = 0; i < STEPS; i++) {
    tv_flush (tv);
    /* Changes come at any moment of a frame. */
    g_usleep (i * 7919 % 20000);
    picture->layout.x++;
    cx2341x_region_set_layout (region, &picture->layout);
  }
  tv_flush (tv);
}

static void
test_flips_pages (gconstpointer format)
{
  animate (TV_QUICK, format);
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-visible-writes"), ==, 0);
}

/* Untimed, nine in ten of these would tear. A slow card leaves a busy host time to wake up;
 * presenter.c checks the order of events exactly. */
static void
test_keeps_ahead_of_the_beam (void)
{
  animate ("speed=0.2", GINT_TO_POINTER (CX2341X_PLANE_ARGB8888));
  g_test_message ("%" G_GINT64_FORMAT " tears", test_read_stat (TV_STATS, "osd-tears"));
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-visible-writes"), >=, STEPS);
  g_assert_cmpint (test_read_stat (TV_STATS, "osd-tears"), <=, STEPS / 2);
}

static void
add_case (const gchar *name, Cx2341xPlaneFormat format, GTestDataFunc test)
{
  g_autofree gchar *path =
      g_strdup_printf ("/traffic/%s/%d-bit", name, 8 * get_pixel_size (format));

  g_test_add_data_func (path, GINT_TO_POINTER (format), test);
}

int
main (int argc, char **argv)
{
  static const Cx2341xPlaneFormat formats[] = { CX2341X_PLANE_INDEXED, CX2341X_PLANE_ARGB1555,
    CX2341X_PLANE_ARGB8888 };

  test_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    add_case ("identical-frames", formats[i], test_identical_frames);
    add_case ("ticking-clock", formats[i], test_ticking_clock);
    add_case ("moving-cursor", formats[i], test_moving_cursor);
    add_case ("others-are-not-redrawn", formats[i], test_others_are_not_redrawn);
    if (formats[i] != CX2341X_PLANE_ARGB8888)
      add_case ("flips-pages", formats[i], test_flips_pages);
  }
  g_test_add_func ("/traffic/palettes-and-fades", test_palettes_and_fades_move_no_pixels);
  g_test_add_func ("/traffic/ahead-of-the-beam", test_keeps_ahead_of_the_beam);
  return g_test_run ();
}
