/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/capture.h"

#include "capture/settings-private.h"
#include "kernel/controls.h"
#include "kernel/encoder.h"
#include "kernel/node.h"
#include "kernel/norm.h"
#include "kernel/reader.h"
#include "kernel/supervisor.h"

#define YUV_HEIGHT_STEP 32

struct CxKernelCapture {
  Cx2341xSettings settings;
  gboolean sliced_vbi;
  gboolean withheld; /* the settings are not on the card yet: it is recording for another */
  CxReader *readers[CX_STREAM_COUNT];
};

CxKernelCapture *
cx_kernel_capture_new (void)
{
  return g_new0 (CxKernelCapture, 1);
}

static gboolean
is_idle (const CxKernelCapture *capture)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (capture->readers[i])
      return FALSE;
  }
  return TRUE;
}

/* The kind of VBI is fixed once any stream runs. If it cannot be set, only a VBI capture fails. */
static void
choose_vbi (CxKernel *self, gboolean sliced)
{
  int fd = cx_node_open (self, CX_NODE_VBI, NULL);
  gsize frame_size = 0;

  if (fd >= 0)
    cx_kernel_encoder_set_vbi (self, fd, sliced, &frame_size, NULL);
  cx_node_close (&fd);
}

gboolean
cx_kernel_capture_configure (
    CxBackend *backend, const Cx2341xSettings *settings, gboolean sliced_vbi, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelCapture *capture = self->capture;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->capture_lock);
  const gboolean idle = is_idle (capture);

  if (idle) {
    if (!cx_kernel_reclaim_norm (self, error))
      return FALSE;
    capture->withheld = cx_kernel_encoder_is_held (self);
  }
  if (!capture->withheld && !cx_kernel_encoder_apply (self, settings, FALSE, error))
    return FALSE;
  if (idle && !capture->withheld)
    choose_vbi (self, sliced_vbi);
  capture->settings = *settings;
  capture->sliced_vbi = sliced_vbi;
  return TRUE;
}

static gboolean
describe_stream (CxKernel *self, int fd, CxReaderFormat *format, GError **error)
{
  gint width = 0;
  gint height = 0;

  if (format->stream == CX_STREAM_VBI)
    return cx_kernel_encoder_set_vbi (self, fd, format->sliced, &format->frame_size, error);
  if (format->stream != CX_STREAM_YUV)
    return TRUE;
  cx_settings_get_capture_size (&self->capture->settings, &width, &height);
  if (height % YUV_HEIGHT_STEP != 0) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The driver %s cannot capture raw video at height=%d. Use a multiple of %d.",
        self->card->driver, height, YUV_HEIGHT_STEP);
    return FALSE;
  }
  format->frame_size = (gsize) CX2341X_PICTURE_WIDTH * height * 3 / 2;
  return TRUE;
}

static CxReader *
open_reader (CxKernel *self, CxStream stream, GError **error)
{
  CxReaderFormat format = { .stream = stream, .sliced = self->capture->sliced_vbi };
  int fd = cx_node_open (self, (CxNode) stream, error);

  if (fd >= 0 && describe_stream (self, fd, &format, error))
    return cx_reader_new (self, fd, &format, error);
  cx_node_close (&fd);
  return NULL;
}

gboolean
cx_kernel_capture_start (CxBackend *backend, CxStream stream, const CxCaptureSink *sink,
    gpointer user_data, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelCapture *capture = self->capture;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->capture_lock);
  CxReader *reader = open_reader (self, stream, error);

  if (!reader)
    return FALSE;
  /* Now that the stream is ours, its settings cannot spoil another program's recording. */
  if (capture->withheld && stream != CX_STREAM_VBI &&
      !cx_kernel_encoder_apply (self, &capture->settings, stream != CX_STREAM_MPEG, error)) {
    cx_reader_free (reader);
    return FALSE;
  }
  capture->withheld &= stream != CX_STREAM_MPEG;
  capture->readers[stream] = reader;
  cx_supervisor_forgive (self);
  cx_reader_run (reader, sink, user_data);
  return TRUE;
}

void
cx_kernel_capture_stop (CxBackend *backend, CxStream stream)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->capture_lock);

  g_clear_pointer (&self->capture->readers[stream], cx_reader_free);
  if (is_idle (self->capture))
    g_atomic_int_set (&self->encoder_paused, FALSE);
}

static gboolean
send_paused (CxKernel *self, gboolean paused, GError **error)
{
  struct v4l2_encoder_cmd command = { .cmd = paused ? V4L2_ENC_CMD_PAUSE : V4L2_ENC_CMD_RESUME };

  return cx_node_call (self, self->input_fd, VIDIOC_ENCODER_CMD, &command,
      paused ? "pause the encoder" : "resume the encoder", error);
}

gboolean
cx_kernel_capture_set_paused (CxBackend *backend, gboolean paused, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->capture_lock);

  if (!send_paused (self, paused, error))
    return FALSE;
  g_atomic_int_set (&self->encoder_paused, paused);
  /* The driver has just lifted the encoder's mute, whatever its control says. */
  return paused || cx_kernel_renew_mute (self, error);
}

void
cx_kernel_capture_suspend (CxKernel *self)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (self->capture->readers[i])
      cx_reader_suspend (self->capture->readers[i]);
  }
}

gboolean
cx_kernel_capture_restore (CxKernel *self, GError **error)
{
  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (self->capture->readers[i] && !cx_reader_restore (self->capture->readers[i], error))
      return FALSE;
  }
  return !g_atomic_int_get (&self->encoder_paused) || send_paused (self, TRUE, error);
}

void
cx_kernel_capture_proceed (CxKernel *self, const GError *failure)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->capture_lock);

  for (guint i = 0; i < CX_STREAM_COUNT; i++) {
    if (self->capture->readers[i])
      cx_reader_proceed (self->capture->readers[i], failure);
  }
}
