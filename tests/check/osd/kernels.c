/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The portable kernels against floating point, and the vector ones against the portable. */
#include "osd/kernels.h"
#include "pictures.h"
#include "support/support.h"

#include <math.h>

#define PAIRS (256 * 256)
#define LONGEST 70 /* more than four of the widest vectors */

/* Every pair of alphas, with random colours. */
static guint32 below[PAIRS];
static guint32 above[PAIRS];
static guint32 expected[PAIRS];
static guint32 actual[PAIRS];

static void
test_portable (void)
{
  cx_osd_kernels_portable.over (actual, below, above, PAIRS, actual);
  for (guint i = 0; i < PAIRS; i++) {
    const guint32 exact = colour_over (below[i], above[i]);

    g_assert_cmphex (actual[i] >> 24, ==, exact >> 24);
    g_assert_cmpfloat (colour_distance (actual[i], exact), <=, 1);
    if (below[i] >> 24 == 0 || above[i] >> 24 == 255)
      g_assert_cmphex (actual[i], ==, above[i]);
    else if (above[i] >> 24 == 0)
      g_assert_cmphex (actual[i], ==, below[i]);
  }

  for (guint alpha = 0; alpha < 256; alpha++) {
    cx_osd_kernels_portable.fade (actual, above, alpha, 256);
    for (guint i = 0; i < 256; i++) {
      g_assert_cmpint (actual[i] >> 24, ==, lround (i * alpha / 255.0));
      g_assert_cmphex (actual[i] & CX_RGB_MASK, ==, above[i] & CX_RGB_MASK);
    }
  }
}

static void
run_kernel (const CxOsdKernels *set, guint kernel, guint32 *out, gint start, gint count)
{
  static const CxByteOrder orders[] = { { 2, 1, 0, 3 }, { 0, 1, 2, 3 }, { 1, 2, 3, 0 },
    { 3, 2, 1, 0 } };

  /* `out` is also an input, as it is in use. */
  if (kernel == 0)
    set->over (out + start, out + start, above + start, count, out + start);
  else if (kernel == 1)
    set->fade (out + start, out + start, count * 37 + start, count);
  else
    set->reorder (out + start, (const guint8 *) above + start, orders[count % 4],
        start % 2 ? CX_ALPHA_MASK : 0, count);
}

static void
compare (const CxOsdKernels *set, guint kernel, gint start, gint count)
{
  const gsize size = MIN (start + count + LONGEST, PAIRS) * sizeof (guint32);

  memcpy (expected, below, size);
  memcpy (actual, below, size);
  run_kernel (&cx_osd_kernels_portable, kernel, expected, start, count);
  run_kernel (set, kernel, actual, start, count);
  g_assert_cmpmem (actual, size, expected, size);
}

static void
test_vector (gconstpointer set)
{
  for (guint kernel = 0; kernel < 3; kernel++) {
    compare (set, kernel, 0, PAIRS);
    for (gint start = 2000; start < 2004; start++) {
      for (gint count = 0; count <= LONGEST; count++)
        compare (set, kernel, start, count);
    }
  }
  for (gint start = 0; start < 256; start++)
    compare (set, 1, start, PAIRS - 256);
}

int
main (int argc, char **argv)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  test_init (&argc, &argv);
  for (guint32 i = 0; i < PAIRS; i++) {
    below[i] = i >> 8 << 24 | g_rand_int (random) >> 8;
    above[i] = i << 24 | g_rand_int (random) >> 8;
  }

  g_test_add_func ("/kernels/portable", test_portable);
  for (const CxOsdKernels *const *set = cx_osd_list_kernels (); set[1] != NULL; set++) {
    g_autofree gchar *path = g_strconcat ("/kernels/", (*set)->name, NULL);

    g_test_add_data_func (path, *set, test_vector);
  }
  return g_test_run ();
}
