/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The two wires, and the slave side of the protocol for every chip on them. */
#pragma once

#include "virtual/board/chip.h"

#define VC_I2C_MAX_MESSAGE 512

typedef struct {
  /* The chip that answers to a 7-bit address, or NULL. */
  VcChip *(*find) (gpointer user_data, guint8 address);
  /* A write has ended with a stop or a repeated start. */
  void (*written) (gpointer user_data, VcChip *chip, const guint8 *data, gsize size);
  gpointer user_data;
} VcI2cHooks;

typedef enum {
  VC_I2C_IDLE,
  VC_I2C_ADDRESS,
  VC_I2C_WRITE,
  VC_I2C_READ,
} VcI2cPhase;

/* Zeroed but for `hooks`, it is an idle bus. */
typedef struct {
  VcI2cHooks hooks;
  gboolean master_holds_scl;
  gboolean master_holds_sda;
  gboolean slave_holds_sda;
  VcI2cPhase phase;
  guint clocks; /* rising edges in this byte; the ninth is the acknowledge */
  guint8 byte;
  gboolean acknowledged;
  VcChip *chip;
  gsize size;
  guint8 message[VC_I2C_MAX_MESSAGE];
} VcI2c;

void vc_i2c_hold_scl (VcI2c *self, gboolean low);
void vc_i2c_hold_sda (VcI2c *self, gboolean low);
gboolean vc_i2c_get_scl (const VcI2c *self);
gboolean vc_i2c_get_sda (const VcI2c *self);
