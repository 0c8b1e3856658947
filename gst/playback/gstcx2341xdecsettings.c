/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playback/gstcx2341xdecsettings.h"

#include <cx2341x/signal.h>

#define FLAGS (G_PARAM_READWRITE | G_PARAM_STATIC_NAME | G_PARAM_STATIC_NICK)
#define AT_REST (FLAGS | GST_PARAM_MUTABLE_READY)
#define ANY_TIME (FLAGS | GST_PARAM_MUTABLE_PLAYING)
#define MAX_COORDINATE 4096

static GParamSpec *specs[GST_CX2341X_DEC_PROP_COUNT];

static GType
register_enum (const gchar *name, const GEnumValue *values)
{
  const GType type = g_enum_register_static (name, values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

static void
describe_sound (void)
{
  static const GEnumValue routings[] = {
    { CX2341X_ROUTE_STEREO, "Each channel on its own side", "stereo" },
    { CX2341X_ROUTE_LEFT, "The left channel, or first language, on both sides", "left" },
    { CX2341X_ROUTE_RIGHT, "The right channel, or second language, on both sides", "right" },
    { CX2341X_ROUTE_MONO, "Both channels mixed", "mono" },
    { CX2341X_ROUTE_SWAPPED, "Each channel on the other side", "swapped" },
    { 0 },
  };
  const GType type = register_enum ("GstCx2341xAudioRouting", routings);

  specs[GST_CX2341X_DEC_PROP_AUDIO_MODE] = g_param_spec_enum ("audio-mode", "Audio mode",
      "What is heard of stereo sound", type, CX2341X_ROUTE_STEREO, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_DUAL_AUDIO_MODE] =
      g_param_spec_enum ("dual-audio-mode", "Dual audio mode",
          "What is heard of sound in two languages", type, CX2341X_ROUTE_LEFT, ANY_TIME);
}

static void
describe_window (void)
{
  specs[GST_CX2341X_DEC_PROP_XPOS] = g_param_spec_int ("xpos", "X position",
      "Left edge of the video window, in pixels. The window is cut to the screen, and the video "
      "shrunk to fit it",
      -MAX_COORDINATE, MAX_COORDINATE, 0, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_YPOS] = g_param_spec_int ("ypos", "Y position",
      "Top edge of the video window, in lines", -MAX_COORDINATE, MAX_COORDINATE, 0, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_WIDTH] = g_param_spec_int ("width", "Width",
      "Width of the video window, in pixels; 0 reaches the right edge of the screen. The video "
      "shrinks to a quarter at most",
      0, MAX_COORDINATE, 0, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_HEIGHT] = g_param_spec_int ("height", "Height",
      "Height of the video window, in lines; 0 reaches the bottom of the screen", 0, MAX_COORDINATE,
      0, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_FORCE_ASPECT_RATIO] =
      g_param_spec_boolean ("force-aspect-ratio", "Force aspect ratio",
          "Keep the video's shape within the window, with black bars", TRUE, ANY_TIME);
}

static void
describe_output (void)
{
  static const GEnumValue stop_pictures[] = {
    { GST_CX2341X_STOP_BLACK, "Black", "black" },
    { GST_CX2341X_STOP_LAST, "The last picture", "last" },
    { 0 },
  };
  g_autofree gchar *names = g_strjoinv (", ", (gchar **) cx2341x_norm_get_names ());
  g_autofree gchar *norms = g_strdup_printf (
      "TV standard of the output: %s. With auto, it follows the video's frame rate", names);

  specs[GST_CX2341X_DEC_PROP_NORM] = g_param_spec_string ("norm", "Norm", norms, "auto", AT_REST);
  specs[GST_CX2341X_DEC_PROP_OUTPUT] = g_param_spec_string ("output", "Output",
      "Video output: svideo+composite, composite, svideo, rgb, ... or an index. Unless set, it "
      "stays as the card has it",
      NULL, ANY_TIME);
  specs[GST_CX2341X_DEC_PROP_STOP_PICTURE] = g_param_spec_enum ("stop-picture", "Stop picture",
      "What the TV shows after the element has stopped",
      register_enum ("GstCx2341xStopPicture", stop_pictures), GST_CX2341X_STOP_BLACK, ANY_TIME);
}

static void
describe_source (void)
{
  specs[GST_CX2341X_DEC_PROP_PROGRAM_NUMBER] =
      g_param_spec_uint ("program-number", "Program number",
          "The program to play of a transport stream; 0 for the first with MPEG video", 0,
          G_MAXUINT16, 0, AT_REST);
  specs[GST_CX2341X_DEC_PROP_PROVIDE_CLOCK] = g_param_spec_boolean ("provide-clock",
      "Provide clock", "Offer the TV output's timing as the pipeline's clock", TRUE, AT_REST);
  specs[GST_CX2341X_DEC_PROP_PASSTHROUGH] = g_param_spec_boolean ("passthrough", "Passthrough",
      "Show the card's own input. The sink pad may stay unlinked; what arrives there is discarded",
      FALSE, AT_REST);
  specs[GST_CX2341X_DEC_PROP_INPUT] = g_param_spec_string ("input", "Input",
      "Video input for passthrough: tuner, composite1, svideo1, ... or an index. Unless set, it "
      "stays as the card has it",
      NULL, ANY_TIME);
}

void
gst_cx2341x_dec_settings_install (GObjectClass *object_class)
{
  describe_output ();
  describe_sound ();
  describe_window ();
  describe_source ();
  for (guint id = GST_CX2341X_PROP_FIRST_FREE; id < GST_CX2341X_DEC_PROP_COUNT; id++)
    g_object_class_install_property (object_class, id, specs[id]);
}

void
gst_cx2341x_dec_settings_init (GstCx2341xDecSettings *self)
{
  for (guint id = GST_CX2341X_PROP_FIRST_FREE; id < GST_CX2341X_DEC_PROP_COUNT; id++)
    g_param_value_set_default (specs[id], g_value_init (&self->values[id], specs[id]->value_type));
}

void
gst_cx2341x_dec_settings_clear (GstCx2341xDecSettings *self)
{
  for (guint id = GST_CX2341X_PROP_FIRST_FREE; id < GST_CX2341X_DEC_PROP_COUNT; id++)
    g_value_unset (&self->values[id]);
}

static gboolean
apply_window (const GValue *values, Cx2341xPlayback *playback, GError **error)
{
  const Cx2341xArea window = {
    g_value_get_int (&values[GST_CX2341X_DEC_PROP_XPOS]),
    g_value_get_int (&values[GST_CX2341X_DEC_PROP_YPOS]),
    g_value_get_int (&values[GST_CX2341X_DEC_PROP_WIDTH]),
    g_value_get_int (&values[GST_CX2341X_DEC_PROP_HEIGHT]),
  };

  return cx2341x_playback_set_window (playback, &window,
      g_value_get_boolean (&values[GST_CX2341X_DEC_PROP_FORCE_ASPECT_RATIO]), error);
}

static gboolean
select_socket (Cx2341xDevice *device, Cx2341xControl control, const gchar *name, GError **error)
{
  const gboolean is_input = control == CX2341X_CONTROL_INPUT;
  gint index = 0;

  if (!name)
    return TRUE;

  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, error);

  return info &&
      cx2341x_signal_parse_name (is_input ? info->inputs : info->outputs,
          is_input ? "input" : "output", name, &index, error) &&
      cx2341x_device_set_control (device, control, index, error);
}

gboolean
gst_cx2341x_dec_settings_apply (const GstCx2341xDecSettings *self, guint id, Cx2341xDevice *device,
    Cx2341xPlayback *playback, GError **error)
{
  const GValue *value = &self->values[id];

  switch (id) {
    case GST_CX2341X_DEC_PROP_OUTPUT:
      return select_socket (device, CX2341X_CONTROL_OUTPUT, g_value_get_string (value), error);
    case GST_CX2341X_DEC_PROP_INPUT:
      return select_socket (device, CX2341X_CONTROL_INPUT, g_value_get_string (value), error);
    case GST_CX2341X_DEC_PROP_AUDIO_MODE:
      return cx2341x_device_set_control (
          device, CX2341X_CONTROL_AUDIO_MODE, g_value_get_enum (value), error);
    case GST_CX2341X_DEC_PROP_DUAL_AUDIO_MODE:
      return cx2341x_device_set_control (
          device, CX2341X_CONTROL_DUAL_AUDIO_MODE, g_value_get_enum (value), error);
    case GST_CX2341X_DEC_PROP_XPOS:
    case GST_CX2341X_DEC_PROP_YPOS:
    case GST_CX2341X_DEC_PROP_WIDTH:
    case GST_CX2341X_DEC_PROP_HEIGHT:
    case GST_CX2341X_DEC_PROP_FORCE_ASPECT_RATIO:
      return apply_window (self->values, playback, error);
    default:
      return TRUE;
  }
}

gboolean
gst_cx2341x_dec_settings_apply_all (const GstCx2341xDecSettings *self, Cx2341xDevice *device,
    Cx2341xPlayback *playback, GError **error)
{
  const gchar *name = g_value_get_string (&self->values[GST_CX2341X_DEC_PROP_NORM]);
  Cx2341xNorm norm = CX2341X_NORM_NTSC;

  if (name && g_ascii_strcasecmp (name, "auto") != 0) {
    if (!cx2341x_signal_parse_norm (name, &norm, error))
      return FALSE;
    cx2341x_playback_set_norm (playback, norm);
  }
  for (guint id = GST_CX2341X_PROP_FIRST_FREE; id < GST_CX2341X_DEC_PROP_COUNT; id++) {
    if (!gst_cx2341x_dec_settings_apply (self, id, device, playback, error))
      return FALSE;
  }
  return TRUE;
}
