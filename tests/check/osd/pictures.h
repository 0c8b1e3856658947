/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random pictures in the library's formats, and what they should look like, worked out in floating
 * point with none of the library's code. Colours are 0xAARRGGBB with straight alpha. */
#pragma once

#include <cx2341x/osd.h>

#define SCREEN_WIDTH 720
#define SCREEN_MAX_HEIGHT 576
#define SCREEN_PIXELS (SCREEN_WIDTH * SCREEN_MAX_HEIGHT)
#define PIXEL_FORMAT_COUNT (CX2341X_PIXELS_INDEXED2 + 1)

typedef struct {
  Cx2341xImage image;
  guint8 *pixels; /* the image's */
  guint32 palette[256];
  guint8 alphas[2];
  Cx2341xLayout layout;
} Picture;

/* Noise, with padded rows and a random palette, at the top left of the screen. */
Picture *picture_new (GRand *random, Cx2341xPixelFormat format, gint width, gint height);
/* BGRA of one colour. */
Picture *picture_new_solid (guint32 colour, gint width, gint height);
void picture_free (Picture *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Picture, picture_free)

/* Gives a random rectangle new noise. */
void picture_scribble (Picture *self, GRand *random);
/* For BGRA pictures. */
void picture_fill (Picture *self, gint x, gint y, gint width, gint height, guint32 colour);

/* The largest screen with the pictures on it, the first lowest. Free it with g_free(). */
guint32 *pictures_compose (Picture *const *pictures, guint count);

guint32 colour_over (guint32 below, guint32 above);
/* The largest difference in alpha, or in a channel multiplied by its alpha. */
gdouble colour_distance (guint32 a, guint32 b);
/* A channel of `bits` bits at `shift` in a pixel, as 8 bits. */
guint32 widen_channel (guint32 pixel, guint shift, guint bits);
