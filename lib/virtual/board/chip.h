/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all I2C chips have in common: a register file behind whole messages. */
#pragma once

#include "virtual/board/board.h"

/* What reaches the chips from outside, for their status registers. */
typedef struct {
  gboolean video;   /* on the digitiser's selected pin */
  gboolean is_50hz; /* of that video */
  gboolean tv_station;
  gboolean fm_station;
  gint sound_carrier_khz; /* of the TV station, above its picture carrier */
  VcLineData lines;
} VcReception;

typedef struct VcChip VcChip;

typedef struct {
  const gchar *name;
  /* Optional: sets the registers that are not 0 at power-on. */
  void (*power_on) (VcChip *chip);
  /* One message of at least a byte. FALSE if the chip cannot make sense of it. */
  gboolean (*write) (VcChip *chip, const guint8 *data, gsize size);
  /* Byte `index` of a read message. NULL for a write-only chip. */
  guint8 (*read) (VcChip *chip, guint index);
} VcChipClass;

#define VC_CHIP_REGISTERS 0x1300

struct VcChip {
  const VcChipClass *class;
  gconstpointer variant; /* of the type that the class names */
  const VcReception *reception;
  guint8 address;
  guint pointer;    /* the register that the next byte is for */
  guint latched[4]; /* internal state that no register shows */
  guint16 registers[VC_CHIP_REGISTERS];
  guint8 written[VC_CHIP_REGISTERS];
};

void vc_chip_store (VcChip *chip, guint index, guint16 value);
/* `count` 8-bit registers as one number, low byte first. */
guint32 vc_chip_get_number (const VcChip *chip, guint first, guint count);
/* Whether the host has written all of `count` registers. */
gboolean vc_chip_has_written (const VcChip *chip, const guint16 *indices, gsize count);
void vc_chip_dump (const VcChip *chip, GString *text);

/* The wire format of most chips: a register number, then values for it and those after it. */
gboolean vc_chip_write_bytes (
    VcChip *chip, const guint8 *data, gsize size, void (*store) (VcChip *, guint, guint16));
/* The register that such a chip reads next. */
guint vc_chip_next_byte (VcChip *chip);

/* The audio sample rate that a clock stands for: a standard one if it is close, 0 if it is wild. */
gint vc_chip_round_rate (gdouble rate);
gboolean vc_chip_is_near (gdouble value, gdouble target, gdouble fraction);
gdouble vc_chip_gain_from_db (gdouble db);
