/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The options of a `virtual:` device string. */
#include "virtual/parts.h"

#include <errno.h>
#include <glib/gstdio.h>

#define MIN_SPEED 0.01
#define MAX_SPEED 1000.0
#define MAX_CLOCK 95443 /* seconds in 33 bits at 90 kHz */

typedef struct {
  const gchar *name;
  gsize offset; /* of its string in VcOptions, if it has one */
  gboolean (*check) (const gchar *value, VcOptions *parsed, GError **error);
} Option;

#define NO_STRING G_MAXSIZE

static gboolean
check_board (const gchar *value, G_GNUC_UNUSED VcOptions *parsed, GError **error)
{
  g_autofree gchar *names = NULL;

  if (vc_board_find (value))
    return TRUE;
  names = vc_board_list_names ();
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "There is no virtual board \"%s\". The boards are %s.", value, names);
  return FALSE;
}

static gboolean
check_loop (const gchar *value, VcOptions *parsed, GError **error)
{
  parsed->loop = g_str_equal (value, "1");
  if (parsed->loop || g_str_equal (value, "0"))
    return TRUE;
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card's loop cannot be \"%s\". Give 0 or 1.", value);
  return FALSE;
}

static gboolean
check_speed (const gchar *value, VcOptions *parsed, GError **error)
{
  gchar *end;

  if (g_str_equal (value, "max")) {
    parsed->speed = VC_SPEED_MAX;
    return TRUE;
  }
  parsed->speed = g_ascii_strtod (value, &end);
  if (*end == '\0' && parsed->speed >= MIN_SPEED && parsed->speed <= MAX_SPEED)
    return TRUE;
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card's speed cannot be \"%s\". Give max or a number from " G_STRINGIFY (
          MIN_SPEED) " to %d.",
      value, (gint) MAX_SPEED);
  return FALSE;
}

static gboolean
check_clock (const gchar *value, VcOptions *parsed, GError **error)
{
  gchar *end;

  parsed->clock = g_ascii_strtod (value, &end);
  if (end != value && *end == '\0' && parsed->clock >= 0 && parsed->clock <= MAX_CLOCK)
    return TRUE;
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card's clock cannot be \"%s\". Give 0 to %d seconds.", value, MAX_CLOCK);
  return FALSE;
}

static gboolean
check_fault (const gchar *value, G_GNUC_UNUSED VcOptions *parsed, GError **error)
{
  g_autoptr (GArray) faults = vc_faults_parse (value, error);

  return faults != NULL;
}

static const Option known_options[] = {
  { "board", G_STRUCT_OFFSET (VcOptions, board), check_board },
  { "input", G_STRUCT_OFFSET (VcOptions, input), NULL },
  { "loop", NO_STRING, check_loop },
  { "output", G_STRUCT_OFFSET (VcOptions, output), NULL },
  { "replay", G_STRUCT_OFFSET (VcOptions, replay), NULL },
  { "received", G_STRUCT_OFFSET (VcOptions, received), NULL },
  { "speed", NO_STRING, check_speed },
  { "clock", NO_STRING, check_clock },
  { "fault", G_STRUCT_OFFSET (VcOptions, fault), check_fault },
  { "trace", G_STRUCT_OFFSET (VcOptions, trace), NULL },
  { "stats", G_STRUCT_OFFSET (VcOptions, stats), NULL },
  { "chips", G_STRUCT_OFFSET (VcOptions, chips), NULL },
};

static gchar **
get_string (VcOptions *options, const Option *option)
{
  return option->offset == NO_STRING ? NULL : G_STRUCT_MEMBER_P (options, option->offset);
}

static const Option *
find_option (const gchar *name, GError **error)
{
  g_autoptr (GString) names = g_string_new ("id");

  for (gsize i = 0; i < G_N_ELEMENTS (known_options); i++) {
    if (g_str_equal (name, known_options[i].name))
      return &known_options[i];
    g_string_append_printf (names, ", %s", known_options[i].name);
  }
  g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
      "The virtual card has no option \"%s\". Its options are %s.", name, names->str);
  return NULL;
}

static gboolean
check_option (const gchar *name, const gchar *value, VcOptions *parsed, GError **error)
{
  const Option *option = find_option (name, error);
  gchar **string = option ? get_string (parsed, option) : NULL;

  if (!option)
    return FALSE;
  if (string && *string && !g_str_equal (*string, value)) {
    g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
        "The virtual card already has %s=%s. Give the same value, or another id.", name, *string);
    return FALSE;
  }
  if (option->check)
    return option->check (value, parsed, error);
  if (*value == '\0')
    g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
        "The virtual card's %s is empty. Give the name of a file.", name);
  return *value != '\0';
}

gboolean
vc_options_add (VcOptions *options, GHashTable *table, GError **error)
{
  VcOptions parsed = *options;
  GHashTableIter iter;
  gpointer name;
  gpointer value;

  g_hash_table_iter_init (&iter, table);
  while (g_hash_table_iter_next (&iter, &name, &value)) {
    if (!check_option (name, value, &parsed, error))
      return FALSE;
  }
  options->loop = parsed.loop;
  options->speed = parsed.speed;
  options->clock = parsed.clock;
  for (gsize i = 0; i < G_N_ELEMENTS (known_options); i++) {
    gchar **string = get_string (options, &known_options[i]);

    if (string && !*string)
      *string = g_strdup (g_hash_table_lookup (table, known_options[i].name));
  }
  return TRUE;
}

void
vc_options_undo (VcOptions *options, const VcOptions *before)
{
  VcOptions kept = *before;

  for (gsize i = 0; i < G_N_ELEMENTS (known_options); i++) {
    gchar **string = get_string (options, &known_options[i]);

    if (string && !*get_string (&kept, &known_options[i]))
      g_clear_pointer (string, g_free);
  }
  options->loop = before->loop;
  options->speed = before->speed;
  options->clock = before->clock;
}

void
vc_options_init (VcOptions *options)
{
  *options = (VcOptions){ .loop = TRUE, .speed = 1.0 };
}

void
vc_options_clear (VcOptions *options)
{
  VcOptions defaults;

  vc_options_init (&defaults);
  vc_options_undo (options, &defaults);
}

static gboolean
is_same_file (const gchar *first, const gchar *second)
{
  GStatBuf a;
  GStatBuf b;

  return first && second && g_stat (first, &a) == 0 && g_stat (second, &b) == 0 &&
      S_ISREG (a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

gboolean
vc_options_check_files (const VcOptions *options, GError **error)
{
  const gchar *const written[] = { options->output, options->received, options->trace,
    options->stats, options->chips };

  for (gsize i = 0; i < G_N_ELEMENTS (written); i++) {
    const gboolean is_input = is_same_file (written[i], options->input);

    if (is_input || is_same_file (written[i], options->replay)) {
      g_set_error (error, VC_ERROR, CX2341X_ERROR_INVALID,
          "The virtual card cannot write \"%s\", which is its %s file. Give another name.",
          written[i], is_input ? "input" : "replay");
      return FALSE;
    }
  }
  return TRUE;
}

FILE *
vc_option_open (const gchar *option, const gchar *path, const gchar *mode, GError **error)
{
  g_autofree gchar *full_mode = g_strconcat (mode, "e", NULL);
  FILE *file = g_fopen (path, full_mode);
  gint cause = errno;

  if (!file)
    g_set_error (error, VC_ERROR,
        cause == EACCES ? CX2341X_ERROR_PERMISSION : CX2341X_ERROR_NOT_FOUND,
        "The virtual card cannot open its %s file \"%s\": %s. Check the path.", option, path,
        g_strerror (cause));
  return file;
}
