/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* docs/hardware/decoder-and-osd.md, section 8. */
#include "direct/yuv.h"

#include "direct/decoder.h"
#include "direct/scaler.h"

#include <string.h>

enum {
  LUMA_SIZE = CX2341X_PICTURE_WIDTH * 576,
  FRAME_SIZE = LUMA_SIZE * 3 / 2,
  BLANK_ROW_SIZE = CX2341X_PICTURE_WIDTH * CX_BLANK_ROW_LINES,
  MAX_WAITING = 3,
  FLIP_ADDRESS_UNIT = 16,
};

/* Linux has two more, which overwrite the tail of the firmware image. */
static const guint32 buffer_offsets[] = { 0x1A8600, 0x240400, 0x2D8200, 0x370000, 0x6B0400,
  0x748200 };

typedef struct {
  guint buffer;
  CxYuvGeometry geometry;
} Frame;

struct CxYuv {
  /* Guards this group. Unlike the backend's lock, it is held for a whole upload. */
  GMutex staging_lock;
  CxDmaBuffer staging;  /* a frame, then a tile row of zeros */
  gboolean lent;        /* the caller is drawing in it */
  CxYuvGeometry staged; /* of the last frame sent */

  /* sequence */
  gboolean lost_picture;

  /* lock */
  Frame waiting[MAX_WAITING];
  guint waiting_count;
  guint shown[2]; /* the buffer on screen, and the one before, which the beam may still be in */

  /* service */
  gboolean active;
  gboolean has_display;
  CxScalerState saved;
  CxYuvGeometry programmed;
  guint64 flip_field;
};

gboolean
cx_yuv_leaves_free (guint32 offset, guint32 size)
{
  for (gsize i = 0; i < G_N_ELEMENTS (buffer_offsets); i++) {
    if (offset < buffer_offsets[i] + FRAME_SIZE && (guint64) offset + size > buffer_offsets[i])
      return FALSE;
  }
  return TRUE;
}

CxYuv *
cx_yuv_new (void)
{
  CxYuv *self = g_new0 (CxYuv, 1);

  g_mutex_init (&self->staging_lock);
  return self;
}

void
cx_yuv_free (CxYuv *self)
{
  g_mutex_clear (&self->staging_lock);
  g_free (self);
}

void
cx_yuv_allocate (CxDirect *self)
{
  CxDmaBuffer *staging = &self->yuv->staging;

  if (self->trouble == NULL && staging->data == NULL)
    self->bus->ops->dma_alloc (self->bus, FRAME_SIZE + BLANK_ROW_SIZE, staging, &self->trouble);
}

gboolean
cx_yuv_has_display (CxDirect *self)
{
  cx_service_hold (self);
  const gboolean has_display = self->yuv->has_display;
  cx_service_release (self);

  return has_display;
}

void
cx_yuv_give_back (CxDirect *self)
{
  CxField field = { 0 };

  if (!cx_yuv_has_display (self))
    return;
  if (self->display_users > 0 && self->trouble == NULL) {
    g_mutex_lock (&self->lock);
    field = self->field;
    g_mutex_unlock (&self->lock);
    cx_display_wait_field (&self->backend, &field, NULL);
  }
  cx_service_hold (self);
  cx_scaler_restore (self->bus, &self->yuv->saved);
  self->yuv->has_display = FALSE;
  cx_service_release (self);
}

void
cx_yuv_set_active (CxDirect *self, gboolean active)
{
  self->yuv->active = active;
}

void
cx_yuv_drop_frames (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->yuv->waiting_count = 0;
  g_mutex_unlock (&self->lock);
}

static gboolean
has_waiting_frames (CxDirect *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->yuv->waiting_count > 0;
}

void
cx_yuv_forget (CxDirect *self)
{
  self->yuv->lost_picture |=
      self->yuv->active && (self->yuv->has_display || has_waiting_frames (self));
  self->yuv->active = self->yuv->has_display = FALSE;
  cx_yuv_drop_frames (self);
}

static gboolean
suits (const CxYuv *yuv, const CxYuvGeometry *geometry, const CxField *field)
{
  if (yuv->has_display && geometry->fields != yuv->programmed.fields &&
      field->count < yuv->flip_field + 2)
    return FALSE;
  return geometry->fields == CX_FIELDS_PROGRESSIVE ||
      field->second == (geometry->fields == CX_FIELDS_BOTTOM_FIRST);
}

void
cx_yuv_flip (CxDirect *self, const CxField *field)
{
  CxYuv *yuv = self->yuv;

  if (!yuv->active)
    return;

  g_mutex_lock (&self->lock);
  const Frame frame = yuv->waiting[0];
  const gboolean is_50hz = self->output_is_50hz;
  const gboolean due = yuv->waiting_count > 0 && suits (yuv, &frame.geometry, field);

  if (due) {
    memmove (yuv->waiting, yuv->waiting + 1, --yuv->waiting_count * sizeof (Frame));
    yuv->shown[1] = yuv->shown[0];
    yuv->shown[0] = frame.buffer;
  }
  g_mutex_unlock (&self->lock);
  if (!due)
    return;

  const guint32 luma = buffer_offsets[frame.buffer] / FLIP_ADDRESS_UNIT;
  const guint32 chroma = luma + LUMA_SIZE / FLIP_ADDRESS_UNIT;

  if (!yuv->has_display) {
    cx_scaler_save (self->bus, &yuv->saved);
    cx_bus_write (self->bus, CX_REG_DISPLAY_ENABLE, 1);
  }
  cx_bus_write (self->bus, CX_REG_FIELD1_LUMA, luma);
  cx_bus_write (self->bus, CX_REG_FIELD1_CHROMA, chroma);
  cx_bus_write (self->bus, CX_REG_FIELD2_LUMA, luma);
  cx_bus_write (self->bus, CX_REG_FIELD2_CHROMA, chroma);
  if (!yuv->has_display || memcmp (&yuv->programmed, &frame.geometry, sizeof frame.geometry) != 0)
    cx_scaler_program (self->bus, &frame.geometry, is_50hz);
  yuv->programmed = frame.geometry;
  yuv->has_display = TRUE;
  yuv->flip_field = field->count;
}

void
cx_yuv_get_buffer (CxBackend *backend, CxYuvBuffer *buffer)
{
  CxYuv *yuv = ((CxDirect *) backend)->yuv;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&yuv->staging_lock);

  yuv->lent = TRUE;
  *buffer = (CxYuvBuffer){ yuv->staging.data, yuv->staging.data + LUMA_SIZE };
}

static guint
find_free_buffer (CxDirect *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const CxYuv *yuv = self->yuv;
  guint used = 1U << yuv->shown[0] | 1U << yuv->shown[1];

  G_STATIC_ASSERT (G_N_ELEMENTS (buffer_offsets) > G_N_ELEMENTS (yuv->shown) + MAX_WAITING);
  for (guint i = 0; i < yuv->waiting_count; i++)
    used |= 1U << yuv->waiting[i].buffer;
  return __builtin_ctz (~used);
}

/* With the staging lock. */
static gboolean
send_staged (CxDirect *self, GError **error)
{
  CxYuv *yuv = self->yuv;
  const CxYuvGeometry *geometry = &yuv->staged;
  const Frame frame = { find_free_buffer (self), *geometry };
  const guint32 address = CX_DECODER_MEMORY + buffer_offsets[frame.buffer];
  const guint32 bottom = geometry->source.y + geometry->source.height;
  const guint32 blank = cx_scaler_needs_blank_row (geometry) ? BLANK_ROW_SIZE : 0;
  const CxPiece pieces[] = {
    { 0, address + blank, CX2341X_PICTURE_WIDTH * ((bottom + 15) / 16 * 16) },
    { LUMA_SIZE, address + LUMA_SIZE, CX2341X_PICTURE_WIDTH / 2 * ((bottom + 31) / 32 * 32) },
    { FRAME_SIZE, address, blank },
  };

  g_return_val_if_fail (blank + pieces[0].size <= LUMA_SIZE, FALSE);

  if (!cx_service_upload (self, &yuv->staging, pieces, G_N_ELEMENTS (pieces), error))
    return FALSE;
  g_mutex_lock (&self->lock);
  yuv->waiting_count = MIN (yuv->waiting_count + 1, MAX_WAITING);
  yuv->waiting[yuv->waiting_count - 1] = frame;
  g_mutex_unlock (&self->lock);
  return TRUE;
}

gboolean
cx_yuv_show (CxBackend *backend, const CxYuvGeometry *geometry, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->yuv->staging_lock);

  self->yuv->lent = FALSE;
  self->yuv->staged = *geometry;
  return send_staged (self, error);
}

void
cx_yuv_restore (CxDirect *self)
{
  CxYuv *yuv = self->yuv;

  if (!yuv->lost_picture || self->trouble != NULL)
    return;
  yuv->lost_picture = FALSE;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&yuv->staging_lock);
  const gboolean has_newer = yuv->lent || has_waiting_frames (self);

  if (!has_newer && cx_decoder_is_running (self))
    send_staged (self, &self->trouble);
}
