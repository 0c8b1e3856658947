/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The I2C master, which toggles the two lines through registers. Not thread-safe.
 *
 * Errors stick: after a transfer has failed, later ones do nothing and read zeros until the error
 * is taken. A chip driver can therefore state its register sequence without checking each step. */
#pragma once

#include "bus/bus.h"

typedef struct {
  CxBus *bus;
  gboolean sda;     /* as we drive it */
  gboolean stalled; /* SCL stayed low during this attempt */
  GError *error;
} CxI2c;

typedef struct {
  CxI2c *i2c;
  guint8 address; /* 7 bits */
  const gchar *name;
} CxI2cClient;

/* The arguments `data, size` for a list of bytes. */
#define CX_BYTES(...) (const guint8[]){ __VA_ARGS__ }, sizeof ((const guint8[]){ __VA_ARGS__ })

/* Releases both lines, and any chip that an earlier owner left in mid-transfer. */
void cx_i2c_init (CxI2c *self, CxBus *bus);
/* FALSE, with the first error since the last call, if there was one. */
gboolean cx_i2c_check (CxI2c *self, GError **error);

/* TRUE if a chip acknowledges the address. Silence is no error. */
gboolean cx_i2c_answers (const CxI2cClient *client);

/* Writes `out`, then reads `in` after a repeated start. Either may be empty. */
void cx_i2c_transfer (
    const CxI2cClient *client, const guint8 *out, gsize out_size, guint8 *in, gsize in_size);
void cx_i2c_write (const CxI2cClient *client, const guint8 *data, gsize size);
/* For a write that the chip may carry out without acknowledging it. */
void cx_i2c_write_unacknowledged (const CxI2cClient *client, const guint8 *data, gsize size);

/* For chips with 8-bit registers at 8-bit addresses. */
guint8 cx_i2c_get (const CxI2cClient *client, guint8 reg);
void cx_i2c_set (const CxI2cClient *client, guint8 reg, guint8 value);

/* Values for consecutive registers. A table of runs ends with an empty one. */
typedef struct {
  guint8 first;
  const guint8 *values;
  gsize count;
} CxRegisterRun;

#define CX_RUN(first, ...) \
  { \
    first, CX_BYTES (__VA_ARGS__) \
  }

void cx_i2c_set_runs (const CxI2cClient *client, const CxRegisterRun *runs);
