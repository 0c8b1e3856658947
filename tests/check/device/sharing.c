/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device strings, and one card shared by all who name it. */
#include "../osd/tv.h"
#include "device/device-private.h"
#include "device/device-string.h"

#include <string.h>

#define HANGING_CARD "speed=2,fault=firmware-hang@0.5"
#define VIDEO_HEIGHT 480
#define LUMA_SIZE (SCREEN_WIDTH * VIDEO_HEIGHT)
#define GREY 128
#define UNFINISHED 235

static Cx2341xDevice *
open_device (const gchar *name)
{
  g_autoptr (GError) error = NULL;
  Cx2341xDevice *device = cx2341x_device_open (name, 0, &error);

  g_assert_no_error (error);
  return device;
}

static void
assert_refused (const gchar *name, Cx2341xError code, const gchar *part)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, 0, &error);

  if (device != NULL)
    g_assert_null (cx2341x_device_get_info (device, &error));
  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, part);
}

static void
test_strings (void)
{
  guint id = 0;
  g_autoptr (GHashTable) options =
      cx_device_string_parse ("virtual:input=a\\,b=c\\\\,id=7, Loop=0,,output=d\\e", &id, NULL);

  g_assert_cmpuint (id, ==, 7);
  g_assert_cmpuint (g_hash_table_size (options), ==, 3);
  g_assert_cmpstr (g_hash_table_lookup (options, "input"), ==, "a,b=c\\");
  g_assert_cmpstr (g_hash_table_lookup (options, "loop"), ==, "0");
  g_assert_cmpstr (g_hash_table_lookup (options, "output"), ==, "d\\e");
}

static void
test_bad_strings (void)
{
  assert_refused ("virtual:input", CX2341X_ERROR_INVALID, "key=value");
  assert_refused ("virtual:id=-1", CX2341X_ERROR_INVALID, "whole number");
  assert_refused ("virtual:loop=0,loop=1", CX2341X_ERROR_INVALID, "twice");
  assert_refused ("virtual:colour=red", CX2341X_ERROR_INVALID, "colour");
  assert_refused ("virtual:speed=fast", CX2341X_ERROR_INVALID, "fast");
  assert_refused ("virtual:board=pvr999", CX2341X_ERROR_INVALID, "pvr350");
  assert_refused ("virtually", CX2341X_ERROR_INVALID, "virtual");
}

static void
test_missing_module (void)
{
  g_autofree gchar *folder = g_strdup (g_getenv ("CX2341X_MODULE_PATH"));

  g_setenv ("CX2341X_MODULE_PATH", "nowhere", TRUE);
  assert_refused ("virtual", CX2341X_ERROR_NOT_FOUND, "CX2341X_MODULE_PATH");
  g_setenv ("CX2341X_MODULE_PATH", folder, TRUE);
}

static void
test_options_add_up (void)
{
  g_autoptr (Cx2341xDevice) first = open_device ("virtual:board=pvr250");
  g_autoptr (Cx2341xDevice) second = open_device ("virtual:id=0,speed=max,board=pvr250");
  g_autoptr (Cx2341xDevice) other = open_device ("virtual:id=1");
  const Cx2341xCardInfo *info = cx2341x_device_get_info (first, NULL);

  g_assert_true (first == second);
  g_assert_true (first != other);
  test_assert_contains (info->name, "PVR-250");
  g_assert_true (info->capabilities & CX2341X_CAN_WAIT);
  g_assert_cmphex (info->encoder_version, ==, 0x02060039);
  test_assert_contains (cx2341x_device_get_info (other, NULL)->name, "PVR-350");
  assert_refused ("virtual:board=pvr150", CX2341X_ERROR_INVALID, "board=pvr250");
}

static void
test_units (void)
{
  g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr150");
  g_autoptr (GError) busy = NULL;
  g_autoptr (GError) lacking = NULL;

  g_assert_nonnull (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, NULL));
  g_assert_null (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, &busy));
  g_assert_error (busy, CX2341X_ERROR, CX2341X_ERROR_BUSY);
  cx_device_release (device, CX_UNIT_MPEG_CAPTURE);
  g_assert_nonnull (cx_device_claim (device, CX_UNIT_MPEG_CAPTURE, NULL));
  cx_device_release (device, CX_UNIT_MPEG_CAPTURE);

  g_assert_null (cx_device_claim (device, CX_UNIT_OSD, &lacking));
  g_assert_error (lacking, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED);
  test_assert_contains (lacking->message, "PVR-350");
}

static void
note_hue (const Cx2341xEvent *event, gpointer user_data)
{
  if (event->type == CX2341X_EVENT_CONTROL && event->control == CX2341X_CONTROL_HUE)
    *(gint *) user_data = event->value;
}

static void
test_controls (void)
{
  g_autoptr (Cx2341xDevice) device = open_device ("virtual");
  g_autoptr (GError) error = NULL;
  gint heard = 0;
  gint value = 0;

  cx2341x_device_add_listener (device, note_hue, &heard);
  g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, -20, NULL));
  g_assert_false (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, 128, &error));
  test_assert_contains (error->message, "-128 to 127");
  g_assert_true (cx2341x_device_get_control (device, CX2341X_CONTROL_HUE, &value, NULL));
  g_assert_cmpint (value, ==, -20);
  cx2341x_device_remove_listener (device, note_hue, &heard);
  g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_HUE, 5, NULL));
  g_assert_cmpint (heard, ==, -20);
}

static gpointer
use_and_drop (G_GNUC_UNUSED gpointer user_data)
{
  for (gint round = 0; round < 5; round++) {
    g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr250");

    g_assert_true (cx2341x_device_set_control (device, CX2341X_CONTROL_BRIGHTNESS, round, NULL));
  }
  return NULL;
}

static void
test_open_while_closing (void)
{
  GThread *threads[4];

  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("user", use_and_drop, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);

  /* Only a card that has closed can come back as another board. */
  g_autoptr (Cx2341xDevice) device = open_device ("virtual:board=pvr150");

  test_assert_contains (cx2341x_device_get_info (device, NULL)->name, "PVR-150");
}

/* A card with an overlay, whose firmware is going to hang. */
typedef struct {
  Tv *tv;
  Picture *picture;
  Cx2341xRegion *region;
  gint warnings; /* relaxed, or ThreadSanitizer would take the test for the library's lock */
} Hang;

static void
count_warning (const Cx2341xEvent *event, gpointer user_data)
{
  if (event->type == CX2341X_EVENT_WARNING)
    __atomic_fetch_add (&((Hang *) user_data)->warnings, 1, __ATOMIC_RELAXED);
}

static gboolean
is_reloaded (const Hang *hang, gint64 since)
{
  g_assert_cmpint (g_get_monotonic_time () - since, <, TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND);
  return __atomic_load_n (&hang->warnings, __ATOMIC_RELAXED) > 0;
}

static void
hang_begin (Hang *hang)
{
  *hang = (Hang){ .tv = tv_new (HANGING_CARD), .picture = picture_new_solid (0x80FF0000, 64, 64) };
  cx2341x_device_add_listener (hang->tv->device, count_warning, hang);
  hang->region = tv_add_region (hang->tv, hang->picture);
  tv_flush (hang->tv);
}

static void
repaint (Hang *hang, guint32 colour)
{
  picture_fill (hang->picture, 0, 0, 64, 32, 0x80000000 | colour);
  g_assert_true (cx2341x_region_set_image (hang->region, &hang->picture->image, NULL));
  tv_flush (hang->tv);
}

/* The TV shows the last overlay over grey video. */
static void
hang_end (Hang *hang)
{
  memset (hang->tv->video.planes[0], GREY, LUMA_SIZE);
  tv_expect_pictures (hang->tv, &hang->picture, 1, 0);
  cx2341x_device_remove_listener (hang->tv->device, count_warning, hang);
  g_assert_cmpint (hang->warnings, ==, 1);
  cx2341x_region_free (hang->region);
  picture_free (hang->picture);
}

static gpointer
animate_overlay (gpointer hang)
{
  const gint64 start = g_get_monotonic_time ();

  for (guint8 blue = 0; !is_reloaded (hang, start); blue++)
    repaint (hang, blue);
  return NULL;
}

static void
show_flat_frame (Cx2341xPlayback *playback, guint8 level)
{
  guint8 luma[SCREEN_WIDTH];
  guint8 chroma[SCREEN_WIDTH];
  const Cx2341xFrame frame = {
    .picture = { CX2341X_PICTURE_SEMI_PLANAR, SCREEN_WIDTH, VIDEO_HEIGHT, { luma, chroma }, { 0 } },
    .pixel_aspect = 8 / 9.0,
  };
  g_autoptr (GError) error = NULL;

  memset (luma, level, sizeof luma);
  memset (chroma, GREY, sizeof chroma);
  cx2341x_playback_show_frame (playback, &frame, NULL, &error);
  g_assert_no_error (error);
}

static void
test_reload_while_updating (void)
{
  const gint64 start = g_get_monotonic_time ();
  Hang hang;

  hang_begin (&hang);

  g_autoptr (Tv) tv = hang.tv;
  GThread *animator = g_thread_new ("overlay", animate_overlay, &hang);

  tv->playback = cx2341x_playback_open (tv->device, NULL, NULL, NULL);
  for (guint8 level = 0; !is_reloaded (&hang, start); level++)
    show_flat_frame (tv->playback, level);
  g_thread_join (animator);
  show_flat_frame (tv->playback, GREY);
  g_assert_true (cx2341x_playback_drain_frames (tv->playback, NULL));
  hang_end (&hang);
}

static void
assert_finished (const Cx2341xTvFrame *frame, G_GNUC_UNUSED gpointer user_data)
{
  g_assert_cmpint (frame->planes[0][LUMA_SIZE / 2 + SCREEN_WIDTH / 2], !=, UNFINISHED);
}

static void
draw_raw (CxBackend *backend, CxYuvBuffer *buffer, guint8 level)
{
  backend->ops->decoder.get_yuv_buffer (backend, buffer);
  memset (buffer->luma, level, LUMA_SIZE);
  memset (buffer->chroma, GREY, LUMA_SIZE / 2);
}

static void
show_raw (CxBackend *backend)
{
  static const Cx2341xArea all = { 0, 0, SCREEN_WIDTH, VIDEO_HEIGHT };
  const CxYuvGeometry geometry = { all.width, all.height, CX_FIELDS_PROGRESSIVE, all, all };
  CxField field = { 0 };

  g_assert_true (backend->ops->decoder.show_yuv (backend, &geometry, NULL));
  for (gint i = 0; i < 6; i++)
    backend->ops->wait_field (backend, &field, NULL);
}

/* The whole reload falls between the start and the end of a frame's drawing. */
static void
test_reload_while_drawing (void)
{
  const gint64 start = g_get_monotonic_time ();
  CxYuvBuffer buffer;
  Hang hang;

  hang_begin (&hang);

  g_autoptr (Tv) tv = hang.tv;
  CxBackend *backend = cx_device_claim (tv->device, CX_UNIT_DECODER, NULL);

  g_assert_true (cx2341x_device_watch_tv (tv->device, assert_finished, NULL, NULL));
  g_assert_true (backend->ops->decoder.open (backend, CX_SOURCE_YUV, NULL));
  g_assert_true (backend->ops->decoder.start (backend, NULL));
  draw_raw (backend, &buffer, 16);
  show_raw (backend);
  draw_raw (backend, &buffer, UNFINISHED);
  while (!is_reloaded (&hang, start))
    g_usleep (20 * G_TIME_SPAN_MILLISECOND);
  memset (buffer.luma, GREY, LUMA_SIZE);
  repaint (&hang, 0xFF);
  show_raw (backend);
  cx2341x_device_unwatch_tv (tv->device);
  hang_end (&hang);
  backend->ops->decoder.close (backend, TRUE);
  cx_device_release (tv->device, CX_UNIT_DECODER);
}

/* Told to ignore other libraries, ThreadSanitizer overlooks our own memcpy() too, and with it every
 * access to pixels. So these cases get a process without that option. */
static void
run_with_copies_watched (gconstpointer test)
{
  if (g_test_subprocess ()) {
    ((GTestFunc) test) ();
    return;
  }
  g_unsetenv ("TSAN_OPTIONS");
  g_test_trap_subprocess (NULL, 0, G_TEST_SUBPROCESS_INHERIT_STDERR);
  g_test_trap_assert_passed ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/device/strings", test_strings);
  g_test_add_func ("/device/bad-strings", test_bad_strings);
  g_test_add_func ("/device/missing-module", test_missing_module);
  g_test_add_func ("/device/options-add-up", test_options_add_up);
  g_test_add_func ("/device/units", test_units);
  g_test_add_func ("/device/controls", test_controls);
  g_test_add_func ("/device/open-while-closing", test_open_while_closing);
  g_test_add_data_func (
      "/device/reload/while-updating", test_reload_while_updating, run_with_copies_watched);
  g_test_add_data_func (
      "/device/reload/while-drawing", test_reload_while_drawing, run_with_copies_watched);
  return g_test_run ();
}
