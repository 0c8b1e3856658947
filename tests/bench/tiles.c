/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tiling and untiling a PAL frame, against libyuv and against copying it. */
#include "video/tiles.h"
#include "measure.h"

#include <libyuv.h>
#include <stdlib.h>
#include <string.h>

#define WIDTH 720
#define HEIGHT 576
#define LUMA_SIZE (WIDTH * HEIGHT)
#define FRAME_SIZE (LUMA_SIZE * 3 / 2)
#define PAGE_SIZE 4096

typedef struct {
  Cx2341xPicture picture;
  guint8 *tiled;
} Frame;

static void
copy (gpointer data)
{
  const Frame *frame = data;

  memcpy (frame->picture.planes[0], frame->tiled, FRAME_SIZE);
}

static void
tile (gpointer data)
{
  const Frame *frame = data;

  cx_tile (&frame->picture, frame->tiled, frame->tiled + LUMA_SIZE);
}

static void
untile (gpointer data)
{
  const Frame *frame = data;

  cx_untile (frame->tiled, frame->tiled + LUMA_SIZE, &frame->picture);
}

/* libyuv has no way into tiles, so this is the peer in both directions. */
static void
untile_by_libyuv (gpointer data)
{
  const Frame *frame = data;
  guint8 *const *planes = frame->picture.planes;
  const guint8 *chroma = frame->tiled + LUMA_SIZE;

  DetilePlane (frame->tiled, WIDTH, planes[0], WIDTH, WIDTH, HEIGHT, CX_TILE_SIDE);
  if (frame->picture.layout == CX2341X_PICTURE_SEMI_PLANAR)
    DetilePlane (chroma, WIDTH, planes[1], WIDTH, WIDTH, HEIGHT / 2, CX_TILE_SIDE);
  else
    DetileSplitUVPlane (
        chroma, WIDTH, planes[1], WIDTH / 2, planes[2], WIDTH / 2, WIDTH, HEIGHT / 2, CX_TILE_SIDE);
}

static guint8 *
allocate (void)
{
  return memset (
      aligned_alloc (PAGE_SIZE, (FRAME_SIZE / PAGE_SIZE + 1) * PAGE_SIZE), 1, FRAME_SIZE);
}

static gboolean
measure (const gchar *name, Cx2341xPictureLayout layout)
{
  guint8 *linear = allocate ();
  const gint chroma_stride = layout == CX2341X_PICTURE_PLANAR ? WIDTH / 2 : WIDTH;
  Frame frame = { { layout, WIDTH, HEIGHT,
                      { linear, linear + LUMA_SIZE, linear + LUMA_SIZE * 5 / 4 },
                      { WIDTH, chroma_stride, chroma_stride } },
    allocate () };
  BenchJob jobs[] = { { "tile", tile, &frame, 0 }, { "untile", untile, &frame, 0 },
    { "libyuv", untile_by_libyuv, &frame, 0 }, { "memcpy", copy, &frame, 0 } };
  gboolean held = TRUE;

  g_print ("%s, %dx%d\n", name, WIDTH, HEIGHT);
  bench_measure (jobs, G_N_ELEMENTS (jobs));
  for (guint ours = 0; ours < 2; ours++) {
    held &= bench_compare (&jobs[ours], &jobs[2], 1);
    held &= bench_compare (&jobs[ours], &jobs[3], 1.5);
  }
  free (frame.tiled);
  free (linear);
  return held;
}

int
main (void)
{
  const gboolean semi_planar = measure ("NV12", CX2341X_PICTURE_SEMI_PLANAR);
  const gboolean planar = measure ("I420", CX2341X_PICTURE_PLANAR);

  return semi_planar && planar ? EXIT_SUCCESS : EXIT_FAILURE;
}
