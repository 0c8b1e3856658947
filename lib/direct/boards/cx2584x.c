/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Conexant CX25840 to CX25843: the chip as a whole, and its picture side
 * (docs/hardware/boards.md, section 8). */
#include "direct/boards/cx2584x.h"

#include "chip/registers.h"
#include "direct/firmware-files.h"

enum {
  REG_HOST_CONTROL = 0x000,
  REG_DEVICE_ID = 0x101,
  REG_ADC_CONTROL = 0x102,
  REG_INPUT_PINS = 0x103,
  REG_PIN_ENABLE_1 = 0x115,
  REG_PIN_ENABLE_2 = 0x116,
  REG_FORMAT = 0x400,
  REG_INPUT_MODE = 0x401,
  REG_CHROMA_LOCK = 0x402,
  REG_PAL_M = 0x403,
  REG_OUTPUT_FORMAT = 0x404,
  REG_ANCILLARY_FORMAT = 0x406,
  REG_STATUS = 0x40E,
  REG_BRIGHTNESS = 0x414,
  REG_CONTRAST = 0x415,
  REG_SCALE_X = 0x418,
  REG_SCALE_Y = 0x41C,
  REG_SCALE_FILTER = 0x41E,
  REG_SATURATION = 0x420,
  REG_HUE = 0x422,
  REG_LINE_SERVICES = 0x424,
  REG_SLICER_CONTROL = 0x43C,
  REG_HORIZONTAL_TIMING = 0x470,
  REG_VERTICAL_TIMING = 0x474,
  REG_DECIMATION = 0x478,
  REG_LOW_PASS = 0x47A,
  REG_COMB = 0x47B,
  REG_SUBCARRIER = 0x47C,
  REG_VBI_OFFSET = 0x47F,
  REG_CHROMA_TUNING = 0x49F,
};

enum {
  STATUS_SIGNAL = 0x20,
  FORMAT_AUTOMATIC = 0,
  FORMAT_NTSC = 1,
  LINE_SERVICE_COUNT = 17,
};

typedef struct {
  guint8 left, burst;
  guint8 top, top_656;
  guint16 lines;
  guint8 low_pass, comb;
  guint32 subcarrier;
} Timing;

static const Timing ntsc = { 122, 0x5B, 26, 26, 487, 0x50, 0x66, 556063 };
static const Timing pal_m = { 122, 0x61, 20, 24, 487, 0x50, 0x20, 555452 };
static const Timing pal_60 = { 122, 0x5B, 26, 26, 487, 0x90, 0x20, 688739 };
static const Timing pal = { 132, 0x5D, 36, 40, 580, 0x90, 0x20, 688739 };
static const Timing pal_nc = { 132, 0x5D, 36, 40, 580, 0x90, 0x20, 556453 };
static const Timing secam = { 132, 0x5D, 36, 40, 580, 0x80, 0x00, 672351 };

static const struct {
  guint8 format;
  const Timing *timing;
} norms[] = {
  [CX2341X_NORM_NTSC] = { FORMAT_NTSC, &ntsc },
  [CX2341X_NORM_NTSC_JP] = { 0x2, &ntsc },
  [CX2341X_NORM_NTSC_KR] = { FORMAT_NTSC, &ntsc },
  [CX2341X_NORM_NTSC_443] = { 0x3, &ntsc },
  [CX2341X_NORM_PAL] = { 0x4, &pal },
  [CX2341X_NORM_PAL_I] = { 0x4, &pal },
  [CX2341X_NORM_PAL_DK] = { 0x4, &pal },
  [CX2341X_NORM_PAL_M] = { 0x5, &pal_m },
  [CX2341X_NORM_PAL_N] = { 0x6, &pal },
  [CX2341X_NORM_PAL_NC] = { 0x7, &pal_nc },
  [CX2341X_NORM_PAL_60] = { 0x8, &pal_60 },
  [CX2341X_NORM_SECAM] = { 0xC, &secam },
  [CX2341X_NORM_SECAM_LC] = { 0xC, &secam },
  [CX2341X_NORM_SECAM_BG] = { 0xC, &secam },
  [CX2341X_NORM_SECAM_DK] = { 0xC, &secam },
};

guint8
cx_cx2584x_get (const CxChip *chip, guint16 reg)
{
  guint8 value = 0;

  cx_i2c_transfer (&chip->client, CX_BYTES (reg >> 8, reg & 0xFF), &value, 1);
  return value;
}

void
cx_cx2584x_set (const CxChip *chip, guint16 reg, gsize bytes, guint32 value)
{
  const guint8 data[] = { reg >> 8, reg & 0xFF, value, value >> 8, value >> 16, value >> 24 };

  cx_i2c_write (&chip->client, data, 2 + bytes);
}

void
cx_cx2584x_set_bits (const CxChip *chip, guint16 reg, guint8 mask, guint8 bits)
{
  cx_cx2584x_set (chip, reg, 1, (cx_cx2584x_get (chip, reg) & ~mask) | bits);
}

static void
set (const CxChip *chip, guint16 reg, guint8 value)
{
  cx_cx2584x_set (chip, reg, 1, value);
}

static gboolean
probe (CxChip *chip, GError **error)
{
  chip->capabilities = CX2341X_CAN_CAPTURE_VBI;
  return cx_cx2584x_get (chip, REG_DEVICE_ID) == 0x84 ||
      cx_chip_refuse (chip, "an unknown chip", error);
}

/* The two delay-locked loops need a pause of 10 us in places, which any I2C transfer exceeds. */
static void
start_clocks (const CxChip *chip)
{
  static const guint16 steps[][2] = { { 0x159, 0x23 }, { 0x15A, 0x87 }, { 0x15B, 0x06 },
    { 0x159, 0xE1 }, { 0x15A, 0x86 }, { 0x159, 0xE0 }, { 0x159, 0xE1 }, { 0x15B, 0x10 },
    { 0x15D, 0xE3 }, { 0x15E, 0x86 }, { 0x15F, 0x06 }, { 0x15D, 0xE1 }, { 0x15D, 0xE0 },
    { 0x15D, 0xE1 }, { 0x136, 0x0A }, { 0x13C, 0x01 }, { 0x13C, 0x00 } };

  set (chip, REG_HOST_CONTROL, 0x04);
  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++)
    set (chip, steps[i][0], steps[i][1]);
}

static gboolean
start (CxChip *chip, GError **error)
{
  g_autoptr (GBytes) image =
      cx_firmware_load (chip->client.i2c->bus, CX_SOUND_FIRMWARE_FILE, error);

  if (image == NULL)
    return FALSE;
  cx_cx2584x_run_microcontroller (chip, FALSE);
  start_clocks (chip);
  if (!cx_cx2584x_load_firmware (chip, image, error))
    return FALSE;

  set (chip, REG_PIN_ENABLE_1, 0x8C);
  set (chip, REG_PIN_ENABLE_2, 0x07);
  set (chip, 0x118, 0x02); /* drive strength */
  set (chip, 0x4A5, 0x80); /* reset of the video core */
  set (chip, 0x4A5, 0x00);
  cx_cx2584x_set_bits (chip, REG_INPUT_MODE, 0x18, 0);
  cx_cx2584x_set_bits (chip, 0x4A2, 0x10, 0x10);
  cx_cx2584x_start_sound (chip);
  return TRUE;
}

static void
update_timing (const CxChip *chip)
{
  const Cx2341xNorm norm = chip->state->norm;
  const Timing *timing = norms[norm].timing;

  set (chip, REG_CHROMA_TUNING, norm <= CX2341X_NORM_NTSC_KR ? 0x14 : 0x11);
  cx_cx2584x_set (chip, REG_HORIZONTAL_TIMING, 4,
      timing->left | CX2341X_PICTURE_WIDTH << 12 | timing->burst << 24);
  cx_cx2584x_set (
      chip, REG_VERTICAL_TIMING, 4, timing->top | timing->lines << 12 | timing->top_656 << 24);
  cx_cx2584x_set (chip, REG_DECIMATION, 2, 0x21F);
  set (chip, REG_LOW_PASS, timing->low_pass);
  set (chip, REG_COMB, timing->comb);
  cx_cx2584x_set (chip, REG_SUBCARRIER, 3, timing->subcarrier);
  set (chip, REG_VBI_OFFSET, cx2341x_norm_is_50hz (norm));
}

static void
update_norm (const CxChip *chip, gboolean first)
{
  const Cx2341xNorm norm = chip->state->norm;
  const guint8 format = norms[norm].format;

  /* Going to PAL by way of NTSC, with the luma comb filter off, avoids a ghost picture. */
  if (format >= 0x4 && format < 0x8) {
    cx_cx2584x_set_bits (chip, REG_FORMAT, 0x0F, FORMAT_NTSC);
    cx_cx2584x_set_bits (chip, REG_COMB, 0x06, 0);
  }
  /* Linux leaves an NTSC board detecting the format until another norm has been used. */
  cx_cx2584x_set_bits (
      chip, REG_FORMAT, 0x0F, first && norm == CX2341X_NORM_NTSC ? FORMAT_AUTOMATIC : format);
  cx_cx2584x_set_bits (chip, REG_PAL_M, 0x03, norm == CX2341X_NORM_PAL_M);
  update_timing (chip);
}

/* Three converters: the first takes the picture, the second chroma, the third the sound IF. */
static void
update_pins (const CxChip *chip)
{
  const gboolean is_svideo = chip->state->video->route < CX_CX2584X_COMPOSITE (1);
  const gboolean has_sound_if = chip->state->audio->route == CX_CX2584X_SOUND_IF_IN8;

  set (chip, REG_INPUT_PINS, chip->state->video->route & (has_sound_if ? 0x7F : 0xFF));
  cx_cx2584x_set_bits (chip, REG_INPUT_MODE, 0x06, is_svideo ? 0x02 : 0);
  cx_cx2584x_set_bits (chip, REG_ADC_CONTROL, 0x06, !has_sound_if ? 0 : is_svideo ? 0x06 : 0x02);
}

static void
relock_chroma (const CxChip *chip)
{
  set (chip, REG_CHROMA_LOCK, chip->state->norm >= CX2341X_NORM_SECAM ? 0 : 0x04);
  cx_cx2584x_set_bits (chip, REG_INPUT_MODE, 0x60, 0);
  cx_cx2584x_set_bits (chip, REG_INPUT_MODE, 0x60, 0x60);
}

static void
update_size (const CxChip *chip)
{
  const CxBoardState *state = chip->state;
  const gint lines = norms[state->norm].timing->lines;
  const gint spare_lines = lines - cx2341x_norm_get_height (state->norm);
  const gint filter = (state->width <= 384) + (state->width <= 192) + (state->width <= 96);

  cx_cx2584x_set (chip, REG_SCALE_X, 3, (CX2341X_PICTURE_WIDTH << 20) / state->width - (1 << 20));
  cx_cx2584x_set (
      chip, REG_SCALE_Y, 2, (512 - 512 * lines / (state->height + spare_lines)) & 0x1FFF);
  set (chip, REG_SCALE_FILTER, 0x08 | filter);
}

static void
update_vbi (const CxChip *chip)
{
  static const guint8 codes[] = {
    [CX2341X_VBI_TELETEXT] = 1,
    [CX2341X_VBI_WSS] = 4,
    [CX2341X_VBI_CAPTION] = 6,
    [CX2341X_VBI_VPS] = 9,
  };
  const gboolean is_50hz = cx2341x_norm_is_50hz (chip->state->norm);

  update_timing (chip);
  set (chip, REG_OUTPUT_FORMAT, chip->state->sliced_vbi ? 0x32 : 0x2E);
  if (!chip->state->sliced_vbi)
    return;

  set (chip, REG_ANCILLARY_FORMAT, 0x13);
  for (gint i = 0; i < LINE_SERVICE_COUNT; i++) {
    const gint line = (is_50hz ? 7 : 10) + i;

    set (chip, REG_LINE_SERVICES + i,
        codes[cx_chip_get_sliced_service (chip, 0, line)] << 4 |
            codes[cx_chip_get_sliced_service (chip, 1, line)]);
  }
  set (chip, REG_SLICER_CONTROL, 0x16);
  set (chip, REG_VERTICAL_TIMING, is_50hz ? 0x2A : 0x22);
}

static void
enable_pins (const CxChip *chip, guint8 first, guint8 second, gboolean enabled)
{
  cx_cx2584x_set_bits (chip, REG_PIN_ENABLE_1, first, enabled ? first : 0);
  cx_cx2584x_set_bits (chip, REG_PIN_ENABLE_2, second, enabled ? second : 0);
}

static void
update (CxChip *chip, CxChanges changes)
{
  const CxBoardState *state = chip->state;
  const CxChanges inputs = CX_CHANGE_VIDEO_INPUT | CX_CHANGE_AUDIO_INPUT;

  if (changes & CX_CHANGE_NORM)
    update_norm (chip, changes & CX_CHANGE_FIRST);
  if (changes & inputs)
    update_pins (chip);
  if (changes & (inputs | CX_CHANGES_OF_STATION))
    relock_chroma (chip);
  if (changes & CX_CHANGE_SIZE)
    update_size (chip);
  if (changes & CX_CHANGE_PICTURE) {
    set (chip, REG_BRIGHTNESS, state->brightness - 128);
    set (chip, REG_CONTRAST, 2 * state->contrast);
    cx_cx2584x_set (chip, REG_SATURATION, 2, 0x0101 * 2 * state->saturation);
    set (chip, REG_HUE, state->hue);
  }
  if (changes & CX_CHANGE_VBI)
    update_vbi (chip);
  if (changes & CX_CHANGE_VIDEO_ENABLED)
    enable_pins (chip, 0x0C, 0x04, state->video_enabled);
  if (changes & CX_CHANGE_AUDIO_CLOCKS)
    enable_pins (chip, 0x80, 0x03, TRUE);
  cx_cx2584x_update_sound (chip, changes);
}

static gboolean
has_signal (CxChip *chip)
{
  return (cx_cx2584x_get (chip, REG_STATUS) & STATUS_SIGNAL) != 0;
}

const CxChipDriver cx_cx2584x_driver = {
  .name = "CX2584x digitiser",
  .address = 0x44,
  .probe = probe,
  .start = start,
  .update = update,
  .has_signal = has_signal,
};
