/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/guest.h"

#include <gio/gio.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define UNAVAILABLE 77
/* A boot and a firmware upload take ten seconds of CPU, of which a busy host may give little. */
#define HANG_SECONDS 600

struct Guest {
  GSubprocess *process;
  GDataInputStream *statuses;
  guint commands;
};

void
guest_test_init (int *argc, char ***argv)
{
  g_auto (TestRun) check = { 0 };

  test_init (argc, argv);
  g_assert_cmpint (g_chmod (".", 0777), ==, 0);
  signal (SIGPIPE, SIG_IGN);

  check = test_try (GUEST_RUN " --check");
  if (check.status == 0)
    return;
  g_strdelimit (g_strstrip (check.err), "\n", ' ');
  if (check.status != UNAVAILABLE || g_getenv ("CI") != NULL) {
    g_print ("Bail out! No guest: %s\n", check.err);
    exit (EXIT_FAILURE);
  }
  g_print ("1..1\nok 1 /guest # SKIP %s\n", check.err);
  exit (EXIT_SUCCESS);
}

Guest *
guest_start (const gchar *format, ...)
{
  TEST_FORMAT (options, format);
  g_autofree gchar *command =
      g_strdup_printf ("exec setpriv --pdeathsig TERM " GUEST_RUN " %s -- sh", options);
  g_autoptr (GError) error = NULL;
  Guest *self = g_new0 (Guest, 1);

  self->process = g_subprocess_new (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE,
      &error, "sh", "-c", command, NULL);
  g_assert_no_error (error);
  self->statuses = g_data_input_stream_new (g_subprocess_get_stdout_pipe (self->process));
  return self;
}

static void
await_reply (Guest *self, const gchar *command)
{
  GSource *source = g_pollable_input_stream_create_source (
      G_POLLABLE_INPUT_STREAM (g_subprocess_get_stdout_pipe (self->process)), NULL);
  g_autoptr (GMainContext) context = g_main_context_new ();
  gint64 deadline = g_get_monotonic_time () + HANG_SECONDS * G_TIME_SPAN_SECOND;

  g_source_set_dummy_callback (source);
  g_source_set_ready_time (source, deadline);
  g_source_attach (source, context);
  while (!g_main_context_iteration (context, TRUE))
    continue;
  g_source_destroy (source);
  g_source_unref (source);
  if (g_get_monotonic_time () >= deadline)
    g_error ("the guest hangs in: %s", command);
}

void
guest_stop (Guest *self)
{
  g_autoptr (GError) error = NULL;

  g_output_stream_close (g_subprocess_get_stdin_pipe (self->process), NULL, NULL);
  await_reply (self, "power-off");
  g_subprocess_wait_check (self->process, NULL, &error);
  g_assert_no_error (error);
  g_object_unref (self->statuses);
  g_object_unref (self->process);
  g_free (self);
}

static gchar *
take_text (const gchar *stem, const gchar *suffix)
{
  g_autofree gchar *path = g_strconcat (stem, suffix, NULL);
  gchar *text = test_read_text (path);

  g_remove (path);
  return text;
}

/* The output goes through the share, under names that are never used again: what a command leaves
 * running may go on writing. */
static TestRun
run_in_guest (Guest *self, const gchar *command)
{
  g_autofree gchar *stem = g_strdup_printf (
      ".guest-%s-%u", g_subprocess_get_identifier (self->process), self->commands++);
  g_autofree gchar *quoted = g_shell_quote (command);
  g_autofree gchar *status = NULL;

  g_output_stream_printf (g_subprocess_get_stdin_pipe (self->process), NULL, NULL, NULL,
      "(eval %s) </dev/null >%s.out 2>%s.err; echo $?\n", quoted, stem, stem);
  await_reply (self, command);
  status = g_data_input_stream_read_line (self->statuses, NULL, NULL, NULL);
  if (status == NULL)
    g_error ("the guest has stopped in: %s", command);
  return (TestRun){ (gint) g_ascii_strtoll (status, NULL, 10), take_text (stem, ".out"),
    take_text (stem, ".err") };
}

static gchar *
run_checked_in_guest (Guest *self, const gchar *command)
{
  g_auto (TestRun) run = run_in_guest (self, command);

  if (run.status != 0) {
    g_auto (TestRun) log = run_in_guest (self, "dmesg | tail -n 15");

    g_error ("exit status %d in the guest from: %s\n%s%sThe kernel log ends:\n%s", run.status,
        command, run.out, run.err, log.out);
  }
  return g_steal_pointer (&run.out);
}

TestRun
guest_try (Guest *self, const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  return run_in_guest (self, command);
}

gchar *
guest_output (Guest *self, const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  return run_checked_in_guest (self, command);
}

void
guest_run (Guest *self, const gchar *format, ...)
{
  TEST_FORMAT (command, format);

  g_free (run_checked_in_guest (self, command));
}

void
guest_assert_clean (Guest *self)
{
  guest_run (self, "card check");
}
