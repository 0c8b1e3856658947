/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Resolving settings: the stream types' defaults, rounding, and which combinations are possible. */
#include "capture/settings-private.h"

#include <string.h>

#define MACROBLOCK 16
/* The digitisers scale down no further. */
#define MIN_WIDTH 48
#define MIN_HEIGHT 80
#define MPEG1_WIDTH 352
#define MAX_MONO_BITRATE 192

#define VALUE(name) (r->settings->values[CX2341X_SETTING_##name])
#define IS_SET(name) cx2341x_settings_is_set (r->settings, CX2341X_SETTING_##name)

typedef struct {
  const gchar *name; /* of a disc format; NULL for the others, which set no limits of their own */
  gint width;
  gint bitrate;
  gint peak_bitrate;
  gint max_bitrate;
  gint audio_rate;
} Format;

static const Format formats[] = {
  [CX2341X_STREAM_TYPE_PS] = { NULL, 720, 6000, 8000, 27000, 48000 },
  [CX2341X_STREAM_TYPE_TS] = { NULL, 720, 6000, 8000, 27000, 48000 },
  [CX2341X_STREAM_TYPE_MPEG1] = { NULL, MPEG1_WIDTH, 1800, 8000, 27000, 48000 },
  [CX2341X_STREAM_TYPE_DVD] = { "DVD", 720, 6000, 9000, 9800, 48000 },
  [CX2341X_STREAM_TYPE_VCD] = { "Video CD", MPEG1_WIDTH, 1150, 1150, 1150, 44100 },
  [CX2341X_STREAM_TYPE_SVCD] = { "Super Video CD", 480, 2000, 2500, 2600, 44100 },
};

typedef struct {
  Cx2341xSettings *settings;
  const Format *format;
  Cx2341xCapabilities capabilities;
  gint full_height; /* of this stream type */
  gint disc_gop;    /* the longest that discs allow */
  GPtrArray *notes;
  GError **error;
} Resolver;

G_GNUC_PRINTF (2, 3)
static gboolean
refuse (Resolver *r, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (
      r->error, g_error_new_valist (CX2341X_ERROR, CX2341X_ERROR_INVALID, format, args));
  va_end (args);
  return FALSE;
}

static void
unless_set (Resolver *r, Cx2341xSetting setting, gint value)
{
  if (!cx2341x_settings_is_set (r->settings, setting))
    r->settings->values[setting] = value;
}

static void
round_to (Resolver *r, Cx2341xSetting setting, gint value, const gchar *rule)
{
  const gint asked = r->settings->values[setting];

  if (value != asked && r->notes && cx2341x_settings_is_set (r->settings, setting)) {
    g_ptr_array_add (r->notes,
        g_strdup_printf (
            "%s=%d is rounded to %d: %s.", cx_setting_rows[setting].info.name, asked, value, rule));
  }
  r->settings->values[setting] = value;
}

static gboolean
resolve_rows (Resolver *r)
{
  for (guint i = 0; i < CX_SETTING_COUNT; i++) {
    const CxSettingRow *row = &cx_setting_rows[i];
    const gint value = r->settings->values[i];

    if (row->codes)
      round_to (r, i, cx_setting_find_code (row, value)->value, "the encoder has no nearer value");
    if (value != row->info.default_value && (row->needs & ~r->capabilities)) {
      g_set_error (r->error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
          "This card or its driver does not offer %s. Leave it off%s.", row->info.name,
          row->needs == CX2341X_CAN_USER_DATA ? ", or use the direct backend" : "");
      return FALSE;
    }
  }
  return TRUE;
}

static gboolean
resolve_dimension (Resolver *r, Cx2341xSetting setting, gint usual, gint minimum, gint maximum)
{
  gint *value = &r->settings->values[setting];

  if (*value == 0)
    *value = usual;
  if (*value < minimum || *value > maximum) {
    return refuse (r,
        "%s=%d is impossible: %s with norm %s takes %d to %d. Choose from that range.",
        cx_setting_rows[setting].info.name, *value,
        cx_settings_is_mpeg1 (r->settings) ? "MPEG-1" : "the encoder",
        cx2341x_norm_get_names ()[r->settings->norm], minimum, maximum);
  }
  round_to (r, setting, (*value + MACROBLOCK / 2 - 1) / MACROBLOCK * MACROBLOCK,
      "the picture is made of 16x16 blocks");
  return TRUE;
}

static gboolean
resolve_picture (Resolver *r)
{
  const gint max_width = CX2341X_PICTURE_WIDTH / (cx_settings_is_mpeg1 (r->settings) ? 2 : 1);

  if (!resolve_dimension (r, CX2341X_SETTING_WIDTH, r->format->width, MIN_WIDTH, max_width) ||
      !resolve_dimension (r, CX2341X_SETTING_HEIGHT, r->full_height, MIN_HEIGHT, r->full_height))
    return FALSE;
  /* The temporal filter leaves ghosts in a scaled picture. */
  if (VALUE (WIDTH) != CX2341X_PICTURE_WIDTH || VALUE (HEIGHT) != r->full_height)
    unless_set (r, CX2341X_SETTING_TEMPORAL_FILTER, 0);
  if (VALUE (LUMA_MEDIAN_BOTTOM) > VALUE (LUMA_MEDIAN_TOP) ||
      VALUE (CHROMA_MEDIAN_BOTTOM) > VALUE (CHROMA_MEDIAN_TOP))
    return refuse (r, "A median filter's bottom level must not be above its top. Swap them.");
  return TRUE;
}

static gboolean
resolve_bitrates (Resolver *r)
{
  const Format *format = r->format;

  if (cx_settings_is_mpeg1 (r->settings)) {
    unless_set (r, CX2341X_SETTING_BITRATE_MODE, CX2341X_BITRATE_CBR);
    if (VALUE (BITRATE_MODE) != CX2341X_BITRATE_CBR)
      return refuse (r, "MPEG-1 is encoded only at a constant bit rate. Use bitrate-mode=cbr.");
  }

  const gboolean variable = VALUE (BITRATE_MODE) == CX2341X_BITRATE_VBR;
  const gboolean low_peak =
      variable && IS_SET (PEAK_BITRATE) && VALUE (PEAK_BITRATE) < format->bitrate;
  unless_set (
      r, CX2341X_SETTING_BITRATE, low_peak ? VALUE (PEAK_BITRATE) * 3 / 4 : format->bitrate);

  const gint roomy = CLAMP (VALUE (BITRATE) * 5 / 4, format->peak_bitrate, format->max_bitrate);
  unless_set (r, CX2341X_SETTING_PEAK_BITRATE, MAX (roomy, VALUE (BITRATE)));
  if (variable && VALUE (PEAK_BITRATE) < VALUE (BITRATE)) {
    return refuse (r, "peak-bitrate=%d must not be below bitrate=%d. Raise it, or leave it unset.",
        VALUE (PEAK_BITRATE), VALUE (BITRATE));
  }
  return TRUE;
}

static gboolean
resolve_gop (Resolver *r)
{
  gint longest = cx_setting_rows[CX2341X_SETTING_GOP_SIZE].info.maximum;

  if (r->format->name) {
    unless_set (r, CX2341X_SETTING_GOP_SIZE, r->disc_gop);
    if (VALUE (GOP_SIZE) <= r->disc_gop && VALUE (BFRAMES) < r->disc_gop)
      longest = r->disc_gop;
  }
  unless_set (r, CX2341X_SETTING_BFRAMES, MIN (VALUE (BFRAMES), VALUE (GOP_SIZE) - 1));
  if (IS_SET (GOP_SIZE) && VALUE (BFRAMES) >= VALUE (GOP_SIZE)) {
    return refuse (r, "bframes=%d must be below gop-size=%d: a GOP needs an I-frame. Lower it.",
        VALUE (BFRAMES), VALUE (GOP_SIZE));
  }

  const gint step = VALUE (BFRAMES) + 1;
  const gint size = (VALUE (GOP_SIZE) + step - 1) / step * step;
  round_to (r, CX2341X_SETTING_GOP_SIZE, size > longest ? size - step : size,
      "it must be a multiple of bframes + 1");
  return TRUE;
}

static gboolean
resolve_audio (Resolver *r)
{
  unless_set (r, CX2341X_SETTING_AUDIO_RATE, r->format->audio_rate);
  if (r->format->name && VALUE (AUDIO_RATE) != r->format->audio_rate) {
    return refuse (r, "%s sound must be sampled at %d Hz. Leave audio-rate unset.", r->format->name,
        r->format->audio_rate);
  }
  if (VALUE (AUDIO_MODE) == CX2341X_AUDIO_MONO) {
    unless_set (r, CX2341X_SETTING_AUDIO_BITRATE, MAX_MONO_BITRATE);
    if (VALUE (AUDIO_BITRATE) > MAX_MONO_BITRATE) {
      return refuse (r, "Layer II allows mono only up to %d kbit/s. Use audio-bitrate=%d.",
          MAX_MONO_BITRATE, MAX_MONO_BITRATE);
    }
  }
  return TRUE;
}

static gint
top_bitrate (const Resolver *r)
{
  return VALUE (BITRATE_MODE) == CX2341X_BITRATE_VBR ? VALUE (PEAK_BITRATE) : VALUE (BITRATE);
}

/* Authoring would fail only after the tape has been played, so these are errors. */
static gboolean
check_dvd (Resolver *r)
{
  const gint width = VALUE (WIDTH);
  const gint height = VALUE (HEIGHT);

  if (!(height == r->full_height && (width == 720 || width == 704 || width == 352)) &&
      !(height == r->full_height / 2 && width == 352)) {
    return refuse (r, "A DVD cannot hold %dx%d. Use width 720, 704 or 352 at %d lines, or 352x%d.",
        width, height, r->full_height, r->full_height / 2);
  }
  if (top_bitrate (r) > r->format->max_bitrate) {
    return refuse (r, "DVD video must stay within %d kbit/s. Lower bitrate and peak-bitrate.",
        r->format->max_bitrate);
  }
  if (VALUE (GOP_SIZE) > r->disc_gop)
    return refuse (
        r, "A DVD's GOP has at most %d frames in this norm. Lower gop-size.", r->disc_gop);
  if (VALUE (ASPECT) != CX2341X_ASPECT_4_3 && VALUE (ASPECT) != CX2341X_ASPECT_16_9)
    return refuse (r, "A DVD's picture is 4:3 or 16:9. Set aspect to one of those.");
  return TRUE;
}

static gboolean
check_disc (Resolver *r)
{
  if (VALUE (STREAM_TYPE) == CX2341X_STREAM_TYPE_DVD)
    return check_dvd (r);
  /* Many players take CDs outside the standard, so these are only remarks. */
  if (r->format->name && r->notes &&
      (VALUE (WIDTH) != r->format->width || VALUE (HEIGHT) != r->full_height ||
          top_bitrate (r) > r->format->max_bitrate || VALUE (GOP_SIZE) > r->disc_gop)) {
    g_ptr_array_add (r->notes,
        g_strdup_printf ("A standard %s has %dx%d, at most %d kbit/s and at most %d frames in a "
                         "GOP. Some players will refuse this one.",
            r->format->name, r->format->width, r->full_height, r->format->max_bitrate,
            r->disc_gop));
  }
  return TRUE;
}

static gboolean
check_container (Resolver *r)
{
  if (VALUE (EMBED_VBI) && VALUE (STREAM_TYPE) != CX2341X_STREAM_TYPE_PS) {
    return refuse (
        r, "embed-vbi needs a plain MPEG-2 program stream. Use stream-type=ps, or cx2341xvbisrc.");
  }
  if (VALUE (PCR_PID) == 0)
    VALUE (PCR_PID) = VALUE (VIDEO_PID);
  if (VALUE (PCR_PID) < cx_setting_rows[CX2341X_SETTING_VIDEO_PID].info.minimum)
    return refuse (r, "PIDs below 32 are reserved for tables. Raise pcr-pid, or leave it at 0.");
  if (VALUE (VIDEO_PID) == VALUE (AUDIO_PID) || VALUE (PMT_PID) == VALUE (VIDEO_PID) ||
      VALUE (PMT_PID) == VALUE (AUDIO_PID) || VALUE (PMT_PID) == VALUE (PCR_PID)) {
    return refuse (r,
        "video-pid, audio-pid and pmt-pid must all differ, and pcr-pid must not be pmt-pid. "
        "Change one.");
  }
  return TRUE;
}

static gboolean
check_user_data (Resolver *r)
{
  const Cx2341xSettings *settings = r->settings;

  if (settings->user_data_size == 0)
    return TRUE;
  if (!(r->capabilities & CX2341X_CAN_USER_DATA)) {
    g_set_error_literal (r->error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "This card's driver does not offer user-data. Leave it out, or use the direct backend.");
    return FALSE;
  }
  if (VALUE (USER_DATA_MODE) == CX2341X_USER_DATA_IN_PRIVATE_STREAM) {
    if (VALUE (STREAM_TYPE) == CX2341X_STREAM_TYPE_TS)
      return refuse (r, "A transport stream leaves out private packets. Use user-data-mode=video.");
  } else if (memmem (settings->user_data, settings->user_data_size, "\0\0\1", 3)) {
    return refuse (r,
        "user-data in the video must not hold the start code 00 00 01. Change it, or use "
        "user-data-mode=private.");
  }
  return TRUE;
}

Cx2341xSettings *
cx2341x_settings_resolve (const Cx2341xSettings *self, Cx2341xNorm norm,
    Cx2341xCapabilities capabilities, GPtrArray *notes, GError **error)
{
  g_autoptr (Cx2341xSettings) settings = cx2341x_settings_copy (self);
  gint *type = &settings->values[CX2341X_SETTING_STREAM_TYPE];

  settings->norm = norm;
  if (*type == CX2341X_STREAM_TYPE_AUTO)
    *type = CX2341X_STREAM_TYPE_PS;

  Resolver r = {
    .settings = settings,
    .format = &formats[*type],
    .capabilities = capabilities,
    .full_height = cx2341x_norm_get_height (norm) / (cx_settings_is_mpeg1 (settings) ? 2 : 1),
    .disc_gop = cx2341x_norm_is_50hz (norm) ? 15 : 18,
    .notes = notes,
    .error = error,
  };
  if (!resolve_rows (&r) || !resolve_picture (&r) || !resolve_bitrates (&r) || !resolve_gop (&r) ||
      !resolve_audio (&r) || !check_disc (&r) || !check_container (&r) || !check_user_data (&r))
    return NULL;
  return g_steal_pointer (&settings);
}
