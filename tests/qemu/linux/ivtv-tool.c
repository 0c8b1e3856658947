/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The few ioctls that v4l2-ctl and the shell cannot make. Runs in the guest, and knows nothing of
 * this project. */
#include <err.h>
#include <fcntl.h>
#include <linux/fb.h>
#include <linux/ivtv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sysexits.h>
#include <time.h>
#include <unistd.h>

#define CONTROL(fd, request, argument) \
  do { \
    if (ioctl (fd, request, argument) != 0) \
      err (EXIT_FAILURE, #request); \
  } while (0)

static unsigned
number (const char *text)
{
  return strtoul (text, NULL, 0);
}

static ssize_t
copy_block (int fd)
{
  static char block[32768];
  ssize_t size = read (fd, block, sizeof block);

  if (size < 0 || fwrite (block, 1, size, stdout) != (size_t) size)
    err (EXIT_FAILURE, "copying");
  return size;
}

static unsigned
print_index (int fd)
{
  struct v4l2_enc_idx index = { 0 };

  CONTROL (fd, VIDIOC_G_ENC_INDEX, &index);
  for (unsigned i = 0; i < index.entries; i++)
    fprintf (stderr, "%c %llu %llu\n", "IPB?"[index.entry[i].flags & 3],
        (unsigned long long) index.entry[i].offset, (unsigned long long) index.entry[i].pts);
  return index.entries;
}

static double
get_seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_MONOTONIC, &now);
  return (double) now.tv_sec + (double) now.tv_nsec / 1e9;
}

/* The stream goes to standard output, and its index to standard error. */
static void
record (int fd, unsigned pictures)
{
  struct v4l2_encoder_cmd stop = { .cmd = V4L2_ENC_CMD_STOP,
    .flags = V4L2_ENC_CMD_STOP_AT_GOP_END };
  double start;

  for (unsigned seen = 0; seen < pictures; seen += print_index (fd))
    if (copy_block (fd) == 0)
      errx (EXIT_FAILURE, "the stream has ended early");
  start = get_seconds ();
  CONTROL (fd, VIDIOC_ENCODER_CMD, &stop);
  /* The driver gives up after that long, without a word. */
  if (get_seconds () - start >= 2)
    errx (EX_TEMPFAIL, "the GOP has not ended in time");
  while (copy_block (fd) > 0)
    continue;
}

static void
set_mode (int fd, char **words)
{
  struct fb_var_screeninfo mode;

  CONTROL (fd, FBIOGET_VSCREENINFO, &mode);
  mode.bits_per_pixel = number (words[0]);
  mode.green.length = number (words[1]);
  mode.xres = mode.xres_virtual = number (words[2]);
  mode.yres = number (words[3]);
  mode.yres_virtual = number (words[4]);
  mode.left_margin = number (words[5]) + 1;
  mode.upper_margin = number (words[6]) + 1;
  mode.xoffset = mode.yoffset = 0;
  CONTROL (fd, FBIOPUT_VSCREENINFO, &mode);
}

static void
set_palette (int fd, char **colours)
{
  for (unsigned i = 0; colours[i] != NULL; i++) {
    unsigned argb = number (colours[i]);
    __u16 alpha = (argb >> 24) * 0x101;
    __u16 red = (argb >> 16 & 0xFF) * 0x101;
    __u16 green = (argb >> 8 & 0xFF) * 0x101;
    __u16 blue = (argb & 0xFF) * 0x101;
    struct fb_cmap entry = { i, 1, &red, &green, &blue, &alpha };

    CONTROL (fd, FBIOPUTCMAP, &entry);
  }
}

/* v4l2-ctl takes global and local alpha to exclude each other. */
static void
set_blending (int fd, unsigned flags)
{
  struct v4l2_framebuffer overlay;

  CONTROL (fd, VIDIOC_G_FBUF, &overlay);
  overlay.flags = flags;
  CONTROL (fd, VIDIOC_S_FBUF, &overlay);
}

static void
set_passthrough (int fd, int on)
{
  CONTROL (fd, IVTV_IOC_PASSTHROUGH_MODE, &on);
}

int
main (int argc, char **argv)
{
  int fd;

  if (argc < 4)
    errx (EXIT_FAILURE,
        "usage: ivtv-tool NODE record PICTURES | passthrough 0|1 | palette ARGB... |\n"
        "  blend FBUF_FLAGS | mode BITS GREEN_BITS WIDTH HEIGHT STORED_LINES LEFT TOP");
  fd = open (argv[1], O_RDWR);
  if (fd < 0)
    err (EXIT_FAILURE, "%s", argv[1]);

  if (strcmp (argv[2], "record") == 0)
    record (fd, number (argv[3]));
  else if (strcmp (argv[2], "passthrough") == 0)
    set_passthrough (fd, (int) number (argv[3]));
  else if (strcmp (argv[2], "blend") == 0)
    set_blending (fd, number (argv[3]));
  else if (strcmp (argv[2], "palette") == 0)
    set_palette (fd, argv + 3);
  else if (strcmp (argv[2], "mode") == 0 && argc == 10)
    set_mode (fd, argv + 3);
  else
    errx (EXIT_FAILURE, "unknown command");
  close (fd);
  return fflush (stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
