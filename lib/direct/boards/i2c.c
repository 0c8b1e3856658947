/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One algorithm serves every board. It has the pace of Linux's timed algorithm, and the read-backs,
 * retries and bus recovery of its polled one (docs/hardware/boards.md, section 3). */
#include "direct/boards/i2c.h"

#include "chip/registers.h"

#include <string.h>

#define HALF_PERIOD (10 * CX_USEC)
#define STRETCH_POLL (100 * CX_USEC)
#define STRETCH_LIMIT (2 * CX_SECOND)

enum {
  ATTEMPTS = 8,
  PROBE_ATTEMPTS = 3,
  RECOVERY_PULSES = 16,
};

typedef struct {
  guint8 address;
  const guint8 *out;
  gsize out_size;
  guint8 *in;
  gsize in_size;
  gboolean ignore_nak;
} Message;

static void
drive (CxI2c *self, guint32 line, gboolean high)
{
  cx_bus_write (self->bus, line, high ? ~1u : ~0u);
}

static gboolean
sense (CxI2c *self, guint32 line)
{
  return cx_bus_read (self->bus, line) & 1;
}

/* A slave may hold the clock down until it is ready. */
static void
raise_clock (CxI2c *self)
{
  drive (self, CX_REG_I2C_DRIVE_SCL, TRUE);
  for (gint64 waited = 0; !self->stalled && !sense (self, CX_REG_I2C_SENSE_SCL);
       waited += STRETCH_POLL) {
    self->stalled = waited >= STRETCH_LIMIT;
    cx_bus_delay (self->bus, STRETCH_POLL);
  }
  cx_bus_delay (self->bus, HALF_PERIOD);
}

static void
set_data (CxI2c *self, gboolean high)
{
  self->sda = high;
  drive (self, CX_REG_I2C_DRIVE_SDA, high);
}

/* One clock period, from high to high. */
static void
clock_bit (CxI2c *self, gboolean bit)
{
  drive (self, CX_REG_I2C_DRIVE_SCL, FALSE);
  if (bit != self->sda) {
    /* The read lets the clock's edge arrive before the data's. */
    sense (self, CX_REG_I2C_SENSE_SCL);
    set_data (self, bit);
  }
  cx_bus_delay (self->bus, HALF_PERIOD);
  raise_clock (self);
}

static gboolean
receive_bit (CxI2c *self)
{
  clock_bit (self, TRUE);
  return sense (self, CX_REG_I2C_SENSE_SDA);
}

static void
send_start (CxI2c *self)
{
  set_data (self, FALSE);
  cx_bus_delay (self->bus, HALF_PERIOD);
}

static void
send_stop (CxI2c *self)
{
  clock_bit (self, FALSE);
  set_data (self, TRUE);
  cx_bus_delay (self->bus, HALF_PERIOD);
}

/* TRUE if it was acknowledged. */
static gboolean
send_byte (CxI2c *self, guint8 byte)
{
  for (gint bit = 7; bit >= 0; bit--)
    clock_bit (self, byte >> bit & 1);
  return !receive_bit (self);
}

static guint8
receive_byte (CxI2c *self, gboolean last)
{
  guint8 byte = 0;

  for (gint bit = 0; bit < 8; bit++)
    byte = byte << 1 | receive_bit (self);
  clock_bit (self, last);
  return byte;
}

/* A slave that is still sending holds SDA low; clocking it on makes it let go. */
static gboolean
free_bus (CxI2c *self)
{
  if (sense (self, CX_REG_I2C_SENSE_SDA))
    return TRUE;
  for (gint pulse = 0; pulse < RECOVERY_PULSES; pulse++) {
    if (receive_bit (self))
      return TRUE;
  }
  return FALSE;
}

static gboolean
exchange (CxI2c *self, const Message *message)
{
  if (message->out_size > 0 || message->in_size == 0) {
    send_start (self);
    if (!send_byte (self, message->address << 1) && !message->ignore_nak)
      return FALSE;
    for (gsize i = 0; i < message->out_size; i++) {
      if (!send_byte (self, message->out[i]) && !message->ignore_nak)
        return FALSE;
    }
    if (message->in_size == 0)
      return TRUE;
    clock_bit (self, TRUE);
  }

  send_start (self);
  if (!send_byte (self, message->address << 1 | 1))
    return FALSE;
  for (gsize i = 0; i < message->in_size; i++)
    message->in[i] = receive_byte (self, i + 1 == message->in_size);
  return TRUE;
}

/* TRUE once acknowledged. A jammed bus sets the error. */
static gboolean
deliver (CxI2c *self, const Message *message, gint attempts)
{
  while (self->error == NULL && attempts-- > 0) {
    gboolean done = FALSE;

    self->stalled = FALSE;
    const gboolean is_free = free_bus (self);
    if (is_free) {
      done = exchange (self, message);
      send_stop (self);
    }
    if (!is_free || self->stalled) {
      g_set_error (&self->error, CX2341X_ERROR, CX2341X_ERROR_IO,
          "A chip holds the %s line of the card's I2C bus low. Switch the computer off and on "
          "again.",
          self->stalled ? "clock" : "data");
    } else if (done) {
      return TRUE;
    }
  }
  return FALSE;
}

static void
report_silence (const CxI2cClient *client)
{
  CxI2c *self = client->i2c;

  if (self->error != NULL)
    return;
  if (cx_bus_read (self->bus, CX_REG_DMA_STATUS) == G_MAXUINT32) {
    g_set_error_literal (&self->error, CX2341X_ERROR, CX2341X_ERROR_GONE,
        "The card has vanished from the bus. Check that it is seated firmly.");
  } else {
    g_set_error (&self->error, CX2341X_ERROR, CX2341X_ERROR_IO,
        "The card's %s does not answer at I2C address 0x%02x. Switch the computer off and on "
        "again; if that does not help, the card is faulty.",
        client->name, client->address);
  }
}

void
cx_i2c_init (CxI2c *self, CxBus *bus)
{
  *self = (CxI2c){ .bus = bus };
  raise_clock (self);
  set_data (self, TRUE);
  cx_bus_delay (bus, HALF_PERIOD);
}

gboolean
cx_i2c_check (CxI2c *self, GError **error)
{
  if (self->error == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->error));
  return FALSE;
}

gboolean
cx_i2c_answers (const CxI2cClient *client)
{
  return deliver (client->i2c, &(Message){ .address = client->address }, PROBE_ATTEMPTS);
}

void
cx_i2c_transfer (
    const CxI2cClient *client, const guint8 *out, gsize out_size, guint8 *in, gsize in_size)
{
  const Message message = { client->address, out, out_size, in, in_size, FALSE };

  if (deliver (client->i2c, &message, ATTEMPTS))
    return;
  report_silence (client);
  if (in_size > 0)
    memset (in, 0, in_size);
}

void
cx_i2c_write (const CxI2cClient *client, const guint8 *data, gsize size)
{
  cx_i2c_transfer (client, data, size, NULL, 0);
}

void
cx_i2c_write_unacknowledged (const CxI2cClient *client, const guint8 *data, gsize size)
{
  deliver (client->i2c, &(Message){ client->address, data, size, .ignore_nak = TRUE }, 1);
}

guint8
cx_i2c_get (const CxI2cClient *client, guint8 reg)
{
  guint8 value = 0;

  cx_i2c_transfer (client, &reg, 1, &value, 1);
  return value;
}

void
cx_i2c_set (const CxI2cClient *client, guint8 reg, guint8 value)
{
  cx_i2c_write (client, CX_BYTES (reg, value));
}

void
cx_i2c_set_runs (const CxI2cClient *client, const CxRegisterRun *runs)
{
  for (const CxRegisterRun *run = runs; run->count > 0; run++) {
    for (gsize i = 0; i < run->count; i++)
      cx_i2c_set (client, run->first + i, run->values[i]);
  }
}
