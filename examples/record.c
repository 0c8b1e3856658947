/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Records a transport stream to standard output with the library alone, without GStreamer.
 *
 *   record virtual 5 > recording.ts */
#include <cx2341x/capture.h>
#include <errno.h>
#include <stdio.h>

static gboolean
record (const gchar *name, gint64 duration, GError **error)
{
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, CX2341X_CAN_CAPTURE_MPEG, error);
  g_autoptr (Cx2341xCapture) capture =
      device != NULL ? cx2341x_capture_new (device, CX2341X_CAPTURE_MPEG, error) : NULL;
  g_autoptr (Cx2341xSettings) settings = cx2341x_settings_new ();

  if (capture == NULL ||
      !cx2341x_settings_set (
          settings, CX2341X_SETTING_STREAM_TYPE, CX2341X_STREAM_TYPE_TS, error) ||
      !cx2341x_capture_configure (capture, settings, error))
    return FALSE;
  cx2341x_capture_set_max_duration (capture, duration);
  if (!cx2341x_capture_start (capture, error))
    return FALSE;

  for (;;) {
    g_autoptr (Cx2341xPacket) packet = cx2341x_capture_read (capture, NULL, error);

    if (packet == NULL)
      return *error == NULL;
    if (fwrite (packet->data, 1, packet->size, stdout) != packet->size) {
      g_set_error_literal (error, G_IO_ERROR, g_io_error_from_errno (errno), g_strerror (errno));
      return FALSE;
    }
  }
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  gint64 seconds = 0;

  if (argc != 3 || !g_ascii_string_to_signed (argv[2], 10, 1, 86400, &seconds, NULL)) {
    g_printerr ("usage: %s DEVICE SECONDS > FILE\n", argv[0]);
    return 2;
  }
  if (record (argv[1], seconds * G_USEC_PER_SEC * 1000, &error))
    return 0;
  g_printerr ("%s\n", error->message);
  return 1;
}
