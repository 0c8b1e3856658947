/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/node.h"

#include "system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

static gboolean
is_in_sysfs (const CxKernel *self)
{
  g_autofree gchar *node_name = g_path_get_basename (self->card->nodes[CX_NODE_MPEG]);
  g_autofree gchar *folder = cx_system_path ("/sys/class/video4linux/%s", node_name);
  g_autofree gchar *owner = cx_system_resolve (folder, "device");

  return g_strcmp0 (owner, self->card->sysfs_path) == 0;
}

/* ivtv stays bound to a card that has dropped off the bus, and takes it for dead firmware. */
static gboolean
is_off_the_bus (const CxKernel *self)
{
  g_autofree gchar *path = g_build_filename (self->card->sysfs_path, "config", NULL);
  int fd = open (path, O_RDONLY | O_CLOEXEC);
  guint16 vendor = 0;
  const gboolean known = fd >= 0 && read (fd, &vendor, sizeof vendor) == sizeof vendor;

  cx_node_close (&fd);
  return known && vendor == G_MAXUINT16;
}

gboolean
cx_node_check_presence (CxKernel *self, GError **error)
{
  return (!g_atomic_int_get (&self->gone) && is_in_sysfs (self) && !is_off_the_bus (self)) ||
      cx_kernel_fail_gone (self, error);
}

static void
fail_to_open (CxKernel *self, const gchar *path, int number, GError **error)
{
  const gchar *driver = self->card->driver;

  if (number == ENOENT)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND,
        "The card %s is there, but its node %s is missing. In a container, pass that node in under "
        "the same name.",
        self->card->id, path);
  else if (number == EACCES || number == EPERM)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_PERMISSION,
        "You have no permission to open %s. " CX_JOIN_VIDEO_GROUP, path);
  else if (number == ENXIO)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
        "The driver %s could not load the firmware of %s. Install the files that \"cx2341x-ctl "
        "check\" names, then reload it with \"sudo modprobe -r %s && sudo modprobe %s\".",
        driver, self->card->id, driver, driver);
  else if (number == EIO)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE,
        "The firmware of %s has stopped answering. Stop all programs that use the card, so that "
        "the driver %s can reload it.",
        self->card->id, driver);
  else {
    g_autofree gchar *action = g_strconcat ("open ", path, NULL);

    cx_node_fail (self, number, action, error);
  }
}

int
cx_node_open_path (CxKernel *self, const gchar *path, GError **error)
{
  g_autofree gchar *real_path = cx_system_path ("%s", path);
  int fd;

  /* Once a card has gone, its node numbers may be another's. */
  if (!cx_node_check_presence (self, error))
    return -1;
  fd = TEMP_FAILURE_RETRY (open (real_path, O_RDWR | O_NONBLOCK | O_CLOEXEC));
  if (fd < 0)
    fail_to_open (self, path, errno, error);
  return fd;
}

int
cx_node_open (CxKernel *self, CxNode node, GError **error)
{
  if (self->card->nodes[node])
    return cx_node_open_path (self, self->card->nodes[node], error);
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
      "The driver %s has made no node for this job on %s. Load it without options that set a "
      "number of buffers to 0.",
      self->card->driver, self->card->id);
  return -1;
}

void
cx_node_close (int *fd)
{
  if (*fd >= 0)
    close (*fd);
  *fd = -1;
}

int
cx_node_ioctl (int fd, unsigned long request, void *argument)
{
  return TEMP_FAILURE_RETRY (ioctl (fd, request, argument)) < 0 ? errno : 0;
}

gboolean
cx_node_fail (CxKernel *self, int number, const gchar *action, GError **error)
{
  const CxCard *card = self->card;

  if (number == ENODEV)
    return cx_kernel_fail_gone (self, error);
  if (!cx_node_check_presence (self, error))
    return FALSE;
  if (number == EBUSY)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_BUSY,
        "Cannot %s: the card %s is busy. Stop what is using it; \"fuser -v /dev/video* /dev/vbi* "
        "/dev/radio*\" lists such programs.",
        action, card->id);
  else if (number == ENOTTY || number == EINVAL || number == ERANGE)
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED,
        "The driver %s cannot %s on %s. Leave that setting out, or choose another value.",
        card->driver, action, card->id);
  else
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_IO,
        "The driver %s failed to %s on %s: %s. \"sudo dmesg\" may tell why.", card->driver, action,
        card->id, g_strerror (number));
  return FALSE;
}

gboolean
cx_node_call (CxKernel *self, int fd, unsigned long request, void *argument, const gchar *action,
    GError **error)
{
  const int number = cx_node_ioctl (fd, request, argument);

  return number == 0 || cx_node_fail (self, number, action, error);
}

static struct flock
describe_lock (CxNodeLock lock, short type)
{
  return (struct flock){ .l_type = type, .l_whence = SEEK_SET, .l_start = lock, .l_len = 1 };
}

gboolean
cx_node_lock (CxKernel *self, CxNodeLock lock, GError **error)
{
  struct flock range = describe_lock (lock, F_WRLCK);

  if (fcntl (self->output_fd, F_OFD_SETLK, &range) == 0)
    return TRUE;
  return cx_node_fail (self, errno == EAGAIN || errno == EACCES ? EBUSY : errno,
      lock == CX_LOCK_OSD ? "take the OSD" : "take the decoder", error);
}

void
cx_node_unlock (CxKernel *self, CxNodeLock lock)
{
  struct flock range = describe_lock (lock, F_UNLCK);

  fcntl (self->output_fd, F_OFD_SETLK, &range);
}

gboolean
cx_node_is_locked_by_other (CxKernel *self, CxNodeLock lock)
{
  struct flock range = describe_lock (lock, F_WRLCK);

  return fcntl (self->output_fd, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}
