/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/support.h"

#include <ftw.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* GLib loses its first table of quarks, which it makes as it loads. A suppression would need whole
 * stacks, and without frame pointers those make every allocation ten times slower. */
__attribute__ ((section (".preinit_array"), used)) static void (*const before_glib) (
    void) = __lsan_disable;

__attribute__ ((constructor)) static void
after_glib (void)
{
  __lsan_enable ();
}
#endif

static gchar *scratch;

static int
remove_entry (const char *path, G_GNUC_UNUSED const struct stat *status, G_GNUC_UNUSED int type,
    G_GNUC_UNUSED struct FTW *position)
{
  return g_remove (path);
}

static void
remove_scratch (void)
{
  if (g_getenv ("CX2341X_TEST_KEEP") == NULL)
    nftw (scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void
test_init (int *argc, char ***argv)
{
  g_autoptr (GError) error = NULL;

  g_test_init (argc, argv, NULL);
  /* The programs that a test runs do need that suppression. */
  g_setenv ("ASAN_OPTIONS", "fast_unwind_on_malloc=0:malloc_context_size=16", FALSE);
  scratch = g_dir_make_tmp ("cx2341x-test-XXXXXX", &error);
  g_assert_no_error (error);
  g_assert_cmpint (g_chdir (scratch), ==, 0);
  g_test_message ("working in %s", scratch);
  atexit (remove_scratch);
}

void
test_run_clear (TestRun *run)
{
  g_free (run->out);
  g_free (run->err);
}

static TestRun
run_shell (const gchar *command)
{
  const gchar *argv[] = { "timeout", "--kill-after=5", G_STRINGIFY (TEST_DEADLINE_SECONDS), "sh",
    "-c", command, NULL };
  g_autoptr (GError) error = NULL;
  TestRun run = { 0 };
  gint status = 0;

  g_spawn_sync (NULL, (gchar **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &run.out, &run.err,
      &status, &error);
  g_assert_no_error (error);
  run.status = WIFEXITED (status) ? WEXITSTATUS (status) : 128 + WTERMSIG (status);
  return run;
}

static gchar *
run_checked (const gchar *command)
{
  g_auto (TestRun) run = run_shell (command);

  if (run.status != 0)
    g_error ("exit status %d from: %s\n%s%s", run.status, command, run.out, run.err);
  return g_steal_pointer (&run.out);
}

TestRun
test_try (const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  return run_shell (command);
}

gchar *
test_output (const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  return run_checked (command);
}

void
test_run (const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  g_free (run_checked (command));
}

GBytes *
test_read_file (const gchar *path)
{
  g_autoptr (GError) error = NULL;
  gchar *data = NULL;
  gsize size = 0;

  g_file_get_contents (path, &data, &size, &error);
  g_assert_no_error (error);
  return g_bytes_new_take (data, size);
}

gchar *
test_read_text (const gchar *path)
{
  g_autoptr (GError) error = NULL;
  gchar *text = NULL;

  g_file_get_contents (path, &text, NULL, &error);
  g_assert_no_error (error);
  return text;
}

void
test_assert_contains (const gchar *text, const gchar *part)
{
  if (strstr (text, part) == NULL)
    g_error ("'%s' is not in: %s", part, text);
}

gint64
test_read_stat (const gchar *path, const gchar *name)
{
  g_autofree gchar *text = test_read_text (path);
  g_autofree gchar *lines = g_strconcat ("\n", text, NULL);
  g_autofree gchar *key = g_strconcat ("\n", name, "=", NULL);

  test_assert_contains (lines, key);
  return g_ascii_strtoll (strstr (lines, key) + strlen (key), NULL, 10);
}

const gchar *
test_samples_dir (void)
{
  const gchar *folder = g_getenv ("CX2341X_TEST_SAMPLES");

  return folder != NULL && g_file_test (folder, G_FILE_TEST_IS_DIR) ? folder : NULL;
}
