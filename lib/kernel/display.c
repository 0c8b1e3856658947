/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/display.h"

#include "discovery/framebuffers.h"
#include "kernel/node.h"

#include <linux/fb.h>
#include <string.h>

#define OPAQUE 255
#define DRIVER_TIMEOUT (100 * CX_MSEC)
#define LOCAL_ALPHA_FLAGS (V4L2_FBUF_FLAG_LOCAL_ALPHA | V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)

typedef struct {
  guint32 flags; /* V4L2_FBUF_FLAG_ */
  guint32 key;
  guint32 alpha;
} Blending;

struct CxKernelDisplay {
  GMutex lock;
  guint users; /* CxDisplayUser */
  int fd;      /* a decoder node, while there are users */
  int framebuffer_fd;

  gboolean attached; /* ivtvfb is loaded for this card, so the fields below are valid */
  unsigned long base;
  Blending found;
  Blending applied;
};

CxKernelDisplay *
cx_kernel_display_new (void)
{
  CxKernelDisplay *display = g_new0 (CxKernelDisplay, 1);

  g_mutex_init (&display->lock);
  display->fd = display->framebuffer_fd = -1;
  return display;
}

void
cx_kernel_display_free (CxKernelDisplay *display)
{
  cx_node_close (&display->framebuffer_fd);
  g_mutex_clear (&display->lock);
  g_free (display);
}

static gboolean
read_blending (CxKernelDisplay *display, Blending *blending)
{
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY };
  struct v4l2_framebuffer plane = { 0 };

  if (cx_node_ioctl (display->fd, VIDIOC_G_FBUF, &plane) != 0 ||
      cx_node_ioctl (display->fd, VIDIOC_G_FMT, &format) != 0)
    return FALSE;
  display->base = (unsigned long) plane.base;
  *blending = (Blending){ plane.flags, format.fmt.win.chromakey, format.fmt.win.global_alpha };
  return TRUE;
}

static gboolean
write_blending (CxKernel *self, Blending blending, GError **error)
{
  static const gchar action[] = "set the OSD's blending";
  CxKernelDisplay *display = self->display;
  struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY };
  struct v4l2_framebuffer plane = { .flags = blending.flags };

  format.fmt.win.chromakey = blending.key;
  format.fmt.win.global_alpha = blending.alpha;
  if (!cx_node_call (self, display->fd, VIDIOC_S_FMT, &format, action, error) ||
      !cx_node_call (self, display->fd, VIDIOC_S_FBUF, &plane, action, error))
    return FALSE;
  display->applied = blending;
  return TRUE;
}

/* A key or a global alpha shows that someone means the video to be seen through the plane. */
static gboolean
hides_video (CxKernel *self, const Blending *blending)
{
  return !(blending->flags & V4L2_FBUF_FLAG_CHROMAKEY) &&
      (!(blending->flags & V4L2_FBUF_FLAG_GLOBAL_ALPHA) || blending->alpha == OPAQUE) &&
      !cx_node_is_locked_by_other (self, CX_LOCK_OSD);
}

/* By global alpha, since whether the plane is switched on cannot be read, and so not restored. */
static gboolean
make_way_for_video (CxKernel *self, GError **error)
{
  Blending blending = self->display->found;

  /* With this flag, raw video would be cut to the plane's window and follow its panning. */
  blending.flags &= ~V4L2_FBUF_FLAG_OVERLAY;
  if (hides_video (self, &blending)) {
    blending.flags |= V4L2_FBUF_FLAG_GLOBAL_ALPHA;
    blending.alpha = 0;
  }
  return write_blending (self, blending, error);
}

/* Only ivtvfb's framebuffers are opened, and only to see which card each is on. */
static gboolean
open_framebuffer (CxKernel *self, GError **error)
{
  CxKernelDisplay *display = self->display;
  g_autoptr (GPtrArray) paths = cx_framebuffers_list ();
  g_autoptr (GError) failure = NULL;

  for (guint i = 0; display->attached && display->framebuffer_fd < 0 && i < paths->len; i++) {
    int fd = cx_node_open_path (self, paths->pdata[i], failure ? NULL : &failure);
    struct fb_fix_screeninfo fixed = { 0 };

    if (fd >= 0 && cx_node_ioctl (fd, FBIOGET_FSCREENINFO, &fixed) == 0 &&
        fixed.smem_start == display->base)
      display->framebuffer_fd = fd;
    else
      cx_node_close (&fd);
  }
  if (display->framebuffer_fd >= 0)
    return TRUE;
  if (failure)
    g_propagate_error (error, g_steal_pointer (&failure));
  else
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The OSD of %s needs the module ivtvfb. Load it with \"" CX_LOAD_IVTVFB "\".",
        self->card->id);
  return FALSE;
}

/* Opening a decoder node sets the card's decoding mode, so this one is opened before the decoder's
 * own and then kept. While another program plays raw video, only that node can be opened. */
static gboolean
open_decoder_node (CxKernel *self, GError **error)
{
  g_autoptr (GError) failure = NULL;
  int fd = cx_node_open (self, CX_NODE_MPEG_OUT, &failure);

  if (g_error_matches (failure, CX2341X_ERROR, CX2341X_ERROR_BUSY))
    fd = cx_node_open (self, CX_NODE_YUV_OUT, NULL);
  if (fd < 0)
    g_propagate_error (error, g_steal_pointer (&failure));
  self->display->fd = fd;
  return fd >= 0;
}

static gboolean
add_user (CxKernel *self, CxDisplayUser user, GError **error)
{
  CxKernelDisplay *display = self->display;

  if (display->fd < 0 && !open_decoder_node (self, error))
    return FALSE;
  if (!display->attached) {
    display->attached = read_blending (display, &display->found);
    display->applied = display->found;
  }
  if (user == CX_DISPLAY_OSD)
    return open_framebuffer (self, error);
  /* For its field counter. */
  open_framebuffer (self, NULL);
  return !display->attached || (display->users & CX_DISPLAY_OSD) ||
      make_way_for_video (self, error);
}

/* What another program has set in the meantime stands. */
static gboolean
is_as_applied (CxKernelDisplay *display)
{
  Blending now;

  /* The driver reports local alpha by either flag or by none, depending on the pixel format. */
  return read_blending (display, &now) && now.key == display->applied.key &&
      now.alpha == display->applied.alpha &&
      ((now.flags ^ display->applied.flags) & ~LOCAL_ALPHA_FLAGS) == 0;
}

static void
settle (CxKernel *self)
{
  CxKernelDisplay *display = self->display;

  if (display->users != 0)
    return;
  if (display->attached && is_as_applied (display))
    write_blending (self, display->found, NULL);
  display->attached = FALSE;
  cx_node_close (&display->fd);
}

gboolean
cx_kernel_display_acquire (CxKernel *self, CxDisplayUser user, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);
  const gboolean added = add_user (self, user, error);

  if (added)
    self->display->users |= user;
  settle (self);
  return added;
}

void
cx_kernel_display_release (CxKernel *self, CxDisplayUser user)
{
  CxKernelDisplay *display = self->display;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&display->lock);
  int shown = TRUE;

  display->users &= ~user;
  if (display->users == CX_DISPLAY_DECODER)
    make_way_for_video (self, NULL);
  if (user == CX_DISPLAY_OSD) {
    if (display->users == 0)
      write_blending (self, display->found, NULL);
    /* As ivtvfb leaves it. */
    cx_node_ioctl (display->fd, VIDIOC_OVERLAY, &shown);
  }
  settle (self);
}

gboolean
cx_kernel_display_is_in_use (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);

  return self->display->users != 0;
}

/* The driver asks the firmware for the pixel format, and hides it if there is no answer. */
gboolean
cx_kernel_display_is_sluggish (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);
  struct v4l2_framebuffer plane = { 0 };
  const gint64 start = cx_kernel_now ();

  return (self->display->users & CX_DISPLAY_OSD) &&
      cx_node_ioctl (self->display->fd, VIDIOC_G_FBUF, &plane) == 0 &&
      cx_kernel_now () - start >= DRIVER_TIMEOUT;
}

int
cx_kernel_display_get_framebuffer (CxKernel *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);

  return self->display->framebuffer_fd;
}

gboolean
cx_kernel_display_set_blend (CxKernel *self, const CxOsdBlend *blend, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);
  const guint32 flags = V4L2_FBUF_FLAG_GLOBAL_ALPHA |
      (blend->local_alpha ? V4L2_FBUF_FLAG_LOCAL_ALPHA : 0) |
      (blend->key_enabled ? V4L2_FBUF_FLAG_CHROMAKEY : 0);

  return write_blending (self, (Blending){ flags, blend->key, blend->global_alpha }, error);
}

/* Not by FBIOBLANK, which the desktop's backlight would follow. */
gboolean
cx_kernel_display_set_visible (CxKernel *self, gboolean visible, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->display->lock);
  int on = visible;

  return cx_node_call (self, self->display->fd, VIDIOC_OVERLAY, &on, "show or hide the OSD", error);
}
