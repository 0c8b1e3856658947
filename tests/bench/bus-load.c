/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interrupts and reads across the PCI bus per second of video: stock ivtv in a guest against our
 * direct backend, on the same model with default settings. Ours runs on the host: an emulated one
 * would be slow enough to serve several events with one interrupt, which would flatter it. */
#include "support/guest.h"
#include "support/media.h"

#include <stdlib.h>

#define FRAME_RATE (30000.0 / 1001)
#define CARD "board=%s,input=clip.mpg"
/* Neither driver is caught at the same point of a chunk twice. */
#define MARGIN 1.05

enum {
  SETTLING_FRAMES = 60,
  MEASURED_FRAMES = 180,
  CLIP_FRAMES = 600,
};

typedef enum {
  EVENTS,
  REGISTER_READS,
  /* The rest have no target. How many events share an interrupt depends on the guest's speed. */
  INTERRUPTS,
  MEMORY_READS,
  FRAMES,
  COUNTS,
} Count;

typedef struct {
  const gchar *name;
  const gchar *board;
  const gchar *frame_counter;
  const gchar *linux_command;
  const gchar *pipeline; /* that lasts about $frames frames */
} Job;

#define MPEG_CAPTURE \
  "input-frames", "cat /dev/video0", "cx2341xenc max-duration=$((frames * 33366666)) ! fakesink"

static const Job jobs[] = {
  { "MPEG capture", "pvr150", MPEG_CAPTURE },
  { "MPEG capture", "pvr350", MPEG_CAPTURE },
  { "raw video capture", "pvr350", "input-frames", "cat /dev/video32",
      "cx2341xvideosrc num-buffers=$frames ! fakesink" },
  { "raw sound capture", "pvr350", "input-frames", "cat /dev/video24",
      "cx2341xaudiosrc num-buffers=$((frames * 2)) ! fakesink" },
  { "MPEG playback", "pvr350", "frames-shown", "dd if=clip.mpg of=/dev/video16 bs=64K",
      "filesrc location=clip.mpg blocksize=26624 num-buffers=$frames ! cx2341xdec" },
};

static const gchar *
get_counter (const Job *job, Count count)
{
  static const gchar *const names[] = { "interrupt-events", "register-reads", "interrupts",
    "memory-reads" };

  return count == FRAMES ? job->frame_counter : names[count];
}

static void
await_frames (Guest *guest, const Job *job, gint frames)
{
  guest_run (guest,
      "goal=$(($(card stat %s) + %d)); until [ $(card stat %s) -ge $goal ]; do"
      " kill -0 $(cat $TMPDIR/job) || exit; sleep 0.5; done",
      job->frame_counter, frames, job->frame_counter);
}

static void
add_guest_counts (Guest *guest, const Job *job, gdouble sign, gdouble *counts)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (Count count = 0; count < COUNTS; count++)
    g_string_append_printf (names, "%s%s", count > 0 ? "," : "", get_counter (job, count));

  g_autofree gchar *text = guest_output (guest, "card stat %s", names->str);
  gchar *next = text;

  for (Count count = 0; count < COUNTS; count++)
    counts[count] += sign * g_ascii_strtod (next, &next);
}

static void
measure_linux (Guest *guest, const Job *job, gdouble *counts)
{
  guest_run (guest, "%s >/dev/null & echo $! >$TMPDIR/job", job->linux_command);
  await_frames (guest, job, SETTLING_FRAMES);
  add_guest_counts (guest, job, -1, counts);
  await_frames (guest, job, MEASURED_FRAMES);
  add_guest_counts (guest, job, 1, counts);
  guest_run (guest,
      "job=$(cat $TMPDIR/job); kill $job; while [ -e /proc/$job/exe ]; do sleep 0.1; done;"
      " v4l2-ctl --get-standard");
}

/* Starting and stopping cancel out between a short run and a long one. */
static void
add_our_counts (const Job *job, gint frames, gdouble sign, gdouble *counts)
{
  test_run ("frames=%d; CX2341X_DEVICE=virtual:stats=stats," CARD " gst-launch-1.0 -q %s", frames,
      job->board, job->pipeline);
  g_assert_cmpint (test_read_stat ("stats", "lost-chunks"), ==, 0);
  for (Count count = 0; count < COUNTS; count++)
    counts[count] += sign * (gdouble) test_read_stat ("stats", get_counter (job, count));
}

static gboolean
report (const Job *job, const gdouble *theirs, const gdouble *ours)
{
  gboolean met = TRUE;

  g_print ("%-18s %-7s", job->name, job->board);
  for (Count count = 0; count < FRAMES; count++) {
    const gdouble their_rate = theirs[count] * FRAME_RATE / theirs[FRAMES];
    const gdouble our_rate = ours[count] * FRAME_RATE / ours[FRAMES];

    g_print (" %6.0f %6.0f %5.2f ", their_rate, our_rate, our_rate / their_rate);
    met &= count > REGISTER_READS || our_rate <= their_rate * MARGIN;
  }
  g_print ("%s\n", met ? "" : " MISSED");
  return met;
}

int
main (int argc, char **argv)
{
  g_autoptr (Guest) guest = NULL;
  gboolean met = TRUE;

  guest_test_init (&argc, &argv);
  test_make_clip (720, 480, "30000/1001", CLIP_FRAMES,
      "-c:v mpeg2video -b:v 6M -minrate 6M -maxrate 6M -bufsize 1835k -bf 2 -c:a mp2 -f vob "
      "clip.mpg");
  guest = guest_start ("--allow 'buffers are full|not reading fast' --card " CARD, jobs[0].board);

  g_print ("%-26s %20s  %20s  %20s  %20s\n%26s", "per second", "interrupt events", "register reads",
      "interrupts", "card memory reads", "");
  for (Count count = 0; count < FRAMES; count++)
    g_print ("   ivtv   ours ratio ");
  g_print ("\n");
  for (const Job *job = jobs; job < jobs + G_N_ELEMENTS (jobs); job++) {
    gdouble theirs[COUNTS] = { 0 };
    gdouble ours[COUNTS] = { 0 };

    if (job > jobs && !g_str_equal (job->board, job[-1].board))
      guest_run (guest, "card swap " CARD, job->board);
    measure_linux (guest, job, theirs);
    add_our_counts (job, SETTLING_FRAMES, -1, ours);
    add_our_counts (job, SETTLING_FRAMES + MEASURED_FRAMES, 1, ours);
    met &= report (job, theirs, ours);
  }
  return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
