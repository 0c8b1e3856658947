/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "differential/record.h"

#include "chip/commands.h"
#include "virtual-board/bench.h"

#include <string.h>

typedef struct {
  Record *record;
  Bench *bench; /* is sent the same I2C messages, and so has the same registers */
  GHashTable *values;
  const gchar *step;
  GHashTable *at_start; /* of the step's last stream */
} Parser;

static GHashTable *
new_table (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
}

static guint
parse_number (const gchar *word)
{
  return g_ascii_strtoull (word, NULL, 16);
}

static void
copy_value (gpointer key, gpointer value, gpointer table)
{
  g_hash_table_insert (table, g_strdup (key), g_strdup (value));
}

static GHashTable *
get_state (const Parser *self)
{
  GHashTable *state = new_table ();
  g_autofree gchar *dump = vc_board_dump (self->bench->board);
  g_auto (GStrv) words = g_strsplit_set (g_strchomp (dump), " \n", -1);

  g_hash_table_foreach (self->values, copy_value, state);
  for (gchar **word = words; *word != NULL; word += 3) {
    g_hash_table_insert (state, g_strdup_printf ("%s %x", word[0], parse_number (word[1])),
        g_strdup_printf ("%x", parse_number (word[2])));
  }
  return state;
}

static void
add_snapshot (Parser *self, const gchar *suffix, GHashTable *values)
{
  const Snapshot snapshot = { g_strconcat (self->step, suffix, NULL), values };

  g_array_append_val (self->record->snapshots, snapshot);
}

static void
end_step (Parser *self)
{
  if (self->at_start != NULL)
    add_snapshot (self, ", running", g_steal_pointer (&self->at_start));
  if (self->step != NULL)
    add_snapshot (self, "", get_state (self));
}

/* Words that are 0 up to the end are left out. */
static gchar *
join_parameters (gchar **words)
{
  GString *text = g_string_new (NULL);
  guint count = g_strv_length (words);

  while (count > 1 && parse_number (words[count - 1]) == 0)
    count--;
  for (guint i = 0; i < count; i++)
    g_string_append_printf (text, "%s%x", i > 0 ? " " : "", parse_number (words[i]));
  return g_string_free (text, FALSE);
}

static gchar *
name_command (guint code, gchar **parameters)
{
  switch (code) {
    case CX_ENC_MISC:
    case CX_ENC_SET_VBI_LINE:
    case CX_ENC_SET_EVENT_NOTIFICATION:
    case CX_DEC_SET_EVENT_NOTIFICATION:
      return g_strdup_printf ("command %x %x", code, parse_number (parameters[0]));
    case CX_ENC_START_CAPTURE:
      return g_strdup_printf ("command %x %x", code, parse_number (parameters[1]));
    case CX_ENC_STOP_CAPTURE:
      return g_strdup_printf ("command %x %x", code, parse_number (parameters[2]));
    default:
      return g_strdup_printf ("command %x", code);
  }
}

static gchar *
take_command (Parser *self, guint code, gchar **parameters)
{
  gchar *value = join_parameters (parameters);

  g_hash_table_insert (self->values, name_command (code, parameters), value);
  /* Only the start-up clip is played with a parameter. */
  if (code == CX_ENC_START_CAPTURE || (code == CX_DEC_START_PLAYBACK && g_str_equal (value, "0"))) {
    g_clear_pointer (&self->at_start, g_hash_table_unref);
    self->at_start = get_state (self);
  }
  return g_strdup_printf ("command %x %s", code, value);
}

/* A write to one of these is an act, and sets nothing up. The model checks each of them. */
static gboolean
is_data_path (guint32 address)
{
  return address <= CX_REG_DMA_LIST_TO_HOST || address == CX_REG_IRQ_STATUS ||
      address == CX_REG_IRQ_SET;
}

static gchar *
take_register (Parser *self, guint offset, guint32 value)
{
  if (vc_board_has_register (CX_REG (offset))) {
    vc_board_write (self->bench->board, CX_REG (offset), value);
  } else if (!is_data_path (CX_REG (offset))) {
    g_hash_table_insert (
        self->values, g_strdup_printf ("register %x", offset), g_strdup_printf ("%x", value));
  }
  return g_strdup_printf ("register %x %x", offset, value);
}

static gchar *
take_message (Parser *self, guint address, gchar **words)
{
  g_autofree gchar *bytes = g_strjoinv ("", words + 1);
  g_autofree gchar *script = g_strdup_printf ("%02x: %s", address, bytes);

  bench_write (self->bench, script);
  return g_strjoinv (" ", words);
}

static void
take_line (Parser *self, const gchar *line)
{
  g_auto (GStrv) words = g_strsplit (line, " ", -1);
  Event event = { 1000 * g_ascii_strtod (words[0], NULL), NULL, self->step };

  if (g_str_equal (words[1], "step")) {
    end_step (self);
    self->step = g_intern_string (line + strlen ("0 step "));
    return;
  }
  if (g_str_equal (words[1], "command"))
    event.text = take_command (self, parse_number (words[2]), words + 4);
  else if (g_str_equal (words[1], "reg-write"))
    event.text = take_register (self, parse_number (words[2]), parse_number (words[3]));
  else if (g_str_equal (words[1], "i2c-write"))
    event.text = take_message (self, parse_number (words[2]), words + 3);
  else
    event.text = g_strjoinv (" ", words + 1);
  g_array_append_val (self->record->events, event);
}

static void
clear_event (gpointer data)
{
  g_free (((Event *) data)->text);
}

static void
clear_snapshot (gpointer data)
{
  g_free (((Snapshot *) data)->name);
  g_hash_table_unref (((Snapshot *) data)->values);
}

Record *
record_new (const gchar *board, const gchar *trace)
{
  Record *self = g_new (Record, 1);
  g_autoptr (Bench) bench = bench_new (board);
  g_autoptr (GHashTable) values = new_table ();
  g_auto (GStrv) lines = g_strsplit (trace, "\n", -1);
  Parser parser = { self, bench, values, NULL, NULL };

  self->events = g_array_new (FALSE, FALSE, sizeof (Event));
  self->snapshots = g_array_new (FALSE, FALSE, sizeof (Snapshot));
  g_array_set_clear_func (self->events, clear_event);
  g_array_set_clear_func (self->snapshots, clear_snapshot);
  for (gchar **line = lines; **line != '\0'; line++)
    take_line (&parser, *line);
  end_step (&parser);
  return self;
}

void
record_free (Record *self)
{
  g_array_unref (self->events);
  g_array_unref (self->snapshots);
  g_free (self);
}
