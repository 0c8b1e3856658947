/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What cx2341xenc gives downstream besides the bytes: headers, key units, times, the index, and
 * what happens when downstream is slow. */
#include "capture/take.h"

#include <gio/gio.h>
#include <gst/video/video.h>
#include <string.h>

static GstBuffer *
get_stream_header (const Take *take)
{
  const GValue *list = gst_structure_get_value (take_get_caps (take, 0), "streamheader");

  g_assert_nonnull (list);
  g_assert_cmpuint (gst_value_array_get_size (list), ==, 1);
  return gst_value_get_buffer (gst_value_array_get_value (list, 0));
}

static void
test_stream_header (gconstpointer type)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD " " SMALL " stream-type=%s", (const gchar *) type);

  take_pull_for (take, 2);
  take_finish (take, NULL);

  GstBuffer *header = get_stream_header (take);
  g_assert_true (GST_BUFFER_FLAG_IS_SET (header, GST_BUFFER_FLAG_HEADER));
  if (strcmp (type, "ts") == 0) {
    g_assert_cmpint (gst_buffer_memcmp (header, 0, "\x47\x40\x00", 3), ==, 0);
    g_assert_cmpint (gst_buffer_memcmp (header, TS_SIZE, "\x47\x50\x00", 3), ==, 0);
  } else {
    g_assert_cmpint (gst_buffer_memcmp (header, 0, "\0\0\1\xBA", 4), ==, 0);
    g_assert_cmpint (gst_buffer_memcmp (header, 14, "\0\0\1\xBB", 4), ==, 0);
  }
}

static void
test_tcp_server (gconstpointer type)
{
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "cx2341xenc name=source device=virtual " SMALL " stream-type=%s ! identity name=tap "
      "! tcpserversink name=server host=127.0.0.1 port=0 sync-method=next-keyframe",
      (const gchar *) type);
  g_autoptr (GSocketClient) client = g_socket_client_new ();
  g_autoptr (GError) error = NULL;
  guint64 served = 0;
  gint port = 0;

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  g_usleep (G_USEC_PER_SEC);
  g_object_get (test_pipeline_get (pipeline, "server"), "current-port", &port, NULL);
  g_socket_client_set_enable_proxy (client, FALSE);
  g_socket_client_set_timeout (client, TEST_DEADLINE_SECONDS);
  g_autoptr (GSocketConnection) connection =
      g_socket_client_connect_to_host (client, "127.0.0.1", port, NULL, &error);
  g_assert_no_error (error);

  GInputStream *input = g_io_stream_get_input_stream (G_IO_STREAM (connection));
  const gsize size = 120000;
  g_autoptr (GBytes) start = g_bytes_new_take (g_malloc (size), size);
  gsize got = 0;
  g_input_stream_read_all (
      input, (gpointer) g_bytes_get_data (start, NULL), size, &got, NULL, &error);
  g_assert_no_error (error);
  g_assert_cmpuint (got, ==, size);
  g_object_get (test_pipeline_get (pipeline, "server"), "bytes-to-serve", &served, NULL);
  g_assert_cmpuint (served, >, size);
  judge_save (start, "joined");

  g_autofree gchar *types = judge_picture_types ("joined");
  g_autoptr (GBytes) video = judge_extract ("joined", "v");
  g_assert_cmpuint (strlen (types), >, 15);
  /* The pack that holds the sequence header may begin with the end of the picture before. */
  g_assert_nonnull (memmem (
      g_bytes_get_data (video, NULL), strcmp (type, "ts") == 0 ? 4 : 2048, "\0\0\1\xB3", 4));
}

static void
test_hls (void)
{
  test_launch ("cx2341xenc " CARD " " SMALL " max-duration=6000000000 "
               "! video/mpegts ! hlssink target-duration=1 max-files=0 playlist-length=0");

  g_autofree gchar *playlist = test_read_text ("playlist.m3u8");
  g_auto (GStrv) lines = g_strsplit (playlist, "\n", -1);
  guint segments = 0;
  guint frames = 0;

  for (gchar **line = lines; *line; line++) {
    if (!g_str_has_suffix (*line, ".ts"))
      continue;
    segments++;
    g_assert_cmpuint (judge_ts (*line, JUDGE_USUAL_PIDS).access_points, >, 0);
    g_assert_cmpuint (judge_count_frames (*line) % 15, ==, 0);
    frames += judge_count_frames (*line);
  }
  g_assert_cmpuint (segments, >=, 4);
  g_assert_cmpuint (frames, ==, 150);
  g_assert_cmpuint (judge_count_frames ("playlist.m3u8"), ==, 150);
}

static GstPadProbeReturn
note_key_event (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  GstClockTime *time = user_data;
  guint count = 0;

  if (GST_IS_EVENT (info->data) &&
      gst_video_event_parse_downstream_force_key_unit (
          info->data, NULL, NULL, &time[0], NULL, &count)) {
    g_assert_cmpuint (count, ==, 7);
  } else if (GST_IS_BUFFER (info->data) && time[0] > 0 && time[1] == 0) {
    g_assert_true (IS_KEY (info->data));
    time[1] = GST_BUFFER_PTS (info->data);
  }
  return GST_PAD_PROBE_OK;
}

static void
test_key_unit (void)
{
  g_autoptr (Take) take = take_new ("cx2341xenc " CARD " " SMALL);
  GstClockTime time[2] = { 0 }; /* of the event, and of the buffer after it */

  gst_pad_add_probe (
      take->source->srcpads->data, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, note_key_event, time, NULL);
  const GstClockTime wanted = GST_BUFFER_PTS (take_pull (take)) + SECONDS (2.5);
  g_assert_true (gst_element_send_event (
      take->sink, gst_video_event_new_upstream_force_key_unit (wanted, TRUE, 7)));
  take_pull_for (take, 3);
  take_finish (take, NULL);
  g_assert_cmpuint (time[0], ==, time[1]);
  g_assert_cmpuint (time[0], >=, wanted);
  g_assert_cmpuint (time[0], <, wanted + SECONDS (0.6));
}

static void
test_index (gconstpointer path)
{
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD " " SMALL " post-index=true max-duration=1000000000 ! %s",
          g_str_has_suffix (path, ".ts") ? "video/mpegts" : "video/mpeg");
  g_autoptr (GString) ours = g_string_new (NULL);

  take_pull_all (take);
  take_save (take, 0, take->samples->len, path);
  g_autoptr (GBytes) stream = test_read_file (path);
  g_assert_cmpuint (take_get_stat (take, "bytes"), ==, g_bytes_get_size (stream));
  g_assert_cmpuint (take_get_stat (take, "frames"), ==, 30);
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_ELEMENT), ==, 30);

  for (guint i = 0; i < take->pipeline->messages->len; i++) {
    GstMessage *message = take->pipeline->messages->pdata[i];
    g_autofree gchar *type = NULL;
    guint64 offset = 0;
    gint64 pts = 0;

    if (!gst_message_has_name (message, "cx2341x-index"))
      continue;
    g_assert_true (gst_structure_get (gst_message_get_structure (message), "offset", G_TYPE_UINT64,
        &offset, "type", G_TYPE_STRING, &type, "pts", G_TYPE_INT64, &pts, NULL));
    if (*type != 'I')
      continue;
    g_string_append_printf (ours, "%" G_GINT64_FORMAT "\n", pts);

    /* A player that seeks there sees that very picture first. */
    g_autofree gchar *first =
        test_output ("tail -c +%" G_GUINT64_FORMAT " %s | ffprobe -v quiet -select_streams v "
                     "-show_entries frame=pts -of default=nw=1:nk=1 - | sed -n 1p",
            offset + 1, (const gchar *) path);
    g_assert_cmpint (g_ascii_strtoll (first, NULL, 10), ==, pts);
  }
  g_autofree gchar *theirs = test_output ("ffprobe -v error -select_streams v -skip_frame nokey "
                                          "-show_entries frame=pts -of default=nw=1:nk=1 %s",
      (const gchar *) path);
  g_assert_cmpstr (ours->str, ==, theirs);
}

/* Time *******************************************************************************************/

static void
test_wrap (gconstpointer type)
{
  /* 33 bits run out after 95443.7 seconds. */
  judge_make_stream (150, "-output_ts_offset 95440 -sc_threshold 1000000000", "in.mpg");
  g_autoptr (Take) take =
      take_new ("cx2341xenc " CARD ",replay=in.mpg stream-type=%s", (const gchar *) type);

  take_pull_all (take);
  take_assert_no_warning (take);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  for (guint i = 1; i < take->samples->len; i++)
    g_assert_cmpfloat_with_epsilon (take_get_gap (take, i), 0, 0.13);

  const GstBuffer *last = take_get (take, take->samples->len - 1);
  g_assert_cmpfloat_with_epsilon (
      GST_BUFFER_PTS (last) + GST_BUFFER_DURATION (last) - GST_BUFFER_PTS (take_get (take, 0)),
      SECONDS (6), SECONDS (0.09));
}

/* However the card's clock and the pipeline's differ, no buffer claims to come from the future, and
 * the promptest of the last ones is not far in the past. */
static void
assert_follows (const gchar *card_speed, guint clock_percent)
{
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual:speed=%s " SMALL, card_speed);
  g_autoptr (GstClock) clock = gst_object_ref_sink (
      g_object_new (GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_REALTIME, NULL));
  GstClockTimeDiff least = G_MAXINT64;

  gst_clock_set_calibration (clock, gst_clock_get_internal_time (clock), 0, clock_percent, 100);
  gst_pipeline_use_clock (GST_PIPELINE (take->pipeline->pipeline), clock);
  while (take_get_stat (take, "frames") < 100) {
    const GstClockTime time = GST_BUFFER_PTS (take_pull (take));
    const GstClockTimeDiff delay =
        GST_CLOCK_DIFF (time, gst_element_get_current_running_time (take->source));

    g_assert_cmpint (delay, >, -(gint64) SECONDS (0.3));
    if (take_get_stat (take, "frames") > 60)
      least = MIN (least, delay);
  }
  g_assert_cmpint (least, <, SECONDS (2) * clock_percent / 200);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
}

static void
test_clocks (void)
{
  assert_follows ("2", 100);
  assert_follows ("1", 60);
  assert_follows ("1", 500);
}

/* Slow downstream ********************************************************************************/

/* At the default peak rate. A card that replays it at a set speed waits for nobody. */
static void
make_heavy_stream (void)
{
  if (!g_file_test ("heavy.mpg", G_FILE_TEST_EXISTS)) {
    judge_make_stream (300,
        "-b:v 8M -minrate 8M -maxrate 8M -bufsize 1835k -muxrate 10080k -bf 0 -g 10", "heavy.mpg");
  }
}

static void
test_blocked (void)
{
  make_heavy_stream ();
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual:speed=8,replay=heavy.mpg");

  take_wait_for_stat (take, "frames", 300);
  g_assert_cmpuint (take_get_stat (take, "waiting-bytes"), >, 10 * 8000000 / 8);
  take_pull_all (take);
  take_assert_no_warning (take);
  g_assert_cmpuint (take_count_breaks (take), ==, 0);
  take_save (take, 0, take->samples->len, "out.mpg");
  judge_assert_same_file ("heavy.mpg", "out.mpg");
}

static void
test_overflow (gconstpointer path)
{
  const gboolean is_ts = g_str_has_suffix (path, ".ts");

  judge_make_clip (1500);
  g_autoptr (Take) take = take_new ("cx2341xenc device=virtual:input=clip.mkv " SMALL
                                    " buffer-size=65536 stream-type=%s",
      is_ts ? "ts" : "ps");

  take_wait_for_stat (take, "overflows", 1);
  g_assert_cmpuint (take_get_stat (take, "waiting-bytes"), <, 4 * 65536);
  g_usleep (G_USEC_PER_SEC / 2);
  g_object_set (take->source, "buffer-size", 1 << 24, NULL);

  const guint first = take_pull_to_discont (take);
  take_finish (take, path);
  take_assert_warning (take, "Downstream was too slow");
  g_assert_cmpuint (take_count_breaks (take), ==, 1);
  g_assert_cmpuint (take_get_stat (take, "losses"), ==, 1);
  g_assert_true (IS_KEY (take_get (take, first)));

  guint64 lost = 0;
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_QOS), ==, 1);
  gst_message_parse_qos (take_await (take, GST_MESSAGE_QOS), NULL, NULL, NULL, NULL, &lost);
  g_assert_cmpuint (lost, ==, take_get_stat (take, "lost-time"));
  g_assert_cmpuint (lost, >, SECONDS (0.3));

  test_assert_decodes_cleanly (path);
  g_assert_cmpuint (judge_count_holes (path), ==, 1);
  g_assert_cmpuint (judge_count_frames (path) % 15, ==, 0);
  g_assert_cmpfloat (judge_longest_step (path, "v"), >, 0.6);
  if (is_ts) {
    judge_ts (path, JUDGE_USUAL_PIDS);
  } else {
    g_autoptr (GBytes) stream = test_read_file (path);

    judge_packs (g_bytes_get_data (stream, NULL), g_bytes_get_size (stream));
  }
}

static void
test_overflow_at_the_end (void)
{
  make_heavy_stream ();
  g_autoptr (Take) take =
      take_new ("cx2341xenc device=virtual:speed=8,replay=heavy.mpg buffer-size=1000000");

  take_wait_for_stat (take, "overflows", 1);
  take_finish (take, "out.mpg");
  take_assert_warning (take, "the end of the recording was lost");
  test_assert_decodes_cleanly ("out.mpg");
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/stream-header/ps", "ps", test_stream_header);
  g_test_add_data_func ("/stream-header/ts", "ts", test_stream_header);
  g_test_add_data_func ("/tcp-server/ps", "ps", test_tcp_server);
  g_test_add_data_func ("/tcp-server/ts", "ts", test_tcp_server);
  g_test_add_func ("/hls", test_hls);
  g_test_add_func ("/key-unit", test_key_unit);
  g_test_add_data_func ("/index/ps", "a.mpg", test_index);
  g_test_add_data_func ("/index/ts", "a.ts", test_index);
  g_test_add_data_func ("/time/wrap/ps", "ps", test_wrap);
  g_test_add_data_func ("/time/wrap/ts", "ts", test_wrap);
  g_test_add_func ("/time/clocks", test_clocks);
  g_test_add_func ("/slow/blocked", test_blocked);
  g_test_add_data_func ("/slow/overflow/ps", "a.mpg", test_overflow);
  g_test_add_data_func ("/slow/overflow/ts", "a.ts", test_overflow);
  g_test_add_func ("/slow/overflow/at-the-end", test_overflow_at_the_end);
  return test_gst_run ();
}
