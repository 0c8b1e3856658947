/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/osd.h"

#include "kernel/display.h"
#include "kernel/node.h"
#include "kernel/norm.h"
#include "kernel/supervisor.h"

#include <errno.h>
#include <linux/fb.h>
#include <string.h>
#include <unistd.h>

#define PALETTE_SIZE 256
#define SMALLEST_DMA 4096 /* the driver copies less by the processor */
#define DMA_ATTEMPTS 4
#define CHECKED_SIZE 16

typedef struct {
  guint16 red[PALETTE_SIZE];
  guint16 green[PALETTE_SIZE];
  guint16 blue[PALETTE_SIZE];
  guint16 alpha[PALETTE_SIZE];
} Palette;

struct CxKernelOsd {
  int fd;           /* borrowed from the display */
  guint8 *shadow;   /* NULL unless open */
  gsize drawn_size; /* no upload has reached further */
  struct fb_var_screeninfo mode;
  Palette palette;
  gboolean visible;

  struct fb_var_screeninfo found_mode;
  Palette found_palette;
  gboolean restore_pending; /* the mode that was found does not fit the TV norm now in force */
};

/* ivtvfb tells the 16-bit formats apart by their green. */
static const struct {
  guint bits;
  guint green_bits;
} formats[] = {
  [CX_OSD_INDEXED] = { 8, 8 },
  [CX_OSD_RGB565] = { 16, 6 },
  [CX_OSD_ARGB1555] = { 16, 5 },
  [CX_OSD_ARGB1444] = { 16, 4 },
  [CX_OSD_ARGB8888] = { 32, 8 },
};

CxKernelOsd *
cx_kernel_osd_new (void)
{
  return g_new0 (CxKernelOsd, 1);
}

static struct fb_cmap
describe_palette (Palette *palette, guint first, guint count)
{
  return (struct fb_cmap){ first, count, palette->red + first, palette->green + first,
    palette->blue + first, palette->alpha + first };
}

/* In any other mode, the driver refuses all but the first 16 colours. */
static gboolean
send_palette (CxKernel *self, Palette *palette, guint first, guint count, GError **error)
{
  struct fb_cmap map = describe_palette (palette, first, count);

  return self->osd->mode.bits_per_pixel != formats[CX_OSD_INDEXED].bits || count == 0 ||
      cx_node_call (self, self->osd->fd, FBIOPUTCMAP, &map, "set the OSD's palette", error);
}

static gboolean
send_mode (CxKernel *self, struct fb_var_screeninfo mode, Palette *palette, GError **error)
{
  mode.activate = FB_ACTIVATE_NOW | FB_ACTIVATE_FORCE;
  if (!cx_node_call (self, self->osd->fd, FBIOPUT_VSCREENINFO, &mode, "set the OSD's mode", error))
    return FALSE;
  self->osd->mode = mode;
  return send_palette (self, palette, 0, PALETTE_SIZE, error);
}

static void
restore_mode (CxKernel *self)
{
  CxKernelOsd *osd = self->osd;

  osd->restore_pending = !send_mode (self, osd->found_mode, &osd->found_palette, NULL);
}

static gboolean
save_mode (CxKernel *self, GError **error)
{
  static const gchar action[] = "read the OSD's mode";
  CxKernelOsd *osd = self->osd;
  struct fb_cmap map = describe_palette (&osd->found_palette, 0, PALETTE_SIZE);

  if (!cx_node_call (self, osd->fd, FBIOGET_VSCREENINFO, &osd->mode, action, error))
    return FALSE;
  if (osd->restore_pending)
    return TRUE;
  osd->found_mode = osd->mode;
  return cx_node_call (self, osd->fd, FBIOGETCMAP, &map, action, error);
}

guint8 *
cx_kernel_osd_open (CxBackend *backend, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelOsd *osd = self->osd;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);

  if (!cx_node_lock (self, CX_LOCK_OSD, error))
    return NULL;
  if (cx_kernel_display_acquire (self, CX_DISPLAY_OSD, error)) {
    osd->fd = cx_kernel_display_get_framebuffer (self);
    if (save_mode (self, error) && cx_kernel_display_set_visible (self, FALSE, error)) {
      osd->palette = (Palette){ 0 };
      osd->visible = FALSE;
      osd->drawn_size = 0;
      osd->shadow = g_malloc0 (CX_OSD_MEMORY_SIZE);
      cx_supervisor_forgive (self);
      return osd->shadow;
    }
    cx_kernel_display_release (self, CX_DISPLAY_OSD);
  }
  cx_node_unlock (self, CX_LOCK_OSD);
  return NULL;
}

static gboolean
write_span (CxKernel *self, gsize offset, gsize size, GError **error)
{
  CxKernelOsd *osd = self->osd;
  const gssize written = TEMP_FAILURE_RETRY (pwrite (osd->fd, osd->shadow + offset, size, offset));

  return written == (gssize) size ||
      cx_node_fail (self, written < 0 ? errno : EIO, "write to the OSD", error);
}

/* The driver does not look whether its DMA has failed. Reading the card is too slow to check more
 * than the end, which a transfer that breaks off does not reach. */
static gboolean
has_arrived (const CxKernelOsd *osd, gsize end)
{
  const gsize offset = end - CHECKED_SIZE;
  guint8 found[CHECKED_SIZE];

  return TEMP_FAILURE_RETRY (pread (osd->fd, found, sizeof found, offset)) == sizeof found &&
      memcmp (found, osd->shadow + offset, sizeof found) == 0;
}

static gboolean
upload_span (CxKernel *self, gsize offset, gsize size, GError **error)
{
  const gsize end = offset + size;

  self->osd->drawn_size = MAX (self->osd->drawn_size, end);
  for (guint attempt = 0; size >= SMALLEST_DMA && attempt < DMA_ATTEMPTS; attempt++) {
    /* The driver would wait for ever for the DMA of a card that has gone. */
    if (!cx_node_check_presence (self, error) || !write_span (self, offset, size, error))
      return FALSE;
    if (has_arrived (self->osd, end))
      return TRUE;
  }
  for (; offset < end; offset += SMALLEST_DMA / 2) {
    if (!write_span (self, offset, MIN (end - offset, SMALLEST_DMA / 2), error))
      return FALSE;
  }
  return TRUE;
}

/* The driver has set mode, palette, panning and blending again, and has switched the plane on. */
gboolean
cx_kernel_osd_restore (CxKernel *self, GError **error)
{
  const CxKernelOsd *osd = self->osd;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->parent.shadow_lock);

  return !osd->shadow ||
      (cx_kernel_display_set_visible (self, osd->visible, error) &&
          upload_span (self, 0, osd->drawn_size, error));
}

void
cx_kernel_osd_close (CxBackend *backend)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelOsd *osd = self->osd;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);

  /* What was drawn would be noise in the restored mode. */
  cx_kernel_display_set_visible (self, FALSE, NULL);
  memset (osd->shadow, 0, osd->drawn_size);
  upload_span (self, 0, osd->drawn_size, NULL);
  restore_mode (self);
  g_clear_pointer (&osd->shadow, g_free);
  cx_kernel_display_release (self, CX_DISPLAY_OSD);
  cx_node_unlock (self, CX_LOCK_OSD);
}

void
cx_kernel_osd_free (CxKernel *self)
{
  if (self->osd->restore_pending && !cx_node_is_locked_by_other (self, CX_LOCK_OSD))
    restore_mode (self);
  g_clear_pointer (&self->osd, g_free);
}

gboolean
cx_kernel_osd_set_mode (CxBackend *backend, const CxOsdMode *mode, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);
  gint norm = 0;

  if (!cx_kernel_get_norm (self, FALSE, &norm, error))
    return FALSE;

  /* The screen may have just become smaller. */
  const gint screen_height = cx2341x_norm_get_height (norm);
  const gint top = MIN (mode->visible.y, screen_height - 1);
  /* Margins count from 1, and the scan mode stands for the flicker filter. */
  const struct fb_var_screeninfo screen = {
    .xres = mode->visible.width,
    .yres = MIN (mode->visible.height, screen_height - top),
    .xres_virtual = mode->stride,
    .yres_virtual = mode->lines,
    .bits_per_pixel = formats[mode->format].bits,
    .green.length = formats[mode->format].green_bits,
    .left_margin = mode->visible.x + 1,
    .upper_margin = top + 1,
    .vmode = mode->flicker_filter ? FB_VMODE_NONINTERLACED : FB_VMODE_INTERLACED,
  };

  return send_mode (self, screen, &self->osd->palette, error);
}

gboolean
cx_kernel_osd_set_blend (CxBackend *backend, const CxOsdBlend *blend, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);

  return cx_kernel_display_set_blend (self, blend, error);
}

gboolean
cx_kernel_osd_set_palette (
    CxBackend *backend, guint first, guint count, const guint32 *colours, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);
  Palette *palette = &self->osd->palette;

  for (guint i = 0; i < count; i++) {
    palette->alpha[first + i] = (colours[i] >> 24) * 0x101;
    palette->red[first + i] = (colours[i] >> 16 & 0xff) * 0x101;
    palette->green[first + i] = (colours[i] >> 8 & 0xff) * 0x101;
    palette->blue[first + i] = (colours[i] & 0xff) * 0x101;
  }
  return send_palette (self, palette, first, count, error);
}

gboolean
cx_kernel_osd_set_visible (CxBackend *backend, gboolean visible, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);

  self->osd->visible = visible;
  return cx_kernel_display_set_visible (self, visible, error);
}

gboolean
cx_kernel_osd_pan (CxBackend *backend, gint line, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);
  struct fb_var_screeninfo screen = self->osd->mode;

  screen.yoffset = line;
  return cx_node_call (self, self->osd->fd, FBIOPAN_DISPLAY, &screen, "pan the OSD", error);
}

gboolean
cx_kernel_osd_upload (CxBackend *backend, const CxOsdSpan *spans, guint count, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->osd_lock);

  for (guint i = 0; i < count; i++) {
    if (!upload_span (self, spans[i].offset, spans[i].size, error))
      return FALSE;
  }
  return TRUE;
}
