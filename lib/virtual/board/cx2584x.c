/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CX2584x video and sound decoder (docs/hardware/boards.md, section 8). */
#include "virtual/board/chips.h"

#include <string.h>

enum {
  REG_HOST = 0x000,
  REG_PART = 0x100,
  REG_FAMILY = 0x101,
  REG_ADC = 0x102,
  REG_PINS = 0x103,
  REG_AUDIO_PLL_INTEGER = 0x10A,
  REG_AUDIO_PLL_FRACTION = 0x110,
  REG_OUTPUTS_1 = 0x115,
  REG_OUTPUTS_2 = 0x116,
  REG_AUDIO_CLOCK_DIVIDER = 0x127,
  REG_FORMAT = 0x400,
  REG_INPUT_MODE = 0x401,
  REG_VBI_MODE = 0x404,
  REG_STATUS_FORMAT = 0x40D,
  REG_STATUS_SIGNAL = 0x40E,
  REG_BRIGHTNESS = 0x414,
  REG_CONTRAST = 0x415,
  REG_X_SCALE = 0x418,
  REG_Y_SCALE = 0x41C,
  REG_SATURATION = 0x420,
  REG_HUE = 0x422,
  REG_VBI_LINES = 0x424,
  REG_ACTIVE_WIDTH = 0x471,
  REG_ACTIVE_LINES = 0x475,
  REG_SUBCARRIER = 0x47C,
  REG_DOWNLOAD_ADDRESS = 0x800,
  REG_DOWNLOAD_DATA = 0x802,
  REG_DOWNLOAD_CONTROL = 0x803,
  REG_STATUS_SOUND = 0x804,
  REG_STATUS_SOUND_STANDARD = 0x805,
  REG_SOUND_STANDARD = 0x808,
  REG_SOUND_RESET = 0x810,
  REG_PATH = 0x8D0,
  REG_PATH_MUTE = 0x8D3,
  REG_VOLUME = 0x8D4,
  REG_BALANCE = 0x8D5,
  REG_RATE_CONVERTER = 0x900,
  REGISTERS = 0x1000,
};

enum {
  HOST_NO_INCREMENT = 1 << 5,
  ADC_SECOND_ON_IN7_IN8 = 1 << 1,
  VBI_MODE_RAW = 0x2E,
  VBI_MODE_SLICED = 0x32,
  DOWNLOAD_ENABLE = 1 << 3,
  MICROCONTROLLER_RUNS = 1 << 4,
  PATH_SOUND_IF = 0x063870,
  PATH_SERIAL = 0x011012,
  PATH_MUTED = 0x1F,
  DEFAULT_VOLUME = 0x24,
  DETECTED_A2_BG = 0x03,
  DETECTED_BTSC = 0x0F,
};

enum {
  LATCHED_FIRMWARE_SIZE,
};

#define CRYSTAL_HZ 28636363.0

typedef struct {
  gboolean is_50hz;
  guint32 subcarrier; /* 0: no such format */
  gint if_khz[2];
} Format;

enum {
  FORMAT_AUTOMATIC = 0,
  FORMAT_NTSC = 1,
  FORMAT_PAL = 4,
};

static const Format formats[16] = {
  [FORMAT_NTSC] = { FALSE, 556063, { VC_IF_M_KHZ } },
  [0x2] = { FALSE, 556063, { VC_IF_JAPAN_KHZ } },
  [0x3] = { FALSE, 556063, { VC_IF_EUROPE_KHZ } },
  [FORMAT_PAL] = { TRUE, 688739, { VC_IF_EUROPE_KHZ } },
  [0x5] = { FALSE, 555452, { VC_IF_M_KHZ } },
  [0x6] = { TRUE, 688739, { VC_IF_M_KHZ } },
  [0x7] = { TRUE, 556453, { VC_IF_M_KHZ } },
  [0x8] = { FALSE, 688739, { VC_IF_EUROPE_KHZ } },
  [0xC] = { TRUE, 672351, { VC_IF_EUROPE_KHZ, VC_IF_SECAM_LC_KHZ } },
};

static guint
get_active (const VcChip *chip, guint reg)
{
  return vc_chip_get_number (chip, reg, 2) >> 4 & 0x3FF;
}

static gboolean
is_50hz (const VcChip *chip)
{
  return get_active (chip, REG_ACTIVE_LINES) > 525;
}

static guint
get_format (const VcChip *chip)
{
  guint format = chip->registers[REG_FORMAT] & 0xF;

  if (format != FORMAT_AUTOMATIC)
    return format;
  return is_50hz (chip) ? FORMAT_PAL : FORMAT_NTSC;
}

static gboolean
microcontroller_runs (const VcChip *chip)
{
  return chip->latched[LATCHED_FIRMWARE_SIZE] > 0 &&
      (chip->registers[REG_DOWNLOAD_CONTROL] & (MICROCONTROLLER_RUNS | DOWNLOAD_ENABLE)) ==
      MICROCONTROLLER_RUNS;
}

static void
cx2584x_power_on (VcChip *chip)
{
  chip->registers[REG_PART] = *(const guint8 *) chip->variant;
  chip->registers[REG_FAMILY] = 0x84;
  chip->registers[REG_CONTRAST] = 0x80;
  chip->registers[REG_SATURATION] = chip->registers[REG_SATURATION + 1] = 0x80;
  chip->registers[REG_VOLUME] = DEFAULT_VOLUME;
}

static guint
next_register (VcChip *chip)
{
  guint reg = chip->pointer % REGISTERS;

  if (!(chip->registers[REG_HOST] & HOST_NO_INCREMENT))
    chip->pointer++;
  return reg;
}

static void
download_byte (VcChip *chip)
{
  guint size = vc_chip_get_number (chip, REG_DOWNLOAD_ADDRESS, 2) + 1;

  chip->latched[LATCHED_FIRMWARE_SIZE] = size;
  vc_chip_store (chip, REG_DOWNLOAD_ADDRESS, size & 0xFF);
  vc_chip_store (chip, REG_DOWNLOAD_ADDRESS + 1, size >> 8 & 0xFF);
}

static gboolean
cx2584x_write (VcChip *chip, const guint8 *data, gsize size)
{
  if (size < 2)
    return FALSE;
  chip->pointer = data[0] << 8 | data[1];
  if (chip->pointer >= REGISTERS)
    return FALSE;

  for (gsize i = 2; i < size; i++) {
    guint reg = next_register (chip);

    if (reg == REG_DOWNLOAD_DATA && chip->registers[REG_DOWNLOAD_CONTROL] & DOWNLOAD_ENABLE)
      download_byte (chip);
    if (reg != REG_PART && reg != REG_FAMILY)
      vc_chip_store (chip, reg, data[i]);
  }
  return TRUE;
}

static guint8
cx2584x_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  guint reg = next_register (chip);
  gboolean detected = chip->reception->tv_station && microcontroller_runs (chip);

  switch (reg) {
    case REG_STATUS_FORMAT:
      return get_format (chip);
    case REG_STATUS_SIGNAL:
      return chip->reception->video ? 0x21 : 0;
    case REG_STATUS_SOUND:
      return detected;
    case REG_STATUS_SOUND_STANDARD:
      if (!detected)
        return 0;
      return is_50hz (chip) ? DETECTED_A2_BG : DETECTED_BTSC;
    case REG_PATH_MUTE:
      return detected ? 0 : chip->registers[reg];
    default:
      return chip->registers[reg];
  }
}

const VcChipClass vc_cx2584x_class = { "cx2584x", cx2584x_power_on, cx2584x_write, cx2584x_read };

static gboolean
video_is_enabled (const VcChip *chip)
{
  return (chip->registers[REG_OUTPUTS_1] & 0x0C) == 0x0C && chip->registers[REG_OUTPUTS_2] & 0x04;
}

static VcPictureQuality
get_quality (const VcChip *chip)
{
  /* The two delay-locked loops, the input switch and the timing. */
  static const guint16 needed[] = { 0x159, 0x15A, 0x15B, 0x15D, 0x15E, 0x15F, REG_PINS, 0x470,
    0x474 };
  const Format *format = &formats[get_format (chip)];

  if (!video_is_enabled (chip) || !vc_chip_has_written (chip, needed, G_N_ELEMENTS (needed)))
    return VC_PICTURE_NONE;
  if (format->subcarrier == 0 || format->is_50hz != is_50hz (chip) ||
      get_active (chip, REG_ACTIVE_WIDTH) != 720 ||
      get_active (chip, REG_ACTIVE_LINES) != (format->is_50hz ? 580 : 487))
    return VC_PICTURE_BROKEN;
  return VC_PICTURE_GOOD;
}

static void
get_size (const VcChip *chip, VcVideoInput *input)
{
  guint x_step = (1 << 20) + vc_chip_get_number (chip, REG_X_SCALE, 3);
  guint y_step = 512 + (-vc_chip_get_number (chip, REG_Y_SCALE, 2) & 0x1FFF);
  gint lines = get_active (chip, REG_ACTIVE_LINES) * 512 / y_step - (is_50hz (chip) ? 4 : 7);

  input->width = (get_active (chip, REG_ACTIVE_WIDTH) << 20) / x_step;
  input->height = MAX (lines, 0) & ~1;
}

static gboolean
has_colour (const VcChip *chip, VcVideoConnector connector)
{
  gboolean svideo_mode = (chip->registers[REG_INPUT_MODE] >> 1 & 3) == 1;
  guint chroma_pin = 4 + (chip->registers[REG_PINS] >> 4 & 3);

  if (!vc_chip_is_near (vc_chip_get_number (chip, REG_SUBCARRIER, 3),
          formats[get_format (chip)].subcarrier, 0.0002))
    return FALSE;
  if (connector != VC_VIDEO_SVIDEO1 && connector != VC_VIDEO_SVIDEO2)
    return !svideo_mode;
  return svideo_mode && chroma_pin == (connector == VC_VIDEO_SVIDEO1 ? 5 : 6) &&
      !(chip->registers[REG_ADC] & ADC_SECOND_ON_IN7_IN8);
}

static void
get_vbi (const VcChip *chip, VcVideoInput *input)
{
  static const guint8 modes[16] = {
    [1] = VC_VBI_TELETEXT, [4] = VC_VBI_WSS, [6] = VC_VBI_CAPTION, [9] = VC_VBI_VPS
  };
  guint first = input->is_50hz ? 7 : 10;

  input->vbi_sliced = chip->registers[REG_VBI_MODE] == VBI_MODE_SLICED;
  if (input->vbi_sliced) {
    for (guint line = first; line < VC_VBI_LINES; line++) {
      guint value = chip->registers[REG_VBI_LINES + line - first];

      input->vbi[0][line] = modes[value >> 4];
      input->vbi[1][line] = modes[value & 0xF];
    }
  } else if (chip->registers[REG_VBI_MODE] == VBI_MODE_RAW) {
    for (guint line = input->is_50hz ? 6 : 10; line <= (input->is_50hz ? 23u : 21u); line++)
      input->vbi[0][line] = input->vbi[1][line] = VC_VBI_RAW;
  }
}

void
vc_cx2584x_get_video (const VcChip *chip, VcVideoSetup *setup)
{
  static const VcVideoConnector connectors[8] = { VC_VIDEO_SVIDEO1, VC_VIDEO_SVIDEO2,
    VC_VIDEO_COMPOSITE1, VC_VIDEO_COMPOSITE2, [6] = VC_VIDEO_TUNER };
  const Format *format = &formats[get_format (chip)];
  const guint16 *reg = chip->registers;
  VcVideoInput *input = &setup->input;

  *setup = (VcVideoSetup){ .connector = connectors[reg[REG_PINS] & 7],
    .if_khz = { format->if_khz[0], format->if_khz[1] } };
  input->quality = get_quality (chip);
  input->clocks_running = video_is_enabled (chip);
  input->is_50hz = is_50hz (chip);
  input->colour = has_colour (chip, setup->connector);
  input->brightness = (reg[REG_BRIGHTNESS] ^ 0x80) - 0x80;
  input->contrast = reg[REG_CONTRAST] / 128.0;
  input->saturation = (reg[REG_SATURATION] + reg[REG_SATURATION + 1]) / 256.0;
  input->hue = (gint8) reg[REG_HUE] * 180.0 / 128;
  get_size (chip, input);
  get_vbi (chip, input);
}

static gint
get_audio_rate (const VcChip *chip)
{
  const guint16 *reg = chip->registers;
  guint divider = reg[REG_AUDIO_CLOCK_DIVIDER] & 0x3F;
  gdouble multiplier = (reg[REG_AUDIO_PLL_INTEGER] & 0x3F) +
      (vc_chip_get_number (chip, REG_AUDIO_PLL_FRACTION, 4) & 0x1FFFFFF) / (gdouble) (1 << 25);

  if (divider == 0 || !(reg[REG_OUTPUTS_1] & 0x80) || (reg[REG_OUTPUTS_2] & 0x03) != 0x03)
    return 0;
  return vc_chip_round_rate (CRYSTAL_HZ * multiplier / divider / 384);
}

/* The output converter has to bring the path's own rate to that of the clock. */
static gboolean
converts_from (const VcChip *chip, gdouble path_rate, gint rate)
{
  guint ratio = vc_chip_get_number (chip, REG_RATE_CONVERTER, 3) & 0x3FFFF;

  return vc_chip_is_near (rate * (ratio / 65536.0), path_rate, 0.001);
}

static gboolean
sound_standard_suits (const VcChip *chip)
{
  static const guint8 for_525_lines[] = { 0xF6, 0xF7, 0xF8, 0x1F, 0x2F, 0x3F };
  guint standard = chip->registers[REG_SOUND_STANDARD];

  if (is_50hz (chip))
    return standard == 0xFF;
  return memchr (for_525_lines, standard, sizeof for_525_lines) != NULL;
}

static gboolean
sound_if_is_connected (const VcChip *chip)
{
  return chip->registers[REG_PINS] >> 6 == 1 && chip->registers[REG_ADC] & ADC_SECOND_ON_IN7_IN8;
}

void
vc_cx2584x_get_audio (const VcChip *chip, const VcAudioSetup *serial, VcAudioSetup *setup)
{
  const guint16 *reg = chip->registers;
  guint path = vc_chip_get_number (chip, REG_PATH, 3);
  gint rate = get_audio_rate (chip);
  gdouble gain = vc_chip_gain_from_db ((DEFAULT_VOLUME - reg[REG_VOLUME]) / 2.0);

  *setup = (VcAudioSetup){ .gain = { 1, 1 } };
  if (path == PATH_SERIAL && reg[REG_PATH_MUTE] != PATH_MUTED) {
    *setup = *serial;
    setup->garbled |= !converts_from (chip, 64000, rate);
  } else if (path == PATH_SOUND_IF && microcontroller_runs (chip) && sound_if_is_connected (chip)) {
    setup->connector = VC_AUDIO_TV;
    setup->garbled = !sound_standard_suits (chip) || !converts_from (chip, 62937, rate);
  }
  if (reg[REG_SOUND_RESET] & 1)
    setup->connector = VC_AUDIO_UNCONNECTED;

  setup->rate = rate;
  setup->gain[0] *= gain;
  setup->gain[1] *= gain;
  setup->gain[reg[REG_BALANCE] & 0x80 ? 0 : 1] *= vc_chip_gain_from_db (-(reg[REG_BALANCE] & 0x7F));
}
