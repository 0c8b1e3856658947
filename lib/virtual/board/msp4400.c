/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* MSP44x8G sound processor (docs/hardware/boards.md, section 7). The encoder hears its SCART 1
 * output: that is the one which Linux mutes. Registers are numbered unit << 8 | address. */
#include "virtual/board/chips.h"

#include <string.h>

enum {
  UNIT_CONTROL = 0x00,
  UNIT_DEMODULATOR = 0x10,
  UNIT_DSP = 0x12,
};

enum {
  REG_STANDARD = 0x1020,
  REG_MODE = 0x1030,
  REG_SCART_VOLUME = 0x1207,
  REG_SCART_SOURCE = 0x120A,
  REG_SCART_PRESCALE = 0x120D,
  REG_FM_PRESCALE = 0x120E,
  REG_SWITCHES = 0x1213,
};

/* As unit << 16 | address. */
enum {
  READ_RESULT = 0x10007E,
  READ_STATUS = 0x100200,
  READ_VERSION = 0x12001E,
  READ_PRODUCT = 0x12001F,
};

enum {
  STANDARD_NONE = 0,
  STANDARD_DETECT = 1,
  MODE_SECOND_IF = 1 << 8,
  STATUS_STEREO = 1 << 6,
  SOURCE_SCART = 2,
  SOURCE_LAST_DEMODULATED = 4,
  DEFAULT_VOLUME = 0x72,
};

enum {
  LATCHED_IN_RESET,
};

static gboolean
msp4400_write (VcChip *chip, const guint8 *data, gsize size)
{
  guint unit = data[0];

  if (size == 3 && unit == UNIT_CONTROL) {
    chip->latched[LATCHED_IN_RESET] = data[1] >> 7;
    if (chip->latched[LATCHED_IN_RESET]) {
      memset (chip->registers, 0, sizeof chip->registers);
      memset (chip->written, 0, sizeof chip->written);
    }
    return TRUE;
  }
  if (size == 3 && (unit == UNIT_DEMODULATOR + 1 || unit == UNIT_DSP + 1)) {
    chip->pointer = (unit - 1) << 16 | data[1] << 8 | data[2];
    return TRUE;
  }
  if (size != 5 || (unit != UNIT_DEMODULATOR && unit != UNIT_DSP) || data[1] != 0)
    return FALSE;
  if (!chip->latched[LATCHED_IN_RESET])
    vc_chip_store (chip, unit << 8 | data[2], data[3] << 8 | data[4]);
  return TRUE;
}

/* The code of the station's sound standard. The mode register settles what a carrier leaves open.
 */
static guint
detect_standard (const VcChip *chip)
{
  static const guint8 at_4500[4] = { 0x02, 0x20, 0x30, STANDARD_NONE };
  guint mode = chip->registers[REG_MODE];

  if (!chip->reception->tv_station || mode & MODE_SECOND_IF)
    return STANDARD_NONE;
  switch (chip->reception->sound_carrier_khz) {
    case 4500:
      return at_4500[mode >> 13 & 3];
    case 5500:
      return 0x03;
    case 6000:
      return 0x0A;
    default:
      return mode & 1 << 12 ? 0x04 : 0x09;
  }
}

static guint
get_standard (const VcChip *chip)
{
  guint standard = chip->registers[REG_STANDARD];

  return standard == STANDARD_DETECT ? detect_standard (chip) : standard;
}

static gboolean
is_demodulating (const VcChip *chip)
{
  return get_standard (chip) != STANDARD_NONE && get_standard (chip) == detect_standard (chip);
}

static guint16
read_register (const VcChip *chip)
{
  switch (chip->pointer) {
    case READ_VERSION:
      return 0x0217;
    case READ_PRODUCT:
      return *(const guint16 *) chip->variant;
    case READ_RESULT:
      return get_standard (chip);
    case READ_STATUS:
      return is_demodulating (chip) ? STATUS_STEREO : 0;
    default:
      if (chip->pointer & 0xFF00)
        return 0;
      return chip->registers[chip->pointer >> 8 | (chip->pointer & 0xFF)];
  }
}

static guint8
msp4400_read (VcChip *chip, guint index)
{
  return read_register (chip) >> (index & 1 ? 0 : 8);
}

const VcChipClass vc_msp4400_class = { "msp4400", NULL, msp4400_write, msp4400_read };

static VcAudioConnector
get_scart_input (const VcChip *chip)
{
  switch (chip->registers[REG_SWITCHES] & 0x0320) {
    case 0x0000:
      return VC_AUDIO_LINE1;
    case 0x0200:
      return VC_AUDIO_RADIO;
    case 0x0300:
      return VC_AUDIO_LINE2;
    default:
      return VC_AUDIO_UNCONNECTED;
  }
}

void
vc_msp4400_get_audio (const VcChip *chip, VcAudioSetup *setup)
{
  const guint16 *reg = chip->registers;
  guint source = reg[REG_SCART_SOURCE] >> 8;
  gint volume = reg[REG_SCART_VOLUME] >> 8;
  gdouble gain = vc_chip_gain_from_db (MIN (volume, 0x7F) - DEFAULT_VOLUME);

  *setup = (VcAudioSetup){ 0 };
  if (volume == 0)
    return;

  if (source == SOURCE_SCART) {
    setup->connector = get_scart_input (chip);
    gain *= (reg[REG_SCART_PRESCALE] >> 8) / (gdouble) 0x19;
  } else if (source <= SOURCE_LAST_DEMODULATED && reg[REG_STANDARD] != STANDARD_NONE) {
    setup->connector = VC_AUDIO_TV;
    setup->garbled = !is_demodulating (chip);
    /* AM sound is that much weaker. */
    gain *= (reg[REG_FM_PRESCALE] >> 8) / (gdouble) (get_standard (chip) == 0x09 ? 0x7C : 0x30);
  }
  setup->gain[0] = setup->gain[1] = gain;
}
