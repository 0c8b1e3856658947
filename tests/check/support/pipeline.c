/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/pipeline.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#else
#define __lsan_disable()
#define __lsan_enable()
#endif

#define DEADLINE (TEST_DEADLINE_SECONDS * GST_SECOND)

void
test_gst_init (int *argc, char ***argv)
{
  test_init (argc, argv);
  g_setenv ("GST_TRACERS", "leaks", FALSE);
  /* GStreamer loses an object while it reads the registry. */
  __lsan_disable ();
  gst_init (argc, argv);
  __lsan_enable ();
  /* Other programs' leaks are not ours. */
  g_unsetenv ("GST_TRACERS");
}

int
test_gst_run (void)
{
  const int status = g_test_run ();

  /* The tracer reports here with a warning, which is fatal. */
  gst_deinit ();
  return status;
}

static TestPipeline *
parse (const gchar *description)
{
  g_autoptr (GError) error = NULL;
  TestPipeline *self = g_new0 (TestPipeline, 1);
  GstElement *parsed = gst_parse_launch (description, &error);

  g_assert_no_error (error);
  if (GST_IS_PIPELINE (parsed)) {
    self->pipeline = parsed;
  } else {
    self->pipeline = gst_pipeline_new (NULL);
    gst_bin_add (GST_BIN (self->pipeline), parsed);
  }
  gst_object_ref_sink (self->pipeline);
  gst_pipeline_set_auto_flush_bus (GST_PIPELINE (self->pipeline), FALSE);
  self->errors = g_ptr_array_new_with_free_func ((GDestroyNotify) g_error_free);
  self->warnings = g_ptr_array_new_with_free_func ((GDestroyNotify) g_error_free);
  self->messages = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  return self;
}

TestPipeline *
test_pipeline_new (const gchar *format, ...)
{
  TEST_FORMAT (description, format);

  return parse (description);
}

void
test_pipeline_free (TestPipeline *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_bus_set_flushing (GST_ELEMENT_BUS (self->pipeline), TRUE);
  g_ptr_array_unref (self->messages);
  g_ptr_array_unref (self->warnings);
  g_ptr_array_unref (self->errors);
  gst_object_unref (self->pipeline);
  g_free (self);
}

GstElement *
test_pipeline_get (TestPipeline *self, const gchar *name)
{
  GstElement *element = gst_bin_get_by_name (GST_BIN (self->pipeline), name);

  g_assert_nonnull (element);
  gst_object_unref (element);
  return element;
}

/* What a source posts for any flow error, after the element at fault has named the cause. */
static gboolean
is_echo (const TestPipeline *self, GstMessage *message)
{
  const GstStructure *details = NULL;

  gst_message_parse_error_details (message, &details);
  return self->errors->len > 0 && details != NULL &&
      gst_structure_has_field (details, "flow-return");
}

/* The next message, borrowed; NULL if none comes in time. */
static GstMessage *
collect (TestPipeline *self, GstClockTime timeout)
{
  GstMessage *message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (self->pipeline), timeout, GST_MESSAGE_ANY & ~GST_MESSAGE_STATE_CHANGED);
  GError *error = NULL;

  if (message == NULL)
    return NULL;
  g_ptr_array_add (self->messages, message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !is_echo (self, message)) {
    gst_message_parse_error (message, &error, NULL);
    g_ptr_array_add (self->errors, error);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &error, NULL);
    g_ptr_array_add (self->warnings, error);
  }
  if (error != NULL)
    g_test_message ("%s: %s", GST_MESSAGE_SRC_NAME (message), error->message);
  return message;
}

void
test_pipeline_poll (TestPipeline *self)
{
  while (collect (self, 0) != NULL)
    ;
}

static void
assert_no_errors (const TestPipeline *self)
{
  if (self->errors->len > 0)
    g_assert_no_error ((GError *) self->errors->pdata[0]);
}

void
test_pipeline_set_state (TestPipeline *self, GstState state)
{
  gst_element_set_state (self->pipeline, state);

  const GstStateChangeReturn result = gst_element_get_state (self->pipeline, NULL, NULL, DEADLINE);

  if (result == GST_STATE_CHANGE_SUCCESS || result == GST_STATE_CHANGE_NO_PREROLL)
    return;
  test_pipeline_poll (self);
  assert_no_errors (self);
  g_error ("the change to %s gave %s", gst_element_state_get_name (state),
      gst_element_state_change_return_get_name (result));
}

GstMessage *
test_pipeline_wait (TestPipeline *self, GstMessageType types)
{
  const GstClockTime deadline = gst_util_get_timestamp () + DEADLINE;

  for (GstClockTime now = 0; (now = gst_util_get_timestamp ()) < deadline;) {
    GstMessage *message = collect (self, deadline - now);

    if (message != NULL && (GST_MESSAGE_TYPE (message) & types))
      return message;
    if (message != NULL && GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      assert_no_errors (self);
  }
  g_error ("no message of types 0x%x came", (guint) types);
}

static void
stop (TestPipeline *self)
{
  test_pipeline_set_state (self, GST_STATE_NULL);
  test_pipeline_poll (self);
}

void
test_pipeline_play (TestPipeline *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  test_pipeline_wait (self, GST_MESSAGE_EOS);
  stop (self);
  assert_no_errors (self);
}

const GError *
test_pipeline_expect_error (TestPipeline *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  test_pipeline_wait (self, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
  stop (self);
  g_assert_cmpuint (self->errors->len, ==, 1);
  return self->errors->pdata[0];
}

void
test_launch (const gchar *format, ...)
{
  TEST_FORMAT (description, format);
  g_autoptr (TestPipeline) self = parse (description);

  test_pipeline_play (self);
}
