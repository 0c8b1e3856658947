/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card has one picture size, one audio clock and one kind of VBI, whoever is capturing. */
#include "capture/capture-private.h"

/* Raw frames of other heights lose tiles. */
#define RAW_HEIGHT_STEP 32

/* What a raw capture may ask for. */
static const struct {
  CxStream stream;
  Cx2341xSetting setting;
} wishes[] = {
  { CX_STREAM_YUV, CX2341X_SETTING_WIDTH },
  { CX_STREAM_YUV, CX2341X_SETTING_HEIGHT },
  { CX_STREAM_PCM, CX2341X_SETTING_AUDIO_RATE },
};

static gboolean
get_wish (const CxHub *hub, guint i, gint *value)
{
  const Cx2341xCapture *capture = hub->feeds[wishes[i].stream].capture;

  if (!capture || !cx2341x_settings_is_set (capture->request, wishes[i].setting))
    return FALSE;
  *value = capture->request->values[wishes[i].setting];
  return TRUE;
}

static Cx2341xSettings *
merge_requests (const CxHub *hub)
{
  const Cx2341xCapture *mpeg = hub->feeds[CX_STREAM_MPEG].capture;
  gint value;

  if (mpeg)
    return cx2341x_settings_copy (mpeg->request);

  /* What an MPEG capture has left behind stays, or the others would have to restart. */
  Cx2341xSettings *request =
      hub->request ? cx2341x_settings_copy (hub->request) : cx2341x_settings_new ();
  for (guint i = 0; i < G_N_ELEMENTS (wishes); i++) {
    if (get_wish (hub, i, &value))
      cx2341x_settings_set (request, wishes[i].setting, value, NULL);
  }
  return request;
}

/* Of two captures that disagree, only the raw one is refused, and so only once it starts. */
static gboolean
has_started (const CxHub *hub, CxStream stream)
{
  return hub->feeds[stream].capture && hub->feeds[stream].capture->started;
}

static gboolean
check_wishes (const CxHub *hub, const Cx2341xSettings *settings, GError **error)
{
  gint value;

  for (guint i = 0; i < G_N_ELEMENTS (wishes) && hub->feeds[CX_STREAM_MPEG].capture; i++) {
    if (has_started (hub, wishes[i].stream) && get_wish (hub, i, &value) &&
        value != settings->values[wishes[i].setting]) {
      const gchar *name = cx_setting_rows[wishes[i].setting].info.name;

      g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
          "The raw capture wants %s=%d and the MPEG encoder %s=%d, but they share that setting. "
          "Make them the same.",
          name, value, name, settings->values[wishes[i].setting]);
      return FALSE;
    }
  }
  if (has_started (hub, CX_STREAM_YUV) &&
      (cx_settings_is_mpeg1 (settings) ||
          settings->values[CX2341X_SETTING_HEIGHT] % RAW_HEIGHT_STEP != 0)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "Raw video shares its size with the MPEG encoder, and needs MPEG-2 and a height that is a "
        "multiple of %d. Change height or stream-type.",
        RAW_HEIGHT_STEP);
    return FALSE;
  }
  return TRUE;
}

static gboolean
choose_vbi (CxPlan *plan, const CxHub *hub, GError **error)
{
  const Cx2341xCapture *vbi = hub->feeds[CX_STREAM_VBI].capture;
  const gboolean embedded =
      hub->feeds[CX_STREAM_MPEG].capture && plan->settings->values[CX2341X_SETTING_EMBED_VBI];

  if (vbi && (vbi->started || !embedded))
    plan->sliced_vbi = vbi->kind == CX2341X_CAPTURE_SLICED_VBI;
  else
    plan->sliced_vbi = embedded || (hub->settings && hub->sliced_vbi);
  if (embedded && !plan->sliced_vbi) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The card cannot capture raw VBI lines while embed-vbi has it decode them. Leave one out.");
    return FALSE;
  }
  return TRUE;
}

static gboolean
make_plan (CxPlan *plan, const CxHub *hub, gint norm, GPtrArray *notes, GError **error)
{
  plan->request = merge_requests (hub);
  plan->settings =
      cx2341x_settings_resolve (plan->request, norm, hub->backend->info.capabilities, notes, error);
  return plan->settings && check_wishes (hub, plan->settings, error) &&
      choose_vbi (plan, hub, error);
}

gboolean
cx_plan_make (CxPlan *plan, CxHub *hub, GPtrArray *notes, GError **error)
{
  gint norm;

  if (!cx2341x_device_get_control (hub->device, CX2341X_CONTROL_NORM, &norm, error))
    return FALSE;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&hub->lock);
  return make_plan (plan, hub, norm, notes, error);
}

gboolean
cx_plan_change (
    CxPlan *plan, Cx2341xCapture *capture, const Cx2341xSettings *request, GError **error)
{
  CxHub *hub = capture->hub;
  gint norm;

  if (!cx2341x_device_get_control (hub->device, CX2341X_CONTROL_NORM, &norm, error))
    return FALSE;

  /* No other capture's plan may see a request that is refused. */
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&hub->lock);
  const Cx2341xSettings before = *capture->request;

  *capture->request = *request;
  if (make_plan (plan, hub, norm, NULL, error))
    return TRUE;
  *capture->request = before;
  return FALSE;
}

void
cx_plan_clear (CxPlan *plan)
{
  g_clear_pointer (&plan->request, cx2341x_settings_free);
  g_clear_pointer (&plan->settings, cx2341x_settings_free);
}
