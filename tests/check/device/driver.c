/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The direct backend where no device option reaches: reused firmware, failed starts, dead DMA. */
#include "chip/registers.h"
#include "direct/direct.h"
#include "direct/vbi-block.h"
#include "direct/word-swap.h"
#include "spy.h"
#include "support/media.h"

#include <string.h>

#define OSD_MEMORY (CX_DECODER_MEMORY + 0x510000)

static void
forbid_event (const Cx2341xEvent *event, G_GNUC_UNUSED gpointer user_data)
{
  g_assert_no_error (event->error);
}

static CxBackend *
try_open (Spy *spy, GError **error)
{
  return cx_direct_open (&spy->bus, (CxEventSink){ forbid_event, NULL }, error);
}

static CxBackend *
open_backend (Spy *spy)
{
  g_autoptr (GError) error = NULL;
  CxBackend *backend = try_open (spy, &error);

  g_assert_no_error (error);
  return backend;
}

static void
open_and_close (Spy *spy)
{
  CxBackend *backend = open_backend (spy);

  backend->ops->close (backend);
}

static void
test_reuse (void)
{
  g_autoptr (Spy) spy = spy_new ("virtual");

  open_and_close (spy);
  open_and_close (spy);
  g_assert_cmpint (spy->firmware_starts, ==, 1);

  /* A driver whose last writes never arrive leaves the card as one that was killed would. */
  CxBackend *killed = open_backend (spy);

  g_atomic_int_set (&spy->drops_writes, TRUE);
  killed->ops->close (killed);
  g_atomic_int_set (&spy->drops_writes, FALSE);
  open_and_close (spy);
  g_assert_cmpint (spy->firmware_starts, ==, 2);

  cx_bus_write (spy->card, CX_REG_SPU_CONTROL, 1);
  open_and_close (spy);
  g_assert_cmpint (spy->firmware_starts, ==, 3);
}

static void
test_second_attempt (void)
{
  g_autoptr (Spy) spy = spy_new ("virtual");

  spy->drops_vpu_starts = 1;
  open_and_close (spy);
  g_assert_cmpint (spy->firmware_starts, ==, 2);
}

static void
test_no_start (void)
{
  g_autoptr (Spy) spy = spy_new ("virtual");
  g_autoptr (GError) error = NULL;

  spy->drops_vpu_starts = G_MAXINT;
  g_assert_null (try_open (spy, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_FIRMWARE);
  test_assert_contains (error->message, "cx2341x-firmware");
  g_assert_cmpint (spy->firmware_starts, ==, 2);
}

typedef struct {
  GByteArray *bytes;
  GAsyncQueue *ended;
} Recording;

static gboolean
has_room (G_GNUC_UNUSED gpointer user_data, G_GNUC_UNUSED gsize size)
{
  return TRUE;
}

static void
keep_chunk (gpointer user_data, const CxChunk *chunk)
{
  g_assert_false (chunk->after_loss);
  g_byte_array_append (((Recording *) user_data)->bytes, chunk->data, chunk->size);
}

static void
note_end (gpointer user_data, const GError *error)
{
  g_assert_no_error (error);
  g_async_queue_push (((Recording *) user_data)->ended, user_data);
}

static void
test_capture_without_dma (void)
{
  static const CxCaptureSink sink = {
    .has_room = has_room, .chunk = keep_chunk, .ended = note_end
  };

  test_make_clip (352, 288, "25", 25, "-c:v mpeg2video -c:a mp2 -f vob clip.mpg");

  g_autoptr (GBytes) clip = test_read_file ("clip.mpg");
  g_autoptr (Spy) spy = spy_new ("virtual:replay=clip.mpg,speed=max");
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  g_autoptr (GAsyncQueue) ended = g_async_queue_new ();
  CxBackend *backend = open_backend (spy);
  Recording recording = { bytes, ended };

  g_atomic_int_set (&spy->dma_always_fails, TRUE);
  g_assert_true (backend->ops->capture.start (backend, CX_STREAM_MPEG, &sink, &recording, NULL));
  g_assert_nonnull (g_async_queue_timeout_pop (ended, TEST_DEADLINE_SECONDS * G_TIME_SPAN_SECOND));
  backend->ops->capture.stop (backend, CX_STREAM_MPEG);
  backend->ops->close (backend);
  g_assert_cmpmem (bytes->data, bytes->len, g_bytes_get_data (clip, NULL), g_bytes_get_size (clip));
}

static void
test_upload_without_dma (void)
{
  static const CxOsdSpan spans[] = { { 8, 100000 }, { 200000, 4 } };
  g_autoptr (Spy) spy = spy_new ("virtual");
  CxBackend *backend = open_backend (spy);
  guint8 *shadow = backend->ops->osd.open (backend, NULL);

  memset (shadow, 0x5A, CX_OSD_MEMORY_SIZE);
  g_atomic_int_set (&spy->dma_always_fails, TRUE);
  g_assert_true (backend->ops->osd.upload (backend, spans, G_N_ELEMENTS (spans), NULL));
  for (guint32 offset = 0; offset < 200008; offset += 4) {
    const gboolean sent = (offset >= 8 && offset < 100008) || offset == 200000;

    g_assert_cmpint (cx_bus_read (spy->card, OSD_MEMORY + offset) == 0x5A5A5A5A, ==, sent);
  }
  backend->ops->osd.close (backend);
  backend->ops->close (backend);
}

static void
test_word_swap (void)
{
  guint8 vector[300];
  guint8 portable[sizeof vector];

  for (gsize size = 0; size < sizeof vector - 1; size += 4) {
    for (gsize i = 0; i < sizeof vector; i++)
      vector[i] = portable[i] = i;
    cx_swap_words (vector + 1, size);
    cx_swap_words_portable (portable + 1, size);
    g_assert_cmpmem (vector, sizeof vector, portable, sizeof portable);
    g_assert_cmpint (vector[1], ==, size > 0 ? 4 : 1);
  }
}

/* Blocks full of line codes and noise, in memory of just their size, for the sanitizers. */
static void
test_vbi_noise (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint found = 0;

  for (guint round = 0; round < 400; round++) {
    const CxVbiFormat format = { round & 1 ? CX_DIGITISER_CX2584X : CX_DIGITISER_SAA7115,
      round >> 1 & 1, TRUE };
    const CxVbiLayout layout = cx_vbi_get_layout (&format);
    const gsize size = layout.lines * layout.line_size;
    g_autofree guint8 *block = g_malloc (size);
    Cx2341xVbiLine lines[CX2341X_VBI_MAX_LINES];

    for (gsize i = 0; i < size; i++)
      block[i] = g_rand_int (rand) & 0xDF;
    for (gsize i = round % 7; i + 8 <= size; i += layout.pitch) {
      const guint8 code[] = { 0xFF, 0, 0, layout.field_codes[i >= size / 2], 0, 0xFF,
        round & 1 ? 0xFF : block[i + 6] & 0x43, round & 1 ? 0x91 : block[i + 7] };

      memcpy (block + i, code, sizeof code);
    }

    const guint count = cx_vbi_extract_sliced (&format, block, lines);

    for (guint i = 0; i < count; i++)
      g_assert_true (lines[i].field <= 1 && lines[i].line >= 6 && lines[i].line <= 23);
    found += count;
  }
  g_assert_cmpuint (found, >, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/driver/reuse", test_reuse);
  g_test_add_func ("/driver/second-attempt", test_second_attempt);
  g_test_add_func ("/driver/no-start", test_no_start);
  g_test_add_func ("/driver/capture-without-dma", test_capture_without_dma);
  g_test_add_func ("/driver/upload-without-dma", test_upload_without_dma);
  g_test_add_func ("/driver/word-swap", test_word_swap);
  g_test_add_func ("/driver/vbi-noise", test_vbi_noise);
  return g_test_run ();
}
