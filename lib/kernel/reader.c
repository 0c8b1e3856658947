/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/reader.h"

#include "kernel/controls.h"
#include "kernel/node.h"
#include "kernel/sliced.h"
#include "kernel/supervisor.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define READ_SIZE ((gsize) 256 * 1024)
#define PCM_PAIR_SIZE 4

/* Silence is counted in waits that ran out, so that time spent suspended is not held against the
 * card. USB devices take several seconds over their first byte. */
#define SILENT_SECONDS 10
#define SILENT_TICKS (SILENT_SECONDS * 1000 / CX_PING_INTERVAL_MS)
#define RESTART_PAUSE_MS 1000

struct CxReader {
  CxKernel *kernel;
  CxReaderFormat format;
  struct v4l2_format picture; /* the card's size at the start */
  CxCaptureSink sink;
  gpointer user_data;

  GThread *thread; /* NULL during a reload */
  GCancellable *stop;
  GPollFD stop_fd;

  int fd;
  guint8 *buffer;
  gsize capacity;
  gsize filled;
  gboolean after_loss;
  gboolean restarted;
  gboolean ended; /* the sink has been told */
  CxFaultStreak faults;
};

typedef enum {
  WAIT_READY,
  WAIT_TROUBLE, /* the next read tells which */
  WAIT_SILENT,
  WAIT_STOPPED,
} Wait;

/* A negative `fd` only sleeps. */
static Wait
wait_for_data (CxReader *self, int fd, int timeout)
{
  struct pollfd fds[] = { { fd, POLLIN, 0 }, { self->stop_fd.fd, POLLIN, 0 } };

  if (TEMP_FAILURE_RETRY (poll (fds, G_N_ELEMENTS (fds), timeout)) < 0)
    return WAIT_TROUBLE;
  if (fds[1].revents)
    return WAIT_STOPPED;
  if (fds[0].revents & POLLIN)
    return WAIT_READY;
  return fds[0].revents ? WAIT_TROUBLE : WAIT_SILENT;
}

/* A read of nothing claims the stream and starts it. A poll would start it too, but would not say
 * that another program has it. */
static gboolean
start_capture (CxReader *self, GError **error)
{
  static const gchar *const actions[CX_STREAM_COUNT] = { "start recording",
    "start capturing raw video", "start capturing raw sound", "start capturing VBI data" };

  self->filled = 0;
  return TEMP_FAILURE_RETRY (read (self->fd, self->buffer, 0)) == 0 || errno == EAGAIN ||
      cx_node_fail (self->kernel, errno, actions[self->format.stream], error);
}

static void
deliver (CxReader *self, CxChunk chunk)
{
  chunk.pts = CX_NO_PTS;
  chunk.after_loss = self->after_loss;
  chunk.restarted = self->restarted;
  self->after_loss = self->restarted = FALSE;
  self->sink.chunk (self->user_data, &chunk);
}

static void
deliver_sliced (CxReader *self)
{
  const struct v4l2_sliced_vbi_data *records = (gconstpointer) self->buffer;
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];
  guint count = 0;

  for (gsize i = 0; i < self->filled / sizeof *records; i++)
    count += cx_sliced_to_line (&records[i], &lines[count]);
  deliver (self, (CxChunk){ .data = (const guint8 *) lines, .size = count * sizeof *lines });
}

static void
deliver_frame (CxReader *self)
{
  const gsize chroma_size = self->format.stream == CX_STREAM_YUV ? self->filled / 3 : 0;
  const gsize size = self->filled - chroma_size;

  /* The driver writes a frame counter over the last samples of raw VBI. */
  if (self->format.stream == CX_STREAM_VBI && size > sizeof (guint32))
    memset (self->buffer + size - sizeof (guint32), self->buffer[size - sizeof (guint32) - 1],
        sizeof (guint32));
  deliver (self,
      (CxChunk){ .data = self->buffer,
          .size = size,
          .chroma = chroma_size ? self->buffer + size : NULL,
          .chroma_size = chroma_size });
}

static gboolean
has_fixed_frames (const CxReader *self)
{
  return self->format.stream == CX_STREAM_YUV ||
      (self->format.stream == CX_STREAM_VBI && !self->format.sliced);
}

static void
deliver_whole_units (CxReader *self)
{
  gsize used = self->filled;

  if (has_fixed_frames (self)) {
    if (self->filled < self->capacity)
      return;
    deliver_frame (self);
  } else if (self->format.stream == CX_STREAM_VBI) {
    deliver_sliced (self);
  } else {
    if (self->format.stream == CX_STREAM_PCM)
      used -= used % PCM_PAIR_SIZE;
    if (used > 0)
      deliver (self, (CxChunk){ .data = self->buffer, .size = used });
  }
  self->filled -= used;
  memmove (self->buffer, self->buffer + used, self->filled);
}

/* Reads up to one unit. Returns 0, EAGAIN if nothing was there, or another error number. */
static int
read_unit (CxReader *self)
{
  gboolean got_data = FALSE;

  do {
    const gssize size = TEMP_FAILURE_RETRY (
        read (self->fd, self->buffer + self->filled, self->capacity - self->filled));

    /* Nobody asked the encoder to stop, so this is not the end of the recording. */
    if (size == 0)
      return EPIPE;
    if (size < 0 && (errno != EAGAIN || !got_data))
      return errno;
    if (size < 0) {
      /* The driver queues whole frames. This was a remnant, and the next byte begins a frame. */
      self->filled = 0;
      self->after_loss = TRUE;
      return 0;
    }
    got_data = TRUE;
    self->filled += size;
    deliver_whole_units (self);
  } while (has_fixed_frames (self) && self->filled > 0);
  return 0;
}

static gboolean
is_silence_expected (CxReader *self)
{
  gint signal = 1;

  /* Without a picture there are no lines to slice. */
  if (self->format.stream == CX_STREAM_VBI)
    cx_kernel_get_control (&self->kernel->parent, CX2341X_CONTROL_SIGNAL, &signal, NULL);
  return !signal || g_atomic_int_get (&self->kernel->encoder_paused);
}

static gboolean
bear_silence (CxReader *self, guint *ticks, GError **error)
{
  *ticks = is_silence_expected (self) ? 0 : *ticks + 1;
  if (*ticks < SILENT_TICKS)
    return cx_supervisor_ping (self->kernel, error);
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT,
      "The card %s has sent no data for %d seconds. Check its input signal, and see \"sudo "
      "dmesg\".",
      self->kernel->card->id, SILENT_SECONDS);
  return FALSE;
}

/* Returns TRUE when told to stop, FALSE on a fault. */
static gboolean
read_stream (CxReader *self, GError **error)
{
  guint silent_ticks = 0;

  for (;;) {
    const Wait wait = wait_for_data (self, self->fd, CX_PING_INTERVAL_MS);
    int number;

    if (wait == WAIT_STOPPED)
      return TRUE;
    number = wait == WAIT_SILENT ? EAGAIN : read_unit (self);
    if (number == 0) {
      silent_ticks = 0;
    } else if (number != EAGAIN || wait == WAIT_TROUBLE) {
      return cx_node_fail (self->kernel, number == EAGAIN ? EIO : number, "read the stream", error);
    } else if (wait == WAIT_SILENT && !bear_silence (self, &silent_ticks, error)) {
      return FALSE;
    }
  }
}

/* The length of a message's first sentence, which leaves out the remedy. */
static gsize
measure_cause (const gchar *message)
{
  const gchar *stop = strstr (message, ". ");

  return stop ? (gsize) (stop - message) : strlen (message);
}

/* A firmware reload keeps the controls, but not the size. */
static gboolean
restore_size (CxReader *self, GError **error)
{
  struct v4l2_format wanted = self->picture;
  struct v4l2_format current = self->picture;
  const int fd = self->kernel->input_fd;

  if (cx_node_ioctl (fd, VIDIOC_G_FMT, &current) == 0 &&
      current.fmt.pix.width == wanted.fmt.pix.width &&
      current.fmt.pix.height == wanted.fmt.pix.height)
    return TRUE;
  return cx_node_call (self->kernel, fd, VIDIOC_S_FMT, &wanted, "restore the picture size", error);
}

static gboolean
reopen (CxReader *self, GError **error)
{
  self->after_loss = self->restarted = TRUE;
  self->fd = cx_node_open (self->kernel, (CxNode) self->format.stream, error);
  return self->fd >= 0 && restore_size (self, error) && start_capture (self, error);
}

static gboolean
may_restart (CxReader *self, const GError *fault)
{
  return fault->code != CX2341X_ERROR_GONE && fault->code != CX2341X_ERROR_BUSY &&
      fault->code != CX2341X_ERROR_FIRMWARE && cx_fault_streak_add (&self->faults);
}

/* For a fault of this stream alone. After FALSE, `fault` is cleared if told to stop. */
static gboolean
restart (CxReader *self, GError **fault)
{
  const Cx2341xError code = (*fault)->code;
  g_autofree gchar *cause = g_strndup ((*fault)->message, measure_cause ((*fault)->message));

  for (gint pause = 0; may_restart (self, *fault); pause += RESTART_PAUSE_MS) {
    g_clear_error (fault);
    cx_node_close (&self->fd);
    if (wait_for_data (self, -1, pause) == WAIT_STOPPED)
      return FALSE;
    if (reopen (self, fault)) {
      cx_kernel_warn (self->kernel, code, "%s. The capture was restarted, and has a gap.", cause);
      return TRUE;
    }
  }
  return FALSE;
}

static void
end (CxReader *self, const GError *error)
{
  if (!self->ended)
    self->sink.ended (self->user_data, error);
  self->ended = TRUE;
}

static gpointer
run (gpointer data)
{
  CxReader *self = data;
  g_autoptr (GError) fault = NULL;

  while (!read_stream (self, &fault) && restart (self, &fault))
    ;
  if (g_error_matches (fault, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE) &&
      cx_kernel_is_ivtv (self->kernel))
    cx_supervisor_report_hang (self->kernel);
  else if (fault)
    end (self, fault);
  return NULL;
}

static void
start_thread (CxReader *self)
{
  g_cancellable_reset (self->stop);
  self->thread = g_thread_new ("cx2341x-read", run, self);
}

static void
stop_thread (CxReader *self)
{
  g_cancellable_cancel (self->stop);
  g_clear_pointer (&self->thread, g_thread_join);
}

CxReader *
cx_reader_new (CxKernel *kernel, int fd, const CxReaderFormat *format, GError **error)
{
  CxReader *self = g_new0 (CxReader, 1);

  self->kernel = kernel;
  self->format = *format;
  self->fd = fd;
  self->picture.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
  cx_node_ioctl (kernel->input_fd, VIDIOC_G_FMT, &self->picture);
  g_atomic_int_inc (&kernel->encoder_users);
  self->capacity = format->frame_size ? format->frame_size : READ_SIZE;
  self->buffer = g_malloc (self->capacity);
  self->stop = g_cancellable_new ();
  g_cancellable_make_pollfd (self->stop, &self->stop_fd);
  if (start_capture (self, error))
    return self;
  cx_reader_free (self);
  return NULL;
}

void
cx_reader_run (CxReader *self, const CxCaptureSink *sink, gpointer user_data)
{
  self->sink = *sink;
  self->user_data = user_data;
  start_thread (self);
}

void
cx_reader_suspend (CxReader *self)
{
  stop_thread (self);
  cx_node_close (&self->fd);
}

gboolean
cx_reader_restore (CxReader *self, GError **error)
{
  return self->ended || reopen (self, error);
}

void
cx_reader_proceed (CxReader *self, const GError *failure)
{
  if (failure) {
    stop_thread (self);
    end (self, failure);
  } else if (!self->thread && !self->ended) {
    start_thread (self);
  }
}

void
cx_reader_free (CxReader *self)
{
  cx_reader_suspend (self);
  g_atomic_int_add (&self->kernel->encoder_users, -1);
  g_cancellable_release_fd (self->stop);
  g_object_unref (self->stop);
  g_free (self->buffer);
  g_free (self);
}
