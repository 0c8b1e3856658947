/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stock ivtv on the input side of each virtual board. */
#include "cases.h"

int
main (int argc, char **argv)
{
  guest_test_init (&argc, &argv);
  for (const Board *board = boards; board->name != NULL; board++) {
    routing_add_cases (board);
    vbi_add_cases (board);
    capture_add_cases (board);
  }
  g_test_add_func ("/pvr500/both-units", routing_test_pvr500);
  return session_run ("ivtv");
}
