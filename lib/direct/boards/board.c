/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/boards/board.h"

#include "chip/registers.h"
#include "direct/boards/models.h"

#define TV_STEP 62500
#define MHZ 1000000

struct CxBoard {
  GMutex lock;
  CxI2c i2c;
  CxEeprom eeprom;
  const CxBoardModel *model;
  Cx2341xCapabilities capabilities;
  CxChip *chips[CX_MAX_CHIPS + 1];
  CxChip *digitiser;
  CxChip *tv_encoder;
  const gchar *input_names[CX_MAX_INPUTS + 1];
  const gchar *audio_input_names[CX_MAX_INPUTS + 1];

  CxBoardState state;
  CxBoardState applied; /* the last state that reached every chip */
};

/* A failed transfer explains whatever a driver made of the zeros it read, so it is preferred. */
static gboolean
call_driver (CxChip *chip, gboolean (*step) (CxChip *, GError **), GError **error)
{
  g_autoptr (GError) driver_error = NULL;
  const gboolean done = step == NULL || step (chip, &driver_error);

  if (!cx_i2c_check (chip->client.i2c, error))
    return FALSE;
  if (!done)
    g_propagate_error (error, g_steal_pointer (&driver_error));
  return done;
}

static gboolean
identify (CxBoard *self, GError **error)
{
  CxBus *bus = self->i2c.bus;
  const CxI2cClient client = { &self->i2c, CX_EEPROM_ADDRESS, "EEPROM" };
  guint8 image[CX_EEPROM_SIZE];

  cx_i2c_write (&client, CX_BYTES (0));
  cx_i2c_transfer (&client, NULL, 0, image, sizeof image);
  if (!cx_i2c_check (&self->i2c, error))
    return FALSE;
  if (!cx_eeprom_parse (image, &self->eeprom)) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The card's EEPROM is damaged, so the board is unknown. " CX_KERNEL_BACKEND_ADVICE);
    return FALSE;
  }

  self->model = cx_board_model_find (self->eeprom.model, bus->slot);
  if (self->model == NULL) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The direct backend does not know Hauppauge model %u. " CX_KERNEL_BACKEND_ADVICE,
        self->eeprom.model);
  }
  return self->model != NULL;
}

static gboolean
find_chips (CxBoard *self, GError **error)
{
  CxChip **slot = self->chips;

  for (const CxChipDriver *const *entry = self->model->chips; *entry != NULL; entry++) {
    const CxChipDriver *driver = *entry;
    const CxI2cClient client = { &self->i2c, driver->address, driver->name };

    if (driver->optional && !cx_i2c_answers (&client))
      continue;
    CxChip *chip = *slot++ = g_malloc0 (MAX (driver->size, sizeof (CxChip)));
    *chip = (CxChip){ client, driver, &self->eeprom, &self->state, 0 };
    if (!call_driver (chip, driver->probe, error))
      return FALSE;

    self->capabilities |= chip->capabilities;
    if (driver->has_signal != NULL)
      self->digitiser = chip;
    if (driver->put_vbi != NULL)
      self->tv_encoder = chip;
  }
  if (self->model->lacks_radio)
    self->capabilities &= ~CX2341X_CAN_RADIO;
  return TRUE;
}

static void
describe (CxBoard *self, Cx2341xCardInfo *info)
{
  const CxBoardModel *model = self->model;

  for (gsize i = 0; model->video_inputs[i].name != NULL; i++)
    self->input_names[i] = model->video_inputs[i].name;
  for (gsize i = 0; model->audio_inputs[i].name != NULL; i++)
    self->audio_input_names[i] = model->audio_inputs[i].name;
  info->name = model->name;
  info->inputs = self->input_names;
  info->audio_inputs = self->audio_input_names;
  info->outputs = model->outputs;
  info->capabilities |= self->capabilities;
}

static void
set_norm (CxBoardState *state, Cx2341xNorm norm)
{
  state->norm = norm;
  state->width = CX2341X_PICTURE_WIDTH;
  state->height = cx2341x_norm_get_height (norm);
}

static void
set_initial_state (CxBoard *self)
{
  const CxBoardModel *model = self->model;

  self->state = (CxBoardState){
    .video = model->video_inputs,
    .audio_input = model->video_inputs->audio_input,
    .tv_frequency = self->eeprom.norm == CX2341X_NORM_NTSC ? 67250000 : 400 * MHZ,
    .fm_frequency = 87500000,
    .brightness = 128,
    .contrast = 64,
    .saturation = 64,
    .volume = CX2341X_UNITY_VOLUME,
    .audio_rate = 48000,
    .video_enabled = TRUE,
    .output_norm = self->eeprom.norm,
  };
  set_norm (&self->state, self->eeprom.norm);
  self->applied = self->state;
}

CxBoard *
cx_board_probe (CxBus *bus, Cx2341xCardInfo *info, GError **error)
{
  if (!cx_board_is_hauppauge (bus->subsystem_vendor)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The direct backend does not know this board: %s, subsystem %04x:%04x. %s",
        cx_board_guess_name (bus->device_id, bus->subsystem_vendor, bus->subsystem_device),
        bus->subsystem_vendor, bus->subsystem_device, CX_KERNEL_BACKEND_ADVICE);
    return NULL;
  }
  /* These pins take a PVR-150's chips out of reset, so they come before any use of I2C. */
  if (bus->device_id == CX_PCI_DEVICE_CX23416) {
    cx_bus_write (bus, CX_REG_GPIO_OUT, 0x26F3);
    cx_bus_write (bus, CX_REG_GPIO_DIRECTION, 0x1F01);
  }

  CxBoard *self = g_new0 (CxBoard, 1);
  g_mutex_init (&self->lock);
  cx_i2c_init (&self->i2c, bus);
  if (!identify (self, error) || !find_chips (self, error)) {
    cx_board_free (self);
    return NULL;
  }
  set_initial_state (self);
  describe (self, info);
  return self;
}

void
cx_board_free (CxBoard *self)
{
  for (CxChip **chip = self->chips; *chip != NULL; chip++)
    g_free (*chip);
  g_clear_error (&self->i2c.error);
  g_mutex_clear (&self->lock);
  g_free (self);
}

CxDigitiser
cx_board_get_digitiser (const CxBoard *self)
{
  return self->model->digitiser;
}

/* With the lock held. After a failure the old state stands, so that a second try is a change. */
static gboolean
apply (CxBoard *self, CxChanges changes, GError **error)
{
  CxBoardState *state = &self->state;

  state->audio =
      state->radio ? self->model->radio_input : &self->model->audio_inputs[state->audio_input];
  for (CxChip **chip = self->chips; *chip != NULL; chip++)
    (*chip)->driver->update (*chip, changes);
  if (!cx_i2c_check (&self->i2c, error)) {
    *state = self->applied;
    return FALSE;
  }
  self->applied = *state;
  return TRUE;
}

gboolean
cx_board_start (CxBoard *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);

  for (CxChip **chip = self->chips; *chip != NULL; chip++) {
    if (!call_driver (*chip, (*chip)->driver->start, error))
      return FALSE;
  }
  return apply (self, CX_CHANGES_AT_START, error);
}

/* Where a control is kept, and what a change of it means to the chips. */
typedef struct {
  gint *value;
  CxChanges changes;
  Cx2341xCapabilities needs;
} Setting;

static Setting
find_setting (CxBoardState *state, Cx2341xControl control)
{
  switch (control) {
    case CX2341X_CONTROL_INPUT:
      return (Setting){ &state->input, CX_CHANGE_VIDEO_INPUT | CX_CHANGE_AUDIO_INPUT, 0 };
    case CX2341X_CONTROL_AUDIO_INPUT:
      return (Setting){ &state->audio_input, CX_CHANGE_AUDIO_INPUT, 0 };
    case CX2341X_CONTROL_NORM:
      return (Setting){ (gint *) &state->norm, CX_CHANGE_NORM | CX_CHANGE_SIZE, 0 };
    case CX2341X_CONTROL_FREQUENCY:
      return (Setting){ state->radio ? &state->fm_frequency : &state->tv_frequency,
        CX_CHANGE_FREQUENCY, CX2341X_CAN_TUNE };
    case CX2341X_CONTROL_RADIO:
      return (Setting){ &state->radio, CX_CHANGE_RADIO | CX_CHANGE_AUDIO_INPUT, CX2341X_CAN_RADIO };
    case CX2341X_CONTROL_BRIGHTNESS:
      return (Setting){ &state->brightness, CX_CHANGE_PICTURE, 0 };
    case CX2341X_CONTROL_CONTRAST:
      return (Setting){ &state->contrast, CX_CHANGE_PICTURE, 0 };
    case CX2341X_CONTROL_SATURATION:
      return (Setting){ &state->saturation, CX_CHANGE_PICTURE, 0 };
    case CX2341X_CONTROL_HUE:
      return (Setting){ &state->hue, CX_CHANGE_PICTURE, 0 };
    case CX2341X_CONTROL_VOLUME:
      return (Setting){ &state->volume, CX_CHANGE_VOLUME, 0 };
    case CX2341X_CONTROL_MUTE:
      return (Setting){ &state->mute, CX_CHANGE_VOLUME, 0 };
    case CX2341X_CONTROL_OUTPUT:
      return (Setting){ &state->output, CX_CHANGE_OUTPUT, CX2341X_CAN_DECODE };
    case CX2341X_CONTROL_OUTPUT_NORM:
      return (Setting){ (gint *) &state->output_norm, CX_CHANGE_OUTPUT_NORM, CX2341X_CAN_DECODE };
    default:
      g_assert_not_reached ();
  }
}

static gboolean
require (const CxBoard *self, Cx2341xCapabilities needs, GError **error)
{
  if ((self->capabilities & needs) == needs)
    return TRUE;
  if (needs == CX2341X_CAN_TUNE) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The direct backend does not know this board's tuner (Hauppauge id %u). %s",
        self->eeprom.tuner, CX_KERNEL_BACKEND_ADVICE);
  } else {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED, "This %s has no %s.",
        self->model->name, needs == CX2341X_CAN_RADIO ? "FM radio" : "TV output");
  }
  return FALSE;
}

static gboolean
round_frequency (gboolean radio, gint *frequency, GError **error)
{
  const gint lowest = radio ? 65 : 44;
  const gint highest = radio ? 108 : 958;

  if (*frequency < lowest * MHZ || *frequency > highest * MHZ) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The tuner cannot receive %s at %d Hz. Give a frequency from %d to %d MHz, in Hz.",
        radio ? "radio" : "TV", *frequency, lowest, highest);
    return FALSE;
  }
  if (!radio)
    *frequency = (*frequency + TV_STEP / 2) / TV_STEP * TV_STEP;
  return TRUE;
}

gboolean
cx_board_get_control (CxBoard *self, Cx2341xControl control, gint *value, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);

  if (control == CX2341X_CONTROL_SIGNAL)
    *value = self->digitiser->driver->has_signal (self->digitiser);
  else
    *value = *find_setting (&self->state, control).value;
  return cx_i2c_check (&self->i2c, error);
}

gboolean
cx_board_set_control (CxBoard *self, Cx2341xControl control, gint value, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);
  CxBoardState *state = &self->state;
  const Setting setting = find_setting (state, control);

  if (control == CX2341X_CONTROL_FREQUENCY && !round_frequency (state->radio, &value, error))
    return FALSE;
  if (*setting.value == value)
    return TRUE;
  if (!require (self, setting.needs, error))
    return FALSE;

  *setting.value = value;
  if (control == CX2341X_CONTROL_INPUT) {
    state->video = &self->model->video_inputs[value];
    state->audio_input = state->video->audio_input;
  } else if (control == CX2341X_CONTROL_NORM) {
    set_norm (state, value);
  }
  return apply (self, setting.changes, error);
}

gboolean
cx_board_set_picture_size (CxBoard *self, gint width, gint height, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);
  const gint full_height = cx2341x_norm_get_height (self->state.norm);
  /* The limits of the scalers' registers */
  const gboolean is_cx2584x = self->model->digitiser == CX_DIGITISER_CX2584X;
  const gint least_width = is_cx2584x ? 45 : 12;
  const gint least_height = is_cx2584x ? (full_height == 576 ? 69 : 54) : 10;

  if (width < least_width || width > CX2341X_PICTURE_WIDTH || height < least_height ||
      height > full_height) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "The %s cannot scale to %dx%d. Choose a size from %dx%d to %dx%d.",
        self->digitiser->driver->name, width, height, least_width, least_height,
        CX2341X_PICTURE_WIDTH, full_height);
    return FALSE;
  }
  self->state.width = width;
  self->state.height = height;
  return apply (self, CX_CHANGE_SIZE, error);
}

static gboolean
set_field (CxBoard *self, gint *field, gint value, CxChanges changes, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);

  *field = value;
  return apply (self, changes, error);
}

gboolean
cx_board_set_audio_rate (CxBoard *self, gint rate, GError **error)
{
  g_return_val_if_fail (rate == 32000 || rate == 44100 || rate == 48000, FALSE);

  return set_field (self, &self->state.audio_rate, rate, CX_CHANGE_AUDIO_RATE, error);
}

gboolean
cx_board_set_vbi (CxBoard *self, gboolean sliced, GError **error)
{
  return set_field (self, &self->state.sliced_vbi, sliced, CX_CHANGE_VBI, error);
}

gboolean
cx_board_set_video_enabled (CxBoard *self, gboolean enabled, GError **error)
{
  return set_field (self, &self->state.video_enabled, !!enabled, CX_CHANGE_VIDEO_ENABLED, error);
}

gboolean
cx_board_set_tv_enabled (CxBoard *self, gboolean enabled, GError **error)
{
  return set_field (self, &self->state.tv_enabled, enabled, CX_CHANGE_TV_ENABLED, error);
}

gboolean
cx_board_enable_audio_clocks (CxBoard *self, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);

  return apply (self, CX_CHANGE_AUDIO_CLOCKS, error);
}

guint
cx_board_read_vbi (CxBoard *self, Cx2341xVbiLine lines[3])
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);
  const CxChipDriver *driver = self->digitiser->driver;
  const guint count = driver->read_vbi != NULL ? driver->read_vbi (self->digitiser, lines) : 0;

  return cx_i2c_check (&self->i2c, NULL) ? count : 0;
}

gboolean
cx_board_put_vbi (CxBoard *self, const Cx2341xVbiLine *line, gboolean enabled, GError **error)
{
  g_autoptr (GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new (&self->lock);

  if (!require (self, CX2341X_CAN_DECODE, error))
    return FALSE;
  if (!self->tv_encoder->driver->put_vbi (self->tv_encoder, line, !!enabled)) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The TV output cannot carry teletext, only captions, WSS and VPS.");
    return FALSE;
  }
  return cx_i2c_check (&self->i2c, error);
}
