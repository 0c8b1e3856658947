/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound, VBI, passthrough, the sockets, the monitor and the element's errors. */
#include "show.h"

#include <gst/app/gstappsink.h>
#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>
#include <string.h>

/* The host has one frame to write each pair of a caption, and a busy one misses some. So these
 * tests give it more time, and the text comes more than once. */
#define HALF_SPEED "speed=0.5"
#define LEFT_TONE 500
#define RIGHT_TONE 3000

static const gchar *
clip (void)
{
  return pal_clip ("clip.mpg", 20, MPEG2_PS);
}

/* `heard` has L, R or B for both, for each side. */
static void
assert_heard (const gchar *path, const gchar *properties, const gchar *heard)
{
  test_launch ("filesrc location=%s ! cx2341xdec device=virtual:speed=max,output=tv.mkv %s", path,
      properties);

  g_autoptr (GBytes) audio = test_decode_audio ("tv.mkv");

  for (guint side = 0; side < 2; side++) {
    g_assert_cmpint (test_tone_level (audio, side, LEFT_TONE) > 0.03, ==, heard[side] != 'R');
    g_assert_cmpint (test_tone_level (audio, side, RIGHT_TONE) > 0.03, ==, heard[side] != 'L');
  }
}

static void
make_two_tones (const gchar *path, const gchar *mode)
{
  test_run ("ffmpeg -v error -y -f lavfi -i color=gray:size=64x48:rate=25 -f lavfi -i "
            "'aevalsrc=sin(%d*2*PI*t)/3|sin(%d*2*PI*t)/3:s=48000' -t 0.4 -c:v mpeg2video "
            "-c:a libtwolame -mode %s -f vob %s",
      LEFT_TONE, RIGHT_TONE, mode, path);
}

static void
test_audio_modes (void)
{
  make_two_tones ("stereo.mpg", "stereo");
  assert_heard ("stereo.mpg", "dual-audio-mode=right", "LR");
  assert_heard ("stereo.mpg", "audio-mode=left", "LL");
  assert_heard ("stereo.mpg", "audio-mode=right", "RR");
  assert_heard ("stereo.mpg", "audio-mode=mono", "BB");
  assert_heard ("stereo.mpg", "audio-mode=swapped", "RL");
  make_two_tones ("dual.mpg", "dual_channel");
  assert_heard ("dual.mpg", "audio-mode=right", "LL");
  assert_heard ("dual.mpg", "dual-audio-mode=right", "RR");
}

static void
test_stop_picture (gconstpointer between)
{
  for (gint last = 0; last < 2; last++) {
    g_autoptr (Show) show =
        show_new (FAST, "filesrc location=%s %s ! cx2341xdec max-lateness=-1 qos=false %s", clip (),
            (const gchar *) between, last ? "stop-picture=last" : "");

    show_set_state (show, GST_STATE_PLAYING);
    show_wait_eos (show);
    g_assert_cmpint (show_read_number (show), ==, 19);
    show_set_state (show, GST_STATE_NULL);
    g_assert_cmpint (show_read_number (show), ==, last ? 19 : NO_NUMBER);
    g_assert_cmpint (show_read_area (show).width, ==, last ? 720 : 0);
  }
}

static void
test_passthrough_alone (void)
{
  test_make_clip (352, 240, "30000/1001", 60, "-c:v ffv1 -c:a pcm_s16le tape.mkv");

  g_autoptr (Show) show = show_new (
      REAL_TIME ",input=tape.mkv", "cx2341xdec name=dec passthrough=true input=composite1");
  gint input = 0;

  show_set_state (show, GST_STATE_PLAYING);
  show_wait_number (show, 20);
  show_assert_saw (show, "*-2*");
  g_assert_true (cx2341x_device_get_control (show->device, CX2341X_CONTROL_INPUT, &input, NULL));
  g_assert_cmpstr (cx2341x_device_get_info (show->device, NULL)->inputs[input], ==, "composite1");
  g_object_set (show->dec, "width", 360, "height", 240, NULL);
  g_assert_cmpint (show_read_area (show).height, <=, 240);
  show_close (show);
  g_assert_cmpint (test_read_stat ("stats.txt", "decoder-bytes"), ==, 0);
}

/* The unlinked sink must not keep the pipeline from its EOS. */
static void
test_passthrough_while_recording (gconstpointer sink)
{
  pal_clip ("pal.mkv", 50, "-c:v ffv1 -c:a pcm_s16le");

  g_autoptr (Show) show = show_new (REAL_TIME ",input=pal.mkv",
      "cx2341xenc norm=pal width=352 height=288 max-duration=1000000000 ! %s cx2341xdec "
      "passthrough=true",
      (const gchar *) sink);

  show_play (show);
  g_assert_cmpuint (show_count_frames (show, 0, 49), >=, 10);
  g_assert_cmpint (show->height, ==, 576);
}

static gchar *
read_captions (void)
{
  g_autofree gchar *pairs = test_output ("sed -n 's/.* tv-caption 0 //p' trace.txt | xargs");
  g_auto (GStrv) bytes = g_strsplit (pairs, " ", -1);
  GString *text = g_string_new (NULL);

  for (gchar **byte = bytes; *byte; byte++) {
    const gchar letter = (gchar) (g_ascii_strtoll (*byte, NULL, 16) & 0x7F);

    if (g_ascii_isprint (letter))
      g_string_append_c (text, letter);
  }
  return g_string_free (text, FALSE);
}

static void
record_with_vbi (const gchar *norm)
{
  test_launch ("cx2341xenc device=virtual:speed=max norm=%s embed-vbi=true width=352 aspect=16:9 "
               "max-duration=3000000000 ! filesink location=vbi.mpg",
      norm);
}

/* Both when the stream is copied and when, after a seek, it is repacked. */
static void
test_embedded_captions (void)
{
  record_with_vbi ("ntsc");
  for (gint seek = 0; seek < 2; seek++) {
    g_autoptr (Show) show = show_new (HALF_SPEED, "filesrc location=vbi.mpg ! cx2341xdec");

    show_set_state (show, GST_STATE_PAUSED);
    if (seek)
      show_seek (show, 1, 0, 13, -1);
    show_play (show);

    g_autofree gchar *text = read_captions ();

    test_assert_contains (text, "HELLO FROM CX2341X");
  }
}

/* The recording says 16:9, but the signal that it carries says 4:3, and that one counts. */
static void
test_embedded_wss (void)
{
  record_with_vbi ("pal");

  g_autoptr (Show) show = show_new (REAL_TIME, "filesrc location=vbi.mpg ! cx2341xdec");

  show_play (show);

  g_autofree gchar *signals =
      test_output ("awk '/tv-wss 0x/{wss=$3} / picture /{last=wss} END{print last}' trace.txt");
  g_autofree gchar *trace = test_read_text ("trace.txt");

  g_assert_cmpstr (signals, ==, "0x0008\n");
  test_assert_contains (trace, "tv-vps 0x");
}

static void
test_caption_meta (void)
{
  g_autoptr (Show) show = show_new (HALF_SPEED,
      "appsrc name=source format=time caps=video/x-raw,format=I420,width=16,height=16,"
      "framerate=30000/1001 ! cx2341xdec max-lateness=-1");
  GstAppSrc *source = GST_APP_SRC (test_pipeline_get (show->run, "source"));

  for (guint8 i = 0; i < 16; i++) {
    GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (384), 384);
    const guint8 triplets[] = { 0x80, 'A' + i % 4, 'a' + i % 4, 0x00, 'x', 'y' };

    GST_BUFFER_PTS (buffer) = i * GST_SECOND / 15;
    gst_buffer_add_video_caption_meta (
        buffer, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, triplets, sizeof triplets);
    gst_app_src_push_buffer (source, buffer);
  }
  gst_app_src_end_of_stream (source);
  show_play (show);

  g_autofree gchar *text = read_captions ();

  test_assert_contains (text, "AaBbCcDd");
  g_assert_null (strchr (text, 'x'));
}

static const gchar *
get_output (Show *show)
{
  gint index = 0;

  g_assert_true (cx2341x_device_get_control (show->device, CX2341X_CONTROL_OUTPUT, &index, NULL));
  return cx2341x_device_get_info (show->device, NULL)->outputs[index];
}

static void
test_settings_while_running (void)
{
  g_autoptr (Show) show = show_new (
      FAST, "filesrc location=%s ! cx2341xdec name=dec output=svideo norm=pal-i", clip ());
  g_autofree gchar *output = NULL;
  gint norm = 0;

  show_set_state (show, GST_STATE_PAUSED);
  g_assert_cmpstr (get_output (show), ==, "svideo");
  g_assert_true (
      cx2341x_device_get_control (show->device, CX2341X_CONTROL_OUTPUT_NORM, &norm, NULL));
  g_assert_cmpint (norm, ==, CX2341X_NORM_PAL_I);
  g_object_set (show->dec, "output", "composite", "norm", "pal-i", NULL);
  g_assert_cmpstr (get_output (show), ==, "composite");

  g_object_set (show->dec, "output", "hdmi", "norm", "ntsc", NULL);
  g_object_get (show->dec, "output", &output, NULL);
  g_assert_cmpstr (output, ==, "composite");
  show_play (show);
  show_assert_saw (show, "0-19");
  g_assert_cmpuint (show->run->warnings->len, ==, 2);
}

static void
assert_fails (const gchar *rest, gint code, const gchar *part)
{
  g_autoptr (TestPipeline) run =
      test_pipeline_new ("filesrc location=%s ! cx2341xdec %s", clip (), rest);

  /* The second attempt must be told too. */
  for (gint attempt = 0; attempt < 2; attempt++) {
    const GError *error = test_pipeline_expect_error (run);

    g_assert_error (error, GST_RESOURCE_ERROR, code);
    test_assert_contains (error->message, part);
    g_ptr_array_set_size (run->errors, 0);
  }
}

static void
test_errors (void)
{
  assert_fails ("device=virtual:colour=red", GST_RESOURCE_ERROR_SETTINGS, "colour");
  assert_fails ("device=virtual:board=pvr150", GST_RESOURCE_ERROR_SETTINGS, "decoder");
  assert_fails ("device=virtual norm=mac", GST_RESOURCE_ERROR_SETTINGS, "pal");
  assert_fails ("device=virtual output=hdmi", GST_RESOURCE_ERROR_SETTINGS, "composite");
  assert_fails ("device=virtual videotestsrc ! cx2341xdec device=virtual", GST_RESOURCE_ERROR_BUSY,
      "decoder");
}

static void
test_monitor (void)
{
  g_autoptr (TestPipeline) run =
      test_pipeline_new ("filesrc location=%s ! cx2341xdec device=virtual cx2341xmonitor "
                         "device=virtual ! appsink name=sink sync=false",
          pal_clip ("wide.mpg", 20, MPEG2_PS " -aspect 16:9"));
  GstAppSink *sink = GST_APP_SINK (test_pipeline_get (run, "sink"));
  GstClockTime last = 0;

  test_pipeline_set_state (run, GST_STATE_PLAYING);
  for (guint8 first_cell = 0; first_cell < 200;) {
    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (sink, TEST_DEADLINE_SECONDS * GST_SECOND);
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstVideoInfo info;

    g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)));
    g_assert_cmpuint (gst_buffer_get_size (buffer), ==, info.size);
    g_assert_cmpuint (GST_BUFFER_PTS (buffer), >=, last);
    last = GST_BUFFER_PTS (buffer);
    if (info.height == 576 && info.par_n == 64 && info.par_d == 45)
      gst_buffer_extract (buffer, 20 * 720 + 20, &first_cell, 1);
  }
}

/* The window's pixels are read back from the X server. */
static void
test_monitor_window (void)
{
  g_autofree gchar *script = g_strdup_printf (
      "CX2341X_DEVICE=virtual gst-launch-1.0 -q filesrc location=%s ! cx2341xdec cx2341xmonitor ! "
      "videoconvert ! videoscale ! video/x-raw,width=768,height=576 ! ximagesink &\n"
      "player=$!\n"
      "for try in $(seq 60); do\n"
      "  sleep 1\n"
      "  ffmpeg -nostdin -v error -y -f x11grab -draw_mouse 0 -i $DISPLAY -frames:v 1 new.png\n"
      "  cmp -s new.png window.png && [ $(wc -c < new.png) -gt 20000 ] && break\n"
      "  mv new.png window.png\n"
      "done\n"
      "kill $player\n",
      clip ());

  write_bytes ("window.sh", script, strlen (script));
  test_run ("xvfb-run -a -s '-screen 0 768x576x24 -nolisten tcp' sh window.sh");

  g_autoptr (GArray) numbers = test_read_frame_numbers ("window.png", NULL);

  g_assert_cmpint (g_array_index (numbers, gint, 0), ==, 19);
}

static void
test_example_player (void)
{
  g_autofree gchar *said =
      test_output ("printf ' l..q' | CX2341X_DEVICE=virtual:speed=max,output=tv.y4m "
                   "\"$CX2341X_TEST_BUILD_DIR\"/examples/player/cx2341x-player %s",
          pal_clip ("long.mpg", 300, MPEG2_PS " -s 176x144"));
  g_autoptr (GArray) numbers = test_read_frame_numbers ("tv.y4m", NULL);
  gint latest = NO_NUMBER;

  for (guint i = 0; i < numbers->len; i++)
    latest = MAX (latest, g_array_index (numbers, gint, i));

  g_autofree gchar *line = g_strdup_printf ("0:%05.2f / 0:12.00  paused", latest / 25.0);

  g_assert_cmpint (latest, >=, 242);
  g_assert_cmpint (latest % 12, ==, 2);
  test_assert_contains (said, line);
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  g_test_add_func ("/output/audio-modes", test_audio_modes);
  g_test_add_data_func ("/output/stop-picture/mpeg", "", test_stop_picture);
  g_test_add_data_func ("/output/stop-picture/raw",
      "! mpegpsdemux ! mpegvideoparse ! avdec_mpeg2video", test_stop_picture);
  g_test_add_func ("/output/passthrough/alone", test_passthrough_alone);
  g_test_add_data_func (
      "/output/passthrough/beside-recording", "fakesink", test_passthrough_while_recording);
  g_test_add_data_func ("/output/passthrough/linked", "", test_passthrough_while_recording);
  g_test_add_func ("/output/vbi/embedded-captions", test_embedded_captions);
  g_test_add_func ("/output/vbi/embedded-wss", test_embedded_wss);
  g_test_add_func ("/output/vbi/caption-meta", test_caption_meta);
  g_test_add_func ("/output/settings-while-running", test_settings_while_running);
  g_test_add_func ("/output/errors", test_errors);
  g_test_add_func ("/output/monitor/frames", test_monitor);
  g_test_add_func ("/output/monitor/window", test_monitor_window);
  g_test_add_func ("/output/example-player", test_example_player);
  return test_gst_run ();
}
