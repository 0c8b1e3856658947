/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The I2C master on a bus that misbehaves. */
#include "boards/socket.h"

static void
assert_fails (Socket *socket, Cx2341xError code, const gchar *message)
{
  g_autoptr (GError) error = NULL;

  g_assert_false (cx_board_set_control (socket->board, CX2341X_CONTROL_BRIGHTNESS, 140, &error));
  g_assert_error (error, CX2341X_ERROR, (gint) code);
  test_assert_contains (error->message, message);
  g_assert_cmpint (socket_get (socket, CX2341X_CONTROL_BRIGHTNESS), ==, 128);
}

static void
assert_works (Socket *socket)
{
  socket_set (socket, CX2341X_CONTROL_BRIGHTNESS, 140);
  g_assert_cmpint (socket_observe (socket)->video.brightness, ==, 12);
}

static void
test_pace (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr350");

  g_assert_cmpint (socket->shortest_clock_phase, ==, 10 * CX_USEC);
}

static void
test_stretched_clock (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr350");

  socket->clock_held_until = socket->now + CX_SECOND;
  assert_works (socket);
  g_assert_cmpint (socket->now, >, socket->clock_held_until);
}

static void
test_held_clock (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr350");
  const gint64 start = socket->now;

  socket->clock_held_until = G_MAXINT64;
  assert_fails (socket, CX2341X_ERROR_IO, "holds the clock line");
  g_assert_cmpint (socket->now - start, <, 3 * CX_SECOND);
  socket->clock_held_until = 0;
  assert_works (socket);
}

static void
test_held_data (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr350");

  socket->data_held = TRUE;
  assert_fails (socket, CX2341X_ERROR_IO, "holds the data line");
  socket->data_held = FALSE;
  assert_works (socket);
}

static void
test_silent_chip (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr150");

  socket->cut = TRUE;
  assert_fails (socket, CX2341X_ERROR_IO, "CX2584x digitiser does not answer at I2C address 0x44");
  socket->cut = FALSE;
  assert_works (socket);
}

static void
test_card_gone (void)
{
  g_autoptr (Socket) socket = socket_start ("pvr350");

  socket->gone = TRUE;
  assert_fails (socket, CX2341X_ERROR_GONE, "vanished");
}

/* A program can be killed at any edge: in a read, or while it loads the sound firmware. */
static void
test_after_kill (gconstpointer board)
{
  for (guint writes = 1;; writes += writes < 200 ? 1 : 149) {
    g_autoptr (Socket) socket = socket_new (board);
    g_autoptr (GError) error = NULL;

    socket->writes_until_cut = writes;
    socket_restart (socket, NULL);
    if (!socket->cut)
      break;
    socket->cut = FALSE;
    socket_restart (socket, &error);
    if (error != NULL)
      g_error ("after %u writes: %s", writes, error->message);
    g_assert_cmpint (socket_observe (socket)->video.quality, ==, VC_PICTURE_GOOD);
    g_assert_cmpint (socket_observe (socket)->audio.quality, ==, VC_SOUND_GOOD);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/i2c/pace", test_pace);
  g_test_add_func ("/i2c/stretched-clock", test_stretched_clock);
  g_test_add_func ("/i2c/held-clock", test_held_clock);
  g_test_add_func ("/i2c/held-data", test_held_data);
  g_test_add_func ("/i2c/silent-chip", test_silent_chip);
  g_test_add_func ("/i2c/card-gone", test_card_gone);
  g_test_add_data_func ("/i2c/after-kill/pvr150", "pvr150", test_after_kill);
  g_test_add_data_func ("/i2c/after-kill/pvr350", "pvr350", test_after_kill);
  return g_test_run ();
}
