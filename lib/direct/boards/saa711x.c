/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Philips SAA7114 and SAA7115 video digitisers (docs/hardware/boards.md, section 6). */
#include "direct/boards/chip.h"

enum {
  REG_VERSION = 0x00,
  REG_INPUT = 0x02,
  REG_LUMA_CONTROL = 0x09,
  REG_BRIGHTNESS = 0x0A,
  REG_CONTRAST = 0x0B,
  REG_SATURATION = 0x0C,
  REG_HUE = 0x0D,
  REG_STATUS = 0x1F,
  REG_CLOCKS_PER_FIELD = 0x30,
  REG_CLOCK_INCREMENT = 0x34,
  REG_CLOCK_CONTROL = 0x3A,
  REG_LINE_2_SERVICE = 0x41,
  REG_CAPTION_STATUS = 0x66,
  REG_CAPTION_FIELD_2 = 0x67,
  REG_CAPTION_FIELD_1 = 0x69,
  REG_WSS_STATUS = 0x6B,
  REG_WSS = 0x6C,
  REG_TASKS = 0x80,
  REG_PORT_ENABLE = 0x87,
  REG_POWER = 0x88,
  REG_OUTPUT_WIDTH = 0xCC,
  REG_OUTPUT_LINES = 0xCE,
  REG_PRESCALE = 0xD0,
  REG_SCALER_CONTRAST = 0xD5,
  REG_SCALER_SATURATION = 0xD6,
  REG_LUMA_STEP_X = 0xD8,
  REG_CHROMA_STEP_X = 0xDC,
  REG_LUMA_STEP_Y = 0xE0,
  REG_CHROMA_STEP_Y = 0xE2,
  REG_PLL_CLOCKS_PER_LINE = 0xF0,
  REG_PULSE_LINE_LENGTH = 0xF5,
};

enum {
  STATUS_UNLOCKED = 0x40,
  TASK_RAW_VBI = 0x10,
  TASK_PICTURE = 0x20,
  SCALER_HELD = 0xD0,
  SCALER_RUNNING = 0xF0,
  CRYSTAL_HZ = 32110000,
};

typedef struct {
  CxChip chip;
  gboolean is_7114;
  guint8 tasks;
} Saa711x;

static const CxRegisterRun fixed_setup[] = {
  /* Analogue front end, sync, luma and chroma decoding */
  CX_RUN (0x01, 0x48),
  CX_RUN (0x03, 0x20, 0x90, 0x90, 0xEB, 0xE0),
  CX_RUN (0x0F, 0x28, 0x06, 0x00, 0x9D, 0x80, 0x00),
  CX_RUN (0x18, 0x40, 0x80),
  CX_RUN (REG_TASKS, 0x00),
  CX_RUN (REG_POWER, SCALER_HELD),
  CX_RUN (REG_POWER, SCALER_RUNNING),
  /* Image port */
  CX_RUN (0x83, 0x00, 0x20, 0x21, 0xC5, 0x01),
  /* Scaler of task A, which doubles the samples of VBI lines */
  CX_RUN (0xA0, 0x01, 0x00, 0x00),
  CX_RUN (0xA4, 0x80, 0x40, 0x40),
  CX_RUN (0xA8, 0x00, 0x02, 0x00),
  CX_RUN (0xAC, 0x00, 0x01, 0x00),
  CX_RUN (0xB0, 0x00, 0x04, 0x00, 0x04, 0x01),
  CX_RUN (0xB8, 0, 0, 0, 0, 0, 0, 0, 0),
  /* Scaler of task B: filters and phases */
  CX_RUN (0xD1, 0x00, 0x00),
  CX_RUN (0xD4, 0x80),
  CX_RUN (0xDA, 0x00),
  CX_RUN (0xDE, 0x00),
  CX_RUN (0xE4, 0x01),
  CX_RUN (0xE8, 0, 0, 0, 0, 0, 0, 0, 0),
  /* Data slicer */
  CX_RUN (0x40, 0x20),
  CX_RUN (0x58, 0x40, 0x47),
  CX_RUN (0x5B, 0x83),
  CX_RUN (0x5D, 0xBD, 0x35),
  /* Audio bit and word clock dividers */
  CX_RUN (0x38, 0x03, 0x10),
  { 0 },
};

static const CxRegisterRun fixed_setup_7115[] = {
  CX_RUN (0x1A, 0x77, 0x42, 0xA9, 0x01),       /* colour killer, VCR detection, comb filter */
  CX_RUN (0x81, 0x01),                         /* source of the vertical sync */
  CX_RUN (0xF2, 0x50, 0x46, 0x00),             /* second PLL */
  CX_RUN (0xF7, 0x4B, 0x00, 0x4B, 0x00, 0x4B), /* pulse generator */
  CX_RUN (0xFF, 0x88),
  { 0 },
};

/* Vertical gate, sync, colour system, slicer offset, the two tasks' windows. */
static const CxRegisterRun timing_60hz[] = {
  CX_RUN (0x15, 0x03, 0x11, 0x9C),
  CX_RUN (0x08, 0x68),
  CX_RUN (0x0E, 0x07),
  CX_RUN (0x5A, 0x06),
  CX_RUN (0x90, 0x80, 0x48, 0x40, 0x84),
  CX_RUN (0x94, 0x01, 0x00, 0xD0, 0x02, 0x05, 0x00, 0x0C, 0x00, 0xA0, 0x05, 0x0C, 0x00),
  CX_RUN (0xC0, 0x00, 0x08, 0x00, 0x80),
  CX_RUN (0xC4, 0x02, 0x00, 0xD0, 0x02, 0x12, 0x00, 0xF8, 0x00),
  { 0 },
};

static const CxRegisterRun timing_50hz[] = {
  CX_RUN (0x15, 0x37, 0x16, 0x99),
  CX_RUN (0x08, 0x28),
  CX_RUN (0x0E, 0x07),
  CX_RUN (0x5A, 0x03),
  CX_RUN (0x90, 0x81, 0x48, 0x40, 0x84),
  CX_RUN (0x94, 0x00, 0x00, 0xD0, 0x02, 0x03, 0x00, 0x12, 0x00, 0xA0, 0x05, 0x12, 0x00),
  CX_RUN (0xC0, 0x00, 0x08, 0x00, 0x80),
  CX_RUN (0xC4, 0x00, 0x00, 0xD0, 0x02, 0x16, 0x00, 0x20, 0x01),
  { 0 },
};

static void
set (const Saa711x *self, guint8 reg, guint8 value)
{
  cx_i2c_set (&self->chip.client, reg, value);
}

static void
set_number (const Saa711x *self, guint8 reg, gint bytes, guint32 value)
{
  for (gint i = 0; i < bytes; i++)
    set (self, reg + i, value >> 8 * i);
}

static gboolean
probe (CxChip *chip, GError **error)
{
  Saa711x *self = (Saa711x *) chip;
  guint32 version = 0;

  for (guint8 digit = 1; digit <= 5; digit++) {
    cx_i2c_set (&chip->client, REG_VERSION, digit);
    version = version << 4 | (cx_i2c_get (&chip->client, REG_VERSION) & 0x0F);
  }
  if (version != 0xF7114 && version != 0xF7115)
    return cx_chip_refuse (chip, "an unknown chip", error);
  self->is_7114 = version == 0xF7114;
  chip->capabilities = self->is_7114 ? 0 : CX2341X_CAN_CAPTURE_VBI;
  return TRUE;
}

static gboolean
start (CxChip *chip, G_GNUC_UNUSED GError **error)
{
  const Saa711x *self = (Saa711x *) chip;

  cx_i2c_set_runs (&chip->client, fixed_setup);
  if (!self->is_7114)
    cx_i2c_set_runs (&chip->client, fixed_setup_7115);
  for (gint line = 2; line <= 24; line++)
    set (self, REG_LINE_2_SERVICE + line - 2, 0xFF);
  return TRUE;
}

static void
hold_scaler (const Saa711x *self)
{
  set (self, REG_TASKS, 0);
  set (self, REG_POWER, SCALER_HELD);
}

static void
update_norm (Saa711x *self)
{
  const gboolean is_50hz = cx2341x_norm_is_50hz (self->chip.state->norm);

  self->tasks = TASK_PICTURE;
  hold_scaler (self);
  cx_i2c_set_runs (&self->chip.client, is_50hz ? timing_50hz : timing_60hz);
  if (!self->is_7114) {
    set_number (self, REG_PLL_CLOCKS_PER_LINE, 2, is_50hz ? 0x5B0 : 0x5AD);
    set_number (self, REG_PULSE_LINE_LENGTH, 2, is_50hz ? 0x1B0 : 0x1AD);
  }
}

static void
update_size (Saa711x *self)
{
  const CxBoardState *state = self->chip.state;
  const gint prescale = MAX (1, CX2341X_PICTURE_WIDTH / state->width);
  const gint step_x = 1024 * CX2341X_PICTURE_WIDTH / (prescale * state->width);
  const gint step_y = 1024 * cx2341x_norm_get_height (state->norm) / state->height;

  set_number (self, REG_OUTPUT_WIDTH, 2, state->width);
  set_number (
      self, REG_OUTPUT_LINES, 2, state->height / 2 + (cx2341x_norm_is_50hz (state->norm) ? 0 : 8));
  set (self, REG_PRESCALE, prescale & 0x3F);
  set_number (self, REG_LUMA_STEP_X, 2, step_x);
  set_number (self, REG_CHROMA_STEP_X, 2, step_x / 2);
  set (self, REG_SCALER_CONTRAST, 65536 / step_y);
  set (self, REG_SCALER_SATURATION, 65536 / step_y);
  set_number (self, REG_LUMA_STEP_Y, 2, step_y);
  set_number (self, REG_CHROMA_STEP_Y, 2, step_y);

  set (self, REG_PORT_ENABLE, 0);
  set (self, REG_POWER, SCALER_HELD);
  set (self, REG_POWER, SCALER_RUNNING);
  set (self, REG_PORT_ENABLE, 1);
  set (self, REG_TASKS, self->tasks);
}

/* The clock is locked to the fields of the picture. The radio has none, so there it runs free. */
static void
update_audio_clock (const Saa711x *self)
{
  const CxBoardState *state = self->chip.state;
  const guint64 rate = state->audio_rate;

  set (self, REG_CLOCK_CONTROL, state->radio ? 0x08 : 0x00);
  set_number (self, REG_CLOCKS_PER_FIELD, 3,
      25600 * rate / (cx2341x_norm_is_50hz (state->norm) ? 5000 : 5994));
  set_number (self, REG_CLOCK_INCREMENT, 3, (rate << 31) / CRYSTAL_HZ);
}

static guint8
get_line_code (const CxChip *chip, gint field, gint line)
{
  const Cx2341xVbiService service = cx_chip_get_sliced_service (chip, field, line);

  /* The chip numbers the services as Cx2341xVbiService does. */
  if (chip->state->sliced_vbi)
    return service != 0 ? service : 0xF;
  return cx_chip_get_sliced_service (chip, 0, line) != 0 ? 0xD : 0xF;
}

static void
update_vbi (Saa711x *self)
{
  const CxChip *chip = &self->chip;

  for (gint line = 2; line <= 23; line++) {
    set (self, REG_LINE_2_SERVICE + line - 2,
        get_line_code (chip, 0, line) << 4 | get_line_code (chip, 1, line));
  }
  self->tasks = TASK_PICTURE | (chip->state->sliced_vbi ? 0 : TASK_RAW_VBI);
  hold_scaler (self);
  set (self, REG_TASKS, self->tasks);
  set (self, REG_POWER, SCALER_RUNNING);
  set (self, REG_PORT_ENABLE, 1);
}

static void
update (CxChip *chip, CxChanges changes)
{
  Saa711x *self = (Saa711x *) chip;
  const CxBoardState *state = chip->state;

  if (changes & CX_CHANGE_VIDEO_INPUT) {
    set (self, REG_INPUT, 0xC0 | state->video->route);
    set (self, REG_LUMA_CONTROL, state->video->route >= CX_SAA711X_SVIDEO (0) ? 0xD3 : 0x53);
  }
  if (changes & CX_CHANGE_NORM)
    update_norm (self);
  if (changes & CX_CHANGE_SIZE)
    update_size (self);
  if (changes & (CX_CHANGE_AUDIO_RATE | CX_CHANGE_NORM | CX_CHANGE_RADIO))
    update_audio_clock (self);
  if (changes & CX_CHANGE_PICTURE) {
    set (self, REG_BRIGHTNESS, state->brightness);
    set (self, REG_CONTRAST, state->contrast);
    set (self, REG_SATURATION, state->saturation);
    set (self, REG_HUE, state->hue);
  }
  if (changes & CX_CHANGE_VBI)
    update_vbi (self);
  if (changes & CX_CHANGE_VIDEO_ENABLED)
    set (self, REG_PORT_ENABLE, state->video_enabled);
}

static gboolean
has_signal (CxChip *chip)
{
  return !(cx_i2c_get (&chip->client, REG_STATUS) & STATUS_UNLOCKED);
}

static Cx2341xVbiLine
read_line (const CxChip *chip, guint8 reg, Cx2341xVbiLine line)
{
  line.data[0] = cx_i2c_get (&chip->client, reg);
  line.data[1] = cx_i2c_get (&chip->client, reg + 1);
  return line;
}

static guint
read_vbi (CxChip *chip, Cx2341xVbiLine lines[3])
{
  guint count = 0;

  if (((Saa711x *) chip)->is_7114)
    return 0;
  if (cx2341x_norm_is_50hz (chip->state->norm)) {
    if (!(cx_i2c_get (&chip->client, REG_WSS_STATUS) & 0xC0))
      lines[count++] = read_line (chip, REG_WSS, (Cx2341xVbiLine){ CX2341X_VBI_WSS, .line = 23 });
    return count;
  }

  const guint8 status = cx_i2c_get (&chip->client, REG_CAPTION_STATUS);
  for (guint8 field = 0; field < 2; field++) {
    if (!(status & (field == 0 ? 0x30 : 0xC0))) {
      lines[count++] = read_line (chip, field == 0 ? REG_CAPTION_FIELD_1 : REG_CAPTION_FIELD_2,
          (Cx2341xVbiLine){ CX2341X_VBI_CAPTION, field, .line = 21 });
    }
  }
  return count;
}

const CxChipDriver cx_saa711x_driver = {
  .name = "SAA7115 video digitiser",
  .address = 0x21,
  .size = sizeof (Saa711x),
  .probe = probe,
  .start = start,
  .update = update,
  .has_signal = has_signal,
  .read_vbi = read_vbi,
};
