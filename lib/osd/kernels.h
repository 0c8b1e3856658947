/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inner loops of composition, on rows of colours. Every set gives the same bytes. `out` may be
 * one of the inputs. */
#pragma once

#include "osd/colour.h"

#if defined(__x86_64__) || defined(__i386__)
#define CX_OSD_X86 1
#endif

/* Which byte of a pixel in memory holds each channel. */
typedef struct {
  guint8 red;
  guint8 green;
  guint8 blue;
  guint8 alpha;
} CxByteOrder;

typedef struct {
  const gchar *name;
  /* `upcoming` is as many words that the caller is about to use, to be fetched meanwhile. */
  void (*over) (guint32 *out, const guint32 *below, const guint32 *above, gint count,
      const guint32 *upcoming);
  void (*fade) (guint32 *out, const guint32 *in, guint8 alpha, gint count);
  /* From pixels of four bytes; `set` is ORed into each. */
  void (*reorder) (guint32 *out, const guint8 *in, CxByteOrder order, guint32 set, gint count);
} CxOsdKernels;

extern const CxOsdKernels cx_osd_kernels_portable;
#ifdef CX_OSD_X86
extern const CxOsdKernels cx_osd_kernels_sse2;
extern const CxOsdKernels cx_osd_kernels_ssse3;
extern const CxOsdKernels cx_osd_kernels_avx2;
extern const CxOsdKernels cx_osd_kernels_avx512bw;
#endif

/* The sets that this processor can run, fastest first, ended by NULL. */
const CxOsdKernels *const *cx_osd_list_kernels (void);
