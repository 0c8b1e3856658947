/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "pictures.h"

#include <math.h>
#include <string.h>

/* The channels of formats with whole bytes, in the order of memory. */
static const gchar *const byte_orders[] = { "BGRA", "RGBA", "ARGB", "ABGR", "BGRX", "RGBX", "XRGB",
  "XBGR", "RGB", "BGR" };

static gint
get_bits (Cx2341xPixelFormat format)
{
  if (format < G_N_ELEMENTS (byte_orders))
    return 8 * strlen (byte_orders[format]);
  return format < CX2341X_PIXELS_INDEXED8 ? 16 : 8 >> (format - CX2341X_PIXELS_INDEXED8);
}

static Picture *
allocate (Cx2341xPixelFormat format, gint width, gint height)
{
  Picture *self = g_new0 (Picture, 1);
  const gint stride = (width * get_bits (format) + 31) / 32 * 4 + 8;

  self->pixels = g_malloc0_n (height, stride);
  self->image = (Cx2341xImage){ format, width, height, self->pixels, stride, FALSE };
  self->alphas[1] = self->layout.alpha = 255;
  return self;
}

Picture *
picture_new (GRand *random, Cx2341xPixelFormat format, gint width, gint height)
{
  Picture *self = allocate (format, width, height);

  for (gint i = 0; i < height * self->image.stride; i++)
    self->pixels[i] = g_rand_int (random);
  for (guint i = 0; i < G_N_ELEMENTS (self->palette); i++)
    self->palette[i] = g_rand_int (random);
  return self;
}

Picture *
picture_new_solid (guint32 colour, gint width, gint height)
{
  Picture *self = allocate (CX2341X_PIXELS_BGRA, width, height);

  picture_fill (self, 0, 0, width, height, colour);
  return self;
}

void
picture_free (Picture *self)
{
  g_free (self->pixels);
  g_free (self);
}

void
picture_scribble (Picture *self, GRand *random)
{
  const gint left = g_rand_int_range (random, 0, self->image.stride);
  const gint right = g_rand_int_range (random, left, self->image.stride);
  const gint top = g_rand_int_range (random, 0, self->image.height);
  const gint bottom = g_rand_int_range (random, top, self->image.height);

  for (gint y = top; y <= bottom; y++) {
    for (gint x = left; x <= right; x++)
      self->pixels[y * self->image.stride + x] = g_rand_int (random);
  }
}

void
picture_fill (Picture *self, gint x, gint y, gint width, gint height, guint32 colour)
{
  for (gint row = y; row < y + height; row++) {
    guint32 *pixels = (guint32 *) (self->pixels + row * self->image.stride);

    for (gint column = x; column < x + width; column++)
      pixels[column] = GUINT32_TO_LE (colour);
  }
}

guint32
widen_channel (guint32 pixel, guint shift, guint bits)
{
  const guint32 top = (pixel >> shift << (8 - bits)) & 255;

  return top | top >> bits;
}

static guint32
read_bytes (const guint8 *pixel, const gchar *order)
{
  const gchar *alpha = strchr (order, 'A');
  guint32 colour = alpha != NULL ? pixel[alpha - order] : 255;

  for (const gchar *channel = "RGB"; *channel != '\0'; channel++)
    colour = colour << 8 | pixel[strchr (order, *channel) - order];
  return colour;
}

static guint32
read_word (const Picture *self, guint16 word)
{
  const Cx2341xPixelFormat format = self->image.format;
  const guint green = format == CX2341X_PIXELS_RGB565 ? 6 : 5;
  const guint32 alpha = format == CX2341X_PIXELS_ARGB1555 ? self->alphas[word >> 15] : 255;

  return alpha << 24 | widen_channel (word, 5 + green, 5) << 16 |
      widen_channel (word, 5, green) << 8 | widen_channel (word, 0, 5);
}

static guint32
read_colour (const Picture *self, gint x, gint y)
{
  const gint bits = get_bits (self->image.format);
  const guint8 *pixel = self->pixels + y * self->image.stride + x * bits / 8;

  if (bits > 16)
    return read_bytes (pixel, byte_orders[self->image.format]);
  if (bits == 16)
    return read_word (self, *(const guint16 *) pixel);
  return self->palette[(guint8) (*pixel << x * bits % 8) >> (8 - bits)];
}

static guint32
get_colour (const Picture *self, gint x, gint y)
{
  const guint32 stored = read_colour (self, x, y);
  const gdouble alpha = stored >> 24;
  const gdouble scale = self->image.premultiplied && alpha > 0 ? 255 / alpha : 1;
  guint32 colour = lround (alpha * self->layout.alpha / 255);

  for (gint shift = 16; shift >= 0; shift -= 8)
    colour = colour << 8 | lround (MIN ((stored >> shift & 255) * scale, 255));
  return colour;
}

guint32
colour_over (guint32 below, guint32 above)
{
  const gdouble upper = (above >> 24) / 255.0;
  const gdouble lower = (below >> 24) / 255.0 * (1 - upper);
  guint32 colour = lround ((upper + lower) * 255);

  if (colour == 0)
    return 0;
  for (gint shift = 16; shift >= 0; shift -= 8) {
    const gdouble sum = (above >> shift & 255) * upper + (below >> shift & 255) * lower;

    colour = colour << 8 | lround (sum / (upper + lower));
  }
  return colour;
}

gdouble
colour_distance (guint32 a, guint32 b)
{
  const gdouble first = a >> 24;
  const gdouble second = b >> 24;
  gdouble distance = fabs (first - second);

  for (guint shift = 0; shift < 24; shift += 8) {
    const gdouble difference = (a >> shift & 255) * first - (b >> shift & 255) * second;

    distance = MAX (distance, fabs (difference) / 255);
  }
  return distance;
}

static gboolean
is_shown (gint64 offset, gint limit, gint64 place, gint size)
{
  return offset >= 0 && (limit == 0 || offset < limit) && place >= 0 && place < size;
}

static void
draw (guint32 *screen, const Picture *picture)
{
  const Cx2341xLayout *at = &picture->layout;

  for (gint y = 0; y < picture->image.height; y++) {
    const gint64 down = (gint64) y - at->pan_y;

    if (!is_shown (down, at->height, at->y + down, SCREEN_MAX_HEIGHT))
      continue;
    for (gint x = 0; x < picture->image.width; x++) {
      const gint64 across = (gint64) x - at->pan_x;
      const gint64 place = (at->y + down) * SCREEN_WIDTH + at->x + across;

      if (is_shown (across, at->width, at->x + across, SCREEN_WIDTH))
        screen[place] = colour_over (screen[place], get_colour (picture, x, y));
    }
  }
}

guint32 *
pictures_compose (Picture *const *pictures, guint count)
{
  guint32 *screen = g_new0 (guint32, SCREEN_PIXELS);

  for (guint i = 0; i < count; i++)
    draw (screen, pictures[i]);
  return screen;
}
