/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "differential/rules.h"

/* Between any event `before` and the last `after` that preceded it, at least `delay` ms have
 * passed, and there was no `undone`. The patterns match the start of an event. */
typedef struct {
  const gchar *name;
  const gchar *before;
  gdouble delay;
  const gchar *after;
  const gchar *undone;
} Rule;

#define VIDEO_OFF "saa7115 87 00|cx2584x 01 15 .[0-3]$"
#define VIDEO_ON "saa7115 87 01|cx2584x 01 15 .[c-f]$"
#define START_MPEG "command 81 0 3$"

static const Rule rules[] = {
  { "GPIO before I2C", "cx2584x|wm8775", 0, "register 9020 ", NULL },
  { "SDRAM after the SPU stops", "register 7fc ", 10, "register 9050 1$", NULL },
  { "upload after SDRAM", "upload ", 600, "register [78]f8 ", NULL },
  { "SPU after upload", "register 9050 0$", 0, "upload ", "register 9050 1$" },
  { "VPU after SPU", "firmware encoder running", 100, "register 9050 0$", NULL },
  { "commands after VPU", "command ", 100, "firmware encoder running", NULL },
  { "DMA enabled after the firmware starts", "register 10 ", 0, "command 80 ", NULL },
  { "sound firmware in load mode", "cx2584x 08 02 .. ", 0, "cx2584x 08 03 0b", "cx2584x 08 03 " },
  { "sound firmware without auto-increment", "cx2584x 08 02 .. ", 0, "cx2584x 00 00 20",
      "cx2584x 00 00 " },
  { "sound path changed in soft reset", "cx2584x 08 d0 ", 0, "cx2584x 08 10 .[13579bdf]",
      "cx2584x 08 10 " },
  { "sound detection after its mode", "msp4400 10 00 20 ", 0, "msp4400 10 00 30 ",
      "msp4400 00 80" },
  { "scaler held before it restarts", "saa7115 88 f0", 0, "saa7115 88 d0", NULL },
  { "input initialised with video off", "command cd ", 300, VIDEO_OFF, VIDEO_ON },
  { "capture with video on", "command 81 ", 0, VIDEO_ON, VIDEO_OFF },
  { "capture after its input is initialised", "command 81 ", 0, "command cd ", "command 82 1 2 7" },
  { "sound interface reset before input", "command cd ", 0, "command dc c$", "command 82 1 2 7" },
  { "VBI lines after their format", "command b7 [0-9a-f]+ 1$", 0, "command c8 ",
      "command b7 ffff$" },
  { "index before MPEG", START_MPEG, 0, "command c7 ", "command 82 1 2 7" },
  { "last stop after interrupts have drained", "command 82 1 2 7", 100, "command 82 . [01] ",
      "command 81 " },
  { "TV encoder on before the decoder starts", "command 1 ", 0, "saa712. 61 [0-3]",
      "saa712. 61 [c-f]" },
  { "start-up clip plays out", "command 2 0 0 0 1$", 100, "command b 0 26000$", NULL },
  { "playback after its source has settled", "command 1 0$", 10, "command 1a ", "command 2 " },
  { "playback after its block size", "command 1 0$", 0, "command 8 ", NULL },
};

static gboolean ever_applied[G_N_ELEMENTS (rules)];

/* The registers and uploads of the cold start, which must come in one order. */
#define BOOT_EVENT "^(register (2800|2d00|a064|905[048]|[78]f[8c]) |upload |firmware )"

static GRegex *
compile (const gchar *pattern)
{
  g_autofree gchar *anchored = g_strdup_printf ("^(%s)", pattern != NULL ? pattern : "$");
  GRegex *regex = g_regex_new (anchored, G_REGEX_RAW, 0, NULL);

  g_assert_nonnull (regex);
  return regex;
}

/* Returns whether the rule came into play. */
static gboolean
check_rule (const Rule *rule, const Record *record, gboolean is_linux, GString *problems)
{
  g_autoptr (GRegex) before = compile (rule->before);
  g_autoptr (GRegex) after = compile (rule->after);
  g_autoptr (GRegex) undone = compile (rule->undone);
  /* Linux sleeps by the wall clock, behind which card time lags on a busy host. The trace rounds to
   * microseconds. */
  const gdouble delay = is_linux ? 0 : rule->delay - 0.002;
  const Event *last = NULL;
  gboolean applied = FALSE;

  for (guint i = 0; i < record->events->len; i++) {
    const Event *event = &g_array_index (record->events, Event, i);

    if (g_regex_match (before, event->text, 0, NULL)) {
      applied = TRUE;
      if (last == NULL || event->time - last->time < delay) {
        g_string_append_printf (problems, "%s: %s breaks the rule \"%s\" %s\n", event->step,
            is_linux ? "Linux" : "our driver", rule->name, last == NULL ? "by order" : "by haste");
        break;
      }
    }
    if (g_regex_match (after, event->text, 0, NULL))
      last = event;
    else if (g_regex_match (undone, event->text, 0, NULL))
      last = NULL;
  }
  return applied;
}

static gchar *
list_boot (const Record *record)
{
  g_autoptr (GRegex) regex = g_regex_new (BOOT_EVENT, 0, 0, NULL);
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < record->events->len; i++) {
    const Event *event = &g_array_index (record->events, Event, i);

    if (g_regex_match (regex, event->text, 0, NULL))
      g_string_append_printf (text, "%s; ", event->text);
  }
  return g_string_free (text, FALSE);
}

void
rules_check (const Record *theirs, const Record *ours, GString *problems)
{
  g_autofree gchar *their_boot = list_boot (theirs);
  g_autofree gchar *our_boot = list_boot (ours);

  if (!g_str_equal (their_boot, our_boot))
    g_string_append_printf (
        problems, "Linux boots with %s\nWe boot with %s\n", their_boot, our_boot);
  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    const gboolean for_linux = check_rule (&rules[i], theirs, TRUE, problems);

    ever_applied[i] |= for_linux;
    if (check_rule (&rules[i], ours, FALSE, problems) != for_linux)
      g_string_append_printf (
          problems, "the rule \"%s\" concerns one driver only\n", rules[i].name);
  }
}

const gchar *
rules_find_unused (void)
{
  for (gsize i = 0; i < G_N_ELEMENTS (rules); i++) {
    if (!ever_applied[i])
      return rules[i].name;
  }
  return NULL;
}
