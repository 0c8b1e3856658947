/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Philips TDA9887 IF demodulator, part of many tuners (docs/hardware/boards.md, section 10). */
#pragma once

#include "direct/boards/chip.h"

#define CX_TDA9887_ADDRESS 0x43

/* The tuner uses these two outputs to switch its filters. */
typedef enum {
  CX_TDA9887_PORT_1 = 0x40,
  CX_TDA9887_PORT_2 = 0x80,
} CxTda9887Ports;

/* `takeover` moves the point at which the tuner's gain control starts, in dB. */
void cx_tda9887_set (
    const CxI2cClient *client, const CxBoardState *state, CxTda9887Ports active, gint takeover);
