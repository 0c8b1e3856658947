/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A small file is read whole. A large one is sampled: the timestamps at two places give the time
 * between them if that fits the file's usual bit rate; if not, as where files were joined, the
 * stretch is halved until it is short enough to read. Seeking narrows stretches the same way. */
#include "playback/stream/index.h"

#define MIB (G_GUINT64_CONSTANT (1) << 20)
#define SMALL_FILE_SIZE (8 * MIB)
#define SHORT_STRETCH MIB
#define SAMPLES 32
/* How far from a place an I frame is looked for. */
#define PROBE_REACH (4 * MIB)
#define FIRST_PROBE_REACH (16 * MIB)
/* A stretch's bit rate may be this many times above or below the median. */
#define RATE_SPREAD 2.5
/* Beyond this, stretches whose timestamps make no sense are estimated from their size. */
#define MAX_SPLITS 96

typedef struct {
  CxEntryPoint entry;
  gint64 stamp;      /* its PTS, or in bare video its time code; or CX_PTS_NONE */
  gboolean complete; /* no entry point lies between it and the next */
} Mark;

struct Cx2341xFile {
  CxSource source;
  GMutex lock;
  GPtrArray *marks; /* by offset and by time; empty until the survey has succeeded */
  gint64 duration;

  /* For the survey. */
  gdouble pace; /* ns a byte, or 0 while unknown */
  guint splits;
};

static Mark *
mark_new (const CxFrame *frame, const CxScanner *scanner)
{
  Mark *mark = g_new (Mark, 1);

  *mark = (Mark){
    .entry = { frame->offset, frame->time, frame->pts, cx_scanner_get_choice (scanner),
        cx_sequence_ref (frame->sequence) },
    .stamp = frame->pts,
  };
  if (mark->entry.choice.container == CX_CONTAINER_ELEMENTARY && frame->time_code != CX_PTS_NONE) {
    mark->stamp = frame->time_code +
        cx_pts_from_ns (frame->temporal_reference * frame->sequence->frame_duration);
  }
  return mark;
}

static void
mark_free (gpointer data)
{
  Mark *mark = data;

  cx_sequence_unref (mark->entry.sequence);
  g_free (mark);
}

Cx2341xFile *
cx2341x_file_new (guint64 size, guint program, Cx2341xReadFunc read, gpointer user_data)
{
  Cx2341xFile *self = g_new0 (Cx2341xFile, 1);

  self->source = (CxSource){ size, program, read, user_data };
  g_mutex_init (&self->lock);
  self->marks = g_ptr_array_new_with_free_func (mark_free);
  return self;
}

void
cx2341x_file_free (Cx2341xFile *self)
{
  g_ptr_array_unref (self->marks);
  g_mutex_clear (&self->lock);
  g_free (self);
}

const CxSource *
cx_file_get_source (const Cx2341xFile *self)
{
  return &self->source;
}

static Mark *
get_mark (const Cx2341xFile *self, guint index)
{
  return index < self->marks->len ? g_ptr_array_index (self->marks, index) : NULL;
}

/* Adds the first I frame between two offsets, if there is one, as mark number `index`. Its time is
 * not known, unless it is the very first. */
static gboolean
probe (Cx2341xFile *self, guint index, guint64 offset, guint64 end, GError **error)
{
  const Mark *before = index > 0 ? get_mark (self, index - 1) : NULL;
  CxEntryPoint start = before ? before->entry : (CxEntryPoint){ 0 };

  start.offset = offset;
  start.pts = CX_PTS_NONE;

  g_autoptr (CxScanner) scanner = cx_scanner_new (&self->source, before ? &start : NULL,
      MIN (end + SHORT_STRETCH, offset + (before ? PROBE_REACH : FIRST_PROBE_REACH)));
  g_autoptr (CxFrame) frame = NULL;

  if (!cx_scanner_next (scanner, &frame, error))
    return FALSE;
  if (frame && frame->offset < end && (!before || frame->offset > before->entry.offset))
    g_ptr_array_insert (self->marks, (gint) index, mark_new (frame, scanner));
  return TRUE;
}

/* Reads from a mark to the next, and marks the I frames on the way that come before `latest`. Gives
 * the time at which it arrived. */
static gboolean
scan (Cx2341xFile *self, guint index, gint64 latest, gint64 *arrival, GError **error)
{
  Mark *mark = get_mark (self, index);
  const Mark *next = get_mark (self, index + 1);
  const guint64 end = next ? next->entry.offset : self->source.size;
  g_autoptr (CxScanner) scanner =
      cx_scanner_new (&self->source, &mark->entry, MIN (end + PROBE_REACH, self->source.size));
  gint64 time = mark->entry.time + 1;

  for (;;) {
    g_autoptr (CxFrame) frame = NULL;

    if (!cx_scanner_next (scanner, &frame, error))
      return FALSE;
    if (!frame)
      break;
    if (frame->type == CX_FRAME_I && frame->offset >= end) {
      time = MAX (frame->time, mark->entry.time + 1);
      break;
    }
    time = MAX (time, frame->time + frame->duration);
    if (frame->type == CX_FRAME_I && frame->offset > mark->entry.offset &&
        frame->time > mark->entry.time && frame->time < latest) {
      mark->complete = TRUE;
      mark = mark_new (frame, scanner);
      g_ptr_array_insert (self->marks, (gint) ++index, mark);
    }
  }
  mark->complete = TRUE;
  *arrival = time;
  return TRUE;
}

/* By their timestamps; 0 if they have none. */
static gint64
get_time_between (const Mark *mark, const Mark *next)
{
  if (mark->stamp == CX_PTS_NONE || next->stamp == CX_PTS_NONE)
    return 0;
  return cx_pts_to_ns (cx_pts_diff (next->stamp, mark->stamp));
}

static gdouble
get_pace (const Mark *mark, const Mark *next)
{
  return (gdouble) get_time_between (mark, next) /
      (gdouble) (next->entry.offset - mark->entry.offset);
}

static gint
compare_doubles (gconstpointer a, gconstpointer b)
{
  return (*(const gdouble *) a > *(const gdouble *) b) -
      (*(const gdouble *) a < *(const gdouble *) b);
}

static gdouble
find_median_pace (const Cx2341xFile *self)
{
  g_autoptr (GArray) paces = g_array_new (FALSE, FALSE, sizeof (gdouble));

  for (guint i = 0; i + 1 < self->marks->len; i++) {
    const gdouble pace = get_pace (get_mark (self, i), get_mark (self, i + 1));

    if (pace > 0)
      g_array_append_val (paces, pace);
  }
  g_array_sort (paces, compare_doubles);
  return paces->len > SAMPLES / 4 ? g_array_index (paces, gdouble, paces->len / 2) : 0;
}

/* Tries to add a mark halfway to the next, unless that is near. */
static gboolean
split (Cx2341xFile *self, guint index, gboolean *added, GError **error)
{
  const guint count = self->marks->len;
  const guint64 start = get_mark (self, index)->entry.offset;
  const Mark *next = get_mark (self, index + 1);
  const guint64 end = next ? next->entry.offset : self->source.size;

  if (end > start + SHORT_STRETCH && !probe (self, index + 1, (start + end) / 2, end, error))
    return FALSE;
  *added = self->marks->len > count;
  return TRUE;
}

/* Gives the next mark its time, or the file its duration, unless it adds a mark before that. */
static gboolean
measure (Cx2341xFile *self, guint *index, GError **error)
{
  const Mark *mark = get_mark (self, *index);
  Mark *next = get_mark (self, *index + 1);
  gint64 *time = next ? &next->entry.time : &self->duration;
  const gdouble size =
      (gdouble) ((next ? next->entry.offset : self->source.size) - mark->entry.offset);
  const gdouble pace = next ? get_pace (mark, next) : 0;
  const guint marks_after = self->marks->len - *index - 1;
  gboolean added = FALSE;

  if (pace > self->pace / RATE_SPREAD && pace < self->pace * RATE_SPREAD) {
    *time = mark->entry.time + get_time_between (mark, next);
  } else if (self->splits >= MAX_SPLITS && self->pace > 0 && next) {
    *time = mark->entry.time + MAX ((gint64) (size * self->pace), 1);
  } else {
    self->splits++;
    if (self->source.size > SMALL_FILE_SIZE && !split (self, *index, &added, error))
      return FALSE;
    if (added)
      return TRUE;
    if (!scan (self, *index, G_MAXINT64, time, error))
      return FALSE;
    if (self->pace == 0 && self->splits >= MAX_SPLITS && next)
      self->pace = (gdouble) *time / (gdouble) next->entry.offset;
  }
  *index = self->marks->len - marks_after;
  return TRUE;
}

static gboolean
survey (Cx2341xFile *self, GError **error)
{
  const guint64 stride = MAX (self->source.size / SAMPLES, SHORT_STRETCH / 2);

  if (!probe (self, 0, 0, self->source.size, error))
    return FALSE;
  if (self->marks->len == 0) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_FORMAT,
        "The file has no picture that the card can decode. " CX_SOFTWARE_REMEDY);
    return FALSE;
  }
  for (guint64 offset = stride; self->source.size > SMALL_FILE_SIZE && offset < self->source.size;
       offset += stride) {
    if (!probe (self, self->marks->len, offset, self->source.size, error))
      return FALSE;
  }
  self->pace = find_median_pace (self);
  self->splits = 0;
  for (guint index = 0; index < self->marks->len;) {
    if (!measure (self, &index, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
ensure_survey (Cx2341xFile *self, GError **error)
{
  if (self->marks->len > 0 || survey (self, error))
    return TRUE;
  g_ptr_array_set_size (self->marks, 0);
  return FALSE;
}

gboolean
cx2341x_file_get_duration (Cx2341xFile *self, gint64 *duration, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (!ensure_survey (self, error))
    return FALSE;
  *duration = self->duration;
  return TRUE;
}

static guint
find_index (const Cx2341xFile *self, gint64 time)
{
  guint low = 0;

  for (guint high = self->marks->len; high - low > 1;) {
    const guint middle = low + (high - low) / 2;

    if (get_mark (self, middle)->entry.time <= time)
      low = middle;
    else
      high = middle;
  }
  return low;
}

/* For a mark between two that have their times. */
static void
place (Mark *mark, const Mark *before, const Mark *after)
{
  const gint64 span = after->entry.time - before->entry.time;
  gint64 time = get_time_between (before, mark);

  if (time <= 0 || time >= span)
    time = span - get_time_between (mark, after);
  if (time <= 0 || time >= span) {
    time = (gint64) ((gdouble) span * (gdouble) (mark->entry.offset - before->entry.offset) /
        (gdouble) (after->entry.offset - before->entry.offset));
  }
  mark->entry.time = before->entry.time + time;
}

/* The survey has read the last stretch, so there is a mark after this one. */
static gboolean
narrow (Cx2341xFile *self, guint index, GError **error)
{
  const Mark *next = get_mark (self, index + 1);
  gboolean added = FALSE;
  gint64 arrival = 0;

  if (!split (self, index, &added, error))
    return FALSE;
  if (!added)
    return scan (self, index, next->entry.time, &arrival, error);
  place (get_mark (self, index + 1), get_mark (self, index), next);
  return TRUE;
}

gboolean
cx_file_find (Cx2341xFile *self, gint64 time, const CxEntryPoint **entry, const CxEntryPoint **next,
    GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  guint index;

  if (!ensure_survey (self, error))
    return FALSE;
  while (!get_mark (self, index = find_index (self, time))->complete) {
    if (!narrow (self, index, error))
      return FALSE;
  }
  *entry = &get_mark (self, index)->entry;
  *next = index + 1 < self->marks->len ? &get_mark (self, index + 1)->entry : NULL;
  return TRUE;
}

gboolean
cx2341x_file_find_keys (
    Cx2341xFile *self, gint64 time, gint64 *before, gint64 *after, GError **error)
{
  const CxEntryPoint *entry = NULL;
  const CxEntryPoint *next = NULL;

  if (!cx_file_find (self, time, &entry, &next, error))
    return FALSE;
  *before = entry->time;
  *after = next ? next->time : CX_NO_TIME;
  return TRUE;
}
