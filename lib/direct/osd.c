/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* docs/hardware/decoder-and-osd.md, sections 11 and 12. */
#include "direct/osd.h"
#include "direct/yuv.h"

#define YUV_MODE (1u << 13)
#define PALETTE_SIZE 256

struct CxOsd {
  CxDmaBuffer shadow;
  guint32 base;  /* in decoder memory; set by open() */
  gint pan;      /* atomic; in bytes */
  gint uploaded; /* atomic; the end of all that has been */

  /* sequence */
  gboolean open;
  gboolean has_mode;
  gboolean visible;
  CxOsdMode mode;
  CxOsdBlend blend;
  guint32 palette[PALETTE_SIZE];
  guint palette_end;
};

static const CxOsdBlend opaque = { .global_alpha = 255 };

CxOsd *
cx_osd_new (void)
{
  return g_new0 (CxOsd, 1);
}

static guint
get_pixel_size (const CxOsd *osd)
{
  return osd->mode.format == CX_OSD_INDEXED ? 1 : osd->mode.format == CX_OSD_ARGB8888 ? 4 : 2;
}

static void
send_blend (CxDirect *self, const CxOsdBlend *blend)
{
  cx_set (self, CX_COMMAND (CX_OSD_SET_GLOBAL_ALPHA, 1, blend->global_alpha, !blend->local_alpha));
  cx_set (self, CX_COMMAND (CX_OSD_SET_CHROMA_KEY, !!blend->key_enabled, blend->key));
}

void
cx_osd_reset_blend (CxDirect *self)
{
  send_blend (self, &opaque);
}

static void
send_visible (CxDirect *self)
{
  cx_set (self, CX_COMMAND (CX_OSD_SET_STATE, self->osd->visible));
}

static void
send_palette (CxDirect *self, guint first, guint end)
{
  for (guint i = first; i < end; i++) {
    cx_write (self, CX_REG_OSD_PALETTE_INDEX, i);
    cx_write (self, CX_REG_OSD_PALETTE_COLOUR, self->osd->palette[i]);
  }
}

void
cx_osd_place (CxDirect *self)
{
  const Cx2341xArea *area = &self->osd->mode.visible;
  const guint32 bottom = MIN (area->y + area->height, cx_display_get_height (self));

  if (!self->osd->has_mode)
    return;
  cx_write (self, CX_REG_OSD_TOP_LEFT, MIN ((guint32) area->y, bottom) << 16 | area->x);
  cx_write (self, CX_REG_OSD_BOTTOM_RIGHT, bottom << 16 | (area->x + area->width));
}

static void
send_mode (CxDirect *self)
{
  CxOsd *osd = self->osd;
  const CxCommand format = { CX_OSD_SET_PIXEL_FORMAT, { osd->mode.format } };

  cx_write (self, CX_REG_OSD_MODE, cx_bus_read (self->bus, CX_REG_OSD_MODE) & ~YUV_MODE);
  if (!cx_is_set (self, &format)) {
    /* A direct change between two other formats can scramble the display. */
    cx_set (self, CX_COMMAND (CX_OSD_SET_PIXEL_FORMAT, CX_OSD_INDEXED));
    cx_set (self, &format);
  }
  cx_set (self, CX_COMMAND (CX_OSD_SET_FLICKER_STATE, !!osd->mode.flicker_filter));
  cx_set (self, CX_COMMAND (CX_OSD_SET_OSD_COORDS, osd->base, osd->mode.stride, osd->mode.lines));
  cx_osd_place (self);
  cx_write (self, CX_REG_OSD_PAN, g_atomic_int_get (&osd->pan));
}

void
cx_osd_restore (CxDirect *self)
{
  CxOsd *osd = self->osd;

  if (!osd->open || self->trouble != NULL)
    return;

  const CxPiece all = { 0, CX_DECODER_MEMORY + osd->base, g_atomic_int_get (&osd->uploaded) };

  g_mutex_lock (&self->backend.shadow_lock);
  cx_service_upload (self, &osd->shadow, &all, 1, &self->trouble);
  g_mutex_unlock (&self->backend.shadow_lock);
  if (osd->has_mode)
    send_mode (self);
  send_palette (self, 0, osd->palette_end);
  send_blend (self, &osd->blend);
  send_visible (self);
}

static gboolean
find_memory (CxDirect *self, GError **error)
{
  cx_sequence_begin (self);
  const guint32 base = cx_call (self, CX_COMMAND (CX_OSD_GET_FRAMEBUFFER, 0))->data[0];

  if (base < CX_DECODER_FIRMWARE_SIZE || !cx_memory_has (base, CX_OSD_MEMORY_SIZE) ||
      !cx_yuv_leaves_free (base, CX_OSD_MEMORY_SIZE)) {
    cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE,
        "The decoder firmware has put the OSD where there is no room.");
  }
  self->osd->base = self->trouble == NULL ? base : 0;
  return cx_sequence_end (self, error);
}

static guint8 *
open_osd (CxBackend *backend, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxOsd *osd = self->osd;

  /* A reload leaves it unknown. The number of reloads is limited. */
  while (osd->base == 0) {
    if (!find_memory (self, error))
      return NULL;
  }

  cx_sequence_begin (self);
  if (self->trouble == NULL &&
      self->bus->ops->dma_alloc (self->bus, CX_OSD_MEMORY_SIZE, &osd->shadow, &self->trouble)) {
    osd->open = TRUE;
    osd->blend = opaque;
    cx_display_use (self, TRUE);
    send_visible (self);
  }
  if (cx_sequence_end (self, error))
    return osd->shadow.data;
  backend->ops->osd.close (backend);
  return NULL;
}

static void
close_osd (CxBackend *backend)
{
  CxDirect *self = (CxDirect *) backend;
  CxOsd *osd = self->osd;

  cx_sequence_begin (self);
  if (osd->open) {
    self->bus->ops->dma_free (self->bus, &osd->shadow);
    *osd = (CxOsd){ 0 };
    send_visible (self);
    cx_osd_reset_blend (self);
    cx_display_use (self, FALSE);
  }
  cx_sequence_end (self, NULL);
}

static gboolean
set_mode (CxBackend *backend, const CxOsdMode *mode, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->osd->mode = *mode;
  self->osd->has_mode = TRUE;
  g_atomic_int_set (&self->osd->pan, 0);
  send_mode (self);
  return cx_sequence_end (self, error);
}

static gboolean
set_blend (CxBackend *backend, const CxOsdBlend *blend, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->osd->blend = *blend;
  send_blend (self, blend);
  return cx_sequence_end (self, error);
}

static gboolean
set_palette (CxBackend *backend, guint first, guint count, const guint32 *colours, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  g_return_val_if_fail (first <= PALETTE_SIZE && count <= PALETTE_SIZE - first, FALSE);

  cx_sequence_begin (self);
  for (guint i = 0; i < count; i++)
    self->osd->palette[first + i] = colours[i];
  self->osd->palette_end = MAX (self->osd->palette_end, first + count);
  send_palette (self, first, first + count);
  return cx_sequence_end (self, error);
}

static gboolean
set_visible (CxBackend *backend, gboolean visible, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  self->osd->visible = !!visible;
  send_visible (self);
  return cx_sequence_end (self, error);
}

/* Not a sequence, since it must happen within the blanking interval. */
static gboolean
pan (CxBackend *backend, gint line, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  const gint offset = line * self->osd->mode.stride * (gint) get_pixel_size (self->osd);

  g_atomic_int_set (&self->osd->pan, offset);
  cx_bus_write (self->bus, CX_REG_OSD_PAN, offset);
  return cx_direct_check (self, error);
}

static void
note_uploaded (CxOsd *osd, guint32 end)
{
  g_atomic_int_set (&osd->uploaded, MAX (g_atomic_int_get (&osd->uploaded), (gint) end));
}

static gboolean
upload (CxBackend *backend, const CxOsdSpan *spans, guint count, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  CxOsd *osd = self->osd;
  g_autofree CxPiece *pieces = g_new (CxPiece, count);

  for (guint i = 0; i < count; i++) {
    const CxOsdSpan span = spans[i];

    g_return_val_if_fail ((guint64) span.offset + span.size <= CX_OSD_MEMORY_SIZE, FALSE);
    pieces[i] = (CxPiece){ span.offset, CX_DECODER_MEMORY + osd->base + span.offset, span.size };
    note_uploaded (osd, span.offset + span.size);
  }
  return cx_service_upload (self, &osd->shadow, pieces, count, error);
}

/* By hand, since the encoder's firmware takes any DMA to the host for the end of a chunk. */
static void
read_back (CxDirect *self, const CxBlit *blit)
{
  CxOsd *osd = self->osd;

  for (guint64 row = 0; row < blit->height; row++) {
    const guint64 start = blit->destination + row * blit->destination_stride * 4;
    const guint64 first = start / 4 * 4;
    const guint64 end = (start + (guint64) blit->width * get_pixel_size (osd) + 3) / 4 * 4;

    g_return_if_fail (end <= CX_OSD_MEMORY_SIZE);
    cx_memory_read (
        self, CX_DECODER_MEMORY + osd->base + first, osd->shadow.data + first, end - first);
    note_uploaded (osd, end);
  }
}

static gboolean
run_blitter (CxBackend *backend, const CxBlit *blit, GError **error)
{
  static const CxCommandCode codes[] = { [CX_BLIT_COPY] = CX_OSD_BLT_COPY,
    [CX_BLIT_FILL] = CX_OSD_BLT_FILL,
    [CX_BLIT_TEXT] = CX_OSD_BLT_TEXT };
  CxDirect *self = (CxDirect *) backend;
  const guint32 memory = CX_DECODER_MEMORY + self->osd->base;
  const gboolean is_fill = blit->kind == CX_BLIT_FILL;

  /* A reload restores the memory as it was before the blit, which is then run again. */
  for (gboolean done = FALSE; !done;) {
    cx_sequence_begin (self);
    cx_call (self,
        CX_COMMAND (codes[blit->kind], blit->raster_op, blit->alpha_mode, blit->blend_mode,
            blit->width, blit->height, blit->mask, memory + blit->destination,
            blit->destination_stride, is_fill ? blit->colour : blit->source_stride,
            is_fill ? 0 : memory + blit->source, blit->kind == CX_BLIT_TEXT ? blit->colour : 0));
    done = self->trouble == NULL;
    if (done)
      read_back (self, blit);
    if (!cx_sequence_end (self, error))
      return FALSE;
  }
  return TRUE;
}

const CxOsdOps cx_direct_osd_ops = {
  .open = open_osd,
  .close = close_osd,
  .set_mode = set_mode,
  .set_blend = set_blend,
  .set_palette = set_palette,
  .set_visible = set_visible,
  .pan = pan,
  .upload = upload,
  .blit = run_blitter,
};
