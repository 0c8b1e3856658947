/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/kernels.h"

static void
over (guint32 *out, const guint32 *below, const guint32 *above, gint count,
    G_GNUC_UNUSED const guint32 *upcoming)
{
  for (gint i = 0; i < count; i++)
    out[i] = cx_colour_over (below[i], above[i]);
}

static void
fade (guint32 *out, const guint32 *in, guint8 alpha, gint count)
{
  for (gint i = 0; i < count; i++)
    out[i] = cx_colour_fade (in[i], alpha);
}

static void
reorder (guint32 *out, const guint8 *in, CxByteOrder order, guint32 set, gint count)
{
  for (gint i = 0; i < count; i++, in += 4)
    out[i] = cx_colour (in[order.alpha], in[order.red], in[order.green], in[order.blue]) | set;
}

const CxOsdKernels cx_osd_kernels_portable = { "portable", over, fade, reorder };

const CxOsdKernels *const *
cx_osd_list_kernels (void)
{
#ifdef CX_OSD_X86
  static const CxOsdKernels *const sets[] = { &cx_osd_kernels_avx512bw, &cx_osd_kernels_avx2,
    &cx_osd_kernels_ssse3, &cx_osd_kernels_sse2, &cx_osd_kernels_portable, NULL };

  if (__builtin_cpu_supports ("avx512bw"))
    return sets;
  if (__builtin_cpu_supports ("avx2"))
    return sets + 1;
  if (__builtin_cpu_supports ("ssse3"))
    return sets + 2;
  return __builtin_cpu_supports ("sse2") ? sets + 3 : sets + 4;
#else
  static const CxOsdKernels *const sets[] = { &cx_osd_kernels_portable, NULL };

  return sets;
#endif
}
