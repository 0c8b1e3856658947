/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/decoder.h"

#include "kernel/fields.h"
#include "kernel/node.h"
#include "kernel/supervisor.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define NORMAL_SPEED 1000
#define SLOWEST_SPEED (1000 / 60)
#define STEP_SPEED 1
#define PTS_MASK ((G_GINT64_CONSTANT (1) << 33) - 1)
#define FEEDING_PAUSE (60 * CX_MSEC) /* longer than the driver keeps a position */
#define STEP_TIME (250 * CX_MSEC)    /* by when a step shows, if it has the data */

static gboolean
send_command (CxKernel *self, struct v4l2_decoder_cmd command, const gchar *action, GError **error)
{
  return cx_node_call (self, self->decoder->fd, VIDIOC_DECODER_CMD, &command, action, error);
}

static gboolean
send_speed (CxKernel *self, gint speed, GError **error)
{
  const struct v4l2_decoder_cmd command = { .cmd = V4L2_DEC_CMD_START, .start.speed = speed };

  return send_command (self, command, "start the decoder at that speed", error);
}

static gboolean
send_stop (CxKernel *self, gboolean black, GError **error)
{
  const struct v4l2_decoder_cmd command = { .cmd = V4L2_DEC_CMD_STOP,
    .flags = V4L2_DEC_CMD_STOP_IMMEDIATELY | (black ? V4L2_DEC_CMD_STOP_TO_BLACK : 0) };

  return send_command (self, command, "stop the decoder", error);
}

static gboolean
send_pause (CxKernel *self, GError **error)
{
  return send_command (
      self, (struct v4l2_decoder_cmd){ .cmd = V4L2_DEC_CMD_PAUSE }, "pause the decoder", error);
}

/* Writes up to the end of the driver's current buffer, and returns how much, or -1. A signal makes
 * the driver report EINTR for data that it has queued; for one buffer, that is all of it. Signals
 * are blocked, so that EINTR cannot come from before the copy. */
static gssize
write_block (CxKernel *self, const guint8 *data, gsize size, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  sigset_t all;
  sigset_t previous;
  gssize written;
  int number;

  size = MIN (size, CX_DECODER_BLOCK_SIZE - decoder->block_fill);
  sigfillset (&all);
  pthread_sigmask (SIG_BLOCK, &all, &previous);
  written = write (decoder->fd, data, size);
  number = errno;
  pthread_sigmask (SIG_SETMASK, &previous, NULL);

  if (written < 0 && number != EAGAIN && number != EINTR) {
    cx_node_fail (self, number, "write to the decoder", error);
    return -1;
  }
  if (written < 0)
    written = number == EINTR ? size : 0;
  decoder->block_fill = (decoder->block_fill + written) % CX_DECODER_BLOCK_SIZE;
  return written;
}

/* Only a write claims the node. Commands would act on another program's playback. */
static gboolean
claim (CxKernel *self, GError **error)
{
  if (write (self->decoder->fd, "", 0) >= 0 || errno == EAGAIN)
    return send_stop (self, FALSE, error);
  if (errno != EBUSY)
    return cx_node_fail (self, errno, "take the decoder", error);
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
      "The decoder of %s is busy. Stop the program that \"fuser -v /dev/video*\" lists; if there "
      "is none, passthrough was left on, and \"ivtv-ctl --passthrough=0\" ends it.",
      self->card->id);
  return FALSE;
}

gboolean
cx_kernel_mpeg_open (CxKernel *self, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  struct v4l2_event_subscription vsync = { .type = V4L2_EVENT_VSYNC };

  /* Events get a node of their own: one that has subscribed is not woken when there is room. */
  return (decoder->fd = cx_node_open (self, CX_NODE_MPEG_OUT, error)) >= 0 && claim (self, error) &&
      (decoder->event_fd = cx_node_open (self, CX_NODE_MPEG_OUT, error)) >= 0 &&
      cx_node_call (self, decoder->event_fd, VIDIOC_SUBSCRIBE_EVENT, &vsync,
          "follow the TV output's fields", error);
}

gboolean
cx_kernel_mpeg_start (CxKernel *self, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  struct v4l2_event stale;

  decoder->speed = NORMAL_SPEED;
  decoder->paused = decoder->stepping = FALSE;
  decoder->step = CX_STEP_NONE;
  decoder->step_time = cx_kernel_now ();
  decoder->block_fill = 0;
  cx_node_ioctl (decoder->event_fd, VIDIOC_DQEVENT, &stale);
  if (!send_speed (self, NORMAL_SPEED, error))
    return FALSE;
  cx_kernel_fields_use_events (self, decoder->event_fd);
  return TRUE;
}

/* The caller has heard of the reload, and starts again with the data that was lost. */
gboolean
cx_kernel_mpeg_restore (CxKernel *self, GError **error)
{
  const gboolean paused = self->decoder->paused;

  if (!cx_kernel_mpeg_start (self, error))
    return FALSE;
  self->decoder->paused = paused;
  return !paused || send_pause (self, error);
}

gboolean
cx_kernel_mpeg_stop (CxKernel *self, gboolean black, GError **error)
{
  cx_kernel_fields_use_events (self, -1);
  return send_stop (self, black, error);
}

/* 0, or the error number. */
static int
read_position (CxKernel *self, guint32 *frames, gint64 *pts)
{
  struct v4l2_ext_control values[] = { { .id = V4L2_CID_MPEG_VIDEO_DEC_PTS },
    { .id = V4L2_CID_MPEG_VIDEO_DEC_FRAME } };
  struct v4l2_ext_controls controls = { .count = G_N_ELEMENTS (values), .controls = values };
  const int number = cx_node_ioctl (self->input_fd, VIDIOC_G_EXT_CTRLS, &controls);

  *pts = values[0].value64 & PTS_MASK;
  *frames = values[1].value64;
  return number;
}

static gint
point_ahead (const CxKernelDecoder *decoder, gint speed)
{
  return decoder->speed < 0 ? -speed : speed;
}

/* After a step, ivtv takes every write for another. So a step waits until the writer rests, and
 * writes wait while steps have the data that they need. */
static gboolean
advance_step (CxKernel *self, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  guint32 frames = 0;
  gint64 pts = 0;

  if (decoder->step == CX_STEP_NONE || read_position (self, &frames, &pts) != 0)
    return TRUE;
  if (frames > 0 && pts != decoder->step_pts)
    decoder->step = CX_STEP_NONE;
  if (decoder->step != CX_STEP_OWED ||
      (!decoder->stepping && cx_kernel_now () - decoder->step_time < FEEDING_PAUSE))
    return TRUE;
  decoder->step = CX_STEP_SENT;
  decoder->step_time = cx_kernel_now ();
  decoder->stepping = TRUE;
  return send_speed (self, point_ahead (decoder, STEP_SPEED), error);
}

/* Only a change of speed ends stepping, and that also resumes. Should a picture go up before the
 * pause, it is the one that is owed. */
static gboolean
stop_stepping (CxKernel *self, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;

  decoder->speed = point_ahead (decoder, SLOWEST_SPEED);
  decoder->stepping = FALSE;
  decoder->step = CX_STEP_OWED;
  decoder->step_time = cx_kernel_now ();
  return send_speed (self, decoder->speed, error) && send_pause (self, error);
}

static gssize
queue_data (CxKernel *self, const guint8 *data, gsize size, gboolean *stepping, GError **error)
{
  CxKernelDecoder *decoder = self->decoder;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);
  gsize taken = 0;

  if (decoder->stepping && !advance_step (self, error))
    return -1;
  if (decoder->step == CX_STEP_SENT && cx_kernel_now () - decoder->step_time > STEP_TIME &&
      !stop_stepping (self, error))
    return -1;
  *stepping = decoder->stepping;
  while (!decoder->stepping && taken < size) {
    const gssize written = write_block (self, data + taken, size - taken, error);

    if (written < 0)
      return -1;
    if (written == 0)
      break;
    taken += written;
    decoder->step_time = cx_kernel_now ();
  }
  return taken;
}

static void
wait_for_room (int fd, gint64 timeout, GCancellable *cancellable)
{
  GPollFD cancelled = { .fd = -1 };
  const gboolean can_cancel = g_cancellable_make_pollfd (cancellable, &cancelled);
  struct pollfd fds[] = { { fd, POLLOUT, 0 }, { cancelled.fd, POLLIN, 0 } };

  poll (fds, G_N_ELEMENTS (fds), MIN ((timeout + CX_MSEC - 1) / CX_MSEC, G_MAXINT));
  if (can_cancel)
    g_cancellable_release_fd (cancellable);
}

gssize
cx_kernel_mpeg_write (CxBackend *backend, const guint8 *data, gsize size, gint64 timeout,
    GCancellable *cancellable, GError **error)
{
  /* How long room may go unnoticed while stepping, when the node cannot be polled for it. */
  static const gint64 step_wait = 20 * CX_MSEC;
  CxKernel *self = cx_kernel (backend);
  gboolean stepping = FALSE;

  if (!cx_supervisor_await (self, error))
    return -1;

  const gssize taken = queue_data (self, data, size, &stepping, error);

  if (taken != 0 || size == 0 || timeout <= 0)
    return taken;
  wait_for_room (stepping ? -1 : self->decoder->fd, stepping ? MIN (timeout, step_wait) : timeout,
      cancellable);
  if (g_cancellable_is_cancelled (cancellable)) {
    g_set_error_literal (
        error, CX2341X_ERROR, CX2341X_ERROR_CANCELLED, "The wait for the decoder was cancelled.");
    return -1;
  }
  return queue_data (self, data, size, &stepping, error);
}

gboolean
cx_kernel_mpeg_get_status (CxBackend *backend, CxDecoderStatus *status, GError **error)
{
  CxKernel *self = cx_kernel (backend);

  *status = (CxDecoderStatus){ 0 };
  if (!cx_supervisor_await (self, error))
    return FALSE;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);
  const int number = read_position (self, &status->frames, &status->pts);

  if (number == 0)
    return advance_step (self, error);
  if (number != EIO)
    return cx_node_fail (self, number, "read the decoder's position", error);
  cx_supervisor_report_hang (self);
  return TRUE;
}

gboolean
cx_kernel_mpeg_pause (CxBackend *backend, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  self->decoder->paused = TRUE;
  return self->decoder->stepping || send_pause (self, error);
}

/* Asked for the slow speed that it has, even in the other direction, ivtv takes the next slower. */
static gboolean
change_speed (CxKernel *self, gint speed, GError **error)
{
  const CxKernelDecoder *decoder = self->decoder;
  const struct v4l2_decoder_cmd resume = { .cmd = V4L2_DEC_CMD_RESUME };

  if (decoder->stepping || abs (speed) >= NORMAL_SPEED || abs (speed) != abs (decoder->speed))
    return send_speed (self, speed, error);
  if (speed == decoder->speed)
    return send_command (self, resume, "resume the decoder", error);
  return send_speed (self, speed < 0 ? -NORMAL_SPEED : NORMAL_SPEED, error) &&
      send_speed (self, speed, error);
}

gboolean
cx_kernel_mpeg_set_speed (CxBackend *backend, gint speed, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelDecoder *decoder = self->decoder;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);

  if (!change_speed (self, speed, error))
    return FALSE;
  decoder->speed = speed;
  decoder->paused = decoder->stepping = FALSE;
  decoder->step = CX_STEP_NONE;
  return TRUE;
}

gboolean
cx_kernel_mpeg_step (CxBackend *backend, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelDecoder *decoder = self->decoder;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->decoder_lock);
  guint32 frames = 0;

  if (!decoder->paused && !send_pause (self, error))
    return FALSE;
  decoder->paused = TRUE;
  decoder->step = CX_STEP_OWED;
  if (read_position (self, &frames, &decoder->step_pts) != 0 || frames == 0)
    decoder->step_pts = CX_NO_PTS;
  return advance_step (self, error);
}
