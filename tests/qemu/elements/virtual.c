/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element tests on the virtual card, with no guest. */
#include "way.h"

int
main (int argc, char **argv)
{
  way_init (&argc, &argv, NULL);
  return way_run ();
}
