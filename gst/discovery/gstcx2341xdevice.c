/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcx2341xdevice.h"

typedef struct {
  const gchar *factory;
  Cx2341xCapabilities needs;
  const gchar *device_class;
  const gchar *label;
} Role;

static const Role roles[] = {
  { "cx2341xenc", CX2341X_CAN_CAPTURE_MPEG, "Video/Source", "MPEG encoder" },
  { "cx2341xvideosrc", CX2341X_CAN_CAPTURE_YUV, "Video/Source", "raw video" },
  { "cx2341xaudiosrc", CX2341X_CAN_CAPTURE_PCM, "Audio/Source", "raw audio" },
  { "cx2341xvbisrc", CX2341X_CAN_CAPTURE_VBI, "Subtitle/Source", "captions and teletext" },
  { "cx2341xdec", CX2341X_CAN_DECODE, "Video/Sink", "TV output" },
  { "cx2341xosdoverlay", CX2341X_CAN_OSD, "Video/Sink", "overlay" },
};

struct _GstCx2341xDevice {
  GstDevice parent;
  const Role *role;
  gchar *id;
};

G_DEFINE_TYPE (GstCx2341xDevice, gst_cx2341x_device, GST_TYPE_DEVICE)

static gboolean
reconfigure_element (GstDevice *device, GstElement *element)
{
  GstCx2341xDevice *self = GST_CX2341X_DEVICE (device);
  GstElementFactory *factory = gst_element_get_factory (element);
  gboolean closed;

  GST_OBJECT_LOCK (element);
  closed = GST_STATE (element) == GST_STATE_NULL;
  GST_OBJECT_UNLOCK (element);
  if (!closed || !factory || !g_str_equal (GST_OBJECT_NAME (factory), self->role->factory))
    return FALSE;
  g_object_set (element, "device", self->id, NULL);
  return TRUE;
}

static GstElement *
create_element (GstDevice *device, const gchar *name)
{
  GstElement *element = gst_element_factory_make (GST_CX2341X_DEVICE (device)->role->factory, name);

  if (element)
    reconfigure_element (device, element);
  return element;
}

static void
finalize (GObject *object)
{
  g_free (GST_CX2341X_DEVICE (object)->id);
  G_OBJECT_CLASS (gst_cx2341x_device_parent_class)->finalize (object);
}

static void
gst_cx2341x_device_class_init (GstCx2341xDeviceClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_DEVICE_CLASS (klass)->create_element = create_element;
  GST_DEVICE_CLASS (klass)->reconfigure_element = reconfigure_element;
}

static void
gst_cx2341x_device_init (G_GNUC_UNUSED GstCx2341xDevice *self)
{
}

/* The card is not opened, so its caps are all that the element can do. */
static GstCaps *
get_template_caps (GstElementFactory *factory)
{
  GstCaps *caps = gst_caps_new_empty ();

  for (const GList *link = gst_element_factory_get_static_pad_templates (factory); link;
       link = link->next)
    caps = gst_caps_merge (caps, gst_static_pad_template_get_caps (link->data));
  return caps;
}

static GstStructure *
describe (const Cx2341xCardEntry *card, const Role *role)
{
  g_autofree gchar *vendor_id = g_strdup_printf ("%04x", card->vendor_id);
  g_autofree gchar *product_id = g_strdup_printf ("%04x", card->product_id);
  const gchar *const fields[][2] = {
    { "device.api", "cx2341x" },
    { "device.path", card->node },
    { "device.bus_path", card->id },
    { "device.vendor.id", vendor_id },
    { "device.product.id", product_id },
    { "device.product.name", card->name },
    { "sysfs.path", card->sysfs_path },
    { "cx2341x.driver", card->driver },
    { "cx2341x.element", role->factory },
  };
  GstStructure *properties = gst_structure_new_empty ("cx2341x-device");

  for (guint i = 0; i < G_N_ELEMENTS (fields); i++) {
    if (fields[i][1])
      gst_structure_set (properties, fields[i][0], G_TYPE_STRING, fields[i][1], NULL);
  }
  return properties;
}

static GstDevice *
new_device (const Cx2341xCardEntry *card, const Role *role, GstElementFactory *factory)
{
  g_autofree gchar *name = g_strdup_printf ("%s %s (%s)", card->name, role->label, card->id);
  g_autoptr (GstCaps) caps = get_template_caps (factory);
  g_autoptr (GstStructure) properties = describe (card, role);
  GstCx2341xDevice *self = g_object_new (GST_TYPE_CX2341X_DEVICE, "display-name", name, "caps",
      caps, "device-class", role->device_class, "properties", properties, NULL);

  self->role = role;
  self->id = g_strdup (card->id);
  return GST_DEVICE (self);
}

GList *
gst_cx2341x_device_list_for_card (const Cx2341xCardEntry *card)
{
  GList *devices = NULL;

  for (guint i = 0; card->usable && i < G_N_ELEMENTS (roles); i++) {
    g_autoptr (GstElementFactory) factory = gst_element_factory_find (roles[i].factory);

    if (factory && (card->capabilities & roles[i].needs))
      devices = g_list_append (devices, new_device (card, &roles[i], factory));
  }
  return devices;
}
