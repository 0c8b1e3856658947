/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card misbehaves while the overlay is uploading. */
#include "stage.h"

#define MOST_PICTURES 2000

typedef struct {
  const gchar *name;
  const gchar *faults;
  guint count; /* of those that strike */
  guint warnings;
  gboolean records; /* meanwhile */
} Mishap;

/* These spoil only captured data and the decoder's requests, so alone, the OSD never meets them. */
#define STREAM_FAULTS "dma-offset@0+bad-offset@0+bad-size@0"
#define TRANSFER_FAULTS "dma-error@0.1+dma-error-irq@0.1+lost-irq@0.1+lost-dma-irq@0.1"

static const Mishap mishaps[] = {
  { "dma-error", "dma-error@0+dma-error@0.1", .count = 2 },
  { "dma-error-irq", "dma-error-irq@0+dma-error-irq@0.1", .count = 2 },
  { "lost-irq", "lost-irq@0+lost-irq@0.1", .count = 2 },
  { "lost-dma-irq", "lost-dma-irq@0+lost-dma-irq@0.1", .count = 2 },
  { "dma-offset/alone", "dma-offset@0", .count = 0 },
  { "dma-offset/recording", "dma-offset@0", .count = 1, .records = TRUE },
  { "together/alone", STREAM_FAULTS "+" TRANSFER_FAULTS, .count = 4 },
  { "together/recording", "dma-offset@0+" TRANSFER_FAULTS, .count = 5, .records = TRUE },
  { "nonsense/size", "bad-osd-size@0", .count = 1 },
  { "nonsense/address", "bad-osd-offset@0", .count = 1, .warnings = 1 },
  { "no-signal", "no-signal@0.1", .count = 1 },
  { "firmware-hang", "firmware-hang@0.1", .count = 1, .warnings = 1 },
};

static guint
count_in_trace (const gchar *part)
{
  g_autofree gchar *trace = test_read_text (TV_TRACE);
  g_auto (GStrv) pieces = g_strsplit (trace, part, -1);

  return g_strv_length (pieces) - 1;
}

static Picture *
new_noise (GRand *random, gboolean indexed)
{
  Picture *picture =
      picture_new (random, indexed ? CX2341X_PIXELS_INDEXED8 : CX2341X_PIXELS_BGRA, 200, 100);

  picture->layout = (Cx2341xLayout){ 30, 50, .alpha = 255 };
  return picture;
}

/* Every picture is on the TV as it should be, with the plane's settings. Its lower half is sent
 * only once, before the trouble begins. */
static void
survive (const Mishap *mishap, gboolean indexed)
{
  g_autofree gchar *options = g_strconcat ("speed=4,fault=", mishap->faults, NULL);
  g_autoptr (Tv) tv = tv_new (options);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Overlay) overlay =
      overlay_new ("xpos=30 ypos=50 global-alpha=200 flicker-filter=true");
  g_autoptr (Picture) picture = new_noise (random, indexed);
  g_autoptr (TestPipeline) recorder = NULL;
  guint warnings = 0;

  if (mishap->records) {
    recorder = test_pipeline_new ("cx2341xenc width=176 height=120 ! fakesink");
    test_pipeline_set_state (recorder, GST_STATE_PLAYING);
  }
  for (gint i = 0; i < 100 * picture->image.stride && indexed; i++)
    picture->pixels[i] %= 200;
  for (guint shown = 0, afterwards = 0; afterwards < 3; shown++) {
    g_autoptr (GError) warning = NULL;

    g_assert_cmpuint (shown, <, MOST_PICTURES);
    for (gint i = 0; i < 50 * picture->image.stride; i++)
      picture->pixels[i] = g_rand_int_range (random, 0, 200);
    overlay_show (overlay, sample_from_picture (picture));

    warning = overlay_pop_problem (overlay, GST_MESSAGE_WARNING);
    warnings += warning != NULL;
    afterwards += warnings == mishap->warnings && count_in_trace (" fault ") >= mishap->count;

    /* A card that hangs, or is being reloaded, shows what it will. */
    if (warnings == mishap->warnings) {
      g_autofree guint32 *plane = pictures_compose (&picture, 1);

      tv_expect (tv, plane, &(TvMix){ .global_clearness = 55, .flicker_filter = TRUE });
    }
  }
  g_assert_cmpuint (warnings, ==, mishap->warnings);
  g_assert_cmpuint (count_in_trace (" fault "), ==, mishap->count);
}

static void
test_survives (gconstpointer mishap)
{
  survive (mishap, FALSE);
  survive (mishap, TRUE);
}

/* Nothing is being uploaded, and nobody waits for the card. */
static void
test_still_is_restored (void)
{
  g_autoptr (Tv) tv = tv_new ("speed=4,fault=firmware-hang@0.3");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Picture) picture = new_noise (random, FALSE);
  g_autoptr (Overlay) overlay = overlay_new ("xpos=30 ypos=50");

  overlay_show (overlay, sample_from_picture (picture));

  g_autoptr (GstMessage) warning = gst_bus_timed_pop_filtered (
      overlay->bus, TEST_DEADLINE_SECONDS * GST_SECOND, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);

  g_assert_true (warning != NULL && GST_MESSAGE_TYPE (warning) == GST_MESSAGE_WARNING);
  tv_expect_pictures (tv, &picture, 1, 0);
}

static const GError *
animate_until_error (TestPipeline **pipeline, const gchar *faults, gboolean sync)
{
  *pipeline =
      test_pipeline_new ("videotestsrc pattern=snow ! video/x-raw,format=BGRx,width=64,height=64 ! "
                         "cx2341xosdoverlay sync=%d device=virtual:speed=4,fault=%s",
          sync, faults);
  return test_pipeline_expect_error (*pipeline);
}

static void
test_card_gone (void)
{
  for (gint sync = 0; sync < 2; sync++) {
    g_autoptr (TestPipeline) pipeline = NULL;
    const GError *error = animate_until_error (&pipeline, "unplug@0.2", sync);

    g_assert_error (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE);
    g_assert_cmpuint (pipeline->warnings->len, ==, 0);
  }
}

static void
test_repeated_hangs (void)
{
  g_autoptr (TestPipeline) pipeline = NULL;
  const GError *error =
      animate_until_error (&pipeline, "firmware-hang@0.1+firmware-hang@5+firmware-hang@10", FALSE);

  test_assert_contains (error->message, "firmware");
  g_assert_cmpuint (pipeline->warnings->len, ==, 2);
}

/* Each of the three addresses is wrong in another way. */
static void
test_repeated_nonsense (void)
{
  g_autoptr (Tv) tv = tv_new ("speed=4,fault=bad-osd-offset@0+bad-osd-offset@0+bad-osd-offset@0");
  g_autoptr (GError) error = NULL;

  g_assert_null (cx2341x_region_new (tv->device, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE);
  g_assert_cmpuint (count_in_trace (" fault "), ==, 3);
  g_assert_cmpuint (count_in_trace (" dma to-card "), ==, 0);
}

int
main (int argc, char **argv)
{
  stage_init (&argc, &argv);
  for (guint i = 0; i < G_N_ELEMENTS (mishaps); i++) {
    g_autofree gchar *path = g_strconcat ("/faults/", mishaps[i].name, NULL);

    g_test_add_data_func (path, &mishaps[i], test_survives);
  }
  g_test_add_func ("/faults/still-is-restored", test_still_is_restored);
  g_test_add_func ("/faults/card-gone", test_card_gone);
  g_test_add_func ("/faults/repeated-hangs", test_repeated_hangs);
  g_test_add_func ("/faults/nonsense/repeated", test_repeated_nonsense);
  return test_gst_run ();
}
