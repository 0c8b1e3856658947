/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a full-screen overlay costs the host, from the caller's pixels to the list of bytes to send,
 * beside pixman, libyuv and a plain copy. */
#include "measure.h"
#include "osd/painter.h"

#include <libyuv/planar_functions.h>
#include <pixman.h>
#include <string.h>

#define WIDTH CX_SCREEN_WIDTH
#define HEIGHT CX_SCREEN_MAX_HEIGHT
#define STRIDE (4 * WIDTH)
#define SIZE (STRIDE * HEIGHT)

/* All contestants take the same two frames by turns, and put them over the same background. */
static guint8 *frames[2];
static guint8 *twins[2]; /* the same picture twice */
static guint8 *background;
static guint8 *result;
static guint turn;

typedef struct {
  CxScene scene;
  CxLayer *top;
  const CxLoan *loan;
  CxPainter *painter;
  guint8 *shadow;
  guint64 sent;
} Plane;

/* Every pixel is translucent, so nobody can skip any. It is also valid as premultiplied. */
static guint8 *
make_picture (guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  guint32 *pixels = g_malloc (SIZE);

  for (gint i = 0; i < WIDTH * HEIGHT; i++)
    pixels[i] = (g_rand_int (random) & 0x3F7F7F7F) + 0x80000000;
  return (guint8 *) pixels;
}

static void
set_image (Plane *plane, CxLayer *layer, const guint8 *pixels)
{
  const Cx2341xImage image = { CX2341X_PIXELS_BGRA, WIDTH, HEIGHT, pixels, STRIDE, FALSE };

  if (!cx_scene_set_image (&plane->scene, layer, &image, plane->loan, NULL))
    g_error ("the image was refused");
}

static void
show (Plane *plane, const guint8 *pixels)
{
  const CxPlaneSettings settings = { .transparency.local_alpha = TRUE, .height = HEIGHT };
  CxOsdPicture picture;

  set_image (plane, plane->top, pixels);
  cx_painter_draw (plane->painter, &plane->scene, &settings, &picture);
  plane->sent = 0;
  for (guint i = 0; i < picture.changed->len; i++)
    plane->sent += g_array_index (picture.changed, CxOsdSpan, i).size;
  g_array_set_size (picture.changed, 0);
}

static void
keep (G_GNUC_UNUSED gpointer data)
{
}

static void
plane_init (Plane *plane, const CxLoan *loan)
{
  plane->loan = loan;
  plane->shadow = g_malloc0 (CX_OSD_MEMORY_SIZE);
  plane->painter = cx_painter_new (plane->shadow);
  cx_scene_init (&plane->scene);
  set_image (plane, cx_scene_add (&plane->scene), background);
  plane->top = cx_scene_add (&plane->scene);
}

static void
plane_clear (Plane *plane)
{
  while (plane->scene.count > 0)
    cx_scene_remove (&plane->scene, plane->scene.layers[0]);
  cx_painter_free (plane->painter);
  g_free (plane->shadow);
}

static void
run_changed (gpointer plane)
{
  show (plane, frames[turn++ % 2]);
}

static void
run_unchanged (gpointer plane)
{
  show (plane, twins[turn++ % 2]);
}

static void
run_copy (G_GNUC_UNUSED gpointer data)
{
  memcpy (result, frames[0], SIZE);
}

static void
run_pixman (gpointer data)
{
  pixman_image_t *const *images = data;

  pixman_image_composite32 (
      PIXMAN_OP_OVER, images[turn++ % 2], NULL, images[2], 0, 0, 0, 0, 0, 0, WIDTH, HEIGHT);
}

static void
run_libyuv (G_GNUC_UNUSED gpointer data)
{
  ARGBBlend (frames[turn++ % 2], STRIDE, background, STRIDE, result, STRIDE, WIDTH, HEIGHT);
}

static pixman_image_t *
wrap (guint8 *pixels)
{
  return pixman_image_create_bits (PIXMAN_a8r8g8b8, WIDTH, HEIGHT, (guint32 *) pixels, STRIDE);
}

static void
print_ratio (const BenchJob *ours, const BenchJob *peer)
{
  g_print ("%s / %s = %.2f\n", ours->name, peer->name, ours->microseconds / peer->microseconds);
}

/* The kernels that older processors get. The target holds for those with AVX2. */
static gboolean
compare_older_kernels (const BenchJob *pixman, const CxLoan *loan)
{
  gboolean met = TRUE;

  for (const CxOsdKernels *const *set = cx_osd_list_kernels () + 1; *set != NULL; set++) {
    static Plane plane;
    BenchJob jobs[] = { { .name = (*set)->name, .run = run_changed, .data = &plane }, *pixman };

    plane_init (&plane, loan);
    plane.scene.kernels = *set;
    bench_measure (jobs, G_N_ELEMENTS (jobs));
    if (g_str_equal ((*set)->name, "avx2"))
      met = bench_compare (&jobs[0], &jobs[1], 1.0);
    else
      print_ratio (&jobs[0], &jobs[1]);
    plane_clear (&plane);
  }
  return met;
}

int
main (void)
{
  /* cx2341xosdoverlay lends its buffers to the library. */
  static const CxLoan loan = { keep, NULL };
  static Plane changed, unchanged, copied;

  frames[0] = make_picture (0);
  frames[1] = make_picture (1);
  background = make_picture (2);
  result = make_picture (2);
  twins[0] = make_picture (0);
  twins[1] = make_picture (0);
  plane_init (&changed, &loan);
  plane_init (&unchanged, &loan);
  plane_init (&copied, NULL);

  pixman_image_t *images[] = { wrap (frames[0]), wrap (frames[1]), wrap (result) };
  BenchJob jobs[] = {
    { .name = "compose a changed frame", .run = run_changed, .data = &changed },
    { .name = "pixman OVER", .run = run_pixman, .data = images },
    { .name = "libyuv ARGBBlend", .run = run_libyuv },
    { .name = "take an unchanged frame", .run = run_unchanged, .data = &unchanged },
    { .name = "memcpy", .run = run_copy },
    { .name = "copy and compose a changed frame", .run = run_changed, .data = &copied },
  };

  g_print ("%dx%d ARGB, %s kernels\n", WIDTH, HEIGHT, changed.scene.kernels->name);
  bench_measure (jobs, G_N_ELEMENTS (jobs));
  g_print ("bytes to send: %" G_GUINT64_FORMAT " for a changed frame, %" G_GUINT64_FORMAT
           " for an unchanged one\n",
      changed.sent, unchanged.sent);
  print_ratio (&jobs[0], &jobs[2]);

  gboolean met = bench_compare (&jobs[0], &jobs[1], 1.0);

  met &= bench_compare (&jobs[3], &jobs[4], 1.5) && unchanged.sent == 0;
  met &= compare_older_kernels (&jobs[1], &loan);
  for (guint i = 0; i < G_N_ELEMENTS (images); i++)
    pixman_image_unref (images[i]);
  plane_clear (&changed);
  plane_clear (&unchanged);
  plane_clear (&copied);
  return met ? 0 : 1;
}
