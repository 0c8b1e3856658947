/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw video, and what raw video and MPEG have in common: the window, the shape and the norm. */
#include "show.h"

#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>
#include <string.h>

/* No frame is dropped, however busy the host. */
#define PATIENT "cx2341xdec name=dec max-lateness=-1 qos=false"
#define WHITE "videotestsrc pattern=white ! video/x-raw,"

/* Without sync, a progressive frame may last one field and go unseen, so these are interlaced. */
static void
test_formats (gconstpointer format)
{
  g_autoptr (Show) show = show_new (FAST ",output=tv.y4m",
      "filesrc location=%s ! y4mdec ! videoconvert ! video/x-raw,format=%s ! capssetter "
      "caps=video/x-raw,interlace-mode=interleaved,field-order=top-field-first ! " PATIENT
      " sync=false",
      pal_clip ("clip.y4m", 20, "-an"), (const gchar *) format);

  show_play (show);
  show_assert_saw (show, "0-19");
  g_assert_cmpint (test_read_stat ("stats.txt", "yuv-flips"), ==, 20);
  g_assert_cmpint (test_read_stat ("stats.txt", "yuv-tears"), ==, 0);

  /* Scaled twice, so it is not exact; with Cb and Cr swapped it is 12 dB. */
  g_autofree gchar *report =
      test_output ("ffmpeg -nostdin -i tv.y4m -i clip.y4m -frames:v 20 -lavfi "
                   "'[0]scale=352:288,format=yuv420p[tv];[tv][1]psnr' -f null - 2>&1 | sed -n "
                   "'s/.*average://p'");

  g_test_message ("PSNR %s", report);
  g_assert_cmpfloat (g_ascii_strtod (report, NULL), >, 27);
}

static guint8
pattern (gint x, gint y)
{
  return 40 + (x * 7 + y * 13) % 180;
}

/* A full-size picture lies at 16,8 of a frame with padded rows, and must arrive pixel for pixel. */
static void
test_strides_and_crop (gconstpointer format_name)
{
  const GstVideoFormat format = gst_video_format_from_string (format_name);
  const gsize offsets[GST_VIDEO_MAX_PLANES] = { 3, 500000, 750001 };
  const gint strides[GST_VIDEO_MAX_PLANES] = { 801, format == GST_VIDEO_FORMAT_NV12 ? 755 : 377,
    391 };
  g_autoptr (Show) show = show_new (FAST,
      "appsrc name=source format=time "
      "caps=video/x-raw,format=%s,width=720,height=576,framerate=25/1,"
      "pixel-aspect-ratio=16/15 ! " PATIENT,
      (const gchar *) format_name);
  guint8 *data = memset (g_malloc (1000000), 128, 1000000);
  GstBuffer *buffer = gst_buffer_new_wrapped (data, 1000000);
  GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (buffer);

  for (gint y = 0; y < 576; y++) {
    for (gint x = 0; x < 720; x++)
      data[offsets[0] + (y + 8) * strides[0] + x + 16] = pattern (x, y);
  }
  gst_buffer_add_video_meta_full (buffer, GST_VIDEO_FRAME_FLAG_NONE, format, 752, 592,
      format == GST_VIDEO_FORMAT_NV12 ? 2 : 3, (gsize *) offsets, (gint *) strides);
  *crop = (GstVideoCropMeta){ crop->meta, 16, 8, 720, 576 };
  gst_app_src_push_buffer (GST_APP_SRC (test_pipeline_get (show->run, "source")), buffer);
  show_set_state (show, GST_STATE_PAUSED);
  show_wait_frames (show, 4);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&show->lock);

  for (gint i = 0; i < 720 * 576; i++)
    g_assert_cmpint (show->luma[i], ==, pattern (i % 720, i / 720));
}

/* Each field of this clip has the next number, and each frame must go up on the field of its first.
 */
static void
test_field_order (gconstpointer order)
{
  const gboolean top = g_str_equal (order, "top");

  pal_clip ("fields.y4m", 40, "-an");
  test_run ("ffmpeg -v error -y -r 50 -i fields.y4m -vf "
            "scale=720:576,tinterlace=interleave_%s,setfield=%cff"
            " -aspect 4:3 -r 25 woven.y4m",
      (const gchar *) order, top ? 't' : 'b');

  g_autoptr (Show) show = show_new (REAL_TIME,
      "filesrc location=woven.y4m ! y4mdec ! capssetter "
      "caps=video/x-raw,field-order=%s-field-first ! " PATIENT,
      (const gchar *) order);

  show_play (show);

  g_autofree gchar *trace =
      test_output ("grep ' flip ' trace.txt | cut -d' ' -f3 | sort | uniq -c | xargs");

  g_assert_cmpstr (trace, ==, top ? "20 0\n" : "20 1\n");
  g_assert_cmpint (test_read_stat ("stats.txt", "yuv-tears"), ==, 0);
  g_assert_cmpuint (show_count_frames (show, 0, 39), >=, 20);
}

static void
assert_area (Show *show, gint x, gint y, gint width, gint height)
{
  const Cx2341xArea area = show_read_area (show);
  g_autofree gchar *seen =
      g_strdup_printf ("%dx%d at %d,%d", area.width, area.height, area.x, area.y);
  g_autofree gchar *wanted = g_strdup_printf ("%dx%d at %d,%d", width, height, x, y);

  g_assert_cmpstr (seen, ==, wanted);
}

static Show *
show_white (gboolean mpeg, gint width, gint height, const gchar *rate, const gchar *aspect,
    const gchar *properties)
{
  test_run ("ffmpeg -v error -y -f lavfi -i color=white:size=%dx%d:rate=%s -frames:v 12 -vf "
            "setdar=%s %s white",
      width, height, rate, aspect, mpeg ? "-c:v mpeg2video -f vob" : "-f yuv4mpegpipe");

  Show *show = show_new (
      FAST, "filesrc location=white ! %s " PATIENT " %s", mpeg ? "" : "y4mdec !", properties);

  show_set_state (show, GST_STATE_PLAYING);
  show_wait_eos (show);
  return show;
}

static void
test_window (gconstpointer mpeg)
{
  g_autoptr (Show) show =
      show_white (mpeg != NULL, 352, 288, "25", "4/3", "xpos=100 ypos=60 width=360 height=400");

  assert_area (show, 100, 116, 360, 288);
  g_object_set (show->dec, "force-aspect-ratio", FALSE, NULL);
  assert_area (show, 100, 60, 360, 400);
  g_object_set (show->dec, "xpos", -60, "ypos", 400, NULL);
  assert_area (show, 0, 400, 300, 176);
  g_object_set (show->dec, "xpos", 4000, "width", 2, "height", 2, NULL);
  assert_area (show, 632, 372, 88, 72);
  g_object_set (show->dec, "xpos", 0, "ypos", 0, "width", 0, "height", 0, NULL);
  assert_area (show, 0, 0, 720, 576);
}

static void
test_shapes (gconstpointer mpeg)
{
  g_autoptr (Show) show = show_white (mpeg != NULL, 720, 576, "25", "16/9", "");

  assert_area (show, 0, 0, 720, 576);
  g_assert_true (show->widescreen);
  g_clear_pointer (&show, show_free);

  /* NTSC has no widescreen signalling. */
  show = show_white (mpeg != NULL, 720, 480, "30000/1001", "16/9", "");
  assert_area (show, 0, 60, 720, 360);
  g_assert_cmpint (show->height, ==, 480);
  g_clear_pointer (&show, show_free);

  show = show_white (mpeg != NULL, 240, 240, "30000/1001", "1", "norm=pal");
  assert_area (show, 90, 0, 540, 576);
  g_assert_false (show->widescreen);
}

static void
test_shape_changes (void)
{
  pal_clip ("narrow.mpg", 25, MPEG2_PS);
  pal_clip ("wide.mpg", 25, MPEG2_PS " -aspect 16:9");
  test_run ("cat narrow.mpg wide.mpg narrow.mpg > joined");

  g_autoptr (Show) show = show_new (REAL_TIME, "filesrc location=joined ! cx2341xdec");

  show_play (show);
  show_assert_saw (show, "0-24 0-24 0-24");

  /* Not when the new shape is queued, but when it is shown. */
  g_autofree gchar *pictures =
      test_output ("awk '/ picture /{n++} /tv-wss 0x0007/{print n}' trace.txt");
  g_autofree gchar *signals = test_output ("grep -o 'tv-wss 0x.*' trace.txt | uniq | xargs");

  g_assert_cmpstr (signals, ==, "tv-wss 0x0008 tv-wss 0x0007 tv-wss 0x0008\n");
  g_assert_cmpint (g_ascii_strtoll (pictures, NULL, 10), >, 25);
}

static void
test_sizes (void)
{
  static const gint sizes[][2] = { { 4, 4 }, { 33, 17 }, { 719, 575 }, { 720, 4 }, { 640, 360 } };

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (Show) show = show_new (FAST,
        WHITE "width=%d,height=%d,framerate=25/1 ! " PATIENT " force-aspect-ratio=false",
        sizes[i][0], sizes[i][1]);

    show_set_state (show, GST_STATE_PAUSED);
    assert_area (show, 0, 0, 720, 576);
  }
}

static void
test_native_size (void)
{
  g_autoptr (Show) show = show_new (FAST, WHITE "framerate=25/1 ! " PATIENT);

  show_set_state (show, GST_STATE_PAUSED);
  assert_area (show, 0, 0, 720, 576);
}

static void
test_bare_frames (void)
{
  g_autoptr (Show) show = show_new (FAST,
      "filesrc location=%s blocksize=152064 ! "
      "video/x-raw,format=I420,width=352,height=288,framerate=25/1 ! " PATIENT
      " force-aspect-ratio=false",
      pal_clip ("clip.yuv", 5, "-an"));

  show_play (show);
  show_assert_saw (show, "0*4");
  g_clear_pointer (&show, show_free);

  show = show_new (FAST,
      "filesrc location=clip.yuv ! video/x-raw,format=I420,width=720,height=576,framerate=25/1 ! "
      "cx2341xdec");
  test_assert_contains (test_pipeline_expect_error (show->run)->message, "rawvideoparse");
}

static void
test_qos (void)
{
  g_autoptr (Show) show = show_new (REAL_TIME,
      "videotestsrc num-buffers=10 ! video/x-raw,width=64,height=48 ! "
      "identity sleep-time=100000 ! cx2341xdec");
  guint reports = 0;

  show_play (show);
  for (guint i = 0; i < show->run->messages->len; i++)
    reports += GST_MESSAGE_TYPE (show->run->messages->pdata[i]) == GST_MESSAGE_QOS;
  g_assert_cmpuint (reports, >, 0);
  g_assert_cmpint (test_read_stat ("stats.txt", "yuv-flips"), <, 10);
}

static void
test_switching (void)
{
  g_autoptr (Show) show = show_new (REAL_TIME,
      "concat name=all ! " PATIENT " filesrc location=%s ! y4mdec ! all. filesrc location=%s ! "
      "matroskademux ! mpegvideoparse ! all. filesrc location=clip.y4m ! y4mdec ! all.",
      pal_clip ("clip.y4m", 20, "-an"), pal_clip ("clip.mkv", 15, "-an " MPEG2));

  show_play (show);
  show_assert_saw (show, "0-19 0*14 0-19");
}

typedef struct {
  const gchar *path;
  gint width;
  gint height;
  const gchar *options;
} AnyFile;

static void
test_playbin (gconstpointer data)
{
  const AnyFile *file = data;
  g_autofree gchar *output = g_strdup_printf ("%s %s", file->options, file->path);
  g_autofree gchar *uri = NULL;

  test_make_clip (file->width, file->height, "25", 15, output);
  uri = gst_filename_to_uri (file->path, NULL);

  /* The default flags but for soft-volume, with which playbin leaks an element. */
  g_autoptr (Show) show = show_new (REAL_TIME,
      "playbin flags=video+audio+text+deinterlace+soft-colorbalance uri=%s "
      "audio-sink=fakesink video-sink=\"" PATIENT "\"",
      uri);

  show_play (show);
  show_assert_saw (show, "0-14");
}

int
main (int argc, char **argv)
{
  static const AnyFile files[] = {
    { "hd.mp4", 1280, 720, "-c:v libx264 -preset ultrafast -c:a aac" },
    { "hd.mpg", 1280, 720, MPEG2_PS },
    { "422.ts", 352, 288, MPEG2_TS " -aspect 4:3 -pix_fmt yuv422p" },
    { "sd.vob", 352, 288, MPEG2 " -aspect 4:3 -c:a ac3" },
  };

  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/picture/format/I420", "I420", test_formats);
  g_test_add_data_func ("/picture/format/YV12", "YV12", test_formats);
  g_test_add_data_func ("/picture/format/NV12", "NV12", test_formats);
  g_test_add_data_func ("/picture/strides/I420", "I420", test_strides_and_crop);
  g_test_add_data_func ("/picture/strides/NV12", "NV12", test_strides_and_crop);
  g_test_add_data_func ("/picture/field-order/top", "top", test_field_order);
  g_test_add_data_func ("/picture/field-order/bottom", "bottom", test_field_order);
  g_test_add_data_func ("/picture/window/raw", NULL, test_window);
  g_test_add_data_func ("/picture/window/mpeg", "", test_window);
  g_test_add_data_func ("/picture/shapes/raw", NULL, test_shapes);
  g_test_add_data_func ("/picture/shapes/mpeg", "", test_shapes);
  g_test_add_func ("/picture/shapes/changing", test_shape_changes);
  g_test_add_func ("/picture/sizes/any", test_sizes);
  g_test_add_func ("/picture/sizes/native", test_native_size);
  g_test_add_func ("/picture/bare-frames", test_bare_frames);
  g_test_add_func ("/picture/qos", test_qos);
  g_test_add_func ("/picture/switching", test_switching);
  for (gsize i = 0; i < G_N_ELEMENTS (files); i++) {
    g_autofree gchar *path = g_strconcat ("/picture/playbin/", files[i].path, NULL);

    g_test_add_data_func (path, &files[i], test_playbin);
  }
  return test_gst_run ();
}
