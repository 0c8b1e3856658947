/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every test program uses: scratch files and outside programs. Helpers assert on failure. */
#pragma once

#include <glib.h>

/* Wall time after which a wait counts as a hang. Generous: it measures nothing. */
#define TEST_DEADLINE_SECONDS 180

/* g_test_init(), with a scratch folder as the working directory, so that tests use plain file
 * names. The folder goes at a normal exit; set CX2341X_TEST_KEEP to look at it. */
void test_init (int *argc, char ***argv);

typedef struct {
  gint status; /* exit code, or 128 + signal */
  gchar *out;
  gchar *err;
} TestRun;

void test_run_clear (TestRun *run);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (TestRun, test_run_clear)

/* Runs a shell command line, which may fail. */
TestRun test_try (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
/* Runs a shell command line that must succeed, and returns or discards its standard output. */
gchar *test_output (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void test_run (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

GBytes *test_read_file (const gchar *path);
gchar *test_read_text (const gchar *path);
void test_assert_contains (const gchar *text, const gchar *part);

/* One number from a virtual card's `stats` file. */
gint64 test_read_stat (const gchar *path, const gchar *name);

/* The folder of real sample files ($CX2341X_TEST_SAMPLES), or NULL. Register cases that need it
 * only when it is there. */
const gchar *test_samples_dir (void);

/* In a variadic function: declares the string `name`, printed from `format` and the arguments. */
#define TEST_FORMAT(name, format) \
  va_list arguments; \
  va_start (arguments, format); \
  g_autofree gchar *name = g_strdup_vprintf (format, arguments); \
  va_end (arguments)
