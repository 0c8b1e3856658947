/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cx2341x:// URIs, and through them every property of the recorder. It stays in the NULL state. */
#include "fuzz.h"

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (cx2341xenc);

static GstURIHandler *
make_recorder (void)
{
  if (!gst_is_initialized ()) {
    g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
    gst_init (NULL, NULL);
    g_assert_true (GST_ELEMENT_REGISTER (cx2341xenc, NULL));
  }
  return GST_URI_HANDLER (gst_object_ref_sink (gst_element_factory_make ("cx2341xenc", NULL)));
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  FuzzInput input = fuzz_input (data, size);
  g_autofree gchar *rest = (gchar *) fuzz_take (&input, input.size + 1);
  g_autofree gchar *uri = g_strconcat ("cx2341x:", rest, NULL);
  GstURIHandler *recorder = make_recorder ();
  g_autofree gchar *before = gst_uri_handler_get_uri (recorder);
  g_autoptr (GError) error = NULL;
  const gboolean taken = gst_uri_handler_set_uri (recorder, uri, &error);
  g_autofree gchar *after = gst_uri_handler_get_uri (recorder);

  g_assert_cmpint (taken, ==, error == NULL);
  if (taken)
    g_assert_true (gst_uri_handler_set_uri (recorder, after, NULL));
  else
    g_assert_cmpstr (after, ==, before);
  gst_object_unref (recorder);
  return 0;
}

static void
add_property_seed (const GParamSpec *spec)
{
  const GValue *value = g_param_spec_get_default_value ((GParamSpec *) spec);
  g_autofree gchar *text =
      G_IS_PARAM_SPEC_STRING (spec) ? g_strdup ("1") : gst_value_serialize (value);
  g_autofree gchar *uri = g_strdup_printf ("//?%s=%s", spec->name, text != NULL ? text : "");

  fuzz_add_text_seeds ((const gchar *const[]){ uri, NULL });
}

void
fuzz_make_seeds (void)
{
  static const gchar *const uris[] = { "//", "///dev/video0?input=svideo1&norm=pal&bitrate=8000",
    "//virtual:input=a%20b.mp4,speed=max?channel=E10&channel-list=europe-west&volume=0.5", NULL };
  GstURIHandler *recorder = make_recorder ();
  guint count = 0;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (recorder), &count);

  fuzz_add_text_seeds (uris);
  for (guint i = 0; i < count; i++) {
    if (specs[i]->flags & G_PARAM_WRITABLE && specs[i]->owner_type != GST_TYPE_OBJECT)
      add_property_seed (specs[i]);
  }
  gst_object_unref (recorder);
}
