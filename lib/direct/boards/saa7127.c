/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Philips SAA7127 and SAA7129 TV encoders (docs/hardware/boards.md, section 9). */
#include "direct/boards/chip.h"

enum {
  REG_STATUS = 0x00,
  REG_WSS_LOW = 0x26,
  REG_WSS_HIGH = 0x27,
  REG_BURST_END = 0x29,
  REG_OUTPUT_PORTS = 0x2D,
  REG_INPUT_PORT = 0x3A,
  REG_FADE_COLOUR = 0x4F,
  REG_VPS_ENABLE = 0x54,
  REG_VPS = 0x55,
  REG_STANDARD = 0x61,
  REG_CAPTION = 0x67,
  REG_VERTICAL_TRIGGER = 0x6C,
  REG_CAPTION_CONTROL = 0x6F,
};

enum {
  STANDARD_DACS_OFF = 0xC0,
  CAPTION_LINE_21 = 0x11,
  CAPTION_FIELD_1 = 0x40,
  SERVICE_ENABLED = 0x80,
  WSS_4_3 = 0x08,
};

typedef struct {
  CxChip chip;
  gboolean is_7129;
  guint8 caption_control;
  gboolean sends_vps;
} Saa7127;

typedef struct {
  guint8 standard;
  guint8 caption_control;
  /* Burst position; phase, gains and levels; burst level and subcarrier; phase reset mode */
  CxRegisterRun runs[5];
} Encoding;

static const CxRegisterRun fixed_setup[] = {
  CX_RUN (REG_WSS_LOW, 0x0D, 0x00),
  CX_RUN (0x2A, 0x77, 0x41, 0x00), /* copy generation data, off */
  CX_RUN (0x38, 0x00, 0x00),       /* RGB gains */
  CX_RUN (REG_CAPTION, 0x77, 0x41, 0x88, 0x41),
  CX_RUN (0x6B, 0x12), /* sync ports */
  CX_RUN (0x6D, 0x00),
  /* Sync output, teletext requests, active lines */
  CX_RUN (0x70, 0x41, 0xC3, 0x00, 0x3E, 0xB8, 0x03, 0x15, 0x16, 0x15, 0x16, 0x1A, 0x01, 0xC0),
  CX_RUN (0x7E, 0x00, 0x00),
  { 0 },
};

static const Encoding ntsc = { 0x15, CAPTION_LINE_21,
  { CX_RUN (0x28, 0x19, 0x1D), CX_RUN (0x5A, 0xA3, 0x98, 0xD3, 0x39, 0x2E, 0x2E),
      CX_RUN (0x62, 0x4D, 0x1F, 0x7C, 0xF0, 0x21), CX_RUN (0x6E, 0x90) } };
static const Encoding pal = { 0x02, 0,
  { CX_RUN (0x28, 0x21, 0x1D), CX_RUN (0x5A, 0x3F, 0x7D, 0xAF, 0x33, 0x35, 0x35),
      CX_RUN (0x62, 0x2F, 0xCB, 0x8A, 0x09, 0x2A), CX_RUN (0x6E, 0xA0) } };
static const Encoding secam = { 0x08, 0,
  { CX_RUN (0x28, 0x21, 0x1D), CX_RUN (0x5A, 0x3F, 0x6A, 0x81, 0x33, 0x35, 0x35),
      CX_RUN (0x62, 0x2F, 0xB2, 0x3B, 0xA3, 0x28), CX_RUN (0x6E, 0x90) } };

/* In the order of the board's list of outputs. */
static const struct {
  guint8 ports[2]; /* SAA7127, SAA7129 */
  guint8 input_port;
} outputs[] = {
  { { 0xBF, 0x38 }, 0x13 },
  { { 0x08, 0x20 }, 0x13 },
  { { 0xFF, 0x18 }, 0x13 },
  { { 0x0F, 0x0F }, 0x13 },
  { { 0x0F, 0x0F }, 0x0B },
  { { 0x4F, 0x4F }, 0x0B },
};

static gboolean
probe (CxChip *chip, GError **error)
{
  Saa7127 *self = (Saa7127 *) chip;
  const CxI2cClient *client = &chip->client;

  if ((cx_i2c_get (client, REG_STATUS) & 0xE4) != 0 ||
      (cx_i2c_get (client, REG_BURST_END) & 0x3F) != 0x1D)
    return cx_chip_refuse (chip, "an unknown chip", error);

  /* Only the SAA7129 has a fader. */
  const guint8 colour = cx_i2c_get (client, REG_FADE_COLOUR);
  cx_i2c_set (client, REG_FADE_COLOUR, 0xAA);
  self->is_7129 = cx_i2c_get (client, REG_FADE_COLOUR) == 0xAA;
  if (self->is_7129)
    cx_i2c_set (client, REG_FADE_COLOUR, colour);
  chip->capabilities = CX2341X_CAN_DECODE | CX2341X_CAN_OSD;
  return TRUE;
}

static gboolean
start (CxChip *chip, G_GNUC_UNUSED GError **error)
{
  Saa7127 *self = (Saa7127 *) chip;

  cx_i2c_set_runs (&chip->client, fixed_setup);
  cx_i2c_set (&chip->client, REG_VERTICAL_TRIGGER, self->is_7129 ? 0xFA : 0xF9);
  cx_i2c_set (&chip->client, REG_VPS_ENABLE, 0);
  return TRUE;
}

static const Encoding *
get_encoding (const Saa7127 *self)
{
  const Cx2341xNorm norm = self->chip.state->output_norm;

  if (!cx2341x_norm_is_50hz (norm))
    return &ntsc;
  return self->is_7129 && norm >= CX2341X_NORM_SECAM ? &secam : &pal;
}

static void
update (CxChip *chip, CxChanges changes)
{
  Saa7127 *self = (Saa7127 *) chip;
  const CxBoardState *state = chip->state;
  const Encoding *encoding = get_encoding (self);
  const guint8 ports = outputs[state->output].ports[self->is_7129];

  if (changes & CX_CHANGE_OUTPUT_NORM) {
    cx_i2c_set_runs (&chip->client, encoding->runs);
    self->caption_control = encoding->caption_control;
    cx_i2c_set (&chip->client, REG_CAPTION_CONTROL, self->caption_control);
  }
  if (changes & CX_CHANGE_OUTPUT)
    cx_i2c_set (&chip->client, REG_INPUT_PORT, outputs[state->output].input_port);
  if (changes & (CX_CHANGE_OUTPUT | CX_CHANGE_OUTPUT_NORM | CX_CHANGE_TV_ENABLED)) {
    cx_i2c_set (&chip->client, REG_OUTPUT_PORTS, state->tv_enabled ? ports : ports & 0xF0);
    cx_i2c_set (&chip->client, REG_STANDARD,
        encoding->standard | (state->tv_enabled ? 0 : STANDARD_DACS_OFF));
  }
}

static void
put_caption (Saa7127 *self, const Cx2341xVbiLine *line, gboolean enabled)
{
  const CxI2cClient *client = &self->chip.client;
  const gint field = line->field != 0;
  const guint8 bit = CAPTION_FIELD_1 << field;

  if (enabled != ((self->caption_control & bit) != 0)) {
    self->caption_control = (self->caption_control ^ bit) | CAPTION_LINE_21;
    cx_i2c_set (client, REG_CAPTION_CONTROL, self->caption_control);
  }
  for (gint i = 0; enabled && i < 2; i++)
    cx_i2c_set (client, REG_CAPTION + 2 * field + i, line->data[i]);
}

static void
put_wss (const CxChip *chip, const Cx2341xVbiLine *line, gboolean enabled)
{
  /* A TV keeps the last format it was told, so at 50 Hz the service ends by announcing 4:3. */
  if (enabled || cx2341x_norm_is_50hz (chip->state->output_norm)) {
    cx_i2c_set (&chip->client, REG_WSS_LOW, enabled ? line->data[0] : WSS_4_3);
    cx_i2c_set (
        &chip->client, REG_WSS_HIGH, SERVICE_ENABLED | (enabled ? line->data[1] & 0x3F : 0));
  } else {
    cx_i2c_set (&chip->client, REG_WSS_HIGH, 0);
  }
}

static void
put_vps (Saa7127 *self, const Cx2341xVbiLine *line, gboolean enabled)
{
  static const guint8 sent_bytes[] = { 2, 8, 9, 10, 11 };
  const CxI2cClient *client = &self->chip.client;

  if (enabled != self->sends_vps)
    cx_i2c_set (client, REG_VPS_ENABLE, enabled ? SERVICE_ENABLED : 0);
  self->sends_vps = enabled;
  for (gsize i = 0; enabled && i < G_N_ELEMENTS (sent_bytes); i++)
    cx_i2c_set (client, REG_VPS + i, line->data[sent_bytes[i]]);
}

static gboolean
put_vbi (CxChip *chip, const Cx2341xVbiLine *line, gboolean enabled)
{
  switch (line->service) {
    case CX2341X_VBI_CAPTION:
      put_caption ((Saa7127 *) chip, line, enabled);
      return TRUE;
    case CX2341X_VBI_WSS:
      put_wss (chip, line, enabled);
      return TRUE;
    case CX2341X_VBI_VPS:
      put_vps ((Saa7127 *) chip, line, enabled);
      return TRUE;
    default:
      return FALSE;
  }
}

const CxChipDriver cx_saa7127_driver = {
  .name = "SAA7127 TV encoder",
  .address = 0x44,
  .size = sizeof (Saa7127),
  .probe = probe,
  .start = start,
  .update = update,
  .put_vbi = put_vbi,
};
