/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chip drivers on each virtual board, judged by what the model makes of the signal. */
#include "boards/socket.h"

#include <cx2341x/signal.h>
#include <math.h>

#define INPUTS "tuner svideo1 composite1 svideo2 composite2"
#define RECORDS (CX2341X_CAN_CAPTURE_VBI | CX2341X_CAN_TUNE)
#define PLAYS (CX2341X_CAN_DECODE | CX2341X_CAN_OSD)

typedef struct {
  const gchar *option;
  const gchar *name;
  const gchar *inputs;
  Cx2341xCapabilities capabilities;
  Cx2341xNorm norm;
} Board;

static const Board boards[] = {
  { "pvr150", "Hauppauge WinTV PVR-150", INPUTS, RECORDS, CX2341X_NORM_NTSC },
  { "pvr250", "Hauppauge WinTV PVR-250", INPUTS " composite3", RECORDS | CX2341X_CAN_RADIO,
      CX2341X_NORM_NTSC },
  { "pvr350", "Hauppauge WinTV PVR-350", INPUTS " composite3", RECORDS | CX2341X_CAN_RADIO | PLAYS,
      CX2341X_NORM_NTSC },
  { "pvr350-pal", "Hauppauge WinTV PVR-350", INPUTS " composite3",
      RECORDS | CX2341X_CAN_RADIO | PLAYS, CX2341X_NORM_PAL },
  { "pvr500-1", "WinTV PVR 500 (unit #1)", INPUTS, RECORDS | CX2341X_CAN_RADIO, CX2341X_NORM_NTSC },
  { "pvr500-2", "WinTV PVR 500 (unit #2)", INPUTS, RECORDS, CX2341X_NORM_NTSC },
};

/* The model's numbers for its sockets, and the tones on them (docs/model.md). */
enum {
  LINE1_HZ = 1500,
  LINE2_HZ = 2500,
};
static const struct {
  guint source;
  gint tone;
} sockets[] = {
  [1] = { 4, LINE1_HZ }, { 1, LINE1_HZ }, { 5, LINE2_HZ }, { 2, LINE2_HZ }, { 3, LINE1_HZ }
};

static const VcBoardState *
assert_good (Socket *socket)
{
  const VcBoardState *state = socket_observe (socket);

  g_assert_cmpint (state->video.quality, ==, VC_PICTURE_GOOD);
  g_assert_true (state->video.colour);
  g_assert_cmpint (state->audio.quality, ==, VC_SOUND_GOOD);
  g_assert_true (socket_get (socket, CX2341X_CONTROL_SIGNAL));
  return state;
}

static void
assert_refused (
    Socket *socket, Cx2341xControl control, gint value, Cx2341xError code, const gchar *message)
{
  g_autoptr (GError) error = NULL;

  g_assert_false (cx_board_set_control (socket->board, control, value, &error));
  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, message);
}

static void
test_start (const Board *board, Socket *socket)
{
  g_autofree gchar *inputs = g_strjoinv (" ", (gchar **) socket->info.inputs);
  const VcBoardState *state = assert_good (socket);

  g_assert_cmpstr (socket->info.name, ==, board->name);
  g_assert_cmpstr (inputs, ==, board->inputs);
  g_assert_cmphex (socket->info.capabilities, ==, board->capabilities);
  g_assert_cmpint (socket_get (socket, CX2341X_CONTROL_NORM), ==, board->norm);
  g_assert_cmpint (state->audio.rate, ==, 48000);
  g_assert_cmpfloat_with_epsilon (state->audio.gain[0], 1, 0.001);
  g_assert_cmpfloat_with_epsilon (state->audio.gain[1], 1, 0.001);
  g_assert_false (state->tv.enabled);
}

static void
test_inputs_and_norms (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  for (gint input = 1; socket->info.inputs[input] != NULL; input++) {
    socket_set (socket, CX2341X_CONTROL_INPUT, input);
    for (gint norm = 0; cx2341x_norm_get_names ()[norm] != NULL; norm++) {
      socket_set (socket, CX2341X_CONTROL_NORM, norm);

      const VcBoardState *state = assert_good (socket);

      g_assert_cmpuint (state->video.source, ==, sockets[input].source);
      g_assert_cmpint (state->video.is_50hz, ==, cx2341x_norm_is_50hz (norm));
      g_assert_cmpint (state->video.width, ==, 720);
      g_assert_cmpint (state->video.height, ==, cx2341x_norm_get_height (norm));
      g_assert_cmpint (state->audio.ident_hz, ==, sockets[input].tone);
      g_assert_cmpint (state->audio.rate, ==, 48000);
    }
  }
  socket_set (socket, CX2341X_CONTROL_INPUT, 1);
  socket_set (socket, CX2341X_CONTROL_AUDIO_INPUT, 2);
  g_assert_cmpint (assert_good (socket)->audio.ident_hz, ==, LINE2_HZ);
}

/* Up and down through the bands, to the model's stations. */
static void
test_channels (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  static const struct {
    const gchar *list, *channel;
    Cx2341xNorm norm;
    guint source;
  } stations[] = {
    { "us-bcast", "14", CX2341X_NORM_NTSC, 13 },
    { "us-bcast", "4", CX2341X_NORM_NTSC, 8 },
    { "us-cable", "7", CX2341X_NORM_NTSC_KR, 11 },
    { "us-cable-irc", "95", CX2341X_NORM_PAL_M, 9 },
    { "japan-bcast", "13", CX2341X_NORM_NTSC_JP, 13 },
    { "japan-cable", "1", CX2341X_NORM_NTSC_JP, 9 },
    { "europe-west", "E10", CX2341X_NORM_PAL, 12 },
    { "europe-west", "21", CX2341X_NORM_PAL_I, 13 },
    { "europe-west", "21", CX2341X_NORM_SECAM, 13 },
    { "europe-east", "R6", CX2341X_NORM_SECAM_DK, 11 },
    { "europe-east", "21", CX2341X_NORM_PAL_DK, 13 },
    { "australia", "6", CX2341X_NORM_PAL, 11 },
    { "newzealand", "9", CX2341X_NORM_PAL, 12 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (stations); i++) {
    gint frequency = 0;

    g_test_message ("%s %s", stations[i].list, stations[i].channel);
    cx2341x_channel_get_frequency (stations[i].list, stations[i].channel, &frequency, NULL);
    socket_set (socket, CX2341X_CONTROL_NORM, stations[i].norm);
    socket_set (socket, CX2341X_CONTROL_FREQUENCY, frequency);
    g_assert_cmpuint (assert_good (socket)->video.source, ==, stations[i].source);
  }
  socket_set (socket, CX2341X_CONTROL_FREQUENCY, 600010000);
  g_assert_cmpint (socket_get (socket, CX2341X_CONTROL_FREQUENCY), ==, 600000000);
  g_assert_false (socket_get (socket, CX2341X_CONTROL_SIGNAL));
  assert_refused (socket, CX2341X_CONTROL_FREQUENCY, 175250, CX2341X_ERROR_INVALID, "in Hz");
}

static void
test_radio (const Board *board, Socket *socket)
{
  if (!(board->capabilities & CX2341X_CAN_RADIO)) {
    assert_refused (socket, CX2341X_CONTROL_RADIO, 1, CX2341X_ERROR_UNSUPPORTED, "no FM radio");
    return;
  }
  socket_set (socket, CX2341X_CONTROL_RADIO, 1);
  socket_set (socket, CX2341X_CONTROL_FREQUENCY, 100000000);
  g_assert_cmpint (socket_observe (socket)->audio.quality, ==, VC_SOUND_GOOD);
  g_assert_cmpint (socket_observe (socket)->audio.ident_hz, ==, 7500);
  assert_refused (socket, CX2341X_CONTROL_FREQUENCY, 175250000, CX2341X_ERROR_INVALID, "108 MHz");
  socket_set (socket, CX2341X_CONTROL_RADIO, 0);
  g_assert_false (assert_good (socket)->audio.radio);
}

static void
test_picture (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  socket_set (socket, CX2341X_CONTROL_BRIGHTNESS, 100);
  socket_set (socket, CX2341X_CONTROL_CONTRAST, 96);
  socket_set (socket, CX2341X_CONTROL_SATURATION, 32);
  socket_set (socket, CX2341X_CONTROL_HUE, -32);
  socket_set (socket, CX2341X_CONTROL_INPUT, 2);
  socket_set (socket, CX2341X_CONTROL_NORM, CX2341X_NORM_PAL_I);

  const VcVideoInput *video = &assert_good (socket)->video;

  g_assert_cmpint (video->brightness, ==, -28);
  g_assert_cmpfloat_with_epsilon (video->contrast, 1.5, 0.001);
  g_assert_cmpfloat_with_epsilon (video->saturation, 0.5, 0.001);
  g_assert_cmpfloat (video->hue, <, -5);
}

static void
test_sizes (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  static const gint sizes[][3] = { { CX2341X_NORM_NTSC, 352, 240 }, { CX2341X_NORM_NTSC, 480, 480 },
    { CX2341X_NORM_PAL, 352, 288 }, { CX2341X_NORM_PAL, 704, 576 }, { CX2341X_NORM_PAL, 96, 96 } };
  g_autoptr (GError) error = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    socket_set (socket, CX2341X_CONTROL_NORM, sizes[i][0]);
    g_assert_true (cx_board_set_picture_size (socket->board, sizes[i][1], sizes[i][2], NULL));
    g_assert_cmpint (assert_good (socket)->video.width, ==, sizes[i][1]);
    g_assert_cmpint (assert_good (socket)->video.height, ==, sizes[i][2]);
  }
  g_assert_false (cx_board_set_picture_size (socket->board, 720, 0, &error));
  test_assert_contains (error->message, "to 720x576");
}

static void
test_sound (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  static const gint rates[] = { 32000, 44100, 48000 };

  for (gint input = 0; input < 2; input++) {
    socket_set (socket, CX2341X_CONTROL_INPUT, input);
    for (gsize i = 0; i < G_N_ELEMENTS (rates); i++) {
      g_assert_true (cx_board_set_audio_rate (socket->board, rates[i], NULL));
      g_assert_cmpint (assert_good (socket)->audio.rate, ==, rates[i]);
    }
    for (gint decibels = -30; decibels <= 12; decibels++) {
      socket_set (socket, CX2341X_CONTROL_VOLUME, 58880 + 512 * decibels);
      g_assert_cmpfloat_with_epsilon (
          20 * log10 (assert_good (socket)->audio.gain[0]), decibels, 0.01);
    }
  }

  socket_set (socket, CX2341X_CONTROL_MUTE, 1);
  socket_set (socket, CX2341X_CONTROL_INPUT, 0);
  g_assert_cmpfloat (socket_observe (socket)->audio.gain[0], <, 0.0001);
  socket_set (socket, CX2341X_CONTROL_MUTE, 0);
  g_assert_cmpfloat (assert_good (socket)->audio.gain[0], >, 3.9);
  socket_set (socket, CX2341X_CONTROL_VOLUME, 0);
  g_assert_cmpfloat (socket_observe (socket)->audio.gain[0], <, 0.0001);
}

static void
test_vbi (G_GNUC_UNUSED const Board *board, Socket *socket)
{
  const VcVideoInput *video = NULL;

  socket_set (socket, CX2341X_CONTROL_NORM, CX2341X_NORM_NTSC);
  g_assert_true (cx_board_set_vbi (socket->board, TRUE, NULL));
  video = &assert_good (socket)->video;
  g_assert_true (video->vbi_sliced);
  g_assert_cmpint (video->vbi[0][21], ==, VC_VBI_CAPTION);
  g_assert_cmpint (video->vbi[1][21], ==, VC_VBI_CAPTION);

  socket_set (socket, CX2341X_CONTROL_NORM, CX2341X_NORM_PAL);
  g_assert_true (cx_board_set_vbi (socket->board, TRUE, NULL));
  video = &assert_good (socket)->video;
  g_assert_cmpint (video->vbi[0][7], ==, VC_VBI_TELETEXT);
  g_assert_cmpint (video->vbi[0][16], ==, VC_VBI_VPS);
  g_assert_cmpint (video->vbi[0][23], ==, VC_VBI_WSS);

  g_assert_true (cx_board_set_vbi (socket->board, FALSE, NULL));
  video = &assert_good (socket)->video;
  g_assert_false (video->vbi_sliced);
  g_assert_cmpint (video->vbi[1][21], ==, VC_VBI_RAW);
}

static void
test_tv (const Board *board, Socket *socket)
{
  const Cx2341xVbiLine caption = { CX2341X_VBI_CAPTION, 1, 21, .data = { 0x94, 0x2C } };

  if (!(board->capabilities & CX2341X_CAN_DECODE)) {
    assert_refused (socket, CX2341X_CONTROL_OUTPUT, 1, CX2341X_ERROR_UNSUPPORTED, "no TV output");
    return;
  }
  g_assert_true (cx_board_set_tv_enabled (socket->board, TRUE, NULL));
  for (gint output = 0; socket->info.outputs[output] != NULL; output++) {
    socket_set (socket, CX2341X_CONTROL_OUTPUT, output);
    for (gint norm = CX2341X_NORM_SECAM_DK; norm >= 0; norm--) {
      socket_set (socket, CX2341X_CONTROL_OUTPUT_NORM, norm);
      g_assert_true (socket_observe (socket)->tv.enabled);
      g_assert_true (socket_observe (socket)->tv.colour);
      g_assert_cmpint (socket_observe (socket)->tv.is_50hz, ==, cx2341x_norm_is_50hz (norm));
    }
  }
  g_assert_true (cx_board_put_vbi (socket->board, &caption, TRUE, NULL));
  g_assert_true (socket_observe (socket)->tv.lines.has_caption[1]);
  g_assert_cmpmem (socket_observe (socket)->tv.lines.caption[1], 2, caption.data, 2);
  g_assert_true (cx_board_put_vbi (socket->board, &caption, FALSE, NULL));
  g_assert_false (socket_observe (socket)->tv.lines.has_caption[1]);
}

/* The chips keep what the last program set. */
static void
test_restart (const Board *board, Socket *socket)
{
  socket_set (socket, CX2341X_CONTROL_INPUT, 1);
  socket_set (socket, CX2341X_CONTROL_NORM, CX2341X_NORM_SECAM);
  socket_set (socket, CX2341X_CONTROL_MUTE, 1);
  g_assert_true (cx_board_set_picture_size (socket->board, 352, 288, NULL));
  g_assert_true (cx_board_set_vbi (socket->board, TRUE, NULL));
  g_assert_true (cx_board_set_video_enabled (socket->board, FALSE, NULL));
  g_assert_true (socket_restart (socket, NULL));
  test_start (board, socket);
}

static void
test_unknown_board (void)
{
  g_autoptr (Socket) socket = socket_new ("unknown");
  g_autoptr (GError) error = NULL;

  socket->bus.subsystem_vendor = 0x9005;
  socket->bus.subsystem_device = 0x0093;
  g_assert_false (socket_restart (socket, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_UNSUPPORTED);
  test_assert_contains (error->message, "Adaptec VideOh! AVC-2410, subsystem 9005:0093");
  test_assert_contains (error->message, "kernel backend");

  /* Nobody knows what its pins do. */
  g_autofree gchar *dump = vc_board_dump (socket->model);

  g_assert_cmpstr (dump, ==, "gpio 0x900c 0x00\ngpio 0x9020 0x00\n");
}

static void
test_missing_sound_firmware (void)
{
  g_autoptr (Socket) socket = socket_new ("pvr150");
  g_autoptr (GError) error = NULL;

  socket->sound_firmware_size = 0;
  g_assert_false (socket_restart (socket, &error));
  g_assert_error (error, CX2341X_ERROR, CX2341X_ERROR_NOT_FOUND);
  test_assert_contains (error->message, "v4l-cx25840.fw");
}

static const struct {
  const gchar *name;
  void (*run) (const Board *board, Socket *socket);
} tests[] = { { "start", test_start }, { "inputs-and-norms", test_inputs_and_norms },
  { "channels", test_channels }, { "radio", test_radio }, { "picture", test_picture },
  { "sizes", test_sizes }, { "sound", test_sound }, { "vbi", test_vbi }, { "tv", test_tv },
  { "restart", test_restart } };

static void
run_case (gconstpointer number)
{
  const Board *board = &boards[GPOINTER_TO_SIZE (number) / G_N_ELEMENTS (tests)];
  g_autoptr (Socket) socket = socket_start (board->option);

  tests[GPOINTER_TO_SIZE (number) % G_N_ELEMENTS (tests)].run (board, socket);
}

int
main (int argc, char **argv)
{
  g_setenv ("CX2341X_SYSROOT", "empty", TRUE);
  g_unsetenv ("CX2341X_FIRMWARE_PATH");
  test_init (&argc, &argv);
  for (gsize i = 0; i < G_N_ELEMENTS (boards) * G_N_ELEMENTS (tests); i++) {
    g_autofree gchar *path = g_strdup_printf (
        "/%s/%s", boards[i / G_N_ELEMENTS (tests)].option, tests[i % G_N_ELEMENTS (tests)].name);

    g_test_add_data_func (path, GSIZE_TO_POINTER (i), run_case);
  }
  g_test_add_func ("/unknown-board", test_unknown_board);
  g_test_add_func ("/missing-sound-firmware", test_missing_sound_firmware);
  return g_test_run ();
}
