/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "differential/runs.h"

#include "support/guest.h"
#include "support/pipeline.h"

#include <string.h>

#define TRACE "trace"

/* The thread of Linux's MSP driver goes to work after the request that woke it has returned. */
#define FIND_SOUND_THREAD "grep -ls '(msp34xx)' /proc/[0-9]*/stat >$TMPDIR/thread || true"
#define AWAIT_SOUND_THREAD \
  "while read stat <$TMPDIR/thread && read _ _ state _ <$stat && [ $state != S ]; do " \
  "sleep 0.02; done"
#define DETECTION_BEGINS "msp4400 10 00 20 00 01"
#define DETECTION_ENDS "msp4400 12 00 13 "

typedef struct {
  GString *text;
  gsize taken; /* of the trace file */
} Log;

static void
take_step (Log *log, const Step *step)
{
  g_autofree gchar *trace = test_read_text (TRACE);
  const gsize end = strrchr (trace, '\n') + 1 - trace;

  g_string_append_printf (log->text, "0 step %s\n", step->name);
  g_string_append_len (log->text, trace + log->taken, (gssize) (end - log->taken));
  log->taken = end;
}

static gboolean
is_detecting_sound (void)
{
  g_autofree gchar *trace = test_read_text (TRACE);
  const gchar *start = g_strrstr (trace, DETECTION_BEGINS);

  return start != NULL && strstr (start, DETECTION_ENDS) == NULL;
}

gchar *
run_on_linux (const Board *board, const GArray *job)
{
  Log log = { g_string_new (NULL), 0 };
  /* The polled I2C algorithm sends the same bytes, at ten times the cost under emulation. A slow
   * card keeps a busy host's guest from drowning in data, but Linux times the decoder by the wall
   * clock. */
  g_autoptr (Guest) guest =
      guest_start ("--append ivtv.newi2c=0 --allow 'buffers are full|not reading fast enough' "
                   "--card board=%s,speed=%s,trace=" TRACE,
          board->name, board->has_decoder ? "1" : "0.2");

  guest_run (guest, FIND_SOUND_THREAD);
  for (guint i = 0; i < job->len; i++) {
    const Step *step = &g_array_index (job, Step, i);

    guest_run (guest, "%s && " AWAIT_SOUND_THREAD, step->shell);
    for (gint attempt = 0; is_detecting_sound (); attempt++) {
      g_assert_cmpint (attempt, <, 100);
      guest_run (guest, "sleep 0.1 && " AWAIT_SOUND_THREAD);
    }
    take_step (&log, step);
  }
  return g_string_free (log.text, FALSE);
}

gchar *
run_on_direct_backend (const Board *board, const GArray *job)
{
  g_autofree gchar *name = g_strdup_printf ("virtual:board=%s,speed=max,trace=" TRACE, board->name);
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, 0, &error);
  Log log = { g_string_new (NULL), 0 };

  g_assert_no_error (error);
  cx2341x_device_get_info (device, &error);
  g_assert_no_error (error);

  for (guint i = 0; i < job->len; i++) {
    const Step *step = &g_array_index (job, Step, i);
    g_autoptr (TestPipeline) pipeline =
        step->pipeline != NULL ? test_pipeline_new ("%s", step->pipeline) : NULL;

    for (guint k = 0; k < step->setting_count; k++) {
      cx2341x_device_set_control (
          device, step->settings[k].control, step->settings[k].value, &error);
      g_assert_no_error (error);
    }
    if (step->stays_up) {
      test_pipeline_set_state (pipeline, GST_STATE_PLAYING);
      test_pipeline_wait (pipeline, GST_MESSAGE_EOS);
    } else if (pipeline != NULL) {
      test_pipeline_play (pipeline);
    }
    take_step (&log, step);
  }
  return g_string_free (log.text, FALSE);
}
