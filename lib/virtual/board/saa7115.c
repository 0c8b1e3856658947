/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SAA7115 video decoder and audio clock (docs/hardware/boards.md, section 6). */
#include "virtual/board/chips.h"

enum {
  REG_VERSION = 0x00,
  REG_INPUT = 0x02,
  REG_SYNC = 0x08,
  REG_LUMA = 0x09,
  REG_BRIGHTNESS = 0x0A,
  REG_CONTRAST = 0x0B,
  REG_SATURATION = 0x0C,
  REG_HUE = 0x0D,
  REG_STATUS_COLOUR = 0x1E,
  REG_STATUS_SYNC = 0x1F,
  REG_CLOCKS_PER_FIELD = 0x30,
  REG_CLOCK_INCREMENT = 0x34,
  REG_BIT_CLOCK_DIVIDER = 0x38,
  REG_WORD_CLOCK_DIVIDER = 0x39,
  REG_CLOCK_MODE = 0x3A,
  REG_VBI_LINE_2 = 0x41,
  REG_CAPTION_STATUS = 0x66,
  REG_CAPTION_FIELD_2 = 0x67,
  REG_CAPTION_FIELD_1 = 0x69,
  REG_WSS_STATUS = 0x6B,
  REG_WSS = 0x6C,
  REG_TASKS = 0x80,
  REG_PORT_ENABLE = 0x87,
  REG_POWER = 0x88,
  REG_SOURCE_WIDTH = 0xC6,
  REG_SOURCE_LINES = 0xCA,
  REG_OUTPUT_WIDTH = 0xCC,
  REG_OUTPUT_LINES = 0xCE,
  REG_PRESCALE = 0xD0,
  REG_LUMA_X_SCALE = 0xD8,
  REG_CHROMA_X_SCALE = 0xDC,
  REG_LUMA_Y_SCALE = 0xE0,
  REG_CHROMA_Y_SCALE = 0xE2,
};

enum {
  SYNC_60HZ = 1 << 6,
  LUMA_SVIDEO = 1 << 7,
  CLOCK_FREE_RUNNING = 1 << 3,
  TASK_RAW_VBI = 1 << 4,
  TASK_PICTURE = 1 << 5,
  POWER_SCALER_RUNS = 1 << 5,
};

/* The scaler takes its settings when it leaves reset. */
enum {
  LATCHED_WIDTH,
  LATCHED_HEIGHT, /* 0 if the settings contradict each other */
  LATCHED_50HZ,
};

#define CRYSTAL_HZ 32110000.0

static void
latch_scaler (VcChip *chip)
{
  guint source_lines = vc_chip_get_number (chip, REG_SOURCE_LINES, 2);
  gboolean is_50hz = source_lines == 288;
  gint width = vc_chip_get_number (chip, REG_OUTPUT_WIDTH, 2) & 0xFFF;
  gint height = 2 * (gint) (vc_chip_get_number (chip, REG_OUTPUT_LINES, 2) & 0xFFF);
  guint x_scale = vc_chip_get_number (chip, REG_LUMA_X_SCALE, 2);
  guint y_scale = vc_chip_get_number (chip, REG_LUMA_Y_SCALE, 2);
  gdouble x_step = (chip->registers[REG_PRESCALE] & 0x3F) * x_scale / 1024.0;
  gboolean consistent;

  if (!is_50hz)
    height -= 16;
  /* The line count is per field, so an odd height loses a line. */
  consistent = (is_50hz || source_lines == 248) && height > 0 &&
      vc_chip_get_number (chip, REG_SOURCE_WIDTH, 2) == 720 &&
      vc_chip_is_near (width * x_step, 720, 0.005) &&
      vc_chip_is_near (height * (y_scale / 1024.0), is_50hz ? 576 : 480, 0.002 + 1.0 / height) &&
      vc_chip_get_number (chip, REG_CHROMA_X_SCALE, 2) == x_scale / 2 &&
      vc_chip_get_number (chip, REG_CHROMA_Y_SCALE, 2) == y_scale;

  chip->latched[LATCHED_WIDTH] = width;
  chip->latched[LATCHED_HEIGHT] = consistent ? height : 0;
  chip->latched[LATCHED_50HZ] = is_50hz;
}

static void
store (VcChip *chip, guint index, guint16 value)
{
  if (index == REG_POWER && value & ~chip->registers[REG_POWER] & POWER_SCALER_RUNS)
    latch_scaler (chip);
  vc_chip_store (chip, index, value);
}

static gboolean
saa7115_write (VcChip *chip, const guint8 *data, gsize size)
{
  return vc_chip_write_bytes (chip, data, size, store);
}

static guint8
saa7115_read (VcChip *chip, G_GNUC_UNUSED guint index)
{
  static const guint8 version[16] = { 0x1, 0xF, 0x7, 0x1, 0x1, 0x5, 0xD, 0x0, 0xE, 0x1 };
  const VcReception *in = chip->reception;
  guint reg = vc_chip_next_byte (chip);

  switch (reg) {
    case REG_VERSION:
      return version[chip->registers[REG_VERSION] & 0xF];
    case REG_STATUS_COLOUR:
      return !in->video ? 0x40 : in->is_50hz ? 0x82 : 0x81;
    case REG_STATUS_SYNC:
      return !in->video ? 0x40 : in->is_50hz ? 0x91 : 0xB1;
    case REG_CAPTION_STATUS:
      return (in->lines.has_caption[0] ? 0 : 0x30) | (in->lines.has_caption[1] ? 0 : 0xC0);
    case REG_CAPTION_FIELD_1:
    case REG_CAPTION_FIELD_1 + 1:
      return in->lines.caption[0][reg - REG_CAPTION_FIELD_1];
    case REG_CAPTION_FIELD_2:
    case REG_CAPTION_FIELD_2 + 1:
      return in->lines.caption[1][reg - REG_CAPTION_FIELD_2];
    case REG_WSS_STATUS:
      return in->lines.has_wss ? 0 : 0xC0;
    case REG_WSS:
    case REG_WSS + 1:
      return in->lines.wss >> 8 * (reg - REG_WSS);
    default:
      return chip->registers[reg];
  }
}

const VcChipClass vc_saa7115_class = { "saa7115", NULL, saa7115_write, saa7115_read };

static gboolean
is_50hz (const VcChip *chip)
{
  return !(chip->registers[REG_SYNC] & SYNC_60HZ);
}

static VcPictureQuality
get_quality (const VcChip *chip)
{
  /* The analogue front end, the sync window, the decoders and the port's signals. */
  static const guint16 needed[] = { 0x01, REG_INPUT, 0x03, 0x06, 0x07, REG_SYNC, REG_LUMA, 0x0E,
    0x84, 0x85, 0x86 };

  if (!vc_chip_has_written (chip, needed, G_N_ELEMENTS (needed)) ||
      !(chip->registers[REG_PORT_ENABLE] & 1) || !(chip->registers[REG_TASKS] & TASK_PICTURE) ||
      !(chip->registers[REG_POWER] & POWER_SCALER_RUNS))
    return VC_PICTURE_NONE;
  if (chip->latched[LATCHED_HEIGHT] == 0 || chip->latched[LATCHED_50HZ] != (guint) is_50hz (chip))
    return VC_PICTURE_BROKEN;
  return VC_PICTURE_GOOD;
}

static void
get_vbi (const VcChip *chip, VcVideoInput *input)
{
  static const guint8 modes[16] = { [1] = VC_VBI_TELETEXT,
    [4] = VC_VBI_CAPTION,
    [5] = VC_VBI_WSS,
    [7] = VC_VBI_VPS,
    [0xD] = VC_VBI_RAW };

  input->vbi_sliced = !(chip->registers[REG_TASKS] & TASK_RAW_VBI);
  for (guint line = 2; line < VC_VBI_LINES; line++) {
    guint value = chip->registers[REG_VBI_LINE_2 + line - 2];

    input->vbi[0][line] = modes[value >> 4];
    input->vbi[1][line] = modes[value & 0xF];
  }
}

void
vc_saa7115_get_video (const VcChip *chip, VcVideoSetup *setup)
{
  static const VcVideoConnector connectors[16] = { [0] = VC_VIDEO_COMPOSITE1,
    [1] = VC_VIDEO_COMPOSITE2,
    [4] = VC_VIDEO_TUNER,
    [5] = VC_VIDEO_COMPOSITE3,
    [6] = VC_VIDEO_SVIDEO1,
    [7] = VC_VIDEO_SVIDEO2 };
  const guint16 *reg = chip->registers;
  guint mode = reg[REG_INPUT] & 0xF;
  VcVideoInput *input = &setup->input;

  /* It detects the colour system by itself, so only the field rate tells of the norm. */
  *setup = (VcVideoSetup){ .connector = connectors[mode], .if_khz = { VC_IF_M_KHZ } };
  setup->if_khz[1] = is_50hz (chip) ? VC_IF_EUROPE_KHZ : VC_IF_JAPAN_KHZ;
  setup->if_khz[2] = is_50hz (chip) ? VC_IF_SECAM_LC_KHZ : 0;

  input->quality = get_quality (chip);
  input->clocks_running = reg[REG_PORT_ENABLE] & 1;
  input->is_50hz = is_50hz (chip);
  input->width = chip->latched[LATCHED_WIDTH];
  input->height = chip->latched[LATCHED_HEIGHT];
  input->colour = (mode >= 6) == ((reg[REG_LUMA] & LUMA_SVIDEO) != 0);
  input->brightness = reg[REG_BRIGHTNESS] - 128;
  input->contrast = (gint8) reg[REG_CONTRAST] / 64.0;
  input->saturation = (gint8) reg[REG_SATURATION] / 64.0;
  input->hue = (gint8) reg[REG_HUE] * 180.0 / 128;
  get_vbi (chip, input);
}

void
vc_saa7115_get_audio_clock (const VcChip *chip, VcAudioSetup *setup)
{
  const guint16 *reg = chip->registers;
  gdouble divider = 4.0 * (reg[REG_BIT_CLOCK_DIVIDER] + 1) * reg[REG_WORD_CLOCK_DIVIDER];
  gdouble nominal =
      (vc_chip_get_number (chip, REG_CLOCK_INCREMENT, 3) & 0x3FFFFF) * CRYSTAL_HZ / (1 << 23);
  gdouble locked = (vc_chip_get_number (chip, REG_CLOCKS_PER_FIELD, 3) & 0x3FFFF) *
      (is_50hz (chip) ? 50 : 59.94);
  gdouble master = reg[REG_CLOCK_MODE] & CLOCK_FREE_RUNNING ? nominal : locked;

  setup->rate = divider > 0 ? vc_chip_round_rate (master / divider) : 0;
  /* The loop cannot pull the oscillator far from its nominal frequency. */
  if (!vc_chip_is_near (master, nominal, 0.01))
    setup->garbled = TRUE;
}
