/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/picture.h"

#include <stdlib.h>

#define STRIDE 768
#define SPARE_LINES 2
#define LUMA_SIZE (STRIDE * (VC_PICTURE_MAX_HEIGHT + SPARE_LINES))
#define ALIGNMENT 64
/* libswscale may write a little past a plane. */
#define SIZE (LUMA_SIZE * 3 / 2 + ALIGNMENT)

void
vc_picture_init (VcBoardPicture *self)
{
  guint8 *data = aligned_alloc (ALIGNMENT, SIZE);

  if (!data)
    g_error ("Out of memory");
  memset (data, 0, SIZE);
  *self = (VcBoardPicture){
    .planes = { data, data + LUMA_SIZE, data + LUMA_SIZE * 5 / 4 },
    .strides = { STRIDE, STRIDE / 2, STRIDE / 2 },
  };
}

void
vc_picture_clear (VcBoardPicture *self)
{
  g_clear_pointer (&self->planes[0], free);
}

VcPlane
vc_picture_get_plane (const VcBoardPicture *self, guint index)
{
  guint shift = index > 0;

  return (VcPlane){ self->planes[index], self->strides[index], self->width >> shift,
    self->height >> shift };
}

void
vc_picture_fill (const VcBoardPicture *self, guint32 colour)
{
  for (guint index = 0; index < 3; index++) {
    VcPlane plane = vc_picture_get_plane (self, index);

    for (gint y = 0; y < plane.height; y++)
      memset (vc_plane_row (&plane, y), colour >> (16 - 8 * index) & 0xFF, plane.width);
  }
}

void
vc_picture_copy (const VcBoardPicture *to, const VcBoardPicture *from)
{
  for (guint index = 0; index < 3; index++) {
    VcPlane target = vc_picture_get_plane (to, index);
    VcPlane source = vc_picture_get_plane (from, index);

    for (gint y = 0; y < MIN (target.height, source.height); y++)
      memcpy (
          vc_plane_row (&target, y), vc_plane_row (&source, y), MIN (target.width, source.width));
  }
}
