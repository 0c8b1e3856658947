/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the firmware, brings it back after a hang, and tells the library what has happened. */
#include "direct/capture.h"
#include "direct/decoder.h"
#include "direct/osd.h"
#include "direct/tv-vbi.h"
#include "direct/yuv.h"

void
cx_supervisor_request_check (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  self->check_due = TRUE;
  g_cond_signal (&self->supervisor_called);
  g_mutex_unlock (&self->lock);
}

static void
warn (CxDirect *self, const gchar *message)
{
  g_mutex_lock (&self->lock);
  g_queue_push_tail (
      &self->warnings, g_error_new_literal (CX2341X_ERROR, CX2341X_ERROR_FIRMWARE, message));
  g_cond_signal (&self->supervisor_called);
  g_mutex_unlock (&self->lock);
}

static void
fail (CxDirect *self, GError *error)
{
  g_mutex_lock (&self->lock);
  if (self->failure == NULL)
    self->failure = g_steal_pointer (&error);
  g_cond_signal (&self->supervisor_called);
  g_cond_broadcast (&self->field_began);
  g_cond_broadcast (&self->room_made);
  g_mutex_unlock (&self->lock);
  g_clear_error (&error);
  self->bus->ops->wake (self->bus);
}

gboolean
cx_direct_is_present (CxDirect *self)
{
  if (cx_bus_read (self->bus, CX_REG_DMA_STATUS) != G_MAXUINT32)
    return TRUE;
  fail (self,
      g_error_new_literal (CX2341X_ERROR, CX2341X_ERROR_GONE,
          "The card has vanished from the PCI bus. Check that it is seated and powered, then "
          "restart the computer."));
  return FALSE;
}

gboolean
cx_direct_check (CxDirect *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->failure != NULL && error != NULL)
    g_propagate_error (error, g_error_copy (self->failure));
  return self->failure == NULL;
}

static void
set_reloading (CxDirect *self, gboolean reloading)
{
  g_mutex_lock (&self->lock);
  self->reloading = reloading;
  g_mutex_unlock (&self->lock);
}

static gboolean
hangs_too_often (CxDirect *self)
{
  const gint64 now = cx_bus_now (self->bus);
  gint64 *oldest = &self->hang_times[self->hangs % CX_HANGS_SURVIVED];
  const gboolean too_often = self->hangs >= CX_HANGS_SURVIVED && now - *oldest < CX_HANG_MEMORY;

  *oldest = now;
  self->hangs++;
  return too_often;
}

/* FALSE if the card does not start. */
static gboolean
reload (CxDirect *self)
{
  cx_service_hold (self);
  cx_capture_forget (self);
  if (self->decoder != NULL)
    cx_decoder_forget (self);
  cx_boot_load (self);
  if (self->trouble != NULL)
    fail (self, g_error_copy (self->trouble));
  cx_service_release (self);
  return self->trouble == NULL;
}

static void
restore (CxDirect *self)
{
  if (self->decoder != NULL) {
    cx_display_prime (self);
    cx_osd_restore (self);
  }
  cx_capture_restore (self);
  if (self->decoder != NULL) {
    cx_decoder_restore (self);
    cx_yuv_restore (self);
  }
}

void
cx_supervisor_recover (CxDirect *self)
{
  g_autofree gchar *warning = g_strconcat (self->trouble->message,
      " It was reloaded and the card goes on, with a gap of a few seconds.", NULL);

  set_reloading (self, TRUE);
  while (g_error_matches (self->trouble, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE) &&
      cx_direct_is_present (self)) {
    if (hangs_too_often (self)) {
      fail (self,
          g_error_new (CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
              "The firmware has hung %d times within a minute. Check the card's cooling and power, "
              "or try another PCI slot.",
              CX_HANGS_SURVIVED + 1));
      break;
    }
    if (!reload (self))
      break;
    restore (self);
  }
  set_reloading (self, FALSE);
  if (self->trouble == NULL)
    warn (self, warning);
  else
    fail (self, g_error_copy (self->trouble));
}

static void
check (CxDirect *self, gboolean mpeg_flowed)
{
  cx_sequence_begin (self);
  cx_call (self, CX_COMMAND (CX_ENC_PING_FW, 0));
  cx_capture_check_flow (self, mpeg_flowed);
  if (self->display_users > 0) {
    cx_call (self, CX_COMMAND (CX_DEC_PING_FW, 0));
    cx_decoder_repeat_request (self);
  }
  cx_sequence_end (self, NULL);
}

static void
announce (const CxDirect *self, Cx2341xEventType type, const GError *error)
{
  self->events.func (&(Cx2341xEvent){ .type = type, .error = error }, self->events.user_data);
}

static gboolean
take (gboolean *flag)
{
  const gboolean was_set = *flag;

  *flag = FALSE;
  return was_set;
}

gpointer
cx_supervisor_run (gpointer user_data)
{
  CxDirect *self = user_data;

  for (;;) {
    g_mutex_lock (&self->lock);
    while (!self->closing && self->failure == NULL && !self->check_due && !self->tv_vbi_due &&
        g_queue_is_empty (&self->warnings))
      g_cond_wait (&self->supervisor_called, &self->lock);

    g_autoptr (GError) warning = g_queue_pop_head (&self->warnings);
    const GError *failure = self->failure;
    const gboolean closing = self->closing;
    const gboolean tv_vbi_due = take (&self->tv_vbi_due);
    const gboolean check_due = take (&self->check_due);
    const gboolean mpeg_flowed = check_due && take (&self->mpeg_flowed);

    g_mutex_unlock (&self->lock);
    if (closing)
      return NULL;
    if (warning != NULL)
      announce (self, CX2341X_EVENT_WARNING, warning);
    if (failure != NULL) {
      announce (self, CX2341X_EVENT_FAILED, failure);
      return NULL;
    }
    if (tv_vbi_due)
      cx_tv_vbi_send_frame (self);
    if (check_due)
      check (self, mpeg_flowed);
  }
}
