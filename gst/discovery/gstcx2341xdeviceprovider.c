/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lists the machine's cards for GstDeviceMonitor, without opening any, and follows hot-plug:
 *
 *   gst-device-monitor-1.0 --follow Video/Source
 */
#include "gstcx2341xdevice.h"

#define GST_TYPE_CX2341X_DEVICE_PROVIDER (gst_cx2341x_device_provider_get_type ())
G_DECLARE_FINAL_TYPE (GstCx2341xDeviceProvider, gst_cx2341x_device_provider, GST,
    CX2341X_DEVICE_PROVIDER, GstDeviceProvider)

struct _GstCx2341xDeviceProvider {
  GstDeviceProvider parent;
  GMutex update_lock;
  Cx2341xCardWatch *watch;
};

G_DEFINE_TYPE (GstCx2341xDeviceProvider, gst_cx2341x_device_provider, GST_TYPE_DEVICE_PROVIDER)
GST_DEVICE_PROVIDER_REGISTER_DECLARE (cx2341xdeviceprovider);
GST_DEVICE_PROVIDER_REGISTER_DEFINE (cx2341xdeviceprovider, "cx2341xdeviceprovider",
    GST_RANK_PRIMARY, GST_TYPE_CX2341X_DEVICE_PROVIDER);

static GList *
probe (G_GNUC_UNUSED GstDeviceProvider *provider)
{
  g_autoptr (GPtrArray) cards = cx2341x_list_cards ();
  GList *devices = NULL;

  for (guint i = 0; i < cards->len; i++)
    devices = g_list_concat (devices, gst_cx2341x_device_list_for_card (cards->pdata[i]));
  return devices;
}

static gint
compare_devices (gconstpointer a, gconstpointer b)
{
  g_autoptr (GstStructure) first = gst_device_get_properties ((GstDevice *) a);
  g_autoptr (GstStructure) second = gst_device_get_properties ((GstDevice *) b);

  return !gst_structure_is_equal (first, second);
}

static gpointer
ref_device (gconstpointer device, G_GNUC_UNUSED gpointer user_data)
{
  return gst_object_ref ((gpointer) device);
}

static void
update_devices (gpointer data)
{
  GstCx2341xDeviceProvider *self = data;
  GstDeviceProvider *provider = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->update_lock);
  GList *present = probe (provider);
  GList *known;

  GST_OBJECT_LOCK (provider);
  known = g_list_copy_deep (provider->devices, ref_device, NULL);
  GST_OBJECT_UNLOCK (provider);

  for (const GList *link = known; link; link = link->next) {
    if (!g_list_find_custom (present, link->data, compare_devices))
      gst_device_provider_device_remove (provider, link->data);
  }
  for (const GList *link = present; link; link = link->next) {
    gst_object_ref_sink (link->data);
    if (!g_list_find_custom (known, link->data, compare_devices))
      gst_device_provider_device_add (provider, link->data);
  }
  g_list_free_full (present, gst_object_unref);
  g_list_free_full (known, gst_object_unref);
}

static gboolean
start (GstDeviceProvider *provider)
{
  GstCx2341xDeviceProvider *self = GST_CX2341X_DEVICE_PROVIDER (provider);
  g_autoptr (GError) error = NULL;

  /* Without hot-plug, the cards that are there are still worth listing. */
  self->watch = cx2341x_card_watch_new (update_devices, self, &error);
  if (!self->watch)
    GST_WARNING_OBJECT (self, "%s", error->message);
  update_devices (self);
  return TRUE;
}

static void
stop (GstDeviceProvider *provider)
{
  g_clear_pointer (&GST_CX2341X_DEVICE_PROVIDER (provider)->watch, cx2341x_card_watch_free);
}

static void
finalize (GObject *object)
{
  stop (GST_DEVICE_PROVIDER (object));
  g_mutex_clear (&GST_CX2341X_DEVICE_PROVIDER (object)->update_lock);
  G_OBJECT_CLASS (gst_cx2341x_device_provider_parent_class)->finalize (object);
}

static void
gst_cx2341x_device_provider_class_init (GstCx2341xDeviceProviderClass *klass)
{
  GstDeviceProviderClass *provider_class = GST_DEVICE_PROVIDER_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  provider_class->probe = probe;
  provider_class->start = start;
  provider_class->stop = stop;
  gst_device_provider_class_set_static_metadata (provider_class, "CX2341x device provider",
      "Source/Sink/Video/Audio/Subtitle", "Lists CX23415 and CX23416 cards and their relatives",
      PACKAGE);
}

static void
gst_cx2341x_device_provider_init (GstCx2341xDeviceProvider *self)
{
  g_mutex_init (&self->update_lock);
}
