/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What to record and how: the encoder's settings. A Cx2341xSettings is plain data, with no lock. */
#pragma once

#include <cx2341x/device.h>

G_BEGIN_DECLS

typedef struct Cx2341xSettings Cx2341xSettings;

/* cx2341x_setting_get_info() gives the meaning, unit and range of each. */
typedef enum {
  CX2341X_SETTING_STREAM_TYPE,
  CX2341X_SETTING_WIDTH,
  CX2341X_SETTING_HEIGHT,
  CX2341X_SETTING_BITRATE,
  CX2341X_SETTING_PEAK_BITRATE,
  CX2341X_SETTING_BITRATE_MODE,
  CX2341X_SETTING_GOP_SIZE,
  CX2341X_SETTING_BFRAMES,
  CX2341X_SETTING_CLOSED_GOP,
  CX2341X_SETTING_ASPECT,
  CX2341X_SETTING_FRAME_SKIP,
  CX2341X_SETTING_VIDEO_MUTE,
  CX2341X_SETTING_VIDEO_MUTE_YUV,
  CX2341X_SETTING_SPATIAL_FILTER_MODE,
  CX2341X_SETTING_SPATIAL_FILTER,
  CX2341X_SETTING_LUMA_SPATIAL_FILTER_TYPE,
  CX2341X_SETTING_CHROMA_SPATIAL_FILTER_TYPE,
  CX2341X_SETTING_TEMPORAL_FILTER_MODE,
  CX2341X_SETTING_TEMPORAL_FILTER,
  CX2341X_SETTING_MEDIAN_FILTER_TYPE,
  CX2341X_SETTING_LUMA_MEDIAN_BOTTOM,
  CX2341X_SETTING_LUMA_MEDIAN_TOP,
  CX2341X_SETTING_CHROMA_MEDIAN_BOTTOM,
  CX2341X_SETTING_CHROMA_MEDIAN_TOP,
  CX2341X_SETTING_AUDIO_RATE,
  CX2341X_SETTING_AUDIO_BITRATE,
  CX2341X_SETTING_AUDIO_MODE,
  CX2341X_SETTING_AUDIO_JOINT_BOUND,
  CX2341X_SETTING_AUDIO_EMPHASIS,
  CX2341X_SETTING_AUDIO_CRC,
  CX2341X_SETTING_AUDIO_COPYRIGHT,
  CX2341X_SETTING_AUDIO_ORIGINAL,
  CX2341X_SETTING_AUDIO_MUTE,
  CX2341X_SETTING_COPYRIGHT,
  CX2341X_SETTING_NAV_PACKETS,
  CX2341X_SETTING_USER_DATA_MODE,
  CX2341X_SETTING_USER_DATA_INTERVAL,
  CX2341X_SETTING_EMBED_VBI,
  CX2341X_SETTING_VIDEO_PID,
  CX2341X_SETTING_AUDIO_PID,
  CX2341X_SETTING_PCR_PID,
  CX2341X_SETTING_PMT_PID,
  CX2341X_SETTING_PROGRAM_NUMBER,
} Cx2341xSetting;

typedef enum {
  CX2341X_STREAM_TYPE_AUTO, /* a program stream, unless an element's peer wants otherwise */
  CX2341X_STREAM_TYPE_PS,
  CX2341X_STREAM_TYPE_TS,
  CX2341X_STREAM_TYPE_MPEG1,
  CX2341X_STREAM_TYPE_DVD,
  CX2341X_STREAM_TYPE_VCD,
  CX2341X_STREAM_TYPE_SVCD,
} Cx2341xStreamType;

typedef enum {
  CX2341X_BITRATE_VBR,
  CX2341X_BITRATE_CBR,
} Cx2341xBitrateMode;

typedef enum {
  CX2341X_ASPECT_1_1,
  CX2341X_ASPECT_4_3,
  CX2341X_ASPECT_16_9,
  CX2341X_ASPECT_221_100,
} Cx2341xAspect;

typedef enum {
  CX2341X_AUDIO_STEREO,
  CX2341X_AUDIO_JOINT,
  CX2341X_AUDIO_DUAL,
  CX2341X_AUDIO_MONO,
} Cx2341xAudioMode;

typedef enum {
  CX2341X_USER_DATA_IN_VIDEO,
  CX2341X_USER_DATA_IN_PRIVATE_STREAM,
} Cx2341xUserDataMode;

#define CX2341X_MAX_USER_DATA 36 /* bytes */

typedef enum {
  CX2341X_SETTING_IS_NUMBER,
  CX2341X_SETTING_IS_SWITCH, /* 0 or 1 */
  CX2341X_SETTING_IS_CHOICE, /* an index into `choices` */
} Cx2341xSettingKind;

typedef struct {
  const gchar *name;
  const gchar *description;
} Cx2341xChoice;

/* Owned by the library, which may add fields at the end. */
typedef struct {
  const gchar *name; /* as the property of cx2341xenc */
  const gchar *label;
  const gchar *description;
  Cx2341xSettingKind kind;
  gint minimum;
  gint maximum;
  gint default_value; /* until set, though a stream type or another setting may bring its own */
  const Cx2341xChoice *choices;
  gboolean live; /* changes without a restart of the encoder */
} Cx2341xSettingInfo;

/* NULL past the last setting. */
CX2341X_API const Cx2341xSettingInfo *cx2341x_setting_get_info (Cx2341xSetting setting);

/* With nothing set. */
CX2341X_API Cx2341xSettings *cx2341x_settings_new (void);
CX2341X_API Cx2341xSettings *cx2341x_settings_copy (const Cx2341xSettings *self);
CX2341X_API void cx2341x_settings_free (Cx2341xSettings *self);

/* Fails only outside the setting's own range; combinations are judged when they are resolved. */
CX2341X_API gboolean cx2341x_settings_set (
    Cx2341xSettings *self, Cx2341xSetting setting, gint value, GError **error);
CX2341X_API gint cx2341x_settings_get (const Cx2341xSettings *self, Cx2341xSetting setting);
CX2341X_API gboolean cx2341x_settings_is_set (const Cx2341xSettings *self, Cx2341xSetting setting);

/* Bytes that the encoder repeats in the stream, padded with zeros to a multiple of 4. */
CX2341X_API gboolean cx2341x_settings_set_user_data (
    Cx2341xSettings *self, const guint8 *data, gsize size, GError **error);

/* The settings that would be in force on a card with that norm and those capabilities: defaults
 * filled in and values rounded. An impossible combination is an error that names the rule. Unless
 * `notes` is NULL, it gains a sentence (to g_free) for each value that is not as it was asked. */
CX2341X_API Cx2341xSettings *cx2341x_settings_resolve (const Cx2341xSettings *self,
    Cx2341xNorm norm, Cx2341xCapabilities capabilities, GPtrArray *notes, GError **error);

/* The norm that settings were resolved for. */
CX2341X_API Cx2341xNorm cx2341x_settings_get_norm (const Cx2341xSettings *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Cx2341xSettings, cx2341x_settings_free)

G_END_DECLS
