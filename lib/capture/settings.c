/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holding settings, and turning them into firmware commands and V4L2 controls. */
#include "capture/settings-private.h"

#include <linux/videodev2.h>
#include <string.h>

G_STATIC_ASSERT (CX_SETTING_COUNT <= 64);

#define AUDIO_LAYER_II (2 << 2)
#define MISC_NAV_PACKETS 7
#define PLACEHOLDER_COUNT_WORD 2
#define PLACEHOLDER_DATA_WORD 3

const Cx2341xSettingInfo *
cx2341x_setting_get_info (Cx2341xSetting setting)
{
  return (guint) setting < CX_SETTING_COUNT ? &cx_setting_rows[setting].info : NULL;
}

const CxSettingCode *
cx_setting_find_code (const CxSettingRow *row, gint value)
{
  const CxSettingCode *code = row->codes;

  while (code->value < row->info.maximum && code[1].value - value < value - code->value)
    code++;
  return code;
}

Cx2341xSettings *
cx2341x_settings_new (void)
{
  Cx2341xSettings *self = g_new0 (Cx2341xSettings, 1);

  for (guint i = 0; i < CX_SETTING_COUNT; i++)
    self->values[i] = cx_setting_rows[i].info.default_value;
  return self;
}

Cx2341xSettings *
cx2341x_settings_copy (const Cx2341xSettings *self)
{
  return g_memdup2 (self, sizeof *self);
}

void
cx2341x_settings_free (Cx2341xSettings *self)
{
  g_free (self);
}

gboolean
cx2341x_settings_set (Cx2341xSettings *self, Cx2341xSetting setting, gint value, GError **error)
{
  const Cx2341xSettingInfo *info = cx2341x_setting_get_info (setting);

  g_return_val_if_fail (info != NULL, FALSE);
  if (value < info->minimum || value > info->maximum) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "%s=%d is out of range. Choose from %d to %d.", info->name, value, info->minimum,
        info->maximum);
    return FALSE;
  }
  self->values[setting] = value;
  self->set |= G_GUINT64_CONSTANT (1) << setting;
  return TRUE;
}

gint
cx2341x_settings_get (const Cx2341xSettings *self, Cx2341xSetting setting)
{
  g_return_val_if_fail ((guint) setting < CX_SETTING_COUNT, 0);
  return self->values[setting];
}

gboolean
cx2341x_settings_is_set (const Cx2341xSettings *self, Cx2341xSetting setting)
{
  g_return_val_if_fail ((guint) setting < CX_SETTING_COUNT, FALSE);
  return self->set >> setting & 1;
}

gboolean
cx2341x_settings_set_user_data (
    Cx2341xSettings *self, const guint8 *data, gsize size, GError **error)
{
  if (size > CX2341X_MAX_USER_DATA) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "user-data has %" G_GSIZE_FORMAT " bytes, but the encoder takes at most %d. Shorten it.",
        size, CX2341X_MAX_USER_DATA);
    return FALSE;
  }
  memset (self->user_data, 0, sizeof self->user_data);
  if (size > 0)
    memcpy (self->user_data, data, size);
  self->user_data_size = size;
  return TRUE;
}

Cx2341xNorm
cx2341x_settings_get_norm (const Cx2341xSettings *self)
{
  return self->norm;
}

gboolean
cx_settings_is_mpeg1 (const Cx2341xSettings *self)
{
  const gint type = self->values[CX2341X_SETTING_STREAM_TYPE];

  return type == CX2341X_STREAM_TYPE_MPEG1 || type == CX2341X_STREAM_TYPE_VCD;
}

void
cx_settings_get_capture_size (const Cx2341xSettings *self, gint *width, gint *height)
{
  const gint factor = cx_settings_is_mpeg1 (self) ? 2 : 1;

  *width = self->values[CX2341X_SETTING_WIDTH] * factor;
  *height = self->values[CX2341X_SETTING_HEIGHT] * factor;
}

gboolean
cx_settings_need_restart (const Cx2341xSettings *from, const Cx2341xSettings *to)
{
  for (guint i = 0; i < CX_SETTING_COUNT; i++) {
    if (!cx_setting_rows[i].info.live && from->values[i] != to->values[i])
      return TRUE;
  }
  return from->norm != to->norm || from->user_data_size != to->user_data_size ||
      memcmp (from->user_data, to->user_data, sizeof to->user_data) != 0;
}

static CxCommand
make_command (const Cx2341xSettings *self, CxCommandCode code)
{
  CxCommand command = { .code = code };

  for (guint i = 0; i < CX_SETTING_COUNT; i++) {
    const CxSettingRow *row = &cx_setting_rows[i];
    const CxSettingField *field = &row->field;
    guint32 value = self->values[i];

    if (field->command != code)
      continue;
    if (row->codes)
      value = cx_setting_find_code (row, self->values[i])->firmware;
    value = value * MAX (field->multiplier, 1) / MAX (field->divisor, 1) + field->offset;
    command.data[field->word] |= value << field->shift;
  }

  if (code == CX_ENC_SET_FRAME_RATE)
    command.data[0] = cx2341x_norm_is_50hz (self->norm);
  else if (code == CX_ENC_SET_AUDIO_PROPERTIES)
    command.data[0] |= AUDIO_LAYER_II;
  else if (code == CX_ENC_MISC)
    command.data[0] = MISC_NAV_PACKETS;
  return command;
}

guint
cx_settings_get_commands (const Cx2341xSettings *self, const Cx2341xSettings *previous,
    CxCommand commands[CX_MAX_SETTINGS_COMMANDS])
{
  static const CxCommandCode block[CX_MAX_SETTINGS_COMMANDS - 1] = { CX_ENC_SET_OUTPUT_PORT,
    CX_ENC_SET_FRAME_RATE, CX_ENC_SET_FRAME_SIZE, CX_ENC_SET_STREAM_TYPE, CX_ENC_SET_BIT_RATE,
    CX_ENC_SET_AUDIO_PROPERTIES, CX_ENC_MUTE_AUDIO, CX_ENC_SET_ASPECT_RATIO,
    CX_ENC_SET_GOP_PROPERTIES, CX_ENC_SET_GOP_CLOSURE, CX_ENC_SET_FRAME_DROP_RATE,
    CX_ENC_MUTE_VIDEO, CX_ENC_SET_DNR_FILTER_MODE, CX_ENC_SET_DNR_FILTER_PROPS,
    CX_ENC_SET_SPATIAL_FILTER_TYPE, CX_ENC_SET_CORING_LEVELS, CX_ENC_MISC };
  guint count;

  for (count = 0; count < G_N_ELEMENTS (block); count++)
    commands[count] = make_command (self, block[count]);
  if (self->values[CX2341X_SETTING_COPYRIGHT] ||
      (previous && previous->values[CX2341X_SETTING_COPYRIGHT]))
    commands[count++] = make_command (self, CX_ENC_SET_COPYRIGHT);
  return count;
}

CxCommand
cx_settings_get_user_data_command (const Cx2341xSettings *self)
{
  CxCommand command = { .code = CX_ENC_SET_PLACEHOLDER };

  if (self->user_data_size == 0)
    return command;
  command = make_command (self, CX_ENC_SET_PLACEHOLDER);
  command.data[PLACEHOLDER_COUNT_WORD] = (self->user_data_size + 3) / 4;
  for (gsize i = 0; i < self->user_data_size; i++)
    command.data[PLACEHOLDER_DATA_WORD + i / 4] |= (guint32) self->user_data[i] << (24 - i % 4 * 8);
  return command;
}

guint
cx_settings_get_controls (const Cx2341xSettings *self, CxV4l2Control controls[CX_SETTING_COUNT])
{
  guint count = 0;

  for (guint i = 0; i < CX_SETTING_COUNT; i++) {
    const CxSettingRow *row = &cx_setting_rows[i];
    const gint value = self->values[i];

    if (row->control == 0)
      continue;
    controls[count++] = (CxV4l2Control){
      .id = row->control,
      .value = row->codes ? cx_setting_find_code (row, value)->v4l2
                          : value * MAX (row->field.multiplier, 1),
      .name = row->info.name,
      .live = row->info.live,
      .is_default = value == row->info.default_value || !cx2341x_settings_is_set (self, i),
    };
  }
  controls[count++] = (CxV4l2Control){
    .id = V4L2_CID_MPEG_STREAM_VBI_FMT,
    .value = V4L2_MPEG_STREAM_VBI_FMT_NONE,
    .name = cx_setting_rows[CX2341X_SETTING_EMBED_VBI].info.name,
    .is_default = TRUE,
  };
  return count;
}
