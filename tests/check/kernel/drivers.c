/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Recording through each driver, and where they differ. */
#include "recording.h"
#include "support/media.h"

#include <cx2341x/device.h>

#define E10 (210250000 / 62500)

static Card *
add_card (const Model *model)
{
  return machine_add_card (model, model->is_usb ? "1-2" : "0000:04:00.2", 1);
}

static gint
get (const Card *card, guint32 id)
{
  return card_get_control (card, id);
}

static void
test_record (gconstpointer model)
{
  Card *card = add_card (model);

  record ("channel=E10 channel-list=europe-west aspect=16:9 audio-bitrate=384");
  test_assert_decodes_cleanly ("out.mpg");
  g_assert_cmpuint (card->frequency, ==, E10);
  g_assert_cmpint (get (card, V4L2_CID_MPEG_VIDEO_ASPECT), ==, V4L2_MPEG_VIDEO_ASPECT_16x9);
  g_assert_cmpint (get (card, V4L2_CID_MPEG_AUDIO_L2_BITRATE), ==, V4L2_MPEG_AUDIO_L2_BITRATE_384K);
  g_assert_cmpuint (card->starts, ==, 1);
  g_assert_null (card->owner);
}

/* Each of these is wrong beside the old value of its partner. */
static void
test_linked_controls (gconstpointer model)
{
  Card *card = add_card (model);

  record ("bitrate=12000 peak-bitrate=14000 gop-size=14 bframes=1");
  g_assert_cmpint (get (card, V4L2_CID_MPEG_VIDEO_BITRATE), ==, 12000000);
  g_assert_cmpint (get (card, V4L2_CID_MPEG_VIDEO_BITRATE_PEAK), ==, 14000000);
  g_assert_cmpint (get (card, V4L2_CID_MPEG_VIDEO_GOP_SIZE), ==, 14);
  g_assert_cmpint (get (card, V4L2_CID_MPEG_VIDEO_B_FRAMES), ==, 1);
}

static void
test_size (gconstpointer data)
{
  const Model *model = data;
  Card *card = add_card (model);

  if (model->traits & TRAIT_FIXED_SIZE) {
    assert_refused ("width=352", GST_RESOURCE_ERROR_SETTINGS, "width and height");
    return;
  }
  record ("width=352");
  g_assert_cmpuint (card->width, ==, 352);
  g_assert_cmpuint (card->height, ==, 480);
}

/* The norm is set first, while the tuner is still the input. */
static void
test_foreign_norm (gconstpointer model)
{
  Card *card = add_card (model);
  g_autoptr (TestPipeline) pipeline = recording_new ("input=svideo1 norm=pal");

  test_pipeline_play (pipeline);
  g_assert_cmpint (card->input, ==, 1);
  g_assert_true (card->std & V4L2_STD_PAL_BG);
}

static void
test_busy (gconstpointer model)
{
  Card *card = add_card (model);

  machine_occupy (card);
  assert_refused ("channel=E10 channel-list=europe-west", GST_RESOURCE_ERROR_BUSY, "is busy");
  assert_refused ("aspect=16:9 bitrate=1000", GST_RESOURCE_ERROR_BUSY, "is busy");
  /* The other program's recording is unharmed. */
  g_assert_cmpuint (card->signal_changes, ==, 0);
  g_assert_cmpuint (g_hash_table_size (card->controls), ==, 0);
}

static void
test_signal (gconstpointer model)
{
  Card *card = add_card (model);
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (NULL, CX2341X_CAN_CAPTURE_MPEG, NULL);
  gint signal = -1;

  for (card->signal = 0; card->signal < 2; card->signal++) {
    g_assert_true (cx2341x_device_get_control (device, CX2341X_CONTROL_SIGNAL, &signal, NULL));
    g_assert_cmpint (signal, ==, card->signal);
  }
}

static void
test_pause (gconstpointer data)
{
  const Model *model = data;
  Card *card = add_card (model);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new ("cx2341xenc ! fakesink async=false");

  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  for (gint calls = 0; calls == 0; g_usleep (10000))
    calls = g_atomic_int_get (&card->starts);
  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
  test_pipeline_set_state (pipeline, GST_STATE_NULL);
  test_pipeline_poll (pipeline);
  g_assert_cmpuint (pipeline->errors->len, ==, 0);
  g_assert_cmpint (card->encoder_commands > 0, ==, !!(model->traits & TRAIT_ENCODER_COMMANDS));
}

static void
test_missing_controls (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_card (&model_pvrusb2);

  assert_refused ("video-mute=true", GST_RESOURCE_ERROR_SETTINGS, "video-mute");
  assert_refused ("audio-mute=true", GST_RESOURCE_ERROR_SETTINGS, "audio-mute");
  assert_refused ("embed-vbi=true", GST_RESOURCE_ERROR_SETTINGS, "embed-vbi");
  g_assert_cmpuint (card->starts, ==, 0);
}

/* Its own transport stream has fixed PIDs, so the host makes one, as for every card. */
static void
test_native_ts (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_card (&model_cx18);
  g_autofree gchar *pid = NULL;

  card_set_control (card, V4L2_CID_MPEG_STREAM_TYPE, V4L2_MPEG_STREAM_TYPE_MPEG2_TS);
  record ("stream-type=ts video-pid=500");
  pid = test_probe ("out.mpg", "v:0", "stream=id");
  test_assert_contains (pid, "0x1f4");

  card_set_control (card, V4L2_CID_MPEG_STREAM_TYPE, V4L2_MPEG_STREAM_TYPE_MPEG2_TS);
  record ("stream-type=ps");
}

static void
test_ranges (G_GNUC_UNUSED gconstpointer data)
{
  Card *card = add_card (&model_blackbird);

  card_set_control (card, V4L2_CID_CONTRAST, 10);
  record ("contrast=64 saturation=127 hue=-128");
  g_assert_cmpint (get (card, V4L2_CID_CONTRAST), ==, 63);
  g_assert_cmpint (get (card, V4L2_CID_SATURATION), ==, 255);
  g_assert_cmpint (get (card, V4L2_CID_HUE), ==, 0);
  assert_refused ("volume=0.5", GST_RESOURCE_ERROR_SETTINGS, "volume");
}

static void
test_no_decoder (G_GNUC_UNUSED gconstpointer data)
{
  g_autoptr (TestPipeline) pipeline =
      test_pipeline_new ("videotestsrc ! cx2341xosdoverlay device=/dev/video1");

  add_card (&model_pvrusb2);
  test_assert_contains (test_pipeline_expect_error (pipeline)->message, "PVR-350");
}

int
main (int argc, char **argv)
{
  static const Model *const models[] = { &model_pvr150, &model_cx18, &model_pvrusb2,
    &model_blackbird, &model_cx23885, &model_cx231xx };
  static const struct {
    const gchar *name;
    GTestDataFunc test;
  } cases[] = { { "record", test_record }, { "linked-controls", test_linked_controls },
    { "size", test_size }, { "foreign-norm", test_foreign_norm }, { "busy", test_busy },
    { "signal", test_signal }, { "pause", test_pause } };

  test_gst_init (&argc, &argv);
  machine_init ();
  for (guint i = 0; i < G_N_ELEMENTS (models); i++) {
    for (guint j = 0; j < G_N_ELEMENTS (cases); j++) {
      g_autofree gchar *path = g_strdup_printf ("/%s/%s", models[i]->driver, cases[j].name);

      machine_add_test (path, cases[j].test, models[i]);
    }
  }
  machine_add_test ("/pvrusb2/missing-controls", test_missing_controls, NULL);
  machine_add_test ("/pvrusb2/no-decoder", test_no_decoder, NULL);
  machine_add_test ("/cx18/native-ts", test_native_ts, NULL);
  machine_add_test ("/cx88_blackbird/ranges", test_ranges, NULL);
  return test_gst_run ();
}
