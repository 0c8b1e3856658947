/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/fields.h"

#include "kernel/display.h"
#include "kernel/node.h"
#include "kernel/supervisor.h"

#include <errno.h>
#include <linux/fb.h>

#define PERIOD_50HZ (CX_SECOND / 50)
#define PERIOD_60HZ (CX_SECOND * 1001 / 60000)
#define LINE_TIME (64 * CX_USEC)
#define SHORTEST_SLEEP CX_MSEC
#define SUSPICIOUS_WAIT (100 * CX_MSEC)
/* Longer than the supervisor takes to notice a hang, which it can repair. */
#define LONGEST_WAIT (3 * CX_SECOND)

typedef enum {
  SOURCE_CLOCK,
  SOURCE_EVENTS,
  SOURCE_FRAMEBUFFER,
} Source;

/* The field under way, as one source sees it. */
typedef struct {
  Source source;
  guint32 counter; /* comparable only within the source */
  gboolean second;
  gint64 time;
} Sample;

struct CxKernelFields {
  GMutex lock;
  gint64 period;
  int event_fd;
  Sample last;
  guint64 count;
};

CxKernelFields *
cx_kernel_fields_new (void)
{
  CxKernelFields *fields = g_new0 (CxKernelFields, 1);

  g_mutex_init (&fields->lock);
  fields->period = PERIOD_60HZ;
  fields->event_fd = -1;
  fields->last.time = cx_kernel_now ();
  return fields;
}

void
cx_kernel_fields_free (CxKernelFields *fields)
{
  g_mutex_clear (&fields->lock);
  g_free (fields);
}

void
cx_kernel_fields_use_events (CxKernel *self, int fd)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->fields->lock);

  self->fields->event_fd = fd;
  /* The events' numbering stands still while the decoder does. */
  if (self->fields->last.source == SOURCE_EVENTS)
    self->fields->last.source = SOURCE_CLOCK;
}

void
cx_kernel_fields_set_norm (CxKernel *self, Cx2341xNorm norm)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->fields->lock);

  self->fields->period = cx2341x_norm_is_50hz (norm) ? PERIOD_50HZ : PERIOD_60HZ;
}

/* FBIO_WAITFORVSYNC would hold the framebuffer's lock, and so delay every flip by a field. */
static int
sample_framebuffer (const CxKernelFields *fields, int fd, Sample *sample)
{
  struct fb_vblank blank = { 0 };
  const int number = cx_node_ioctl (fd, FBIOGET_VBLANK, &blank);

  *sample = (Sample){ SOURCE_FRAMEBUFFER, blank.count, blank.count & 1,
    cx_kernel_now () - MIN (blank.vcount * LINE_TIME, fields->period) };
  return number;
}

static int
sample_events (const CxKernelFields *fields, Sample *sample)
{
  struct v4l2_event event = { 0 };
  const int number = cx_node_ioctl (fields->event_fd, VIDIOC_DQEVENT, &event);

  if (number != 0) {
    *sample = fields->last;
    return number == ENOENT ? 0 : number;
  }
  /* ivtv calls the second field the top one. */
  *sample = (Sample){ SOURCE_EVENTS, event.sequence, event.u.vsync.field == V4L2_FIELD_TOP,
    event.timestamp.tv_sec * CX_SECOND + event.timestamp.tv_nsec };
  return 0;
}

static Sample
sample_clock (const CxKernelFields *fields)
{
  const Sample *last = &fields->last;
  const gint64 passed = MAX (cx_kernel_now () - last->time, 0) / fields->period;

  return (Sample){ SOURCE_CLOCK, last->counter + passed, last->second ^ (passed & 1),
    last->time + passed * fields->period };
}

static int
update (CxKernelFields *fields, int framebuffer_fd)
{
  Sample sample = sample_clock (fields);
  int number = 0;

  if (framebuffer_fd >= 0)
    number = sample_framebuffer (fields, framebuffer_fd, &sample);
  else if (fields->event_fd >= 0)
    number = sample_events (fields, &sample);
  if (number != 0)
    return number;

  if (sample.source != fields->last.source)
    fields->count += MAX (sample.time - fields->last.time + fields->period / 2, 0) / fields->period;
  else if (sample.counter != fields->last.counter)
    fields->count += (guint32) (sample.counter - fields->last.counter);
  else
    return 0;
  sample.time = MAX (sample.time, fields->last.time);
  fields->last = sample;
  return 0;
}

gboolean
cx_kernel_wait_field (CxBackend *backend, CxField *field, GError **error)
{
  CxKernel *self = cx_kernel (backend);
  CxKernelFields *fields = self->fields;
  const int framebuffer_fd = cx_kernel_display_get_framebuffer (self);

  for (gint64 waited = 0; waited < LONGEST_WAIT;) {
    if (!cx_supervisor_await (self, error))
      return FALSE;

    g_mutex_lock (&fields->lock);
    const int number = update (fields, framebuffer_fd);
    const CxField current = { fields->count, fields->last.second, fields->last.time };
    const gint64 period = fields->period;
    g_mutex_unlock (&fields->lock);

    if (number != 0)
      return cx_node_fail (self, number, "follow the TV output's fields", error);
    if (current.count > field->count) {
      *field = current;
      return TRUE;
    }

    const gint64 remaining = current.card_time + period - cx_kernel_now ();
    const gint64 sleep = CLAMP (remaining, 0, period) + SHORTEST_SLEEP;

    g_usleep (sleep / CX_USEC);
    waited += sleep;
    if (waited > SUSPICIOUS_WAIT && !cx_node_check_presence (self, error))
      return FALSE;
  }
  g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT,
      "The TV output of %s has stopped. \"sudo dmesg\" may tell why.", self->card->id);
  return FALSE;
}
