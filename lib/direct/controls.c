/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card-wide controls. The board keeps most; this adds what the firmware has to know. */
#include "direct/capture.h"
#include "direct/decoder.h"
#include "direct/osd.h"

static gboolean
is_audio_routing (Cx2341xControl control)
{
  return control == CX2341X_CONTROL_AUDIO_MODE || control == CX2341X_CONTROL_DUAL_AUDIO_MODE;
}

gint
cx_direct_peek_control (const CxDirect *self, Cx2341xControl control)
{
  gint value = 0;

  cx_board_get_control (self->board, control, &value, NULL);
  return value;
}

gboolean
cx_direct_get_control (CxBackend *backend, Cx2341xControl control, gint *value, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  g_autoptr (GError) board_error = NULL;

  if (!cx_direct_check (self, error))
    return FALSE;
  if (is_audio_routing (control)) {
    *value = cx_decoder_get_routing (self, control);
    return TRUE;
  }
  if (cx_board_get_control (self->board, control, value, &board_error))
    return TRUE;
  if (!cx_direct_is_present (self))
    return cx_direct_check (self, error);
  g_propagate_error (error, g_steal_pointer (&board_error));
  return FALSE;
}

static void
refuse_if_busy (CxDirect *self, Cx2341xControl control)
{
  const gboolean changes_input = control == CX2341X_CONTROL_INPUT ||
      control == CX2341X_CONTROL_NORM || control == CX2341X_CONTROL_RADIO;

  if (changes_input && (cx_capture_is_running (self) || cx_decoder_is_passing_through (self))) {
    cx_sequence_refuse (self, CX2341X_ERROR_BUSY,
        "The card's input and norm cannot change while it captures. Stop its other users first.");
  } else if (control == CX2341X_CONTROL_OUTPUT_NORM && cx_decoder_is_running (self)) {
    cx_sequence_refuse (self, CX2341X_ERROR_BUSY,
        "The TV output's norm cannot change during playback. Stop the playback first.");
  }
}

static void
change (CxDirect *self, Cx2341xControl control, gint value)
{
  refuse_if_busy (self, control);
  if (self->trouble != NULL)
    return;
  if (!cx_board_set_control (self->board, control, value, &self->trouble))
    return;
  if (control == CX2341X_CONTROL_NORM)
    cx_capture_reset_settings (self);
  else if (control == CX2341X_CONTROL_OUTPUT_NORM)
    cx_display_apply_norm (self);
}

/* The sound is muted meanwhile, since the tuner passes noise. */
static void
retune (CxDirect *self, gint frequency)
{
  g_autoptr (GError) board_error = NULL;

  cx_capture_mute (self);
  cx_board_set_control (self->board, CX2341X_CONTROL_FREQUENCY, frequency, &board_error);
  cx_capture_unmute (self);
  if (self->trouble == NULL)
    self->trouble = g_steal_pointer (&board_error);
}

gboolean
cx_direct_set_control (CxBackend *backend, Cx2341xControl control, gint value, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  cx_sequence_begin (self);
  if (is_audio_routing (control)) {
    cx_decoder_set_routing (self, control, value);
  } else if (self->trouble == NULL && cx_direct_peek_control (self, control) != value) {
    if (control == CX2341X_CONTROL_FREQUENCY)
      retune (self, value);
    else
      change (self, control, value);
  }
  return cx_sequence_end (self, error);
}
