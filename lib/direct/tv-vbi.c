/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "direct/tv-vbi.h"

#include "direct/word-swap.h"
#include "vbi/ivtv-packet.h"

#include <string.h>

enum {
  QUEUE_SIZE = 256,
  NO_CAPTION = 0x80,
  MAX_MISALIGNMENT = 3,
};

typedef enum {
  FIRST_CAPTIONS,
  SECOND_CAPTIONS,
  WSS,
  VPS,
  CHANNEL_COUNT,
} Channel;

typedef struct {
  guint8 pairs[QUEUE_SIZE][2];
  guint first;
  guint count;
} CaptionQueue;

struct CxTvVbi {
  /* lock */
  guint32 table;
  gboolean follows_input;
  gboolean pending;
  CaptionQueue captions[2];
  Cx2341xVbiLine wanted[CHANNEL_COUNT]; /* no service: none */

  GMutex sending; /* taken before the lock */
  Cx2341xVbiLine sent[CHANNEL_COUNT];
};

CxTvVbi *
cx_tv_vbi_new (void)
{
  CxTvVbi *self = g_new0 (CxTvVbi, 1);

  g_mutex_init (&self->sending);
  return self;
}

void
cx_tv_vbi_free (CxTvVbi *self)
{
  g_mutex_clear (&self->sending);
  g_free (self);
}

/* With the lock. */
static void
enqueue (CxTvVbi *vbi, const Cx2341xVbiLine *line)
{
  if (line->service == CX2341X_VBI_TELETEXT)
    return;
  vbi->pending = TRUE;
  if (line->service != CX2341X_VBI_CAPTION) {
    vbi->wanted[line->service == CX2341X_VBI_WSS ? WSS : VPS] = *line;
    return;
  }

  CaptionQueue *queue = &vbi->captions[line->field != 0];
  const gboolean is_filler = line->data[0] == NO_CAPTION && line->data[1] == NO_CAPTION;

  vbi->wanted[line->field != 0] = *line;
  /* Leaving the filler out lets a queue that has fallen behind catch up. */
  if (!is_filler && queue->count < QUEUE_SIZE)
    memcpy (queue->pairs[(queue->first + queue->count++) % QUEUE_SIZE], line->data, 2);
}

static void
enqueue_all (CxDirect *self, const Cx2341xVbiLine *lines, guint count)
{
  g_mutex_lock (&self->lock);
  for (guint i = 0; i < count; i++)
    enqueue (self->tv_vbi, &lines[i]);
  g_mutex_unlock (&self->lock);
}

gboolean
cx_tv_vbi_put (CxBackend *backend, const Cx2341xVbiLine *lines, guint count, GError **error)
{
  CxDirect *self = (CxDirect *) backend;

  for (guint i = 0; i < count; i++) {
    if (lines[i].service == CX2341X_VBI_TELETEXT)
      return cx_board_put_vbi (self->board, &lines[i], TRUE, error);
  }
  enqueue_all (self, lines, count);
  return cx_direct_check (self, error);
}

void
cx_tv_vbi_set_table (CxDirect *self, guint32 offset)
{
  g_mutex_lock (&self->lock);
  self->tv_vbi->table = cx_memory_has (offset, 8) ? offset : 0;
  g_mutex_unlock (&self->lock);
}

void
cx_tv_vbi_follow_input (CxDirect *self, gboolean follow)
{
  g_mutex_lock (&self->lock);
  self->tv_vbi->follows_input = follow;
  g_mutex_unlock (&self->lock);
}

void
cx_tv_vbi_drop_captions (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  memset (self->tv_vbi->captions, 0, sizeof self->tv_vbi->captions);
  g_mutex_unlock (&self->lock);
}

void
cx_tv_vbi_end (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  memset (self->tv_vbi->wanted, 0, sizeof self->tv_vbi->wanted);
  g_mutex_unlock (&self->lock);
  if (cx_direct_check (self, NULL))
    cx_tv_vbi_send_frame (self);
}

void
cx_tv_vbi_take_extracted (CxDirect *self)
{
  guint8 payload[CX_VBI_MAX_PAYLOAD_SIZE + 4];
  Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];

  g_mutex_lock (&self->lock);
  const guint32 table = self->tv_vbi->table;
  g_mutex_unlock (&self->lock);

  const guint32 offset = cx_bus_read (self->bus, CX_DECODER_MEMORY + table) / 4 * 4;
  const guint32 length = cx_bus_read (self->bus, CX_DECODER_MEMORY + table + 4);
  const guint32 size = (MIN (length, sizeof payload) + 3) / 4 * 4;

  if (table == 0 || offset >= CX_MEMORY_SIZE || !cx_memory_has (table + offset, size))
    return;
  cx_memory_read (self, CX_DECODER_MEMORY + table + offset, payload, size);
  cx_swap_words (payload, size);
  for (guint skip = 0; skip <= MAX_MISALIGNMENT && skip < size; skip++) {
    if (cx_vbi_is_payload (payload + skip, size - skip)) {
      enqueue_all (self, lines, cx_vbi_unpack (payload + skip, size - skip, lines));
      return;
    }
  }
}

void
cx_tv_vbi_frame_began (CxDirect *self)
{
  g_mutex_lock (&self->lock);
  if (self->tv_vbi->pending || self->tv_vbi->follows_input) {
    self->tv_vbi_due = TRUE;
    g_cond_signal (&self->supervisor_called);
  }
  g_mutex_unlock (&self->lock);
}

/* With the lock. The TV encoder repeats a caption pair until it is given another. */
static void
take_frame (CxTvVbi *vbi, Cx2341xVbiLine lines[CHANNEL_COUNT])
{
  memcpy (lines, vbi->wanted, sizeof vbi->wanted);
  vbi->pending = FALSE;
  for (Channel field = FIRST_CAPTIONS; field <= SECOND_CAPTIONS; field++) {
    CaptionQueue *queue = &vbi->captions[field];

    memset (lines[field].data, NO_CAPTION, 2);
    if (queue->count == 0)
      continue;
    memcpy (lines[field].data, queue->pairs[queue->first], 2);
    queue->first = (queue->first + 1) % QUEUE_SIZE;
    queue->count--;
    vbi->pending = TRUE;
  }
}

void
cx_tv_vbi_send_frame (CxDirect *self)
{
  CxTvVbi *vbi = self->tv_vbi;
  g_autoptr (GMutexLocker) sending = g_mutex_locker_new (&vbi->sending);
  Cx2341xVbiLine lines[CHANNEL_COUNT];

  g_mutex_lock (&self->lock);
  const gboolean follows_input = vbi->follows_input;
  g_mutex_unlock (&self->lock);

  if (follows_input)
    enqueue_all (self, lines, cx_board_read_vbi (self->board, lines));

  g_mutex_lock (&self->lock);
  take_frame (vbi, lines);
  g_mutex_unlock (&self->lock);

  for (Channel channel = 0; channel < CHANNEL_COUNT; channel++) {
    const Cx2341xVbiLine *line = &lines[channel];
    Cx2341xVbiLine *sent = &vbi->sent[channel];
    const gboolean on = line->service != 0;

    if (line->service == sent->service &&
        (!on || memcmp (line->data, sent->data, sizeof line->data) == 0))
      continue;
    if (cx_board_put_vbi (self->board, on ? line : sent, on, NULL))
      *sent = *line;
  }
}
