/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/probe.h"

#include "kernel/node.h"
#include "system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define MAX_CONNECTORS 32
#define MAX_LOG_RECORD 8192

/* Where a driver's label, once plain, is not the name that the direct backend has. */
typedef struct {
  const gchar *label;
  const gchar *name;
} Alias;

static const Alias input_aliases[] = {
  { "tuner1", "tuner" },
  { "television", "tuner" },
  { "svideo", "svideo1" },
  { "composite", "composite1" },
  { "linein1", "line1" },
  { "linein2", "line2" },
  { NULL, NULL },
};

static const Alias output_aliases[] = {
  { "yuvc", "yuv-c" },
  { "yuvv", "yuv-v" },
  { NULL, NULL },
};

/* "S-Video + Composite" becomes "svideo+composite". */
static gchar *
make_plain (const guint8 *label, gsize size)
{
  GString *name = g_string_new (NULL);

  for (gsize i = 0; i < size && label[i]; i++) {
    if (g_ascii_isalnum (label[i]) || label[i] == '+')
      g_string_append_c (name, g_ascii_tolower (label[i]));
  }
  return g_string_free (name, FALSE);
}

static gchar *
name_connector (const guint8 *label, gsize size, const Alias *aliases)
{
  g_autofree gchar *name = make_plain (label, size);

  for (guint i = 0; aliases[i].label; i++) {
    if (g_str_equal (name, aliases[i].label))
      return g_strdup (aliases[i].name);
  }
  return g_steal_pointer (&name);
}

static const gchar *const *
finish_list (GPtrArray *names)
{
  g_ptr_array_add (names, NULL);
  return (const gchar *const *) g_ptr_array_free (names, FALSE);
}

static void
list_inputs (CxKernel *self)
{
  GPtrArray *names = g_ptr_array_new ();

  for (guint i = 0; i < MAX_CONNECTORS; i++) {
    struct v4l2_input input = { .index = i };

    if (cx_node_ioctl (self->input_fd, VIDIOC_ENUMINPUT, &input) != 0)
      break;
    g_ptr_array_add (names, name_connector (input.name, sizeof input.name, input_aliases));
    if (input.type == V4L2_INPUT_TYPE_TUNER) {
      self->parent.info.capabilities |= CX2341X_CAN_TUNE;
      self->tuner_std |= input.std;
    } else if (self->camera_input < 0) {
      self->camera_input = i;
    }
  }
  self->parent.info.inputs = finish_list (names);
}

static void
list_audio_inputs (CxKernel *self)
{
  GPtrArray *names = g_ptr_array_new ();

  for (guint i = 0; i < MAX_CONNECTORS; i++) {
    struct v4l2_audio input = { .index = i };

    if (cx_node_ioctl (self->input_fd, VIDIOC_ENUMAUDIO, &input) != 0)
      break;
    g_ptr_array_add (names, name_connector (input.name, sizeof input.name, input_aliases));
  }
  self->parent.info.audio_inputs = finish_list (names);
}

static void
list_outputs (CxKernel *self)
{
  GPtrArray *names = g_ptr_array_new ();

  for (guint i = 0; self->output_fd >= 0 && i < MAX_CONNECTORS; i++) {
    struct v4l2_output output = { .index = i };

    if (cx_node_ioctl (self->output_fd, VIDIOC_ENUMOUTPUT, &output) != 0)
      break;
    g_ptr_array_add (names, name_connector (output.name, sizeof output.name, output_aliases));
  }
  self->parent.info.outputs = finish_list (names);
}

static gboolean
offers_mpeg (int fd)
{
  for (guint i = 0; i < MAX_CONNECTORS; i++) {
    struct v4l2_fmtdesc format = { .index = i, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

    if (cx_node_ioctl (fd, VIDIOC_ENUM_FMT, &format) != 0)
      break;
    if (format.pixelformat == V4L2_PIX_FMT_MPEG)
      return TRUE;
  }
  return FALSE;
}

static gboolean
can_pause (int fd)
{
  struct v4l2_encoder_cmd command = { .cmd = V4L2_ENC_CMD_PAUSE };

  return cx_node_ioctl (fd, VIDIOC_TRY_ENCODER_CMD, &command) == 0;
}

static void
parse_version (const gchar *record, const gchar *prefix, guint32 *version)
{
  const gchar *found = strstr (record, prefix);

  if (found)
    *version = g_ascii_strtoull (found + strlen (prefix), NULL, 16);
}

/* ivtv tells the versions to the kernel log alone, which most systems show only to root. */
static void
read_firmware_versions (CxKernel *self)
{
  g_autofree gchar *node_name = g_path_get_basename (self->card->nodes[CX_NODE_MPEG]);
  g_autofree gchar *folder = cx_system_path ("/sys/class/video4linux/%s", node_name);
  g_autofree gchar *label = cx_system_read (folder, "name");
  g_autofree gchar *log_path = cx_system_path ("/dev/kmsg");
  const int length = label ? (int) strcspn (label, " ") : 0;
  g_autofree gchar *encoder = g_strdup_printf (";%.*s: Encoder revision: ", length, label);
  g_autofree gchar *decoder = g_strdup_printf (";%.*s: Decoder revision: ", length, label);
  int fd = open (log_path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  gchar record[MAX_LOG_RECORD];
  gssize size;

  while (fd >= 0 && (size = read (fd, record, sizeof record - 1)) > 0) {
    record[size] = '\0';
    parse_version (record, encoder, &self->parent.info.encoder_version);
    parse_version (record, decoder, &self->parent.info.decoder_version);
  }
  cx_node_close (&fd);
}

gboolean
cx_kernel_probe (CxKernel *self, GError **error)
{
  Cx2341xCardInfo *info = &self->parent.info;
  struct v4l2_capability card = { 0 };

  if (!cx_node_call (self, self->input_fd, VIDIOC_QUERYCAP, &card, "identify the card", error))
    return FALSE;
  if (!(card.capabilities & V4L2_CAP_READWRITE) || !offers_mpeg (self->input_fd)) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "%s does not offer MPEG to read. \"cx2341x-ctl list\" shows the other cards.",
        self->card->nodes[CX_NODE_MPEG]);
    return FALSE;
  }
  info->name = g_utf8_make_valid (
      (const gchar *) card.card, strnlen ((const gchar *) card.card, sizeof card.card));
  self->has_queue = (card.device_caps & V4L2_CAP_STREAMING) != 0;
  info->driver = self->card->driver;
  info->capabilities = self->card->capabilities;
  if (self->output_fd < 0)
    info->capabilities &= ~(CX2341X_CAN_DECODE | CX2341X_CAN_OSD);
  if (can_pause (self->input_fd))
    info->capabilities |= CX2341X_CAN_PAUSE_CAPTURE;
  list_inputs (self);
  list_audio_inputs (self);
  list_outputs (self);
  if (cx_kernel_is_ivtv (self))
    read_firmware_versions (self);
  return TRUE;
}

void
cx_kernel_clear_info (Cx2341xCardInfo *info)
{
  g_free ((gchar *) info->name);
  g_strfreev ((gchar **) info->inputs);
  g_strfreev ((gchar **) info->audio_inputs);
  g_strfreev ((gchar **) info->outputs);
}
