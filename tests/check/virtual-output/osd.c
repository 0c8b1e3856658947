/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The OSD layer. Colours are checked against BT.601 and the alpha arithmetic in floating point. */
#include "screen.h"

#include <math.h>
#include <string.h>

#define OPTIONS "speed=20"
#define BACKDROP 0x5060A0 /* YCbCr */

enum {
  LEFT = 40,
  TOP = 31,
  WIDTH = 64,
  HEIGHT = 32,
  STRIDE = 80,
};

typedef enum {
  INDEXED,
  RGB565,
  ARGB1555,
  ARGB1444,
  ARGB8888,
} Format;

typedef struct {
  Host *host;
  Format format;
  guint32 pixels[HEIGHT][STRIDE];
  guint32 palette[256];
} Plane;

static guint
get_pixel_size (Format format)
{
  return format == INDEXED ? 1 : format == ARGB8888 ? 4 : 2;
}

static void
upload (const Plane *plane)
{
  const guint size = get_pixel_size (plane->format);
  guint8 bytes[HEIGHT * STRIDE * 4];

  for (guint i = 0; i < HEIGHT * STRIDE * size; i++)
    bytes[i] = plane->pixels[i / size / STRIDE][i / size % STRIDE] >> 8 * (i % size);
  host_upload (plane->host, SCREEN_OSD_MEMORY, bytes, HEIGHT * STRIDE * size);
}

/* Random pixels over a plain backdrop. */
static void
set_up (Plane *plane, gconstpointer format)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (7);
  Host *host = plane->host = screen_new (OPTIONS, TRUE);

  plane->format = GPOINTER_TO_INT (format);
  host_set (host, 0x2898, 1 << 24 | BACKDROP);
  HOST_CALL (host, CX_OSD_SET_PIXEL_FORMAT, plane->format);
  HOST_CALL (host, CX_OSD_SET_OSD_COORDS, SCREEN_OSD_MEMORY, STRIDE, HEIGHT);
  HOST_CALL (host, CX_OSD_SET_SCREEN_COORDS, LEFT, TOP, LEFT + WIDTH, TOP + HEIGHT);
  for (guint i = 0; i < G_N_ELEMENTS (plane->palette); i++) {
    host_set (host, 0x2A30, i);
    host_set (host, 0x2A34, plane->palette[i] = g_rand_int (random));
  }
  for (guint i = 0; i < HEIGHT * STRIDE; i++)
    plane->pixels[i / STRIDE][i % STRIDE] =
        g_rand_int (random) >> (32 - 8 * get_pixel_size (plane->format));
  upload (plane);
  HOST_CALL (host, CX_OSD_SET_STATE, 1);
}

static void
tear_down (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  host_free (plane->host);
}

static gdouble
take_bits (guint32 *pixel, guint count)
{
  const guint32 most = (1u << count) - 1;
  const guint32 value = *pixel & most;

  *pixel >>= count;
  return (gdouble) value / most;
}

static guint32
mix (const Plane *plane, guint32 pixel, gboolean local, gdouble opacity)
{
  static const guint bits[][3] = { { 8, 8, 8 }, { 5, 6, 5 }, { 5, 5, 5 }, { 4, 4, 4 },
    { 8, 8, 8 } };
  guint32 rest = plane->format == INDEXED ? plane->palette[pixel] : pixel;
  const gdouble blue = take_bits (&rest, bits[plane->format][0]);
  const gdouble green = take_bits (&rest, bits[plane->format][1]);
  const gdouble red = take_bits (&rest, bits[plane->format][2]);
  const gdouble luma = 0.299 * red + 0.587 * green + 0.114 * blue;
  const gdouble colour[] = { 16 + 219 * luma, 128 + 224 * (blue - luma) / 1.772,
    128 + 224 * (red - luma) / 1.402 };
  guint32 mixed = 0;

  if (local && (plane->format == ARGB1555 || plane->format == ARGB1444))
    opacity *= 1 - take_bits (&rest, 1);
  else if (local && plane->format != RGB565)
    opacity *= take_bits (&rest, 8);
  for (gint i = 0; i < 3; i++)
    mixed = mixed << 8 |
        lround (opacity * colour[i] + (1 - opacity) * (BACKDROP >> (16 - 8 * i) & 0xFF));
  return mixed;
}

/* Pixels that equal `key`, if it is not NULL, must be clear. */
static void
assert_mixed (const Plane *plane, gboolean local, gdouble opacity, const guint32 *key)
{
  g_autofree Screenshot *shot = screen_shoot (plane->host);

  for (gint y = -2; y < HEIGHT + 2; y++) {
    for (gint x = -2; x < WIDTH + 2; x++) {
      const guint32 got = screenshot_get (shot, LEFT + x, TOP + y);

      if (x < 0 || y < 0 || x >= WIDTH || y >= HEIGHT || (key && plane->pixels[y][x] == *key))
        g_assert_cmphex (got, ==, BACKDROP);
      else
        assert_colour_near (got, mix (plane, plane->pixels[y][x], local, opacity), 1);
    }
  }
}

static void
test_alpha (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  for (guint mode = 0; mode < 4; mode++) {
    const gboolean global = mode % 2 == 1;
    const gboolean local = mode >= 2;

    HOST_CALL (plane->host, CX_OSD_SET_GLOBAL_ALPHA, global, 170, !local);
    g_assert_cmphex (HOST_CALL (plane->host, CX_OSD_GET_STATE, 0).data[0], ==,
        1 | mode << 1 | plane->format << 3);
    assert_mixed (plane, local, global ? 170 / 255.0 : 1, NULL);
  }
  HOST_CALL (plane->host, CX_OSD_SET_STATE, 0);
  assert_mixed (plane, FALSE, 0, NULL);
}

static void
test_key (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  const guint32 key = plane->pixels[3][5];

  plane->pixels[3][6] = key ^ 1;
  upload (plane);
  HOST_CALL (plane->host, CX_OSD_SET_CHROMA_KEY, 1, key);
  assert_mixed (plane, FALSE, 1, &key);
  HOST_CALL (plane->host, CX_OSD_SET_CHROMA_KEY, 0, key);
  assert_mixed (plane, FALSE, 1, NULL);
}

static void
test_flicker_filter (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  static const guint32 filtered[] = { 16, 71, 126, 71, 16 };
  g_autofree Screenshot *sharp = NULL;
  g_autofree Screenshot *soft = NULL;

  memset (plane->pixels, 0, sizeof plane->pixels);
  memset (plane->pixels[10], 0xFF, sizeof plane->pixels[10]);
  upload (plane);
  sharp = screen_shoot (plane->host);
  HOST_CALL (plane->host, CX_OSD_SET_FLICKER_STATE, 1);
  g_assert_cmpuint (HOST_CALL (plane->host, CX_OSD_GET_FLICKER_STATE, 0).data[0], ==, 1);
  soft = screen_shoot (plane->host);
  for (gint i = 0; i < 5; i++) {
    g_assert_cmpuint (screenshot_get (sharp, LEFT, TOP + 8 + i) >> 16, ==, i == 2 ? 235 : 16);
    g_assert_cmpuint (screenshot_get (soft, LEFT, TOP + 8 + i) >> 16, ==, filtered[i]);
  }
}

static void
assert_top_left (const Plane *plane, gint x, gint y)
{
  const guint32 got = screen_get (plane->host, LEFT, TOP);

  assert_colour_near (got, mix (plane, plane->pixels[y][x], FALSE, 1), 1);
}

static void
test_panning (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  host_set (plane->host, 0x2A0C, (3 * STRIDE + 4) * get_pixel_size (plane->format));
  assert_top_left (plane, 4, 3);
  HOST_CALL (plane->host, CX_OSD_SET_BLEND_COORDS, 8, 5);
  assert_top_left (plane, 8, 5);
  host_set (plane->host, 0x2A0C, 0);
  HOST_CALL (plane->host, CX_OSD_SET_OSD_COORDS, SCREEN_OSD_MEMORY, STRIDE, HEIGHT, 12, 7);
  assert_top_left (plane, 12, 7);
}

static void
test_yuv_mode (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  Host *host = plane->host;

  host_set (host, 0x2A00, host_get (host, 0x2A00) | 1 << 13);
  HOST_CALL (host, CX_OSD_SET_PIXEL_FORMAT, ARGB8888);
  HOST_CALL (host, CX_OSD_SET_GLOBAL_ALPHA, 0, 0, 1);
  HOST_CALL (host, CX_OSD_SET_CHROMA_KEY, 0, 0);
  g_assert_cmphex (HOST_CALL (host, CX_OSD_GET_STATE, 0).data[0] & 1 << 6, ==, 0);
  g_assert_cmphex (screen_get (host, LEFT, TOP), ==, plane->pixels[0][0] & 0xFFFFFF);
}

static void
assert_results (Host *host, CxCommandCode code, const guint32 *wanted, gsize size)
{
  const CxCommand command = HOST_CALL (host, code, 0);

  g_assert_cmpmem (command.data, size, wanted, size);
}

#define ASSERT_RESULTS(host, code, ...) \
  assert_results (host, code, (guint32[]){ __VA_ARGS__ }, sizeof ((guint32[]){ __VA_ARGS__ }))

static void
test_read_back (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  Host *host = plane->host;

  HOST_CALL (host, CX_OSD_SET_GLOBAL_ALPHA, 1, 99, 0);
  HOST_CALL (host, CX_OSD_SET_ALPHA_CONTENT_INDEX, 9);
  HOST_CALL (host, CX_OSD_SET_PIXEL_FORMAT, RGB565);
  ASSERT_RESULTS (host, CX_OSD_GET_FRAMEBUFFER, SCREEN_OSD_MEMORY, 1704960);
  ASSERT_RESULTS (host, CX_OSD_GET_PIXEL_FORMAT, RGB565);
  ASSERT_RESULTS (host, CX_OSD_GET_OSD_COORDS, SCREEN_OSD_MEMORY, STRIDE, HEIGHT, 0, 0);
  ASSERT_RESULTS (host, CX_OSD_GET_SCREEN_COORDS, LEFT, TOP, LEFT + WIDTH, TOP + HEIGHT);
  ASSERT_RESULTS (host, CX_OSD_GET_GLOBAL_ALPHA, 1, 99);
  ASSERT_RESULTS (host, CX_OSD_GET_ALPHA_CONTENT_INDEX, 9);
  g_assert_cmpuint (host_get (host, 0x2A10), ==, STRIDE * 2 / 4);
  g_assert_cmphex (host_get (host, 0x2A04), ==, TOP << 16 | LEFT);
}

static void
test_byte_count (Plane *plane, G_GNUC_UNUSED gconstpointer format)
{
  const gint64 before = host_stat (plane->host, "osd-bytes");

  g_assert_cmpint (before, ==, sizeof plane->pixels);
  vc_card_write (plane->host->card, CX_DECODER_MEMORY + SCREEN_OSD_MEMORY + 1, 0, 2);
  host_upload (plane->host, SCREEN_OSD_MEMORY - 100, plane->pixels, 140);
  g_assert_cmpint (host_stat (plane->host, "osd-bytes"), ==, before + 2 + 40);
}

/* Does something to a full-screen OSD while the beam is within those lines of the first field, and
 * returns by how much the counter has gone up. */
static gint64
count_at (Host *host, guint first, guint last, const gchar *stat)
{
  static const guint8 lines[SCREEN_WIDTH * 576] = { 0 };

  for (guint tries = 0; tries < 1000; tries++) {
    const gint64 before = host_stat (host, stat);
    guint32 start;
    guint32 end;
    gint64 time;

    screen_wait_for_field (host, 0);
    cx_bus_delay (host->bus, first * 64 * CX_USEC);
    time = cx_bus_now (host->bus);
    start = host_get (host, 0x28C0) >> 16;
    host_set (host, 0x2A0C, host_get (host, 0x2A0C) ^ 4);
    host_upload (host, SCREEN_OSD_MEMORY, lines, sizeof lines);
    end = host_get (host, 0x28C0) >> 16;
    /* On a busy machine, the moment may have been missed. */
    if (start >= first && start <= end && end <= last &&
        cx_bus_now (host->bus) - time < 20 * CX_MSEC)
      return host_stat (host, stat) - before;
  }
  g_assert_not_reached ();
}

static void
test_tearing (void)
{
  g_autoptr (Host) host = screen_new ("speed=1", TRUE);

  HOST_CALL (host, CX_OSD_SET_PIXEL_FORMAT, INDEXED);
  HOST_CALL (host, CX_OSD_SET_SCREEN_COORDS, 0, 0, SCREEN_WIDTH, 576);
  g_assert_cmpint (count_at (host, 50, 280, "osd-visible-writes"), ==, 0);
  HOST_CALL (host, CX_OSD_SET_STATE, 1);
  g_assert_cmpint (count_at (host, 0, 280, "osd-visible-writes"), ==, 1);
  g_assert_cmpint (count_at (host, 0, 22, "osd-tears"), ==, 0);
  g_assert_cmpint (count_at (host, 50, 280, "osd-tears"), ==, 1);
  g_assert_cmpint (count_at (host, 0, 22, "osd-late-pans"), ==, 0);
  g_assert_cmpint (count_at (host, 50, 280, "osd-late-pans"), ==, 1);
}

static void
add_case (const gchar *name, Format format, void (*test) (Plane *, gconstpointer))
{
  static const gchar *const names[] = { "indexed", "rgb565", "argb1555", "argb1444", "argb8888" };
  g_autofree gchar *path = g_strdup_printf ("/osd/%s/%s", name, names[format]);

  g_test_add (path, Plane, GINT_TO_POINTER (format), set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (Format format = INDEXED; format <= ARGB8888; format++) {
    add_case ("alpha", format, test_alpha);
    add_case ("key", format, test_key);
    add_case ("panning", format, test_panning);
  }
  add_case ("flicker-filter", ARGB8888, test_flicker_filter);
  add_case ("yuv-mode", ARGB8888, test_yuv_mode);
  add_case ("read-back", ARGB8888, test_read_back);
  add_case ("byte-count", ARGB8888, test_byte_count);
  g_test_add_func ("/osd/tearing", test_tearing);
  return g_test_run ();
}
