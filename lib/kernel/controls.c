/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/controls.h"

#include "kernel/encoder.h"
#include "kernel/node.h"
#include "kernel/norm.h"

#include <errno.h>
#include <math.h>

/* Twice the units of a frequency, so that they are whole numbers of Hz. */
#define DOUBLE_UNIT 125000
#define DOUBLE_UNIT_LOW 125

struct CxKernelControls {
  GMutex lock;
  int radio_fd; /* the card receives FM for as long as this is open */

  gboolean encoder_muted; /* by the encoder's settings */
};

/* Values, and the one among them that leaves picture or sound as it is. */
typedef struct {
  gint minimum;
  gint neutral;
  gint maximum;
} Range;

/* Controls that are a number on both sides. Drivers differ in their ranges. */
typedef struct {
  guint32 id;
  Range range;
  const gchar *action;
  gint first_choice; /* for a menu: the driver's number for our 0 */
} PlainControl;

static const PlainControl plain_controls[] = {
  [CX2341X_CONTROL_BRIGHTNESS] = { V4L2_CID_BRIGHTNESS, { 0, 128, 255 }, "control the brightness",
      0 },
  [CX2341X_CONTROL_CONTRAST] = { V4L2_CID_CONTRAST, { 0, 64, 127 }, "control the contrast", 0 },
  [CX2341X_CONTROL_SATURATION] = { V4L2_CID_SATURATION, { 0, 64, 127 }, "control the saturation",
      0 },
  [CX2341X_CONTROL_HUE] = { V4L2_CID_HUE, { -128, 0, 127 }, "control the hue", 0 },
  [CX2341X_CONTROL_VOLUME] = { V4L2_CID_AUDIO_VOLUME, { 0, CX2341X_UNITY_VOLUME, 65535 },
      "control the volume", 0 },
  [CX2341X_CONTROL_AUDIO_MODE] = { V4L2_CID_MPEG_AUDIO_DEC_PLAYBACK,
      { 0, 0, CX2341X_ROUTE_SWAPPED }, "control the audio-mode",
      V4L2_MPEG_AUDIO_DEC_PLAYBACK_STEREO },
  [CX2341X_CONTROL_DUAL_AUDIO_MODE] = { V4L2_CID_MPEG_AUDIO_DEC_MULTILINGUAL_PLAYBACK,
      { 0, 0, CX2341X_ROUTE_SWAPPED }, "control the dual-audio-mode",
      V4L2_MPEG_AUDIO_DEC_PLAYBACK_STEREO },
};

CxKernelControls *
cx_kernel_controls_new (void)
{
  CxKernelControls *controls = g_new0 (CxKernelControls, 1);

  g_mutex_init (&controls->lock);
  controls->radio_fd = -1;
  return controls;
}

void
cx_kernel_controls_free (CxKernelControls *controls)
{
  cx_node_close (&controls->radio_fd);
  g_mutex_clear (&controls->lock);
  g_free (controls);
}

static gboolean
call (CxKernel *self, unsigned long request, void *argument, const gchar *action, GError **error)
{
  return cx_node_call (self, self->input_fd, request, argument, action, error);
}

/* Keeps the neutral value. The volume keeps its steps in decibels, the others their ends. */
static gint
convert (const PlainControl *plain, gint64 value, const Range *from, const Range *to)
{
  const gboolean above = value > from->neutral;
  const gint64 from_span = (gint64) (above ? from->maximum : from->minimum) - from->neutral;
  const gint64 to_span = (gint64) (above ? to->maximum : to->minimum) - to->neutral;
  gint64 offset = value - from->neutral;

  if (from_span != 0 && (plain->id != V4L2_CID_AUDIO_VOLUME || from->maximum != to->maximum))
    offset = llround ((gdouble) offset * to_span / from_span);
  return CLAMP (to->neutral + offset, to->minimum, to->maximum);
}

static gboolean
get_driver_range (CxKernel *self, const PlainControl *plain, Range *range, GError **error)
{
  struct v4l2_queryctrl query = { .id = plain->id };

  if (plain->first_choice) {
    *range = (Range){ plain->first_choice, plain->first_choice,
      plain->first_choice + plain->range.maximum };
    return TRUE;
  }
  if (!call (self, VIDIOC_QUERYCTRL, &query, plain->action, error))
    return FALSE;
  *range = (Range){ query.minimum, query.default_value, query.maximum };
  /* The same range has the same meaning, but the volume's default is the board's unity gain. */
  if (plain->id != V4L2_CID_AUDIO_VOLUME && range->minimum == plain->range.minimum &&
      range->maximum == plain->range.maximum)
    *range = plain->range;
  return TRUE;
}

static gboolean
get_plain (CxKernel *self, const PlainControl *plain, gint *value, GError **error)
{
  struct v4l2_control control = { .id = plain->id };
  Range range;

  if (!get_driver_range (self, plain, &range, error) ||
      !call (self, VIDIOC_G_CTRL, &control, plain->action, error))
    return FALSE;
  *value = convert (plain, control.value, &range, &plain->range);
  return TRUE;
}

static gboolean
set_plain (CxKernel *self, const PlainControl *plain, gint value, GError **error)
{
  struct v4l2_control control = { .id = plain->id };
  Range range;

  if (!get_driver_range (self, plain, &range, error))
    return FALSE;
  control.value = convert (plain, value, &plain->range, &range);
  return call (self, VIDIOC_S_CTRL, &control, plain->action, error);
}

static gboolean
is_input_muted (CxKernel *self)
{
  struct v4l2_control control = { .id = V4L2_CID_AUDIO_MUTE };

  return cx_node_ioctl (self->input_fd, VIDIOC_G_CTRL, &control) == 0 && control.value;
}

/* On a PVR-150 the input's mute control goes to an unconnected pin, so the encoder mutes too. */
static int
update_encoder_mute (CxKernel *self)
{
  struct v4l2_control control = { V4L2_CID_MPEG_AUDIO_MUTE,
    self->controls->encoder_muted || is_input_muted (self) };

  return cx_node_ioctl (self->input_fd, VIDIOC_S_CTRL, &control);
}

static gboolean
set_mute (CxKernel *self, gboolean mute, GError **error)
{
  struct v4l2_control control = { V4L2_CID_AUDIO_MUTE, mute };

  if (!call (self, VIDIOC_S_CTRL, &control, "mute the input", error))
    return FALSE;
  update_encoder_mute (self);
  return TRUE;
}

gboolean
cx_kernel_mute_encoder (CxKernel *self, gboolean mute, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);
  int number;

  self->controls->encoder_muted = mute;
  number = update_encoder_mute (self);
  if (number == 0 || (number == EINVAL && !mute))
    return TRUE;
  return cx_node_fail (self, number, "set audio-mute", error);
}

/* The driver passes a control on only when its value changes. */
static gboolean
renew_mute (CxKernel *self, GError **error)
{
  struct v4l2_control control = { .id = V4L2_CID_MPEG_AUDIO_MUTE };
  struct v4l2_control off = control;

  if (cx_node_ioctl (self->input_fd, VIDIOC_G_CTRL, &control) != 0 || !control.value)
    return TRUE;
  return call (self, VIDIOC_S_CTRL, &off, "set audio-mute", error) &&
      call (self, VIDIOC_S_CTRL, &control, "set audio-mute", error);
}

gboolean
cx_kernel_renew_mute (CxKernel *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);

  return renew_mute (self, error);
}

gboolean
cx_kernel_is_idle_encoder_dead (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);
  struct v4l2_control found = { .id = V4L2_CID_MPEG_AUDIO_MUTE };

  if (cx_node_ioctl (self->input_fd, VIDIOC_G_CTRL, &found) != 0)
    return FALSE;

  struct v4l2_control opposite = { found.id, !found.value };
  const int number = cx_node_ioctl (self->input_fd, VIDIOC_S_CTRL, &opposite);

  cx_node_ioctl (self->input_fd, VIDIOC_S_CTRL, &found);
  return number == EIO;
}

/* Tunes to `*hertz`, or reads it. */
static gboolean
access_frequency (CxKernel *self, gboolean tune, gint *hertz, GError **error)
{
  const int fd = self->controls->radio_fd >= 0 ? self->controls->radio_fd : self->input_fd;
  const gchar *action = tune ? "tune to that frequency" : "read the frequency";
  struct v4l2_frequency frequency = { 0 };
  struct v4l2_tuner tuner = { 0 };
  gint64 double_unit;

  if (!cx_node_call (self, fd, VIDIOC_G_TUNER, &tuner, action, error))
    return FALSE;
  double_unit = tuner.capability & V4L2_TUNER_CAP_LOW ? DOUBLE_UNIT_LOW : DOUBLE_UNIT;
  frequency.type = fd == self->input_fd ? V4L2_TUNER_ANALOG_TV : V4L2_TUNER_RADIO;
  if (tune)
    frequency.frequency = (2 * (gint64) *hertz + double_unit / 2) / double_unit;
  if (tune && tuner.rangehigh &&
      (frequency.frequency < tuner.rangelow || frequency.frequency > tuner.rangehigh))
    return cx_node_fail (self, ERANGE, action, error);
  if (!cx_node_call (
          self, fd, tune ? VIDIOC_S_FREQUENCY : VIDIOC_G_FREQUENCY, &frequency, action, error))
    return FALSE;
  *hertz = MIN (frequency.frequency * double_unit / 2, G_MAXINT);
  return TRUE;
}

static gboolean
set_radio (CxKernel *self, gboolean on, GError **error)
{
  int *fd = &self->controls->radio_fd;

  if (!on)
    cx_node_close (fd);
  else if (*fd < 0)
    *fd = cx_node_open (self, CX_NODE_RADIO, error);
  return !on || *fd >= 0;
}

gboolean
cx_kernel_restore_radio (CxKernel *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);

  return self->controls->radio_fd < 0 ||
      (set_radio (self, FALSE, error) && set_radio (self, TRUE, error));
}

static gboolean
get_signal (CxKernel *self, gint *value, GError **error)
{
  static const gchar *const by_input[] = { "cx23885", "cx231xx", NULL };
  struct v4l2_tuner tuner = { 0 };
  struct v4l2_input input = { 0 };

  /* With most drivers, the digitiser answers this for every input. */
  if (!g_strv_contains (by_input, self->card->driver) &&
      cx_node_ioctl (self->input_fd, VIDIOC_G_TUNER, &tuner) == 0) {
    *value = tuner.signal != 0;
    return TRUE;
  }
  if (!call (self, VIDIOC_G_INPUT, &input.index, "read the signal", error) ||
      !call (self, VIDIOC_ENUMINPUT, &input, "read the signal", error))
    return FALSE;
  *value = !(input.status & (V4L2_IN_ST_NO_POWER | V4L2_IN_ST_NO_SIGNAL | V4L2_IN_ST_NO_H_LOCK));
  return TRUE;
}

static gboolean
get_audio_input (CxKernel *self, gint *value, GError **error)
{
  struct v4l2_audio input = { 0 };

  if (!call (self, VIDIOC_G_AUDIO, &input, "read the audio input", error))
    return FALSE;
  *value = input.index;
  return TRUE;
}

static gboolean
get_control (CxKernel *self, Cx2341xControl control, gint *value, GError **error)
{
  switch (control) {
    case CX2341X_CONTROL_INPUT:
      return call (self, VIDIOC_G_INPUT, value, "read the input", error);
    case CX2341X_CONTROL_AUDIO_INPUT:
      return get_audio_input (self, value, error);
    case CX2341X_CONTROL_NORM:
    case CX2341X_CONTROL_OUTPUT_NORM:
      return cx_kernel_get_norm (self, control == CX2341X_CONTROL_NORM, value, error);
    case CX2341X_CONTROL_FREQUENCY:
      return access_frequency (self, FALSE, value, error);
    case CX2341X_CONTROL_RADIO:
      *value = self->controls->radio_fd >= 0;
      return TRUE;
    case CX2341X_CONTROL_MUTE:
      *value = is_input_muted (self);
      return TRUE;
    case CX2341X_CONTROL_SIGNAL:
      /* The chips of a card that has gone report no signal too. */
      return get_signal (self, value, error) && (*value || cx_node_check_presence (self, error));
    case CX2341X_CONTROL_OUTPUT:
      return cx_node_call (self, self->output_fd, VIDIOC_G_OUTPUT, value, "read the output", error);
    default:
      return get_plain (self, &plain_controls[control], value, error);
  }
}

gboolean
cx_kernel_get_control (CxBackend *backend, Cx2341xControl control, gint *value, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);

  return get_control (self, control, value, error);
}

/* The drivers would retune or mute the card in the middle of another program's recording. */
static gboolean
would_spoil_recording (CxKernel *self, Cx2341xControl control, gint value)
{
  gint current = 0;

  return control < CX2341X_CONTROL_SIGNAL && cx_kernel_encoder_is_held (self) &&
      !(get_control (self, control, &current, NULL) && current == value);
}

gboolean
cx_kernel_set_control (CxBackend *backend, Cx2341xControl control, gint value, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->controls->lock);
  struct v4l2_audio audio = { .index = value };

  if (would_spoil_recording (self, control, value))
    return cx_node_fail (self, EBUSY, "change the signal of another program's recording", error);
  switch (control) {
    case CX2341X_CONTROL_INPUT:
      return call (self, VIDIOC_S_INPUT, &value, "select the input", error);
    case CX2341X_CONTROL_AUDIO_INPUT:
      return call (self, VIDIOC_S_AUDIO, &audio, "select the audio input", error);
    case CX2341X_CONTROL_NORM:
      return cx_kernel_set_input_norm (self, value, error);
    case CX2341X_CONTROL_OUTPUT_NORM:
      return cx_kernel_set_output_norm (self, value, error);
    case CX2341X_CONTROL_FREQUENCY:
      return access_frequency (self, TRUE, &value, error) && renew_mute (self, error);
    case CX2341X_CONTROL_RADIO:
      return set_radio (self, value, error);
    case CX2341X_CONTROL_MUTE:
      return set_mute (self, value, error);
    case CX2341X_CONTROL_OUTPUT:
      return cx_node_call (
          self, self->output_fd, VIDIOC_S_OUTPUT, &value, "select the output", error);
    default:
      return set_plain (self, &plain_controls[control], value, error);
  }
}
