/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interrupts and reads across the PCI bus per second of card time: stock ivtv against our direct
 * backend. Both run in the same guest, on the same model, with default settings. */
#include "support/guest.h"
#include "support/media.h"

#include <stdlib.h>

#define LAUNCH "gst-launch-1.0 -q "
#define COUNTERS "card-time-ms,interrupts,register-reads,memory-reads,dma-bytes"

enum {
  SETTLING_MS = 2000,
  MEASURED_MS = 5000,
  CLIP_FRAMES = 600,
  /* More than firmware and start-up move. */
  FLOWING_BYTES = 256 * 1024,
};

typedef enum {
  TIME,
  INTERRUPTS,
  REGISTER_READS,
  MEMORY_READS,
  DMA_BYTES,
  COUNTS,
} Count;

typedef enum {
  LINUX,
  DIRECT,
  DRIVERS,
} Driver;

typedef struct {
  const gchar *name;
  const gchar *board;
  const gchar *commands[DRIVERS];
} Job;

#define MPEG_CAPTURE \
  { \
    "cat /dev/video0", LAUNCH "cx2341xenc ! fakesink" \
  }

static const Job jobs[] = {
  { "MPEG capture", "pvr150", MPEG_CAPTURE },
  { "MPEG capture", "pvr350", MPEG_CAPTURE },
  { "raw video capture", "pvr350", { "cat /dev/video32", LAUNCH "cx2341xvideosrc ! fakesink" } },
  { "raw sound capture", "pvr350", { "cat /dev/video24", LAUNCH "cx2341xaudiosrc ! fakesink" } },
  { "MPEG playback", "pvr350",
      { "dd if=clip.mpg of=/dev/video16 bs=64K",
          LAUNCH "filesrc location=clip.mpg ! cx2341xdec" } },
};

static void
await_growth (Guest *guest, const gchar *counter, gint amount)
{
  guest_run (guest,
      "goal=$(($(card stat %s) + %d)); until [ $(card stat %s) -ge $goal ]; do"
      " kill -0 $(cat $TMPDIR/job) || exit; sleep 0.5; done",
      counter, amount, counter);
}

static void
add_counts (Guest *guest, gdouble sign, gdouble *counts)
{
  g_autofree gchar *text = guest_output (guest, "card stat " COUNTERS);
  gchar *next = text;

  for (Count count = 0; count < COUNTS; count++)
    counts[count] += sign * g_ascii_strtod (next, &next);
}

static void
measure (Guest *guest, const gchar *command, gdouble *rates)
{
  guest_run (guest, "setsid %s >/dev/null & echo $! >$TMPDIR/job", command);
  await_growth (guest, "dma-bytes", FLOWING_BYTES);
  await_growth (guest, "card-time-ms", SETTLING_MS);
  add_counts (guest, -1, rates);
  await_growth (guest, "card-time-ms", MEASURED_MS);
  add_counts (guest, 1, rates);
  guest_run (guest,
      "job=$(cat $TMPDIR/job); kill $job; while [ -e /proc/$job/exe ]; do sleep 0.1; done; sleep "
      "1");
  for (Count count = INTERRUPTS; count < COUNTS; count++)
    rates[count] *= 1000 / rates[TIME];
}

static void
measure_driver (Guest *guest, Driver driver, gdouble (*rates)[DRIVERS][COUNTS])
{
  guest_run (guest, "card driver %s", driver == LINUX ? "ivtv" : "vfio-pci");
  for (gsize i = 0; i < G_N_ELEMENTS (jobs); i++) {
    if (i == 0 || !g_str_equal (jobs[i].board, jobs[i - 1].board))
      guest_run (guest, "card swap board=%s", jobs[i].board);
    measure (guest, jobs[i].commands[driver], rates[i][driver]);
  }
}

/* The two cannot be caught at the same point of a chunk, hence the margin. */
static gboolean
report (const Job *job, const gdouble *linux_rates, const gdouble *ours)
{
  gboolean met = TRUE;

  g_print ("%-18s %-7s", job->name, job->board);
  for (Count count = INTERRUPTS; count < DMA_BYTES; count++) {
    g_print (
        " %6.0f %6.0f %5.2f ", linux_rates[count], ours[count], ours[count] / linux_rates[count]);
    met &= count == MEMORY_READS || ours[count] <= linux_rates[count] * 1.05;
  }
  g_print (" %6.0f %6.0f%s\n", linux_rates[DMA_BYTES] / 1000, ours[DMA_BYTES] / 1000,
      met ? "" : "  MISSED");
  return met;
}

int
main (int argc, char **argv)
{
  gdouble rates[G_N_ELEMENTS (jobs)][DRIVERS][COUNTS] = { 0 };
  gboolean met = TRUE;
  Guest *guest;

  guest_test_init (&argc, &argv);
  test_make_clip (720, 480, "30000/1001", CLIP_FRAMES,
      "-c:v mpeg2video -b:v 6M -minrate 6M -maxrate 6M -bufsize 1835k -bf 2 -c:a mp2 -f vob "
      "clip.mpg");
  guest = guest_start ("--iommu --driver none --allow 'buffers are full|not reading fast'");
  for (Driver driver = 0; driver < DRIVERS; driver++)
    measure_driver (guest, driver, rates);
  guest_stop (guest);

  g_print ("%-26s %-21s %-21s %-21s %s\n", "per second", "interrupts", "register reads",
      "card memory reads", "DMA, kB");
  g_print ("%-26s", "");
  for (Count count = INTERRUPTS; count < DMA_BYTES; count++)
    g_print ("   ivtv   ours ratio ");
  g_print ("   ivtv   ours\n");
  for (gsize i = 0; i < G_N_ELEMENTS (jobs); i++)
    met &= report (&jobs[i], rates[i][LINUX], rates[i][DIRECT]);
  return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
