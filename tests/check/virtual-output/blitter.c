/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The blitter, against the tables of docs/hardware/decoder-and-osd.md, section 11. */
#include "screen.h"

enum {
  DESTINATION = SCREEN_OSD_MEMORY,
  SOURCE = SCREEN_OSD_MEMORY + 0x10000,
  PLAIN_COPY = 10,
};

static void
put (Host *host, guint32 address, guint32 value)
{
  cx_bus_write (host->bus, CX_DECODER_MEMORY + address, value);
}

static guint32
get (Host *host, guint32 address)
{
  return cx_bus_read (host->bus, CX_DECODER_MEMORY + address);
}

/* One pixel, which a copy and a fill must agree on. */
static guint32
combine (Host *host, guint32 op, guint32 alpha, guint32 blend, guint32 s, guint32 d)
{
  put (host, SOURCE, s);
  put (host, DESTINATION, d);
  put (host, DESTINATION + 4, d);
  HOST_CALL (host, CX_OSD_BLT_COPY, op, alpha, blend, 1, 1, ~0u, DESTINATION, 1, 1, SOURCE);
  HOST_CALL (host, CX_OSD_BLT_FILL, op, alpha, blend, 1, 1, ~0u, DESTINATION + 4, 1, s);
  g_assert_cmphex (get (host, DESTINATION), ==, get (host, DESTINATION + 4));
  return get (host, DESTINATION);
}

static void
test_raster_ops (void)
{
  g_autoptr (Host) host = host_new ("");
  const guint32 s = 0x8033C55A;
  const guint32 d = 0x400FA396;
  const guint32 results[16] = { 0, ~(d | s), s & ~d, ~d, d & ~s, ~s, d ^ s, ~(d & s), d & s,
    ~(d ^ s), s, s | ~d, d, d | ~s, d | s, ~0u };

  for (guint32 op = 0; op < G_N_ELEMENTS (results); op++)
    g_assert_cmphex (combine (host, op, 1, 0, s, d), ==, 0x80000000 | (results[op] & 0xFFFFFF));
}

static guint32
blend_channel (guint mode, guint32 s, guint32 d, guint32 as, guint32 ad)
{
  switch (mode) {
    case 0:
      return s;
    case 1:
      return as == 0 ? d : ((as + 1) * s + (255 - as) * d) / 256;
    case 2:
      return ad == 0 ? s : ((255 - ad) * s + (ad + 1) * d) / 256;
    default:
      return MIN (((as ? as + 1 : 0) * s + (ad ? ad + 1 : 0) * d) / 256, 255);
  }
}

static void
check_blends (Host *host, guint32 s, guint32 d)
{
  const guint32 as = s >> 24;
  const guint32 ad = d >> 24;
  const guint32 alphas[] = { 0, as, ad, as * (ad + 1) / 256 };

  for (guint alpha = 1; alpha <= 3; alpha++) {
    for (guint blend = 0; blend <= 3; blend++) {
      guint32 wanted = alphas[alpha] << 24;

      for (guint shift = 0; shift < 24; shift += 8)
        wanted |= blend_channel (blend, s >> shift & 0xFF, d >> shift & 0xFF, as, ad) << shift;
      g_assert_cmphex (combine (host, PLAIN_COPY, alpha, blend, s, d), ==, wanted);
    }
  }
}

static void
test_blends (void)
{
  static const guint32 alphas[] = { 0, 1, 2, 77, 128, 254, 255 };
  g_autoptr (GRand) random = g_rand_new_with_seed (3);
  g_autoptr (Host) host = host_new ("");

  for (gsize i = 0; i < G_N_ELEMENTS (alphas); i++) {
    for (gsize j = 0; j < G_N_ELEMENTS (alphas); j++) {
      check_blends (host, alphas[i] << 24 | 0xFF00FF, alphas[j] << 24 | 0x00FFFF);
      check_blends (host, alphas[i] << 24 | g_rand_int (random) >> 8,
          alphas[j] << 24 | g_rand_int (random) >> 8);
    }
  }
  /* Worked out: (129 x 200 + 127 x 100) / 256 = 150. */
  g_assert_cmphex (combine (host, PLAIN_COPY, 2, 1, 0x800000C8, 0xFF000064), ==, 0xFF000096);
}

static void
test_rectangle (void)
{
  g_autoptr (Host) host = host_new ("");

  for (guint32 i = 0; i < 64; i++) {
    put (host, SOURCE + 4 * i, 0x01010101 * i);
    put (host, DESTINATION + 4 * i, 0xAAAAAAAA);
  }
  /* Addresses may also be given as for DMA. */
  HOST_CALL (host, CX_OSD_BLT_COPY, PLAIN_COPY, 1, 0, 3, 2, 0xFF00FF0F,
      CX_DECODER_MEMORY + DESTINATION + 4 * (8 + 2), 8, 5, SOURCE);
  for (gint i = 0; i < 64; i++) {
    const gint x = i % 8 - 2;
    const gint y = i / 8 - 1;
    const gboolean inside = x >= 0 && x < 3 && y >= 0 && y < 2;

    g_assert_cmphex (get (host, DESTINATION + 4 * i), ==,
        inside ? (0x01010101 * (5 * y + x) & 0xFF00FF0F) | 0x00AA00A0 : 0xAAAAAAAA);
  }
}

static void
test_text (void)
{
  static const guint32 wanted[] = { 0xFF000040, 0xFF804020, 0xFFFF8000, 0xFFFF8000, 0xFF000040,
    0xFF402030 };
  g_autoptr (Host) host = host_new ("");

  put (host, SOURCE, 0x55FF8000);
  put (host, SOURCE + 4, 0x554000FF);
  HOST_CALL (host, CX_OSD_BLT_FILL, PLAIN_COPY, 1, 0, 3, 2, ~0u, DESTINATION, 3, 0xFF000041);
  HOST_CALL (
      host, CX_OSD_BLT_TEXT, PLAIN_COPY, 2, 1, 3, 2, ~0u, DESTINATION, 3, 1, SOURCE, 0xFF8000);
  for (guint i = 0; i < G_N_ELEMENTS (wanted); i++)
    assert_colour_near (get (host, DESTINATION + 4 * i), wanted[i], 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/blitter/raster-ops", test_raster_ops);
  g_test_add_func ("/blitter/blends", test_blends);
  g_test_add_func ("/blitter/rectangle", test_rectangle);
  g_test_add_func ("/blitter/text", test_text);
  return g_test_run ();
}
