/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lists, describes, checks and tests the machine's cards (docs/finding-cards.md). */
#include "describe.h"
#include "print.h"
#include "selftest.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#define EXIT_USAGE 2

static gboolean json;
static gboolean version;

/* Takes a floating result. */
static void
show (GVariant *floating)
{
  g_autoptr (GVariant) value = g_variant_ref_sink (floating);
  g_autofree gchar *text = json ? print_json (value) : print_text (value);

  fputs (text, stdout);
}

static gboolean
list (G_GNUC_UNUSED const gchar *name)
{
  static const gchar row[] = "%-18s %-15s %-14s %s%s\n";
  g_autoptr (GPtrArray) cards = cx2341x_list_cards ();

  if (json) {
    show (describe_cards (cards));
    return TRUE;
  }
  if (cards->len == 0)
    g_printerr ("No card was found. \"cx2341x-ctl check\" tells what to try.\n");
  else
    printf (row, "DEVICE", "DRIVER", "NODE", "NAME", "");
  for (guint i = 0; i < cards->len; i++) {
    const Cx2341xCardEntry *card = cards->pdata[i];

    printf (row, card->id, card->driver ? card->driver : "-", card->node ? card->node : "-",
        card->name, card->usable ? "" : " (not usable: see \"cx2341x-ctl check\")");
  }
  return TRUE;
}

static gboolean
info (const gchar *name)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Cx2341xDevice) device = cx2341x_device_open (name, CX2341X_CAN_CAPTURE_MPEG, &error);
  GVariant *card = device ? describe_device (device, &error) : NULL;

  if (card)
    show (card);
  else
    g_printerr ("%s\n", error->message);
  return card != NULL;
}

static gboolean
check (G_GNUC_UNUSED const gchar *name)
{
  g_autoptr (GPtrArray) findings = cx2341x_check_system ();
  const gchar *card = NULL;
  gboolean good = TRUE;

  if (json)
    show (describe_findings (findings));
  for (guint i = 0; i < findings->len; i++) {
    const Cx2341xFinding *finding = findings->pdata[i];

    good &= finding->kind != CX2341X_FINDING_PROBLEM;
    if (json)
      continue;
    if (g_strcmp0 (card, finding->card) != 0)
      printf ("%s\n", card = finding->card);
    printf ("%s%-8s %s\n", card ? "  " : "", describe_finding_kind (finding->kind), finding->text);
  }
  return good;
}

static gboolean
selftest (const gchar *name)
{
  gboolean passed = FALSE;

  show (selftest_run (name, &passed));
  return passed;
}

static const struct {
  const gchar *name;
  gboolean (*run) (const gchar *device);
  gboolean takes_device;
} commands[] = {
  { "list", list, FALSE },
  { "info", info, TRUE },
  { "check", check, FALSE },
  { "selftest", selftest, TRUE },
};

static int
complain (const gchar *problem)
{
  g_printerr ("%s. See \"cx2341x-ctl --help\".\n", problem);
  return EXIT_USAGE;
}

static int
dispatch (int count, char **words)
{
  if (version) {
    puts ("cx2341x-ctl " PACKAGE_VERSION);
    return EXIT_SUCCESS;
  }
  for (guint i = 0; count > 0 && i < G_N_ELEMENTS (commands); i++) {
    if (!g_str_equal (words[0], commands[i].name))
      continue;
    if (count > (commands[i].takes_device ? 2 : 1))
      return complain ("Too many arguments");
    return commands[i].run (count > 1 ? words[1] : NULL) ? EXIT_SUCCESS : EXIT_FAILURE;
  }
  return complain ("Name a command: list, info, check or selftest");
}

int
main (int argc, char **argv)
{
  static const GOptionEntry options[] = {
    { "json", 'j', 0, G_OPTION_ARG_NONE, &json, "Print JSON", NULL },
    { "version", 0, 0, G_OPTION_ARG_NONE, &version, "Print the version", NULL },
    { 0 },
  };
  g_autoptr (GOptionContext) context = g_option_context_new ("COMMAND [DEVICE]");
  g_autoptr (GError) error = NULL;

  setlocale (LC_CTYPE, "");
  g_option_context_add_main_entries (context, options, NULL);
  g_option_context_set_summary (context,
      "Commands:\n"
      "  list               The machine's cards. Opens none\n"
      "  info [DEVICE]      A card's inputs, norms, signal and firmware versions\n"
      "  check              What stands between you and a working card, and the remedy\n"
      "  selftest [DEVICE]  Records, plays and overlays for a few seconds, and prints a report");
  g_option_context_set_description (context,
      "DEVICE is auto, /dev/videoN, pci:ADDRESS or virtual[:KEY=VALUE,...]. The default is\n"
      "$CX2341X_DEVICE, else auto. The exit status is 1 for a problem or a failed test.");
  if (!g_option_context_parse (context, &argc, &argv, &error))
    return complain (error->message);

  const int status = dispatch (argc - 1, argv + 1);

  if (fflush (stdout) == 0 && !ferror (stdout))
    return status;
  g_printerr ("Cannot write the output: %s.\n", g_strerror (errno));
  return EXIT_FAILURE;
}
