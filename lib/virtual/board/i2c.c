/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/board/i2c.h"

gboolean
vc_i2c_get_scl (const VcI2c *self)
{
  return !self->master_holds_scl;
}

gboolean
vc_i2c_get_sda (const VcI2c *self)
{
  return !self->master_holds_sda && !self->slave_holds_sda;
}

static void
end_message (VcI2c *self, VcI2cPhase next)
{
  if (self->phase == VC_I2C_WRITE && self->size > 0)
    self->hooks.written (self->hooks.user_data, self->chip, self->message, self->size);
  self->phase = next;
  self->clocks = 0;
  self->size = 0;
}

/* Returns whether a chip acknowledges the byte. */
static gboolean
receive_byte (VcI2c *self)
{
  if (self->phase == VC_I2C_ADDRESS) {
    self->chip = self->hooks.find (self->hooks.user_data, self->byte >> 1);
    return self->chip != NULL && (!(self->byte & 1) || self->chip->class->read != NULL);
  }
  if (self->size == VC_I2C_MAX_MESSAGE)
    return FALSE;
  self->message[self->size++] = self->byte;
  return TRUE;
}

static void
begin_byte (VcI2c *self)
{
  self->clocks = 0;
  if (!self->acknowledged) {
    end_message (self, VC_I2C_IDLE);
    return;
  }
  if (self->phase == VC_I2C_ADDRESS)
    self->phase = self->byte & 1 ? VC_I2C_READ : VC_I2C_WRITE;
  if (self->phase == VC_I2C_READ)
    self->byte = self->chip->class->read (self->chip, self->size++);
}

static void
clock_rises (VcI2c *self)
{
  self->clocks++;
  if (self->clocks == 9)
    self->acknowledged =
        self->phase == VC_I2C_READ ? self->master_holds_sda : self->slave_holds_sda;
  else if (self->phase != VC_I2C_READ)
    self->byte = self->byte << 1 | vc_i2c_get_sda (self);
}

/* A slave changes SDA only while the clock is low. */
static void
clock_falls (VcI2c *self)
{
  if (self->clocks == 9)
    begin_byte (self);

  if (self->phase == VC_I2C_READ)
    self->slave_holds_sda = self->clocks < 8 && !(self->byte & 0x80 >> self->clocks);
  else
    self->slave_holds_sda = self->clocks == 8 && receive_byte (self);
}

void
vc_i2c_hold_scl (VcI2c *self, gboolean low)
{
  if (low == self->master_holds_scl)
    return;
  self->master_holds_scl = low;
  if (self->phase == VC_I2C_IDLE)
    return;
  if (low)
    clock_falls (self);
  else
    clock_rises (self);
}

void
vc_i2c_hold_sda (VcI2c *self, gboolean low)
{
  gboolean before = vc_i2c_get_sda (self);

  self->master_holds_sda = low;
  if (vc_i2c_get_scl (self) && vc_i2c_get_sda (self) != before)
    end_message (self, before ? VC_I2C_ADDRESS : VC_I2C_IDLE);
}
