/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/decoder.h"

#include "kernel/display.h"
#include "kernel/node.h"
#include "kernel/norm.h"
#include "kernel/sliced.h"
#include "kernel/supervisor.h"

#include <errno.h>
#include <linux/ivtv.h>
#include <unistd.h>

static gboolean
open_passthrough (CxKernel *self, GError **error)
{
  self->decoder->fd = cx_node_open (self, CX_NODE_MPEG_OUT, error);
  return self->decoder->fd >= 0;
}

static gboolean
switch_passthrough (CxKernel *self, int on, GError **error)
{
  return cx_node_call (
      self, self->decoder->fd, IVTV_IOC_PASSTHROUGH_MODE, &on, "switch passthrough", error);
}

static gboolean
start_passthrough (CxKernel *self, GError **error)
{
  if (!switch_passthrough (self, TRUE, error))
    return FALSE;
  g_atomic_int_inc (&self->encoder_users);
  return TRUE;
}

/* It would stay on after the node is closed. */
static gboolean
stop_passthrough (CxKernel *self, G_GNUC_UNUSED gboolean black, GError **error)
{
  g_atomic_int_add (&self->encoder_users, -1);
  return switch_passthrough (self, FALSE, error);
}

static const struct {
  gboolean (*open) (CxKernel *self, GError **error);
  gboolean (*start) (CxKernel *self, GError **error);
  gboolean (*restore) (CxKernel *self, GError **error); /* starts as it was before a reload */
  gboolean (*stop) (CxKernel *self, gboolean black, GError **error);
  const gchar *always_black; /* its name, if the driver cannot keep its last picture */
} sources[] = {
  [CX_SOURCE_MPEG] = { cx_kernel_mpeg_open, cx_kernel_mpeg_start, cx_kernel_mpeg_restore,
      cx_kernel_mpeg_stop, NULL },
  [CX_SOURCE_PASSTHROUGH] = { open_passthrough, start_passthrough, start_passthrough,
      stop_passthrough, "passthrough" },
  [CX_SOURCE_YUV] = { cx_kernel_yuv_open, cx_kernel_yuv_start, cx_kernel_yuv_restore,
      cx_kernel_yuv_stop, "raw video" },
};

CxKernelDecoder *
cx_kernel_decoder_new (void)
{
  CxKernelDecoder *decoder = g_new0 (CxKernelDecoder, 1);

  decoder->fd = decoder->vbi_fd = decoder->event_fd = -1;
  return decoder;
}

gboolean
cx_kernel_decoder_is_running (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  return self->decoder->running;
}

static void
release (CxKernel *self)
{
  CxKernelDecoder *decoder = self->decoder;

  /* In this order, or the driver leaves the last caption on the TV signal. */
  cx_node_close (&decoder->vbi_fd);
  cx_node_close (&decoder->fd);
  cx_node_close (&decoder->event_fd);
  g_clear_pointer (&decoder->frame, g_free);
  cx_kernel_display_release (self, CX_DISPLAY_DECODER);
  cx_node_unlock (self, CX_LOCK_DECODER);
}

gboolean
cx_kernel_decoder_open (CxBackend *backend, CxDecoderSource source, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  if (!cx_node_lock (self, CX_LOCK_DECODER, error))
    return FALSE;
  if (!cx_kernel_display_acquire (self, CX_DISPLAY_DECODER, error)) {
    cx_node_unlock (self, CX_LOCK_DECODER);
    return FALSE;
  }
  self->decoder->source = source;
  self->decoder->window = (Cx2341xArea){ 0 };
  self->decoder->wss_sent = FALSE;
  if (!sources[source].open (self, error)) {
    release (self);
    return FALSE;
  }
  cx_supervisor_forgive (self);
  return TRUE;
}

static gboolean
start (CxKernel *self, GError **error)
{
  self->decoder->running = sources[self->decoder->source].start (self, error);
  return self->decoder->running;
}

gboolean
cx_kernel_decoder_start (CxBackend *backend, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  return start (self, error);
}

static gboolean
stop (CxKernel *self, gboolean black, GError **error)
{
  const gboolean was_running = self->decoder->running;

  self->decoder->running = FALSE;
  return !was_running || sources[self->decoder->source].stop (self, black, error);
}

static void
warn_unless_kept (CxKernel *self, gboolean black)
{
  const gchar *name = sources[self->decoder->source].always_black;

  if (!black && name && cx_kernel_decoder_is_running (self))
    cx_kernel_warn (self, CX2341X_ERROR_UNSUPPORTED,
        "The driver ivtv cannot keep the last picture of %s, so the TV goes black. For "
        "stop-picture=last, use the direct backend.",
        name);
}

gboolean
cx_kernel_decoder_stop (CxBackend *backend, gboolean black, GError **error)
{
  CxKernel *self = cx_kernel (backend);

  warn_unless_kept (self, black);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  return stop (self, black, error);
}

static gboolean
send_window (CxKernel *self, const Cx2341xArea *window, GError **error)
{
  struct v4l2_selection selection = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
    .target = V4L2_SEL_TGT_COMPOSE,
    .r = cx_area_to_rect (window) };

  return cx_node_call (
      self, self->decoder->fd, VIDIOC_S_SELECTION, &selection, "place the video", error);
}

gboolean
cx_kernel_decoder_set_window (CxBackend *backend, const Cx2341xArea *window, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  self->decoder->window = *window;
  return send_window (self, window, error);
}

void
cx_kernel_decoder_suspend (CxKernel *self)
{
  self->decoder->suspended = self->decoder->running;
  stop (self, FALSE, NULL);
}

gboolean
cx_kernel_decoder_restore (CxKernel *self, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;

  if (decoder->suspended) {
    decoder->running = sources[decoder->source].restore (self, error);
    if (!decoder->running)
      return FALSE;
  }
  return decoder->fd < 0 || decoder->window.width == 0 ||
      send_window (self, &decoder->window, error);
}

/* The window outlives the process, and most other players never set it. */
static void
reset_window (CxKernel *self)
{
  gint norm = 0;

  if (cx_kernel_get_norm (self, FALSE, &norm, NULL)) {
    const Cx2341xArea screen = { 0, 0, CX2341X_PICTURE_WIDTH, cx2341x_norm_get_height (norm) };

    send_window (self, &screen, NULL);
  }
}

static gboolean
send_vbi (CxKernel *self, const Cx2341xVbiLine *lines, guint count, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  g_autofree struct v4l2_sliced_vbi_data *records = g_new (struct v4l2_sliced_vbi_data, count);

  for (guint i = 0; i < count; i++) {
    if (lines[i].service == CX2341X_VBI_TELETEXT || !cx_sliced_from_line (&lines[i], &records[i])) {
      g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
          "The TV output cannot carry teletext. Send only captions, WSS and VPS.");
      return FALSE;
    }
    decoder->wss_sent |= lines[i].service == CX2341X_VBI_WSS;
  }
  if (decoder->vbi_fd < 0 && (decoder->vbi_fd = cx_node_open (self, CX_NODE_VBI_OUT, error)) < 0)
    return FALSE;
  return TEMP_FAILURE_RETRY (write (decoder->vbi_fd, records, count * sizeof *records)) >= 0 ||
      cx_node_fail (self, errno, "send VBI data to the TV", error);
}

gboolean
cx_kernel_decoder_put_vbi (
    CxBackend *backend, const Cx2341xVbiLine *lines, guint count, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  return send_vbi (self, lines, count, error);
}

void
cx_kernel_decoder_close (CxBackend *backend, gboolean black)
{
  static const Cx2341xVbiLine full_format_4_3 = { CX2341X_VBI_WSS, 0, 23, { 0x08 } };
  CxKernel *self = cx_kernel (backend);
  CxKernelDecoder *decoder = self->decoder;

  warn_unless_kept (self, black);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  /* Only a running decoder can be blanked. */
  if (black && !decoder->running && decoder->source == CX_SOURCE_MPEG)
    start (self, NULL);
  stop (self, black, NULL);
  if (black && decoder->window.width > 0)
    reset_window (self);
  /* At 50 Hz the driver always sends WSS, and starts out with this. */
  if (decoder->wss_sent)
    send_vbi (self, &full_format_4_3, 1, NULL);
  release (self);
}
