/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The settings table, and resolved settings as the backends need them. Plain values come from
 * cx2341x_settings_get(): WIDTH and HEIGHT of the coded picture, AUDIO_RATE in Hz, and so on. */
#pragma once

#include "chip/commands.h"

#include <cx2341x/settings.h>

#define CX_SETTING_COUNT (CX2341X_SETTING_PROGRAM_NUMBER + 1)

struct Cx2341xSettings {
  gint values[CX_SETTING_COUNT];
  guint64 set;      /* a bit for each setting that the user chose */
  Cx2341xNorm norm; /* once resolved */
  guint8 user_data[CX2341X_MAX_USER_DATA];
  gsize user_data_size;
};

/* One value of a setting that is not simply a number to the firmware and to V4L2. */
typedef struct {
  gint value;
  gint firmware;
  gint v4l2;
} CxSettingCode;

/* The firmware takes value * multiplier / divisor + offset, at bit `shift` of parameter `word`. */
typedef struct {
  CxCommandCode command; /* 0: none */
  guint8 word;
  guint8 shift;
  guint8 offset;
  guint16 multiplier; /* 0: 1. V4L2 takes value * multiplier */
  guint16 divisor;    /* 0: 1 */
} CxSettingField;

typedef struct {
  Cx2341xSettingInfo info;
  CxSettingField field;
  guint32 control;            /* V4L2; 0: none */
  const CxSettingCode *codes; /* if not NULL, the only values there are, up to info.maximum */
  Cx2341xCapabilities needs;  /* for any value but the default */
} CxSettingRow;

extern const CxSettingRow cx_setting_rows[CX_SETTING_COUNT];

/* Where a row has `codes`: the one nearest to `value`. */
const CxSettingCode *cx_setting_find_code (const CxSettingRow *row, gint value);

gboolean cx_settings_is_mpeg1 (const Cx2341xSettings *self);

/* The size for V4L2's S_FMT, which MPEG-1 halves each way. The digitiser is set to this height and
 * to the coded width. */
void cx_settings_get_capture_size (const Cx2341xSettings *self, gint *width, gint *height);

/* Whether going from one to the other takes a restart of the encoder. */
gboolean cx_settings_need_restart (const Cx2341xSettings *from, const Cx2341xSettings *to);

#define CX_MAX_SETTINGS_COMMANDS 18

/* The parameter block, in Linux's order; returns its length. SET_COPYRIGHT, which Linux never
 * sends, is at the end if the flag is on or `previous` (what the firmware has; may be NULL) had it
 * on. */
guint cx_settings_get_commands (const Cx2341xSettings *self, const Cx2341xSettings *previous,
    CxCommand commands[CX_MAX_SETTINGS_COMMANDS]);

/* SET_PLACEHOLDER: all zeros without user data. A word's top byte comes first in the stream. */
CxCommand cx_settings_get_user_data_command (const Cx2341xSettings *self);

typedef struct {
  guint32 id;
  gint32 value;
  const gchar *name;   /* the setting's, for messages */
  gboolean live;       /* V4L2 takes it during a capture */
  gboolean is_default; /* so a driver that lacks the control loses nothing */
} CxV4l2Control;

/* Every V4L2 control that the settings map to; returns how many. Set them in one call, since the
 * kernel adjusts related ones against each other. Transport streams and embedded VBI are made above
 * the backend, so the stream type is never TS and STREAM_VBI_FMT is always off. */
guint cx_settings_get_controls (
    const Cx2341xSettings *self, CxV4l2Control controls[CX_SETTING_COUNT]);
