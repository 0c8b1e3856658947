/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames that the host puts into card memory, and the scaler registers that it sets for them
 * (docs/hardware/decoder-and-osd.md, section 8). */
#include "screen.h"
#include "support/media.h"

#include <math.h>
#include <string.h>

enum {
  TILE_ROW = 11520,
  CHROMA_OFFSET = 0x65400,
  BUFFER_SIZE = 0x97E00,
};

static const guint32 buffers[] = { 0x1A8600, 0x240400, 0x2D8200, 0x370000, 0x029000, 0x0C0E00,
  0x6B0400, 0x748200 };

typedef struct {
  gint x;
  gint y;
  gint width;
  gint height;
} Rect;

typedef struct {
  const gchar *name;
  gboolean is_50hz;
  gboolean interlaced;
  gint blank_lines;
  Rect source;
  Rect window;
} Scaling;

static const Scaling scalings[] = {
  { "pal", TRUE, TRUE, 0, { 0, 0, 720, 576 }, { 0, 0, 720, 576 } },
  { "ntsc", FALSE, TRUE, 16, { 0, 0, 720, 480 }, { 0, 0, 720, 480 } },
  { "doubled", TRUE, FALSE, 16, { 0, 0, 352, 288 }, { 0, 0, 720, 576 } },
  { "enlarged", FALSE, FALSE, 16, { 0, 0, 480, 360 }, { 40, 20, 640, 440 } },
  { "cropped", TRUE, TRUE, 0, { 200, 102, 300, 400 }, { 100, 50, 500, 500 } },
  { "reduced", TRUE, TRUE, 0, { 0, 0, 720, 576 }, { 100, 100, 500, 400 } },
  { "reduced-progressive", FALSE, FALSE, 16, { 20, 4, 640, 470 }, { 300, 100, 400, 300 } },
  { "quartered", TRUE, TRUE, 0, { 0, 0, 720, 576 }, { 540, 432, 180, 144 } },
};

/* Smooth, so that any filter gives nearly the same. As 0xYYBBRR. */
static guint32
paint (gdouble x, gdouble y)
{
  return lround (126 + 50 * sin (x / 20) + 50 * sin (y / 20)) << 16 |
      lround (128 + 60 * sin (x / 50)) << 8 | lround (128 + 60 * sin (y / 70));
}

static gsize
tiled (gint x, gint y)
{
  return y / 16 * TILE_ROW + x / 16 * 256 + y % 16 * 16 + x % 16;
}

static void
upload_picture (Host *host, guint32 address, gint blank_lines)
{
  g_autofree guint8 *frame = g_malloc0 (BUFFER_SIZE);

  for (gint y = 0; y + blank_lines < 576; y++) {
    for (gint x = 0; x < SCREEN_WIDTH; x++) {
      frame[tiled (x, y + blank_lines)] = paint (x, y) >> 16;
      if (y % 2 == 0)
        frame[CHROMA_OFFSET + tiled (x, y / 2)] =
            paint ((x & ~1) + 0.5, y + 0.5) >> (x % 2 ? 0 : 8);
    }
  }
  host_upload (host, address, frame, BUFFER_SIZE);
}

static void
set_horizontal (Host *host, const Rect *source, const Rect *window)
{
  const gint halvings = window->width >= source->width ? 0
      : window->width >= source->width / 2             ? 1
                                                       : 2;

  host_set (host, 0x2834, window->width << 16 | (source->x + source->width));
  host_set (host, 0x2854, ((source->width << (21 - halvings)) + window->width - 1) / window->width);
  host_set (host, 0x2874, halvings == 2 ? 0x12 : halvings);
  host_set (host, 0x2890, window->x);
}

static void
set_vertical (Host *host, const Scaling *scaling)
{
  const gint sh = scaling->source.height;
  const gint dh = scaling->window.height;
  const gint sy = scaling->source.y;
  const gint minor = MIN (sy, 8);
  const gint row = dh >= 2 * sh && !scaling->interlaced ? 0 : dh >= sh ? 1 : dh >= sh / 2 ? 2 : 3;
  const guint32 dividers[4][2] = { { 0, 0 }, { 1, 0 }, { 0x102, 0x101 }, { 0x102, 0x102 } };
  const guint32 step = (1 + scaling->interlaced) << 16;

  host_set (host, 0x2918, dh << 16 | (sh + minor + scaling->blank_lines) << !scaling->interlaced);
  host_set (host, 0x2930, llround (ldexp (sh, 22 - row) / dh));
  host_set (host, 0x296C, dividers[row][scaling->interlaced]);
  for (guint field = 0; field < 2; field++) {
    host_set (host, 0x2950 + 4 * field, step + sy - minor + field);
    host_set (host, 0x2958 + 4 * field, step + (sy - minor) / 2 + field);
  }
  host_set (host, 0x2960, (sy + sh - 1) / 2 << 16 | (sy + sh + scaling->blank_lines - 1));
  host_set (
      host, 0x289C, (scaling->is_50hz ? 0x01500017 : 0x011E0017) + scaling->window.y / 2 * 0x10001);
}

static void
flip (Host *host, guint32 address)
{
  for (guint i = 0; i < 4; i++)
    host_set (host, 0x082C + 4 * i, (address + i % 2 * CHROMA_OFFSET) / 16);
}

static Host *
start (const gchar *options, const Scaling *scaling)
{
  Host *host = screen_new (options, scaling->is_50hz);

  HOST_CALL (host, CX_DEC_SET_DECODER_SOURCE, 2, 720, scaling->is_50hz ? 576 : 480, 0xB9);
  HOST_CALL (host, CX_DEC_START_PLAYBACK, 0);
  set_horizontal (host, &scaling->source, &scaling->window);
  set_vertical (host, scaling);
  host_set (host, 0x2898, SCREEN_BLACK);
  return host;
}

static gdouble
unscale (gint at, gint size, gint source_start, gint source_size)
{
  return source_start + CLAMP ((at + 0.5) * source_size / size - 0.5, 0, source_size - 1);
}

static void
test_scaling (gconstpointer data)
{
  const Scaling *scaling = data;
  const Rect *source = &scaling->source;
  const Rect *window = &scaling->window;
  g_autoptr (Host) host = start ("speed=20", scaling);
  g_autofree Screenshot *shot = NULL;

  upload_picture (host, buffers[4], scaling->blank_lines);
  flip (host, buffers[4]);
  /* Long enough for the geometry to be judged. */
  cx_bus_delay (host->bus, CX_SECOND);
  shot = screen_shoot (host);
  for (gint y = -window->y; y < shot->height - window->y; y++) {
    for (gint x = -window->x; x < SCREEN_WIDTH - window->x; x++) {
      const guint32 got = screenshot_get (shot, window->x + x, window->y + y);
      const guint32 wanted = paint (unscale (x, window->width, source->x, source->width),
          unscale (y, window->height, source->y, source->height));
      const gboolean at_edge = y < 3 || y >= window->height - 3;

      if (x < 0 || y < 0 || x >= window->width || y >= window->height) {
        g_assert_cmphex (got, ==, SCREEN_BLACK);
      } else {
        assert_colour_near (got >> 16, wanted >> 16, at_edge ? 3 : 1);
        assert_colour_near (got, wanted, 3);
      }
    }
  }
}

static void
upload_grey (Host *host, guint32 address, guint8 luma)
{
  g_autofree guint8 *frame = g_malloc (BUFFER_SIZE);

  memset (frame, luma, CHROMA_OFFSET);
  memset (frame + CHROMA_OFFSET, 128, BUFFER_SIZE - CHROMA_OFFSET);
  host_upload (host, address, frame, BUFFER_SIZE);
}

static void
test_ring (void)
{
  Host *host = start ("speed=max,output=tv.y4m", &scalings[0]);
  g_autoptr (GBytes) shown = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (buffers); i++) {
    upload_grey (host, buffers[i], 50 + 10 * i);
    flip (host, buffers[i]);
    cx_bus_delay (host->bus, 40 * CX_MSEC);
  }
  g_assert_cmpint (host_stat (host, "yuv-flips"), ==, G_N_ELEMENTS (buffers));
  g_assert_cmpint (host_stat (host, "yuv-tears"), ==, 0);
  host_free (host);

  shown = test_decode_video ("tv.y4m", "extractplanes=y,crop=1:1", "gray");
  g_assert_cmpmem (g_bytes_get_data (shown, NULL), g_bytes_get_size (shown),
      ((guint8[]){ 50, 60, 70, 80, 90, 100, 110, 120 }), G_N_ELEMENTS (buffers));
}

static void
test_tearing (void)
{
  g_autoptr (Host) host = start ("speed=20", &scalings[0]);

  flip (host, buffers[1]);
  upload_grey (host, buffers[0], 100);
  upload_grey (host, buffers[2], 100);
  g_assert_cmpint (host_stat (host, "yuv-tears"), ==, 0);
  upload_grey (host, buffers[1], 100);
  g_assert_cmpint (host_stat (host, "yuv-tears"), ==, 1);
}

static void
test_requests (void)
{
  g_autoptr (Host) host = start ("speed=20", &scalings[0]);
  const gint64 begun = cx_bus_now (host->bus);

  for (guint i = 0; i < 10; i++) {
    g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 50 * CX_MSEC), !=, 0);
    g_assert_cmpuint (host_read_slot (host, CX_MAILBOX_TRANSFER_SLOT, 1), ==, 0);
    HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST, 0, BUFFER_SIZE, 2);
  }
  /* One for each frame time, and none while the last is unanswered. */
  g_assert_cmpint (cx_bus_now (host->bus) - begun, >=, 8 * 40 * CX_MSEC);
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 50 * CX_MSEC), !=, 0);
  g_assert_cmpuint (host_wait (host, CX_IRQ_DECODER_REQUEST, 100 * CX_MSEC), ==, 0);
}

static void
test_video_control (void)
{
  g_autoptr (Host) host = start ("speed=20", &scalings[0]);
  guint32 colour;

  upload_picture (host, buffers[0], 0);
  flip (host, buffers[0]);
  colour = screen_get (host, 80, 330);
  host_set (host, 0x2898, 1 << 29);
  g_assert_cmphex (
      screen_get (host, 80, 330), ==, (colour & 0xFF0000) | GUINT16_SWAP_LE_BE ((guint16) colour));
  host_set (host, 0x2898, 1 << 24 | 0x405060);
  g_assert_cmphex (screen_get (host, 80, 330), ==, 0x405060);
}

static void
test_bad_geometry (void)
{
  g_autoptr (Host) host = start ("speed=20", &scalings[0]);

  flip (host, buffers[0]);
  HOST_ASSERT_VIOLATION (host, "*720x576 at 2,0 runs off the screen", {
    host_set (host, 0x2890, 2);
    cx_bus_delay (host->bus, CX_SECOND);
  });
  HOST_ASSERT_VIOLATION (host, "*source of 720x576 at 16,0 is outside its buffer", {
    set_horizontal (host, &(Rect){ 16, 0, 720, 576 }, &scalings[0].window);
    cx_bus_delay (host->bus, CX_SECOND);
  });
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  for (gsize i = 0; i < G_N_ELEMENTS (scalings); i++) {
    g_autofree gchar *path = g_strconcat ("/yuv/scaling/", scalings[i].name, NULL);

    g_test_add_data_func (path, &scalings[i], test_scaling);
  }
  g_test_add_func ("/yuv/ring", test_ring);
  g_test_add_func ("/yuv/tearing", test_tearing);
  g_test_add_func ("/yuv/requests", test_requests);
  g_test_add_func ("/yuv/video-control", test_video_control);
  g_test_add_func ("/yuv/bad-geometry", test_bad_geometry);
  return g_test_run ();
}
