/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "feeder.h"

#include "support/media.h"

#include <string.h>

#define POLL_TIME (40 * CX_MSEC)
#define MOST_POLLS 10000

static GByteArray *
load_stream (const gchar *path)
{
  static const guint8 end[] = { 0, 0, 1, 0xE0, 0, 7, 0x80, 0, 0, 0, 0, 1, 0xB7 };
  GByteArray *stream = g_bytes_unref_to_array (test_read_file (path));

  g_byte_array_append (stream, end, sizeof end);
  while (stream->len % FEEDER_BLOCK_SIZE != 0)
    g_byte_array_append (stream, end, 1);
  return stream;
}

Feeder *
feeder_start (Host *host, const gchar *path, guint first_frame)
{
  Feeder *self = g_new (Feeder, 1);

  *self = (Feeder){ host, load_stream (path), 0 };
  HOST_CALL (host, CX_DEC_SET_PREBUFFERING, 1);
  HOST_CALL (host, CX_DEC_SET_DECODER_SOURCE, 0, 720, 480, 0xB9);
  HOST_CALL (host, CX_DEC_SET_DMA_BLOCK_SIZE, FEEDER_BLOCK_SIZE);
  HOST_CALL (host, CX_DEC_START_PLAYBACK, first_frame, 0);
  return self;
}

void
feeder_free (Feeder *self)
{
  g_byte_array_unref (self->stream);
  g_free (self);
}

guint32 *
feeder_take_block (Feeder *self)
{
  guint32 *words = g_memdup2 (self->stream->data + self->sent, FEEDER_BLOCK_SIZE);

  for (gsize i = 0; i < FEEDER_BLOCK_SIZE / 4; i++)
    words[i] = GUINT32_SWAP_LE_BE (words[i]);
  self->sent += FEEDER_BLOCK_SIZE;
  return words;
}

void
feeder_send (Feeder *self)
{
  g_autofree guint32 *block = feeder_take_block (self);

  g_assert_cmpuint (
      host_read_slot (self->host, CX_MAILBOX_TRANSFER_SLOT, 2), ==, FEEDER_BLOCK_SIZE);
  host_upload (self->host, host_read_slot (self->host, CX_MAILBOX_TRANSFER_SLOT, 1), block,
      FEEDER_BLOCK_SIZE);
  HOST_CALL (self->host, CX_DEC_SCHED_DMA_FROM_HOST, 0, FEEDER_BLOCK_SIZE, 0);
}

/* FALSE if the time has passed with no block sent. */
static gboolean
serve (Feeder *self, gint64 timeout)
{
  if (self->sent == self->stream->len)
    cx_bus_delay (self->host->bus, timeout);
  if (self->sent == self->stream->len || !host_wait (self->host, CX_IRQ_DECODER_REQUEST, timeout))
    return FALSE;
  feeder_send (self);
  return TRUE;
}

void
feeder_fill (Feeder *self)
{
  while (serve (self, 0))
    continue;
}

void
feeder_run_until (Feeder *self, const gchar *stat, gint64 value)
{
  for (guint polls = 0; host_stat (self->host, stat) < value; polls++) {
    g_assert_cmpuint (polls, <, MOST_POLLS);
    serve (self, POLL_TIME);
  }
}

void
feeder_drain (Feeder *self)
{
  for (guint polls = 0; self->sent < self->stream->len ||
       HOST_CALL (self->host, CX_DEC_GET_XFER_INFO, 0).data[3] > 0;
       polls++) {
    g_assert_cmpuint (polls, <, MOST_POLLS);
    serve (self, POLL_TIME);
  }
  cx_bus_delay (self->host->bus, 100 * CX_MSEC);
}

void
feeder_play (Host *host, const gchar *path)
{
  g_autoptr (Feeder) feeder = feeder_start (host, path, 0);

  feeder_drain (feeder);
  HOST_CALL (host, CX_DEC_STOP_PLAYBACK, 0);
}

void
feeder_make_clip (gint width, gint height, const gchar *rate, gint frames, const gchar *output)
{
  g_autofree gchar *options =
      g_strconcat ("-c:v mpeg2video -q:v 3 -bf 2 -g 12 -c:a mp2 -f vob ", output, NULL);

  test_make_clip (width, height, rate, frames, options);
}
