/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/gstcx2341xcomposition.h"

#include "osd/gstcx2341xlayer.h"

#include <math.h>
#include <string.h>

typedef struct {
  GstCx2341xLayer *layer;
  guint seqnum; /* of the rectangle whose pixels it has; 0 is never one */
} Slot;

struct GstCx2341xComposition {
  Cx2341xDevice *device;
  /* They stay, hidden, between subtitles: the plane is not set up anew for each. */
  GArray *slots;
};

static void
clear_slot (gpointer data)
{
  gst_cx2341x_layer_free (((Slot *) data)->layer);
}

GstCx2341xComposition *
gst_cx2341x_composition_new (Cx2341xDevice *device)
{
  GstCx2341xComposition *self = g_new (GstCx2341xComposition, 1);

  self->device = cx2341x_device_ref (device);
  self->slots = g_array_new (FALSE, FALSE, sizeof (Slot));
  g_array_set_clear_func (self->slots, clear_slot);
  return self;
}

void
gst_cx2341x_composition_free (GstCx2341xComposition *self)
{
  g_array_unref (self->slots);
  cx2341x_device_unref (self->device);
  g_free (self);
}

/* Where a rectangle is on the screen. */
static GstVideoRectangle
place (GstVideoOverlayRectangle *rectangle, const GstCx2341xPlacement *placement)
{
  const GstVideoRectangle *source = &placement->source;
  const GstVideoRectangle *window = &placement->window;
  gint x, y;
  guint width, height;

  gst_video_overlay_rectangle_get_render_rectangle (rectangle, &x, &y, &width, &height);
  return (GstVideoRectangle){
    .x = window->x + gst_cx2341x_scale ((gint64) x - source->x, window->w, source->w),
    .y = window->y + gst_cx2341x_scale ((gint64) y - source->y, window->h, source->h),
    .w = gst_cx2341x_scale (width, window->w, source->w),
    .h = gst_cx2341x_scale (height, window->h, source->h),
  };
}

/* FALSE if nothing of the area is in the window. */
static gboolean
clip (const GstVideoRectangle *area, const GstVideoRectangle *window, Cx2341xLayout *layout)
{
  layout->x = MAX (area->x, window->x);
  layout->y = MAX (area->y, window->y);
  layout->pan_x = layout->x - area->x;
  layout->pan_y = layout->y - area->y;
  layout->width = MIN (area->x + area->w, window->x + window->w) - layout->x;
  layout->height = MIN (area->y + area->h, window->y + window->h) - layout->y;
  return layout->width > 0 && layout->height > 0;
}

/* Asking for what the rectangle has spares it a conversion. */
static GstVideoOverlayFormatFlags
get_flags (GstVideoOverlayRectangle *rectangle)
{
  return gst_video_overlay_rectangle_get_flags (rectangle) |
      GST_VIDEO_OVERLAY_FORMAT_FLAG_GLOBAL_ALPHA;
}

static gboolean
show_rectangle (Slot *slot, GstVideoOverlayRectangle *rectangle,
    const GstCx2341xPlacement *placement, guint position, GError **error)
{
  const GstVideoRectangle area = place (rectangle, placement);
  Cx2341xLayout layout = {
    .zorder = placement->zorder + position,
    .alpha = lroundf (placement->alpha * gst_video_overlay_rectangle_get_global_alpha (rectangle)),
  };

  if (!clip (&area, &placement->window, &layout)) {
    gst_cx2341x_layer_hide (slot->layer);
    return TRUE;
  }

  const GstVideoOverlayFormatFlags flags = get_flags (rectangle);
  GstBuffer *buffer = gst_video_overlay_rectangle_get_pixels_unscaled_argb (rectangle, flags);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const guint seqnum = gst_video_overlay_rectangle_get_seqnum (rectangle);
  const gboolean is_new = seqnum != slot->seqnum;
  GstVideoInfo info;

  gst_video_info_set_format (&info, meta->format, meta->width, meta->height);

  const GstCx2341xLayerPicture picture = { buffer, &info,
    (flags & GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA) != 0, area.w, area.h };

  slot->seqnum = seqnum;
  return gst_cx2341x_layer_show (slot->layer, &picture, is_new, &layout, error);
}

static gboolean
are_twins (gconstpointer a, gconstpointer b)
{
  GstVideoOverlayRectangle *pair[] = { (gpointer) a, (gpointer) b };
  GstBuffer *pixels[2];
  GstVideoRectangle areas[2];

  for (guint i = 0; i < 2; i++) {
    pixels[i] = gst_video_overlay_rectangle_get_pixels_unscaled_raw (pair[i], get_flags (pair[i]));
    gst_video_overlay_rectangle_get_render_rectangle (
        pair[i], &areas[i].x, &areas[i].y, (guint *) &areas[i].w, (guint *) &areas[i].h);
  }
  return pixels[0] == pixels[1] && memcmp (&areas[0], &areas[1], sizeof areas[0]) == 0;
}

/* Each element upstream adds a meta, and some repeat in theirs what the earlier ones hold. It stops
 * at a number that no card can show. */
static void
collect_rectangles (GstBuffer *buffer, GPtrArray *rectangles)
{
  gpointer state = NULL;

  for (GstMeta *meta; (meta = gst_buffer_iterate_meta_filtered (
                           buffer, &state, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE));) {
    GstVideoOverlayComposition *composition = ((GstVideoOverlayCompositionMeta *) meta)->overlay;
    const guint count = gst_video_overlay_composition_n_rectangles (composition);

    for (guint i = 0; i < count && rectangles->len <= CX2341X_MAX_REGIONS; i++) {
      GstVideoOverlayRectangle *rectangle =
          gst_video_overlay_composition_get_rectangle (composition, i);

      if (!g_ptr_array_find_with_equal_func (rectangles, rectangle, are_twins, NULL))
        g_ptr_array_add (rectangles, rectangle);
    }
  }
}

gboolean
gst_cx2341x_composition_show (GstCx2341xComposition *self, GstBuffer *buffer,
    const GstCx2341xPlacement *placement, GError **error)
{
  g_autoptr (GPtrArray) rectangles = g_ptr_array_new ();

  if (buffer != NULL && placement->source.w > 0 && placement->source.h > 0)
    collect_rectangles (buffer, rectangles);

  const guint count = rectangles->len;
  gboolean shown = TRUE;

  while (self->slots->len < count) {
    const Slot slot = { gst_cx2341x_layer_new (self->device, error), 0 };

    if (slot.layer == NULL)
      return FALSE;
    g_array_append_val (self->slots, slot);
  }
  if (self->slots->len == 0)
    return TRUE;

  cx2341x_osd_begin (self->device);
  for (guint i = 0; i < self->slots->len; i++) {
    Slot *slot = &g_array_index (self->slots, Slot, i);

    if (i < count && shown) {
      shown = show_rectangle (slot, rectangles->pdata[i], placement, i, error);
    } else {
      gst_cx2341x_layer_hide (slot->layer);
    }
  }
  cx2341x_osd_end (self->device);
  return shown;
}
