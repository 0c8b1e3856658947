/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each fault does to the host what its name says, once. */
#include "recorder.h"

#define NOISE_SIZE 1000000

typedef struct {
  Recorder *recorder;
  CxBus *bus;
  GBytes *noise;
  Chunk chunk;
} Fixture;

static void
set_up (Fixture *self, gconstpointer fault)
{
  g_autofree gchar *options = g_strconcat ("speed=max,replay=noise.bin,fault=", fault, NULL);

  self->noise = recorder_make_noise ("noise.bin", NOISE_SIZE);
  self->recorder = recorder_new (options);
  self->bus = self->recorder->host->bus;
  recorder_prepare (self->recorder);
}

static void
tear_down (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  g_assert_cmpint (recorder_stat (self->recorder, "faults"), ==, 1);
  recorder_free (self->recorder);
  g_bytes_unref (self->noise);
}

static void
await_first_chunk (Fixture *self)
{
  recorder_start (self->recorder, STREAM_MPEG);
  g_assert_true (recorder_wait (self->recorder, &self->chunk));
}

static void
assert_nothing_lost (Fixture *self)
{
  recorder_run (self->recorder, STREAM_MPEG, G_MAXUINT);
  recorder_assert_received (self->recorder, self->noise);
}

/* Whether the host's buffer has the file's first word there. */
static gboolean
begins_at (const Fixture *self, gsize offset)
{
  const guint32 *file = g_bytes_get_data (self->noise, NULL);
  const guint32 *buffer = (const guint32 *) self->recorder->host->data.data;

  return buffer[offset / 4] == GUINT32_SWAP_LE_BE (file[0]);
}

static void
test_dma_error (Fixture *self, gconstpointer fault)
{
  const guint32 interrupt =
      g_str_has_prefix (fault, "dma-error-irq") ? CX_IRQ_DMA_ERROR : CX_IRQ_DMA_TO_HOST_DONE;

  await_first_chunk (self);
  g_assert_cmphex (
      recorder_transfer (self->recorder, self->chunk.addresses[0], self->chunk.sizes[0]), ==,
      interrupt);
  g_assert_false (begins_at (self, 0));
  g_assert_cmphex (recorder_read_slot (self->recorder, CX_MAILBOX_DMA_RESULT_SLOT, 0), ==, 0xB);
  g_assert_cmphex (cx_bus_read (self->bus, CX_REG_DMA_STATUS), ==, 0xB);
  g_assert_cmpint (recorder_stat (self->recorder, "chunks"), ==, 0);
  cx_bus_write (self->bus, CX_REG_DMA_STATUS, 3);
  recorder_fetch (self->recorder, &self->chunk);
  assert_nothing_lost (self);
}

static void
test_dma_offset (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  await_first_chunk (self);
  recorder_transfer (self->recorder, self->chunk.addresses[0], 512);
  g_assert_false (begins_at (self, 0));
  g_assert_true (begins_at (self, 128));
}

static void
test_lost_irq (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  cx_bus_write (self->bus, CX_REG_IRQ_MASK, ~CX_IRQ_CHUNK_READY);
  recorder_start (self->recorder, STREAM_MPEG);
  g_assert_false (self->bus->ops->wait_interrupt (self->bus, 100 * CX_MSEC));
  g_assert_true (cx_bus_read (self->bus, CX_REG_IRQ_STATUS) & CX_IRQ_CHUNK_READY);
  assert_nothing_lost (self);
}

static void
test_lost_dma_irq (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  await_first_chunk (self);
  g_assert_cmphex (recorder_transfer (self->recorder, self->chunk.addresses[0], 512), ==, 0);
  g_assert_cmphex (cx_bus_read (self->bus, CX_REG_DMA_STATUS), ==, 3);
  g_assert_true (begins_at (self, 0));
  recorder_fetch (self->recorder, &self->chunk);
  assert_nothing_lost (self);
}

static void
test_nonsense (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  await_first_chunk (self);
  g_assert_cmpuint ((guint64) self->chunk.addresses[0] + self->chunk.sizes[0], >, CX_MEMORY_SIZE);
  assert_nothing_lost (self);
}

static void
test_lost_chunk (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  g_autoptr (GBytes) rest = NULL;
  gsize size;

  recorder_start (self->recorder, STREAM_MPEG);
  recorder_run (self->recorder, STREAM_MPEG, G_MAXUINT);
  size = self->recorder->data[STREAM_MPEG]->len;
  g_assert_cmpuint (size, <, NOISE_SIZE);
  rest = g_bytes_new_from_bytes (self->noise, NOISE_SIZE - size, size);
  recorder_assert_received (self->recorder, rest);
  g_assert_cmpint (recorder_stat (self->recorder, "lost-chunks"), ==, 1);
}

static gboolean
answers_ping (Fixture *self)
{
  const guint32 slot = self->recorder->host->mailboxes[1];

  cx_bus_write (self->bus, slot + CX_SLOT_COMMAND, CX_ENC_PING_FW);
  cx_bus_write (self->bus, slot, CX_SLOT_TAKEN | CX_SLOT_READY);
  cx_bus_delay (self->bus, 100 * CX_MSEC);
  return (cx_bus_read (self->bus, slot) & CX_SLOT_DONE) != 0;
}

static void
test_stoppage (Fixture *self, gconstpointer fault)
{
  Recorder *recorder = self->recorder;

  recorder_start (recorder, STREAM_YUV);
  while (recorder_wait (recorder, &self->chunk))
    recorder_fetch (recorder, &self->chunk);
  g_assert_cmpint (recorder_stat (recorder, "input-frames"), >=, 4);
  g_assert_cmpint (recorder_stat (recorder, "input-frames"), <=, 12);
  g_assert_cmpint (answers_ping (self), ==, g_str_has_prefix (fault, "encoder-stall"));

  host_boot (recorder->host);
  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_MPEG);
  assert_nothing_lost (self);
}

static gint
read_signal (Fixture *self)
{
  gint value = -1;

  g_assert_true (
      cx_board_get_control (self->recorder->board, CX2341X_CONTROL_SIGNAL, &value, NULL));
  return value;
}

static void
test_no_signal (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  g_autoptr (GString) story = g_string_new (read_signal (self) ? "+" : "-");
  guint snowy = 0;

  recorder_start (self->recorder, STREAM_YUV);
  for (guint frame = 0; story->len < 3; frame++) {
    gchar now = read_signal (self) ? '+' : '-';

    g_assert_cmpuint (frame, <, 200);
    if (now != story->str[story->len - 1])
      g_string_append_c (story, now);
    recorder_run (self->recorder, STREAM_YUV, 1);
    snowy += recorder_get_luma (self->recorder, frame, 4, 4) != 180;
  }
  g_assert_cmpstr (story->str, ==, "+-+");
  g_assert_cmpuint (snowy, >, 0);
}

static void
test_unplug (Fixture *self, G_GNUC_UNUSED gconstpointer fault)
{
  recorder_start (self->recorder, STREAM_MPEG);
  cx_bus_write (self->bus, CX_REG_IRQ_MASK, 0);
  cx_bus_delay (self->bus, 200 * CX_MSEC);
  g_assert_cmphex (cx_bus_read (self->bus, CX_REG_DMA_STATUS), ==, G_MAXUINT32);
  g_assert_cmphex (cx_bus_read (self->bus, 0), ==, G_MAXUINT32);
  g_assert_cmphex (vc_card_config_read (self->recorder->host->card, 0, 2), ==, 0xFFFF);
  g_assert_false (self->bus->ops->wait_interrupt (self->bus, 0));
}

int
main (int argc, char **argv)
{
  static const struct {
    const gchar *fault;
    void (*test) (Fixture *self, gconstpointer fault);
  } cases[] = {
    { "dma-error@0", test_dma_error },
    { "dma-error-irq@0", test_dma_error },
    { "dma-offset@0", test_dma_offset },
    { "lost-irq@0", test_lost_irq },
    { "lost-dma-irq@0", test_lost_dma_irq },
    { "bad-offset@0", test_nonsense },
    { "bad-size@0", test_nonsense },
    { "lost-chunk@0", test_lost_chunk },
    { "firmware-hang@0.4", test_stoppage },
    { "encoder-stall@0.4", test_stoppage },
    { "no-signal@0.5:2", test_no_signal },
    { "unplug@0", test_unplug },
  };

  test_init (&argc, &argv);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *path = g_strconcat ("/faults/", cases[i].fault, NULL);

    g_test_add (path, Fixture, cases[i].fault, set_up, cases[i].test, tear_down);
  }
  return g_test_run ();
}
