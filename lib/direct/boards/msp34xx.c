/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Micronas MSP34xxG and MSP44xxG sound processors (docs/hardware/boards.md, section 7). */
#include "direct/boards/chip.h"

/* The high byte selects the demodulator or the DSP. */
enum {
  REG_STANDARD = 0x100020,
  REG_STEREO_THRESHOLD = 0x100022,
  REG_MODE = 0x100030,
  REG_I2S_CONFIG = 0x100040,
  REG_DETECTED = 0x10007E,
  REG_SPEAKER_VOLUME = 0x120000,
  REG_HEADPHONE_VOLUME = 0x120006,
  REG_SCART1_VOLUME = 0x120007,
  REG_SPEAKER_SOURCE = 0x120008,
  REG_PEAK_SOURCE = 0x12000C,
  REG_SCART_PRESCALE = 0x12000D,
  REG_FM_PRESCALE = 0x12000E,
  REG_NICAM_PRESCALE = 0x120010,
  REG_SWITCHES = 0x120013,
  REG_REVISION = 0x12001E,
  REG_PRODUCT = 0x12001F,
  REG_SCART2_VOLUME = 0x120040,
  REG_SCART2_SOURCE = 0x120041,
};

enum {
  STANDARD_DETECT = 0x01,
  STANDARD_L_NICAM = 0x09,
  STANDARD_BTSC = 0x20,
  STILL_DETECTING = 0x07FF,
  DETECTION_POLLS = 10,
  REVISION_G = 7,
};

#define DETECTION_INTERVAL (100 * CX_MSEC)

typedef struct {
  CxChip chip;
  gboolean has_nicam;
  gboolean has_headphones;
  gboolean has_scart2;
  gboolean has_i2s_config;
  gboolean only_btsc;
} Msp;

static void
set (const Msp *self, guint32 reg, guint16 value)
{
  cx_i2c_write (
      &self->chip.client, CX_BYTES (reg >> 16, reg >> 8 & 0xFF, reg & 0xFF, value >> 8, value));
}

static guint16
get (const Msp *self, guint32 reg)
{
  guint8 value[2];

  cx_i2c_transfer (
      &self->chip.client, CX_BYTES ((reg >> 16) + 1, reg >> 8 & 0xFF, reg & 0xFF), value, 2);
  return value[0] << 8 | value[1];
}

/* Returns the revision word, whose reading shows that the chip is back. */
static guint16
reset (const Msp *self)
{
  cx_i2c_write_unacknowledged (&self->chip.client, CX_BYTES (0x00, 0x80, 0x00));
  cx_i2c_write_unacknowledged (&self->chip.client, CX_BYTES (0x00, 0x00, 0x00));
  return get (self, REG_REVISION);
}

static gboolean
probe (CxChip *chip, GError **error)
{
  Msp *self = (Msp *) chip;
  const guint16 revision = reset (self);
  const gint family = (revision >> 4 & 0x0F) + 3;
  const gint product = get (self, REG_PRODUCT) >> 8;

  /* Earlier revisions leave the choice of carriers and filters to the driver. */
  if ((revision & 0x0F) < REVISION_G) {
    g_autofree gchar *found =
        g_strdup_printf ("an MSP%d4%02d%c", family, product, '@' + (revision & 0x0F));
    return cx_chip_refuse (chip, found, error);
  }
  self->has_nicam = product / 10 == 1 || product / 10 == 5;
  self->has_headphones = product % 10 < 5;
  self->has_scart2 = family >= 4 || product % 10 < 5;
  self->has_i2s_config = product % 10 < 7;
  self->only_btsc = family == 3 && product / 10 == 3;
  return TRUE;
}

/* Tells apart the standards that share a carrier frequency. */
static guint16
get_mode (const CxBoardState *state)
{
  if (state->radio || state->norm == CX2341X_NORM_NTSC_KR)
    return 0x0001;
  if (state->norm == CX2341X_NORM_NTSC_JP)
    return 0x4001;
  if (state->norm == CX2341X_NORM_SECAM)
    return 0x6001;
  return cx_norm_is_system_mn (state->norm) ? 0x2001 : 0x7001;
}

static void
update_sources (const Msp *self)
{
  const guint16 source = self->chip.state->audio->route == CX_MSP_SOUND_IF ? 0x0320 : 0x0220;

  for (guint32 reg = REG_SPEAKER_SOURCE; reg <= REG_PEAK_SOURCE; reg++)
    set (self, reg, source);
  if (self->has_scart2)
    set (self, REG_SCART2_SOURCE, source);
}

static void
update_switches (const Msp *self)
{
  static const guint16 switches[] = {
    [CX_MSP_SOUND_IF] = 0x0C00,
    [CX_MSP_SCART1] = 0x0C00,
    [CX_MSP_SCART2] = 0x0E00,
    [CX_MSP_SCART3] = 0x0F00,
    [CX_MSP_MONO] = 0x0D00,
  };

  set (self, REG_SWITCHES, switches[self->chip.state->audio->route]);
}

/* The encoder listens to the SCART outputs, so only those are muted. */
static void
update_volume (const Msp *self)
{
  const CxBoardState *state = self->chip.state;
  const guint16 level = state->volume * 0x7F / 0xFFFF << 8;
  const guint16 scart_level = (state->mute ? 0 : level) | 1;

  set (self, REG_SPEAKER_VOLUME, level);
  set (self, REG_SCART1_VOLUME, scart_level);
  if (self->has_scart2)
    set (self, REG_SCART2_VOLUME, scart_level);
  if (self->has_headphones)
    set (self, REG_HEADPHONE_VOLUME, level);
}

/* Leaves the outputs silent. */
static void
restart (const Msp *self)
{
  reset (self);
  if (self->has_i2s_config)
    set (self, REG_I2S_CONFIG, 0);
  set (self, REG_MODE, get_mode (self->chip.state));
  set (self, REG_SCART_PRESCALE, 0x1900);
  set (self, REG_FM_PRESCALE, 0x3000);
  if (self->has_nicam)
    set (self, REG_NICAM_PRESCALE, 0x5A00);
  set (self, REG_STEREO_THRESHOLD, 0x190);
}

static void
detect_standard (const Msp *self)
{
  guint16 standard = STILL_DETECTING;

  if (self->only_btsc) {
    set (self, REG_STANDARD, STANDARD_BTSC);
    return;
  }
  set (self, REG_STANDARD, STANDARD_DETECT);
  for (gint poll = 0; poll < DETECTION_POLLS && standard >= STILL_DETECTING; poll++) {
    cx_bus_delay (self->chip.client.i2c->bus, DETECTION_INTERVAL);
    standard = get (self, REG_DETECTED);
  }
  if (standard == STANDARD_L_NICAM)
    set (self, REG_FM_PRESCALE, 0x7C00);
}

static void
update (CxChip *chip, CxChanges changes)
{
  const Msp *self = (Msp *) chip;
  const gboolean demodulates = chip->state->audio->route == CX_MSP_SOUND_IF;

  if (changes & (CX_CHANGE_AUDIO_INPUT | (demodulates ? CX_CHANGES_OF_STATION : 0))) {
    if (demodulates || changes & CX_CHANGE_FIRST)
      restart (self);
    update_sources (self);
    if (demodulates)
      detect_standard (self);
    update_volume (self);
    update_switches (self);
  } else if (changes & CX_CHANGE_VOLUME) {
    update_volume (self);
  }
}

const CxChipDriver cx_msp34xx_driver = {
  .name = "MSP34xxG sound processor",
  .address = 0x40,
  .size = sizeof (Msp),
  .probe = probe,
  .update = update,
};
