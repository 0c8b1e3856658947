/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A running guest, for tests that act in it and judge on the host (docs/qemu.md). */
#pragma once

#include "support/support.h"

/* The script, for a shell command line. */
#define GUEST_RUN "\"$CX2341X_TEST_SOURCE_DIR/tests/qemu/run\""

typedef struct Guest Guest;

/* test_init(). Where no guest can run, ends the program with the reason: as a skip, or as a failure
 * if $CI is set. The scratch folder is the guest's share, and its user may write there. */
void guest_test_init (int *argc, char ***argv);

/* Boots with these options of tests/qemu/run, in shell syntax. */
Guest *guest_start (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Powers off, which finishes the cards' files. The run must have been clean. */
void guest_stop (Guest *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Guest, guest_stop)

/* As test_try(), test_output() and test_run(), in the guest. Each command has a shell of its own.
 */
TestRun guest_try (Guest *self, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
gchar *guest_output (Guest *self, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
void guest_run (Guest *self, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* So far the kernel has not warned, and no card has counted a violation. */
void guest_assert_clean (Guest *self);
