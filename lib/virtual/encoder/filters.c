/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/encoder/filters.h"

#define AUTOMATIC_SPATIAL 1
#define AUTOMATIC_TEMPORAL 2
#define MAX_SPATIAL 15
#define MAX_TEMPORAL 31
/* A vertical neighbour is in the same field. */
#define LINE 2

typedef struct {
  gint x;
  gint y;
} Step;

/* Each pass looks one step to either side. */
typedef struct {
  guint count;
  Step steps[4];
} Passes;

static const Passes spatial_types[] = {
  { 0 },
  { 1, { { 1, 0 } } },
  { 1, { { 0, LINE } } },
  { 2, { { 1, 0 }, { 0, LINE } } },
  { 4, { { 1, 0 }, { 0, LINE }, { 1, LINE }, { -1, LINE } } },
};

static const Passes median_types[] = {
  { 0 },
  { 1, { { 1, 0 } } },
  { 1, { { 0, LINE } } },
  { 2, { { 1, 0 }, { 0, LINE } } },
  { 2, { { 1, LINE }, { -1, LINE } } },
};

/* Filters `count` pixels of `row`, whose neighbours are `distance` bytes away. */
typedef void (*Kernel) (guint8 *restrict to, const guint8 *restrict row, gint distance, gint count,
    const guint32 *args);

static void
smooth (
    guint8 *restrict to, const guint8 *restrict row, gint distance, gint count, const guint32 *args)
{
  gint strength = (gint) args[0];

  for (gint x = 0; x < count; x++)
    to[x] =
        (row[x] * (48 - 2 * strength) + (row[x - distance] + row[x + distance]) * strength + 24) /
        48;
}

static void
take_median (
    guint8 *restrict to, const guint8 *restrict row, gint distance, gint count, const guint32 *args)
{
  for (gint x = 0; x < count; x++) {
    guint8 low = MIN (row[x - distance], row[x + distance]);
    guint8 high = MAX (row[x - distance], row[x + distance]);

    if (row[x] >= args[0] && row[x] <= args[1])
      to[x] = CLAMP (row[x], low, high);
  }
}

static void
run_passes (
    VcFilters *self, const VcPlane *plane, const Passes *passes, Kernel kernel, const guint32 *args)
{
  for (const Step *step = passes->steps; step < passes->steps + passes->count; step++) {
    gint margin = ABS (step->x);
    guint8 *copy;

    if (!self->scratch.planes[0])
      vc_picture_init (&self->scratch);
    copy = memcpy (self->scratch.planes[0], plane->data, (gsize) plane->stride * plane->height);
    for (gint y = step->y; y < plane->height - step->y; y++)
      kernel (vc_plane_row (plane, y) + margin, copy + y * plane->stride + margin,
          step->y * plane->stride + step->x, plane->width - 2 * margin, args);
  }
}

/* Small differences are taken for noise and large ones for motion. The fixed count and the narrow
 * types let the compiler use vector instructions. */
static inline void
steady_block (guint8 *restrict now, guint8 *restrict before, gint16 limit, gint16 weight)
{
  for (gint x = 0; x < VC_ROW_BLOCK; x++) {
    gint16 difference = before[x] - now[x];
    gint16 noise = ABS (difference) <= limit ? difference : 0;

    now[x] += (gint16) (noise * weight) / 32;
    before[x] = now[x];
  }
}

static void
steady (const VcPlane *plane, const VcPlane *previous, gint strength)
{
  for (gint y = 0; y < plane->height; y++) {
    guint8 *now = vc_plane_row (plane, y);
    guint8 *before = vc_plane_row (previous, y);

    for (gint x = 0; x < plane->width; x += VC_ROW_BLOCK)
      steady_block (now + x, before + x, strength, 8 + strength / 2);
  }
}

static void
filter_in_time (VcFilters *self, const VcBoardPicture *picture, gint strength)
{
  if (strength == 0) {
    self->previous.width = 0;
  } else if (self->previous.width == 0) {
    if (!self->previous.planes[0])
      vc_picture_init (&self->previous);
    self->previous.width = picture->width;
    self->previous.height = picture->height;
    vc_picture_copy (&self->previous, picture);
  } else {
    for (guint index = 0; index < 3; index++) {
      VcPlane plane = vc_picture_get_plane (picture, index);
      VcPlane previous = vc_picture_get_plane (&self->previous, index);

      steady (&plane, &previous, strength);
    }
  }
}

/* The mean difference between neighbours along the middle line. */
static guint
measure_roughness (const VcBoardPicture *picture)
{
  VcPlane luma = vc_picture_get_plane (picture, 0);
  const guint8 *row = vc_plane_row (&luma, luma.height / 2);
  guint sum = 0;

  for (gint x = 1; x < luma.width; x++)
    sum += ABS (row[x] - row[x - 1]);
  return sum / luma.width;
}

void
vc_filters_apply (VcFilters *self, const VcParams *params, const VcBoardPicture *picture)
{
  guint roughness = params->automatic_filters ? measure_roughness (picture) : 0;
  guint32 spatial = params->automatic_filters & AUTOMATIC_SPATIAL ? MIN (2 + roughness, MAX_SPATIAL)
                                                                  : params->spatial_strength;
  guint32 temporal = params->automatic_filters & AUTOMATIC_TEMPORAL
      ? MIN (4 + 2 * roughness, MAX_TEMPORAL)
      : params->temporal_strength;

  for (guint index = 0; index < 3; index++) {
    VcPlane plane = vc_picture_get_plane (picture, index);

    run_passes (self, &plane, &median_types[params->median_type], take_median,
        params->median_levels[index > 0]);
    if (spatial > 0)
      run_passes (self, &plane, &spatial_types[params->spatial_type[index > 0]], smooth, &spatial);
  }
  filter_in_time (self, picture, (gint) temporal);
}

void
vc_filters_clear (VcFilters *self)
{
  vc_picture_clear (&self->previous);
  vc_picture_clear (&self->scratch);
}
