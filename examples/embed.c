/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All three elements on one card: records the input to a file, shows it on the card's TV output at
 * the same time, and counts the seconds on top.
 *
 *   CX2341X_DEVICE=virtual:output=tv.mkv embed recording.mpg 5 */
#include <gst/gst.h>

#define PIPELINE \
  "cx2341xenc name=encoder ! tee name=split " \
  "split. ! queue ! filesink name=file async=false " \
  "split. ! queue ! cx2341xdec " \
  "videotestsrc name=badge pattern=black is-live=true " \
  "! video/x-raw,format=BGRA,width=240,height=64,framerate=2/1 " \
  "! timeoverlay font-desc=\"Sans 24\" auto-resize=false valignment=center " \
  "! cx2341xosdoverlay xpos=48 ypos=140 alpha=0.8"

static void
set (GstElement *pipeline, const gchar *name, const gchar *property, const gchar *value)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), name);

  gst_util_set_object_arg (G_OBJECT (element), property, value);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  guint64 seconds = 0;

  gst_init (&argc, &argv);
  if (argc != 3 || !g_ascii_string_to_unsigned (argv[2], 10, 1, 86400, &seconds, NULL)) {
    g_printerr ("usage: %s FILE SECONDS\n", argv[0]);
    return 2;
  }

  g_autoptr (GstElement) pipeline = gst_parse_launch (PIPELINE, &error);

  if (error != NULL) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autofree gchar *duration = g_strdup_printf ("%" G_GUINT64_FORMAT, seconds * GST_SECOND);
  g_autofree gchar *pictures = g_strdup_printf ("%" G_GUINT64_FORMAT, seconds * 2);

  set (pipeline, "file", "location", argv[1]);
  set (pipeline, "encoder", "max-duration", duration);
  set (pipeline, "badge", "num-buffers", pictures);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_EOS)
    return 0;
  gst_message_parse_error (end, &error, NULL);
  g_printerr ("%s\n", error->message);
  return 1;
}
