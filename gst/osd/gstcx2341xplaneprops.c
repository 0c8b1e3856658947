/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "osd/gstcx2341xplaneprops.h"

#include <string.h>

#define SETTING_COUNT GST_CX2341X_PLANE_SETTING_COUNT
#define DISPLAY_WIDTH SETTING_COUNT
#define DISPLAY_HEIGHT (SETTING_COUNT + 1)

#define READABLE (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define WRITABLE (READABLE | G_PARAM_WRITABLE | GST_PARAM_MUTABLE_PLAYING)

static GParamSpec *specs[GST_CX2341X_PLANE_PROP_COUNT];

/* Never held during a call that emits or notifies. */
static GMutex lock;
static GSList *attached;
static guint64 clock_of_sets;

static GType
get_format_type (void)
{
  static const GEnumValue values[] = {
    { CX2341X_PLANE_AUTO, "The cheapest that loses nothing", "auto" },
    { CX2341X_PLANE_INDEXED, "8 bits: 256 colours, each with its own alpha", "indexed" },
    { CX2341X_PLANE_RGB565, "16 bits: RGB 5:6:5, solid or clear", "rgb565" },
    { CX2341X_PLANE_ARGB1555, "16 bits: RGB 5:5:5, solid or clear", "argb1555" },
    { CX2341X_PLANE_ARGB1444, "16 bits: RGB 4:4:4, solid or clear", "argb1444" },
    { CX2341X_PLANE_ARGB8888, "32 bits: RGB 8:8:8 with 256 levels of alpha", "argb8888" },
    { 0, NULL, NULL },
  };
  const GType type = g_enum_register_static ("GstCx2341xPlaneFormat", values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

void
gst_cx2341x_plane_props_install (GObjectClass *object_class, guint first_id)
{
  specs[CX2341X_OSD_GLOBAL_ALPHA] = g_param_spec_uint ("global-alpha", "Global alpha",
      "Opacity of the whole plane, from 0 (clear) to 255 (solid). Card-wide", 0, 255, 255,
      WRITABLE | GST_PARAM_CONTROLLABLE);
  specs[CX2341X_OSD_LOCAL_ALPHA] = g_param_spec_boolean ("local-alpha", "Local alpha",
      "Use each pixel's own alpha; without it, pictures are solid rectangles. Card-wide", TRUE,
      WRITABLE);
  specs[CX2341X_OSD_CHROMA_KEY_ENABLED] = g_param_spec_boolean ("chroma-key-enabled",
      "Chroma key enabled",
      "Show the video wherever the plane has the colour chroma-key. Card-wide", FALSE, WRITABLE);
  specs[CX2341X_OSD_CHROMA_KEY] = g_param_spec_uint ("chroma-key", "Chroma key",
      "The colour that chroma-key-enabled makes clear, as 0xRRGGBB. Card-wide", 0, 0xFFFFFF, 0,
      WRITABLE);
  specs[CX2341X_OSD_FLICKER_FILTER] = g_param_spec_boolean ("flicker-filter", "Flicker filter",
      "Soften the plane vertically, so that thin lines are steady on an interlaced TV. Card-wide",
      FALSE, WRITABLE);
  specs[CX2341X_OSD_PLANE_FORMAT] = g_param_spec_enum ("plane-format", "Plane format",
      "How the plane's pixels are stored on the card. Card-wide", get_format_type (),
      CX2341X_PLANE_AUTO, WRITABLE);
  specs[DISPLAY_WIDTH] = g_param_spec_int ("display-width", "Display width",
      "Width of the screen in pixels; 0 in the NULL state", 0, G_MAXINT, 0, READABLE);
  specs[DISPLAY_HEIGHT] = g_param_spec_int ("display-height", "Display height",
      "Height of the screen in lines, 480 or 576 by the output's norm; 0 in the NULL state", 0,
      G_MAXINT, 0, READABLE);

  for (guint i = 0; i < G_N_ELEMENTS (specs); i++)
    g_object_class_install_property (object_class, first_id + i, specs[i]);
}

static gint
to_number (const GValue *value)
{
  if (G_VALUE_HOLDS_BOOLEAN (value))
    return g_value_get_boolean (value);
  if (G_VALUE_HOLDS_ENUM (value))
    return g_value_get_enum (value);
  return g_value_get_uint (value);
}

static void
from_number (GValue *value, gint number)
{
  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, number);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, number);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, number);
  else
    g_value_set_int (value, number);
}

void
gst_cx2341x_plane_props_init (GstCx2341xPlaneProps *self, GstCx2341xCard *card)
{
  self->card = card;
  for (guint i = 0; i < SETTING_COUNT; i++)
    self->values[i] = to_number (g_param_spec_get_default_value (specs[i]));
}

/* Takes on the plane's values, and notifies those that are new. */
static void
refresh (GstCx2341xPlaneProps *self, Cx2341xDevice *device)
{
  gint values[GST_CX2341X_PLANE_PROP_COUNT];
  gboolean changed[GST_CX2341X_PLANE_PROP_COUNT];

  g_mutex_lock (&lock);
  memcpy (values, self->values, sizeof values);
  for (guint i = 0; i < SETTING_COUNT; i++)
    values[i] = cx2341x_osd_get (device, i);
  if (self->started)
    cx2341x_osd_get_size (device, &values[DISPLAY_WIDTH], &values[DISPLAY_HEIGHT], NULL);
  for (guint i = 0; i < G_N_ELEMENTS (values); i++) {
    changed[i] = values[i] != self->values[i];
    self->values[i] = values[i];
  }
  g_mutex_unlock (&lock);

  for (guint i = 0; i < G_N_ELEMENTS (changed); i++) {
    if (changed[i])
      g_object_notify_by_pspec (G_OBJECT (self->card->element), specs[i]);
  }
}

static void
on_event (const Cx2341xEvent *event, gpointer data)
{
  GstCx2341xPlaneProps *self = data;

  if (event->type == CX2341X_EVENT_PLANE)
    refresh (self, self->device);
}

/* With the lock: tells all elements on the card when a setting was last set on any of them. */
static guint64
share_time_of_set (const GstCx2341xPlaneProps *self, guint setting)
{
  guint64 latest = self->set_at[setting];

  for (guint pass = 0; pass < 2; pass++) {
    for (GSList *link = attached; link != NULL; link = link->next) {
      GstCx2341xPlaneProps *other = link->data;

      if (other->device == self->device)
        latest = other->card_set_at[setting] = MAX (latest, other->card_set_at[setting]);
    }
  }
  return latest;
}

void
gst_cx2341x_plane_props_set (GstCx2341xPlaneProps *self, guint index, const GValue *value)
{
  g_autoptr (Cx2341xDevice) device = NULL;

  g_mutex_lock (&lock);
  self->set_at[index] = ++clock_of_sets;
  if (self->device != NULL) {
    device = cx2341x_device_ref (self->device);
    share_time_of_set (self, index);
  } else {
    self->values[index] = to_number (value);
  }
  g_mutex_unlock (&lock);

  /* The property's range is the setting's, and the event brings the value back. */
  if (device != NULL)
    cx2341x_osd_set (device, index, to_number (value), NULL);
}

void
gst_cx2341x_plane_props_get (GstCx2341xPlaneProps *self, guint index, GValue *value)
{
  g_autoptr (Cx2341xDevice) device =
      index >= SETTING_COUNT ? gst_cx2341x_card_ref_device (self->card) : NULL;
  gint size[2];

  if (device != NULL && cx2341x_osd_get_size (device, &size[0], &size[1], NULL)) {
    from_number (value, size[index - DISPLAY_WIDTH]);
    return;
  }
  g_mutex_lock (&lock);
  from_number (value, self->values[index]);
  g_mutex_unlock (&lock);
}

void
gst_cx2341x_plane_props_attach (GstCx2341xPlaneProps *self)
{
  Cx2341xDevice *device = self->card->device;
  gboolean wins[SETTING_COUNT];
  gint values[SETTING_COUNT];

  g_mutex_lock (&lock);
  self->device = device;
  attached = g_slist_prepend (attached, self);
  for (guint i = 0; i < SETTING_COUNT; i++) {
    wins[i] = share_time_of_set (self, i) == self->set_at[i] && self->set_at[i] > 0;
    values[i] = self->values[i];
  }
  g_mutex_unlock (&lock);

  for (guint i = 0; i < SETTING_COUNT; i++) {
    if (wins[i])
      cx2341x_osd_set (device, i, values[i], NULL);
  }
  cx2341x_device_add_listener (device, on_event, self);
  refresh (self, device);
}

void
gst_cx2341x_plane_props_detach (GstCx2341xPlaneProps *self)
{
  if (self->device == NULL)
    return;
  cx2341x_device_remove_listener (self->device, on_event, self);

  g_mutex_lock (&lock);
  attached = g_slist_remove (attached, self);
  self->device = NULL;
  memset (self->card_set_at, 0, sizeof self->card_set_at);
  self->values[DISPLAY_WIDTH] = self->values[DISPLAY_HEIGHT] = 0;
  g_mutex_unlock (&lock);
}

void
gst_cx2341x_plane_props_set_started (GstCx2341xPlaneProps *self, gboolean started)
{
  g_mutex_lock (&lock);
  self->started = started;
  g_mutex_unlock (&lock);
  refresh (self, self->device);
}
