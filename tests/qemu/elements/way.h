/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One of the three ways to a card. Cases act through it, and judge on the host. */
#pragma once

#include "linux/judge.h"

#define PERFORM "\"$CX2341X_TEST_BUILD_DIR/tests/qemu/elements/perform\""

typedef void (*WayTest) (void);

/* Adds the common cases. `driver` is as tests/qemu/run takes it, or NULL for the virtual card in
 * the pipeline's own process. */
void way_init (int *argc, char ***argv, const gchar *driver);
void way_add (const gchar *name, WayTest test);
int way_run (void);

/* A PVR-350 with those options. In a guest, the card stays if the last case asked for the same. */
void way_use_card (const gchar *options);
/* Under ivtv, loads ivtvfb for as long as the card stays. */
void way_load_framebuffer (void);
/* Options that take effect now, so that a recording of the TV leaves out the driver's start. */
void way_add_options (const gchar *options);
/* Finishes the card's files. */
void way_remove_card (void);
/* The same for a card that has gone, which a driver takes minutes to give up. */
void way_power_off (void);
/* Kernel warnings that match will not fail the case. */
void way_allow (const gchar *pattern);
void way_allow_dead_firmware (void);
/* NULL in process. */
Guest *way_get_guest (void);

/* Runs a shell command where the card is. */
TestRun way_try (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Runs `perform`, which must succeed with that many warnings, and returns its output. */
gchar *way_perform_warned (guint warnings, const gchar *pipeline, const gchar *actions);
/* The same with none, for the output alone. */
gchar *way_ask (const gchar *pipeline, const gchar *actions);
void way_perform (const gchar *pipeline, const gchar *actions);
/* It must fail with one error, which contains `text`. */
void way_assert_fails (const gchar *pipeline, const gchar *actions, const gchar *text);

/* The cases that every way runs. */
void add_capture_cases (void);
void add_playback_cases (void);
void add_overlay_cases (void);
void add_fault_cases (void);
