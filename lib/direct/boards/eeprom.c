/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/boards/eeprom.h"

enum {
  HEADER_SHORT = 0x70,
  HEADER_END = 0x78,
  HEADER_LONG = 0x84,
};

enum {
  TAG_COMBINED = 0x00,
  TAG_MODEL = 0x06,
  TAG_TUNER = 0x0A,
  TAG_RADIO = 0x0E,
};

enum {
  STANDARDS_PAL = 1 << 2 | 1 << 4 | 1 << 6,
  STANDARDS_NTSC = 1 << 3,
  STANDARDS_SECAM = 1 << 5,
};

static void
set_tuner (CxEeprom *eeprom, guint8 standards, guint8 id)
{
  /* These receive FM, whatever the radio packet says. */
  static const guint8 fm_tuners[] = { 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 30, 31, 33, 38, 42,
    44, 46, 47, 49, 52, 54, 57, 58, 59, 60, 61, 68, 78, 89, 92, 105 };

  eeprom->tuner = id;
  for (gsize i = 0; i < G_N_ELEMENTS (fm_tuners); i++)
    eeprom->has_radio |= fm_tuners[i] == id;

  if (standards & STANDARDS_PAL)
    eeprom->norm = CX2341X_NORM_PAL;
  else if ((standards & (STANDARDS_NTSC | STANDARDS_SECAM)) == STANDARDS_SECAM)
    eeprom->norm = CX2341X_NORM_SECAM;
}

static void
parse_packet (const guint8 *body, gsize size, CxEeprom *eeprom)
{
  if (size >= 10 && body[0] == TAG_COMBINED) {
    set_tuner (eeprom, body[5], body[6]);
    eeprom->model = body[8] | body[9] << 8;
    eeprom->has_radio |= body[size - 1] != 0;
  } else if (size >= 5 && body[0] == TAG_MODEL) {
    eeprom->model = body[1] | body[2] << 8 | body[3] << 16 | (guint32) body[4] << 24;
  } else if (size >= 3 && body[0] == TAG_TUNER) {
    if (eeprom->tuner == 0)
      set_tuner (eeprom, body[1], body[2]);
    else
      eeprom->has_radio |= body[1] == 0;
  } else if (size >= 2 && body[0] == TAG_RADIO) {
    eeprom->has_radio |= body[1] != 0;
  }
}

gboolean
cx_eeprom_parse (const guint8 image[CX_EEPROM_SIZE], CxEeprom *eeprom)
{
  *eeprom = (CxEeprom){ .norm = CX2341X_NORM_NTSC };

  for (gsize at = 0; at < CX_EEPROM_SIZE;) {
    const guint8 header = image[at++];
    gsize size = header & 7;

    if ((header & ~7) == HEADER_END)
      return eeprom->model != 0;
    if (header == HEADER_LONG && at + 2 <= CX_EEPROM_SIZE) {
      size = image[at] | image[at + 1] << 8;
      at += 2;
    } else if ((header & ~7) != HEADER_SHORT) {
      break;
    }
    if (size > CX_EEPROM_SIZE - at)
      break;
    parse_packet (image + at, size, eeprom);
    at += size;
  }
  return FALSE;
}
