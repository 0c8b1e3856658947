/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "recording.h"

#include "support/media.h"

TestPipeline *
recording_new (const gchar *format, ...)
{
  TEST_FORMAT (properties, format);

  return test_pipeline_new (
      "cx2341xenc name=enc max-duration=1000000000 %s ! filesink location=out.mpg", properties);
}

guint
count_in_order (const gchar *path)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  guint count = 0;

  while (count < numbers->len && g_array_index (numbers, gint, count) == (gint) count)
    count++;
  return count;
}

void
record (const gchar *format, ...)
{
  TEST_FORMAT (properties, format);
  g_autoptr (TestPipeline) pipeline = recording_new ("%s", properties);

  test_pipeline_play (pipeline);
  g_assert_cmpuint (pipeline->warnings->len, ==, 0);
  g_assert_cmpuint (count_in_order ("out.mpg"), >=, 30);
}

void
assert_refused (const gchar *properties, GstResourceError code, const gchar *text)
{
  g_autoptr (TestPipeline) pipeline = recording_new ("%s", properties);
  const GError *error = test_pipeline_expect_error (pipeline);

  g_assert_error (error, GST_RESOURCE_ERROR, (gint) code);
  test_assert_contains (error->message, text);
}
