/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole product as users meet it: launch lines, the demo, and three elements on one card. */
#include "support/media.h"
#include "support/pipeline.h"

#include <string.h>

#define LOGO "\"$CX2341X_TEST_SOURCE_DIR\"/examples/logo.png"
#define RED_SQUARE \
  "videotestsrc pattern=red num-buffers=1 ! video/x-raw,format=BGRA,width=64,height=64"
#define BELOW_THE_BAR_CODE "xpos=200 ypos=200"

static void
assert_probe (const gchar *path, const gchar *stream, const gchar *entries, const gchar *expected)
{
  g_autofree gchar *values = test_probe (path, stream, entries);

  test_assert_contains (values, expected);
}

/* From the first number on, each is shown once and in order. Returns how many. */
static guint
count_consecutive_frames (const gchar *path)
{
  g_autoptr (GArray) numbers = test_read_frame_numbers (path, NULL);
  gint last = -1;
  guint count = 0;

  for (guint i = 0; i < numbers->len; i++) {
    const gint number = g_array_index (numbers, gint, i);

    if (number < 0 || number == last)
      continue;
    g_assert_true (last < 0 || number == last + 1);
    last = number;
    count++;
  }
  return count;
}

static void
test_record_play_overlay (void)
{
  test_make_clip (640, 480, "25", 100, "-c:v mpeg4 -q:v 2 -c:a aac home.mp4");
  test_run ("gst-launch-1.0 cx2341xenc device=virtual:input=home.mp4 norm=pal "
            "max-duration=2000000000 ! filesink location=a.mpg");
  test_assert_decodes_cleanly ("a.mpg");

  const guint recorded = count_consecutive_frames ("a.mpg");

  g_assert_cmpuint (recorded, >=, 50);
  test_run ("CX2341X_DEVICE=virtual:output=tv.mkv gst-launch-1.0 filesrc location=a.mpg ! "
            "cx2341xdec filesrc location=" LOGO " ! pngdec ! "
            "cx2341xosdoverlay xpos=40 ypos=140 global-alpha=200");
  assert_probe ("tv.mkv", "v:0", "stream=height", "576");
  g_assert_cmpuint (count_consecutive_frames ("tv.mkv"), ==, recorded);

  g_autoptr (GBytes) sound = test_decode_audio ("tv.mkv");

  g_assert_cmpfloat (test_tone_level (sound, 0, 440), >, 10 * test_tone_level (sound, 0, 700));
}

static void
test_interrupt (void)
{
  test_run ("gst-launch-1.0 -e cx2341xenc device=virtual ! video/mpegts ! filesink location=a.ts & "
            "until [ -f a.ts ] && [ $(stat -c %%s a.ts) -gt 100000 ]; do kill -0 $! || exit 1; "
            "sleep 0.05; done; kill -INT $!; wait $!");
  assert_probe ("a.ts", "v:0", "format=format_name", "mpegts");
  test_assert_decodes_cleanly ("a.ts");
}

static void
test_three_elements (void)
{
  test_make_clip (720, 576, "25", 100, "-c:v ffv1 -c:a pcm_s16le in.mkv");
  test_launch ("cx2341xenc device=virtual:input=in.mkv norm=pal max-duration=2000000000 ! "
               "tee name=t ! queue ! filesink location=loop.mpg async=false "
               "t. ! queue ! cx2341xdec device=virtual:output=loop.mkv " RED_SQUARE
               " ! cx2341xosdoverlay device=virtual:stats=stats " BELOW_THE_BAR_CODE);
  g_assert_cmpint (test_read_stat ("stats", "violations"), ==, 0);
  g_assert_cmpuint (
      count_consecutive_frames ("loop.mkv"), ==, count_consecutive_frames ("loop.mpg"));

  g_autoptr (GBytes) pixels = test_decode_video ("loop.mkv", "crop=2:2:230:230", "rgb24");
  const guint8 *middle =
      (const guint8 *) g_bytes_get_data (pixels, NULL) + g_bytes_get_size (pixels) / 24 * 12;

  g_assert_true (middle[0] > 245 && middle[1] < 10 && middle[2] < 10);
}

typedef struct {
  const gchar *name;
  const gchar *pipeline;
  GstResourceError code;
  const gchar *cause;
  const gchar *remedy;
} Mistake;

static const Mistake mistakes[] = {
  { "no-card", "cx2341xenc ! fakesink", GST_RESOURCE_ERROR_NOT_FOUND, "card", "device=virtual" },
  { "no-card-to-play", "fakesrc ! cx2341xdec", GST_RESOURCE_ERROR_NOT_FOUND, "card",
      "device=virtual" },
  { "bad-string", "cx2341xenc device=pvr ! fakesink", GST_RESOURCE_ERROR_SETTINGS, "pvr",
      "/dev/video" },
  { "bad-option", RED_SQUARE " ! cx2341xosdoverlay device=virtual:ouput=a.mkv",
      GST_RESOURCE_ERROR_SETTINGS, "ouput", "output" },
  { "no-input-file", "cx2341xenc device=virtual:input=absent.mp4 ! fakesink",
      GST_RESOURCE_ERROR_NOT_FOUND, "absent.mp4", "file" },
  { "busy-encoder", "cx2341xenc device=virtual ! fakesink cx2341xenc device=virtual ! fakesink",
      GST_RESOURCE_ERROR_BUSY, "busy", "Stop the other" },
  { "busy-decoder", "appsrc ! cx2341xdec device=virtual appsrc ! cx2341xdec device=virtual",
      GST_RESOURCE_ERROR_BUSY, "busy", "Stop the other" },
  { "no-decoder", "appsrc ! cx2341xdec device=virtual:board=pvr150", GST_RESOURCE_ERROR_SETTINGS,
      "no decoder", "PVR-350" },
  { "no-osd", RED_SQUARE " ! cx2341xosdoverlay device=virtual:board=pvr250",
      GST_RESOURCE_ERROR_SETTINGS, "no OSD", "PVR-350" },
};

static void
test_mistake (gconstpointer data)
{
  const Mistake *mistake = data;
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("%s", mistake->pipeline);
  const GError *error = test_pipeline_expect_error (pipeline);

  g_assert_error (error, GST_RESOURCE_ERROR, (gint) mistake->code);
  test_assert_contains (error->message, mistake->cause);
  test_assert_contains (error->message, mistake->remedy);
}

static void
test_inspect (void)
{
  GList *features = gst_registry_get_feature_list_by_plugin (gst_registry_get (), "cx2341x");
  guint elements = 0;

  for (const GList *link = features; link != NULL; link = link->next) {
    if (!GST_IS_ELEMENT_FACTORY (link->data))
      continue;

    g_autofree gchar *page = test_output ("gst-inspect-1.0 %s", GST_OBJECT_NAME (link->data));

    test_assert_contains (page, "CX2341X_DEVICE");
    g_assert_cmpuint (gst_plugin_feature_get_rank (link->data), ==, GST_RANK_NONE);
    elements++;
  }
  g_assert_cmpuint (elements, ==, 7);
  gst_plugin_feature_list_free (features);
}

static void
test_ffmpeg_is_optional (void)
{
  g_autofree gchar *plugin = test_output ("ldd \"$CX2341X_TEST_BUILD_DIR\"/gst/libgstcx2341x.so");

  test_assert_contains (plugin, "libcx2341x");
  g_assert_null (strstr (plugin, "libav"));
}

static void
test_demo (void)
{
  test_make_clip (320, 240, "25", 50, "-c:v mpeg4 -q:v 2 -c:a aac 'my clip, cut.mp4'");

  g_autofree gchar *progress =
      test_output ("CX2341X_BUILD=$CX2341X_TEST_BUILD_DIR CX2341X_DEMO_OUTPUT=demo "
                   "\"$CX2341X_TEST_SOURCE_DIR\"/scripts/demo 'my clip, cut.mp4'");

  test_assert_contains (progress, "[4/4]");
  test_assert_decodes_cleanly ("demo/recording.mpg");
  assert_probe ("demo/tv.mkv", "v:0", "stream=height", "576");
  assert_probe ("demo/tv.png", "v:0", "stream=width", "768");
}

#define EXAMPLES "\"$CX2341X_TEST_BUILD_DIR\"/examples/"

static void
test_examples (void)
{
  test_run (EXAMPLES "record virtual:speed=max 1 > example.ts");
  assert_probe ("example.ts", "v:0", "format=format_name", "mpegts");
  test_assert_decodes_cleanly ("example.ts");

  test_run ("CX2341X_DEVICE=virtual:stats=stats " EXAMPLES "embed example.mpg 1");
  test_assert_decodes_cleanly ("example.mpg");
  g_assert_cmpint (test_read_stat ("stats", "frames-shown"), >=, 30);
  g_assert_cmpint (test_read_stat ("stats", "osd-bytes"), >, 0);
}

static void
test_python_example (void)
{
  test_run ("CX2341X_DEVICE=virtual:stats=stats,speed=max ${CX2341X_TEST_PYTHON:-/usr/bin/python3} "
            "\"$CX2341X_TEST_SOURCE_DIR\"/examples/replay.py python.mpg 1 " LOGO);
  test_assert_decodes_cleanly ("python.mpg");
  g_assert_cmpint (test_read_stat ("stats", "frames-shown"), >=, 30);
  g_assert_cmpint (test_read_stat ("stats", "osd-bytes"), >, 0);
}

int
main (int argc, char **argv)
{
  /* A machine without cards, whatever this one has. */
  g_setenv ("CX2341X_SYSROOT", "empty", TRUE);
  test_gst_init (&argc, &argv);
  g_test_add_func ("/pipelines/record-play-overlay", test_record_play_overlay);
  g_test_add_func ("/pipelines/interrupt", test_interrupt);
  g_test_add_func ("/pipelines/three-elements", test_three_elements);
  g_test_add_func ("/pipelines/inspect", test_inspect);
  g_test_add_func ("/pipelines/ffmpeg-is-optional", test_ffmpeg_is_optional);
  g_test_add_func ("/pipelines/demo", test_demo);
  g_test_add_func ("/pipelines/examples", test_examples);
  g_test_add_func ("/pipelines/python-example", test_python_example);
  for (gsize i = 0; i < G_N_ELEMENTS (mistakes); i++) {
    g_autofree gchar *path = g_strconcat ("/pipelines/mistake/", mistakes[i].name, NULL);

    g_test_add_data_func (path, &mistakes[i], test_mistake);
  }
  return test_gst_run ();
}
