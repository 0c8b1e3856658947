/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random state changes, seeks, flushes and property writes from several threads, on all elements
 * of one card. Most of its worth is in the runs under the sanitizers.
 *
 * CX2341X_TEST_SEED and CX2341X_TEST_ROUNDS make other and longer runs. */
#include "device/device-private.h"
#include "support/media.h"
#include "support/pipeline.h"

#include <cx2341x/capture.h>

#define DEVICE "virtual:stats=stats"
#define STATE_CHANGE_LIMIT (2 * GST_SECOND)
#define CAPTURE_JOBS 4 /* the first ones */

typedef struct {
  const gchar *description;
  gboolean seekable;
  const gchar *const *writes; /* to the element named "x", as name=value */
} Job;

#define WRITES(...) ((const gchar *const[]){ __VA_ARGS__, NULL })

static const Job jobs[] = {
  { "cx2341xenc name=x ! video/mpegts ! fakesink", FALSE,
      WRITES ("bitrate=3000", "bitrate=5000", "gop-size=6", "gop-size=12", "aspect=16:9",
          "brightness=100", "mute=true", "mute=false", "video-mute=true", "video-mute=false",
          "input=svideo1", "input=tuner", "frequency=175250000", "frequency=471250000") },
  { "cx2341xvideosrc name=x ! fakesink", FALSE, WRITES ("contrast=50", "hue=10") },
  { "cx2341xaudiosrc name=x ! fakesink", FALSE, WRITES ("volume=0.5", "volume=1") },
  { "cx2341xvbisrc name=x ! fakesink", FALSE, WRITES ("saturation=60") },
  { "videotestsrc pattern=ball ! video/x-raw,format=BGRA,width=96,height=64 ! "
    "cx2341xosdoverlay name=x",
      TRUE,
      WRITES ("xpos=-20", "xpos=300", "alpha=0.5", "alpha=1", "visible=false", "visible=true",
          "global-alpha=128", "plane-format=rgb565", "plane-format=auto", "width=200") },
  { "videotestsrc num-buffers=3 ! video/x-raw,format=ARGB,width=64,height=64 ! "
    "cx2341xosdoverlay name=x",
      TRUE, WRITES ("ypos=100", "ypos=0", "zorder=5", "flicker-filter=true", "local-alpha=false") },
  { "cx2341xmonitor name=x ! fakesink", FALSE, WRITES ("blocksize=4096") },
};

#define DECODER_WRITES \
  WRITES ("audio-mode=left", "audio-mode=stereo", "xpos=40", "xpos=0", "width=360", "width=0", \
      "stop-picture=last", "stop-picture=black")

/* A run has one of these too. */
static const Job mpeg_job = { "filesrc location=clip.mpg ! cx2341xdec name=x", TRUE,
  DECODER_WRITES };
static const Job raw_job = { "videotestsrc ! video/x-raw,width=352,height=240 ! cx2341xdec name=x",
  TRUE, DECODER_WRITES };

typedef struct {
  const Job *job;
  TestPipeline *pipeline;
  CxBackend *backend;
  guint32 seed;
  gint64 longest_change;
  GThread *threads[2];
} Player;

static guint
get_number (const gchar *variable, guint fallback)
{
  const gchar *text = g_getenv (variable);

  return text != NULL ? g_ascii_strtoull (text, NULL, 10) : fallback;
}

static guint
get_rounds (void)
{
  return get_number ("CX2341X_TEST_ROUNDS", 25);
}

static void
seek (const Player *player, GRand *rand)
{
  static const gdouble rates[] = { 1, 2, 0.5, 8, -1 };
  const gint choices = player->job == &mpeg_job ? G_N_ELEMENTS (rates) : 2;
  const gdouble rate = rates[g_rand_int_range (rand, 0, choices)];
  const gint64 time = g_rand_int_range (rand, 0, 3000) * GST_MSECOND;

  gst_element_seek (player->pipeline->pipeline, rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
      GST_SEEK_TYPE_SET, rate > 0 ? time : 0, GST_SEEK_TYPE_SET, rate > 0 ? -1 : time);
}

static gpointer
change_states (gpointer user_data)
{
  static const GstState states[] = { GST_STATE_NULL, GST_STATE_READY, GST_STATE_PAUSED,
    GST_STATE_PLAYING, GST_STATE_PLAYING, GST_STATE_PLAYING };
  Player *player = user_data;
  GstElement *pipeline = player->pipeline->pipeline;
  g_autoptr (GRand) rand = g_rand_new_with_seed (player->seed);

  for (guint round = 0; round < get_rounds (); round++) {
    const GstState state = states[g_rand_int_range (rand, 0, G_N_ELEMENTS (states))];
    const gint64 start = player->backend->ops->now (player->backend);

    gst_element_set_state (pipeline, state);
    player->longest_change =
        MAX (player->longest_change, player->backend->ops->now (player->backend) - start);
    if (g_rand_boolean (rand))
      gst_element_get_state (pipeline, NULL, NULL, GST_SECOND);
    g_usleep (g_rand_int_range (rand, 0, 300000));
    if (player->job->seekable && state >= GST_STATE_PAUSED && g_rand_boolean (rand)) {
      seek (player, rand);
      if (state == GST_STATE_PAUSED && player->job == &mpeg_job)
        gst_element_send_event (
            pipeline, gst_event_new_step (GST_FORMAT_BUFFERS, 2, 1, TRUE, FALSE));
    } else if (!player->job->seekable && state >= GST_STATE_PAUSED && g_rand_int (rand) % 3 == 0) {
      GstElement *source = test_pipeline_get (player->pipeline, "x");

      gst_element_send_event (source, gst_event_new_flush_start ());
      gst_element_send_event (source, gst_event_new_flush_stop (FALSE));
    }
  }

  /* After all that, it must still play. */
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_assert_cmpint (gst_element_get_state (pipeline, NULL, NULL, TEST_DEADLINE_SECONDS * GST_SECOND),
      ==, GST_STATE_CHANGE_SUCCESS);
  return NULL;
}

static gpointer
write_properties (gpointer user_data)
{
  const Player *player = user_data;
  GstElement *element = test_pipeline_get (player->pipeline, "x");
  g_autoptr (GRand) rand = g_rand_new_with_seed (~player->seed);
  const gint count = (gint) g_strv_length ((gchar **) player->job->writes);

  for (guint round = 0; round < 3 * get_rounds (); round++) {
    g_auto (GStrv) write =
        g_strsplit (player->job->writes[g_rand_int_range (rand, 0, count)], "=", 2);
    g_auto (GValue) value = G_VALUE_INIT;
    gint64 position = 0;

    gst_util_set_object_arg (G_OBJECT (element), write[0], write[1]);
    g_object_get_property (G_OBJECT (element), write[0], &value);
    gst_element_query_position (element, GST_FORMAT_TIME, &position);
    g_usleep (g_rand_int_range (rand, 0, 150000));
  }
  return NULL;
}

static void
test_stress (gconstpointer decoder_job)
{
  const guint32 seed = get_number ("CX2341X_TEST_SEED", 1);
  Cx2341xDevice *device = cx2341x_device_open (DEVICE, 0, NULL);
  CxBackend *backend = cx_device_get_backend (device, NULL);
  Player players[G_N_ELEMENTS (jobs) + 1];

  g_assert_nonnull (backend);
  test_make_clip (352, 240, "30000/1001", 120, "-c:v mpeg2video -bf 2 -c:a mp2 -f vob clip.mpg");
  for (gsize i = 0; i < G_N_ELEMENTS (players); i++) {
    const Job *job = i < G_N_ELEMENTS (jobs) ? &jobs[i] : decoder_job;
    Player *player = &players[i];

    *player = (Player){ .job = job,
      .pipeline = test_pipeline_new ("%s", job->description),
      .backend = backend,
      .seed = seed * 100 + i };
    player->threads[0] = g_thread_new ("states", change_states, player);
    player->threads[1] = g_thread_new ("properties", write_properties, player);
  }
  for (Player *player = players; player < players + G_N_ELEMENTS (players); player++) {
    g_thread_join (player->threads[0]);
    g_thread_join (player->threads[1]);
    test_pipeline_poll (player->pipeline);
    if (player->job == &mpeg_job) {
      g_assert_true (gst_element_seek (player->pipeline->pipeline, 1, GST_FORMAT_TIME,
          GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 3 * GST_SECOND, GST_SEEK_TYPE_SET, -1));
      test_pipeline_wait (player->pipeline, GST_MESSAGE_EOS);
    }
    test_pipeline_set_state (player->pipeline, GST_STATE_NULL);
    test_pipeline_poll (player->pipeline);
    g_test_message ("longest state change, %" G_GINT64_FORMAT " ms of card time: %s",
        player->longest_change / GST_MSECOND, player->job->description);
  }
  for (Player *player = players; player < players + G_N_ELEMENTS (players); player++) {
    g_assert_cmpuint (player->pipeline->errors->len, ==, 0);
    g_assert_cmpint (player->longest_change, <, STATE_CHANGE_LIMIT);
    test_pipeline_free (player->pipeline);
  }
  cx2341x_device_unref (device);
  g_assert_cmpint (test_read_stat ("stats", "violations"), ==, 0);
  g_assert_cmpint (
      test_read_stat ("stats", decoder_job == &mpeg_job ? "frames-shown" : "yuv-flips"), >, 0);
  g_assert_cmpint (test_read_stat ("stats", "osd-bytes"), >, 0);
}

typedef struct {
  Cx2341xDevice *device;
  GAsyncQueue *begun;
  GAsyncQueue *may_end;
} Restart;

static void
await_token (GAsyncQueue *queue)
{
  g_assert_nonnull (g_async_queue_timeout_pop (queue, TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND));
}

static gboolean
stand_still (gpointer user_data, G_GNUC_UNUSED GError **error)
{
  Restart *restart = user_data;

  g_async_queue_push (restart->begun, restart);
  await_token (restart->may_end);
  return TRUE;
}

static gpointer
restart_slowly (gpointer user_data)
{
  Restart *restart = user_data;

  g_assert_true (cx2341x_capture_switch (restart->device, stand_still, restart, NULL));
  return NULL;
}

static gpointer
change_size (gpointer element)
{
  g_object_set (element, "width", 352, NULL);
  return NULL;
}

static guint64
count_frames (TestPipeline *pipeline)
{
  g_autoptr (GstStructure) stats = NULL;
  guint64 frames = 0;

  g_object_get (test_pipeline_get (pipeline, "x"), "stats", &stats, NULL);
  g_assert_true (gst_structure_get_uint64 (stats, "frames", &frames));
  return frames;
}

static void
await_frames (TestPipeline *pipeline)
{
  const guint64 before = count_frames (pipeline);

  for (guint tries = 0; count_frames (pipeline) == before; tries++) {
    g_assert_cmpuint (tries, <, TEST_DEADLINE_SECONDS * 50);
    g_usleep (G_USEC_PER_SEC / 50);
  }
}

/* The restart does not end until all the state changes have, so no clock is needed to see that they
 * do not wait for it. Each source's own start does, and so does a new size for the encoder. */
static void
test_endless_restart (void)
{
  static const GstState states[] = { GST_STATE_PAUSED, GST_STATE_PLAYING, GST_STATE_NULL,
    GST_STATE_PLAYING, GST_STATE_READY, GST_STATE_PLAYING };
  Restart restart = { cx2341x_device_open (DEVICE, 0, NULL), g_async_queue_new (),
    g_async_queue_new () };
  TestPipeline *pipelines[CAPTURE_JOBS];
  gint width = 0;

  for (guint i = 0; i < CAPTURE_JOBS; i++) {
    pipelines[i] = test_pipeline_new ("%s async=false", jobs[i].description);
    test_pipeline_set_state (pipelines[i], GST_STATE_PLAYING);
    await_frames (pipelines[i]);
  }
  GThread *restarter = g_thread_new ("restart", restart_slowly, &restart);
  await_token (restart.begun);
  GThread *writer = g_thread_new ("size", change_size, test_pipeline_get (pipelines[0], "x"));

  for (gsize step = 0; step < G_N_ELEMENTS (states); step++) {
    /* This lets the other threads get as far as their waits. */
    g_usleep (G_USEC_PER_SEC / 10);
    for (guint i = 0; i < CAPTURE_JOBS; i++)
      test_pipeline_set_state (pipelines[i], states[step]);
  }
  g_async_queue_push (restart.may_end, &restart);
  g_thread_join (restarter);
  g_thread_join (writer);

  for (guint i = 0; i < CAPTURE_JOBS; i++)
    await_frames (pipelines[i]);
  g_object_get (test_pipeline_get (pipelines[0], "x"), "width", &width, NULL);
  g_assert_cmpint (width, ==, 352);
  for (guint i = 0; i < CAPTURE_JOBS; i++) {
    test_pipeline_poll (pipelines[i]);
    g_assert_cmpuint (pipelines[i]->errors->len, ==, 0);
    test_pipeline_free (pipelines[i]);
  }
  g_async_queue_unref (restart.begun);
  g_async_queue_unref (restart.may_end);
  cx2341x_device_unref (restart.device);
  g_assert_cmpint (test_read_stat ("stats", "violations"), ==, 0);
}

int
main (int argc, char **argv)
{
  g_setenv ("CX2341X_DEVICE", DEVICE, TRUE);
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/stress/all-elements", &mpeg_job, test_stress);
  g_test_add_data_func ("/stress/with-raw-video", &raw_job, test_stress);
  g_test_add_func ("/stress/endless-restart", test_endless_restart);
  return test_gst_run ();
}
