/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The C library's wrappers, replaced for the whole process. Other files pass through. */
#include "driver.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_FDS 1024
#define NEXT(function, symbol) ((__typeof__ (&function)) dlsym (RTLD_NEXT, symbol))

GRecMutex machine_lock;
static Handle *handles[MAX_FDS];

static Handle *
find_handle (int fd)
{
  return fd >= 0 && fd < MAX_FDS ? g_atomic_pointer_get (&handles[fd]) : NULL;
}

static gssize
finish (gssize result)
{
  g_rec_mutex_unlock (&machine_lock);
  if (result >= 0)
    return result;
  errno = -result;
  return -1;
}

/* Under names of their own, clear of the headers' inline versions and attributes. */
int stand_in_open (const char *path, int flags, ...) __asm__("open64");
int stand_in_close (int fd) __asm__("close");
int stand_in_ioctl (int fd, unsigned long request, ...) __asm__("ioctl");
ssize_t stand_in_read (int fd, void *data, size_t size) __asm__("read");
int stand_in_poll (struct pollfd *fds, nfds_t count, int timeout) __asm__("poll");

int
stand_in_open (const char *path, int flags, ...)
{
  va_list arguments;
  Handle handle;

  va_start (arguments, flags);
  const mode_t mode = __OPEN_NEEDS_MODE (flags) ? va_arg (arguments, mode_t) : 0;
  va_end (arguments);

  const int fd = NEXT (stand_in_open, "open64") (path, flags, mode);

  if (fd < 0 || !machine_find_node (path, &handle))
    return fd;
  g_assert_cmpint (fd, <, MAX_FDS);
  g_assert_true (flags & O_NONBLOCK);
  g_rec_mutex_lock (&machine_lock);

  const int result = driver_open (&handle);

  if (result < 0)
    close (fd);
  else
    g_atomic_pointer_set (&handles[fd], g_memdup2 (&handle, sizeof handle));
  return finish (result < 0 ? result : fd);
}

int
stand_in_close (int fd)
{
  Handle *handle = find_handle (fd);

  if (handle) {
    g_atomic_pointer_set (&handles[fd], NULL);
    g_rec_mutex_lock (&machine_lock);
    driver_close (handle);
    g_rec_mutex_unlock (&machine_lock);
    g_free (handle);
  }
  return NEXT (stand_in_close, "close") (fd);
}

int
stand_in_ioctl (int fd, unsigned long request, ...)
{
  Handle *handle = find_handle (fd);
  va_list arguments;

  va_start (arguments, request);
  void *argument = va_arg (arguments, void *);
  va_end (arguments);

  if (!handle)
    return NEXT (stand_in_ioctl, "ioctl") (fd, request, argument);
  g_rec_mutex_lock (&machine_lock);
  return finish (driver_ioctl (handle, request, argument));
}

ssize_t
stand_in_read (int fd, void *data, size_t size)
{
  Handle *handle = find_handle (fd);

  if (!handle)
    return NEXT (stand_in_read, "read") (fd, data, size);
  g_rec_mutex_lock (&machine_lock);
  return finish (driver_read (handle, data, size));
}

/* The backend puts a node first. Waits that are known to run out take no time. */
int
stand_in_poll (struct pollfd *fds, nfds_t count, int timeout)
{
  Handle *handle = count > 0 ? find_handle (fds[0].fd) : NULL;
  gboolean skip = FALSE;

  if (!handle)
    return NEXT (stand_in_poll, "poll") (fds, count, timeout);
  g_rec_mutex_lock (&machine_lock);
  fds[0].revents = driver_poll (handle, timeout, &skip);
  g_rec_mutex_unlock (&machine_lock);

  const int others =
      NEXT (stand_in_poll, "poll") (fds + 1, count - 1, fds[0].revents || skip ? 0 : timeout);

  return others < 0 ? others : others + (fds[0].revents != 0);
}
