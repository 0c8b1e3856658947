/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/recorder.h"

#include <string.h>

enum {
  /* An overlay is held back for ten seconds, or until it has changed this often. */
  LONGEST_PRELUDE = 300,
  MOST_PRELUDE_PICTURES = 48,
  /* The host signals a wide picture a little after it has started it. */
  SHAPE_DELAY = 10,
  LONGEST_BACKLOG = 8,
};

/* A frame, or else sound. */
typedef struct {
  VcTvFrame *frame;
  gboolean in_prelude;
  gboolean is_new; /* not the frame before it again */
  guint count;
  VcSample samples[];
} Item;

struct VcRecorder {
  VcTvFile *file;

  /* The adding thread's. The format is the writer's once that runs. */
  VcTvFormat format;
  VcTvFrame *last;
  guint frames_since_video;

  GMutex lock;
  GCond changed;
  GThread *writer;
  GQueue items;
  guint pictures; /* different ones among the items */
  gboolean closing;
};

VcRecorder *
vc_recorder_new (const gchar *path, GError **error)
{
  VcTvFile *file = vc_tv_file_open (path, error);
  VcRecorder *self;

  if (!file)
    return NULL;
  self = g_new0 (VcRecorder, 1);
  self->file = file;
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  return self;
}

/* NULL at the end. */
static Item *
take_item (VcRecorder *self)
{
  Item *item;

  g_mutex_lock (&self->lock);
  while (!(item = g_queue_pop_head (&self->items)) && !self->closing)
    g_cond_wait (&self->changed, &self->lock);
  self->pictures -= item && item->is_new;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  return item;
}

static gpointer
run_writer (gpointer user_data)
{
  VcRecorder *self = user_data;
  Item *item;

  vc_tv_file_write_header (self->file, &self->format);
  while ((item = take_item (self))) {
    if (item->frame)
      vc_tv_file_write_frame (self->file, item->frame, item->in_prelude);
    else
      vc_tv_file_write_sound (self->file, item->samples, item->count);
    g_clear_pointer (&item->frame, vc_tv_frame_unref);
    g_free (item);
  }
  vc_tv_file_close (self->file);
  return NULL;
}

/* With the lock held. */
static void
start_writer (VcRecorder *self)
{
  if (!self->writer)
    self->writer = g_thread_new ("cx2341x-tv-file", run_writer, self);
}

void
vc_recorder_free (VcRecorder *self, gboolean is_50hz)
{
  g_mutex_lock (&self->lock);
  if (!self->last)
    self->format.is_50hz = is_50hz;
  self->closing = TRUE;
  start_writer (self);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  g_thread_join (self->writer);
  g_clear_pointer (&self->last, vc_tv_frame_unref);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

static void
add_item (VcRecorder *self, Item *item)
{
  g_mutex_lock (&self->lock);
  g_queue_push_tail (&self->items, item);
  self->pictures += item->is_new;
  if (self->frames_since_video >= SHAPE_DELAY || self->pictures >= MOST_PRELUDE_PICTURES ||
      self->items.length >= 2 * LONGEST_PRELUDE)
    start_writer (self);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
vc_recorder_add_frame (VcRecorder *self, VcTvFrame *frame, const VcTvFormat *format)
{
  Item *item = g_new0 (Item, 1);

  if (!self->writer) {
    if (self->frames_since_video == 0)
      self->format = *format;
    self->format.widescreen |= format->widescreen;
    self->frames_since_video += self->frames_since_video > 0 || frame->has_video;
    item->in_prelude = self->frames_since_video == 0;
  }
  item->frame = vc_tv_frame_ref (frame);
  item->is_new = frame != self->last;
  g_clear_pointer (&self->last, vc_tv_frame_unref);
  self->last = vc_tv_frame_ref (frame);
  add_item (self, item);
}

void
vc_recorder_add_sound (VcRecorder *self, const VcSample *samples, guint count)
{
  Item *item;

  if (count == 0)
    return;
  item = g_malloc0 (sizeof *item + count * sizeof *samples);
  item->count = count;
  memcpy (item->samples, samples, count * sizeof *samples);
  add_item (self, item);
}

gboolean
vc_recorder_is_settled (const VcRecorder *self)
{
  return self->writer != NULL;
}

void
vc_recorder_wait (VcRecorder *self)
{
  g_mutex_lock (&self->lock);
  while (self->writer &&
      (self->pictures > LONGEST_BACKLOG || self->items.length > 4 * LONGEST_PRELUDE))
    g_cond_wait (&self->changed, &self->lock);
  g_mutex_unlock (&self->lock);
}
