/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "session.h"

#include <string.h>
#include <sysexits.h>

#define CX25843 "cx25840 0-0044: cx25843-23 found", "wm8775 0-001b: chip found"
#define SAA7115 "saa7115 0-0021: saa7115 found"

const Board boards[] = {
  { "pvr150", FALSE,
      { "Initialized card: Hauppauge WinTV PVR-150\n", "model 26132", CX25843,
          "type set to 50 (TCL 2002N)", "Reopen i2c bus for IR-blaster support" } },
  { "pvr250", FALSE,
      { "Initialized card: Hauppauge WinTV PVR-250\n", "model 32032", SAA7115, "MSP4448G-B3 found",
          "type set to 2 (Philips NTSC" } },
  { "pvr350", FALSE,
      { "Initialized card: Hauppauge WinTV PVR-350\n", "model 48132", SAA7115, "MSP4448G-B3 found",
          "saa7127 found", "tda988[5/6/7] found", "type set to 47 (LG NTSC (TAPE series))" } },
  { "pvr350-pal", TRUE,
      { "Initialized card: Hauppauge WinTV PVR-350\n", "model 48139", SAA7115, "MSP4418G-B3 found",
          "saa7129 found", "tda988[5/6/7] found", "type set to 38 (Philips PAL/SECAM multi" } },
  { NULL },
};

typedef struct {
  const Board *board;
  BoardTest test;
} Case;

static const gchar *driver;
static Guest *guest;
static gchar *card;

const Board *
board_find (const gchar *name)
{
  const Board *board = boards;

  while (g_strcmp0 (board->name, name) != 0)
    g_assert_nonnull (board++->name);
  return board;
}

gint
board_get_height (const Board *board)
{
  return board->is_50hz ? 576 : 480;
}

const gchar *
board_get_rate (const Board *board)
{
  return board->is_50hz ? "25" : "30000/1001";
}

static void
run_case (gconstpointer data)
{
  const Case *test = data;

  test->test (test->board);
  guest_assert_clean (guest);
}

void
session_add (const Board *board, const gchar *name, BoardTest test)
{
  g_autofree gchar *path = g_strdup_printf ("/%s/%s", board->name, name);

  g_test_add_data_func_full (
      path, g_memdup2 (&(Case){ board, test }, sizeof (Case)), run_case, g_free);
}

int
session_run (const gchar *driver_name)
{
  int status;

  driver = driver_name;
  status = g_test_run ();
  session_stop ();
  return status;
}

void
session_stop (void)
{
  g_clear_pointer (&guest, guest_stop);
  g_clear_pointer (&card, g_free);
}

Guest *
session_use (const Board *board, const gchar *options)
{
  g_autofree gchar *wanted =
      g_strdup_printf ("board=%s%s%s", board->name, *options != '\0' ? "," : "", options);

  if (guest == NULL) {
    guest = guest_start (LARGE_BUFFERS " --driver %s --card %s", driver, wanted);
  } else if (card != NULL && g_str_has_prefix (wanted, card) && wanted[strlen (card)] == ',') {
    guest_run (guest, "card set %s", wanted + strlen (card) + 1);
  } else if (g_strcmp0 (card, wanted) != 0) {
    guest_run (guest, "echo '<6>rig: changing cards' >/dev/kmsg && card swap %s", wanted);
  }
  g_free (card);
  card = g_steal_pointer (&wanted);
  return guest;
}

void
session_unplug (void)
{
  guest_run (guest, "card unplug");
  g_clear_pointer (&card, g_free);
}

/* Linux waits 2 s of wall time for the end of the GOP, which a busy host may not manage. */
void
session_record (gint pictures)
{
  guest_run (guest,
      "for attempt in 1 2 3 4 5; do"
      " " IVTV_TOOL " /dev/video0 record %d >$TMPDIR/a.mpg 2>$TMPDIR/a.index; status=$?;"
      " [ $status = %d ] || break; done; cp $TMPDIR/a.mpg $TMPDIR/a.index . && exit $status",
      pictures, EX_TEMPFAIL);
}

void
session_await (const gchar *format, ...)
{
  TEST_FORMAT (condition, format);

  guest_run (guest, "until %s; do sleep 0.1; done", condition);
}

void
session_await_stat (const gchar *name, gint64 least)
{
  session_await ("[ $(card stat %s) -ge %" G_GINT64_FORMAT " ]", name, least);
}

gint64
session_get_stat (const gchar *name)
{
  g_autofree gchar *text = guest_output (guest, "card stat %s", name);

  return g_ascii_strtoll (text, NULL, 10);
}
