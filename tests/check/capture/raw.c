/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341xvideosrc and cx2341xaudiosrc: alone, together, and beside the MPEG encoder. */
#include "capture/take.h"

#include <gst/audio/audio.h>
#include <gst/video/video.h>
#include <math.h>

#define SMALL_FRAMES "video/x-raw,format=I420,width=176,height=128"

/* Puts raw frames in a file that FFmpeg knows the shape of. */
static void
wrap_frames (const gchar *from, const gchar *format, gint width, gint height, const gchar *to)
{
  test_run ("ffmpeg -nostdin -y -v error -f rawvideo -pix_fmt %s -s %dx%d -r 25 -i %s "
            "-c:v rawvideo %s",
      format, width, height, from, to);
}

static void
save_small_frames (const Take *take, const gchar *path)
{
  take_save (take, 0, take->samples->len, "frames");
  wrap_frames ("frames", "yuv420p", 176, 128, path);
}

static void
test_picture (gconstpointer format)
{
  test_make_clip (720, 576, "25", 12, "-c:v ffvhuff -c:a pcm_s16le clip.mkv");
  test_launch ("cx2341xvideosrc " CARD ",input=clip.mkv norm=pal max-duration=400000000 "
               "! video/x-raw,format=%s ! filesink location=frames",
      (const gchar *) format);
  wrap_frames ("frames", g_str_equal (format, "NV12") ? "nv12" : "yuv420p", 720, 576, "a.nut");
  g_assert_cmpuint (judge_count_frames ("a.nut"), ==, 10);
  g_assert_cmpuint (judge_count_holes ("a.nut"), ==, 0);
  g_assert_cmpfloat (test_measure_psnr ("a.nut", "clip.mkv"), >, 50);
}

static void
assert_caps (const gchar *properties, const gchar *expected)
{
  g_autoptr (Take) take = take_new ("cx2341xvideosrc " CARD " %s", properties);
  g_autoptr (GstStructure) wanted = gst_structure_from_string (expected, NULL);
  GstBuffer *buffer = take_pull (take);
  g_autofree gchar *text = gst_structure_to_string (take_get_caps (take, 0));
  GstVideoInfo info;

  g_test_message ("%s", text);
  g_assert_true (gst_structure_is_subset (take_get_caps (take, 0), wanted));
  g_assert_true (gst_video_info_from_caps (&info, gst_sample_get_caps (take->samples->pdata[0])));
  g_assert_cmpint (GST_VIDEO_INFO_FIELD_ORDER (&info), ==, GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST);
  g_assert_cmpuint (gst_buffer_get_size (buffer), ==, info.size);
  g_assert_true (GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF));
  g_assert_cmpuint (
      GST_BUFFER_DURATION (buffer), ==, gst_util_uint64_scale (GST_SECOND, info.fps_d, info.fps_n));
}

static void
test_caps (void)
{
  assert_caps ("norm=ntsc",
      "video/x-raw, format=NV12, width=720, height=480, framerate=30000/1001, "
      "interlace-mode=interleaved, pixel-aspect-ratio=10/11, colorimetry=bt601");
  assert_caps ("norm=pal",
      "video/x-raw, width=720, height=576, framerate=25/1, pixel-aspect-ratio=12/11, "
      "colorimetry=(string)2:4:16:3");
  assert_caps ("norm=pal ! video/x-raw,width=352,height=288,format=I420",
      "video/x-raw, format=I420, width=352, height=288, pixel-aspect-ratio=135/121");
}

/* Each field of the clip is a grey that tells its time. */
static void
test_field_order (void)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=size=16x576:rate=50:duration=0.4 "
            "-vf 'geq=lum=30+8*N:cb=128:cr=128,scale=720:576,interlace=scan=tff:lowpass=0' "
            "-c:v ffvhuff fields.mkv");
  g_autoptr (Take) take = take_new ("cx2341xvideosrc " CARD ",input=fields.mkv norm=pal");
  guint8 top = 0;
  guint8 bottom = 0;

  gst_buffer_extract (take_pull (take), 100 * 720 + 100, &top, 1);
  gst_buffer_extract (take_get (take, 0), 101 * 720 + 100, &bottom, 1);
  g_assert_cmpint (bottom - top, ==, 8);
}

static GstPadProbeReturn
propose_padding (G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, G_GNUC_UNUSED gpointer user_data)
{
  GstVideoAlignment padding = { .padding_right = 24, .padding_top = 2 };
  GstCaps *caps = NULL;

  if (GST_QUERY_TYPE (info->data) == GST_QUERY_ALLOCATION)
    gst_query_parse_allocation (info->data, &caps, NULL);
  if (!caps)
    return GST_PAD_PROBE_OK;

  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  gst_buffer_pool_config_set_params (config, caps, 176 * 128 * 3 / 2, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &padding);
  g_assert_true (gst_buffer_pool_set_config (pool, config));
  gst_query_add_allocation_pool (info->data, pool, 176 * 128 * 3 / 2, 0, 0);
  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

static void
test_padded_pool (void)
{
  g_autoptr (Take) plain = take_new ("cx2341xvideosrc " CARD " norm=pal ! " SMALL_FRAMES);
  g_autoptr (Take) padded = take_new ("cx2341xvideosrc " CARD ",id=1 norm=pal ! " SMALL_FRAMES);

  gst_pad_add_probe (padded->sink->sinkpads->data, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      propose_padding, NULL, NULL);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (take_pull (padded));
  g_assert_cmpint (meta->stride[0], ==, 200);
  take_pull (plain);
  for (gsize y = 0; y < 128; y++) {
    guint8 row[176];

    gst_buffer_extract (take_get (plain, 0), y * sizeof row, row, sizeof row);
    g_assert_cmpint (
        gst_buffer_memcmp (meta->buffer, meta->offset[0] + y * 200, row, sizeof row), ==, 0);
  }
}

static void
test_video_overrun (void)
{
  judge_make_clip (1500);
  g_autoptr (Take) take = take_new (
      "cx2341xvideosrc device=virtual:input=clip.mkv norm=pal buffer-size=500000 ! " SMALL_FRAMES);

  take_wait_for_stat (take, "overflows", 1);
  g_object_set (take->source, "buffer-size", 1 << 28, NULL);
  take_pull_to_discont (take);
  take_pull_for (take, 0.2);
  take_finish (take, NULL);
  take_assert_warning (take, "too slow");
  g_assert_cmpuint (take_count_breaks (take), ==, 1);
  g_assert_cmpuint (take_count_messages (take, GST_MESSAGE_QOS), ==, 1);
  save_small_frames (take, "a.nut");
  g_assert_cmpuint (judge_count_holes ("a.nut"), ==, 1);
  g_assert_cmpfloat (test_measure_psnr ("a.nut", "clip.mkv"), >, 28);
}

static void
test_video_switch (void)
{
  g_autoptr (Take) take = take_new ("cx2341xvideosrc " CARD " input=svideo1 norm=ntsc");
  gint height = 0;

  take_pull (take);
  g_object_set (take->source, "norm", "pal", NULL);

  const guint first = take_pull_to_discont (take);
  gst_structure_get_int (take_get_caps (take, first), "height", &height);
  g_assert_cmpint (height, ==, 576);
  g_assert_cmpuint (gst_buffer_get_size (take_get (take, first)), ==, 720 * 576 * 3 / 2);
  g_assert_cmpuint (take_count_breaks (take), ==, 1);
}

/* Sound ******************************************************************************************/

static void
test_audio_rates (void)
{
  static const gint rates[] = { 48000, 44100, 32000 };

  for (guint i = 0; i < G_N_ELEMENTS (rates); i++) {
    g_autoptr (Take) take =
        take_new ("cx2341xaudiosrc " CARD ",board=%s max-duration=1000000000 ! audio/x-raw,rate=%d",
            i == 1 ? "pvr150" : "pvr350", rates[i]);

    g_assert_true (GST_IS_AUDIO_BASE_SRC (take->source));
    take_pull_all (take);
    take_assert_no_warning (take);
    g_assert_cmpuint (take_count_breaks (take), ==, 0);
    for (guint n = 1; n < take->samples->len; n++) {
      g_assert_cmpfloat_with_epsilon (take_get_gap (take, n), 0, 0.0012);
      g_assert_cmpuint (GST_BUFFER_OFFSET (take_get (take, n)), ==,
          GST_BUFFER_OFFSET_END (take_get (take, n - 1)));
    }
    take_save (take, 0, take->samples->len, "samples");
    test_run ("ffmpeg -nostdin -y -v error -f s16le -ar %d -ac 2 -i samples a.wav", rates[i]);

    g_autoptr (GBytes) sound = test_decode_audio ("a.wav");
    g_assert_cmpfloat_with_epsilon (g_bytes_get_size (sound) / (4 * 48000.0), 1, 0.04);
    g_assert_cmpfloat (test_tone_level (sound, 0, 1000), >, 0.05);
  }
}

/* Sample for sample, in the right channels, however the base class is told to cut it. */
static void
test_audio_exact (void)
{
  test_run ("ffmpeg -nostdin -y -v error -f lavfi -i color=size=64x64:duration=2 -f lavfi -i "
            "'aevalsrc=0.5*sin(300*t*t)|random(0)-0.5:s=48000:d=2' -c:v ffvhuff -c:a pcm_s16le "
            "stereo.mkv");
  g_autoptr (GBytes) original = test_decode_audio ("stereo.mkv");
  g_autoptr (Take) take =
      take_new ("cx2341xaudiosrc " CARD ",input=stereo.mkv input=svideo1 latency-time=10000 "
                "max-duration=1000000000");

  take_pull_all (take);
  g_assert_cmpuint (gst_buffer_get_size (take_get (take, 0)), ==, 480 * 4);
  g_autoptr (GBytes) got = take_join (take, 0, take->samples->len);
  g_assert_cmpuint (g_bytes_get_size (got), >=, 48000 * 4);
  g_assert_cmpuint (
      judge_count_bytes (original, g_bytes_get_data (got, NULL), g_bytes_get_size (got)), ==, 1);
}

static void
test_radio (void)
{
  g_autoptr (Take) take = take_new ("cx2341xaudiosrc " CARD " radio=true frequency=100000000");

  take_pull_for (take, 0.5);
  g_object_set (take->source, "frequency", 87500000, NULL);
  const guint first = take_pull_to_discont (take);
  take_pull_for (take, 0.5);
  take_finish (take, NULL);
  take_assert_no_warning (take);

  /* Each of the virtual card's stations adds a tone of its own. */
  g_autoptr (GBytes) before = take_join (take, 0, first);
  g_autoptr (GBytes) after = take_join (take, first, take->samples->len);
  g_assert_cmpfloat (test_tone_level (before, 0, 7500), >, 0.01);
  g_assert_cmpfloat (test_tone_level (after, 0, 6500), >, 0.01);
  g_assert_cmpfloat (test_tone_level (after, 0, 7500), <, 0.001);
}

static void
test_no_radio (void)
{
  take_assert_refused ("cx2341xaudiosrc " CARD ",board=pvr150 radio=true frequency=100000000",
      GST_RESOURCE_ERROR_SETTINGS, "radio");
}

static void
test_audio_pause (void)
{
  g_autoptr (Take) take = take_new ("cx2341xaudiosrc device=virtual");

  take_pull_for (take, 0.2);
  test_pipeline_set_state (take->pipeline, GST_STATE_PAUSED);
  g_usleep (G_USEC_PER_SEC);
  g_assert_cmpuint (take_get_stat (take, "frames"), >, 0);
  take_pull_for (take, 0.5);
  take_finish (take, NULL);
  take_assert_no_warning (take);
  take_count_breaks (take);

  /* Nothing that was heard during the pause comes out after it. */
  const GstBuffer *last = take_get (take, take->samples->len - 1);
  g_assert_cmpuint (gst_util_uint64_scale (GST_BUFFER_OFFSET_END (last), GST_SECOND, 48000), <,
      gst_element_get_current_running_time (take->source) + SECONDS (0.1));
}

/* Together ***************************************************************************************/

#define MUXED \
  "cx2341xvideosrc " CARD \
  ",input=clip.mkv,trace=trace norm=pal max-duration=3000000000 ! " SMALL_FRAMES \
  " ! queue ! matroskamux name=mux ! filesink location=a.mkv " \
  "cx2341xaudiosrc device=virtual max-duration=3000000000 ! queue ! mux. "

static void
test_together (gconstpointer encoder)
{
  judge_make_clip (400);
  test_launch (MUXED "%s", (const gchar *) encoder);
  /* Whichever came first, no other made it start again. */
  test_run ("test $(grep -ci ' command 0xCD ' trace) = 1");
  g_assert_cmpuint (judge_count_frames ("a.mkv"), ==, 75);
  g_assert_cmpuint (judge_count_holes ("a.mkv"), ==, 0);
  g_assert_cmpfloat (fabs (test_measure_av_offset ("a.mkv")), <, 0.01);
  if (*(const gchar *) encoder) {
    test_assert_decodes_cleanly ("a.mpg");
    g_assert_cmpuint (judge_count_holes ("a.mpg"), ==, 0);
  }
}

static void
note_time (G_GNUC_UNUSED GstElement *identity, GstBuffer *buffer, gpointer user_data)
{
  if (IS_KEY (buffer))
    g_array_append_val (user_data, GST_BUFFER_PTS (buffer));
}

/* A GOP's buffer is stamped with the decoding time of its first picture. */
static void
test_beside_mpeg (void)
{
  judge_make_clip (400);
  g_autoptr (GArray) gops = g_array_new (FALSE, FALSE, sizeof (GstClockTime));
  g_autoptr (Take) take =
      take_new ("cx2341xvideosrc " CARD ",input=clip.mkv max-duration=4000000000 "
                "! " SMALL_FRAMES " ! identity name=raw "
                "cx2341xenc device=virtual " SMALL " max-duration=4000000000 "
                "! identity name=mpeg ! filesink location=a.mpg async=false raw.");

  g_signal_connect (
      test_pipeline_get (take->pipeline, "mpeg"), "handoff", G_CALLBACK (note_time), gops);
  take_pull_all (take);
  take_await (take, GST_MESSAGE_EOS);
  test_pipeline_set_state (take->pipeline, GST_STATE_NULL);
  save_small_frames (take, "a.nut");

  g_autoptr (GArray) raw = test_read_frame_numbers ("a.nut", NULL);
  g_autoptr (GArray) mpeg = test_read_frame_numbers ("a.mpg", NULL);
  const gint number = g_array_index (mpeg, gint, 3 * 15);
  const GstClockTimeDiff offset =
      GST_CLOCK_DIFF (GST_BUFFER_PTS (take_get (take, number - g_array_index (raw, gint, 0))),
          g_array_index (gops, GstClockTime, 3));
  g_test_message ("%d ms", (gint) (offset / (gint64) GST_MSECOND));
  g_assert_cmpint (ABS (offset), <=, SECONDS (0.045));
}

static void
test_conflicts (void)
{
  take_assert_refused ("cx2341xenc " CARD " width=352 ! fakesink "
                       "cx2341xvideosrc device=virtual ! video/x-raw,width=720",
      GST_RESOURCE_ERROR_SETTINGS, "share that setting");
  take_assert_refused ("cx2341xaudiosrc " CARD " ! fakesink cx2341xaudiosrc device=virtual",
      GST_RESOURCE_ERROR_BUSY, "audio capture");
}

int
main (int argc, char **argv)
{
  test_gst_init (&argc, &argv);
  g_test_add_data_func ("/video/picture/nv12", "NV12", test_picture);
  g_test_add_data_func ("/video/picture/i420", "I420", test_picture);
  g_test_add_func ("/video/caps", test_caps);
  g_test_add_func ("/video/field-order", test_field_order);
  g_test_add_func ("/video/padded-pool", test_padded_pool);
  g_test_add_func ("/video/overrun", test_video_overrun);
  g_test_add_func ("/video/switch", test_video_switch);
  g_test_add_func ("/audio/rates", test_audio_rates);
  g_test_add_func ("/audio/exact", test_audio_exact);
  g_test_add_func ("/audio/radio", test_radio);
  g_test_add_func ("/audio/no-radio", test_no_radio);
  g_test_add_func ("/audio/pause", test_audio_pause);
  g_test_add_data_func ("/together/raw", "", test_together);
  g_test_add_data_func ("/together/with-mpeg",
      "cx2341xenc device=virtual " SMALL
      " max-duration=2000000000 ! video/mpegts ! filesink location=a.mpg",
      test_together);
  g_test_add_func ("/together/same-clock", test_beside_mpeg);
  g_test_add_func ("/together/conflicts", test_conflicts);
  return test_gst_run ();
}
