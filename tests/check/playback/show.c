/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "show.h"

#include <stdio.h>
#include <string.h>

#define CELLS 16
#define BLACK_LIMIT 24
/* Frames by which anything that the card has been told is on the TV. */
#define SETTLING_FRAMES 4

/* The code is described in support/media.c. */
static gint
read_line (const guint8 *line)
{
  guint code = 0;

  for (guint cell = 0; cell < CELLS; cell++)
    code |= (guint) (line[(2 * cell + 1) * CX2341X_PICTURE_WIDTH / (2 * CELLS)] > 127) << cell;
  if (!(code & 1) || code >> (CELLS - 1) || __builtin_parity (code >> 1))
    return NO_NUMBER;
  return (gint) (code >> 1 & 0x1FFF);
}

/* The picture may have bars above and below it. */
static gint
read_field (const Cx2341xTvFrame *frame, gint parity)
{
  for (gint y = parity; y < frame->height / 2; y += 2) {
    const guint8 *line = frame->planes[0] + y * frame->width;

    if (line[CX2341X_PICTURE_WIDTH / CELLS / 2] > 127)
      return read_line (line + 16 * frame->width);
  }
  return NO_NUMBER;
}

static void
on_frame (const Cx2341xTvFrame *frame, gpointer user_data)
{
  Show *self = user_data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const Sight sight = { { read_field (frame, 0), read_field (frame, 1) },
    frame->planes[0][(frame->height - 8) * frame->width - 8] };

  g_array_append_val (self->sights, sight);
  memcpy (self->luma, frame->planes[0], frame->width * frame->height);
  self->height = frame->height;
  self->widescreen = frame->widescreen;
  g_cond_broadcast (&self->changed);
}

Show *
show_new (const gchar *options, const gchar *format, ...)
{
  TEST_FORMAT (description, format);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *name = g_strconcat ("virtual:stats=stats.txt,trace=trace.txt,", options, NULL);
  Show *self = g_new0 (Show, 1);

  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  self->sights = g_array_new (FALSE, FALSE, sizeof (Sight));
  self->device = cx2341x_device_open (name, CX2341X_CAN_MONITOR, &error);
  g_assert_no_error (error);
  cx2341x_device_watch_tv (self->device, on_frame, self, &error);
  g_assert_no_error (error);
  g_setenv ("CX2341X_DEVICE", "virtual", TRUE);
  self->run = test_pipeline_new ("%s", description);
  self->pipeline = self->run->pipeline;
  self->dec = gst_bin_get_by_name (GST_BIN (self->pipeline), "dec");
  return self;
}

void
show_close (Show *self)
{
  if (!self->device)
    return;
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  test_pipeline_poll (self->run);
  cx2341x_device_unwatch_tv (self->device);
  g_clear_pointer (&self->device, cx2341x_device_unref);
}

void
show_free (Show *self)
{
  show_close (self);
  gst_clear_object (&self->dec);
  test_pipeline_free (self->run);
  g_array_unref (self->sights);
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
  g_free (self);
}

void
show_set_state (Show *self, GstState state)
{
  test_pipeline_set_state (self->run, state);
}

void
show_wait_eos (Show *self)
{
  test_pipeline_wait (self->run, GST_MESSAGE_EOS);
}

void
show_play (Show *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  show_wait_eos (self);
  show_close (self);
  g_assert_cmpuint (self->run->errors->len, ==, 0);
}

static gint64
make_deadline (void)
{
  return g_get_monotonic_time () + TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND;
}

void
show_wait_frames (Show *self, guint count)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 deadline = make_deadline ();

  for (const guint wanted = self->sights->len + count; self->sights->len < wanted;)
    g_assert_true (g_cond_wait_until (&self->changed, &self->lock, deadline));
}

static gint
get_latest (const Show *self)
{
  const GArray *sights = self->sights;

  return sights->len > 0 ? g_array_index (sights, Sight, sights->len - 1).numbers[0] : NO_NUMBER;
}

void
show_wait_number (Show *self, gint number)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gint64 deadline = make_deadline ();

  while (get_latest (self) < number)
    g_assert_true (g_cond_wait_until (&self->changed, &self->lock, deadline));
}

gint
show_read_number (Show *self)
{
  show_wait_frames (self, SETTLING_FRAMES);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return get_latest (self);
}

Cx2341xArea
show_read_area (Show *self)
{
  show_wait_frames (self, SETTLING_FRAMES);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  gint left = G_MAXINT;
  gint top = G_MAXINT;
  gint right = 0;
  gint bottom = 0;

  for (gint y = 0; y < self->height; y++) {
    for (gint x = 0; x < CX2341X_PICTURE_WIDTH; x++) {
      if (self->luma[y * CX2341X_PICTURE_WIDTH + x] > BLACK_LIMIT) {
        left = MIN (left, x);
        top = MIN (top, y);
        right = MAX (right, x + 1);
        bottom = y + 1;
      }
    }
  }
  return right > 0 ? (Cx2341xArea){ left, top, right - left, bottom - top } : (Cx2341xArea){ 0 };
}

void
show_forget (Show *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_array_set_size (self->sights, 0);
}

void
show_seek (Show *self, gdouble rate, GstSeekFlags flags, gint start, gint stop)
{
  g_assert_true (gst_element_seek (self->pipeline, rate, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | flags, GST_SEEK_TYPE_SET, start * (gint64) PAL_FRAME, GST_SEEK_TYPE_SET,
      stop < 0 ? -1 : stop * (gint64) PAL_FRAME));
  g_assert_cmpint (
      gst_element_get_state (self->pipeline, NULL, NULL, TEST_DEADLINE_SECONDS * GST_SECOND), ==,
      GST_STATE_CHANGE_SUCCESS);
}

gint64
show_get_position (Show *self)
{
  gint64 position = -1;

  g_assert_true (gst_element_query_position (self->pipeline, GST_FORMAT_TIME, &position));
  return position;
}

gint64
show_get_duration (Show *self)
{
  gint64 duration = -1;

  g_assert_true (gst_element_query_duration (self->pipeline, GST_FORMAT_TIME, &duration));
  return duration;
}

GArray *
show_list_numbers (Show *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GArray *numbers = g_array_new (FALSE, FALSE, sizeof (gint));
  gint last = NO_NUMBER;

  for (guint i = 0; i < self->sights->len; i++) {
    const gint *fields = g_array_index (self->sights, Sight, i).numbers;
    /* Either field may have been the first. */
    const gint first = fields[1] == last || (fields[0] != last && fields[1] == fields[0] - 1);

    for (gint field = 0; field < 2; field++) {
      const gint number = fields[field ^ first];

      if (number != last && number != NO_NUMBER) {
        g_array_append_val (numbers, number);
        last = number;
      }
    }
  }
  return numbers;
}

gchar *
show_describe (Show *self)
{
  g_autoptr (GArray) numbers = show_list_numbers (self);
  const gint *number = (const gint *) numbers->data;
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < numbers->len; i++) {
    if (i == 0 || number[i] != number[i - 1] + 1)
      g_string_append_printf (text, "%s%d", i > 0 ? " " : "", number[i]);
    else if (i + 1 == numbers->len || number[i + 1] != number[i] + 1)
      g_string_append_printf (text, "-%d", number[i]);
  }
  g_test_message ("the TV showed %s", text->str);
  return g_string_free (text, FALSE);
}

void
show_assert_saw (Show *self, const gchar *description)
{
  g_autofree gchar *seen = show_describe (self);

  if (!g_pattern_match_simple (description, seen))
    g_assert_cmpstr (seen, ==, description);
}

guint
show_count_frames (Show *self, gint first, gint last)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  guint count = 0;

  for (guint i = 0; i < self->sights->len; i++) {
    const gint number = g_array_index (self->sights, Sight, i).numbers[0];

    count += number >= first && number <= last;
  }
  return count;
}

const gchar *
pal_clip (const gchar *path, gint frames, const gchar *options)
{
  g_autofree gchar *output = g_strdup_printf ("-aspect 4:3 %s %s", options, path);

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    test_make_clip (352, 288, "25", frames, output);
  return path;
}

void
write_bytes (const gchar *path, gconstpointer data, gsize size)
{
  FILE *file = fopen (path, "wb");

  g_assert_nonnull (file);
  g_assert_cmpuint (fwrite (data, 1, size, file), ==, size);
  g_assert_cmpint (fclose (file), ==, 0);
}

const gchar *
only_warning (const TestPipeline *run)
{
  g_assert_cmpuint (run->warnings->len, ==, 1);
  return ((const GError *) run->warnings->pdata[0])->message;
}
