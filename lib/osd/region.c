/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/plane.h"

#include <math.h>

struct Cx2341xRegion {
  Cx2341xDevice *device;
  CxPlane *plane;
  CxLayer *layer;
};

Cx2341xRegion *
cx2341x_region_new (Cx2341xDevice *device, GError **error)
{
  CxPlane *plane = cx_plane_acquire (device, CX_PLANE_REGIONS, error);

  if (plane == NULL)
    return NULL;

  CxLayer *layer = cx_scene_add (cx_plane_lock_scene (plane));

  cx_plane_unlock_scene (plane);
  if (layer == NULL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "The OSD of %s has %d regions already, which is the limit. Remove some, or draw several "
        "pictures into one.",
        cx2341x_device_get_id (device), CX2341X_MAX_REGIONS);
    cx_plane_release (plane);
    return NULL;
  }

  Cx2341xRegion *self = g_new (Cx2341xRegion, 1);

  *self = (Cx2341xRegion){ cx2341x_device_ref (device), plane, layer };
  return self;
}

void
cx2341x_region_free (Cx2341xRegion *self)
{
  if (self == NULL)
    return;
  cx_plane_release_layer (self->plane, self->layer);
  cx2341x_device_unref (self->device);
  g_free (self);
}

static gboolean
set_image (Cx2341xRegion *self, const Cx2341xImage *image, const CxLoan *loan, GError **error)
{
  const gboolean taken =
      cx_scene_set_image (cx_plane_lock_scene (self->plane), self->layer, image, loan, error);

  cx_plane_unlock_scene (self->plane);
  return taken && cx_plane_check (self->plane, error);
}

gboolean
cx2341x_region_set_image (Cx2341xRegion *self, const Cx2341xImage *image, GError **error)
{
  return set_image (self, image, NULL, error);
}

gboolean
cx2341x_region_lend_image (Cx2341xRegion *self, const Cx2341xImage *image, GDestroyNotify release,
    gpointer user_data, GError **error)
{
  g_return_val_if_fail (release != NULL, FALSE);

  return set_image (self, image, &(CxLoan){ release, user_data }, error);
}

void
cx2341x_region_set_layout (Cx2341xRegion *self, const Cx2341xLayout *layout)
{
  cx_scene_set_layout (cx_plane_lock_scene (self->plane), self->layer, layout);
  cx_plane_unlock_scene (self->plane);
}

void
cx2341x_region_set_palette (Cx2341xRegion *self, const guint32 *colours, guint count)
{
  g_return_if_fail (count <= CX_PALETTE_SIZE);

  cx_scene_set_palette (cx_plane_lock_scene (self->plane), self->layer, colours, count);
  cx_plane_unlock_scene (self->plane);
}

static guint32
to_channel (gdouble value)
{
  return lround (CLAMP (value, 0, 255));
}

static guint32
convert_ycbcr (const Cx2341xYcbcrColour *colour, guint8 mix_weight)
{
  const gdouble y = (colour->y - 16) * 255.0 / 219;
  const gdouble cb = (colour->cb - 128) * 255.0 / 224;
  const gdouble cr = (colour->cr - 128) * 255.0 / 224;

  if (colour->y == 0 && colour->cb == 0 && colour->cr == 0)
    return 0;
  return cx_colour (colour->mix ? mix_weight : 255, to_channel (y + 1.402 * cr),
      to_channel (y - 0.344136 * cb - 0.714136 * cr), to_channel (y + 1.772 * cb));
}

/* The plane stays RGB: its YCbCr mode would apply to all regions, and its chroma order is disputed.
 */
void
cx2341x_region_set_ycbcr_palette (
    Cx2341xRegion *self, const Cx2341xYcbcrColour *colours, guint count, guint8 mix_weight)
{
  guint32 palette[CX_PALETTE_SIZE] = { 0 };

  g_return_if_fail (count <= CX_PALETTE_SIZE);

  for (guint i = 0; i < count; i++)
    palette[i] = convert_ycbcr (&colours[i], mix_weight);
  cx2341x_region_set_palette (self, palette, count);
}

void
cx2341x_region_set_alphas (Cx2341xRegion *self, guint8 bit_clear, guint8 bit_set)
{
  cx_scene_set_alphas (cx_plane_lock_scene (self->plane), self->layer, bit_clear, bit_set);
  cx_plane_unlock_scene (self->plane);
}
