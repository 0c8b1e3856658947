/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/take.h"

#include <gst/app/app.h>
#include <string.h>

Take *
take_new (const gchar *format, ...)
{
  TEST_FORMAT (description, format);
  const gint name_length = (gint) strcspn (description, " ");
  Take *self = g_new0 (Take, 1);

  self->pipeline = test_pipeline_new (
      "%.*s name=source%s ! appsink name=sink sync=false async=false max-buffers=1", name_length,
      description, description + name_length);
  self->source = test_pipeline_get (self->pipeline, "source");
  self->sink = test_pipeline_get (self->pipeline, "sink");
  self->samples = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  return self;
}

void
take_free (Take *self)
{
  test_pipeline_free (self->pipeline);
  g_ptr_array_unref (self->samples);
  g_free (self);
}

GstBuffer *
take_pull (Take *self)
{
  GstAppSink *sink = GST_APP_SINK (self->sink);

  if (GST_STATE (self->pipeline->pipeline) != GST_STATE_PLAYING)
    test_pipeline_set_state (self->pipeline, GST_STATE_PLAYING);

  g_autoptr (GstSample) sample =
      gst_app_sink_try_pull_sample (sink, TEST_DEADLINE_SECONDS * GST_SECOND);
  test_pipeline_poll (self->pipeline);
  if (!sample) {
    g_assert_true (gst_app_sink_is_eos (sink));
    return NULL;
  }
  /* appsink writes to its last sample at a flush. */
  g_ptr_array_add (self->samples, gst_sample_copy (sample));
  return gst_sample_get_buffer (sample);
}

static GstBuffer *
pull_more (Take *self)
{
  GstBuffer *buffer = take_pull (self);

  g_assert_nonnull (buffer);
  return buffer;
}

void
take_pull_for (Take *self, gdouble seconds)
{
  const GstClockTime end = GST_BUFFER_PTS (pull_more (self)) + SECONDS (seconds);

  while (GST_BUFFER_PTS (pull_more (self)) < end)
    continue;
}

guint
take_pull_to_discont (Take *self)
{
  while (!GST_BUFFER_IS_DISCONT (pull_more (self)) || self->samples->len == 1)
    g_assert_cmpuint (self->samples->len, <, 5000);
  return self->samples->len - 1;
}

void
take_pull_all (Take *self)
{
  while (take_pull (self))
    continue;
}

void
take_forget (Take *self)
{
  /* appsink keeps its queue in READY. */
  for (GstSample *old; (old = gst_app_sink_try_pull_sample (GST_APP_SINK (self->sink), 0));)
    gst_sample_unref (old);
  g_ptr_array_set_size (self->samples, 0);
}

void
take_finish (Take *self, const gchar *path)
{
  gst_element_send_event (self->pipeline->pipeline, gst_event_new_eos ());
  take_pull_all (self);
  g_assert_cmpuint (self->pipeline->errors->len, ==, 0);
  if (path)
    take_save (self, 0, self->samples->len, path);
}

guint
take_finish_after_break (Take *self, gdouble seconds, const gchar *path)
{
  const guint first = take_pull_to_discont (self);

  take_pull_for (self, seconds);
  take_finish (self, path);
  g_assert_cmpuint (take_count_breaks (self), ==, 1);
  g_assert_true (IS_KEY (take_get (self, first)));
  g_assert_cmpfloat (take_get_gap (self, first), >, -0.001);
  return first;
}

GstBuffer *
take_get (const Take *self, guint number)
{
  g_assert_cmpuint (number, <, self->samples->len);
  return gst_sample_get_buffer (self->samples->pdata[number]);
}

GstStructure *
take_get_caps (const Take *self, guint number)
{
  g_assert_cmpuint (number, <, self->samples->len);
  return gst_caps_get_structure (gst_sample_get_caps (self->samples->pdata[number]), 0);
}

GBytes *
take_join (const Take *self, guint from, guint to)
{
  GByteArray *bytes = g_byte_array_new ();

  for (guint i = from; i < to; i++) {
    const gsize size = gst_buffer_get_size (take_get (self, i));

    g_byte_array_set_size (bytes, bytes->len + size);
    gst_buffer_extract (take_get (self, i), 0, bytes->data + bytes->len - size, size);
  }
  return g_byte_array_free_to_bytes (bytes);
}

void
take_save (const Take *self, guint from, guint to, const gchar *path)
{
  g_autoptr (GBytes) bytes = take_join (self, from, to);

  judge_save (bytes, path);
}

gdouble
take_get_gap (const Take *self, guint number)
{
  const GstBuffer *before = take_get (self, number - 1);

  return (gdouble) GST_CLOCK_DIFF (GST_BUFFER_PTS (before) + GST_BUFFER_DURATION (before),
             GST_BUFFER_PTS (take_get (self, number))) /
      GST_SECOND;
}

guint
take_count_breaks (const Take *self)
{
  guint breaks = 0;

  g_assert_true (GST_BUFFER_IS_DISCONT (take_get (self, 0)));
  for (guint i = 1; i < self->samples->len; i++) {
    g_assert_true (GST_BUFFER_PTS_IS_VALID (take_get (self, i)));
    g_assert_cmpuint (
        GST_BUFFER_PTS (take_get (self, i)), >=, GST_BUFFER_PTS (take_get (self, i - 1)));
    breaks += GST_BUFFER_IS_DISCONT (take_get (self, i));
  }
  return breaks;
}

guint64
take_get_stat (const Take *self, const gchar *name)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 value = 0;

  g_object_get (self->source, "stats", &stats, NULL);
  g_assert_true (gst_structure_get_uint64 (stats, name, &value));
  return value;
}

void
take_wait_for_stat (Take *self, const gchar *name, guint64 least)
{
  const gint64 deadline = g_get_monotonic_time () + TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND;

  test_pipeline_set_state (self->pipeline, GST_STATE_PLAYING);
  while (take_get_stat (self, name) < least) {
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  }
}

gint
take_get_int (const Take *self, const gchar *property)
{
  gint value = 0;

  g_object_get (self->source, property, &value, NULL);
  return value;
}

guint
take_count_messages (const Take *self, GstMessageType type)
{
  const GPtrArray *messages = self->pipeline->messages;
  guint count = 0;

  test_pipeline_poll (self->pipeline);
  for (guint i = 0; i < messages->len; i++)
    count += GST_MESSAGE_TYPE (messages->pdata[i]) == type;
  return count;
}

GstMessage *
take_await (Take *self, GstMessageType type)
{
  const GPtrArray *messages = self->pipeline->messages;

  for (guint i = 0; i < messages->len; i++) {
    if (GST_MESSAGE_TYPE (messages->pdata[i]) == type)
      return messages->pdata[i];
  }
  return test_pipeline_wait (self->pipeline, type);
}

void
take_assert_warning (const Take *self, const gchar *part)
{
  g_assert_cmpuint (take_count_messages (self, GST_MESSAGE_WARNING), ==, 1);
  test_assert_contains (((const GError *) self->pipeline->warnings->pdata[0])->message, part);
}

void
take_assert_no_warning (const Take *self)
{
  g_assert_cmpuint (take_count_messages (self, GST_MESSAGE_WARNING), ==, 0);
}

void
take_assert_refused (const gchar *description, GstResourceError code, const gchar *part)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("%s ! fakesink num-buffers=100", description);
  const GError *error = test_pipeline_expect_error (pipeline);

  test_assert_contains (error->message, part);
  g_assert_error (error, GST_RESOURCE_ERROR, (gint) code);
}

void
take_record (const gchar *path, gdouble seconds, const gchar *format, ...)
{
  TEST_FORMAT (properties, format);
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("cx2341xenc max-duration=%" G_GUINT64_FORMAT " %s ! filesink location=%s",
          SECONDS (seconds), properties, path);

  test_pipeline_play (pipeline);
  g_assert_cmpuint (pipeline->warnings->len, ==, 0);
}
