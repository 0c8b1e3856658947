/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every violation of the core and the encoder can fire. */
#include "recorder.h"

#define VIOLATES(pattern, action) HOST_ASSERT_VIOLATION (host, pattern, action)
#define ENC(name, ...) HOST_CALL (host, CX_ENC_##name, __VA_ARGS__)

static void
poke (Host *host, guint32 address, guint32 value)
{
  cx_bus_write (host->bus, address, value);
}

static void
test_accesses (void)
{
  g_autoptr (Host) host = host_new ("board=pvr150");

  VIOLATES ("a register was accessed 2 bytes wide*", vc_card_read (host->card, CX_REG (0x40), 2));
  VIOLATES ("there is nothing at 0x01000000*", cx_bus_read (host->bus, CX_DECODER_MEMORY));
  VIOLATES ("there is nothing at 0x00800000*", poke (host, CX_MEMORY_SIZE, 0));
  VIOLATES ("register 0x0020 is not the host's*", host_set (host, 0x0020, 0));
  VIOLATES ("0xfffffffe is not a value for register 0x9058*", host_set (host, 0x9058, 0xFFFFFFFE));
  vc_card_config_write (host->card, 0x04, 0, 2);
  VIOLATES ("BAR0 was accessed while*", host_get (host, 0x40));
}

static void
test_mailboxes (void)
{
  g_autoptr (Host) host = host_new ("");
  const guint32 slot = host->mailboxes[1];

  VIOLATES ("the encoder has no command 0x83", host_call (host, (CxCommand){ 0x83, { 0 } }));
  g_assert_cmphex (
      cx_bus_read (host->bus, slot + CX_MAILBOX_SLOT_SIZE + CX_SLOT_RETURN_CODE), ==, G_MAXUINT32);
  VIOLATES ("a mailbox was written 1 bytes wide*", vc_card_write (host->card, slot, 1, 1));
  VIOLATES ("encoder mailbox 3 does not take*", poke (host, slot + 3 * CX_MAILBOX_SLOT_SIZE, 3));

  poke (host, slot, CX_SLOT_TAKEN);
  VIOLATES ("encoder mailbox 0 was taken before it was free", poke (host, slot, CX_SLOT_TAKEN));
  poke (host, slot + CX_SLOT_COMMAND, CX_ENC_GET_VERSION);
  poke (host, slot, 3);
  VIOLATES ("the results in encoder mailbox 0*", cx_bus_read (host->bus, slot + CX_SLOT_DATA));
  poke (host, slot + CX_SLOT_COMMAND, CX_DEC_PING_FW);
  VIOLATES ("the encoder has no command 0x00", poke (host, slot, 3));
}

static void
stop_processors (Host *host)
{
  host_set (host, 0x2800, 0);
  host_set (host, 0x2D00, 5);
  host_set (host, 0xA064, 0);
  host_set (host, 0x9058, 0xFFFFFFEE);
  host_set (host, 0x9054, 0xFFFFFFFF);
  host_set (host, 0x9050, 1);
}

static void
upload (Host *host, guint32 size, guint32 second_word)
{
  stop_processors (host);
  cx_bus_delay (host->bus, 10 * CX_MSEC);
  host_set (host, 0x07FC, 0x1A);
  host_set (host, 0x07F8, 0x80000640);
  cx_bus_delay (host->bus, 600 * CX_MSEC);
  for (guint32 at = 0; at < size; at += 4)
    poke (host, at, at == 4 ? second_word : 0);
}

static void
start_processors (Host *host)
{
  host_set (host, 0x9050, 0);
  cx_bus_delay (host->bus, 100 * CX_MSEC);
  host_set (host, 0x9058, 0xFFFFFFEA);
}

static void
test_firmware_order (void)
{
  g_autoptr (Host) host = host_new ("board=pvr150");

  VIOLATES ("the running encoder firmware was overwritten*", poke (host, 0x100, 0));
  VIOLATES ("the VPU was stopped before register 0x2800*", host_set (host, 0x9058, 0xFFFFFFEE));
  host_boot (host);
  VIOLATES ("the hardware blocks were reset before*", host_set (host, 0x9054, 0xFFFFFFFF));
  VIOLATES ("SDRAM was set up before register 0x9050*", host_set (host, 0x07F8, 0x80000640));
  stop_processors (host);
  cx_bus_delay (host->bus, 600 * CX_MSEC);
  VIOLATES ("firmware was uploaded before register 0x07fc*", poke (host, 0, 0));
  VIOLATES ("firmware was uploaded 8 bytes at a time*", vc_card_write (host->card, 0, 0, 8));

  upload (host, 0x40000, 0xAA55BB66);
  VIOLATES ("the VPU was started before the SPU", host_set (host, 0x9058, 0xFFFFFFEA));
  VIOLATES ("the encoder was started with 262144 of its 376836 bytes*", start_processors (host));
  upload (host, CX_ENCODER_FIRMWARE_SIZE, 0x66BB55AA);
  VIOLATES ("*uploaded with its bytes swapped", start_processors (host));
}

/* Wall time counts as waiting too, so a busy machine can excuse a host that does not wait. */
static void
assert_haste_is_noticed (void (*hurry) (Host *host))
{
  g_autoptr (Host) host = host_new ("board=pvr150");

  for (guint attempt = 0; attempt < 100 && host_stat (host, "violations") == 0; attempt++) {
    hurry (host);
    cx_bus_delay (host->bus, CX_SECOND);
    host_boot (host);
  }
  host->violations = 1;
}

static void
hurry_after_halt (Host *host)
{
  ENC (HALT_FW, 0);
  stop_processors (host);
}

static void
hurry_after_spu_stop (Host *host)
{
  stop_processors (host);
  host_set (host, 0x07FC, 0x1A);
}

static void
hurry_after_sdram (Host *host)
{
  upload (host, 0, 0);
  host_set (host, 0x07F8, 0x80000640);
  poke (host, 0, 0);
}

static void
hurry_after_spu_start (Host *host)
{
  upload (host, CX_ENCODER_FIRMWARE_SIZE, 0);
  host_set (host, 0x9050, 0);
  host_set (host, 0x9058, 0xFFFFFFEA);
}

static void
hurry_after_vpu_start (Host *host)
{
  upload (host, CX_ENCODER_FIRMWARE_SIZE, 0);
  start_processors (host);
  ENC (PING_FW, 0);
}

static void
hurry_after_video_off (Host *host)
{
  host_write_i2c (host, "44: 01158c07");
  host_set (host, 0x900C, 0);
  host_write_i2c (host, "44: 01150000");
  host_set (host, 0x900C, 0);
  ENC (INITIALIZE_INPUT, 0);
}

static void
test_waits (void)
{
  static const struct {
    const gchar *pattern;
    void (*hurry) (Host *host);
  } cases[] = {
    { "*instead of 10 ms after halting the firmware", hurry_after_halt },
    { "*instead of 10 ms after stopping the SPU", hurry_after_spu_stop },
    { "*instead of 600 ms after setting up SDRAM", hurry_after_sdram },
    { "*instead of 100 ms after starting the SPU", hurry_after_spu_start },
    { "*instead of 100 ms after starting the VPU", hurry_after_vpu_start },
    { "*instead of 300 ms after switching the digitiser off", hurry_after_video_off },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_test_expect_message ("cx2341x-virtual", G_LOG_LEVEL_WARNING, cases[i].pattern);
    assert_haste_is_noticed (cases[i].hurry);
    g_test_assert_expected_messages ();
  }
}

static void
run_list (Host *host, guint32 list)
{
  poke (host, CX_REG_DMA_LIST_TO_HOST, list);
  poke (host, CX_REG_DMA_START, CX_DMA_TO_HOST);
}

/* Fills the data buffer with copies of one element, runs them, and expects that error. */
static void
run_elements (Host *host, guint32 from, guint32 to, guint32 count, guint32 error)
{
  const guint32 element[] = { GUINT32_TO_LE (from), GUINT32_TO_LE (to), GUINT32_TO_LE (count) };

  for (gsize at = 0; at + sizeof element <= HOST_DMA_SIZE / 2; at += sizeof element)
    memcpy (host->data.data + at, element, sizeof element);
  run_list (host, host->data.address.value);
  g_assert_cmphex (cx_bus_read (host->bus, CX_REG_DMA_STATUS), ==, 3 | error);
  poke (host, CX_REG_DMA_STATUS, 3);
}

static void
test_dma (void)
{
  g_autoptr (Host) host = host_new ("board=pvr150");
  const guint32 to = host->list.address.value;
  const guint32 last = CX_DMA_LAST_ELEMENT;
  const guint32 failed = CX_DMA_TO_HOST_ERROR;

  VIOLATES ("*goes outside card memory", run_elements (host, 0x7FFFFC, to, last | 8, failed));
  VIOLATES ("*touches unmapped host memory", run_elements (host, 0, to, last | 0x10000, failed));
  VIOLATES ("*does not fit in 18 bits", run_elements (host, 0, to, 0x40000, CX_DMA_LIST_ERROR));
  VIOLATES ("*has no last element", run_elements (host, 0, to, 4, CX_DMA_LIST_ERROR));
  VIOLATES ("a DMA list runs into unmapped host memory*", run_list (host, 0x1000));
  poke (host, CX_REG_DMA_STATUS, 3);
  VIOLATES ("*before the end of the last transfer*", run_elements (host, 0, to, last | 4, 0));

  host_set (host, 0x0010, 0);
  VIOLATES ("*0x0010 does not enable it", run_elements (host, 0, to, last | 4, failed));
  vc_card_config_write (host->card, 0x40, 0x8080, 4);
  VIOLATES ("*word 0x40 is not 0xffff", run_elements (host, 0, to, last | 4, failed));
  vc_card_config_write (host->card, 0x04, 2, 2);
  VIOLATES ("*bus mastering is off", run_elements (host, 0, to, last | 4, failed));

  VIOLATES ("a done bit of the DMA status was cleared*", poke (host, CX_REG_DMA_STATUS, 1));
  host_wait (host, G_MAXUINT32, 0);
  run_list (host, host->data.address.value);
  g_assert_cmphex (host_wait (host, CX_IRQ_DMA_TO_HOST_DONE, 300 * CX_MSEC), ==, 0);
}

static void
test_parameters (void)
{
  g_autoptr (Host) host = host_new ("");

  VIOLATES ("*height was set to 720, outside 1 to 576", ENC (SET_FRAME_SIZE, 720, 480));
  VIOLATES ("*aspect ratio was set to 0,*", ENC (SET_ASPECT_RATIO, 0));
  VIOLATES ("*peak bit rate was set to 8000000,*", ENC (SET_BIT_RATE, 0, 6000000, 8000000));
  VIOLATES ("a GOP of 14 frames is not a multiple*", ENC (SET_GOP_PROPERTIES, 14, 3));
  VIOLATES ("the encoder has no stream type 4", ENC (SET_STREAM_TYPE, 4));
  VIOLATES ("the audio format 0xb5 is not valid*", ENC (SET_AUDIO_PROPERTIES, 0xB5));
  VIOLATES ("the encoder has no MISC command 15", ENC (MISC, 15));
  VIOLATES ("there is no VBI line*", ENC (SET_VBI_LINE, 284, 1));
  VIOLATES ("*cannot hold VBI blocks*", ENC (SET_VBI_CONFIG, 0xBD03, 1, 4, 0, 0, 100, 1456));
  VIOLATES ("there is no capture of type 1 with parts 0x0", ENC (START_CAPTURE, 1, 0));
}

static void
test_starting (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("board=pvr150,speed=max");
  Host *host = recorder->host;

  VIOLATES ("*started without INITIALIZE_INPUT", ENC (START_CAPTURE, 0, 3));
  VIOLATES ("*passthrough on a chip with no decoder", ENC (START_CAPTURE, 2, 11));
  g_assert_true (cx_board_set_video_enabled (recorder->board, TRUE, NULL));
  VIOLATES ("*while the digitiser's video output was on", ENC (INITIALIZE_INPUT, 0));
  ENC (SET_NUM_VSYNC_LINES, 0xF1, 0xF1);
  VIOLATES ("*do not suit the digitiser", ENC (START_CAPTURE, 0, 3));

  recorder_prepare (recorder);
  ENC (SET_STREAM_TYPE, 1);
  VIOLATES ("*for a transport stream*", ENC (START_CAPTURE, 0, 3));
  ENC (SET_STREAM_TYPE, 2);
  VIOLATES ("*MPEG-1 at a variable bit rate", ENC (START_CAPTURE, 0, 3));
  ENC (SET_DMA_BLOCK_SIZE, 128, 0);
  VIOLATES ("*counted in bytes*", ENC (START_CAPTURE, 0, 3));
  ENC (SET_FRAME_RATE, 0);
  ENC (SET_FRAME_SIZE, 576, 720);
  VIOLATES ("*more lines than its frame rate has", ENC (START_CAPTURE, 0, 3));
}

static void
test_running (void)
{
  g_autoptr (Recorder) recorder = recorder_new ("speed=max");
  Host *host = recorder->host;

  ENC (START_CAPTURE, 2, 11);
  VIOLATES ("*for MPEG during passthrough", ENC (START_CAPTURE, 0, 3));
  ENC (STOP_CAPTURE, 1, 2, 11);

  recorder_prepare (recorder);
  recorder_start (recorder, STREAM_PCM);
  VIOLATES ("*started while it was running", recorder_start (recorder, STREAM_PCM));
  VIOLATES ("*initialised during a capture", ENC (INITIALIZE_INPUT, 0));
  VIOLATES ("VBI was set up during a capture", ENC (SET_VBI_LINE, 0xFFFF, 0));
  ENC (SET_FRAME_SIZE, 128, 176);
  VIOLATES ("*width was changed during a capture", ENC (SET_FRAME_SIZE, 128, 352));
  ENC (SET_AUDIO_PROPERTIES, 0x3B9);
  VIOLATES ("*audio format was changed during*", ENC (SET_AUDIO_PROPERTIES, 0xB8));
  ENC (STOP_CAPTURE, 1, 1, 2);
  VIOLATES ("*passthrough path had not been stopped", recorder_prepare (recorder));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/violations/accesses", test_accesses);
  g_test_add_func ("/violations/mailboxes", test_mailboxes);
  g_test_add_func ("/violations/firmware-order", test_firmware_order);
  g_test_add_func ("/violations/waits", test_waits);
  g_test_add_func ("/violations/dma", test_dma);
  g_test_add_func ("/violations/parameters", test_parameters);
  g_test_add_func ("/violations/starting", test_starting);
  g_test_add_func ("/violations/running", test_running);
  return g_test_run ();
}
