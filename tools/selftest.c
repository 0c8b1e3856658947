/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "selftest.h"

#include "describe.h"
#include "print.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <gst/gst.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#define RECORDING_NS "2000000000"
#define RECORDING_FRAMES 50 /* at least, on either norm */
#define RAW_BUFFERS "10"
/* Longer than the library takes to give up, so that its own error shows. */
#define STEP_DEADLINE (120 * GST_SECOND)
#define MAX_LOG_LINES 40

/* Returns what is wrong with a run that has reached its end, or NULL, and adds its figures. */
typedef const gchar *(*Judge) (GstElement *card_element, GVariantBuilder *result);

/* In a pipeline, "card" is the element under test, and "file" reads or writes the recording. */
typedef struct {
  const gchar *name;
  Cx2341xCapabilities needs;
  const gchar *pipeline;
  Judge judge;
} Step;

/* Adds one of a source's statistics to the result, and returns it. */
static guint64
copy_stat (GstElement *source, const gchar *name, GVariantBuilder *result)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 value = 0;

  g_object_get (source, "stats", &stats, NULL);
  gst_structure_get_uint64 (stats, name, &value);
  put (result, name, g_variant_new_int64 (value));
  return value;
}

static const gchar *
judge_capture (GstElement *source, GVariantBuilder *result)
{
  const guint64 bytes = copy_stat (source, "bytes", result);

  if (copy_stat (source, "losses", result) > 0)
    return "Data was lost.";
  return bytes == 0 ? "No data came." : NULL;
}

static const gchar *
judge_recording (GstElement *source, GVariantBuilder *result)
{
  const gchar *fault = judge_capture (source, result);

  return copy_stat (source, "frames", result) < RECORDING_FRAMES ? "The recording is too short."
                                                                 : fault;
}

static const gchar *
judge_playback (GstElement *sink, GVariantBuilder *result)
{
  gint64 position = 0;

  if (!gst_element_query_position (sink, GST_FORMAT_TIME, &position))
    return "The decoder does not tell its position.";
  put (result, "position", g_variant_new_double ((gdouble) position / GST_SECOND));
  return position < GST_SECOND * 3 / 2 ? "The decoder stopped short of the end." : NULL;
}

static const gchar *
judge_overlay (GstElement *sink, GVariantBuilder *result)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 shown = 0;

  g_object_get (sink, "stats", &stats, NULL);
  gst_structure_get_uint64 (stats, "rendered", &shown);
  put (result, "frames", g_variant_new_int64 (shown));
  return shown == 0 ? "No picture was shown." : NULL;
}

static const Step steps[] = {
  { "record", CX2341X_CAN_CAPTURE_MPEG,
      "cx2341xenc name=card max-duration=" RECORDING_NS " ! filesink name=file", judge_recording },
  { "raw-video", CX2341X_CAN_CAPTURE_YUV,
      "cx2341xvideosrc name=card num-buffers=" RAW_BUFFERS " ! fakesink", judge_capture },
  { "raw-audio", CX2341X_CAN_CAPTURE_PCM,
      "cx2341xaudiosrc name=card num-buffers=" RAW_BUFFERS " ! fakesink", judge_capture },
  { "play", CX2341X_CAN_DECODE, "filesrc name=file ! cx2341xdec name=card", judge_playback },
  { "overlay", CX2341X_CAN_OSD,
      "videotestsrc num-buffers=10 ! video/x-raw,format=BGRA,width=320,height=240,framerate=5/1 ! "
      "cx2341xosdoverlay name=card xpos=200 ypos=120 qos=false max-lateness=-1",
      judge_overlay },
};

static void
set_on_child (GstElement *pipeline, const gchar *child, const gchar *property, const gchar *value)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), child);

  if (element)
    g_object_set (element, property, value, NULL);
}

/* Returns the failure, or NULL at the end of the stream. */
static gchar *
await_end (GstElement *pipeline, GVariantBuilder *result)
{
  GVariantBuilder warnings = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));
  const GstClockTime deadline = gst_util_get_timestamp () + STEP_DEADLINE;
  gchar *failure = NULL;
  gboolean warned = FALSE;

  for (gboolean ended = FALSE; !ended && !failure;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        deadline - MIN (gst_util_get_timestamp (), deadline),
        GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
    g_autoptr (GError) error = NULL;

    if (!message) {
      failure = g_strdup ("It did not end in time.");
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
      gst_message_parse_error (message, &error, NULL);
      failure = g_strdup (error->message);
    } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
      gst_message_parse_warning (message, &error, NULL);
      g_variant_builder_add (&warnings, "v", g_variant_new_string (error->message));
      warned = TRUE;
    } else {
      ended = TRUE;
    }
  }
  if (warned)
    put (result, "warnings", g_variant_builder_end (&warnings));
  return failure;
}

static gchar *
run_pipeline (const Step *step, const gchar *id, const gchar *file, GVariantBuilder *result)
{
  g_autoptr (GError) error = NULL;
  GstElement *parsed =
      gst_parse_launch_full (step->pipeline, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

  if (!parsed)
    return g_strdup_printf ("GStreamer has %s. Install the plugin cx2341x and gst-plugins-base, or "
                            "run this in \"meson devenv\".",
        error->message);

  g_autoptr (GstElement) pipeline = gst_object_ref_sink (parsed);
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), "card");

  set_on_child (pipeline, "card", "device", id);
  set_on_child (pipeline, "file", "location", file);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  gchar *failure = await_end (pipeline, result);

  if (!failure)
    failure = g_strdup (step->judge (element, result));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return failure;
}

static gboolean
run_step (const Step *step, Cx2341xDevice *device, const gchar *file, GVariantBuilder *results)
{
  const Cx2341xCardInfo *info = cx2341x_device_get_info (device, NULL);
  const gboolean possible = (info->capabilities & step->needs) != 0;
  const gint64 start = g_get_monotonic_time ();
  GVariantBuilder result = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);
  g_autofree gchar *failure = NULL;

  g_printerr ("%s: ", step->name);
  put_text (&result, "step", step->name);
  if (possible) {
    failure = run_pipeline (step, cx2341x_device_get_id (device), file, &result);
    put (&result, "seconds",
        g_variant_new_double ((gdouble) (g_get_monotonic_time () - start) / G_USEC_PER_SEC));
  }

  const gchar *verdict = failure ? "failed" : "passed";

  put_text (&result, "result", possible ? verdict : "not on this card");
  put_text (&result, "error", failure);
  g_printerr ("%s\n", possible ? verdict : "not on this card");
  g_variant_builder_add (results, "v", g_variant_builder_end (&result));
  return !failure;
}

static gboolean
test_card (const gchar *name, GVariantBuilder *report, GError **error)
{
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, CX2341X_CAN_CAPTURE_MPEG, error);
  GVariant *card = device ? describe_device (device, error) : NULL;
  GVariantBuilder results = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));
  g_autofree gchar *file = NULL;
  gboolean passed = TRUE;

  if (!card)
    return FALSE;
  put (report, "card", card);

  const int fd = g_file_open_tmp ("cx2341x-selftest-XXXXXX.mpg", &file, error);

  if (fd < 0)
    return FALSE;
  close (fd);
  for (guint i = 0; i < G_N_ELEMENTS (steps); i++)
    passed &= run_step (&steps[i], device, file, &results);
  g_remove (file);
  put (report, "steps", g_variant_builder_end (&results));
  return passed;
}

static GVariant *
describe_software (void)
{
  GVariantBuilder software = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);
  g_autofree gchar *gstreamer = gst_version_string ();
  g_autofree gchar *system = g_get_os_info (G_OS_INFO_KEY_PRETTY_NAME);
  struct utsname kernel = { 0 };

  uname (&kernel);
  put_text (&software, PACKAGE, PACKAGE_VERSION);
  put_text (&software, "gstreamer", gstreamer);
  put_text (&software, "system", system);
  put_text (&software, "kernel", kernel.release);
  put_text (&software, "machine", kernel.machine);
  return g_variant_builder_end (&software);
}

/* The card drivers' last lines, where this user may read them. None holds a serial number. */
static GVariant *
read_kernel_log (void)
{
  g_autoptr (GRegex) pattern =
      g_regex_new (";((ivtv|cx18|cx88|cx23885|cx231xx|pvrusb2|vfio)(?!.*serial).*)",
          G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);
  g_autoptr (GPtrArray) lines = g_ptr_array_new_with_free_func (g_free);
  GVariantBuilder log = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE ("av"));
  const int fd = open ("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  gchar record[8192];
  gssize size;

  while (fd >= 0 && (size = read (fd, record, sizeof record)) > 0) {
    g_autoptr (GMatchInfo) match = NULL;

    if (g_regex_match_full (pattern, record, size, 0, 0, &match, NULL))
      g_ptr_array_add (lines, g_match_info_fetch (match, 1));
  }
  if (fd >= 0)
    close (fd);
  for (guint i = lines->len - MIN (lines->len, MAX_LOG_LINES); i < lines->len; i++)
    g_variant_builder_add (
        &log, "v", g_variant_new_take_string (g_utf8_make_valid (lines->pdata[i], -1)));
  return g_variant_builder_end (&log);
}

GVariant *
selftest_run (const gchar *name, gboolean *passed)
{
  GVariantBuilder report = G_VARIANT_BUILDER_INIT (G_VARIANT_TYPE_VARDICT);
  g_autoptr (GPtrArray) cards = cx2341x_list_cards ();
  g_autoptr (GPtrArray) findings = cx2341x_check_system ();
  g_autoptr (GError) error = NULL;

  gst_init (NULL, NULL);
  put (&report, "software", describe_software ());
  put (&report, "cards", describe_cards (cards));
  put (&report, "check", describe_findings (findings));
  *passed = test_card (name, &report, &error);
  put_text (&report, "error", error ? error->message : NULL);
  put (&report, "kernel-log", read_kernel_log ());
  put_text (&report, "result", *passed ? "passed" : "failed");
  return g_variant_builder_end (&report);
}
