/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A program from outside the project, built with pkg-config alone: shows a square for a frame. */
#include <cx2341x/osd.h>

#define SIDE 32

static gboolean
show_square (Cx2341xDevice *device, GError **error)
{
  static const guint8 pixels[SIDE * SIDE];
  static const guint32 orange = 0xFFFF8000;
  const Cx2341xImage image = { CX2341X_PIXELS_INDEXED8, SIDE, SIDE, pixels, SIDE, FALSE };
  g_autoptr (Cx2341xRegion) region = cx2341x_region_new (device, error);

  if (region == NULL)
    return FALSE;
  cx2341x_region_set_palette (region, &orange, 1);
  return cx2341x_region_set_image (region, &image, error) &&
      cx2341x_osd_flush (device, NULL, error) && cx2341x_osd_wait_frame (device, error);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xDevice) device =
      cx2341x_device_open (argc > 1 ? argv[1] : NULL, CX2341X_CAN_OSD, &error);

  if (device != NULL && show_square (device, &error))
    return 0;
  g_printerr ("%s\n", error->message);
  return 1;
}
