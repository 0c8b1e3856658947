/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/plane.h"

#include <cx2341x/blitter.h>
#include <string.h>

#define ROW_SIZE (CX2341X_CANVAS_WIDTH * 4)

/* The OSD memory behind the canvas holds coverage for text, and rows on their way in a copy. */
#define SCRATCH (ROW_SIZE * CX2341X_CANVAS_HEIGHT)
#define SCRATCH_SIZE (CX_OSD_MEMORY_SIZE - SCRATCH)

G_STATIC_ASSERT (
    CX2341X_CANVAS_WIDTH == CX_SCREEN_WIDTH && CX2341X_CANVAS_HEIGHT == CX_SCREEN_MAX_HEIGHT);
G_STATIC_ASSERT (SCRATCH_SIZE >= ROW_SIZE);

struct Cx2341xBlitter {
  Cx2341xDevice *device;
  CxPlane *plane;
};

/* The card, locked for one operation. */
typedef struct {
  CxPlane *plane;
  CxBackend *backend;
  guint8 *shadow;
} Card;

static Card
lock_card (Cx2341xBlitter *self)
{
  Card card = { .plane = self->plane };

  card.backend = cx_plane_lock_card (self->plane, &card.shadow);
  return card;
}

static void
unlock_card (Card *card)
{
  cx_plane_unlock_card (card->plane);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Card, unlock_card)

static const Cx2341xBlitMode replace = { CX2341X_ROP_S, CX2341X_ALPHA_SOURCE, CX2341X_BLEND_NONE,
  G_MAXUINT32 };

Cx2341xBlitter *
cx2341x_blitter_new (Cx2341xDevice *device, GError **error)
{
  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, error);

  if (info == NULL)
    return NULL;
  if (!(info->capabilities & CX2341X_CAN_BLIT)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The %s offers no blitter through %s. That takes a PVR-350 bound to vfio-pci; regions work "
        "on any card with an OSD.",
        info->name, info->driver);
    return NULL;
  }

  CxPlane *plane = cx_plane_acquire (device, CX_PLANE_CANVAS, error);

  if (plane == NULL)
    return NULL;

  g_autoptr (Cx2341xBlitter) self = g_new (Cx2341xBlitter, 1);

  *self = (Cx2341xBlitter){ cx2341x_device_ref (device), plane };
  return cx2341x_osd_flush (device, NULL, error) ? g_steal_pointer (&self) : NULL;
}

void
cx2341x_blitter_free (Cx2341xBlitter *self)
{
  if (self == NULL)
    return;
  cx_plane_release (self->plane);
  cx2341x_device_unref (self->device);
  g_free (self);
}

static gboolean
check_area (const Cx2341xArea *area, gint stride, GError **error)
{
  if (area->x < 0 || area->y < 0 || area->width < 1 || area->height < 1 ||
      area->width > CX2341X_CANVAS_WIDTH - area->x ||
      area->height > CX2341X_CANVAS_HEIGHT - area->y) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The area %dx%d at (%d, %d) is empty or leaves the canvas. Keep it within %dx%d.",
        area->width, area->height, area->x, area->y, CX2341X_CANVAS_WIDTH, CX2341X_CANVAS_HEIGHT);
    return FALSE;
  }
  if (stride < area->width) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "Rows of %d pixels overlap at a stride of %d. Use a stride of at least the width.",
        area->width, stride);
    return FALSE;
  }
  return TRUE;
}

static guint32
get_offset (gint x, gint y)
{
  return y * ROW_SIZE + x * 4;
}

/* The part of a blit that all kinds have. */
static gboolean
prepare (CxBlit *blit, CxBlitKind kind, const Cx2341xArea *area, const Cx2341xBlitMode *mode,
    GError **error)
{
  if (mode == NULL)
    mode = &replace;
  if ((guint) mode->raster_op > CX2341X_ROP_SET || mode->alpha < CX2341X_ALPHA_SOURCE ||
      mode->alpha > CX2341X_ALPHA_PRODUCT || (guint) mode->blend > CX2341X_BLEND_BOTH) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The blitter has no raster operation %d with alpha mode %d and blend mode %d. Use the "
        "values of <cx2341x/blitter.h>.",
        (gint) mode->raster_op, (gint) mode->alpha, (gint) mode->blend);
    return FALSE;
  }
  if (!check_area (area, CX2341X_CANVAS_WIDTH, error))
    return FALSE;

  *blit = (CxBlit){
    .kind = kind,
    .raster_op = mode->raster_op,
    .alpha_mode = mode->alpha,
    .blend_mode = mode->blend,
    .mask = mode->mask,
    .width = area->width,
    .height = area->height,
    .destination = get_offset (area->x, area->y),
    .destination_stride = CX2341X_CANVAS_WIDTH,
  };
  return TRUE;
}

static gboolean
run (const Card *card, const CxBlit *blit, GError **error)
{
  return card->backend->ops->osd.blit (card->backend, blit, error);
}

gboolean
cx2341x_blitter_write (Cx2341xBlitter *self, const Cx2341xArea *area, const guint32 *pixels,
    gint stride, GError **error)
{
  if (!check_area (area, stride, error))
    return FALSE;

  g_autoptr (GArray) spans = g_array_new (FALSE, FALSE, sizeof (CxOsdSpan));
  g_auto (Card) card = lock_card (self);
  guint32 row[CX2341X_CANVAS_WIDTH];

  g_mutex_lock (&card.backend->shadow_lock);
  for (gint y = 0; y < area->height; y++) {
    for (gint x = 0; x < area->width; x++)
      row[x] = GUINT32_TO_LE (pixels[(gsize) y * stride + x]);
    cx_spans_copy (spans, card.shadow, get_offset (area->x, area->y + y), (const guint8 *) row,
        area->width * 4);
  }
  g_mutex_unlock (&card.backend->shadow_lock);
  return spans->len == 0 ||
      card.backend->ops->osd.upload (card.backend, (CxOsdSpan *) spans->data, spans->len, error);
}

gboolean
cx2341x_blitter_read (
    Cx2341xBlitter *self, const Cx2341xArea *area, guint32 *pixels, gint stride, GError **error)
{
  if (!check_area (area, stride, error))
    return FALSE;

  g_auto (Card) card = lock_card (self);

  for (gint y = 0; y < area->height; y++) {
    const guint32 *row = (const guint32 *) (card.shadow + get_offset (area->x, area->y + y));

    for (gint x = 0; x < area->width; x++)
      pixels[(gsize) y * stride + x] = GUINT32_FROM_LE (row[x]);
  }
  return TRUE;
}

gboolean
cx2341x_blitter_fill (Cx2341xBlitter *self, const Cx2341xArea *area, guint32 colour,
    const Cx2341xBlitMode *mode, GError **error)
{
  CxBlit blit;

  if (!prepare (&blit, CX_BLIT_FILL, area, mode, error))
    return FALSE;

  g_auto (Card) card = lock_card (self);

  blit.colour = colour;
  return run (&card, &blit, error);
}

/* Some rows of a blit, with their source in the scratch memory. */
static CxBlit
get_strip (const CxBlit *blit, guint first, guint rows, guint stride)
{
  CxBlit strip = *blit;

  strip.height = rows;
  strip.destination += first * ROW_SIZE;
  strip.source = SCRATCH;
  strip.source_stride = stride;
  return strip;
}

/* What the blitter does with overlapping rectangles is not known, so it is never given any. */
static gboolean
copy_in_strips (const Card *card, const CxBlit *blit, GError **error)
{
  const guint most = SCRATCH_SIZE / (blit->width * 4);
  CxBlit save;

  for (guint done = 0; done < blit->height; done += most) {
    const guint rows = MIN (most, blit->height - done);
    const guint first = blit->destination > blit->source ? blit->height - done - rows : done;
    const CxBlit strip = get_strip (blit, first, rows, blit->width);

    if (!prepare (&save, CX_BLIT_COPY, &(Cx2341xArea){ 0, 0, blit->width, rows }, NULL, error))
      return FALSE;
    save.destination = SCRATCH;
    save.destination_stride = blit->width;
    save.source = blit->source + first * ROW_SIZE;
    save.source_stride = blit->source_stride;
    if (!run (card, &save, error) || !run (card, &strip, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
cx2341x_blitter_copy (Cx2341xBlitter *self, const Cx2341xArea *area, gint source_x, gint source_y,
    const Cx2341xBlitMode *mode, GError **error)
{
  const Cx2341xArea source = { source_x, source_y, area->width, area->height };
  CxBlit blit;

  if (!prepare (&blit, CX_BLIT_COPY, area, mode, error) ||
      !check_area (&source, CX2341X_CANVAS_WIDTH, error))
    return FALSE;

  g_auto (Card) card = lock_card (self);

  blit.source = get_offset (source_x, source_y);
  blit.source_stride = CX2341X_CANVAS_WIDTH;
  if (ABS (source_x - area->x) < area->width && ABS (source_y - area->y) < area->height)
    return copy_in_strips (&card, &blit, error);
  return run (&card, &blit, error);
}

gboolean
cx2341x_blitter_text (Cx2341xBlitter *self, const Cx2341xArea *area, const guint8 *coverage,
    gint stride, guint32 colour, const Cx2341xBlitMode *mode, GError **error)
{
  CxBlit blit;

  if (!prepare (&blit, CX_BLIT_TEXT, area, mode, error) || !check_area (area, stride, error))
    return FALSE;

  g_auto (Card) card = lock_card (self);
  const guint words = (blit.width + 3) / 4;
  const guint most = SCRATCH_SIZE / (words * 4);

  blit.colour = colour;
  for (guint first = 0; first < blit.height; first += most) {
    const CxBlit strip = get_strip (&blit, first, MIN (most, blit.height - first), words);
    const CxOsdSpan span = { SCRATCH, strip.height * words * 4 };

    g_mutex_lock (&card.backend->shadow_lock);
    for (guint y = 0; y < strip.height; y++)
      memcpy (card.shadow + SCRATCH + y * words * 4, coverage + (gsize) (first + y) * stride,
          blit.width);
    g_mutex_unlock (&card.backend->shadow_lock);
    if (!card.backend->ops->osd.upload (card.backend, &span, 1, error) ||
        !run (&card, &strip, error))
      return FALSE;
  }
  return TRUE;
}
