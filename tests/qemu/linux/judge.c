/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "judge.h"

#include <errno.h>
#include <libv4l-plugin.h>
#include <libv4lconvert.h>
#include <stdio.h>
#include <string.h>

enum {
  WIDTH = 720,
  TILE = 16,
  LOOKS_AT_TV = 30,
};

GBytes *
judge_read_picture (const gchar *path)
{
  return test_decode_video (path, "trim=end_frame=1", "rgb24");
}

Colour
judge_get_colour (GBytes *picture, gint x, gint y)
{
  const guint8 *pixel = g_bytes_get_region (picture, 3, 3 * (gsize) (y * WIDTH + x), 1);

  g_assert_nonnull (pixel);
  return (Colour){ pixel[0], pixel[1], pixel[2] };
}

void
judge_colour (Colour found, Colour expected, gint tolerance)
{
  if (ABS (found.red - expected.red) > tolerance ||
      ABS (found.green - expected.green) > tolerance ||
      ABS (found.blue - expected.blue) > tolerance)
    g_error ("the colour is %d,%d,%d, not %d,%d,%d", found.red, found.green, found.blue,
        expected.red, expected.green, expected.blue);
}

void
judge_await_tv (Guest *guest, const gchar *path, const gchar *filter, gdouble least_psnr)
{
  gdouble psnr = 0;

  for (guint look = 0; look < LOOKS_AT_TV && psnr < least_psnr; look++) {
    g_autofree gchar *text = NULL;

    guest_run (guest, "card tv tv.y4m");
    text = test_output ("ffmpeg -nostdin -i tv.y4m -i %s -lavfi '[1]trim=end_frame=1,setpts=0,"
                        "format=yuv444p,%s[expected];[0][expected]psnr' -f null - 2>&1 |"
                        " grep -o 'average:[^ ]*' | cut -d: -f2",
        path, filter);
    psnr = g_ascii_strtod (text, NULL);
  }
  g_test_message ("the TV shows %s through %s at %.1f dB", path, filter, psnr);
  g_assert_cmpfloat (psnr, >=, least_psnr);
}

guint
judge_consecutive (const gchar *path, gint length)
{
  g_autoptr (GArray) array = test_read_frame_numbers (path, NULL);
  const gint *numbers = &g_array_index (array, gint, 0);

  g_assert_cmpuint (array->len, >, 0);
  g_assert_cmpint (numbers[0], >=, 0);
  for (guint i = 1; i < array->len; i++)
    g_assert_cmpint (numbers[i], ==, (numbers[i - 1] + 1) % length);
  return array->len;
}

/* libv4lconvert insists on a device, so this is one that can do nothing. */
static int
answer_ioctl (G_GNUC_UNUSED void *data, G_GNUC_UNUSED int fd, unsigned long request, void *argument)
{
  if (request == VIDIOC_QUERYCAP) {
    memset (argument, 0, sizeof (struct v4l2_capability));
    return 0;
  }
  errno = ENOTTY;
  return -1;
}

void
judge_untile (const gchar *hm12, gint height, const gchar *y4m)
{
  static const struct libv4l_dev_ops no_device = { .ioctl = answer_ioctl };
  struct v4lconvert_data *converter = v4lconvert_create_with_dev_ops (-1, NULL, &no_device);
  const gint frame_size = WIDTH * height * 3 / 2;
  const struct v4l2_format tiled = { .fmt.pix = { WIDTH, height, V4L2_PIX_FMT_HM12,
                                         .bytesperline = WIDTH } };
  const struct v4l2_format planar = { .fmt.pix = { WIDTH, height, V4L2_PIX_FMT_YUV420 } };
  gsize size = 0;
  g_autofree guint8 *frames = g_bytes_unref_to_data (test_read_file (hm12), &size);
  g_autofree guint8 *frame = g_malloc (frame_size);
  FILE *file = fopen (y4m, "we");

  g_assert_nonnull (file);
  g_assert_cmpuint (size % frame_size, ==, 0);
  fprintf (file, "YUV4MPEG2 W%d H%d F25:1 C420mpeg2\n", WIDTH, height);
  for (gsize offset = 0; offset < size; offset += frame_size) {
    g_assert_cmpint (v4lconvert_convert (converter, &tiled, &planar, frames + offset, frame_size,
                         frame, frame_size),
        ==, frame_size);
    fputs ("FRAME\n", file);
    fwrite (frame, frame_size, 1, file);
  }
  g_assert_cmpint (fclose (file), ==, 0);
  v4lconvert_destroy (converter);
}

/* No outside tool writes this layout, so a test has libv4lconvert read it back. */
gsize
judge_tile (const gchar *path, gint width, gint height, const gchar *hm12)
{
  const gint rows = (height + 31) / 32 * 32;
  g_autofree gchar *pad = g_strdup_printf ("scale=%d:%d,pad=%d:%d", width, height, WIDTH, rows);
  g_autoptr (GBytes) nv12 = test_decode_video (path, pad, "nv12");
  gsize size = 0;
  const guint8 *lines = g_bytes_get_data (nv12, &size);
  g_autofree gchar *tiles = g_malloc (size);
  gchar *next = tiles;

  for (gsize band = 0; band < size; band += (gsize) TILE * WIDTH)
    for (gsize x = 0; x < WIDTH; x += TILE)
      for (gsize y = 0; y < TILE; y++)
        next = mempcpy (next, lines + band + y * WIDTH + x, TILE);
  g_assert_true (g_file_set_contents (hm12, tiles, (gssize) size, NULL));
  return (gsize) WIDTH * rows * 3 / 2;
}

gdouble
judge_tone (const gchar *path, gdouble frequency)
{
  g_autoptr (GBytes) sound =
      g_str_has_suffix (path, ".sw") ? test_read_file (path) : test_decode_audio (path);

  return test_tone_level (sound, 0, frequency);
}
