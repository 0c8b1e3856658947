/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "signal/gstcx2341xsignalrequest.h"

#include <cx2341x/capture.h>

#define BIT GST_CX2341X_SETTING_BIT
#define CHANNEL GST_CX2341X_SETTING_CHANNEL
#define CHANNEL_LIST GST_CX2341X_SETTING_CHANNEL_LIST

/* A request with its names looked up. */
typedef struct {
  Cx2341xDevice *device;
  guint controls;
  gint values[CX2341X_CONTROL_SIGNAL];
} Plan;

/* The controls that change what is being recorded, in the order in which they must be set. */
static const Cx2341xControl source_controls[] = { CX2341X_CONTROL_NORM, CX2341X_CONTROL_INPUT,
  CX2341X_CONTROL_AUDIO_INPUT, CX2341X_CONTROL_RADIO, CX2341X_CONTROL_FREQUENCY };

void
gst_cx2341x_signal_request_copy (GstCx2341xSignalRequest *to, const GstCx2341xSignalRequest *from)
{
  gst_cx2341x_signal_request_clear (to);
  *to = *from;
  for (gint i = 0; i < GST_CX2341X_SETTING_COUNT; i++)
    to->names[i] = g_strdup (from->names[i]);
}

void
gst_cx2341x_signal_request_clear (GstCx2341xSignalRequest *self)
{
  for (gint i = 0; i < GST_CX2341X_SETTING_COUNT; i++)
    g_clear_pointer (&self->names[i], g_free);
}

static gboolean
plans (const Plan *plan, Cx2341xControl control)
{
  return (plan->controls & BIT (control)) != 0;
}

static gboolean
changes (const Plan *plan, Cx2341xControl control)
{
  gint value = 0;

  return plans (plan, control) &&
      !(cx2341x_device_get_control (plan->device, control, &value, NULL) &&
          value == plan->values[control]);
}

static gboolean
look_up_names (
    const GstCx2341xSignalRequest *self, const Cx2341xCardInfo *info, Plan *plan, GError **error)
{
  Cx2341xNorm norm = CX2341X_NORM_NTSC;

  if (plans (plan, CX2341X_CONTROL_NORM) &&
      !cx2341x_signal_parse_norm (self->names[CX2341X_CONTROL_NORM], &norm, error))
    return FALSE;
  plan->values[CX2341X_CONTROL_NORM] = norm;

  if (plans (plan, CX2341X_CONTROL_INPUT) &&
      !cx2341x_signal_parse_name (info->inputs, "input", self->names[CX2341X_CONTROL_INPUT],
          &plan->values[CX2341X_CONTROL_INPUT], error))
    return FALSE;
  return !plans (plan, CX2341X_CONTROL_AUDIO_INPUT) ||
      cx2341x_signal_parse_name (info->audio_inputs, "audio input",
          self->names[CX2341X_CONTROL_AUDIO_INPUT], &plan->values[CX2341X_CONTROL_AUDIO_INPUT],
          error);
}

static gboolean
look_up_channel (const GstCx2341xSignalRequest *self, Plan *plan, GError **error)
{
  const gchar *list = self->names[CHANNEL_LIST];
  gint norm = plan->values[CX2341X_CONTROL_NORM];
  gint index = 0;

  if (!(self->given & BIT (CHANNEL))) {
    return list == NULL ||
        cx2341x_signal_parse_name (
            cx2341x_channel_get_lists (), "channel list", list, &index, error);
  }
  if (self->numbers[CX2341X_CONTROL_RADIO]) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "Channels are for TV. Give the radio station's frequency instead.");
    return FALSE;
  }
  if (list == NULL && !plans (plan, CX2341X_CONTROL_NORM) &&
      !cx2341x_device_get_control (plan->device, CX2341X_CONTROL_NORM, &norm, error))
    return FALSE;

  plan->controls |= BIT (CX2341X_CONTROL_FREQUENCY);
  return cx2341x_channel_get_frequency (
      list != NULL ? list : cx2341x_channel_get_default_list (norm), self->names[CHANNEL],
      &plan->values[CX2341X_CONTROL_FREQUENCY], error);
}

/* Whoever names a station and no input wants to see that station. */
static void
imply_tuner (const GstCx2341xSignalRequest *self, const Cx2341xCardInfo *info, Plan *plan)
{
  if (plans (plan, CX2341X_CONTROL_FREQUENCY) && !(self->given & BIT (CX2341X_CONTROL_INPUT)) &&
      !self->numbers[CX2341X_CONTROL_RADIO] &&
      cx2341x_signal_parse_name (
          info->inputs, "input", "tuner", &plan->values[CX2341X_CONTROL_INPUT], NULL))
    plan->controls |= BIT (CX2341X_CONTROL_INPUT);
}

static gboolean
set_if_changed (const Plan *plan, Cx2341xControl control, GError **error)
{
  return !changes (plan, control) ||
      cx2341x_device_set_control (plan->device, control, plan->values[control], error);
}

static gboolean
set_source (gpointer user_data, GError **error)
{
  const Plan *plan = user_data;

  /* Linux refuses a norm while the radio is on. */
  if (!plan->values[CX2341X_CONTROL_RADIO] && !set_if_changed (plan, CX2341X_CONTROL_RADIO, error))
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (source_controls); i++) {
    if (!set_if_changed (plan, source_controls[i], error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
carry_out (Plan *plan, GError **error)
{
  gboolean interrupts = FALSE;

  for (gsize i = 0; i < G_N_ELEMENTS (source_controls); i++) {
    if (source_controls[i] != CX2341X_CONTROL_AUDIO_INPUT)
      interrupts |= changes (plan, source_controls[i]);
  }
  if (interrupts ? !cx2341x_capture_switch (plan->device, set_source, plan, error)
                 : !set_if_changed (plan, CX2341X_CONTROL_AUDIO_INPUT, error))
    return FALSE;

  for (gint control = CX2341X_CONTROL_BRIGHTNESS; control <= CX2341X_CONTROL_MUTE; control++) {
    if (!set_if_changed (plan, control, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_cx2341x_signal_request_apply (
    const GstCx2341xSignalRequest *self, guint which, Cx2341xDevice *device, GError **error)
{
  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, error);

  /* An input brings its own audio input, which must not displace one that was named. */
  if (which & BIT (CX2341X_CONTROL_INPUT))
    which |= BIT (CX2341X_CONTROL_AUDIO_INPUT);

  Plan plan = { .device = device, .controls = which & self->given };

  for (gsize i = 0; i < G_N_ELEMENTS (plan.values); i++)
    plan.values[i] = self->numbers[i];
  if (info == NULL || !look_up_names (self, info, &plan, error))
    return FALSE;
  if (which & (BIT (CHANNEL) | BIT (CHANNEL_LIST)) && !look_up_channel (self, &plan, error))
    return FALSE;
  imply_tuner (self, info, &plan);
  return carry_out (&plan, error);
}
