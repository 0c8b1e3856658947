/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 240 MB from the card to a transport stream, against other programs that repack the same file.
 * Each figure is for a whole process, so ours includes the virtual card. */
#include "measure.h"
#include "support/support.h"

#include <sys/resource.h>
#include <sys/wait.h>

#define TURNS 5
#define MEGABYTE 1000000
#define MOST_RESIDENT (40 * MEGABYTE)

typedef struct {
  BenchJob job;
  const gchar *command;
  guint turns;
  gint64 resident; /* bytes, at the peak */
} Process;

static gdouble
to_microseconds (struct timeval time)
{
  return (gdouble) time.tv_sec * G_USEC_PER_SEC + (gdouble) time.tv_usec;
}

static void
run (Process *process)
{
  g_auto (GStrv) arguments = g_strsplit (process->command, " ", -1);
  g_autoptr (GError) error = NULL;
  struct rusage usage;
  gint status = 0;
  GPid child = 0;

  g_spawn_async (NULL, arguments, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL,
      &child, &error);
  g_assert_no_error (error);
  g_assert_cmpint (wait4 (child, &status, 0, &usage), ==, child);
  g_assert_cmpint (status, ==, 0);

  const gdouble time = to_microseconds (usage.ru_utime) + to_microseconds (usage.ru_stime);
  if (process->job.microseconds == 0 || time < process->job.microseconds)
    process->job.microseconds = time;
  process->resident = MAX (process->resident, (gint64) usage.ru_maxrss * 1024);
}

/* Grainy full-size pictures at a DVD's rate, as from a tape. */
static void
make_input (void)
{
  test_run ("ffmpeg -nostdin -v error -f lavfi -i testsrc2=size=720x576:rate=25:duration=4.8 "
            "-f lavfi -i sine=sample_rate=48000:duration=4.8 -vf noise=alls=12:allf=t "
            "-c:v mpeg2video -g 15 -bf 2 -b:v 7500k -maxrate 9000k -bufsize 1835k "
            "-c:a mp2 -ac 2 -b:a 224k -f nut piece.nut");
  test_run ("ffmpeg -nostdin -v error -stream_loop -1 -i piece.nut -c copy -muxrate 10080k "
            "-fs %d -f vob in.mpg",
      240 * MEGABYTE);
  /* GStreamer's registry is built outside the measurement. */
  test_run ("gst-inspect-1.0 cx2341xenc");
}

int
main (int argc, char **argv)
{
  Process processes[] = {
    { .job.name = "cx2341xenc",
        .turns = TURNS,
        .command = "gst-launch-1.0 -q cx2341xenc device=virtual:replay=in.mpg,speed=max "
                   "! video/mpegts ! fakesink" },
    { .job.name = "ffmpeg -c copy",
        .turns = TURNS,
        .command = "ffmpeg -nostdin -y -v error -i in.mpg -c copy -f mpegts /dev/null" },
    { .job.name = "mpegpsdemux ! mpegtsmux",
        .turns = 1,
        .command = "gst-launch-1.0 -q filesrc location=in.mpg ! mpegpsdemux name=d "
                   "mpegtsmux name=m ! fakesink d. ! queue ! mpegvideoparse ! m. "
                   "d. ! queue ! mpegaudioparse ! m." },
    { .job.name = "only reading the file",
        .turns = TURNS,
        .command = "dd if=in.mpg of=/dev/null bs=128k status=none" },
  };

  test_init (&argc, &argv);
  make_input ();
  for (guint turn = 0; turn < TURNS; turn++) {
    for (Process *process = processes; process < processes + G_N_ELEMENTS (processes); process++) {
      if (turn < process->turns)
        run (process);
    }
  }
  for (const Process *process = processes; process < processes + G_N_ELEMENTS (processes);
       process++) {
    g_print ("%-26s %6.3f s of CPU, %5.1f MB resident\n", process->job.name,
        process->job.microseconds / G_USEC_PER_SEC, (gdouble) process->resident / MEGABYTE);
  }

  const gboolean fast = bench_compare (&processes[0].job, &processes[1].job, 0.5);
  const gboolean small = processes[0].resident <= MOST_RESIDENT;
  g_print ("at most %d MB resident, card memory included: %s\n", MOST_RESIDENT / MEGABYTE,
      small ? "holds" : "MISSED");
  return fast && small ? 0 : 1;
}
