/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "screen.h"

#include <string.h>

enum {
  /* The card may be in the middle of one when it is asked. */
  FRAMES_PER_SHOT = 2,
};

typedef struct {
  guint frames;
  GAsyncQueue *shots;
} Camera;

void
screen_play_init_clip (Host *host)
{
  g_autoptr (GBytes) clip = vc_firmware_generate (CX_INIT_CLIP_FILE);

  HOST_CALL (host, CX_DEC_SET_DECODER_SOURCE, 0, 720, 480, 0xB9);
  HOST_CALL (host, CX_DEC_START_PLAYBACK, 0, 1);
  host_upload (host, host_read_slot (host, CX_MAILBOX_TRANSFER_SLOT, 1),
      g_bytes_get_data (clip, NULL), CX_INIT_CLIP_SIZE);
  HOST_CALL (host, CX_DEC_SCHED_DMA_FROM_HOST, 0, CX_INIT_CLIP_SIZE, 0);
  cx_bus_delay (host->bus, 100 * CX_MSEC);
  HOST_CALL (host, CX_DEC_STOP_PLAYBACK, 0, 0, 0, 1);
}

void
screen_wait_for_field (Host *host, guint parity)
{
  do
    g_assert_cmpuint (host_wait (host, CX_IRQ_VSYNC, 10 * CX_SECOND), !=, 0);
  while ((host_get (host, 0x28C0) & 1) != parity);
}

void
screen_set_norm (Host *host, gboolean is_50hz)
{
  host_write_i2c (
      host, is_50hz ? "44: 2d0f 3a13 6102 63cb8a092a" : "44: 2d0f 3a13 6115 631f7cf021");
  do
    screen_wait_for_field (host, 0);
  while (host_get (host, 0x28C0) >> 16 >= 100);
  HOST_CALL (host, CX_DEC_SET_STANDARD, is_50hz);
  HOST_CALL (host, CX_OSD_SET_FRAMEBUFFER_WINDOW, SCREEN_WIDTH, is_50hz ? 576 : 480, 0, 0);
}

Host *
screen_new (const gchar *options, gboolean is_50hz)
{
  Host *host = host_new (options);

  screen_play_init_clip (host);
  screen_set_norm (host, is_50hz);
  return host;
}

static void
take_frame (const CxTvFrame *frame, gpointer user_data)
{
  Camera *camera = user_data;
  Screenshot *shot;

  if (++camera->frames != FRAMES_PER_SHOT)
    return;
  shot = g_new0 (Screenshot, 1);
  shot->height = frame->height;
  shot->widescreen = frame->widescreen;
  for (gint plane = 0; plane < 3; plane++)
    memcpy (shot->planes[plane], frame->planes[plane], frame->width * frame->height);
  g_async_queue_push (camera->shots, shot);
}

Screenshot *
screen_shoot (Host *host)
{
  g_autoptr (GAsyncQueue) shots = g_async_queue_new ();
  Camera camera = { 0, shots };
  Screenshot *shot;

  cx2341x_virtual_module.watch_tv (host->bus, take_frame, &camera);
  for (guint waits = 0; !(shot = g_async_queue_try_pop (shots)); waits++) {
    g_assert_cmpuint (waits, <, 100);
    cx_bus_delay (host->bus, 20 * CX_MSEC);
  }
  cx2341x_virtual_module.watch_tv (host->bus, NULL, NULL);
  return shot;
}

guint32
screenshot_get (const Screenshot *shot, gint x, gint y)
{
  const gint at = y * SCREEN_WIDTH + x;

  return shot->planes[0][at] << 16 | shot->planes[1][at] << 8 | shot->planes[2][at];
}

guint32
screen_get (Host *host, gint x, gint y)
{
  g_autofree Screenshot *shot = screen_shoot (host);

  return screenshot_get (shot, x, y);
}

gint
colour_distance (guint32 a, guint32 b)
{
  gint distance = 0;

  for (gint shift = 0; shift < 32; shift += 8)
    distance = MAX (distance, ABS ((gint) (a >> shift & 0xFF) - (gint) (b >> shift & 0xFF)));
  return distance;
}
