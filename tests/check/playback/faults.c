/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Playback on a card that misbehaves. */
#include "show.h"

#define FRAMES 100
#define ALL "0-99"
#define RAW_SINK "cx2341xdec max-lateness=-1 qos=false"
#define PLAYER "filesrc location=clip.mpg ! cx2341xdec"
#define RECORDER "cx2341xenc norm=pal width=176 height=144 max-duration=1000000000 ! fakesink"
#define TRANSFER_FAULTS(time) \
  "dma-error@" time "+dma-error-irq@" time "+dma-offset@" time "+lost-irq@" time \
  "+lost-dma-irq@" time

/* Only captured data is ever shifted, so `dma-offset` does not strike unless the card records. */
typedef struct {
  const gchar *name;
  const gchar *faults;
  guint count; /* of those that strike */
  const gchar *pipeline;
} Mishap;

/* Several times what the card holds, so that it is still being fed when the faults come. */
static const gchar *
clip (void)
{
  return pal_clip ("clip.mpg", FRAMES, MPEG2_PS " -b:v 8M -minrate 8M -maxrate 8M -bufsize 1835k");
}

static Show *
show_with (const gchar *speed, const gchar *faults, const gchar *pipeline)
{
  g_autofree gchar *options = g_strdup_printf ("%s,received=received.mpg,fault=%s", speed, faults);

  return show_new (options, "%s", pipeline);
}

static void
play_unharmed (Show *show, guint faults)
{
  show_play (show);
  g_assert_cmpint (test_read_stat ("stats.txt", "faults"), ==, faults);
  g_assert_cmpuint (show->run->warnings->len, ==, 0);
}

static void
test_harmless (gconstpointer data)
{
  const Mishap *mishap = data;
  g_autoptr (GBytes) sent = test_read_file (clip ());
  g_autoptr (Show) show = show_with (FAST, mishap->faults, mishap->pipeline);

  play_unharmed (show, mishap->count);
  show_assert_saw (show, ALL);

  g_autoptr (GBytes) received = test_read_file ("received.mpg");
  g_autoptr (GBytes) start = g_bytes_new_from_bytes (received, 0, g_bytes_get_size (sent));

  g_assert_true (g_bytes_equal (start, sent));
}

static void
test_harmless_raw (gconstpointer faults)
{
  pal_clip ("clip.y4m", 30, "-an");

  g_autoptr (Show) show =
      show_with (FAST, faults, "filesrc location=clip.y4m ! y4mdec ! " RAW_SINK);

  play_unharmed (show, 4);
  show_assert_saw (show, "0-29");
}

/* Each fault meets each kind of nonsense, and the frames after them get their VBI to the TV. */
static void
test_nonsense_vbi (void)
{
  test_launch ("cx2341xenc device=virtual:speed=max norm=pal embed-vbi=true width=352 "
               "max-duration=2000000000 ! filesink location=vbi.mpg");

  g_autoptr (Show) show = show_with (REAL_TIME,
      "bad-vbi-offset@0+bad-vbi-offset@0+bad-vbi-offset@0+bad-vbi-size@0.3+bad-vbi-size@0.3+bad-"
      "vbi-size@0.3",
      "filesrc location=vbi.mpg ! cx2341xdec");

  play_unharmed (show, 6);

  g_autofree gchar *trace = test_read_text ("trace.txt");

  test_assert_contains (trace, "tv-vps 0x");
}

/* The card loses what it holds, and gets it again: pictures may repeat, but none is missed. */
static void
assert_survives_hang (const gchar *pipeline, gint frames)
{
  g_autoptr (Show) show = show_with (REAL_TIME, "firmware-hang@0.9", pipeline);

  show_play (show);

  g_autofree gchar *seen = show_describe (show);
  g_autoptr (GArray) numbers = show_list_numbers (show);
  gint highest = NO_NUMBER;

  for (guint i = 0; i < numbers->len; i++) {
    g_assert_cmpint (g_array_index (numbers, gint, i), <=, highest + 1);
    highest = MAX (highest, g_array_index (numbers, gint, i));
  }
  g_assert_cmpint (highest, ==, frames - 1);
  g_assert_cmpuint (numbers->len, <=, frames + 36);
  test_assert_contains (only_warning (show->run), "firmware");
  g_assert_cmpint (test_read_stat ("stats.txt", "frames-damaged"), ==, 0);
}

static void
test_hang_while_feeding (void)
{
  clip ();
  assert_survives_hang (PLAYER " height=500 force-aspect-ratio=false", FRAMES);
}

static void
test_hang_after_the_last_write (void)
{
  pal_clip ("small.ts", 50, MPEG2_TS);
  assert_survives_hang ("filesrc location=small.ts ! queue ! cx2341xdec", 50);
}

static void
test_hang_raw (void)
{
  pal_clip ("long.y4m", FRAMES, "-an");

  g_autoptr (Show) show =
      show_with (REAL_TIME, "firmware-hang@0.5", "filesrc location=long.y4m ! y4mdec ! " RAW_SINK);

  show_play (show);
  show_assert_saw (show, "0-*99");
  test_assert_contains (only_warning (show->run), "firmware");
}

static void
assert_fatal (const gchar *faults, const gchar *pipeline, const gchar *part)
{
  g_autoptr (Show) show = show_with (FAST, faults, pipeline);

  test_assert_contains (test_pipeline_expect_error (show->run)->message, part);
}

static void
test_repeated_hangs (void)
{
  clip ();
  assert_fatal ("firmware-hang@0.5+firmware-hang@5+firmware-hang@10",
      "multifilesrc location=clip.mpg loop=true ! cx2341xdec", "firmware");
}

static void
test_unplug (void)
{
  clip ();
  pal_clip ("small.ts", 50, MPEG2_TS);
  assert_fatal ("unplug@0.5", PLAYER, "vanished");
  assert_fatal ("unplug@0.5", "filesrc location=small.ts ! queue ! cx2341xdec", "vanished");
  assert_fatal ("unplug@0.3", "videotestsrc ! " RAW_SINK, "vanished");
}

int
main (int argc, char **argv)
{
  static const Mishap mishaps[] = {
    { "dma-error", "dma-error@0.5+dma-error-irq@1", 2, PLAYER },
    { "lost-irq", "lost-irq@0.5+lost-dma-irq@1", 2, PLAYER },
    { "dma-offset/alone", "dma-offset@0", 0, PLAYER },
    { "dma-offset/recording", "dma-offset@0", 1, PLAYER " " RECORDER },
    { "nonsense/request", "bad-offset@0.5+bad-size@1", 2, PLAYER },
    { "no-signal", "no-signal@0.5", 1, PLAYER },
    { "together/alone", TRANSFER_FAULTS ("0.5") "+bad-offset@0.5+bad-size@0.5", 6, PLAYER },
    { "together/recording", TRANSFER_FAULTS ("0"), 5, PLAYER " " RECORDER },
  };

  test_gst_init (&argc, &argv);
  for (gsize i = 0; i < G_N_ELEMENTS (mishaps); i++) {
    g_autofree gchar *path = g_strconcat ("/faults/", mishaps[i].name, NULL);

    g_test_add_data_func (path, &mishaps[i], test_harmless);
  }
  g_test_add_func ("/faults/nonsense/vbi", test_nonsense_vbi);
  g_test_add_data_func ("/faults/raw/in-turn",
      "dma-offset@0+dma-error@0.2+lost-irq@0.3+dma-error-irq@0.4+lost-dma-irq@0.5",
      test_harmless_raw);
  g_test_add_data_func ("/faults/raw/together", TRANSFER_FAULTS ("0.2"), test_harmless_raw);
  g_test_add_func ("/faults/hang/while-feeding", test_hang_while_feeding);
  g_test_add_func ("/faults/hang/after-the-last-write", test_hang_after_the_last_write);
  g_test_add_func ("/faults/hang/raw", test_hang_raw);
  g_test_add_func ("/faults/hang/repeated", test_repeated_hangs);
  g_test_add_func ("/faults/unplug", test_unplug);
  return test_gst_run ();
}
