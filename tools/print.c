/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "print.h"

#define INDENT 2

void
put (GVariantBuilder *dictionary, const gchar *name, GVariant *value)
{
  g_variant_builder_add (dictionary, "{sv}", name, value);
}

void
put_text (GVariantBuilder *dictionary, const gchar *name, const gchar *text)
{
  if (text)
    put (dictionary, name, g_variant_new_take_string (g_utf8_make_valid (text, -1)));
}

static gboolean
is_dictionary (GVariant *value)
{
  return g_variant_is_of_type (value, G_VARIANT_TYPE_VARDICT);
}

/* An item of a list or dictionary. `name` is borrowed, and NULL for a list's. */
static GVariant *
get_item (GVariant *container, gsize index, const gchar **name)
{
  GVariant *item = NULL;

  *name = NULL;
  if (is_dictionary (container))
    g_variant_get_child (container, index, "{&sv}", name, &item);
  else if (g_variant_is_of_type (container, G_VARIANT_TYPE ("av")))
    g_variant_get_child (container, index, "v", &item);
  else
    item = g_variant_get_child_value (container, index);
  return item;
}

static void
append_number (GString *out, GVariant *value)
{
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];

  if (g_variant_is_of_type (value, G_VARIANT_TYPE_DOUBLE))
    g_string_append (
        out, g_ascii_formatd (digits, sizeof digits, "%.2f", g_variant_get_double (value)));
  else
    g_string_append_printf (out, "%" G_GINT64_FORMAT, g_variant_get_int64 (value));
}

static void
append_json_string (GString *out, const gchar *text)
{
  g_string_append_c (out, '"');
  for (; *text; text++) {
    if (*text == '"' || *text == '\\')
      g_string_append_printf (out, "\\%c", *text);
    else if (g_ascii_iscntrl (*text))
      g_string_append_printf (out, "\\u%04x", *text);
    else
      g_string_append_c (out, *text);
  }
  g_string_append_c (out, '"');
}

static void
append_json (GString *out, GVariant *value, gint indent)
{
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_STRING)) {
    append_json_string (out, g_variant_get_string (value, NULL));
  } else if (g_variant_is_of_type (value, G_VARIANT_TYPE_BOOLEAN)) {
    g_string_append (out, g_variant_get_boolean (value) ? "true" : "false");
  } else if (!g_variant_is_container (value)) {
    append_number (out, value);
  } else {
    const gsize count = g_variant_n_children (value);

    g_string_append_c (out, is_dictionary (value) ? '{' : '[');
    for (gsize i = 0; i < count; i++) {
      const gchar *name = NULL;
      g_autoptr (GVariant) item = get_item (value, i, &name);

      g_string_append_printf (out, "%s\n%*s", i ? "," : "", indent + INDENT, "");
      if (name)
        g_string_append_printf (out, "\"%s\": ", name);
      append_json (out, item, indent + INDENT);
    }
    if (count > 0)
      g_string_append_printf (out, "\n%*s", indent, "");
    g_string_append_c (out, is_dictionary (value) ? '}' : ']');
  }
}

gchar *
print_json (GVariant *value)
{
  GString *out = g_string_new (NULL);

  append_json (out, value, 0);
  return g_string_free (g_string_append_c (out, '\n'), FALSE);
}

/* Anything but a dictionary or an av. */
static void
append_line (GString *out, GVariant *value)
{
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_STRING)) {
    g_string_append (out, g_variant_get_string (value, NULL));
  } else if (g_variant_is_of_type (value, G_VARIANT_TYPE_BOOLEAN)) {
    g_string_append (out, g_variant_get_boolean (value) ? "yes" : "no");
  } else if (g_variant_is_of_type (value, G_VARIANT_TYPE_STRING_ARRAY)) {
    g_autofree const gchar **words = g_variant_get_strv (value, NULL);
    g_autofree gchar *line = g_strjoinv (", ", (gchar **) words);

    g_string_append (out, *line ? line : "none");
  } else {
    append_number (out, value);
  }
  g_string_append_c (out, '\n');
}

static void
append_text (GString *out, GVariant *container, gint indent)
{
  for (gsize i = 0; i < g_variant_n_children (container); i++) {
    const gchar *name = NULL;
    g_autoptr (GVariant) item = get_item (container, i, &name);
    const gboolean nested =
        is_dictionary (item) || g_variant_is_of_type (item, G_VARIANT_TYPE ("av"));
    const gsize start = out->len;

    if (name)
      g_string_append_printf (out, "%*s%s:%c", indent, "", name, nested ? '\n' : ' ');
    else if (!nested)
      g_string_append_printf (out, "%*s", indent + INDENT, "");
    if (nested)
      append_text (out, item, indent + INDENT);
    else
      append_line (out, item);
    if (!name && out->len > start + indent)
      out->str[start + indent] = '-';
  }
}

gchar *
print_text (GVariant *value)
{
  GString *out = g_string_new (NULL);

  append_text (out, value, 0);
  return g_string_free (out, FALSE);
}
