/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Long runs and many cards. One virtual card records a transport stream while another plays it, at
 * speed=max. By default that is three minutes across the timestamps' wrap; --hours=N runs longer.
 * The picture is tiny, since the codec is not what is on trial. */
#include "support/media.h"
#include "support/pipeline.h"
#include "watch.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#define CARDS 12
#define WRAP_SECONDS 95443
#define SAMPLES 30
/* The player's queues take 5 MB, and fill whenever the recorder happens to be the faster. Over 30
 * hours, this still finds a leak of 8 bytes a picture. */
#define HEAP_ALLOWANCE (8 << 20)
#define RESIDENT_ALLOWANCE (16 << 20)
#define ENCODER \
  "cx2341xenc norm=ntsc width=48 height=80 bitrate=500 audio-rate=" G_STRINGIFY ( \
      WATCH_AUDIO_RATE) " audio-bitrate=" G_STRINGIFY (WATCH_AUDIO_KBITS)

typedef struct {
  gint64 heap;
  gint64 resident;
} Memory;

typedef struct {
  Watch watch;
  gint64 pictures; /* wanted */
  gint progress;   /* atomic */
  guint samples;
  Memory memory[SAMPLES];
} Run;

static gdouble hours = 0.05;

static Memory
measure_memory (void)
{
  const struct mallinfo2 heap = mallinfo2 ();
  g_autofree gchar *text = test_read_text ("/proc/self/statm");

  return (Memory){ (gint64) (heap.uordblks + heap.hblkhd),
    g_ascii_strtoll (strchr (text, ' '), NULL, 10) * sysconf (_SC_PAGESIZE) };
}

static GstPadProbeReturn
on_buffer (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
  Run *run = user_data;

  watch_buffer (&run->watch, GST_PAD_PROBE_INFO_BUFFER (info));
  g_atomic_int_inc (&run->progress);
  while (run->samples < SAMPLES &&
      run->watch.pictures >= run->pictures * (run->samples + 1) / SAMPLES) {
    const Memory now = run->memory[run->samples++] = measure_memory ();

    g_test_message ("%5.2f h: heap %.2f MB, resident %.1f MB, drift %.3f ms",
        hours * run->samples / SAMPLES, (gdouble) now.heap / 1e6, (gdouble) now.resident / 1e6,
        (gdouble) run->watch.worst_drift / 1e6);
  }
  return GST_PAD_PROBE_OK;
}

/* There is no deadline but that the stream must keep moving. */
static void
wait_for_end (TestPipeline *pipeline, Run *run)
{
  for (gint progress = -1; progress != g_atomic_int_get (&run->progress);) {
    g_autoptr (GstMessage) message = NULL;

    progress = g_atomic_int_get (&run->progress);
    message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline->pipeline),
        TEST_DEADLINE_SECONDS * GST_SECOND,
        GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
    if (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      return;
    if (message)
      g_error ("%s", gst_structure_to_string (gst_message_get_structure (message)));
  }
  g_error ("The stream has stopped.");
}

/* The least of a third of the run, as the queues are never empty at the same point. */
static Memory
find_floor (const Memory *samples)
{
  Memory least = samples[0];

  for (guint i = 1; i < SAMPLES / 3; i++) {
    least.heap = MIN (least.heap, samples[i].heap);
    least.resident = MIN (least.resident, samples[i].resident);
  }
  return least;
}

static void
assert_flat (const Run *run)
{
  const Memory early = find_floor (run->memory + SAMPLES / 3);
  const Memory late = find_floor (run->memory + 2 * SAMPLES / 3);

  g_assert_cmpuint (run->samples, ==, SAMPLES);
  g_assert_cmpint (late.heap - early.heap, <, HEAP_ALLOWANCE);
#ifndef __SANITIZE_ADDRESS__ /* which holds freed memory back */
  g_assert_cmpint (late.resident - early.resident, <, RESIDENT_ALLOWANCE);
#endif
}

static void
test_long_run (void)
{
  const gint64 seconds = llround (hours * 3600);
  Run run = { .pictures = seconds * 90000 / WATCH_FRAME_TICKS };
  TestPipeline *pipeline = test_pipeline_new (ENCODER
      " name=encoder device=virtual:id=0,board=pvr150,speed=max,stats=recorded,clock=%d"
      " buffer-size=131072 max-duration=%" G_GINT64_FORMAT
      " ! video/mpegts ! queue max-size-buffers=4"
      " ! cx2341xdec device=virtual:id=1,speed=max,stats=played provide-clock=false sync=false",
      (gint) MAX (WRAP_SECONDS - seconds * 9 / 10, 0), seconds * GST_SECOND);
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (test_pipeline_get (pipeline, "encoder"), "src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_buffer, &run, NULL);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  wait_for_end (pipeline, &run);
  g_clear_object (&pad);
  test_pipeline_free (pipeline);

  g_test_message ("%" G_GINT64_FORMAT " pictures, %" G_GINT64_FORMAT
                  " shown; %u wraps; the sound is "
                  "%.3f s longer",
      run.watch.pictures, test_read_stat ("played", "frames-shown"), watch_count_wraps (&run.watch),
      watch_get_sound_surplus (&run.watch));
  g_assert_cmpuint (watch_count_wraps (&run.watch), >=, 1);
  g_assert_cmpint (run.watch.worst_drift, <, GST_MSECOND);
  g_assert_cmpfloat (fabs (watch_get_sound_surplus (&run.watch)), <, 0.1);
  g_assert_cmpint (test_read_stat ("recorded", "lost-chunks"), ==, 0);
  g_assert_cmpint (test_read_stat ("played", "frames-shown"), ==, run.watch.pictures);
  g_assert_cmpint (test_read_stat ("played", "frames-damaged"), ==, 0);
  assert_flat (&run);
}

/* Not of the bytes, since a decoder that has to wait for data is sent padding. */
static gchar *
hash_content (const gchar *prefix, guint card)
{
  return test_output ("ffmpeg -nostdin -v error -i %s%u.mpg -f streamhash -", prefix, card);
}

/* Each card replays a stream of its own into its own decoder, so any crosstalk shows. */
static void
test_twelve_replay (void)
{
  g_autoptr (GString) description = g_string_new (NULL);

  for (guint card = 0; card < CARDS; card++) {
    test_run ("ffmpeg -nostdin -v error -f lavfi -i testsrc2=s=96x64:r=25:d=4,hue=h=%u -f lavfi"
              " -i sine=%u:r=48000:d=4 -f vob in%u.mpg",
        30 * card, 200 + 100 * card, card);
    g_string_append_printf (description,
        " cx2341xenc "
        "device=virtual:id=%u,speed=max,replay=in%u.mpg,received=out%u.mpg,stats=stats%u"
        " ! queue ! cx2341xdec device=virtual:id=%u sync=false",
        card, card, card, card, card);
  }
  test_launch ("%s", description->str);
  for (guint card = 0; card < CARDS; card++) {
    g_autofree gchar *stats = g_strdup_printf ("stats%u", card);
    g_autofree gchar *sent = hash_content ("in", card);
    g_autofree gchar *received = hash_content ("out", card);

    g_assert_cmpstr (received, ==, sent);
    g_assert_cmpint (test_read_stat (stats, "frames-shown"), ==, 100);
  }
}

static void
test_twelve_encode (void)
{
  static const gchar *const boards[] = { "pvr150", "pvr250", "pvr350" };
  g_autoptr (GString) description = g_string_new (NULL);

  test_make_clip (176, 128, "25", 100, "-c:v mpeg4 -q:v 2 -c:a pcm_s16le clip.mkv");
  for (guint card = 0; card < CARDS; card++) {
    g_string_append_printf (description,
        " cx2341xenc device=virtual:id=%u,board=%s,input=clip.mkv input=composite1 norm=pal"
        " width=%u height=128 max-duration=3000000000 ! filesink location=card%u.mpg",
        card, boards[card % G_N_ELEMENTS (boards)], 176 + 16 * card, card);
  }
  test_launch ("%s", description->str);
  for (guint card = 0; card < CARDS; card++) {
    g_autofree gchar *path = g_strdup_printf ("card%u.mpg", card);
    g_autofree gchar *width = test_probe (path, "v", "stream=width");
    g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);

    g_assert_cmpint (g_ascii_strtoll (width, NULL, 10), ==, 176 + 16 * card);
    g_assert_cmpuint (numbers->len, >=, 75);
    for (guint i = 0; i < numbers->len; i++)
      g_assert_cmpint (g_array_index (numbers, gint, i), ==, i);
  }
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  if (argc > 1 && g_str_has_prefix (argv[1], "--hours="))
    hours = g_ascii_strtod (argv[1] + strlen ("--hours="), NULL);
  if (argc > 2 || (argc > 1 && !g_str_has_prefix (argv[1], "--hours=")) ||
      !(hours >= 0.01 && hours <= 10000)) {
    g_printerr ("usage: %s [--hours=N], with N from 0.01 to 10000\n", argv[0]);
    return 2;
  }
  g_test_add_func ("/soak/twelve-replay", test_twelve_replay);
  g_test_add_func ("/soak/twelve-encode", test_twelve_encode);
  g_test_add_func ("/soak/long-run", test_long_run);
  return test_gst_run ();
}
