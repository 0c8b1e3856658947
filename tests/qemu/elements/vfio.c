/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element tests on the direct backend, through vfio-pci. */
#include "way.h"

int
main (int argc, char **argv)
{
  way_init (&argc, &argv, "vfio-pci");
  return way_run ();
}
