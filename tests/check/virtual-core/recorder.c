/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "recorder.h"

#define ELEMENT_SIZE 32768
#define HEADER_SIZE 12
#define DMA_INTERRUPTS (CX_IRQ_DMA_TO_HOST_DONE | CX_IRQ_DMA_ERROR)

static gboolean
has_cx2584x (const Recorder *self)
{
  return cx_board_get_digitiser (self->board) == CX_DIGITISER_CX2584X;
}

Recorder *
recorder_new (const gchar *options)
{
  Recorder *self = g_new0 (Recorder, 1);
  gint input = 0;

  self->host = host_new (options);
  self->board = cx_board_probe (self->host->bus, &self->info, NULL);
  g_assert_nonnull (self->board);
  g_assert_true (cx_board_start (self->board, NULL));
  while (!g_str_equal (self->info.inputs[input], "composite1"))
    input++;
  recorder_set_control (self, CX2341X_CONTROL_INPUT, input);
  recorder_set_picture (self, TRUE, 176, 128);
  for (Stream stream = 0; stream < STREAMS; stream++) {
    self->data[stream] = g_byte_array_new ();
    self->times[stream] = g_array_new (FALSE, FALSE, sizeof (gint64));
  }
  CALL (self, SET_GOP_PROPERTIES, 6, 3);
  CALL (self, SET_GOP_CLOSURE, 1);
  return self;
}

void
recorder_free (Recorder *self)
{
  for (Stream stream = 0; stream < STREAMS; stream++) {
    g_byte_array_unref (self->data[stream]);
    g_array_unref (self->times[stream]);
  }
  cx_board_free (self->board);
  host_free (self->host);
  g_free (self);
}

void
recorder_set_control (Recorder *self, Cx2341xControl control, gint value)
{
  g_assert_true (cx_board_set_control (self->board, control, value, NULL));
}

void
recorder_set_picture (Recorder *self, gboolean is_50hz, gint width, gint height)
{
  recorder_set_control (self, CX2341X_CONTROL_NORM, is_50hz ? CX2341X_NORM_PAL : CX2341X_NORM_NTSC);
  g_assert_true (cx_board_set_picture_size (self->board, width, height, NULL));
  CALL (self, SET_FRAME_RATE, is_50hz);
  CALL (self, SET_FRAME_SIZE, height, width);
}

void
recorder_set_vbi (Recorder *self, gboolean is_50hz, gboolean sliced)
{
  static const guint32 codes[2][2] = { { 0x25256262, 0xABABECEC }, { 0x20602060, 0xB0F0B0F0 } };
  const guint lines = is_50hz ? 36 + 2 * sliced : 24 + 2 * (sliced && has_cx2584x (self));
  const guint line_size = !sliced ? 1456 : has_cx2584x (self) ? 288 : 64;

  CALL (self, SET_VBI_LINE, 0xFFFF, 0);
  g_assert_true (cx_board_set_vbi (self->board, sliced, NULL));
  self->vbi_ring = CALL (self, SET_VBI_CONFIG, 0xBD02 | !sliced, 1, 4,
      codes[has_cx2584x (self)][sliced], 0, lines, line_size)
                       .data[2];
  self->vbi_size = lines * line_size;
  for (guint32 line = is_50hz ? 6 : 10; line <= (is_50hz ? 23 : 21); line++) {
    CALL (self, SET_VBI_LINE, line - 1, 1);
    CALL (self, SET_VBI_LINE, (line - 1) | 1U << 31, 1);
  }
}

void
recorder_prepare (Recorder *self)
{
  const guint32 vsync_lines = has_cx2584x (self) ? 0x140 : 0xF1;

  CALL (self, SET_NUM_VSYNC_LINES, vsync_lines, vsync_lines);
  CALL (self, MISC, 12);
  g_assert_true (cx_board_enable_audio_clocks (self->board, NULL));
  g_assert_true (cx_board_set_video_enabled (self->board, FALSE, NULL));
  cx_bus_delay (self->host->bus, 300 * CX_MSEC);
  CALL (self, INITIALIZE_INPUT, 0);
  g_assert_true (cx_board_set_video_enabled (self->board, TRUE, NULL));
}

void
recorder_conclude (Recorder *self)
{
  CALL (self, STOP_CAPTURE, 1, 2, 7);
}

void
recorder_start (Recorder *self, Stream stream)
{
  if (stream == STREAM_MPEG) {
    self->ended = FALSE;
    CALL (self, START_CAPTURE, 0, 3);
  } else {
    CALL (self, START_CAPTURE, 1, 1 << (stream - STREAM_YUV));
  }
}

guint32
recorder_read_slot (Recorder *self, guint slot, guint word)
{
  return cx_bus_read (self->host->bus,
      self->host->mailboxes[1] + slot * CX_MAILBOX_SLOT_SIZE + CX_SLOT_DATA + 4 * word);
}

gint64
recorder_stat (Recorder *self, const gchar *name)
{
  return host_stat (self->host, name);
}

static gint64
read_pts (Recorder *self, guint32 address)
{
  const gint64 high = cx_bus_read (self->host->bus, address);

  return high << 32 | cx_bus_read (self->host->bus, address + 4);
}

gboolean
recorder_wait (Recorder *self, Chunk *chunk)
{
  CxBus *bus = self->host->bus;
  const guint32 interrupts = host_wait (
      self->host, CX_IRQ_CHUNK_READY | CX_IRQ_VBI_READY | CX_IRQ_END_OF_STREAM, CX_SECOND);
  guint32 words[7];

  self->ended |= (interrupts & CX_IRQ_END_OF_STREAM) != 0;
  if (interrupts & CX_IRQ_VBI_READY) {
    const guint32 block = cx_bus_read (bus, self->vbi_ring - 4);

    g_assert_false (interrupts & CX_IRQ_CHUNK_READY);
    *chunk = (Chunk){ STREAM_VBI, { block + HEADER_SIZE }, { self->vbi_size },
      read_pts (self, block + 4) };
    return TRUE;
  }
  for (guint i = 0; i < G_N_ELEMENTS (words); i++)
    words[i] = recorder_read_slot (self, CX_MAILBOX_TRANSFER_SLOT, i);
  *chunk = (Chunk){ words[0], { words[1], words[3] }, { words[2], words[4] },
    (gint64) words[5] << 32 | words[6] };
  if (chunk->stream == STREAM_PCM) {
    const guint32 header =
        words[1] + (bus->device_id == CX_PCI_DEVICE_CX23415 ? CX_DECODER_MEMORY : 0);

    *chunk = (Chunk){ STREAM_PCM, { header + HEADER_SIZE }, { words[2] - HEADER_SIZE },
      read_pts (self, header) };
  }
  return (interrupts & CX_IRQ_CHUNK_READY) != 0;
}

guint32
recorder_transfer (Recorder *self, guint32 address, guint32 size)
{
  Host *host = self->host;
  const guint32 element[] = { GUINT32_TO_LE (address), GUINT32_TO_LE (host->data.address.value),
    GUINT32_TO_LE (size | CX_DMA_LAST_ELEMENT) };

  memcpy (host->list.data, element, sizeof element);
  cx_bus_write (host->bus, CX_REG_DMA_LIST_TO_HOST, host->list.address.value);
  cx_bus_write (host->bus, CX_REG_DMA_START, CX_DMA_TO_HOST);
  return host_wait (host, DMA_INTERRUPTS, 0);
}

void
recorder_fetch (Recorder *self, const Chunk *chunk)
{
  const gboolean swapped = chunk->stream == STREAM_MPEG || chunk->stream == STREAM_VBI;
  guint32 *words = (guint32 *) self->host->data.data;

  for (guint plane = 0; plane < 2; plane++) {
    for (guint32 done = 0; done < chunk->sizes[plane]; done += ELEMENT_SIZE) {
      const guint32 size = MIN (chunk->sizes[plane] - done, ELEMENT_SIZE);

      /* Like Linux, it reads whole buffers and more. */
      g_assert_cmphex (recorder_transfer (self, chunk->addresses[plane] + done, ELEMENT_SIZE + 256),
          ==, CX_IRQ_DMA_TO_HOST_DONE);
      g_assert_cmphex (recorder_read_slot (self, CX_MAILBOX_DMA_RESULT_SLOT, 0), ==, 3);
      for (guint32 i = 0; swapped && i < size / 4; i++)
        words[i] = GUINT32_SWAP_LE_BE (words[i]);
      g_byte_array_append (self->data[chunk->stream], self->host->data.data, size);
    }
  }
  g_array_append_val (self->times[chunk->stream], chunk->pts);
}

void
recorder_run (Recorder *self, Stream stream, guint count)
{
  for (guint done = 0; done < count && !(stream == STREAM_MPEG && self->ended);) {
    Chunk chunk;

    if (recorder_wait (self, &chunk)) {
      recorder_fetch (self, &chunk);
      done += chunk.stream == stream;
    } else {
      g_assert_true (self->ended);
    }
  }
}

void
recorder_finish (Recorder *self, const gchar *path)
{
  GByteArray *mpeg = self->data[STREAM_MPEG];

  CALL (self, STOP_CAPTURE, 0, 0, 3);
  recorder_run (self, STREAM_MPEG, G_MAXUINT);
  g_assert_true (g_file_set_contents (path, (const gchar *) mpeg->data, mpeg->len, NULL));
  g_byte_array_set_size (mpeg, 0);
  recorder_conclude (self);
}

void
recorder_record (Recorder *self, guint count, const gchar *path)
{
  recorder_prepare (self);
  recorder_start (self, STREAM_MPEG);
  recorder_run (self, STREAM_MPEG, count);
  recorder_finish (self, path);
}

guint8
recorder_get_luma (const Recorder *self, guint frame, gint x, gint y)
{
  const GByteArray *yuv = self->data[STREAM_YUV];

  g_assert_cmpuint (frame, <, self->times[STREAM_YUV]->len);
  return yuv->data[yuv->len / self->times[STREAM_YUV]->len * frame + y / 16 * 11520 + x / 16 * 256 +
      y % 16 * 16 + x % 16];
}

GBytes *
recorder_make_noise (const gchar *path, gsize size)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  gchar *bytes = g_malloc (size);

  for (gsize i = 0; i < size; i++)
    bytes[i] = (gchar) g_rand_int (random);
  g_assert_true (g_file_set_contents (path, bytes, (gssize) size, NULL));
  return g_bytes_new_take (bytes, size);
}

void
recorder_assert_received (const Recorder *self, GBytes *expected)
{
  const GByteArray *mpeg = self->data[STREAM_MPEG];
  gsize size;
  gconstpointer bytes = g_bytes_get_data (expected, &size);

  g_assert_cmpmem (mpeg->data, mpeg->len, bytes, size);
}
