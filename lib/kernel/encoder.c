/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/encoder.h"

#include "capture/settings-private.h"
#include "kernel/controls.h"
#include "kernel/node.h"
#include "system/system.h"

#include <errno.h>

#define MAX_ROUNDS 2
#define MAX_VBI_SAMPLES 2048 /* in a raw line */

typedef struct {
  guint count;
  CxV4l2Control wanted[CX_SETTING_COUNT];
} Changes;

/* ivtv, cx18 and cx88_blackbird lock some controls during any capture. */
static gboolean
has_locked_controls (CxKernel *self)
{
  struct v4l2_queryctrl query = { .id = V4L2_CID_MPEG_STREAM_TYPE };

  return cx_node_ioctl (self->input_fd, VIDIOC_QUERYCTRL, &query) == 0 &&
      (query.flags & V4L2_CTRL_FLAG_GRABBED);
}

/* Drivers with a buffer queue let only its owner ask for buffers, even for none. */
static gboolean
has_owned_queue (CxKernel *self)
{
  struct v4l2_requestbuffers none = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
    .memory = V4L2_MEMORY_MMAP };

  return self->has_queue && cx_node_ioctl (self->input_fd, VIDIOC_REQBUFS, &none) == EBUSY;
}

/* pvrusb2 tells only sysfs. */
static gboolean
is_streaming_by_sysfs (CxKernel *self)
{
  g_autofree gchar *folder = g_build_filename (self->card->sysfs_path, "..", "pvrusb2", NULL);
  g_autoptr (GPtrArray) units = cx_system_list (folder);
  g_autofree gchar *unit = units->len ? g_build_filename (folder, units->pdata[0], NULL) : NULL;
  g_autofree gchar *state = unit ? cx_system_read (unit, "ctl_streaming_enabled/cur_val") : NULL;

  return g_strcmp0 (state, "true") == 0;
}

gboolean
cx_kernel_encoder_is_held (CxKernel *self)
{
  return g_atomic_int_get (&self->encoder_users) == 0 &&
      (has_locked_controls (self) || has_owned_queue (self) || is_streaming_by_sysfs (self));
}

static gboolean
refuse (CxKernel *self, int number, const gchar *setting, GError **error)
{
  g_autofree gchar *action = g_strdup_printf ("set %s as asked", setting);

  return cx_node_fail (self, number, action, error);
}

/* A locked control is refused even with its present value, so only what differs may be sent. */
static gboolean
find_changes (CxKernel *self, const Cx2341xSettings *settings, gboolean raw_only, Changes *changes,
    GError **error)
{
  CxV4l2Control all[CX_SETTING_COUNT];
  const guint count = cx_settings_get_controls (settings, all);

  for (guint i = 0; i < count; i++) {
    struct v4l2_control current = { .id = all[i].id };
    int number;

    if (all[i].id == V4L2_CID_MPEG_AUDIO_MUTE ||
        (raw_only && all[i].id != V4L2_CID_MPEG_AUDIO_SAMPLING_FREQ))
      continue;
    number = cx_node_ioctl (self->input_fd, VIDIOC_G_CTRL, &current);
    if (number != 0 && !(number == EINVAL && all[i].is_default))
      return refuse (self, number, all[i].name, error);
    if (number == 0 && current.value != all[i].value)
      changes->wanted[changes->count++] = all[i];
  }
  return TRUE;
}

static const gchar *
name_culprit (const Changes *changes, int number, guint index)
{
  for (guint i = 0; number == EBUSY && i < changes->count; i++) {
    if (!changes->wanted[i].live)
      return changes->wanted[i].name;
  }
  return changes->wanted[index < changes->count ? index : 0].name;
}

/* Returns 0 or the error number, and then names the setting at fault. */
static int
send_changes (CxKernel *self, unsigned long request, const Changes *changes, const gchar **culprit)
{
  struct v4l2_ext_control values[CX_SETTING_COUNT] = { 0 };
  struct v4l2_ext_controls controls = {
    .which = V4L2_CTRL_WHICH_CUR_VAL, .count = changes->count, .controls = values
  };
  int number;

  for (guint i = 0; i < changes->count; i++) {
    values[i].id = changes->wanted[i].id;
    values[i].value = changes->wanted[i].value;
  }
  number = cx_node_ioctl (self->input_fd, request, &controls);
  *culprit = name_culprit (changes, number, controls.error_idx);
  for (guint i = 0; number == 0 && i < changes->count; i++) {
    if (values[i].value != changes->wanted[i].value) {
      *culprit = changes->wanted[i].name;
      number = ERANGE;
    }
  }
  return number;
}

/* The trial names the control at fault, and leaves the card as it is. */
static gboolean
send_together (CxKernel *self, const Changes *changes, GError **error)
{
  const gchar *culprit = NULL;
  int number = send_changes (self, VIDIOC_TRY_EXT_CTRLS, changes, &culprit);

  if (number != 0)
    return refuse (self, number, culprit, error);
  number = send_changes (self, VIDIOC_S_EXT_CTRLS, changes, &culprit);
  return number == 0 || number == ERANGE || number == EINVAL ||
      refuse (self, number, culprit, error);
}

static void
send_singly (CxKernel *self, const Changes *changes)
{
  for (guint i = 0; i < changes->count; i++) {
    struct v4l2_control control = { changes->wanted[i].id, changes->wanted[i].value };

    cx_node_ioctl (self->input_fd, VIDIOC_S_CTRL, &control);
  }
}

/* pvrusb2 judges each control of a call against the old values of the others: it refuses a bit rate
 * above the old peak, and rounds the GOP to the old B frames. So all is read back, and what differs
 * is sent again. */
static gboolean
apply_controls (CxKernel *self, const Cx2341xSettings *settings, gboolean raw_only, GError **error)
{
  for (guint round = 0;; round++) {
    Changes changes = { 0 };

    if (!find_changes (self, settings, raw_only, &changes, error))
      return FALSE;
    if (changes.count == 0)
      break;
    if (round > MAX_ROUNDS)
      return refuse (self, ERANGE, changes.wanted[0].name, error);
    if (round > 0)
      send_singly (self, &changes);
    else if (!send_together (self, &changes, error))
      return FALSE;
  }
  return raw_only ||
      cx_kernel_mute_encoder (
          self, cx2341x_settings_get (settings, CX2341X_SETTING_AUDIO_MUTE), error);
}

static gboolean
apply_size (CxKernel *self, const Cx2341xSettings *settings, GError **error)
{
  static const gchar action[] = "set width and height as asked";
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };
  struct v4l2_pix_format *picture = &format.fmt.pix;
  const int fd = self->input_fd;
  gint width = 0;
  gint height = 0;

  cx_settings_get_capture_size (settings, &width, &height);
  if (!cx_node_call (self, fd, VIDIOC_G_FMT, &format, action, error))
    return FALSE;
  if (picture->width == (guint) width && picture->height == (guint) height)
    return TRUE;
  picture->width = width;
  picture->height = height;
  picture->field = V4L2_FIELD_INTERLACED;
  /* Read back, because cx23885 accepts any size and keeps its own. */
  if (!cx_node_call (self, fd, VIDIOC_S_FMT, &format, action, error) ||
      !cx_node_call (self, fd, VIDIOC_G_FMT, &format, action, error))
    return FALSE;
  if (picture->width == (guint) width && picture->height == (guint) height)
    return TRUE;
  /* Such drivers record the full picture, even where they report that of an earlier norm. */
  if (width == CX2341X_PICTURE_WIDTH && height == cx2341x_norm_get_height (settings->norm))
    return TRUE;
  return cx_node_fail (self, ERANGE, action, error);
}

gboolean
cx_kernel_encoder_apply (
    CxKernel *self, const Cx2341xSettings *settings, gboolean raw_only, GError **error)
{
  /* In this order: how the size is scaled depends on the stream type. */
  return apply_controls (self, settings, raw_only, error) && apply_size (self, settings, error);
}

static gboolean
set_raw_vbi (CxKernel *self, int fd, v4l2_std_id std, gsize *frame_size, GError **error)
{
  static const gchar action[] = "capture raw VBI lines";
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VBI_CAPTURE };
  const struct v4l2_vbi_format *vbi = &format.fmt.vbi;

  /* ivtv sizes its buffers for the tuner's norm, and would overrun or garble them in the other. */
  if (self->tuner_std && cx_kernel_is_ivtv (self) &&
      !(std & V4L2_STD_525_60) != !(self->tuner_std & V4L2_STD_525_60)) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The driver ivtv captures raw VBI lines only at the frame rate of the card's tuner. Use "
        "sliced data, or the direct backend.");
    return FALSE;
  }
  if (!cx_node_call (self, fd, VIDIOC_S_FMT, &format, action, error))
    return FALSE;
  if (vbi->samples_per_line == 0 || vbi->samples_per_line > MAX_VBI_SAMPLES || vbi->count[0] == 0 ||
      vbi->count[0] > CX2341X_VBI_MAX_LINES / 2 || vbi->count[1] != vbi->count[0])
    return cx_node_fail (self, ERANGE, action, error);
  *frame_size = (gsize) vbi->samples_per_line * 2 * vbi->count[0];
  return TRUE;
}

gboolean
cx_kernel_encoder_set_vbi (
    CxKernel *self, int fd, gboolean sliced, gsize *frame_size, GError **error)
{
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_SLICED_VBI_CAPTURE };
  v4l2_std_id std = 0;

  if (!cx_node_call (self, fd, VIDIOC_G_STD, &std, "read the norm", error))
    return FALSE;
  if (!sliced)
    return set_raw_vbi (self, fd, std, frame_size, error);
  format.fmt.sliced.service_set = std & V4L2_STD_525_60 ? V4L2_SLICED_VBI_525 : V4L2_SLICED_VBI_625;
  *frame_size = CX2341X_VBI_MAX_LINES * sizeof (struct v4l2_sliced_vbi_data);
  return cx_node_call (self, fd, VIDIOC_S_FMT, &format, "capture sliced VBI data", error);
}
