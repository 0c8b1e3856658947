/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "boards/socket.h"

#include "chip/registers.h"

static guint32
read_word (CxBus *bus, guint32 offset)
{
  Socket *self = (Socket *) bus;

  if (self->gone)
    return G_MAXUINT32;
  if (offset == CX_REG_I2C_SENSE_SCL && self->now < self->clock_held_until)
    return 0;
  if (offset == CX_REG_I2C_SENSE_SDA && self->data_held)
    return 0;
  if (self->cut && vc_board_has_register (offset))
    return 1;
  return vc_board_read (self->model, offset);
}

static void
write_word (CxBus *bus, guint32 offset, guint32 value)
{
  Socket *self = (Socket *) bus;

  if (self->gone || self->cut)
    return;
  if (offset == CX_REG_I2C_DRIVE_SCL && vc_board_read (self->model, offset) != (value & 1)) {
    self->shortest_clock_phase =
        MIN (self->shortest_clock_phase, self->now - self->last_clock_edge);
    self->last_clock_edge = self->now;
  }
  vc_board_write (self->model, offset, value);
  self->cut = self->writes_until_cut > 0 && --self->writes_until_cut == 0;
}

static void
delay (CxBus *bus, gint64 duration)
{
  ((Socket *) bus)->now += duration;
}

static GBytes *
get_firmware (CxBus *bus, G_GNUC_UNUSED const gchar *file_name)
{
  const gsize size = ((Socket *) bus)->sound_firmware_size;

  return size > 0 ? g_bytes_new_take (g_malloc0 (size), size) : NULL;
}

static void
on_trace (gpointer user_data, const gchar *line)
{
  g_string_append_printf (((Socket *) user_data)->trace, "%s\n", line);
}

/* A message that the test has cut off is not the driver's fault. */
static void
on_violation (gpointer user_data, const gchar *line)
{
  if (((Socket *) user_data)->board != NULL)
    g_error ("%s", line);
}

Socket *
socket_new (const gchar *board)
{
  static const CxBusOps ops = {
    .read = read_word, .write = write_word, .delay = delay, .get_firmware = get_firmware
  };
  const VcBoardIdentity *identity = vc_board_find (board);
  Socket *self = g_new0 (Socket, 1);

  self->bus = (CxBus){ &ops, "socket", identity->device_id, identity->subsystem_vendor,
    identity->subsystem_device, identity->slot, FALSE };
  self->trace = g_string_new (NULL);
  self->model = vc_board_new (identity, &(VcBoardHooks){ on_trace, on_violation, self });
  self->shortest_clock_phase = G_MAXINT64;
  self->sound_firmware_size = 100;
  return self;
}

gboolean
socket_restart (Socket *self, GError **error)
{
  g_clear_pointer (&self->board, cx_board_free);
  self->info = (Cx2341xCardInfo){ 0 };
  self->board = cx_board_probe (&self->bus, &self->info, error);
  return self->board != NULL && cx_board_start (self->board, error);
}

Socket *
socket_start (const gchar *board)
{
  Socket *self = socket_new (board);
  g_autoptr (GError) error = NULL;

  socket_restart (self, &error);
  g_assert_no_error (error);
  return self;
}

void
socket_free (Socket *self)
{
  g_clear_pointer (&self->board, cx_board_free);
  vc_board_free (self->model);
  g_string_free (self->trace, TRUE);
  g_free (self);
}

void
socket_set (Socket *self, Cx2341xControl control, gint value)
{
  g_autoptr (GError) error = NULL;

  cx_board_set_control (self->board, control, value, &error);
  g_assert_no_error (error);
}

gint
socket_get (Socket *self, Cx2341xControl control)
{
  g_autoptr (GError) error = NULL;
  gint value = 0;

  cx_board_get_control (self->board, control, &value, &error);
  g_assert_no_error (error);
  return value;
}

const VcBoardState *
socket_observe (Socket *self)
{
  return vc_board_get_state (self->model);
}
