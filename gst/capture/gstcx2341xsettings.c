/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/gstcx2341xsettings.h"

#include <string.h>

#define PROP_USER_DATA GST_CX2341X_SETTINGS_FIRST_PROP
#define PROP_FIRST_SETTING (PROP_USER_DATA + 1)
#define HEX_PREFIX "hex:"

typedef struct {
  Cx2341xSettings *settings;
  gchar *user_data;
} Request;

struct GstCx2341xSettings {
  GstCx2341xSource *source;
  GstElement *element;

  /* Held while the capture is being told; taken before the object lock. */
  GRecMutex applying;
  Request accepted;
  Cx2341xStreamType automatic;
  GPtrArray *notes; /* already posted */

  /* Object lock. */
  Request request;
  gboolean changed;
  Cx2341xSettings *in_force; /* NULL unless recording */
};

static void
clear_request (Request *request)
{
  g_clear_pointer (&request->settings, cx2341x_settings_free);
  g_clear_pointer (&request->user_data, g_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Request, clear_request)

static void
copy_request (Request *to, const Request *from)
{
  clear_request (to);
  to->settings = cx2341x_settings_copy (from->settings);
  to->user_data = g_strdup (from->user_data);
}

GstCaps *
gst_cx2341x_stream_type_get_caps (Cx2341xStreamType type)
{
  const gboolean mpeg1 = type == CX2341X_STREAM_TYPE_MPEG1 || type == CX2341X_STREAM_TYPE_VCD;

  if (type == CX2341X_STREAM_TYPE_TS)
    return gst_caps_from_string ("video/mpegts, systemstream=true, packetsize=188");
  return gst_caps_new_simple ("video/mpeg", "mpegversion", G_TYPE_INT, mpeg1 ? 1 : 2,
      "systemstream", G_TYPE_BOOLEAN, TRUE, NULL);
}

/* Properties *************************************************************************************/

static GType
register_choices (const Cx2341xSettingInfo *info)
{
  g_autoptr (GString) name = g_string_new ("GstCx2341xEnc");
  /* Types live for ever. */
  GEnumValue *values = g_new0 (GEnumValue, info->maximum + 2);

  for (const gchar *c = info->name; *c; c++) {
    if (*c != '-')
      g_string_append_c (name, c == info->name || c[-1] == '-' ? g_ascii_toupper (*c) : *c);
  }
  for (gint i = 0; i <= info->maximum; i++)
    values[i] = (GEnumValue){ i, info->choices[i].description, info->choices[i].name };

  const GType type = g_enum_register_static (name->str, values);
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

static GParamSpec *
make_pspec (const Cx2341xSettingInfo *info)
{
  const GParamFlags flags =
      G_PARAM_READWRITE | G_PARAM_STATIC_NAME | G_PARAM_STATIC_NICK | GST_PARAM_MUTABLE_PLAYING;
  g_autofree gchar *blurb = g_strconcat (
      info->description, info->live ? "" : ". A change while recording restarts the encoder", NULL);

  switch (info->kind) {
    case CX2341X_SETTING_IS_SWITCH:
      return g_param_spec_boolean (info->name, info->label, blurb, info->default_value, flags);
    case CX2341X_SETTING_IS_CHOICE:
      return g_param_spec_enum (
          info->name, info->label, blurb, register_choices (info), info->default_value, flags);
    default:
      return g_param_spec_int (
          info->name, info->label, blurb, info->minimum, info->maximum, info->default_value, flags);
  }
}

void
gst_cx2341x_settings_install_properties (GObjectClass *object_class)
{
  const Cx2341xSettingInfo *info;

  for (guint i = 0; (info = cx2341x_setting_get_info (i)) != NULL; i++)
    g_object_class_install_property (object_class, PROP_FIRST_SETTING + i, make_pspec (info));
  g_object_class_install_property (object_class, PROP_USER_DATA,
      g_param_spec_string ("user-data", "User data",
          "Up to 36 bytes that the encoder repeats in the stream: text, or " HEX_PREFIX
          " and pairs of digits (direct backend only). A change while recording restarts the "
          "encoder",
          NULL, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
}

static const Cx2341xSettingInfo *
get_info (guint id)
{
  return id >= PROP_FIRST_SETTING ? cx2341x_setting_get_info (id - PROP_FIRST_SETTING) : NULL;
}

gboolean
gst_cx2341x_settings_has_property (const GParamSpec *pspec)
{
  const Cx2341xSettingInfo *info;

  for (guint i = 0; (info = cx2341x_setting_get_info (i)) != NULL; i++) {
    if (strcmp (pspec->name, info->name) == 0)
      return TRUE;
  }
  return strcmp (pspec->name, "user-data") == 0;
}

static gint
value_to_int (const GValue *value)
{
  if (G_VALUE_HOLDS_BOOLEAN (value))
    return g_value_get_boolean (value);
  return G_VALUE_HOLDS_ENUM (value) ? g_value_get_enum (value) : g_value_get_int (value);
}

gboolean
gst_cx2341x_settings_set_property (GstCx2341xSettings *self, guint id, const GValue *value)
{
  if (id != PROP_USER_DATA && !get_info (id))
    return FALSE;

  GST_OBJECT_LOCK (self->element);
  if (id == PROP_USER_DATA) {
    g_free (self->request.user_data);
    self->request.user_data = g_value_dup_string (value);
  } else {
    /* GObject has checked the range. */
    cx2341x_settings_set (
        self->request.settings, id - PROP_FIRST_SETTING, value_to_int (value), NULL);
  }
  self->changed = TRUE;
  GST_OBJECT_UNLOCK (self->element);
  return TRUE;
}

/* With the object lock. */
static const Cx2341xSettings *
get_visible (const GstCx2341xSettings *self)
{
  return self->in_force ? self->in_force : self->request.settings;
}

gboolean
gst_cx2341x_settings_get_property (GstCx2341xSettings *self, guint id, GValue *value)
{
  if (id != PROP_USER_DATA && !get_info (id))
    return FALSE;

  GST_OBJECT_LOCK (self->element);
  if (id == PROP_USER_DATA) {
    g_value_set_string (value, self->request.user_data);
  } else {
    const gint number = cx2341x_settings_get (get_visible (self), id - PROP_FIRST_SETTING);

    if (G_VALUE_HOLDS_BOOLEAN (value))
      g_value_set_boolean (value, number);
    else if (G_VALUE_HOLDS_ENUM (value))
      g_value_set_enum (value, number);
    else
      g_value_set_int (value, number);
  }
  GST_OBJECT_UNLOCK (self->element);
  return TRUE;
}

/* Telling the capture ****************************************************************************/

static gboolean
parse_user_data (Cx2341xSettings *settings, const gchar *text, GError **error)
{
  if (!g_str_has_prefix (text, HEX_PREFIX))
    return cx2341x_settings_set_user_data (settings, (const guint8 *) text, strlen (text), error);

  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  for (const gchar *c = text + strlen (HEX_PREFIX); *c; c += 2) {
    if (!g_ascii_isxdigit (c[0]) || !g_ascii_isxdigit (c[1])) {
      g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
          "user-data that starts with " HEX_PREFIX
          " must go on with pairs of hexadecimal digits, as in " HEX_PREFIX "0a1b.");
      return FALSE;
    }
    const guint8 byte = g_ascii_xdigit_value (c[0]) << 4 | g_ascii_xdigit_value (c[1]);
    g_byte_array_append (bytes, &byte, 1);
  }
  return cx2341x_settings_set_user_data (settings, bytes->data, bytes->len, error);
}

static gboolean
configure (
    GstCx2341xSettings *self, Cx2341xCapture *capture, const Request *request, GError **error)
{
  g_autoptr (Cx2341xSettings) settings = cx2341x_settings_copy (request->settings);
  const gint type = cx2341x_settings_get (settings, CX2341X_SETTING_STREAM_TYPE);

  if (type == CX2341X_STREAM_TYPE_AUTO) {
    cx2341x_settings_set (settings, CX2341X_SETTING_STREAM_TYPE, self->automatic, NULL);
  } else if (!gst_cx2341x_peer_accepts (self->element, gst_cx2341x_stream_type_get_caps (type))) {
    g_set_error (error, CX2341X_ERROR, CX2341X_ERROR_INVALID,
        "Downstream does not take what stream-type=%s makes. Use stream-type=auto, or change the "
        "caps.",
        cx2341x_setting_get_info (CX2341X_SETTING_STREAM_TYPE)->choices[type].name);
    return FALSE;
  }
  return parse_user_data (settings, request->user_data ? request->user_data : "", error) &&
      cx2341x_capture_configure (capture, settings, error);
}

/* TRUE if anything has been set since the last time. */
static gboolean
take_request (GstCx2341xSettings *self, Request *request)
{
  GST_OBJECT_LOCK (self->element);
  const gboolean changed = self->changed;
  copy_request (request, &self->request);
  self->changed = FALSE;
  GST_OBJECT_UNLOCK (self->element);
  return changed;
}

/* Makes what is in force readable, and announces where it is not what was asked for. */
static void
show_settings (GstCx2341xSettings *self, Cx2341xCapture *capture)
{
  g_autoptr (GPtrArray) notes = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (Cx2341xSettings) settings = cx2341x_capture_get_settings (capture, notes, NULL);

  if (!settings)
    return;
  GST_OBJECT_LOCK (self->element);
  g_autoptr (Cx2341xSettings) before = cx2341x_settings_copy (get_visible (self));
  g_clear_pointer (&self->in_force, cx2341x_settings_free);
  self->in_force = cx2341x_settings_copy (settings);
  GST_OBJECT_UNLOCK (self->element);

  g_autoptr (GPtrArray) posted = g_steal_pointer (&self->notes);
  self->notes = g_ptr_array_ref (notes);
  for (guint i = 0; i < notes->len; i++) {
    if (!posted || !g_ptr_array_find_with_equal_func (posted, notes->pdata[i], g_str_equal, NULL)) {
      GST_ELEMENT_WARNING (
          self->element, RESOURCE, SETTINGS, ("%s", (const gchar *) notes->pdata[i]), (NULL));
    }
  }

  const Cx2341xSettingInfo *info;
  for (guint i = 0; (info = cx2341x_setting_get_info (i)) != NULL; i++) {
    if (cx2341x_settings_get (before, i) != cx2341x_settings_get (settings, i))
      g_object_notify (G_OBJECT (self->element), info->name);
  }
}

gboolean
gst_cx2341x_settings_announce (
    GstCx2341xSettings *self, Cx2341xCapture *capture, Cx2341xStreamType automatic, GError **error)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->applying);
  g_auto (Request) request = { 0 };

  self->automatic = automatic;
  take_request (self, &request);
  return configure (self, capture, &request, error);
}

gboolean
gst_cx2341x_settings_start (
    GstCx2341xSettings *self, Cx2341xCapture *capture, Cx2341xStreamType automatic, GError **error)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->applying);
  g_auto (Request) request = { 0 };

  self->automatic = automatic;
  take_request (self, &request);
  if (!configure (self, capture, &request, error) || !cx2341x_capture_start (capture, error))
    return FALSE;
  copy_request (&self->accepted, &request);
  show_settings (self, capture);
  return TRUE;
}

static void
refuse (GstCx2341xSettings *self, const GError *error)
{
  GST_OBJECT_LOCK (self->element);
  copy_request (&self->request, &self->accepted);
  GST_OBJECT_UNLOCK (self->element);
  GST_ELEMENT_WARNING (self->element, RESOURCE, SETTINGS,
      ("The change was refused, and the recording goes on as it was. %s", error->message), (NULL));
}

void
gst_cx2341x_settings_apply (GstCx2341xSettings *self)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->applying);
  Cx2341xCapture *capture = gst_cx2341x_source_lock_capture (self->source);
  g_auto (Request) request = { 0 };
  g_autoptr (GError) error = NULL;

  if (capture && self->accepted.settings && take_request (self, &request)) {
    if (configure (self, capture, &request, &error)) {
      copy_request (&self->accepted, &request);
      show_settings (self, capture);
    } else {
      refuse (self, error);
    }
  }
  gst_cx2341x_source_unlock_capture (self->source);
}

void
gst_cx2341x_settings_refresh (GstCx2341xSettings *self)
{
  /* Whoever holds the lock is about to do the same. */
  if (!g_rec_mutex_trylock (&self->applying))
    return;
  show_settings (self, self->source->capture);
  g_rec_mutex_unlock (&self->applying);
}

void
gst_cx2341x_settings_stop (GstCx2341xSettings *self)
{
  g_autoptr (GRecMutexLocker) locker = g_rec_mutex_locker_new (&self->applying);

  clear_request (&self->accepted);
  g_clear_pointer (&self->notes, g_ptr_array_unref);
  GST_OBJECT_LOCK (self->element);
  g_clear_pointer (&self->in_force, cx2341x_settings_free);
  GST_OBJECT_UNLOCK (self->element);
}

/* Presets ****************************************************************************************/

#define SETTINGS_KEY "gst-cx2341x-settings"

/* GStreamer asks for the names both to load and to save. */
static GPrivate saving;
static GstPresetInterface default_preset;

static gchar **
get_property_names (GstPreset *preset)
{
  GstCx2341xSettings *self = g_object_get_data (G_OBJECT (preset), SETTINGS_KEY);
  const gboolean all = g_private_get (&saving) == NULL;
  GPtrArray *names = g_ptr_array_new ();
  const Cx2341xSettingInfo *info;

  GST_OBJECT_LOCK (preset);
  for (guint i = 0; (info = cx2341x_setting_get_info (i)) != NULL; i++) {
    if (all || cx2341x_settings_is_set (self->request.settings, i))
      g_ptr_array_add (names, g_strdup (info->name));
  }
  if (all || self->request.user_data)
    g_ptr_array_add (names, g_strdup ("user-data"));
  GST_OBJECT_UNLOCK (preset);
  g_ptr_array_add (names, NULL);
  return (gchar **) g_ptr_array_free (names, FALSE);
}

/* A default that was saved would override the stream type's own when it is loaded. */
static gboolean
save_preset (GstPreset *preset, const gchar *name)
{
  g_private_set (&saving, preset);
  const gboolean saved = default_preset.save_preset (preset, name);
  g_private_set (&saving, NULL);
  return saved;
}

static gboolean
load_preset (GstPreset *preset, const gchar *name)
{
  /* As one change. */
  g_object_freeze_notify (G_OBJECT (preset));
  const gboolean loaded = default_preset.load_preset (preset, name);
  g_object_thaw_notify (G_OBJECT (preset));
  return loaded;
}

void
gst_cx2341x_settings_preset_init (gpointer interface, G_GNUC_UNUSED gpointer data)
{
  GstPresetInterface *preset = interface;

  default_preset = *preset;
  preset->get_property_names = get_property_names;
  preset->save_preset = save_preset;
  preset->load_preset = load_preset;
}

GstCx2341xSettings *
gst_cx2341x_settings_new (GstCx2341xSource *source)
{
  GstCx2341xSettings *self = g_new0 (GstCx2341xSettings, 1);

  self->source = source;
  self->element = source->card.element;
  self->request.settings = cx2341x_settings_new ();
  g_rec_mutex_init (&self->applying);
  g_object_set_data (G_OBJECT (self->element), SETTINGS_KEY, self);
  return self;
}

void
gst_cx2341x_settings_free (GstCx2341xSettings *self)
{
  gst_cx2341x_settings_stop (self);
  clear_request (&self->request);
  g_rec_mutex_clear (&self->applying);
  g_free (self);
}
