/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a target without libFuzzer: on its seeds, on damaged copies of them, and on the inputs that
 * once made it fail. With --seeds it only writes the seeds, into the working directory. */
#include "fuzz.h"

enum {
  DAMAGED_COPIES = 25,
  MOST_CHANGES = 20,
};

static void
run_file (const gchar *path)
{
  g_autoptr (GBytes) input = test_read_file (path);

  LLVMFuzzerTestOneInput (g_bytes_get_data (input, NULL), g_bytes_get_size (input));
}

static void
run_damaged_copies (const gchar *path)
{
  g_autoptr (GBytes) input = test_read_file (path);
  g_autoptr (GRand) random = g_rand_new_with_seed (g_bytes_hash (input));

  for (guint i = 0; i < DAMAGED_COPIES; i++) {
    const gint whole = (gint) g_bytes_get_size (input);
    const gint size = i % 2 ? whole : g_rand_int_range (random, 1, whole + 1);
    g_autofree guint8 *copy = g_memdup2 (g_bytes_get_data (input, NULL), size);

    for (gint changes = g_rand_int_range (random, 0, MOST_CHANGES); changes > 0; changes--) {
      const gint at = g_rand_int_range (random, 0, size);

      copy[at] = g_rand_int (random);
    }
    LLVMFuzzerTestOneInput (copy, size);
  }
}

static void
run_folder (const gchar *folder, void (*run) (const gchar *path))
{
  g_autoptr (GDir) files = g_dir_open (folder, 0, NULL);
  guint count = 0;

  g_assert_nonnull (files);
  for (const gchar *name; (name = g_dir_read_name (files)) != NULL; count++) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);

    g_test_message ("%s", path);
    run (path);
  }
  g_assert_cmpuint (count, >, 0);
}

static void
test_seeds (void)
{
  fuzz_make_seeds ();
  run_folder ("seeds", run_file);
  run_folder ("seeds", run_damaged_copies);
}

static void
test_findings (void)
{
  run_folder (FINDINGS_DIR, run_file);
}

int
main (int argc, char **argv)
{
  if (argc == 2 && g_str_equal (argv[1], "--seeds")) {
    fuzz_make_seeds ();
    return 0;
  }
  test_init (&argc, &argv);
  g_test_add_func ("/fuzz/seeds", test_seeds);
  if (g_file_test (FINDINGS_DIR, G_FILE_TEST_IS_DIR))
    g_test_add_func ("/fuzz/findings", test_findings);
  return g_test_run ();
}
