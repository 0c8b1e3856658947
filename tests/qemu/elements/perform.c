/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-launch-1.0 with a script: perform PIPELINE ACTION...
 *
 * Actions go to the element named "card", or to the one that "use:NAME" chooses.
 * Warnings, errors and answers go to standard output. */
#include <gst/gst.h>
#include <stdlib.h>
#include <string.h>

#define POLL_INTERVAL (10 * GST_MSECOND)

static GstElement *pipeline;
static GstElement *card;
static GstMessageType seen;

static G_GNUC_NORETURN void
finish (int status)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  for (GstMessage *message;
       (message = gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR));
       gst_message_unref (message)) {
    const GstStructure *details = NULL;

    /* Those with details are the base classes' echoes. */
    gst_message_parse_error_details (message, &details);
    if (!details)
      g_print ("late error\n");
  }
  gst_object_unref (card);
  gst_object_unref (pipeline);
  exit (status);
}

/* Takes one message, if it comes in time. An error ends the program. */
static gboolean
listen (GstClockTime timeout)
{
  g_autoptr (GError) error = NULL;
  GstMessage *message = gst_bus_timed_pop (GST_ELEMENT_BUS (pipeline), timeout);

  if (!message)
    return FALSE;

  const GstMessageType type = GST_MESSAGE_TYPE (message);

  if (type == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  if (type == GST_MESSAGE_WARNING)
    gst_message_parse_warning (message, &error, NULL);
  gst_message_unref (message);
  if (error)
    g_print ("%s: %s\n", gst_message_type_get_name (type), error->message);
  if (type == GST_MESSAGE_ERROR) {
    g_clear_error (&error);
    finish (EXIT_FAILURE);
  }
  if (type == GST_MESSAGE_LATENCY)
    gst_bin_recalculate_latency (GST_BIN (pipeline));
  seen |= type;
  return TRUE;
}

static void
await (GstMessageType type)
{
  while (!(seen & type))
    listen (GST_CLOCK_TIME_NONE);
  seen &= ~type;
}

static void
settle (void)
{
  while (gst_element_get_state (pipeline, NULL, NULL, 0) == GST_STATE_CHANGE_ASYNC)
    listen (POLL_INTERVAL);
  while (listen (0))
    ;
}

static void
change_state (GstState state)
{
  if (gst_element_set_state (pipeline, state) == GST_STATE_CHANGE_FAILURE)
    await (GST_MESSAGE_ERROR);
  settle ();
}

static guint64
get_stat (const gchar *name)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 value = 0;

  g_object_get (card, "stats", &stats, NULL);
  g_assert_true (gst_structure_get_uint64 (stats, name, &value));
  return value;
}

static gint64
get_position_ms (void)
{
  gint64 position = 0;

  return gst_element_query_position (card, GST_FORMAT_TIME, &position) ? position / GST_MSECOND
                                                                       : -1;
}

static gint64
parse_number (const gchar *text)
{
  return g_ascii_strtoll (text, NULL, 10);
}

/* `name` grows by that much. */
static void
await_stat (const gchar *name, gint64 growth)
{
  for (const guint64 goal = get_stat (name) + growth; get_stat (name) < goal;)
    listen (POLL_INTERVAL);
}

static void
seek (gdouble rate, gint64 start_ms, gint64 stop_ms)
{
  seen &= ~GST_MESSAGE_EOS;
  g_assert_true (gst_element_seek (pipeline, rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, start_ms * GST_MSECOND, GST_SEEK_TYPE_SET, stop_ms * GST_MSECOND));
  settle ();
}

static void
act (const gchar *action)
{
  g_auto (GStrv) words = g_strsplit (action, ":", 4);
  const gchar *verb = words[0];

  if (g_str_equal (verb, "play") || g_str_equal (verb, "pause")) {
    change_state (g_str_equal (verb, "play") ? GST_STATE_PLAYING : GST_STATE_PAUSED);
  } else if (g_str_equal (verb, "ready")) {
    change_state (GST_STATE_READY);
  } else if (g_str_equal (verb, "set")) {
    gst_util_set_object_arg (G_OBJECT (card), words[1], words[2]);
  } else if (g_str_equal (verb, "await")) {
    await_stat (words[1], parse_number (words[2]));
  } else if (g_str_equal (verb, "reach")) {
    while (get_position_ms () < parse_number (words[1]))
      listen (POLL_INTERVAL);
  } else if (g_str_equal (verb, "seek")) {
    seek (g_ascii_strtod (words[1], NULL), parse_number (words[2]), parse_number (words[3]));
  } else if (g_str_equal (verb, "step")) {
    gst_element_send_event (
        pipeline, gst_event_new_step (GST_FORMAT_BUFFERS, parse_number (words[1]), 1, TRUE, FALSE));
    await (GST_MESSAGE_STEP_DONE);
    settle ();
  } else if (g_str_equal (verb, "stop")) {
    gst_element_send_event (pipeline, gst_event_new_eos ());
  } else if (g_str_equal (verb, "end")) {
    await (GST_MESSAGE_EOS);
  } else if (g_str_equal (verb, "warning")) {
    await (GST_MESSAGE_WARNING);
  } else if (g_str_equal (verb, "use")) {
    gst_object_unref (card);
    card = gst_bin_get_by_name (GST_BIN (pipeline), words[1]);
  } else if (g_str_equal (verb, "print")) {
    g_print ("%s=%" G_GINT64_FORMAT "\n", words[1],
        g_str_equal (words[1], "position") ? get_position_ms () : (gint64) get_stat (words[1]));
  } else if (g_str_equal (verb, "run")) {
    const gchar *command[] = { "sh", "-ec", action + strlen ("run:"), NULL };
    gint status = -1;

    g_spawn_sync (
        NULL, (gchar **) command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status, NULL);
    g_assert_cmpint (status, ==, 0);
  } else {
    g_error ("there is no action %s", verb);
  }
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  gst_init (NULL, NULL);
  g_assert_cmpint (argc, >, 2);
  pipeline = gst_parse_launch_full (argv[1], NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  g_assert_no_error (error);
  gst_object_ref_sink (pipeline);
  if (!GST_IS_PIPELINE (pipeline)) {
    g_autoptr (GstElement) element = pipeline;

    pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
    gst_bin_add (GST_BIN (pipeline), element);
  }
  gst_pipeline_set_auto_flush_bus (GST_PIPELINE (pipeline), FALSE);
  card = gst_bin_get_by_name (GST_BIN (pipeline), "card");
  g_assert_nonnull (card);
  for (int i = 2; i < argc; i++)
    act (argv[i]);
  finish (EXIT_SUCCESS);
}
