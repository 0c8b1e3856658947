/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints what the plugin offers: with "reference" as the manual's page, with "snapshot" as the bare
 * facts that programs depend on. Whatever comes from GStreamer's base classes is left out. */
#include <gst/gst.h>
#include <stdio.h>
#include <string.h>

#define FIRST_ELEMENT "cx2341xenc"

static gboolean
is_ours (GType type)
{
  return g_str_has_prefix (g_type_name (type), "GstCx2341x");
}

static gchar *
describe_default (GParamSpec *spec)
{
  const GValue *value = g_param_spec_get_default_value (spec);

  if (!(spec->flags & G_PARAM_WRITABLE) || G_TYPE_IS_OBJECT (spec->value_type) ||
      g_type_is_a (spec->value_type, G_TYPE_BOXED) || GST_VALUE_HOLDS_ARRAY (value))
    return g_strdup ("");
  if (G_VALUE_HOLDS_STRING (value))
    return g_strdup (g_value_get_string (value) != NULL ? g_value_get_string (value) : "");
  if (G_VALUE_HOLDS_DOUBLE (value))
    return g_strdup_printf ("%g", g_value_get_double (value));
  return gst_value_serialize (value);
}

#define RANGE(name, cast, format) \
  g_strdup_printf (name ", %" format " to %" format, cast (spec)->minimum, cast (spec)->maximum)

static gchar *
describe_type (GParamSpec *spec)
{
  switch (G_TYPE_FUNDAMENTAL (spec->value_type)) {
    case G_TYPE_BOOLEAN:
      return g_strdup ("boolean");
    case G_TYPE_STRING:
      return g_strdup ("string");
    case G_TYPE_ENUM:
      return g_strdup ("enum");
    case G_TYPE_INT:
      return RANGE ("int", G_PARAM_SPEC_INT, "d");
    case G_TYPE_UINT:
      return RANGE ("uint", G_PARAM_SPEC_UINT, "u");
    case G_TYPE_INT64:
      return RANGE ("int64", G_PARAM_SPEC_INT64, G_GINT64_FORMAT);
    case G_TYPE_UINT64:
      return RANGE ("uint64", G_PARAM_SPEC_UINT64, G_GUINT64_FORMAT);
    case G_TYPE_DOUBLE:
      return RANGE ("double", G_PARAM_SPEC_DOUBLE, "g");
    default:
      return g_strdup (g_type_name (spec->value_type));
  }
}

static const gchar *
describe_access (const GParamSpec *spec)
{
  if (!(spec->flags & G_PARAM_WRITABLE))
    return "read-only";
  if (!(spec->flags & G_PARAM_READABLE))
    return "write-only";
  if (spec->flags & GST_PARAM_CONTROLLABLE)
    return "controllable";
  if (spec->flags & GST_PARAM_MUTABLE_PLAYING)
    return "PLAYING";
  if (spec->flags & GST_PARAM_MUTABLE_PAUSED)
    return "PAUSED";
  return spec->flags & GST_PARAM_MUTABLE_READY ? "READY" : "NULL";
}

static const GEnumValue *
get_choices (GParamSpec *spec)
{
  static const GEnumValue none = { 0 };

  return G_IS_PARAM_SPEC_ENUM (spec) ? G_PARAM_SPEC_ENUM (spec)->enum_class->values : &none;
}

static gint
compare_specs (gconstpointer a, gconstpointer b)
{
  return strcmp ((*(GParamSpec *const *) a)->name, (*(GParamSpec *const *) b)->name);
}

static GPtrArray *
list_properties (GObjectClass *object_class)
{
  guint count;
  g_autofree GParamSpec **all = g_object_class_list_properties (object_class, &count);
  GPtrArray *specs = g_ptr_array_new ();

  for (guint i = 0; i < count; i++) {
    if (is_ours (all[i]->owner_type))
      g_ptr_array_add (specs, all[i]);
  }
  g_ptr_array_sort (specs, compare_specs);
  return specs;
}

/* Each as "name (parameter, ...): result". */
static GPtrArray *
list_signals (GType type)
{
  GPtrArray *signals = g_ptr_array_new_with_free_func (g_free);

  for (; is_ours (type); type = g_type_parent (type)) {
    guint count;
    g_autofree guint *ids = g_signal_list_ids (type, &count);

    for (guint i = 0; i < count; i++) {
      GString *text = g_string_new (NULL);
      GSignalQuery signal;

      g_signal_query (ids[i], &signal);
      g_string_printf (text, "%s (", signal.signal_name);
      for (guint k = 0; k < signal.n_params; k++) {
        g_string_append_printf (text, "%s%s", k > 0 ? ", " : "",
            g_type_name (signal.param_types[k] & ~G_SIGNAL_TYPE_STATIC_SCOPE));
      }
      g_string_append_printf (text, "): %s", g_type_name (signal.return_type));
      g_ptr_array_add (signals, g_string_free (text, FALSE));
    }
  }
  return signals;
}

static void
print_snapshot (GstElementFactory *factory, GObjectClass *object_class)
{
  const gchar *element = GST_OBJECT_NAME (factory);
  g_autoptr (GPtrArray) specs = list_properties (object_class);
  g_autoptr (GPtrArray) signals = list_signals (G_OBJECT_CLASS_TYPE (object_class));
  g_autofree GType *interfaces = g_type_interfaces (G_OBJECT_CLASS_TYPE (object_class), NULL);

  for (const GType *type = interfaces; *type != 0; type++)
    printf ("%s implements %s\n", element, g_type_name (*type));
  for (guint i = 0; i < signals->len; i++)
    printf ("%s signal %s\n", element, (const gchar *) signals->pdata[i]);
  for (guint i = 0; i < specs->len; i++) {
    GParamSpec *spec = specs->pdata[i];
    g_autofree gchar *type = describe_type (spec);
    g_autofree gchar *initial = describe_default (spec);

    printf ("%s %s: %s", element, spec->name, type);
    for (const GEnumValue *choice = get_choices (spec); choice->value_nick != NULL; choice++)
      printf (" %s=%d", choice->value_nick, choice->value);
    printf ("; %s; default \"%s\"\n", describe_access (spec), initial);
  }
}

static gchar *
make_row (GParamSpec *spec)
{
  g_autofree gchar *type = describe_type (spec);
  g_autofree gchar *initial = describe_default (spec);
  g_autoptr (GString) meaning = g_string_new (g_param_spec_get_blurb (spec));

  for (const GEnumValue *choice = get_choices (spec); choice->value_nick != NULL; choice++) {
    g_string_append_printf (meaning, "<br>`%s`", choice->value_nick);
    if (g_ascii_strcasecmp (choice->value_name, choice->value_nick) != 0)
      g_string_append_printf (meaning, ": %s", choice->value_name);
  }
  g_string_replace (meaning, "|", "\\|", 0);
  return g_strdup_printf ("| `%s` | %s | %s | %s | %s |\n", spec->name, type, initial,
      describe_access (spec), meaning->str);
}

/* Rows that FIRST_ELEMENT has too are only named. */
static void
print_properties (const gchar *element, const GPtrArray *specs)
{
  static GHashTable *first_rows;
  const gboolean is_first = g_str_equal (element, FIRST_ELEMENT);
  g_autoptr (GString) own = g_string_new (NULL);
  g_autoptr (GString) shared = g_string_new (NULL);

  if (is_first)
    first_rows = g_hash_table_new (g_str_hash, g_str_equal);
  for (guint i = 0; i < specs->len; i++) {
    GParamSpec *spec = specs->pdata[i];
    g_autofree gchar *row = make_row (spec);

    if (g_hash_table_contains (first_rows, row))
      g_string_append_printf (shared, ", `%s`", spec->name);
    else
      g_string_append (own, row);
    if (is_first)
      g_hash_table_add (first_rows, g_steal_pointer (&row));
  }
  if (own->len > 0)
    printf (
        "| Property | Type | Default | Set in | Meaning |\n|---|---|---|---|---|\n%s", own->str);
  if (shared->len > 0)
    printf ("%sAs in [" FIRST_ELEMENT "](#" FIRST_ELEMENT "):%s.\n", own->len > 0 ? "\n" : "",
        shared->str + 1);
}

static void
print_pads (GstElementFactory *factory)
{
  for (const GList *link = gst_element_factory_get_static_pad_templates (factory); link != NULL;
       link = link->next) {
    GstStaticPadTemplate *pad = link->data;
    g_autoptr (GstCaps) caps = gst_static_pad_template_get_caps (pad);

    printf ("```text\n%s pad:\n", pad->name_template);
    for (guint i = 0; i < gst_caps_get_size (caps); i++) {
      g_autoptr (GstCaps) one = gst_caps_copy_nth (caps, i);
      g_autofree gchar *typed = gst_caps_to_string (one);
      g_autoptr (GRegex) cast = g_regex_new ("\\((string|int|boolean|fraction)\\)", 0, 0, NULL);
      g_autofree gchar *text = g_regex_replace_literal (cast, typed, -1, 0, "", 0, NULL);

      printf ("  %s\n", text);
    }
    printf ("```\n\n");
  }
}

static void
print_reference (GstElementFactory *factory, GObjectClass *object_class)
{
  GType base = G_OBJECT_CLASS_TYPE (object_class);
  g_autoptr (GPtrArray) specs = list_properties (object_class);
  g_autoptr (GPtrArray) signals = list_signals (base);
  g_autofree GType *interfaces = g_type_interfaces (base, NULL);

  while (is_ours (base))
    base = g_type_parent (base);
  printf ("\n## %s\n\n%s.\n\nA `%s`", GST_OBJECT_NAME (factory),
      gst_element_factory_get_metadata (factory, GST_ELEMENT_METADATA_DESCRIPTION),
      g_type_name (base));
  for (const GType *type = interfaces; *type != 0; type++)
    printf ("%s`%s`", type == interfaces ? " that implements " : ", ", g_type_name (*type));
  printf (".\n\n");
  print_pads (factory);
  print_properties (GST_OBJECT_NAME (factory), specs);
  for (guint i = 0; i < signals->len; i++)
    printf ("\nSignal: `%s`\n", (const gchar *) signals->pdata[i]);
}

static gint
compare_features (gconstpointer a, gconstpointer b)
{
  const gint rank = g_str_equal (GST_OBJECT_NAME (b), FIRST_ELEMENT) -
      g_str_equal (GST_OBJECT_NAME (a), FIRST_ELEMENT);

  return rank != 0 ? rank : strcmp (GST_OBJECT_NAME (a), GST_OBJECT_NAME (b));
}

static const gchar introduction[] =
    "# Element reference\n\n"
    "<!-- Generated from the plugin by `meson compile -C build update-snapshots`. -->\n\n"
    "\"Set in\" is the highest state in which a property may be changed; a controllable one may "
    "be\n"
    "changed in any, and can follow a `GstControlSource`. Each element also has the properties of\n"
    "its base class, which `gst-inspect-1.0` lists.\n";

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  const gboolean reference = g_strcmp0 (argv[1], "reference") == 0;
  GList *features = g_list_sort (
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "cx2341x"), compare_features);
  const gboolean found = features != NULL;

  if (reference)
    fputs (introduction, stdout);
  for (const GList *link = features; link != NULL; link = link->next) {
    if (!reference) {
      printf ("%s is a %s of rank %u\n", GST_OBJECT_NAME (link->data),
          G_OBJECT_TYPE_NAME (link->data), gst_plugin_feature_get_rank (link->data));
    }
    if (!GST_IS_ELEMENT_FACTORY (link->data))
      continue;

    g_autoptr (GstElement) element = gst_element_factory_create (link->data, NULL);

    (reference ? print_reference : print_snapshot) (link->data, G_OBJECT_GET_CLASS (element));
  }
  gst_plugin_feature_list_free (features);
  gst_deinit ();
  return found ? 0 : 1;
}
