/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/board/board.h"

#include "chip/registers.h"
#include "virtual/board/i2c.h"
#include "virtual/board/signal-path.h"

struct VcBoard {
  VcBoardHooks hooks;
  VcChip *chips[VC_ROLES];
  VcI2c i2c;
  guint32 gpio_out;
  guint32 gpio_direction;
  gboolean signal_present;
  VcLineData lines;
  VcReception reception;
  VcBoardState state;
};

static void
update (VcBoard *self)
{
  vc_signal_path_follow (
      self->chips, self->signal_present, &self->lines, &self->reception, &self->state);
}

static VcChip *
find_chip (gpointer user_data, guint8 address)
{
  VcBoard *self = user_data;

  for (guint role = 0; role < VC_ROLES; role++)
    if (self->chips[role] != NULL && self->chips[role]->address == address)
      return self->chips[role];
  return NULL;
}

static void
report_message (VcBoard *self, void (*hook) (gpointer, const gchar *), const gchar *heading,
    const VcChip *chip, const guint8 *data, gsize size)
{
  g_autoptr (GString) line = NULL;

  if (hook == NULL)
    return;
  line = g_string_new (NULL);
  g_string_printf (line, "%s 0x%02x %s", heading, chip->address, chip->class->name);
  for (gsize i = 0; i < size; i++)
    g_string_append_printf (line, " %02x", data[i]);
  hook (self->hooks.user_data, line->str);
}

static void
deliver_message (gpointer user_data, VcChip *chip, const guint8 *data, gsize size)
{
  VcBoard *self = user_data;

  report_message (self, self->hooks.trace, "i2c-write", chip, data, size);
  if (!chip->class->write (chip, data, size))
    report_message (self, self->hooks.violation, "bad I2C message for", chip, data, size);
  update (self);
}

static VcChip *
fit_chip (VcBoard *self, const VcPart *part)
{
  VcChip *chip = g_new0 (VcChip, 1);

  chip->class = part->class;
  chip->variant = part->variant;
  chip->address = part->address;
  chip->reception = &self->reception;
  if (chip->class->power_on != NULL)
    chip->class->power_on (chip);
  return chip;
}

VcBoard *
vc_board_new (const VcBoardIdentity *identity, const VcBoardHooks *hooks)
{
  const VcPart *parts = vc_catalogue_get_parts (identity);
  VcBoard *self = g_new0 (VcBoard, 1);

  self->hooks = *hooks;
  self->i2c.hooks = (VcI2cHooks){ find_chip, deliver_message, self };
  self->signal_present = TRUE;
  for (guint role = 0; role < VC_ROLES; role++)
    if (parts[role].class != NULL)
      self->chips[role] = fit_chip (self, &parts[role]);
  update (self);
  return self;
}

void
vc_board_free (VcBoard *self)
{
  for (guint role = 0; role < VC_ROLES; role++)
    g_free (self->chips[role]);
  g_free (self);
}

gboolean
vc_board_has_register (guint32 offset)
{
  return (offset >= CX_REG_I2C_DRIVE_SCL && offset <= CX_REG_I2C_SENSE_SDA) ||
      offset == CX_REG_GPIO_IN || offset == CX_REG_GPIO_OUT || offset == CX_REG_GPIO_DIRECTION;
}

guint32
vc_board_read (VcBoard *self, guint32 offset)
{
  switch (offset) {
    case CX_REG_I2C_DRIVE_SCL:
      return self->i2c.master_holds_scl;
    case CX_REG_I2C_DRIVE_SDA:
      return self->i2c.master_holds_sda;
    case CX_REG_I2C_SENSE_SCL:
      return vc_i2c_get_scl (&self->i2c);
    case CX_REG_I2C_SENSE_SDA:
      return vc_i2c_get_sda (&self->i2c);
    case CX_REG_GPIO_IN: /* nothing outside drives a pin */
      return self->gpio_out & self->gpio_direction;
    case CX_REG_GPIO_OUT:
      return self->gpio_out;
    case CX_REG_GPIO_DIRECTION:
      return self->gpio_direction;
    default:
      return 0;
  }
}

void
vc_board_write (VcBoard *self, guint32 offset, guint32 value)
{
  switch (offset) {
    case CX_REG_I2C_DRIVE_SCL:
      vc_i2c_hold_scl (&self->i2c, (value & 1) != 0);
      break;
    case CX_REG_I2C_DRIVE_SDA:
      vc_i2c_hold_sda (&self->i2c, (value & 1) != 0);
      break;
    case CX_REG_GPIO_OUT:
      self->gpio_out = value;
      break;
    case CX_REG_GPIO_DIRECTION:
      self->gpio_direction = value;
      break;
    default:
      break;
  }
}

void
vc_board_set_signal (VcBoard *self, gboolean present)
{
  self->signal_present = present;
  update (self);
}

void
vc_board_set_line_data (VcBoard *self, const VcLineData *data)
{
  self->lines = *data;
  update (self);
}

const VcBoardState *
vc_board_get_state (VcBoard *self)
{
  return &self->state;
}

gchar *
vc_board_dump (const VcBoard *self)
{
  GString *text = g_string_new (NULL);

  g_string_append_printf (text, "gpio 0x%04x 0x%02x\ngpio 0x%04x 0x%02x\n",
      CX_REG_GPIO_OUT - CX_REGISTERS, self->gpio_out, CX_REG_GPIO_DIRECTION - CX_REGISTERS,
      self->gpio_direction);
  for (guint role = 0; role < VC_ROLES; role++)
    if (self->chips[role] != NULL)
      vc_chip_dump (self->chips[role], text);
  return g_string_free (text, FALSE);
}
