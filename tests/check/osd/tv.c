/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tv.h"

#include "chip/commands.h"

#include <math.h>
#include <string.h>

/* Of the colour conversion, the product of two alphas and the mix. */
#define ROUNDING 1.6

Tv *
tv_new (const gchar *options)
{
  g_autofree gchar *name =
      g_strconcat ("virtual:stats=" TV_STATS ",trace=" TV_TRACE ",", options, NULL);
  g_autoptr (GError) error = NULL;
  Tv *self = g_new0 (Tv, 1);

  self->device = cx2341x_device_open (name, CX2341X_CAN_OSD, &error);
  g_assert_no_error (error);
  memset (self->video.planes, 128, sizeof self->video.planes);
  memset (self->video.planes[0], 16, SCREEN_PIXELS);
  return self;
}

Tv *
tv_new_with_video (const gchar *options)
{
  static guint8 luma[480][SCREEN_WIDTH];
  static guint8 chroma[SCREEN_WIDTH];
  const Cx2341xFrame frame = {
    .picture = { CX2341X_PICTURE_SEMI_PLANAR, SCREEN_WIDTH, 480, { luma[0], chroma },
        { SCREEN_WIDTH, 0 } },
    .pixel_aspect = 1,
    .rate = 30000 / 1001.0,
  };
  g_autoptr (GError) error = NULL;
  Tv *self = tv_new (options);

  for (gint x = 0; x < SCREEN_WIDTH; x++) {
    for (gint y = 0; y < 480; y++)
      luma[y][x] = 70 + (x / 16 + y / 16) % 7 * 20;
    chroma[x] = x % 2 ? 150 : 100;
  }
  self->playback =
      cx2341x_playback_open (self->device, &(Cx2341xPlaybackCallbacks){ 0 }, NULL, &error);
  if (self->playback != NULL &&
      cx2341x_playback_set_window (self->playback, &(Cx2341xArea){ 0 }, FALSE, &error) &&
      cx2341x_playback_show_frame (self->playback, &frame, NULL, &error))
    cx2341x_playback_drain_frames (self->playback, &error);
  g_assert_no_error (error);
  tv_look (self);
  self->video = self->seen;
  g_assert_cmpmem (self->video.planes[0], sizeof luma, luma, sizeof luma);
  return self;
}

void
tv_free (Tv *self)
{
  if (self->playback != NULL)
    cx2341x_playback_close (self->playback, TRUE);
  cx2341x_device_unref (self->device);
  g_free (self);
  g_assert_cmpint (test_read_stat (TV_STATS, "violations"), ==, 0);
}

void
tv_flush (Tv *self)
{
  g_autoptr (GError) error = NULL;

  cx2341x_osd_flush (self->device, NULL, &error);
  g_assert_no_error (error);
}

void
tv_set (Tv *self, Cx2341xOsdSetting setting, gint value)
{
  g_assert_true (cx2341x_osd_set (self->device, setting, value, NULL));
}

typedef struct {
  TvPicture *picture;
  GMutex lock;
  GCond changed;
  guint frames;
} Look;

/* The first frame may have begun before the look did. */
static void
take_second_frame (const Cx2341xTvFrame *frame, gpointer data)
{
  Look *look = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&look->lock);

  if (++look->frames != 2)
    return;
  look->picture->height = frame->height;
  for (guint i = 0; i < 3; i++)
    memcpy (look->picture->planes[i], frame->planes[i], (gsize) frame->width * frame->height);
  g_cond_signal (&look->changed);
}

void
tv_look (Tv *self)
{
  const gint64 deadline = g_get_monotonic_time () + TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND;
  Look look = { .picture = &self->seen };

  g_mutex_init (&look.lock);
  g_cond_init (&look.changed);
  tv_flush (self);
  g_assert_true (cx2341x_device_watch_tv (self->device, take_second_frame, &look, NULL));
  g_mutex_lock (&look.lock);
  while (look.frames < 2)
    g_assert_true (g_cond_wait_until (&look.changed, &look.lock, deadline));
  g_mutex_unlock (&look.lock);
  cx2341x_device_unwatch_tv (self->device);
  g_cond_clear (&look.changed);
  g_mutex_clear (&look.lock);
}

/* BT.601, in studio range. */
static gdouble
get_component (guint32 colour, guint component)
{
  static const gdouble matrix[3][4] = { { 65.481, 128.553, 24.966, 16 },
    { -37.797, -74.203, 112, 128 }, { 112, -93.786, -18.214, 128 } };
  const gdouble *row = matrix[component];

  return (row[0] * (colour >> 16 & 255) + row[1] * (colour >> 8 & 255) + row[2] * (colour & 255)) /
      255 +
      row[3];
}

static gdouble
mix_pixel (guint32 colour, gdouble video, guint component, const TvMix *mix)
{
  const gdouble local = mix->one_bit_alpha ? colour >> 31 : (colour >> 24) / 255.0;

  if (local == 0)
    return video;
  return video +
      (get_component (colour, component) - video) * local * (255 - mix->global_clearness) / 255;
}

static gdouble
predict (const guint32 *plane, gint i, gint end, gdouble video, guint component, const TvMix *mix)
{
  const gdouble middle = mix_pixel (plane[i], video, component, mix);

  if (!mix->flicker_filter)
    return middle;
  return (mix_pixel (i >= SCREEN_WIDTH ? plane[i - SCREEN_WIDTH] : 0, video, component, mix) +
             mix_pixel (
                 i + SCREEN_WIDTH < end ? plane[i + SCREEN_WIDTH] : 0, video, component, mix) +
             2 * middle) /
      4;
}

gchar *
tv_compare (const Tv *self, const Cx2341xTvFrame *frame, const guint32 *plane, const TvMix *mix)
{
  const gint end = frame->width * frame->height;

  for (guint component = 0; component < 3; component++) {
    for (gint i = 0; i < end; i++) {
      const gint alpha = plane[i] >> 24;
      const guint8 video = self->video.planes[component][i];
      const guint8 shown = frame->planes[component][i];
      /* Where nothing is drawn, the video is not touched at all. */
      const gboolean clear = alpha == 0 && !mix->flicker_filter;

      if (clear ? shown == video : mix->one_bit_alpha && ABS (alpha - 128) <= 3)
        continue;

      const gdouble expected = predict (plane, i, end, video, component, mix);

      if (clear || fabs (shown - expected) > ROUNDING + mix->tolerance) {
        return g_strdup_printf ("component %u of (%d, %d) is %u, but %08x over %u gives %.1f",
            component, i % SCREEN_WIDTH, i / SCREEN_WIDTH, shown, plane[i], video, expected);
      }
    }
  }
  return NULL;
}

void
tv_expect (Tv *self, const guint32 *plane, const TvMix *mix)
{
  tv_look (self);

  const Cx2341xTvFrame frame = { SCREEN_WIDTH, self->seen.height,
    { self->seen.planes[0], self->seen.planes[1], self->seen.planes[2] }, FALSE };
  g_autofree gchar *difference = tv_compare (self, &frame, plane, mix);

  g_assert_cmpstr (difference, ==, NULL);
}

void
tv_expect_pictures (Tv *self, Picture *const *pictures, guint count, gdouble tolerance)
{
  g_autofree guint32 *plane = pictures_compose (pictures, count);

  tv_expect (self, plane, &(TvMix){ .tolerance = tolerance });
}

guint32
tv_get_parameter (guint command, guint index)
{
  g_autofree gchar *trace = test_read_text (TV_TRACE);
  g_autofree gchar *name = g_strdup_printf (" command 0x%02x ", command);
  const gchar *word = g_strrstr (trace, name);

  g_assert_nonnull (word);
  word += strlen (name);
  for (guint i = 0; i <= index; i++)
    word = strchr (word + 1, ' ');
  return g_ascii_strtoull (word, NULL, 16);
}

FirmwareFormat
tv_get_format (void)
{
  return tv_get_parameter (CX_OSD_SET_PIXEL_FORMAT, 0);
}

void
tv_update_region (Tv *self, Cx2341xRegion *region, const Picture *picture)
{
  g_autoptr (GError) error = NULL;

  cx2341x_osd_begin (self->device);
  cx2341x_region_set_palette (region, picture->palette, G_N_ELEMENTS (picture->palette));
  cx2341x_region_set_alphas (region, picture->alphas[0], picture->alphas[1]);
  cx2341x_region_set_layout (region, &picture->layout);
  cx2341x_region_set_image (region, &picture->image, &error);
  cx2341x_osd_end (self->device);
  g_assert_no_error (error);
}

Cx2341xRegion *
tv_add_region (Tv *self, const Picture *picture)
{
  g_autoptr (GError) error = NULL;
  Cx2341xRegion *region = cx2341x_region_new (self->device, &error);

  g_assert_no_error (error);
  tv_update_region (self, region, picture);
  return region;
}

gint64
tv_count_bytes (
    void (*run) (Tv *tv, gint steps, gconstpointer data), gint steps, gconstpointer data)
{
  gint64 bytes[2];

  for (gint pass = 0; pass < 2; pass++) {
    Tv *tv = tv_new (TV_QUICK);

    run (tv, pass * steps, data);
    tv_free (tv);
    bytes[pass] = test_read_stat (TV_STATS, "osd-bytes");
  }
  return bytes[1] - bytes[0];
}
