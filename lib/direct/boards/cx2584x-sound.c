/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound side of the CX2584x, and the firmware of its microcontroller. */
#include "direct/boards/cx2584x.h"

#include <string.h>

enum {
  REG_HOST_CONTROL = 0x000,
  REG_PLL_DIVIDERS = 0x108,
  REG_PLL_FRACTION = 0x110,
  REG_MASTER_CLOCK = 0x127,
  REG_LOAD_ADDRESS_LOW = 0x800,
  REG_LOAD_ADDRESS_HIGH = 0x801,
  REG_LOAD_DATA = 0x802,
  REG_LOAD_CONTROL = 0x803,
  REG_STANDARD = 0x808,
  REG_LANGUAGE = 0x809,
  REG_CARRIER_6_5 = 0x80B,
  REG_SOFT_RESET = 0x810,
  REG_PATH = 0x8D0,
  REG_PATH_MUTE = 0x8D3,
  REG_VOLUME = 0x8D4,
  REG_BALANCE = 0x8D5,
  REG_BASS = 0x8D9,
  REG_TREBLE = 0x8DB,
  REG_INPUT_RATIO = 0x8F8,
};

enum {
  NO_AUTO_INCREMENT = 0x20,
  MICROCONTROLLER_RUNS = 0x10,
  LOAD_CHUNK = 46,
  TONE_FLAT = 24,
  /* In half decibels of attenuation */
  VOLUME_UNITY = 36,
  VOLUME_SILENT = 228,
};

typedef struct {
  guint32 dividers, fraction;
  guint8 master_clock;
  guint32 input_ratio, output_ratio;
} Clock;

/* For 32, 44.1 and 48 kHz */
static const Clock demodulator_clocks[] = {
  { 0x1006040F, 0x01BB39EE, 0x50, 0, 0x0801F77F },
  { 0x1009040F, 0x00EC6BD6, 0x50, 0, 0x08016D59 },
  { 0x100A040F, 0x0098D6E5, 0x50, 0, 0x08014FAA },
};
static const Clock serial_clocks[] = {
  { 0x1E08040F, 0x012A0869, 0x54, 0x08010000, 0x08020000 },
  { 0x1809040F, 0x00EC6BD6, 0x50, 0x080160CD, 0x08017385 },
  { 0x180A040F, 0x0098D6E5, 0x50, 0x08018000, 0x08015555 },
};

void
cx_cx2584x_run_microcontroller (const CxChip *chip, gboolean running)
{
  cx_cx2584x_set_bits (
      chip, REG_LOAD_CONTROL, MICROCONTROLLER_RUNS, running ? MICROCONTROLLER_RUNS : 0);
}

gboolean
cx_cx2584x_load_firmware (const CxChip *chip, GBytes *image, GError **error)
{
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (image, &size);
  guint8 message[2 + LOAD_CHUNK] = { REG_LOAD_DATA >> 8, REG_LOAD_DATA & 0xFF };

  cx_cx2584x_set (chip, REG_LOAD_ADDRESS_LOW, 1, 0);
  cx_cx2584x_set (chip, REG_LOAD_ADDRESS_HIGH, 1, 0);
  cx_cx2584x_set (chip, REG_LOAD_CONTROL, 1, 0x0B);
  cx_cx2584x_set (chip, REG_HOST_CONTROL, 1, NO_AUTO_INCREMENT);
  for (gsize at = 0; at < size; at += LOAD_CHUNK) {
    const gsize count = MIN (LOAD_CHUNK, size - at);

    memcpy (message + 2, data + at, count);
    cx_i2c_write (&chip->client, message, 2 + count);
  }
  cx_cx2584x_set (chip, REG_HOST_CONTROL, 1, 0);
  cx_cx2584x_set (chip, REG_LOAD_CONTROL, 1, 0x03);

  gsize received = cx_cx2584x_get (chip, REG_LOAD_ADDRESS_HIGH) << 8;
  received |= cx_cx2584x_get (chip, REG_LOAD_ADDRESS_LOW);
  if (received != size) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
        "The card's sound decoder took %zu of the %zu bytes of its firmware. Try again; if it "
        "recurs, switch the computer off and on.",
        received, size);
  }
  return received == size;
}

void
cx_cx2584x_start_sound (const CxChip *chip)
{
  cx_cx2584x_set (chip, REG_PATH_MUTE, 1, 0x1F);
  cx_cx2584x_set (chip, 0x8E3, 1, 0x03); /* the second path is muted */
  cx_cx2584x_set (chip, 0x914, 1, 0xA0); /* serial input and output formats */
  cx_cx2584x_set (chip, 0x918, 2, 0x01A0);
  cx_cx2584x_set (chip, REG_LANGUAGE, 1, 0x04);
  cx_cx2584x_set (chip, 0x8CF, 1, 0x0F); /* AC97 is muted */
  cx_cx2584x_set (chip, REG_BALANCE, 1, 0);
  cx_cx2584x_set_bits (chip, REG_BASS, 0x3F, TONE_FLAT);
  cx_cx2584x_set_bits (chip, REG_TREBLE, 0x3F, TONE_FLAT);
}

static void
hold_in_reset (const CxChip *chip, gboolean held)
{
  cx_cx2584x_set_bits (chip, REG_SOFT_RESET, 0x01, held);
}

/* On the demodulator's path, the microcontroller lifts the mute once it has found the sound. */
static void
update_path (const CxChip *chip, gboolean new_input)
{
  static const guint16 output_ratios[] = { 0x900, 0x904, 0x90C };
  const gboolean demodulates = chip->state->audio->route != CX_CX2584X_SERIAL;
  const gint rate = (chip->state->audio_rate >= 44100) + (chip->state->audio_rate >= 48000);
  const Clock *clock = demodulates ? &demodulator_clocks[rate] : &serial_clocks[rate];

  hold_in_reset (chip, TRUE);
  if (new_input || demodulates) {
    cx_cx2584x_run_microcontroller (chip, FALSE);
    cx_cx2584x_set (chip, REG_PATH_MUTE, 1, 0x1F);
  }
  if (new_input)
    cx_cx2584x_set (chip, REG_PATH, 4, demodulates ? 0x1F063870 : 0x01011012);

  cx_cx2584x_set (chip, REG_PLL_DIVIDERS, 4, clock->dividers);
  cx_cx2584x_set (chip, REG_PLL_FRACTION, 4, clock->fraction);
  cx_cx2584x_set (chip, REG_MASTER_CLOCK, 1, clock->master_clock);
  if (!demodulates)
    cx_cx2584x_set (chip, REG_INPUT_RATIO, 4, clock->input_ratio);
  for (gsize i = 0; i < G_N_ELEMENTS (output_ratios); i++)
    cx_cx2584x_set (chip, output_ratios[i], 4, clock->output_ratio);

  if (demodulates)
    cx_cx2584x_run_microcontroller (chip, TRUE);
  hold_in_reset (chip, FALSE);
}

static guint8
get_standard (const CxChip *chip)
{
  const Cx2341xNorm norm = chip->state->norm;
  const guint tuner = chip->eeprom->tuner;
  /* Behind TCL's NTSC tuners the microcontroller's own detection is unreliable. */
  const gboolean forced = tuner == 85 || tuner == 99 || tuner == 112;

  if (chip->state->radio)
    return 0xF9;
  if (cx2341x_norm_is_50hz (norm) && !cx_norm_is_system_mn (norm))
    return 0xFF;
  if (norm == CX2341X_NORM_NTSC_JP)
    return forced ? 0x2F : 0xF7;
  if (norm == CX2341X_NORM_NTSC_KR)
    return forced ? 0x3F : 0xF8;
  return forced ? 0x1F : 0xF6;
}

/* Whether a carrier at 6.5 MHz is system D/K, system L, or to be detected. */
static guint8
get_carrier_meaning (const CxBoardState *state)
{
  if (state->radio)
    return 0x00;
  if (state->norm == CX2341X_NORM_SECAM || state->norm == CX2341X_NORM_SECAM_LC)
    return 0x08;
  return state->norm == CX2341X_NORM_SECAM_BG ? 0x10 : 0x00;
}

static guint8
get_attenuation (const CxBoardState *state)
{
  const gint decibels = state->volume / 512 - CX2341X_UNITY_VOLUME / 512;

  return state->mute ? VOLUME_SILENT : MIN (VOLUME_UNITY - 2 * decibels, VOLUME_SILENT);
}

void
cx_cx2584x_update_sound (const CxChip *chip, CxChanges changes)
{
  if (changes & (CX_CHANGE_AUDIO_INPUT | CX_CHANGE_AUDIO_RATE))
    update_path (chip, changes & CX_CHANGE_AUDIO_INPUT);
  if (changes & (CX_CHANGE_AUDIO_INPUT | CX_CHANGES_OF_STATION)) {
    hold_in_reset (chip, TRUE);
    cx_cx2584x_set (chip, REG_STANDARD, 1, get_standard (chip));
    cx_cx2584x_set (chip, REG_CARRIER_6_5, 1, get_carrier_meaning (chip->state));
    hold_in_reset (chip, FALSE);
  }
  if (changes & CX_CHANGE_VOLUME)
    cx_cx2584x_set (chip, REG_VOLUME, 1, get_attenuation (chip->state));
}
