/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card-wide controls: their ranges, and what a card needs to have each. */
#include "device/device-private.h"

#define LAST_CONTROL CX2341X_CONTROL_DUAL_AUDIO_MODE

typedef struct {
  const gchar *name;
  gint minimum;
  gint maximum;
  Cx2341xCapabilities needs;
} Control;

static const Control controls[LAST_CONTROL + 1] = {
  [CX2341X_CONTROL_INPUT] = { "input", 0, 0, 0 },
  [CX2341X_CONTROL_AUDIO_INPUT] = { "audio input", 0, 0, 0 },
  [CX2341X_CONTROL_NORM] = { "norm", 0, CX2341X_NORM_SECAM_DK, 0 },
  [CX2341X_CONTROL_FREQUENCY] = { "tuner frequency", 44000000, 958000000, CX2341X_CAN_TUNE },
  [CX2341X_CONTROL_RADIO] = { "radio", 0, 1, 0 },
  [CX2341X_CONTROL_BRIGHTNESS] = { "brightness", 0, 255, 0 },
  [CX2341X_CONTROL_CONTRAST] = { "contrast", 0, 127, 0 },
  [CX2341X_CONTROL_SATURATION] = { "saturation", 0, 127, 0 },
  [CX2341X_CONTROL_HUE] = { "hue", -128, 127, 0 },
  [CX2341X_CONTROL_VOLUME] = { "volume", 0, 65535, 0 },
  [CX2341X_CONTROL_MUTE] = { "mute", 0, 1, 0 },
  [CX2341X_CONTROL_SIGNAL] = { "signal", 0, 1, 0 },
  [CX2341X_CONTROL_OUTPUT] = { "TV output", 0, 0, CX2341X_CAN_DECODE },
  [CX2341X_CONTROL_OUTPUT_NORM] = { "TV output norm", 0, CX2341X_NORM_SECAM_DK,
      CX2341X_CAN_DECODE },
  [CX2341X_CONTROL_AUDIO_MODE] = { "playback audio mode", 0, CX2341X_ROUTE_SWAPPED,
      CX2341X_CAN_DECODE },
  [CX2341X_CONTROL_DUAL_AUDIO_MODE] = { "playback dual audio mode", 0, CX2341X_ROUTE_SWAPPED,
      CX2341X_CAN_DECODE },
};

static gint
get_maximum (const Cx2341xCardInfo *info, Cx2341xControl control)
{
  switch (control) {
    case CX2341X_CONTROL_INPUT:
      return (gint) g_strv_length ((gchar **) info->inputs) - 1;
    case CX2341X_CONTROL_AUDIO_INPUT:
      return (gint) g_strv_length ((gchar **) info->audio_inputs) - 1;
    case CX2341X_CONTROL_OUTPUT:
      return (gint) g_strv_length ((gchar **) info->outputs) - 1;
    default:
      return controls[control].maximum;
  }
}

static gboolean
require (
    const Cx2341xCardInfo *info, Cx2341xCapabilities needs, Cx2341xControl control, GError **error)
{
  if ((info->capabilities & needs) == needs)
    return TRUE;
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
      "The %s has no %s. Leave that setting out, or use another card.", info->name,
      controls[control].name);
  return FALSE;
}

static CxBackend *
get_backend_with (Cx2341xDevice *self, Cx2341xControl control, GError **error)
{
  if ((guint) control > LAST_CONTROL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "This version of libcx2341x has no control %u. Install a newer one.", control);
    return NULL;
  }

  CxBackend *backend = cx_device_get_backend (self, error);

  if (backend == NULL || !require (&backend->info, controls[control].needs, control, error))
    return NULL;
  return backend;
}

gboolean
cx2341x_device_get_control (
    Cx2341xDevice *self, Cx2341xControl control, gint *value, GError **error)
{
  CxBackend *backend = get_backend_with (self, control, error);

  return backend != NULL && backend->ops->get_control (backend, control, value, error);
}

static gboolean
check_value (const Cx2341xCardInfo *info, Cx2341xControl control, gint value, GError **error)
{
  const gint maximum = get_maximum (info, control);

  if (control == CX2341X_CONTROL_SIGNAL) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The signal is what the card reports. It can only be read.");
    return FALSE;
  }
  if (value < controls[control].minimum || value > maximum) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "%d is no %s of the %s. Use a value from %d to %d.", value, controls[control].name,
        info->name, controls[control].minimum, maximum);
    return FALSE;
  }
  return control != CX2341X_CONTROL_RADIO || value == 0 ||
      require (info, CX2341X_CAN_RADIO, control, error);
}

static void
announce (Cx2341xDevice *self, Cx2341xControl control, gint value)
{
  const Cx2341xEvent event = { CX2341X_EVENT_CONTROL, control, value, NULL };

  cx_device_emit (self, &event);
}

/* The control that a driver may change along with this one, or the control itself. */
static Cx2341xControl
get_follower (Cx2341xControl control)
{
  switch (control) {
    case CX2341X_CONTROL_INPUT:
      return CX2341X_CONTROL_AUDIO_INPUT;
    case CX2341X_CONTROL_NORM:
      return CX2341X_CONTROL_OUTPUT_NORM;
    case CX2341X_CONTROL_OUTPUT_NORM:
      return CX2341X_CONTROL_NORM;
    default:
      return control;
  }
}

gboolean
cx2341x_device_set_control (Cx2341xDevice *self, Cx2341xControl control, gint value, GError **error)
{
  CxBackend *backend = get_backend_with (self, control, error);

  if (backend == NULL || !check_value (&backend->info, control, value, error))
    return FALSE;

  const Cx2341xControl follower = get_follower (control);
  gint before = 0;
  gint after = 0;
  const gboolean followed =
      follower != control && cx2341x_device_get_control (self, follower, &before, NULL);

  if (!backend->ops->set_control (backend, control, value, error))
    return FALSE;
  announce (self, control, value);
  if (followed && cx2341x_device_get_control (self, follower, &after, NULL) && after != before)
    announce (self, follower, after);
  return TRUE;
}
