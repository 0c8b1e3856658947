/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the card reports: violations, and the `trace`, `stats` and `chips` files. */
#include "virtual/parts.h"

typedef struct {
  const gchar *name;
  guint64 value;
} Counter;

typedef struct VcLog {
  FILE *trace;
  FILE *stats;
  FILE *chips;
  GPtrArray *counters;
} VcLog;

void
vc_trace (VcCard *card, const gchar *event, const gchar *format, ...)
{
  VcLog *log = card->log;
  gint64 microseconds;
  va_list args;

  if (!log->trace)
    return;
  microseconds = vc_clock_get_stamp (card) / CX_USEC;
  fprintf (log->trace, "%" G_GINT64_FORMAT ".%06d %s ", microseconds / G_USEC_PER_SEC,
      (gint) (microseconds % G_USEC_PER_SEC), event);
  va_start (args, format);
  vfprintf (log->trace, format, args);
  va_end (args);
  fputc ('\n', log->trace);
  fflush (log->trace);
}

void
vc_trace_command (VcCard *card, const CxCommand *command, gint slot)
{
  g_autoptr (GString) fields = NULL;

  if (!card->log->trace)
    return;
  fields = g_string_new (NULL);
  g_string_append_printf (fields, "0x%02x", command->code);
  if (slot >= 0)
    g_string_append_printf (fields, " %d", slot);
  for (guint i = 0; i < CX_MAILBOX_WORDS; i++)
    g_string_append_printf (fields, " 0x%08x", command->data[i]);
  vc_trace (card, slot >= 0 ? "command" : "result", "%s", fields->str);
}

void
vc_violation (VcCard *card, const gchar *format, ...)
{
  g_autofree gchar *text = NULL;
  va_list args;

  va_start (args, format);
  text = g_strdup_vprintf (format, args);
  va_end (args);
  ++*card->parts->count.violations;
  vc_trace (card, "violation", "%s", text);
  g_warning ("violation: %s", text);
}

void
vc_expect_wait (VcCard *card, VcMoment since, gint64 duration, const gchar *what)
{
  /* Linux sleeps in whole timer ticks, and the first of them may be nearly over. */
  gint64 least = duration * 4 / 5 - 4 * CX_MSEC - card->host->sleep_shortfall;
  gint64 elapsed = vc_elapsed (card, since);

  if (elapsed < least)
    vc_violation (card, "the host waited %d ms instead of %d ms %s", (gint) (elapsed / CX_MSEC),
        (gint) (duration / CX_MSEC), what);
}

static Counter *
find_counter (const VcLog *log, const gchar *name)
{
  for (guint i = 0; i < log->counters->len; i++) {
    Counter *counter = g_ptr_array_index (log->counters, i);

    if (g_str_equal (counter->name, name))
      return counter;
  }
  return NULL;
}

guint64 *
vc_stat (VcCard *card, const gchar *name)
{
  Counter *counter = find_counter (card->log, name);

  if (!counter) {
    counter = g_new0 (Counter, 1);
    counter->name = name;
    g_ptr_array_add (card->log->counters, counter);
  }
  return &counter->value;
}

static void
update_time_stat (VcCard *card)
{
  *vc_stat (card, "card-time-ms") = card->now / CX_MSEC;
}

gint64
vc_card_get_stat (VcCard *card, const gchar *name)
{
  const Counter *counter;
  gint64 value;

  vc_lock (card);
  update_time_stat (card);
  counter = find_counter (card->log, name);
  value = counter ? (gint64) counter->value : -1;
  vc_unlock (card);
  return value;
}

void
vc_log_create (VcCard *card)
{
  struct VcParts *parts = card->parts;

  card->log = g_new0 (VcLog, 1);
  card->log->counters = g_ptr_array_new_with_free_func (g_free);
  update_time_stat (card);
  parts->count.violations = vc_stat (card, "violations");
  parts->count.faults = vc_stat (card, "faults");
  parts->count.interrupts = vc_stat (card, "interrupts");
  parts->count.interrupt_events = vc_stat (card, "interrupt-events");
  parts->count.register_reads = vc_stat (card, "register-reads");
  parts->count.register_writes = vc_stat (card, "register-writes");
  parts->count.memory_reads = vc_stat (card, "memory-reads");
  parts->count.memory_writes = vc_stat (card, "memory-writes");
  parts->count.commands = vc_stat (card, "commands");
  parts->count.dma_transfers = vc_stat (card, "dma-transfers");
  parts->count.dma_bytes = vc_stat (card, "dma-bytes");
  vc_stat (card, "osd-bytes");
}

static gboolean
open_report (FILE **file, const gchar *option, const gchar *path, GError **error)
{
  if (!path)
    g_clear_pointer (file, fclose);
  else if (!*file)
    *file = vc_option_open (option, path, "w", error);
  return !path || *file;
}

gboolean
vc_log_configure (VcCard *card, GError **error)
{
  VcLog *log = card->log;

  return open_report (&log->trace, "trace", card->options.trace, error) &&
      open_report (&log->stats, "stats", card->options.stats, error) &&
      open_report (&log->chips, "chips", card->options.chips, error);
}

static void
close_report (FILE *file, const gchar *option)
{
  gboolean failed;

  if (!file)
    return;
  failed = ferror (file);
  if (fclose (file) != 0 || failed)
    g_message ("The virtual card could not write all of its %s file.", option);
}

void
vc_log_destroy (VcCard *card)
{
  VcLog *log = card->log;

  update_time_stat (card);
  for (guint i = 0; log->stats && i < log->counters->len; i++) {
    const Counter *counter = g_ptr_array_index (log->counters, i);

    fprintf (log->stats, "%s=%" G_GUINT64_FORMAT "\n", counter->name, counter->value);
  }
  if (log->chips) {
    g_autofree gchar *dump = vc_board_dump (card->board);

    fputs (dump, log->chips);
  }
  close_report (log->trace, "trace");
  close_report (log->stats, "stats");
  close_report (log->chips, "chips");
  g_ptr_array_unref (log->counters);
  g_clear_pointer (&card->log, g_free);
}
