/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The PLL tuner cans of Hauppauge's boards (docs/hardware/boards.md, section 10). */
#include "direct/boards/tda9887.h"

#define TV_STEP 62500
#define FM_STEP 50000
#define FM_IF 10700000
#define BOTH_PORTS (CX_TDA9887_PORT_1 | CX_TDA9887_PORT_2)

enum {
  OTHER_ADDRESS = 0x60,
  CONTROL_STEP_BITS = 0x06,
  CONTROL_AUXILIARY = 0x98,
};

typedef struct {
  guint8 ids[10];    /* in the EEPROM */
  gint band_tops[2]; /* kHz */
  guint8 control;
  guint8 bands[3];
  guint8 fm_band;
  guint8 tv_auxiliary; /* a fifth byte, if not 0 */
  guint8 fm_auxiliary;
  /* Going down, the band must change before the divider, or the PLL may not lock. */
  gboolean band_first;

  /* For the TDA9887 */
  CxTda9887Ports tv_ports, secam_lc_ports, fm_ports;
  gint takeover[3]; /* by band */
  gint secam_l_takeover;
} TunerType;

static const TunerType types[] = {
  /* Philips FI1216, FM1216 */
  { { 3, 8, 16, 21 }, { 168250, 447250 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4,
      .band_first = TRUE },
  /* Philips FI1246, FM1246 */
  { { 6, 11, 19, 24 }, { 140250, 463250 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Philips FI1236, FM1236 */
  { { 5, 10, 18, 23, 36, 37, 38 }, { 157250, 451250 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4,
      .band_first = TRUE },
  /* Philips FI1256 and FM1256, Temic 4006FH5, LG PAL and PAL-I */
  { { 7, 12, 20, 25, 29, 48, 49, 50 }, { 170000, 450000 }, 0x8E, { 0xA0, 0x90, 0x30 },
      .fm_band = 0xA4 },
  /* LG PAL with FM */
  { { 47 }, { 170000, 450000 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA5 },
  /* LG NTSC with FM */
  { { 46 }, { 210000, 497000 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Temic 4036FY5 */
  { { 26 }, { 157250, 463250 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Temic 4039FR5 */
  { { 33 }, { 158000, 453000 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Temic 4066FY5, 4006FN5 */
  { { 35, 41 }, { 169000, 454000 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Temic 4009FR5, 4009FN5 */
  { { 42, 44 }, { 141000, 464000 }, 0x8E, { 0xA0, 0x90, 0x30 }, .fm_band = 0xA4 },
  /* Philips FM1216ME MK3 and MK5, with their LG and TCL twins */
  { { 55, 57, 60, 62, 89, 105, 117 }, { 158000, 442000 }, 0x8E, { 0x01, 0x02, 0x04 },
      .fm_band = 0x19, .band_first = TRUE, .fm_auxiliary = 0x20, .tv_ports = BOTH_PORTS,
      .secam_lc_ports = CX_TDA9887_PORT_1, .fm_ports = CX_TDA9887_PORT_2, .takeover = { 0, -2, 0 },
      .secam_l_takeover = -2 },
  /* Philips FQ1216LME MK3 and MK5 */
  { { 80, 121 }, { 158000, 442000 }, 0x8E, { 0x01, 0x02, 0x04 }, .band_first = TRUE,
      .tv_auxiliary = 0x60, .tv_ports = BOTH_PORTS, .secam_lc_ports = CX_TDA9887_PORT_1,
      .takeover = { 4, 4, 4 }, .secam_l_takeover = 4 },
  /* Philips FM1236 MK3 and MK5, LG TAPE, TCL MFNM05 */
  { { 58, 68, 69, 86, 103, 104, 116 }, { 160000, 442000 }, 0x8E, { 0x01, 0x02, 0x04 },
      .fm_band = 0x19, .band_first = TRUE, .tv_ports = BOTH_PORTS, .secam_lc_ports = BOTH_PORTS,
      .fm_ports = CX_TDA9887_PORT_2 },
  /* LG TAPC, TCL 2002MB 3 and 2002MI 3 */
  { { 81, 82, 83, 84 }, { 170000, 450000 }, 0x8E, { 0x01, 0x02, 0x08 }, .fm_band = 0xA4 },
  /* TCL 2002N, M2523_5N */
  { { 85, 99, 112 }, { 172000, 448000 }, 0x8E, { 0x01, 0x02, 0x08 }, .fm_band = 0xA4,
      .band_first = TRUE },
  /* TCL 2002MB_3H, M2523_3DB */
  { { 97, 113 }, { 170000, 450000 }, 0xCE, { 0x01, 0x02, 0x08 }, .fm_band = 0xA4 },
  /* Philips FQ1216AME MK4 */
  { { 91 }, { 160000, 442000 }, 0xCE, { 0x01, 0x02, 0x04 }, .fm_band = 0xA4,
      .tv_ports = CX_TDA9887_PORT_1, .secam_lc_ports = BOTH_PORTS, .fm_ports = CX_TDA9887_PORT_1,
      .takeover = { 0, -2, 0 }, .secam_l_takeover = -2 },
  /* Philips FQ1236A MK4, TCL M30WTP */
  { { 92, 168 }, { 160000, 442000 }, 0x8E, { 0x01, 0x02, 0x04 }, .fm_band = 0xA4 },
  /* Samsung TCPN 2121P30A */
  { { 87 }, { 130000, 364500 }, 0xCE, { 0x05, 0x06, 0x0C }, .fm_band = 0xA4 },
  /* Samsung TCPG 6121P30A */
  { { 96 }, { 146250, 428500 }, 0xCE, { 0x05, 0x06, 0x0C }, .fm_band = 0xA4, .tv_ports = BOTH_PORTS,
      .secam_lc_ports = CX_TDA9887_PORT_1, .fm_ports = BOTH_PORTS },
};

typedef struct {
  CxChip chip;
  const TunerType *type; /* NULL if unknown: the board then works without tuning */
  CxI2cClient demodulator;
  gboolean has_demodulator;
  gint divider;
} Tuner;

static const TunerType *
find_type (guint id)
{
  for (gsize i = 0; i < G_N_ELEMENTS (types); i++) {
    for (const guint8 *known = types[i].ids; *known != 0; known++) {
      if (*known == id)
        return &types[i];
    }
  }
  return NULL;
}

static gboolean
probe (CxChip *chip, G_GNUC_UNUSED GError **error)
{
  Tuner *self = (Tuner *) chip;

  self->type = find_type (chip->eeprom->tuner);
  if (self->type == NULL)
    return TRUE;
  self->demodulator =
      (CxI2cClient){ chip->client.i2c, CX_TDA9887_ADDRESS, "TDA9887 IF demodulator" };
  self->has_demodulator = cx_i2c_answers (&self->demodulator);
  if (!cx_i2c_answers (&chip->client))
    chip->client.address = OTHER_ADDRESS;
  chip->capabilities = CX2341X_CAN_TUNE |
      (chip->eeprom->has_radio && self->type->fm_band != 0 ? CX2341X_CAN_RADIO : 0);
  return TRUE;
}

static void
set_pll (Tuner *self, gint divider, guint8 control, guint8 band, guint8 auxiliary)
{
  const CxI2cClient *client = &self->chip.client;
  const guint8 high = divider >> 8 & 0x7F;
  const guint8 low = divider & 0xFF;

  if (self->type->band_first && divider < self->divider)
    cx_i2c_write (client, CX_BYTES (control, band, high, low));
  else
    cx_i2c_write (client, CX_BYTES (high, low, control, band));
  self->divider = divider;

  if (auxiliary != 0)
    cx_i2c_write (client, CX_BYTES (control | CONTROL_AUXILIARY, auxiliary));
}

/* The picture's intermediate frequency, in steps. */
static gint
get_picture_if (Cx2341xNorm norm)
{
  if (norm == CX2341X_NORM_NTSC_JP)
    return 940;
  if (norm == CX2341X_NORM_SECAM_LC)
    return 543;
  return cx_norm_is_system_mn (norm) ? 732 : 623;
}

static void
tune_tv (Tuner *self)
{
  const CxBoardState *state = self->chip.state;
  const TunerType *type = self->type;
  const gint band = (state->tv_frequency > 1000 * type->band_tops[0]) +
      (state->tv_frequency > 1000 * type->band_tops[1]);
  const gboolean is_lc = state->norm == CX2341X_NORM_SECAM_LC;

  if (self->has_demodulator) {
    cx_tda9887_set (&self->demodulator, state, is_lc ? type->secam_lc_ports : type->tv_ports,
        is_lc || state->norm == CX2341X_NORM_SECAM ? type->secam_l_takeover : type->takeover[band]);
  }
  set_pll (self, state->tv_frequency / TV_STEP + get_picture_if (state->norm), type->control,
      type->bands[band], type->tv_auxiliary);
}

static void
tune_fm (Tuner *self)
{
  const CxBoardState *state = self->chip.state;
  const TunerType *type = self->type;

  if (self->has_demodulator)
    cx_tda9887_set (&self->demodulator, state, type->fm_ports, 0);
  set_pll (self, (state->fm_frequency + FM_IF + FM_STEP / 2) / FM_STEP,
      type->control & ~CONTROL_STEP_BITS, type->fm_band, type->fm_auxiliary);
}

static void
update (CxChip *chip, CxChanges changes)
{
  Tuner *self = (Tuner *) chip;

  if (self->type == NULL || !(changes & CX_CHANGES_OF_STATION))
    return;
  if (chip->state->radio)
    tune_fm (self);
  else
    tune_tv (self);
}

const CxChipDriver cx_tuner_driver = {
  .name = "tuner",
  .address = 0x61,
  .size = sizeof (Tuner),
  .probe = probe,
  .update = update,
};
