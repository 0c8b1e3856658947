/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/decoder.h"

#include "kernel/node.h"

#include <linux/ivtv.h>

#define LUMA_SIZE ((gsize) CX2341X_PICTURE_WIDTH * 576)
#define FRAME_SIZE (LUMA_SIZE * 3 / 2)

static gboolean
open_node (CxKernel *self, GError **error)
{
  if (self->decoder->fd < 0)
    self->decoder->fd = cx_node_open (self, CX_NODE_YUV_OUT, error);
  return self->decoder->fd >= 0;
}

gboolean
cx_kernel_yuv_open (CxKernel *self, GError **error)
{
  self->decoder->frame = g_malloc0 (FRAME_SIZE);
  return open_node (self, error);
}

gboolean
cx_kernel_yuv_start (CxKernel *self, GError **error)
{
  struct ivtv_dma_frame no_frame = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT };

  self->decoder->field_order = V4L2_FIELD_ANY;
  self->decoder->geometry = (CxYuvGeometry){ 0 };
  return open_node (self, error) &&
      cx_node_call (
          self, self->decoder->fd, IVTV_IOC_DMA_FRAME, &no_frame, "start showing raw video", error);
}

/* Closing is the only way out of this mode. */
gboolean
cx_kernel_yuv_stop (CxKernel *self, G_GNUC_UNUSED gboolean black, G_GNUC_UNUSED GError **error)
{
  cx_node_close (&self->decoder->fd);
  return TRUE;
}

void
cx_kernel_yuv_get_buffer (CxBackend *backend, CxYuvBuffer *buffer)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);
  guint8 *frame = self->decoder->frame;

  /* A reload must not show it while it is being drawn. */
  self->decoder->geometry = (CxYuvGeometry){ 0 };
  *buffer = (CxYuvBuffer){ frame, frame + LUMA_SIZE };
}

static gboolean
set_field_order (CxKernel *self, const CxYuvGeometry *geometry, GError **error)
{
  static const guint32 orders[] = {
    [CX_FIELDS_PROGRESSIVE] = V4L2_FIELD_NONE,
    [CX_FIELDS_TOP_FIRST] = V4L2_FIELD_INTERLACED_TB,
    [CX_FIELDS_BOTTOM_FIRST] = V4L2_FIELD_INTERLACED_BT,
  };
  CxKernelDecoder *decoder = self->decoder;
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
    .fmt.pix = { geometry->width, geometry->height, V4L2_PIX_FMT_HM12, orders[geometry->fields] } };

  if (decoder->field_order == orders[geometry->fields])
    return TRUE;
  if (!cx_node_call (self, decoder->fd, VIDIOC_S_FMT, &format, "set the field order", error))
    return FALSE;
  decoder->field_order = orders[geometry->fields];
  return TRUE;
}

static gboolean
send_frame (CxKernel *self, const CxYuvGeometry *geometry, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  struct ivtv_dma_frame frame = {
    .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
    .y_source = decoder->frame,
    .uv_source = decoder->frame + LUMA_SIZE,
    .src = cx_area_to_rect (&geometry->source),
    .dst = cx_area_to_rect (&geometry->window),
    .src_width = geometry->width,
    .src_height = geometry->height,
  };

  decoder->geometry = *geometry;
  /* The driver would wait for ever for the DMA of a card that has gone. */
  return cx_node_check_presence (self, error) && set_field_order (self, geometry, error) &&
      cx_node_call (self, decoder->fd, IVTV_IOC_DMA_FRAME, &frame, "show a raw frame", error);
}

gboolean
cx_kernel_yuv_show (CxBackend *backend, const CxYuvGeometry *geometry, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  if (!self->decoder->running)
    self->decoder->running = cx_kernel_yuv_start (self, error);
  return self->decoder->running && send_frame (self, geometry, error);
}

gboolean
cx_kernel_yuv_restore (CxKernel *self, GError **error)
{
  const CxYuvGeometry shown = self->decoder->geometry;

  return cx_kernel_yuv_start (self, error) &&
      (shown.width == 0 || send_frame (self, &shown, error));
}
