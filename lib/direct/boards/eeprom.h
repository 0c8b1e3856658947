/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hauppauge's description of a board (docs/hardware/boards.md, section 2). */
#pragma once

#include <cx2341x/norm.h>

#define CX_EEPROM_ADDRESS 0x50
#define CX_EEPROM_SIZE 256

typedef struct {
  guint32 model;
  guint tuner; /* Hauppauge's id of the TV tuner; 0 if none is named */
  Cx2341xNorm norm;
  gboolean has_radio;
} CxEeprom;

/* FALSE if the image is damaged or names no model. */
gboolean cx_eeprom_parse (const guint8 image[CX_EEPROM_SIZE], CxEeprom *eeprom);
