/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How chunks are handed over, and `replay`. */
#include "recorder.h"

static Recorder *
start_new (const gchar *options, Stream stream)
{
  Recorder *recorder = recorder_new (options);

  recorder_set_vbi (recorder, TRUE, TRUE);
  recorder_prepare (recorder);
  recorder_start (recorder, stream);
  return recorder;
}

static gint64
get_step (const Recorder *recorder, Stream stream, guint index)
{
  const gint64 *times = (const gint64 *) recorder->times[stream]->data;

  return times[index] - times[index - 1];
}

static void
make_stream (const gchar *format, const gchar *path)
{
  test_run ("ffmpeg -nostdin -v error -y -f lavfi -i testsrc2=s=176x128:d=6 -f lavfi -i sine=d=6"
            " -b:v 600k -g 10 -f %s %s",
      format, path);
}

static void
test_replay (gconstpointer format)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GBytes) file = NULL;
  CxCommand end;
  gint64 start;

  make_stream (format, "in.mpg");
  file = test_read_file ("in.mpg");
  recorder = recorder_new ("replay=in.mpg,speed=20");
  recorder_prepare (recorder);
  start = cx_bus_now (recorder->host->bus);
  recorder_start (recorder, STREAM_MPEG);
  g_assert_cmpuint (CALL (recorder, GET_SEQ_END, 0).data[0], ==, 0);
  recorder_run (recorder, STREAM_MPEG, G_MAXUINT);
  recorder_assert_received (recorder, file);
  g_assert_cmpint (cx_bus_now (recorder->host->bus) - start, >, 5500 * CX_MSEC);
  g_assert_cmpuint (recorder->times[STREAM_MPEG]->len, >, 30);
  end = CALL (recorder, GET_SEQ_END, 0);
  g_assert_cmpuint (end.data[0], ==, 1);
  g_assert_cmpuint (end.data[1], ==, CALL (recorder, GET_PREV_DMA_INFO_MB_10, 0).data[2]);

  /* It plays only once. */
  recorder_conclude (recorder);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, G_MAXUINT);
  recorder_assert_received (recorder, file);
}

static void
test_replay_odd_sizes (void)
{
  for (gsize size = 0; size <= 13; size += 13) {
    g_autoptr (GBytes) noise = recorder_make_noise ("noise.bin", size);
    g_autoptr (Recorder) recorder = start_new ("replay=noise.bin,speed=max", STREAM_MPEG);
    GByteArray *mpeg = recorder->data[STREAM_MPEG];

    recorder_run (recorder, STREAM_MPEG, G_MAXUINT);
    g_assert_cmpuint (mpeg->len, ==, (size + 3) / 4 * 4);
    g_byte_array_set_size (mpeg, size);
    recorder_assert_received (recorder, noise);
  }
}

static void
test_replay_stops_at_gop (void)
{
  g_autoptr (Recorder) recorder = NULL;
  g_autoptr (GBytes) rest = NULL;

  make_stream ("dvd -c:a mp2", "in.mpg");
  recorder = recorder_new ("replay=in.mpg,speed=max");
  recorder_record (recorder, 1, "first.mpg");
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  recorder_run (recorder, STREAM_MPEG, G_MAXUINT);
  recorder_finish (recorder, "rest.mpg");
  test_run ("cat first.mpg rest.mpg | cmp - in.mpg");
  rest = test_read_file ("rest.mpg");
  g_assert_cmpuint (g_bytes_get_size (rest), >, 2048);
  g_assert_nonnull (memmem (g_bytes_get_data (rest, NULL), 2048, "\0\0\1\xB8", 4));
}

static void
test_by_hand (void)
{
  g_autoptr (Recorder) recorder = start_new ("speed=max", STREAM_MPEG);
  CxBus *bus = recorder->host->bus;
  Chunk chunk;

  g_assert_true (recorder_wait (recorder, &chunk));
  g_assert_cmphex (cx_bus_read (bus, chunk.addresses[0]), ==, 0x000001BA);
  CALL (recorder, SCHED_DMA_TO_HOST, 0, 0, STREAM_YUV);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, 0);
  CALL (recorder, SCHED_DMA_TO_HOST, 0, 0, STREAM_MPEG);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, 1);

  CALL (recorder, STOP_CAPTURE, 1, 0, 3);
  recorder_start (recorder, STREAM_VBI);
  g_assert_true (recorder_wait (recorder, &chunk));
  for (guint32 at = 0; at < chunk.sizes[0]; at += 4)
    cx_bus_read (bus, chunk.addresses[0] + at);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, 2);
}

static void
test_by_firmware (void)
{
  g_autoptr (Recorder) recorder = start_new ("speed=max", STREAM_YUV);
  Host *host = recorder->host;
  guint32 *list = (guint32 *) host->list.data;
  CxCommand result;
  Chunk chunk;

  g_assert_true (recorder_wait (recorder, &chunk));
  for (guint plane = 0; plane < 2; plane++) {
    *list++ = GUINT32_TO_LE (chunk.addresses[plane]);
    *list++ = GUINT32_TO_LE (host->data.address.value + plane * chunk.sizes[0]);
    *list++ = GUINT32_TO_LE (chunk.sizes[plane] | plane * CX_DMA_LAST_ELEMENT);
  }
  CALL (recorder, SCHED_DMA_TO_HOST, host->list.address.value, 2, STREAM_YUV);
  g_assert_cmphex (host_wait (host, CX_IRQ_DMA_TO_HOST_DONE, 0), !=, 0);
  g_assert_cmpuint (host->data.data[0], ==, 180);
  g_assert_cmpuint (host->data.data[chunk.sizes[0]], ==, 128);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, 1);
  result = CALL (recorder, GET_PREV_DMA_INFO_MB_9, 0);
  g_assert_cmpuint (result.data[0], ==, 3);
  g_assert_cmpuint (result.data[1], ==, STREAM_YUV);
  g_assert_cmpuint (result.data[2], ==, chunk.pts);
}

/* The cookie travels with the data, and a late retry neither finds other data nor frees any. */
static void
test_retry (void)
{
  g_autoptr (Recorder) recorder = start_new ("speed=max", STREAM_MPEG);
  Chunk first;
  Chunk second;

  g_assert_true (recorder_wait (recorder, &first));
  cx_bus_write (recorder->host->bus, first.addresses[0], 0x1FE);
  recorder_fetch (recorder, &first);
  g_assert_true (recorder_wait (recorder, &second));
  recorder_transfer (recorder, first.addresses[0], 0x3FF00);
  g_assert_cmpmem (recorder->host->data.data, 4, "\xFE\1\0\0", 4);
  g_assert_cmpint (recorder_stat (recorder, "chunks"), ==, 1);
}

static void
test_waits_for_host (void)
{
  g_autoptr (Recorder) recorder = start_new ("speed=max", STREAM_YUV);

  cx_bus_delay (recorder->host->bus, 2500 * CX_MSEC);
  g_assert_cmpint (recorder_stat (recorder, "input-frames"), <, 10);
  recorder_run (recorder, STREAM_YUV, 30);
  for (guint i = 1; i < 30; i++)
    g_assert_cmpint (get_step (recorder, STREAM_YUV, i), ==, PAL_FRAME_TICKS);
}

static void
test_neglected (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=10");
  gint64 longest = 0;
  Chunk chunk;

  recorder_set_picture (recorder, TRUE, 720, 576);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_YUV);
  g_assert_true (recorder_wait (recorder, &chunk));
  cx_bus_delay (recorder->host->bus, 2200 * CX_MSEC);
  recorder_run (recorder, STREAM_YUV, 40);
  g_assert_cmpint (
      g_array_index (recorder->times[STREAM_YUV], gint64, 0), ==, chunk.pts + PAL_FRAME_TICKS);
  for (guint i = 1; i < 40; i++)
    longest = MAX (longest, get_step (recorder, STREAM_YUV, i));
  g_assert_cmpint (longest, >, 10 * PAL_FRAME_TICKS);
  g_assert_cmpint (recorder_stat (recorder, "lost-chunks"), >, 10);
}

static void
test_no_stale_interrupts (void)
{
  g_autoptr (Recorder) recorder = start_new ("speed=max", STREAM_YUV);
  Chunk chunk;

  recorder_run (recorder, STREAM_YUV, 2);
  CALL (recorder, STOP_CAPTURE, 0, 0, 3);
  CALL (recorder, STOP_CAPTURE, 1, 1, 1);
  recorder_conclude (recorder);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_PCM);
  g_assert_true (recorder_wait (recorder, &chunk));
  g_assert_cmpint (chunk.stream, ==, STREAM_PCM);
  g_assert_false (recorder->ended);
}

static void
test_refresh_event (void)
{
  g_autoptr (Host) host = host_new ("");

  for (guint32 on = 0; on <= 1; on++) {
    HOST_CALL (host, CX_ENC_SET_EVENT_NOTIFICATION, 0, on, CX_IRQ_INPUT_RESET, G_MAXUINT32);
    HOST_CALL (host, CX_ENC_REFRESH_INPUT, 0);
    g_assert_cmphex (host_wait (host, CX_IRQ_INPUT_RESET, 0), ==, on * CX_IRQ_INPUT_RESET);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/replay/mpeg1", "mpeg", test_replay);
  g_test_add_data_func ("/replay/mpeg2", "vob", test_replay);
  g_test_add_func ("/replay/odd-sizes", test_replay_odd_sizes);
  g_test_add_func ("/replay/stops-at-gop", test_replay_stops_at_gop);
  g_test_add_func ("/transfers/by-hand", test_by_hand);
  g_test_add_func ("/transfers/by-firmware", test_by_firmware);
  g_test_add_func ("/transfers/retry", test_retry);
  g_test_add_func ("/transfers/waits-for-host", test_waits_for_host);
  g_test_add_func ("/transfers/neglected", test_neglected);
  g_test_add_func ("/transfers/no-stale-interrupts", test_no_stale_interrupts);
  g_test_add_func ("/transfers/refresh-event", test_refresh_event);
  return g_test_run ();
}
