/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The events and queries that GStreamer's base classes handle for the sources. */
#include "capture/take.h"

#include <gst/video/video.h>

#define SMALL_VIDEO "! video/x-raw,width=176,height=128"

static void
flush (Take *take)
{
  g_assert_true (gst_element_send_event (take->source, gst_event_new_flush_start ()));
  g_assert_true (gst_element_send_event (take->source, gst_event_new_flush_stop (TRUE)));
}

/* fakevideosink reads the caps without checking that there are any. */
static void
test_allocation (void)
{
  test_launch ("cx2341xvideosrc " CARD " num-buffers=2 " SMALL_VIDEO " ! fakevideosink");
  test_launch ("cx2341xvideosrc " CARD " num-buffers=2 ! fakevideosink");
}

static void
test_flush (gconstpointer description)
{
  g_autoptr (Take) take = take_new ("%s", (const gchar *) description);

  for (guint round = 0; round < 3; round++) {
    take_pull_for (take, 0.3);
    flush (take);

    const GstBuffer *buffer = take_pull (take);
    g_assert_true (GST_BUFFER_IS_DISCONT (buffer));
    g_assert_true (IS_KEY (buffer));
  }
  take_finish (take, NULL);
  take_assert_no_warning (take);
}

/* The pipeline starts its running time again, a little after the flush. */
static void
test_flush_resets_time (void)
{
  g_autoptr (Take) take = take_new ("cx2341xvbisrc device=virtual norm=pal");

  take_pull_for (take, 1);

  const GstClockTime before = GST_BUFFER_PTS (take_pull (take));
  flush (take);
  while (GST_BUFFER_PTS (take_pull (take)) >= before)
    g_assert_cmpuint (take->samples->len, <, 500);
  g_assert_true (GST_BUFFER_IS_DISCONT (take_get (take, take->samples->len - 1)));
}

/* The base class would flush downstream, at which filesink empties its file. */
static void
test_seek (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);

  take_pull_for (take, 0.5);
  g_assert_false (gst_element_seek_simple (take->source, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  take_finish (take, "a.mpg");
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  test_assert_decodes_cleanly ("a.mpg");
}

static GstPadProbeReturn
refuse_once (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  if (!g_atomic_int_compare_and_exchange ((gint *) user_data, FALSE, TRUE))
    return GST_PAD_PROBE_OK;
  gst_buffer_unref (info->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = GST_FLOW_FLUSHING;
  return GST_PAD_PROBE_HANDLED;
}

/* A sink that is stopped for a moment halts the streaming thread. */
static void
test_eos_after_halt (void)
{
  gint refused = FALSE;
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (take->source, "src");

  take_pull (take);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, refuse_once, &refused, NULL);
  g_object_set (take->sink, "max-buffers", 0, NULL);
  for (guint tries = 0; gst_pad_get_task_state (pad) != GST_TASK_PAUSED; tries++) {
    g_assert_cmpuint (tries, <, TEST_DEADLINE_SECONDS * 50);
    g_usleep (G_USEC_PER_SEC / 50);
  }
  take_finish (take, NULL);
  g_assert_nonnull (take_await (take, GST_MESSAGE_EOS));
}

static void
set_filter (Take *take, const gchar *caps)
{
  gst_util_set_object_arg (G_OBJECT (test_pipeline_get (take->pipeline, "filter")), "caps", caps);
}

static gint
pull_field (Take *take, const gchar *field)
{
  gint value = 0;

  g_assert_nonnull (take_pull (take));
  g_assert_true (
      gst_structure_get_int (take_get_caps (take, take->samples->len - 1), field, &value));
  return value;
}

typedef struct {
  const gchar *source;
  const gchar *caps; /* up to the name of the field that changes */
  const gchar *field;
  gint values[3];
} Renegotiation;

static void
test_renegotiation (gconstpointer data)
{
  const Renegotiation *test = data;
  g_autoptr (Take) take = take_new ("%s " CARD " ! capsfilter name=filter", test->source);

  for (guint i = 0; i < G_N_ELEMENTS (test->values); i++) {
    g_autofree gchar *caps = g_strdup_printf ("%s,%s=%d", test->caps, test->field, test->values[i]);

    set_filter (take, caps);
    while (pull_field (take, test->field) != test->values[i])
      g_assert_cmpuint (take->samples->len, <, 100);
    g_assert_true (GST_BUFFER_IS_DISCONT (take_get (take, take->samples->len - 1)));
    take_pull_for (take, 0.2);
  }
  take_finish (take, NULL);
  g_assert_cmpuint (take_get_stat (take, "restarts"), ==, G_N_ELEMENTS (test->values) - 1);
}

/* The MPEG encoder decides the size. */
static void
test_renegotiation_refused (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL " ! fakesink async=false "
                                    "cx2341xvideosrc device=virtual ! capsfilter name=filter");

  take_pull (take);
  set_filter (take, "video/x-raw,width=352");
  take_pull_all (take);
  g_assert_cmpuint (take->pipeline->errors->len, ==, 1);
  test_assert_contains (((const GError *) take->pipeline->errors->pdata[0])->message, "width=352");
}

/* GstAudioBaseSrc offers pull mode, and then fails to start in it. */
static void
test_scheduling (void)
{
  g_autoptr (Take) take = take_new ("cx2341xaudiosrc " CARD);
  g_autoptr (GstQuery) query = gst_query_new_scheduling ();

  g_assert_true (gst_element_query (take->source, query));
  g_assert_true (gst_query_has_scheduling_mode (query, GST_PAD_MODE_PUSH));
  g_assert_false (gst_query_has_scheduling_mode (query, GST_PAD_MODE_PULL));
}

/* GstAudioBaseSrc sizes its ring by this, in an int. */
static void
test_long_latency_time (void)
{
  g_autoptr (Take) take = take_new ("cx2341xaudiosrc " CARD " latency-time=11184810000");
  gint64 actual = 0;

  g_assert_cmpuint (GST_BUFFER_DURATION (take_pull (take)), ==, 24 * GST_MSECOND);
  g_object_get (take->source, "actual-latency-time", &actual, NULL);
  g_assert_cmpint (actual, ==, G_USEC_PER_SEC);
}

/* Applications send this to an encoder, and GstBaseSrc would drop it. */
static void
test_key_unit_sent_to_element (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);

  take_pull (take);
  g_assert_true (gst_element_send_event (
      take->source, gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, TRUE, 1)));
}

int
main (int argc, char **argv)
{
  static const Renegotiation size = { "cx2341xvideosrc", "video/x-raw,height=128", "width",
    { 176, 352, 96 } };
  static const Renegotiation rate = { "cx2341xaudiosrc", "audio/x-raw", "rate",
    { 48000, 32000, 44100 } };

  test_gst_init (&argc, &argv);
  g_test_add_func ("/allocation", test_allocation);
  g_test_add_data_func ("/flush/mpeg", "cx2341xenc device=virtual:speed=4 " SMALL, test_flush);
  g_test_add_data_func ("/flush/video", "cx2341xvideosrc " CARD " " SMALL_VIDEO, test_flush);
  g_test_add_data_func ("/flush/audio", "cx2341xaudiosrc " CARD " latency-time=5000", test_flush);
  g_test_add_func ("/flush/resets-time", test_flush_resets_time);
  g_test_add_func ("/seek", test_seek);
  g_test_add_func ("/eos-after-halt", test_eos_after_halt);
  g_test_add_data_func ("/renegotiation/size", &size, test_renegotiation);
  g_test_add_data_func ("/renegotiation/rate", &rate, test_renegotiation);
  g_test_add_func ("/renegotiation/refused", test_renegotiation_refused);
  g_test_add_func ("/scheduling", test_scheduling);
  g_test_add_func ("/long-latency-time", test_long_latency_time);
  g_test_add_func ("/key-unit-sent-to-element", test_key_unit_sent_to_element);
  return test_gst_run ();
}
