/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device strings of virtual cards, and their options. No card is opened, nor any file. */
#include "device/device-string.h"

#include "fuzz.h"
#include "virtual/card.h"

static void
append_escaped (GString *text, const gchar *part)
{
  for (; *part != '\0'; part++) {
    if (*part == ',' || *part == '\\')
      g_string_append_c (text, '\\');
    g_string_append_c (text, *part);
  }
}

/* Written out and parsed again, the options are the same. */
static void
check_round_trip (GHashTable *options, guint id)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GHashTable) again = NULL;
  GHashTableIter iter;
  gpointer key;
  gpointer value;
  guint same_id = 0;

  g_string_printf (text, "virtual:id=%u", id);
  for (g_hash_table_iter_init (&iter, options); g_hash_table_iter_next (&iter, &key, &value);) {
    /* The space keeps a blank key from vanishing. */
    append_escaped (g_string_append (text, ", "), key);
    append_escaped (g_string_append_c (text, '='), value);
  }
  again = cx_device_string_parse (text->str, &same_id, NULL);
  g_assert_nonnull (again);
  g_assert_cmpuint (same_id, ==, id);
  g_assert_cmpuint (g_hash_table_size (again), ==, g_hash_table_size (options));
  for (g_hash_table_iter_init (&iter, options); g_hash_table_iter_next (&iter, &key, &value);)
    g_assert_cmpstr (g_hash_table_lookup (again, key), ==, value);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  FuzzInput input = fuzz_input (data, size);
  g_autofree gchar *name = (gchar *) fuzz_take (&input, input.size + 1);
  g_autoptr (GHashTable) options = NULL;
  g_autoptr (GError) error = NULL;
  guint id = 0;

  if (!cx_device_string_is_virtual (name))
    return 0;
  options = cx_device_string_parse (name, &id, &error);
  if (options != NULL)
    check_round_trip (options, id);
  if (options != NULL && cx2341x_virtual_module.check_options (options, &error))
    g_assert_no_error (error);
  else
    g_assert_true (g_str_has_suffix (error->message, "."));
  /* GStreamer takes messages for UTF-8. */
  if (error != NULL && g_utf8_validate (name, -1, NULL))
    g_assert_true (g_utf8_validate (error->message, -1, NULL));
  return 0;
}

void
fuzz_make_seeds (void)
{
  static const gchar *const names[] = { "virtual", "virtual:id=3,board=pvr150,speed=max,loop=0",
    "virtual:input=a\\,b\\\\.mp4,output=tv.mkv,replay=a,received=b,trace=c,stats=d,speed=2.5",
    "virtual:fault=dma-error@1+dma-offset@0.5+lost-irq@2+firmware-hang@3+no-signal@4:1+unplug@9",
    NULL };

  fuzz_add_text_seeds (names);
}
