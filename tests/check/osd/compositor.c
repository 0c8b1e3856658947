/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341xosdoverlay on the virtual TV, against GStreamer's compositor on the same layers. */
#include "stage.h"

#define LAYERS 4

typedef struct {
  const gchar *name;
  FirmwareFormat format;
  TvMix mix;
} PlaneFormat;

/* The compositor rounds down at every step. The 16-bit formats add half a step of a channel, or a
 * whole one for a colour that makes way for the key; a palette stands in for thousands of colours.
 */
static const PlaneFormat plane_formats[] = {
  { "auto", FORMAT_ARGB8888, { .tolerance = 3 } },
  { "indexed", FORMAT_INDEXED, { .tolerance = 48 } },
  { "rgb565", FORMAT_RGB565, { .tolerance = 3 + 4.5, .one_bit_alpha = TRUE } },
  { "argb1555", FORMAT_ARGB1555, { .tolerance = 3 + 4.5, .one_bit_alpha = TRUE } },
  { "argb1444", FORMAT_ARGB1444, { .tolerance = 3 + 8.5, .one_bit_alpha = TRUE } },
  { "argb8888", FORMAT_ARGB8888, { .tolerance = 3 } },
};

static const gchar *const input_formats[] = { "BGRA", "RGBA", "ARGB", "ABGR", "AYUV", "BGRx",
  "RGBx", "xRGB", "xBGR", "RGB", "BGR", "RGB16", "RGB15", "RGB8P", "YUY2", "UYVY", "YVYU", "VYUY",
  "A420", "Y444", "Y42B", "I420", "YV12", "NV12", "ARGB64", "RGBA64_BE", "GRAY8", "GRAY16_BE",
  "GRAY16_LE" };

static void
test_input_formats (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("xpos=33 ypos=21");

  for (guint i = 0; i < G_N_ELEMENTS (input_formats); i++) {
    g_test_message ("%s", input_formats[i]);
    overlay_show (overlay, sample_new (input_formats[i], 61 + i, 47, 91 * i));
    overlays_expect (tv, &overlay, 1, &(TvMix){ 0 });
  }
}

static GstSample *
make_random_picture (GRand *random, gboolean with_palette)
{
  const gint width = g_rand_int_range (random, 45, 260);
  const gint height = g_rand_int_range (random, 45, 200);

  if (!with_palette) {
    return sample_new (
        input_formats[g_rand_int_range (random, 0, 15)], width, height, g_rand_int (random));
  }

  g_autoptr (Picture) picture = picture_new (random, CX2341X_PIXELS_INDEXED8, width, height);

  for (gint i = 0; i < height * picture->image.stride; i++)
    picture->pixels[i] %= 3;
  return sample_from_picture (picture);
}

static void
move (Overlay *overlay, GRand *random)
{
  const gint corner = g_rand_int_range (random, 0, 3) == 0;

  g_object_set (overlay->element, "xpos", g_rand_int_range (random, -80, 120) + 540 * corner,
      "ypos", g_rand_int_range (random, -60, 100) + 340 * corner, NULL);
}

static void
reshape (Overlay *overlay, GRand *random, gboolean scale)
{
  g_object_set (overlay->element, "width", scale * g_rand_int_range (random, 20, 400), "height",
      scale * g_rand_int_range (random, 20, 300), "pan-x",
      !scale * g_rand_int_range (random, 0, 40), "pan-y", !scale * g_rand_int_range (random, 0, 40),
      "hotspot-x", !scale * g_rand_int_range (random, -9, 40), "hotspot-y",
      !scale * g_rand_int_range (random, -9, 40), NULL);
}

static void
change (GPtrArray *overlays, GRand *random, gboolean with_palettes)
{
  const guint choice = overlays->len < LAYERS ? 0 : g_rand_int_range (random, 1, 10);

  if (choice == 0)
    g_ptr_array_add (overlays, overlay_new (""));

  const gint index = choice == 0 ? (gint) overlays->len - 1 : g_rand_int_range (random, 0, LAYERS);
  Overlay *overlay = overlays->pdata[index];

  if (choice <= 1)
    overlay_show (overlay, make_random_picture (random, with_palettes));
  if (choice == 0 || choice == 2 || choice == 3)
    move (overlay, random);
  else if (choice == 4)
    g_object_set (overlay->element, "zorder", g_rand_int_range (random, -2, 3), NULL);
  else if (choice == 5)
    g_object_set (overlay->element, "alpha", g_rand_int_range (random, 50, 256) / 255.0, NULL);
  else if (choice == 6)
    g_object_set (overlay->element, "visible", g_rand_boolean (random), NULL);
  else if (choice == 7 || choice == 8)
    reshape (overlay, random, choice == 7 && !with_palettes);
  else if (choice == 9)
    g_ptr_array_remove_index (overlays, index);
}

static void
run_random_changes (const PlaneFormat *plane, gboolean with_palettes, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (GPtrArray) overlays = g_ptr_array_new_with_free_func ((GDestroyNotify) overlay_free);

  change (overlays, random, with_palettes);
  gst_util_set_object_arg (
      G_OBJECT (((Overlay *) overlays->pdata[0])->element), "plane-format", plane->name);
  for (gint step = 0; step < (g_test_thorough () ? 300 : 20); step++) {
    change (overlays, random, with_palettes);
    change (overlays, random, with_palettes);
    overlays_expect (tv, (Overlay **) overlays->pdata, overlays->len, &plane->mix);
  }
  g_assert_cmpint (tv_get_format (), ==, plane->format);
}

static void
test_random_changes (gconstpointer data)
{
  const PlaneFormat *plane = data;

  run_random_changes (plane, FALSE, plane - plane_formats);
}

/* With few enough colours, an indexed plane is as exact as any. */
static void
test_random_palettes (void)
{
  run_random_changes (&(PlaneFormat){ "auto", FORMAT_INDEXED, { .tolerance = 3 } }, TRUE, 77);
}

static void
test_premultiplied (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) below = overlay_new ("");
  g_autoptr (Overlay) above = overlay_new ("premultiplied=true xpos=20");
  g_autoptr (Picture) straight = picture_new_solid (0, 256, 8);
  g_autoptr (Picture) multiplied = picture_new_solid (0, 256, 8);

  for (guint32 alpha = 0; alpha < 256; alpha++) {
    picture_fill (straight, alpha, 0, 1, 8, alpha << 24 | 0xFF5500);
    picture_fill (multiplied, alpha, 0, 1, 8, alpha << 24 | alpha << 16 | (alpha + 1) / 3 << 8);
  }
  overlay_show (below, sample_new ("RGBA", 200, 6, 1));
  overlay_show (above, sample_from_picture (multiplied));
  gst_sample_unref (above->sample);
  above->sample = sample_from_picture (straight);
  overlays_expect (tv, (Overlay *[]){ below, above }, 2, &(TvMix){ .tolerance = 3 });
}

static void
test_larger_than_the_screen (void)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (Overlay) overlay = overlay_new ("");

  overlay_show (overlay, sample_new ("BGRA", 1280, 720, 5));
  overlays_expect (tv, &overlay, 1, &(TvMix){ 0 });
  g_object_set (overlay->element, "pan-x", 600, "pan-y", 111, NULL);
  overlays_expect (tv, &overlay, 1, &(TvMix){ 0 });
  g_object_set (overlay->element, "pan-x", 0, "pan-y", 0, "width", 720, "height", 480, NULL);
  overlays_expect (tv, &overlay, 1, &(TvMix){ 0 });
}

/* pngdec feeds the overlay with no converter. */
static void
test_png (gconstpointer path)
{
  g_autoptr (Tv) tv = tv_new_with_video (TV_QUICK);
  g_autoptr (TestPipeline) pipeline = test_pipeline_new (
      "filesrc location=\"%s\" ! pngdec ! cx2341xosdoverlay name=osd", (const gchar *) path);
  g_autofree guint32 *plane =
      sample_to_plane (sample_launch ("filesrc location=\"%s\" ! pngdec", (const gchar *) path));

  test_pipeline_set_state (pipeline, GST_STATE_PAUSED);
  for (guint i = 0; i < G_N_ELEMENTS (plane_formats); i++) {
    gst_util_set_object_arg (
        G_OBJECT (test_pipeline_get (pipeline, "osd")), "plane-format", plane_formats[i].name);
    tv_expect (tv, plane, &plane_formats[i].mix);
  }
}

static void
add_png_cases (const gchar *samples)
{
  g_autofree gchar *folder = g_build_filename (samples, "png", NULL);
  g_autoptr (GDir) files = g_dir_open (folder, 0, NULL);

  for (const gchar *name; files != NULL && (name = g_dir_read_name (files)) != NULL;) {
    g_autofree gchar *path = g_strconcat ("/compositor/png/", name, NULL);
    g_autofree gchar *file = g_build_filename (folder, name, NULL);

    if (g_str_has_suffix (name, ".png"))
      g_test_add_data_func (path, g_intern_string (file), test_png);
  }
}

int
main (int argc, char **argv)
{
  stage_init (&argc, &argv);
  g_test_add_func ("/compositor/input-formats", test_input_formats);
  g_test_add_func ("/compositor/premultiplied", test_premultiplied);
  g_test_add_func ("/compositor/larger-than-the-screen", test_larger_than_the_screen);
  g_test_add_func ("/compositor/random/palettes", test_random_palettes);
  for (guint i = 0; i < G_N_ELEMENTS (plane_formats); i++) {
    g_autofree gchar *path = g_strconcat ("/compositor/random/", plane_formats[i].name, NULL);

    g_test_add_data_func (path, &plane_formats[i], test_random_changes);
  }
  if (test_samples_dir () != NULL)
    add_png_cases (test_samples_dir ());
  return test_gst_run ();
}
