/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linux's ivtv and the direct backend do one job on each board, and must leave the same marks. */
#include "differential/allowances.h"
#include "differential/rules.h"
#include "differential/runs.h"
#include "support/guest.h"
#include "support/media.h"
#include "support/pipeline.h"

#include <string.h>

static const Board boards[] = {
  { "pvr150", 5, 60928, FALSE, FALSE },
  { "pvr250", 6, 58880, TRUE, FALSE },
  { "pvr350", 6, 58880, TRUE, TRUE },
  { "pvr350-pal", 6, 58880, TRUE, TRUE },
  { "pvr500-1", 5, 60928, TRUE, FALSE },
  { "pvr500-2", 5, 60928, FALSE, FALSE },
};

static Allowances *allowances;
static Record *linux_records[G_N_ELEMENTS (boards)];

/* To spare the boot while working on the driver, $CX2341X_TEST_TRACES names a folder that keeps
 * Linux's traces from run to run, and gets ours to look at. */
static gchar *
get_kept_path (const Board *board, const gchar *driver)
{
  const gchar *folder = g_getenv ("CX2341X_TEST_TRACES");

  return g_strdup_printf ("%s/%s.%s", folder != NULL ? folder : ".", board->name, driver);
}

static const Record *
get_linux_record (const Board *board)
{
  g_autofree gchar *path = get_kept_path (board, "linux");
  g_autofree gchar *trace = NULL;

  if (linux_records[board - boards] != NULL)
    return linux_records[board - boards];
  if (!g_file_get_contents (path, &trace, NULL, NULL)) {
    g_autoptr (GArray) job = job_new (board);

    trace = run_on_linux (board, job);
    g_assert_true (g_file_set_contents (path, trace, -1, NULL));
  }
  return linux_records[board - boards] = record_new (board->name, trace);
}

static const gchar *
look_up (const Snapshot *snapshot, const gchar *key)
{
  const gchar *value = g_hash_table_lookup (snapshot->values, key);

  return value != NULL ? value : "none";
}

/* A difference that lasts is reported once. */
static void
compare_snapshots (
    const Snapshot *theirs, const Snapshot *ours, GHashTable *reported, GString *problems)
{
  g_autoptr (GList) keys = g_list_sort (
      g_list_concat (g_hash_table_get_keys (theirs->values), g_hash_table_get_keys (ours->values)),
      (GCompareFunc) strcmp);
  const gchar *moment = strchr (theirs->name, ' ') + 1;

  for (const GList *key = keys; key != NULL; key = key->next) {
    const gchar *their_value = look_up (theirs, key->data);
    const gchar *our_value = look_up (ours, key->data);

    if (g_str_equal (their_value, our_value) ||
        allowances_cover (allowances, moment, key->data, their_value, our_value))
      continue;

    gchar *line = g_strdup_printf (
        "%s is %s under Linux and %s here", (const gchar *) key->data, their_value, our_value);

    if (g_hash_table_add (reported, line))
      g_string_append_printf (problems, "%s: %s\n", theirs->name, line);
  }
}

static gchar *
compare (const Board *board, const gchar *our_trace)
{
  const Record *theirs = get_linux_record (board);
  g_autoptr (Record) ours = record_new (board->name, our_trace);
  g_autoptr (GHashTable) reported = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  GString *problems = g_string_new (NULL);

  g_assert_cmpuint (theirs->snapshots->len, ==, ours->snapshots->len);
  for (guint i = 0; i < theirs->snapshots->len; i++) {
    const Snapshot *their_snapshot = &g_array_index (theirs->snapshots, Snapshot, i);
    const Snapshot *our_snapshot = &g_array_index (ours->snapshots, Snapshot, i);

    g_assert_cmpstr (their_snapshot->name, ==, our_snapshot->name);
    compare_snapshots (their_snapshot, our_snapshot, reported, problems);
  }
  rules_check (theirs, ours, problems);
  return g_string_free (problems, FALSE);
}

static void
test_board (gconstpointer data)
{
  const Board *board = data;
  g_autoptr (GArray) job = job_new (board);
  g_autofree gchar *path = get_kept_path (board, "ours");
  g_autofree gchar *trace = run_on_direct_backend (board, job);

  g_assert_true (g_file_set_contents (path, trace, -1, NULL));

  g_autofree gchar *problems = compare (board, trace);

  if (*problems != '\0') {
    g_printerr ("%s", problems);
    g_test_fail ();
  }
}

/* The comparison must not be blind. A driver that is off by one is played by a job that is. */
static void
test_wrong_value (gconstpointer data)
{
  const Board *board = data;
  g_autoptr (GArray) job = job_new (board);

  for (guint i = 0; i < job->len; i++) {
    Step *step = &g_array_index (job, Step, i);

    if (g_str_has_suffix (step->name, " picture"))
      step->settings[0].value++;
  }

  g_autofree gchar *trace = run_on_direct_backend (board, job);
  g_autofree gchar *problems = compare (board, trace);

  test_assert_contains (problems, "picture: saa7115 a is 63 under Linux and 64 here");
}

static void
test_spoilt_traces (gconstpointer data)
{
  static const gchar *const cases[][3] = {
    { "saa7115 12 9d", "saa7115 12 9c", "saa7115 12 is 9d under Linux and 9c here" },
    { "i2c-write 0x44 saa7127 6b 12", "lost", "saa7127 6b is 12 under Linux and none here" },
    { "(command 0xd6 .) 0x000000f1", "\\1 0x000000f0",
        "command d6 is f1 f1 under Linux and f0 f1" },
    { "0x07fc 0x0000001a", "0x07fc 0x0000001b", "register 7fc is 1a under Linux and 1b here" },
    { "reg-write 0x9054", "lost", "We boot with" },
    { "(?m)^[0-9.]+ (command 0xcd)", "0 \\1", "\"input initialised with video off\" by haste" },
    { "saa7115 87 00", "saa7115 87 01", "\"input initialised with video off\" by order" },
  };
  const Board *board = data;
  g_autoptr (GArray) job = job_new (board);
  g_autofree gchar *trace = run_on_direct_backend (board, job);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GRegex) regex = g_regex_new (cases[i][0], G_REGEX_RAW, 0, NULL);
    g_autofree gchar *spoilt = g_regex_replace (regex, trace, -1, 0, cases[i][1], 0, NULL);
    g_autofree gchar *problems = compare (board, spoilt);

    test_assert_contains (problems, cases[i][2]);
  }
}

static void
test_table_is_needed (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (boards); i++) {
    if (linux_records[i] == NULL)
      test_board (&boards[i]);
  }

  g_autofree gchar *unused = allowances_list_unused (allowances);

  g_assert_cmpstr (unused, ==, "");
  g_assert_cmpstr (rules_find_unused (), ==, NULL);
}

int
main (int argc, char **argv)
{
  guest_test_init (&argc, &argv);
  g_setenv ("CX2341X_DEVICE", "virtual", TRUE);
  gst_init (&argc, &argv);
  test_make_clip (
      720, 480, "30000/1001", 20, "-target ntsc-dvd -aspect 4:3 -c:a mp2 -b:a 224k " JOB_CLIP);
  allowances = allowances_load ();
  for (gsize i = 0; i < G_N_ELEMENTS (boards); i++) {
    g_autofree gchar *path = g_strconcat ("/same/", boards[i].name, NULL);

    g_test_add_data_func (path, &boards[i], test_board);
  }
  g_test_add_func ("/same/table-is-needed", test_table_is_needed);
  g_test_add_data_func ("/notices/wrong-value", &boards[2], test_wrong_value);
  g_test_add_data_func ("/notices/spoilt-traces", &boards[2], test_spoilt_traces);

  const int status = g_test_run ();

  for (gsize i = 0; i < G_N_ELEMENTS (boards); i++)
    g_clear_pointer (&linux_records[i], record_free);
  allowances_free (allowances);
  return status;
}
