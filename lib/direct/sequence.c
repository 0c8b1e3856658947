/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sequences of steps on the card. The first error sticks, so the steps read as the fact sheets
 * list them. */
#include "direct/direct-private.h"

#include <string.h>

#define COMMAND_TIMEOUT CX_SECOND
/* Linux allows 100 ms, but only asks an idle card. A wrong verdict here would cut a recording. */
#define PING_TIMEOUT (500 * CX_MSEC)

void
cx_sequence_begin (CxDirect *self)
{
  g_mutex_lock (&self->sequence_lock);
  cx_direct_check (self, &self->trouble);
}

gboolean
cx_sequence_end (CxDirect *self, GError **error)
{
  if (self->trouble != NULL && cx_direct_check (self, NULL) && cx_direct_is_present (self) &&
      self->trouble->code == CX2341X_ERROR_FIRMWARE && self->supervisor_thread != NULL)
    cx_supervisor_recover (self);

  g_autoptr (GError) trouble = g_steal_pointer (&self->trouble);

  g_mutex_unlock (&self->sequence_lock);
  if (!cx_direct_check (self, error))
    return FALSE;
  if (trouble == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&trouble));
  return FALSE;
}

void
cx_sequence_refuse (CxDirect *self, Cx2341xError code, const gchar *format, ...)
{
  va_list arguments;

  if (self->trouble != NULL)
    return;
  va_start (arguments, format);
  self->trouble = g_error_new_valist (CX2341X_ERROR, code, format, arguments);
  va_end (arguments);
}

const CxCommand *
cx_call (CxDirect *self, CxCommand *command)
{
  const gboolean is_ping = command->code == CX_ENC_PING_FW || command->code == CX_DEC_PING_FW;

  if (self->trouble == NULL &&
      !cx_mailbox_call (self, command, is_ping ? PING_TIMEOUT : COMMAND_TIMEOUT)) {
    cx_sequence_refuse (self, CX2341X_ERROR_FIRMWARE,
        "The %s firmware did not answer command 0x%02X.",
        command->code >= CX_ENC_PING_FW ? "encoder" : "decoder", command->code);
  }
  return command;
}

gboolean
cx_is_set (const CxDirect *self, const CxCommand *command)
{
  const CxCommand *last = g_hash_table_lookup (self->settings, GINT_TO_POINTER (command->code));

  return last != NULL && memcmp (last->data, command->data, sizeof last->data) == 0;
}

void
cx_set (CxDirect *self, const CxCommand *command)
{
  CxCommand sent = *command;

  if (cx_is_set (self, command))
    return;
  cx_call (self, &sent);
  if (self->trouble == NULL) {
    g_hash_table_insert (
        self->settings, GINT_TO_POINTER (command->code), g_memdup2 (command, sizeof *command));
  }
}

void
cx_unset (CxDirect *self, CxCommandCode code)
{
  g_hash_table_remove (self->settings, GINT_TO_POINTER (code));
}

void
cx_write (CxDirect *self, guint32 offset, guint32 value)
{
  if (self->trouble == NULL)
    cx_bus_write (self->bus, offset, value);
}

void
cx_wait (CxDirect *self, gint64 duration)
{
  if (self->trouble == NULL)
    cx_bus_delay (self->bus, duration);
}
