/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcx2341xuri.h"

#include <string.h>

#define PROTOCOL "cx2341x"
#define PREFIX PROTOCOL "://"
/* Left as they are in a device string, so that URIs stay readable. */
#define DEVICE_CHARACTERS "/:=,@+"

static G_DEFINE_QUARK (gst_cx2341x_uri_query, query);

typedef struct {
  const GParamSpec *spec;
  GValue value;
} Assignment;

static void
clear_assignment (gpointer data)
{
  g_value_unset (&((Assignment *) data)->value);
}

static gboolean
is_settable (const GParamSpec *spec)
{
  return (spec->flags & G_PARAM_WRITABLE) && !(spec->flags & G_PARAM_CONSTRUCT_ONLY) &&
      spec->owner_type != GST_TYPE_OBJECT;
}

static gchar *
describe_values (const GParamSpec *spec)
{
  const GEnumClass *values;
  GString *text;

  if (!G_IS_PARAM_SPEC_ENUM (spec))
    return g_strdup ("gst-inspect-1.0 shows its type and range");
  values = G_PARAM_SPEC_ENUM (spec)->enum_class;
  text = g_string_new ("Use one of");
  for (guint i = 0; i < values->n_values; i++)
    g_string_append_printf (text, "%s %s", i ? "," : "", values->values[i].value_nick);
  return g_string_free (text, FALSE);
}

static gboolean
parse_value (GParamSpec *spec, const gchar *text, GValue *value)
{
  g_autofree gchar *lower_case = g_ascii_strdown (text, -1);

  if (!G_VALUE_HOLDS_STRING (value))
    return *text && gst_value_deserialize (value, lower_case) &&
        !g_param_value_validate (spec, value);
  g_value_set_string (value, text);
  return TRUE;
}

static gboolean
add_assignment (
    GArray *assignments, GstElement *element, const gchar *key, const gchar *text, GError **error)
{
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), key);
  Assignment assignment = { spec, G_VALUE_INIT };
  g_autofree gchar *values = NULL;

  if (!spec || !is_settable (spec)) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
        "\"%s\" in the URI is not a property that can be set. gst-inspect-1.0 lists them.", key);
    return FALSE;
  }
  g_value_init (&assignment.value, spec->value_type);
  if (parse_value (spec, text, &assignment.value)) {
    g_array_append_val (assignments, assignment);
    return TRUE;
  }
  g_value_unset (&assignment.value);
  values = describe_values (spec);
  g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
      "\"%s\" in the URI is not a value of %s. %s.", text, key, values);
  return FALSE;
}

static gchar *
unescape (const gchar *start, const gchar *end, GError **error)
{
  g_autofree gchar *text = g_uri_unescape_segment (start, end, NULL);

  if (text && g_utf8_validate (text, -1, NULL))
    return g_steal_pointer (&text);
  g_set_error_literal (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
      "The URI has a bad escape or is not UTF-8. Write a percent sign as %25.");
  return NULL;
}

static gboolean
parse_pair (GArray *assignments, GstElement *element, const gchar *pair, GError **error)
{
  const gchar *equals = strchr (pair, '=');
  g_autofree gchar *key = unescape (pair, equals, error);
  g_autofree gchar *text = NULL;

  if (!key)
    return FALSE;
  if (!equals) {
    g_set_error (error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI,
        "\"%s\" in the URI has no value. Write PROPERTY=VALUE.", key);
    return FALSE;
  }
  text = unescape (equals + 1, NULL, error);
  return text && add_assignment (assignments, element, key, text, error);
}

/* Not GstUri: a device string is no host name, and the order of the keys matters. */
static GArray *
parse_uri (GstElement *element, const gchar *device_start, const gchar *query, GError **error)
{
  g_autoptr (GArray) assignments = g_array_new (FALSE, FALSE, sizeof (Assignment));
  g_auto (GStrv) pairs = g_strsplit (*query ? query + 1 : "", "&", -1);
  g_autofree gchar *device = unescape (device_start, query, error);

  g_array_set_clear_func (assignments, clear_assignment);
  if (!device || (*device && !add_assignment (assignments, element, "device", device, error)))
    return NULL;
  for (gchar **pair = pairs; *pair; pair++) {
    if (**pair && !parse_pair (assignments, element, *pair, error))
      return NULL;
  }
  return g_steal_pointer (&assignments);
}

static gboolean
set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  GstElement *element = GST_ELEMENT (handler);
  g_autoptr (GArray) assignments = NULL;
  const gchar *query = strchrnul (uri, '?');
  gboolean stopped;

  if (g_ascii_strncasecmp (uri, PREFIX, strlen (PREFIX)) != 0) {
    g_set_error (
        error, GST_URI_ERROR, GST_URI_ERROR_BAD_URI, "\"%s\" does not begin with " PREFIX ".", uri);
    return FALSE;
  }
  GST_OBJECT_LOCK (element);
  stopped = GST_STATE (element) == GST_STATE_NULL;
  GST_OBJECT_UNLOCK (element);
  if (!stopped) {
    g_set_error_literal (error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
        "The URI cannot change while the card is open. Set the element to NULL first.");
    return FALSE;
  }

  /* All is checked before anything is set, so that a bad URI changes nothing. */
  assignments = parse_uri (element, uri + strlen (PREFIX), query, error);
  if (!assignments)
    return FALSE;
  for (guint i = 0; i < assignments->len; i++) {
    const Assignment *assignment = &g_array_index (assignments, Assignment, i);

    g_object_set_property (G_OBJECT (element), assignment->spec->name, &assignment->value);
  }
  g_object_set_qdata_full (G_OBJECT (element), query_quark (), g_strdup (query), g_free);
  return TRUE;
}

static gpointer
copy_query (gpointer query, G_GNUC_UNUSED gpointer user_data)
{
  return g_strdup (query);
}

static gchar *
get_uri (GstURIHandler *handler)
{
  g_autofree gchar *query =
      g_object_dup_qdata (G_OBJECT (handler), query_quark (), copy_query, NULL);
  g_autofree gchar *device = NULL;
  g_autofree gchar *escaped = NULL;

  g_object_get (handler, "device", &device, NULL);
  escaped = g_uri_escape_string (device ? device : "", DEVICE_CHARACTERS, TRUE);
  return g_strconcat (PREFIX, escaped, query, NULL);
}

static GstURIType
get_uri_type (G_GNUC_UNUSED GType type)
{
  return GST_URI_SRC;
}

static const gchar *const *
get_protocols (G_GNUC_UNUSED GType type)
{
  static const gchar *const protocols[] = { PROTOCOL, NULL };

  return protocols;
}

void
gst_cx2341x_uri_handler_init (gpointer interface, G_GNUC_UNUSED gpointer data)
{
  GstURIHandlerInterface *handler = interface;

  handler->get_type = get_uri_type;
  handler->get_protocols = get_protocols;
  handler->get_uri = get_uri;
  handler->set_uri = set_uri;
}
