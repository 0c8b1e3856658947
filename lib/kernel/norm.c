/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/norm.h"

#include "kernel/display.h"
#include "kernel/fields.h"
#include "kernel/node.h"
#include "kernel/standards.h"

#include <errno.h>

struct CxKernelNorm {
  GMutex lock;
  v4l2_std_id lent_std;   /* the input's own while the output has borrowed it, or 0 */
  v4l2_std_id output_std; /* what it was changed to */
};

CxKernelNorm *
cx_kernel_norm_new (void)
{
  CxKernelNorm *loan = g_new0 (CxKernelNorm, 1);

  g_mutex_init (&loan->lock);
  return loan;
}

static gboolean
get_std (CxKernel *self, v4l2_std_id *std, GError **error)
{
  CxKernelNorm *loan = self->norm;

  if (!cx_node_call (self, self->input_fd, VIDIOC_G_STD, std, "read the norm", error))
    return FALSE;
  /* What another program has chosen since then stands. */
  if (*std != loan->output_std)
    loan->lent_std = 0;
  cx_kernel_fields_set_norm (self, cx_norm_from_std (*std));
  return TRUE;
}

static gboolean
fail_to_set_norm (CxKernel *self, int number, Cx2341xNorm norm, GError **error)
{
  g_autofree gchar *action =
      g_strconcat ("switch to the norm ", cx2341x_norm_get_names ()[norm], NULL);

  if (number != EBUSY || self->output_fd < 0)
    return cx_node_fail (self, number, action, error);
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
      "Cannot %s: the card %s is busy recording, playing or receiving radio, and ivtv has one "
      "norm for its input and its TV output. Use the same norm for both, or stop the other job.",
      action, self->card->id);
  return FALSE;
}

/* On the tuner input, ivtv and cx18 take only the norm in the card's EEPROM, though they keep any
 * that was set on another input. The norm may well be meant for the input that is selected next. */
static int
set_std_from_camera_input (CxKernel *self, v4l2_std_id std)
{
  struct v4l2_audio audio = { 0 };
  int camera = self->camera_input;
  int input = 0;
  int number = cx_node_ioctl (self->input_fd, VIDIOC_G_INPUT, &input);
  const gboolean has_audio = cx_node_ioctl (self->input_fd, VIDIOC_G_AUDIO, &audio) == 0;

  if (number == 0)
    number = cx_node_ioctl (self->input_fd, VIDIOC_S_INPUT, &camera);
  if (number != 0)
    return number;
  number = cx_node_ioctl (self->input_fd, VIDIOC_S_STD, &std);
  cx_node_ioctl (self->input_fd, VIDIOC_S_INPUT, &input);
  if (has_audio)
    cx_node_ioctl (self->input_fd, VIDIOC_S_AUDIO, &audio);
  return number;
}

static gboolean
set_std (CxKernel *self, int fd, v4l2_std_id std, GError **error)
{
  int number = cx_node_ioctl (fd, VIDIOC_S_STD, &std);

  if (number == EINVAL && self->tuner_std && !(self->tuner_std & std) && self->camera_input >= 0)
    number = set_std_from_camera_input (self, std);
  if (number != 0)
    return fail_to_set_norm (self, number, cx_norm_from_std (std), error);
  cx_kernel_fields_set_norm (self, cx_norm_from_std (std));
  return TRUE;
}

gboolean
cx_kernel_set_input_norm (CxKernel *self, Cx2341xNorm norm, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->norm->lock);
  v4l2_std_id std = 0;

  if (!get_std (self, &std, error))
    return FALSE;
  if (cx_norm_from_std (std) != norm &&
      !set_std (self, self->input_fd, cx_norm_to_std (norm), error))
    return FALSE;
  self->norm->lent_std = 0;
  return TRUE;
}

/* The TV encoder knows only the line rate, and some of them SECAM. */
static gboolean
look_alike_on_tv (v4l2_std_id a, v4l2_std_id b)
{
  return !(a & V4L2_STD_525_60) == !(b & V4L2_STD_525_60) &&
      !(a & ~V4L2_STD_SECAM) == !(b & ~V4L2_STD_SECAM);
}

gboolean
cx_kernel_set_output_norm (CxKernel *self, Cx2341xNorm norm, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->norm->lock);
  CxKernelNorm *loan = self->norm;
  v4l2_std_id wanted = cx_norm_to_std (norm);
  v4l2_std_id current = 0;
  v4l2_std_id own;

  if (!get_std (self, &current, error))
    return FALSE;
  if (look_alike_on_tv (current, wanted))
    return TRUE;
  own = loan->lent_std ? loan->lent_std : current;
  if (look_alike_on_tv (own, wanted))
    wanted = own;
  /* Unlike the capture nodes, this one takes any norm while the tuner is the input. */
  if (!set_std (self, self->output_fd, wanted, error))
    return FALSE;
  loan->output_std = wanted;
  loan->lent_std = wanted == own ? 0 : own;
  return TRUE;
}

gboolean
cx_kernel_reclaim_norm (CxKernel *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->norm->lock);
  CxKernelNorm *loan = self->norm;
  v4l2_std_id current = 0;

  if (loan->lent_std && !get_std (self, &current, error))
    return FALSE;
  if (!loan->lent_std)
    return TRUE;
  if (cx_kernel_display_is_in_use (self))
    return fail_to_set_norm (self, EBUSY, cx_norm_from_std (loan->lent_std), error);
  if (!set_std (self, self->output_fd, loan->lent_std, error))
    return FALSE;
  loan->lent_std = 0;
  return TRUE;
}

gboolean
cx_kernel_get_norm (CxKernel *self, gboolean of_input, gint *value, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->norm->lock);
  v4l2_std_id std = 0;

  if (!get_std (self, &std, error))
    return FALSE;
  *value = cx_norm_from_std (of_input && self->norm->lent_std ? self->norm->lent_std : std);
  return TRUE;
}

void
cx_kernel_norm_free (CxKernel *self)
{
  cx_kernel_reclaim_norm (self, NULL);
  g_mutex_clear (&self->norm->lock);
  g_clear_pointer (&self->norm, g_free);
}
